"""Putting a mesh's boundary back on the design space's own."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from levity._mesh.reference import ReferenceBoundary
from levity._mesh.simplex import (
    CUT_SURFACE,
    TaggedMesh,
    diagonal,
    edge_determinants,
    edge_vectors,
    touching,
    vertex_mask,
)
from levity._mesh.split import split_edges
from levity._mesh.topology import facet_joints
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, lengths


@dataclass(frozen=True)
class _Tuning:
    """When edges are split, and how far vertices are moved. It serves both dimensions."""

    round_off: float = 1e-12  # of the domain's size: a vertex this close to the reference stays
    split_rounds: int = 4  # Each halves the edges that still sag.
    most_sag: float = 0.05  # of an edge's length: a chord of 23°
    # Of the tolerance, that any edge may sag. At a crease, no split lessens the sag for its length.
    least_gap: float = 1 / 8
    least_volume: float = 0.1  # of a cell's, that a move may leave it
    carrying_rounds: int = 12  # tries at saving a crushed cell by moving its inner vertices too
    # What is left of a move that still crushes a cell, in turn.
    retreats: tuple[float, ...] = (0.75, 0.67, 0.5, 0.5)


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges of a mesh that lie in the design space's boundary."""

    ends: Indices
    refs: Indices  # on their two sides

    @classmethod
    def of(cls, mesh: TaggedMesh) -> "Edges":
        if mesh.dimension == 2:
            ends, refs = mesh.facets, np.column_stack([mesh.facet_refs, mesh.facet_refs])
        else:
            neighbours, ends = facet_joints(mesh.facets)
            refs = mesh.facet_refs[neighbours]
        highest = refs.max(axis=1)
        refs = as_indices(np.where(refs == CUT_SURFACE, highest[:, None], refs))
        return cls(ends[highest != CUT_SURFACE], refs[highest != CUT_SURFACE])

    def only(self, wanted: Mask | np.bool_) -> "Edges":
        return Edges(self.ends[wanted], self.refs[wanted])

    def vertex_targets(self, points: Floats, reference: ReferenceBoundary) -> Floats:
        """All the points, with these edges' ends on the reference. Borders go before faces."""
        order = np.argsort(self.refs[:, 0] == self.refs[:, 1], kind="stable")
        vertices, first = np.unique(self.ends[order], return_index=True)
        nearest = reference.nearest(points[vertices], self.refs[order][first // 2])
        moved = lengths(nearest - points[vertices]) > _TUNING.round_off * diagonal(points)
        targets = points.copy()
        targets[vertices[moved]] = nearest[moved]
        return targets

    def sags(self, points: Floats, reference: ReferenceBoundary) -> Floats:
        """From each edge's middle to the reference."""
        middles = points[self.ends].mean(axis=1)
        return as_floats(reference.nearest(middles, self.refs) - middles)

    def lengths(self, points: Floats) -> Floats:
        return lengths(points[self.ends[:, 1]] - points[self.ends[:, 0]])


@dataclass(frozen=True, eq=False)
class Fitted:
    mesh: TaggedMesh
    vertex_gap: float  # the largest distance left between a vertex and the reference
    edge_gap: float  # the same for an edge's middle


def with_vertices_on(reference: ReferenceBoundary, mesh: TaggedMesh) -> tuple[TaggedMesh, float]:
    """Also returns the largest distance left, since no cell is turned over to close one."""
    targets = Edges.of(mesh).vertex_targets(mesh.points, reference)
    moved, stuck = moved_towards(mesh, targets)
    return moved, float(lengths(targets - moved.points)[stuck].max(initial=0))


def fit(
    reference: ReferenceBoundary,
    mesh: TaggedMesh,
    tolerance: float,
    surface: Callable[[Floats], Floats] | None = None,
) -> Fitted:
    """Puts the vertices on the reference, and splits the edges that sag away from it.

    With the signed distance to a `surface`, only the edges near that are split.
    """
    mesh, vertex_gap = with_vertices_on(reference, mesh)
    for rounds_left in range(_TUNING.split_rounds, -1, -1):
        edges = Edges.of(mesh)
        sags = edges.sags(mesh.points, reference)
        by_length = _TUNING.most_sag * edges.lengths(mesh.points)
        allowed = np.clip(by_length, _TUNING.least_gap * tolerance, tolerance)
        sagging = lengths(sags) > allowed
        if surface:
            middles = mesh.points[edges.ends].mean(axis=1)
            sagging &= abs(surface(middles)) < edges.lengths(mesh.points)
        if not rounds_left or not sagging.any():
            break
        mesh = _split_onto(mesh, edges.ends[sagging], sags[sagging])
    return Fitted(mesh, vertex_gap, float(lengths(sags).max(initial=0)))


def _split_onto(mesh: TaggedMesh, ends: Indices, sags: Floats) -> TaggedMesh:
    """An edge whose middle cannot reach the reference stays whole."""
    while len(ends):
        split = split_edges(mesh, ends, np.full(len(ends), 0.5))
        targets = split.points + np.vstack([np.zeros(mesh.points.shape), sags])
        moved, stuck = moved_towards(split, targets)
        if not stuck.any():
            return moved
        free = ~stuck[len(mesh.points) :]
        ends, sags = ends[free], sags[free]
    return mesh


def moved_towards(mesh: TaggedMesh, targets: Floats) -> tuple[TaggedMesh, Mask]:
    """Moves the boundary's vertices, and says which of them fell short.

    Where a cell would be crushed, its inner vertices are carried along.
    """
    wanted = targets - mesh.points
    stuck = np.zeros(len(wanted), bool)
    if not wanted.any():
        return mesh, stuck
    pinned = vertex_mask(mesh, mesh.facets[mesh.facet_refs != CUT_SURFACE])
    pinned[mesh.anchors[mesh.anchors >= 0]] = True
    moves, watch = wanted.copy(), _CrushWatch(mesh)
    for _ in range(_TUNING.carrying_rounds):
        if not len(crushed := watch.crushed_by(moves)):
            break
        moves = np.where(pinned[:, None], wanted, carried(moves, crushed))
    shares = iter(_TUNING.retreats)
    while len(crushed := watch.crushed_by(moves)):
        stuck[crushed] = True
        moves[crushed] *= next(shares, 0)
    return replace(mesh, points=mesh.points + moves), stuck & wanted.any(axis=1)


class _CrushWatch:
    """It looks again only at the cells whose corners have other moves than the last time."""

    def __init__(self, mesh: TaggedMesh) -> None:
        self._mesh, self._moves = mesh, np.zeros(mesh.points.shape)
        self._is_crushed = np.zeros(len(mesh.cells), bool)

    def crushed_by(self, moves: Floats) -> Indices:
        mesh, has_changed = self._mesh, (moves != self._moves).any(axis=1)
        numbers = np.flatnonzero(touching(mesh, has_changed))
        before = edge_determinants(edge_vectors(mesh.points, mesh.cells[numbers]))
        after = edge_determinants(edge_vectors(mesh.points + moves, mesh.cells[numbers]))
        self._is_crushed[numbers], self._moves = after < _TUNING.least_volume * before, moves.copy()
        return as_indices(mesh.cells[self._is_crushed])


def carried(moves: Floats, crushed: Indices) -> Floats:
    """Each corner of a crushed simplex goes halfway to the longest move in its simplices."""
    longest = crushed[np.arange(len(crushed)), lengths(moves[crushed]).argmax(axis=1)]
    order = np.argsort(-lengths(moves[longest]), kind="stable")
    vertices, first = np.unique(crushed[order], return_index=True)
    evened = moves.copy()
    evened[vertices] = (moves[vertices] + moves[longest[order][first // crushed.shape[1]]]) / 2
    return evened
