"""levity init: a commented case for a file, from the case model's own descriptions."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from levity._case.model import Case
from levity._case.reference import keys_of
from levity._case.toml_text import quoted
from levity._case.units import UNIT_SYSTEMS
from levity._cli.inspection import file_facts
from levity._cli.terminal import printable

_WIDTH = 98
_MOST_REGIONS = 40
_NOT_IN = {
    2: {("[manufacture]", "extrude"), ("[manufacture]", "cavities")},
    3: {("[material]", "plane"), ("[material]", "thickness")},
}


def starting_case(path: Path, unit: str | None) -> str:
    facts, rows = file_facts(path, unit)
    dimension, taken = facts["dimension"], set(facts.get("takes", ()))
    held, loaded = _first_guesses(facts)
    force = json.dumps([0, -1000] if dimension == 2 else [0, 0, -1000])
    units = next((name for name, own in UNIT_SYSTEMS.items() if own.length == facts["unit"]), None)
    values: dict[str, dict[str, str]] = {
        "": {"units": quoted(units)} if units else {},
        "[domain]": {"file": quoted(path.as_posix()), **({"unit": quoted(unit)} if unit else {})},
        "[material]": _steel(units) | ({"plane": '"stress"'} if dimension == 2 else {}),
        "[[supports]]": {"region": held},
        "[[loads]]": {"region": loaded, "force": force},
        "[[masses]]": {"region": loaded, "mass": ""},
        "[[keep]]": {"region": held},
        "[[mirror]]": {"axis": "", "at": ""},
        "[[limits]]": {"displacement": ""},
        "[manufacture]": {},
        "[optimize]": {"volume_fraction": ""},
        "[adapt]": {},
    }
    lines = [*_introduction(path, rows, bool(taken)), ""]
    for header, given in values.items():
        name = header.strip("[]")
        is_idle = name in taken or name in ("masses", "keep", "mirror", "limits")
        lines += [*_table(header, given, is_idle, dimension), ""]
    return "\n".join(lines)


def _introduction(path: Path, rows: list[str], is_deck: bool) -> Iterator[str]:
    yield from _comment(
        f"A case to start from, for {path.name}. "
        + (
            "What is commented out below comes from the deck; a table that you fill in replaces it."
            if is_deck
            else "The material, the support and the load are guesses: put in your own."
        )
        + " Then check the set-up with `levity inspect` and `levity analyze`, and `levity run` it."
    )
    if rows:
        yield "#"
    yield from (f"#   {printable(row)}".rstrip() for row in rows[: _MOST_REGIONS + 1])
    if len(rows) > _MOST_REGIONS + 1:
        yield "#   ... `levity inspect` lists them all."


def _table(header: str, given: Mapping[str, str], is_idle: bool, dimension: int) -> Iterator[str]:
    """The keys that are `given` hold, unless the table is idle; an empty value is the sample."""
    if header:
        yield from _comment(Case.model_fields[header.strip("[]")].description or "")
        yield "# " * is_idle + header
    for key in keys_of(header).values():
        if not (key.name in given or key.sample) or (header, key.name) in _NOT_IN[dimension]:
            continue
        value = given.get(key.name) or _in_dimension(key.name, key.sample, dimension)
        line = "# " * (is_idle or key.name not in given) + f"{key.name} = {value}"
        remark = f"  # {key.plain_meaning}"
        yield from (
            [line + remark]
            if len(line + remark) <= _WIDTH
            else [*_comment(key.plain_meaning), line]
        )


def _in_dimension(name: str, sample: str, dimension: int) -> str:
    """Samples of vectors point along z, which becomes y."""
    if dimension == 3:
        return sample
    return sample[7:-1] if name == "moment" else sample.replace("[0, 0, ", "[0, ")


def _steel(units: str | None) -> dict[str, str]:
    young, density = {"m-N-kg-s": ("210e9", "7850"), "in-lbf-s": ("30e6", "7.35e-4")}.get(
        units or "", ("", "")
    )
    return {"young": young, "poisson": "", **({"density": density} if units else {})}


def _first_guesses(facts: Mapping[str, Any]) -> tuple[str, str]:
    """Regions at the two ends of the domain's longest side."""
    low, high = facts["bounds"]
    axis = max(range(len(low)), key=lambda k: high[k] - low[k])
    faces = {name: r for name, r in facts["regions"].items() if r["kind"] == "facets"}
    numbered = {name: r for name, r in faces.items() if name.startswith("face ")} or faces
    ordered = sorted(numbered, key=lambda name: numbered[name]["center"][axis])
    if len(ordered) >= 2:
        return _region(ordered[0]), _region(ordered[-1])
    reach = (high[axis] - low[axis]) / 20
    first, last = list(high), list(low)
    first[axis], last[axis] = low[axis] + reach, high[axis] - reach
    return _box(low, first), _box(last, high)


def _region(name: str) -> str:
    number = name.removeprefix("face ")
    return f"{{ face = {number} }}" if number != name and number.isdecimal() else quoted(name)


def _box(*corners: list[float]) -> str:
    texts = (", ".join(f"{x:.9g}" for x in corner) for corner in corners)
    return f"{{ box = [[{'], ['.join(texts)}]] }}"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, initial_indent="# ", subsequent_indent="# ")
