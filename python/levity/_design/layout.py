"""What passes between a design method and the loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from levity._design.grid_design import GridDesign
from levity._mesh.simplex import TaggedMesh
from levity._system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Layout:
    field: Floats  # φ or ρ at the mesh's vertices
    grid: GridDesign | None = None  # under manufacturing rules: the design that the field samples


class Goal(NamedTuple):
    """Of one step."""

    volume: float
    pace: float  # the share of a full step
    age: int  # in steps since the volume's ramp ended; negative before
    may_swell: bool = False  # whether the part may be thickened evenly, to reach that volume


@dataclass(frozen=True, eq=False)
class Outline:
    """Where the part is to be cut out: φ ≥ 0 on this mesh."""

    mesh: TaggedMesh
    phi: Floats
    target: Callable[[Floats], Floats] | None = None  # the distance to its exact surface, if known
    target_size: float = 0  # the length that the target resolves
