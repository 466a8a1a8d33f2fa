"""Removing the overlay's slivers, by merging vertices into their neighbours or nudging them."""

from dataclasses import replace

import numpy as np

from levity._mesh.simplex import TaggedMesh, touching
from levity._problem.ties.quality import qualities
from levity._problem.ties.surface import least_of_each
from levity._problem.ties.walls import Walls, has_distinct_corners, incident
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, lengths

_SLIVER, _FLAT = 0.03, 1e-9  # qualities
# How far a wall may move, in lengths of the longest edge at the vertex.
_ROUNDING_SHIFT, _SLIVER_SHIFT = 1e-5, 0.01
_NUDGE = 0.3  # of the way to a neighbour
_GAIN = 0.8  # of the harm, that a change may leave unless it removes a spare vertex
_MOST_VISITS = 12


def cleaned(mesh: TaggedMesh, loose: Mask, spare: Mask, good: Floats) -> TaggedMesh:
    """`loose` vertices change where a cell's quality is below `good`; `spare` ones go if they can.

    The points keep their numbers, so some end up unused.
    """
    if not loose.any():
        return mesh
    near, outer = touching(mesh, loose), loose[mesh.facets].any(axis=1)
    cells, refs = mesh.cells[near], mesh.cell_refs[near]
    walls = Walls.of(cells, refs, mesh.facets[outer], mesh.facet_refs[outer])
    region = _Region(mesh.points.copy(), cells, refs, walls, spare, good)
    waiting, visits = loose.copy(), np.zeros(len(loose), int)
    while len(vertices := region.next_among(waiting, visits)):
        waiting[vertices] = False
        waiting[region.improve(vertices)] = True
        visits[vertices] += 1
        waiting &= loose & (visits < _MOST_VISITS)
    walls = region.walls
    return replace(
        mesh,
        points=region.points,
        cells=np.concatenate([mesh.cells[~near], region.cells]),
        cell_refs=np.concatenate([mesh.cell_refs[~near], region.refs]),
        facets=np.concatenate([mesh.facets[~outer], walls.faces[walls.labels >= 0]]),
        facet_refs=np.concatenate([mesh.facet_refs[~outer], walls.labels[walls.labels >= 0]]),
    )


class _Region:
    """The cells at the loose vertices, as they change."""

    def __init__(
        self, points: Floats, cells: Indices, refs: Indices, walls: Walls, spare: Mask, good: Floats
    ) -> None:
        self.points, self.cells, self.refs, self.walls = points, cells, refs, walls
        self._spare, self._good = spare, good
        self._qualities = qualities(points[cells])
        # Neighbours have close numbers, and would otherwise wait for each other in long rows.
        self._scrambled = np.arange(len(points), dtype=np.int64) * 2654435761 % 2**32

    def next_among(self, waiting: Mask, visits: Indices) -> Indices:
        """Vertices that are worth a try, of which no two share a cell."""
        worth = np.zeros(len(waiting), bool)
        enough = np.where(self._spare, np.inf, self._good)
        worth[self.cells[self._qualities[:, None] < enough[self.cells]]] = True
        free, chosen = waiting & worth, np.zeros(len(waiting), bool)
        ranks = self._scrambled + (visits.astype(np.int64) << 32)
        cells = self.cells
        for _ in range(3):
            cells = cells[free[cells].any(axis=1)]
            at_corners = np.where(free, ranks, np.iinfo(np.int64).max)[cells]
            winners = free.copy()
            winners[cells[at_corners > at_corners.min(axis=1, keepdims=True)]] = False
            chosen |= winners
            free[cells[winners[cells].any(axis=1)]] = False
        return as_indices(np.flatnonzero(chosen))

    def improve(self, vertices: Indices) -> Indices:
        """Returns the corners of the cells that changed."""
        count = len(self.points)
        place, rows = incident(vertices, self.cells, count)
        owners, star = vertices[place], self.cells[rows]
        worst = np.full(count, np.inf)
        np.minimum.at(worst, owners, self._qualities[rows])
        harms = _harms(self._qualities[rows], self._good[owners])
        harm = as_floats(np.bincount(owners, harms, count))
        starts, ends = self._moves(owners, star, worst)

        number = as_indices(np.arange(count))
        best = self._best(star, starts, ends, 1, np.where(self._spare, harm, _GAIN * harm))
        number[starts[best]] = ends[best]
        stuck = (number[starts] == starts) & (harm[starts] > 0)
        starts, ends = starts[stuck], ends[stuck]
        best = self._best(star, starts, ends, _NUDGE, _GAIN * harm)
        nudged = starts[best]
        self.points[nudged] += _NUDGE * (self.points[ends[best]] - self.points[nudged])

        rows = rows[(number[owners] != owners) | np.isin(owners, nudged)]
        self.cells[rows] = changed = number[self.cells[rows]]
        self._qualities[rows] = qualities(self.points[changed])
        kept = np.ones(len(self.cells), bool)
        kept[rows] = has_distinct_corners(changed)
        self.cells, self.refs = self.cells[kept], self.refs[kept]
        self._qualities, self.walls = self._qualities[kept], self.walls.merged(number)
        return as_indices(changed)

    def _moves(self, owners: Indices, cells: Indices, worst: Floats) -> tuple[Indices, Indices]:
        """The edges along which the cells' owners may go."""
        count = len(self.points)
        keys = np.unique(owners[:, None].astype(np.int64) * count + cells)
        starts, ends = map(as_indices, np.divmod(keys, count))
        extents = np.zeros(count)
        np.maximum.at(extents, starts, lengths(self.points[ends] - self.points[starts]))
        allowed = extents * np.where(worst < _SLIVER, _SLIVER_SHIFT, _ROUNDING_SHIFT)
        shifts = self.walls.shifts(self.points, starts, ends, extents[starts])
        possible = (starts != ends) & (shifts <= allowed[starts])
        return starts[possible], ends[possible]

    def _best(
        self, cells: Indices, starts: Indices, ends: Indices, share: float, most_harm: Floats
    ) -> Indices:
        """Each vertex's best move, by that share of an edge, if it leaves little enough harm."""
        move, rows = incident(starts, cells, len(self.points))
        if share == 1:
            remains = (cells[rows] != ends[move, None]).all(axis=1)
            move, rows = move[remains], rows[remains]
        places = self.points[starts] + share * (self.points[ends] - self.points[starts])
        corners = self.points.take(cells[rows], axis=0)
        corners[cells[rows] == starts[move, None]] = places[move]
        shapes, worst = qualities(corners), np.full(len(starts), np.inf)
        np.minimum.at(worst, move, shapes)
        harm = np.bincount(move, _harms(shapes, self._good[starts[move]]), len(starts))
        fit = np.flatnonzero(np.isfinite(worst) & (worst > _FLAT) & (harm <= most_harm[starts]))
        return as_indices(fit[least_of_each(starts[fit], harm[fit] - worst[fit])])


def _harms(shapes: Floats, good: Floats) -> Floats:
    """Unlike the least quality, their sum rewards mending one sliver of two."""
    return as_floats(np.maximum(1 / np.maximum(shapes, _FLAT) ** 2 - 1 / good**2, 0))
