"""Finds the mesher's settings that give the cell count asked for, and the model's volume."""

import math
from collections.abc import Callable
from typing import NamedTuple

from levity._readers.cad.job import Meshed, MeshingFailed
from levity._readers.split import determinants

VOLUME_TOLERANCE = 0.005
COUNT_TOLERANCE = 1.2
_WRONG_VOLUME = 0.02  # more than flat facets explain: part of the model is missing
_CELLS_PER_CUBE = 5.5  # in a cube whose side is the largest edge
_PASSES = 7
_MOST_EXCESS = 4  # times the count asked for, beyond which edges shrink no further
_COARSEST, _USUAL, _FINEST = 2.0, 3.2, 16.0  # segments per radian


class Sizes(NamedTuple):
    edge: float
    per_radian: float


class _Trial(NamedTuple):
    sizes: Sizes
    meshed: Meshed
    ratio: float  # of its cells to those asked for
    error: float  # of the volume, relative

    def badness(self) -> tuple[float, float]:
        return max(self.error, VOLUME_TOLERANCE), abs(math.log(self.ratio))


def fit(generate: Callable[[Sizes], Meshed], cells: int, volume: float) -> Meshed:
    sizes = Sizes((_CELLS_PER_CUBE * volume / cells) ** (1 / 3), _USUAL)
    trials: list[_Trial] = []
    while len(trials) < _PASSES:
        try:
            meshed = generate(sizes)
        except Exception:
            if not trials:
                raise
            break
        meshed.volume_error = determinants(meshed.points, meshed.tets).sum() / 6 / volume - 1
        trials.append(_Trial(sizes, meshed, len(meshed.tets) / cells, abs(meshed.volume_error)))
        following = _next_sizes(trials)
        if following is None:
            break
        sizes = following
    best = min(trials, key=_Trial.badness)
    if best.error > _WRONG_VOLUME:
        raise MeshingFailed(f"the mesh's volume is off by {best.error:.0%}")
    return best.meshed


def _next_sizes(trials: list[_Trial]) -> Sizes | None:
    last = trials[-1]
    edge, per_radian = last.sizes
    if last.error > VOLUME_TOLERANCE:
        # The error falls with the square of the segments' length.
        factor = min(2.0, max(1.15, math.sqrt(last.error / (0.8 * VOLUME_TOLERANCE))))
        if len(trials) == 1 or last.error < 0.9 * trials[-2].error:
            return Sizes(edge, min(_FINEST, per_radian * factor))
        # The mesher sees no curvature in an STL's facets, so all edges must shrink.
        return Sizes(edge / factor, per_radian) if last.ratio < _MOST_EXCESS else None
    if 1 / COUNT_TOLERANCE < last.ratio < COUNT_TOLERANCE:
        return None
    alike = [trial for trial in trials if trial.sizes.per_radian == per_radian]
    over = [trial for trial in alike if trial.ratio > 1]
    under = [trial for trial in alike if trial.ratio < 1]
    if over and under:
        low, high = over[-1], under[-1]
        share = math.log(low.ratio) / math.log(low.ratio / high.ratio)
        return Sizes(low.sizes.edge * (high.sizes.edge / low.sizes.edge) ** share, per_radian)
    if len(over) > 1 and last.ratio > 0.85 * over[-2].ratio and last.ratio > 1.3:
        # Larger edges no longer help: the small features set the count.
        may_coarsen = per_radian == _USUAL and last.error < VOLUME_TOLERANCE / 2
        return Sizes(edge, _COARSEST) if may_coarsen else None
    return Sizes(edge * last.ratio ** (0.45 if over else 0.37), per_radian)
