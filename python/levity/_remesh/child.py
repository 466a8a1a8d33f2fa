"""Running a function in a forked child, so that its crash or hang cannot take the run down."""

import ctypes
import faulthandler
import gc
import os
import pickle
import select
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import NoReturn, TypeVar, cast

from levity import _core
from levity._memory import release_free_memory

T = TypeVar("T")

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)

# A forked child would wait for ever on OpenMP threads that it did not inherit.
os.register_at_fork(before=_core.release_threads)
# Python warns of any fork in a process with threads; this child takes none of their locks.
warnings.filterwarnings("ignore", category=DeprecationWarning, module=__name__)


class ChildFailure(Exception):
    pass


def run_in_child(work: Callable[[], T], seconds: float) -> T:
    release_free_memory()
    parent = os.getpid()
    reader, writer = os.pipe()
    with open(reader, "rb", buffering=0), open(writer, "wb", buffering=0) as sending:
        try:
            child = os.fork()
        except OSError as error:
            raise ChildFailure(f"could not start ({error.strerror})") from None
        if child == 0:
            _serve(work, writer, parent)
        try:
            sending.close()
            message = _receive(reader, seconds)
        finally:
            status = _reap(child)
    try:
        succeeded, outcome = pickle.loads(message)
    except (EOFError, pickle.UnpicklingError):
        raise ChildFailure(f"crashed (status {status})") from None
    if not succeeded:
        raise ChildFailure(f"failed ({outcome})")
    return cast(T, outcome)


def _serve(work: Callable[[], object], writer: int, parent: int) -> NoReturn:
    try:
        gc.disable()  # A collected object could flush the parent's files.
        faulthandler.disable()
        if _prctl:
            _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        if os.getppid() != parent:
            os._exit(1)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        # Folder locks, and the pipes of other threads' children, must not stay open here.
        os.closerange(3, writer)
        os.closerange(writer + 1, os.sysconf("SC_OPEN_MAX"))
        try:
            message = (True, work())
        except Exception as error:
            message = (False, str(error))
        with open(writer, "wb") as pipe:
            pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)


def _receive(reader: int, seconds: float) -> bytearray:
    message, poll, waited = bytearray(), select.poll(), 0.0
    poll.register(reader)
    while waited < seconds:
        start = monotonic()
        if poll.poll(100):
            if not (chunk := os.read(reader, 1 << 20)):
                return message
            message += chunk
        waited += min(monotonic() - start, 1)  # Time spent suspended is not a hang.
    raise ChildFailure(f"did not finish in {seconds:.0f} s")


def _reap(child: int) -> int:
    with suppress(ProcessLookupError, ChildProcessError):  # A caller may ignore SIGCHLD.
        os.kill(child, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return 0
