"""Whether a part carries its loads without the void's help."""

import numpy as np

from levity._mesh.simplex import TaggedMesh
from levity._part.fitted_mesh import body_fitted
from levity._physics.linear_system import SolverMemory
from levity._physics.loads import case_forces
from levity._physics.loose_bodies import loose_bodies
from levity._physics.restraints import restraints_on
from levity._physics.site import Site
from levity._physics.softness import excess
from levity._physics.solver import ElasticSolver
from levity._problem.problem import Problem
from levity._system.errors import LevityError

_BROKEN = 3  # times the optimizer's compliance


def broken_load_path(
    problem: Problem, part: TaggedMesh, design_cells: int, design_compliance: float, floor: float
) -> str | None:
    """How the load path is broken, if it is. The design is the one that it was cut from."""
    site = Site.linear(problem, part)
    restraints = restraints_on(site)
    loose = list(loose_bodies(site, restraints, case_forces(site)))
    if any(body.driven for body in loose):
        return "the part does not connect every load to supports that can hold it"
    adrift = [body.nodes for body in loose if not restraints.held_nodes()[body.nodes].any()]
    watched = problem.watched_patches + [point.patch for point in problem.masses]
    for patch in watched if problem.limits else ():
        if any(np.isin(patch.vertices(part), nodes).any() for nodes in adrift):
            return f"the part does not connect the region of {patch.label} to a support"
    if not problem.is_loaded:
        return None
    # A part that hangs by a thread is connected too. Linear elements on the cut cells are as
    # stiff as the optimizer's, so only the missing void tells the two compliances apart.
    compliance = _compliance(problem, part)
    if compliance is None:  # Slivers among the cut cells can defeat the solver on a sound part.
        compliance = _compliance(problem, body_fitted(problem, part, design_cells)[0])
    if compliance is None:
        return "the part cannot be solved on its own, as when it hangs on a hinge or a thread"
    if design_compliance < 0 and not problem.loads:  # The compliance is minus a stiffness.
        if compliance > design_compliance / _BROKEN:
            return "the part does not connect the supports that move to those that stay"
    elif (ratio := 1 + excess(compliance, design_compliance, floor)) > _BROKEN:
        return f"without the ersatz material in the void, the part is {ratio:.0f} times as soft"
    return None


def _compliance(problem: Problem, part: TaggedMesh) -> float | None:
    try:
        solver = ElasticSolver(Site.linear(problem, part), "auto")
        alone = solver.solve(np.ones(len(part.cells)), SolverMemory(), tolerance=1e-4)
    except LevityError:
        return None
    compliance = problem.whole_compliance(alone.compliances)
    # A singular matrix can give any sign, or NaN.
    is_possible = np.isfinite(compliance) and (compliance > 0 or problem.has_moves)
    return compliance if is_possible else None
