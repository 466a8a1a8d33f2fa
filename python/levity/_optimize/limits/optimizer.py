"""The loop's operations under limits."""

import math
from dataclasses import replace
from time import perf_counter

from levity._case.settings import Settings
from levity._design.method import Method
from levity._mesh.simplex import TaggedMesh
from levity._optimize.limits.constraints import Constraints, Memories, limit_values
from levity._optimize.limits.schedule import LimitSchedule
from levity._optimize.limits.steering import Check, Steering
from levity._optimize.limits.tuning import is_local, tuning_for
from levity._optimize.optimizer import Design, Optimizer, transferred
from levity._optimize.schedule import Schedule
from levity._optimize.state import BestDesign, State
from levity._physics.linear_system import SolverMemory
from levity._physics.sensitivity import Sensitivity
from levity._problem.problem import Problem
from levity._responses.limits.constraint import SolvedDesign
from levity._responses.limits.verdicts import verified_ratios
from levity._responses.verified import Verified
from levity._system.clock import Clock

_LEAST_RAMP = 10  # steps
_SIMP_NEAR = 0.1  # Farther from its aim, it gets twice the ramp.
_GREY_STEPS, _SIMP_RAMP = 25, 60  # SIMP's volume is held for the first, and steered from then on.


class LimitOptimizer(Optimizer):
    def __init__(self, problem: Problem, settings: Settings, clock: Clock) -> None:
        super().__init__(problem, settings, clock)
        self._tuning = tuning_for(problem)
        self._constraints: Constraints | None = None
        self._solved: SolvedDesign | None = None

    def schedule(self, state: State) -> LimitSchedule:
        return LimitSchedule(self.settings, state, self.problem)

    def release_solvers(self) -> None:
        super().release_solvers()
        self._constraints = self._solved = None

    def _constraints_on(self, mesh: TaggedMesh) -> Constraints:
        if self._constraints is None or self._constraints.solver is not self.solver(mesh):
            self._constraints = Constraints(self.solver(mesh))
        return self._constraints

    def _solved_design(self, state: State, method: Method) -> SolvedDesign:
        if self._solved is None or self._solved.memory is not state.solver:
            mass, solid = method.mass(state.field, state.shares), method.part_vertices(state.field)
            self._solved = SolvedDesign(method.chi(state.shares), state.solver, mass, solid)
        return self._solved

    def improve_design(self, state: State, schedule: Schedule) -> Design:
        if self.schedule(state).steering.phase in ("retreating", "trimming", "returning"):
            return self._best_design(state)
        return super().improve_design(state, schedule)

    def _sensitivity(self, state: State, method: Method) -> tuple[Sensitivity, Memories]:
        compliance, _ = super()._sensitivity(state, method)
        weights = self.schedule(state).weights
        design = self._solved_design(state, method)
        return self._constraints_on(state.mesh).sensitivity(
            design, state.memories, weights, compliance, method.removal
        )

    def solve_state(self, design: Design) -> State:
        state = super().solve_state(design)
        with self.clock.phase("solve"):
            method = self.method(state.mesh, state.progress.tethers)
            ratios, memories = self._constraints_on(state.mesh).ratios(
                self._solved_design(state, method), state.memories
            )
        steering = self.schedule(state).steering.with_ratios(
            ratios, state.last.volume_fraction, self._objective_of(state), self._tuning
        )
        if self.settings.optimize.volume_fraction is None and steering.phase == "seeking":
            steering = self._with_next_volume(steering, state)
        row = replace(
            state.last,
            limits=limit_values(self.problem, steering.ratios),
            seconds=perf_counter() - design.began,
        )
        progress = replace(state.progress, steering=steering)
        return replace(state, progress=progress, history=(*design.history, row), memories=memories)

    def _objective_of(self, state: State) -> float | None:
        """Under a budget, a positive measure of the softness. With no load, frequency is all."""
        if self.settings.optimize.volume_fraction is None or not self.problem.is_loaded:
            return None
        if work := state.progress.solid_work:  # The compliance may then have either sign.
            return math.exp(math.asinh(state.last.compliance / work))
        return state.last.compliance

    def _with_next_volume(self, steering: Steering, state: State) -> Steering:
        step, reached = state.last.step, state.last.volume_fraction
        # A least thickness keeps some volume in reserve, by which the part will be stiffer.
        has_reserve = bool(state.grid and state.grid.reserve)
        if has_reserve:
            steering = replace(steering, error=steering.error + math.log(reached / steering.target))
        if self.settings.optimize.method == "simp":
            if step >= _SIMP_RAMP * (1 if abs(steering.error) < _SIMP_NEAR else 2):
                steering = replace(steering, arrival=steering.arrival or step)
            is_grey = step < _GREY_STEPS
            return steering if is_grey else steering.towards_limits(reached, 1, self._tuning)
        if steering.arrival is None:
            return steering.on_ramp(step, step >= _LEAST_RAMP, self._tuning)
        progress = replace(state.progress, steering=steering)
        pace = self.schedule(replace(state, progress=progress)).pace
        return steering.towards_limits(None if has_reserve else reached, pace, self._tuning)

    def with_check(self, state: State, verified: Verified | None) -> State:
        """`verified` is None for a part that is broken."""
        schedule, last = self.schedule(state), state.last
        check = Check(last.step, last.volume_fraction, ())
        if verified:
            ratios = tuple(verified_ratios(self.problem, verified.figures))
            is_met = max(ratios) <= 1 and all(rule.met for rule in verified.verdicts.values())
            has_budget = self.settings.optimize.volume_fraction is not None
            cost = verified.figures["compliance"] if has_budget else last.volume_fraction
            if has_budget and not self.problem.is_loaded:
                cost = max(ratios)
            check = replace(check, ratios=ratios, is_met=is_met, cost=cost)
        steering = schedule.after_check(schedule.steering.with_check(check, self._tuning))
        best = state.best
        if steering.best_check is steering.checks[-1]:
            best = BestDesign(state.mesh, state.layout, len(state.progress.tethers))
        row = replace(last, limits=limit_values(self.problem, steering.ratios))
        memories = state.memories
        if verified and is_local(self.problem) and steering.phase != "ended":
            design = self._solved_design(state, self.method(state.mesh, state.progress.tethers))
            memories = self._constraints_on(state.mesh).corrected(design, memories, verified.part)
        return replace(
            state,
            memories=memories,
            progress=replace(state.progress, steering=steering),
            history=(*state.history[:-1], row),
            best=None if steering.phase == "ended" else best,
        )

    def _best_design(self, state: State) -> Design:
        began, best = perf_counter(), state.best
        assert best
        steering = self.schedule(state).steering.at_best_check(self._tuning)
        tethers = state.progress.tethers[: best.tethers]
        progress = replace(state.progress, steering=steering, tethers=tethers)
        method, layout = self.method(best.mesh, tethers), best.layout
        if self.schedule(state).steering.phase == "trimming":
            thinner = method.with_volume(layout.field, steering.target * self.problem.volume)
            layout = replace(layout, field=thinner)
        memories = transferred(state.memories, state.mesh, best.mesh)
        return Design(
            best.mesh,
            layout,
            method.shares(layout.field),
            SolverMemory(),
            progress,
            state.history,
            began,
            adapted=True,
            memories=memories,
            best=best if steering.phase == "seeking" else None,
        )
