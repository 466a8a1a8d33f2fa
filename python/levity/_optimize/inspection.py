"""From a design to its part: cut out, finished, judged by the rules, and solved on its own."""

from dataclasses import dataclass, replace

from levity._case.regions import Selector
from levity._design.layout import Outline
from levity._mesh.simplex import TaggedMesh
from levity._optimize.run import Run
from levity._part.cut import Part, cut_part
from levity._part.finishing import FinishingError, finish
from levity._part.fitted_mesh import body_fitted, fitted_to_skin
from levity._part.load_path import broken_load_path
from levity._part.surface import Surface, whole_boundary
from levity._part.true_faces import on_true_faces
from levity._part.verdicts import Verdict, verdicts
from levity._physics.softness import excess
from levity._responses.verified import Verified, verify, with_verdicts
from levity._system.clock import Clock
from levity._system.errors import LevityError
from levity._system.memory import release_free_memory


@dataclass(frozen=True, eq=False)
class Inspection:
    part: Part  # the raw cut
    broken: str | None  # how its load path is
    skin: TaggedMesh  # the finished facets of the modelled side, on the true faces
    surface: Surface  # the same, mirrored to the whole part
    verdicts: dict[str, Verdict]
    verified: Verified | None
    verification_error: str | None
    warnings: tuple[str, ...]


class Inspector:
    """It keeps its last inspection, since the check that ends a run is of the final part."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last: tuple[object, Inspection] | None = None

    def inspect(self, run: Run) -> Inspection:
        if self._last is None or self._last[0] is not run.state.field:
            self._last = None
            self._last = run.state.field, _inspect(run, self._clock)
        return self._last[1]


def _inspect(run: Run, clock: Clock) -> Inspection:
    problem, state = run.problem, run.state
    with clock.phase("cut"):
        release_free_memory()
        outline = run.outline()
        part = cut_part(problem, outline.mesh, outline.phi)
        broken = broken_load_path(
            problem,
            part.mesh,
            state.last.cells,
            state.last.compliance,
            state.progress.compliance_floor,
        )
    warnings: list[str] = []
    with clock.phase("finish"):
        finished = _finished(run, outline, part, warnings) if run.settings.output.finish else None
        skin = finished or on_true_faces(part.mesh)
        surface = whole_boundary(problem, skin)
        judged = verdicts(problem, state.mesh, surface)
    warnings += [verdict.sentence for verdict in judged.values() if not verdict.met]
    verified, failure = None, broken
    if run.settings.output.verify and not broken:
        try:
            with clock.phase("verify"):
                verified = with_verdicts(_verify(run, part, finished, warnings), judged)
        except (LevityError, MemoryError) as error:
            failure = str(error).rstrip(".") or "out of memory"
            warnings.append(f"The part could not be verified: {failure}.")
    return Inspection(part, broken, skin, surface, judged, verified, failure, tuple(warnings))


def _finished(run: Run, outline: Outline, part: Part, warnings: list[str]) -> TaggedMesh | None:
    try:
        return finish(
            run.problem,
            run.state.mesh,
            part.mesh,
            _kept_shapes(run),
            outline.target,
            outline.target_size,
        )
    except FinishingError as error:
        warnings.append(f"The part is delivered as it was cut. If it were finished, {error}.")
        return None


def _kept_shapes(run: Run) -> list[Selector]:
    """The mesh holds only their facets."""
    regions = [keep["region"] for keep in run.case.get("keep", ()) if "thickness" not in keep]
    selectors = [Selector.model_validate(member) for region in regions for member in region]
    return [selector for selector in selectors if not selector.names]


def _verify(run: Run, part: Part, finished: TaggedMesh | None, warnings: list[str]) -> Verified:
    problem, last = run.problem, run.state.last
    if finished:
        mesh, remarks = fitted_to_skin(problem, run.state.mesh, part.mesh, finished, last.cells)
    else:
        mesh, remarks = body_fitted(problem, part.mesh, last.cells)
    verified = verify(problem, mesh, run.settings.output.modes)
    figures = verified.figures
    warnings += remarks
    gap = excess(figures["compliance"], last.compliance, run.state.progress.compliance_floor)
    return replace(verified, figures=figures | {"gap": gap})
