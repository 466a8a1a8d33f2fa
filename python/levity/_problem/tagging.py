"""Resolving a set-up's selections, once, into the tags of a mesh.

A cell's ref is its role + ROLES × (its material's number + materials × a number for its uses).
"""

from dataclasses import replace

import numpy as np

from levity._mesh.features import numbered_faces
from levity._mesh.simplex import KEPT_SOLID, ROLES, TaggedMesh
from levity._mesh.source import CurvedEdges
from levity._problem.setup import Setup
from levity._problem.uses import Patch
from levity._system.arrays import Indices, Mask, as_indices


def tag(
    mesh: TaggedMesh, setup: Setup, curved: CurvedEdges | None
) -> tuple[TaggedMesh, dict[str, Patch]]:
    """The tagged mesh, still with its file's numbers, and the patch of each selection."""
    selections, refs_per_use = setup.selections, ROLES * (1 + len(setup.inserts))
    on_facets = [selection.facets for selection in selections.values()]
    facet_refs = 1 + _combinations(numbered_faces(mesh, curved), on_facets)
    on_cells = [selection.cells for selection in selections.values() if selection.cells.any()]
    cell_refs = refs_per_use * _combinations(mesh.cell_refs, on_cells)
    carriers = [load.patch for load in setup.loads] + [point.patch for point in setup.masses]
    carriers += [limit.patch for limit in setup.limits]
    for patch in carriers + setup.rigid:
        if patch.label in selections:
            loaded = selections[patch.label].cells
            cell_refs[loaded] += KEPT_SOLID - cell_refs[loaded] % ROLES
    anchors = np.flatnonzero(np.any([s.lone_vertices for s in selections.values()], axis=0))
    patches = {
        label: Patch(
            label,
            tuple(np.unique(facet_refs[selection.facets]).tolist()),
            tuple(np.flatnonzero(selection.lone_vertices[anchors]).tolist()),
            _with_the_same_uses(cell_refs[selection.cells], refs_per_use),
            selection.lines,
        )
        for label, selection in selections.items()
    }
    mesh = replace(mesh, cell_refs=cell_refs, facet_refs=facet_refs, anchors=as_indices(anchors))
    return mesh, patches


def _combinations(numbers: Indices, uses: list[Mask]) -> Indices:
    """Numbers each combination of a given number and of uses, from 0."""
    for use in uses:
        numbers = as_indices(np.unique(2 * numbers + use, return_inverse=True)[1])
    return numbers


def _with_the_same_uses(cell_refs: Indices, refs_per_use: int) -> tuple[int, ...]:
    """Kept regions may yet give these cells any role and material."""
    firsts = np.unique(cell_refs - cell_refs % refs_per_use).tolist()
    return tuple(first + offset for first in firsts for offset in range(refs_per_use))
