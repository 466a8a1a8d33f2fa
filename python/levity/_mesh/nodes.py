"""The nodes of linear and of quadratic elements."""

from dataclasses import dataclass

import numpy as np

from levity import _core
from levity._arrays import Floats, Indices, as_floats, as_indices
from levity._mesh.simplex import Mesh, compiled
from levity._mesh.topology import corner_pairs, find_rows


@dataclass(frozen=True, eq=False)
class Nodes:
    points: Floats
    cells: Indices
    ends: Indices | None = None  # if quadratic, the two vertices that each node lies between

    @classmethod
    def linear(cls, mesh: Mesh) -> "Nodes":
        return cls(mesh.points, mesh.cells)

    @classmethod
    def quadratic(cls, mesh: Mesh) -> "Nodes":
        ends, cells = _core.quadratic_nodes(compiled(mesh))
        return cls(mesh.points[ends].mean(axis=1), cells, ends)

    def of_vertices(self, vertices: Indices) -> Indices:
        if self.ends is None:
            return vertices
        return as_indices(np.flatnonzero(self.ends[:, 0] == self.ends[:, 1])[vertices])

    def of_facets(self, facets: Indices) -> Indices:
        """Corners first, then midside nodes."""
        if self.ends is None:
            return facets
        pairs = corner_pairs(facets.shape[1])
        middles = find_rows(facets[:, pairs].reshape(-1, 2), self.ends)
        return np.hstack([self.of_vertices(facets), middles.reshape(-1, len(pairs))])

    def facet_integrals(self) -> Floats:
        """∫ N_a λ_b over a facet of unit area, for its nodes a and its corners b."""
        corners = self.points.shape[1]
        if self.ends is None:
            return facet_mass(corners)
        if corners == 2:
            return as_floats([[1, 0], [0, 1], [2, 2]]) / 6
        return np.vstack([3 * np.eye(3) - 1, 4 + 4 * np.eye(3)[corner_pairs(3)].sum(axis=1)]) / 60


def facet_mass(corners: int) -> Floats:
    """∫ λ_a λ_b over a facet of unit area."""
    return (1 + np.eye(corners)) / (corners * (corners + 1))
