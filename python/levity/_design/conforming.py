"""Splitting a mesh until a surface, cut from its vertices' values, has its true pieces."""

import numpy as np

from levity import _core
from levity._design.rules.rule import Target
from levity._mesh.simplex import TaggedMesh, compiled, edge_lengths
from levity._mesh.split import along, split_edges
from levity._mesh.topology import unique_edges
from levity._system.arrays import Floats, Indices, as_indices

# Lengths are in the spacings of the grid that the surface comes from.
_OPENING_ROUNDS, _OPENING_EDGE = 12, 1.5
_SHAPING_ROUNDS, _MOST_ERROR = 4, 0.25
_MENDING_ROUNDS, _LEAST_DEPTH = 6, 0.05
_PROBES = (0.25, 0.5, 0.75)  # along an edge


def conforming(mesh: TaggedMesh, target: Target, openings: Floats, spacing: float) -> TaggedMesh:
    """`openings` are points in small voids, which a cell could hold whole."""
    mesh = _resolving(mesh, openings, _OPENING_EDGE * spacing)
    mesh = _following(mesh, target, _MOST_ERROR * spacing)
    return _without_leaps(mesh, target, _LEAST_DEPTH * spacing)


def _resolving(mesh: TaggedMesh, points: Floats, length: float) -> TaggedMesh:
    """The cells round the points are halved until their edges are no longer than that."""
    for _ in range(_OPENING_ROUNDS if len(points) else 0):
        edges = unique_edges(mesh.cells[np.unique(_core.locate(compiled(mesh), points)[0])])
        edges = edges[edge_lengths(mesh.points, edges) > length]
        mesh = split_edges(mesh, edges, np.full(len(edges), 0.5))
    return mesh


def _following(mesh: TaggedMesh, target: Target, most_error: float) -> TaggedMesh:
    """Near the surface, edges are halved until the distance is nearly linear along them."""
    known = 0
    for _ in range(_SHAPING_ROUNDS):
        edges, known = _new_edges(mesh, known), len(mesh.points)
        ends, middles = target(mesh.points)[edges], target(mesh.points[edges].mean(axis=1))
        errors = abs(middles - ends.mean(axis=1))
        is_near = np.minimum(abs(ends).min(axis=1), abs(middles)) < 2 * errors
        is_crossed = (ends >= 0).sum(axis=1) == 1
        wanted = (errors > most_error) & (is_near | is_crossed)
        mesh = split_edges(mesh, edges[wanted], np.full(wanted.sum(), 0.5))
    return mesh


def _without_leaps(mesh: TaggedMesh, target: Target, least_depth: float) -> TaggedMesh:
    """An edge that leaps over a thin strut would cut it in two, and over a gap would close it."""
    known = 0
    for _ in range(_MENDING_ROUNDS):
        edges, known = _new_edges(mesh, known), len(mesh.points)
        ends = target(mesh.points)[edges]
        may_leap = (ends.prod(axis=1) > 0) & (
            abs(ends).sum(axis=1) < edge_lengths(mesh.points, edges)
        )
        edges, sides = edges[may_leap], np.sign(ends[may_leap, 0])
        probes = [along(mesh.points, edges, np.full(len(edges), share)) for share in _PROBES]
        depths = np.array([-sides * target(points) for points in probes])
        leaps = depths.max(axis=0) > least_depth
        if not leaps.any():
            break
        mesh = split_edges(mesh, edges[leaps], np.take(_PROBES, depths.argmax(axis=0))[leaps])
    return mesh


def _new_edges(mesh: TaggedMesh, known_vertices: int) -> Indices:
    edges = unique_edges(mesh.cells[mesh.cells.max(axis=1) >= known_vertices])
    return as_indices(edges[edges.max(axis=1) >= known_vertices])
