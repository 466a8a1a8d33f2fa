"""A run or an analysis, in a process of its own. Its folder says what has come of it."""

import csv
import json
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, Literal

from levity._optimize.state import PLAIN_COLUMNS
from levity._run.folder import CHECKPOINT, SUMMARY, fresh_folder
from levity._studio.case_document import Tables
from levity._studio.workspace import Workspace

Kind = Literal["analysis", "run"]
State = Literal["running", "stopping", "stopped", "failed", "done"]


class Job:
    def __init__(self, kind: Kind, folder: Path, inputs: Tables) -> None:
        """`inputs` are the case's tables as they were at the start."""
        self.kind, self.folder, self.inputs = kind, folder, inputs
        self.steps: list[dict[str, Any]] = []
        self.error = ""
        self.summary: dict[str, Any] | None = None
        self.state: State = "stopped"
        self._process: subprocess.Popen[str] | None = None
        self._listener: threading.Thread | None = None
        self._read_folder()

    @classmethod
    def started(cls, kind: Kind, case_file: Path, inputs: Tables, workspace: Workspace) -> "Job":
        held = ExitStack()
        folder = held.enter_context(fresh_folder(str(workspace.root / f"{case_file.stem}-{kind}")))
        job = cls(kind, folder, inputs)
        job._launch(kind, case_file, held)
        return job

    @property
    def is_busy(self) -> bool:
        return self.state in ("running", "stopping")

    @property
    def can_resume(self) -> bool:
        return self.state in ("stopped", "failed") and (self.folder / CHECKPOINT).exists()

    def resume(self) -> None:
        self._read_folder()  # It goes back to the checkpoint's step.
        self._launch("resume", Path(), ExitStack())

    def stop(self) -> None:
        if self._process and self.state == "running":
            self.state = "stopping"
            self._process.terminate()

    def wait(self) -> None:
        if self._listener:
            self._listener.join()

    def _launch(self, task: str, case_file: Path, held: ExitStack) -> None:
        command = [
            sys.executable,
            "-P",
            "-m",
            f"{__package__}.worker",
            task,
            case_file,
            self.folder,
        ]
        errors = held.enter_context(TemporaryFile())  # noqa: SIM115
        self._process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            start_new_session=True,  # Ctrl-C is for the studio, which then stops it in good order.
        )
        self.error, self.state = "", "running"
        self._listener = threading.Thread(target=self._listen, args=(errors, held), daemon=True)
        self._listener.start()

    def _listen(self, errors: IO[bytes], held: ExitStack) -> None:
        assert self._process and self._process.stdout
        with held, self._process:
            for line in self._process.stdout:
                with suppress(ValueError):  # A library may print too.
                    news = json.loads(line)
                    self.error = news.get("error", self.error)
                    if step := news.get("step"):
                        self.steps = [*self.steps[: step["step"] - 1], step]
            if (status := self._process.wait()) and self.state != "stopping":
                errors.seek(0)
                words = errors.read().decode(errors="replace").strip().rpartition("\n")[2][:300]
                cause = words or f"status {status}, as when memory runs out"
                self.error = f"Its process ended before its time ({cause})."
        self._read_folder()

    def _read_folder(self) -> None:
        with suppress(OSError, ValueError, KeyError), (self.folder / "history.csv").open() as file:
            self.steps = [_step_in(row) for row in csv.DictReader(file)]
        self.summary = None
        with suppress(OSError, ValueError, KeyError):
            summary = json.loads((self.folder / SUMMARY).read_bytes())
            self.summary = None if summary["status"] == "interrupted" else summary
        self.state = "done" if self.summary else "failed" if self.error else "stopped"


def _step_in(row: dict[str, str]) -> dict[str, Any]:
    limits = [float(text) for name, text in row.items() if name not in PLAIN_COLUMNS]
    return {name: float(row[name]) for name in PLAIN_COLUMNS} | {"limits": limits}
