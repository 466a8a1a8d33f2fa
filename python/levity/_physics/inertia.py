"""The mass matrix: the material's, and that of the point masses."""

from collections.abc import Callable
from typing import Any

import numpy as np

from levity import _core
from levity._mesh.rigid_modes import RigidModes
from levity._mesh.simplex import compiled, diagonal, lumped
from levity._physics.eigen import Operator
from levity._physics.loads.spreading import Carrier
from levity._physics.site import Site
from levity._problem.problem import Problem
from levity._problem.uses import Mass
from levity._system.arrays import Floats, Indices, as_floats
from levity._system.errors import InputError


def require_densities(problem: Problem, label: str) -> None:
    if problem.material.density is None:
        raise InputError(f"{label}: natural frequencies need a density. Add material.density.")
    if any(insert.density is None for insert in problem.inserts):
        raise InputError(f"{label}: frequencies need a density in each keep's material. Add it.")


def scalar_operator(rows: tuple[Floats, Indices, Indices]) -> Operator:
    """From the core's compressed rows of a matrix that acts alike along every axis."""
    from scipy.sparse import csr_array  # It is slow to import.

    matrix: Any = csr_array(rows)
    return lambda field: as_floats(matrix @ field)


class Inertia:
    """Masses are in units of the material's modulus, as the stiffness is."""

    def __init__(self, site: Site) -> None:
        self._site, self._modulus = site, site.problem.material.modulus
        self.densities = site.problem.densities(site.mesh) / self._modulus
        self._points = [(point.mass, *_following(point, site)) for point in site.problem.masses]

    def of_part(self) -> Operator:
        """On quadratic elements, all of them solid."""
        matrix = _core.mass_matrix(compiled(self._site.mesh), self.densities)
        return self._with_points(scalar_operator(matrix))

    def of_design(self, mass: Floats) -> Operator:
        """Lumped at the vertices, for each cell's share of its material's mass."""
        mesh = self._site.mesh
        masses = lumped(mesh, self.densities * mass * mesh.volumes)[:, None]
        return self._with_points(lambda field: as_floats(masses * field))

    def _with_points(self, of_material: Callable[[Floats], Floats]) -> Operator:
        def operator(field: Floats) -> Floats:
            forces = of_material(field)
            for mass, nodes, rows in self._points:
                momentum = mass / self._modulus * np.einsum("ind,nd->i", rows, field[nodes])
                forces[nodes] += np.einsum("ind,i->nd", rows, momentum)
            return forces

        return operator


def _following(point: Mass, site: Site) -> tuple[Indices, Floats]:
    """A point moves with the rigid motion that fits its patch best, as on an RBE3.

    Returns the patch's nodes, and for each axis the weights of their displacements.
    """
    carrier, dimension = Carrier.of(point.patch, site), site.mesh.dimension
    centre, size = carrier.centroid, diagonal(site.mesh.points)
    is_possible = np.ones(dimension * (dimension + 1) // 2, bool)
    for mirror in site.problem.mirrors:
        if carrier.touches(mirror):
            # The patch and its image are one, and move only in ways of this parity.
            centre[mirror.axis] = mirror.at
            is_possible &= _is_odd(dimension, mirror.axis) == mirror.is_odd
    modes = RigidModes(centre, size)
    corners = carrier.corners.reshape(-1, dimension)
    motions = modes.at(corners)[..., is_possible].reshape(*carrier.corners.shape, -1)
    integrals = site.nodes.integrals(carrier.simplices.shape[1])
    nodes, places = np.unique(site.nodes.of_simplices(carrier.simplices), return_inverse=True)
    weighted = np.zeros((len(nodes), *motions.shape[2:]))
    shares = np.einsum("f,ab,fbdm->fadm", carrier.sizes, integrals, motions)
    np.add.at(weighted, places.reshape(shares.shape[:2]), shares)
    at_nodes = modes.at(site.nodes.points[nodes])[..., is_possible]
    inverse = np.linalg.pinv(np.einsum("ndm,ndk->mk", weighted, at_nodes), 1e-12)
    at_point = modes.at(as_floats(point.at or centre)[None])[0][:, is_possible]
    return nodes, as_floats(np.einsum("im,mk,ndk->ind", at_point, inverse, weighted))


def _is_odd(dimension: int, axis: int) -> Any:
    """For each rigid motion: the slide across the mirror, and the turns about axes within it."""
    turns = range(3) if dimension == 3 else [2]
    return np.array([k == axis for k in range(dimension)] + [k != axis for k in turns])
