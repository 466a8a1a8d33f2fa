"""The level-set method: lines 3 and 5 to 7 of the paper's Algorithm 1."""

import numpy as np

from levity import _core
from levity._arrays import Floats, Mask
from levity._mesh.simplex import compiled
from levity._optimize.method import Method


class LevelSet(Method):
    void = -1.0

    _kept: tuple[float, _core.Evolution] | None = None

    def _evolution(self, dt: float) -> _core.Evolution:
        if self._kept is None or self._kept[0] != dt:
            self._kept = dt, _core.Evolution(compiled(self.mesh), self.settings.tau, dt)
        return self._kept[1]

    @property
    def _nodal(self) -> bool:
        return self.settings.characteristic == "nodal"

    def first_field(self, phi: Floats) -> Floats:
        return self.held(phi)

    def shares(self, field: Floats) -> Floats:
        return _core.solid_shares(compiled(self.mesh), field, self._nodal)

    def chi(self, shares: Floats) -> Floats:
        return self.settings.chi_min + (1 - self.settings.chi_min) * shares

    def improve(
        self, field: Floats, shares: Floats, displacements: Floats, volume: float, pace: float
    ) -> Floats:
        derivative = self.chi(shares) * self.weighted(_core.topological_derivative, displacements)
        evolved = self._evolution(pace * self.settings.dt).advance(
            field, _core.vertex_means(compiled(self.mesh), derivative)
        )
        return self._shifted(evolved, volume, least_shift=0)  # The multiplier θ is not negative.

    def with_volume(self, field: Floats, volume: float) -> Floats:
        return self._shifted(field, volume, least_shift=-0.5)

    def _shifted(self, field: Floats, volume: float, least_shift: float) -> Floats:
        return _core.meet_volume(
            compiled(self.mesh), field, self.lower, self.upper, volume, least_shift, self._nodal
        )

    def adaptation_driver(self, field: Floats) -> tuple[Floats, Mask]:
        beta = self.settings.beta
        return np.tanh(beta * field) / np.tanh(beta), field >= 0  # paper, eq. 18

    def level_set(self, field: Floats) -> Floats:
        return field
