"""The level-set method: lines 3 and 5 to 7 of the paper's Algorithm 1."""

import math

import numpy as np

from levity import _core
from levity._design.layout import Goal
from levity._design.method import Method
from levity._mesh.simplex import compiled, touching
from levity._physics.sensitivity import Removal, Sensitivity
from levity._system.arrays import Floats, Mask, as_floats, inner

_FULL_STEP_FRACTION = 0.2  # the least volume fraction that takes the whole of dt
_FULL_TAU_FRACTION = 0.25  # Below it, the usual τ would diffuse the bracing away.
_MOST_SWELLING = 0.02  # of φ, in a step
_LEAST_PRICE = 0.2  # of the mean gain in the solid
_MOST_COST = 2  # in prices. With more, a member that carries little but itself thins to a hair.


def strut_thinness(volume_fraction: float, dimension: int) -> float:
    """The factor on the default τ."""
    return math.pow(min(1, volume_fraction / _FULL_TAU_FRACTION), 1 / (dimension - 1))


class LevelSet(Method):
    void = -1.0
    at_kept_solid, at_kept_void = 0.01, -0.01  # At ±1 the diffusion would give a region a margin.
    removal = Removal.AS_A_HOLE
    has_cells_to_spare = True

    _kept: tuple[tuple[float, float], _core.Evolution] | None = None

    def _evolution(self, tau: float, dt: float) -> _core.Evolution:
        if self._kept is None or self._kept[0] != (tau, dt):
            self._kept = (tau, dt), _core.Evolution(compiled(self.mesh), tau, dt)
        return self._kept[1]

    def _tau(self, volume: float) -> float:
        settings = self.settings.optimize
        if not settings.tau_follows_volume:
            return settings.tau
        thinness = strut_thinness(volume / self.problem.volume, self.mesh.dimension)
        return settings.tau * round(thinness, 2)  # Each new value costs a factorization.

    @property
    def _nodal(self) -> bool:
        return self.settings.optimize.characteristic == "nodal"

    def first_field(self, phi: Floats) -> Floats:
        return self.held(phi)

    def field_shares(self, field: Floats) -> Floats:
        return _core.solid_shares(compiled(self.mesh), field, self._nodal)

    def chi(self, shares: Floats) -> Floats:
        return self.settings.optimize.chi_min + (1 - self.settings.optimize.chi_min) * shares

    def mass(self, field: Floats, shares: Floats) -> Floats:
        """A loose bit has none: it would hang on the void, and its work would swamp the part's."""
        attached = self.part_vertices(field)
        return as_floats(shares * touching(self.mesh, attached))

    def improve(
        self, field: Floats, shares: Floats, sensitivity: Sensitivity, goal: Goal
    ) -> Floats:
        evolution = self._evolution(self._tau(goal.volume), self._time_step(goal.volume, goal.pace))
        evolved = evolution.advance(field, self._gains(shares, sensitivity))
        # Under a budget, the multiplier θ is not negative.
        return self._shifted(evolved, goal.volume, -_MOST_SWELLING if goal.may_swell else 0)

    def _gains(self, shares: Floats, sensitivity: Sensitivity) -> Floats:
        """The paper's g at the vertices, before it is scaled.

        Weight is a local price on top of the multiplier θ. Dividing by it has the same steady
        state as subtracting it, whose large negative gains would eat through the part.
        """
        mesh, chi = compiled(self.mesh), self.chi(shares)
        gains = _core.vertex_means(mesh, chi * sensitivity.to_stiffness)
        if sensitivity.at_vertices is not None:
            gains += sensitivity.at_vertices
        if sensitivity.to_mass is None:
            return gains
        costs = _core.vertex_means(mesh, -chi * sensitivity.to_mass)
        least = _LEAST_PRICE * self._mean(gains, shares)
        price = max(least, self._mean(gains - costs, shares * (1 - shares)))  # θ, on the boundary
        return as_floats(
            (gains + np.maximum(0, -costs)) / (1 + np.clip(costs / price, 0, _MOST_COST))
        )

    def _mean(self, values: Floats, weights: Floats) -> float:
        weights = weights * self.mesh.volumes
        return inner(values[self.mesh.cells].mean(axis=1), weights) / (float(weights.sum()) or 1)

    def _time_step(self, volume: float, pace: float) -> float:
        return pace * self._thinness(volume) * self.settings.optimize.dt

    def _thinness(self, volume: float) -> float:
        """g has a mean of 1 over the domain, so in a thin part a full step would flip φ at once.

        The factor moves by powers of √2, since each new step length costs a factorization.
        """
        share = volume / self.problem.volume / _FULL_STEP_FRACTION
        if share >= 1 or self.settings.adapt.schedule == "paper":
            return 1
        return math.pow(2, round(2 * math.log2(share)) / 2)

    def with_volume(self, field: Floats, volume: float) -> Floats:
        return self._shifted(field, volume, least_shift=-0.5)

    def _shifted(self, field: Floats, volume: float, least_shift: float) -> Floats:
        volume += self.overcount
        return _core.meet_volume(
            compiled(self.mesh), field, self.lower, self.upper, volume, least_shift, self._nodal
        )

    def adaptation_driver(self, field: Floats) -> tuple[Floats, Mask]:
        beta = self.settings.adapt.beta
        return np.tanh(beta * field) / np.tanh(beta), field >= 0  # paper, eq. 18

    def level_set(self, field: Floats) -> Floats:
        return field
