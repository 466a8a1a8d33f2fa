"""The boundary of a mesh, mirrored to the whole structure."""

from dataclasses import dataclass

import numpy as np

from levity._mesh.simplex import TaggedMesh, vertex_mask
from levity._mesh.topology import vertex_pieces
from levity._problem.problem import Problem
from levity._system.arrays import Floats, Indices, as_indices


@dataclass(frozen=True, eq=False)
class Surface:
    """Oriented segments or triangles."""

    points: Floats
    facets: Indices
    refs: Indices
    sources: Indices  # the mesh's vertex that each point is, or is an image of


def whole_boundary(problem: Problem, mesh: TaggedMesh) -> Surface:
    outer = ~np.isin(mesh.facet_refs, [r for m in problem.mirrors for r in m.patch.facet_refs])
    return mirrored(problem, mesh, mesh.facets[outer], mesh.facet_refs[outer])


def mirrored(problem: Problem, mesh: TaggedMesh, simplices: Indices, refs: Indices) -> Surface:
    """The two sides of a mirror share the vertices on it."""
    points, sources = mesh.points.copy(), np.arange(len(mesh.points))
    for mirror in problem.mirrors:
        shared = vertex_mask(mesh, mirror.patch.vertices(mesh))[sources]
        points[shared, mirror.axis] = mirror.at
        images = points.copy()
        images[:, mirror.axis] = 2 * mirror.at - points[:, mirror.axis]
        image_of = np.arange(len(points)) + np.where(shared, 0, len(points))
        simplices = as_indices(np.concatenate([simplices, image_of[simplices[:, ::-1]]]))
        points, sources, refs = np.vstack([points, images]), np.tile(sources, 2), np.tile(refs, 2)
    used, numbers = np.unique(simplices, return_inverse=True)
    facets = as_indices(numbers.reshape(simplices.shape))
    return Surface(points[used], facets, refs, as_indices(sources[used]))


def count_pieces(problem: Problem, mesh: TaggedMesh) -> int:
    """Of the whole structure. It goes by the cells, since a pinhole's rim may be inside out."""
    labels = vertex_pieces(len(mesh.points), mesh.cells)
    pieces = np.unique(labels[mesh.cells[:, 0]])
    copies = np.ones(len(pieces), int)
    for mirror in problem.mirrors:
        copies[~np.isin(pieces, labels[mirror.patch.vertices(mesh)])] *= 2
    return int(copies.sum())


def outlines(surface: Surface) -> list[Floats]:
    """The closed loops of a 2D boundary: outer ones anticlockwise, holes clockwise."""
    following: dict[int, list[int]] = {}
    for start, end in surface.facets.tolist():
        following.setdefault(start, []).append(end)
    loops = []
    for first, ends in following.items():
        while ends:
            loop = [first]
            while (vertex := following[loop[-1]].pop()) != first:
                loop.append(vertex)
            loops.append(surface.points[loop])
    return loops
