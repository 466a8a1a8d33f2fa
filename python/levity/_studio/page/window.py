"""One open page. It holds only its tab and its selection, and follows the session for the rest."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from nicegui import run, ui

from levity._case.messages import placed
from levity._case.regions import Selector
from levity._case.units import suffixes_of
from levity._readers.formats import may_be_deck
from levity._studio.case_document import LISTS
from levity._studio.checklist import checklist
from levity._studio.decoration import decoration
from levity._studio.jobs import Job, Kind
from levity._studio.page.condition_controls import new_entry
from levity._studio.page.form import Form
from levity._studio.page.job_panel import JobPanel
from levity._studio.page.layout import SETUP, Layout
from levity._studio.page.opening import file_choices, units_question
from levity._studio.page.setup_panel import SetupPanel
from levity._studio.page.widgets import sendable
from levity._studio.picking import member_for, name_of
from levity._studio.session import Opened, Session
from levity._system.errors import InputError

_LOOK_SECONDS = 0.4
# A run's progress is shown all at once, and seldom. Any change costs the browser a whole frame,
# which without a graphics card takes the processor from the run.
_BEAT_SECONDS = 2.5


class Window:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._opened: Opened | None = None
        self._layout = Layout(self._add_entry, self._start, self._offer_files, self._dismiss)
        self._layout.tabs.on_value_change(lambda: self._follow())
        self._selected: list[Selector] = []
        self._unfolded: set[str] = set()
        self._panel: SetupPanel | JobPanel | None = None
        self._dialog: ui.dialog | None = None
        self._drawn: tuple[object, ...] = ()  # what the panel shows
        self._scene: object = None  # and the viewer
        self._edits, self._beat_due = session.edits, 0.0
        ui.on("picked", lambda event: self._pick(int(event.args)))
        ui.on("refused", lambda event: self._complain(str(event.args)))
        ui.on("uploaded", lambda event: self._open_uploaded(event.args["names"]))
        ui.timer(_LOOK_SECONDS, self._look)

    async def _look(self) -> None:
        self._session.follow_file()
        if self._opened and monotonic() >= self._beat_due:
            self._beat_due = monotonic() + _BEAT_SECONDS
            await self._show_progress(self._opened)
        self._follow()

    async def _show_progress(self, opened: Opened) -> None:
        if opened.live and self._layout.tabs.value == "run" and not opened.jobs["run"].summary:
            await run.io_bound(opened.live.update, not opened.busy_job)
        if isinstance(self._panel, JobPanel):
            self._panel.update()

    def _follow(self) -> None:
        """Brings the page up to date with the session."""
        session, layout = self._session, self._layout
        if session.opened and session.opened is not self._opened:
            self._take_up(session.opened)
        layout.show_state(session.doing, session.trouble, self._opened is not None)
        if not (opened := self._opened):
            if self._drawn != (bool(session.doing),):
                self._drawn = (bool(session.doing),)
                with layout.panel.clear():
                    if not session.doing:
                        file_choices(session.workspace, self._open)
            return
        job = next((job for kind, job in opened.jobs.items() if kind == layout.tabs.value), None)
        states = [(own, own.state) for own in opened.jobs.values()]
        if (wanted := (opened, job, states, self._edits != session.edits)) != self._drawn:
            self._edits = session.edits
            self._draw_panel(opened, job, is_same_tab=self._drawn[:2] == wanted[:2])
            self._drawn = (*wanted[:3], False)
        self._show_scene(opened, job)

    def _take_up(self, opened: Opened) -> None:
        self._opened, self._selected, self._drawn = opened, [], ()
        self._close_dialog()
        model, name_of_file = opened.case.model_file, self._session.workspace.name_of
        saved = f"saved in {name_of_file(opened.case.path)}"
        self._layout.file.text = sendable(f"{model.name} · {saved}" if model else saved)
        shown = opened.busy_job or opened.jobs.get("run")
        is_current = shown and (shown.is_busy or shown.inputs == opened.inputs)
        self._layout.tabs.value = shown.kind if shown and is_current else SETUP
        if opened.case.get("units") is None and opened.case.get("domain", "unit") is None:
            with self._layout.main:
                self._dialog = units_question(opened, self._answer_units)

    def _draw_panel(self, opened: Opened, job: Job | None, is_same_tab: bool) -> None:
        self._layout.show_tabs(opened.jobs.keys())
        with self._layout.panel.clear():
            if job:
                is_outdated = job.inputs != opened.inputs
                self._panel = JobPanel(job, is_outdated, partial(self._resume, job))
            else:
                self._panel = SetupPanel(Form(opened, self._edit), self._take, self._unfolded)
        if not is_same_tab or job:
            self._script("document.querySelector('.panel').scrollTop = 0")
        self._show_case()

    def _show_case(self) -> None:
        assert self._opened
        opened, found = self._opened, checklist(self._opened.case, self._opened.space)
        if isinstance(self._panel, SetupPanel):
            late = [
                placed(job.error) for job in opened.jobs.values() if job.inputs == opened.inputs
            ]
            self._panel.show(found, dict(one for one in late if one[0]) | found.faults)
        is_setup = isinstance(self._panel, SetupPanel)
        self._layout.show_readiness(found, is_setup, is_busy=bool(opened.busy_job))
        self._layout.show_selection(
            [name_of(one) for one in self._selected], opened.space.dimension, is_setup
        )
        marks = decoration(opened.space, opened.case, suffixes_of(opened.system), self._selected)
        self._script(f"studio.decorate({json.dumps(marks)})")

    def _show_scene(self, opened: Opened, job: Job | None) -> None:
        name, version = SETUP, ""
        if job and job.summary:
            name, version = job.kind, str(job.folder)
        elif job and job.kind == "run" and opened.live and opened.live.scene:
            name, version = "live", opened.live.frame_name
        if (opened, name, version) != self._scene:
            self._scene = opened, name, version
            self._script(f"studio.show({json.dumps(name)})")

    def _script(self, code: str) -> None:
        self._layout.main.client.run_javascript(code)

    def _edit(self, action: Callable[[], object], redraws: bool) -> None:
        assert self._opened
        case = self._opened.case
        counts = {name: len(case.entries(name)) for name in LISTS}
        try:
            action()
        except InputError as error:
            self._complain(str(error))
            redraws = True
        self._session.edits += 1
        if redraws:
            self._follow()
        else:  # The control must keep its cursor.
            self._edits = self._session.edits
            self._show_case()
        for name in (name for name in LISTS if len(case.entries(name)) > counts[name]):
            self._script(f"studio.reveal('{name}[{len(case.entries(name))}]')")

    def _pick(self, face: int) -> None:
        if not self._opened or not isinstance(self._panel, SetupPanel):
            return
        self._dismiss()
        if not 0 <= face < len(self._opened.space.face_names):
            self._selected = []
        else:
            try:
                member = member_for(self._opened.space, face)
            except InputError as error:
                self._complain(str(error))
                return
            others = [one for one in self._selected if one != member]
            self._selected = others if member in self._selected else [*others, member]
        self._show_case()

    def _take(self) -> Sequence[Selector]:
        if not self._selected:
            raise InputError("Click faces of the model first.")
        taken, self._selected = self._selected, []
        return taken

    def _add_entry(self, name: str) -> None:
        if opened := self._opened:
            self._edit(lambda: opened.case.add(name, new_entry(opened, name, self._take())), True)

    def _answer_units(self, system: str) -> None:
        assert self._opened
        self._edit(partial(self._opened.case.set, ("units",), system), True)
        self._close_dialog()

    def _start(self, kind: Kind) -> None:
        if self._session.doing:
            return
        try:
            self._session.start(kind)
        except InputError as error:
            self._complain(str(error))
            return
        self._layout.tabs.value = kind
        self._follow()

    def _resume(self, job: Job) -> None:
        if self._opened and not self._opened.busy_job and not self._session.doing:
            job.resume()
            self._follow()

    def _offer_files(self) -> None:
        self._close_dialog()
        with (
            self._layout.main,
            ui.dialog(value=True) as self._dialog,
            ui.card().classes("question"),
        ):
            file_choices(self._session.workspace, self._open)

    def _open(self, path: Path) -> None:
        self._close_dialog()
        try:
            self._session.open(path)
        except InputError as error:
            self._complain(str(error))
        self._follow()

    def _open_uploaded(self, names: list[Any]) -> None:
        """Of several, a case goes before a deck, and that before the files that it may include."""
        paths = [self._session.workspace.root / str(name) for name in names]
        self._open(min(paths, key=lambda p: (p.suffix.lower() != ".toml", not may_be_deck(p.name))))

    def _close_dialog(self) -> None:
        if self._dialog:
            self._dialog.close()
        self._dialog = None

    def _complain(self, text: str) -> None:
        self._close_dialog()
        self._session.trouble = text
        self._layout.show_state(self._session.doing, text, self._opened is not None)

    def _dismiss(self) -> None:
        self._session.trouble = ""
