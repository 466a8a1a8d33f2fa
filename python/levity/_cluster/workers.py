"""The workers of a Dask cluster as a pool."""

import logging
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from levity._cluster import on_worker
from levity._cluster.pool import Host, Lost, Pool, Work
from levity._system.errors import InputError, LevityError

_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 60  # A scheduler that is silent for longer counts as lost.
# Inputs travel with each task, since data that is scattered beforehand dies with its worker.
_LARGE_TASKS = {"distributed.admin.large-graph-warning-threshold": sys.maxsize}


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A Dask client, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs the extra levity[cluster]. Install it from a clone of Levity with: "
            'pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # We put its faults into words.
    try:
        connect = partial(Client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
        client = _within(_CONNECT_SECONDS + 1, connect)
    except Exception as error:  # Whatever listens there may answer with anything.
        reason = f"no answer in {_CONNECT_SECONDS} s" if isinstance(error, OSError) else error
        raise InputError(
            f"--scheduler: cannot reach a Dask scheduler at {address!r} ({reason}). Check that it "
            "runs, and give the address that it prints, such as tcp://HOST:8786."
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """Dask's own timeouts leave out the handshake, where a silent peer would keep it for ever."""
    answer = Future[Any]()

    def ask() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(seconds)


@contextmanager
def workers_of(client: Any, warn: Callable[[str], None]) -> Iterator["Workers"]:
    """Raises InputError if one of them has another version of Levity."""
    if not hasattr(client, "subscribe_topic") or client.asynchronous:
        raise TypeError("client must be a distributed.Client, and not an asynchronous one")
    with ExitStack() as cleanup:
        workers = Workers(client, warn)
        cleanup.callback(workers.close)
        workers.hosts()
        yield workers


class Workers(Pool):
    def __init__(self, client: Any, warn: Callable[[str], None]) -> None:
        super().__init__()
        self._client, self._warn, self._topic = client, warn, f"levity-{uuid4().hex}"
        self._known: dict[str, Host | str] = {}  # A string says why that worker is refused.
        self._futures: dict[int, Any] = {}
        self._call_for_workers: Any = None
        self._is_first_look = True
        with self._asking():
            client.subscribe_topic(self._topic, lambda event: self.news.put(tuple(event[1])))

    def hosts(self) -> Mapping[str, Host]:
        """A latecomer with another version is passed over, unless there is no other."""
        with self._asking():
            present = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
            new = self._described([name for name in present if name not in self._known])
        self._known = {name: one for name, one in (self._known | new).items() if name in present}
        hosts = {name: one for name, one in self._known.items() if isinstance(one, Host)}
        refusals = [one for one in self._known.values() if isinstance(one, str)]
        if refusals and (self._is_first_look or not hosts):
            raise InputError(f"{refusals[0]} Install the same on every machine, and start it anew.")
        for refusal in (one for one in new.values() if isinstance(one, str)):
            self._warn(f"{refusal} It gets no work.")
        if hosts:
            self._call_for_workers = None
        elif self._call_for_workers is None:  # An adaptive cluster starts none without a task.
            self._call_for_workers = self._client.submit(int, pure=False)
        self._is_first_look = False
        return hosts

    def _described(self, names: list[str]) -> dict[str, Host | str]:
        if not names:
            return {}
        found: dict[str, Host | str] = {}
        ours = f"and this is Levity {on_worker.release()}."
        answers = self._client.run(on_worker.describe, workers=names, on_error="return")
        for name, answer in answers.items():
            if isinstance(answer, OSError):  # It has just gone.
                continue
            if isinstance(answer, Exception):
                found[name] = f"The worker {name} has another version or none ({answer}), {ours}"
            elif answer[0] != on_worker.release():
                found[name] = f"The worker {name} has another version, {answer[0]}, {ours}"
            else:
                found[name] = Host(*answer[1:])
        return found

    def start(self, ticket: int, work: Work, host: str, threads: int) -> None:
        import dask.config

        arguments = on_worker.release(), pickle.dumps(work), threads, self._topic, ticket
        with self._asking(), dask.config.set(_LARGE_TASKS):
            # Bound strictly to a host that dies, a result that is being fetched would never come.
            future = self._client.submit(
                on_worker.perform,
                *arguments,
                key=f"{self._topic}-{ticket}",
                workers=[host],
                allow_other_workers=True,
            )
        self._futures[ticket] = future
        future.add_done_callback(lambda _: self.news.put((ticket, "")))

    def has_ended(self, ticket: int) -> bool:
        return bool(self._futures[ticket].done())

    def result(self, ticket: int) -> Any:
        try:
            return self._futures[ticket].result()
        except Lost:
            raise
        except Exception as error:  # Dask's own, or the worker's disk or memory
            raise Lost(f"its worker failed ({type(error).__name__}: {error})") from error

    def release(self, ticket: int) -> None:
        if future := self._futures.pop(ticket, None):
            future.release()

    def close(self) -> None:
        self._call_for_workers = None
        if self._client.status == "running":
            self._client.unsubscribe_topic(self._topic)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        lost = LevityError("The connection to the Dask scheduler was lost.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise
