"""A limit on the averaged von Mises stress, away from supports and loads.

The design follows a p-norm of the cells' stresses, with a modest p. What that leaves too high
gathers *heat* from step to step, a local multiplier that raises its weight until it is level.
"""

import numpy as np

from levity import _core
from levity._mesh.simplex import compiled, lumped, regular_size
from levity._part.averaged_stress import averaged_stress, counted_nodes, counted_stress
from levity._part.verification import SolvedPart
from levity._physics.sensitivity import (
    Removal,
    Sensitivity,
    hole_factor,
    strain_form,
    work_sensitivity,
)
from levity._physics.solver import ElasticSolver
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._problem.zones import ZONE_RADII
from levity._responses.limits.adjoint import latest_adjoint
from levity._responses.limits.constraint import Constraint, Estimate, Memory, SolvedDesign
from levity._responses.limits.stress_model import StressModel
from levity._responses.response import Figures
from levity._system.arrays import Floats, as_floats, inner

_HEAT, _GAIN, _GAP = "heat", "gain", "gap"
# With a higher power the weights would lie in a skin that is thinner than the level set's
# interface, whose gain would then point the wrong way.
_POWER = 6
# Heat grows at the full rate at the peak, stays at a share of the peak, and falls below that.
_HEATING, _WARM, _MOST_COOLING, _MOST_HEAT = 0.1, 0.9, 0.5, 5
_KNOWN = 0.88  # of the verified peak. A check takes no mean where the stress is lower.
_LEAST_GAP, _MOST_GAP = 0.7, 1.6  # the verified mean over the model's, at one place
_RAW_SHARE = 0.6  # of the unaveraged stress, which heats a notch too sharp for the mean to see
# The stress that this percentage of the volume stays below, and the peak that a shape comes to.
_BULK, _PEAK_PER_BULK = 95, {2: 1.08, 3: 1.6}
_MOST_GAIN, _CLIPPING_ROUNDS = 15, 12  # times the mean over the solid
_INERTIA = 0.5  # the share of the last step's gain that is kept
_ZONE_STIFFENING = 0.7  # of the compliance's gain
_COARSE = 4  # radii
_FAR_ABOVE = 1.5  # times the limit


class StressLimit(Constraint):
    name = "stress"
    is_local = True

    def __init__(self, solver: ElasticSolver, limit: Limit, case: int) -> None:
        super().__init__(solver, limit, case)
        assert limit.radius
        self._model = StressModel.of(solver.site, limit.radius)
        self._squared: tuple[SolvedDesign, Floats] | None = None

    def estimate(self, design: SolvedDesign, memory: Memory) -> Estimate:
        model, (means, volumes) = self._model, self._means(design)
        counted, corrected = model.is_counted(volumes), memory.get(_GAP, 1) * means
        peak, hottest = (float((x * counted).max()) or self.limit.value for x in (means, corrected))
        energies = design.mass * self.mesh.volumes * self._squares(design)
        raw = np.sqrt(lumped(self.mesh, energies) / model.volumes)
        sizes = model.counts * np.maximum(corrected, _RAW_SHARE * raw) / hottest
        warmth = np.clip((sizes - _WARM) / (1 - _WARM), -_MOST_COOLING, 1)
        heat = memory.get(_HEAT, 0) + _HEATING * model.widened(warmth, -_MOST_COOLING)
        heat = model.spread(np.clip(heat, 0, _MOST_HEAT * (1 - model.in_zones)), volumes)
        bulk = np.percentile(means, _BULK, weights=volumes, method="inverted_cdf")
        guide = float(_PEAK_PER_BULK[self.mesh.dimension] * bulk)
        return Estimate(peak, guide, {**memory, _HEAT: heat})

    def _means(self, design: SolvedDesign) -> tuple[Floats, Floats]:
        """The averaged stress and the material at each vertex."""
        solid = design.mass * self.mesh.volumes
        volumes = lumped(self.mesh, solid)
        return self._model.averaged(design.displacements[self.case], solid, volumes), volumes

    def _squares(self, design: SolvedDesign) -> Floats:
        """Of the stress in each cell that has material."""
        if self._squared is None or self._squared[0] is not design:
            squares = self._model.squares(design.displacements[self.case]) * (design.mass > 0)
            self._squared = design, squares
        return self._squared[1]

    def corrected(self, design: SolvedDesign, memory: Memory, part: SolvedPart) -> Memory:
        """Linear cells miss a notch and overrate a fillet, and would misplace the heat."""
        assert self.limit.radius
        model, (means, volumes) = self._model, self._means(design)
        found = counted_stress(self.problem, part, self.case, self.limit.radius)
        if not found.peak:
            return memory
        known = _KNOWN * found.peak
        least = known / _MOST_GAP
        verified = model.gathered(part.nodes.points[found.nodes], found.values)
        verified = model.widened(np.maximum(verified, known), known)
        modelled = model.widened(np.maximum(means * model.is_counted(volumes), least), least)
        most = np.where(verified > known, _MOST_GAP, 1)
        return {**memory, _GAP: as_floats(np.clip(verified / modelled, _LEAST_GAP, most))}

    def smooth(self, design: SolvedDesign, memory: Memory) -> float:
        squares, terms = self._terms(design, memory)
        total = inner(terms, design.mass * self.mesh.volumes) / self.problem.volume
        return float(np.sqrt(squares.max()) * total ** (1 / _POWER))

    def _terms(self, design: SolvedDesign, memory: Memory) -> tuple[Floats, Floats]:
        """Each cell's squared stress, and its term of the norm, in units of the highest stress."""
        squares = self._squares(design)
        factors = self._model.at_cells(self._model.counts**_POWER * np.exp(memory[_HEAT]))
        return squares, as_floats(factors * (squares / (squares.max() or 1)) ** (_POWER // 2))

    def _shares(self, design: SolvedDesign, memory: Memory) -> tuple[Floats, Floats]:
        """The same, with terms whose integral over the solid is 1."""
        squares, terms = self._terms(design, memory)
        return squares, terms / (inner(terms, design.mass * self.mesh.volumes) or 1)

    def adjoint_forces(self, design: SolvedDesign, memory: Memory) -> Floats:
        (squares, terms), solid = self._shares(design, memory), design.mass * self.mesh.volumes
        factors = solid * terms / (2 * np.where(squares > 0, squares, np.inf))
        return self._model.gradient_of_squares(design.displacements[self.case], factors)

    def sensitivity(
        self, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> tuple[Sensitivity, Memory]:
        """Always as an even removal: a hole in a hot spot is no small change to its stress."""
        site, displacement = self.solver.site, design.displacements[self.case]
        terms, adjoint = self._shares(design, memory)[1], latest_adjoint(memory)
        work = work_sensitivity(site, self.case, displacement, adjoint, Removal.EVENLY)
        own = Sensitivity(-terms / _POWER, 1)  # More material is more that is stressed.
        return (work + own).times(hole_factor(site, removal)), memory

    def tempered(
        self, exact: Sensitivity, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> tuple[Sensitivity, Memory]:
        """Round a hot spot, gains of both signs are so large that they would tear the outline."""
        site, volumes = self.solver.site, self._model.volumes
        gains = self._at_vertices(design, exact.scale * exact.to_stiffness)
        most, solid = np.inf, inner(design.mass, self.mesh.volumes)
        for _ in range(_CLIPPING_ROUNDS):
            most = _MOST_GAIN * inner(volumes, np.minimum(abs(gains), most)) / solid
        gains = np.clip(gains, -most, most)
        factor = self._normalizer(gains, removal)
        gains *= factor
        gains += _INERTIA * (memory.get(_GAIN, gains) - gains)

        # The zones are sized for stiffness, or the part would neck where its stress is not held.
        least = self._at_vertices(
            design, strain_form(site, design.displacements[self.case], removal)
        )
        least *= _ZONE_STIFFENING * self._normalizer(least, removal)
        held = gains + self._model.near_zones * np.maximum(0, least - gains)
        to_mass = None if exact.to_mass is None else factor * exact.scale * exact.to_mass
        return Sensitivity(0 * design.chi, 1, to_mass, held), {**memory, _GAIN: gains}

    def _at_vertices(self, design: SolvedDesign, gains: Floats) -> Floats:
        return _core.vertex_means(compiled(self.mesh), gains * design.chi * (design.mass > 0))

    def _normalizer(self, gains: Floats, removal: Removal) -> float:
        """It brings them to the size of the other limits' gains."""
        total = inner(self._model.volumes, abs(gains))
        return hole_factor(self.solver.site, removal) / (total or np.inf)

    @classmethod
    def verified(cls, problem: Problem, limit: Limit, case: int, part: SolvedPart) -> Figures:
        assert limit.radius
        counts = counted_nodes(problem, part, limit.radius)
        counted = counted_stress(problem, part, case, limit.radius)
        left_out = averaged_stress(problem, part, case, limit.radius, ~counts)
        node = counted.nodes[counted.values.argmax()] if len(counted.nodes) else 0
        round_node = part.mesh.volumes[(part.nodes.cells == node).any(axis=1)]
        return {
            "value": counted.peak,
            "at": part.nodes.points[node].tolist(),
            "cell_size": regular_size(round_node.sum(), len(round_node), problem.dimension),
            "radius": limit.radius,
            "unaveraged_peak": float(part.von_mises[case, counts].max(initial=0)),
            "left_out_peak": left_out.peak,
        }

    @classmethod
    def warnings(cls, limit: Limit, figures: Figures) -> list[str]:
        warnings = []
        if (size := figures["cell_size"]) > _COARSE * figures["radius"]:
            warnings.append(
                f"{limit.label}: the cells at the highest stress are {size:.3g} across, too coarse "
                f"for a radius of {figures['radius']:.3g}, so a notch there would read too low. "
                "Use more cells, or a larger radius."
            )
        if (peak := figures["unaveraged_peak"]) > _FAR_ABOVE * limit.value:
            warnings.append(
                f"{limit.label}: the unaveraged stress peaks at {peak:.4g}, far above the limit of "
                f"{limit.value:g}. That matters for fatigue and for brittle materials: round the "
                "notch, or give a smaller radius."
            )
        if (peak := figures["left_out_peak"]) > _FAR_ABOVE * limit.value:
            warnings.append(
                f"{limit.label}: within {ZONE_RADII * figures['radius']:.3g} of the supports and "
                f"loads, where the limit of {limit.value:g} is not held, the averaged stress "
                f"reaches {peak:.4g}. Check those places with their real fasteners."
            )
        return warnings
