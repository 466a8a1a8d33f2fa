"""Running one variant in a process of its own, on this machine or on a worker."""

import gc
import math
import os
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import cloudpickle

from levity._case.model import Case
from levity._cluster.pool import Bench, Lost
from levity._mesh.source import SourceMesh
from levity._optimize.state import Step
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._run.driver import resume_folder, run_case
from levity._run.folder import CHECKPOINT
from levity._run.narration import DOING, SLOW_PHASES, step_line
from levity._run.session import Watcher
from levity._study.plan import Planned
from levity._system.children.jobs import JobFailed, JobStopped
from levity._system.children.spawned import run_job
from levity._system.errors import InputError, LevityError

_REPORT_SECONDS = 0.5
# Dask's nanny sets this, and glibc would then map every large array afresh.
_UNSET = {"MALLOC_TRIM_THRESHOLD_": None}


@dataclass(frozen=True)
class Ending:
    failure: str = ""
    files: dict[str, bytes] = field(default_factory=dict)  # from a worker, by relative path


@dataclass(frozen=True)
class VariantWork:
    case: bytes  # pickled, with any function in it
    source: SourceMesh | None
    folder: Path  # on the caller's machine

    @classmethod
    def of(cls, variant: Planned, folder: Path) -> "VariantWork":
        domain = variant.case.domain.model_copy(update={"mesh": None})  # The source stands for it.
        case = variant.case.model_copy(update={"domain": domain})
        return cls(cloudpickle.dumps(case), variant.source, folder)

    def __call__(self, bench: Bench) -> Ending:
        if bench.scratch is None:
            return Ending(self._failure(self.folder, bench))
        with TemporaryDirectory(prefix="levity-", dir=bench.scratch) as scratch:
            folder = Path(scratch, self.folder.name)
            failure = self._failure(folder, bench)
            files = (file for file in sorted(folder.rglob("*")) if file.is_file())
            return Ending(failure, {str(f.relative_to(folder)): f.read_bytes() for f in files})

    def _failure(self, folder: Path, bench: Bench) -> str:
        job = _Job(self.case, self.source, folder, bench.threads)
        try:
            ending = run_job(
                job, math.inf, bench.report, variables=_UNSET, is_wanted=bench.is_wanted
            )
        except JobStopped as stop:
            raise Lost(str(stop)) from None
        except JobFailed as fault:
            return f"The run crashed: {fault}"
        return ending.failure


@dataclass(frozen=True)
class _Job:
    case: bytes
    source: SourceMesh | None
    folder: Path
    threads: int

    def run(self, progress: Callable[[str], None]) -> Ending:
        gc.enable()  # This job is a long one.
        os.chdir(self.folder.parent)
        try:
            self._run(pickle.loads(self.case), _Reporter(progress))
        except LevityError as error:
            return Ending(str(error))
        return Ending()

    def _run(self, case: Case, watcher: Watcher) -> None:
        if (self.folder / CHECKPOINT).exists():
            try:
                resume_folder(self.folder, {}, self.threads, watcher)
                return
            except InputError:  # The checkpoint is damaged, and a new run gives the same part.
                pass
        run_case(case, self.folder, True, self.threads, watcher, self.source)


class _Reporter(Watcher):
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report, self._due, self._reached = report, 0.0, ""
        self._limits: Sequence[Limit] = ()

    def begin(self, problem: Problem) -> None:
        self._limits = problem.limits

    def phase(self, name: str) -> None:
        if name in SLOW_PHASES:
            self._report(f"{self._reached}{DOING[name]}")

    def step(self, step: Step) -> None:
        self._reached = f"step {step.step:4d}  "
        if monotonic() >= self._due:
            self._due = monotonic() + _REPORT_SECONDS
            self._report(step_line(step, self._limits))
