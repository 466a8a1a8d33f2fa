"""The controls for the units, the material and the mesh."""

from functools import partial

from nicegui import ui

from levity._case.units import UNIT_SYSTEMS, density_unit, power_unit
from levity._studio.materials import PRESETS, preset_named_by
from levity._studio.page.form import Form, select
from levity._studio.page.widgets import banner, box, note
from levity._studio.session import Opened

SYSTEM_NAMES = {
    "mm-N-t-s": "Millimetres, newtons, MPa, tonnes",
    "m-N-kg-s": "Metres, newtons, Pa, kilograms",
    "in-lbf-s": "Inches, pounds-force, psi",
}
_TYPED, _FROM_DECK = "Typed in", "From the deck"
_PLANES = {"stress": "Plane stress: a plate", "strain": "Plane strain: a long prism"}


def size_text(opened: Opened) -> str:
    unit = opened.space.unit or (UNIT_SYSTEMS[opened.system].length if opened.system else "")
    sides = 2 * opened.space.frame.half[: opened.space.dimension]
    return f"{' × '.join(f'{side:.4g}' for side in sides)} {unit}".strip()


def set_units(opened: Opened, system: str) -> None:
    """A material from the list goes along. No other number is converted."""
    preset = preset_named_by(opened.case.get("material"), opened.system)
    opened.case.set(("units",), system)
    if preset:
        _set_material(opened, preset)
    if any(map(opened.case.get, ("loads", "masses", "keep", "limits", "manufacture"))):
        ui.notify("The numbers in the case were not converted. Check each.", type="warning")


def units_controls(form: Form) -> None:
    opened = form.opened
    with form.slot(("units",)):
        select(
            "Units",
            SYSTEM_NAMES,
            opened.system,
            lambda name: form.change(partial(set_units, opened, name))(),
        )
    with form.slot(("domain",)):
        note(f"The design space measures {size_text(opened)}.")
    for warning in opened.space.warnings:
        banner(warning, "doubtful note")


def material_controls(form: Form) -> None:
    opened, given = form.opened, form.case.get("material")
    deck = (
        opened.space.deck if opened.space.deck and "material" in opened.space.deck.takes else None
    )
    preset = None if opened.types_material else preset_named_by(given, opened.system)
    names = [_FROM_DECK] * bool(deck) + [*PRESETS] * bool(opened.system) + [_TYPED]
    chosen = preset or (_TYPED if given is not None else _FROM_DECK if deck else None)
    with form.slot(("material",)):
        select(
            "Material",
            {n: n for n in names},
            chosen,
            lambda name: form.change(partial(_set_material, opened, name))(),
        )
    if given is None:
        if deck:
            own = deck.problem.material
            note(
                f"Young's modulus {own.young:g}{form.units.stress}, Poisson's ratio {own.poisson:g}"
            )
        return
    if preset:
        values, units = PRESETS[preset].in_units(str(opened.system)), form.units
        note(
            f"E = {values['young']:g}{units.stress}, ν = {values['poisson']:g}, "
            f"ρ = {values['density']:g}{density_unit(form.units)}. "
            f"From FreeCAD's material card {PRESETS[preset].source}."
        )
    else:
        with box("line top"):
            form.number(("material", "young"), "Young's modulus", form.units.stress)
            form.number(("material", "poisson"), "Poisson's ratio")
        form.number(
            ("material", "density"),
            "Density",
            density_unit(form.units),
            "for mass, gravity and modes",
        )
    if form.dimension == 2:
        with box("line top"):
            form.choice(("material", "plane"), "Model", _PLANES)
            form.number(("material", "thickness"), "Thickness", form.units.length, "1")


def _set_material(opened: Opened, name: str) -> None:
    case = opened.case
    opened.types_material = name == _TYPED
    if name == _FROM_DECK:
        case.remove("material")
    elif name in PRESETS:
        for key, value in PRESETS[name].in_units(str(opened.system)).items():
            case.set(("material", key), value)
    elif case.get("material") is None:
        case.set(("material", "poisson"), 0.3)


def mesh_controls(form: Form) -> None:
    area = power_unit(form.units, 2)
    with box("line top"):
        form.number(("domain", "cells"), "First mesh", "cells", "automatic")
        form.number(("adapt", "cells"), "Adapted meshes", "cells", "automatic")
    form.number(
        ("optimize", "tau"), "Smoothing τ: more gives fewer, thicker members", area, "automatic"
    )
    form.number(("output", "modes"), "Natural frequencies to find", "", "none, or 3 with a limit")
    form.switch(
        ("output", "buckling"),
        "Check for buckling",
        True,
        form.case.get("output", "buckling") is True,
    )
    for name in ("optimize", "adapt", "output"):
        with form.slot((name,)):
            form.others((name,))
    for entry in form.case.entries("mirror"):
        note(f"From the file: a mirror at {entry.get('axis')} = {entry.get('at')}")
