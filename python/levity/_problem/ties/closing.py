"""Laying the slave surface on the master: closing gaps, and joining outlines that nearly meet."""

from dataclasses import dataclass, replace

import numpy as np

from levity._mesh.simplex import TaggedMesh, touching, vertex_mask
from levity._mesh.split import along, split_edges
from levity._mesh.topology import corner_pairs, find_rows, row_labels
from levity._problem.ties.contact import SAG_MARGIN, Contact
from levity._problem.ties.quality import signed_volumes
from levity._problem.ties.surface import dots, least_of_each, nearest, shares_along, sideways, spans
from levity._remesh.fitting import carried
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, lengths

# Shares of the facets' width.
_SLIDE = 0.02  # A narrower ledge between two outlines is closed.
_MOST_SLIDE = 0.3  # between curved outlines, whose chords part by their sags
_LEAST_VOLUME = 0.3  # of a cell's, below which its other corners give way
_CARRYING_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class _Nearby:
    """Rows of a slave's vertex and a simplex of the master that it may be put on."""

    vertices: Indices
    simplices: Indices
    normals: Floats
    reach: Floats  # along the normal
    widths: Floats

    @classmethod
    def of(cls, contact: Contact, parts: Indices, among: Indices | None = None) -> "_Nearby":
        """`parts` picks the simplices from the corners of facets; `among` lists those wanted."""
        own, other = contact.pairs
        simplices = contact.master.facets[:, parts]
        wanted = np.ones(simplices.shape[:2], bool)
        if among is not None:
            listed = find_rows(simplices.reshape(-1, parts.shape[1]), among) >= 0
            wanted = listed.reshape(wanted.shape)
        pair, part = np.nonzero(wanted[other])
        vertices = contact.slave.facets[own[pair]]
        pair, part = pair.repeat(vertices.shape[1]), part.repeat(vertices.shape[1])
        own, other = own[pair], other[pair]
        return cls(
            vertices.ravel(),
            simplices[other, part],
            contact.master.normals[other],
            contact.reach(own, other),
            contact.widths(own, other),
        )

    def allow(self, offsets: Floats, slides: Floats) -> Mask:
        near = abs(dots(offsets, self.normals)) <= self.reach
        return near & (sideways(offsets, self.normals) <= slides)


def closed(mesh: TaggedMesh, contact: Contact) -> tuple[TaggedMesh, Floats]:
    """Edges of the slave's outline may be split. Also returns where each point came from."""
    points, placed = _placed(contact)
    if mesh.dimension == 3:
        mesh, points = _with_bends(mesh, points, *_bends(contact, points))
    pinned = np.pad(placed, (0, len(points) - len(placed)), constant_values=True)
    pinned[contact.master.facets] = True
    return replace(mesh, points=_with_room(mesh, points, pinned)), mesh.points


def _placed(contact: Contact) -> tuple[Floats, Mask]:
    """Each vertex goes to the most special part of the master that it is near."""
    slave, master = contact.slave, contact.master
    given, dimension = slave.points, slave.points.shape[1]
    points, placed = given.copy(), np.zeros(len(given), bool)
    movable = np.isin(np.arange(len(given)), master.facets, invert=True)

    def put(near: _Nearby, feet: Floats, allowed: Mask) -> None:
        rows = np.flatnonzero(allowed & movable[near.vertices])
        vertices = near.vertices[rows]
        best = least_of_each(vertices, lengths(feet[rows] - given[vertices]))
        points[vertices[best]], placed[vertices[best]] = feet[rows[best]], True

    near = _Nearby.of(contact, as_indices([range(dimension)]))
    vertices, groups = np.unique(near.vertices, return_inverse=True)
    found, feet = nearest(given[vertices], given[near.simplices], as_indices(groups))
    offsets = feet[groups] - given[near.vertices]
    # Onto a facet. Over a convex bend the nearest point lies aside, by less than the gap.
    slides = abs(dots(offsets, near.normals)) / 2 + 1e-3 * near.widths
    is_nearest = (near.simplices == near.simplices[found[groups]]).all(axis=1)
    put(near, feet[groups], is_nearest & near.allow(offsets, slides))

    # Onto the outline.
    ends = corner_pairs(3) if dimension == 3 else as_indices([[0, 0], [1, 1]])
    near = _Nearby.of(contact, ends, master.outline)
    feet = along(given, near.simplices, _shares(given, near).clip(0, 1))
    put(near, feet, near.allow(feet - given[near.vertices], _slides(contact, near)))

    # Onto a vertex, unless that would dent the slave's outline.
    on_outline = np.isin(np.arange(len(given)), slave.outline)
    tips = as_indices(np.arange(dimension)[:, None])
    near = _Nearby.of(contact, tips)
    feet, targets = given[near.simplices[:, 0]], near.simplices[:, 0]
    keeps_shape = ~on_outline[near.vertices] | np.isin(targets, master.corners)
    keeps_shape |= np.isin(targets, master.outline) & ~np.isin(near.vertices, slave.corners)
    beside = lengths(feet - points[near.vertices]) <= _SLIDE * near.widths
    put(near, feet, keeps_shape & beside & placed[near.vertices])

    # Corner onto corner.
    near = _Nearby.of(contact, tips, master.corners[:, None])
    feet = given[near.simplices[:, 0]]
    meets = near.allow(feet - given[near.vertices], _slides(contact, near))
    put(near, feet, meets & np.isin(near.vertices, slave.corners))
    return points, placed


def _bends(contact: Contact, points: Floats) -> tuple[Indices, Floats, Floats]:
    """Where the slave's outline must bend to take in a vertex of the master's, edge by edge."""
    reverse = contact.reversed()
    near = _Nearby.of(reverse, corner_pairs(3), contact.slave.outline)
    near = replace(near, simplices=np.sort(near.simplices, axis=1))
    shares = _shares(points, near)
    offsets = along(points, near.simplices, shares) - points[near.vertices]
    from_ends = np.minimum(shares, 1 - shares) * spans(points, near.simplices)
    wanted = near.allow(offsets, _slides(reverse, near)) & (from_ends > _SLIDE / 2 * near.widths)
    wanted &= np.isin(near.vertices, contact.master.outline)
    rows = np.flatnonzero(wanted)
    rows = rows[least_of_each(near.vertices[rows], lengths(offsets[rows]))]
    rows = rows[np.argsort(shares[rows], kind="stable")]
    slave_vertices = np.unique(contact.slave.facets)
    if len(rows):  # A vertex that the slave has reached already needs no second one.
        targets = points[near.vertices[rows]]
        feet = nearest(targets, points[slave_vertices[:, None].repeat(2, axis=1)])[1]
        rows = rows[lengths(feet - targets) > _SLIDE / 2 * near.widths[rows]]
    return near.simplices[rows], shares[rows], points[near.vertices[rows]]


def _with_bends(
    mesh: TaggedMesh, points: Floats, edges: Indices, shares: Floats, targets: Floats
) -> tuple[TaggedMesh, Floats]:
    """Splits the edges, by ascending shares, and adds the new vertices' targets to the points."""
    while len(edges):
        first = np.unique(row_labels(edges), return_index=True)[1]
        new = len(mesh.points) + np.arange(len(first))
        mesh = split_edges(mesh, edges[first], shares[first])
        points = np.concatenate([points, targets[first]])
        # An edge's later bends lie on the second of its two parts.
        split = find_rows(edges, edges[first])
        later = np.isin(np.arange(len(edges)), first, invert=True)
        done = shares[first][split]
        edges = as_indices(np.column_stack([new[split], edges[:, 1]])[later])
        shares, targets = ((shares - done) / (1 - done))[later], targets[later]
    return mesh, points


def _shares(points: Floats, near: _Nearby) -> Floats:
    return shares_along(points[near.vertices], points[near.simplices])


def _slides(contact: Contact, near: _Nearby) -> Floats:
    """How far a vertex may move sideways, to get onto the other side's outline."""
    sags = contact.master.outline_sags[near.simplices].max(axis=1)
    sags = SAG_MARGIN * sags * np.isin(near.vertices, contact.slave.outline)
    return as_floats(np.minimum(_SLIDE * near.widths + sags, _MOST_SLIDE * near.widths))


def _with_room(mesh: TaggedMesh, points: Floats, pinned: Mask) -> Floats:
    """Where the moves would crush a cell, its other corners are carried along."""
    moves = wanted = points - mesh.points
    for _ in range(_CARRYING_ROUNDS):
        cells = mesh.cells[touching(mesh, lengths(moves) > 0)]
        before, after = (signed_volumes(at[cells]) for at in (mesh.points, mesh.points + moves))
        crushed = cells[after < _LEAST_VOLUME * before]
        if not (vertex_mask(mesh, crushed) & ~pinned).any():
            break
        moves = np.where(pinned[:, None], wanted, carried(moves, crushed))
    return as_floats(np.where(pinned[:, None], points, mesh.points + moves))
