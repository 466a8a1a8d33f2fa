"""Pictures of finished runs, beyond the design.png that each one writes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import levity
from levity._draw.canvas import CAPTION_HEIGHT, PART, VOID, captioned, tiled
from levity._draw.shaded import ABOVE, Shell, View
from levity._mesh.simplex import TaggedMesh, facet_cells


def designs(results: dict[str, levity.Result], columns: int, width: int = 640) -> Image.Image:
    images = []
    for name, result in results.items():
        image = Image.open(f"{result.folder}/design.png")
        image = image.crop((0, 0, image.width, image.height - CAPTION_HEIGHT))
        image.thumbnail((width, width))
        images.append(captioned(image, name))
    return tiled(images, min(columns, len(images)))


def characteristic(result: levity.Result, path: Path) -> None:
    """The paper's P1 χ beside the displacement's size."""
    figure = Figure((12, 4), layout="constrained")
    fields = {"χ": 1.0 * (result.phi >= 0), "|u|": np.linalg.norm(result.displacement, axis=1)}
    for axes, (name, values) in zip(figure.subplots(1, 2), fields.items(), strict=True):
        colours = axes.tripcolor(
            *result.mesh.points.T, result.mesh.cells, values, shading="gouraud"
        )
        axes.set(aspect="equal", title=name)
        figure.colorbar(colours)
    figure.savefig(path)


def cut_view(result: levity.Result) -> Image.Image:
    """The cells behind the domain's middle plane in y."""
    points, cells = result.mesh.points, result.mesh.cells
    behind = points[cells, 1].mean(axis=1) > (points[:, 1].min() + points[:, 1].max()) / 2
    used, numbers = np.unique(cells[behind], return_inverse=True)
    half = TaggedMesh.plain(points[used], numbers.reshape(-1, 4))
    solid = result.phi[cells[behind]].mean(axis=1)[facet_cells(half)] >= 0
    view = View(Shell.of(half.points, half.facets, half.facet_refs), ABOVE, 1600, 1000)
    return view.image(np.where(solid[:, None], PART, VOID), wireframe=True)


def histories(results: dict[str, levity.Result], path: Path) -> None:
    figure = Figure((12, 3.2), layout="constrained")
    for axes, key in zip(
        figure.subplots(1, 3), ("compliance", "volume_fraction", "cells"), strict=True
    ):
        for name, result in results.items():
            values = [getattr(step, key) for step in result.history]
            marks = [step.step - 1 for step in result.history if step.adapted]
            axes.plot(range(1, len(values) + 1), values, "-o", markevery=marks, ms=3, label=name)
        axes.set(xlabel="step (dots: adaptations)", title=key.replace("_", " "))
    axes.legend()
    figure.savefig(path)
