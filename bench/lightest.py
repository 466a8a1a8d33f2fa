"""The lightest parts under limits, at the defaults: the table and the picture of docs/lightest.md.

python bench/lightest.py [NAME ...] [--threads N]
python bench/lightest.py --bracket
"""

import argparse
from typing import Any

import matplotlib.pyplot as plt
import meshio
import numpy as np

import levity
from doc_pictures import IMAGES, RESULTS

STEEL = {"young": 210_000, "poisson": 0.3, "density": 7.85e-9}
PLATE = {**STEEL, "plane": "stress", "thickness": 10}


def box(low: list[float], high: list[float]) -> dict[str, Any]:
    return {"box": [low, high]}


TIP, TOP = box([200, 45], [200, 55]), box([95, 100], [105, 100])
END, HOLE = box([120, 24, 24], [120, 36, 36]), box([46, 46], [54, 54])
DOWN = {"region": TIP, "force": [0, -10_000], "case": "down"}


def cantilever(*limits: dict[str, Any], **tables: Any) -> levity.Case:
    return levity.Case(
        domain=box([0, 0], [200, 100]),
        material=PLATE,
        supports=[{"region": box([0, 0], [0, 100])}],
        limits=limits,
        **{"loads": [DOWN], **tables},
    )


def plate_with_hole() -> tuple[Any, Any]:
    grid = levity.blocks.box_mesh([[0, 0], [100, 100]], 20_000)
    cells = grid.cells[abs(grid.points[grid.cells].mean(axis=1) - 50).max(axis=1) > 4]
    used, numbers = np.unique(cells, return_inverse=True)
    return grid.points[used], numbers.reshape(cells.shape)


CASES = {
    **{f"cantilever-{d}": cantilever({"displacement": d}) for d in (0.25, 0.4, 0.8)},
    "three-loads": cantilever(
        {"displacement": 0.5, "region": TIP, "case": "down"},
        {"displacement": 0.2, "region": TOP, "case": "top"},
        {"displacement": 0.3, "region": TIP, "case": "pull"},
        loads=[
            DOWN,
            {"region": TOP, "force": [0, -20_000], "case": "top"},
            {"region": TIP, "force": [20_000, 0], "case": "pull"},
        ],
    ),
    "cantilever-600": cantilever({"frequency": 600}, masses=[{"region": TIP, "mass": 2e-3}]),
    "cross": levity.Case(
        domain=plate_with_hole(),
        material=PLATE,
        supports=[
            {
                "region": [box([x, 0], [x, 100]) for x in (0, 100)]
                + [box([0, y], [100, y]) for y in (0, 100)]
            }
        ],
        masses=[{"region": HOLE, "mass": 2e-3}],
        limits=[{"frequency": 4000}],
    ),
    "l-bracket": levity.example("l-bracket"),
    "block": levity.Case(
        domain=box([0, 0, 0], [120, 60, 60]),
        material=STEEL,
        supports=[{"region": box([0, 0, 0], [0, 60, 60])}],
        loads=[{"region": END, "force": [0, 0, -10_000]}],
        masses=[{"region": END, "mass": 2e-3}],
        limits=[{"displacement": 0.08}, {"frequency": 1000}],
    ),
}


def draw_stress(name: str) -> None:
    part = meshio.read(RESULTS / "lightest" / name / "part.vtu")
    figure, axes = plt.subplots(figsize=(6, 5), layout="tight")
    corners, stress = part.cells[0].data[:, :3], part.point_data["von_mises"]
    colours = axes.tripcolor(
        *part.points.T[:2], corners, stress, shading="gouraud", cmap="turbo", vmin=0, vmax=180
    )
    axes.set(aspect=1, frame_on=False)
    figure.colorbar(colours, label="Von Mises stress in MPa", extend="max")
    figure.savefig(IMAGES / f"{name}.png", dpi=100)


def compare_brackets(threads: int | None) -> None:
    seconds = []
    for name in ("bracket-challenge", "bracket-lightest"):
        folder = RESULTS / "lightest" / name
        result = levity.optimize(levity.example(name), folder, threads=threads, overwrite=True)
        seconds.append(result.summary["seconds"]["total"])
        print(f"{name}: {result.status} after {len(result.history)} steps, {seconds[-1]:.0f} s")
    keys = ("volume_fraction", "mass", "pieces", "buckling_factor", "limits")
    print(f"Time ratio {seconds[1] / seconds[0]:.2f}", {key: result.verified[key] for key in keys})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=CASES)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--bracket", action="store_true", help="time GE's challenge instead")
    options = parser.parse_args()
    if options.bracket:
        compare_brackets(options.threads)
        parser.exit()
    for name in options.names:
        folder = RESULTS / "lightest" / name
        result = levity.optimize(CASES[name], folder, threads=options.threads, overwrite=True)
        verified, seconds = result.verified, result.summary["seconds"]["total"]
        shares = ", ".join(f"{e['value'] / e['limit']:.3f}" for e in verified["limits"])
        print(
            f"| {name} | {verified['volume_fraction']:.3f} | {shares} | {len(result.history)} | "
            f"{result.status} in {seconds:.0f} s",
            flush=True,
        )
        if name == "l-bracket":
            draw_stress(name)
