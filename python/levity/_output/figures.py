"""A summary's main figures in words, for the terminal, the report and notebooks."""

from typing import Any

from levity._case.units import Units, everyday_mass, suffixes_of
from levity._output.limit_figures import limit_figures
from levity._part.verdicts.verdict import percent
from levity._responses.stress import PERCENTILE, PERCENTILE_KEY

_MOST_REACTIONS = 4  # load cases; the report's table has them all
_LEAST_SHARE = 5e-5  # Less than this is round-off, unless it misses a rule.

RULE_LABELS = {
    "min_thickness": "Least thickness",
    "draw": "Draw",
    "extrude": "Extrusion",
    "overhang": "Overhang",
    "cavities": "No cavities",
    "symmetry": "Plane symmetry",
    "cyclic": "Cyclic symmetry",
}


def point_text(point: list[float]) -> str:
    return f"({', '.join(f'{x:.5g}' for x in point)})"


def reaction_text(case: dict[str, Any]) -> str:
    """To five digits of the largest support's force, which hides the solver's round-off."""
    size = max(abs(x) for force in case["reactions"] for x in force)
    return point_text([0.0 if abs(x) < 5e-5 * size else x for x in case["reaction"]])


def unit_suffixes(summary: dict[str, Any]) -> Units:
    return suffixes_of(summary["units"])


def optimizer_figures(summary: dict[str, Any]) -> dict[str, str]:
    compliance, solid = summary["compliance"], summary["solid_compliance"]
    ratio = (
        f" ({compliance / solid:.2f} times the solid domain's)" if compliance * solid > 0 else ""
    )
    return {
        "Status": f"{summary['status']} after {summary['steps']} steps and "
        f"{summary['adaptations']} adaptations, in {summary['seconds']['total']:.1f} s",
        "Compliance": f"{compliance:.5g}{unit_suffixes(summary).work}{ratio}",
        "Volume fraction": f"{summary['volume_fraction']:.4f}",
        "Cells": f"{summary['cells']:,}, largest aspect ratio {summary['max_aspect_ratio']:.0f}",
        **({"Length unit": summary["unit"]} if summary["unit"] else {}),
    }


def verified_figures(summary: dict[str, Any]) -> dict[str, str]:
    verified, units = summary["verified"], unit_suffixes(summary)
    if verified is None:
        return {"Not verified": summary["verification_error"] or "verification is switched off"}
    gap = f" ({verified['gap']:+.1%} from the optimizer's)" if "gap" in verified else ""
    bound = verified[PERCENTILE_KEY]
    figures = limit_figures(summary, units) | {
        "Verified compliance": f"{verified['compliance']:.5g}{units.work}{gap}",
        "Verified volume fraction": f"{verified['volume_fraction']:.4f}, in {verified['pieces']} "
        f"piece{'s' * (verified['pieces'] != 1)}",
        **({"Mass": _mass_text(verified["mass"], units)} if "mass" in verified else {}),
        "Largest displacement": f"{verified['max_displacement']:.5g}{units.length}",
        "Peak von Mises stress": f"{verified['max_von_mises']:.5g}{units.stress} "
        f"at {point_text(verified['max_von_mises_at'])}",
        f"Von Mises, {PERCENTILE} % of volume": f"below {bound:.5g}{units.stress}",
    }
    cases = verified["load_cases"]
    for name, case in list(cases.items())[:_MOST_REACTIONS]:
        figures[f"Reaction, {name}" if len(cases) > 1 else "Reaction"] = (
            reaction_text(case) + units.force
        )
    for key, verdict in verified.get("manufacture", {}).items():
        figures[RULE_LABELS[key]] = _verdict_text(verdict)
    return figures


def main_figures(summary: dict[str, Any]) -> dict[str, str]:
    """Those that a verdict rests on: the limits, the rules and the mass."""
    if (verified := summary["verified"]) is None:
        return {}
    limits = enumerate(verified.get("limits", ()), 1)
    names = [f"Limit {number}, {limit['kind']}" for number, limit in limits]
    names += [RULE_LABELS[key] for key in verified.get("manufacture", {})]
    names.append("Mass" if "mass" in verified else "Verified volume fraction")
    figures = verified_figures(summary)
    return {name: figures[name] for name in names}


def _mass_text(mass: float, units: Units) -> str:
    factor, name = everyday_mass(units)
    return f"{mass:.5g}{units.mass}" + f" ({factor * mass:.4g}{name})" * (factor != 1)


def _verdict_text(verdict: dict[str, Any]) -> str:
    clauses = [_measure_text(name, measure) for name, measure in verdict["measures"].items()]
    if "note" in verdict:
        clauses.append(verdict["note"])
    return f"{'met' if verdict['met'] else 'MISSED'}: {'; '.join(clauses)}"


def _measure_text(name: str, measure: dict[str, Any]) -> str:
    violation, forced, tolerance = measure["violation"], measure["forced"], measure["tolerance"]
    if measure["met"] and violation < _LEAST_SHARE:
        violation = 0
    text = f"{name} {percent(violation)} ({percent(tolerance) if tolerance else 'none'} allowed)"
    if forced < _LEAST_SHARE:
        return text
    return f"{text}, besides {percent(forced)} that the design space forces"
