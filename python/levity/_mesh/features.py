"""The flat faces and sharp edges of a boundary, which remeshing must keep."""

import math

import numpy as np

from levity import _core
from levity._arrays import Floats, Indices, as_floats, as_indices
from levity._mesh.simplex import CUT_SURFACE, TaggedMesh, facet_areas, unit_normals
from levity._mesh.topology import facet_joints

SHARP_DEGREES = 35
_FLAT_COSINE = math.cos(math.radians(0.05))
_LEAST_FACE_SHARE = {2: 1e-2, 3: 1e-3}  # of the boundary's area


def flat_faces(mesh: TaggedMesh) -> Indices:
    """Numbers the large flat faces from 1, and gives the rest of the boundary 0.

    Mmg takes any shallow edge for a curved surface and rounds it, unless it is told otherwise.
    """
    pairs, _, cosines = _joints(mesh)
    faces = _core.label_components(len(mesh.facets), pairs[cosines > _FLAT_COSINE])
    areas = np.bincount(faces, facet_areas(mesh.points, mesh.facets))
    large = areas > _LEAST_FACE_SHARE[mesh.dimension] * areas.sum()
    if mesh.dimension == 3:
        large &= np.bincount(faces) > 2  # a lone quadrilateral is a piece of a curved surface
    return as_indices(np.where(large, np.cumsum(large), 0)[faces])


def corners_and_ridges(mesh: TaggedMesh) -> tuple[Indices, Indices]:
    """The vertices that must stay, and in 3D the edges that must stay sharp."""
    pairs, joints, cosines = _joints(mesh)
    refs = mesh.facet_refs[pairs]
    border = refs[:, 0] != refs[:, 1]
    sharp = (cosines < math.cos(math.radians(SHARP_DEGREES))) & (refs[:, 0] != CUT_SURFACE)
    anchors = mesh.anchors[mesh.anchors >= 0]
    if mesh.dimension == 2:
        return np.union1d(anchors, joints[border | sharp]), np.empty((0, 2), np.int32)
    return anchors, joints[sharp | (border & (cosines < _FLAT_COSINE))]


def _joints(mesh: TaggedMesh) -> tuple[Indices, Indices, Floats]:
    pairs, joints = facet_joints(mesh.facets)
    normals = unit_normals(mesh.points, mesh.facets)
    return pairs, joints, as_floats(normals[pairs].prod(axis=1).sum(axis=1))
