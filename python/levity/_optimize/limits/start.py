"""What the limits say before the first step: whether they can hold, and what they may take."""

from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, vertex_mask
from levity._optimize.limits.constraints import Constraints, constraints_of
from levity._optimize.limits.steering import Ratios, Steering
from levity._part.cut import without_voids
from levity._part.fitted_mesh import fine_enough
from levity._part.verification import solve_part
from levity._physics.loads import weight_loads
from levity._physics.solver import ElasticSolver, Solved
from levity._problem.problem import Problem
from levity._responses.limits import LIMIT_KINDS
from levity._responses.limits.constraint import SolvedDesign
from levity._responses.limits.displacement import DisplacementLimit
from levity._system.arrays import as_floats
from levity._system.errors import InputError

_FIRST_GAP = {2: 1.01, 3: 1.05}
_LEAST_FREE = {2: 0.05, 3: 0.03}  # of the domain, besides what is kept. Less would be hairs.
_VOLUME_PER_RATIO = 0.75  # of a light part, for the full domain's ratio
_DOUBTFUL = 0.8  # Linear elements are too stiff, so from this ratio quadratic ones decide.


def solid_ratios(solver: ElasticSolver, solved: Solved) -> Ratios:
    mesh = solver.site.mesh
    is_there = mesh.roles != KEPT_VOID
    solid = vertex_mask(mesh, mesh.cells[is_there])
    design = SolvedDesign(solved.chi, solved.memory, as_floats(is_there), solid)
    return Constraints(solver).ratios(design, ())[0]


def expected_fraction(problem: Problem, mesh: TaggedMesh, ratios: Ratios) -> float:
    """It sets the defaults that follow the volume fraction, and SIMP's start."""
    steering = first_steering(problem, mesh)
    expected = _VOLUME_PER_RATIO * max(ratios.guides) * steering.ceiling
    return min(max(expected, steering.floor), steering.ceiling)


def first_steering(problem: Problem, mesh: TaggedMesh) -> Steering:
    kept, void = (
        float(mesh.volumes[mesh.roles == role].sum()) / problem.volume
        for role in (KEPT_SOLID, KEPT_VOID)
    )
    is_local = tuple(LIMIT_KINDS[limit.kind].is_local for limit, _ in constraints_of(problem))
    gaps = (_FIRST_GAP[problem.dimension],) * len(is_local)
    return Steering(
        1 - void, min(kept + _LEAST_FREE[problem.dimension], 1 - void), 1 - void, gaps, is_local
    )


def refuse_out_of_reach(problem: Problem, mesh: TaggedMesh, ratios: Ratios) -> None:
    """Under its own weight, or where supports move, less material may well move less."""
    doubtful = [
        (limit, case)
        for (limit, case), ratio in zip(constraints_of(problem), ratios.values, strict=True)
        if limit.kind == DisplacementLimit.name and ratio > _DOUBTFUL
        if all(load.case != case for load in weight_loads(problem)) and not problem.has_moves
    ]
    if not doubtful:
        return
    part = solve_part(problem, fine_enough(problem, without_voids(mesh))[0])
    for limit, case in doubtful:
        value = DisplacementLimit.verified(problem, limit, case, part)["value"]
        if value > limit.value:
            several = len(problem.case_names) > 1
            raise InputError(
                f"{limit.label}: even the full domain moves by {value:.4g}"
                + (f" in the load case {problem.case_names[case]!r}" if several else "")
                + f", above the limit of {limit.value:g}. Raise the limit, enlarge the domain, or "
                "take a stiffer material."
            )
