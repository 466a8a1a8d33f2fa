"""Remaking one piece, in a child. Its faces towards other cells are frozen, so it fits back in."""

from dataclasses import replace

import numpy as np

from levity._mesh.features import corners_and_ridges
from levity._mesh.simplex import TaggedMesh, boundary_facets
from levity._mesh.topology import find_rows, unique_edges
from levity._remesh.calls import Options, retagged, run_mmg, successor
from levity._remesh.metric_field import metric_at
from levity._remesh.pieces import Piece, Remade
from levity._remesh.polishing import polished
from levity._remesh.tuning import TUNING
from levity._system.arrays import Indices, as_indices


def remade(piece: Piece, options: Options, is_seam: bool) -> Remade:
    """Raises ValueError if Mmg's mesh would not fit."""
    tuning, metric = TUNING[3], piece.metric
    facets = boundary_facets(piece.mesh)
    listed = find_rows(facets, piece.mesh.facets)
    frozen_ref = int(piece.mesh.facet_refs.max(initial=0)) + 1
    refs = as_indices(np.append(piece.mesh.facet_refs, frozen_ref)[listed])
    mesh = first = retagged(piece.mesh, facets=facets, facet_refs=refs)
    if options.is_last:  # Without its swaps, Mmg cannot get rid of the slivers of a cut.
        mesh, metric, _ = polished(mesh, metric, options, tuning.shortest_in_cut, frozen_ref)
    features = _features(mesh, frozen_ref, options.crease_degrees)
    arrays = run_mmg(mesh, metric, features, options, frozen_ref, is_seam)
    draft = successor(mesh, arrays)
    metric = metric_at(mesh, metric, draft.points)
    shortest = tuning.shortest_in_part if options.is_last else tuning.shortest
    new, metric, on_slivers = polished(draft, metric, options, shortest, frozen_ref)
    before, after = (_frozen_by_anchors(own, frozen_ref) for own in (first, new))
    if not np.array_equal(before, after):
        raise ValueError("a frozen face changed")
    is_true = new.facet_refs != frozen_ref
    new = replace(new, facets=new.facets[is_true], facet_refs=new.facet_refs[is_true])
    return Remade(new, metric, on_slivers, listed[listed >= 0])


def _features(mesh: TaggedMesh, frozen_ref: int, degrees: float) -> tuple[Indices, Indices]:
    """A frozen face meets the true boundary in a ridge, or Mmg would round one into the other."""
    is_frozen = mesh.facet_refs == frozen_ref
    edges = unique_edges(mesh.facets[~is_frozen])
    is_rim = find_rows(edges, unique_edges(mesh.facets[is_frozen])) >= 0
    is_ridge = find_rows(edges, corners_and_ridges(mesh, degrees)[1]) >= 0
    is_within_frozen = np.isin(mesh.anchors, mesh.facets[is_frozen])
    corners = np.union1d(mesh.anchors[~is_within_frozen], edges[is_rim])
    return as_indices(corners), edges[is_rim | is_ridge]


def _frozen_by_anchors(mesh: TaggedMesh, frozen_ref: int) -> Indices:
    """The frozen facets, in a form that does not depend on the numbering."""
    places = np.full(len(mesh.points), -1, np.int32)
    places[mesh.anchors] = np.arange(len(mesh.anchors))
    rows = np.sort(places[mesh.facets[mesh.facet_refs == frozen_ref]], axis=1)
    return as_indices(rows[np.lexsort(rows.T)])
