"""Forces that are spread over a patch, as forces at its nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from levity._mesh.nodes import simplex_mass
from levity._mesh.rigid_modes import moment_of
from levity._mesh.simplex import diagonal, facet_areas
from levity._physics.site import Site
from levity._problem.shapes import tolerance_for
from levity._problem.uses import Mirror, Numbers, Patch
from levity._system.arrays import Floats, Indices, as_floats, lengths
from levity._system.errors import InputError


@dataclass(frozen=True, eq=False)
class Carrier:
    """A patch's cells, facets or vertices. A *density* has a vector at each corner of each."""

    site: Site
    simplices: Indices
    sizes: Floats

    @classmethod
    def of(cls, patch: Patch, site: Site) -> Self:
        mesh = site.mesh
        if patch.cell_refs:
            cells = patch.cell_mask(mesh)
            return cls(site, mesh.cells[cells], mesh.volumes[cells])
        if patch.facet_refs:
            facets = patch.facets(mesh)
            return cls(site, facets, facet_areas(mesh.points, facets))
        vertices = patch.lone_vertices(mesh)
        return cls(site, vertices[:, None], np.ones(len(vertices)))

    @cached_property
    def corners(self) -> Floats:
        return self.site.mesh.points[self.simplices]

    @property
    def centroid(self) -> Floats:
        return as_floats(np.average(self.corners.mean(axis=1), axis=0, weights=self.sizes))

    def resultant(self, density: Floats) -> Floats:
        return as_floats(np.einsum("f,fi->i", self.sizes, density.mean(axis=1)))

    def moment(self, density: Floats) -> Floats:
        """About the centroid."""
        mass = simplex_mass(self.simplices.shape[1])
        lumped = np.einsum("f,ab,fbi->fai", self.sizes, mass, density)
        return moment_of(self.corners - self.centroid, lumped)

    def couple(self, moment: ArrayLike) -> Floats:
        """The density ω × r about the centroid that has this moment, or the nearest one."""
        corners = self.corners - self.corners[0, 0]
        arms = corners - np.average(corners.mean(axis=1), axis=0, weights=self.sizes)
        mass = simplex_mass(corners.shape[1])
        spread = np.einsum("f,ab,fai,fbj->ij", self.sizes, mass, arms, arms)
        if corners.shape[2] == 2:
            turn = as_floats(moment)[0] / (spread.trace() or np.inf)
            return as_floats(turn * arms[..., ::-1] * [-1, 1])
        inertia = spread.trace() * np.eye(3) - spread
        if corners.shape[1] == 1:  # Vertices on one line cannot resist a turn about it.
            return as_floats(np.cross(np.linalg.lstsq(inertia, as_floats(moment), 1e-9)[0], arms))
        return as_floats(np.cross(np.linalg.solve(inertia, as_floats(moment)), arms))

    def forces(self, density: Floats, total: ArrayLike) -> Floats:
        """A uniform part is added to give that total, whatever the patch's size has become."""
        density = density + (as_floats(total) - self.resultant(density)) / self.sizes.sum()
        nodes = self.site.nodes
        forces = np.zeros(nodes.points.shape)
        integrals = nodes.integrals(self.simplices.shape[1])
        shares = np.einsum("f,ab,fbi->fai", self.sizes, integrals, density)
        np.add.at(forces, nodes.of_simplices(self.simplices), shares)
        return forces

    def even_forces(self, total: ArrayLike, at: Numbers | None = None) -> Floats:
        """With `at`, they have the moment of a force at that point, as an RBE3 spreads it."""
        if at is None:
            return self.forces(np.zeros(self.corners.shape), total)
        return self.forces(self.couple(self._lever_moment(total, at)), total)

    def require_lever(self, force: ArrayLike, at: Numbers | None, label: str) -> None:
        if at is None:
            return
        wanted = self._lever_moment(force, at)
        reach = diagonal(self.site.mesh.points) * lengths(as_floats(force))
        if lengths(self.moment(self.couple(wanted)) - wanted) > 1e-5 * reach:
            raise InputError(
                f"{label}: the region is a point or a line, and cannot take the moment of a "
                "force at `at`. Give it a face."
            )

    def touches(self, mirror: Mirror) -> bool:
        gap = abs(self.corners[..., mirror.axis] - mirror.at).min()
        return bool(gap <= tolerance_for(self.site.mesh.points))

    def _lever_moment(self, force: ArrayLike, at: Numbers) -> Floats:
        lever, tolerance = as_floats(at) - self.centroid, tolerance_for(self.site.mesh.points)
        for mirror in self.site.problem.mirrors:
            # The patch and its image are then one, whose centroid lies on the mirror too.
            if self.touches(mirror) and abs(at[mirror.axis] - mirror.at) <= tolerance:
                lever[mirror.axis] = 0
        return moment_of(lever, as_floats(force))
