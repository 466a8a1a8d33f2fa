"""Studies on this machine."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from study_samples import SMALL, UNVERIFIED, assert_same_folder, finished, kill, rows_of, started

import levity
from browsing import offline_page
from cases import COARSE, beam, cli, summary, wait_for
from levity._readers import cad
from levity._study.result import Study, Variant
from levity._study.table import csv_bytes, pareto_front

ODD_NAME = "=1+1;@<b id=odd>é"
FRACTIONS = "--vary=optimize.volume_fraction=[0.4,0.45,0.5,0.6]"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Of its six variants, the two under the tight limit fail."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "beam.toml").write_text(SMALL)
    limits = "--vary=limits=[[], [{displacement = 1e-6}]]"
    named = f'--vary=loads[1].case=["{ODD_NAME}"]'
    materials = ", ".join(
        f'{{young = {young}, poisson = 0.3, density = {density}, plane = "strain"}}'
        for young, density in ((1000, 2), (3000, 3), (900, 4))
    )
    command = "study", "beam.toml", limits, f"--vary=material=[{materials}]", named
    return folder, command, cli(*command, cwd=folder)


def test_a_variant_that_fails_is_a_row_and_the_rest_go_on(home):
    folder, _, done = home
    rows = rows_of(folder / "beam-study")
    assert done.returncode == 1 and "3 converged, 3 failed" in done.stdout
    assert [row["status"] for row in rows] == ["converged"] * 3 + ["failed"] * 3
    assert all("limits[1]" in row["reason"] for row in rows[3:]) and "Variant 4" in done.stderr
    assert [row["pareto"] for row in rows[:3]] == ["true", "true", "false"]
    assert json.loads(rows[1]["material"])["young"] == 3000
    for row in rows[:3]:
        verified = summary(folder / "beam-study" / row["folder"])["verified"]
        assert [float(row[key]) for key in ("mass", "compliance")] == [
            verified["mass"],
            verified["compliance"],
        ]
        assert float(row["volume"]) == pytest.approx(1, rel=0.01)


@COARSE
def test_a_variant_has_the_bits_of_its_case_alone(home, tmp_path):
    changes = {"material.young": 3000, "material.density": 3, "loads[1].case": ODD_NAME}
    levity.optimize(levity.load_case(home[0] / "beam.toml").with_changes(changes), tmp_path)
    assert_same_folder(home[0] / "beam-study/variant-002", tmp_path)


def test_the_page_shows_sorts_and_links(home):
    with offline_page(home[0] / "beam-study/study.html") as page:
        assert page.locator("#odd").count() == 0 and page.get_by_text(ODD_NAME).count() == 6
        assert page.evaluate("[...document.images].map((i) => i.naturalWidth > 99)") == [True] * 3
        assert page.locator("tr.front td:first-child").all_inner_texts() == ["1", "2"]
        for order in ("213456", "312456"):
            page.get_by_role("button", name="Compliance").click()
            assert "".join(page.locator("tbody td:first-child").all_inner_texts()) == order
        assert page.locator("svg a").count() == 3
        page.locator("svg a").last.click()
        page.wait_for_url("**/variant-002/report.html")
        assert "variant-002" in page.title()


def test_other_inputs_never_replace_a_study_unasked(home):
    folder, command, _ = home
    before = finished(folder / "beam-study")
    done = cli(*command, "--set=optimize.tau=1", "--out=beam-study", cwd=folder)
    assert done.returncode == 2 and "holds a study of other inputs" in done.stderr
    assert finished(folder / "beam-study") == before


@pytest.mark.parametrize("text", ["=1+1", " +1", "-1+1", "@A1", "\t=1", "a;=1", "a\n=1", "＝1"])
def test_text_never_becomes_a_formula(text):
    variant = Variant(1, {text: text, "number": -2.5}, "failed", reason=text)
    table = csv_bytes(Study(Path(), (variant,))).decode("utf-8-sig")
    cells = [cell.strip(' "') for cell in re.split(r"[,;\t\r\n]", table)]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@＝"))] == ["-2.5"]


def test_the_front_holds_just_the_sound_parts_that_none_beats():
    def variant(number, mass, compliance, status="converged"):
        verified = {"mass": mass, "compliance": compliance, "volume_fraction": 1}
        return Variant(number, {}, status, summary=verified | {"volume": 1, "verified": verified})

    figures = [(3, 1), (1, 3), (2, 3), (1, 3), (0, 0, "infeasible"), (3, 2), (2, 2)]
    variants = tuple(variant(number, *own) for number, own in enumerate(figures, 1))
    assert pareto_front(Study(Path(), variants)) == [2, 4, 7, 1]


def children_of(pid):
    files = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for file in files for child in file.read_text().split()]


def test_the_same_command_finishes_what_was_cut_short(tmp_path):
    (tmp_path / "beam.toml").write_text(UNVERIFIED)
    command, study = ("study", "beam.toml", FRACTIONS, "--threads=1"), tmp_path / "beam-study"
    with started(*command, cwd=tmp_path, stderr=subprocess.PIPE) as first:
        wait_for((study / "variant-001/checkpoint.h5").exists)
        os.kill(children_of(first.pid)[0], signal.SIGKILL)
        assert "Variant 1 will run again" in first.stderr.readline()
        wait_for(lambda: finished(study))
        first.send_signal(signal.SIGINT)
        assert first.wait() == 130 and "The same command goes on" in first.stderr.read()
    assert sorted(row["status"] for row in rows_of(study)) == ["converged"] + ["pending"] * 3
    with started(*command, cwd=tmp_path) as second:
        wait_for((study / "variant-003/checkpoint.h5").exists)
        kill(second)
    before = finished(study)
    done = cli(*command, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "") and "of which 2 are done" in done.stdout
    assert before.items() < finished(study).items() and len(finished(study)) == 4
    case = levity.load_case(tmp_path / "beam.toml").with_changes({"volume_fraction": 0.5})
    assert_same_folder(study / "variant-003", levity.optimize(case, tmp_path / "alone").folder)


@pytest.mark.parametrize(
    ("command", "option"), [("study", "--vary=optimize.tau=[{}]"), ("run", "--set=optimize.tau={}")]
)
def test_two_commands_at_once_take_a_folder_each(command, option, tmp_path):
    (tmp_path / "beam.toml").write_text(UNVERIFIED)
    first, second = (
        (command, "beam.toml", option.format(tau), "--threads=1") for tau in (1e-3, 2e-3)
    )
    with started(*first, cwd=tmp_path) as one, started(*second, cwd=tmp_path) as other:
        assert (one.wait(), other.wait()) == (0, 0)
    assert folders_with_results(tmp_path) == {f"beam-{command}", f"beam-{command}-2"}


def test_the_same_study_keeps_out_of_a_folder_that_is_in_use(tmp_path):
    (tmp_path / "beam.toml").write_text(UNVERIFIED)
    words = "study", "beam.toml", "--vary=optimize.tau=[1e-3]", "--threads=1"
    with started(*words, cwd=tmp_path) as first:
        wait_for((tmp_path / "beam-study/variant-001").exists)
        first.send_signal(signal.SIGSTOP)  # or it might end before the second one looks
        assert cli(*words, cwd=tmp_path).returncode == 0
        first.send_signal(signal.SIGCONT)
        assert first.wait() == 0
    assert folders_with_results(tmp_path) == {"beam-study", "beam-study-2"}


def folders_with_results(home):
    return {file.relative_to(home).parts[0] for file in home.rglob("summary.json")}


def test_python_may_give_a_mesh_and_a_function(tmp_path):
    mesh, radius = levity.blocks.box_mesh([[0, 0], [2, 1]], 600), 0.2
    start = {"phi": lambda points: abs(points - [1, 0.5]).max(axis=1) - radius}
    case = beam(domain=mesh, optimize=start, adapt={"enabled": False})
    (variant,) = levity.study(case, {"volume_fraction": [0.4]}, tmp_path / "study").variants
    alone = levity.optimize(case.with_changes(variant.changes), tmp_path / "alone")
    assert (variant.status, variant.verified) == ("converged", None)
    assert_same_folder(variant.folder, alone.folder)

    levity.resume(variant.folder, {"optimize.volume_fraction": 0.45})
    (again,) = levity.study(case, {"volume_fraction": [0.4]}, tmp_path / "study").variants
    assert "resumed with another optimize.volume_fraction" in again.reason

    (variant.folder / "mine.txt").write_text("notes")
    (new,) = levity.study(
        case, {"volume_fraction": [0.6]}, tmp_path / "study", overwrite=True
    ).variants
    assert new.summary["volume_fraction"] == pytest.approx(0.6, rel=0.01) and not new.reason
    assert (new.folder / "mine.txt").exists()


def test_a_cad_file_is_meshed_once_and_by_the_command(tmp_path, monkeypatch):
    meshings, real = [], cad._cached_mesh
    monkeypatch.setattr(cad, "_cached_mesh", lambda *given: meshings.append(1) or real(*given))
    monkeypatch.setenv("LEVITY_CACHE", "off")
    model = tmp_path / "cube.iges"
    model.write_bytes((Path(__file__).parents[1] / "data/cad/cube.iges").read_bytes())
    case = levity.Case(
        domain={"file": model, "cells": 1500},
        material={"young": 1000, "poisson": 0.3},
        supports=[{"region": {"face": 1}}],
        loads=[{"region": {"face": 2}, "force": [0, 0, -1]}],
        optimize={"max_steps": 2},
        output={"verify": False, "finish": False},
    )
    monkeypatch.setattr("levity._study.api._Caller.begin", lambda *_: model.unlink())
    done = levity.study(case, {"volume_fraction": [0.7, 0.8]}, tmp_path / "study")
    assert [variant.status for variant in done.variants] == ["max_steps"] * 2 and meshings == [1]
