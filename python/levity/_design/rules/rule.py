"""What a manufacturing rule may do to a step of the design on the grid.

A step evolves the field ψ, lets the rules bound it, projects it onto what they allow, shifts it to
the volume, and hands the mesh its signed distance. Each rule takes the hooks that it needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from levity._design.grid_space import GridSpace
from levity._problem.problem import Problem
from levity._system.arrays import Floats

Target = Callable[[Floats], Floats]  # a distance at any points, positive inside


@dataclass(eq=False)
class GridStep:
    """A step in the making. Bounds are distances, positive inside."""

    age: int  # in steps since the volume's ramp ended; negative before
    volume: float  # that the part is to have
    price: float  # the gain below which material goes
    gains: Floats
    values: Floats  # ψ
    distance: Floats  # of the last design
    memory: dict[str, Floats]  # what the rules carry from step to step; they replace, never change
    solid: Floats
    void: Floats
    restart: Floats | None = None  # a distance to take in place of the evolved field
    reserve: float = 0  # a growth of the part that the volume must leave room for


class Rule:
    dilation = 0.0  # by which the part is larger than the solid of ψ
    fineness = 1.0  # in spacings: the detail to which the finished surface must follow the grid
    reach = 0.0  # to which the distance is needed outside the part
    plateau_span = 1e-3  # the range of ψ over which a plateau counts as turning solid

    def __init__(self, problem: Problem, space: GridSpace) -> None:
        self.problem, self.space, self.lattice = problem, space, space.lattice

    @staticmethod
    def applies(problem: Problem) -> bool:
        raise NotImplementedError

    def implied_solid(self, solid: Floats) -> Floats:
        """What must be solid under this rule, given what must be solid anyway."""
        return solid

    def implied_void(self, void: Floats) -> Floats:
        return void

    def prepare(self, step: GridStep) -> None:
        """Changes the gains or the bounds."""

    def project(self, values: Floats, weights: Floats, step: GridStep) -> Floats:
        """The nearest field whose every level set meets the rule."""
        return values

    def reshape(self, distance: Floats) -> Floats:
        """Mends what the distance has lost of the rule, or never had."""
        return distance

    def openings(self, memory: Mapping[str, Floats]) -> list[Floats]:
        """The distances into small voids that it has made, which the final part must keep."""
        return []

    def sharpened(self, target: Target, distance: Floats) -> Target:
        """The final surface, with what lies between the nodes. `target` interpolates `distance`."""
        return target
