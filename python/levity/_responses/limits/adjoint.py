"""Adjoint solves that start from those of the last steps."""

import numpy as np

from levity._physics.solver import ElasticSolver
from levity._responses.limits.constraint import Memory, SolvedDesign
from levity._system.arrays import Floats, as_floats

ADJOINTS = "adjoints"  # (vertices, age, dimension), the latest first
_REMEMBERED = 3
_TOLERANCE = 1e-4  # on the energy. It only steers, and no figure depends on it.


def solve_adjoint(
    solver: ElasticSolver, design: SolvedDesign, forces: Floats, memory: Memory
) -> tuple[Floats, Memory]:
    earlier = (
        [as_floats(field) for field in memory[ADJOINTS].swapaxes(0, 1)]
        if (ADJOINTS in memory)
        else []
    )
    adjoint = solver.adjoint(design, forces, earlier, _TOLERANCE)
    return adjoint, {**memory, ADJOINTS: np.stack([adjoint, *earlier][:_REMEMBERED], axis=1)}
