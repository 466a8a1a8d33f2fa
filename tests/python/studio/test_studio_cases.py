"""The case file as the studio edits it, and the faces that stand for its regions."""

import random
import re
from pathlib import Path

import meshio
import numpy as np
import pytest
import trimesh

import levity
from cases import BEAM_TOML
from levity import _core
from levity._case.units import suffixes_of
from levity._cli.starter import starting_case
from levity._mesh.simplex import boundary_facets, compiled, facet_areas
from levity._physics.build import build_problem
from levity._studio.case_document import CaseDocument
from levity._studio.checklist import checklist
from levity._studio.decoration import decoration
from levity._studio.design_space import box_space, space_in
from levity._studio.live_shape import cut_surface
from levity._studio.materials import PRESETS
from levity._studio.picking import facets_in, member_for, members_of, region_of

BRACKET = levity.example("bracket").domain.file
WORDY = """\
# Über this part
Volume_Fraction = 0.4  # a shorthand

[Domain]
box = [
  [0, 0],  # one corner
  [2, 1],
]

[MATERIAL]
young = 1000  # measured
poisson = 0.3
plane = "strain"

# The wall.
[supports]
region = { box = [[0, 0], [0, 1]] }

# The tip.
[[loads]]
force = [0, -1]
at = [3, 0]
[loads.region]
box = [[2, 0], [2, 1]]

# The last word.
"""
INLINE = """\
domain = "parts\\new.msh"  # as on Windows
material.young = 1000
material.poisson = 0.3
supports = { region = "wall" }
loads = [
  { region = "tip", force = [0, -1] },
]
"""


def document(folder, text, encoding="utf-8"):
    (folder / "case.toml").write_bytes(text.encode(encoding))
    return CaseDocument(folder / "case.toml")


def comments(text):
    return re.findall(r"#.*", text)


@pytest.mark.parametrize("seed", range(12))
def test_edits_change_what_they_say_and_keep_every_comment(seed, tmp_path):
    text = (
        [WORDY, INLINE, BEAM_TOML, starting_case(Path(BRACKET), None)][seed % 4]
        if seed < 4
        else [WORDY, INLINE][seed % 2]
    )
    case, rng = document(tmp_path, text), random.Random(seed)
    for turn in range(1, 25):
        name = rng.choice(["supports", "loads", "limits"])
        count = len(case.entries(name))
        path = rng.choice(
            [
                ("units",),
                ("domain", "cells"),
                ("material", "young"),
                ("material", "density"),
                ("optimize", "volume_fraction"),
                ("manufacture", "draw", "angle"),
            ]
        )
        if count and rng.random() < 0.3:
            path = (name, rng.randrange(count), "case")
        case.set(path, value := rng.choice([turn, turn / 7e9, f'"{turn}\\é', [turn, {"a": True}]]))
        assert CaseDocument(case.path).get(*path) == value
        case.add(name, {"region": {"face": [turn, 99]}})
        assert CaseDocument(case.path).entries(name)[count:] == [{"region": {"face": [turn, 99]}}]
        assert comments(case.path.read_text()) == comments(text)
    for name in ("supports", "loads"):
        while entries := case.entries(name):
            case.remove(name, number := rng.randrange(len(entries)))
            assert CaseDocument(case.path).entries(name) == entries[:number] + entries[number + 1 :]
    assert re.findall(r"(?m)^#.*", case.path.read_text()) == re.findall(r"(?m)^#.*", text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_encoding_its_line_ends_and_its_layout(encoding, tmp_path):
    case = document(tmp_path, WORDY.replace("\n", "\r\n"), encoding)
    case.set(("material", "density"), 2.7e-9)
    case.set(("material", "young"), 5)
    wanted = WORDY.replace('"strain"\n', '"strain"\ndensity = 2.7e-9\n').replace("1000", "5")
    assert case.path.read_bytes() == wanted.replace("\n", "\r\n").encode(encoding)
    assert levity.load_case(case.path).loads[0].at == (3, 0)


def test_an_edit_never_overwrites_another_programs(tmp_path):
    case = document(tmp_path, WORDY)
    case.path.write_text(BEAM_TOML)
    with pytest.raises(levity.InputError, match="changed by another program"):
        case.remove("loads", 0)
    assert case.path.read_text() == BEAM_TOML


def test_every_mistake_has_its_place(tmp_path):
    text = BEAM_TOML.replace("1000", "-1").replace("[0, -1]", '[0, "x"]').replace("0.5", "2")
    found = checklist(document(tmp_path, text), box_space([[0, 0], [2, 1]]))
    assert {"material.young", "loads[1].force[2]", "optimize.volume_fraction"} <= set(found.faults)
    assert found.faults["material.young"] == "must be greater than 0; it is -1"
    assert not found.can_check


@pytest.mark.parametrize(
    "value", [None, "x", -1, [], [0, 0], [1, 2, 3, 4], {"a": 1}, [[0, 0, 0], [1, 1, 1]]]
)
def test_no_value_breaks_the_picture(value, tmp_path):
    space, case = box_space([[0, 0], [2, 1]]), document(tmp_path, BEAM_TOML)
    paths = [("loads", 0, key) for key in ("at", "force", "region")]
    paths += [("manufacture", key) for key in ("extrude", "draw", "symmetry")]
    for path in (("supports", 0, "displacement"), ("supports", 0, "region", "box"), *paths):
        case.set(path, value)
        assert len(decoration(space, case, suffixes_of(None), [])["colours"]) == 5
        assert checklist(case, space).next_step


def test_presets_agree_in_every_system():
    steel = PRESETS["Steel S235JR"]
    assert steel.in_units("mm-N-t-s") == {"young": 210000, "poisson": 0.3, "density": 7.8e-9}
    inches = steel.in_units("in-lbf-s")
    assert inches["young"] == pytest.approx(30.458e6, rel=1e-4)
    assert inches["density"] * 386.09 == pytest.approx(0.28179, rel=1e-3)  # pounds in a cubic inch


def test_a_bore_of_a_mesh_without_names_is_picked_whole(tmp_path):
    mesh = build_problem(levity.example("bracket"), resize=False)[1]
    meshio.write(tmp_path / "bare.vtu", meshio.Mesh(mesh.points, [("tetra", mesh.cells)]))
    space, kinds = space_in(tmp_path / "bare.vtu", None, print), []
    for face in range(len(space.face_names)):
        try:
            member = member_for(space, face)
        except levity.InputError:
            continue
        (again,) = members_of(region_of([member]))
        own = space.areas[space.faces == face].sum()
        assert space.areas[facets_in(space, [again])].sum() == pytest.approx(own, rel=0.011)
        kinds.append((own, member))
    largest = max(kinds, key=lambda kind: kind[0])
    changes = {
        "domain": tmp_path / "bare.vtu",
        "supports": [{"region": region_of(largest[1:])}],
        "keep": [],
    }
    changes["loads"] = [
        {"region": {"box": [mesh.points.min(axis=0), mesh.points.max(axis=0)]}, "force": [0, 0, 1]}
    ]
    problem, tagged = build_problem(levity.example("bracket").with_changes(changes))
    held = facet_areas(tagged.points, problem.supports[0].patch.facets(tagged)).sum()
    assert (
        held == pytest.approx(largest[0], rel=0.011)
        and sum(bool(m.cylinder) for _, m in kinds) >= 2
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_live_shape_is_closed_and_has_the_parts_volume(seed):
    mesh = levity.blocks.box_mesh([[0, 0, 0], [2, 1, 1]], 3000)
    phi = np.random.default_rng(seed).uniform(-1, 1, len(mesh.points))
    shape = trimesh.Trimesh(*cut_surface(mesh, boundary_facets(mesh), phi), process=False)
    volume = _core.solid_shares(compiled(mesh), phi, nodal=False) @ mesh.volumes
    assert shape.is_watertight and shape.is_winding_consistent
    assert shape.volume == pytest.approx(volume, rel=1e-9)
