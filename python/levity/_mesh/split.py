"""Splitting edges, so that a mesh conforms to a surface that crosses them."""

from dataclasses import replace

import numpy as np

from levity._mesh.simplex import TaggedMesh
from levity._mesh.topology import corner_pairs, find_rows, unique_edges
from levity._system.arrays import Floats, Indices, as_indices


def crossing_edges(cells: Indices, values: Floats) -> Indices:
    """The edges from a positive vertex to a negative one."""
    at_corners = values[cells]
    edges = unique_edges(cells[(at_corners.max(axis=1) > 0) & (at_corners.min(axis=1) < 0)])
    return as_indices(edges[np.sign(values[edges]).prod(axis=1) < 0])


def along(points: Floats, edges: Indices, shares: Floats) -> Floats:
    start = points[edges[:, 0]]
    return start + shares[:, None] * (points[edges[:, 1]] - start)


def split_edges(mesh: TaggedMesh, edges: Indices, shares: Floats) -> TaggedMesh:
    """Puts a vertex on each edge, that share of the way along it. They follow the old ones."""
    if not len(edges):
        return mesh
    cells, cell_parents = _split(mesh.cells, edges, len(mesh.points))
    facets, facet_parents = _split(mesh.facets, edges, len(mesh.points))
    return replace(
        mesh,
        points=np.concatenate([mesh.points, along(mesh.points, edges, shares)]),
        cells=cells,
        cell_refs=mesh.cell_refs[cell_parents],
        facets=facets,
        facet_refs=mesh.facet_refs[facet_parents],
    )


def _split(simplices: Indices, edges: Indices, first_new: int) -> tuple[Indices, Indices]:
    """Every simplex splits its edges in the list's order, so neighbours split a face alike."""
    pairs = corner_pairs(simplices.shape[1])
    is_end = np.zeros(first_new + len(edges), bool)
    is_end[edges] = True
    parents = as_indices(np.arange(len(simplices)))
    done = [(simplices[:0], parents[:0])]
    while len(simplices):
        near = np.flatnonzero(sum(is_end[corner] for corner in simplices.T) >= 2)
        own = simplices[near][:, pairs]
        number = np.full(own.shape[:2], -1)
        possible = is_end[own].all(axis=2)
        number[possible] = find_rows(own[possible], edges)
        number[number < 0] = len(edges)
        side, first = np.zeros(len(simplices), int), np.full(len(simplices), len(edges))
        side[near], first[near] = number.argmin(axis=1), number.min(axis=1)
        whole = first == len(edges)
        done.append((simplices[whole], parents[whole]))
        halves = [simplices[~whole], simplices[~whole]]
        for end, half in enumerate(halves):
            half[np.arange(len(half)), pairs[side[~whole], end]] = first_new + first[~whole]
        simplices, parents = np.concatenate(halves), np.tile(parents[~whole], 2)
    return np.concatenate([s for s, _ in done]), np.concatenate([p for _, p in done])
