"""Levity beside FreeFEM, pyMOTO and PARDISO, in one run. Run nothing else meanwhile.

Needs `pip install ".[bench]"` and Debian's freefem++, libfreefem++ and libopenblas0-pthread.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

BENCH = Path(__file__).parent
RESULTS = BENCH / "results" / "speed"
FIXED_2D = ("cantilever", "adapt.enabled=false", "optimize.ctol=0", "optimize.max_steps=154")
BLOCK = str(BENCH / "block.toml")
REPEATS = 5  # of Levity's short jobs, of which the median counts


def output(*command: object, threads: int | None = None) -> str:
    environment = {"FF_LOADPATH": "/usr/lib/freefem++", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    if threads:
        names = ("OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
        environment |= dict.fromkeys(names, str(threads))
    print("running", *command, f"on {threads} threads" if threads else "", file=sys.stderr)
    words = list(map(str, command))
    return subprocess.run(
        words, env=environment, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def levity(name: str, threads: int, *case: str) -> dict[str, Any]:
    command = (sys.executable, BENCH / "measure.py", RESULTS / name, threads, *case)
    return dict(json.loads(output(*command)))


def scaling() -> tuple[dict[str, Any], ...]:
    """The block on one thread and on two, in turns so that both meet the same machine load."""
    turns = [[levity("block", threads, BLOCK) for threads in (1, 2)] for _ in range(REPEATS)]
    serial, block = map(middle, zip(*turns, strict=True))
    return serial, block, levity("large", 2, BLOCK, "domain.cells=960000")


def middle(runs: Iterable[dict[str, Any]]) -> dict[str, Any]:
    return sorted(runs, key=lambda run: run["step"])[REPEATS // 2]


def whole_process() -> float:
    start = perf_counter()
    output(
        sys.executable,
        "-m",
        "levity",
        "run",
        "cantilever",
        "--overwrite",
        "--out",
        RESULTS / "whole",
    )
    return perf_counter() - start


def freefem(dimension: str, steps: int) -> float:
    """One thread is its best setting, and the only one under which its CPU time is its time."""
    script = BENCH / "peers" / f"freefem_{dimension}.edp"
    return float(output("FreeFem++-nw", "-v", 0, "-ne", script, steps, threads=1).split()[1])


def pymoto(dimension: str, steps: int, solver: str) -> float:
    def seconds(count: int, threads: int) -> float:
        script = BENCH / "peers" / "pymoto_steps.py"
        return float(
            output(sys.executable, script, dimension, count, solver, threads=threads).split()[-1]
        )

    return seconds(steps, min((1, 2), key=lambda threads: seconds(10, threads)))


def pardiso(folder: Path) -> tuple[float, float]:
    """Its seconds, and the relative error of Levity's compliance."""
    script = BENCH / "peers" / "pardiso_solve.py"
    runs = [output(sys.executable, script, folder, threads=threads).split() for threads in (1, 2)]
    return min(float(run[-1]) for run in runs), abs(float(runs[0][1]) / float(runs[0][3]) - 1)


def main(freefem_3d_steps: int) -> None:
    flat = middle(levity("flat", 2, *FIXED_2D) for _ in range(REPEATS))
    whole = median(whole_process() for _ in range(REPEATS))
    freefem_2d, pymoto_2d = freefem("2d", 154), pymoto("2d", 154, "pardiso")
    serial, block, large = scaling()
    freefem_3d, pymoto_3d = freefem("3d", freefem_3d_steps), pymoto("3d", 150, "multigrid")
    bracket = levity("bracket", 2, "bracket")
    direct, error = pardiso(RESULTS / "bracket")
    verified = levity("bracket", 2)
    optimizing, verifying = bracket["seconds"]["total"], verified["seconds"]["verify"]

    print("| Measure | Levity, s | Against, s | Ratio |\n|---|---|---|---|")
    for name, ours, theirs in (
        ("2D step against FreeFEM's", flat["step"], freefem_2d),
        ("2D step against pyMOTO's", flat["step"], pymoto_2d),
        ("3D step against FreeFEM's", block["step"], freefem_3d),
        ("3D step against pyMOTO's", block["step"], pymoto_3d),
        ("State solve on the adapted bracket against PARDISO's", bracket["adapted_solve"], direct),
        ("`levity run cantilever` against FreeFEM's 154 steps", whole, 154 * freefem_2d),
        ("Optimizing `bracket` against 80 of FreeFEM's 3D steps", optimizing, 80 * freefem_3d),
        ("Verifying `bracket` against optimizing it", verifying, optimizing),
        ("3D step on two threads against one", block["step"], serial["step"]),
        (f"3D step against one on {large['cells']:,} cells", block["step"], large["step"]),
    ):
        print(f"| {name} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.2f} |")

    phases = ("total", "setup", "solve", "design", "adapt", "checkpoint", "cut", "output")
    print(f"\n| Seconds | {' | '.join(phases)} | peak MB |\n|{'---|' * (len(phases) + 2)}")
    for name, run in {"2D": flat, "Block": block, "Large block": large, "Bracket": bracket}.items():
        cells = (f"{run['seconds'].get(phase, 0):.2f}" for phase in phases)
        print(f"| {name} | {' | '.join(cells)} | {run['bytes'] / 1e6:.0f} |")
    print(f"\nLarge block: {large['bytes'] / large['cells']:.0f} bytes a cell.")
    print(f"Verifying the bracket: {verified['bytes'] / 1e6:.0f} MB.")
    print(f"The bracket's last compliance is within {error:.1e} of PARDISO's.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--freefem-3d-steps", type=int, default=150, help="fewer save ten minutes")
    main(parser.parse_args().freefem_3d_steps)
