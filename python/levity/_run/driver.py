"""Taking a run to its end: the loop, with those who watch it and the folder that keeps it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from levity._case.model import Case
from levity._mesh.source import SourceMesh
from levity._optimize.changes import apply_changes
from levity._optimize.final_design import conclude
from levity._optimize.inspection import Inspector
from levity._optimize.loop import optimize_steps
from levity._optimize.run import Run, optimizer_for, start_run
from levity._output.summary import final_summary
from levity._output.workshop import on_workshop_files
from levity._run.checkpoint import load_checkpoint
from levity._run.folder import claim
from levity._run.recorder import Recorder
from levity._run.result import Result
from levity._run.session import Watcher, new_folder, thread_count
from levity._system.clock import Clock


def run_case(
    case: Case,
    out: Path | None,
    overwrite: bool,
    threads: int | None,
    watcher: Watcher,
    source: SourceMesh | None = None,
) -> Result:
    """With the domain's `source`, no file is read."""
    clock = Clock(watcher.phase)
    with thread_count(threads), new_folder(out, overwrite, case.domain.file) as folder:
        run = start_run(case, clock, watcher.progress, source)
        if folder:  # only now that the case has proved sound
            folder.remove(*folder.run_files())
        watcher.remarks(run.problem)
        recorder = Recorder(folder, run, clock) if folder else None
        inspector = Inspector(clock)
        run = _iterate(run, clock, inspector, recorder, watcher, fresh=True)
        return _finish(run, clock, inspector, recorder, watcher)


def resume_folder(
    path: Path,
    changes: Mapping[str, Any],
    threads: int | None,
    watcher: Watcher,
    verify_only: bool = False,
) -> Result:
    clock = Clock(watcher.phase)
    with thread_count(threads), claim(path, create=False) as folder:
        run, seconds = load_checkpoint(folder, watcher.warn)
        clock.carry_over(seconds)
        run = apply_changes(run, changes)
        recorder, inspector = Recorder(folder, run, clock), Inspector(clock)
        if not verify_only:
            run = _iterate(run, clock, inspector, recorder, watcher, fresh=False)
        return _finish(run, clock, inspector, recorder, watcher)


def _iterate(
    run: Run,
    clock: Clock,
    inspector: Inspector,
    recorder: Recorder | None,
    watcher: Watcher,
    fresh: bool,
) -> Run:
    """Whatever stops the loop, a callback's exception included, its last whole step is kept."""
    watcher.begin(run.problem)
    try:
        if recorder:
            recorder.checkpoint(run)
        if fresh:
            watcher.step(run.state.last)
        for state in optimize_steps(
            optimizer_for(run.problem, run.settings, clock), run, inspector
        ):
            known, run = len(run.state.progress.warnings), replace(run, state=state)
            if recorder and state.last.step % run.settings.output.checkpoint_every == 0:
                recorder.checkpoint(run)
            for warning in state.progress.warnings[known:]:
                watcher.warn(warning)
            watcher.step(state.last)
        if recorder:
            recorder.checkpoint(run)
    except BaseException:
        if recorder:
            recorder.interrupted(run)
        raise
    return run


def _finish(
    run: Run, clock: Clock, inspector: Inspector, recorder: Recorder | None, watcher: Watcher
) -> Result:
    try:
        final = conclude(run, clock, inspector)
        summary = recorder.deliver(final) if recorder else final_summary(final, clock.seconds())
    except KeyboardInterrupt:
        if recorder and recorder.has_saved:  # A run that was only being verified stays as it was.
            recorder.interrupted(run)
        raise
    for note in on_workshop_files(summary["notes"]):
        watcher.note(note)
    for warning in (*final.warnings, *on_workshop_files(summary["warnings"])):
        watcher.warn(warning)
    return Result(final, summary, recorder.folder.path if recorder else None)
