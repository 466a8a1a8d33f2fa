"""Telling a hung child process from a slow one, however busy the machine is."""

import os
import select
from pathlib import Path
from time import monotonic

# A child that has slept this long without using the processor waits for something that never comes.
IDLE_SECONDS = 60.0

_CHECK_MILLISECONDS = 100
_SLEEPING = "S"


class Stalled(Exception):
    """The message completes a sentence that begins with the child's name."""


def readable(descriptors: list[int]) -> set[int]:
    """Those with data or at their end. It waits for one until the next check is due."""
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    return {descriptor for descriptor, _ in poll.poll(_CHECK_MILLISECONDS)}


class Watchdog:
    """Allows a child so much CPU time between two signs of progress.

    Time spent waiting for a core or a disk, or suspended, does not count. `head_start` is CPU time
    allowed on top before the first sign.
    """

    def __init__(self, pid: int, cpu_seconds: float, head_start: float = 0) -> None:
        self._pid, self._allowed = pid, cpu_seconds
        self._checked_at = monotonic()
        self._used = self._idle = 0.0
        self._used_at_progress = head_start

    def has_data(self, descriptor: int) -> bool:
        """Whether the child writes to that file, or closes it, in a moment. Raises Stalled."""
        if readable([descriptor]):
            return True
        self.check()
        return False

    def note_progress(self) -> None:
        self.check()
        self._used_at_progress, self._idle = self._used, 0.0

    def check(self) -> None:
        """Raises Stalled."""
        now = monotonic()
        waited = min(now - self._checked_at, 1)  # A longer gap means that we were suspended too.
        self._checked_at = now
        state, used = self._state_and_cpu_seconds() or ("", self._used + waited)
        self._idle = self._idle + waited if state == _SLEEPING and used == self._used else 0.0
        self._used = used
        if used - self._used_at_progress > self._allowed:
            raise Stalled(f"did not finish in {self._allowed:.0f} s of CPU time")
        if self._idle > IDLE_SECONDS:
            raise Stalled(f"did not finish, and was idle for {IDLE_SECONDS:.0f} s")

    def _state_and_cpu_seconds(self) -> tuple[str, float] | None:
        """From proc(5); None where there is no /proc, and the wall clock has to do."""
        try:
            fields = Path(f"/proc/{self._pid}/stat").read_bytes().rpartition(b")")[2].split()
        except OSError:
            return None
        state, user_ticks, system_ticks = fields[0].decode(), int(fields[11]), int(fields[12])
        return state, (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")
