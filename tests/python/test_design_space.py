"""The design space keeps its shape through every remeshing, and in the exported part."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import levity
from cases import COARSE, UNSETTLED, assert_same_run, beam, box, stop_at
from levity import _core, blocks
from levity._mesh.box import fill_grid
from levity._mesh.features import with_reference
from levity._mesh.simplex import KEPT_VOID, TaggedMesh, boundary_facets
from levity._physics.build import build_problem
from levity._remesh import mmg

ARM = Path(__file__).parents[2] / "docs/arm.step"
CENTRE, RADIUS = np.array([0.5, 0.5]), 0.16


def with_a_hole(sides, dimension=2, twist=0):
    """A unit square, or a slab of it, round a regular polygon. `twist` turns each layer."""
    per_side, layers = sides // 4, 2
    rings = max(2, per_side // 2)
    ticks = [np.linspace(0, 1, rings + 1), np.linspace(0, 4, sides + 1)]
    points, cells = fill_grid(ticks + [np.linspace(0, 0.3, layers + 1)] * (dimension - 2))
    outward, angle = points[:, :1], (points[:, 1] % 4 + 0.5) * np.pi / 2
    turned = angle + twist * points[:, -1] / 0.3
    way, on_hole = (np.column_stack([np.cos(a), np.sin(a)]) for a in (angle, turned))
    on_square = 0.5 * way / abs(way).max(axis=1, keepdims=True)
    points[:, :2] = CENTRE + RADIUS * on_hole * (1 - outward) + on_square * outward
    points, numbers = np.unique(points.round(12), axis=0, return_inverse=True)
    return points, numbers.ravel()[cells]


def plate(points, cells, **changes):
    dimension = points.shape[1]
    load = {"region": box([1, 0, 0], [1, 1, 1], dimension), "force": [0, -1, 0][:dimension]}
    mesh = {"box": None, "mesh": (points, cells), "cells": changes.pop("first_cells", None)}
    return beam(dimension, domain=mesh, loads=[load], **changes)


def outline_points(folder):
    """Many points along every segment of the exported outline."""
    shares, found = np.linspace(0, 1, 21)[:, None, None], []
    for line in ezdxf.readfile(folder / "design.dxf").modelspace():
        loop = np.array([list(point)[:2] for point in line.points()])
        found.append((loop + shares * (np.roll(loop, 1, axis=0) - loop)).reshape(-1, 2))
    return np.vstack(found)


def gaps(points, cells, queries):
    """From the boundary of a 3D mesh, by trimesh's arithmetic."""
    surface = trimesh.Trimesh(points, boundary_facets(levity.Mesh(points, cells)), process=False)
    return trimesh.proximity.closest_point_naive(surface, queries)[1]


@pytest.mark.parametrize(("sides", "cells"), [(64, 5000), (240, 2000)])
def test_the_outline_stays_out_of_a_hole(sides, cells, tmp_path):
    settings = {"optimize": {"volume_fraction": 0.8}, "adapt": {"cells": 2500}}
    levity.optimize(plate(*with_a_hole(sides), first_cells=cells, **settings), tmp_path)
    nearest = np.linalg.norm(outline_points(tmp_path) - CENTRE, axis=1).min()
    assert nearest == pytest.approx(RADIUS * np.cos(np.pi / sides), rel=1e-4)


def test_a_long_curve_of_one_ref_keeps_its_shape():
    """As in a checkpoint of version 1, where Mmg is free to stray along the whole curve."""
    mesh = with_reference(TaggedMesh.plain(*with_a_hole(96)))
    for turn in range(6):
        layer = np.tanh(20 * np.sin(9 * mesh.points[:, turn % 2] + turn))
        options = mmg.Options(2000, 1e-3, 0.3, 1e-4)
        mesh = mmg.remesh(mesh, blocks.build_metric(mesh, layer, 2000), options)
        middles = mesh.points[mesh.facets].mean(axis=1)
        assert np.linalg.norm(middles - CENTRE, axis=1).min() > 0.995 * RADIUS


@UNSETTLED
@pytest.mark.parametrize(("sides", "twist"), [(4, 0), (4, 0.5), (12, 0.2), (32, 0.1)])
def test_a_mesh_with_coarse_holes_is_refined_on_its_own_facets(sides, twist):
    points, cells = with_a_hole(sides, 3, twist)
    bore = {"cylinder": {"start": [*CENTRE, 0], "end": [*CENTRE, 0.3], "radius": 1.01 * RADIUS}}
    case = plate(
        points,
        cells,
        first_cells=4000,
        supports=[{"region": bore}],
        optimize={"max_steps": 22, "volume_fraction": 0.3, "sketch": False},
        adapt={"cells": 4000, "start": 20},
    )
    result = levity.optimize(case)
    assert result.summary["adaptations"] == 1
    assert result.history[0].cells == pytest.approx(4000, rel=0.4)
    on_boundary = result.mesh.points[np.unique(boundary_facets(result.mesh))]
    assert gaps(points, cells, on_boundary).max() < 1e-9


@UNSETTLED
def test_the_reference_is_in_the_checkpoint(tmp_path):
    case = plate(*with_a_hole(240), optimize={"max_steps": 45}, adapt={"start": 5, "cells": 3000})
    with pytest.raises(KeyboardInterrupt):
        levity.optimize(case, tmp_path, stop_at(10))
    resumed = levity.resume(tmp_path)
    assert resumed.summary["adaptations"] == 2
    assert_same_run(resumed, levity.optimize(case))


def test_remeshed_vertices_lie_on_the_true_faces_of_a_cad_model():
    case = levity.Case(
        domain={"file": ARM, "cells": 8000},
        material={"young": 1, "poisson": 0.3},
        supports=[{"region": {"face": [7, 8]}}],
        loads=[{"region": {"face": 9}, "force": [0, 0, -1]}],
        keep=[{"region": box([100, 5, 0], [120, 11, 30])}],
        volume_fraction=0.5,
    )
    problem, mesh = build_problem(case)
    mesh = mmg.remesh(mesh, np.full(len(mesh.points), 7.0), mmg.Options(5000, 0.5, 7, 0.2))
    bore = mesh.points[problem.loads[0].patch.vertices(mesh)]
    assert np.hypot(bore[:, 0] - 106, bore[:, 2] - 14) == pytest.approx(6, rel=5e-4)


def test_a_flat_face_that_moves_is_refused(monkeypatch):
    def shear(*arguments, real=_core.run_mmg):
        points, *rest = real(*arguments)
        return points + 1e-3 * points[:, 1:] * [1, 0], *rest

    monkeypatch.setattr(_core, "run_mmg", shear)
    with pytest.raises(levity.LevityError, match=r"strays 0\.001 from the domain's boundary"):
        blocks.remesh(blocks.box_mesh([[0, 0], [1, 1]], 8), np.tile(50 * np.eye(2), (9, 1, 1)))


@given(st.integers(0, 1000))
def test_nearest_points_agree_with_trimesh(seed):
    rng = np.random.default_rng(seed)
    corners, points = rng.normal(size=(12, 3, 3)), rng.normal(size=(20, 3))
    groups, wanted = np.int32(np.arange(12) % 2), np.ones(20, np.int32)
    found, weights = _core.nearest_simplices(corners, groups, points, wanted)
    odd = trimesh.Trimesh(**trimesh.triangles.to_kwargs(corners[1::2]))
    expected = trimesh.proximity.closest_point_naive(odd, points)[0]
    assert np.einsum("pa,pai->pi", weights, corners[found]) == pytest.approx(expected)


SLOT = box([0.9, 0.49], [1.2, 0.51])


@COARSE
@pytest.mark.parametrize("method", ["levelset", "simp"])
@pytest.mark.parametrize("adapt", [False, True])
def test_a_thin_void_in_a_kept_solid_is_open(method, adapt, tmp_path):
    case = beam(
        domain={"cells": 2000},
        keep=[{"region": box([0.8, 0.3], [1.3, 0.7])}, {"region": SLOT, "as": "void"}],
        optimize={"method": method},
        adapt={"enabled": adapt, "cells": 2500},
        output={"verify": True},
    )
    result = levity.optimize(case, tmp_path)
    along = np.linspace([0.92, 0.5], [1.18, 0.5], 50)
    assert (blocks.transfer(result.mesh, result.phi, along) < 0).all()
    offsets = abs(outline_points(tmp_path) - [1.05, 0.5]) - [0.15, 0.01]
    assert offsets.max(axis=1).min() == pytest.approx(0, abs=1e-9)
    assert result.verified["volume_fraction"] == pytest.approx(0.5, rel=2e-3)


@pytest.mark.parametrize("adapt", [False, True])
def test_a_void_thinner_than_the_cells_of_a_mesh_is_whole(adapt):
    drill = {"cylinder": {"start": [0.93, 0.41, 0], "end": [0.93, 0.41, 1], "radius": 0.04}}
    grid = blocks.box_mesh([[0, 0, 0], [2, 1, 1]], 2000)
    case = beam(3, domain=grid, keep=[{"region": drill, "as": "void"}], adapt={"enabled": adapt})
    mesh = build_problem(case)[1]
    assert mesh.volumes[mesh.roles == KEPT_VOID].sum() == pytest.approx(np.pi * 0.04**2, rel=0.1)


def test_a_bore_kept_void_in_a_kept_boss_stays_round(tmp_path):
    keep = [
        {"region": {"sphere": {"center": [1, 0.5], "radius": 0.3}}},
        {"region": {"sphere": {"center": [1, 0.5], "radius": 0.16}}, "as": "void"},
    ]
    levity.optimize(beam(keep=keep, domain={"cells": 3000}, adapt={"cells": 3000}), tmp_path)
    assert np.linalg.norm(outline_points(tmp_path) - [1, 0.5], axis=1).min() > 0.995 * 0.16
