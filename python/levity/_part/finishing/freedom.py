"""The ways in which a skin's vertices may move, and the vertices that may not."""

import math

import numpy as np

from levity._mesh.features import SHARP_DEGREES
from levity._mesh.reference import ReferenceBoundary
from levity._mesh.simplex import (
    CUT_SURFACE,
    TaggedMesh,
    edge_lengths,
    joint_cosines,
    unit_normals,
    vertex_mask,
)
from levity._mesh.topology import facet_joints
from levity._part.finishing.skin import Skin
from levity._part.finishing.tuning import TUNING
from levity._part.finishing.vectors import dots
from levity._system.arrays import Floats, Indices, Mask, as_floats, lengths, unit

_EVENING = 0.7  # of the way to a vertex's neighbours, which move too


def true_faces(domain: TaggedMesh) -> ReferenceBoundary:
    """A polyhedron has none of its own, but a rim must not slide past the end of its face."""
    return domain.reference or ReferenceBoundary.of(domain.points, domain.facets, domain.facet_refs)


def corners_of_faces(skin: Skin) -> Mask:
    """The vertices at which the design space bends sharply, and no change of ref says so."""
    mesh = skin.mesh
    pairs, joints = facet_joints(mesh.facets)
    first, second = mesh.facet_refs[pairs].T
    sharp = joint_cosines(mesh.points, mesh.facets, pairs) < math.cos(math.radians(SHARP_DEGREES))
    on_ridges = vertex_mask(mesh, joints[sharp & (first == second) & (first != CUT_SURFACE)])
    bends = lengths(_pulls(skin, skin.borders, 1 / edge_lengths(mesh.points, skin.borders)))
    most_bend = 2 * math.sin(math.radians(TUNING[mesh.dimension].corner_degrees) / 2)
    return np.asarray(on_ridges | ((skin.degrees(skin.borders) == 2) & (bends > most_bend)))


def shaping_directions(skin: Skin) -> Floats:
    """The unit vector along which each vertex adds material, or zero if it cannot.

    That is the normal on the free surface, across the rim within a face, and along a border.
    """
    counts = np.where(skin.is_free & ~skin.pins, skin.face_counts, -1)
    on_rim = (counts == 1) & (skin.degrees(skin.rims) <= 2)
    ends_border = (counts == 2) & (skin.degrees(skin.borders) == 1)
    directions = np.zeros(skin.mesh.points.shape)
    directions[counts == 0] = skin.free_area_vectors[counts == 0]
    directions[on_rim] = _growth_of_faces(skin, on_rim)[on_rim]
    directions[ends_border] = -_pulls(skin, skin.borders, np.ones(len(skin.borders)))[ends_border]
    return unit(directions)


def _growth_of_faces(skin: Skin, wanted: Mask) -> Floats:
    """At the wanted vertices, the gradient of the area of the design space's faces."""
    mesh = skin.mesh
    facets = mesh.facets[(mesh.facet_refs != CUT_SURFACE) & wanted[mesh.facets].any(axis=1)]
    if mesh.dimension == 2:
        return -_pulls(skin, facets, np.ones(len(facets)))
    corners = mesh.points[facets]
    opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
    gradients = as_floats(np.cross(unit_normals(mesh.points, facets)[:, None], opposite))
    return skin.gathered(facets.reshape(-1, 1), gradients.reshape(-1, 3))


def evening_moves(skin: Skin) -> Floats:
    """Towards the middle of each vertex's neighbours, within its surface or along its line."""
    normals = unit(skin.area_vectors)
    moves = _towards_neighbours(skin, skin.edges)
    moves -= normals * dots(normals, moves)[:, None]
    moves[skin.face_counts + skin.is_free > 1] = 0

    lines = np.vstack([skin.rims, skin.borders])
    on_line = skin.degrees(lines) == 2
    tangents = _tangents(skin, lines, on_line)
    moves[on_line] = tangents * dots(tangents, _towards_neighbours(skin, lines)[on_line])[:, None]
    moves[skin.pins] = 0
    return moves


def _towards_neighbours(skin: Skin, edges: Indices) -> Floats:
    weights = 1 / skin.sizes[edges].sum(axis=1)
    totals = skin.gathered(edges, weights[:, None])
    return as_floats(_EVENING * _pulls(skin, edges, weights) / np.where(totals > 0, totals, 1))


def _tangents(skin: Skin, lines: Indices, wanted: Mask) -> Floats:
    """At vertices that have two of these edges."""
    ends = np.vstack([lines, lines[:, ::-1]])
    ends = ends[wanted[ends[:, 0]]]
    neighbours = skin.mesh.points[ends[np.argsort(ends[:, 0], kind="stable"), 1]]
    return unit(neighbours[1::2] - neighbours[::2])


def _pulls(skin: Skin, edges: Indices, weights: Floats) -> Floats:
    """At each vertex, the weighted sum of the ways along its edges."""
    ways = weights[:, None] * (skin.mesh.points[edges[:, 1]] - skin.mesh.points[edges[:, 0]])
    return skin.gathered(edges[:, :1], ways) - skin.gathered(edges[:, 1:], ways)
