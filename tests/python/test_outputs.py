"""A run's files, read back by other programs."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import ezdxf
import meshio
import numpy as np
import pytest
import trimesh
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import levity
from cases import UNSETTLED, beam, box, calculix_displacements, cli
from levity._optimize import inspection
from levity._output.report import scene_in
from levity._part.fitted_mesh import _FINENESS

ODD_NAME = '</script><b id="odd">&\n*STEP é'


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    case = beam(
        material={"plane": "stress", "thickness": 0.5},
        loads=[
            {"region": box([2, 0.3], [2, 0.7]), "force": [0, -1]},
            {"region": box([2, 0.3], [2, 0.7]), "force": [3, 0], "case": ODD_NAME},
        ],
        output={"verify": True},
    )
    return levity.optimize(case, tmp_path_factory.mktemp("flat"))


@pytest.fixture(scope="module")
def sliding(tmp_path_factory):
    rollers = {"region": [box([0, 0], [0.2, 0]), box([1.8, 0], [2, 0])], "fix": "y"}
    load = {"region": box([0.8, 1], [1.2, 1]), "pressure": 1}
    case = beam(supports=[rollers], loads=[load], output={"verify": True})
    return levity.optimize(case, tmp_path_factory.mktemp("sliding"))


@pytest.fixture(scope="module")
def solid(tmp_path_factory):
    case = beam(
        3,
        loads=[{"region": box([1.7, 1, 0.6], [2, 1, 1]), "traction": [0, -1, 0]}],
        mirror=[{"axis": "x", "at": 2}, {"axis": "z", "at": 1}],
        optimize={"volume_fraction": 0.35},
        output={"verify": True},
    )
    with pytest.MonkeyPatch.context() as patch:  # CalculiX would take minutes on the usual mesh.
        patch.setitem(_FINENESS, 3, _FINENESS[3]._replace(least_cells=8000))
        return levity.optimize(case, tmp_path_factory.mktemp("solid"))


def test_stl_is_one_watertight_mirrored_solid(solid):
    stl = trimesh.load(solid.folder / "design.stl")
    assert stl.is_watertight and stl.is_winding_consistent
    assert stl.body_count == solid.verified["pieces"] == 1
    assert stl.volume == pytest.approx(0.35 * 8, rel=2e-3)
    assert stl.center_mass[[0, 2]] == pytest.approx([2, 1])


@UNSETTLED
def test_stl_far_from_the_origin_keeps_its_precision_and_drops_crumbs(tmp_path):
    def at(low, high):
        return box(np.add(low, 1e7).tolist(), np.add(high, 1e7).tolist())

    def slab_and_crumb(x):
        return np.maximum(
            0.53 - (x[:, 1] - 1e7), 0.2 - np.linalg.norm(x - 1e7 - [1, 1, 0.5], axis=1)
        )

    case = beam(
        3,
        domain=at([0, 0, 0], [2, 1, 1]),
        supports=[{"region": at([0, 0, 0], [0, 1, 1])}],
        loads=[{"region": at([2, 0, 0], [2, 0.3, 1]), "force": [0, 1, 0]}],
        optimize={"phi": slab_and_crumb, "max_steps": 1},
    )
    with pytest.warns(levity.LevityWarning, match="Loose bits"):
        levity.optimize(case, tmp_path)
    stl = trimesh.load(tmp_path / "design.stl").apply_translation([-1e7] * 3)
    assert stl.is_watertight and stl.body_count == 1
    assert stl.volume == pytest.approx(1.06, rel=5e-3)


def area(loop):
    x, y = np.transpose(loop)[:2]
    return (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2


def test_outlines_are_closed_and_enclose_the_volume(flat):
    lines = ezdxf.readfile(flat.folder / "design.dxf").modelspace()
    assert all(line.is_closed for line in lines)
    assert sum(area([tuple(p) for p in line.points()]) for line in lines) == pytest.approx(
        1, rel=1e-3
    )
    loops = ElementTree.parse(flat.folder / "design.svg").getroot()[0].get("d").split("Z")[:-1]
    points = [np.array(re.findall(r"(\S+),(\S+)", loop), float) for loop in loops]
    assert sum(map(area, points)) == pytest.approx(1, rel=1e-3)


def test_tables_and_meshes_agree_with_the_result(flat):
    assert json.loads((flat.folder / "summary.json").read_text()) == flat.summary
    assert flat.summary["settings"]["optimize"]["tau"] == pytest.approx(4e-4)
    rows = list(csv.DictReader(io.StringIO((flat.folder / "history.csv").read_text())))
    assert [float(row["compliance"]) for row in rows] == [step.compliance for step in flat.history]
    final = meshio.read(flat.folder / "final.vtu")
    assert np.array_equal(final.point_data["phi"], flat.phi)
    assert np.array_equal(final.point_data["displacement"][:, :2], flat.displacement)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(flat.folder / "part.vtu")
    reader.Update()
    name = ODD_NAME.replace("\n", " ")
    stress = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(f"von_mises_{name}"))
    assert stress.max() == flat.verified["load_cases"][ODD_NAME]["max_von_mises"]


@pytest.mark.parametrize("run", ["flat", "sliding", "solid"])
def test_calculix_agrees_on_the_largest_displacement(run, request, tmp_path):
    result = request.getfixturevalue(run)
    tables = calculix_displacements((result.folder / "part.inp").read_bytes(), tmp_path)
    expected = [case["max_displacement"] for case in result.verified["load_cases"].values()]
    assert [np.linalg.norm(u, axis=1).max() for u in tables] == pytest.approx(expected, rel=0.01)


def frames(folder):
    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / "run.xdmf"))
    reader.UpdateInformation()
    for time in reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()):
        reader.UpdateTimeStep(time)
        grid = reader.GetOutputDataObject(0)
        phi = vtk_to_numpy(grid.GetPointData().GetArray("phi")).copy()
        yield int(time), grid.GetNumberOfCells(), phi


@pytest.mark.parametrize("run", ["flat", "solid"])
def test_vtk_reads_the_series_across_meshes(run, request):
    result = request.getfixturevalue(run)
    series = list(frames(result.folder))
    assert all(cells == result.history[step - 1].cells for step, cells, _ in series)
    assert series[-1][2] == pytest.approx(result.phi, abs=1e-6)
    assert (
        len(list(result.folder.glob("series/mesh*"))) == len({cells for _, cells, _ in series}) > 2
    )


@UNSETTLED
def test_series_is_readable_during_a_run_and_goes_on_after_a_resume(tmp_path):
    seen = []

    def look(step):
        if step.step == 25:
            seen.extend(time for time, *_ in frames(tmp_path))

    levity.optimize(beam(optimize={"max_steps": 27}), tmp_path, look)
    levity.resume(tmp_path, {"optimize.max_steps": 40})
    assert seen == [1, 10, 20]
    assert [time for time, *_ in frames(tmp_path)] == [1, 10, 20, 27, 30, 40]


@pytest.mark.parametrize(
    ("run", "cases"), [("flat", ["default", ODD_NAME]), ("solid", ["default"])]
)
def test_the_report_has_each_field_and_its_plots(run, cases, request):
    page = (request.getfixturevalue(run).folder / "report.html").read_text("utf-8")
    scene = json.loads(scene_in(page))
    assert [field["case"] for field in scene["fields"]] == np.repeat(cases, 2).tolist()
    assert {mark["symbol"] for mark in scene["marks"]} == {"", "support"}
    assert ">Volume fraction</text>" in page and 'id="odd"' not in page
    assert not re.search(r'https?:|src="(?!data:)|href="(?!#)', page)


@pytest.mark.parametrize("run", ["flat", "solid"])
def test_picture_and_notebook_view_show_the_part(run, request):
    result = request.getfixturevalue(run)
    red, _, blue = np.asarray(Image.open(result.folder / "design.png")).astype(int).T
    assert 0.1 < (blue > red + 30).mean() < 0.7
    assert "data:image/png" in result._repr_html_()
    assert f"{result.verified['compliance']:.5g}" in result._repr_html_()


def test_design_is_delivered_when_verification_fails(tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(inspection, "verify", fail)
    with pytest.warns(levity.LevityWarning, match="could not be verified: out of memory"):
        result = levity.optimize(beam(output={"verify": True}), tmp_path)
    assert (result.status, result.verified) == ("converged", None)
    assert (tmp_path / "design.dxf").exists() and not (tmp_path / "part.inp").exists()
    assert "out of memory" in (tmp_path / "report.html").read_text()


def test_inspect_lists_and_draws_regions(tmp_path):
    (tmp_path / "square.INP").write_text(
        "*NODE\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n*ELEMENT,TYPE=CPS4,ELSET=All\n1,1,2,3,4\n"
        "*NSET,NSET=All\n1,2,3,4\n*SURFACE,NAME=Top\n1,S3\n"
    )
    facts = json.loads(
        cli("inspect", "square.INP", "--json", "--picture=a.png", cwd=tmp_path).stdout
    )
    assert (facts["dimension"], facts["cells"], facts["volume"]) == (2, 2, 2)
    top = facts["regions"]["Top"]
    assert (top["kind"], top["size"], top["center"], top["normal"]) == ("facets", 2, [1, 1], [0, 1])
    assert len(facts["regions"]["All"]["choices"]) == 2
    assert Image.open(tmp_path / "a.png").width == 1600
