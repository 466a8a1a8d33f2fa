"""levity study."""

import sys
from functools import partial
from pathlib import Path

from levity._case.files import parse_lists
from levity._cli.running import changed_case
from levity._cli.study_progress import study_progress
from levity._cli.terminal import printable
from levity._cluster.workers import connected
from levity._study.driver import run_study
from levity._study.folder import PAGE, TABLE, default_folder, study_folder
from levity._study.plan import plan
from levity._study.result import SOUND, tally
from levity._system.errors import InputError, LevityError
from levity._system.signals import status_for

_TO_GO_ON = "The same command goes on, and repeats no finished variant."


def study(
    name: str,
    vary: list[str],
    out: Path | None,
    changes: list[str],
    scheduler: str | None,
    threads: int | None,
    quiet: bool,
    overwrite: bool,
) -> int:
    variants = plan(changed_case(name, changes), parse_lists(vary))
    stem = f"{Path(name).stem}-study"
    folder_for = partial(default_folder, stem)
    if out or overwrite:
        folder_for = partial(study_folder, out or Path(stem), overwrite=overwrite)
    advice = _TO_GO_ON.replace("command", "command without --overwrite") if overwrite else _TO_GO_ON
    try:
        with connected(scheduler) as client, study_progress(quiet) as watcher:
            done = run_study(variants, folder_for, watcher, client, threads, overwrite)
    except KeyboardInterrupt as stop:
        print(f"Interrupted. {advice}", file=sys.stderr)
        return status_for(stop)
    except InputError:
        raise
    except LevityError as error:
        raise LevityError(f"{error} {advice}") from None
    if not quiet:
        folder = out or done.folder.name
        print(printable(f"\n{tally(done)}. Open {Path(folder, PAGE)}; {TABLE} lies beside it."))
    return int(any(variant.status not in SOUND for variant in done.variants))
