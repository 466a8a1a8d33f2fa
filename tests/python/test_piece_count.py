"""How many pieces a part has."""

from dataclasses import replace

import numpy as np
import pytest

from cases import beam
from levity._mesh.simplex import CUT_SURFACE
from levity._part.cut import _submesh
from levity._part.surface import count_pieces
from levity._physics.build import build_problem

DIMENSIONS = pytest.mark.parametrize("dimension", [2, 3])


def part_where(dimension, is_solid, **tables):
    """The beam's cells, chosen by their middles, which run from 0 to 1 along each axis."""
    problem, domain = build_problem(beam(dimension, domain={"cells": 8000}, **tables))
    middles = domain.points[domain.cells].mean(axis=1) / domain.points.max(axis=0)
    return problem, _submesh(domain, is_solid(middles))


@DIMENSIONS
def test_a_hole_is_no_piece_even_inside_out(dimension):
    problem, part = part_where(dimension, lambda at: abs(at - 0.5).max(axis=1) > 0.2)
    of_hole = part.facet_refs == CUT_SURFACE
    assert of_hole.any()
    turned = replace(part, facets=np.where(of_hole[:, None], part.facets[:, ::-1], part.facets))
    assert count_pieces(problem, part) == count_pieces(problem, turned) == 1


@DIMENSIONS
@pytest.mark.parametrize(("mirror", "pieces"), [([], 2), ([{"axis": "y", "at": 0}], 3)])
def test_a_piece_off_the_mirror_counts_twice(dimension, mirror, pieces):
    problem, part = part_where(dimension, lambda at: abs(at[:, 1] - 0.5) > 0.2, mirror=mirror)
    assert count_pieces(problem, part) == pieces
