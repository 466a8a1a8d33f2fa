"""The page's plain parts. Users' text goes in only as a label or a value, and never as markup."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

from nicegui import ui

_LOOKS = {"plain": "flat dense", "outline": "outline", "filled": "unelevated"}


def sendable(text: str) -> str:
    """A file's name may hold bytes that are no UTF-8."""
    return text.encode(errors="replace").decode()


def box(classes: str) -> ui.element:
    return ui.element("div").classes(classes)


def note(text: str) -> ui.label:
    return ui.label(text).classes("note")


def banner(text: str, tone: str) -> ui.label:
    return ui.label(text).classes(f"banner {tone}")


def button(
    text: str,
    on_click: Callable[[], Any] | None = None,
    icon: str | None = None,
    look: Literal["plain", "outline", "filled"] = "plain",
) -> ui.button:
    return ui.button(text, on_click=on_click, icon=icon).props(f"no-caps no-wrap {_LOOKS[look]}")


def icon_button(icon: str, meaning: str, on_click: Callable[[], Any]) -> None:
    own = ui.button(icon=icon, on_click=on_click, color="grey-7").props("flat dense round size=sm")
    own.props.update({"aria-label": meaning, "title": meaning})


def figure_rows(rows: Iterable[tuple[str, str]]) -> None:
    with box("figures"):
        for name, value in rows:
            ui.label(name)
            ui.label(value)
