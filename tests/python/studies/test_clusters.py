"""Studies and single runs on Dask's own scheduler and workers."""

import socket
import subprocess
from contextlib import ExitStack
from dataclasses import replace

import meshio
import pytest
from distributed import Client
from study_samples import UNVERIFIED, Cluster, assert_same_folder, finished, kill, rows_of, started

import levity
from cases import UNSETTLED, assert_same_run, beam, cli, wait_for
from levity._remesh import calls
from levity._remesh.tuning import TUNING


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The tests that kill its processes come last."""
    with ExitStack() as cleanup:
        own = Cluster(tmp_path_factory.mktemp("cluster"), cleanup)
        own.add_worker()
        own.add_worker()
        yield own


@pytest.fixture
def client(cluster):
    with Client(cluster.address, set_as_default=False) as own:
        own.wait_for_workers(2, timeout=60)
        yield own


def solid_beam():
    steps = {"max_steps": 8, "sketch": False}
    return beam(
        3, domain={"cells": 3000}, optimize=steps, adapt={"cells": 6000, "start": 4, "every": 4}
    )


@UNSETTLED
def test_each_variant_has_the_bits_of_its_case_alone(cluster, client, tmp_path, monkeypatch):
    mesh, file = levity.blocks.box_mesh([[0, 0, 0], [2, 1, 1]], 3000), tmp_path / "block.vtu"
    meshio.write(file, meshio.Mesh(mesh.points, [("tetra", mesh.cells)]))
    case = solid_beam().with_changes({"domain": file})
    changes = [{"optimize.method": method} for method in ("levelset", "simp")]
    alone = [
        levity.optimize(case.with_changes(c), tmp_path / str(n)) for n, c in enumerate(changes)
    ]
    hosts = set()
    monkeypatch.setattr("levity._study.api._Caller.begin", lambda *_: file.unlink())
    monkeypatch.setattr("levity._study.api._Caller.started", lambda *given: hosts.add(given[2]))
    done = levity.study(case, {"optimize.method": ["levelset", "simp"]}, tmp_path / "study", client)
    for variant, own in zip(done.variants, alone, strict=True):
        assert variant.summary["adaptations"] == 1
        assert_same_folder(variant.folder, own.folder)
        assert {f.name for f in variant.folder.rglob("*")} == {
            f.name for f in own.folder.rglob("*")
        }
    assert hosts == set(client.nthreads())
    assert not list(cluster.folder.rglob("summary.json"))


@UNSETTLED
def test_a_run_whose_pieces_go_to_the_workers_has_the_same_bits(client, monkeypatch):
    monkeypatch.setitem(TUNING, 3, replace(TUNING[3], piece_work=(3000,) * 4))
    alone, at_home, real = levity.optimize(solid_beam()), [], calls.in_children
    monkeypatch.setattr(
        calls, "in_children", lambda works, *rest: at_home.extend(works) or real(works, *rest)
    )
    assert_same_run(levity.optimize(solid_beam(), client=client), alone)
    done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert alone.summary["adaptations"] == 1 and not at_home and min(done.values()) >= 2


def test_a_worker_with_another_version_is_refused(cluster, client, tmp_path):
    def call_it(version):
        import levity

        levity.__version__ = version

    odd = next(iter(client.nthreads()))
    client.run(call_it, "0.0.1", workers=[odd])
    try:
        for words in (["run"], ["study", "--vary=optimize.tau=[1]"]):
            done = cli(*words, "cantilever", "--scheduler", cluster.address, cwd=tmp_path)
            assert done.returncode == 2 and f"{odd} has another version, 0.0.1" in done.stderr
    finally:
        client.run(call_it, levity.__version__)
    assert not list(tmp_path.iterdir())


def test_a_scheduler_that_does_not_answer_is_an_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        words = "study", "cantilever", "--vary=optimize.tau=[1]", "--scheduler", address
        done = cli(*words, cwd=tmp_path, timeout=60)
    assert done.returncode == 2 and done.stderr.count("\n") == 1
    assert f"cannot reach a Dask scheduler at {address!r}" in done.stderr


def test_a_study_outlives_a_worker_and_its_own_command(cluster, client, tmp_path):
    def is_at_work(number):
        return any((cluster.folder / f"worker-{number}").glob("*/*/levity-*"))

    (tmp_path / "beam.toml").write_text(UNVERIFIED)
    vary, study = "--vary=optimize.volume_fraction=[0.4,0.45,0.5,0.6]", tmp_path / "beam-study"
    command = "study", "beam.toml", vary, "--scheduler", cluster.address
    with started(*command, cwd=tmp_path, stderr=subprocess.PIPE) as first:
        wait_for(lambda: is_at_work(0))
        kill(cluster.workers[0])
        assert "will run again: its worker" in first.stderr.readline()
        wait_for(lambda: len(finished(study)) >= 2)
        kill(first)
    before = finished(study)
    done = cli(*command, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "") and len(before) < 4
    assert before.items() < finished(study).items()
    case = levity.load_case(tmp_path / "beam.toml")
    for row in rows_of(study):
        own = case.with_changes({"volume_fraction": float(row["optimize.volume_fraction"])})
        alone = levity.optimize(own, tmp_path / row["folder"])
        assert_same_folder(study / row["folder"], alone.folder)


@UNSETTLED
def test_a_run_goes_on_alone_when_the_scheduler_is_lost(cluster):
    def lose_it(step):
        if step.step == 2:
            kill(cluster.scheduler)
            wait_for(lambda: client.status != "running")

    with (
        Client(cluster.address, set_as_default=False, timeout=2) as client,
        pytest.warns(levity.LevityWarning, match="scheduler was lost. The run goes on"),
    ):
        result = levity.optimize(solid_beam(), callback=lose_it, client=client)
    assert_same_run(result, levity.optimize(solid_beam()))
