"""Drawing a shaded surface in 3D."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from levity import _core
from levity._arrays import Floats, Indices, as_floats, as_indices, lengths
from levity._draw.canvas import INK, OVERSAMPLING, PAPER, Colour, font
from levity._mesh.features import SHARP_DEGREES
from levity._mesh.simplex import CUT_SURFACE, area_vectors, unit_normals
from levity._mesh.topology import facet_joints

# Azimuth from the -y axis and elevation, in degrees, with z up.
ABOVE, BELOW = (32.0, 28.0), (212.0, -24.0)

_LIGHTS = (((-0.35, 0.55, 0.76), 0.58), ((0.7, -0.45, 0.55), 0.25))  # in the camera's frame
_AMBIENT, _GLOSS = 0.42, 30


@dataclass(frozen=True, eq=False)
class Shell:
    """Triangles whose vertices are doubled along creases, so that each has one normal."""

    points: Floats
    triangles: Indices
    normals: Floats
    sources: Indices

    @classmethod
    def of(cls, points: Floats, triangles: Indices, refs: Indices) -> "Shell":
        pairs, _ = facet_joints(triangles)
        cosines = unit_normals(points, triangles)[pairs].prod(axis=1).sum(axis=1)
        first, second = refs[pairs].T
        gentle = (first == CUT_SURFACE) | (cosines > math.cos(math.radians(SHARP_DEGREES)))
        patches = _core.label_components(len(triangles), pairs[(first == second) & gentle])
        keys = patches[:, None].astype(np.int64) * len(points) + triangles
        used, corners = np.unique(keys, return_inverse=True)
        corners = as_indices(corners.reshape(-1, 3))
        normals = np.zeros((len(used), 3))
        np.add.at(normals, corners, area_vectors(points, triangles)[:, None])
        sources = as_indices(used % len(points))
        return cls(points[sources], corners, _unit(normals), sources)


class View:
    """A shell seen from one direction, with parallel rays."""

    def __init__(
        self, shell: Shell, direction: tuple[float, float], width: int = 900, height: int = 800
    ) -> None:
        azimuth, elevation = np.radians(direction)
        right = np.array([math.cos(azimuth), math.sin(azimuth), 0])
        toward = np.array([right[1], -right[0], math.tan(elevation)]) * math.cos(elevation)
        self._shell, self._frame = shell, np.array([right, np.cross(toward, right), toward])
        seen = self._turned(shell.points)
        margin, extent = 30 * OVERSAMPLING, np.ptp(seen[:, :2], axis=0)
        scale = ((OVERSAMPLING * np.array([width, height]) - 2 * margin) / extent).min()
        self._scale = scale * np.array([1, -1, -1])
        self._corner = np.array([seen[:, 0].min(), seen[:, 1].max(), 0]) - margin / self._scale
        columns, rows = np.ceil(scale * extent + 2 * margin).astype(int).tolist()
        pixels = self._pixels(shell.points)
        self.triangle, weights = _core.rasterize(pixels, shell.triangles, columns, rows)
        self._covered = self.triangle >= 0
        self._weights = weights[self._covered]
        self._labels: list[tuple[float, float, str, Colour]] = []

    def _turned(self, vectors: Floats) -> Floats:
        return as_floats(np.einsum("ij,nj->ni", self._frame, vectors))

    def _pixels(self, points: Floats) -> Floats:
        return as_floats((self._turned(points) - self._corner) * self._scale)

    def _interpolated(self, values: Floats) -> Floats:
        corners = self._shell.triangles[self.triangle[self._covered]]
        return as_floats(sum(self._weights[:, a, None] * values[corners[:, a]] for a in range(3)))

    def label(self, column: float, row: float, text: str) -> None:
        self._labels.append((column, row, text, INK))

    def mark(self, points: Floats, colour: Colour) -> None:
        self._labels += [(x, y, "+", colour) for x, y, _ in self._pixels(points).tolist()]

    def image(self, colours: Floats, wireframe: bool = False) -> Image.Image:
        """`colours` holds red, green and blue for each triangle."""
        normals = _unit(self._interpolated(self._turned(self._shell.normals)))
        light = _AMBIENT + sum(
            power * np.maximum(0, (normals * toward).sum(axis=1)) for toward, power in _LIGHTS
        )
        halfway = _unit(as_floats([_LIGHTS[0][0]]) + as_floats([0, 0, 1]))
        gloss = _GLOSS * np.maximum(0, (normals * halfway).sum(axis=1)) ** 30
        light = light * self._contours()
        if wireframe:
            light = light * np.where(_changes(self.triangle)[self._covered], 0.45, 1)
        pixels = np.full((*self.triangle.shape, 3), PAPER, np.uint8)
        own = colours[self.triangle[self._covered]]
        pixels[self._covered] = np.clip(own * light[:, None] + gloss[:, None], 0, 255)
        image = Image.fromarray(pixels)
        self._write_labels(ImageDraw.Draw(image), image.height)
        return image.reduce(OVERSAMPLING)

    def _contours(self) -> Floats:
        """Darkens the pixels where one part of the surface passes in front of another."""
        depth = np.full(self.triangle.shape, 1e30)
        depth[self._covered] = self._interpolated(self._pixels(self._shell.points)[:, 2:])[:, 0]
        jumps = np.maximum(*(abs(depth - np.roll(depth, 1, axis)) for axis in (0, 1)))
        return np.where(jumps[self._covered] > 12, 0.55, 1.0)

    def _write_labels(self, pen: ImageDraw.ImageDraw, height: int) -> None:
        origin = np.array([34, height / OVERSAMPLING - 34]) * OVERSAMPLING
        axes = []
        for name, step in zip("xyz", self._frame[:2].T * [1, -1] * OVERSAMPLING, strict=True):
            pen.line([*origin, *(origin + 18 * step)], INK, OVERSAMPLING)
            axes.append((*(origin + 26 * step), name, INK))
        face = font(16 * OVERSAMPLING)
        for x, y, text, colour in [*axes, *self._labels]:
            pen.text((x, y), text, colour, face, "mm", stroke_width=3, stroke_fill=PAPER)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(lengths(vectors), np.finfo(float).tiny)[:, None]


def _changes(labels: Indices) -> Floats:
    return as_floats((labels != np.roll(labels, 1, 0)) | (labels != np.roll(labels, 1, 1)))
