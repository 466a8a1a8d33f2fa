"""Runs seeded random valid cases, and reports how each one ended.

python bench/random_cases.py [COUNT] [--first SEED]
"""

import argparse
import json
import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import levity

RESULTS = Path(__file__).parent / "results" / "random"
SHARE_IN_3D = 0.15


def random_case(seed: int, share_in_3d: float = SHARE_IN_3D) -> levity.Case:
    rng = np.random.default_rng(seed)
    dimension = 3 if rng.random() < share_in_3d else 2
    unit = 10 ** rng.uniform(-3, 3)
    size = unit * rng.uniform(1, 3, dimension)
    origin = unit * rng.uniform(-5, 5, dimension)
    faces = rng.permutation([(axis, side) for axis in range(dimension) for side in (0, 1)])

    def patch(face: Any, least: float, most: float) -> dict[str, Any]:
        width = rng.uniform(least, most, dimension)
        low = rng.uniform(0, 1 - width)
        corners = np.array([low, low + width])
        corners[:, face[0]] = face[1]
        return {"box": (origin + size * corners).tolist()}

    supports: list[dict[str, Any]] = [{"region": patch(faces[0], 0.3, 1)}]
    if rng.random() < 0.5:
        supports.append({"region": patch(faces[1], 0.05, 0.3), "fix": "xyz"[faces[1][0]]})
    loads = []
    for _ in range(rng.integers(1, 4)):
        kind = rng.choice(["force", "traction", "pressure", "moment"], p=[0.4, 0.3, 0.2, 0.1])
        area = (0.1 * unit) ** (dimension - 1)
        value = rng.normal(size=3) * {"force": area, "moment": area * unit}.get(kind, 1)
        count = {"pressure": 1, "moment": 2 * dimension - 3}.get(kind, dimension)
        loads.append({
            "region": patch(rng.choice(faces[2:]), 0.03, 0.2),
            kind: value[:count].tolist() if count > 1 else value[0],
            "case": rng.choice(["a", "b"], p=[0.75, 0.25]).item(),
        })  # fmt: skip
    material = {"young": 10 ** rng.uniform(0, 11), "poisson": rng.uniform(0, 0.45)}
    if dimension == 2:
        material["plane"] = rng.choice(["strain", "stress"]).item()
    small = dimension == 3  # to keep the whole sweep to minutes
    return levity.Case(
        domain={"box": [origin, origin + size], **({"cells": 15_000} if small else {})},
        material=material,
        supports=supports,
        loads=loads,
        optimize={"volume_fraction": rng.uniform(0.05, 0.9)},
        adapt={"cells": 25_000} if small else {},
    )


def run(seed: int) -> str:
    warnings.simplefilter("ignore", levity.LevityWarning)
    try:
        result = levity.optimize(random_case(seed), RESULTS / str(seed), threads=1, overwrite=True)
    except levity.LevityError as error:
        print(f"{seed:4d} {error}", flush=True)
        return "named error"
    json.dumps(result.summary, allow_nan=False)
    if not np.isfinite(result.phi).all():
        raise AssertionError(f"case {seed} ended with a level set that is not finite")
    verified = result.verified or {"pieces": "unverified", "gap": math.nan}
    ending = f"{result.status}, pieces: {verified['pieces']}"
    print(
        f"{seed:4d} {result.mesh.dimension}D fraction {result.volume_fraction:.2f} "
        f"steps {len(result.history):3d} gap {verified['gap']:+.3f} "
        f"{result.summary['seconds']['total']:3.0f} s {ending}",
        *(warning[:60] for warning in result.summary["warnings"]),
        flush=True,
    )
    return ending


def sweep(job: Callable[[int], str], seeds: Iterable[int], jobs: int | None = None) -> None:
    """Runs the job for each seed, side by side, and counts the endings."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        endings = Counter(pool.map(job, seeds))
    for ending, count in endings.most_common():
        print(f"{count:4d} {ending}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=200)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    sweep(run, range(options.first, options.first + options.count))
