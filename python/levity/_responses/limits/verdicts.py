"""Whether the part meets its limits, as the summary's `verified.limits` says it."""

from levity._part.verification import SolvedPart
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._responses.limits import LIMIT_KINDS
from levity._responses.response import Figures, Response


class Limits(Response):
    def overall(self, part: SolvedPart, cases: list[Figures]) -> Figures:
        entries = [self._entry(limit, part) for limit in self.problem.limits]
        return {"limits": entries} if entries else {}

    def _entry(self, limit: Limit, part: SolvedPart) -> Figures:
        kind, problem = LIMIT_KINDS[limit.kind], self.problem
        found = {
            problem.case_names[case]: kind.verified(problem, limit, case, part)
            for case in kind.cases(problem, limit)
        }
        worst = max(found, key=lambda name: kind.exponent * found[name]["value"])
        value = found[worst]["value"]
        entry = {"kind": limit.kind, "limit": limit.value, "value": value}
        entry |= {"met": kind.ratio(limit, value) <= 1} | found[worst]
        for peak in (key for key in found[worst] if key.endswith("_peak")):
            entry[peak] = max(figures[peak] for figures in found.values())
        if kind.has_load_cases:
            entry["case"] = worst
            entry["load_cases"] = {name: figures["value"] for name, figures in found.items()}
        return entry


def verified_ratios(problem: Problem, figures: Figures) -> list[float]:
    """For each limit and each of its load cases."""
    return [
        LIMIT_KINDS[limit.kind].ratio(limit, value)
        for limit, entry in zip(problem.limits, figures["limits"], strict=True)
        for value in entry.get("load_cases", {"": entry["value"]}).values()
    ]


def misses(problem: Problem, figures: Figures) -> list[str]:
    """A sentence for each limit that is not met."""
    sentences = []
    for limit, entry in zip(problem.limits, figures.get("limits", ()), strict=True):
        if not entry["met"]:
            excess = entry["value"] / limit.value - 1
            several = len(problem.case_names) > 1 and "case" in entry
            sentences.append(
                f"{limit.label} is missed: the {limit.kind} is {entry['value']:.5g}"
                + (f" in the load case {entry['case']!r}" if several else "")
                + f", {100 * abs(excess):.3g} % {'above' if excess > 0 else 'below'} the limit "
                f"of {limit.value:g}."
            )
    return sentences


def limit_warnings(problem: Problem, figures: Figures) -> list[str]:
    entries = zip(problem.limits, figures.get("limits", ()), strict=True)
    return [w for limit, entry in entries for w in LIMIT_KINDS[limit.kind].warnings(limit, entry)]
