"""Runs seeded random cases with limits, and reports how each one ended.

python bench/random_limits.py [SEED ...] [--jobs N]
"""

import argparse
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import levity
from random_cases import random_case, sweep

RESULTS = Path(__file__).parent / "results" / "random-limits"
CELLS = {2: 6000, 3: 20_000}  # to keep the whole sweep within an hour
# A limit over the full domain's own value, so that some part can meet it.
RANGES = {"displacement": (1.4, 4), "stress": (1.3, 3), "frequency": (0.5, 0.85)}


def random_limits(seed: int) -> levity.Case:
    """Every tenth is in 3D, and every third has a stress limit."""
    rng, dimension = np.random.default_rng([seed, 1]), 3 if seed % 10 == 9 else 2
    case = random_case(seed, share_in_3d=dimension - 2)
    kinds = [
        kind for kind, share in (("displacement", 0.7), ("frequency", 0.3)) if rng.random() < share
    ]
    kinds = [*kinds, "stress"] if seed % 3 == 0 else kinds or ["displacement"]
    changes: dict[str, Any] = {
        "limits": [{kind: 1} for kind in kinds],
        "optimize.volume_fraction": None,
        "domain.cells": CELLS[dimension],
        "adapt.cells": CELLS[dimension],
    }
    if "frequency" in kinds:
        density, volume = 10 ** rng.uniform(-9, 4), np.ptp(case.domain.box, axis=0).prod()
        mass = rng.uniform(0.2, 2) * density * volume
        changes["material.density"] = density
        changes["masses"] = [{"region": case.loads[0].region, "mass": mass}]
    case = case.with_changes(changes)
    solid = levity.analyze(case, threads=1).verified["limits"]
    limits = [{e["kind"]: e["value"] * rng.uniform(*RANGES[e["kind"]])} for e in solid]
    return case.with_changes({"limits": limits})


def run(seed: int) -> str:
    warnings.simplefilter("ignore", levity.LevityWarning)
    try:
        result = levity.optimize(
            random_limits(seed), RESULTS / str(seed), threads=1, overwrite=True
        )
    except levity.LevityError as error:
        print(f"{seed:4d} {error}", flush=True)
        return "named error"
    json.dumps(result.summary, allow_nan=False)
    limits = result.verified["limits"] if result.verified else []
    is_met = bool(limits) and all(
        e["value"] >= e["limit"] if e["kind"] == "frequency" else e["value"] <= e["limit"]
        for e in limits
    )
    ending = f"{result.status}, limits {'met' if is_met else 'MISSED'}"
    print(
        f"{seed:4d} {result.mesh.dimension}D fraction {result.volume_fraction:.3f} "
        f"steps {len(result.history):3d} {result.summary['seconds']['total']:3.0f} s {ending}:",
        *(f"{e['kind']} {e['value'] / e['limit']:.3f}" for e in limits),
        flush=True,
    )
    return ending


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", default=range(100))
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    sweep(run, options.seeds, options.jobs)
