"""Pieces of a 3D mesh, whose faces towards the rest are frozen so that they fit back in."""

import math
from dataclasses import dataclass, replace

import numpy as np

from levity._mesh.simplex import Mesh, TaggedMesh, boundary_facets, compiled, diagonal, vertex_mask
from levity._mesh.topology import find_rows, unique_edges
from levity._remesh.calls import Call, Options
from levity._remesh.metric_field import lengths_in
from levity._remesh.tuning import TUNING
from levity._system.arrays import Floats, Indices, Mask, as_indices


def halved(mesh: Mesh, cells: Indices, work: Floats, most: float) -> list[Indices]:
    """Those cells, cut across their longest extent until no piece has more work than `most`."""
    centres = mesh.points[mesh.cells[cells]].mean(axis=1)
    pieces = [np.arange(len(cells))]
    for _ in range(math.ceil(math.log2(work[cells].sum() / most))):
        halves = []
        for piece in pieces:
            along = centres[piece, centres[piece].var(axis=0).argmax()]
            order = piece[np.argsort(along, kind="stable")]
            sums = np.cumsum(work[cells[order]])
            halves += np.split(order, [np.searchsorted(sums, sums[-1] / 2)])
        pieces = [half for half in halves if len(half)]
    return [cells[np.sort(piece)] for piece in pieces]


@dataclass(frozen=True, eq=False)
class Piece:
    cells: Indices  # of the whole mesh
    vertices: Indices  # likewise, in the order of the piece's own
    mesh: TaggedMesh
    frozen_ref: int

    @classmethod
    def of(cls, whole: TaggedMesh, cells: Indices) -> "Piece":
        vertices = as_indices(np.flatnonzero(vertex_mask(whole, whole.cells[cells])))
        numbers = _numbers(whole, vertices)
        plain = Mesh(whole.points[vertices], numbers[whole.cells[cells]])
        facets, frozen_ref = boundary_facets(plain), int(whole.facet_refs.max()) + 1
        refs = np.append(whole.facet_refs, frozen_ref)[find_rows(vertices[facets], whole.facets)]
        anchors = numbers[whole.anchors]
        tags = whole.cell_refs[cells], facets, as_indices(refs), anchors[anchors >= 0]
        mesh = TaggedMesh(plain.points, plain.cells, *tags, whole.reference)
        vars(mesh)["_compiled"] = compiled(plain)
        return cls(cells, vertices, mesh, frozen_ref)

    @property
    def frozen(self) -> Indices:
        return self._frozen_in(self.mesh)

    def _frozen_in(self, mesh: TaggedMesh) -> Indices:
        return as_indices(mesh.facets[mesh.facet_refs == self.frozen_ref])

    def call(self, metric: Floats, ridges: Indices, options: Options, is_thin: bool) -> Call:
        """The metric and the ridges are the whole mesh's.

        A frozen face meets the true boundary in a ridge, or Mmg would round one into the other.
        """
        mesh = self.mesh
        edges = unique_edges(mesh.facets[mesh.facet_refs != self.frozen_ref])
        is_rim = find_rows(edges, unique_edges(self.frozen)) >= 0
        is_ridge = find_rows(self.vertices[edges], ridges) >= 0
        corners = as_indices(np.union1d(mesh.anchors, edges[is_rim]))
        own = self._relaxed(metric[self.vertices]), corners, edges[is_rim | is_ridge]
        return Call(mesh, *own, options, self.frozen_ref, is_thin)

    def _relaxed(self, metric: Floats) -> Floats:
        """Mmg would press slivers against a frozen edge that is too long for its metric."""
        ends = unique_edges(self.frozen)
        ways = self.mesh.points[ends[:, 1]] - self.mesh.points[ends[:, 0]]
        excess = np.ones(len(metric))
        for end in ends.T:
            np.maximum.at(excess, end, lengths_in(metric[end], ways) / TUNING[3].longest_frozen)
        return metric * excess if metric.ndim == 1 else metric / excess[:, None, None] ** 2

    def joints(self, new: TaggedMesh) -> Indices:
        """For each vertex of the remeshed piece, the whole mesh's that it stands for, or -1.

        Raises ValueError unless the frozen faces are as they were.
        """
        from scipy.spatial import KDTree  # It is slow to import.

        joints = np.full(len(new.points), -1, np.int32)
        before, after = np.unique(self.frozen), np.unique(self._frozen_in(new))
        if len(before) != len(after):
            raise ValueError("a frozen face changed")
        if len(before):
            gaps, nearest = KDTree(self.mesh.points[before]).query(new.points[after])
            joints[after] = self.vertices[before[nearest]]
            found = find_rows(joints[self._frozen_in(new)], self.vertices[self.frozen])
            is_whole = np.array_equal(np.sort(found), np.arange(len(self.frozen)))
            if not is_whole or gaps.max() > TUNING[3].anchor_gap * diagonal(self.mesh.points):
                raise ValueError("a frozen face changed")
        return joints


@dataclass(frozen=True, eq=False)
class Remeshed:
    piece: Piece
    mesh: TaggedMesh
    joints: Indices


def rejoined(whole: TaggedMesh, parts: list[Remeshed], marks: Mask) -> tuple[TaggedMesh, Mask]:
    """The mesh with those pieces replaced, and the marks on the vertices that are left of it."""
    is_kept, is_kept_facet = np.ones(len(whole.cells), bool), np.ones(len(whole.facets), bool)
    for part in parts:
        is_kept[part.piece.cells] = False
        is_kept_facet &= find_rows(whole.facets, part.piece.vertices[part.piece.mesh.facets]) < 0
    points, cells, cell_refs = [whole.points], [whole.cells[is_kept]], [whole.cell_refs[is_kept]]
    facets, facet_refs = [whole.facets[is_kept_facet]], [whole.facet_refs[is_kept_facet]]
    for part in parts:
        new, count = part.mesh, sum(map(len, points))
        numbers = np.where(part.joints < 0, count + np.arange(len(new.points)), part.joints)
        is_true = new.facet_refs != part.piece.frozen_ref
        points.append(new.points)
        cells.append(numbers[new.cells])
        cell_refs.append(new.cell_refs)
        facets.append(numbers[new.facets[is_true]])
        facet_refs.append(new.facet_refs[is_true])
    tags = np.concatenate(cell_refs), as_indices(np.vstack(facets)), np.concatenate(facet_refs)
    mesh = TaggedMesh(np.vstack(points), np.vstack(cells), *tags, as_indices([]), whole.reference)
    return renumbered_with(mesh, as_indices(np.flatnonzero(marks)))


def renumbered_with(mesh: TaggedMesh, marked: Indices) -> tuple[TaggedMesh, Mask]:
    """And which of its vertices are the marked ones. They travel as anchors."""
    new = replace(mesh, anchors=np.append(mesh.anchors, marked)).renumbered()
    anchors, marked = np.split(new.anchors, [len(mesh.anchors)])
    return replace(new, anchors=anchors), vertex_mask(new, marked[marked >= 0])


def _numbers(whole: Mesh, vertices: Indices) -> Indices:
    """Each vertex's place among those, or -1. A last entry maps -1 to itself."""
    numbers = np.full(len(whole.points) + 1, -1, np.int32)
    numbers[vertices] = np.arange(len(vertices))
    return numbers
