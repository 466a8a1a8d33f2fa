"""When to adapt, when to stop, and what volume to aim at. All are functions of the state."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from levity._optimize.settings import RAMP_STEPS, Settings
from levity._optimize.state import Adaptation, State, Step

_WINDOW = 10  # the fewest steps over which a design counts as settled
_VOLUME_SLACK = 1e-3
_SETTLED_CHANGE = 30  # the design's change in a step, in units of ctol
_SETTLED_COMPLIANCE = 0.01  # from one adapted mesh to the next
_SPIKE = 0.003
_MOST_HALVINGS = 5
_FIRST_CALM = 10  # steps
_LEAST_ADAPTATIONS = 3
_ENOUGH_ADAPTATIONS = {2: 8, 3: 4}  # for a mesh that still fits the design
_MOST_ADAPTATIONS = {2: 50, 3: 6}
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

    @cached_property
    def pace(self) -> float:
        """The share of a full step to take.

        A member thinner than the diffusion length breaks and grows back for ever at full steps.
        Each such spike of the compliance halves them, which leaves the steady state as it is. They
        double again after a calm spell, and the spell grows each time.
        """
        if self.settings.schedule == "paper":
            return 1
        halvings, calm, patience = 0, 0, _FIRST_CALM
        steps = self.state.history[max(self._ramp_end, self.state.course.goal_start) - 1 :]
        for before, peak, after in zip(steps, steps[1:], steps[2:], strict=False):
            height = peak.compliance / max(before.compliance, after.compliance) - 1
            if height > _SPIKE and not (peak.adapted or after.adapted):
                halvings, calm = min(halvings + 1, _MOST_HALVINGS), 0
            elif halvings and (calm := calm + 1) == patience:
                halvings, calm, patience = halvings - 1, 0, 2 * patience
        return 0.5**halvings

    @property
    def adapt_now(self) -> bool:
        settings, step = self.settings, self.state.last.step
        if settings.enabled and settings.refine_first and step == 1:
            return True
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
            return settled and len(self._recent) >= _WINDOW // 2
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
        """Over a window of steps, since a single small change happens by luck."""
        recent = self._recent
        if len(recent) < _WINDOW:
            return False
        window = recent[-max(_WINDOW, len(recent) // 4) :]
        ctol = self.settings.ctol * math.sqrt(self.pace)  # Shorter steps change less.
        compliances = [step.compliance for step in window]
        steady = max(compliances) / min(compliances) - 1 < len(window) * ctol
        if self.settings.characteristic == "nodal":  # Whole vertices flicker in and out for ever.
            return steady
        return steady and fmean(step.change for step in window) < _SETTLED_CHANGE * ctol

    @property
    def _mesh_settled(self) -> bool:
        done, settings = self._adaptations, self.settings
        if not done:
            return False
        last, dimension = done[-1], self.state.mesh.dimension
        growth = abs(last.cells_after / last.cells_before - 1)  # the paper's errMesh
        if settings.schedule == "paper":
            return growth <= settings.atol
        if len(done) < _LEAST_ADAPTATIONS:
            return False
        if sum(step.change for step in self._recent) > _OUTGROWN[dimension]:
            return len(done) >= _MOST_ADAPTATIONS[dimension]
        if settings.cells and settings.budget:
            growth = min(growth, abs(last.cells_after / settings.budget - 1))
        now, before = (self.state.history[a.step - 1].compliance for a in done[-2:])
        steady = growth <= settings.atol and abs(now / before - 1) < _SETTLED_COMPLIANCE
        return steady or len(done) >= _ENOUGH_ADAPTATIONS[dimension]
