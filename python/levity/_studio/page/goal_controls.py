"""The controls for the limits, the volume fraction and the manufacturing rules."""

from functools import partial

from levity._case.units import limit_unit
from levity._studio.page.form import Form
from levity._studio.page.widgets import box, button, note

LIMITS = {
    "displacement": "Largest displacement",
    "stress": "Largest von Mises stress",
    "frequency": "Lowest natural frequency",
}
_TOOLS = {None: "One", 2: "Two halves"}


def goal_controls(form: Form) -> None:
    for number, entry in enumerate(form.case.entries("limits")):
        kind = next((key for key in LIMITS if key in entry), "displacement")
        with form.entry("limits", number, f"Limit {number + 1}"):
            form.number(
                ("limits", number, kind), LIMITS[kind], limit_unit(kind, form.units), blank=0
            )
    note("Add a limit that the part must meet:")
    with box("line wrap"):
        for kind in LIMITS:
            button(
                kind.capitalize(), form.change(partial(form.case.add, "limits", {kind: 0})), "add"
            )
    hint = "empty: the lightest part that meets the limits"
    form.number(("optimize", "volume_fraction"), "Volume fraction to keep, from 0 to 1", "", hint)


def rule_controls(form: Form) -> None:
    dimension, length = form.dimension, form.units.length
    up, centre = (
        [*[0] * (dimension - 1), 1],
        [float(f"{x:.6g}") for x in form.opened.space.frame.centre],
    )

    def rule(key: str, label: str, first_value: object) -> bool:
        is_on = form.case.get("manufacture", key) not in (None, True, [])
        form.switch(("manufacture", key), label, first_value, is_on)
        return is_on

    form.number(("manufacture", "min_thickness"), "Least thickness", length, "none")
    if rule("draw", "Cast or milled: no undercuts", {"direction": up}):
        form.vector(("manufacture", "draw", "direction"), "Draw")
        with box("line top"):
            form.choice(("manufacture", "draw", "sides"), "Tools", _TOOLS)
            form.number(("manufacture", "draw", "angle"), "Draft", "°", "0")
    if dimension == 3 and rule("extrude", "Extruded or cut from plate", up):
        form.vector(("manufacture", "extrude"), "Along")
    if rule("overhang", "Printed without supports", {"direction": up}):
        form.vector(("manufacture", "overhang", "direction"), "Build")
        form.number(("manufacture", "overhang", "angle"), "Most overhang", "°", "45")
    if dimension == 3:
        rule("cavities", "No enclosed cavities", False)
    if rule("symmetry", "Symmetric about a plane", [{"axis": "x", "at": centre[0]}]):
        planes = form.case.get("manufacture", "symmetry")
        for step in [(n,) for n in range(len(planes))] if isinstance(planes, list) else [()]:
            path = ("manufacture", "symmetry", *step)
            with box("line top"):
                form.choice((*path, "axis"), "Normal", {a: a.upper() for a in "xyz"[:dimension]})
                form.number((*path, "at"), "At", length)
    if rule("cyclic", "Repeats round an axis", {"count": 4, "center": centre[:dimension]}):
        form.number(("manufacture", "cyclic", "count"), "Sectors")
        form.vector(("manufacture", "cyclic", "center"), "Centre", length)
        if dimension == 3:
            form.vector(("manufacture", "cyclic", "axis"), "Axis")
    with form.slot(("manufacture",)):
        form.others(("manufacture",))
