"""SIGINT and SIGTERM both arrive as KeyboardInterrupt."""

import signal
from types import FrameType

_STOPPING = (signal.SIGINT, signal.SIGTERM)


class _Terminated(KeyboardInterrupt):
    pass


def _stop(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the checkpoint that the first one asks for.
    for ignored in _STOPPING:
        signal.signal(ignored, signal.SIG_IGN)
    raise _Terminated if number == signal.SIGTERM else KeyboardInterrupt


def catch_signals() -> None:
    for number in _STOPPING:
        signal.signal(number, _stop)


def status_for(stop: KeyboardInterrupt) -> int:
    return 128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT)
