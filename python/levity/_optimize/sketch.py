"""A first layout from a few steps of SIMP, with which the level set joins its ramp near the end.

From the full domain, the level set thins a web by boring holes in it, and is left with struts. Grey
material shows at once where a thin wall does better.
"""

from dataclasses import replace

import numpy as np

from levity._case.model import Case
from levity._case.settings import Settings
from levity._design.simp import cut_to_volume
from levity._mesh.simplex import KEPT_VOID, TaggedMesh
from levity._optimize.optimizer import Optimizer
from levity._optimize.ramp import Ramp
from levity._optimize.state import State
from levity._problem.problem import Problem
from levity._system.arrays import inner
from levity._system.clock import Clock

_SIMP_STEPS = 20  # After these, little is grey that will not stay so.
_MOST_GREY = 0.27  # of ∫ρ(1 − ρ) over ∫ρ. With more, the members are too thin for the mesh.
_RAMP_STEPS_LEFT = 10  # The volume that they will take keeps grey members whole at the cut.


def can_sketch(case: Case, problem: Problem, settings: Settings) -> bool:
    """Rules and limits need the ramp. A faint load's member would be too grey to be kept."""
    optimize = case.optimize
    is_wanted = optimize.sketch and optimize.method == "levelset" and problem.dimension == 3
    has_own_start = bool(optimize.holes or optimize.phi) or settings.adapt.schedule == "paper"
    needs_ramp = problem.rules or problem.limits or problem.faint_loads
    return is_wanted and not (has_own_start or needs_ramp or settings.adapt.refine_first)


def sketched_state(optimizer: Optimizer, mesh: TaggedMesh, solid_work: float) -> State | None:
    """Nothing if SIMP stays too grey, or if its cut is softer, as when it has lost a member."""
    problem, ones = optimizer.problem, np.ones(len(mesh.points))
    full = float(mesh.volumes[mesh.roles != KEPT_VOID].sum()) / problem.volume
    ramp = Ramp(full, optimizer.settings.optimize.fraction)
    if ramp.goal >= full:
        return None
    grey, skipped = _grey_state(optimizer, mesh, solid_work), ramp.steps - _RAMP_STEPS_LEFT
    material = grey.shares * mesh.volumes
    if inner(1 - grey.shares, material) > _MOST_GREY * material.sum():
        return None
    volume = ramp.fraction(skipped) * problem.volume
    phi = cut_to_volume(mesh, grey.field, -ones, ones, volume)
    state = optimizer.first_state(mesh, phi, solid_work, None)
    if state.last.compliance > grey.last.compliance:
        return None
    return replace(state, progress=replace(state.progress, ramp_from=full, ramp_start=1 - skipped))


def _grey_state(optimizer: Optimizer, mesh: TaggedMesh, solid_work: float) -> State:
    simp = Optimizer(optimizer.problem, optimizer.settings.with_keys(method="simp"), Clock())
    with optimizer.clock.phase("sketch"):
        state = simp.first_state(mesh, np.ones(len(mesh.points)), solid_work, None)
        for _ in range(_SIMP_STEPS):
            state = simp.solve_state(simp.improve_design(state, simp.schedule(state)))
    return state
