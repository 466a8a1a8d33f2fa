"""The controls for supports, loads, masses and kept regions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from levity._case.files import parse_assignments
from levity._case.regions import Selector
from levity._case.toml_text import toml_text
from levity._case.units import load_unit
from levity._draw.canvas import KEPT, LOAD, MASS, SUPPORT
from levity._studio.materials import gravity_in
from levity._studio.page.form import Form, select
from levity._studio.page.widgets import box, button, icon_button, note
from levity._studio.picking import members_of, name_of, region_of
from levity._studio.session import Opened

TakeSelection = Callable[[], Sequence[Selector]]  # returns the selection, and clears it

_KINDS = {
    "force": "Force",
    "bearing": "Pin in a bore",
    "pressure": "Pressure",
    "traction": "Force per area",
    "moment": "Moment",
}
_MOST_ENTRIES, _MOST_CHIPS = 40, 12
_WALL_SHARE = 0.045  # of half the diagonal


def new_entry(opened: Opened, name: str, members: Sequence[Selector]) -> dict[str, Any]:
    """A load and a mass get no guess of a value."""
    wall = float(f"{_WALL_SHARE * opened.space.frame.radius:.1g}")
    own: dict[str, dict[str, Any]] = {
        "loads": {"force": [0] * opened.space.dimension},
        "keep": {"thickness": int(wall) if wall.is_integer() else wall},
    }
    return {"region": region_of(members), **own.get(name, {})}


def support_controls(form: Form, take: TakeSelection) -> None:
    axes = ("x", "y", "z", "xy", "xz", "yz") if form.dimension == 3 else ("x", "y", "xy")
    fixes = {None: "Fixed", "normal": "Slides along its faces"}
    fixes |= {own: f"Fixed along {' and '.join(own.upper())}" for own in axes}
    for number in _numbers(form, "supports"):
        with form.entry("supports", number, f"Support {number + 1}", SUPPORT) as head:
            _region(form, head, "supports", number, take)
            form.choice(("supports", number, "fix"), "How it holds", fixes)


def load_controls(form: Form, take: TakeSelection) -> None:
    for number in _numbers(form, "loads"):
        entry, path = form.case.entries("loads")[number], ("loads", number)
        kind = next((key for key in (*_KINDS, "gravity") if key in entry), "force")
        title = f"Load {number + 1}" + ": gravity" * (kind == "gravity")
        with form.entry("loads", number, title, LOAD) as head:
            if kind != "gravity":
                _region(form, head, "loads", number, take)
            with box("line top"):
                if kind != "gravity":
                    with box("field"):
                        select("Kind", _KINDS, kind, partial(_change_kind, form, number, kind))
                form.text((*path, "case"), "Load case", "default")
            label, unit = (
                "Force" if kind == "bearing" else kind.capitalize(),
                load_unit(kind, form.units),
            )
            if count := _components(form, kind):
                form.vector((*path, kind), label, unit, count)
            else:
                form.number(
                    (*path, kind), label + ", pushing inward" * (kind == "pressure"), unit, blank=0
                )
    for number in _numbers(form, "masses"):
        with form.entry("masses", number, f"Mass {number + 1}", MASS) as head:
            _region(form, head, "masses", number, take)
            form.number(("masses", number, "mass"), "Mass", form.units.mass)


def gravity_button(form: Form) -> None:
    if system := form.opened.system:
        down = [*[0] * (form.dimension - 1), -gravity_in(system)]
        button("Gravity", form.change(lambda: form.case.add("loads", {"gravity": down})), "add")


def keep_controls(form: Form, take: TakeSelection) -> None:
    for number in _numbers(form, "keep"):
        is_wall = "thickness" in form.case.entries("keep")[number]
        with form.entry(
            "keep", number, f"{'Wall' if is_wall else 'Region'} {number + 1}", KEPT
        ) as head:
            _region(form, head, "keep", number, take)
            if is_wall:
                form.number(
                    ("keep", number, "thickness"), "Wall thickness", form.units.length, blank=0
                )


def _numbers(form: Form, name: str) -> range:
    count, deck = len(form.case.entries(name)), form.opened.space.deck
    if deck and name in deck.takes:
        note(
            f"These replace the deck's own {name}." if count else f"The deck's own {name} are used."
        )
    if count > _MOST_ENTRIES:
        note(f"The file has {count - _MOST_ENTRIES} more than are shown here.")
    return range(min(count, _MOST_ENTRIES))


def _components(form: Form, kind: str) -> int:
    """0 for a plain number."""
    return 0 if kind == "pressure" or (kind, form.dimension) == ("moment", 2) else form.dimension


def _change_kind(form: Form, number: int, old: str, new: str) -> None:
    """The value stays only where its unit does."""

    def change() -> None:
        value = form.case.get("loads", number, old)
        if {old, new} != {"force", "bearing"}:
            value = [0] * _components(form, new) or 0
        form.case.set(("loads", number, new), value)
        form.case.set(("loads", number, old), None)

    form.change(change)()


def _region(form: Form, head: ui.element, name: str, number: int, take: TakeSelection) -> None:
    path = (name, number, "region")
    members = members_of(form.case.get(*path))

    def put(wanted: Sequence[Selector]) -> None:
        form.case.set(path, region_of(list(dict.fromkeys(wanted))))

    with head:
        for member in members[:_MOST_CHIPS]:
            rest = partial(put, [other for other in members if other != member])
            chip = ui.chip(name_of(member), color="blue-grey-1", removable=len(members) > 1)
            chip.props("dense").on("remove", form.change(rest))
        if len(members) > _MOST_CHIPS:
            note(f"and {len(members) - _MOST_CHIPS} more")
        icon_button("add", "Add the selected faces", form.change(lambda: put([*members, *take()])))
        icon_button("edit", "Type the region", partial(_ask_for_region, form, path))
    form.fault_line(path)


def _ask_for_region(form: Form, path: tuple[str | int, ...]) -> None:
    def save() -> None:
        dialog.close()
        form.change(
            lambda: form.case.set(path, parse_assignments([f"region={typed.value}"])["region"])
        )()

    low, high = ([end] * form.dimension for end in (0, 10))
    with ui.dialog(value=True) as dialog, ui.card().classes("question"):
        ui.label("The region, as a case file has it").classes("heading")
        note(f"A box takes just a part of a face: {toml_text({'box': [low, high]})}")
        typed = ui.textarea("Region", value=toml_text(form.case.get(*path) or "")).props("outlined")
        with box("line field"):
            button("Apply", save, look="filled")
            button("Cancel", dialog.close)
