"""Validation errors in the words of the case file."""

import re

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from levity._system.errors import InputError

_NEEDED = {
    "domain": "Add a [domain] table with a box or a file.",
    "material": "Add a [material] table with young and poisson.",
    "supports": "The case has no support: add a [[supports]] table with a region.",
    "loads": "The case has no load: add a [[loads]] table with a region and a force.",
    "optimize.volume_fraction": "Add it under [optimize], or give "
    "--set optimize.volume_fraction=0.3. Or add [[limits]], to find the lightest part.",
}
_EXPECTED = {"model_type": "a table", "dict_type": "a table", "tuple_type": "a list"}


def explain(error: ValidationError) -> str:
    """The first fault; the later ones often only follow from it."""
    fault = error.errors()[0]
    place = _place(fault["loc"])
    return f"{place}: {_reason(fault, place)}" if place else _reason(fault, place)


def faults_in(error: InputError) -> dict[str, str]:
    """Each fault behind an error, by its place in the case. One that names none is under ""."""
    behind = error.__context__
    if not isinstance(behind, ValidationError):
        return dict([placed(str(error))])
    faults: dict[str, str] = {}
    for fault in behind.errors():
        place = _place(fault["loc"])
        place, reason = (place, _reason(fault, place)) if place else placed(_reason(fault, place))
        faults.setdefault(place, reason)
    return faults


def placed(message: str) -> tuple[str, str]:
    """The place that a message begins with, and the rest."""
    found = re.fullmatch(r"(?s)([a-z_]+(?:\[\d+\]|\.[a-z_]+)*): (.*)", message)
    return (found[1], found[2]) if found else ("", message)


def missing(place: str) -> str:
    return f"{place}: is missing. {_NEEDED[place]}"


def _place(path: tuple[int | str, ...]) -> str:
    """Such as loads[2].force, counting from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    return "".join(parts).lstrip(".").replace("region[1]", "region")


def _reason(fault: ErrorDetails, place: str) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return f"is missing. {_NEEDED.get(place, 'Add it.')}"
    if kind == "too_short":
        return f"needs at least {context['min_length']} entries"
    if kind == "too_long":
        return f"takes at most {context['max_length']} entries"
    if kind == "float_parsing" and re.fullmatch(r"\s*-?\d*,\d+\s*", str(fault["input"])):
        return f"must be a number; it is {fault['input']!r}. Write decimals with a point"
    rule = f"must be {_EXPECTED[kind]}" if kind in _EXPECTED else fault["msg"]
    return f"{rule.replace('Input should', 'must')}; it is {repr(fault['input'])[:80]}"
