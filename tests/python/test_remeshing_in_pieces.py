"""Drafts of pieces, their seams, and the polish."""

import os
from dataclasses import replace

import numpy as np
import pytest

from cases import beam, box
from levity import _core
from levity._mesh.simplex import TaggedMesh, boundary_facets, compiled, facet_areas
from levity._mesh.topology import find_rows, unique_edges
from levity._physics.build import build_problem
from levity._remesh.calls import Options, RemeshError
from levity._remesh.mmg import remesh
from levity._remesh.tuning import TUNING

SIZES = np.array([0.2, 0.15, 0.06])


@pytest.fixture(scope="module")
def block():
    keep = [{"region": box([0.5, 0, 0], [1, 0.5, 0.5], 3), "as": "solid"}]
    return build_problem(beam(3, domain={"cells": 3000}, keep=keep))[1]


def metric(mesh, sizes=SIZES):
    return np.tile(np.diag(sizes**-2.0), (len(mesh.points), 1, 1))


def qualities(mesh, sizes=SIZES):
    """The volume over that of the regular cell with the same root mean square edge."""
    corners = mesh.points[mesh.cells] / sizes
    squares = ((corners[:, :, None] - corners[:, None]) ** 2).sum(axis=(1, 2, 3)) / 12
    return mesh.volumes / sizes.prod() / (squares**1.5 / 72**0.5)


def determinants(points, cells):
    return np.linalg.det(np.diff(points[cells], axis=1))


def assert_same_body(new, old):
    own = boundary_facets(new)
    assert len(own) == len(new.facets) and (find_rows(own, new.facets) >= 0).all()
    for sums in (
        lambda m: np.bincount(m.cell_refs, m.volumes),
        lambda m: np.bincount(m.facet_refs, facet_areas(m.points, m.facets)),
    ):
        assert sums(new) == pytest.approx(sums(old), rel=1e-9)


def on_threads(count, work):
    before = _core.thread_count()
    try:
        _core.set_thread_count(count)
        return work()
    finally:
        _core.set_thread_count(before)


@pytest.mark.parametrize("seed", range(3))
def test_the_polish_mends_a_shaken_mesh_and_keeps_its_body(block, seed):
    rng, even = np.random.default_rng(seed), np.full(3, 0.16)
    is_inner = ~block.vertices_of(1)
    is_inner[block.facets] = False
    moves = 0.1 * rng.uniform(-1, 1, block.points.shape) * is_inner[:, None]
    while (flat := determinants(block.points + moves, block.cells) < 1e-8).any():
        moves[block.cells[flat]] *= 0.9
    shaken, fixed = replace(block, points=block.points + moves), np.flatnonzero(is_inner)[:5]
    tags = shaken.cell_refs, shaken.facets, shaken.facet_refs
    *arrays, found = _core.polish(compiled(shaken), *tags, metric(shaken, even), np.int32(fixed))
    new = TaggedMesh(*arrays, np.int32(fixed)).renumbered()
    assert_same_body(new, block)
    assert np.array_equal(new.points[new.anchors], shaken.points[fixed])
    assert np.sort(found) == pytest.approx(np.sort(qualities(new, even)))
    assert qualities(shaken, even).min() < 0.01 and found.min() > 0.25


@pytest.fixture
def in_pieces(block, monkeypatch):
    monkeypatch.setitem(TUNING, 3, replace(TUNING[3], piece_work=4000))
    return lambda: remesh(block, metric(block), Options(9400, 0.01, 1, 0.01, is_draft=True))


def assert_fits_the_metric(mesh):
    lengths = np.linalg.norm(np.diff(mesh.points[unique_edges(mesh.cells)], axis=1) / SIZES, axis=2)
    assert ((lengths > 0.5) & (lengths < 1.7)).mean() > 0.98 and lengths.max() < 3
    assert qualities(mesh).mean() > 0.75 and qualities(mesh).min() > 0.03


def test_pieces_leave_no_seam_and_give_the_same_bits_on_any_cores(block, in_pieces):
    one, three = (on_threads(count, in_pieces) for count in (1, 3))
    assert_same_body(one, block)
    assert_fits_the_metric(one)
    assert np.array_equal(one.points, three.points) and np.array_equal(one.cells, three.cells)


def test_a_piece_that_fails_is_tried_again_with_the_seams(block, in_pieces, monkeypatch, tmp_path):
    def fragile(*arguments, real=_core.run_mmg):
        points, *rest = real(*arguments)
        if not arguments[-1] and points[:, 0].max() < 0.9:
            (tmp_path / "crashed").touch()
            os.abort()
        return points, *rest

    monkeypatch.setattr(_core, "run_mmg", fragile)
    mesh = in_pieces()
    assert (tmp_path / "crashed").exists()
    assert_same_body(mesh, block)
    assert_fits_the_metric(mesh)


def test_if_every_piece_fails_so_does_the_call(in_pieces, monkeypatch):
    monkeypatch.setattr(_core, "run_mmg", lambda *_: os.abort())
    with pytest.raises(RemeshError, match="Mmg crashed"):
        in_pieces()
