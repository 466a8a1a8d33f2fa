"""The zones round supports and loads, which a stress limit leaves out."""

from itertools import combinations

import numpy as np

from levity._mesh.nearest import distances_to
from levity._mesh.simplex import TaggedMesh
from levity._problem.problem import Problem
from levity._system.arrays import Floats, as_indices

ZONE_RADII = 5  # So near a support or a load, the stress is that of its idealization.


def patch_distances(problem: Problem, mesh: TaggedMesh, points: Floats, reach: float) -> Floats:
    """To the nearest support, load or mass. Beyond `reach` they may be infinite."""
    dimension, simplices = mesh.dimension, []
    for patch in problem.acting_patches:
        sides = patch.cells(mesh)[:, list(combinations(range(dimension + 1), dimension))]
        lone = patch.vertices(mesh) if patch.anchors else as_indices([])
        simplices += [patch.facets(mesh), sides.reshape(-1, dimension)]
        simplices.append(lone[:, None].repeat(dimension, axis=1))
    return distances_to(mesh.points[np.vstack(simplices)], points, reach)
