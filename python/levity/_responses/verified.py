"""Every response, measured on the part itself."""

from dataclasses import dataclass, field, replace

from levity._mesh.simplex import TaggedMesh
from levity._part.buckling import buckling
from levity._part.verdicts import Verdict
from levity._part.verification import SolvedPart, solve_part
from levity._problem.problem import Problem
from levity._responses.compliance import Compliance
from levity._responses.displacement import Displacement
from levity._responses.limits.verdicts import Limits
from levity._responses.mass import Mass
from levity._responses.modes import Modes
from levity._responses.reaction import Reaction
from levity._responses.response import Figures, Response
from levity._responses.size import Size
from levity._responses.stress import Stress
from levity._system.errors import LevityError

RESPONSES: tuple[type[Response], ...] = (
    Compliance,
    Displacement,
    Stress,
    Reaction,
    Mass,
    Size,
    Modes,
    Limits,
)


@dataclass(frozen=True, eq=False)
class Verified:
    part: SolvedPart
    figures: Figures
    verdicts: dict[str, Verdict] = field(default_factory=dict)


def verify(problem: Problem, mesh: TaggedMesh, modes: int) -> Verified:
    """Raises LevityError."""
    part = solve_part(problem, mesh, modes)
    return Verified(part, measured(problem, part))


def with_buckling(problem: Problem, verified: Verified, warnings: list[str]) -> Verified:
    """A failure leaves the other figures as they are."""
    try:
        found = buckling(problem, verified.part)
    except (LevityError, MemoryError) as error:
        warnings.append(f"The buckling factor is not known. {str(error) or 'Memory ran out.'}")
        return verified
    part, response = replace(verified.part, buckling=tuple(found.modes)), Modes(problem)
    cases = {
        name: case | response.of_case(part, number)
        for number, (name, case) in enumerate(verified.figures["load_cases"].items())
    }
    figures = verified.figures | response.overall(part, []) | {"load_cases": cases}
    warnings += found.warnings
    if (factor := figures["buckling_factor"]) and factor < 1:
        warnings.append(
            f"The part buckles at {factor:.3g} times its load. Give it a least thickness, "
            "a tighter limit or more volume."
        )
    return replace(verified, part=part, figures=figures)


def with_verdicts(verified: Verified, verdicts: dict[str, Verdict]) -> Verified:
    """Their figures go under `manufacture`, which a case without rules does not get."""
    if not verdicts:
        return verified
    manufacture = {key: verdict.figures() for key, verdict in verdicts.items()}
    figures = verified.figures | {"manufacture": manufacture}
    return replace(verified, figures=figures, verdicts=verdicts)


def measured(problem: Problem, part: SolvedPart) -> Figures:
    responses = [kind(problem) for kind in RESPONSES]
    cases: list[Figures] = [{} for _ in problem.case_names]
    figures: Figures = {}
    for response in responses:
        for number, case in enumerate(cases):
            case.update(response.of_case(part, number))
        figures.update(response.overall(part, cases))
    return figures | {"load_cases": dict(zip(problem.case_names, cases, strict=True))}
