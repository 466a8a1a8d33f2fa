"""Bonding separately meshed bodies along their ties."""

from dataclasses import replace

import numpy as np
import pytest

import levity
from cases import COARSE, UNSETTLED, beam, box
from levity import _core
from levity._mesh.features import is_polyhedron, with_reference
from levity._mesh.simplex import ROLES, boundary_facets, compiled, facet_areas, vertex_mask
from levity._mesh.topology import facet_joints, find_rows, row_labels
from levity._problem.ties import bonded
from levity._problem.ties.quality import qualities
from levity._problem.uses import Patch
from levity._remesh.isotropic import remesh_isotropically, size_for
from tied_bodies import assembly, block, everywhere, facing, inward, outward, ring, without

BOTH = pytest.mark.parametrize("dimension", [2, 3])


def blocks(dimension, low=(1, 0, 0), high=(2, 1, 1), counts=(3, 3, 2), **options):
    """A unit block, tied as the slave to a second one along x."""
    first = block([0] * dimension, [1] * dimension, [4] * dimension)
    second = block(low[:dimension], high[:dimension], counts[:dimension])
    return assembly([first, second], (0, 1, facing(0)), **options)


def outer_area(mesh):
    return facet_areas(mesh.points, mesh.facets).sum()


def shells(mesh):
    return 1 + _core.label_components(len(mesh.facets), facet_joints(mesh.facets)[0]).max()


def assert_sound(mesh, least_quality=0.02):
    assert qualities(mesh.points[mesh.cells]).min() > least_quality
    assert vertex_mask(mesh, mesh.cells).all()
    own = boundary_facets(mesh)
    assert len(own) == len(mesh.facets) and (find_rows(own, mesh.facets) >= 0).all()


def solved(mesh, fixed, forces):
    fixed = np.ascontiguousarray(fixed)
    solver = _core.Elasticity(compiled(mesh), (0.0, 0.5), fixed, False, False)
    solver.set_material(np.ones(len(mesh.cells)), True)
    return solver.solve([(forces * ~fixed, [], 0)], 1e-10, 200)[0][0]


@BOTH
def test_a_uniform_stress_crosses_the_interface(dimension):
    mesh, notes = bonded(*blocks(dimension))
    end = mesh.facets[(mesh.points[mesh.facets, 0] == 2).all(axis=1)]
    forces = np.zeros(mesh.points.shape)
    np.add.at(forces[:, 0], end, facet_areas(mesh.points, end)[:, None] / dimension)
    moved = solved(mesh, mesh.points == 0, forces)
    assert moved == pytest.approx(mesh.points * np.eye(dimension)[0], abs=1e-5)
    assert is_polyhedron(mesh)
    measure = "a length" if dimension == 2 else "an area"
    assert notes == [
        f"tie 1: bonded {measure} of 1, which is 100% of the slave surface and 100% of the master; "
        "no node moved."
    ]


@BOTH
def test_matching_meshes_are_only_welded(dimension):
    given, ties, patches = blocks(dimension, counts=(3, 4, 4))
    noise = np.random.default_rng(0).uniform(-1e-5, 1e-5, given.points.shape)
    mesh, _ = bonded(replace(given, points=given.points + noise), ties, patches)
    assert_sound(mesh, 0.5)
    assert len(mesh.cells) == len(given.cells)
    assert len(mesh.points) == len(given.points) - 5 ** (dimension - 1)


def test_no_tie_changes_nothing():
    mesh, _, patches = blocks(2)
    assert bonded(mesh, [], patches) == (mesh, [])


@BOTH
def test_tags_and_anchors_are_kept(dimension):
    given, ties, patches = blocks(dimension, (1, 0.35, -0.3), (2, 1.4, 0.6), own_refs=True)
    anchors = np.flatnonzero(given.points[:, 0] == 1).astype(np.int32)
    mesh, _ = bonded(replace(given, anchors=anchors), ties, patches)
    assert_sound(mesh)
    assert mesh.points[mesh.anchors] == pytest.approx(given.points[anchors])
    for ref in (0, ROLES):
        body = Patch("body", cell_refs=(ref,))
        assert body.volume(mesh) == pytest.approx(body.volume(given))
    tied = patches["slave 1"].facet_refs + patches["master 1"].facet_refs
    overlap = 0.65 * 0.6 ** (dimension - 2)
    for ref in np.unique(given.facet_refs):
        face = Patch("face", (ref,))
        assert face.area(mesh) == pytest.approx(face.area(given) - overlap * (ref in tied))


@pytest.mark.parametrize("slave", [0, 1])
def test_a_small_face_within_one_large_facet(slave):
    bodies = [
        block([0.7, 0.55, 0.1], [1, 0.85, 0.35], [2, 2, 2]),
        block([1, 0, 0], [2, 1, 1], [1] * 3),
    ]
    given, ties, patches = assembly(bodies, (slave, 1 - slave, everywhere))
    mesh, _ = bonded(given, ties, patches)
    assert_sound(mesh)
    assert outer_area(mesh) == pytest.approx(outer_area(given) - 2 * 0.3 * 0.25)


@BOTH
@pytest.mark.parametrize(("gap", "tolerance"), [(0.005, None), (-0.005, None), (-0.3, 0.35)])
def test_the_slave_closes_a_gap(dimension, gap, tolerance):
    mesh, notes = bonded(*blocks(dimension, (1 + gap, 0, 0), tolerance=tolerance, own_refs=True))
    assert_sound(mesh)
    assert mesh.volumes[mesh.cell_refs == 0].sum() == pytest.approx(1 + gap)
    assert outer_area(mesh) == pytest.approx({2: 6, 3: 10}[dimension])
    assert notes[0].endswith(f"the slave's nodes moved by up to {abs(gap)}.")


@BOTH
@pytest.mark.parametrize("one_tie", [True, False])
def test_an_interface_turns_a_corner(dimension, one_tie):
    ones = np.ones(dimension)
    notched = without(block(0 * ones, 2 * ones, [4] * dimension), ones, 2 * ones)
    contacts = [(0, 1, facing(axis, -1)) for axis in range(dimension)]
    bodies = [block(ones + 0.003, 2 * ones, [3] * dimension), notched]
    mesh, _ = bonded(*assembly(bodies, *([(0, 1, everywhere)] if one_tie else contacts)))
    assert_sound(mesh)
    assert mesh.volumes.sum() == pytest.approx(2**dimension)
    assert outer_area(mesh) == pytest.approx(dimension * 2**dimension)


@BOTH
def test_three_bodies_meet_along_a_line(dimension):
    corners = [([0, 0, 0], [1, 1, 1]), ([0, 1, 0], [1, 2, 1]), ([1, 0, 0], [2, 2, 1])]
    bodies = [
        block(low[:dimension], high[:dimension], [count] * dimension)
        for (low, high), count in zip(corners, (2, 4, 3), strict=True)
    ]
    contacts = (0, 2, facing(0)), (2, 1, facing(0, -1)), (0, 1, facing(1)), (1, 0, facing(1, -1))
    mesh, notes = bonded(*assembly(bodies, *contacts))
    assert_sound(mesh)
    assert outer_area(mesh) == pytest.approx({2: 8, 3: 16}[dimension])
    assert notes[3] == "tie 4: an earlier tie has bonded its surfaces already."


@pytest.mark.parametrize("contact", [(0, 1, outward), (1, 0, inward)])
def test_a_bushing_in_a_bore_agrees_with_lame(contact):
    mesh, _ = bonded(*assembly([ring(1, 1.4, 88, 6, phase=0.1), ring(1.4, 2, 60, 6)], contact))
    assert shells(mesh) == 2
    radii = np.hypot(*mesh.points.T)
    forces = mesh.points * (radii < 1.001)[:, None] * 2 * np.pi / 88
    moved = solved(mesh, np.column_stack([radii > 1.999] * 2), forces)
    # Without lateral contraction, u = (4 / r − r) / 5 under unit pressure.
    expected = mesh.points * ((4 / radii**2 - 1) / 5)[:, None]
    assert abs(moved - expected).max() < 0.01 * abs(expected).max()


@pytest.mark.parametrize("heights", [[0, 0.2, 0.4, 0.6], [-0.25, 0.05, 0.35, 0.7]])
def test_a_pin_in_a_bore_can_be_remeshed(heights):
    bodies = [ring(0.6, 1, 20, 1, heights, 0.1), ring(1, 1.5, 14, 1, [0, 0.3, 0.6])]
    given, ties, patches = assembly(bodies, (0, 1, outward))
    mesh, _ = bonded(given, ties, patches)
    assert_sound(mesh, 0.01)
    assert shells(mesh) == 1 and not len(patches["master 1"].facets(mesh))
    assert mesh.volumes.sum() == pytest.approx(given.volumes.sum(), rel=0.02)
    sizes = np.full(len(mesh.points), size_for(mesh, 1000))
    finer = remesh_isotropically(with_reference(mesh), sizes, 1000, hausdorff=0.01)
    assert shells(finer) == 1


def test_a_thin_bushing_keeps_its_shape_in_a_coarse_bore():
    bodies = [ring(0.97, 1, 48, 1, [0, 0.15, 0.3], 0.1), ring(1, 1.5, 12, 1, [0, 0.3])]
    given, ties, patches = assembly(bodies, (0, 1, outward), own_refs=True)
    mesh, notes = bonded(given, ties, patches)
    bushing = Patch("bushing", cell_refs=(0,))
    assert bushing.volume(mesh) == pytest.approx(bushing.volume(given), rel=0.02)
    assert "the master's nodes moved" in notes[0]


def test_round_faces_end_to_end_leave_no_ledge():
    bodies = [ring(0.6, 1, 24, 1, [0, 0.3], 0.1), ring(0.6, 1, 32, 1, [0.3, 0.6])]
    given, ties, patches = assembly(bodies, (0, 1, facing(2)))
    mesh, _ = bonded(given, ties, patches)
    assert_sound(mesh, 0.01)
    assert not any(len(patch.facets(mesh)) for patch in patches.values())


@BOTH
@pytest.mark.parametrize("seed", range(12))
def test_random_blocks_in_any_frame(dimension, seed):
    rng = np.random.default_rng(seed)
    low = np.r_[1, rng.choice([-0.43, 0, 0.27, 0.5], dimension - 1)]
    high = np.r_[2, rng.choice([0.8, 1, 1.31], dimension - 1)]
    shaken = rng if seed % 2 else None
    bodies = [
        block(*corners, rng.integers(1, 6, dimension), shaken)
        for corners in ((np.zeros(dimension), np.ones(dimension)), (low, high))
    ]
    given, ties, patches = assembly(bodies, (0, 1, facing(0)), own_refs=seed % 3 == 0)
    turn = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    turn[0] *= np.linalg.det(turn)
    unit = 10.0 ** rng.integers(-4, 5)
    given = replace(given, points=unit * np.round(given.points @ turn + 3, 6))
    mesh, _ = bonded(given, ties, patches)
    assert_sound(mesh, 0.05 * qualities(given.points[given.cells]).min())
    overlap = (high.clip(0, 1) - low.clip(0, 1))[1:].prod() * unit ** (dimension - 1)
    assert outer_area(given) - outer_area(mesh) == pytest.approx(2 * overlap, rel=1e-3)
    assert mesh.volumes.sum() == pytest.approx(given.volumes.sum(), rel=1e-4)


def test_threads_change_no_bit():
    threads, meshes = _core.thread_count(), []
    try:
        for count in (1, 3):
            _core.set_thread_count(count)
            meshes.append(bonded(*blocks(3, (1.002, 0.3, -0.2)))[0])
    finally:
        _core.set_thread_count(threads)
    assert np.array_equal(meshes[0].points, meshes[1].points)
    assert np.array_equal(meshes[0].cells, meshes[1].cells)


def beam_on(points, cells, **changes):
    dimension = points.shape[1]
    loads = [{"region": box([2, 0, 0], [2, 1, 1], dimension), "force": [0, -1, 0][:dimension]}]
    domain = {"box": None, "cells": None, "mesh": (points, cells)}
    return beam(dimension, domain=domain, loads=loads, **changes)


def test_a_tied_beam_bends_as_one_piece():
    mesh, _ = bonded(*blocks(2))
    tied = levity.analyze(beam_on(mesh.points, mesh.cells))
    whole = levity.analyze(beam_on(*block([0, 0], [2, 1], [8, 4])))
    assert tied.compliance == pytest.approx(whole.compliance, rel=1e-3)


@UNSETTLED
@COARSE
def test_an_optimized_part_is_one_watertight_piece(tmp_path):
    bodies = [block([0, 0, 0], [1, 1, 1], [6] * 3), block([1, 0, 0], [2, 1, 1], [5] * 3)]
    mesh, _ = bonded(*assembly(bodies, (0, 1, facing(0))))
    case = beam_on(mesh.points, mesh.cells, optimize={"max_steps": 25}, adapt={"cells": 2000})
    levity.optimize(case, out=tmp_path / "run", threads=1)
    record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    corners = np.frombuffer((tmp_path / "run/design.stl").read_bytes()[84:], record)["corners"]
    triangles = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
    edges = triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).astype(np.int32)
    assert (np.bincount(row_labels(edges)) == 2).all()
    assert not _core.label_components(triangles.max() + 1, edges).any()
    assert np.ptp(corners[..., 0]) == pytest.approx(2)


@BOTH
@pytest.mark.parametrize(
    ("low", "message"),
    [
        ((1.6, 0, 0), r"tie 1: its surfaces do not touch.* at \(1, .* is 0.6 from"),
        ((1, 1, 0), "tie 1: its surfaces do not touch"),
        ((1.05, 0, 0), r"tie 1: its surfaces are 0.05 apart at \(1, .*POSITION TOLERANCE"),
        ((0.95, 0, 0), "tie 1: its surfaces are 0.05 apart"),
    ],
)
def test_surfaces_that_do_not_touch_are_refused(dimension, low, message):
    with pytest.raises(levity.InputError, match=message):
        bonded(*blocks(dimension, low, (2, low[1] + 1, 1)))


@BOTH
def test_a_wedge_is_not_half_bonded(dimension):
    mesh, ties, patches = blocks(dimension, own_refs=True)
    second = vertex_mask(mesh, mesh.cells[mesh.cell_refs > 0])
    mesh.points[second, 0] += 0.1 * mesh.points[second, 1]
    with pytest.raises(levity.InputError, match=r"tie 1: its surfaces are 0\.09\d* apart"):
        bonded(mesh, ties, patches)


@pytest.mark.parametrize(
    ("master", "message"),
    [("slave 1", "is in both its surfaces"), ("none", "master surface has no face")],
)
def test_bad_surfaces_are_refused(master, message):
    mesh, ties, patches = blocks(2)
    with pytest.raises(levity.InputError, match=message):
        bonded(mesh, [replace(ties[0], master=master)], {**patches, "none": Patch("none")})


def test_a_load_does_not_vanish_into_a_tie_unseen():
    mesh, ties, patches = blocks(2, (1, 0.5), (2, 1))
    partly, wholly = (replace(patches[side], label="loads[1]") for side in ("slave 1", "master 1"))
    notes = bonded(mesh, ties, {**patches, "loads[1]": partly})[1]
    assert notes[1] == "loads[1] acts on the 50% of its faces that tie 1 leaves free."
    with pytest.raises(levity.InputError, match=r"loads\[1\]: tie 1 bonds all its faces"):
        bonded(mesh, ties, {**patches, "loads[1]": wholly})
