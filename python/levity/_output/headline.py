"""A result's verdict in one sentence."""

from typing import Any, Literal, NamedTuple


class Headline(NamedTuple):
    tone: Literal["good", "doubtful", "bad"]
    text: str


def headline(summary: dict[str, Any]) -> Headline:
    status, verified = summary["status"], summary["verified"]
    subject = "The untouched part" if status == "analyzed" else "The part"
    if status == "disconnected":
        return Headline("bad", "The load path is broken. Do not use this part.")
    if status == "interrupted":
        return Headline("doubtful", "The run was stopped before its design had settled.")
    if verified is None and status == "infeasible":
        return Headline("bad", "The part is not shown to meet its limits and rules.")
    if verified is None:
        return Headline("doubtful", "The part was not verified.")
    groups = {"limit": verified.get("limits", []), "rule": verified.get("manufacture", {}).values()}
    missed = {name: sum(not check["met"] for check in checks) for name, checks in groups.items()}
    if any(missed.values()):
        return Headline("bad", f"{subject} misses {_counted(missed)}.")
    counted = _counted({name: len(checks) for name, checks in groups.items()})
    counted = counted.removeprefix("1 ") if " and " not in counted else counted
    text = (
        f"{subject} meets its {counted}"
        if counted
        else f"{subject} is verified, and has no limit to meet"
    )
    if status == "max_steps":
        return Headline("doubtful", f"{text}. Its design had not settled.")
    if count := len(summary["warnings"]):
        return Headline("doubtful", f"{text}. Read the warning{'s' * (count > 1)}.")
    return Headline("good", f"{text}.")


def _counted(counts: dict[str, int]) -> str:
    return " and ".join(f"{n} {name}{'s' * (n > 1)}" for name, n in counts.items() if n)
