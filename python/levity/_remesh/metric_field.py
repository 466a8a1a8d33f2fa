"""Metrics in 3D: a length or a tensor for each vertex."""

import numpy as np

from levity import _core
from levity._mesh.simplex import TaggedMesh, compiled, edge_determinants
from levity._system.arrays import Floats, Indices, as_floats


def metric_at(mesh: TaggedMesh, metric: Floats, points: Floats) -> Floats:
    """Lengths are what is interpolated: a tensor itself would spread the finest of them."""
    if metric.ndim == 1:
        return as_floats(_core.transfer(compiled(mesh), metric[:, None], points)[:, 0])
    values, axes = np.linalg.eigh(metric)
    sizes = np.einsum("vik,vjk->vij", axes / np.sqrt(values)[:, None], axes)
    found = _core.transfer(compiled(mesh), as_floats(sizes.reshape(len(sizes), -1)), points)
    inverses = np.linalg.inv(found.reshape(-1, 3, 3))
    return as_floats(np.einsum("vki,vkj->vij", inverses, inverses))


def as_tensors(metric: Floats) -> Floats:
    return metric if metric.ndim == 3 else as_floats(np.eye(3) / metric[:, None, None] ** 2)


def densities(metric: Floats) -> Floats:
    """In proportion to the cells that it asks for in a volume."""
    if metric.ndim == 1:
        return 1 / (metric * metric * metric)
    return as_floats(np.sqrt(edge_determinants(metric)))


def lengths_in(metric: Floats, points: Floats, edges: Indices) -> Floats:
    ways, tensors = points[edges[:, 1]] - points[edges[:, 0]], as_tensors(metric)
    squares = sum(np.einsum("ei,eij,ej->e", ways, tensors[end], ways) for end in edges.T)
    return as_floats(np.sqrt(squares / 2))
