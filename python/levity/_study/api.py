"""Studies from Python."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from levity._case.model import Case
from levity._run.api import checked_case, warn_caller
from levity._study.driver import StudyWatcher, run_study
from levity._study.folder import study_folder
from levity._study.plan import plan
from levity._study.result import Study


class _Caller(StudyWatcher):
    has_waited = False

    def warn(self, text: str) -> None:
        warn_caller(text)

    def without_hosts(self) -> None:
        if not self.has_waited:
            print("Levity is waiting for the cluster's workers.", flush=True)
        self.has_waited = True


def study(
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    out: str | os.PathLike[str],
    client: Any = None,
    *,
    threads: int | None = None,
    overwrite: bool = False,
) -> Study:
    """Optimize a case for every combination of some keys' values.

    Args:
        case: What the variants have in common.
        vary: Lists of values by dotted key, such as `{"optimize.volume_fraction": [0.2, 0.3]}`.
            A value may be a whole table.
        out: The study's folder. If it holds this study, only what is missing is run.
        client: A Dask client, whose workers then run the variants. By default this machine does.
        threads: How many of this machine's cores to use; all by default.
        overwrite: Whether to start afresh, in place of any study that `out` holds.

    Returns:
        The study. A variant that fails is no exception: check each one's `status`.

    Raises:
        InputError: A variant's set-up is wrong, there are too many, a worker has another version
            of Levity, or `out` holds another study. No variant has then been started.
        LevityError: The scheduler was lost, or the folder cannot be written. A new call goes on.
    """
    folder_for = partial(study_folder, Path(out), overwrite=overwrite)
    return run_study(
        plan(checked_case(case), vary), folder_for, _Caller(), client, threads, overwrite
    )
