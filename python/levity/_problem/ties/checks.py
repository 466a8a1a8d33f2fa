"""The proof that a bonded mesh is the body that was meant."""

import numpy as np

from levity._mesh.simplex import TaggedMesh, touching, vertex_mask
from levity._mesh.topology import row_labels
from levity._problem.ties.contact import SAG_MARGIN, Contact
from levity._problem.ties.faults import tangled
from levity._problem.ties.joining import FACES
from levity._problem.ties.quality import qualities, signed_volumes
from levity._system.arrays import Mask

_FLAT = 1e-4  # a quality, as a share of the worst that was given
_DRIFT = 0.01  # of the facets' size, by which cleaning may shift a curved boundary


def check_cells(mesh: TaggedMesh, changed: Mask, worst_given: float) -> None:
    """At the changed vertices, cells are sound and each face has one cell on either side.

    A facet stands for the cell outside it.
    """
    cells = mesh.cells[touching(mesh, changed)]
    shapes = qualities(mesh.points[cells])
    if shapes.min() <= _FLAT * worst_given:
        raise tangled(mesh.points[cells[shapes.argmin()]])
    faces = cells[:, FACES[mesh.dimension]].reshape(-1, mesh.dimension)
    faces = np.concatenate([faces, mesh.facets[:, ::-1]])
    faces = faces[changed[faces].any(axis=1)]
    labels = row_labels(faces)
    signs = np.sign(faces[:, 1] - faces[:, 0])
    if mesh.dimension == 3:
        signs *= np.sign(faces[:, 2] - faces[:, 0]) * np.sign(faces[:, 2] - faces[:, 1])
    unmatched = ((np.bincount(labels) != 2) | (np.bincount(labels, signs) != 0))[labels]
    if unmatched.any():
        raise tangled(mesh.points[faces[unmatched.argmax()]])
    anchors = mesh.anchors[mesh.anchors >= 0]
    if len(lost := anchors[~vertex_mask(mesh, mesh.cells)[anchors]]):
        raise tangled(mesh.points[lost[:1]])


def check_no_crack(left: Contact) -> None:
    """What is left of the two surfaces no longer touches."""
    if len(left.slave.facets) and len(left.master.facets):
        for side in (left, left.reversed()):
            points, gaps, reach, _ = side.gaps()
            if (gaps <= reach).any():
                raise tangled(points[gaps <= reach][:1])


def check_volume(given: TaggedMesh, mesh: TaggedMesh, contact: Contact, move: float) -> None:
    """The volume has changed by no more than closing the gaps accounts for."""
    own, other = (np.unique(facets) for facets in contact.pairs)
    sags = contact.slave.sags[own].max() + contact.master.sags[other].max()
    depth = move + SAG_MARGIN * sags + _DRIFT * contact.slave.sizes[own].max()
    gained = signed_volumes(mesh.points[mesh.cells]).sum() - given.volumes.sum()
    if abs(gained) > depth * (contact.slave.areas[own].sum() + contact.master.areas[other].sum()):
        raise tangled(given.points[contact.slave.facets[own].ravel()])
