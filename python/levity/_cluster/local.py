"""This machine as a pool. A thread waits for each piece of work, which brings its own process."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from levity._cluster.pool import Bench, Host, Pool, Work
from levity._system.limits import memory_bytes

_MEMORY_SHARE = 0.8  # The rest is for the user's other programs.


class LocalPool(Pool):
    def __init__(self, cores: int) -> None:
        super().__init__()
        self._host = Host(cores, int(_MEMORY_SHARE * memory_bytes()))
        self._threads = ThreadPoolExecutor(cores)
        self._futures: dict[int, Future[Any]] = {}

    def hosts(self) -> Mapping[str, Host]:
        return {"this machine": self._host}

    def start(self, ticket: int, work: Work, host: str, threads: int) -> None:
        def report(text: str) -> None:
            self.news.put((ticket, text))

        self._futures[ticket] = Future()  # It is wanted from before its thread starts.
        bench = Bench(threads, None, report, lambda: ticket in self._futures)
        self._futures[ticket] = self._threads.submit(work, bench)
        self._futures[ticket].add_done_callback(lambda _: report(""))

    def has_ended(self, ticket: int) -> bool:
        return self._futures[ticket].done()

    def result(self, ticket: int) -> Any:
        return self._futures[ticket].result()

    def release(self, ticket: int) -> None:
        self._futures.pop(ticket, None)

    def close(self) -> None:
        self._futures.clear()
        self._threads.shutdown()
