"""Reliefs at the design space's notches, under a stress limit.

The gain at a sharp notch asks for more material, where the design space has no room for any. So
the part would keep the notch, whose stress no volume can bring down. A relief is a round void
through the notch, which runs out along both flanks.
"""

import math
from dataclasses import dataclass

import numpy as np

from levity._mesh.nearest import distances_to
from levity._mesh.simplex import (
    KEPT_SOLID,
    KEPT_VOID,
    Mesh,
    TaggedMesh,
    boundary_facets,
    located,
    unit_normals,
)
from levity._mesh.topology import facet_joints
from levity._problem.problem import Problem, Relief
from levity._problem.zones import ZONE_RADII, patch_distances
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, lengths, unit

_NOTCH_COSINE = math.cos(math.radians(40))  # A gentler bend may be a chord of a bore or a fillet.
_RADII = (6, 4, 2, 1)  # in stress radii: the first that has room
_PAST_NOTCH = 0.1  # of its radius, so that no cell leaves a sliver of the notch
_RUN_OUT, _PROBES = 7, 20  # along a flank, in the relief's radii
_WALL = 4  # times a relief's depth: the least material behind a flank
_CLEARANCE = 0.9  # of the distance from a relief's axis to its flanks, for any other face


@dataclass(frozen=True, eq=False)
class _Notches:
    """The second axis of `normals` and `ways` is that of the two flanks."""

    ends: Floats  # of an edge, or in 2D a corner twice
    normals: Floats
    ways: Floats  # along each flank, away from the notch

    def only(self, kept: Mask) -> "_Notches":
        return _Notches(self.ends[kept], self.normals[kept], self.ways[kept])

    @property
    def middles(self) -> Floats:
        return as_floats(self.ends.mean(axis=1))

    def offsets(self, radius: float) -> Floats:
        """From the notch to the relief's axis."""
        return (1 - _PAST_NOTCH) * radius * unit(self.normals.sum(axis=1))

    def depths(self, radius: float) -> Floats:
        """How far the relief reaches into the flanks."""
        return as_floats(radius - (self.offsets(radius) * self.normals[:, 0]).sum(axis=1))


def reliefs_of(problem: Problem, mesh: TaggedMesh) -> tuple[Relief, ...]:
    stress_radius = max((limit.radius or 0 for limit in problem.limits), default=0)
    if not stress_radius or problem.rules.overhang:  # A relief would be an overhang itself.
        return ()
    used, cells = np.unique(mesh.cells[mesh.roles != KEPT_VOID], return_inverse=True)
    room = Mesh(mesh.points[used], as_indices(cells.reshape(-1, mesh.dimension + 1)))
    boundary = room.points[facets := boundary_facets(room)]
    notches = _notches(room.points, facets, mesh.vertices_of(KEPT_SOLID)[used])
    reach = ZONE_RADII * stress_radius
    notches = notches.only(patch_distances(problem, mesh, notches.middles, reach) >= reach)
    reliefs = []
    for radius in (size * stress_radius for size in _RADII):
        if not len(notches.ends):
            break
        fits = _has_wall(room, notches, radius)
        if radius > _RADII[-1] * stress_radius:
            clearance = distances_to(boundary, notches.middles + notches.offsets(radius), radius)
            fits &= clearance > _CLEARANCE * (radius - notches.depths(radius))
        if fits.any():
            cores = _cores(room, notches.only(fits), radius).tolist()
            reliefs.append(
                Relief(tuple(tuple(map(tuple, c)) for c in cores), radius, stress_radius)
            )
        notches = notches.only(~fits)
    return tuple(reliefs)


def _notches(points: Floats, facets: Indices, is_kept: Mask) -> _Notches:
    pairs, joints = facet_joints(facets)
    normals, middles = unit_normals(points, facets)[pairs], points[facets].mean(axis=1)[pairs]
    is_concave = ((middles[:, 1] - middles[:, 0]) * normals[:, 0]).sum(axis=1) > 0
    is_notch = is_concave & (normals.prod(axis=1).sum(axis=1) < _NOTCH_COSINE)
    is_notch &= ~is_kept[joints].all(axis=1)
    ends, normals = points[joints[is_notch][:, [0, -1]]], normals[is_notch]
    along = unit(ends[:, 1] - ends[:, 0])
    arms = middles[is_notch] - ends[:, :1]
    arms -= np.einsum("nsi,ni,nj->nsj", arms, along, along)
    return _Notches(ends, normals, arms / lengths(arms)[..., None])


def _has_wall(room: Mesh, notches: _Notches, radius: float) -> Mask:
    behind = (
        notches.middles[:, None] - _WALL * notches.depths(radius)[:, None, None] * notches.normals
    )
    return np.asarray(_is_inside(room, behind).all(axis=1))


def _cores(room: Mesh, notches: _Notches, radius: float) -> Floats:
    """Segments, or in 3D triangles, from each relief's axis to where it leaves each flank."""
    steps = radius * _RUN_OUT / _PROBES * np.arange(1, _PROBES + 1)
    depths = notches.depths(radius)[:, None, None]
    on_flanks = notches.middles[:, None, None] + steps[:, None] * notches.ways[:, :, None]
    across = notches.normals[:, :, None]
    is_flank = _is_inside(room, on_flanks - depths[..., None] * across)
    for height in (radius / 4, radius, 1.5 * radius):
        is_flank &= ~_is_inside(room, on_flanks + height * across)
    # The relief's round end needs room as well.
    runs = np.maximum(0, steps[0] * is_flank.cumprod(axis=2).sum(axis=2) - radius)[..., None]
    starts = notches.ends + notches.offsets(radius)[:, None]
    moves = runs * notches.ways + depths * notches.normals
    first, second = (np.repeat(starts[:, [end]], 2, axis=1) for end in (0, 1))
    if room.dimension == 2:
        return np.stack([first, first + moves], axis=2).reshape(-1, 2, 2)
    halves = [(first, second, first + moves), (second, second + moves, first + moves)]
    return np.vstack([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in halves])


def _is_inside(room: Mesh, points: Floats) -> Mask:
    flat = as_floats(points.reshape(-1, room.dimension))
    return located(room, flat)[1].reshape(points.shape[:-1])
