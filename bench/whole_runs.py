"""Whole runs beside an earlier release, and how they scale. Run nothing else meanwhile.

python bench/whole_runs.py PYTHON [PART ...]    where PYTHON has that release installed
"""

import argparse
import shutil
from collections.abc import Callable
from functools import cache

from measure import BENCH, ONLY_STEPS, Measured, print_table, resume, run

RESULTS = BENCH / "results" / "whole"
PHASES = ("setup", "sketch", "solve", "design", "adapt", "cut", "finish", "verify", "output")
TURNS = 3
HEAD = "Measure | This | Against | Ratio"


def row(name: str, this: float, against: float) -> tuple[object, ...]:
    return name, this, against, against / this


def print_phases(runs: dict[str, Measured]) -> None:
    rows = [
        (name, own.seconds, *map(own.phase, PHASES), f"{own.peak_bytes / 1e9:.1f}")
        for name, own in runs.items()
    ]
    print_table(f"Seconds | total | {' | '.join(PHASES)} | peak GB", rows)


@cache
def usual_bracket() -> Measured:
    return run("bracket", RESULTS / "bracket")


def bracket(release: str) -> None:
    old, new = run("bracket", RESULTS / "released", python=release), usual_bracket()
    figures = [
        row("`levity run bracket`, s", new.seconds, old.seconds),
        row("Its adaptations, s", new.phase("adapt"), old.phase("adapt")),
        row("Its cells", new.summary["cells"], old.summary["cells"]),
    ]
    for key in ("compliance", "gap", "cells"):
        figures.append(row(f"Verified {key}", new.verified[key], old.verified[key]))
    print_table(HEAD, figures)
    print_phases({"Bracket": new, "The release's": old})


def in_turns(name: str, this: Callable[[], float], against: Callable[[], float]) -> None:
    """Short jobs take turns, so that both meet the same load on the machine. The best counts."""
    turns = [(this(), against()) for _ in range(TURNS)]
    print_table(HEAD, [row(name, *map(min, zip(*turns, strict=True)))])
    print("Each turn's ratio:", *(f"{theirs / ours:.2f}" for ours, theirs in turns))


def load_cases(release: str) -> None:
    """The same steps from the same start."""
    case, folder = "bracket-challenge", RESULTS / "challenge"
    changes = "adapt.enabled=false", "optimize.max_steps=60", "optimize.ctol=0"
    in_turns(
        "A step with four load cases, s",
        lambda: run(case, folder, *changes, "optimize.sketch=false", *ONLY_STEPS).step,
        lambda: (
            run(case, RESULTS / "its-release", *changes, "output.verify=false", python=release).step
        ),
    )


def cores(release: str) -> None:
    """The bracket's next step, at a larger budget, begins with an adaptation."""
    usual = usual_bracket()
    changes = "adapt.cells=590000", f"optimize.max_steps={len(usual.history) + 1}", *ONLY_STEPS

    def seconds(threads: int) -> float:
        shutil.rmtree(folder := RESULTS / "larger", ignore_errors=True)
        larger = resume(shutil.copytree(usual.folder, folder), *changes, threads=threads)
        assert larger.summary["cells"] >= 500_000
        return larger.phase("adapt") - usual.phase("adapt")

    name = "An adaptation to 500,000 cells, on two cores and on one, s"
    in_turns(name, lambda: seconds(2), lambda: seconds(1))


def million(release: str) -> None:
    usual, large = usual_bracket(), run("bracket", RESULTS / "million", "adapt.cells=1000000")
    name = f"The bracket, usual and at {large.summary['cells']:,} cells, s"
    compliances = (own.verified["compliance"] for own in (usual, large))
    print_table(HEAD, [row(name, usual.seconds, large.seconds), row("Verified", *compliances)])
    print_phases({"A million cells": large})


def steps(release: str) -> None:
    """The small block runs before and after the large one, to even out the machine's load."""

    def block(*changes: str) -> Measured:
        return run(BENCH / "block.toml", RESULTS / "block", *changes, *ONLY_STEPS)

    before, large, after = block(), block("domain.cells=960000"), block()
    name = f"A step on {before.summary['cells']:,} and {large.summary['cells']:,} cells, s"
    counts = (
        sum(r["iterations"] for r in own.history) / len(own.history) for own in (after, large)
    )
    small = (before.step + after.step) / 2
    print_table(HEAD, [row(name, small, large.step), row("Its iterations", *counts)])


PARTS = {part.__name__: part for part in (bracket, load_cases, cores, million, steps)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
    options = parser.parse_args()
    for chosen in options.parts:
        PARTS[chosen](options.python)
