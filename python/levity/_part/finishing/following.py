"""Moving a mesh of the raw part onto the finished surface, so that its figures are that part's."""

import numpy as np

from levity._mesh.simplex import TaggedMesh, edges_of, vertex_mask
from levity._part.finishing.fairing import volumes_beyond
from levity._part.finishing.freedom import corners_of_faces, true_faces
from levity._part.finishing.nearest import nearest_facets, normals_of
from levity._part.finishing.sizing import cell_length
from levity._part.finishing.skin import Skin
from levity._part.finishing.vectors import dots
from levity._problem.problem import Problem
from levity._remesh.fitting import moved_towards
from levity._system.arrays import Floats, Mask, lengths, unit

_REACH = 2  # in facets: a rim from farther away is not this one, whose speck of a face is gone
_PASSING_SWEEPS, _CHORD_ROUNDS = 30, 2


def following(
    problem: Problem, domain: TaggedMesh, mesh: TaggedMesh, finished: TaggedMesh
) -> TaggedMesh:
    """No cell is crushed for it, so a few vertices fall short."""
    skin, goal = Skin.plain(mesh), Skin.plain(finished)
    if not len(skin.free_facets) or not len(goal.free_facets):
        return mesh
    fixed = _fixed(problem, skin)
    movable = skin.is_free & ~fixed
    is_inner, on_rim = movable & (skin.face_counts == 0), movable & (skin.face_counts > 0)
    surface = finished.points[goal.free_facets]

    moves = np.zeros(mesh.points.shape)
    found, ways = nearest_facets(surface, mesh.points[is_inner])
    faces_alike = dots(normals_of(surface[found]), skin.free_area_vectors[is_inner]) > 0
    moves[is_inner] = -ways * faces_alike[:, None]
    if len(rims := _rims(goal)):
        moves[on_rim] = -nearest_facets(rims, mesh.points[on_rim])[1]
    moves[lengths(moves) > _REACH * cell_length(finished)] = 0
    moves = _passed_on(mesh, moves, given=skin.is_free | fixed)
    on_faces = skin.face_edges.vertex_targets(mesh.points + moves, true_faces(domain))
    skin = skin.moved_towards(np.where(fixed[:, None], mesh.points, on_faces))

    # The mesh is coarser than the surface, and chords would thin every strut.
    for _ in range(_CHORD_ROUNDS):
        areas = lengths(skin.free_area_vectors)  # zero at the tip of a crack
        depths = volumes_beyond(skin, surface) / np.where(is_inner & (areas > 0), areas, np.inf)
        skin = skin.moved_towards(skin.mesh.points - depths[:, None] * unit(skin.free_area_vectors))
    return moved_towards(mesh, skin.mesh.points)[0]


def _passed_on(mesh: TaggedMesh, moves: Floats, given: Mask) -> Floats:
    """The other vertices give way to the given moves, which may be longer than a cell."""
    from scipy.sparse import csr_array  # It is slow to import.

    edges = edges_of(mesh)
    places = edges.ravel(), edges[:, ::-1].ravel()
    neighbours = csr_array((np.ones(edges.size), places), (len(moves), len(moves)))
    counts = np.diff(neighbours.indptr)[:, None]
    for _ in range(_PASSING_SWEEPS):
        moves = np.where(given[:, None], moves, neighbours @ moves / counts)
    return moves


def _fixed(problem: Problem, skin: Skin) -> Mask:
    """Loads, corners, and where an insert or a region of supported cells comes to the surface."""
    mesh = skin.mesh
    kinds = sum(
        vertex_mask(mesh, mesh.cells[mesh.cell_refs == ref]) for ref in np.unique(mesh.cell_refs)
    )
    fixed = corners_of_faces(skin) | (skin.face_counts >= mesh.dimension) | (kinds > 1)
    fixed[mesh.anchors[mesh.anchors >= 0]] = True
    return np.asarray(fixed | problem.loaded_vertices(mesh))


def _rims(skin: Skin) -> Floats:
    """Their segments' ends. In 2D a rim is a point."""
    points = skin.mesh.points
    if skin.mesh.dimension == 3:
        return points[skin.rims]
    return points[skin.is_free & (skin.face_counts > 0), None].repeat(2, axis=1)
