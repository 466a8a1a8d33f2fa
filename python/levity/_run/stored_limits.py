"""The group `limits` of a checkpoint: what a run with limits carries besides its steering."""

from dataclasses import replace

import h5py

from levity._design.layout import Layout
from levity._optimize.state import BestDesign, State
from levity._run.stored_grid import read_grid, write_grid
from levity._run.stored_mesh import read_arrays, read_mesh, write_mesh


def write_limits(file: h5py.File, state: State) -> None:
    group = file.create_group("limits")
    group["history"] = [step.limits for step in state.history]
    for number, memory in enumerate(state.memories):
        group.create_group(f"memories/{number}").update(memory)
    if best := state.best:
        stored = group.create_group("best")
        stored["field"], stored["tethers"] = best.layout.field, best.tethers
        write_mesh(stored, best.mesh)
        if best.layout.grid:
            write_grid(stored, best.layout.grid)


def with_limits(file: h5py.File, state: State) -> State:
    group, best = file["limits"], None
    rows = zip(state.history, group["history"][()].tolist(), strict=True)
    history = tuple(replace(step, limits=tuple(values)) for step, values in rows)
    memories = tuple(read_arrays(group[f"memories/{n}"]) for n in range(len(group["memories"])))
    if "best" in group:
        stored = group["best"]
        layout = Layout(stored["field"][()], read_grid(stored) if "grid" in stored else None)
        best = BestDesign(read_mesh(stored), layout, int(stored["tethers"][()]))
    return replace(state, history=history, memories=memories, best=best)
