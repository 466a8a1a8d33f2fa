"""The loop's operations, and the solvers that they keep for the present mesh."""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from levity import _core
from levity._case.settings import Settings
from levity._design.layout import Goal, Layout
from levity._design.levelset import LevelSet
from levity._design.method import Method
from levity._design.ruled import RuledLevelSet
from levity._design.simp import Simp
from levity._design.tethers import Tether, tethered_vertices, with_needed_tethers
from levity._mesh.simplex import TaggedMesh, compiled
from levity._optimize.adaptation import adapt_mesh
from levity._optimize.interior import Driver
from levity._optimize.limits.steering import Steering
from levity._optimize.ramp import STEEPEST
from levity._optimize.schedule import Schedule
from levity._optimize.state import BestDesign, Progress, State, Step
from levity._physics.linear_system import SolverMemory
from levity._physics.loads import weight_loads
from levity._physics.sensitivity import Sensitivity
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver, Equilibrium
from levity._problem.problem import Problem
from levity._responses.compliance import Compliance
from levity._responses.limits.constraint import Memory
from levity._system.arrays import Floats, inner
from levity._system.clock import Clock

_TETHER_EVERY = 5  # steps

METHODS: dict[str, type[Method]] = {"levelset": LevelSet, "simp": Simp}


def method_on(
    problem: Problem, settings: Settings, mesh: TaggedMesh, tethers: tuple[Tether, ...]
) -> Method:
    kind = RuledLevelSet if problem.rules else METHODS[settings.optimize.method]
    return kind(problem, settings, mesh, tethers)


@dataclass(frozen=True, eq=False)
class Design:
    """A design that has not been solved yet."""

    mesh: TaggedMesh
    layout: Layout
    shares: Floats
    solver: SolverMemory
    progress: Progress
    history: tuple[Step, ...]
    began: float
    change: float = 0.0
    adapted: bool = False
    memories: tuple[Memory, ...] = ()
    best: BestDesign | None = None


def transferred(
    memories: tuple[Memory, ...], old: TaggedMesh, new: TaggedMesh
) -> tuple[Memory, ...]:
    def moved(field: Floats) -> Floats:
        columns = _core.transfer(compiled(old), field.reshape(len(field), -1), new.points)
        return columns.reshape(-1, *field.shape[1:])

    return tuple({name: moved(field) for name, field in memory.items()} for memory in memories)


class Optimizer:
    def __init__(self, problem: Problem, settings: Settings, clock: Clock) -> None:
        self.problem, self.settings, self.clock = problem, settings, clock
        self._method: Method | None = None
        self._solver: ElasticSolver | None = None
        self._objective = Compliance(problem)

    def schedule(self, state: State) -> Schedule:
        return Schedule(self.settings, state)

    def release_solvers(self) -> None:
        """Mmg and the verification need the memory."""
        self._solver = None

    def method(self, mesh: TaggedMesh, tethers: tuple[Tether, ...] = ()) -> Method:
        if self._method is None or self._method.mesh is not mesh or self._method.tethers != tethers:
            self._method = method_on(self.problem, self.settings, mesh, tethers)
        return self._method

    def solver(self, mesh: TaggedMesh) -> ElasticSolver:
        if self._solver is None or self._solver.site.mesh is not mesh:
            kind = self.settings.optimize.solver
            self._solver = ElasticSolver(Site.linear(self.problem, mesh), kind, steering=True)
        return self._solver

    def first_state(
        self, mesh: TaggedMesh, phi: Floats, solid_work: float, steering: Steering | None
    ) -> State:
        began, method = perf_counter(), self.method(mesh)
        layout = method.start(phi)
        shares = method.shares(layout.field)
        fraction = inner(shares, mesh.volumes) / self.problem.volume
        progress = Progress(
            fraction,
            ramp_steepest=STEEPEST,
            solid_work=solid_work if self.problem.has_moves else None,
            steering=steering and replace(steering, target=fraction),
        )
        return self.solve_state(Design(mesh, layout, shares, SolverMemory(), progress, (), began))

    def improve_design(self, state: State, schedule: Schedule) -> Design:
        began, mesh = perf_counter(), state.mesh
        volume = schedule.volume_fraction * self.problem.volume
        with self.clock.phase("design"):
            progress = self._with_tethers(state, volume, schedule.steps_past_ramp)
            method = self.method(mesh, progress.tethers)
            sensitivity, memories = self._sensitivity(state, method)
            is_steered = self.settings.optimize.volume_fraction is None
            goal = Goal(volume, schedule.pace, schedule.steps_past_ramp, is_steered)
            layout = method.advance(state.layout, state.shares, sensitivity, goal)
            shares = method.shares(layout.field)
            change = inner(abs(shares - state.shares), mesh.volumes) / volume
        design = Design(mesh, layout, shares, state.solver, progress, state.history, began, change)
        return replace(design, memories=memories, best=state.best)

    def _sensitivity(self, state: State, method: Method) -> tuple[Sensitivity, tuple[Memory, ...]]:
        equilibrium = Equilibrium(method.chi(state.shares), state.solver)
        return self._objective.sensitivity(self.solver(state.mesh), equilibrium, method.removal), ()

    def _with_tethers(self, state: State, volume: float, age: int) -> Progress:
        """They wait for the layout, which they would otherwise lead astray."""
        mesh, progress = state.mesh, state.progress
        if age <= 0 or age % _TETHER_EVERY or not tethered_vertices(self.problem, mesh).any():
            return progress
        solid = self.method(mesh, progress.tethers).level_set(state.field) >= 0
        tethers = with_needed_tethers(self.problem, mesh, solid, volume, progress.tethers)
        return replace(progress, tethers=tethers)

    def adapt_and_project(self, design: Design) -> Design:
        with self.clock.phase("adapt"):
            old, progress = design.mesh, design.progress
            driver = self._driver(design)
            self.release_solvers()
            new = adapt_mesh(
                self.problem, self.settings, old, driver, len(design.history), progress.adaptations
            )
            progress = replace(
                progress,
                adaptations=(*progress.adaptations, new.record),
                warnings=tuple(dict.fromkeys((*progress.warnings, *new.warnings))),
            )
            design = replace(design, progress=progress)
            return design if new.mesh is old else self._projected(design, new.mesh)

    def _driver(self, design: Design) -> Driver:
        """In 2D linear cells miss little. Under limits, the checks make up for what they do."""
        mesh, problem = design.mesh, self.problem
        method = self.method(mesh, design.progress.tethers)
        driver = Driver(*method.adaptation_driver(design.layout.field))
        is_free = self.settings.adapt.graded and self.settings.adapt.h_iso is None
        if mesh.dimension == 2 or problem.limits or not (is_free and method.has_cells_to_spare):
            return driver
        chi, errors = method.chi(design.shares), np.zeros(len(mesh.points))
        for weight, field in zip(
            problem.steering_weights, design.solver.displacements[0], strict=True
        ):
            own = _core.strain_error_densities(compiled(mesh), problem.material.lame, chi, field)
            errors += weight * own
        return replace(driver, strain_errors=errors)

    def _projected(self, design: Design, mesh: TaggedMesh) -> Design:
        old, method = design.mesh, self.method(mesh, design.progress.tethers)
        columns = np.column_stack([design.layout.field, *design.solver.displacements[0]])
        moved = _core.transfer(compiled(old), columns, mesh.points)
        volume = inner(design.shares, old.volumes)
        layout = method.carried(replace(design.layout, field=moved[:, 0]), volume)
        guesses = np.stack(np.split(moved[:, 1:], len(self.problem.steering_weights), axis=1))
        shares, memory = method.shares(layout.field), SolverMemory((guesses,))
        design = replace(design, memories=transferred(design.memories, old, mesh), adapted=True)
        return replace(design, mesh=mesh, layout=layout, shares=shares, solver=memory)

    def solve_state(self, design: Design) -> State:
        mesh, field = design.mesh, design.layout.field
        with self.clock.phase("solve"):
            method = self.method(mesh, design.progress.tethers)
            mass = method.mass(field, design.shares) if weight_loads(self.problem) else None
            solved = self.solver(mesh).solve(method.chi(design.shares), design.solver, mass=mass)
        row = Step(
            step=len(design.history) + 1,
            compliance=self._objective.value(solved),
            volume_fraction=inner(design.shares, mesh.volumes) / self.problem.volume,
            cells=len(mesh.cells),
            seconds=perf_counter() - design.began,
            change=design.change,
            iterations=solved.iterations,
            adapted=design.adapted,
        )
        history = (*design.history, row)
        return State(
            mesh,
            field,
            design.shares,
            solved.memory,
            design.progress,
            history,
            design.layout.grid,
            design.memories,
            design.best,
        )
