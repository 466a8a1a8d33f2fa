"""Runs the mesher in a process of its own, where a crash or a hang does no harm."""

import os
import pickle
import subprocess
import sys

from levity._errors import InputError
from levity._readers.cad.job import Job, Meshed, MeshingFailed

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NGS_NUM_THREADS")


def run(job: Job, seconds: float) -> Meshed:
    environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    try:
        # On a timeout or an interrupt, subprocess.run kills the child.
        done = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.worker", str(os.getpid())],
            input=pickle.dumps(job),
            capture_output=True,
            env=environment,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise MeshingFailed(f"it did not finish in {seconds:.0f} s") from None
    if done.returncode or not done.stdout:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise MeshingFailed(last_words[:200] or f"it crashed with status {done.returncode}")
    reply = pickle.loads(done.stdout)
    if isinstance(reply, InputError | MeshingFailed):
        raise reply
    assert isinstance(reply, Meshed)
    return reply
