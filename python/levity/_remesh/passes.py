"""Remeshing in 3D on all cores: Mmg drafts pieces at once, then their seams, and Levity polishes.

The pieces follow from the mesh and the metric alone, so the result does not depend on the cores.
"""

from dataclasses import dataclass, replace

import numpy as np

from levity import _core
from levity._mesh.features import corners_and_ridges
from levity._mesh.simplex import TaggedMesh, compiled
from levity._remesh.calls import (
    Options,
    RemeshError,
    in_one_call,
    invalid,
    results_of,
    with_anchors,
)
from levity._remesh.metric_field import MetricField, as_tensors, densities
from levity._remesh.pieces import Piece, Remeshed, halved, rejoined, renumbered_with
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Mask, as_indices


@dataclass(frozen=True, eq=False)
class _Draft:
    mesh: TaggedMesh
    stale: Mask  # the vertices whose cells still need Mmg
    failure: RemeshError | None = None  # if every piece failed


def in_passes(mesh: TaggedMesh, metric: Floats, options: Options, degrees: float) -> TaggedMesh:
    """A piece that fails goes into the next pass with the seams, and in the end stays as it is."""
    tuning, field = TUNING[3], MetricField(mesh, metric)
    if len(mesh.cells) + options.cells <= tuning.piece_work:
        mesh = in_one_call(mesh, metric, options, degrees)
    else:
        draft = _remeshed(_Draft(mesh, np.ones(len(mesh.points), bool)), metric, options, degrees)
        if draft.failure:
            raise draft.failure
        for _ in range(tuning.seam_passes):
            if draft.stale.any():
                draft = _remeshed(draft, field.at(draft.mesh.points), options, degrees)
        mesh = draft.mesh
    draft = _polished(mesh, field.at(mesh.points))
    if draft.stale.any():
        with_swaps = replace(options, is_draft=False)
        draft = _remeshed(draft, field.at(draft.mesh.points), with_swaps, degrees)
    return draft.mesh


def _polished(mesh: TaggedMesh, metric: Floats) -> _Draft:
    """The slivers that are left are stale: they sit on curved faces, which only Mmg changes."""
    tags, fixed = (mesh.cell_refs, mesh.facets, mesh.facet_refs), mesh.anchors[mesh.anchors >= 0]
    arrays = _core.polish(compiled(mesh), *tags, as_tensors(metric), fixed)
    new, qualities = TaggedMesh(*arrays[:5], mesh.anchors, mesh.reference), arrays[5]
    return _Draft(*renumbered_with(new, np.unique(new.cells[qualities < TUNING[3].sliver])))


def _remeshed(draft: _Draft, metric: Floats, options: Options, degrees: float) -> _Draft:
    mesh, is_thin = draft.mesh, not draft.stale.all()
    expected = mesh.volumes * densities(metric)[mesh.cells].mean(axis=1)
    expected *= options.cells / float(expected.sum())
    cells = as_indices(np.flatnonzero(draft.stale[mesh.cells].any(axis=1)))
    groups = halved(mesh, cells, 1 + expected, TUNING[3].piece_work)
    pieces, ridges = [Piece.of(mesh, own) for own in groups], corners_and_ridges(mesh, degrees)[1]
    calls = [
        piece.call(metric, ridges, replace(options, cells=1 + expected[piece.cells].sum()), is_thin)
        for piece in pieces
    ]
    outcomes = [_fitted_in(*pair) for pair in zip(pieces, results_of(calls), strict=True)]
    parts = [outcome for outcome in outcomes if isinstance(outcome, Remeshed)]
    if not parts:
        return replace(draft, failure=next(o for o in outcomes if isinstance(o, RemeshError)))
    new, stale = rejoined(mesh, parts, draft.stale)
    return _Draft(with_anchors(mesh, new), stale)


def _fitted_in(piece: Piece, new: TaggedMesh | RemeshError) -> Remeshed | RemeshError:
    try:
        return new if isinstance(new, RemeshError) else Remeshed(piece, new, piece.joints(new))
    except ValueError as fault:
        return invalid(fault)
