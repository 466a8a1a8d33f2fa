"""The elastic problem against scikit-fem, closed forms and finite differences."""

import numpy as np
import pytest
import skfem
from scipy.sparse import bsr_matrix
from skfem.models.elasticity import linear_elasticity

import levity
from cases import UNSETTLED, beam, box
from levity import _core, blocks
from levity._design.simp import Simp
from levity._mesh.nodes import Nodes
from levity._mesh.simplex import compiled
from levity._optimize.inspection import Inspector
from levity._optimize.loop import optimize_steps
from levity._optimize.optimizer import Optimizer
from levity._optimize.run import start_run
from levity._physics.build import build_problem
from levity._physics.linear_system import SolverMemory
from levity._physics.loads import case_forces
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver
from levity._responses.compliance import Compliance
from levity._system.clock import Clock

ELEMENTS = {
    (2, False): skfem.ElementTriP1,
    (2, True): skfem.ElementTriP2,
    (3, False): skfem.ElementTetP1,
    (3, True): skfem.ElementTetP2,
}


@pytest.mark.parametrize(("dimension", "quadratic"), ELEMENTS)
def test_stiffness_equals_scikit_fem(dimension, quadratic):
    grid = blocks.box_mesh([[0] * dimension, [1] * dimension], 150)
    noise = np.random.default_rng(0).uniform(-0.02, 0.02, grid.points.shape)
    mesh = levity.Mesh(grid.points + noise, grid.cells)
    nodes = Nodes.quadratic(mesh) if quadratic else Nodes.linear(mesh)
    free = np.zeros(nodes.points.shape, bool)
    system = _core.Elasticity(compiled(mesh), (0.6, 0.4), free, quadratic, direct=False)
    system.set_material(np.ones(len(mesh.cells)), rebuild=True)
    values, columns, offsets = system.matrix()
    ours = bsr_matrix((values.transpose(0, 2, 1), columns, offsets)).toarray()

    theirs = (skfem.MeshTri if dimension == 2 else skfem.MeshTet)(
        mesh.points.T.copy(), mesh.cells.T.copy()
    )
    basis = skfem.Basis(theirs, skfem.ElementVector(ELEMENTS[dimension, quadratic]()))
    places = basis.doflocs.T[::dimension]
    match = np.linalg.norm(nodes.points[:, None] - places, axis=2).argmin(axis=1)
    order = (dimension * match[:, None] + np.arange(dimension)).ravel()
    expected = linear_elasticity(0.6, 0.4).assemble(basis).toarray()[np.ix_(order, order)]
    assert np.abs(ours - expected).max() < 1e-12


def solid_compliance(case):
    return start_run(case, Clock()).solid_compliance


@pytest.mark.parametrize(
    ("material", "load", "expected"),
    [
        ({"plane": "strain"}, {"traction": [3, 0]}, 9 * 2 * (1 - 0.09) / 1000),
        ({"plane": "stress"}, {"pressure": -3}, 9 * 2 / 1000),
        ({"plane": "stress", "thickness": 0.1}, {"traction": [3, 0]}, 9 * 2 * 0.1 / 1000),
        ({"plane": "stress", "thickness": 0.1}, {"force": [3, 0]}, 9 * 2 / 0.1 / 1000),
    ],
)
def test_bar_in_tension_whose_sideways_motion_is_free(material, load, expected):
    case = beam(
        material=material,
        supports=[{"region": box([0, 0], [0, 1]), "fix": "x"}],
        loads=[{"region": box([2, 0], [2, 1]), **load}],
    )
    assert solid_compliance(case) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("dimension", "moment"), [(2, 0.5), (3, [0, 0, 0.5])])
@UNSETTLED
def test_quadratic_elements_are_exact_in_pure_bending(dimension, moment):
    case = beam(
        dimension,
        material={"poisson": 0},
        loads=[{"region": box([2, 0, 0], [2, 1, 1], dimension), "moment": moment}],
        optimize={"volume_fraction": 1, "max_steps": 1},
        output={"verify": True},
    )
    verified = levity.optimize(case).verified
    assert verified["compliance"] == pytest.approx(0.25 * 2 * 12 / 1000, rel=1e-8)  # M²L / EI
    assert verified["max_von_mises"] == pytest.approx(0.5 * 6, rel=1e-3)  # M / W


@pytest.mark.parametrize("kind", [Nodes.linear, Nodes.quadratic])
def test_moment_is_a_pure_couple_and_pressure_pushes_inward(kind):
    corner = {"sphere": {"center": [2, 1, 0.4], "radius": 0.35}}
    loads = [
        {"region": corner, "moment": [1, -2, 3], "case": "twist"},
        {"region": box([0.5, 0, 1], [1, 1, 1]), "pressure": 4, "case": "press"},
    ]
    problem, mesh = build_problem(beam(3, loads=loads))
    nodes = kind(mesh)
    twist, press = case_forces(Site(problem, mesh, nodes))
    assert twist.sum(axis=0) == pytest.approx([0, 0, 0], abs=1e-12)
    assert np.cross(nodes.points, twist).sum(axis=0) == pytest.approx([1, -2, 3])
    assert press.sum(axis=0) == pytest.approx([0, 0, -2])


def test_load_cases_are_weighted_and_one_name_acts_together():
    tip = box([2, 0.3], [2, 0.7])
    down, pull = {"region": tip, "force": [0, -1]}, {"region": tip, "force": [4, -1]}
    alone = [solid_compliance(beam(loads=[load])) for load in (down, pull)]
    loads = [{**down, "case": "a"}, {**down, "case": "A"}, {**pull, "case": "b"}]
    both = solid_compliance(beam(loads=loads, optimize={"weights": {"B": 3}}))
    assert both == pytest.approx(4 * alone[0] + 3 * alone[1], rel=1e-6)


def test_mirrored_half_has_the_whole_structures_compliance():
    left, right = {"region": box([0, 0], [0, 1])}, {"region": box([4, 0], [4, 1])}
    whole = beam(
        domain={"box": [[0, 0], [4, 1]], "cells": 12_800},
        supports=[left, right],
        loads=[{"region": box([1.5, 1], [2.5, 1]), "force": [0, -2]}],
    )
    half = beam(
        domain={"cells": 6400},
        loads=[{"region": box([1.5, 1], [2, 1]), "force": [0, -1]}],
        mirror=[{"axis": "x", "at": 2}],
    )
    assert solid_compliance(half) == pytest.approx(solid_compliance(whole), rel=2e-3)


@pytest.mark.parametrize(("dimension", "cells"), [(2, 5000), (3, 3000)])
def test_every_step_is_within_1e_5_of_an_exact_solve(dimension, cells):
    fixed = {"domain": {"cells": cells}, "adapt": {"enabled": False}}
    limits = {"volume_fraction": 0.3, "max_steps": 115}
    run = start_run(beam(dimension, optimize=limits, **fixed), Clock())
    optimizer, mesh = Optimizer(run.problem, run.settings, Clock()), run.state.mesh
    exact = ElasticSolver(Site.linear(run.problem, mesh), "cholesky")
    for state in optimize_steps(optimizer, run, Inspector(Clock())):
        solved = exact.solve(optimizer.method(mesh).chi(state.shares), SolverMemory())
        assert state.last.iterations > 0
        assert state.last.compliance == pytest.approx(solved.compliances[0], rel=1e-5)


@pytest.mark.parametrize(("name", "cells"), [("cantilever", 6400), ("bridge-3d", 2500)])
def test_whole_run_ends_where_the_exact_solvers_does(name, cells):
    fixed = {"domain.cells": cells, "optimize.volume_fraction": 0.5, "adapt.enabled": False}
    case = levity.example(name).with_changes({**fixed, "output.verify": False})
    iterative, exact = (
        levity.optimize(case.with_changes({"optimize.solver": s}))
        for s in ("multigrid", "cholesky")
    )
    assert iterative.status == exact.status == "converged"
    assert iterative.compliance == pytest.approx(exact.compliance, rel=5e-3)


@pytest.mark.parametrize("dimension", [2, 3])
def test_simp_gradient_matches_finite_differences(dimension):
    tip = box([2, 0, 0], [2, 1, 1], dimension)
    loads = [
        {"region": tip, "force": [0, -1, 0][:dimension], "case": "a"},
        {"region": tip, "force": [3, 0, 1][:dimension], "case": "b"},
    ]
    material = {"plane": "stress", "thickness": 0.2} if dimension == 2 else {}
    case = beam(
        dimension,
        domain={"cells": 300},
        material=material,
        loads=loads,
        optimize={"weights": {"b": 2}},
    )
    run = start_run(case, Clock())
    mesh, gamma = run.state.mesh, 0.05
    simp = Simp(run.problem, run.settings.with_keys(gamma=gamma), mesh)
    analysis = ElasticSolver(Site.linear(run.problem, mesh), "cholesky")

    def objective(rho):
        solved = analysis.solve(simp.chi(simp.shares(rho)), SolverMemory())
        edges = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
        slopes = np.linalg.solve(
            edges, (rho[mesh.cells[:, 1:]] - rho[mesh.cells[:, :1]])[..., None]
        )
        perimeter = gamma / 2 * mesh.volumes @ (slopes**2).sum(axis=(1, 2))
        return run.problem.whole_compliance(solved.compliances) + perimeter, solved

    rng = np.random.default_rng(1)
    rho, direction = rng.uniform(0.2, 0.9, len(mesh.points)), rng.normal(size=len(mesh.points))
    gradient = _core.DensityStep(compiled(mesh), gamma).perimeter_gradient(rho)
    sensitivity = Compliance(run.problem).sensitivity(analysis, objective(rho)[1], simp.removal)
    gradient -= simp.gain(simp.shares(rho), sensitivity)
    ahead, behind = (objective(rho + step * direction)[0] for step in (1e-5, -1e-5))
    assert gradient @ direction == pytest.approx((ahead - behind) / 2e-5, rel=1e-6)
