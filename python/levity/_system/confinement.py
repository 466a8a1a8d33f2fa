"""Keeping a process to the files of one folder, as the studio promises."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from levity._system.errors import InputError

_VARIABLE = "_LEVITY_CONFINED_TO"  # Children inherit it.
_allowed = [Path(place) for place in json.loads(os.environ.get(_VARIABLE, "[]"))]  # none: anywhere


def confine_to(places: Sequence[Path]) -> None:
    """Those files and folders, for this process and those that it starts."""
    _allowed[:] = [Path(os.path.realpath(place)) for place in places]
    os.environ[_VARIABLE] = json.dumps(list(map(str, _allowed)))


def is_confined() -> bool:
    return bool(_allowed)


def is_allowed(path: Path) -> bool:
    """Links count by where they lead."""
    if not _allowed:
        return True
    return "\0" not in str(path) and any(map(Path(os.path.realpath(path)).is_relative_to, _allowed))


def require_allowed(path: Path) -> None:
    if not is_allowed(path):
        raise InputError(
            f"{path.name} lies outside the studio's folder, {_allowed[0]}. Copy it there, or "
            "start the studio in a folder that holds it."
        )
