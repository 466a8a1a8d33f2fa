"""One call of Mmg, whose result is trusted only once it has been checked."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from levity import _core
from levity._arrays import Floats, Indices, as_indices, lengths
from levity._errors import LevityError
from levity._mesh.features import SHARP_DEGREES, corners_and_ridges
from levity._mesh.simplex import (
    Mesh,
    TaggedMesh,
    boundary_facets,
    compiled,
    diagonal,
    facet_areas,
    unit_normals,
)
from levity._mesh.topology import find_rows
from levity._remesh.child import ChildFailure, run_in_child

# Mmg counts as hung after this long: some thirty times what it needs on a laptop.
BASE_SECONDS, SECONDS_PER_CELL = 60.0, {2: 1e-3, 3: 4e-3}

_CURVED_VOLUME_CHANGE = 0.02
_FLAT_VOLUME_CHANGE = 1e-6
_FLAT_CELL = 2e4  # aspect ratio


class RemeshError(LevityError):
    pass


@dataclass(frozen=True)
class Options:
    cells: float  # expected
    h_min: float
    h_max: float
    hausdorff: float
    gradation: float = 0  # none
    ridge_degrees: float = SHARP_DEGREES


def remesh(mesh: TaggedMesh, metric: Floats, options: Options) -> TaggedMesh:
    """`metric` holds a length or a tensor for each vertex. Raises RemeshError."""
    corners, ridges = corners_and_ridges(mesh)
    source = compiled(mesh)
    work = max(options.cells, len(mesh.cells)) * SECONDS_PER_CELL[mesh.dimension]
    try:
        points, cells, cell_refs, facets, facet_refs = run_in_child(
            lambda: _core.run_mmg(
                source,
                mesh.cell_refs,
                mesh.facets,
                mesh.facet_refs,
                metric,
                corners,
                ridges,
                options.h_min,
                options.h_max,
                options.hausdorff,
                options.gradation,
                options.ridge_degrees,
            ),
            BASE_SECONDS + work,
        )
    except ChildFailure as failure:
        raise RemeshError(f"Mmg {failure}") from None
    try:
        new = TaggedMesh(points, cells, cell_refs, facets, facet_refs, as_indices([])).renumbered()
        new = _with_own_boundary(new)
        _check_geometry(mesh, new)
        return _with_anchors(mesh, new)
    except (ValueError, IndexError) as fault:
        raise RemeshError(f"Mmg gave an invalid mesh ({fault})") from None


def _retagged(mesh: TaggedMesh, **tags: Any) -> TaggedMesh:
    """The same points and cells, so their compiled form is shared."""
    new = replace(mesh, **tags)
    vars(new)["_compiled"] = compiled(mesh)
    return new


def _with_own_boundary(mesh: TaggedMesh) -> TaggedMesh:
    """Mmg's facets include those between cell references, and face either way."""
    facets = boundary_facets(mesh)
    listed = find_rows(facets, mesh.facets)
    if (listed < 0).any():
        raise ValueError("its boundary has gaps")
    return _retagged(mesh, facets=facets, facet_refs=mesh.facet_refs[listed])


def _check_geometry(old: TaggedMesh, new: TaggedMesh) -> None:
    change = abs(new.volumes.sum() / old.volumes.sum() - 1)
    if change > (_FLAT_VOLUME_CHANGE if _is_polyhedron(old) else _CURVED_VOLUME_CHANGE):
        raise ValueError(f"its volume changed by {change:.2%}")
    before, after = (_core.aspect_ratios(compiled(mesh)).max() for mesh in (old, new))
    if after > max(before, _FLAT_CELL):  # Mmg reports success on these too.
        raise ValueError("it has flat cells")
    if not np.array_equal(np.unique(old.cell_refs), np.unique(new.cell_refs)):
        raise ValueError("a kept region is gone")
    if not np.isin(new.facet_refs, old.facet_refs).all():
        raise ValueError("its boundary has unknown tags")


def _is_polyhedron(mesh: TaggedMesh) -> bool:
    """Whether all the facets of each reference face one way."""
    normals = unit_normals(mesh.points, mesh.facets)
    _, first, ref = np.unique(mesh.facet_refs, return_index=True, return_inverse=True)
    return bool(np.abs(normals - normals[first[ref]]).max() < 1e-9)


def _with_anchors(old: TaggedMesh, new: TaggedMesh) -> TaggedMesh:
    present = old.anchors >= 0
    anchors = old.anchors.copy()
    if present.any():
        anchors[present] = _vertices_at(new, old.points[old.anchors[present]])
    return _retagged(new, anchors=anchors)


def _vertices_at(mesh: Mesh, points: Floats) -> Indices:
    """At a vertex, the field of vertex numbers interpolates to that vertex's number."""
    numbers = np.arange(len(mesh.points), dtype=float)[:, None]
    vertices = as_indices(np.rint(_core.transfer(compiled(mesh), numbers, points)[:, 0]))
    if lengths(mesh.points[vertices] - points).max() > 1e-7 * diagonal(mesh.points):
        raise ValueError("a supported or loaded vertex moved")
    return vertices


def boundary_hausdorff(mesh: TaggedMesh, size: float) -> float:
    """How far a boundary meshed at that size may stray: little beside the body's thickness."""
    thickness = mesh.volumes.sum() / facet_areas(mesh.points, mesh.facets).sum()
    return float(min(size / 20, thickness / (100 if mesh.dimension == 3 else 1000)))
