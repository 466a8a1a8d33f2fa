"""Refusing a problem that has no meaningful answer, by name."""

import numpy as np

from levity._mesh.rigid_modes import RigidModes
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, facet_cells, vertex_mask
from levity._physics.loads import case_forces, load_forces
from levity._physics.loose_bodies import body_nodes, held_part, loose_bodies
from levity._physics.restraints import Restraints, restraints_on
from levity._physics.site import Site
from levity._problem.problem import Problem
from levity._problem.selection import bounds_text
from levity._problem.uses import Patch
from levity._system.arrays import Floats, Mask
from levity._system.errors import InputError


def check_physics(
    problem: Problem, mesh: TaggedMesh, volume_fraction: float | None, are_own_loads: bool
) -> None:
    """A deck may load held nodes, as its solver allows. In a case, that is a slip."""
    if volume_fraction is not None:
        check_budget(problem, mesh, volume_fraction)
    site = Site.linear(problem, mesh)
    restraints, allowed = (
        restraints_on(site),
        vertex_mask(mesh, mesh.cells[mesh.roles != KEPT_VOID]),
    )
    _check_loads(site, restraints, allowed, are_own_loads)
    _check_supports(site, restraints, allowed)


def check_budget(problem: Problem, mesh: TaggedMesh, volume_fraction: float) -> None:
    kept = mesh.volumes[mesh.roles == KEPT_SOLID].sum() / problem.volume
    if kept < volume_fraction:
        return
    excess = f"take {kept:.1%} of the domain, but volume_fraction allows only {volume_fraction:.1%}"
    if on_cells := [patch.label for patch in problem.loaded_patches if patch.cell_refs]:
        raise InputError(
            f"{', '.join(on_cells)}: a load on cells keeps them solid, so the kept regions "
            f"{excess}. Raise it, or load a surface or fewer cells."
        )
    raise InputError(f"keep: the solid regions {excess}. Raise it, or keep less.")


def _check_loads(site: Site, restraints: Restraints, allowed: Mask, each_must_work: bool) -> None:
    def working(forces: Floats) -> float:
        return float(abs(restraints.free_part(forces[:, :, None])).max())

    problem = site.problem
    most = np.zeros(len(problem.weights))
    for load in problem.loads:
        forces = load_forces(load, site)
        most[load.case] = max(most[load.case], abs(forces).max())
        if each_must_work and working(forces) <= 1e-9 * abs(forces).max():
            raise InputError(
                f"{load.patch.label}: the load falls wholly on fixed vertices, so it does no "
                "work. Move it, or free that direction in the support or mirror."
            )
    for patch in problem.loaded_patches:
        _check_in_material(patch, site.mesh, allowed)
    for case, forces in enumerate(case_forces(site) if problem.is_loaded else ()):
        if working(forces) > 1e-9 * most[case] or _is_strained(site, restraints, case):
            continue
        name = problem.case_names[case]
        if most[case]:
            raise InputError(
                f"loads: those of case {name!r} cancel each other, or fall on the supports"
            )
        raise InputError(
            f"supports: in case {name!r} the displacement moves the part as a whole, or only "
            "along a sliding face, and strains nothing. Add a support that stays, or a load."
        )


def _check_in_material(patch: Patch, mesh: TaggedMesh, allowed: Mask) -> None:
    inside = allowed[patch.vertices(mesh)]
    if patch.cell_refs:
        inside = mesh.roles[patch.cell_mask(mesh)] != KEPT_VOID
    elif patch.facet_refs and inside.all():  # A void thinner than a cell has no vertex.
        behind = facet_cells(mesh)[np.isin(mesh.facet_refs, patch.facet_refs)]
        inside = mesh.roles[behind] != KEPT_VOID
    if not inside.all():
        what = "region" if patch.label.startswith("limits") else "load"
        raise InputError(
            f"{patch.label}: the {what} lies {'partly ' if inside.any() else ''}in a kept "
            f"void, where no material can carry it. Move the {what} or the void."
        )


def _is_strained(site: Site, restraints: Restraints, case: int) -> bool:
    """Whether no rigid motion of the bodies meets the prescribed displacements."""
    if restraints.moved is None:
        return False
    points, moved = site.nodes.points, restraints.moved[case]
    for nodes in body_nodes(site):
        modes = RigidModes.of(points[nodes]).at(points[nodes])
        held = held_part(restraints, nodes, np.dstack([modes, moved[nodes]]))
        products = np.einsum("ra,rb->ab", held, held)
        mix = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1], 1e-12)[0]
        unmet = held[:, -1] - (held[:, :-1] * mix).sum(axis=1)
        if abs(unmet).max(initial=0) > 1e-5 * abs(moved).max():
            return True
    return False


def _check_supports(site: Site, restraints: Restraints, allowed: Mask) -> None:
    points, is_held = site.nodes.points, restraints.held_nodes()
    is_one = len(body_nodes(site, allowed)) == 1
    for body in loose_bodies(site, restraints, case_forces(site), allowed):
        name = "the part" if is_one else f"the body at {bounds_text(points[body.nodes])}"
        if not is_held[body.nodes].any():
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
