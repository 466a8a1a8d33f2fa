"""Each limited response: its sensitivity by finite differences, and its verified value."""

import numpy as np
import pytest

import levity
from cases import beam, box
from levity._optimize.limits.constraints import constraints_of
from levity._physics.build import build_problem
from levity._physics.linear_system import SolverMemory
from levity._physics.sensitivity import Removal
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver
from levity._responses.limits import LIMIT_KINDS
from levity._responses.limits.adjoint import with_adjoints
from levity._responses.limits.constraint import SolvedDesign
from setups import setup

NAMES = ("point mass", "insert", "displacements and a force", "rigid region on a mirror")


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_every_sensitivity_matches_finite_differences(name, dimension):
    watched = {"region": box([1, 0, 0], [1.5, 0, 1], dimension), "direction": [1, 2, 1][:dimension]}
    limits = [{kind: 1} for kind in LIMIT_KINDS] + [{"displacement": 1, **watched}]
    changes = {"limits": limits, "output.verify": True}
    if dimension == 2 and name == "insert":
        changes |= {"material.plane": "strain", "material.thickness": None}
    problem, mesh = build_problem(setup(name, dimension).with_changes(changes))
    solver, rng = ElasticSolver(Site.linear(problem, mesh), "cholesky"), np.random.default_rng(1)
    shares = rng.uniform(0.3, 1, len(mesh.cells))
    way = rng.uniform(0, 1, len(mesh.cells)) * (mesh.roles == 0)

    def design(step):
        chi = shares + step * way
        solved = solver.solve(chi, SolverMemory(), mass=chi)
        return SolvedDesign(chi, solved.memory, chi, np.ones(len(mesh.points), bool))

    for limit, case in constraints_of(problem):
        constraint, memory = LIMIT_KINDS[limit.kind](solver, limit, case), {}
        for _ in range(8):  # Heat gathers, and the modes converge.
            memory = constraint.estimate(design(0), memory).memory
        (memory,) = with_adjoints(solver, design(0), [constraint], [memory])
        found, _ = constraint.sensitivity(design(0), memory, Removal.EVENLY)
        gains = found.to_stiffness + (0 if found.to_mass is None else found.to_mass)

        def logarithm(step, constraint=constraint, memory=memory):
            moved = design(step)
            for _ in range(3 * (constraint.name == "frequency")):  # Its modes must follow.
                memory = constraint.estimate(moved, memory).memory
            return np.log(constraint.ratio(constraint.limit, constraint.smooth(moved, memory)))

        slope = (logarithm(1e-5) - logarithm(-1e-5)) / 2e-5
        assert -found.scale * (gains * way) @ mesh.volumes == pytest.approx(slope, rel=2e-3), limit


@pytest.mark.parametrize(("dimension", "depth"), [(2, 0.8 / np.pi), (3, 0.25)])
@pytest.mark.parametrize("radius", [0.03, 0.15])
@pytest.mark.filterwarnings("ignore:.*too coarse for a radius:levity.LevityWarning")
def test_the_averaged_stress_of_a_bent_bar_is_that_at_the_weights_depth(dimension, depth, radius):
    """The weight's centroid in half a ball lies that many radii deep, whatever the cells' size."""
    case = beam(
        dimension,
        domain={**box([0, 0, 0], [4, 1, 1], dimension), "cells": 600},
        material={"poisson": 0},
        loads=[
            {
                "region": box([4, 0, 0], [4, 1, 1], dimension),
                "moment": [0, 0, 1] if dimension == 3 else 1,
            }
        ],
        limits=[{"stress": 6, "radius": radius}],
        output={"verify": True},
    )
    (entry,) = levity.analyze(case).verified["limits"]
    assert entry["value"] == pytest.approx(6 * (1 - 2 * depth * radius), rel=1e-3)
    assert (entry["unaveraged_peak"], entry["met"]) == (pytest.approx(6, rel=1e-4), True)


@pytest.mark.filterwarnings("ignore:limits:levity.LevityWarning")
def test_a_mirror_changes_no_verified_value():
    """The peak is at a hole's edge on the mirror, where the mean reaches into the image."""

    def values(low, **tables):
        hole = {"sphere": {"center": [0, 0], "radius": 0.3}}
        case = beam(
            domain={**box([low, -2], [1, 2]), "cells": 1500 * (1 - low)},
            supports=[{"region": box([low, -2], [1, -2])}],
            loads=[{"region": box([low, 2], [1, 2]), "traction": [0, 1]}],
            keep=[
                {"region": hole, "as": "void"},
                {"region": box([0.95 * low, 0.4], [0.95, 1]), "as": "void"},
            ],
            limits=[
                {"stress": 1, "radius": 0.1},
                {"stress": 1},
                {"displacement": 1, "direction": [-1, 1]},
            ],
            output={"verify": True},
            **tables,
        )
        return [entry["value"] for entry in levity.analyze(case).verified["limits"]]

    assert values(0, mirror=[{"axis": "x", "at": 0}]) == pytest.approx(values(-1), rel=0.03)


@pytest.mark.parametrize("limit", [1, 1e12])
def test_the_worst_load_case_is_found_however_loose_the_limit(limit):
    tip = box([2, 0.3], [2, 0.7])
    loads = [{"region": tip, "force": [0, -size], "case": f"by {size}"} for size in (1, 3, 2)]
    limits = [{"displacement": limit}, {"stress": 100 * limit, "radius": 0.05}]
    verified = levity.analyze(beam(loads=loads, limits=limits, output={"verify": True})).verified
    for entry in verified["limits"]:
        assert entry["case"] == "by 3"
        assert entry["value"] == pytest.approx(3 * entry["load_cases"]["by 1"])
