"""Convergence plots."""

import math
from collections.abc import Sequence

from levity._case.units import Units
from levity._optimize.state import Step
from levity._output.charts import BLUE, GREY, RED, drawing, inline_svg
from levity._problem.uses import Limit

HIGHEST_RATIO = 3  # A member that breaks for a step would flatten all the rest.
_MOST_LIMITS = 9
_COLUMNS, _ROW_INCHES = 3, 2.3


def convergence_plots(history: Sequence[Step], limits: Sequence[Limit], units: Units) -> str:
    series: dict[str, Sequence[float]] = {
        f"Compliance{units.work and ' in'}{units.work}": [step.compliance for step in history],
        "Volume fraction": [step.volume_fraction for step in history],
        "Cells": [step.cells for step in history],
    }
    for number, limit in enumerate(limits[:_MOST_LIMITS]):
        series[f"Limit {number + 1}, {limit.kind}, over its limit"] = [
            min(step.limits[number] / limit.value, HIGHEST_RATIO) for step in history
        ]
    rows, adapted = math.ceil(len(series) / _COLUMNS), [s.step for s in history if s.adapted]
    with drawing(11.5, _ROW_INCHES * rows) as figure:
        # A layout engine would draw it all twice.
        figure.subplots_adjust(0.06, 0.19 / rows, 0.99, 1 - 0.13 / rows, wspace=0.26, hspace=0.5)
        for place, (title, values) in enumerate(series.items(), 1):
            axes = figure.add_subplot(rows, _COLUMNS, place, title=title, xlabel="Step")
            axes.locator_params(nbins=5)
            axes.plot(range(1, len(values) + 1), values, color=BLUE)
            ends = axes.get_xaxis_transform()
            axes.vlines(adapted, 0, 1, GREY, "dashed", linewidth=0.8, transform=ends)
            if title.startswith("Limit"):
                axes.axhline(1, color=RED, linewidth=1)
        return inline_svg(figure, "The history of the run")
