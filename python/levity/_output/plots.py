"""Convergence plots as inline SVG."""

import math
from collections.abc import Sequence

from levity._optimize.state import Step
from levity._problem.uses import Limit

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 380, 230, 62, 368, 28, 196
_MOST_LIMITS, _HIGHEST_RATIO = 12, 3
_TITLES = {"compliance": "Compliance", "volume_fraction": "Volume fraction", "cells": "Cells"}


def convergence_plots(history: Sequence[Step], limits: Sequence[Limit]) -> str:
    series = {title: [getattr(step, name) for step in history] for name, title in _TITLES.items()}
    for number, limit in enumerate(limits[:_MOST_LIMITS]):
        # A member that breaks for a step would flatten all the rest.
        series[f"Limit {number + 1}, {limit.kind}, over its limit"] = [
            min(step.limits[number] / limit.value, _HIGHEST_RATIO) for step in history
        ]
    return "".join(_plot(history, title, values) for title, values in series.items())


def _plot(history: Sequence[Step], title: str, values: Sequence[float]) -> str:
    spare = 0.06 * (max(values) - min(values)) or 0.1 * abs(values[0]) or 1
    low, high, last = min(values) - spare, max(values) + spare, len(history)
    if min(values) >= 0:
        low = max(0, low)

    def x(step: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * step / last:.1f}"

    def y(value: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low):.1f}"

    marks = [f'<text x="{_LEFT}" y="16" class="title">{title}</text>']
    for tick in _ticks(low, high):
        marks.append(f'<path class="grid" d="M{_LEFT} {y(tick)}H{_RIGHT}"/>')
        marks.append(f'<text x="{_LEFT - 6}" y="{y(tick)}" class="value">{tick:g}</text>')
    marks += [f'<text x="{x(t)}" y="{_BOTTOM + 15}">{t:g}</text>' for t in _ticks(0, last)]
    marks.append(f'<text x="{x(last / 2)}" y="{_HEIGHT - 4}">step</text>')
    marks += [
        f'<path class="adaptation" d="M{x(step.step)} {_TOP}V{_BOTTOM}"/>'
        for step in history
        if step.adapted
    ]
    line = " ".join(f"{x(number)},{y(value)}" for number, value in enumerate(values, 1))
    marks.append(f'<polyline points="{line}"/>')
    return f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img">{"".join(marks)}</svg>'


def _ticks(low: float, high: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(decade * n for n in (1, 2, 5, 10) if (high - low) / (decade * n) <= 6)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
