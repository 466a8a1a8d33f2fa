"""How studies scale. Run nothing else meanwhile.

python bench/studies.py [workers] [many]
"""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Client

from measure import BENCH, print_table

RESULTS = BENCH / "results" / "studies"
EIGHT = (
    BENCH / "cantilever-3d.toml",
    "--set=domain.cells=12000",
    "--set=adapt.cells=15000",
    "--vary=optimize.volume_fraction=[0.25, 0.3, 0.35, 0.4]",
    "--vary=material.poisson=[0.25, 0.35]",
)
MANY = (
    "short-cantilever",
    "--set=domain.cells=1500",
    "--set=adapt.enabled=false",
    "--set=output.checkpoint_every=1000",
    f"--vary=optimize.volume_fraction={[round(0.4 + 0.01 * n, 2) for n in range(40)]}",
    "--vary=optimize.tau=[2, 4, 8, 16, 32]",
)


def command(name: str, *words: object) -> list[str]:
    study = ["study", *words, "--out", RESULTS / name, "--overwrite"]
    return [sys.executable, "-m", "levity", *map(str, study)]


@contextmanager
def cluster(workers: int) -> Iterator[str]:
    """On the loopback address. Each worker is held to a core of its own."""
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(TemporaryDirectory())
        file = Path(folder, "scheduler.json")
        options = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"

        def start(*words: str) -> None:
            process = subprocess.Popen(
                [*words, *options, f"--scheduler-file={file}"], stderr=subprocess.DEVNULL
            )
            cleanup.enter_context(process)
            cleanup.callback(process.terminate)

        dask = sys.executable, "-m", "dask"
        start(*dask, "scheduler", "--port=0")
        for core in sorted(os.sched_getaffinity(0))[:workers]:
            start("taskset", "-c", str(core), *dask, "worker", "--nthreads=1")
        with Client(scheduler_file=str(file)) as client:
            client.wait_for_workers(workers)
        yield json.loads(file.read_text())["address"]


def workers() -> None:
    seconds = []
    for count in (2, 1):
        with cluster(count) as address:
            began = time.perf_counter()
            subprocess.run(command("eight", *EIGHT, "--scheduler", address, "--quiet"), check=True)
            seconds.append(time.perf_counter() - began)
    row = "Eight 3D variants, s", *seconds, seconds[0] / seconds[1]
    print_table("Study | Two workers | One | Ratio", [row])


def many() -> None:
    """The command's own memory, each time that a variant ends."""
    held, began = {}, time.perf_counter()
    with subprocess.Popen(command("many", *MANY), stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            if done := re.search(r"\[(\d+)/200\]", line):
                status = Path(f"/proc/{process.pid}/status").read_text()
                held[int(done[1])] = int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1000
    print_table("Variants done | MB", [(n, held[n]) for n in (1, 25, 50, 100, 150, 199)])
    print(f"{line.strip()} It took {time.perf_counter() - began:.0f} s.")


PARTS = {part.__name__: part for part in (workers, many)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
    for chosen in parser.parse_args().parts:
        PARTS[chosen]()
