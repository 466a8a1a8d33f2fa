"""One call of Mmg, whose result is trusted only once it has been checked."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from levity import _core
from levity._mesh.features import (
    SHARP_DEGREES,
    corners_and_ridges,
    is_polyhedron,
    plane_gap,
    thickness,
)
from levity._mesh.simplex import (
    Mesh,
    TaggedMesh,
    boundary_facets,
    compiled,
    diagonal,
)
from levity._mesh.topology import find_rows
from levity._remesh.fitting import fit
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Indices, as_indices, lengths
from levity._system.children.forked import ChildFailure, run_in_child
from levity._system.errors import LevityError


class RemeshError(LevityError):
    pass


class _Strayed(RemeshError):
    pass


@dataclass(frozen=True)
class Options:
    cells: float  # expected
    h_min: float
    h_max: float
    hausdorff: float
    gradation: float = 0  # none
    ridge_degrees: float = SHARP_DEGREES
    is_last: bool = False  # No design will go on from the new mesh, so its errors do not add up.


def remesh(mesh: TaggedMesh, metric: Floats, options: Options) -> TaggedMesh:
    """`metric` holds a length or a tensor for each vertex. Raises RemeshError."""
    try:
        return _remesh(mesh, metric, options, is_retry=False)
    except _Strayed:  # With every bend as a ridge, Mmg has nothing to round.
        return _remesh(mesh, metric, options, is_retry=True)


def _remesh(mesh: TaggedMesh, metric: Floats, options: Options, is_retry: bool) -> TaggedMesh:
    tuning = TUNING[mesh.dimension]
    degrees = tuning.retry_ridge_degrees if is_retry else SHARP_DEGREES
    corners, ridges = corners_and_ridges(mesh, degrees)
    source = compiled(mesh)
    work = max(options.cells, len(mesh.cells)) * tuning.seconds_per_cell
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
                options.cells,
            ),
            tuning.base_seconds + work,
        )
    except ChildFailure as failure:
        raise RemeshError(f"Mmg {failure}") from None
    try:
        no_anchors = as_indices([])
        new = TaggedMesh(points, cells, cell_refs, facets, facet_refs, no_anchors, mesh.reference)
        new = _with_own_boundary(new.renumbered())
        _check_tags(mesh, new)
        new = _on_the_boundary(mesh, _with_anchors(mesh, new), options, is_retry)
        _check_cells(mesh, new)
        return new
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


def _on_the_boundary(
    old: TaggedMesh, new: TaggedMesh, options: Options, is_retry: bool
) -> TaggedMesh:
    """Mmg guesses the surface from the last mesh, so its errors would add up from call to call."""
    tuning, hausdorff = TUNING[old.dimension], options.hausdorff
    allowed = tuning.vertex_gap * diagonal(old.points)
    if old.reference is None:
        vertex_gap, edge_gap = plane_gap(old, new), 0.0
        allowed = max(allowed, options.is_last * tuning.last_vertex_gap * hausdorff)
    else:
        fitted = fit(old.reference, new, hausdorff)
        new, vertex_gap, edge_gap = fitted.mesh.renumbered(), fitted.vertex_gap, fitted.edge_gap
        if is_retry or len(old.reference.curved_ends):
            allowed = hausdorff  # A vertex that a sliver holds back is then no worse than a chord.
    if vertex_gap > allowed or edge_gap > tuning.edge_gap * hausdorff:
        gap = max(vertex_gap, edge_gap)
        raise _Strayed(f"Mmg gave an invalid mesh (it strays {gap:.2g} from the domain's boundary)")
    return new


def _check_cells(old: TaggedMesh, new: TaggedMesh) -> None:
    tuning = TUNING[old.dimension]
    change = abs(new.volumes.sum() / old.volumes.sum() - 1)
    if change > (tuning.flat_volume_change if is_polyhedron(old) else tuning.curved_volume_change):
        raise ValueError(f"its volume changed by {change:.2%}")
    before, after = (_core.aspect_ratios(compiled(mesh)).max() for mesh in (old, new))
    if after > max(before, tuning.flat_cell):  # Mmg reports success on these too.
        raise ValueError("it has flat cells")


def _check_tags(old: TaggedMesh, new: TaggedMesh) -> None:
    if not np.array_equal(np.unique(old.cell_refs), np.unique(new.cell_refs)):
        raise ValueError("a kept region is gone")
    if not np.isin(new.facet_refs, old.facet_refs).all():
        raise ValueError("its boundary has unknown tags")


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
    allowed = TUNING[mesh.dimension].anchor_gap * diagonal(mesh.points)
    if lengths(mesh.points[vertices] - points).max() > allowed:
        raise ValueError("a supported or loaded vertex moved")
    return vertices


def boundary_hausdorff(mesh: TaggedMesh, size: float) -> float:
    """How far a boundary meshed at that size may stray: little beside the body's thickness."""
    tuning = TUNING[mesh.dimension]
    return float(min(size / tuning.gaps_in_size, thickness(mesh) / tuning.gaps_in_thickness))
