"""What is particular to Gmsh, FreeFEM, MED, VTK and XDMF files."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import reader_samples as samples
from reader_samples import LEFT, POINTS, TETS, area, group, noted, read, table, volume
from vtkmodules import vtkCommonDataModel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkFiltersCore import vtkAppendFilter

import levity
from levity._errors import InputError
from levity._readers import read_domain


def test_gmsh_2_repeats_a_cell_for_each_of_its_groups(tmp_path):
    again = table("15 4 2 8 9 {}0 {}0 {}0 {}0", TETS[5:6] + 1) + "$EndElements"
    text = samples.gmsh2().replace("\n14\n", "\n15\n").replace("$EndElements", again)
    mesh = read(tmp_path, "a.msh", text)
    assert len(mesh.cells) == len(group(mesh, "body").members) == 12
    assert group(mesh, "8").members.tolist() == [5]


def test_a_gmsh_name_in_two_dimensions_gives_two_groups(tmp_path):
    mesh = read(tmp_path, "a.msh", samples.gmsh4().replace("left side", "body"))
    assert [(one.name, one.qualified, one.aliases) for one in mesh.groups] == [
        ("body", "body:facets", ("1",)),
        ("body", "body:cells", ("1",)),
        ("7", "7", ()),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("4.1", "4", "format 4 is not read"), ("3 6 0 12", "3 6 0 999999999999", "holds less")],
)
def test_gmsh_faults_are_named(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "a.msh", samples.gmsh4().replace(old, new))


def test_freefem_in_2d(tmp_path):
    text = "4 2 1\n0 0 4\n2 0 0\n2 1 9\n0 1 4\n1 2 3 0\n1 3 4 1\n4 1 4\n"
    mesh = read(tmp_path, "a.msh", text)
    assert volume(mesh) == pytest.approx(2)
    kinds = {one.qualified: one.kind for one in mesh.groups}
    assert kinds == {"0": "cells", "1": "cells", "4": "facets", "9": "vertices"}


def test_of_several_med_meshes_only_a_single_solid_one_is_read(tmp_path):
    path = tmp_path / "a.med"
    samples.write_med(path, [("a skin", ["TR3"]), ("bar", ["TE4"])])
    mesh = read_domain(path)
    assert [one.name for one in mesh.groups] == ["body", "all"]
    assert noted(mesh, "a skin")
    samples.write_med(path, [("one", ["TE4"]), ("two", ["TE4"])])
    with pytest.raises(InputError, match=r"several meshes \(one, two\)"):
        read_domain(path)


def voxels():
    image = vtkCommonDataModel.vtkImageData()
    image.SetDimensions(3, 2, 2)
    for name, values in (("density", np.ones(2)), ("kept solid", np.array([0, 1], np.int32))):
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        image.GetCellData().AddArray(array)
    image.GetCellData().SetActiveScalars("density")
    converter = vtkAppendFilter()
    converter.AddInputData(image)
    converter.Update()
    converter.GetOutput().GetPoints().GetData().GetRange(-1)  # adds metadata to the file
    return converter.GetOutput()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vtu", {}),
        ("a.vtu", {"EncodeAppendedData": False}),
        ("a.vtu", {"EncodeAppendedData": False, "CompressorType": 0, "ByteOrder": 0}),
        ("a.vtu", {"DataMode": 1, "CompressorType": 0, "HeaderType": 64}),
        ("a.vtu", {"DataMode": 0}),
        ("a.vtu", {"NumberOfPieces": 2}),
        ("a.vtk", {}),
        ("a.vtk", {"FileType": 2}),
        ("a.vtk", {"FileType": 2, "FileVersion": 42}),
    ],
)
def test_files_written_by_vtk(tmp_path, name, options):
    xml = name.endswith("u")
    writer = (vtkIOXML.vtkXMLUnstructuredGridWriter if xml else vtkIOLegacy.vtkDataSetWriter)()
    writer.SetInputData(voxels())
    writer.SetFileName(str(tmp_path / name))
    for option, value in options.items():
        getattr(writer, f"Set{option}")(value)
    writer.Write()
    mesh = read_domain(tmp_path / name)
    kept = group(mesh, "1")
    assert volume(mesh) == pytest.approx(2)
    assert "kept solid" in kept.aliases
    assert mesh.points[mesh.cells[kept.members], 0].min() == 1


def test_unknown_vtk_cells_are_refused_rather_than_dropped(tmp_path):
    text = samples.write_sample(tmp_path, "old.vtk").read_text().replace("\n10\n10\n", "\n10\n42\n")
    with pytest.raises(InputError, match="type 42"):
        read(tmp_path, "a.vtk", text)


def test_xdmf_with_facet_tags_in_a_second_grid(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(x=POINTS, cells=TETS, facets=LEFT, tags=[[3], [3]])

    def item(name, shape):
        return f'<DataItem Dimensions="{shape}" Format="HDF">a.h5:/{name}</DataItem>'

    text = f"""<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>
<Grid Name="mesh"><Topology TopologyType="Tetrahedron">{item("cells", "12 4")}</Topology>
<Geometry GeometryType="XYZ">{item("x", "12 3")}</Geometry>
<Set Name="tip" SetType="Node"><DataItem Dimensions="1" DataType="Int">11</DataItem></Set></Grid>
<Grid Name="tags"><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>
<Topology TopologyType="Triangle">{item("facets", "2 3")}</Topology>
<Attribute Name="tags" Center="Cell">{item("tags", "2 1")}</Attribute></Grid></Domain></Xdmf>"""
    mesh = read(tmp_path, "a.xdmf", text)
    assert area(mesh, group(mesh, "3").members) == pytest.approx(1)
    assert group(mesh, "tip").members.tolist() == [11]
    (tmp_path / "a.h5").unlink()
    with pytest.raises(InputError, match=r"'a\.h5', which does not exist"):
        read_domain(tmp_path / "a.xdmf")


def test_the_bracket_that_ships():
    mesh = read_domain(Path(levity.__file__).parent / "_examples/bracket.vtu")
    assert volume(mesh) == pytest.approx(462_246, rel=1e-3)
    assert mesh.notes == ()
