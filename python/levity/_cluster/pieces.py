"""Sending the pieces of a remeshing to a cluster's workers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from levity._cluster.dispatch import Listener, Task, dispatch
from levity._cluster.pool import Bench, Lost, Pool
from levity._cluster.workers import workers_of
from levity._system.children.elsewhere import helped_by
from levity._system.children.forked import ChildFailure, run_in_children
from levity._system.errors import LevityError

_PIECE_BYTES = 0.25e9  # at the peak of the largest


@dataclass(frozen=True)
class _InAChild:
    work: Callable[[], Any]
    cpu_seconds: float

    def __call__(self, bench: Bench) -> Any:
        return run_in_children([self.work], self.cpu_seconds, 1)[0]


class _NoWorkers(Exception):
    pass


class _Helper(Listener):
    """What fails out there is left to this machine, so that no worker can change the result."""

    def __init__(self, pool: Pool, warn: Callable[[str], None]) -> None:
        self._pool: Pool | None = pool
        self._warn, self._has_missed_workers = warn, False

    def __call__(self, works: Sequence[Callable[[], Any]], cpu_seconds: float) -> dict[int, Any]:
        results: dict[int, Any] = {}
        if self._pool is None:
            return results
        tasks = [
            Task(number, partial(_InAChild, work, cpu_seconds), _PIECE_BYTES)
            for number, work in enumerate(works)
        ]
        try:
            with suppress(_NoWorkers), closing(dispatch(self._pool, tasks, self)) as outcomes:
                for number, outcome in outcomes:
                    if not isinstance(outcome, ChildFailure | Lost):
                        results[number] = outcome
        except LevityError as error:
            self._warn(f"{error} The run goes on, on this machine alone.")
            self._pool = None
        return results

    def without_hosts(self) -> None:
        if not self._has_missed_workers:
            self._warn("The scheduler has no worker. This machine remeshes until one comes.")
        self._has_missed_workers = True
        raise _NoWorkers


@contextmanager
def pieces_on(client: Any, warn: Callable[[str], None]) -> Iterator[None]:
    with workers_of(client, warn) as pool, helped_by(_Helper(pool, warn)):
        yield
