"""Loads as forces at the nodes."""

import numpy as np

from levity._arrays import Floats, Indices, as_floats
from levity._mesh.nodes import Nodes, facet_mass
from levity._mesh.simplex import TaggedMesh, area_vectors, facet_areas, unit_normals
from levity._problem.problem import Load, Patch, Problem


def total_force(
    mesh: TaggedMesh, patch: Patch, kind: str, value: tuple[float, ...], thickness: float
) -> Floats:
    if kind == "traction":
        return as_floats(value) * patch.area(mesh) * thickness
    if kind == "pressure":
        normal = area_vectors(mesh.points, patch.facets(mesh)).sum(axis=0)
        return as_floats(-value[0] * thickness * normal)
    return as_floats(value) if kind == "force" else np.zeros(mesh.dimension)


def case_forces(problem: Problem, mesh: TaggedMesh, nodes: Nodes) -> Floats:
    """The shape is (load cases, nodes, dimension)."""
    forces = np.zeros((len(problem.weights), *nodes.points.shape))
    for load in problem.loads:
        forces[load.case] += load_forces(load, mesh, nodes, problem.material.thickness)
    return forces


def load_forces(load: Load, mesh: TaggedMesh, nodes: Nodes, thickness: float) -> Floats:
    forces = np.zeros(nodes.points.shape)
    if len(vertices := load.patch.lone_vertices(mesh)):
        forces[nodes.of_vertices(vertices)] = as_floats(load.total) / len(vertices)
    if not len(facets := load.patch.facets(mesh)):
        return forces
    areas = facet_areas(mesh.points, facets)
    density = np.zeros((*facets.shape, mesh.dimension))  # at each facet's corners
    if load.kind == "pressure":
        density -= load.value[0] * thickness * unit_normals(mesh.points, facets)[:, None]
    if load.kind == "moment":
        density += _couple(mesh.points, facets, areas, load.value)
    # A uniform part brings the total to the load's own, whatever the patch's area has become.
    density += (load.total - np.einsum("f,fi->i", areas, density.mean(axis=1))) / areas.sum()
    shares = np.einsum("f,ab,fbi->fai", areas, nodes.facet_integrals(), density)
    np.add.at(forces, nodes.of_facets(facets), shares)
    return forces


def _couple(points: Floats, facets: Indices, areas: Floats, moment: tuple[float, ...]) -> Floats:
    """The traction ω × r about the patch's centroid whose moment is the given one."""
    corners = points[facets] - points[facets[0, 0]]
    arms = corners - np.average(corners.mean(axis=1), axis=0, weights=areas)
    spread = np.einsum("f,ab,fai,fbj->ij", areas, facet_mass(facets.shape[1]), arms, arms)
    if points.shape[1] == 2:
        return as_floats(moment[0] / spread.trace() * arms[..., ::-1] * [-1, 1])
    return as_floats(np.cross(np.linalg.solve(spread.trace() * np.eye(3) - spread, moment), arms))
