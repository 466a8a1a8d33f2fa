"""Loads so small beside the others that the optimizer would let the void carry them.

Each gets a load case of its own, which steers the design but counts in no compliance.
"""

from dataclasses import replace

import numpy as np

from levity._mesh.simplex import TaggedMesh
from levity._physics.linear_system import SolverMemory
from levity._physics.loads import load_forces
from levity._physics.loose_bodies import loose_bodies
from levity._physics.restraints import restraints_on
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver
from levity._problem.problem import FaintLoad, Problem
from levity._system.arrays import Floats, lengths

_SUSPECT = 0.1  # of the largest load's forces; a load above it is spared the solve
# Shares of the solid domain's compliance: below the first a load is faint, and then counts for the
# second. A member's section goes with the square root; under a tenth, it breaks again and again.
_FAINT_SHARE, _GIVEN_SHARE = 3e-4, 1e-2
# Under limits, the weakest loads below this share have a case of their own too, with no weight.
_WEAK_SHARE, _MOST_WEAK, _MOST_TRIED = 0.2, 4, 24
_IDLE_SHARE = 1e-24  # as of a load on held nodes


def with_faint_loads(
    problem: Problem, mesh: TaggedMesh, chi: Floats, solver: str, solid_work: float
) -> Problem:
    """`chi` is the solid domain's stiffness, and `solid_work` its uᵀKu."""
    suspects = _suspects(problem, mesh)
    if not suspects:
        return problem
    trial = replace(problem, faint_loads=tuple(FaintLoad(number, 1) for number in suspects))
    elastic = ElasticSolver(Site.linear(trial, mesh), solver, steering=True)
    alone = elastic.solve(chi, SolverMemory()).compliances[len(problem.weights) :]
    faint, weak, notes = [], [], []
    for number, compliance in zip(suspects, alone, strict=True):
        load = problem.loads[number]
        share = problem.copies * compliance / solid_work
        if share > _IDLE_SHARE and problem.weights[load.case] * share < _FAINT_SHARE:
            faint.append(FaintLoad(number, _GIVEN_SHARE / share))
            notes.append(
                f"{load.patch.label} is tiny beside the other loads, so it was given more weight "
                "in the layout, to earn a member. All figures are for the loads as given."
            )
        elif problem.limits and _IDLE_SHARE < share < _WEAK_SHARE and _has_company(problem, number):
            weak.append((share, number))
    faint += [FaintLoad(number, 0) for _, number in sorted(weak)[:_MOST_WEAK]]
    return replace(problem, faint_loads=tuple(faint), notes=(*problem.notes, *notes))


def _has_company(problem: Problem, number: int) -> bool:
    return sum(load.case == problem.loads[number].case for load in problem.loads) > 1


def _suspects(problem: Problem, mesh: TaggedMesh) -> list[int]:
    """The small loads that count at all, and that the supports can hold on their own."""
    if len(problem.loads) <= 1:
        return []
    site = Site.linear(problem, mesh)
    sizes = [
        lengths(load_forces(load, site)).sum() * np.sqrt(problem.weights[load.case])
        for load in problem.loads
    ]
    restraints = restraints_on(site)

    def is_held(number: int) -> bool:
        forces = load_forces(problem.loads[number], site)[None]
        return not any(body.driven for body in loose_bodies(site, restraints, forces))

    is_each_tried = problem.limits and len(sizes) <= _MOST_TRIED
    most = np.inf if is_each_tried else _SUSPECT * max(sizes)
    small = [number for number, size in enumerate(sizes) if 0 < size < most]
    return [n for n in small if not problem.loads[n].patch.is_empty and is_held(n)]
