"""The paper's 2D results, from the examples as they ship."""

import numpy as np
import pytest

import levity
from cases import assert_same_run, beam, box, cli, summary
from levity._case.changes import changed


def test_cantilever_on_the_fixed_mesh():
    changes = {"adapt.enabled": False, "optimize.characteristic": "nodal", "output.verify": False}
    result = levity.optimize(changed(levity.example("cantilever"), changes))
    assert (result.status, len(result.mesh.cells)) == ("converged", 25_600)
    assert result.compliance == pytest.approx(1.40e-2, rel=0.015)
    assert result.displacement[:, 1].min() == pytest.approx(-2.80e-2, rel=0.02)


def test_cantilever_from_the_command_line(tmp_path):
    done = cli("run", "cantilever", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "cantilever-run" in done.stdout and "\x1b" not in done.stdout
    facts = summary(tmp_path / "cantilever-run")
    assert facts["status"] == "converged"
    assert facts["compliance"] == pytest.approx(1.39e-2, rel=0.02)
    assert facts["volume_fraction"] == pytest.approx(0.5, rel=1e-3)
    assert facts["cells"] == pytest.approx(7877, rel=0.15)
    assert facts["max_aspect_ratio"] >= 30
    assert facts["verified"]["compliance"] <= 1.42e-2
    assert abs(facts["verified"]["gap"]) < 0.02


@pytest.mark.parametrize(("name", "most"), [("bridge", 63.4), ("short-cantilever", 31.8)])
def test_other_examples(name, most):
    result = levity.optimize(levity.example(name))
    assert result.status == "converged"
    assert result.compliance <= most
    assert result.verified["pieces"] == 1
    assert abs(result.verified["gap"]) < 0.02


def test_simpaty_g_on_the_short_cantilever():
    changes = {"optimize.method": "simp", "optimize.gamma": 2.5e-2}
    result = levity.optimize(changed(levity.example("short-cantilever"), changes))
    assert (result.status, result.verified["pieces"]) == ("converged", 1)
    assert result.verified["compliance"] <= 31.3
    assert result.verified["volume_fraction"] == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize("name", ["bracket", "bracket-challenge", "bridge-3d"])
def test_printed_example_works_from_any_folder(name, tmp_path):
    (tmp_path / "copy.toml").write_text(cli("examples", name).stdout)
    assert levity.load_case(tmp_path / "copy.toml") == levity.example(name)
    assert "loads[1]" in cli("inspect", "copy.toml", cwd=tmp_path).stdout


@pytest.mark.parametrize("method", ["levelset", "simp"])
@pytest.mark.parametrize(("dimension", "cells"), [(2, 6000), (3, 12_000)])
def test_threads_change_no_bit(dimension, cells, method):
    case = beam(
        dimension,
        domain={"cells": cells},
        optimize={"method": method, "max_steps": 25, "volume_fraction": 0.4},
        adapt={"cells": cells, "start": 15},
    )
    one, two = (levity.optimize(case, threads=threads) for threads in (1, 2))
    assert one.summary["adaptations"] == 1
    assert_same_run(one, two)


def test_units_and_position_do_not_matter():
    def compliance(length, modulus, shift):
        def at(*points):
            return (np.array(points) * length + shift).tolist()

        case = levity.Case(
            domain={"box": at([0, 0], [0.2, 0.1])},
            material={
                "young": 210e9 * modulus,
                "poisson": 0.3,
                "plane": "stress",
                "thickness": 0.01 * length,
            },
            supports=[{"region": box(*at([0, 0], [0, 0.1]))}],
            loads=[{"region": box(*at([0.2, 0.04], [0.2, 0.06])), "force": [0, -1000]}],
            volume_fraction=0.4,
        )
        result = levity.optimize(case)
        assert result.status == "converged"
        return np.array([result.compliance, result.verified["compliance"]]) / length

    assert compliance(1000, 1e-6, 5e6) == pytest.approx(compliance(1, 1, 0), rel=0.01)
