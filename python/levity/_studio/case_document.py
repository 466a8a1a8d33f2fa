"""A case file as the studio reads and edits it. The file is the truth: each edit reads it anew."""

import copy
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tomlkit.exceptions import TOMLKitError

from levity._case.files import case_text, locate, parse_toml, read_case, with_forward_slashes
from levity._case.values import listed
from levity._studio.toml_edits import KeyPath, with_entry, with_value, without_table
from levity._system.confinement import is_allowed, require_allowed
from levity._system.errors import InputError
from levity._system.text import encoding_of

Tables = dict[str, Any]

LISTS = ("supports", "loads", "masses", "keep", "mirror", "limits")


class CaseDocument:
    def __init__(self, path: Path) -> None:
        """Raises InputError, as all its methods do."""
        self.path, self._data = path, b""
        self.tables: Tables = {}  # with keys in lower case, and no shorthand
        self.has_changed()

    def has_changed(self) -> bool:
        """Whether the file is other than it was when last read or written."""
        require_allowed(self.path)
        try:
            data = read_case(self.path)
            if data == self._data:
                return False
            self.tables, self._data = _tables_in(data), data
        except InputError as error:
            raise InputError(f"{self.path.name}: {error}") from None
        return True

    def get(self, *path: str | int) -> Any:
        node: Any = self.tables
        for step in path:
            if isinstance(node, list) and isinstance(step, int) and step < len(node):
                node = node[step]
            else:
                node = node.get(step) if isinstance(node, dict) else None
        return node

    def entries(self, name: str) -> list[Tables]:
        return [entry if isinstance(entry, dict) else {} for entry in self.tables.get(name, [])]

    @property
    def model_file(self) -> Path | None:
        written = self.get("domain", "file")
        return locate(self.path.parent, written) if isinstance(written, str) else None

    def set(self, path: KeyPath, value: Any) -> None:
        """None removes the key."""

        def expect(tables: Any) -> None:
            for step in path[:-1]:
                tables = tables[step] if isinstance(step, int) else tables.setdefault(step, {})
            tables[path[-1]] = value

        if value != self.get(*path):
            self._edit(lambda text: with_value(text, path, value), expect)

    def add(self, name: str, entry: Mapping[str, Any]) -> None:
        self._edit(
            lambda text: with_entry(text, name, self.entries(name), entry),
            lambda tables: tables.setdefault(name, []).append(entry),
        )

    def remove(self, name: str, number: int = 0) -> None:
        self._edit(
            lambda text: without_table(text, name, number),
            lambda tables: tables[name].pop(number) if name in LISTS else tables.pop(name),
        )

    def _edit(self, change: Callable[[str], str], expect: Callable[[Any], object]) -> None:
        """It is written only if it then says just what is expected."""
        if self.has_changed():
            raise InputError(f"{self.path.name} was changed by another program. Try that again.")
        encoding, wanted = encoding_of(self._data), copy.deepcopy(self.tables)
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        text = self._data.decode(encoding, errors).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
        line_end = "\r\n" if "\r\n" in text else "\n"
        try:
            text = change(with_forward_slashes(text.replace("\r\n", "\n").replace("\r", "\n")))
            data = text.replace("\n", line_end).encode(encoding, errors)
            expect(wanted)
            tables = _tables_in(data)
            is_right = repr(_essence(tables)) == repr(_essence(wanted))
        except (TOMLKitError, ValueError, TypeError, LookupError, AttributeError):
            is_right = False
        if not is_right:
            raise InputError(
                f"The studio cannot change that in {self.path.name}, as it is written there. "
                "Change it in a text editor; the studio will follow."
            )
        self._write(data)
        self.tables, self._data = tables, data

    def _write(self, data: bytes) -> None:
        target = self.path.resolve()
        try:
            with target.open("r+b") as file:  # A read-only file is not to be replaced either.
                if not is_allowed(target.parent):
                    file.write(data)
                    file.truncate()
                    return
            with TemporaryDirectory(prefix=".levity-", dir=target.parent) as folder:
                (new := Path(folder, target.name)).write_bytes(data)
                shutil.copymode(target, new)
                new.replace(target)
        except OSError as error:
            raise InputError(f"Cannot write {self.path.name}: {error.strerror}.") from None


def _tables_in(data: bytes) -> Tables:
    tables: Tables = _folded(parse_toml(case_text(data)))
    if isinstance(tables.get("domain"), str):
        tables["domain"] = {"file": tables["domain"]}
    if "volume_fraction" in tables and isinstance(tables.setdefault("optimize", {}), dict):
        tables["optimize"]["volume_fraction"] = tables.pop("volume_fraction")
    return tables | {name: listed(tables[name]) for name in LISTS if name in tables}


def _folded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.strip().lower(): _folded(item) for key, item in value.items()}
    return [_folded(item) for item in value] if isinstance(value, list) else value


def _essence(value: Any) -> Any:
    """Without what is empty, and in one order."""
    if isinstance(value, dict):
        items = ((key.lower(), _essence(item)) for key, item in value.items())
        return {key: item for key, item in sorted(items) if item not in (None, {}, [])}
    return [_essence(item) for item in value] if isinstance(value, list | tuple) else value
