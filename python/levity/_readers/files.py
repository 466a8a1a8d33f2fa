"""Opening users' files."""

import os
import re
from pathlib import Path

from levity._system.confinement import require_allowed
from levity._system.errors import InputError
from levity._system.text import decode

DEEPEST_INCLUDE = 20
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")


def read_bytes(path: Path, what: str = "the file", most: int = -1) -> bytes:
    if "\0" in str(path):
        raise InputError(f"the path of {what} holds a null character. Remove it.")
    require_allowed(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{what} is a folder or a device. Give the path of a file.")
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(f"{what} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{what} cannot be read: {error.strerror}.") from None


def as_utf8(data: bytes) -> bytes:
    """Return a text file as plain UTF-8, for the formats that also come in binary."""
    return decode(data).encode()


def find_beside(name: str, parents: tuple[Path, ...]) -> Path:
    """Find a file named by the last of `parents`, each of which included the next."""
    name = name.strip().strip("'\"").replace("\\", "/")
    candidates = [parent.parent / name for parent in reversed(parents)]
    if _ABSOLUTE.match(name):  # The file may have come here from another machine.
        candidates.append(parents[-1].parent / name.rpartition("/")[2])
    # Decks written on Windows rely on its ignoring letter case.
    for candidate in candidates[:]:
        if os.path.isdir(candidate.parent) and not os.path.exists(candidate):
            wanted = candidate.name.casefold()
            candidates += [p for p in candidate.parent.iterdir() if p.name.casefold() == wanted]
    found = next((candidate for candidate in candidates if os.path.isfile(candidate)), None)
    if found is None:
        raise InputError(
            f"{parents[-1].name} refers to {name[:200]!r}, which does not exist. "
            "Keep the two together."
        )
    require_allowed(found)
    if len(parents) > DEEPEST_INCLUDE or any(found.samefile(parent) for parent in parents):
        raise InputError(f"{found.name} includes itself. Remove that line.")
    return found


def read_text(parents: tuple[Path, ...]) -> str:
    """Return the text of the last of a chain of including files."""
    text = decode(read_bytes(parents[-1], parents[-1].name))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{where(parents, line)} is not text. Export the file again.")
    return text


def where(parents: tuple[Path, ...], line: int) -> str:
    return f"line {line}" + (f" of {parents[-1].name}" if len(parents) > 1 else "")
