"""Running the `levity` command of any release in a process of its own, and measuring it."""

import csv
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

BENCH = Path(__file__).parent
ONLY_STEPS = ("output.verify=false", "output.finish=false", "output.checkpoint_every=1000")
_SAMPLING_SECONDS = 1.0


@dataclass(frozen=True)
class Measured:
    seconds: float  # of the whole process
    peak_bytes: int  # of it and its children together
    folder: Path
    summary: dict[str, Any]
    history: list[dict[str, float]]

    @property
    def step(self) -> float:
        return fmean(row["seconds"] for row in self.history if not row["adapted"])

    @property
    def verified(self) -> dict[str, Any]:
        return dict(self.summary["verified"])

    def phase(self, name: str) -> float:
        return float(self.summary["seconds"].get(name, 0))


def run(
    case: object, folder: Path, *changes: str, threads: int = 2, python: str = sys.executable
) -> Measured:
    words = ["run", case, "--out", folder, "--overwrite"]
    return _measured(python, words, folder, changes, threads)


def resume(folder: Path, *changes: str, threads: int = 2) -> Measured:
    return _measured(sys.executable, ["resume", folder], folder, changes, threads)


def _measured(
    python: str, words: list[object], folder: Path, changes: tuple[str, ...], threads: int
) -> Measured:
    options = ["--quiet", f"--threads={threads}", *(f"--set={change}" for change in changes)]
    command = [python, "-m", "levity", *map(str, words), *options]
    print("running", *command, file=sys.stderr)
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command) as process:
        while process.returncode is None:
            peak = max(peak, _bytes_held(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SAMPLING_SECONDS)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    with (folder / "history.csv").open(encoding="utf-8") as file:
        history = [{key: float(x) for key, x in row.items()} for row in csv.DictReader(file)]
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    return Measured(seconds, peak, folder, summary, history)


def _bytes_held(pid: int) -> int:
    """The process's own peak so far, or what it holds now with what its children have added."""

    def kilobytes(process: object, file: str, key: str) -> int:
        lines = Path(f"/proc/{process}/{file}").read_text().splitlines()
        return sum(int(line.split()[1]) for line in lines if line.startswith(key))

    with suppress(OSError):  # Any of them may have ended.
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        added = sum(kilobytes(child, "smaps_rollup", "Private_Dirty") for child in children)
        own, most = (kilobytes(pid, "status", key) for key in ("VmRSS", "VmHWM"))
        return 1024 * max(most, own + added)
    return 0


def peer(*command: object, threads: int) -> dict[str, float]:
    """A peer's last line holds names and numbers in turn."""
    names = ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
    environment = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ}
    print("running", *command, f"on {threads} threads", file=sys.stderr)
    output = subprocess.check_output(
        list(map(str, command)), env=environment | dict.fromkeys(names, str(threads)), text=True
    )
    words = output.strip().splitlines()[-1].split()
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


def print_table(head: str, rows: list[tuple[object, ...]]) -> None:
    print(f"\n| {head} |\n|{'---|' * (head.count('|') + 1)}")
    for row in rows:
        cells = (f"{x:.4g}" if isinstance(x, float) else str(x) for x in row)
        print(f"| {' | '.join(cells)} |", flush=True)
