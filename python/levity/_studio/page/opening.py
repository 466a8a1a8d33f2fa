"""Choosing a file, and saying which units it is in."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from levity._studio.page.body_controls import SYSTEM_NAMES, size_text
from levity._studio.page.widgets import box, button, note, sendable
from levity._studio.session import Opened
from levity._studio.workspace import Workspace


def file_choices(workspace: Workspace, on_choice: Callable[[Path], None]) -> None:
    ui.label("Open a design space").classes("heading")
    note("A CAD model (STEP, IGES, BREP, STL), a mesh, a solver deck, or a case file.")
    # A browser opens its own dialog only from within a click.
    chooser = button("Choose a file…", icon="upload", look="filled").classes("field")
    chooser.on("click", js_handler="() => studio.choose()")
    if not (files := workspace.openable()):
        return
    ui.label("In the studio's folder").classes("heading")
    with box("files"):
        for path in files:
            name = sendable(workspace.name_of(path))
            button(name, partial(on_choice, path)).props(remove="no-wrap").classes("full-width")


def units_question(opened: Opened, on_answer: Callable[[str], None]) -> ui.dialog:
    with ui.dialog(value=True).props("persistent") as dialog, ui.card().classes("question"):
        ui.label("Which units is this model in?").classes("heading")
        note(f"Its file does not say. It measures {size_text(opened)}.")
        for system, name in SYSTEM_NAMES.items():
            button(name, partial(on_answer, system), look="outline").classes("full-width field")
        button("Go on without units", dialog.close).classes("field")
    return dialog
