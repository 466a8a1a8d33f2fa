"""Cavities: void that is sealed, or whose way out is too narrow for powder or a core."""

import math

import numpy as np

from levity._mesh.simplex import area_vectors
from levity._mesh.topology import vertex_pieces
from levity._part.surface import Surface
from levity._part.verdicts.lattice import Lattice
from levity._part.verdicts.room import Room, on_walls, outer_points
from levity._part.verdicts.verdict import FORCED, VIOLATING, Faults, Measure, Verdict, faults_of
from levity._part.verdicts.voxels import capped_lattice, filled, grown, squared_distances
from levity._system.arrays import Floats, as_floats, lengths

_ROOMS_OWN = 0.9  # A cavity is forced if this share of it is the room's own.
_VOXELS_ACROSS = 10  # the ball
_MOST_VOXELS = 12_000_000
# In voxels. Without it, the staircase would pinch bits off the tip of every narrowing gap.
_CLEARANCE_TO_FIT = 0.5


def cavity_verdict(vent: float, part: Surface, room: Room | None) -> Verdict:
    pitch, margin = vent / _VOXELS_ACROSS, _VOXELS_ACROSS // 2 + 2  # The ball can go all round.
    lattice, note = capped_lattice(outer_points(part, room), np.eye(3), pitch, _MOST_VOXELS, margin)
    arms = part.points[part.facets[:, 0]] - part.points[0]
    cones = (arms * area_vectors(part.points, part.facets)).sum(axis=1) / 3
    enclosed, enclosed_faults = _enclosed(part, cones, room)
    trapped, trapped_faults = _trapped(vent, lattice, part, float(cones.sum()), room)
    faults = np.maximum(enclosed_faults, trapped_faults)
    return Verdict("cavities", (enclosed, trapped), part, faults, note)


def _enclosed(part: Surface, cones: Floats, room: Room | None) -> tuple[Measure, Faults]:
    """A cavity's shell has a negative volume. `cones` are the facets' terms of the volume."""
    shells = vertex_pieces(len(part.points), part.facets)[part.facets[:, 0]]
    volumes = as_floats(np.bincount(shells, cones))
    hollow = volumes < 0
    areas = lengths(area_vectors(part.points, part.facets))
    on_room = np.bincount(shells, areas * on_walls(part, hollow[shells], room))
    faults = faults_of(hollow, on_room >= _ROOMS_OWN * np.bincount(shells, areas))
    return Measure.of("enclosed void", faults, abs(volumes), cones.sum(), 0.0), faults[shells]


def _trapped(
    vent: float, lattice: Lattice, part: Surface, volume: float, room: Room | None
) -> tuple[Measure, Faults]:
    from scipy import ndimage

    radius = vent / 2 / lattice.pitch
    fitting_radius = radius + _CLEARANCE_TO_FIT
    on_facets = lattice.nearest_nodes(part.points[part.facets].mean(axis=1))
    solid = filled(lattice, part)
    # A skin that is thinner than a voxel stops the ball too.
    solid[on_facets] |= ~grown(solid, 1.5)[on_facets]
    clearances = squared_distances(solid, fitting_radius)
    pockets, count = ndimage.label(clearances > math.floor(radius**2), np.ones((3, 3, 3)))
    centres = (clearances > math.floor(fitting_radius**2)) & (pockets != pockets[0, 0, 0])

    shares, faults = {FORCED: 0.0, VIOLATING: 0.0}, np.zeros(len(part.facets), np.uint8)
    if centres.any():
        numbers = pockets[centres]
        beyond_room = ~filled(lattice, room.surface)[centres] if room else np.zeros(len(numbers))
        sizes = np.bincount(numbers, minlength=count + 1)
        forced = np.bincount(numbers, beyond_room, count + 1) >= _ROOMS_OWN * sizes
        pocket_faults = faults_of(sizes > 0, forced)[pockets]
        for fault in shares:
            distances = squared_distances(pocket_faults == fault, radius + 2)
            swept = (distances <= math.floor(radius**2)).sum()
            shares[fault] = float(swept * lattice.pitch**3 / volume)
            faults[distances[on_facets] <= (radius + 2) ** 2] = fault
    return Measure("trapped void", shares[VIOLATING], shares[FORCED], 0.0), faults
