"""The public building blocks."""

import numpy as np
import pytest

import levity
from levity import blocks


def test_uniform_strain_is_solved_exactly():
    mesh = blocks.box_mesh([[0, 0], [2, 1]], 400)
    x, y = mesh.points.T
    forces = np.zeros_like(mesh.points)
    forces[x == 2, 0] = np.where(y[x == 2] % 1 == 0, 0.05, 0.1)
    u = blocks.solve_elasticity(mesh, 50, 0.25, mesh.points == 0, forces, plane="stress")
    assert u == pytest.approx(mesh.points * [1, -0.25] / 50, abs=1e-9)


def test_a_body_that_floats_is_an_error():
    mesh = blocks.box_mesh([[0, 0, 0], [1, 1, 1]], 400)
    with pytest.raises(levity.LevityError, match="rigid motion"):
        blocks.solve_elasticity(mesh, 1, 0.3, mesh.points < 0, np.ones_like(mesh.points))


@pytest.mark.parametrize(("dimension", "cells", "gain"), [(2, 2000, 3), (3, 6000, 1.5)])
def test_adapted_mesh_beats_a_regular_one(dimension, cells, gain):
    def layer(points):
        return np.tanh(30 * (points[:, 1] - 0.3 - 0.4 * points[:, 0]))

    regular = mesh = blocks.box_mesh([[0] * dimension, [1] * dimension], cells)
    for _ in range(3):
        mesh = blocks.remesh(mesh, blocks.build_metric(mesh, layer(mesh.points), cells))
    assert len(mesh.cells) == pytest.approx(cells, rel=0.35)
    probes = np.random.default_rng(0).random((5000, dimension))
    before, after = (
        np.abs(blocks.transfer(m, layer(m.points), probes) - layer(probes)).mean()
        for m in (regular, mesh)
    )
    assert after < before / gain


def test_linear_field_is_recovered_with_no_error():
    mesh = blocks.box_mesh([[0, 0, 0], [1, 2, 3]], 300)
    field = mesh.points @ [1, -2, 3]
    assert blocks.recover_gradient(mesh, field) == pytest.approx(
        np.tile([1, -2, 3], (len(mesh.cells), 1))
    )
    assert blocks.estimate_error(mesh, field).max() < 1e-12
