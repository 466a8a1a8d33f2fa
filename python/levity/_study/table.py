"""The columns that study.csv and study.html share, and the first of the two."""

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from levity._responses.stress import PERCENTILE_KEY
from levity._study.plan import plain, value_text
from levity._study.result import SOUND, Study, Variant

_FIGURES = (
    *("mass", "volume", "volume_fraction", "compliance", "gap", "max_displacement"),
    *("max_von_mises", PERCENTILE_KEY, "frequency", "buckling_factor", "pieces"),
)
# Where a spreadsheet could begin a cell, whichever separator it expects, and take it for a formula.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def figures_of(variant: Variant) -> dict[str, Any]:
    """The verified ones, by their names in study.csv."""
    if not variant.summary or not (verified := variant.verified):
        return {}
    summary = variant.summary
    whole = summary["volume"] / summary["volume_fraction"]
    known = verified | {
        "volume": verified["volume_fraction"] * whole,
        "frequency": min(verified.get("frequencies", ()), default=None),
    }
    figures = {name: known[name] for name in _FIGURES if known.get(name) is not None}
    for number, limit in enumerate(verified.get("limits", ()), 1):
        name = f"{limit['kind']}_{number}"
        figures |= {name: limit["value"], f"{name}_met": limit["met"]}
    rules = verified.get("manufacture", {})
    return figures | {f"{key}_met": verdict["met"] for key, verdict in rules.items()}


def names_in(rows: Iterable[dict[str, Any]]) -> list[str]:
    found = dict.fromkeys(name for row in rows for name in row)
    return [name for name in _FIGURES if name in found] + [n for n in found if n not in _FIGURES]


def size_name(study: Study) -> str:
    """Parts compare by mass, if every one has a density."""
    verified = [variant.verified for variant in study.variants if variant.verified]
    return "mass" if verified and all("mass" in figures for figures in verified) else "volume"


def pareto_front(study: Study) -> list[int]:
    """From light to stiff, the sound variants that no other beats in both mass and compliance."""
    size = size_name(study)
    points = sorted(
        (figures[size], figures["compliance"], variant.number)
        for variant in study.variants
        if variant.status in SOUND and (figures := figures_of(variant))
    )
    front, best = [], (math.nan, math.inf)
    for amount, compliance, number in points:
        if compliance < best[1] or (amount, compliance) == best:
            front.append(number)
            best = amount, compliance
    return front


def csv_bytes(study: Study) -> bytes:
    figures, front = [figures_of(one) for one in study.variants], set(pareto_front(study))
    names, text = names_in(figures), io.StringIO()
    keys = list(study.variants[0].changes)
    head = ["variant", *keys, "status", "folder", *names, "pareto", "reason", "warnings"]
    rows: list[list[Any]] = [head]
    for variant, own in zip(study.variants, figures, strict=True):
        rows.append(
            [
                variant.number,
                *(plain(variant.changes[key]) for key in keys),
                variant.status,
                variant.folder.name if variant.folder else "",
                *(own.get(name, "") for name in names),
                variant.number in front,
                variant.reason,
                " ".join(variant.summary["warnings"])
                if variant.summary and not variant.reason
                else "",
            ]
        )
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return value_text(value)
    return _FORMULA_START.sub(r"\1'", value_text(value))
