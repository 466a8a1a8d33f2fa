"""The method's building blocks over NumPy arrays, for research scripts.

Fields are P1, with one value or row for each of a mesh's points. Wrong shapes, indices or
non-finite numbers raise ValueError.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from levity import _core
from levity._mesh.box import fill_grid, grid_ticks
from levity._mesh.features import numbered_faces, with_reference
from levity._mesh.simplex import Mesh, TaggedMesh, compiled, regular_size
from levity._optimize.adaptation import TUNING
from levity._problem.problem import Elastic
from levity._problem.shapes import tolerance_for
from levity._remesh import mmg
from levity._remesh.calls import Options
from levity._system.arrays import Floats, as_floats
from levity._system.errors import LevityError
from levity._system.limits import require_room

__all__ = [
    "box_mesh",
    "build_metric",
    "estimate_error",
    "recover_gradient",
    "remesh",
    "solve_elasticity",
    "transfer",
]


def box_mesh(corners: ArrayLike, cells: int) -> Mesh:
    """A regular mesh of about that many cells, between two corners.

    Args:
        corners: Two opposite corners, each with 2 or 3 coordinates.
        cells: The number of cells to aim for.

    Returns:
        Triangles or tetrahedra that fill the box.

    Raises:
        ValueError: If the corners span no box, or `cells` is below 1.
        InputError: If that many cells would not fit in memory.
    """
    box = np.sort(as_floats(corners), axis=0)
    if box.shape not in ((2, 2), (2, 3)) or not (box[0] < box[1]).all() or cells < 1:
        raise ValueError("a box needs two corners that differ along every axis, and some cells")
    require_room(cells, box.shape[1], "cells", "Ask for fewer.")
    return Mesh(*fill_grid(grid_ticks(box, cells, box.T.tolist(), tolerance_for(box))))


def solve_elasticity(
    mesh: Mesh,
    young: ArrayLike,
    poisson: float,
    fixed: ArrayLike,
    forces: ArrayLike,
    *,
    plane: str | None = None,
) -> Floats:
    """The displacements under nodal `forces`, with zero where `fixed` is true.

    Args:
        mesh: The body.
        young: Young's modulus: one positive number, or one for each cell.
        poisson: Poisson's ratio, above -1 and below 0.5.
        fixed: In the shape of the points, true for each component that is held at zero.
        forces: In the shape of the points, the force on each.
        plane: In 2D, "strain" or "stress", for a thickness of 1. In 3D, None.

    Returns:
        The displacements, in the shape of the points.

    Raises:
        ValueError: If an argument is out of range, has the wrong shape, or is not finite.
        LevityError: If the solve fails, as it may where `fixed` leaves a rigid motion free.
    """
    if plane not in (("strain", "stress") if mesh.dimension == 2 else (None,)):
        raise ValueError('plane must be "strain" or "stress" in 2D, and None in 3D')
    moduli = np.broadcast_to(as_floats(young), len(mesh.cells))
    if not -1 < poisson < 0.5 or not moduli.min() > 0:
        raise ValueError("young must be positive, and poisson between -1 and 0.5")
    lame, held = Elastic(1, poisson, plane, 1).lame, np.asarray(fixed, bool)
    system = _core.Elasticity(compiled(mesh), lame, held, quadratic=False, direct=False)
    try:
        system.set_material(moduli / moduli.max(), rebuild=True)
        return system.solve([(as_floats(forces) / moduli.max(), [], 0)], 1e-16, 2000)[0][0]
    except _core.SolveFailure as failure:
        raise LevityError(f"{failure}; is every rigid motion fixed?") from None


def recover_gradient(mesh: Mesh, field: ArrayLike) -> Floats:
    """For each cell, the mean gradient over its patch (paper, eq. 10).

    Args:
        mesh: The mesh that carries the field.
        field: One value for each point.

    Returns:
        The gradients, in the shape (cells, d).

    Raises:
        ValueError: If the mesh is invalid, or the field has the wrong shape or is not finite.
    """
    return _core.recovered_gradients(compiled(mesh), as_floats(field))


def estimate_error(mesh: Mesh, field: ArrayLike) -> Floats:
    """For each cell, the anisotropic estimate η_K (paper, eq. 12).

    Args:
        mesh: The mesh that carries the field.
        field: One value for each point.

    Returns:
        The estimates, in the shape (cells,).

    Raises:
        ValueError: If the mesh is invalid, or the field has the wrong shape or is not finite.
    """
    return _core.error_estimates(compiled(mesh), as_floats(field))


def build_metric(
    mesh: Mesh, field: ArrayLike, cells: int, *, max_stretch: float | None = None
) -> Floats:
    """For each point, the tensor that spreads the field's error evenly over about `cells`.

    Args:
        mesh: The mesh that carries the field.
        field: One value for each point.
        cells: The number of cells that `remesh` should give with this metric.
        max_stretch: The most that a cell's longest length may be over its shortest. By default
            100 in 2D and 20 in 3D.

    Returns:
        Symmetric positive definite tensors, in the shape (points, d, d).

    Raises:
        ValueError: If the mesh is invalid, the field has the wrong shape or is not finite, or
            `max_stretch` is below 1.
        InputError: If that many cells would not fit in memory.
    """
    require_room(cells, mesh.dimension, "cells", "Ask for fewer.")
    tuning = TUNING[mesh.dimension]
    mean = regular_size(mesh.volumes.sum(), cells, mesh.dimension)
    h_min, h_max = tuning.size_range(mean)
    stretch = max_stretch or tuning.max_stretch
    ungraded = np.zeros(len(mesh.points))
    sizes = _core.SizeField(compiled(mesh), as_floats(field), ungraded, h_min, h_max, stretch)
    return sizes.tensors(sizes.tol_for(cells / tuning.first_yield))


def remesh(mesh: Mesh, metric: ArrayLike) -> Mesh:
    """A mesh of the same domain whose edges have about unit length in the metric.

    Args:
        mesh: The mesh to replace. Its corners, sharp edges and flat faces are kept.
        metric: A symmetric positive definite tensor for each point, in the shape (points, d, d).

    Returns:
        The new mesh. `transfer` carries fields over to its points.

    Raises:
        ValueError: If the mesh is invalid, or the metric has the wrong shape or is not positive
            definite.
        InputError: If the metric asks for more cells than fit in memory.
        LevityError: If Mmg crashes, hangs, or gives an invalid mesh.
    """
    tensors, dimension = as_floats(metric), mesh.dimension
    if tensors.shape != (len(mesh.points), dimension, dimension):
        raise ValueError("metric must hold a d × d tensor for each point")
    if not np.isfinite(tensors).all() or (eigenvalues := np.linalg.eigvalsh(tensors)).min() <= 0:
        raise ValueError("metric must be positive definite")
    sizes = eigenvalues**-0.5
    tagged = TaggedMesh.plain(mesh.points, mesh.cells)
    tagged = with_reference(replace(tagged, facet_refs=numbered_faces(tagged) + 1))
    cell_sizes = np.exp(np.log(sizes).mean(axis=1)[mesh.cells].mean(axis=1))
    cells = float(((regular_size(1, 1, dimension) / cell_sizes) ** dimension * mesh.volumes).sum())
    require_room(cells, dimension, "metric", "Scale it down.")
    hausdorff = mmg.boundary_hausdorff(tagged, regular_size(mesh.volumes.sum(), cells, dimension))
    new = mmg.remesh(tagged, tensors, Options(cells, sizes.min() / 2, sizes.max() * 2, hausdorff))
    return Mesh(new.points, new.cells)


def transfer(mesh: Mesh, field: ArrayLike, points: ArrayLike) -> Floats:
    """The field's values at other points. One outside the mesh takes a value from close by.

    Args:
        mesh: The mesh that carries the field.
        field: One value, row or tensor for each of the mesh's points.
        points: Where to interpolate, in the shape (n, d).

    Returns:
        The n values, rows or tensors.

    Raises:
        ValueError: If the mesh is invalid, or an array has the wrong shape or is not finite.
    """
    values = as_floats(field)
    moved = _core.transfer(compiled(mesh), values.reshape(len(values), -1), as_floats(points))
    return moved.reshape(len(moved), *values.shape[1:])
