"""Draws the manual's pictures of what the settings do, and the README's."""

from pathlib import Path

from PIL import Image

import levity
import paper_pictures as pictures
from levity._draw.canvas import CAPTION_HEIGHT, tiled

RESULTS = Path(__file__).parent / "results"
IMAGES = Path(__file__).parents[1] / "docs" / "images"
SWEEPS = {
    "tau": ("bridge", "optimize.tau", (0.5, 2, 20), {"domain.cells": 30_000}),
    "cells": ("cantilever", "adapt.cells", (1500, 4000, 16_000), {"adapt.h_iso": None}),
    "h_iso": ("cantilever", "adapt.h_iso", (0.02, 0.04, 0.1), {}),
}


def save(image: Image.Image, name: str) -> None:
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(IMAGES / f"{name}.png", optimize=True)


def solve(name: str, changes: dict[str, object]) -> levity.Result:
    case = levity.example(name).with_changes(changes)
    return levity.optimize(case, RESULTS / "docs" / f"{name}-{len(list(RESULTS.glob('docs/*')))}")


if __name__ == "__main__":
    for picture, (example, key, values, common) in SWEEPS.items():
        runs = {value: solve(example, {**common, key: value}) for value in values}
        named = {
            f"{key} = {value}: {run.compliance:.4g}, verified {run.verified['compliance']:.4g}": run
            for value, run in runs.items()
        }
        save(pictures.designs(named, 3), picture)
    # These two come from `python bench/paper.py cantilever bracket`.
    folders = (RESULTS / "paper/bracket/levity", RESULTS / "paper/cantilever/graded")
    shown = [Image.open(folder / "design.png") for folder in folders]
    shown = [image.crop((0, 0, image.width, image.height - CAPTION_HEIGHT)) for image in shown]
    shown[0] = shown[0].crop((0, 0, shown[0].width // 2, shown[0].height))
    shown[1].thumbnail(shown[0].size)
    save(tiled(shown, 2), "front")
