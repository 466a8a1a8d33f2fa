"""What Dask's workers are asked to do. Its scheduler imports this too, so it loads little."""

import hashlib
import pickle
from functools import cache
from pathlib import Path
from typing import Any

import levity
from levity._cluster.pool import Bench, Host, Lost
from levity._system.limits import memory_bytes


def release() -> str:
    """The version, and what tells apart two checkouts that have the same."""
    return f"{levity.__version__} (source {_source_digest()})"


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for file in sorted(Path(levity.__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


def describe(dask_worker: Any) -> tuple[str, int, int]:
    """Its release and its `Host`. Dask reads no limit below the root of the control groups."""
    memory = min(memory_bytes(), dask_worker.memory_manager.memory_limit or memory_bytes())
    return release(), *Host(dask_worker.state.nthreads, memory)


def perform(wanted_release: str, pickled: bytes, threads: int, topic: str, ticket: int) -> Any:
    from distributed import get_worker

    if release() != wanted_release:  # Dask may move a task whose worker is lost.
        raise Lost(f"it came to a worker with Levity {release()}")
    worker: Any = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    bench = Bench(
        threads,
        Path(worker.local_directory).absolute(),
        report=lambda text: worker.log_event(topic, (ticket, text)),
        is_wanted=lambda: bool(state.state != "cancelled"),
    )
    return pickle.loads(pickled)(bench)
