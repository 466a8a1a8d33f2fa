"""The status and the warnings tell the truth."""

import resource

import numpy as np
import pytest

import levity
from cases import UNSETTLED, beam, box, cli, stop_at, summary
from levity import _core, blocks
from levity._mesh.simplex import TaggedMesh
from levity._optimize import adaptation
from levity._part import load_path
from levity._physics.solver import ElasticSolver
from levity._remesh import mmg
from levity._remesh.calls import RemeshError


def test_a_part_that_cannot_be_solved_has_no_proven_load_path(monkeypatch):
    class Unsolvable(ElasticSolver):
        def solve(self, *_, **__):
            raise levity.LevityError("The elastic problem could not be solved")

    monkeypatch.setattr(load_path, "ElasticSolver", Unsolvable)
    with pytest.warns(levity.LevityWarning, match="load path is broken: the part cannot be solved"):
        assert levity.optimize(beam()).status == "disconnected"


def test_cut_cells_that_defeat_the_solver_do_not_condemn_a_sound_part(monkeypatch):
    tried = []

    class FailsOnce(ElasticSolver):
        def solve(self, *arguments, **options):
            tried.append(self)
            if len(tried) == 1:
                raise levity.LevityError("The elastic problem could not be solved")
            return super().solve(*arguments, **options)

    monkeypatch.setattr(load_path, "ElasticSolver", FailsOnce)
    assert (levity.optimize(beam()).status, len(tried)) == ("converged", 2)


@pytest.mark.parametrize("schedule", ["paper", "auto"])
def test_a_failed_remeshing_is_not_a_settled_mesh(schedule, monkeypatch):
    calls, failing = [], (1, 2) if schedule == "paper" else (3, 4)

    def remesh(*arguments):
        calls.append(arguments)
        if len(calls) in failing:
            raise RemeshError("Mmg failed")
        return mmg.remesh(*arguments)

    monkeypatch.setattr(adaptation, "remesh", remesh)
    with pytest.warns(levity.LevityWarning, match="Mmg failed"):
        result = levity.optimize(beam(adapt={"schedule": schedule, "atol": 0.1}))
    assert (result.status, result.summary["failed_adaptations"]) == ("converged", 1)
    assert len(calls) >= failing[-1] + 2


def test_the_papers_schedule_does_not_converge_without_mmg(monkeypatch):
    monkeypatch.setattr(_core, "run_mmg", lambda *_: 1 / 0)
    with pytest.warns(levity.LevityWarning, match="Mmg failed|had not settled"):
        result = levity.optimize(beam(adapt={"schedule": "paper"}, optimize={"max_steps": 300}))
    assert (result.status, result.summary["failed_adaptations"]) == ("max_steps", 4)


def test_a_tiny_load_gets_a_member_and_counts_as_given(tmp_path):
    loads = [
        {"region": box([1, 0], [1.1, 0]), "force": [0, -1]},
        {"region": box([1.2, 1], [1.3, 1]), "force": [0, -1e-4]},
    ]
    settings = {"domain": {"cells": 4000}, "adapt": {"cells": 4000}, "output": {"verify": True}}
    case = beam(loads=loads, optimize={"volume_fraction": 0.35}, **settings)
    with pytest.raises(KeyboardInterrupt):
        levity.optimize(case, tmp_path, stop_at(60))
    result = levity.resume(tmp_path)
    assert (result.status, result.verified["pieces"]) == ("converged", 1)
    assert abs(result.verified["gap"]) < 0.04
    assert list(result.verified["load_cases"]) == ["default"]
    assert result.summary["notes"][0].startswith("loads[2] is tiny")


@UNSETTLED
def test_a_first_mesh_that_misses_its_count_warns():
    ticks = np.arange(0.1, 1.9, 0.05)
    loads = [{"region": box([x, 1], [x + 0.01, 1]), "force": [0, -1]} for x in ticks]
    case = beam(domain={"cells": 50}, loads=loads, optimize={"max_steps": 1})
    with pytest.warns(levity.LevityWarning, match=r"first mesh has 146 cells.*asks for 50"):
        assert "first mesh" in levity.optimize(case).summary["warnings"][0]


def test_a_budget_that_is_missed_warns():
    holes = [{"sphere": {"center": [x, 0.5], "radius": 0.1}} for x in np.arange(0.3, 1.8, 0.3)]
    case = beam(keep=[{"region": holes}], adapt={"cells": 100}, optimize={"max_steps": 123})
    with pytest.warns(levity.LevityWarning) as caught:
        levity.optimize(case)
    assert any("where adapt.cells asks for 100" in str(warning.message) for warning in caught)


def test_mmg_fits_into_the_memory_that_a_small_job_leaves(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (600_000 * 1024,) * 2)

    in_3d = ["domain.cells=2500", "adapt.cells=4000", "adapt.h_iso=0.2", "adapt.start=15"]
    changes = [*in_3d, "optimize.max_steps=20", "output.verify=false"]
    arguments = ["--out", tmp_path, "--threads", 1, *(f"--set={change}" for change in changes)]
    assert cli("run", "bridge-3d", *arguments, preexec_fn=limit).returncode == 0
    assert (summary(tmp_path)["adaptations"], summary(tmp_path)["failed_adaptations"]) == (1, 0)


@pytest.mark.parametrize("dimension", [2, 3])
def test_mmgs_lack_of_memory_is_named(dimension, monkeypatch):
    def starved(*arguments, real=_core.run_mmg):
        with open("/proc/self/statm") as file:
            held = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + 20_000_000,) * 2)
        return real(*arguments)

    monkeypatch.setattr(_core, "run_mmg", starved)
    grid = blocks.box_mesh([[0] * dimension, [1] * dimension], 50)
    size, mesh = 5e-4 if dimension == 2 else 0.01, TaggedMesh.plain(grid.points, grid.cells)
    with pytest.raises(levity.LevityError, match="Mmg ran out of memory"):
        mmg.remesh(mesh, np.full(len(mesh.points), size), mmg.Options(8e6, size / 2, size, 0.01))
