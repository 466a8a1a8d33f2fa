"""Struts that join a kept region to the part, where no load gives the optimizer a reason to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from levity._mesh.nearest import distances_to
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, located
from levity._mesh.topology import unique_edges
from levity._physics.loose_bodies import bodies
from levity._problem.problem import Problem
from levity._problem.uses import Numbers
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, lengths

# The radius, in sides of a cube as large as the part; and at least in the mesh's edges on its way.
_OF_PART, _OF_EDGES = 0.035, 0.6
_MOST_SHARE = 0.2  # of the part's volume, for all of them
_PROBES = 64  # along a straight stretch


@dataclass(frozen=True)
class Tether:
    points: tuple[Numbers, ...]
    radius: float

    @property
    def segments(self) -> Floats:
        return as_floats(list(pairwise(self.points)))

    @property
    def volume(self) -> float:
        length = float(lengths(np.diff(self.points, axis=0)).sum())
        return length * (2 * self.radius if len(self.points[0]) == 2 else math.pi * self.radius**2)

    def depths(self, points: Floats, reach: float) -> Floats:
        """Positive inside. Farther out than `reach`, they may be infinite."""
        return self.radius - distances_to(self.segments, points, self.radius + reach)


def tethered_vertices(problem: Problem, mesh: TaggedMesh) -> Mask:
    """Those of kept regions, and of the regions that limits watch."""
    wanted = mesh.vertices_of(KEPT_SOLID)
    for patch in problem.watched_patches:
        wanted[patch.vertices(mesh)] = True
    return wanted


def with_needed_tethers(
    problem: Problem, mesh: TaggedMesh, solid: Mask, volume: float, tethers: Sequence[Tether]
) -> tuple[Tether, ...]:
    """One more for each kept region that lies apart, if the domain and that volume allow it."""
    labels, tethers = bodies(mesh, solid), list(tethers)
    of_cells = labels[mesh.cells].max(axis=1)
    sizes = np.bincount(of_cells + 1, mesh.volumes, labels.max() + 2)[1:]
    working = np.setdiff1d(
        labels[problem.loaded_vertices(mesh) | problem.supported_vertices(mesh)], -1
    )
    if not len(working):
        return tuple(tethers)
    main = working[sizes[working].argmax()]
    joined = labels == main
    apart = np.setdiff1d(labels[tethered_vertices(problem, mesh)], [-1, main]).tolist()
    while apart and len(path := _shortest_way(mesh, joined, np.isin(labels, apart))):
        apart.remove(labels[path[0]])
        tether = _along(problem, mesh, mesh.points[path], volume)
        if tether.volume + sum(other.volume for other in tethers) <= _MOST_SHARE * volume:
            tethers.append(tether)
            joined |= labels == labels[path[0]]
    return tuple(tethers)


def _shortest_way(mesh: TaggedMesh, sources: Mask, targets: Mask) -> Indices:
    """The vertices from the nearest target to a source, round kept voids, if there is a way."""
    from scipy.sparse import coo_array, csgraph

    edges = unique_edges(mesh.cells[mesh.roles != KEPT_VOID])
    costs = lengths(mesh.points[edges[:, 0]] - mesh.points[edges[:, 1]])
    graph = coo_array((costs, edges.T), shape=(len(mesh.points),) * 2).tocsr()
    distances, before, _ = csgraph.dijkstra(
        graph, False, np.flatnonzero(sources), return_predecessors=True, min_only=True
    )
    distances[~targets] = np.inf
    path = [int(distances.argmin())] if np.isfinite(distances.min()) else []
    while path and not sources[path[-1]]:
        path.append(before[path[-1]])
    return as_indices(path)


def _along(problem: Problem, mesh: TaggedMesh, points: Floats, volume: float) -> Tether:
    """With as few bends as the domain allows."""
    corners = [0]
    while (start := corners[-1]) < len(points) - 1:
        ahead = range(len(points) - 1, start + 1, -1)
        clear = (end for end in ahead if _is_clear(mesh, points[start], points[end]))
        corners.append(next(clear, start + 1))
    radius = max(
        _OF_PART * math.pow(volume * problem.copies, 1 / mesh.dimension),
        _OF_EDGES * float(np.median(lengths(np.diff(points, axis=0)))),
        (problem.rules.min_thickness or 0) / 2,
    )
    return Tether(tuple(map(tuple, points[corners].tolist())), radius)


def _is_clear(mesh: TaggedMesh, start: Floats, end: Floats) -> bool:
    cells, is_inside = located(mesh, np.linspace(start, end, _PROBES)[1:-1])
    return bool(is_inside.all() and (mesh.roles[cells] != KEPT_VOID).all())
