"""The Laplacian of a surface or a line, and the systems that it leads to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from levity._mesh.simplex import edge_lengths, facet_areas
from levity._part.finishing.skin import Skin
from levity._part.finishing.vectors import dots
from levity._system.arrays import Floats, Indices, as_floats, inner

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Bounds that keep the few slivers from spoiling the systems' condition.
_COTANGENTS = (0.05, 4.0)
_LEAST_LENGTH = 0.3  # of the size

_TOLERANCE, _MOST_ITERATIONS = 1e-3, 200


class Bending(NamedTuple):
    """The energy |bends + slopes × steps|², after a step of each vertex along its direction."""

    bends: Floats
    slopes: "csr_array"


@dataclass(frozen=True, eq=False)
class Laplacian:
    matrix: "csr_array"
    masses: Floats  # each vertex's area or length

    @classmethod
    def of(cls, skin: Skin, simplices: Indices) -> "Laplacian":
        from scipy.sparse import csr_array  # It is slow to import.

        points, corners = skin.mesh.points, simplices.shape[1]
        least = _LEAST_LENGTH * skin.sizes[simplices].mean(axis=1)
        if corners == 2:
            measures = np.maximum(edge_lengths(points, simplices), least)
            (starts, ends), weights = simplices.T, 1 / measures
        else:
            measures = np.maximum(facet_areas(points, simplices), least**2)
            apexes, starts, ends = (np.roll(simplices, -k, axis=1).ravel() for k in range(3))
            products = dots(points[starts] - points[apexes], points[ends] - points[apexes])
            weights = np.clip(products / (2 * measures.repeat(3)), *_COTANGENTS) / 2
        places = np.r_[starts, ends, starts, ends], np.r_[starts, ends, ends, starts]
        entries = np.r_[weights, weights, -weights, -weights]
        masses = skin.gathered(simplices, measures[:, None] / corners)[:, 0]
        return cls(csr_array((entries, places), (len(points), len(points))), masses)

    def __call__(self, values: Floats) -> Floats:
        return as_floats(self.matrix @ values)

    def bending(
        self, points: Floats, directions: Floats, normals: Floats, weights: Floats
    ) -> Bending:
        """The weighted integral of the squared Laplacian of the points, along the normals."""
        scaled = (
            normals * np.sqrt(weights / np.where(self.masses > 0, self.masses, np.inf))[:, None]
        )
        slopes = self.matrix.copy()
        slopes.data *= dots(
            scaled.repeat(np.diff(slopes.indptr), axis=0), directions[slopes.indices]
        )
        return Bending(dots(scaled, self(points)), slopes)


def solve(apply: Callable[[Floats], Floats], right_side: Floats, diagonal: Floats) -> Floats:
    """By conjugate gradients. SciPy's own would use BLAS, whose threads change the bits."""
    solution, residual = np.zeros(len(right_side)), right_side.copy()
    direction = residual / diagonal
    first = squared = inner(residual, direction)
    for _ in range(_MOST_ITERATIONS):
        if squared <= _TOLERANCE**2 * first:
            break
        image = apply(direction)
        step = squared / inner(direction, image)
        solution += step * direction
        residual -= step * image
        previous, squared = squared, inner(residual, residual / diagonal)
        direction = residual / diagonal + squared / previous * direction
    return solution
