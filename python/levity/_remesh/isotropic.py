"""Remeshing to cells that are not stretched."""

from dataclasses import replace
from typing import Any

from levity._mesh.simplex import TaggedMesh, regular_size
from levity._remesh.calls import Options
from levity._remesh.mmg import boundary_hausdorff, remesh
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats


def size_for(mesh: TaggedMesh, cells: float) -> float:
    """The length that gives about that many cells, or more where curved boundaries need them."""
    regular_cells = cells / TUNING[mesh.dimension].isotropic_yield
    return regular_size(mesh.volumes.sum(), regular_cells, mesh.dimension)


def remesh_isotropically(
    mesh: TaggedMesh, sizes: Floats, cells: float, **changes: Any
) -> TaggedMesh:
    size = float(sizes.max())
    options = Options(cells, size / 10, size, boundary_hausdorff(mesh, size), gradation=2)
    return remesh(mesh, sizes, replace(options, **changes))
