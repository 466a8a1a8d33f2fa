"""Shortening the steps of a design that oscillates.

A member thinner than the diffusion length breaks and grows back for ever at full steps. Each such
spike of the compliance halves them, which leaves the steady state as it is. They double again
after a calm spell, and the spell grows each time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from levity._optimize.state import Step
from levity._physics.softness import excess

_SPIKE = 0.003  # of the compliance, over both neighbours
_MOST_HALVINGS = 5


@dataclass(frozen=True)
class _Damping:
    halvings: int = 0
    calm_steps: int = 0
    patience: int = 10  # the calm steps that undo a halving

    def after_spike(self) -> "_Damping":
        return replace(self, halvings=min(self.halvings + 1, _MOST_HALVINGS), calm_steps=0)

    def after_calm(self) -> "_Damping":
        if not self.halvings:
            return self
        if self.calm_steps + 1 < self.patience:
            return replace(self, calm_steps=self.calm_steps + 1)
        return _Damping(self.halvings - 1, 0, 2 * self.patience)


def paces(steps: Sequence[Step], merits: Sequence[float], floor: float) -> list[float]:
    """The share of a full step that each of these took, from the third on, and the next one's."""
    damping, shares = _Damping(), [1.0]
    for peak in range(1, len(steps) - 1):
        height = excess(merits[peak], max(merits[peak - 1], merits[peak + 1]), floor)
        is_spike = height > _SPIKE and not (steps[peak].adapted or steps[peak + 1].adapted)
        damping = damping.after_spike() if is_spike else damping.after_calm()
        shares.append(0.5**damping.halvings)
    return shares
