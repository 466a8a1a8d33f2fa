"""Several right sides at once."""

import numpy as np
import pytest

from levity import _core, blocks
from levity._mesh.simplex import compiled


@pytest.mark.parametrize("dimension", [2, 3])
def test_each_has_the_bits_that_it_has_alone(dimension):
    mesh, rng = blocks.box_mesh([[0] * dimension, [1] * dimension], 6000), np.random.default_rng(0)
    fixed = mesh.points * 0 == mesh.points[:, :1]
    system = _core.Elasticity(compiled(mesh), (0.6, 0.4), fixed, False, False)
    system.set_material(rng.uniform(0.1, 1, len(mesh.cells)), True)
    forces = [scale * rng.normal(size=fixed.shape) for scale in (1, 0, 1e-30, 1, 1e30, 1)]
    close = system.solve([(forces[0], [], 0)], 1e-6, 100)[0][0]
    sides = [(own, [] if number else [close], 0) for number, own in enumerate(forces)]
    together = system.solve(sides, 1e-10, 100)
    assert len({count for *_, count in together}) >= 3  # They drop out one by one.
    for side, (field, *figures) in zip(sides, together, strict=True):
        ((alone, *own_figures),) = system.solve([side], 1e-10, 100)
        assert np.array_equal(field, alone) and figures == own_figures
        residual = (system.multiply(field) - side[0]) * ~fixed
        assert abs(residual).max() <= 1e-3 * abs(side[0]).max()
