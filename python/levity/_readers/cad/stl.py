"""STL files, read and checked here because the mesher trusts its input."""

import re
from typing import NamedTuple

import numpy as np

from levity._arrays import Floats
from levity._errors import InputError
from levity._readers.checks import check_finite, facets_of, place
from levity._readers.files import as_utf8
from levity._readers.rows import (
    Ints,
    by_label,
    components,
    first_coincident,
    first_equal,
    repeats_an_index,
    row_keys,
)
from levity._readers.streams import damaged, parse_numbers

_HEADER, _RECORD = 84, np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("extra", "<u2")])
_VERTEX = re.compile(rb"^\s*vertex\s(.*)", re.MULTILINE)
_GAPS = (1e-6, 1.37e-5)  # of the size: two grids, so that close points share a box of one
_MOST_SHELLS, _PROBES = 200, 12
_CREASE = np.cos(np.radians(30))


class Surface(NamedTuple):
    """Closed, with outward normals."""

    points: Floats
    triangles: Ints
    patches: Ints  # for each triangle, the smooth patch that it lies in
    volume: float


def read_stl(data: bytes, notes: list[str]) -> Surface:
    corners = _corners(data)
    check_finite(corners)
    same = first_coincident(corners)
    triangles = _distinct_triangles(same)
    if len(_open_edges(triangles)):
        for gap in _GAPS:
            boxes = np.rint(corners[same] / (gap * np.ptp(corners, axis=0).max()))
            same = same[first_coincident(boxes)]
        triangles = _distinct_triangles(same)
        notes.append("Joined corners of the surface that nearly coincide.")
    if len(edges := _open_edges(triangles)):
        raise InputError(
            f"the surface is open or not manifold: {len(edges):,} edges do not join exactly two "
            f"triangles, one of them at {place(corners[edges[0]])}. Repair it to be watertight."
        )
    if not len(triangles):
        raise damaged("there are no triangles")
    used, inverse = np.unique(triangles, return_inverse=True)
    points, triangles = corners[used], _orient(inverse.reshape(-1, 3), notes)
    triangles = _face_outward(points, triangles)
    volume = float(_cone_volumes(points, triangles).sum())
    if volume <= 1e-12 * np.ptp(points, axis=0).max() ** 3:
        raise InputError("the surface encloses no volume. Export a solid.")
    return Surface(points, triangles, _patches(points, triangles), volume)


def _corners(data: bytes) -> Floats:
    # Binary headers may start with "solid" too, so the length decides.
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    spare = len(data) - _HEADER - count * _RECORD.itemsize
    if count and 0 <= spare < _RECORD.itemsize:
        records = np.frombuffer(data, _RECORD, count, _HEADER)
        return records["corners"].astype(float).reshape(-1, 3)
    text = as_utf8(data).lower()
    rows = _VERTEX.findall(text)
    if not rows or b"\0" in text.rstrip(b"\0"):
        raise damaged("this is neither a text STL nor a binary one of the length it announces")
    values = parse_numbers(b" ".join(rows), "a vertex line")
    if len(values) != 3 * len(rows) or len(rows) % 3 or b"endsolid" not in text[-1000:]:
        raise damaged("a facet is incomplete, or endsolid is missing")
    return values.reshape(-1, 3)


def _distinct_triangles(corners: Ints) -> Ints:
    triangles = corners.reshape(-1, 3)
    is_first = first_equal(row_keys(triangles)) == np.arange(len(triangles))
    return np.asarray(triangles[is_first & ~repeats_an_index(triangles)])


def _open_edges(triangles: Ints) -> Ints:
    edges = facets_of(triangles)
    first = first_equal(row_keys(edges))
    return np.asarray(edges[np.flatnonzero(~np.isin(np.bincount(first), (0, 2)))])


def _edge_pairs(triangles: Ints) -> Ints:
    """Return the two uses of each edge, as rows of `facets_of`."""
    return np.argsort(row_keys(facets_of(triangles)), kind="stable").reshape(-1, 2)


def _orient(triangles: Ints, notes: list[str]) -> Ints:
    """Turn over the triangles that disagree with most of their shell."""
    pairs = _edge_pairs(triangles)
    starts = facets_of(triangles)[pairs, 0]
    disagree = starts[:, 0] == starts[:, 1]
    if not disagree.any():
        return triangles
    # Node 2t is triangle t as it is, and node 2t + 1 the same turned over.
    links = 2 * (pairs // 3) + np.outer(disagree, [0, 1])
    sides = components(2 * len(triangles), np.concatenate([links, links ^ 1])).reshape(-1, 2)
    if (sides[:, 0] == sides[:, 1]).any():
        raise InputError("the surface passes through itself and has no inside. Repair it.")
    votes = np.bincount(sides[:, 0], minlength=sides.max() + 1)[sides]
    turn = 2 * votes[:, 0] + (sides[:, 0] < sides[:, 1]) <= 2 * votes[:, 1]
    notes.append(f"Turned over triangles that faced the wrong way: {np.count_nonzero(turn):,}.")
    return np.where(turn[:, None], triangles[:, ::-1], triangles)


def _cone_volumes(points: Floats, triangles: Ints) -> Floats:
    return np.asarray(np.linalg.det((points - points.mean(axis=0))[triangles]) / 6)


def _face_outward(points: Floats, triangles: Ints) -> Ints:
    """Turn whole shells so that their normals leave the material, into cavities too."""
    shells = components(len(triangles), _edge_pairs(triangles) // 3)
    signs = np.sign(np.bincount(shells, _cone_volumes(points, triangles)))
    if len(signs) > _MOST_SHELLS:
        raise InputError(f"the surface has {len(signs):,} separate shells. Export one solid.")
    turn, corners = signs < 0, points[triangles]
    for shell, rows in by_label(shells) if len(signs) > 1 else ():
        others = shells != shell
        probes = corners[rows[:: len(rows) // _PROBES + 1]].mean(axis=1)
        depths = np.array([_windings(corners[others] - p) @ signs[shells[others]] for p in probes])
        if np.ptp(depths) > 0.25:
            raise InputError(
                f"shells of the surface touch or overlap near {place(probes[[depths.argmax()]])}. "
                "Unite the bodies before exporting, or export STEP."
            )
        turn[shell] ^= round(depths[0]) % 2 == 1
    return np.where(turn[shells, None], triangles[:, ::-1], triangles)


def _windings(corners: Floats) -> Floats:
    """Return the signed share of the sphere that each triangle covers, seen from the origin."""
    rays = corners / np.linalg.norm(corners, axis=2, keepdims=True).clip(1e-300)
    cosines = (rays * np.roll(rays, 1, axis=1)).sum(axis=(1, 2))
    return np.asarray(np.arctan2(np.linalg.det(rays), 1 + cosines) / (2 * np.pi))


def _patches(points: Floats, triangles: Ints) -> Ints:
    a, b, c = points[triangles.T]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    pairs = _edge_pairs(triangles) // 3
    smooth = (normals[pairs[:, 0]] * normals[pairs[:, 1]]).sum(axis=1) > _CREASE
    return components(len(triangles), pairs[smooth])
