"""FreeFEM's .msh format, in 2D and 3D."""

import re

from levity._errors import InputError
from levity._readers.files import as_utf8
from levity._readers.raw import RawMesh
from levity._readers.shapes import FACE_SHAPES, SIMPLICES
from levity._readers.streams import TextNumbers

_START = re.compile(rb"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n\s*(.*)")


def read_freefem(data: bytes) -> RawMesh:
    text = as_utf8(data)
    start = _START.match(text)
    dimension = len(start[1].split()) - 1 if start else 0
    if dimension not in SIMPLICES:
        raise InputError(
            "this is neither a Gmsh mesh, which starts with $MeshFormat, nor a FreeFEM mesh, "
            "which starts with three counts and a vertex. Export it as one of these."
        )
    numbers = TextNumbers(text, "the FreeFEM mesh")
    point_count, *counts = numbers.integers(3).tolist()
    coordinates, point_labels = numbers.table(point_count, (dimension, "f8"), (1, "i4"))
    raw = RawMesh()
    raw.add_points(coordinates)
    for shape, count in zip((SIMPLICES[dimension], FACE_SHAPES[dimension]), counts, strict=True):
        nodes, labels = numbers.table(count, (shape.corners, "i4"), (1, "i4"))
        raw.add_numbered(raw.add_elements(shape, nodes - 1), labels[:, 0])
    numbers.finish()
    raw.add_point_labels(point_labels[:, 0])
    return raw
