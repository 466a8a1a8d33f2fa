"""What a limited response must provide: its model during the run, and its value on the part."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from levity._part.verification import SolvedPart
from levity._physics.sensitivity import Removal, Sensitivity
from levity._physics.solver import ElasticSolver, Equilibrium
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._responses.response import Figures
from levity._system.arrays import Floats, Mask

Memory = Mapping[str, Floats]  # from step to step: fields with a first axis of vertices


@dataclass(frozen=True, eq=False)
class SolvedDesign(Equilibrium):
    mass: Floats  # each cell's share of its material's; loose bits have none
    solid: Mask  # the part's vertices


class Estimate(NamedTuple):
    """Of the response, in its own unit."""

    value: float  # the worst place or mode, as it is verified
    guide: float  # what a shape that has been given time can reach at this volume
    memory: Memory


class Constraint(ABC):
    """One limit in one load case. An instance serves one mesh."""

    name: ClassVar[str]
    exponent: ClassVar[int] = 1  # With it, value over limit falls about as the volume grows.
    has_load_cases: ClassVar[bool] = True
    is_local: ClassVar[bool] = False  # so that it is noisy, and its gap moves with the design

    def __init__(self, solver: ElasticSolver, limit: Limit, case: int) -> None:
        self.solver, self.limit, self.case = solver, limit, case
        self.problem, self.mesh = solver.site.problem, solver.site.mesh

    @classmethod
    def ratio(cls, limit: Limit, value: float) -> float:
        """At most 1 where the limit is met."""
        return float(max(value / limit.value, 1e-9) ** cls.exponent)

    @classmethod
    def cases(cls, problem: Problem, limit: Limit) -> list[int]:
        if limit.case is not None:
            return [limit.case]
        return list(range(len(problem.case_names) if cls.has_load_cases else 1))

    @abstractmethod
    def estimate(self, design: SolvedDesign, memory: Memory) -> Estimate:
        """The memory is empty at first."""

    @abstractmethod
    def smooth(self, design: SolvedDesign, memory: Memory) -> float:
        """A differentiable stand-in for the value, given the memory from `estimate`."""

    def adjoint_forces(self, design: SolvedDesign, memory: Memory) -> Floats | None:
        """If there are any, their displacement is in the memory that `sensitivity` gets."""
        return None

    @abstractmethod
    def sensitivity(
        self, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> tuple[Sensitivity, Memory]:
        """Of the logarithm of the smooth value's ratio."""

    def tempered(
        self, exact: Sensitivity, design: SolvedDesign, memory: Memory, removal: Removal
    ) -> tuple[Sensitivity, Memory]:
        """What the design can follow without harm."""
        return exact, memory

    def corrected(self, design: SolvedDesign, memory: Memory, part: SolvedPart) -> Memory:
        """With what a check of that design's part has shown of the model's local errors."""
        return memory

    @classmethod
    @abstractmethod
    def verified(cls, problem: Problem, limit: Limit, case: int, part: SolvedPart) -> Figures:
        """Its `value`, and whatever else belongs beside that."""

    @classmethod
    def warnings(cls, limit: Limit, figures: Figures) -> list[str]:
        return []
