"""The state equation (paper, eq. 3) and its adjoint, for every load case on one mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from levity._physics.linear_system import LinearSystem, SolverMemory
from levity._physics.loads import case_forces, load_forces, weight_loads
from levity._physics.loose_bodies import without_free_motions
from levity._physics.site import Site
from levity._physics.stiffness import Loading, Stiffness
from levity._system.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A design with its displacements."""

    chi: Floats
    memory: SolverMemory

    @property
    def displacements(self) -> Floats:
        return self.memory.displacements[0]


@dataclass(frozen=True, eq=False)
class Solved(Equilibrium):
    compliances: list[float]  # 2 f·u − uᵀKu of the modelled side, by load case
    iterations: int


class ElasticSolver:
    def __init__(self, site: Site, solver: str, steering: bool = False) -> None:
        """With `steering`, the problem's faint loads follow its load cases."""
        self.site, self.kind, problem = site, solver, site.problem
        self._weight_loads = weight_loads(problem)
        self._steady = case_forces(site, (a for a in problem.loads if a not in self._weight_loads))
        for faint in problem.faint_loads if steering else ():
            alone = load_forces(problem.loads[faint.load], site)
            self._steady = np.concatenate([self._steady, alone[None]])
        self.restraints = without_free_motions(site, self.forces())

    @cached_property
    def system(self) -> LinearSystem:
        assemble = partial(Stiffness, self.site, self.restraints)
        return LinearSystem(assemble, self.site.nodes.points.shape, self.kind)

    def forces(self, mass: Floats | None = None) -> Floats:
        if not self._weight_loads:
            return self._steady
        weights = case_forces(replace(self.site, mass=mass), self._weight_loads)
        return self._steady + np.pad(
            weights, [(0, len(self._steady) - len(weights)), (0, 0), (0, 0)]
        )

    def solve(
        self,
        chi: Floats,
        memory: SolverMemory,
        tolerance: float | None = None,
        mass: Floats | None = None,
    ) -> Solved:
        """`chi` and `mass` are each cell's stiffness and mass, as shares of its material's."""
        modulus, moved = self.site.problem.material.modulus, self.restraints.moved
        loadings = [Loading(forces / modulus) for forces in self.forces(mass)]
        for case, field in enumerate(() if moved is None else moved):
            if field.any():
                loadings[case] = replace(loadings[case], moved=field)
        found = self.system.solve(chi, loadings, memory, tolerance)
        compliances = [energy * modulus for energy in found.energies]
        return Solved(chi, found.memory, compliances, found.iterations)

    def adjoints(
        self,
        state: Equilibrium,
        forces: Sequence[Floats],
        earlier: list[list[Floats]] | None = None,
        tolerance: float | None = None,
    ) -> list[Floats]:
        """The displacements of the same design under other forces, with nothing moved."""
        loadings = [Loading(own / self.site.problem.material.modulus) for own in forces]
        guesses, levels = earlier or [[] for _ in forces], state.memory.setup_chi
        return self.system.solve_again(state.chi, levels, loadings, guesses, tolerance)

    def internal_forces(self, displacement: Floats, wanted: Mask) -> Floats:
        """K u at the wanted nodes, for the design that was solved last."""
        own = self.system.stiffness.core.internal_forces(displacement, wanted)
        return own * self.site.problem.material.modulus
