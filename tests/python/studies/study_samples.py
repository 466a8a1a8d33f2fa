"""Small studies, a real cluster on the loopback address, and ways to compare runs."""

import csv
import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import h5py
import numpy as np

from cases import BEAM_TOML, COMMAND, summary, wait_for

SMALL = BEAM_TOML.replace("cells = 1500", "enabled = false").replace(
    "poisson", "density = 2\npoisson"
)
SMALL = SMALL.replace("cells = 800", "cells = 2000")
UNVERIFIED = SMALL + "[output]\nverify = false\nfinish = false\n"


def rows_of(folder):
    with (folder / "study.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def finished(folder):
    return {file: file.stat().st_mtime_ns for file in folder.glob("variant-*/summary.json")}


def assert_same_folder(folder, alone):
    ours, theirs = (summary(run) | {"seconds": None} for run in (folder, alone))
    assert ours == theirs
    with h5py.File(folder / "checkpoint.h5") as one, h5py.File(alone / "checkpoint.h5") as other:
        for name in ("field", "mesh/points", "mesh/cells", "displacements/0"):
            assert np.array_equal(one[name], other[name])
    assert (folder / "final.vtu").read_bytes() == (alone / "final.vtu").read_bytes()


@contextmanager
def started(*arguments, program=COMMAND, **options):
    """In a process group of its own, which is killed at the end."""
    command = [*program, *map(str, arguments)]
    with subprocess.Popen(command, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            kill(process)


def kill(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Cluster:
    """`dask scheduler` and `dask worker`, each in a folder of its own."""

    def __init__(self, folder, cleanup):
        self.folder, self._cleanup, self.workers = folder, cleanup, []
        file = folder / "scheduler.json"
        options = "--port=0", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"
        self.scheduler = self._start("scheduler", "scheduler", *options)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self):
        options = "--nthreads=1", "--local-directory=.", "--dashboard-address=127.0.0.1:0"
        name = f"worker-{len(self.workers)}"
        self.workers.append(self._start(name, "worker", self.address, f"--name={name}", *options))

    def _start(self, name, *arguments):
        (home := self.folder / name).mkdir()
        log = self._cleanup.enter_context((home / "log.txt").open("w"))
        arguments = *arguments, "--host=127.0.0.1", "--no-dashboard"
        program = [sys.executable, "-m", "dask"]
        return self._cleanup.enter_context(
            started(*arguments, program=program, cwd=home, stdout=log, stderr=log)
        )
