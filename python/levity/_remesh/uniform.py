"""Remeshing to one size everywhere."""

from dataclasses import replace

import numpy as np

from levity._mesh.simplex import TaggedMesh, regular_size
from levity._remesh.mmg import Options, boundary_hausdorff, remesh

# Mmg's cells for each regular one that the size would give.
_DELIVERED = {2: 1.0, 3: 1.45}


def remesh_uniformly(mesh: TaggedMesh, cells: float, **changes: float) -> TaggedMesh:
    """About that many cells, or more where curved boundaries need them."""
    size = regular_size(mesh.volumes.sum(), cells / _DELIVERED[mesh.dimension], mesh.dimension)
    options = Options(cells, size / 10, size, boundary_hausdorff(mesh, size), gradation=2)
    return remesh(mesh, np.full(len(mesh.points), size), replace(options, **changes))
