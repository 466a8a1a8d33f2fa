"""Running from Python."""

import inspect
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from levity._case.model import Case
from levity._optimize.state import Step
from levity._run.analysis import Analysis, analyze_case
from levity._run.driver import resume_folder, run_case
from levity._run.result import Result
from levity._run.session import Watcher, remeshing_on
from levity._system.errors import LevityWarning

Callback = Callable[[Step], object]


class _Caller(Watcher):
    def __init__(self, callback: Callback | None) -> None:
        self._callback = callback

    def warn(self, text: str) -> None:
        warn_caller(text)

    def step(self, step: Step) -> None:
        if self._callback:
            self._callback(step)


def warn_caller(text: str) -> None:
    warnings.warn(text, LevityWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """That of the line which called into Levity, as `warnings.warn` counts from our caller."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("levity."):
        frame, level = frame.f_back, level + 1
    return level


def optimize(
    case: Case,
    out: str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
    *,
    threads: int | None = None,
    overwrite: bool = False,
    client: Any = None,
) -> Result:
    """Find the lightest part that meets a case's limits, or the stiffest of its volume fraction.

    Args:
        case: The problem. It needs `limits`, `optimize.volume_fraction`, or both.
        out: A folder for checkpoints and results. Without it, nothing is written.
        callback: Gets each `Step`. An exception from it stops the run, with a checkpoint.
        threads: How many to use; all cores by default. The result does not depend on it.
        overwrite: Whether a run that `out` already holds may be replaced.
        client: A Dask client, whose workers then remesh in 3D. The result does not depend on it.

    Returns:
        The result. A missed limit or a broken load path is no exception: check its `status`.

    Raises:
        InputError: The case or its files are wrong, even the full domain misses a displacement
            limit, or `out` holds a run.
        LevityError: The run failed.
    """
    with remeshing_on(client, caller := _Caller(callback)):
        return run_case(checked_case(case), _path(out), overwrite, threads, caller)


def analyze(
    case: Case,
    out: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    overwrite: bool = False,
) -> Analysis:
    """Solve a case's untouched domain with quadratic elements, as a run's part is verified.

    Args:
        case: The problem. It needs no volume fraction.
        out: A folder for the results. Without it, nothing is written.
        threads: How many to use; all cores by default. The result does not depend on it.
        overwrite: Whether results that `out` already holds may be replaced.

    Returns:
        The analysis, whose `verified` holds the figures.

    Raises:
        InputError: The case or its files are wrong, or `out` holds results.
        LevityError: The problem could not be solved.
    """
    return analyze_case(checked_case(case), _path(out), overwrite, threads, _Caller(None))


def resume(
    folder: str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    callback: Callback | None = None,
    *,
    threads: int | None = None,
    client: Any = None,
) -> Result:
    """Go on from a run's last checkpoint.

    Args:
        folder: The run's folder.
        changes: New settings by dotted key, such as `{"optimize.max_steps": 900}`.
        callback: Gets each `Step`. An exception from it stops the run, with a checkpoint.
        threads: How many to use; all cores by default. The result does not depend on it.
        client: A Dask client, whose workers then remesh in 3D. The result does not depend on it.

    Returns:
        The result, which also replaces the one in the folder.

    Raises:
        InputError: The folder holds no run that can go on, or a key cannot change.
        LevityError: The run failed.
    """
    with remeshing_on(client, caller := _Caller(callback)):
        return resume_folder(Path(folder), changes or {}, threads, caller)


def checked_case(case: Case) -> Case:
    if not isinstance(case, Case):
        raise TypeError("case must be a levity.Case: see levity.load_case and levity.example")
    return case


def _path(out: str | os.PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out)
