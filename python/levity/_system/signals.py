"""SIGINT and SIGTERM both arrive as KeyboardInterrupt."""

import os
import signal
import sys
import threading
from types import FrameType

_STOPPING = (signal.SIGINT, signal.SIGTERM)
_RETRY_SECONDS = 0.02


class _Terminated(KeyboardInterrupt):
    pass


def catch_signals() -> None:
    sys.unraisablehook = _retry_lost_stop
    for number in _STOPPING:
        signal.signal(number, _stop)


def status_for(stop: KeyboardInterrupt) -> int:
    return 128 + _signal_behind(stop)


def _stop(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the checkpoint that the first one asks for.
    for ignored in _STOPPING:
        signal.signal(ignored, signal.SIG_IGN)
    raise _Terminated if number == signal.SIGTERM else KeyboardInterrupt


def _retry_lost_stop(lost: "sys.UnraisableHookArgs") -> None:
    """An exception that is raised in a finalizer or a weak reference's callback goes no further."""
    if not isinstance(lost.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
        return
    catch_signals()
    # Sent from here, the signal would be handled, and lost, inside this hook.
    again = threading.Timer(_RETRY_SECONDS, os.kill, (os.getpid(), _signal_behind(lost.exc_value)))
    again.daemon = True
    again.start()


def _signal_behind(stop: KeyboardInterrupt) -> int:
    return signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT
