"""When to adapt, when to stop, and what volume to aim at. All are functions of the state."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from levity._optimize.settings import RAMP_STEPS, Settings
from levity._optimize.state import Adaptation, State, Step

_WINDOW = 5  # steps over which the compliance is averaged
_VOLUME_SLACK = 1e-3
_SETTLED_CHANGE = 30  # the design's change in a step, in units of ctol
_SETTLED_COMPLIANCE = 0.01  # from one adapted mesh to the next
_JUMP = 0.005
_MOST_HALVINGS = 5
_LEAST_ADAPTATIONS = {2: 4, 3: 3}
_ENOUGH_ADAPTATIONS = {2: 8, 3: 4}  # for a mesh that still fits the design
_MOST_ADAPTATIONS = {2: 25, 3: 6}
_OUTGROWN = {
    2: 0.04,
    3: 0.1,
}  # the share of the material that may move before the mesh no longer fits


@dataclass(frozen=True)
class Schedule:
    settings: Settings
    state: State

    @property
    def volume_fraction(self) -> float:
        """The next step's target."""
        course, goal = self.state.course, self.settings.volume_fraction
        done = min(1, (self.state.last.step + 1 - course.ramp_start) / RAMP_STEPS)
        return goal + (1 - done) * (course.ramp_from - goal)

    @property
    def pace(self) -> float:
        """The share of a full step to take.

        A member thinner than the diffusion length breaks and grows back for ever at full steps.
        Each such jump of the compliance shortens them, which leaves the steady state as it is.
        """
        if self.settings.schedule == "paper":
            return 1
        settled = self.state.history[max(self._ramp_end, self.state.course.goal_start) - 1 :]
        jumps = sum(
            new.compliance > (1 + _JUMP) * old.compliance and not new.adapted
            for old, new in pairwise(settled)
        )
        return 0.5 ** min(jumps, _MOST_HALVINGS)

    @property
    def adapt_now(self) -> bool:
        settings, step = self.settings, self.state.last.step
        if not settings.enabled or step <= settings.start or self._mesh_settled:
            return False
        if settings.schedule == "paper":
            return self._last_change < settings.ctol or step % settings.every == 0
        if not self._ramp_ended:  # The boundary is still on the move, so meshes are not kept long.
            last = max((a.step for a in self.state.course.adaptations), default=None)
            since = step - max(last or 0, self.state.course.goal_start)
            return last is None or since >= 2 * settings.every
        return not self._adaptations or len(self._recent) >= settings.every or self._design_settled

    @property
    def converged(self) -> bool:
        settings = self.settings
        too_full = self.state.last.volume_fraction > settings.volume_fraction * (1 + _VOLUME_SLACK)
        if not self._ramp_ended or too_full or (settings.enabled and not self._mesh_settled):
            return False
        if settings.schedule == "paper":
            # The paper stops on the adaptation itself; the design gets a few steps on that mesh.
            settled = settings.enabled or self._last_change < settings.ctol
            return settled and len(self._recent) >= _WINDOW
        return self._design_settled

    @property
    def _ramp_end(self) -> int:
        return self.state.course.ramp_start + RAMP_STEPS

    @property
    def _ramp_ended(self) -> bool:
        return self.state.last.step >= self._ramp_end

    @property
    def _adaptations(self) -> list[Adaptation]:
        """Those made for the present goal, at its volume."""
        since = max(self._ramp_end, self.state.course.goal_start)
        return [a for a in self.state.course.adaptations if a.step >= since]

    @property
    def _recent(self) -> tuple[Step, ...]:
        """The steps since the last change of mesh, volume or goal."""
        since = [self._ramp_end, self.state.course.goal_start, *(a.step for a in self._adaptations)]
        return self.state.history[max(since) :]

    @property
    def _last_change(self) -> float:
        """The paper's errComp."""
        history = self.state.history
        return abs(history[-1].compliance / history[-2].compliance - 1) if history[1:] else 1

    @property
    def _design_settled(self) -> bool:
        """Means over two windows, since a single small change happens by luck."""
        recent, ctol = self._recent, self.settings.ctol
        if len(recent) < 2 * _WINDOW:
            return False
        window = max(_WINDOW, len(recent) // 8)
        now = fmean(step.compliance for step in recent[-window:])
        before = fmean(step.compliance for step in recent[-2 * window : -window])
        change = fmean(step.change for step in recent[-window:])
        smooth = all(abs(step.compliance / now - 1) < _JUMP for step in recent[-window:])
        return smooth and abs(now / before - 1) < window * ctol and change < _SETTLED_CHANGE * ctol

    @property
    def _mesh_settled(self) -> bool:
        done, settings = self._adaptations, self.settings
        if not done:
            return False
        last, dimension = done[-1], self.state.mesh.dimension
        growth = abs(last.cells_after / last.cells_before - 1)  # the paper's errMesh
        if settings.schedule == "paper":
            return growth <= settings.atol
        if len(done) < _LEAST_ADAPTATIONS[dimension]:
            return False
        if sum(step.change for step in self._recent) > _OUTGROWN[dimension]:
            return len(done) >= _MOST_ADAPTATIONS[dimension]
        if settings.cells and settings.budget:
            growth = min(growth, abs(last.cells_after / settings.budget - 1))
        now, before = (self.state.history[a.step - 1].compliance for a in done[-2:])
        steady = growth <= settings.atol and abs(now / before - 1) < _SETTLED_COMPLIANCE
        return steady or len(done) >= _ENOUGH_ADAPTATIONS[dimension]
