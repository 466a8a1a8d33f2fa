"""SIMP on a P1 density with no filter: the paper's SIMPATY, and SIMPATY_G where gamma > 0."""

import math
from functools import cached_property

import numpy as np

from levity import _core
from levity._design.layout import Goal
from levity._design.method import Method
from levity._mesh.simplex import Mesh, compiled, lumped
from levity._physics.sensitivity import Removal, Sensitivity
from levity._problem.bare import bare_vertices
from levity._system.arrays import Floats, Mask, as_floats, inner

PENALTY = 3
_MOVE_LIMIT = 0.1
_FADING = 0.2  # the density below which mass fades faster than it
_LOWEST_CUT = -0.98  # of 2ρ − 1
_INTERIOR = 0.9  # the density from which the mesh is graded
_ON_OUTLINE = 1e-3  # of φ: so little that the cut passes through the vertex


def _times_power(factor: float, values: Floats, exponent: int) -> Floats:
    """By plain products, which unlike NumPy's power round alike on every processor."""
    return as_floats(math.prod([values] * exponent, start=factor))


def cut_to_volume(
    mesh: Mesh, density: Floats, lower: Floats, upper: Floats, volume: float
) -> Floats:
    """A level set within those bounds, whose zero is the density that encloses the volume."""
    phi = 2 * density - 1
    return _core.meet_volume(compiled(mesh), phi, lower, upper, volume, _LOWEST_CUT, nodal=False)


class Simp(Method):
    void = 0.0
    removal = Removal.EVENLY

    @cached_property
    def _step(self) -> _core.DensityStep:
        return _core.DensityStep(compiled(self.mesh), self.settings.optimize.gamma)

    def first_field(self, phi: Floats) -> Floats:
        """Grey, so that the optimizer and not the start decides where material goes."""
        pattern = 0.75 + 0.25 * phi
        mean = inner(self.shares(pattern), self.mesh.volumes) / self.problem.volume
        return self.held(pattern * self.settings.optimize.fraction / mean)

    def field_shares(self, field: Floats) -> Floats:
        return as_floats(sum(field[corner] for corner in self.mesh.cells.T)) / (
            self.mesh.dimension + 1
        )

    def chi(self, shares: Floats) -> Floats:
        chi_min = self.settings.optimize.chi_min
        return chi_min + _times_power(1 - chi_min, shares, PENALTY)

    def mass(self, field: Floats, shares: Floats) -> Floats:
        """Near the void it falls as ρ³ does, or thin material would sag under its own weight."""
        return (1 + _FADING**2) * shares * shares * shares / (shares * shares + _FADING**2)

    def _mass_slope(self, shares: Floats) -> Floats:
        squares, knee = shares * shares, _FADING**2
        return (1 + knee) * squares * (squares + 3 * knee) / ((squares + knee) * (squares + knee))

    def gain(self, shares: Floats, sensitivity: Sensitivity) -> Floats:
        """Minus the gradient of the response in the vertices' densities."""
        slope = PENALTY * (1 - self.settings.optimize.chi_min) * sensitivity.scale
        density = _times_power(slope, shares, PENALTY - 1) * sensitivity.to_stiffness
        if sensitivity.to_mass is not None:
            density += sensitivity.scale * self._mass_slope(shares) * sensitivity.to_mass
        return _core.vertex_means(compiled(self.mesh), density) * self._masses

    @cached_property
    def _masses(self) -> Floats:
        return lumped(self.mesh, self.mesh.volumes)

    def improve(
        self, field: Floats, shares: Floats, sensitivity: Sensitivity, goal: Goal
    ) -> Floats:
        move = goal.pace * _MOVE_LIMIT
        lower, upper = self.held(field - move), self.held(field + move)
        gain = np.maximum(0, self.gain(shares, sensitivity))  # Weight can make it negative.
        return self._step.advance(field, gain, lower, upper, goal.volume + self.overcount)

    def with_volume(self, field: Floats, volume: float) -> Floats:
        """Moves the grey densities only, so that solid stays solid and void stays void."""
        field = self.held(field)
        room = (field - self.lower) * (self.upper - field)
        missing = volume + self.overcount - inner(field, self._masses)
        capacity = inner(room, self._masses)
        return self.held(field + room * np.clip(missing / capacity, -1, 1)) if capacity else field

    def adaptation_driver(self, field: Floats) -> tuple[Floats, Mask]:
        return 2 * field - 1, field >= _INTERIOR

    def level_set(self, field: Floats) -> Floats:
        """The part is cut at the density, near one half, that keeps the volume."""
        volume, half = inner(field, self._masses) - self.overcount, (1 + self.void) / 2
        lower, upper = (self.lower - half) / half, (self.upper - half) / half

        def cut() -> Floats:
            return cut_to_volume(self.mesh, field, lower, upper, volume)

        # A kept region's full density gives it a margin, which is better spent elsewhere.
        with_margins = cut()
        bare = bare_vertices(self.problem, self.mesh, with_margins, past_margins=True)
        if not bare.any():
            return with_margins
        lower[bare] = upper[bare] = _ON_OUTLINE * with_margins[bare]
        phi = cut()
        covered_again = bare & ~bare_vertices(self.problem, self.mesh, phi)
        return np.where(covered_again, with_margins, phi)  # They would get a mere film.
