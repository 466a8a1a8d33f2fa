"""The plot of a study's parts by mass and compliance."""

from collections.abc import Sequence
from typing import Any

from levity._output.charts import BLUE, GREY, RED, drawing, inline_svg
from levity._study.result import SOUND, Study, Variant
from levity._study.table import pareto_front, size_name

_MOST_LABELS = 30
_MOST_FRONT_LABELS = 14  # in a larger study, whose front is crowded
_WIDE_RANGE = 20  # the largest over the least, from which an axis is logarithmic


def front_plot(
    study: Study, figures: Sequence[dict[str, Any]], size_label: str, compliance_label: str
) -> str:
    """Each point is a link to its report. It is empty if no part has been verified."""
    size = size_name(study)
    places = {
        variant.number: (own[size], own["compliance"])
        for variant, own in zip(study.variants, figures, strict=True)
        if own
    }
    if not places:
        return ""
    with drawing(9, 3.6) as figure:
        figure.set_layout_engine("constrained")
        axes = figure.subplots()
        _draw(axes, study, places)
        axes.set(xlabel=size_label, ylabel=f"{compliance_label}; lower is stiffer")
        return inline_svg(figure, f"{compliance_label} against {size}")


def _draw(axes: Any, study: Study, places: dict[int, tuple[float, float]]) -> None:
    front = pareto_front(study)
    if front:
        corners = zip(*(places[number] for number in front), strict=True)
        axes.step(*corners, where="post", color=BLUE, linewidth=1, alpha=0.5)
    shown = [variant for variant in study.variants if variant.number in places]
    sound = [variant for variant in shown if variant.status in SOUND]
    unsound = [variant for variant in shown if variant.status not in SOUND]
    for label, colour, marker, group in (
        ("Beaten by another", GREY, "o", [one for one in sound if one.number not in front]),
        ("Misses a limit or a rule, or is broken", RED, "X", unsound),
        ("Pareto front", BLUE, "o", [one for one in sound if one.number in front]),
    ):
        if group:
            points = zip(*(places[variant.number] for variant in group), strict=True)
            dots = axes.scatter(*points, s=56, color=colour, marker=marker, label=label, zorder=3)
            dots.set(urls=_reports(group), edgecolor="white")
    stride = 1 + len(front) // (_MOST_FRONT_LABELS + 1)
    for number in places if len(places) <= _MOST_LABELS else front[::stride]:
        offset = (-6, -11) if number in front else (8, 5)
        axes.annotate(str(number), places[number], offset, textcoords="offset points", ha="center")
    for axis, values in zip("xy", zip(*places.values(), strict=True), strict=True):
        if 0 < _WIDE_RANGE * min(values) < max(values):
            axes.set(**{f"{axis}scale": "log"})
    axes.margins(0.06, 0.1)
    axes.legend(frameon=False, reverse=True, loc="upper right")


def _reports(variants: Sequence[Variant]) -> list[str]:
    return [f"{variant.folder.name}/report.html" for variant in variants if variant.folder]
