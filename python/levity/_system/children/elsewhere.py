"""Where work goes that could as well be done on another machine."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

# Given works that pickle and the CPU time of each, it returns the results that it got, by place.
Helper = Callable[[Sequence[Callable[[], Any]], float], dict[int, Any]]

_helper: ContextVar[Helper | None] = ContextVar("helper", default=None)


@contextmanager
def helped_by(helper: Helper) -> Iterator[None]:
    """It holds for the calling thread."""
    token = _helper.set(helper)
    try:
        yield
    finally:
        _helper.reset(token)


def done_elsewhere(works: Sequence[Callable[[], T]], cpu_seconds: float) -> dict[int, T]:
    """The rest is for the caller to do."""
    helper = _helper.get()
    return helper(works, cpu_seconds) if helper else {}
