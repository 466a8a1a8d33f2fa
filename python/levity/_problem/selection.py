"""What a region takes from a mesh."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from levity._arrays import Floats, Mask
from levity._case.regions import Selector
from levity._case.values import suggestion
from levity._errors import InputError
from levity._mesh.simplex import TaggedMesh, vertex_mask
from levity._mesh.topology import find_rows
from levity._problem.shapes import distance, tolerance_for
from levity._source import Group, Kind


@dataclass(frozen=True)
class Selection:
    facets: Mask
    lone_vertices: Mask  # of the region's members that hold no boundary facet


def select_boundary(
    mesh: TaggedMesh, groups: Sequence[Group], region: Sequence[Selector], label: str
) -> Selection:
    facets = np.zeros(len(mesh.facets), bool)
    members = [vertices_in(mesh, shape, label) for shape in region if not shape.names]
    for name in (name for selector in region for name in selector.names):
        group = _find(groups, name, ("facets", "vertices", "cells"), label)
        if group.kind == "facets":
            listed = find_rows(mesh.facets, group.members) >= 0
            facets |= listed
            if listed.any():
                continue
        vertices = mesh.cells[group.members] if group.kind == "cells" else group.members
        members.append(vertex_mask(mesh, vertices))
    lone = np.zeros(len(mesh.points), bool)
    facets |= np.any([lone, *members], axis=0)[mesh.facets].all(axis=1)
    covered = vertex_mask(mesh, mesh.facets[facets])
    for member in members:
        if not covered[member].any():
            lone |= member
    if not facets.any() and not lone.any():
        raise nothing_selected(label, mesh.points)
    return Selection(facets, lone)


def vertices_in(mesh: TaggedMesh, shape: Selector, label: str) -> Mask:
    inside = distance(shape, mesh.points) <= tolerance_for(mesh.points)
    if not inside.any():
        raise nothing_selected(label, mesh.points)
    return inside


def named_cells(mesh: TaggedMesh, groups: Sequence[Group], name: str, label: str) -> Mask:
    group = _find(groups, name, ("cells", "vertices", "facets"), label)
    cells = np.zeros(len(mesh.cells), bool)
    if group.kind == "cells":
        cells[group.members] = True
    elif group.kind == "vertices":
        cells[vertex_mask(mesh, group.members)[mesh.cells].all(axis=1)] = True
    if not cells.any():
        raise InputError(
            f"{label}: {name!r} holds {group.kind} but no whole cell. "
            "Keep a box, a sphere or a cylinder round it instead."
        )
    return cells


def nothing_selected(label: str, points: Floats) -> InputError:
    return InputError(
        f"{label}: the region selects nothing. The domain spans {bounds_text(points)}; "
        "check the region's coordinates and units, or enlarge it."
    )


def bounds_text(points: Floats) -> str:
    corners = (points.min(axis=0), points.max(axis=0))
    return " to ".join(f"[{', '.join(f'{x:.6g}' for x in corner)}]" for corner in corners)


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _find(groups: Sequence[Group], name: str, wanted: tuple[Kind, ...], label: str) -> Group:
    """Names go before aliases, and of those, the kind that the use needs most."""
    key = _fold(name)
    found = [group for group in groups if key in (_fold(group.name), _fold(group.qualified))]
    found = found or [group for group in groups if key in map(_fold, group.aliases)]
    if not found:
        names = list(dict.fromkeys(group.name for group in groups))
        advice = suggestion(name, names) if names else "It has none: use a box, sphere or cylinder."
        raise InputError(f"{label}: the domain has no region named {name!r}. {advice}")
    kind = min((group.kind for group in found), key=wanted.index)
    found = [group for group in found if group.kind == kind]
    found = [group for group in found if group.qualified == name] or found
    if any(not np.array_equal(group.members, found[0].members) for group in found):
        choices = ", ".join(repr(group.qualified) for group in found)
        raise InputError(f"{label}: several regions are named {name!r}. Use one of {choices}.")
    return found[0]
