"""Every kind of load and support against CalculiX, equilibrium and finite differences."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cases import beam, calculix_displacements
from levity._design.simp import Simp
from levity._optimize.run import start_run
from levity._output.deck import deck_bytes
from levity._physics.build import build_problem
from levity._physics.linear_system import SolverMemory
from levity._physics.loads import case_forces
from levity._physics.sensitivity import Removal, work_sensitivity
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver
from levity._responses import verified
from levity._responses.compliance import Compliance
from levity._system.clock import Clock
from setups import SETUPS, setup, solved

every_setup = pytest.mark.parametrize(
    ("name", "dimension"), [(name, dimension) for name in SETUPS for dimension in (2, 3)]
)


@every_setup
def test_calculix_finds_the_same_field_and_the_reactions_balance(name, dimension, tmp_path):
    # CalculiX's plane stress is a layer of solid elements, which matches only on a fine mesh.
    material = {"density": 2, **({"plane": "strain"} if dimension == 2 else {})}
    problem, part = solved(setup(name, dimension, material=material))
    theirs = calculix_displacements(deck_bytes(problem, part), tmp_path)[:, :, :dimension]
    for ours, other in zip(part.displacements, theirs, strict=True):
        assert abs(ours - other).max() < 1e-4 * abs(other).max()

    loads = case_forces(Site(problem, part.mesh, part.nodes)).sum(axis=1)
    unmirrored = [
        axis for axis in range(dimension) if axis not in [m.axis for m in problem.mirrors]
    ]
    for load, reactions in zip(loads[:, unmirrored], part.reactions[..., unmirrored], strict=True):
        assert abs(reactions.sum(axis=0) + load).max() < 1e-4 * abs(reactions).max()


class Densities:
    """A random design, and the slope of a figure along a random change of it."""

    def __init__(self, case, solver="cholesky"):
        run = start_run(case, Clock())
        self.problem, mesh = run.problem, run.state.mesh
        self.simp = Simp(run.problem, run.settings, mesh)
        self.solver = ElasticSolver(Site.linear(run.problem, mesh), solver)
        rng = np.random.default_rng(1)
        self.rho = self.simp.held(rng.uniform(0.1, 0.9, len(mesh.points)))
        self.direction = rng.normal(size=len(mesh.points)) * (self.simp.lower < self.simp.upper)
        self.state = self.solve(self.rho)

    def solve(self, rho):
        shares = self.simp.shares(rho)
        mass = self.simp.mass(rho, shares)
        return self.solver.solve(self.simp.chi(shares), SolverMemory(), 1e-10, mass)

    def predicted(self, sensitivity):
        return -self.simp.gain(self.simp.shares(self.rho), sensitivity) @ self.direction

    def measured(self, figure):
        ahead, behind = (figure(self.solve(self.rho + h * self.direction)) for h in (1e-4, -1e-4))
        return (ahead - behind) / 2e-4


@every_setup
def test_the_compliances_sensitivity_matches_finite_differences(name, dimension):
    design = Densities(setup(name, dimension))
    compliance = Compliance(design.problem)
    sensitivity = compliance.sensitivity(design.solver, design.state, Removal.EVENLY)
    expected = design.measured(compliance.value) / design.problem.copies
    assert design.predicted(sensitivity) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["point mass", "displacement", "rigid region", "sliding bore"])
def test_an_adjoint_gives_the_sensitivity_of_any_displacement(name):
    design = Densities(setup(name, 2))
    watched = np.random.default_rng(2).normal(size=design.state.displacements[0].shape)
    (adjoint,) = design.solver.adjoints(design.state, [watched])
    sensitivity = work_sensitivity(
        design.solver.site, 0, design.state.displacements[0], adjoint, Removal.EVENLY
    )
    expected = design.measured(lambda state: (watched * state.displacements[0]).sum())
    assert design.predicted(sensitivity) == pytest.approx(expected, rel=1e-4)


@every_setup
def test_the_multigrid_serves_as_well_as_a_factorization(name, dimension):
    exact, iterated = (
        Densities(setup(name, dimension), s).state for s in ("cholesky", "multigrid")
    )
    assert iterated.compliances == pytest.approx(exact.compliances, rel=1e-8)
    assert 0 < iterated.iterations < 40 * len(exact.compliances)


def manuals_example(name):
    page = (Path(__file__).parents[2] / "docs/architecture.md").read_text("utf-8")
    names = {}
    exec(re.search(rf"(?s)```python\n# \S+/{name.lower()}.py\n(.*?)```", page)[1], names)
    return names[name]


def test_the_manuals_response_needs_only_its_own_file(monkeypatch):
    sag, design = manuals_example("Sag"), Densities(setup("point mass", 2))
    response = sag(design.problem)
    sensitivity = response.sensitivity(design.solver, design.state, Removal.EVENLY)
    assert design.predicted(sensitivity) == pytest.approx(design.measured(response.value), rel=1e-4)
    monkeypatch.setattr(verified, "RESPONSES", (*verified.RESPONSES, sag))
    assert verified.measured(*solved(setup("point mass", 2)))["sag"] < 0


def test_the_manuals_load_needs_only_its_own_file():
    problem, mesh = build_problem(beam())
    shear, site = manuals_example("Shear")(), Site.linear(problem, mesh)
    load = replace(problem.loads[0], value=(5,))
    load = replace(load, total=shear.total(load, site))
    expected = -2 * case_forces(site)[0]  # 5 along an edge of 0.4, against 1 downward
    assert shear.forces(load, site) == pytest.approx(expected)
