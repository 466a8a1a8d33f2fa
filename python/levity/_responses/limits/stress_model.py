"""The stresses of a design on its own mesh, with linear elements."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from levity import _core
from levity._mesh.simplex import compiled, lumped
from levity._physics.site import Site
from levity._problem.zones import ZONE_RADII, patch_distances
from levity._system.arrays import Floats, Mask, as_floats, lengths

_NEIGHBOURS = 12  # the most vertices in one mean
_IN_ZONES = 0.6  # of the stress counts there. With none, the part would let go of its supports.
_HALO_RADII, _BOXES_PER_HALO = 2, 3
_LEAST_SOLID = 0.2  # of what lies round a vertex, for its stress to be the part's

_MODELS: WeakKeyDictionary[Site, dict[float, "StressModel"]] = WeakKeyDictionary()


class StressModel:
    def __init__(self, site: Site, radius: float) -> None:
        problem, self._mesh = site.problem, site.mesh
        self._young, self._materials = problem.material.young, problem.materials(site.mesh)
        # In plane strain, the stress across the plane is ν times the trace of the rest.
        self._across = problem.material.poisson if problem.material.plane == "strain" else 0.0
        self._kernel = _kernel(site.mesh.points, radius)
        self._halo = _Halo(site.mesh.points, _HALO_RADII * radius)
        self.volumes = lumped(site.mesh, site.mesh.volumes)
        reach = ZONE_RADII * radius
        distances = patch_distances(problem, site.mesh, site.mesh.points, 2 * reach)
        self._is_outside_zones = distances >= reach
        self.in_zones = as_floats(np.interp(distances, [0.7 * reach, reach], [1, 0]))
        self.near_zones = as_floats(np.interp(distances, [0.7 * reach, 2 * reach], [1, 0]))
        self.counts = 1 - (1 - _IN_ZONES) * self.in_zones

    @classmethod
    def of(cls, site: Site, radius: float) -> "StressModel":
        """The load cases share one."""
        known = _MODELS.setdefault(site, {})
        if radius not in known:
            known[radius] = cls(site, radius)
        return known[radius]

    def at_cells(self, values: Floats) -> Floats:
        return as_floats(sum(values[corner] for corner in self._mesh.cells.T)) / (
            self._mesh.dimension + 1
        )

    def is_counted(self, volumes: Floats) -> Mask:
        """Given the material at each vertex."""
        return np.asarray(self._is_outside_zones & (volumes > _LEAST_SOLID * self.volumes))

    def gathered(self, points: Floats, values: Floats) -> Floats:
        """Each value goes to the nearest vertex, which keeps the highest."""
        from scipy import spatial

        highest = np.zeros(len(self._mesh.points))
        np.maximum.at(highest, spatial.KDTree(self._mesh.points).query(points)[1], values)
        return highest

    def spread(self, values: Floats, volumes: Floats) -> Floats:
        """The mean over the material round each vertex that has some."""
        totals = self._kernel @ volumes
        sums = self._kernel @ (values * volumes)
        return as_floats(np.divide(sums, totals, values.copy(), where=volumes > 0))

    def widened(self, values: Floats, least: float) -> Floats:
        """Each value lifts those round it, less and less towards `least`."""
        return self._halo.of(values - least) + least

    def averaged(self, displacement: Floats, solid: Floats, volumes: Floats) -> Floats:
        """The von Mises value of the mean stress round each vertex. `solid` is by cell."""
        dimension = self._mesh.dimension
        sums = self._kernel @ _core.stress_sums(
            compiled(self._mesh), self._materials, solid, displacement
        )
        traces = sums[:, :: dimension + 1].sum(axis=1)
        squares = 1.5 * np.einsum("vc,vc->v", sums, sums)
        squares += (1.5 * self._across**2 - (1 + self._across) ** 2 / 2) * traces * traces
        totals = np.where(volumes > 0, (dimension + 1) * (self._kernel @ volumes), np.inf)
        return as_floats(self._young * np.sqrt(np.maximum(squares, 0)) / totals)

    def squares(self, displacement: Floats) -> Floats:
        """Of each cell's von Mises stress, if it were solid."""
        own = _core.von_mises_squares(
            compiled(self._mesh), self._materials, self._across, displacement
        )
        return self._young**2 * own

    def gradient_of_squares(self, displacement: Floats, factors: Floats) -> Floats:
        """Of their sum with those factors, in the displacement."""
        return self._young**2 * _core.von_mises_gradient(
            compiled(self._mesh), self._materials, self._across, displacement, factors
        )


class _Halo:
    """Vertices are taken box by box, so that a fine mesh does not square the work."""

    def __init__(self, points: Floats, reach: float) -> None:
        from scipy import spatial

        places = np.floor(points * (_BOXES_PER_HALO / reach))
        _, first, boxes = np.unique(places, axis=0, return_index=True, return_inverse=True)
        self._boxes, tree = boxes.ravel(), spatial.KDTree(points[first])
        pairs = tree.query_pairs(reach, output_type="ndarray")
        self._ends = np.vstack([pairs, pairs[:, ::-1]]).T
        distances = lengths(tree.data[self._ends[0]] - tree.data[self._ends[1]])
        self._factors = 1 - (distances / reach) ** 2

    def of(self, values: Floats) -> Floats:
        """For values that are not negative."""
        highest = np.zeros(self._boxes.max() + 1)
        np.maximum.at(highest, self._boxes, values)
        np.maximum.at(highest, self._ends[0], self._factors * highest[self._ends[1]])
        return as_floats(highest[self._boxes])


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
