"""The paper's Algorithm 2; without adaptation, its Algorithm 1."""

from collections.abc import Iterator

from levity._optimize.schedule import Schedule
from levity._optimize.state import State
from levity._optimize.workbench import Workbench


def optimize_steps(bench: Workbench, state: State) -> Iterator[State]:
    """Yields each new design with its displacements, until convergence or the last step."""
    while state.last.step < bench.settings.max_steps:
        schedule = Schedule(bench.settings, state)
        if schedule.converged:
            return
        draft = bench.improve_design(state, schedule.volume_fraction, schedule.pace)
        if schedule.adapt_now:
            draft = bench.adapt_and_project(draft)
        state = bench.solve_state(draft)
        yield state
