"""What a run is doing, in a few words."""

from collections.abc import Sequence

from levity._optimize.state import Step
from levity._problem.uses import Limit
from levity._responses.limits import LIMIT_KINDS

DOING = {
    "setup": "preparing the mesh",
    "sketch": "sketching a layout",
    "solve": "solving",
    "design": "moving the boundary",
    "adapt": "adapting the mesh",
    "checkpoint": "saving a checkpoint",
    "cut": "cutting out the part",
    "finish": "finishing the part",
    "verify": "verifying the part",
    "output": "writing the results",
}
SLOW_PHASES = ("setup", "sketch", "adapt", "verify", "output")
_MOST_LIMITS = 3  # on one line: the worst


def step_line(step: Step, limits: Sequence[Limit]) -> str:
    """Each limit as the value that the part is expected to have, over the limit."""
    pairs = list(zip(limits, step.limits, strict=True))
    pairs.sort(key=lambda pair: -LIMIT_KINDS[pair[0].kind].ratio(*pair))
    shown = sorted(pairs[:_MOST_LIMITS], key=lambda pair: limits.index(pair[0]))
    words = "".join(f"{limit.kind} {value:.4g}/{limit.value:g}  " for limit, value in shown)
    return (
        f"step {step.step:4d}  {words or f'compliance {step.compliance:<11.6g} '}"
        f"volume {step.volume_fraction:.4f}  cells {step.cells:,}"
    )
