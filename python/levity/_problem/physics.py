"""Refusing a problem that has no meaningful answer, by name."""

import numpy as np

from levity._errors import InputError
from levity._mesh.nodes import Nodes
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, vertex_mask
from levity._problem.forces import case_forces, load_forces
from levity._problem.problem import Problem
from levity._problem.restraints import bodies, fixed_axes, loose_bodies
from levity._problem.selection import bounds_text


def check_physics(problem: Problem, mesh: TaggedMesh, volume_fraction: float) -> None:
    check_budget(problem, mesh, volume_fraction)
    _check_loads(problem, mesh)
    _check_supports(problem, mesh)


def check_budget(problem: Problem, mesh: TaggedMesh, volume_fraction: float) -> None:
    kept = mesh.volumes[mesh.cell_refs == KEPT_SOLID].sum() / problem.volume
    if kept >= volume_fraction:
        raise InputError(
            f"keep: the solid regions take {kept:.1%} of the domain, but volume_fraction allows "
            f"only {volume_fraction:.1%}. Raise it, or keep less."
        )


def _check_loads(problem: Problem, mesh: TaggedMesh) -> None:
    nodes = Nodes.linear(mesh)
    free = ~fixed_axes(problem, mesh, nodes)
    allowed = vertex_mask(mesh, mesh.cells[mesh.cell_refs != KEPT_VOID])
    most = np.zeros(len(problem.weights))
    for load in problem.loads:
        forces = abs(load_forces(load, mesh, nodes, problem.material.thickness))
        most[load.case] = max(most[load.case], forces.max())
        if (forces * free).max() <= 1e-9 * forces.max():
            raise InputError(
                f"{load.patch.label}: the load falls wholly on fixed vertices, so it does no "
                "work. Move it, or free that direction in the support or mirror."
            )
        if not (inside := allowed[load.patch.vertices(mesh)]).all():
            raise InputError(
                f"{load.patch.label}: the load lies {'partly ' if inside.any() else ''}in a kept "
                "void, where no material can carry it. Move the load or the void."
            )
    left = abs(case_forces(problem, mesh, nodes) * free).max(axis=(1, 2))
    for case in np.flatnonzero(left <= 1e-9 * most):
        raise InputError(f"loads: those of case {problem.case_names[case]!r} cancel each other")


def _check_supports(problem: Problem, mesh: TaggedMesh) -> None:
    nodes = Nodes.linear(mesh)
    fixed, forces = fixed_axes(problem, mesh, nodes), case_forces(problem, mesh, nodes)
    allowed = vertex_mask(mesh, mesh.cells[mesh.cell_refs != KEPT_VOID])
    labels = bodies(mesh, allowed)
    for body in loose_bodies(mesh.points, labels, fixed, forces):
        name = f"the body at {bounds_text(mesh.points[body.nodes])}" if labels.max() else "the part"
        if not fixed[body.nodes].any():
            raise InputError(
                f"supports: {name} has no support"
                f"{'' if allowed.all() else ' outside the kept voids'}. "
                "Each separate body needs its own: touching bodies are not joined."
            )
        if body.driven:
            raise InputError(
                f"supports: they leave {name} free to {body.driven}, and the loads drive that "
                "motion. Fix more axes, or add a support."
            )
