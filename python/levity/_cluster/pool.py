"""Machines that take work, whether this one or a cluster's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple


class Host(NamedTuple):
    cores: int
    memory: int  # bytes


@dataclass(frozen=True)
class Bench:
    """What a host gives to a piece of work."""

    threads: int
    scratch: Path | None  # None on the caller's own machine, whose folders the work may use
    report: Callable[[str], None]  # tells the caller how it is going
    is_wanted: Callable[[], bool]  # False once the caller has gone


Work = Callable[[Bench], Any]  # It is pickled.


class Lost(Exception):
    """The work came to no end, through no fault that it could name. The message says how."""


class Pool(ABC):
    """The caller numbers each piece of work with a ticket, and uses no ticket twice."""

    def __init__(self) -> None:
        # Reports by ticket. One without text says only that something may have ended.
        self.news = SimpleQueue[tuple[int, str]]()

    @abstractmethod
    def hosts(self) -> Mapping[str, Host]:
        """Those that take work now, by name."""

    @abstractmethod
    def start(self, ticket: int, work: Work, host: str, threads: int) -> None: ...

    @abstractmethod
    def has_ended(self, ticket: int) -> bool: ...

    @abstractmethod
    def result(self, ticket: int) -> Any:
        """Of work that has ended. Raises Lost."""

    @abstractmethod
    def release(self, ticket: int) -> None:
        """Forgets the work, and stops it if it is still going on."""
