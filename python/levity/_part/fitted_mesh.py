"""The mesh on which a part is solved."""

from typing import NamedTuple

import numpy as np

from levity._mesh.simplex import CUT_SURFACE, TaggedMesh, regular_size
from levity._part.finishing.following import following
from levity._problem.problem import Problem
from levity._problem.remeshing import accepted
from levity._problem.resolution import sizes_near_patches
from levity._remesh.isotropic import remesh_isotropically, size_for
from levity._remesh.mmg import RemeshError

_MOST_CELLS = 200_000
_RIDGE_DEGREES = 75  # The cut surface is rough below this.
_VOLUME_CHANGE = 0.01
# Mmg has spent cells on lumps if it gives so many times those asked for, and this share of its
# facets lies on the free surface.
_LUMPY_CELLS, _LUMPY_FACETS = 2, 2 / 3


class _Fineness(NamedTuple):
    cell_share: float  # the part's cells for each of the design mesh's
    least_cells: int
    hausdorff: float  # as a share of the cells' size


_FINENESS = {
    2: _Fineness(cell_share=0.75, least_cells=4_000, hausdorff=1 / 100),
    3: _Fineness(cell_share=0.35, least_cells=20_000, hausdorff=1 / 15),
}


def fine_enough(problem: Problem, mesh: TaggedMesh) -> tuple[TaggedMesh, list[str]]:
    """A user's mesh as it is, unless it has fewer cells than a part would get."""
    cells = _FINENESS[mesh.dimension].least_cells
    if len(mesh.cells) >= cells:
        return mesh, []
    try:
        sizes = sizes_near_patches(problem, mesh, size_for(mesh, cells))
        return accepted(problem, mesh, remesh_isotropically(mesh, sizes, cells)), []
    except RemeshError as error:
        return mesh, [f"The mesh is coarse, and could not be refined: {error}."]


def body_fitted(
    problem: Problem, cut: TaggedMesh, design_cells: int, will_follow: bool = False
) -> tuple[TaggedMesh, list[str]]:
    """Only the part is remeshed, which spares Mmg the void.

    A mesh that `will_follow` a finished skin gets back what its chords cut off.
    """
    allowed = _VOLUME_CHANGE * (2 if will_follow else 1)
    dimension, volume = cut.dimension, cut.volumes.sum()
    fineness = _FINENESS[dimension]
    cells = _wanted_cells(dimension, design_cells)
    hausdorff = fineness.hausdorff * regular_size(volume, cells, dimension)
    sizes = sizes_near_patches(problem, cut, size_for(cut, cells))
    for closer in (1, 4):
        try:
            mesh = remesh_isotropically(
                cut,
                sizes,
                cells,
                hausdorff=hausdorff / closer,
                ridge_degrees=_RIDGE_DEGREES / closer**0.5,
                is_last=True,
            )
        except RemeshError as error:
            reason = str(error)
            continue
        if abs(change := mesh.volumes.sum() / volume - 1) <= allowed:
            return mesh, []
        reason = f"Mmg changed its volume by {change:+.1%}"
    return cut, [
        f"The part was verified on its cut cells, whose peak stress is less reliable: {reason}."
    ]


def fitted_to_skin(
    problem: Problem, domain: TaggedMesh, mesh: TaggedMesh, skin: TaggedMesh, design_cells: int
) -> TaggedMesh:
    """From the raw part's body-fitted mesh, that of the finished part."""
    mesh = following(problem, domain, mesh, skin)
    excess = len(mesh.cells) / _wanted_cells(mesh.dimension, design_cells)
    if excess < _LUMPY_CELLS or (mesh.facet_refs == CUT_SURFACE).mean() < _LUMPY_FACETS:
        return mesh
    # The lumps are gone now, and the solve saves what a second mesh costs.
    coarser, failures = body_fitted(problem, mesh, design_cells, will_follow=True)
    return mesh if failures else following(problem, domain, coarser, skin)


def _wanted_cells(dimension: int, design_cells: int) -> float:
    fineness = _FINENESS[dimension]
    return float(np.clip(fineness.cell_share * design_cells, fineness.least_cells, _MOST_CELLS))
