"""The averaged stress of a design at the vertices of its mesh, and the forces that weigh it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from levity import _core
from levity._mesh.simplex import compiled
from levity._part.averaged_stress import ZONE_RADII, patch_distances
from levity._physics.site import Site
from levity._system.arrays import Floats, Mask, as_floats

_NEIGHBOURS = 12  # the most vertices in one mean
_IN_ZONES = 0.75  # of the stress counts there. With none, the part would let go of its supports.
_LEAST_SOLID = 0.2  # of what lies round a vertex, for its stress to be the part's

_MODELS: WeakKeyDictionary[Site, dict[float, "StressModel"]] = WeakKeyDictionary()


class StressModel:
    """What does not change with the design."""

    def __init__(self, site: Site, radius: float) -> None:
        self.problem, self.mesh = problem, mesh = site.problem, site.mesh
        self.materials = problem.materials(mesh)
        self.kernel = _kernel(mesh.points, radius)
        self.vertex_volumes = self.at_vertices(mesh.volumes)
        reach = ZONE_RADII * radius
        distances = patch_distances(problem, mesh, mesh.points, reach)
        self.is_outside_zones = distances >= reach
        self.counts = as_floats(np.interp(distances, [reach / 2, reach], [_IN_ZONES, 1]))

    @classmethod
    def of(cls, site: Site, radius: float) -> "StressModel":
        """The load cases share one."""
        known = _MODELS.setdefault(site, {})
        if radius not in known:
            known[radius] = cls(site, radius)
        return known[radius]

    def at_vertices(self, cell_values: Floats) -> Floats:
        corners = self.mesh.dimension + 1
        return as_floats(
            np.bincount(self.mesh.cells.ravel(), cell_values.repeat(corners)) / corners
        )

    def field(self, displacement: Floats, mass: Floats) -> "StressField":
        return StressField(self, displacement, mass * self.mesh.volumes)

    def deviators(self, tensors: Floats) -> Floats:
        """Half the gradient of the squared von Mises stress, for rows of d × d components."""
        dimension, material = self.mesh.dimension, self.problem.material
        identity = np.eye(dimension).ravel()
        # In plane strain, the stress across the plane is ν times the trace of the rest.
        across = material.poisson if material.plane == "strain" else 0
        traces = tensors[:, :: dimension + 1].sum(axis=1, keepdims=True)
        return as_floats(
            1.5 * tensors + (1.5 * across**2 - (1 + across) ** 2 / 2) * traces * identity
        )


@dataclass(frozen=True, eq=False)
class StressField:
    model: StressModel
    displacement: Floats
    solid_volumes: Floats  # of each cell

    @cached_property
    def volumes(self) -> Floats:
        """Of the material at each vertex."""
        return self.model.at_vertices(self.solid_volumes)

    @cached_property
    def is_counted(self) -> Mask:
        is_solid = self.volumes > _LEAST_SOLID * self.model.vertex_volumes
        return np.asarray(self.model.is_outside_zones & is_solid)

    @cached_property
    def _scales(self) -> Floats:
        """From the core's sums to mean stresses."""
        model = self.model
        totals = (model.mesh.dimension + 1) * (model.kernel @ self.volumes)
        return as_floats(model.problem.material.young / np.where(self.volumes > 0, totals, np.inf))

    @cached_property
    def _tensors(self) -> Floats:
        model = self.model
        sums = _core.stress_sums(
            compiled(model.mesh), model.materials, self.solid_volumes, self.displacement
        )
        return as_floats(self._scales[:, None] * (model.kernel @ sums))

    @cached_property
    def von_mises(self) -> Floats:
        squares = np.einsum("vc,vc->v", self._tensors, self.model.deviators(self._tensors))
        return as_floats(np.sqrt(np.maximum(squares, 0)))

    def forces(self, weights: Floats) -> Floats:
        """The gradient in the displacement of Σ weight · ln(von Mises stress)."""
        model, squares = self.model, np.where(self.von_mises > 0, self.von_mises**2, np.inf)
        slopes = (weights * self._scales / squares)[:, None] * model.deviators(self._tensors)
        return _core.stress_forces(
            compiled(model.mesh), model.materials, self.solid_volumes, model.kernel.T @ slopes
        )


def _kernel(points: Floats, radius: float) -> Any:
    """The weights (1 − distance / radius)² of each vertex's nearest ones, as a sparse matrix."""
    from scipy import sparse, spatial  # They are slow to import.

    distances, others = spatial.KDTree(points).query(
        points, _NEIGHBOURS, distance_upper_bound=radius
    )
    is_near = distances < radius
    offsets = np.append(0, np.cumsum(is_near.sum(axis=1)))
    rows = (1 - distances[is_near] / radius) ** 2, others[is_near], offsets
    return sparse.csr_array(rows, shape=(len(points), len(points)))
