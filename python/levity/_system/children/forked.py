"""Running functions in forked children, so that a crash or a hang cannot take the run down."""

import faulthandler
import gc
import os
import pickle
import re
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from typing import Generic, NoReturn, TypeVar, cast

from levity import _core
from levity._system.children.lifetime import die_with
from levity._system.children.watchdog import Stalled, Watchdog, readable
from levity._system.memory import release_free_memory

T = TypeVar("T")

# Mmg's status does not tell a failed allocation from other faults, and it may crash after one.
_NO_MEMORY = re.compile(rb"memory problem|unable to allocate|authorized memory", re.IGNORECASE)
_OUT_OF_MEMORY = "ran out of memory"

# A forked child would wait for ever on OpenMP threads that it did not inherit.
os.register_at_fork(before=_core.release_threads)
# Python warns of any fork in a process with threads; this child takes none of their locks.
warnings.filterwarnings("ignore", category=DeprecationWarning, module=__name__)


class ChildFailure(Exception):
    """The message completes a sentence that begins with the child's name."""


def run_in_children(
    works: Sequence[Callable[[], T]], cpu_seconds: float, at_once: int
) -> list[T | ChildFailure]:
    """Each gets a child of its own with that much CPU time, and one thread."""
    release_free_memory()
    outcomes: dict[int, T | ChildFailure] = {}
    waiting = deque(enumerate(works))
    running: dict[int, _Child[T]] = {}
    try:
        while waiting or running:
            if waiting and len(running) < at_once:
                number, work = waiting.popleft()
                running[number] = _Child()
                running[number].start(work, cpu_seconds)
                continue
            ready = readable([child.descriptor for child in running.values() if not child.is_done])
            for number, child in list(running.items()):
                child.attend(ready)
                if child.is_done:
                    outcomes[number] = child.outcome()
                    running.pop(number).close()
    finally:
        for child in running.values():
            child.close()
    return [outcomes[number] for number in range(len(works))]


class _Child(Generic[T]):
    def __init__(self) -> None:
        self.is_done = False
        self._pid, self._message = 0, bytearray()
        self._failure: ChildFailure | None = None
        self._pipes = ExitStack()

    def start(self, work: Callable[[], T], cpu_seconds: float) -> None:
        parent = os.getpid()
        try:
            receiving, sending = self._pipes.enter_context(_pipe())
            self._complaints, standard_error = self._pipes.enter_context(_pipe())
            with _signals_put_off():
                self._pid = os.fork()
                if self._pid == 0:
                    _serve(work, sending.fileno(), standard_error.fileno(), parent)
        except OSError as error:
            self._fail(f"could not start ({error.strerror})")
            return
        sending.close()
        self.descriptor, self._watchdog = receiving.fileno(), Watchdog(self._pid, cpu_seconds)

    def attend(self, ready: set[int]) -> None:
        """Given the descriptors that can be read."""
        if self.is_done:
            return
        if self.descriptor in ready:
            self._message += (chunk := os.read(self.descriptor, 1 << 20))
            self.is_done = not chunk
            return
        try:
            self._watchdog.check()
        except Stalled as stall:
            self._fail(str(stall))

    def _fail(self, reason: str) -> None:
        self.is_done, self._failure = True, ChildFailure(reason)

    def outcome(self) -> T | ChildFailure:
        if self._failure:
            return self._failure
        status = self._reap()
        os.set_blocking(self._complaints.fileno(), False)
        last_words = self._complaints.read(1 << 16) or b""
        try:
            succeeded, outcome = pickle.loads(self._message)
        except (EOFError, pickle.UnpicklingError):
            succeeded, outcome = False, f"crashed (status {status})"
            if status == -signal.SIGKILL:
                outcome = "was killed, as happens when memory runs out"
        if not succeeded:
            return ChildFailure(_OUT_OF_MEMORY if _NO_MEMORY.search(last_words) else outcome)
        return cast(T, outcome)

    def close(self) -> None:
        with self._pipes:
            self._reap()

    def _reap(self) -> int:
        pid, self._pid = self._pid, 0
        with suppress(ProcessLookupError, ChildProcessError):  # A caller may ignore SIGCHLD.
            if pid:
                os.kill(pid, signal.SIGKILL)
                return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return 0


@contextmanager
def _pipe() -> Iterator[tuple[FileIO, FileIO]]:
    reader, writer = os.pipe()
    with FileIO(reader, "r") as reading, FileIO(writer, "w") as writing:
        yield reading, writing


@contextmanager
def _signals_put_off() -> Iterator[None]:
    """Python swallows an exception raised in an at-fork hook, and with it a request to stop.

    Blocking the signals would not do: another thread would take them, and Python would still run
    their handlers in this one.
    """
    arrived: list[int] = []

    def send_again() -> None:
        for number in arrived:
            signal.raise_signal(number)

    with ExitStack() as afterwards:
        afterwards.callback(send_again)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(number)):
                    afterwards.callback(signal.signal, number, handler)
                    signal.signal(number, lambda number, _: arrived.append(number))
        yield


def _serve(work: Callable[[], object], writer: int, standard_error: int, parent: int) -> NoReturn:
    try:
        gc.disable()  # A collected object could flush the parent's files.
        faulthandler.disable()
        os.set_blocking(standard_error, False)  # Nobody reads it until the end.
        os.dup2(standard_error, 2)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        # Folder locks, and the pipes of other threads' children, must not stay open here.
        os.closerange(3, writer)
        os.closerange(writer + 1, os.sysconf("SC_OPEN_MAX"))
        die_with(parent)
        _core.set_thread_count(1)  # The other cores are for the other children.
        try:
            message = (True, work())
        except MemoryError:
            message = (False, _OUT_OF_MEMORY)
        except Exception as error:
            message = (False, f"failed ({error})")
        with open(writer, "wb") as pipe:
            pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
