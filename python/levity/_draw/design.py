"""The picture of a design."""

import numpy as np
from PIL import Image

from levity._draw.canvas import INK, LOAD, PAPER, PART, SUPPORT, Colour, tiled
from levity._draw.plane import Sheet
from levity._draw.shaded import ABOVE, BELOW, Shell, View
from levity._mesh.simplex import TaggedMesh
from levity._mesh.topology import unique_edges
from levity._part.surface import Surface, mirrored, outlines
from levity._problem.problem import Problem
from levity._problem.uses import Patch
from levity._system.arrays import Floats, Indices, as_floats

_MESH_LINES: Colour = (84, 104, 128)
_MOST_EDGES = 150_000  # More would only fill the picture with ink.


def coloured_patches(problem: Problem) -> list[tuple[Patch, Colour]]:
    supports = [(support.patch, SUPPORT) for support in problem.supports]
    held = {patch for patch, _ in supports}
    loaded = [load.patch for load in problem.loads if not load.patch.is_empty]
    loaded += [patch for patch in problem.acting_patches if patch not in held]
    return supports + [(patch, LOAD) for patch in dict.fromkeys(loaded)]


def facet_colours(patches: list[tuple[Patch, Colour]], refs: Indices) -> Floats:
    colours = np.tile(as_floats(PART), (len(refs), 1))
    for patch, colour in patches:
        colours[np.isin(refs, patch.facet_refs)] = colour
    return colours


def draw_design(problem: Problem, mesh: TaggedMesh, surface: Surface) -> Image.Image:
    """In 2D the part over its mesh; in 3D the part from above and from below."""
    if problem.dimension == 3:
        shell = Shell.of(surface.points, surface.facets, surface.refs)
        colours = facet_colours(coloured_patches(problem), surface.refs)
        return tiled([View(shell, way).image(colours) for way in (ABOVE, BELOW)], columns=2)

    def whole(owner: TaggedMesh, simplices: Indices) -> Floats:
        images = mirrored(problem, owner, simplices, simplices[:, 0])
        return images.points[images.facets]

    sheet = Sheet(whole(mesh, mesh.facets).reshape(-1, 2))
    for loop in sorted(outlines(surface), key=lambda loop: -abs(_signed_area(loop))):
        sheet.fill(loop[None], PART if _signed_area(loop) > 0 else PAPER)
    edges = unique_edges(mesh.cells)
    sheet.stroke(whole(mesh, edges if len(edges) < _MOST_EDGES else mesh.facets), _MESH_LINES, 0.5)
    sheet.stroke(surface.points[surface.facets], INK, 1)
    for patch, colour in coloured_patches(problem):
        sheet.stroke(whole(mesh, patch.facets(mesh)), colour, 6)
        sheet.dots(whole(mesh, patch.lone_vertices(mesh)[:, None])[:, 0], colour)
    return sheet.image()


def _signed_area(loop: Floats) -> float:
    x, y = (loop - loop[0]).T
    return float((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2)
