"""The settings that a case leaves out, which follow from the domain's size."""

import math
from typing import NamedTuple

from levity._case.model import Case, has_vibration
from levity._case.settings import Settings
from levity._design.levelset import strut_thinness
from levity._mesh.simplex import UNIT_CELL
from levity._optimize.ramp import RAMP_STEPS, Ramp
from levity._problem.domain import FIRST_CELLS, thin_refinement
from levity._problem.problem import Problem
from levity._problem.rules import Rules
from levity._system.limits import MAX_CELLS, require_room

_TAU_PER_SQUARED_THICKNESS, _TAU_FOR_OVERHANG = 0.12, 3
_TAU_FOR_SYMMETRY = 0.6  # A mean of gains is smoother than each.
_USUAL_MODES = 3
_WORTH_REFINING = 1.5  # times the cells


class _Defaults(NamedTuple):
    gamma: float  # Cells are coarser in 3D, and a band thinner than they are is rough.
    budget: int  # of cells
    every: int  # steps between adaptations


_DEFAULTS = {
    2: _Defaults(gamma=1e-4, budget=12_000, every=15),
    3: _Defaults(gamma=5e-4, budget=100_000, every=25),
}


def resolve(
    case: Case, problem: Problem, first_cells: int, solid_work: float, expected: float | None
) -> Settings:
    """`expected` is a guess at the volume fraction that the limits will take, if there are any."""
    dimension, given = problem.dimension, dict(case.optimize) | dict(case.adapt) | dict(case.output)
    own_compliance = solid_work / problem.copies
    budget = cell_budget(case, dimension, first_cells)
    fraction = case.optimize.volume_fraction or expected or 1
    too_coarse = not case.domain.cells and first_cells < _least_cells(dimension, budget, fraction)
    if case.optimize.volume_fraction is None and not case.domain.cells:
        # The first mesh was made before anything was known of the volume.
        usual = FIRST_CELLS[dimension]
        too_coarse |= thin_refinement(fraction) * usual > _WORTH_REFINING * max(first_cells, usual)
    is_steered = case.optimize.volume_fraction is None and not problem.rules
    thinness = 1 if is_steered else strut_thinness(fraction, dimension)
    is_grey = case.optimize.method == "simp"  # and so at its volume from the start
    ramp_steps = RAMP_STEPS if is_grey else Ramp(1, fraction).steps
    defaults = {
        "tau": _tau_under(problem.rules, 2e-4 * thinness * math.pow(problem.volume, 2 / dimension)),
        "gamma": _DEFAULTS[dimension].gamma
        * own_compliance
        * math.pow(problem.volume, (2 - dimension) / dimension),
        "cells": None if case.adapt.tol else budget,
        "atol": 5e-3 if case.adapt.schedule == "paper" else 0.05,
        "start": ramp_steps + 20 if case.optimize.volume_fraction else 0,
        "expected_fraction": expected,
        "tau_follows_volume": is_steered and case.optimize.tau is None,
        "refine_first": too_coarse and case.adapt.schedule == "auto" and case.adapt.start is None,
        "every": _DEFAULTS[dimension].every,
    }
    missing = {key: value for key, value in defaults.items() if given.get(key) is None}
    return Settings.from_keys(given | missing | {"modes": mode_count(case)})


def cell_budget(case: Case, dimension: int, first_cells: int) -> int:
    return case.adapt.cells or max(_DEFAULTS[dimension].budget, first_cells // 2)


def mode_count(case: Case) -> int:
    if not has_vibration(case):
        return 0
    return _USUAL_MODES if case.output.modes is None else max(1, case.output.modes)


def _tau_under(rules: Rules, free: float) -> float:
    """Members of the least thickness, and supports that are more than hairs, need more."""
    for_thickness = _TAU_PER_SQUARED_THICKNESS * (rules.min_thickness or 0) ** 2
    if rules.overhang:
        return max(for_thickness, free * _TAU_FOR_OVERHANG)
    return max(for_thickness, free * (_TAU_FOR_SYMMETRY if rules.symmetry or rules.cyclic else 1))


def layout_cells(dimension: int, budget: int | None, volume_fraction: float) -> int:
    """What a first mesh that is too coarse is refined to."""
    return round(
        min(FIRST_CELLS[dimension], budget or MAX_CELLS) * thin_refinement(volume_fraction)
    )


def _least_cells(dimension: int, budget: int, volume_fraction: float) -> float:
    """The coarsest mesh on which a layout can be found."""
    least = min(budget, _DEFAULTS[dimension].budget) / 6 * max(1, 0.15 / volume_fraction) ** 2
    return min(least, layout_cells(dimension, budget, volume_fraction) / 2)


def check_room(case: Case, problem: Problem) -> None:
    adapt, dimension = case.adapt, problem.dimension
    if not adapt.enabled:
        return
    if budget := min(filter(None, (adapt.cells, adapt.max_cells)), default=None):
        require_room(
            budget, dimension, "adapt.cells" if adapt.cells else "adapt.max_cells", "Ask for fewer."
        )
    elif adapt.tol and adapt.h_iso and adapt.graded:
        solid = (case.optimize.volume_fraction or 1) * problem.volume
        interior = solid / (UNIT_CELL[dimension] * adapt.h_iso**dimension)
        require_room(interior, dimension, "adapt.h_iso", "Make it larger, or set adapt.max_cells.")
