"""Calls of Mmg, which run in child processes, and the meshes that they return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from levity import _core
from levity._mesh.features import SHARP_DEGREES, corners_and_ridges
from levity._mesh.nearest import nearest_on
from levity._mesh.simplex import Mesh, TaggedMesh, boundary_facets, compiled, diagonal
from levity._mesh.topology import find_rows
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Indices, as_indices, lengths
from levity._system.children.elsewhere import done_elsewhere
from levity._system.children.forked import ChildFailure, run_in_children
from levity._system.errors import LevityError

T = TypeVar("T")
Arrays = tuple[Floats, Indices, Indices, Indices, Indices]  # a TaggedMesh's first five


class RemeshError(LevityError):
    pass


class InvalidMesh(RemeshError):
    def __init__(self, fault: object) -> None:
        super().__init__(f"Mmg gave an invalid mesh ({fault})")


@dataclass(frozen=True)
class Options:
    cells: float  # expected
    h_min: float
    h_max: float
    hausdorff: float
    gradation: float = 0  # none
    ridge_degrees: float = SHARP_DEGREES  # Mmg finds the edges that bend by more, and keeps them.
    crease_degrees: float = SHARP_DEGREES  # It is given those of the design space that do.
    is_last: bool = False  # No design will go on from the new mesh, so its errors do not add up.
    is_draft: bool = False  # In 3D: Mmg leaves its swaps and moves to Levity's own polish.
    may_be_local: bool = False  # Of a draft: cells that already fit the metric may stay.


def run_mmg(
    mesh: TaggedMesh,
    metric: Floats,
    features: tuple[Indices, Indices],
    options: Options,
    frozen_ref: int = -1,
    is_thin: bool = False,
) -> Arrays:
    """Only for a child. The features are corners and ridges, and facets of `frozen_ref` stay."""
    return _core.run_mmg(
        compiled(mesh),
        mesh.cell_refs,
        mesh.facets,
        mesh.facet_refs,
        metric,
        *features,
        options.h_min,
        options.h_max,
        options.hausdorff,
        options.gradation,
        options.ridge_degrees,
        options.cells,
        frozen_ref,
        options.is_draft,
        is_thin,
    )


def in_children(
    works: Sequence[Callable[[], T]], dimension: int, cells: float
) -> list[T | RemeshError]:
    """As many run at once as there are threads. `cells` is the most that one of them handles."""
    seconds = _allowed_seconds(dimension, cells)
    return [
        RemeshError(f"Mmg {outcome}") if isinstance(outcome, ChildFailure) else outcome
        for outcome in run_in_children(works, seconds, _core.thread_count())
    ]


def wherever_free(works: Sequence[Callable[[], T]], cells: float) -> list[T | RemeshError]:
    """The same in 3D, for works that pickle: a cluster's workers get them, if the run has any."""
    outcomes: dict[int, T | RemeshError] = {**done_elsewhere(works, _allowed_seconds(3, cells))}
    left = [number for number in range(len(works)) if number not in outcomes]
    outcomes.update(zip(left, in_children([works[n] for n in left], 3, cells), strict=True))
    return [outcomes[number] for number in range(len(works))]


def _allowed_seconds(dimension: int, cells: float) -> float:
    return TUNING[dimension].base_seconds + cells * TUNING[dimension].seconds_per_cell


def in_a_child(work: Callable[[], T], mesh: Mesh, cells: float) -> T:
    (outcome,) = in_children([work], mesh.dimension, max(cells, len(mesh.cells)))
    if isinstance(outcome, RemeshError):
        raise outcome
    return outcome


def in_one_call(mesh: TaggedMesh, metric: Floats, options: Options) -> TaggedMesh:
    features = corners_and_ridges(mesh, options.crease_degrees)
    arrays = in_a_child(lambda: run_mmg(mesh, metric, features, options), mesh, options.cells)
    return successor(mesh, arrays)


def successor(old: TaggedMesh, arrays: Arrays) -> TaggedMesh:
    """Mmg's result, with the old mesh's anchors. Raises ValueError if it is no mesh for them."""
    new = with_own_boundary(TaggedMesh(*arrays, as_indices([]), old.reference).renumbered())
    present = old.anchors >= 0
    anchors = old.anchors.copy()
    if present.any():
        anchors[present] = _vertices_at(new, old.points[old.anchors[present]])
    return retagged(new, anchors=anchors)


def retagged(mesh: TaggedMesh, **tags: Any) -> TaggedMesh:
    """The same points and cells, so their compiled form is shared."""
    new = replace(mesh, **tags)
    vars(new)["_compiled"] = compiled(mesh)
    return new


def with_own_boundary(mesh: TaggedMesh) -> TaggedMesh:
    """Mmg's facets include those between cell references, and face either way."""
    facets = boundary_facets(mesh)
    listed = find_rows(facets, mesh.facets)
    if (listed < 0).any():
        raise ValueError("its boundary has gaps")
    return retagged(mesh, facets=facets, facet_refs=mesh.facet_refs[listed])


def _vertices_at(mesh: Mesh, points: Floats) -> Indices:
    vertices = nearest_on(mesh.points[:, None].repeat(2, axis=1), points)[0]
    allowed = TUNING[mesh.dimension].anchor_gap * diagonal(mesh.points)
    if lengths(mesh.points[vertices] - points).max() > allowed:
        raise ValueError("a supported or loaded vertex moved")
    return vertices
