"""The sizes of the isotropic cells inside the part (paper, section 3.1.3)."""

from dataclasses import dataclass

import numpy as np

from levity import _core
from levity._case.settings import AdaptSettings
from levity._mesh.simplex import UNIT_CELL, TaggedMesh, compiled, regular_size, vertex_mask
from levity._problem.problem import Problem
from levity._problem.resolution import sizes_near_patches
from levity._system.arrays import Floats, Mask, as_floats, inner

_SHARE = 0.5  # of the budget, for the interior
_MOST_SHARE = 0.75  # the same, where h_iso or small patches ask for more
_SHARE_BY_ERRORS = 0.8  # the same, where the sizes follow the strain's error
# Those sizes, over an even one. Coarser cells at the surface would lose thin walls.
_FINEST, _COARSEST, _COARSEST_AT_SURFACE = 0.15, 2.0, 1.3
_SCALING_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Driver:
    """What a mesh is to follow, at the vertices."""

    field: Floats  # between -1 and 1
    interior: Mask
    strain_errors: Floats | None = None  # energies, in a unit of volume and for cells of unit size


def graded_sizes(
    problem: Problem,
    settings: AdaptSettings,
    mesh: TaggedMesh,
    driver: Driver,
    budget: float,
    warnings: list[str],
) -> Floats:
    dimension, errors = mesh.dimension, driver.strain_errors
    shares = _core.solid_shares(compiled(mesh), as_floats(driver.interior) - 0.5, nodal=True)
    solid = inner(shares, mesh.volumes)
    if errors is not None and errors[driver.interior].any():
        even = regular_size(solid, _SHARE_BY_ERRORS * budget, dimension)
        return _by_errors(problem, mesh, driver.interior, errors, shares * mesh.volumes, even)
    sizes = sizes_near_patches(
        problem, mesh, _even_size(settings, solid, budget, dimension, warnings)
    )
    if settings.budget is None:
        return sizes
    # Many small patches, or a small budget, must still leave the boundary its cells.
    cells = (
        inner(shares * mesh.volumes, sizes[mesh.cells].mean(axis=1) ** -dimension)
        / UNIT_CELL[dimension]
    )
    excess = cells / (_MOST_SHARE * settings.budget)
    return as_floats(sizes * max(1, excess) ** (1 / dimension))


def _by_errors(
    problem: Problem, mesh: TaggedMesh, interior: Mask, errors: Floats, volumes: Floats, even: float
) -> Floats:
    """As many cells as the even size gives, each with the same error: then their sum is least."""
    dimension, solid = mesh.dimension, np.flatnonzero(volumes)
    cells, weights = mesh.cells[solid], volumes[solid] / volumes.sum()
    at_surface = vertex_mask(mesh, cells[~interior[cells].all(axis=1)])
    coarsest = sizes_near_patches(problem, mesh, _COARSEST * even) / even
    coarsest[at_surface] = np.minimum(coarsest[at_surface], _COARSEST_AT_SURFACE)
    wanted = np.maximum(errors / errors[interior].mean(), 1e-12) ** (-1 / (dimension + 2))
    for _ in range(_SCALING_ROUNDS):
        sizes = np.minimum(np.maximum(wanted, _FINEST), coarsest)
        excess = inner(weights, 1 / sizes[cells].prod(axis=1) ** (dimension / (dimension + 1)))
        wanted *= excess ** (1 / dimension)
    return as_floats(even * sizes * max(1, excess) ** (1 / dimension))


def _even_size(
    settings: AdaptSettings, solid: float, budget: float, dimension: int, warnings: list[str]
) -> float:
    if settings.h_iso is None:
        return regular_size(solid, _SHARE * budget, dimension)
    if settings.budget is None:
        return settings.h_iso
    finest = regular_size(solid, _MOST_SHARE * settings.budget, dimension)
    if settings.h_iso < finest:
        warnings.append(
            f"adapt.h_iso = {settings.h_iso:g} would leave too few of the {settings.budget:,} "
            f"cells for the boundary, so about {finest:.2g} was used. Raise the budget to keep it."
        )
    return max(settings.h_iso, finest)
