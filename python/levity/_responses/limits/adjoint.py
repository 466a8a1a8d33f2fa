"""Adjoint solves, as one block, that start from those of the last steps."""

from collections.abc import Sequence

import numpy as np

from levity._physics.solver import ElasticSolver
from levity._responses.limits.constraint import Constraint, Memory, SolvedDesign
from levity._system.arrays import Floats, as_floats

ADJOINTS = "adjoints"  # (vertices, age, dimension), the latest first
_REMEMBERED = 3
_TOLERANCE = 1e-4  # on the energy. It only steers, and no figure depends on it.


def with_adjoints(
    solver: ElasticSolver,
    design: SolvedDesign,
    constraints: Sequence[Constraint],
    memories: Sequence[Memory],
) -> list[Memory]:
    """Each constraint's memory, with this design's adjoint if it needs one."""
    forces = {
        number: own
        for number, pair in enumerate(zip(constraints, memories, strict=True))
        if (own := pair[0].adjoint_forces(design, pair[1])) is not None
    }
    earlier = [_remembered(memories[number]) for number in forces]
    found = solver.adjoints(design, list(forces.values()), earlier, _TOLERANCE) if forces else []
    updated = list(memories)
    for number, adjoint, past in zip(forces, found, earlier, strict=True):
        fields = np.stack([adjoint, *past][:_REMEMBERED], axis=1)
        updated[number] = {**memories[number], ADJOINTS: fields}
    return updated


def latest_adjoint(memory: Memory) -> Floats:
    return as_floats(memory[ADJOINTS][:, 0])


def _remembered(memory: Memory) -> list[Floats]:
    return list(map(as_floats, memory[ADJOINTS].swapaxes(0, 1))) if ADJOINTS in memory else []
