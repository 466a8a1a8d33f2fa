"""The commands that end in a result. Those of a run return their exit status."""

import shlex
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from levity._case.examples import case_or_example
from levity._case.files import parse_assignments
from levity._case.model import Case
from levity._cli.progress import progress
from levity._cli.terminal import columns, printable
from levity._cluster.workers import connected
from levity._output.figures import optimizer_figures, verified_figures
from levity._output.workshop import WORKSHOP_FILES
from levity._run.analysis import analyze_case
from levity._run.driver import resume_folder, run_case
from levity._run.folder import CHECKPOINT, fresh_folder
from levity._run.result import Result
from levity._run.session import Watcher, remeshing_on
from levity._system.signals import status_for


def run(
    name: str,
    out: Path | None,
    changes: list[str],
    threads: int | None,
    quiet: bool,
    overwrite: bool,
    scheduler: str | None = None,
) -> int:
    case = changed_case(name, changes)
    with _folder(out, f"{Path(name).stem}-run", overwrite) as folder:
        return _attend(
            partial(run_case, case, folder, overwrite, threads), folder, quiet, scheduler
        )


def analyze(
    name: str,
    out: Path | None,
    changes: list[str],
    threads: int | None,
    quiet: bool,
    overwrite: bool,
) -> None:
    case = changed_case(name, changes)
    stem = f"{Path(name).stem}-analysis"
    with _folder(out, stem, overwrite) as folder, progress(quiet) as watcher:
        analysis = analyze_case(case, folder, overwrite, threads, watcher)
    if not quiet:
        figures = verified_figures(analysis.summary)
        figures["Files"] = f"{folder}: report.html, part.vtu, part.inp, summary.json and more"
        print(f"\n{columns(figures.items())}")


def resume(
    folder: Path, changes: list[str], threads: int | None, quiet: bool, scheduler: str | None = None
) -> int:
    wanted = parse_assignments(changes)
    return _attend(partial(resume_folder, folder, wanted, threads), folder, quiet, scheduler)


def verify(folder: Path, threads: int | None, quiet: bool) -> int:
    def work(watcher: Watcher) -> Result:
        return resume_folder(folder, {"output.verify": True}, threads, watcher, verify_only=True)

    return _attend(work, folder, quiet, needs_verified=True)


def changed_case(name: str, changes: list[str]) -> Case:
    case = case_or_example(name)
    return case.with_changes(parse_assignments(changes)) if changes else case


def _folder(out: Path | None, stem: str, overwrite: bool) -> AbstractContextManager[Path]:
    return nullcontext(out or Path(stem)) if out or overwrite else fresh_folder(stem)


def _attend(
    work: Callable[[Watcher], Result],
    folder: Path,
    quiet: bool,
    scheduler: str | None = None,
    needs_verified: bool = False,
) -> int:
    try:
        with (
            connected(scheduler) as client,
            progress(quiet) as watcher,
            remeshing_on(client, watcher),
        ):
            result = work(watcher)
    except KeyboardInterrupt as stop:
        path = shlex.quote(f"./{folder}" if str(folder).startswith("-") else str(folder))
        saved = (folder / CHECKPOINT).exists()
        advice = f"To go on: levity resume {path}" if saved else "No step had been taken."
        print(printable(f"Interrupted. {advice}"), file=sys.stderr)
        return status_for(stop)
    if not quiet:
        figures = optimizer_figures(result.summary) | verified_figures(result.summary)
        layouts = ["design.stl"] if result.mesh.dimension == 3 else ["design.svg", "design.dxf"]
        layout = ", ".join(layouts + [name for name in WORKSHOP_FILES if (folder / name).exists()])
        figures["Files"] = f"{folder}: report.html, design.png, {layout}, summary.json and more"
        print(f"\n{columns(figures.items())}")
    has_failed = result.status in ("disconnected", "infeasible")
    return int(has_failed or (needs_verified and result.verified is None))
