"""The parts of the page that are always there."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from nicegui import ui

from levity._studio.checklist import Checklist
from levity._studio.jobs import Kind
from levity._studio.page.widgets import box, button, icon_button, note, sendable

SETUP = "setup"

_ENTRIES = {
    "supports": ("Support", "anchor"),
    "loads": ("Load", "arrow_downward"),
    "masses": ("Mass", "fitness_center"),
    "keep": ("Keep a wall", "shield"),
}


class Layout:
    def __init__(
        self,
        on_entry: Callable[[str], None],
        on_start: Callable[[Kind], None],
        on_open: Callable[[], None],
        on_dismiss: Callable[[], None],
    ) -> None:
        with box("bar"):
            ui.label("Levity studio").classes("brand")
            self.file = ui.label().classes("file")
            button("Open", on_open, "folder_open").props("color=white")
        with box("side"):
            with ui.tabs().props("dense no-caps align=justify active-color=primary") as self.tabs:
                ui.tab(SETUP, "Set-up")
                self._job_tabs = {
                    "analysis": ui.tab("analysis", "Check"),
                    "run": ui.tab("run", "Result"),
                }
            self.panel = box("panel")
            with box("foot") as self._foot:
                self._next = ui.label().classes("next")
                with box("line"):
                    self._check = button(
                        "Check", partial(on_start, "analysis"), "fact_check", "outline"
                    ).classes("grow")
                    self._optimize = button(
                        "Optimize", partial(on_start, "run"), "play_arrow", "filled"
                    ).classes("grow")
        with box("main") as self.main:
            box("viewer")
            with box("floating line") as self._floating:
                self._chosen = ui.label().classes("chosen")
                self._uses = [
                    button(text, partial(on_entry, name), icon)
                    for name, (text, icon) in _ENTRIES.items()
                ]
            with box("cover") as self._cover:
                self._doing = ui.label("Starting").classes("large")
                self._advice = note("")
            with box("banner bad trouble line top") as self._trouble:
                self._trouble_text = ui.label().classes("grow")
                icon_button("close", "Dismiss", on_dismiss)
        for hidden in (self.tabs, self._foot, self._floating, self._trouble):
            hidden.visible = False

    def show_state(self, doing: str, trouble: str, has_model: bool) -> None:
        self._cover.visible = bool(doing) or not has_model
        self._doing.text = sendable(f"{doing}…") if doing else "Drop a CAD file here"
        self._advice.text = (
            "" if doing else "It is the design space: all the room that the part may take."
        )
        self._trouble.visible, self._trouble_text.text = bool(trouble), sendable(trouble)
        self.tabs.visible = has_model

    def show_tabs(self, kinds: Collection[str]) -> None:
        for kind, tab in self._job_tabs.items():
            tab.enabled = kind in kinds

    def show_readiness(self, checklist: Checklist, is_setup: bool, is_busy: bool) -> None:
        self._foot.visible = is_setup or (self.tabs.value == "analysis" and not is_busy)
        self._next.text = (
            "Busy. What you change now counts for the next run." if is_busy else checklist.next_step
        )
        self._next.classes(replace="next fault" if checklist.faults else "next")
        self._check.enabled = checklist.can_check and not is_busy
        self._optimize.enabled = checklist.can_optimize and not is_busy

    def show_selection(self, names: Sequence[str], dimension: int, is_setup: bool) -> None:
        self._floating.visible = is_setup
        self._chosen.text = (
            ", ".join(names) or f"Click {'faces' if dimension == 3 else 'edges'}, then choose:"
        )
        for use in self._uses:
            use.enabled = bool(names)
