"""A limit on the averaged von Mises stress, away from supports and loads."""

import math
import os

import numpy as np

from levity._part.averaged_stress import ZONE_RADII, averaged_stress, patch_distances
from levity._part.verification import SolvedPart
from levity._physics.sensitivity import Removal, Sensitivity, hole_factor, work_sensitivity
from levity._physics.solver import ElasticSolver
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._responses.limits.adjoint import solve_adjoint
from levity._responses.limits.constraint import Constraint, Estimate, Memory, SolvedDesign
from levity._responses.limits.stress_field import StressField, StressModel
from levity._responses.response import Figures
from levity._system.arrays import inner

T = lambda k, v: float(os.environ.get(k, v))

_HEAT = "heat"
_FAR_ABOVE, _FAR_ABOVE_IN_ZONES = 1.5, 1.25  # times the limit


class StressLimit(Constraint):
    name = "stress"
    is_local = True

    def __init__(self, solver: ElasticSolver, limit: Limit, case: int) -> None:
        super().__init__(solver, limit, case)
        assert limit.radius
        self._model = StressModel.of(solver.site, limit.radius)
        self._last: tuple[SolvedDesign, StressField] | None = None

    def _field(self, design: SolvedDesign) -> StressField:
        if self._last is None or self._last[0] is not design:
            self._last = design, self._model.field(design.displacements[self.case], design.mass)
        return self._last[1]

    def estimate(self, design: SolvedDesign, memory: Memory) -> Estimate:
        field = self._field(design)
        sizes, volumes = field.von_mises * self._model.counts, field.volumes
        peak = float((field.von_mises * field.is_counted).max()) or 1e-30
        mean_square = inner(volumes, field.von_mises**2) / volumes.sum()
        heat = memory.get(_HEAT, np.zeros(len(sizes)))
        excess = np.clip((sizes / peak - T("H0", 0.9)) / (1 - T("H0", 0.9)), -T("HD", 0.5), 1)
        heat = np.clip(heat + T("HK", 0.0) * excess, 0, T("HM", 4))
        memory = {**memory, _HEAT: heat}
        p = T("P", 10)
        smooth = peak * (inner(volumes, (sizes / peak) ** p) / self.problem.volume) ** (1 / p)
        return Estimate(peak, smooth, min(peak, T("G", 1.6) * math.sqrt(mean_square)), memory)

    def sensitivity(
        self, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> tuple[Sensitivity, Memory]:
        field, site = self._field(design), self.solver.site
        sizes = field.von_mises * self._model.counts
        weights = field.volumes * (sizes / (sizes.max() or 1)) ** T("P", 10) * np.exp(memory[_HEAT])
        weights /= weights.sum() or 1
        if "w" in memory:
            old = memory["w"] * field.volumes
            weights = (1 - T("M", 0.7)) * weights + T("M", 0.7) * old / (old.sum() or 1)
        memory = {
            **memory,
            "w": weights / np.maximum(field.volumes, 1e-2 * self._model.vertex_volumes),
        }
        forces = field.forces(weights)
        adjoint, memory = solve_adjoint(self.solver, design, forces, memory)
        displacement = design.displacements[self.case]
        found = work_sensitivity(site, self.case, displacement, adjoint, Removal.EVENLY)
        return found.times(hole_factor(site, removal)), memory

    def tempered(
        self, exact: Sensitivity, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> Sensitivity:
        volumes, most = design.mass * self.mesh.volumes, np.inf
        for _ in range(8):
            most = (
                T("C", 6)
                * inner(np.minimum(abs(exact.to_stiffness), most), volumes)
                / volumes.sum()
            )
        gains = np.clip(exact.to_stiffness, -most * T("NEG", 1), most) * (design.mass > 0)
        factor = inner(exact.to_stiffness, volumes) / (inner(abs(gains), volumes) or 1)
        return Sensitivity(gains * abs(factor), exact.scale, exact.to_mass)

    @classmethod
    def verified(cls, problem: Problem, limit: Limit, case: int, part: SolvedPart) -> Figures:
        assert limit.radius
        points, reach = part.nodes.points, ZONE_RADII * limit.radius
        counts = patch_distances(problem, part.mesh, points, reach) >= reach
        counted, left_out = (
            averaged_stress(problem, part, case, limit.radius, where) for where in (counts, ~counts)
        )
        figures: Figures = {"value": counted.peak}
        if len(counted.nodes):
            figures["at"] = points[counted.nodes[counted.values.argmax()]].tolist()
        return figures | {
            "radius": limit.radius,
            "unaveraged_peak": float(part.von_mises[case, counts].max(initial=0)),
            "left_out_peak": left_out.peak,
        }

    @classmethod
    def warnings(cls, limit: Limit, figures: Figures) -> list[str]:
        warnings = []
        if (peak := figures["unaveraged_peak"]) > _FAR_ABOVE * limit.value:
            warnings.append(
                f"{limit.label}: the unaveraged stress peaks at {peak:.4g}, far above the limit of "
                f"{limit.value:g}. That matters for fatigue and for brittle materials: round the "
                "notch, or give a smaller radius."
            )
        if (peak := figures["left_out_peak"]) > _FAR_ABOVE_IN_ZONES * limit.value:
            warnings.append(
                f"{limit.label}: within {ZONE_RADII * figures['radius']:.3g} of the supports and "
                f"loads, where the limit of {limit.value:g} is not held, the averaged stress "
                f"reaches {peak:.4g}. Check those places with their real fasteners."
            )
        return warnings
