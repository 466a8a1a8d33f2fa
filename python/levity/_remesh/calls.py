"""Calls of Mmg, each in a child process, and the meshes that they return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from levity import _core
from levity._mesh.features import SHARP_DEGREES, corners_and_ridges
from levity._mesh.simplex import Mesh, TaggedMesh, boundary_facets, compiled, diagonal
from levity._mesh.topology import find_rows
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Indices, as_indices, lengths
from levity._system.children.forked import ChildFailure, run_in_children
from levity._system.errors import LevityError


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
    is_last: bool = False  # No design will go on from the new mesh, so its errors do not add up.
    is_draft: bool = False  # In 3D: Mmg leaves its swaps and moves to Levity's own polish.


@dataclass(frozen=True, eq=False)
class Call:
    mesh: TaggedMesh
    metric: Floats  # a length or a tensor for each vertex
    corners: Indices
    ridges: Indices
    options: Options
    frozen_ref: int = -1  # of the facets that must stay as they are
    is_thin: bool = False  # so that many edges cross from one frozen facet to another

    @property
    def cpu_seconds(self) -> float:
        tuning, cells = TUNING[self.mesh.dimension], max(self.options.cells, len(self.mesh.cells))
        return tuning.base_seconds + cells * tuning.seconds_per_cell

    def work(self) -> Callable[[], tuple[Floats, Indices, Indices, Indices, Indices]]:
        mesh, source, options = self.mesh, compiled(self.mesh), self.options
        return lambda: _core.run_mmg(
            source,
            mesh.cell_refs,
            mesh.facets,
            mesh.facet_refs,
            self.metric,
            self.corners,
            self.ridges,
            options.h_min,
            options.h_max,
            options.hausdorff,
            options.gradation,
            options.ridge_degrees,
            options.cells,
            self.frozen_ref,
            options.is_draft,
            self.is_thin,
        )


def in_one_call(mesh: TaggedMesh, metric: Floats, options: Options, degrees: float) -> TaggedMesh:
    """Edges that bend by more than those degrees stay sharp."""
    (new,) = results_of([Call(mesh, metric, *corners_and_ridges(mesh, degrees), options)])
    if isinstance(new, RemeshError):
        raise new
    return with_anchors(mesh, new)


def results_of(calls: Sequence[Call]) -> list[TaggedMesh | RemeshError]:
    """As many run at once as there are threads. The meshes have no anchors."""
    seconds = max(call.cpu_seconds for call in calls)
    outcomes = run_in_children([call.work() for call in calls], seconds, _core.thread_count())
    results: list[TaggedMesh | RemeshError] = []
    for call, outcome in zip(calls, outcomes, strict=True):
        if isinstance(outcome, ChildFailure):
            results.append(RemeshError(f"Mmg {outcome}"))
            continue
        try:
            new = TaggedMesh(*outcome, as_indices([]), call.mesh.reference)
            results.append(_with_own_boundary(new.renumbered()))
        except (ValueError, IndexError) as fault:
            results.append(invalid(fault))
    return results


def invalid(fault: object) -> RemeshError:
    return RemeshError(f"Mmg gave an invalid mesh ({fault})")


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


def with_anchors(old: TaggedMesh, new: TaggedMesh) -> TaggedMesh:
    """Raises ValueError if one has moved."""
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
