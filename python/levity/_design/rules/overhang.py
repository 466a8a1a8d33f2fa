"""Printable without supports: each node is no more solid than one that it can lean on."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from levity._design.grid_space import GridSpace
from levity._design.rules.rule import GridStep, Rule, Target
from levity._problem.problem import Problem
from levity._system.arrays import Floats, Mask, as_floats

_DILATION = 1.4  # in spacings. Without it, supports shrink to hairs and leave drips.
# Nodes choose what to lean on by a running mean of the field, or they would never settle.
_FORGETTING, _LATE_FORGETTING, _LATE_AGE = 0.2, 0.04, 30
_SOLIDITY = "overhang solidity"


class _Cone(NamedTuple):
    """Where a point of the final surface looks for material to stand on."""

    depths: tuple[float, ...]  # in spacings
    feet: list[tuple[float, ...]]  # across the cone, whose radius is 1


def _ring(count: int, radius: float) -> list[tuple[float, ...]]:
    angles = [2 * math.pi * k / count for k in range(count)]
    return [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


_CONES = {
    2: _Cone(depths=(0.25, 0.5, 1, 1.5, 2, 3, 4), feet=[(k / 3,) for k in range(-3, 4)]),
    3: _Cone(depths=(1, 2.5), feet=[*_ring(12, 1), *_ring(4, 0.5), (0, 0)]),
}


class Overhang(Rule):
    # With less, the volume would hold a pooled support at zero, where it comes and goes for ever.
    plateau_span = 0.1

    def __init__(self, problem: Problem, space: GridSpace) -> None:
        super().__init__(problem, space)
        self.dilation = _DILATION * float(self.lattice.spacing.min())

    @staticmethod
    def applies(problem: Problem) -> bool:
        return problem.rules.overhang is not None

    def project(self, values: Floats, weights: Floats, step: GridStep) -> Floats:
        forgetting = _FORGETTING if step.age < _LATE_AGE else _LATE_FORGETTING
        before = step.memory.get(_SOLIDITY, values)
        solidity = step.memory[_SOLIDITY] = before + forgetting * (values - before)
        return self.lattice.core.fit_leaning(values, weights, solidity, self._usable)

    def sharpened(self, target: Target, distance: Floats) -> Target:
        """The grid rounds the ridge of each vault. This cuts it back to a point."""
        assert self.problem.rules.overhang
        *across, up = self.lattice.pitch * self.lattice.frame
        slope = math.tan(math.radians(self.problem.rules.overhang.degrees))
        cone = _CONES[self.problem.dimension]
        feet = slope * as_floats(cone.feet) @ across - up
        room = self.space.material(self.space.room)

        def printable(points: Floats) -> Floats:
            found = target(points)
            near = np.flatnonzero(abs(found) < max(cone.depths) * self.lattice.pitch)
            for depth in cone.depths:
                # Close above the domain's own underside, nothing more is needed.
                rows = near[room(points[near] - depth * up) >= 0]
                support = np.max([target(points[rows] + depth * foot) for foot in feet], axis=0)
                found[rows] = np.minimum(found[rows], support)
            return found

        return printable

    @cached_property
    def _usable(self) -> Mask:
        """A node with none of these below it stands on the domain's own underside."""
        return self.space.room > -0.5 * self.lattice.pitch
