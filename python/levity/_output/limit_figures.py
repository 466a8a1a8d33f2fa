"""The limits, the natural frequencies and the buckling factor of a summary, in words."""

from typing import Any

from levity._case.units import Units, limit_unit

_IN_PLANE = ", in the plane only"


def limit_figures(summary: dict[str, Any], units: Units) -> dict[str, str]:
    verified, figures = summary["verified"], {}
    in_plane = _IN_PLANE * (summary["dimension"] == 2)
    decides = (
        "the stiffness"
        if summary["settings"].get("optimize", {}).get("volume_fraction")
        else "the mass"
    )
    for number, entry in enumerate(verified.get("limits", ()), 1):
        unit, is_floor = limit_unit(entry["kind"], units), entry["kind"] == "frequency"
        text = (
            f"{'met' if entry['met'] else 'MISSED'}: {entry['value']:.5g}{unit}"
            f"{in_plane * is_floor} (at {'least' if is_floor else 'most'} {entry['limit']:g}{unit})"
        )
        if len(entry.get("load_cases", ())) > 1:
            text += f" in the load case {entry['case']}"
        if entry["met"] and entry.get("deciding"):
            text += f"; it decides {decides}"
        figures[f"Limit {number}, {entry['kind']}"] = text
        if "radius" in entry:
            figures[f"Limit {number}, other peaks"] = (
                f"{entry['unaveraged_peak']:.5g}{unit} unaveraged; "
                f"{entry['left_out_peak']:.5g}{unit} near supports and loads"
            )
    if "frequencies" in verified:
        values = ", ".join(f"{value:.5g}" for value in verified["frequencies"])
        figures["Natural frequencies"] = values + limit_unit("frequency", units) + in_plane
    if "buckling_factor" in verified:
        factor = verified["buckling_factor"]
        figures["Buckling factor"] = (f"{factor:.4g}" if factor else "none found") + in_plane
    return figures
