"""The paper's Algorithm 2; without adaptation, its Algorithm 1. Limits add the checks."""

from collections.abc import Iterator
from dataclasses import replace

from levity._optimize.inspection import Inspector
from levity._optimize.limits.optimizer import LimitOptimizer
from levity._optimize.optimizer import Optimizer
from levity._optimize.run import Run
from levity._optimize.state import State


def optimize_steps(optimizer: Optimizer, run: Run, inspector: Inspector) -> Iterator[State]:
    """Yields each new design with its displacements, until convergence or the last step."""
    state = run.state
    while state.last.step < optimizer.settings.optimize.max_steps:
        schedule = optimizer.schedule(state)
        if schedule.converged:
            return
        design = optimizer.improve_design(state, schedule)
        if schedule.adapt_now:
            design = optimizer.adapt_and_project(design)
        state = optimizer.solve_state(design)
        if isinstance(optimizer, LimitOptimizer) and optimizer.schedule(state).check_now:
            optimizer.release_solvers()
            now = replace(run, state=state)
            state = optimizer.with_check(state, inspector.inspect(now).verified)
        yield state
