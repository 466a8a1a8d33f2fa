"""What the end of a run has to say about its limits."""

from dataclasses import replace

from levity._optimize.limits.constraints import constraints_of
from levity._optimize.run import Run
from levity._responses.limits import LIMIT_KINDS
from levity._responses.limits.verdicts import limit_warnings
from levity._responses.verified import Verified

_NEAR, _LEAST_WEIGHT = 0.93, 0.02  # of a limit that decides


def with_deciding_limits(run: Run, verified: Verified) -> Verified:
    """A limit is `deciding` if the part is at it, and a looser one would give a better part."""
    steering, problem = run.state.progress.steering, run.problem
    assert steering
    weights = list(zip(constraints_of(problem), steering.weights, strict=False))
    entries = []
    for limit, entry in zip(problem.limits, verified.figures["limits"], strict=True):
        weight = sum(weight for (own, _), weight in weights if own is limit)
        is_near = LIMIT_KINDS[limit.kind].ratio(limit, entry["value"]) >= _NEAR
        entries.append(
            entry | {"deciding": not entry["met"] or (is_near and weight > _LEAST_WEIGHT)}
        )
    return replace(verified, figures=verified.figures | {"limits": entries})


def limit_remarks(run: Run, status: str, verified: Verified) -> list[str]:
    steering, entries = run.state.progress.steering, verified.figures["limits"]
    assert steering
    remarks = limit_warnings(run.problem, verified.figures)
    if not all(entry["met"] for entry in entries):
        if steering.phase == "ended" and run.settings.optimize.volume_fraction:
            remarks.append("Raise optimize.volume_fraction, or leave it out to find what it takes.")
        elif steering.phase == "ended":
            remarks.append("No part that meets every limit was found. This one came nearest.")
        elif any(check.is_met for check in steering.checks):
            remarks.append("An earlier design met every limit, and a resumed run will end on one.")
    elif status in ("max_steps", "interrupted"):
        remarks.append("The run ended early, but this part meets every limit.")
    elif not run.settings.optimize.volume_fraction and not any(e["deciding"] for e in entries):
        remarks.append(
            "No limit decides the mass. This is the lightest part that was found to hold together "
            "on this mesh and under these rules; more cells may give a lighter one."
        )
    return remarks
