"""The nodes and elements of a deck, and the keywords that move them."""

import re
from typing import NamedTuple

import numpy as np

from levity._arrays import Floats
from levity._errors import InputError
from levity._readers import frames, shapes
from levity._readers.abaqus.keywords import Keyword, reals
from levity._readers.frames import Frame
from levity._readers.rows import Ints
from levity._readers.streams import damaged, parse_numbers, whole

_SOLID = re.compile(r"(?:[A-Z]*C3D|Q3D|F3D|COH3D|DCC3D|SC|CSS)(\d+)[A-Z]*")
_PLANE = re.compile(r"(?:CPS|CPEG?|[A-Z]*C2D|COH2D|D?CG?AX)(\d+)[A-Z]*")
_SHELL = re.compile(r"(?:STRI|D?S|M3D|SFM3D|R3D)(\d)\w*")
_LINE = re.compile(r"(?:T[23]D|R2D|RB[23]D|DC1D)([23])\w*|(?:B|PIPE)[23]([123])\w*")
_DISCRETE = re.compile(r"MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|D?GAP|DCOUP|JOINT|ITS")
_SOLIDS = {
    **dict.fromkeys((4, 10), shapes.TETRA),
    **dict.fromkeys((5, 13), shapes.PYRAMID),
    **dict.fromkeys((6, 15), shapes.WEDGE),
    **dict.fromkeys((8, 20, 27), shapes.HEXA),
}
_SURFACES = dict.fromkeys((3, 6), shapes.TRIANGLE) | dict.fromkeys((4, 8, 9), shapes.QUAD)


class Elements(NamedTuple):
    shape: shapes.Shape | None  # None for masses, springs and the like
    numbers: Ints
    nodes: Ints
    is_shell: bool = False


def read_nodes(keyword: Keyword) -> tuple[Ints, Floats]:
    rows = []
    for fields, place in keyword.lines():
        row = reals(fields, place)
        # Only a unit normal may follow the coordinates; anything else hints at decimal commas.
        normal = sum(value * value for value in row[4:])
        if len(row) > 7 or (normal and abs(normal - 1) > 0.01):
            raise InputError(
                f"{place} should hold a node's number and up to three coordinates, with a point "
                "as the decimal mark. Mend it, or export the file again."
            )
        rows.append([*row, 0.0, 0.0, 0.0][:4])
    table = np.array(rows).reshape(-1, 4)
    points = table[:, 1:]
    system = keyword.options.get("SYSTEM", "R").upper()
    if system == "C":
        points = frames.from_cylindrical(points)
    elif system == "S":
        points = frames.from_spherical(*points.T)
    return whole(table[:, 0], f"*NODE on {keyword.where}"), points


def read_elements(keyword: Keyword) -> Elements:
    name, place = keyword.option("TYPE").upper(), f"*ELEMENT on {keyword.where}"
    if _DISCRETE.match(name) or _LINE.fullmatch(name):
        return _read_slender(keyword, name, place)
    shell = _SHELL.fullmatch(name)
    solid = _SOLID.fullmatch(name)
    match = solid or shell or _PLANE.fullmatch(name)
    count = int(match[1]) if match else 0
    shape = (_SOLIDS if solid else _SURFACES).get(count)
    if shape is None:
        raise InputError(f"{place} has the type {name}, which is not read. Use C3D or CPS types.")
    values = whole(parse_numbers(keyword.text().replace(",", " ").encode(), place), place)
    if len(values) % (count + 1):
        raise damaged(f"{place} has an element without the {count} nodes of a {name}")
    table = values.reshape(-1, count + 1)
    return Elements(shape, table[:, 0], table[:, 1:], shell is not None)


def _read_slender(keyword: Keyword, name: str, place: str) -> Elements:
    """Read elements whose lines vary in length: a beam may add a node that orients it."""
    line = _LINE.fullmatch(name)
    # A quadratic beam or truss lists its middle node second.
    columns = [0] if not line else [0, 1, 3, 2] if line[1] == "3" or line[2] == "2" else [0, 1, 2]
    rows = []
    for fields, where in keyword.lines():
        if len(fields) < len(columns):
            raise damaged(f"{where} lacks a node")
        rows.append(reals([fields[column] for column in columns], where))
    table = whole(np.array(rows).reshape(-1, len(columns)), place)
    return Elements(shapes.LINE if line else None, table[:, 0], table[:, 1:])


def read_system(keyword: Keyword) -> Frame:
    """Read *SYSTEM: an origin, then optionally points on the x axis and in the xy plane."""
    rows = [[*reals(fields, place), *[0.0] * 6] for fields, place in keyword.lines()]
    if not rows:
        return frames.GLOBAL
    origin, on_x = np.array(rows[0][:3]), np.array(rows[0][3:6])
    if len(rows[0]) <= 9:
        return Frame(origin, np.eye(3))
    along = on_x - origin
    if len(rows) > 1:
        in_plane = np.array(rows[1][:3]) - origin
    else:  # z stays as it is
        along[2] = 0
        in_plane = np.cross([0.0, 0.0, 1.0], along)
    return Frame(origin, frames.axes_from(along, in_plane, f"*SYSTEM on {keyword.where}"))


def read_placement(instance: Keyword) -> Frame:
    """Read an instance's translation, and the rotation that follows it."""
    shift, frame = np.zeros(3), frames.GLOBAL
    for index, (fields, place) in enumerate(instance.lines()):
        row = np.array(reals(fields, place))
        if index == 0 and len(row) <= 3:
            shift[: len(row)] = row
        elif index <= 1 and len(row) == 7:
            frame = _rotation(row[:3], row[3:6], row[6], place) if row[6] else frame
        else:
            raise damaged(f"{place} is neither a translation nor a rotation")
    return Frame(frame.place(shift), frame.axes)


def _rotation(start: Floats, end: Floats, degrees: float, place: str) -> Frame:
    axis = frames.direction(end - start, f"the axis on {place}")
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    axes = cos * np.eye(3) + sin * np.cross(axis, np.eye(3)) + (1 - cos) * np.outer(axis, axis)
    return Frame(start - start @ axes, axes)
