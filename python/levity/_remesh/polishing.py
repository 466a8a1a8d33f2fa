"""Levity's own merges, splits, swaps and moves, in 3D."""

from typing import NamedTuple

import numpy as np

from levity import _core
from levity._mesh.simplex import TaggedMesh, compiled, vertex_mask
from levity._remesh.calls import Options
from levity._remesh.metric_field import as_tensors
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Mask, as_floats


class Polished(NamedTuple):
    mesh: TaggedMesh
    metric: Floats
    on_slivers: Mask  # of the vertices


def polished(
    mesh: TaggedMesh,
    metric: Floats,
    options: Options,
    shortest: float,
    frozen_ref: int = -1,
    cells: int = 0,
) -> Polished:
    """Edges below `shortest` in the metric are merged. Long ones are split, to reach `cells`."""
    arrays, tensors, qualities = _core.polish(
        compiled(mesh),
        mesh.cell_refs,
        mesh.facets,
        mesh.facet_refs,
        as_tensors(metric),
        mesh.anchors[mesh.anchors >= 0],
        frozen_ref,
        options.hausdorff,
        options.crease_degrees,
        options.ridge_degrees,
        shortest,
        cells,
    )
    new = TaggedMesh(*arrays, mesh.anchors, mesh.reference)
    on_slivers = vertex_mask(new, new.cells[qualities < TUNING[3].sliver])
    order = new.locality_order()
    own = tensors[order] if metric.ndim == 3 else 1 / np.sqrt(tensors[order, 0, 0])
    return Polished(new.renumbered(order), as_floats(own), on_slivers[order])
