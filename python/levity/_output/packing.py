"""Meshes for the viewer, in as few bytes as the eye needs."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from levity._draw.shaded import Shell
from levity._mesh.topology import row_labels
from levity._output.vtu import in_space
from levity._system.arrays import Floats, Indices, as_floats, as_indices, lengths, unit

_ROOM = 1.03  # for what is drawn just outside the domain
_RIBBON_WIDTH, _RIBBON_LIFT = 0.012, 0.01  # of the radius


@dataclass(frozen=True, eq=False)
class Frame:
    """The viewer sees this box inside the unit ball."""

    centre: Floats
    half: Floats

    @classmethod
    def round(cls, points: Floats) -> "Frame":
        low, high = in_space(np.array([points.min(axis=0), points.max(axis=0)]))
        return cls((low + high) / 2, (high - low) / 2)

    @property
    def radius(self) -> float:
        return _ROOM * float(lengths(self.half[None])[0])

    def seen(self, points: ArrayLike) -> Floats:
        return (in_space(np.atleast_2d(as_floats(points))) - self.centre) / self.radius

    def facts(self) -> dict[str, Any]:
        return {"centre": self.centre.tolist(), "half": self.half.tolist(), "radius": self.radius}


def packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def packed_mesh(frame: Frame, shell: Shell, faces: Indices) -> dict[str, Any]:
    """`faces` numbers each triangle's face, whose colour it takes."""
    of_points = np.zeros(len(shell.points), np.int32)
    of_points[shell.triangles] = faces[:, None]
    sides = shell.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    labels = row_labels(sides)
    is_wide = max(len(shell.points), faces.max(initial=0)) > 0xFFFF
    index = "<u4" if is_wide else "<u2"
    return {
        "wide": bool(is_wide),
        "points": packed(np.rint(32767 * np.clip(frame.seen(shell.points), -1, 1)), "<i2"),
        "normals": packed(np.rint(127 * shell.normals), "i1"),
        "faces": packed(of_points, index),
        "triangles": packed(shell.triangles, index),
        "edges": packed(sides[np.bincount(labels)[labels] == 1], index),
    }


def flat_triangles(points: Floats, triangles: Indices) -> Indices:
    """Of a 2D mesh, all facing up, as a mirror's images need not."""
    ways = points[triangles[:, 1:]] - points[triangles[:, :1]]
    is_up = ways[:, 0, 0] * ways[:, 1, 1] >= ways[:, 0, 1] * ways[:, 1, 0]
    return as_indices(np.where(is_up[:, None], triangles, triangles[:, ::-1]))


def ribbons(frame: Frame, points: Floats, segments: Indices) -> tuple[Floats, Indices]:
    """A strip of two triangles over each segment of a 2D outline, wide enough to be clicked."""
    ways = points[segments[:, 1]] - points[segments[:, 0]]
    outward = unit(np.column_stack([ways[:, 1], -ways[:, 0]]))
    used, ends = np.unique(segments, return_inverse=True)
    ends, normals = ends.reshape(-1, 2), np.zeros((len(used), 2))
    np.add.at(normals, ends, outward[:, None])
    aside = _RIBBON_WIDTH * frame.radius * unit(normals)
    corners = np.vstack([points[used] + aside, points[used] - aside])
    corners = np.column_stack([corners, np.full(len(corners), _RIBBON_LIFT * frame.radius)])
    quads = np.hstack([ends, ends[:, ::-1] + len(used)])
    return corners, flat_triangles(corners, as_indices(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)))
