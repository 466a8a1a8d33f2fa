"""The part as it grows, from the frames of a run's series. It is far quicker than a true cut."""

from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import h5py
import numpy as np
from pydantic import ValidationError

from levity import _core
from levity._case.body import Mirror
from levity._mesh.simplex import Mesh, boundary_facets, touching
from levity._output.packing import Frame
from levity._output.scene import Scene, plain_scene, uniform_mesh
from levity._run.folder import SERIES_FOLDER
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices

_REST_FOR_WORK = 30  # so that watching takes next to nothing from the run

# By the number of corners in the part, which come first: the triangles, each corner of which lies
# on the edge between two corners of the simplex.
_IN_A_TRIANGLE = {
    1: [[(0, 0), (0, 1), (0, 2)]],
    2: [[(0, 0), (1, 1), (1, 2)], [(0, 0), (1, 2), (0, 2)]],
    3: [[(0, 0), (1, 1), (2, 2)]],
}
_IN_A_TETRAHEDRON = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


class LiveShape:
    def __init__(self, folder: Path, mirrors: list[object], unit: str | None) -> None:
        self.folder, self._unit = folder, unit
        self._mirrors: list[Mirror] = []
        with suppress(ValidationError):  # The run will then fail by itself.
            self._mirrors = [Mirror.model_validate(entry) for entry in mirrors]
        self.scene: Scene | None = None
        self.frame_name = ""
        self._due = 0.0
        self._mesh: tuple[Path, Mesh, Indices] | None = None
        self._space: tuple[Frame, dict[str, Any]] | None = None

    def update(self, is_urgent: bool = False) -> None:
        began = monotonic()
        if began < self._due and not is_urgent:
            return
        series = self.folder / SERIES_FOLDER
        latest = max(series.glob("step-*.h5"), default=None)
        if latest is None or latest.name == self.frame_name:
            return
        self._due = np.inf  # Another page may ask meanwhile.
        _core.set_thread_count(1)  # It holds for this thread alone.
        with suppress(OSError, ValueError, KeyError):  # A resumed run removes the later frames.
            meshes = (file for file in series.glob("mesh-*.h5") if file.name[5:] <= latest.name[5:])
            self.scene, self.frame_name = self._scene(max(meshes), latest), latest.name
        self._due = monotonic() + _REST_FOR_WORK * (monotonic() - began)

    def _scene(self, mesh_file: Path, step_file: Path) -> Scene:
        if self._mesh is None or self._mesh[0] != mesh_file:
            with h5py.File(mesh_file, "r", locking=False) as file:
                cells = file["cells"][()]
                mesh = Mesh(file["points"][:, : cells.shape[1] - 1], cells)
            outside = boundary_facets(Mesh(mesh.points, cells)) if mesh.dimension == 3 else cells
            self._mesh = mesh_file, mesh, outside
        _, mesh, outside = self._mesh
        with h5py.File(step_file, "r", locking=False) as file:
            part = self._whole(*cut_surface(mesh, outside, as_floats(file["phi"][()])))
        if self._space is None:
            points, triangles = self._whole(mesh.points, outside)
            self._space = (frame := Frame.round(points)), uniform_mesh(frame, points, triangles)
        frame, ghost = self._space
        scene = plain_scene("live", frame, uniform_mesh(frame, *part), mesh.dimension, self._unit)
        return scene | {"ghost": ghost}

    def _whole(self, points: Floats, triangles: Indices) -> tuple[Floats, Indices]:
        for mirror in self._mirrors:
            axis, images = "xyz".index(mirror.axis), points.copy()
            images[:, axis] = 2 * mirror.at - points[:, axis]
            triangles = np.vstack([triangles, triangles[:, ::-1] + len(points)])
            points = np.vstack([points, images])
        return points, triangles


def cut_surface(mesh: Mesh, outside: Indices, phi: Floats) -> tuple[Floats, Indices]:
    """Marching tetrahedra, closed by what is solid of the `outside` triangles."""
    is_solid = phi >= 0
    ends = _clipped(outside, is_solid, _IN_A_TRIANGLE)
    if mesh.dimension == 3:
        crossed = mesh.cells[touching(mesh, is_solid) & touching(mesh, ~is_solid)]
        ends = np.concatenate([ends, _clipped(crossed, is_solid, _IN_A_TETRAHEDRON)])
    keys, triangles = np.unique(
        ends[..., 0].astype(np.int64) * len(phi) + ends[..., 1], return_inverse=True
    )
    inner, outer = np.divmod(keys, len(phi))
    shares = np.divide(
        phi[inner], phi[inner] - phi[outer], np.zeros(len(keys)), where=inner != outer
    )
    points = mesh.points[inner] + shares[:, None] * (mesh.points[outer] - mesh.points[inner])
    return points, as_indices(triangles.reshape(-1, 3))


def _clipped(
    simplices: Indices, is_solid: Mask, table: dict[int, list[list[tuple[int, int]]]]
) -> Indices:
    """In the shape (triangles, 3, 2). An odd reordering of the corners turns a triangle over."""
    solid = is_solid[simplices]
    order = np.argsort(~solid, axis=1, kind="stable")
    is_odd = (np.cumsum(~solid, axis=1) * solid).sum(axis=1) % 2 == 1
    corners, counts = np.take_along_axis(simplices, order, axis=1), solid.sum(axis=1)
    found = []
    for count, triangles in table.items():
        own = corners[counts == count][:, np.array(triangles)]
        turned = is_odd[counts == count, None, None, None]
        found.append(np.where(turned, own[:, :, ::-1], own).reshape(-1, 3, 2))
    return as_indices(np.concatenate(found))
