"""The core's elastic system, with what it leaves to its caller: other unknowns, and moved nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from levity import _core
from levity._mesh.simplex import compiled
from levity._physics.restraints import Restraints
from levity._physics.site import Site
from levity._physics.unknowns import Unknowns
from levity._system.arrays import Floats, Mask, inner


@dataclass(frozen=True, eq=False)
class Loading:
    forces: Floats  # over the material's modulus
    moved: Floats | None = None  # a displacement that meets the prescribed values


class Stiffness:
    def __init__(self, site: Site, restraints: Restraints, direct: bool) -> None:
        self._site, self._restraints = site, restraints
        self._unknowns = None if restraints.is_plain else Unknowns(site.nodes, restraints)
        self.core = _core.Elasticity(
            compiled(site.mesh),
            site.problem.materials(site.mesh),
            restraints.fixed if restraints.is_plain else np.zeros_like(restraints.fixed),
            site.nodes.ends is not None,
            direct,
            self._unknowns.for_core() if self._unknowns else None,
        )

    def solve(
        self, loadings: list[Loading], earlier: list[list[Floats]], tolerance: float, patience: int
    ) -> list[tuple[Floats, float, int]]:
        """Each one's displacement, 2 f·u − uᵀKu, and iterations. Raises SolveFailure."""
        sides = [self._side(*pair) for pair in zip(loadings, earlier, strict=True)]
        solutions = []
        for loading, (_, _, baseline), (found, energy, count) in zip(
            loadings, sides, self.core.solve(sides, tolerance, patience), strict=True
        ):
            rest = self.displacement(found)
            whole = rest if loading.moved is None else loading.moved + rest
            solutions.append((whole, energy - baseline, count))
        return solutions

    def _side(self, loading: Loading, earlier: list[Floats]) -> tuple[Floats, list[Floats], float]:
        forces, moved, baseline = loading.forces, loading.moved, 0.0
        if moved is not None:
            # With u = moved + w, the rest w is held at zero, under the forces f − K moved.
            internal = self.core.internal_forces(moved, self._beside_moved)
            baseline = inner(moved, internal - 2 * forces)
            forces, earlier = forces - internal, [displacement - moved for displacement in earlier]
        if unknowns := self._unknowns:
            forces, earlier = unknowns.forces(forces), list(map(unknowns.of_displacement, earlier))
        return forces, earlier, baseline

    def unknowns(self, displacement: Floats) -> Floats:
        """Those of the nearest displacement that the restraints allow."""
        if self._unknowns is None:
            return displacement * ~self._restraints.fixed
        return self._unknowns.of_displacement(displacement)

    def displacement(self, unknowns: Floats) -> Floats:
        return unknowns if self._unknowns is None else self._unknowns.displacement(unknowns)

    def reduced(self, forces: Floats) -> Floats:
        """What acts on the unknowns."""
        if self._unknowns is None:
            return forces * ~self._restraints.fixed
        return self._unknowns.forces(forces)

    @cached_property
    def _beside_moved(self) -> Mask:
        assert self._restraints.moved is not None
        cells, is_moved = self._site.nodes.cells, self._restraints.moved.any(axis=(0, 2))
        beside = np.zeros(len(self._site.nodes.points), bool)
        beside[cells[np.asarray(is_moved)[cells].any(axis=1)]] = True
        return beside
