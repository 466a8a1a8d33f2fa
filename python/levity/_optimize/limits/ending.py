"""What a check means for the run: to go on, to go back to the best design, or to end."""

import math
from dataclasses import dataclass, replace

from levity._optimize.limits.steering import Check, Steering
from levity._optimize.limits.tuning import is_local, tuning_for
from levity._problem.problem import Problem

_PROGRESS = 0.01  # the least gain that counts, of a volume or a ratio
# For how many checks a local peak may go on improving, and within how many it must show that.
_PATIENT_CHECKS = {2: (9, 4), 3: (3, 1)}
_REPEAT_STEPS, _STALLED_STEPS = 40, 60
_AT_CEILING = 1e-3
_NEARLY_MET = 1.08  # The noise of a local peak may yet take it below its limit.
_NEAR_AIM, _MOST_TRIMS = 0.92, 3  # From farther off, an even thinning would break members.
_COLLAPSE = 1.3  # times the best check's ratio: a member has broken
_STRAY = 1.04  # times the best check's volume
_MOST_RETREATS, _MORE_IF_BROKEN = 3, 1.25
_MORE_IF_STALLED, _ROOMY = 1.5, 0.75  # times the volume, as far as this share of the most


@dataclass(frozen=True)
class Ending:
    problem: Problem
    steering: Steering  # with the new check
    has_budget: bool
    is_at_rest: bool
    is_lightest: bool  # whether the volume may fall no further, whatever the limits allow
    first_floor: float  # of the volume, before any part broke

    @property
    def _last(self) -> Check:
        return self.steering.checks[-1]

    def decided(self) -> Steering:
        steering, last, best = self.steering, self._last, self.steering.best_check
        if best and last.is_as_good_as(best):
            best = last
        is_spent = len(steering.checks) >= tuning_for(self.problem).most_checks
        if best and self._is_worth_trimming(best, is_spent):
            return replace(steering, phase="trimming", trims=steering.trims + 1)
        is_spent |= steering.trims > 0
        if not is_spent and self._break_has_healed:
            return replace(steering, floor=self.first_floor)
        if not is_spent and self._is_hopeless and self._has_room:
            return replace(steering, floor=_MORE_IF_STALLED * last.volume_fraction)
        if is_spent or self._is_hopeless or (best and self._is_final(best)):
            return replace(steering, phase="ended" if best in (None, last) else "returning")
        if best and steering.retreats < _MOST_RETREATS and self._has_strayed(best):
            return replace(steering, phase="retreating", retreats=steering.retreats + 1)
        if not last.ratios:
            floor = min(steering.ceiling, _MORE_IF_BROKEN * last.volume_fraction)
            return replace(steering, floor=floor)
        return steering

    @property
    def _break_has_healed(self) -> bool:
        """A stall or one break may be an accident. Only a second break shows the least volume."""
        breaks = sum(not check.ratios for check in self.steering.checks)
        is_raised = self.steering.floor > self.first_floor and not self.has_budget
        return is_raised and breaks <= 1 and self._last.worst <= 1

    @property
    def _has_room(self) -> bool:
        """A light part that has lost a member says nothing about what a heavier one can meet."""
        more = _MORE_IF_STALLED * self._last.volume_fraction
        return not self.has_budget and more < _ROOMY * self.steering.ceiling

    def _is_worth_trimming(self, best: Check, is_spent: bool) -> bool:
        """Steps scatter a local peak by more than a check accepts. An even thinning does not."""
        if not is_local(self.problem) or self.is_lightest or self.steering.trims >= _MOST_TRIMS:
            return False
        is_over = (
            is_spent or self.steering.trims > 0 or (self.is_at_rest and not self._is_improving)
        )
        return (
            is_over
            and best.is_met
            and _NEAR_AIM < best.worst < tuning_for(self.problem).least_ratio
        )

    def _is_final(self, best: Check) -> bool:
        if best.worst > 1 or not (self.is_at_rest or self._repeats_itself):
            return False
        if self.is_lightest:
            return self._last.worst <= 1 or is_local(self.problem)
        least = tuning_for(self.problem).least_ratio
        if is_local(self.problem):
            return best.worst >= least and not self._is_improving
        return best.worst >= least and least <= self._last.worst <= 1

    @property
    def _repeats_itself(self) -> bool:
        """Whether two checks far apart found one part, though the design flickers between them."""
        if len(self.steering.checks) < 2:
            return False
        before, last = self.steering.checks[-2:]
        is_same = abs(last.cost - before.cost) < _PROGRESS * abs(last.cost)
        return (
            is_same and before.is_met and last.is_met and last.step - before.step >= _REPEAT_STEPS
        )

    @property
    def _is_improving(self) -> bool:
        """A local peak has no settled state to wait for, so the checks must tell."""
        needed = [check.needed_fraction for check in self.steering.checks]
        most, recent = _PATIENT_CHECKS[self.problem.dimension]
        earlier = min(needed[:-recent], default=math.inf)
        return len(needed) <= most and min(needed[-recent:]) < (1 - _PROGRESS) * earlier

    def _has_strayed(self, best: Check) -> bool:
        if self._last.worst > _COLLAPSE * max(1, best.worst):
            return True
        is_heavier = self._last.needed_fraction > _STRAY * best.volume_fraction
        return best.is_met and is_heavier and self.is_at_rest and not self.has_budget

    @property
    def _is_hopeless(self) -> bool:
        checks, last = self.steering.checks, self._last
        if any(check.worst <= 1 for check in checks):
            return False
        if not self.has_budget and last.volume_fraction > self.steering.ceiling - _AT_CEILING:
            return True
        old = [check.worst for check in checks if check.step <= last.step - _STALLED_STEPS]
        new = min(check.worst for check in checks if check.step > last.step - _STALLED_STEPS)
        is_near = is_local(self.problem) and new < _NEARLY_MET
        return bool(old) and (1 - _PROGRESS) * min(old) < new < math.inf and not is_near
