"""levity analyze and levity init."""

import re
import shutil
import tomllib
from pathlib import Path

import meshio
import numpy as np
import pytest

import levity
from cases import BEAM_TOML, beam, box, cli, summary
from levity import blocks
from levity._physics.build import build_problem

BAR_TOML = """\
units = "MM-N-T-S"
[domain]
box = [[0, 0], [100, 10]]
[material]
young = 200000
poisson = 0
density = 8e-9
plane = "stress"
thickness = 2
[[supports]]
region = { box = [[0, 0], [0, 10]] }
[[loads]]
region = { box = [[100, 0], [100, 10]] }
force = [1000, 0]
"""


def test_the_command_needs_no_budget_and_labels_its_figures(tmp_path):
    (tmp_path / "bar.toml").write_text(BAR_TOML)
    done = cli("analyze", "bar.toml", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    folder = tmp_path / "bar-analysis"
    page = (folder / "report.html").read_text("utf-8")
    for figure in ("25 N·mm", "1.6e-05 t", "0.025 mm", " MPa", "(-1000, 0) N"):
        assert figure in done.stdout and figure in page
    facts = summary(folder)
    assert (facts["status"], facts["units"], facts["unit"]) == ("analyzed", "mm-N-t-s", "mm")
    assert facts["verified"]["max_von_mises"] == pytest.approx(50, rel=1e-3)
    assert {"part.inp", "part.vtu", "design.png"} < {file.name for file in folder.iterdir()}

    again = cli("analyze", "bar.toml", "--out", folder, cwd=tmp_path)
    assert again.returncode == 2 and "already holds" in again.stderr
    run = cli("run", "bar.toml", cwd=tmp_path)
    assert run.returncode == 2 and "optimize.volume_fraction: is missing" in run.stderr


def test_a_coarse_mesh_is_refined_and_kept_voids_are_left_out():
    slot = {"region": box([0, 0.5], [2, 1]), "as": "void"}
    solid = {"region": box([0, 0], [2, 0.5])}  # which no budget of one half would allow
    case = beam(
        domain=blocks.box_mesh([[0, 0], [2, 1]], 64),
        loads=[{"region": box([2, 0], [2, 0.5]), "force": [3, 0]}],
        material={"poisson": 0},
        keep=[slot, solid],
    )
    analysis = levity.analyze(case)
    assert len(analysis.mesh.cells) > 2500
    assert analysis.verified["volume_fraction"] == pytest.approx(0.5)
    assert analysis.displacement[:, 0] == pytest.approx(analysis.mesh.points[:, 0] * 6e-3, abs=1e-6)
    assert "Largest displacement" in analysis._repr_html_()


def test_gravity_without_a_density_ends_with_status_2(tmp_path):
    (tmp_path / "case.toml").write_text(BEAM_TOML + "[[loads]]\ngravity = [0, -1]\n")
    done = cli("analyze", "case.toml", cwd=tmp_path)
    assert done.returncode == 2 and "gravity needs a density" in done.stderr
    assert not (tmp_path / "case-analysis").exists()


def started(name, folder):
    done = cli("init", name, cwd=folder, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    (folder / "case.toml").write_text(done.stdout, "utf-8")
    return done.stdout, levity.load_case(folder / "case.toml")


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_starting_case_is_sound_and_so_is_each_key_that_it_offers(dimension, tmp_path):
    mesh = blocks.box_mesh([[0] * dimension, [3, 1, 1][:dimension]], 400)
    name = 'my "tête".vtu'
    cells = [("triangle" if dimension == 2 else "tetra", mesh.cells)]
    meshio.write_points_cells(
        tmp_path / name, np.pad(mesh.points, [(0, 0), (0, 3 - dimension)]), cells
    )
    text, case = started(name, tmp_path)
    assert build_problem(case)[0].dimension == dimension

    offered = tomllib.loads(re.sub(r"(?m)^# (\[\[|\w+ = )", r"\1", text))
    (load,), (support,) = offered.pop("loads"), offered.pop("supports")
    kinds = ("traction", "force", "pressure", "moment", "bearing", "gravity")
    loads = [{"region": load["region"], kind: load[kind]} for kind in kinds[:-1]]
    offered["limits"] = [{kind: value} for kind, value in offered["limits"][0].items()]
    whole = levity.Case(**offered, supports=[support], loads=[*loads, {"gravity": load["gravity"]}])
    assert whole.keep and whole.masses and len(whole.loads[-1].gravity) == dimension


def test_a_starting_case_for_a_model_names_its_faces(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "docs/arm.step", tmp_path)
    text, case = started("arm.step", tmp_path)
    assert (case.units, case.supports[0].region[0].face) == ("mm-N-t-s", (1,))
    assert "face 9 " in text
