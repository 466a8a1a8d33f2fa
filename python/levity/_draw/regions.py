"""Pictures of a design space with its regions by name."""

import colorsys
from collections.abc import Sequence

import numpy as np
from PIL import Image

from levity._draw.canvas import PART, VOID, Colour, tiled
from levity._draw.plane import Sheet
from levity._draw.shaded import ALL_ROUND, Shell, View
from levity._mesh.simplex import TaggedMesh, facet_cells, vertex_mask
from levity._mesh.source import Group
from levity._mesh.topology import find_rows
from levity._system.arrays import Floats, Indices, as_floats, as_indices, lengths

_STRIDE = 3  # between the pixels that are tried for a label
_MOST_SPOTS = 500
_LETTER_WIDTH, _LINE_HEIGHT = 9, 15  # in pixels

Cover = tuple[str, Indices]  # a region's name, and the boundary facets that it covers


def draw_regions(mesh: TaggedMesh, groups: Sequence[Group]) -> Image.Image:
    covers = [(group.qualified, covered_facets(mesh, group)) for group in groups]
    if mesh.dimension == 3:
        return draw_covers(mesh.points, mesh.facets, covers)
    owner, names = _owners(len(mesh.facets), covers)
    sheet = Sheet(mesh.points)
    sheet.fill(mesh.points[mesh.cells], VOID)
    shown = [as_indices(np.flatnonzero(owner == number)) for number in range(len(covers))]
    for number, facets in enumerate(shown):
        sheet.stroke(mesh.points[mesh.facets[facets]], _distinct_colour(number), 6)
    for facets, name in zip(shown, names, strict=True):
        if len(facets):
            sheet.label(_middle(mesh.points[mesh.facets[facets]].mean(axis=1)), name)
    return sheet.image()


def draw_covers(points: Floats, triangles: Indices, covers: list[Cover]) -> Image.Image:
    owner, names = _owners(len(triangles), covers)
    colours = as_floats([*map(_distinct_colour, range(len(covers))), PART])[owner]
    shell = Shell.of(points, triangles, owner + 1)
    views = [View(shell, direction, 900, 700, oversampling=1) for direction in ALL_ROUND]
    for view in views:
        _label_regions(view, owner, names)
    return tiled([view.image(colours) for view in views], columns=2)


def _owners(facet_count: int, covers: list[Cover]) -> tuple[Indices, list[str]]:
    """Return an index into the names for each facet. Where regions overlap, the smaller shows."""
    covers = sorted(covers, key=lambda cover: -len(cover[1]))
    owner = np.full(facet_count, len(covers), np.int32)
    for number, (_, facets) in enumerate(covers):
        owner[facets] = number
    return owner, [name.removeprefix("face ") for name, _ in covers]


def covered_facets(mesh: TaggedMesh, group: Group) -> Indices:
    if group.kind == "facets":
        covered = find_rows(mesh.facets, group.members) >= 0
    elif group.kind == "vertices":
        covered = np.asarray(vertex_mask(mesh, group.members)[mesh.facets].all(axis=1))
    else:
        covered = np.isin(facet_cells(mesh), group.members)
    return as_indices(np.flatnonzero(covered))


def _label_regions(view: View, owner: Indices, names: list[str]) -> None:
    """Each name goes deepest inside its region, of the pixels where it hides no other name."""
    regions = np.append(owner, len(names)).astype(np.min_scalar_type(len(names)))[
        view.triangle[::_STRIDE, ::_STRIDE]
    ]
    depth, inner = np.zeros(regions.shape, np.int8), np.ones(regions.shape, bool)
    for step in (1, 2, 4, 8):
        for shift, axis in ((step, 0), (-step, 0), (step, 1), (-step, 1)):
            inner &= np.roll(regions, shift, axis) == regions
        depth += inner
    order = np.argsort(regions, axis=None, kind="stable")
    starts = np.searchsorted(regions.ravel()[order], range(1, len(names) + 1))
    shown = [one for one in zip(names, np.split(order, starts), strict=False) if len(one[1]) > 1]
    placed = np.empty((0, 3))  # row, column and half the width
    for name, pixels in sorted(shown, key=lambda one: -len(one[1])):
        half_width = (_LETTER_WIDTH * len(name) + 4) / 2
        spots = _STRIDE * as_floats(np.unravel_index(pixels, regions.shape)).T
        for level in np.unique(depths := depth.ravel()[pixels])[::-1]:
            tried = spots[depths == level]
            tried = tried[:: len(tried) // _MOST_SPOTS + 1]
            apart = abs(tried[:, None] - placed[:, :2])
            hides = (apart[..., 0] < _LINE_HEIGHT) & (apart[..., 1] < placed[:, 2] + half_width)
            if len(free := tried[~hides.any(axis=1)]):
                row, column = _middle(free)
                view.label(column, row, name)
                placed = np.vstack([placed, [row, column, half_width]])
                break


def _middle(points: Floats) -> Floats:
    return as_floats(points[lengths(points - points.mean(axis=0)).argmin()])


def _distinct_colour(number: int) -> Colour:
    """Hues a golden angle apart."""
    red, green, blue = colorsys.hsv_to_rgb(0.618034 * number % 1, 0.35 + 0.15 * (number % 3), 245)
    return int(red), int(green), int(blue)
