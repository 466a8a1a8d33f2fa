import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import trimesh
from reader_samples import area, boundary, group, hexahedra, noted, read, volume

from levity._errors import InputError
from levity._readers import cad, read_domain
from levity._readers.cad import process
from levity._readers.cad.job import Job
from levity._readers.cad.stl import read_stl
from levity._readers.shapes import HEXA

occ = pytest.importorskip("netgen.occ")
BOX = trimesh.creation.box([2, 1, 1])
STL = b"solid, yet binary".ljust(80) + BOX.export(file_type="stl")[80:]


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    """A plate with a hole, far from the origin."""
    shape = occ.Box((0, 0, 0), (40, 20, 10)) - occ.Cylinder((10, 10, 0), occ.Z, 4, 10)
    shape.faces.Min(occ.X).name = "held"
    path = tmp_path_factory.mktemp("cad") / "plate.STP"
    shape.Move((1e4, 0, 0)).WriteStep(str(path))
    return path


def face_areas(mesh):
    return [area(mesh, one.members) for one in mesh.groups if one.kind == "facets"]


def test_step_in_two_units_and_at_two_sizes(plate, capfd):
    capfd.readouterr()
    mesh, in_metres = read_domain(plate, 2500), read_domain(plate, 2500, "m")
    assert capfd.readouterr() == ("", "")
    assert os.listdir(plate.parent) == [plate.name]
    assert (mesh.unit, in_metres.unit, mesh.generated) == ("mm", "m", True)
    assert mesh.exact_volume == pytest.approx(8000 - 160 * np.pi)
    assert in_metres.exact_volume == pytest.approx(mesh.exact_volume / 1e9)
    assert volume(mesh) == pytest.approx(mesh.exact_volume, rel=0.005)
    assert len(mesh.cells) == pytest.approx(2500, rel=0.25)
    assert np.array_equal(in_metres.cells, mesh.cells)
    assert np.array_equal(in_metres.points, mesh.points / 1000)
    (held,) = [one for one in mesh.groups if "held" in one.aliases]
    assert mesh.points[held.members, 0] == pytest.approx(1e4)
    assert face_areas(read_domain(plate, 5000)) == pytest.approx(face_areas(mesh), rel=0.02)


def test_touching_solids_are_glued(tmp_path):
    boxes = [occ.Box((0, 0, 0), (2, 2, 1)), occ.Box((0, 0, 1), (1, 1, 2))]
    occ.Compound(boxes).WriteBrep(str(tmp_path / "a.brep"))
    mesh = read_domain(tmp_path / "a.brep", 1000)
    assert area(mesh, boundary(mesh)) == pytest.approx(20)
    assert mesh.points[mesh.cells[group(mesh, "solid 2").members], 2].min() == pytest.approx(1)


def test_loose_faces_are_sewn_round_a_cavity_and_open_ones_are_refused(tmp_path):
    hollow = occ.Box((0, 0, 0), (3, 3, 3)) - occ.Box((1, 1, 1), (2, 2, 2))
    faces = [face.Move((1, 0, 0)) for face in hollow.faces]
    occ.Compound(faces).WriteBrep(str(tmp_path / "a.brep"))
    assert volume(read_domain(tmp_path / "a.brep", 1000)) == pytest.approx(26)
    occ.Compound(faces[1:]).WriteBrep(str(tmp_path / "a.brep"))
    with pytest.raises(InputError, match="do not close"):
        read_domain(tmp_path / "a.brep")


def iges(patches):
    """An IGES file, in inches, of bilinear patches given by their four corners."""
    sections = {
        "S": [""],
        "G": [",,,,,,32,38,6,308,15,,1.,1,4HINCH,1,1.,,1.E-6,9.;"],
        "D": [],
        "P": [],
    }
    for corners in patches:
        lines = ["128,1,1,1,1,0,0,1,0,0,", "0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,"]
        lines += ["{},{},{},".format(*corner) for corner in corners] + ["0.,1.,0.,1.;"]
        entry = [128, len(sections["P"]) + 1, *[0] * 6, "00000000"], [128, 0, 0, len(lines), 0]
        sections["P"] += [f"{line:64}{len(sections['D']) + 1:8}" for line in lines]
        sections["D"] += ["".join(f"{value:>8}" for value in row) for row in entry]
    sections["T"] = ["".join(f"{key}{len(lines):7}" for key, lines in sections.items())]
    return "".join(
        f"{line:72}{key}{number:7}\n"
        for key, lines in sections.items()
        for number, line in enumerate(lines, 1)
    )


def test_iges_faces_of_two_touching_cubes_in_inches(tmp_path):
    points, cells = hexahedra(2, 1, 1)
    patches = points[cells[:, HEXA.faces]].reshape(-1, 4, 3)[:, [0, 1, 3, 2]]
    mesh = read(tmp_path, "a.igs", iges(patches), cells=500, unit="in")
    assert (volume(mesh), area(mesh, boundary(mesh))) == pytest.approx((2, 10))
    assert [one.name for one in mesh.groups[-3:]] == ["face 11", "solid 1", "solid 2"]


def test_a_damaged_step_file_is_refused(plate, tmp_path):
    text = plate.read_text()
    with pytest.raises(InputError, match="lacks its last line"):
        read(tmp_path, "a.step", text[:-500])
    with pytest.raises(InputError, match=r"garbled|do not close"):
        read(tmp_path, "a.step", text.replace("ADVANCED_FACE", "ADVANCED_FAKE", 1), cells=500)


def test_stl_is_meshed_with_its_faces(tmp_path):
    mesh = read(tmp_path, "a.stl", STL, cells=1000)
    assert (volume(mesh), mesh.exact_volume) == pytest.approx((2, 2))
    assert sorted(face_areas(mesh)) == pytest.approx([1, 1, 2, 2, 2, 2])
    assert mesh.unit is None
    assert noted(mesh, "no unit")


def test_the_last_attempt_fills_an_stl_as_it_is():
    meshed = process.run(Job(read_stl(STL, []), 50, attempt=cad.ATTEMPTS - 1), 60)
    assert len(meshed.triangles) == 12
    assert meshed.volume_error == pytest.approx(0, abs=1e-6)


def test_stl_normals_are_mended_in_text_files_and_cavities():
    hollow = BOX + trimesh.creation.box([0.5] * 3)
    faces = np.array(hollow.faces)
    faces[:2] = faces[:2, ::-1]
    text = trimesh.Trimesh(hollow.vertices, faces).export(file_type="stl_ascii")
    assert read_stl(text.upper().encode("utf-16"), []).volume == pytest.approx(2 - 0.125)


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (trimesh.Trimesh(BOX.vertices, BOX.faces[1:]).export(file_type="stl"), "open.*3 edges"),
        ((BOX + trimesh.creation.box([0.5, 0.5, 3])).export(file_type="stl"), "overlap"),
        (STL[:-70], "length it announces"),
        (BOX.export(file_type="stl_ascii")[:-200], "incomplete"),
    ],
    ids=["open", "crossing", "cut binary", "cut text"],
)
def test_bad_stl_is_refused_by_name(tmp_path, contents, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "a.stl", contents)


def test_an_unknown_unit_a_time_limit_and_a_missing_extra(plate, monkeypatch):
    with pytest.raises(InputError, match="mm, cm, m"):
        read_domain(plate, unit="furlong")
    monkeypatch.setattr(cad, "SECONDS", 0.01)
    with pytest.raises(InputError, match="did not finish"):
        read_domain(plate, 1)
    monkeypatch.setattr(cad, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[cad\]"'):
        read_domain(plate)


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def mapped_files(pid):
    """Return nothing once the process has ended, even if it has not been reaped."""
    try:
        return Path(f"/proc/{pid}/maps").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return ""


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_the_mesher_dies_with_its_parent(plate, tmp_path, number):
    code = (
        "import signal, sys, levity._readers as readers;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "readers.read_domain(sys.argv[1], 2_000_000)"
    )
    command, environment = [sys.executable, "-c", code, plate], {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, env=os.environ | environment, stderr=subprocess.DEVNULL) as main:
        try:
            child = int(wait_for(Path(f"/proc/{main.pid}/task/{main.pid}/children").read_text))
            wait_for(lambda: "libngpy" in mapped_files(child))
        finally:
            main.send_signal(number)
    assert wait_for(lambda: not mapped_files(child))
    assert not os.listdir(tmp_path)
