"""Metrics in 3D: a length or a tensor for each vertex."""

from functools import cached_property

import numpy as np

from levity import _core
from levity._mesh.simplex import TaggedMesh, compiled, edge_determinants
from levity._system.arrays import Floats, Indices, as_floats


class MetricField:
    """Lengths are what is interpolated: a tensor itself would spread the finest of them."""

    def __init__(self, mesh: TaggedMesh, given: Floats) -> None:
        self._mesh, self._given = mesh, given

    @cached_property
    def _sizes(self) -> Floats:
        if self._given.ndim == 1:
            return self._given[:, None]
        values, axes = np.linalg.eigh(self._given)
        roots = np.einsum("vik,vjk->vij", axes / np.sqrt(values)[:, None], axes)
        return as_floats(roots.reshape(len(roots), -1))

    def at(self, points: Floats) -> Floats:
        found = _core.transfer(compiled(self._mesh), self._sizes, points)
        if self._given.ndim == 1:
            return as_floats(found[:, 0])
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
