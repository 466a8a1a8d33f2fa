"""Running as many tasks at once as the hosts' cores and memory allow.

Dask's own scheduler knows neither what a task will take nor that it has threads, and would fill the
first worker of a batch job while the others are still in the queue.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from queue import Empty
from time import monotonic
from typing import Any

from levity._cluster.pool import Host, Lost, Pool, Work

ATTEMPTS = 3
_LOOK_SECONDS = 0.5  # between two looks for hosts that have come or gone

_tickets = count()


@dataclass(frozen=True)
class Task:
    number: int
    work: Callable[[], Work]  # made when its turn comes
    memory: float = 0  # bytes, at its peak
    attempt: int = 1


class Listener:
    def started(self, number: int, host: str, threads: int) -> None:
        pass

    def reported(self, number: int, text: str) -> None:
        pass

    def lost(self, number: int, reason: str) -> None:
        """It will be tried again."""

    def without_hosts(self) -> None:
        """Called again and again, for as long as there is none."""


@dataclass(frozen=True)
class _Placed:
    task: Task
    host: str
    threads: int


def dispatch(
    pool: Pool, tasks: Iterable[Task], listener: Listener
) -> Generator[tuple[int, Any], None, None]:
    """Yields each task's number with its result, or with Lost. Closing it stops what is running."""
    waiting, running = deque(tasks), dict[int, _Placed]()
    ended: dict[int, _Placed] = {}
    try:
        while waiting or running:
            hosts = pool.hosts()
            for ticket, placed in list(running.items()):
                if placed.host not in hosts or pool.has_ended(ticket):
                    ended[ticket] = running.pop(ticket)
            # First, so that no host idles while the results are fetched and stored.
            while waiting and (chosen := _place(waiting, list(running.values()), hosts)):
                task, ticket = waiting.popleft(), next(_tickets)
                running[ticket] = chosen
                pool.start(ticket, task.work(), chosen.host, chosen.threads)
                listener.started(task.number, chosen.host, chosen.threads)
            if not hosts:
                listener.without_hosts()
            if not ended:
                _listen(pool, running, listener)
            for ticket in list(ended):
                task, outcome = ended[ticket].task, _outcome(pool, ticket, ended[ticket], hosts)
                del ended[ticket]
                if isinstance(outcome, Lost) and task.attempt < ATTEMPTS:
                    listener.lost(task.number, str(outcome))
                    # Memory is the likeliest cause, so it gets more room.
                    waiting.appendleft(
                        replace(task, memory=2 * task.memory, attempt=task.attempt + 1)
                    )
                else:
                    yield task.number, outcome
    finally:
        for ticket in (*running, *ended):
            pool.release(ticket)


def _outcome(pool: Pool, ticket: int, placed: _Placed, hosts: Mapping[str, Host]) -> Any:
    try:
        if placed.host not in hosts:
            return Lost(f"its worker, {placed.host}, was lost")
        return pool.result(ticket)
    except Lost as loss:
        return loss
    finally:
        pool.release(ticket)


def _place(
    waiting: deque[Task], running: list[_Placed], hosts: Mapping[str, Host]
) -> _Placed | None:
    """The next task goes where most cores are free. One that fits nowhere gets the largest host."""
    task, cores = waiting[0], {name: host.cores for name, host in hosts.items()}
    memory: dict[str, float] = {name: host.memory for name, host in hosts.items()}
    largest = max(memory.values(), default=0)
    for placed in running:
        cores[placed.host] -= placed.threads
        memory[placed.host] -= placed.task.memory
    fitting = [name for name in hosts if cores[name] and memory[name] >= min(task.memory, largest)]
    if not fitting:
        return None
    name = max(fitting, key=cores.__getitem__)
    # Whole tasks side by side use the cores better than threads do.
    share = math.ceil(len(waiting) * cores[name] / sum(cores[other] for other in fitting))
    side_by_side = max(1, min(share, cores[name], int(memory[name] // max(task.memory, 1))))
    return _Placed(task, name, cores[name] // side_by_side)


def _listen(pool: Pool, running: Mapping[int, _Placed], listener: Listener) -> None:
    """Until something may have ended."""
    deadline = monotonic() + _LOOK_SECONDS
    with suppress(Empty):
        while (left := deadline - monotonic()) > 0:
            ticket, text = pool.news.get(timeout=left)
            if not text:
                return
            if ticket in running:
                listener.reported(running[ticket].task.number, text)
