"""When to adapt, when to stop, and what volume to aim at. All are functions of the state."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from statistics import fmean
from typing import NamedTuple

from levity._case.settings import Settings
from levity._optimize.damping import paces
from levity._optimize.ramp import Ramp
from levity._optimize.state import Adaptation, State, Step
from levity._physics.softness import excess

_WINDOW = 10  # the fewest steps over which a design counts as settled
_VOLUME_SLACK = 1e-3
_SETTLED_CHANGE = 30  # the design's change in a step, in units of ctol
_SETTLED_COMPLIANCE = 0.01  # from one adapted mesh to the next
_LEAST_ADAPTATIONS = 3
# The first steps on a mesh only undo the interpolation's blur, a large share of a thin member.
_SHARPENING_STEPS = 4
_USUAL_DT = 0.1
_RULES_AGE = 40  # steps after the ramp, in which rules thicken walls and drill vents
# Under rules a design creeps for hundreds of steps, so from an age on, ever more drift is settled.
_CREEPING_AGE, _STEPS_PER_CTOL, _MOST_LENIENCE = 80, 10, 8


class _Patience(NamedTuple):
    """Remeshing costs far more in 3D, so a run there makes do with fewer meshes."""

    enough_meshes: int  # while the design still fits its mesh
    most_meshes: int
    outgrown: float  # the share of the material that may move before the mesh no longer fits


_PATIENCE = {
    2: _Patience(enough_meshes=8, most_meshes=50, outgrown=0.04),
    3: _Patience(enough_meshes=4, most_meshes=6, outgrown=0.1),
}


@dataclass(frozen=True)
class Schedule:
    settings: Settings
    state: State

    @property
    def volume_fraction(self) -> float:
        """The next step's target."""
        return self._ramp.fraction(self.state.last.step + 1 - self.state.progress.ramp_start)

    @property
    def steps_past_ramp(self) -> int:
        """That the next step will be; negative during the ramp."""
        return self.state.last.step + 1 - self._ramp_end

    @property
    def pace(self) -> float:
        """The share of a full step to take."""
        return self._paces[-1]

    @cached_property
    def _paces(self) -> list[float]:
        """Of the steps since the volume was met, and of the next one."""
        if self.settings.adapt.schedule == "paper":
            return [1]
        since = max(self._ramp_end, self.state.progress.goal_start)
        return paces(self.state.history[since - 1 :], self._merits[since - 1 :], self._merit_floor)

    @cached_property
    def _merits(self) -> list[float]:
        """For each step, the figure that must settle."""
        return [step.compliance for step in self.state.history]

    @property
    def _merit_floor(self) -> float:
        return self.state.progress.compliance_floor

    @property
    def adapt_now(self) -> bool:
        settings, step = self.settings, self.state.last.step
        if settings.adapt.enabled and settings.adapt.refine_first and step == 1:
            return True
        if not settings.adapt.enabled or step <= settings.adapt.start or self._mesh_settled:
            return False
        if settings.adapt.schedule == "paper":
            if failures := self._failures_in_a_row:  # Each retry waits twice as long as the last.
                waited = step - self.state.progress.adaptations[-1].step
                return bool(waited >= settings.adapt.every * 2 ** (failures - 1))
            return self._last_change < settings.optimize.ctol or step % settings.adapt.every == 0
        if not self._ramp_ended:  # The boundary is still on the move, so meshes are not kept long.
            last = max((a.step for a in self.state.progress.adaptations), default=None)
            since = step - max(last or 0, self.state.progress.goal_start)
            return last is None or since >= 2 * settings.adapt.every
        return (
            not self._adaptations
            or len(self._recent) >= settings.adapt.every
            or self._design_settled
        )

    @property
    def converged(self) -> bool:
        settings = self.settings
        budget = settings.optimize.volume_fraction or math.inf
        too_full = self.state.last.volume_fraction > budget * (1 + _VOLUME_SLACK)
        if not self._ramp_ended or too_full or (settings.adapt.enabled and not self._mesh_settled):
            return False
        if self.state.grid and self.steps_past_ramp < _RULES_AGE:
            return False
        if settings.adapt.schedule == "paper":
            # The paper stops on the adaptation itself; the design gets a few steps on that mesh.
            settled = settings.adapt.enabled or self._last_change < settings.optimize.ctol
            return settled and len(self._recent) >= _WINDOW // 2
        return self._design_settled

    @property
    def _ramp(self) -> Ramp:
        progress = self.state.progress
        return Ramp(progress.ramp_from, self.settings.optimize.fraction, progress.ramp_steepest)

    @cached_property
    def _ramp_end(self) -> int:
        return self.state.progress.ramp_start + self._ramp.steps

    @property
    def _ramp_ended(self) -> bool:
        return self.state.last.step >= self._ramp_end

    @property
    def _adaptations(self) -> list[Adaptation]:
        """Those made for the present goal, at its volume."""
        since = max(self._ramp_end, self.state.progress.goal_start)
        return [a for a in self.state.progress.adaptations if a.step >= since]

    @property
    def _failures_in_a_row(self) -> int:
        latest_first = reversed(self.state.progress.adaptations)
        return len(list(takewhile(lambda adaptation: not adaptation.succeeded, latest_first)))

    @property
    def _recent(self) -> tuple[Step, ...]:
        """The steps since the last change of mesh, volume or goal."""
        since = [
            self._ramp_end,
            self.state.progress.goal_start,
            *(a.step for a in self._adaptations),
        ]
        return self.state.history[max(since) :]

    def _change(self, merit: float, reference: float) -> float:
        return abs(excess(merit, reference, self._merit_floor))

    @property
    def _last_change(self) -> float:
        """The paper's errComp."""
        return self._change(self._merits[-1], self._merits[-2]) if self._merits[1:] else 1

    @property
    def _design_settled(self) -> bool:
        """Over a window of steps, since a single small change happens by luck."""
        recent = self._recent
        if len(recent) < _WINDOW:
            return False
        window = recent[-max(_WINDOW, len(recent) // 4) :]
        # A design drifts in proportion to the length of its steps.
        ctol = self.settings.optimize.ctol * fmean(self._paces[-len(window) - 1 : -1] or [1])
        if self.settings.optimize.method == "levelset":
            ctol *= min(1, self.settings.optimize.dt / _USUAL_DT)
        ctol *= self._lenience
        merits = self._merits[-len(window) :]
        steady = self._change(max(merits), min(merits)) < len(window) * ctol
        if self.settings.optimize.characteristic == "nodal":
            return steady  # Whole vertices flicker in and out for ever.
        return steady and fmean(step.change for step in window) < _SETTLED_CHANGE * ctol

    @property
    def _lenience(self) -> float:
        if not self.state.grid:
            return 1
        age = self.state.last.step - max(self._ramp_end, self.state.progress.goal_start)
        return min(_MOST_LENIENCE, 1 + max(0, age - _CREEPING_AGE) / _STEPS_PER_CTOL)

    @property
    def _mesh_settled(self) -> bool:
        done, settings = self._adaptations, self.settings
        if not done:
            return False
        last, patience = done[-1], _PATIENCE[self.state.mesh.dimension]
        growth = abs(last.cells_after / last.cells_before - 1)  # the paper's errMesh
        if settings.adapt.schedule == "paper":
            return last.succeeded and growth <= settings.adapt.atol
        if len(done) < _LEAST_ADAPTATIONS:
            return False
        moved = sum(step.change for step in self._recent[_SHARPENING_STEPS:])
        if moved > patience.outgrown * self._lenience:
            return len(done) >= patience.most_meshes
        if settings.adapt.cells and settings.adapt.budget:
            growth = min(growth, abs(last.cells_after / settings.adapt.budget - 1))
        now, before = (self._merits[a.step - 1] for a in done[-2:])
        steady = growth <= settings.adapt.atol and self._change(now, before) < _SETTLED_COMPLIANCE
        steady = steady and all(adaptation.succeeded for adaptation in done[-2:])
        return steady or len(done) >= patience.enough_meshes
