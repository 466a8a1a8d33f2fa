"""The set-up, from the units down to the mesh."""

from collections.abc import Iterator
from contextlib import contextmanager

from nicegui import ui

from levity._studio.checklist import Checklist
from levity._studio.page.body_controls import material_controls, mesh_controls, units_controls
from levity._studio.page.condition_controls import (
    TakeSelection,
    gravity_button,
    keep_controls,
    load_controls,
    support_controls,
)
from levity._studio.page.form import Form
from levity._studio.page.goal_controls import goal_controls, rule_controls
from levity._studio.page.widgets import box, note

# The tables behind each section that a case needs.
_TABLES = {
    "material": ("material",),
    "supports": ("supports",),
    "loads": ("loads", "masses"),
    "goal": ("limits", "optimize.volume_fraction"),
}


class SetupPanel:
    def __init__(self, form: Form, take: TakeSelection, unfolded: set[str]) -> None:
        """`unfolded` keeps the titles of the sections that the user has opened."""
        self._form, self._unfolded, self._ticks = form, unfolded, dict[str, ui.icon]()
        faces = "faces" if form.dimension == 3 else "edges"
        units_controls(form)
        self._heading("1  Material", "material")
        material_controls(form)
        self._heading("2  Supports", "supports")
        support_controls(form, take)
        self._hint("supports", f"Click the {faces} that hold the part, then Support.")
        with self._heading("3  Loads", "loads"):
            gravity_button(form)
        load_controls(form, take)
        self._hint("loads", f"Click the {faces} that carry a load, then Load or Mass.")
        self._heading("4  Walls to keep")
        keep_controls(form, take)
        self._hint("keep", "Without one, a bolt hole may be cut open. Click it, then Keep a wall.")
        self._heading("5  Goal", "goal")
        goal_controls(form)
        with self._folded("Manufacturing", bool(form.case.get("manufacture"))):
            rule_controls(form)
        with self._folded("Mesh and checks"):
            mesh_controls(form)

    def show(self, checklist: Checklist, faults: dict[str, str]) -> None:
        self._form.show_faults(faults)
        for section, tick in self._ticks.items():
            is_faulty = any(place.startswith(_TABLES[section]) for place in faults)
            tick.visible = section not in checklist.lacking and not is_faulty

    def _heading(self, title: str, section: str = "") -> ui.element:
        with box("line heading") as line:
            ui.label(title)
            if section:
                self._ticks[section] = ui.icon("check_circle")
            ui.space()
        return line

    def _hint(self, name: str, text: str) -> None:
        deck = self._form.opened.space.deck
        if not self._form.case.entries(name) and not (deck and name in deck.takes):
            note(text)

    @contextmanager
    def _folded(self, title: str, is_used: bool = False) -> Iterator[None]:
        def remember(is_open: bool) -> None:
            (self._unfolded.add if is_open else self._unfolded.discard)(title)

        is_open = is_used or title in self._unfolded
        with ui.expansion(
            title, value=is_open, on_value_change=lambda e: remember(bool(e.value))
        ).props("duration=0"):
            yield
