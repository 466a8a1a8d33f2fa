"""VTK's legacy unstructured grids, as text or binary."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from levity._errors import InputError
from levity._readers.files import as_utf8, read_bytes
from levity._readers.raw import RawMesh
from levity._readers.rows import Ints
from levity._readers.streams import BinaryNumbers, TextNumbers, damaged, whole
from levity._readers.vtk_cells import add_cells

_HEADER = re.compile(
    rb"\s*# vtk DataFile Version *(\d+).*\n.*\n\s*(ASCII|BINARY)\s+DATASET\s+(\w+)", re.IGNORECASE
)
_SIGNED = {"char": "i1", "short": "i2", "int": "i4", "long": "i8"}
_CODES = (
    {"float": "f4", "double": "f8", "vtkidtype": "i4", "signed_char": "i1"}
    | _SIGNED
    | {f"unsigned_{name}": f"u{code[1]}" for name, code in _SIGNED.items()}
    | {f"vtktype{u}int{8 * n}": f"{u or 'i'}{n}" for u in ("", "u") for n in (1, 2, 4, 8)}
)
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1}
_LINE = re.compile(rb"\s*(.*)\n?")
_METADATA = re.compile(rb"\s*METADATA.*?(?:\n[ \t]*\n|\Z)", re.DOTALL)
_NEXT_TITLE = re.compile(rb"\n[ \t]*(?!(?:nan|inf)\b)[^-+.\d\s]|\n\S+ \d+ \d+ [a-z]", re.IGNORECASE)


class _File:
    def __init__(self, data: bytes) -> None:
        header = _HEADER.match(data)
        self._binary = header is not None and header[2].upper() == b"BINARY"
        self._data = data if self._binary else as_utf8(data)
        header = _HEADER.match(self._data)
        if not header or header[3].upper() != b"UNSTRUCTURED_GRID":
            raise InputError("this is no VTK unstructured grid. Save the mesh as one.")
        self.version, self._position = int(header[1]), header.end()

    def words(self, least: int = 0) -> list[str]:
        """Read the next line of words."""
        if metadata := _METADATA.match(self._data, self._position):
            self._position = metadata.end()
        line = _LINE.match(self._data, self._position)
        assert line is not None
        self._position = line.end()
        words = line[1].decode(errors="replace").split()
        if len(words) < least:
            raise damaged(f"the line {' '.join(words)[:40]!r} is incomplete")
        return words

    def skip_table_name(self) -> None:
        if self._data[self._position : self._position + 12].upper() == b"LOOKUP_TABLE":
            self.words()

    def array(self, name: str, count: int, type_name: str) -> NDArray[Any]:
        where = f"the array {name[:40]}"
        code = _CODES.get(type_name.lower())
        if code is None:
            raise InputError(f"{where} has the type {type_name[:20]!r}. Save the mesh as .vtu.")
        if self._binary:
            stream = BinaryNumbers(self._data, where, ">", self._position)
            values = stream.take(count, code)
            self._position = stream.position
            return values
        title = _NEXT_TITLE.search(self._data, self._position - 1)
        end = title.start() + 1 if title else len(self._data)
        numbers = TextNumbers(self._data[self._position : end], where)
        values = numbers.take(count, code)
        numbers.finish()
        self._position = end
        return values


def read_vtk(path: Path) -> RawMesh:
    file = _File(read_bytes(path))
    raw = RawMesh()
    points = elements = members = np.empty(0, np.int64)
    cells = None
    while words := file.words():
        keyword = words[0].upper()
        if keyword == "POINTS":
            values = file.array(keyword, 3 * _count(words, 1), words[-1])
            points = raw.add_points(values.reshape(-1, 3))
        elif keyword == "CELLS":
            cells = _cells(file, _count(words, 1), _count(words, 2))
        elif keyword == "CELL_TYPES" and cells:
            types = whole(file.array(keyword, _count(words, 1), "int"), keyword)
            elements = add_cells(raw, points, types, *cells)
        elif keyword in ("POINT_DATA", "CELL_DATA"):
            members = points if keyword == "POINT_DATA" else elements
        else:
            for name, values in _attributes(file, words, len(members)):
                if len(members):
                    raw.add_array(unquote(name), values, members, members is points)
    return raw


def _count(words: list[str], index: int) -> int:
    if index >= len(words) or not words[index].isdecimal():
        raise damaged(f"the line {' '.join(words)[:40]!r} lacks a count")
    return int(words[index])


def _cells(file: _File, count: int, size: int) -> tuple[Ints, Ints, Ints]:
    """Return the connectivity, and where each cell starts in it with how many nodes."""
    if file.version >= 5:
        offsets = whole(file.array("OFFSETS", count, file.words(2)[1]), "OFFSETS")
        connectivity = whole(file.array("CONNECTIVITY", size, file.words(2)[1]), "CONNECTIVITY")
        return connectivity, offsets[:-1], np.diff(offsets)
    values = whole(file.array("CELLS", size, "int"), "CELLS")
    view, position, starts = values.data, 0, []
    while position < size and view[position] >= 0:
        starts.append(position + 1)
        position += view[position] + 1
    if position != size or len(starts) != count:
        raise damaged("CELLS does not hold the cells that it announces")
    first = np.array(starts, np.int64)
    return values, first, values[first - 1]


def _attributes(file: _File, words: list[str], count: int) -> list[tuple[str, NDArray[Any]]]:
    """Read the data that `words` announce, and return the arrays with one component."""
    keyword = words[0].upper()
    arrays = []
    if keyword == "FIELD":
        for _ in range(_count(words, 2)):
            title = file.words(4)
            values = file.array(title[0], _count(title, 1) * _count(title, 2), title[3])
            arrays += [(title[0], values)] if _count(title, 1) == 1 else []
    elif keyword == "SCALARS" and len(words) > 2:
        width = _count(words, 3) if len(words) > 3 else 1
        file.skip_table_name()
        values = file.array(words[1], count * width, words[2])
        arrays += [(words[1], values)] if width == 1 else []
    elif keyword in _WIDTHS:
        file.array(keyword, count * _WIDTHS[keyword], words[-1])
    else:
        raise InputError(
            f"the section {words[0][:30]!r} is not read. If the file is whole, save it as .vtu."
        )
    return arrays
