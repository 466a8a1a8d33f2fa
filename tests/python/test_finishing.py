"""Finishing, on parts that are cut along a given level set."""

import io
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull

import levity
from cases import COARSE, beam, box
from levity import _core
from levity._mesh.simplex import CUT_SURFACE, KEPT_VOID, joint_cosines, unit_normals
from levity._mesh.topology import facet_joints
from levity._output.layout import stl_bytes
from levity._part import finishing, fitted_mesh
from levity._part.cut import cut_part
from levity._part.finishing.following import following
from levity._part.finishing.nearest import nearest_facets
from levity._part.finishing.skin import enclosed_volume
from levity._part.finishing.tuning import TUNING
from levity._part.fitted_mesh import body_fitted
from levity._part.surface import whole_boundary
from levity._physics.build import build_problem
from levity._system.arrays import lengths

DIMENSIONS = pytest.mark.parametrize("dimension", [2, 3])


class Cut:
    """The beam's part inside `shape`, with lumps of that height."""

    def __init__(self, dimension, shape, lumps=0.0, **tables):
        tables.setdefault("domain", {"cells": {2: 4000, 3: 16000}[dimension]})
        self.case = beam(dimension, **tables)
        self.problem, self.domain = build_problem(self.case)
        noise = np.random.default_rng(0).uniform(-lumps, lumps, len(self.domain.points))
        phi = shape(self.domain.points) + noise
        phi = np.where(self.problem.solid_vertices(self.domain), np.maximum(phi, 0.01), phi)
        phi[self.domain.vertices_of(KEPT_VOID)] = -0.01
        self.raw = cut_part(self.problem, self.domain, phi).mesh

    def finished(self, **target):
        shapes = [shape for keep in self.case.keep for shape in keep.region]
        return finishing.finish(self.problem, self.domain, self.raw, shapes, **target)


def rod(radius, axis=0.5):
    return lambda points: radius - lengths(points[:, 1:] - axis)


def volume(mesh):
    return enclosed_volume(mesh.points, mesh.facets)


def free_points(mesh):
    return mesh.points[np.unique(mesh.facets[mesh.facet_refs == CUT_SURFACE])]


def creased_share(mesh):
    pairs, joints = facet_joints(mesh.facets)
    free = (mesh.facet_refs[pairs] == CUT_SURFACE).all(axis=1)
    creased = joint_cosines(mesh.points, mesh.facets, pairs) < np.cos(np.radians(20))
    spans = lengths(np.ptp(mesh.points[joints], axis=1)) if mesh.dimension == 3 else 1 * free
    return spans[free & creased].sum() / spans[free].sum()


def mean_gap(mesh, skin):
    return lengths(nearest_facets(skin.points[skin.facets], free_points(mesh))[1]).mean()


def exported(problem, skin):
    return trimesh.load(io.BytesIO(stl_bytes(whole_boundary(problem, skin))), file_type="stl")


@pytest.fixture(scope="module", params=[2, 3])
def lumpy(request):
    """A rod that grazes the box's sides, and its finished skin."""
    radius, lumps = {2: (0.35, 0.01), 3: (0.55, 0.02)}[request.param]
    cut = Cut(request.param, rod(radius), lumps)
    return cut, cut.finished()


def test_creases_and_slivers_go_and_the_volume_stays(lumpy):
    cut, skin = lumpy
    assert creased_share(cut.raw) > 0.15 and creased_share(skin) < 0.04
    assert volume(skin) == pytest.approx(cut.raw.volumes.sum(), rel=1e-3)
    if skin.dimension == 3:
        stl = exported(cut.problem, skin)
        assert stl.is_volume and stl.euler_number == 2
        assert (stl.face_angles.min(axis=1) < np.radians(5)).mean() <= 1e-3


def test_faces_and_loads_stay_where_they_are(lumpy):
    cut, skin = lumpy
    far_corner = [2, 1, 1][: skin.dimension]
    assert (skin.points >= 0).all() and (skin.points <= far_corner).all()
    corners = skin.points[skin.facets[skin.facet_refs != CUT_SURFACE]]
    assert ((corners == 0).all(axis=1) | (corners == far_corner).all(axis=1)).any(axis=1).all()
    loaded = cut.problem.loads[0].patch
    assert loaded.area(skin) == pytest.approx(loaded.area(cut.domain), rel=1e-12)


def test_the_same_bits_on_any_number_of_threads(lumpy):
    cut, skin = lumpy
    threads = _core.thread_count()
    try:
        _core.set_thread_count(threads + 1)
        again = cut.finished()
    finally:
        _core.set_thread_count(threads)
    assert np.array_equal(again.points, skin.points) and np.array_equal(again.facets, skin.facets)


def test_the_verification_mesh_follows_the_finished_surface():
    cut = Cut(2, rod(0.35), lumps=0.01)
    skin, fitted = cut.finished(), body_fitted(cut.problem, cut.raw, 4000)[0]
    moved = following(cut.problem, cut.domain, fitted, skin)
    assert mean_gap(moved, skin) < mean_gap(fitted, skin) / 10
    assert moved.volumes.sum() == pytest.approx(volume(skin), rel=1e-3)


def test_the_tip_of_a_crack_is_followed_too():
    """Its two facets face each other, so it has no normal."""
    cut = Cut(2, rod(0.35))
    points = 0.25 * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]]) + [1, 0.5]
    cells = np.array([[0, k, k + 1] for k in range(1, 5)], np.int32)
    facets = np.array([[k, (k + 1) % 6] for k in range(6)], np.int32)
    cracked = replace(
        cut.raw,
        points=points,
        cells=cells,
        cell_refs=cut.raw.cell_refs[:4],
        facets=facets,
        facet_refs=np.full(6, CUT_SURFACE, np.int32),
    )
    with np.errstate(all="raise"):
        moved = following(cut.problem, cut.domain, cracked, cracked)
    assert moved.points == pytest.approx(points)


def test_a_lumpy_part_gets_fewer_cells_through_a_draft(monkeypatch):
    fineness = fitted_mesh._FINENESS[3]._replace(least_cells=2000)
    monkeypatch.setitem(fitted_mesh._FINENESS, 3, fineness)
    cut = Cut(3, rod(0.3), lumps=0.04)
    skin = cut.finished()
    drafted, warnings = fitted_mesh.fitted_to_skin(cut.problem, cut.domain, cut.raw, skin, 0)
    monkeypatch.setattr(fitted_mesh, "_is_lumpy", lambda *_: False)
    direct, _ = fitted_mesh.fitted_to_skin(cut.problem, cut.domain, cut.raw, skin, 0)
    assert not warnings and len(drafted.cells) < 0.9 * len(direct.cells)
    assert drafted.volumes.sum() == pytest.approx(direct.volumes.sum(), rel=1e-3)
    assert mean_gap(drafted, skin) < mean_gap(cut.raw, skin) / 5


def test_a_slender_strut_keeps_its_section_beside_a_bulky_part():
    def mallet(points):
        return np.maximum(rod(0.11)(points), abs(points[:, 0] - 1) - 0.6)

    cut = Cut(3, mallet)
    before, after = (section_area(exported(cut.problem, m)) for m in (cut.raw, cut.finished()))
    assert after == pytest.approx(before, rel=0.03)


def section_area(stl):
    """The mean along the strut, whose sections are convex."""
    cuts = [stl.section([1, 0, 0], [x, 0, 0]).vertices[:, 1:] for x in (0.81, 0.93, 1.05, 1.17)]
    return np.mean([ConvexHull(points).volume for points in cuts])


def test_the_surface_passes_smoothly_through_a_mirror():
    cut = Cut(3, rod(0.4, axis=[0.5, 0]), lumps=0.02, mirror=[{"axis": "z", "at": 0}])
    skin = cut.finished()
    assert exported(cut.problem, skin).is_volume
    free = skin.facets[skin.facet_refs == CUT_SURFACE]
    at_mirror = free[(skin.points[free, 2] == 0).sum(axis=1) == 2]
    assert np.median(abs(unit_normals(skin.points, at_mirror)[:, 2])) < np.sin(np.radians(10))


@DIMENSIONS
@pytest.mark.parametrize("role", ["solid", "void"])
def test_a_bare_kept_ball_comes_out_round(dimension, role):
    centre = [1, 0.5, 0.5][:dimension]
    keep = [{"region": {"sphere": {"center": centre, "radius": 0.3}}, "as": role}]

    def shape(points):
        return points[:, 0] - (1.7 if role == "solid" else -1)

    radii = lengths(free_points(Cut(dimension, shape, keep=keep).finished()) - centre)
    assert radii[radii < 0.5] == pytest.approx(0.3, abs=3e-4)


@DIMENSIONS
def test_a_bare_kept_box_keeps_its_edges(dimension):
    keep = [{"region": box([0.6, 0.3, 0.3], [1.2, 0.7, 0.7], dimension)}]
    skin = Cut(dimension, lambda points: points[:, 0] - 1.7, keep=keep).finished()
    own = skin.facets[skin.points[skin.facets[:, 0], 0] < 1.4]
    assert enclosed_volume(skin.points, own) == pytest.approx(0.6 * 0.4 ** (dimension - 1))


@DIMENSIONS
def test_the_surface_is_laid_on_a_target(dimension):
    def waves(points):
        return 0.85 + 0.1 * np.sin(6 * points[:, 0]) - points[:, 1]

    skin = Cut(dimension, waves, lumps=0.01).finished(target=waves, target_size=0.03)
    assert abs(waves(free_points(skin))).max() < 0.03 / 100
    middles = skin.points[skin.facets[skin.facet_refs == CUT_SURFACE]].mean(axis=1)
    assert abs(waves(middles)).max() < 0.03 / 15


def test_a_move_stops_short_of_crossing_the_surface():
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1.0]])
    sides = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]], np.int32)
    points = np.vstack([corners, corners + 1.2 * corners[3]])
    facets = np.vstack([sides, sides + 4])
    targets = points.copy()
    targets[3] = [0.2, 0.2, 1.5]
    assert _core.count_crossing_facets(targets, facets) == 4
    moved = _core.move_skin(points, facets, targets)
    assert 1 < moved[3, 2] < 1.2 and _core.count_crossing_facets(moved, facets) == 0


def test_the_core_refuses_a_skin_that_it_cannot_remesh():
    points, refs = np.eye(3, 2), np.zeros(3, np.int32)
    loop, pins = np.array([[0, 1], [1, 2], [2, 0]], np.int32), np.zeros(3, bool)
    for facets, size, cause in [
        (loop, 0.0, "positive"),
        (loop, 1e-12, "too small"),
        (loop // 2, 1.0, "twice"),
    ]:
        with pytest.raises(ValueError, match=cause):
            _core.remesh_skin(points, facets, refs, np.full(3, size), pins)


@COARSE
@pytest.mark.parametrize("method", ["levelset", "simp"])
def test_a_run_verifies_the_finished_part_with_its_kept_disc(method):
    keep = [{"region": {"sphere": {"center": [1.85, 0.88], "radius": 0.08}}}]
    case = beam(keep=keep, optimize={"method": method}, output={"verify": True})
    result = levity.optimize(case)
    assert result.summary["verified"]["pieces"] == 1
    final = result._final
    radii = lengths(final.surface.points - [1.85, 0.88])
    is_bare = (radii < 0.09) & (final.surface.points[:, 1] > 0.88)  # It is joined from below.
    assert is_bare.sum() > 50
    assert radii[is_bare] == pytest.approx(0.08, rel=1e-3)
    assert radii.min() == pytest.approx(0.08, rel=1e-3)
    assert volume(final.surface) == pytest.approx(1, rel=3e-3)
    verified = final.verified.part.mesh
    assert mean_gap(verified, final.skin) < mean_gap(final.part.mesh, final.skin) / 10


def test_the_raw_cut_is_delivered_on_request_and_when_finishing_fails(monkeypatch):
    raw = levity.optimize(beam(output={"finish": False}))._final
    assert np.array_equal(raw.skin.points, raw.part.mesh.points)
    monkeypatch.setitem(TUNING, 2, replace(TUNING[2], volume_change=-1))
    with pytest.warns(levity.LevityWarning, match="delivered as it was cut.*volume would change"):
        failed = levity.optimize(beam())._final
    assert np.array_equal(failed.surface.points, raw.surface.points)
