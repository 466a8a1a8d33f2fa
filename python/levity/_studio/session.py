"""What the studio has open. Every page shows this, so closing or reloading one loses nothing."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from levity._case.body import Domain
from levity._case.messages import explain, missing
from levity._case.toml_text import quoted
from levity._case.units import UNIT_SYSTEMS, system_named
from levity._readers.cad import CAD_FORMATS
from levity._studio.case_document import CaseDocument, Tables
from levity._studio.design_space import DesignSpace, box_space, space_in
from levity._studio.jobs import Job, Kind
from levity._studio.live_shape import LiveShape
from levity._studio.workspace import Workspace
from levity._system.confinement import is_allowed, require_allowed
from levity._system.errors import InputError

_JOBS = "jobs.json"  # by case file and kind: the last job's folder, and the case as it then was


@dataclass(eq=False)
class Opened:
    case: CaseDocument
    space: DesignSpace
    space_key: object  # of the keys that the space was read for
    jobs: dict[Kind, Job] = field(default_factory=dict)
    live: LiveShape | None = None
    types_material: bool = False  # even if its figures are those of a listed one

    @property
    def system(self) -> str | None:
        return system_named(self.case.get("units"))

    @property
    def inputs(self) -> Tables:
        """The case's tables as JSON has them, with a stamp of its model's file."""
        tables = self.case.tables | {"model": _model_stamp(self.case)}
        return dict(json.loads(json.dumps(tables, default=str)))

    @property
    def busy_job(self) -> Job | None:
        return next((job for job in self.jobs.values() if job.is_busy), None)


class Session:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.opened: Opened | None = None
        self.doing = ""  # while a file is being read
        self.trouble = ""  # with the last file
        self.edits = 0  # to the case, by any page or program

    def open(self, path: Path) -> None:
        """In the background. If the file is bad, what is open stays so."""
        if self.doing or (self.opened and self.opened.busy_job):
            raise InputError("Wait until the studio is free, or stop its run. Then open the file.")
        self.doing, self.trouble = f"Reading {path.name}", ""
        threading.Thread(target=self._open, args=(path,), daemon=True).start()

    def follow_file(self) -> None:
        """Takes up what has changed in the case file, with a new design space if need be."""
        if not (opened := self.opened) or self.doing:
            return
        try:
            self.edits += opened.case.has_changed()
        except InputError as error:
            self.trouble = str(error)
            return
        if self.trouble.startswith(f"{opened.case.path.name}: "):
            self.trouble = ""
        if (key := _space_key(opened.case)) != opened.space_key and not opened.busy_job:
            opened.space_key = key  # It is not tried again if it fails.
            self.open(opened.case.path)

    def start(self, kind: Kind) -> None:
        assert self.opened
        opened, case = self.opened, self.opened.case
        if opened.busy_job:
            return
        case.has_changed()
        opened.jobs[kind] = Job.started(kind, case.path, opened.inputs, self.workspace)
        _watch(opened)
        records = self._records()
        records[str(case.path)] = {
            own.kind: {"folder": own.folder.name, "inputs": own.inputs}
            for own in opened.jobs.values()
        }
        with suppress(OSError):  # Only the next start of the studio would miss it.
            (self.workspace.own / _JOBS).write_text(json.dumps(records))

    def close(self) -> None:
        if self.opened and (job := self.opened.busy_job):
            job.stop()
            job.wait()

    def _open(self, path: Path) -> None:
        try:
            require_allowed(path)
            self.opened = (
                self._case_in(path) if path.suffix.lower() == ".toml" else self._model_in(path)
            )
        except (InputError, OSError) as error:
            self.trouble = str(error).replace(f"{self.workspace.root}/", "")
        except Exception as error:
            self.trouble = f"{path.name} could not be opened ({type(error).__name__}: {error})."
            raise
        finally:
            self.doing = ""

    def _tell(self, text: str) -> None:
        self.doing = text[:1].upper() + text[1:] or self.doing

    def _case_in(self, path: Path) -> Opened:
        case = CaseDocument(path)
        if case.model_file:
            space = space_in(case.model_file, _length_unit(case), self._tell)
        elif case.get("domain") is None:
            raise InputError(f"{path.name}: {missing('domain')}")
        else:
            try:
                space = box_space(Domain.model_validate(case.get("domain")).box)
            except ValidationError as error:
                raise InputError(f"{path.name}: domain: {explain(error)}") from None
        return self._with_jobs(case, space)

    def _model_in(self, model: Path) -> Opened:
        """Its case is NAME.toml, or NAME-2.toml if that is another model's."""
        for path in self.workspace.numbered(model.stem, ".toml"):
            if not path.exists() and not path.is_symlink():
                break
            with suppress(InputError):
                if (own := CaseDocument(path).model_file) and own.resolve() == model.resolve():
                    break
        if path.exists():
            return self._case_in(path)
        space = space_in(model, None, self._tell)
        units = 'units = "mm-N-t-s"\n\n' * (space.unit == "mm")
        with path.open("x", encoding="utf-8") as file:
            file.write(f"{units}[domain]\nfile = {quoted(self.workspace.name_of(model))}\n")
        return self._with_jobs(CaseDocument(path), space)

    def _with_jobs(self, case: CaseDocument, space: DesignSpace) -> Opened:
        opened = Opened(case, space, _space_key(case))
        assert space.scene  # It takes a moment, which is better spent in this thread.
        with suppress(AttributeError, LookupError, TypeError):
            for kind, record in self._records()[str(case.path)].items():
                if is_allowed(folder := self.workspace.root / record["folder"]) and folder.is_dir():
                    opened.jobs[kind] = Job(kind, folder, record["inputs"])
        _watch(opened)
        return opened

    def _records(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.workspace.own / _JOBS).read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}


def _model_stamp(case: CaseDocument) -> str:
    """A model that is exported again may have other faces under the same numbers."""
    with suppress(OSError, ValueError):
        if file := case.model_file:
            return f"{file.stat().st_size} bytes at {file.stat().st_mtime_ns}"
    return ""


def _watch(opened: Opened) -> None:
    if (run := opened.jobs.get("run")) and not (opened.live and opened.live.folder == run.folder):
        opened.live = LiveShape(run.folder, run.inputs.get("mirror", []), opened.space.unit)


def _length_unit(case: CaseDocument) -> str | None:
    if not case.model_file or case.model_file.suffix.lower() not in CAD_FORMATS:
        return None
    if given := case.get("domain", "unit"):
        return str(given).strip().lower()
    return UNIT_SYSTEMS[system].length if (system := system_named(case.get("units"))) else "mm"


def _space_key(case: CaseDocument) -> object:
    return repr(
        (case.model_file, _model_stamp(case), case.get("domain", "box"), _length_unit(case))
    )
