"""The sketch that a 3D design starts from, and cells that follow the strain's error."""

import numpy as np
import pytest

import levity
from cases import beam, box
from levity import _core, blocks
from levity._mesh.simplex import compiled
from levity._optimize.run import start_run
from levity._system.clock import Clock


def cantilever(**changes):
    loads = [{"region": box([2, 0.4, 0], [2, 0.6, 0.15], 3), "force": [0, 0, -1]}]
    tables = {"domain": {"cells": 12_000}, "optimize": {"volume_fraction": 0.3}}
    return beam(3, loads=loads, adapt={"cells": 14_000}, **tables).with_changes(changes)


def test_the_error_density_is_that_of_a_quadratic_field_on_any_mesh():
    """For u = (x², 0) a cell's strain is the mean of 2x, off by h/√3 on average."""
    for cells in (800, 3200):
        mesh = blocks.box_mesh([[0, 0], [1, 1]], cells)
        field, chi = mesh.points**2 * [1, 0], np.ones(len(mesh.cells))
        found = _core.strain_error_densities(compiled(mesh), (0, 0.5), chi, field)
        inner = (abs(mesh.points - 0.5) < 0.4).all(axis=1)
        assert np.median(found[inner]) == pytest.approx(1 / 4)  # The edges' squares are 4h²/3.
        linear = _core.strain_error_densities(compiled(mesh), (1, 1), chi, mesh.points[:, ::-1] + 0)
        assert linear.max() < 1e-20


def test_a_sketch_finds_the_web_and_the_cells_go_where_the_gap_is():
    result = levity.optimize(cantilever(**{"output.verify": True}))
    assert result.status == "converged" and len(result.history) < 100
    assert result.volume_fraction == pytest.approx(0.3)
    web = np.array([[x, 0.5, z] for x in (0.8, 1, 1.2) for z in (0.3, 0.4, 0.5)])
    assert (_core.transfer(compiled(result.mesh), result.phi[:, None], web) > 0).all()
    assert result.verified["gap"] < 0.035


@pytest.mark.parametrize(
    "changes",
    [
        {"optimize.sketch": False},
        {"adapt.schedule": "paper"},
        {"optimize.volume_fraction": 0.04, "domain.cells": 5000},  # too thin for these cells
    ],
)
def test_otherwise_the_start_is_the_full_domain(changes):
    run = start_run(cantilever(**changes), Clock())
    assert run.state.last.volume_fraction == pytest.approx(1) and run.settings.adapt.start >= 120
