"""The meshing process: a job on standard input, its outcome on standard output."""

import ctypes
import os
import pickle
import signal
import sys
import tempfile
import threading
import time

from levity._errors import InputError
from levity._readers.cad.job import Meshed, MeshingFailed

_PR_SET_PDEATHSIG = 1


def _die_with(parent: int) -> None:
    if sys.platform == "linux":  # This works even while the mesher holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    _die_with(int(sys.argv[1]))
    job = pickle.load(sys.stdin.buffer)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    # Netgen writes logs where it runs, which a removed folder prevents.
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)

    from levity._readers.cad.meshing import mesh_job

    reply: Meshed | Exception
    try:
        reply = mesh_job(job)
    except (InputError, MeshingFailed) as error:
        reply = error
    except Exception as error:
        reply = MeshingFailed(str(error) or type(error).__name__)
    with channel:
        pickle.dump(reply, channel)
    os._exit(0)  # OpenCASCADE's destructors can crash at exit.


if __name__ == "__main__":
    main()
