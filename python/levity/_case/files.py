"""Case files, as people save them."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from levity._case.model import Case
from levity._system.errors import InputError
from levity._system.limits import MAX_CASE_BYTES, MAX_CASE_NESTING
from levity._system.text import UNDECODABLE, decode

_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#[^\n]*""")
_QUOTED_PATH = re.compile(r'(\bfile\s*+=\s*+)"([^"\n]*+)"', re.IGNORECASE)
_BACKSLASH = re.compile(r"\\u[0-9a-fA-F]{4}|\\\\?")


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file.

    Args:
        path: A TOML file. Paths in it are relative to its folder.

    Returns:
        The validated case. Its domain's file is not read yet.

    Raises:
        InputError: The file cannot be read, or is no valid case.
    """
    path = Path(path)
    try:
        case = Case(**parse_toml(case_text(read_case(path))))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if case.domain.file is None:
        return case
    domain = case.domain.model_copy(update={"file": str(locate(path.parent, case.domain.file))})
    return case.model_copy(update={"domain": domain})


def parse_toml(text: str) -> dict[str, Any]:
    _refuse_legacy_code_page(text)
    _refuse_deep_nesting(text)
    try:
        tables = tomllib.loads(with_forward_slashes(text))
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}{_hint(text, str(error))}") from None
    for value in _texts(tables):
        if UNDECODABLE in value:
            raise _legacy_code_page(repr(value))
    return tables


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """Those of --set."""
    usage = "--set takes KEY=VALUE, such as optimize.tau=2"
    return {key: _value(text) for key, text in (_split(one, usage) for one in assignments)}


def parse_lists(assignments: list[str]) -> dict[str, list[Any]]:
    """Those of --vary. A shell takes the quotes off the words in a list, so they may be bare."""
    lists: dict[str, list[Any]] = {}
    usage = "--vary takes KEY=[VALUE, ...], such as optimize.volume_fraction=[0.2,0.3]"
    for assignment in assignments:
        key, text = _split(assignment, usage)
        if key in lists:
            raise InputError(f"{key}: it is varied twice. Put all its values into one list.")
        if not text.startswith("[") or not text.endswith("]"):
            raise InputError(f"{usage}, not {assignment[:200]!r}. Put quotes round any spaces.")
        try:
            lists[key] = parse_toml(f"value = {text}")["value"]
        except InputError as error:
            if re.search(r"""[][{}"'“”‘’„;]""", text[1:-1]):
                raise InputError(f"--vary {key}: {error}") from None
            lists[key] = [_value(word.strip()) for word in text[1:-1].split(",") if word.strip()]
    return lists


def _split(assignment: str, usage: str) -> tuple[str, str]:
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{usage}, not {assignment!r}")
    return key.strip(), text.strip()


def _value(text: str) -> Any:
    """It is read as TOML, or else as plain text."""
    try:
        return parse_toml(f"value = {text}")["value"]
    except InputError:
        return text


def read_case(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CASE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_CASE_BYTES:
        raise InputError(f"a case file may hold at most {MAX_CASE_BYTES:,} bytes")
    return data


def case_text(data: bytes) -> str:
    """Text pasted from a web page brings no-break spaces, which look like spaces."""
    return decode(data).replace("\N{NO-BREAK SPACE}", " ")


def with_forward_slashes(text: str) -> str:
    return _QUOTED_PATH.sub(_forward_slashes, text)


def _forward_slashes(match: re.Match[str]) -> str:
    """In "parts\\new.step" the writer means a folder, where TOML reads a line break."""
    path = _BACKSLASH.sub(lambda found: found[0] if len(found[0]) == 6 else "/", match[2])
    return f'{match[1]}"{path}"'


def _refuse_legacy_code_page(text: str) -> None:
    """Comes before parsing: in Shift JIS, GBK and Big5 a character may end in a backslash."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else found[0], text)
    for number, line in enumerate(bare.split("\n"), 1):
        if UNDECODABLE in line:
            raise _legacy_code_page(f"line {number}, {line.strip()[:100]},")


def _legacy_code_page(what: str) -> InputError:
    return InputError(
        f"{what} is in a legacy code page, such as Windows-1252, Shift JIS, GBK, Big5 or EUC-KR; "
        "which one cannot be told from the file. Save the file as UTF-8."
    )


def _refuse_deep_nesting(text: str) -> None:
    bare = _STRING_OR_COMMENT.sub("", text)
    depth = deepest = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        deepest = max(deepest, depth)
    dotted = max(key.count(".") for key in re.split(r"[=,\n]", bare))
    if max(deepest, dotted) > MAX_CASE_NESTING:
        raise InputError(f"lists and tables may nest at most {MAX_CASE_NESTING} deep")


def _hint(text: str, complaint: str) -> str:
    found = re.search(r"at line (\d+)", complaint)
    if not found:
        return ""
    line = text.split("\n")[int(found[1]) - 1].strip()
    if re.search("[“”‘’„]", line):
        return f": {line[:100]}. Use straight quotes."
    if re.search(r"=\s*-?\d+,\d+\s*(#|$)", line):
        return f": {line[:100]}. Write decimals with a point."
    return f": {line[:100]}"


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def locate(folder: Path, written: str) -> Path:
    """Follow a path whose letter case may be that of a file system which ignores it."""
    place = folder.absolute()
    for part in Path(os.path.expanduser(written.replace("\\", "/"))).parts:
        twins = []
        if not os.path.exists(place / part) and os.access(place, os.R_OK) and place.is_dir():
            twins = [name for name in os.listdir(place) if name.casefold() == part.casefold()]
        place /= twins[0] if len(twins) == 1 else part
    return place
