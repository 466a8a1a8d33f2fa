"""The schedule under limits: the ramp ends where they say, and only a check ends the run."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from levity._optimize.limits.constraints import Weights
from levity._optimize.limits.steering import Check, Steering
from levity._optimize.limits.tuning import Tuning, is_local, tuning_for
from levity._optimize.schedule import Schedule
from levity._problem.problem import Problem
from levity._responses.limits import LIMIT_KINDS

_FAR_OFF = 1000  # steps, for a ramp whose end is not known yet
_FIRST_MESH_AGE = 20  # steps after the ramp
# A peak never settles, so it gets a number of meshes, and more while the volume outgrows them.
_LOCAL_MESHES, _OUTGROWN = {2: (4, 12), 3: (2, 5)}, 0.07
_PATIENT_CHECKS = {2: 9, 3: 3}
_REPEAT_STEPS, _AS_SETTLED = 40, 0.01
_LEAST_PACE = 0.25
_STALLED_STEPS, _PROGRESS = 60, 0.01
_AT_BOUND, _NEARLY_MET = 1e-3, 1.08
_COLLAPSE = 1.3  # times the best check's ratio: a member has broken
_STRAY = 1.04  # times the best check's volume
_MOST_RETREATS, _MORE_IF_BROKEN = 3, 1.25
_MOST_SLACK = 0.04  # of the constraints that have the weight


@dataclass(frozen=True)
class LimitSchedule(Schedule):
    problem: Problem

    @property
    def steering(self) -> Steering:
        assert self.state.progress.steering
        return self.state.progress.steering

    @cached_property
    def _tuning(self) -> Tuning:
        return tuning_for(self.problem)

    @property
    def _has_budget(self) -> bool:
        return self.settings.optimize.volume_fraction is not None

    @property
    def volume_fraction(self) -> float:
        return super().volume_fraction if self._has_budget else self.steering.target

    @property
    def pace(self) -> float:
        if is_local(self.problem):
            return self._tuning.pace / (1 + self.steering.retreats) if self._ramp_ended else 1
        return max(super().pace, _LEAST_PACE) / (1 + self.steering.retreats)

    @property
    def weights(self) -> Weights:
        steering, (early, late) = self.steering, self._tuning.local_shares
        youth = min(1, max(0, 1 - self.steps_past_ramp / _FIRST_MESH_AGE))
        shares = {True: late + youth * (early - late), False: self._tuning.compliance_share}
        pairs = zip(steering.is_local, steering.weights, strict=False)
        weights = [(1 - shares[is_local]) * weight for is_local, weight in pairs]
        return Weights(weights, 1 - sum(weights), self._holding_weight)

    @property
    def _holding_weight(self) -> float:
        """A load that no limit is near would get a hair, which breaks and grows back for ever."""
        cases = len(self.problem.steering_weights)
        is_watched = any(LIMIT_KINDS[limit.kind].has_load_cases for limit in self.problem.limits)
        breaks = sum(not check.ratios for check in self.steering.checks) + self.steering.retreats
        needs = min(breaks + (cases > 1 or not is_watched), self._tuning.most_holdings)
        return needs * self._tuning.holding / max(1, cases / self._tuning.most_holdings)

    @cached_property
    def _ramp_end(self) -> int:
        if self._has_budget:
            return super()._ramp_end
        return self.steering.arrival or self.state.last.step + _FAR_OFF

    @cached_property
    def _merits(self) -> list[float]:
        return list(self.steering.merits)

    @property
    def _merit_floor(self) -> float:
        return 0

    @property
    def adapt_now(self) -> bool:
        adapt, state = self.settings.adapt, self.state
        if self.steering.phase != "seeking":
            return False
        is_early = not adapt.start and self.steps_past_ramp <= _FIRST_MESH_AGE
        is_first = not any(record.predicted for record in state.progress.adaptations)
        if is_early and is_first and not (adapt.refine_first and state.last.step == 1):
            return False
        return super().adapt_now

    @property
    def _mesh_settled(self) -> bool:
        if is_local(self.problem):
            done, history = self._adaptations, self.state.history
            least, most = _LOCAL_MESHES[self.problem.dimension]
            if not least <= len(done) < most:
                return len(done) >= most
            growth = self.state.last.volume_fraction / history[done[-1].step].volume_fraction
            return abs(growth - 1) < _OUTGROWN
        return super()._mesh_settled

    @property
    def _design_settled(self) -> bool:
        if is_local(self.problem):
            return len(self._recent) >= self._tuning.check_lag and self._mesh_settled_or_off
        return super()._design_settled

    @property
    def _mesh_settled_or_off(self) -> bool:
        return self._mesh_settled if self.settings.adapt.enabled else self.steps_past_ramp > 60

    @property
    def converged(self) -> bool:
        """Whether the run is over. Its last check says whether the limits are met."""
        return self.steering.phase == "ended"

    @property
    def check_now(self) -> bool:
        """Whether the part is to be verified before the run goes on."""
        steering, tuning, step = self.steering, self._tuning, self.state.last.step
        if steering.phase != "seeking" or not self._ramp_ended:
            return False
        since = max(self._ramp_end, self.state.progress.goal_start)
        waited = step - (steering.checks[-1].step if steering.checks else since)
        if waited < tuning.check_wait:
            return False
        is_on_aim = abs(steering.error) < tuning.on_aim or (
            steering.error < 0 and self._is_lightest
        )
        was_broken = bool(steering.checks) and not steering.checks[-1].ratios
        return (
            waited >= tuning.check_due / (1 + was_broken)
            or self._gap_is_stale
            or (is_on_aim and self._is_at_rest)
        )

    @property
    def _gap_is_stale(self) -> bool:
        """A check costs as much as a new mesh, and a smooth response keeps its gap."""
        if not self._adaptations or len(self._recent) != self._tuning.check_lag:
            return False
        return is_local(self.problem) or not self.steering.checks

    @property
    def _is_at_rest(self) -> bool:
        return super().converged and self.steering.slack < _MOST_SLACK

    @property
    def _is_lightest(self) -> bool:
        """Whether the volume may fall no further, whatever the limits allow."""
        reached = self.state.last.volume_fraction
        is_held_up = reached > 1.02 * self.steering.target  # by walls, struts or a thickness
        return self._has_budget or is_held_up or self.steering.target <= self.steering.floor

    def after_check(self, steering: Steering) -> Steering:
        """Given the steering with that check."""
        last, best = steering.checks[-1], steering.best_check
        if best and last.is_as_good_as(best):
            best = last
        is_spent = len(steering.checks) >= self._tuning.most_checks
        if is_spent or self._is_hopeless(steering) or (best and self._is_final(best, steering)):
            return replace(steering, phase="ended" if best in (None, last) else "returning")
        if best and steering.retreats < _MOST_RETREATS and self._has_strayed(last, best):
            return replace(steering, phase="retreating", retreats=steering.retreats + 1)
        if not last.ratios:
            floor = min(steering.ceiling, _MORE_IF_BROKEN * last.volume_fraction)
            return replace(steering, floor=floor)
        return steering

    def _is_final(self, best: Check, steering: Steering) -> bool:
        if best.worst > 1 or not (self._is_at_rest or _repeats_itself(steering.checks)):
            return False
        if self._is_lightest:
            return steering.checks[-1].worst <= 1 or is_local(self.problem)
        return best.worst >= self._tuning.least_ratio and not self._is_improving(steering)

    def _is_improving(self, steering: Steering) -> bool:
        """A local peak has no settled state to wait for, so the checks must tell."""
        *earlier, last = (check.needed_fraction for check in steering.checks)
        if is_local(self.problem) and len(earlier) >= _PATIENT_CHECKS[self.problem.dimension]:
            return False
        is_met = steering.checks[-1].worst <= 1
        if not is_local(self.problem):
            return not is_met or steering.checks[-1].worst < self._tuning.least_ratio
        return last < (1 - _PROGRESS) * min(earlier, default=math.inf)

    def _has_strayed(self, last: Check, best: Check) -> bool:
        if last.worst > _COLLAPSE * max(1, best.worst):
            return True
        is_heavier = last.needed_fraction > _STRAY * best.volume_fraction
        return best.is_met and is_heavier and self._is_at_rest and not self._has_budget

    def _is_hopeless(self, steering: Steering) -> bool:
        last = steering.checks[-1]
        if any(check.worst <= 1 for check in steering.checks):
            return False
        if not self._has_budget and last.volume_fraction > steering.ceiling - _AT_BOUND:
            return True
        old = [c.worst for c in steering.checks if c.step <= last.step - _STALLED_STEPS]
        new = min(c.worst for c in steering.checks if c.step > last.step - _STALLED_STEPS)
        is_near = is_local(self.problem) and new < _NEARLY_MET
        return bool(old) and (1 - _PROGRESS) * min(old) < new < math.inf and not is_near


def _repeats_itself(checks: tuple[Check, ...]) -> bool:
    """Whether two checks far apart found the same part, though the design flickers between them."""
    if len(checks) < 2 or checks[-1].step - checks[-2].step < _REPEAT_STEPS:
        return False
    before, last = checks[-2:]
    return (
        before.is_met
        and last.is_met
        and abs(last.cost - before.cost) < _AS_SETTLED * abs(last.cost)
    )
