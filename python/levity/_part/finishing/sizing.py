"""The lengths that a skin's edges should have."""

import numpy as np

from levity._mesh.reference import ReferenceBoundary
from levity._mesh.simplex import CUT_SURFACE, UNIT_CELL, TaggedMesh, edge_lengths, facet_areas
from levity._part.finishing.skin import Skin
from levity._part.finishing.tuning import TUNING
from levity._part.true_faces import allowed_sags
from levity._problem.shapes import Distance
from levity._system.arrays import Floats, Indices, Mask, as_floats, inner, lengths, unit

_LONGEST = 4 / 3  # in sizes: the core splits any longer edge
_TELLING = 0.25  # of the sag allowed: a smaller one says little about the bend

Limits = tuple[Indices, Floats]  # some edges, and how long each may be


def cell_length(raw: TaggedMesh) -> float:
    """That of the free surface's facets, where it has most of its area."""

    def sides(areas: Floats) -> Floats:
        return areas if raw.dimension == 2 else as_floats(np.sqrt(areas / UNIT_CELL[2]))

    areas = facet_areas(raw.points, raw.facets)
    free = areas[raw.facet_refs == CUT_SURFACE]
    least = sides(areas.sum(keepdims=True) / TUNING[raw.dimension].most_facets)
    return max(inner(sides(free), free) / float(free.sum()), float(least[0]))


def limited(skin: Skin, limits: list[Limits], least: float) -> Floats:
    sizes = skin.sizes.copy()
    for edges, longest in limits:
        np.minimum.at(sizes, edges.ravel(), longest.repeat(2) / _LONGEST)
    return as_floats(np.maximum(sizes, least))


def by_faces(skin: Skin, reference: ReferenceBoundary) -> Limits:
    """So that no edge sags far from the design space's curved faces and borders."""
    points, edges = skin.mesh.points, skin.face_edges
    on_faces = edges.vertex_targets(points, reference)
    sags = lengths(edges.sags(on_faces, reference))
    allowed = allowed_sags(reference, edges, on_faces, sags / _TELLING)
    return _by_sags(points, edges.ends, sags / allowed)


def by_target(skin: Skin, target: Distance, spacing: float) -> Limits:
    points, edges = skin.mesh.points, skin.free_edges
    sags = abs(target(points[edges].mean(axis=1)) - target(points)[edges].mean(axis=1))
    return _by_sags(points, edges, sags / (TUNING[skin.mesh.dimension].target_sag * spacing))


def by_bends(skin: Skin, by_kept: Mask) -> Limits:
    """So that the free surface shows no creases but those between pins."""
    tuning = TUNING[skin.mesh.dimension]
    edges = skin.free_edges[~skin.pins[skin.free_edges].any(axis=1)]
    shares = edge_lengths(unit(skin.free_area_vectors), edges)
    shares /= np.where(by_kept[edges].any(axis=1), tuning.most_bare_turn, tuning.most_turn)
    bent = shares > 1 / _LONGEST
    return edges[bent], edge_lengths(skin.mesh.points, edges[bent]) / shares[bent]


def _by_sags(points: Floats, edges: Indices, shares: Floats) -> Limits:
    """`shares` holds each edge's sag over the one allowed, which grows as its length squared."""
    telling = shares > _TELLING
    return edges[telling], edge_lengths(points, edges[telling]) / np.sqrt(shares[telling])
