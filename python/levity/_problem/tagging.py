"""Resolving a case's regions, once, into the tags of a mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from levity._arrays import Mask, as_indices
from levity._case.model import Case, Mirror
from levity._errors import InputError
from levity._mesh.features import flat_faces
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, vertex_mask
from levity._problem.problem import AXES, Patch
from levity._problem.selection import (
    Selection,
    bounds_text,
    named_cells,
    nothing_selected,
    select_boundary,
)
from levity._problem.shapes import distance, follows, imprint, tolerance_for
from levity._source import Group, SourceMesh

_KEPT = {"solid": KEPT_SOLID, "void": KEPT_VOID}
_SLIVER_MARGIN = 0.05


def tag(case: Case, source: SourceMesh) -> tuple[TaggedMesh, dict[str, Patch]]:
    """The tagged mesh, and the patch of each support, load and mirror by its label."""
    mesh = TaggedMesh.plain(source.points, source.cells)
    selections = {}
    for number, mirror in enumerate(case.mirror, 1):
        selections[f"mirror[{number}]"] = _select_mirror(mesh, mirror, f"mirror[{number}]")
    for table in ("supports", "loads"):
        for number, entry in enumerate(getattr(case, table), 1):
            label = f"{table}[{number}]"
            selections[label] = select_boundary(mesh, source.groups, entry.region, label)
    for number, load in enumerate(case.loads, 1):
        label = f"loads[{number}]"
        selections[label] = _loadable(mesh, selections[label], load.kind, label)

    refs = flat_faces(mesh)
    for selection in selections.values():  # Each combination of uses gets a reference.
        refs = as_indices(np.unique(2 * refs + selection.facets, return_inverse=True)[1] + 1)
    anchors = np.flatnonzero(np.any([s.lone_vertices for s in selections.values()], axis=0))
    patches = {
        label: Patch(
            label,
            tuple(np.unique(refs[selection.facets]).tolist()),
            tuple(np.flatnonzero(selection.lone_vertices[anchors]).tolist()),
        )
        for label, selection in selections.items()
    }
    mesh = replace(mesh, facet_refs=refs, anchors=as_indices(anchors))
    return _tag_kept(mesh, case, source.groups).renumbered(), patches


def _select_mirror(mesh: TaggedMesh, mirror: Mirror, label: str) -> Selection:
    offsets = mesh.points[:, AXES.index(mirror.axis)] - mirror.at
    tolerance = tolerance_for(mesh.points)
    facets = (abs(offsets[mesh.facets]) <= tolerance).all(axis=1)
    if not np.any(facets) or (offsets.min() < -tolerance and offsets.max() > tolerance):
        raise InputError(
            f"{label}: the domain must lie on one side of {mirror.axis} = {mirror.at:g} and have "
            f"a face on that plane. It spans {bounds_text(mesh.points)}."
        )
    return Selection(np.asarray(facets), np.zeros(len(mesh.points), bool))


def _loadable(mesh: TaggedMesh, selection: Selection, kind: str, label: str) -> Selection:
    if not selection.lone_vertices.any():
        return selection
    if kind != "force":
        raise InputError(
            f"{label}: a {kind} needs a surface, but the region holds vertices and no whole "
            "boundary facet. Enlarge it, or give a force."
        )
    vertices = selection.lone_vertices | vertex_mask(mesh, mesh.facets[selection.facets])
    return Selection(np.zeros_like(selection.facets), vertices)


def _tag_kept(mesh: TaggedMesh, case: Case, groups: Sequence[Group]) -> TaggedMesh:
    """Named cells come first, while the cells still have the file's numbers."""
    uses = [
        (f"keep[{number}]", _KEPT[keep.as_], selector)
        for number, keep in enumerate(case.keep, 1)
        for selector in keep.region
    ]
    for label, ref, selector in uses:
        for name in selector.names:
            mesh = _marked(mesh, named_cells(mesh, groups, name, label), ref, label)
    for label, ref, shape in uses:
        if shape.names:
            continue
        # Remeshing keeps a region's outline, so a staircase would end up in the part.
        if (case.adapt.enabled or case.domain.box) and not follows(mesh, shape):
            mesh = imprint(mesh, shape, _SLIVER_MARGIN)
        cells = distance(shape, mesh.points[mesh.cells].mean(axis=1)) <= 0
        if not cells.any():
            raise nothing_selected(label, mesh.points)
        mesh = _marked(mesh, cells, ref, label)
    return mesh


def _marked(mesh: TaggedMesh, cells: Mask, ref: int, label: str) -> TaggedMesh:
    """Where solid and void overlap, void wins, as a bore through a kept boss should."""
    refs = np.where(cells, np.maximum(mesh.cell_refs, ref), mesh.cell_refs)
    if not (refs[cells] == ref).any():
        raise InputError(f"{label}: this solid region lies wholly inside a kept void")
    return replace(mesh, cell_refs=as_indices(refs))
