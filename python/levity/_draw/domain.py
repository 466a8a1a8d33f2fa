"""Pictures of a design space: its regions by name, or a case's supports, loads and kept regions."""

import colorsys
from collections.abc import Sequence

import numpy as np
from PIL import Image

from levity._arrays import Floats, Indices, as_floats, as_indices, lengths
from levity._draw.canvas import (
    INK,
    KEPT,
    LOAD,
    MIRROR,
    PART,
    SUPPORT,
    VOID,
    Colour,
    captioned,
    tiled,
)
from levity._draw.design import coloured_patches, facet_colours
from levity._draw.plane import Sheet
from levity._draw.shaded import Shell, View
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, facet_cells, vertex_mask
from levity._mesh.topology import find_rows
from levity._problem.problem import Problem
from levity._source import Group

_DIRECTIONS = ((32.0, 28.0), (212.0, 28.0), (122.0, -28.0), (302.0, -28.0))
_KEPT_COLOURS = {KEPT_SOLID: KEPT, KEPT_VOID: VOID}
_LEAST_PIXELS = 30  # for a region to be labelled in a view


def draw_regions(mesh: TaggedMesh, groups: Sequence[Group]) -> Image.Image:
    """Where regions overlap on the boundary, the smaller one shows."""
    covers = [(group, _covered_facets(mesh, group)) for group in groups]
    covers.sort(key=lambda cover: -len(cover[1]))
    owner = np.full(len(mesh.facets), len(covers), np.int32)
    for number, (_, facets) in enumerate(covers):
        owner[facets] = number
    names = [group.qualified.removeprefix("face ") for group, _ in covers]
    palette = [*map(_distinct_colour, range(len(covers))), PART]
    if mesh.dimension == 3:
        views = _views(mesh, owner + 1)
        for view in views:
            _label_regions(view, owner, names)
        return tiled([view.image(as_floats(palette)[owner]) for view in views], columns=2)
    sheet = Sheet(mesh.points)
    sheet.fill(mesh.points[mesh.cells], VOID)
    shown = [as_indices(np.flatnonzero(owner == number)) for number in range(len(covers))]
    for facets, colour in zip(shown, palette, strict=False):
        sheet.stroke(mesh.points[mesh.facets[facets]], colour, 6)
    for facets, name in zip(shown, names, strict=True):
        if len(facets):
            sheet.label(_middle(mesh.points[mesh.facets[facets]].mean(axis=1)), name)
    return sheet.image()


def draw_case(problem: Problem, mesh: TaggedMesh) -> Image.Image:
    patches = [(mirror.patch, MIRROR) for mirror in problem.mirrors] + coloured_patches(problem)
    if mesh.dimension == 3:
        colours = facet_colours(patches, mesh.facet_refs)
        plain, behind = (colours == PART).all(axis=1), mesh.cell_refs[facet_cells(mesh)]
        for ref, colour in _KEPT_COLOURS.items():
            colours[plain & (behind == ref)] = colour
        views = _views(mesh, mesh.facet_refs)
        for view in views:
            for patch, colour in patches:
                view.mark(mesh.points[patch.lone_vertices(mesh)], colour)
        image = tiled([view.image(colours) for view in views], columns=2)
    else:
        sheet = Sheet(mesh.points)
        sheet.fill(mesh.points[mesh.cells], PART)
        for ref, colour in _KEPT_COLOURS.items():
            sheet.fill(mesh.points[mesh.cells[mesh.cell_refs == ref]], colour)
        sheet.stroke(mesh.points[mesh.facets], INK, 1)
        for patch, colour in patches:
            sheet.stroke(mesh.points[patch.facets(mesh)], colour, 6)
            sheet.dots(mesh.points[patch.lone_vertices(mesh)], colour)
        image = sheet.image()
    legend = {
        "support": SUPPORT,
        "load": LOAD,
        "mirror": MIRROR,
        "kept solid": KEPT,
        "kept void": VOID,
    }
    return captioned(image, "", legend)


def _covered_facets(mesh: TaggedMesh, group: Group) -> Indices:
    if group.kind == "facets":
        covered = find_rows(mesh.facets, group.members) >= 0
    elif group.kind == "vertices":
        covered = np.asarray(vertex_mask(mesh, group.members)[mesh.facets].all(axis=1))
    else:
        covered = np.isin(facet_cells(mesh), group.members)
    return as_indices(np.flatnonzero(covered))


def _views(mesh: TaggedMesh, refs: Indices) -> list[View]:
    shell = Shell.of(mesh.points, mesh.facets, refs)
    return [View(shell, direction, 900, 700) for direction in _DIRECTIONS]


def _label_regions(view: View, owner: Indices, names: list[str]) -> None:
    """Each name goes on the pixel of its region that lies deepest inside it."""
    regions = np.append(owner, len(names))[view.triangle]
    depth, inner = np.zeros(regions.shape, np.int32), np.ones(regions.shape, bool)
    for step in (1, 2, 4, 8, 16, 32):
        for shift, axis in ((step, 0), (-step, 0), (step, 1), (-step, 1)):
            inner &= np.roll(regions, shift, axis) == regions
        depth += inner
    order = np.argsort(regions, axis=None, kind="stable")
    starts = np.searchsorted(regions.ravel()[order], range(1, len(names) + 1))
    for name, pixels in zip(names, np.split(order, starts), strict=False):
        if len(pixels) >= _LEAST_PIXELS:
            deepest = pixels[depth.ravel()[pixels] == depth.ravel()[pixels].max()]
            row, column = _middle(as_floats(np.unravel_index(deepest, regions.shape)).T)
            view.label(column, row, name)


def _middle(points: Floats) -> Floats:
    return as_floats(points[lengths(points - points.mean(axis=0)).argmin()])


def _distinct_colour(number: int) -> Colour:
    """Hues a golden angle apart."""
    red, green, blue = colorsys.hsv_to_rgb(0.618034 * number % 1, 0.35 + 0.15 * (number % 3), 245)
    return int(red), int(green), int(blue)
