import numpy as np
import pytest
from reader_samples import CUBE, area, group, noted, read, table, tetrahedra, volume

from levity._errors import InputError

NODES = table("{n}, {}, {}, {}", CUBE)
BRICK = f"*NODE\n{NODES}*ELEMENT, TYPE=C3D8R, ELSET=all\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"


def places(mesh, name):
    return np.round(mesh.points[np.unique(group(mesh, name).members)], 9).tolist()


def test_instances_are_moved_then_turned_and_keep_their_sets_apart(tmp_path):
    deck = f"""*Part, name="A brick"
{BRICK}*Nset, nset=Set-1
2
*End Part
*Assembly, name=Assembly
*Instance, name=One, part="A brick"
*End Instance
*Instance, name=Two, part="A brick"
5., 0., 0.
0., 0., 0., 0., 0., 1., 90.
*End Instance
*Node
1, 9., 9., 9.
*Nset, nset=Set-1, instance=Two
1,
*Nset, nset=both
ONE.set-1, Two.5
*Elset, elset=_top_S2, internal, instance=One, generate
1, 1, 1
*Surface, type=ELEMENT, name=top
_top_S2, S2
*End Assembly
"""
    mesh = read(tmp_path, "a.inp", deck)
    assert volume(mesh) == pytest.approx(2)
    assert places(mesh, "One.Set-1") == [[1, 0, 0]]
    assert places(mesh, "Two.Set-1") == [[0, 6, 0]]
    assert places(mesh, "Assembly.Set-1") == [[0, 5, 0]]
    assert places(mesh, "both") == [[1, 0, 0], [0, 5, 1]]
    assert places(mesh, "top") == CUBE[4:].tolist()
    assert {one.name for one in mesh.groups} == {"all", "Set-1", "both", "top"}


@pytest.mark.parametrize(
    ("face", "axis", "at"), [(1, 2, 0), (2, 2, 1), (3, 1, 0), (4, 0, 1), (5, 1, 1), (6, 0, 0)]
)
def test_the_faces_of_a_brick(tmp_path, face, axis, at):
    mesh = read(tmp_path, "a.inp", f"{BRICK}*SURFACE, NAME=s\nALL, S{face}\n")
    assert sorted(places(mesh, "s")) == sorted(CUBE[CUBE[:, axis] == at].tolist())


def test_includes_continuations_and_sets_of_sets(tmp_path):
    (tmp_path / "Nodes.txt").write_text(NODES)
    deck = """** Tr\xe4ger
*node
*include, input=.\\nodes.TXT
*element,
 type=c3d8, elset=all
1, 1, 2, 3, 4,
** a comment within an element
5, 6, 7, 8
*element, type=MASS, elset=all
2, 1
*nset, nset=odd, generate
1, 999999999999, 2
*nset, nset=more,
ODD, 2
*nset, nset=MORE
4
*surface, name=skin
all,
*step
*cload
odd, 3, 1.
*dload
1, P2, 5.
all, GRAV, 9.81, 0, 0, -1
*end step"""
    mesh = read(tmp_path, "a.inp", deck.encode("latin-1"))
    assert group(mesh, "more").members.tolist() == [0, 1, 2, 3, 4, 6]
    assert group(mesh, "*CLOAD").members.tolist() == [0, 2, 4, 6]
    assert places(mesh, "*DLOAD") == CUBE[4:].tolist()
    assert area(mesh, group(mesh, "skin").members) == pytest.approx(6)
    assert noted(mesh, "MASS")
    assert noted(mesh, "not applied")


@pytest.mark.parametrize(("kind", "edge"), [("CPS4R", "S2"), ("S4R", "E2"), ("S4", "S4")])
def test_plane_elements_and_their_edges(tmp_path, kind, edge):
    deck = (
        "*SYSTEM\n1, 0, 0, 1, 1, 0\n*NODE\n1\n2, 2.D0\n3, 2, 1\n4, , 1\n"
        f"*ELEMENT, TYPE={kind}\n7, 1, 2, 3, 4\n*SURFACE, NAME=end\n7, {edge}\n"
    )
    mesh = read(tmp_path, "a.inp", deck)
    assert volume(mesh) == pytest.approx(2)
    assert places(mesh, "end") == [[1, 2], [0, 2]]


@pytest.mark.parametrize(
    ("deck", "words"),
    [
        (BRICK.replace("2, 1.0", "2, 1.O"), "line 3 should hold numbers"),
        (BRICK.replace(".0", ",5"), "decimal mark"),
        (BRICK.replace("7, 8\n", "7, 9\n"), "node 9 is used but never defined"),
        (BRICK.replace("7, 8\n", "7"), "without the 8 nodes"),
        (BRICK.replace("C3D8R", "U1"), "type U1"),
        (BRICK + BRICK, "node 1 is defined twice"),
        (BRICK + "*NGEN\n1, 5", r"\*NGEN on line 12"),
        (BRICK + "*NSET, NSET=a\nb", "'b'"),
        (BRICK + "*SURFACE, NAME=a\n1, S7", "no face S7"),
        (BRICK + "*INCLUDE, INPUT=a.inp", "includes itself"),
        (BRICK + "*INCLUDE, INPUT=b.inp", "'b.inp', which does not exist"),
    ],
)
def test_faults_are_named(tmp_path, deck, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "a.inp", deck)


def test_a_deck_cut_between_two_elements_is_refused_unless_marked_as_whole(tmp_path):
    points, tets = tetrahedra(9, 1, 1)
    nodes, elements = table("{n},{},{},{}", points), table("{n},{},{},{},{}", tets[:30] + 1)
    deck = f"*NODE\n{nodes}*ELEMENT,TYPE=C3D4\n{elements}"
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, "a.inp", deck)
    assert volume(read(tmp_path, "a.inp", deck + "** end")) == pytest.approx(5)
