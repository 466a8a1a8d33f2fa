"""Small meshes, written in each format with the quirks of the tools that write it."""

import math
import struct
from itertools import permutations, product

import h5py
import meshio
import numpy as np

from levity._readers import read_domain

CUBE = np.array(
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float
)


def hexahedra(*counts):
    """The points and cells of a block of unit cubes."""
    index = np.arange(math.prod(n + 1 for n in counts)).reshape([n + 1 for n in counts])
    origins = np.array(list(product(*map(range, counts))))
    cells = index[tuple((origins[:, None] + CUBE.astype(int)).T)].T
    return np.argwhere(index >= 0).astype(float), cells


def tetrahedra(*counts):
    """The same block in six tetrahedra a cube, half of them inverted."""
    points, cells = hexahedra(*counts)
    paths = [np.cumsum([[0, 0, 0], *np.eye(3)[list(axes)]], 0) for axes in permutations(range(3))]
    local = [[CUBE.tolist().index(corner) for corner in path.tolist()] for path in paths]
    return points, cells[:, local].reshape(-1, 4)


# The sample that every format holds: a 2 x 1 x 1 bar, with its face x = 0 as a group.
POINTS, TETS = tetrahedra(2, 1, 1)
LEFT = np.array([[0, 2, 3], [0, 1, 3]])


def sizes(mesh):
    edges = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
    return np.linalg.det(edges) / math.factorial(mesh.points.shape[1])


def volume(mesh):
    assert (sizes(mesh) > 0).all()
    assert np.array_equal(np.unique(mesh.cells), np.arange(len(mesh.points)))
    return sizes(mesh).sum()


def group(mesh, qualified):
    (found,) = [one for one in mesh.groups if one.qualified == qualified]
    return found


def area(mesh, facets):
    edges = mesh.points[facets[:, 1:]] - mesh.points[facets[:, :1]]
    return np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))).sum() / edges.shape[1]


def boundary(mesh):
    count = mesh.cells.shape[1]
    facets = np.concatenate([np.delete(mesh.cells, i, axis=1) for i in range(count)])
    facets, uses = np.unique(np.sort(facets, axis=1), axis=0, return_counts=True)
    return facets[uses == 1]


def noted(mesh, words):
    return any(words in note for note in mesh.notes)


def read(folder, name, contents, **options):
    (folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return read_domain(folder / name, **options)


def table(template, rows, first=1):
    """A line for each row, with {n} for its number."""
    rows = np.asarray(rows).tolist()
    return "".join(template.format(*row, n=n) + "\n" for n, row in enumerate(rows, first))


def pack(code, *values):
    return struct.pack("<" + code, *values)


NAMES = '$PhysicalNames\n2\n2 1 "left side"\n3 1 "body"\n$EndPhysicalNames\n'


def gmsh2():
    return (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{NAMES}$Nodes\n12\n"
        + table("{n}0 {} {} {}", POINTS)
        + "$EndNodes\n$Elements\n14\n"
        + table("{n} 2 2 1 9 {}0 {}0 {}0", LEFT + 1)
        + table("{n} 4 2 1 9 {}0 {}0 {}0 {}0", TETS + 1, 3)
        + "$EndElements\n"
    )


def gmsh4():
    return (
        f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{NAMES}$Entities\n0 0 1 1\n"
        "5 0 0 0 0 1 1 1 1 0\n6 0 0 0 2 1 1 2 1 7 1 5\n$EndEntities\n$Nodes\n1 12 1 12\n3 6 0 12\n"
        + table("{n}", POINTS)
        + table("{} {} {}", POINTS)
        + "$EndNodes\n$Elements\n2 14 1 14\n2 5 2 2\n"
        + table("{n} {} {} {}", LEFT + 1)
        + "3 6 4 12\n"
        + table("{n} {} {} {} {}", TETS + 1, 3)
        + "$EndElements\n"
    )


def gmsh4_binary():
    def block(dimension, kind, rows):
        numbered = np.column_stack([np.arange(len(rows)), rows + 1]).astype("<i8")
        return pack("3iq", dimension, 1, kind, len(rows)) + numbered.tobytes()

    sections = {
        b"Entities": pack("4q", 0, 0, 1, 1) + 2 * pack("i6dqiq", 1, *[0] * 6, 1, 1, 0),
        b"Nodes": pack("4q3i13q", 1, 12, 1, 12, 3, 1, 0, 12, *range(1, 13)) + POINTS.tobytes(),
        b"Elements": pack("4q", 2, 14, 1, 14) + block(2, 2, LEFT) + block(3, 4, TETS),
    }
    head = b"$MeshFormat\n4.1 1 8\n\1\0\0\0\n$EndMeshFormat\n" + NAMES.encode()
    return head + b"".join(b"$%s\n%s\n$End%s\n" % (k, v, k) for k, v in sections.items())


def freefem():
    cells = table("{} {} {} {} 0", TETS + 1) + table("{} {} {} 1", LEFT + 1)
    return "12 12 2\n" + table("{} {} {} 1", POINTS) + cells


def medit():
    return (
        "# Values may stand on the next line.\nMeshVersionFormatted\n2\nDimension\n3\nVertices 12\n"
        + table("{} {} {} 0", POINTS)
        + "RequiredVertices\n1\n4\nTriangles\n2\n"
        + table("{} {} {} 1", LEFT + 1)
        + "Tetrahedra\n12\n"
        + table("{} {} {} {} 2", TETS + 1)
        + "End\n"
    )


def abaqus():
    return (
        "** A bar\n*Part, name=Bar\n*Node\n"
        + table("{n}, {}, {}, {}", POINTS)
        + "*Element, type=C3D4, elset=body\n"
        + table("{n}, {}, {},\n {}, {}", TETS + 1)
        + "*Surface, name=left\n4, S1\n6, s1\n*End Part\n"
    )


def nastran():
    return (
        "$ A bar\nBEGIN BULK\n"
        + table("GRID    {n:8}        {:8}{:8}{:8}", POINTS)
        + table("CTETRA  {n:8}       2{:8}{:8}{:8}{:8}", TETS + 1)
        + table("CTRIA3,{n},1,{},{},{}", LEFT + 1, 13)
        + "ENDDATA\n"
    )


def tagged_mesh(tag="region"):
    data = {tag: [np.full(2, 1), np.full(12, 2)]}
    return meshio.Mesh(POINTS, [("triangle", LEFT), ("tetra", TETS)], cell_data=data)


def write_med(path, meshes=(("bar", ("TR3", "TE4")),)):
    with h5py.File(path, "w") as file:
        for name, codes in meshes:
            mesh = file.create_group(f"ENS_MAA/{name}")
            mesh.attrs.update(DIM=3, ESP=3)
            mesh["-1-1/NOE/COO"] = POINTS.T.ravel()
            for code in codes:
                rows, number, names = {"TR3": (LEFT, -1, [b"left"])}.get(
                    code, (TETS, -2, [b"body", b"all"])
                )
                mesh[f"-1-1/MAI/{code}/NOD"] = rows.T.ravel() + 1
                mesh[f"-1-1/MAI/{code}/FAM"] = np.full(len(rows), number)
                family = file.create_group(f"FAS/{name}/ELEME/FAM_{number}")
                family.attrs["NUM"] = number
                family["GRO/NOM"] = np.array([list(n.ljust(80)) for n in names], np.int8)


def _by_meshio(writer, tag="region", **options):
    def write(path):
        mesh = tagged_mesh(tag)
        mesh.cell_data["gmsh:geometrical"] = [np.zeros(2, int), np.zeros(12, int)]
        writer(path, mesh, **options)

    return write


def _literal(make):
    return lambda path: path.write_bytes(
        data if isinstance(data := make(), bytes) else data.encode()
    )


# file name: its writer, and the qualified name of the face x = 0
TEXT_SAMPLES = {
    "gmsh2.msh": (_literal(gmsh2), "left side"),
    "gmsh4.msh": (_literal(gmsh4), "left side"),
    "freefem.msh": (_literal(freefem), "1"),
    "medit.mesh": (_literal(medit), "1"),
    "abaqus.inp": (_literal(abaqus), "left"),
    "nastran.bdf": (_literal(nastran), "1"),
    "text.vtu": (_by_meshio(meshio.vtu.write, binary=False), "1"),
    "text.vtk": (_by_meshio(meshio.vtk.write, binary=False), "1"),
    "old.vtk": (_by_meshio(meshio.vtk.write, binary=False, fmt_version="4.2"), "1"),
    "inline.xdmf": (_by_meshio(meshio.xdmf.write, data_format="XML"), "1"),
}
SAMPLES = TEXT_SAMPLES | {
    "binary2.msh": (_by_meshio(meshio.gmsh.write, "gmsh:physical", fmt_version="2.2"), "1"),
    "binary4.msh": (_literal(gmsh4_binary), "left side"),
    "medit.meshb": (_by_meshio(meshio.medit.write, "medit:ref"), "1"),
    "salome.med": (write_med, "left"),
    "zlib.vtu": (_by_meshio(meshio.vtu.write), "1"),
    "lzma.vtu": (_by_meshio(meshio.vtu.write, compression="lzma"), "1"),
    "binary.vtk": (_by_meshio(meshio.vtk.write), "1"),
    "heavy.xdmf": (_by_meshio(meshio.xdmf.write), "1"),
}


def write_sample(folder, name):
    SAMPLES[name][0](folder / name)
    return folder / name
