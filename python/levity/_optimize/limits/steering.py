"""What the limits make of each step: the weights of their gains, and the next volume."""

import math
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from levity._optimize.limits.tuning import Tuning
from levity._problem.uses import Numbers

_MOST_ERROR, _MOST_PUSH = 0.5, 0.2  # of ln(ratio / worst), for the two terms
_HURT = 1.02  # times the least ratio so far. Till then, less material may yet be better.
_SPIKE = 4  # steps, in which a broken member may grow back
_MOST_LEAD = 1.03  # of the target over the design's volume, either way
_MOST_GAP, _GAP_GROWTH = 5.0, 1.2
_AS_GOOD = 0.005  # Going back to a design that is better by less is not worth another check.
_LOCAL_EXPONENT = 1.4  # of the volume, with which a peak falls: between tension and bending
_TRIM_EXPONENT = 6  # the same under a shift of the level set, which thin members feel most
_MOST_BELIEVED = (1.0, 1.0, 1.0, 1.04, 1.15)  # at the first checks, and from then on

# In the middle three, the next step goes back to the best design: to try again, to check it a
# little thinner, or to end on it.
Phase = Literal["seeking", "retreating", "trimming", "returning", "ended"]


@dataclass(frozen=True)
class Check:
    """A verification of the finished part."""

    step: int
    volume_fraction: float
    ratios: Numbers  # empty if the part is broken
    is_met: bool = False  # every limit, and every manufacturing rule
    cost: float = 0  # the volume fraction, or under a budget the compliance
    gaps: Numbers = ()

    @property
    def worst(self) -> float:
        return max(self.ratios, default=math.inf)

    @property
    def needed_fraction(self) -> float:
        """About that at which this shape would just meet its limits."""
        return float(self.volume_fraction * self.worst ** (1 / _LOCAL_EXPONENT))

    @property
    def rank(self) -> tuple[bool, float]:
        """The best part has the least."""
        return not self.is_met, self.cost if self.is_met else self.worst

    def is_as_good_as(self, other: "Check") -> bool:
        return self.rank <= (other.rank[0], other.rank[1] + _AS_GOOD * abs(other.rank[1]))


class Ratios(NamedTuple):
    """The model's, for each constraint, as in `Estimate`."""

    values: Numbers
    smooth: Numbers
    guides: Numbers


@dataclass(frozen=True)
class Steering:
    """A *constraint* is one limit in one load case."""

    target: float  # the next volume fraction, if the mass is minimized
    floor: float
    ceiling: float
    gaps: Numbers  # for each constraint, its verified ratio over the model's
    is_local: tuple[bool, ...]
    multipliers: Numbers = ()  # logarithms; under a budget the compliance follows the constraints
    weights: Numbers = ()  # likewise; they add up to 1
    recent: tuple[Numbers, ...] = ()  # the model's ratios, the latest last
    guiding: Check | None = None  # the one that local peaks are reckoned from
    smooth: Numbers = ()  # what the weights weigh, at the last step
    merits: Numbers = ()  # for each step; it settles as the design does
    error: float = 0  # ln(worst ratio / aim)
    slack: float = 0  # by how much the weighted mean of those is less
    least_error: float | None = None  # on the ramp
    near_steps: int = 0  # for which the ramp has waited near a limit
    arrival: int | None = None  # the step at which the ramp ended
    checks: tuple[Check, ...] = ()  # for the present goal
    phase: Phase = "seeking"
    retreats: int = 0
    trims: int = 0

    @property
    def modelled(self) -> Numbers:
        series = zip(self.is_local, zip(*self.recent, strict=True), strict=True)
        return tuple(median(values) if is_local else values[-1] for is_local, values in series)

    @property
    def ratios(self) -> Numbers:
        """As a check is expected to find them."""
        return tuple(ratio * gap for ratio, gap in zip(self.modelled, self.gaps, strict=True))

    @property
    def best_check(self) -> Check | None:
        sound = [check for check in self.checks if check.ratios]
        return min(sound, key=lambda check: check.rank, default=None)

    def with_ratios(
        self, ratios: Ratios, volume_fraction: float, compliance: float | None, tuning: Tuning
    ) -> "Steering":
        """`compliance` is given where it is the objective, and must be positive."""
        new = replace(self, recent=(*self.recent, ratios.values)[-tuning.median_steps :])
        for_volume = new._volume_ratios(ratios.guides, volume_fraction)
        error = math.log(max(for_volume) / tuning.aim)
        errors = [math.log(r / tuning.aim) for r in (new.ratios if self.guiding else for_volume)]
        smooth = ratios.smooth
        if compliance is not None:  # It competes as a limit that is just met.
            errors, smooth = [*errors, 0], (*smooth, compliance)
        merits = (*self.merits, self._merit((*smooth, volume_fraction)))
        multipliers, weights = _weighed(self.multipliers, errors, tuning)
        return replace(
            new,
            multipliers=multipliers,
            weights=weights,
            smooth=(*smooth, volume_fraction),
            merits=merits,
            error=error,
            slack=max(errors) - float(np.average(errors, weights=weights)),
        )

    def _volume_ratios(self, guides: Numbers, volume_fraction: float) -> Numbers:
        """Those that the volume goes by.

        The model's local peaks are too noisy for that. At first their guides stand in, and then
        the last check does.
        """
        ratios = []
        for number, is_local in enumerate(self.is_local):
            if not is_local:
                ratios.append(self.ratios[number])
            elif self.guiding:
                # A peak that the next steps will mend must not send the volume far up.
                believed = _MOST_BELIEVED[min(len(self.checks), len(_MOST_BELIEVED)) - 1]
                growth = volume_fraction / self.guiding.volume_fraction
                ratios.append(min(self.guiding.ratios[number], believed) / growth**_LOCAL_EXPONENT)
            else:
                ratios.append(guides[number])
        return tuple(ratios)

    def _merit(self, smooth: Numbers) -> float:
        """V Π J^w, built up from each step's change, so that new weights make no jump in it."""
        if not self.smooth:
            return self.merits[-1] if self.merits else 1
        terms = zip((*self.weights, 1), smooth, self.smooth, strict=True)
        return self.merits[-1] * math.prod(math.pow(now / before, w) for w, now, before in terms)

    def on_ramp(self, step: int, may_arrive: bool, tuning: Tuning) -> "Steering":
        """The volume falls until a limit is near."""
        error = self.error
        least = min(error, math.inf if self.least_error is None else self.least_error)
        is_near = error > max(math.log(tuning.arrival), least + math.log(_HURT))
        if may_arrive and (self.target <= self.floor or (is_near and self.near_steps >= _SPIKE)):
            return replace(self, arrival=step)
        if may_arrive and is_near:
            return replace(self, near_steps=self.near_steps + 1)
        fall = min(tuning.ramp_fall / self.target, tuning.steepest)
        fall = min(fall, max(-tuning.volume_gain * error, tuning.ramp_fall))
        return replace(
            self,
            target=max(self.floor, self.target * math.exp(-fall)),
            least_error=least,
            near_steps=0,
        )

    def towards_limits(self, reached: float | None, pace: float, tuning: Tuning) -> "Steering":
        """A target that the design has not `reached` must not run away from it.

        It falls at the design's own pace, or thin members would be worn through.
        """
        change = min(
            max(tuning.volume_gain * self.error, -pace * tuning.most_fall), tuning.most_rise
        )
        target = self.target * math.exp(change)
        if reached is not None:
            target = min(max(target, reached / _MOST_LEAD), reached * _MOST_LEAD)
        return replace(self, target=min(max(target, self.floor), self.ceiling))

    def with_check(self, check: Check, tuning: Tuning) -> "Steering":
        if not check.ratios:
            return replace(self, checks=(*self.checks, check))
        # A smooth response's gap leaps only where a member is about to break, which will pass.
        most = np.where(self.is_local, _MOST_GAP, np.multiply(self.gaps, _GAP_GROWTH))
        gaps = tuple(np.clip(np.divide(check.ratios, self.modelled), 1 / _MOST_GAP, most).tolist())
        check, error = replace(check, gaps=gaps), math.log(check.worst / tuning.aim)
        return replace(self, checks=(*self.checks, check), gaps=gaps, error=error, guiding=check)

    def at_best_check(self, tuning: Tuning) -> "Steering":
        best = self.best_check
        assert best
        phase: Phase = "ended" if self.phase == "returning" else "seeking"
        target = best.volume_fraction
        if self.phase == "trimming":  # Each try is more careful than the last.
            target *= (best.worst / tuning.aim) ** (1 / _TRIM_EXPONENT / self.trims)
        return replace(self, phase=phase, target=target, guiding=best, gaps=best.gaps, recent=())

    def reopened(self) -> "Steering":
        """For a new goal."""
        return replace(self, checks=(), guiding=None, phase="seeking", retreats=0, trims=0)

    def restarted(self, volume_fraction: float, has_objective: bool) -> "Steering":
        """For other limits or another budget, from the present design."""
        count = len(self.gaps)
        weights = (*self.weights[:count], self.weights[-1])[: count + has_objective]
        return replace(
            Steering(volume_fraction, self.floor, self.ceiling, self.gaps, self.is_local),
            weights=tuple(weight / sum(weights) for weight in weights),
            merits=self.merits,
        )


def _weighed(multipliers: Numbers, errors: list[float], tuning: Tuning) -> tuple[Numbers, Numbers]:
    """A constraint gains weight for as long as it is worse than the weighted mean."""
    logs = np.array(multipliers or [0.0] * len(errors))
    gaps = np.maximum(np.subtract(errors, max(errors)), -_MOST_ERROR)
    gaps -= np.average(gaps, weights=np.exp(logs))
    logs += tuning.integral * np.clip(gaps, -_MOST_PUSH, _MOST_PUSH)
    logs = np.maximum(logs - logs.max(), math.log(tuning.least_multiplier))
    weights = np.exp(logs + tuning.proportional * gaps)
    return tuple(logs.tolist()), tuple((weights / weights.sum()).tolist())
