"""Changing the text of a case file, and leaving its comments and its layout as they are."""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table

from levity._case.toml_text import toml_text

KeyPath = tuple[str | int, ...]  # in lower case, with entries counted from 0

_HEADER = re.compile(r"""\s*\[\[?\s*["']?([A-Za-z_]\w*)["']?\s*(\.[^\[\],]*)?\]\]?\s*(#.*)?""")


def with_value(text: str, path: KeyPath, value: Any) -> str:
    """None removes the key."""
    document = tomlkit.parse(text)
    if path == ("optimize", "volume_fraction") and _own_key(document, path[1]) in document:
        path = path[1:]
    domain = _own_key(document, "domain")
    if path[0] == "domain" and isinstance(document.get(domain), str):
        document[domain] = tomlkit.value(toml_text({"file": str(document[domain])}))
    node: Any = document
    for step in path[:-1]:
        if isinstance(step, int):
            node = node[step] if isinstance(node, list) else node  # One entry may stand alone.
            continue
        if (key := _own_key(node, step)) not in node:
            _put(node, key, tomlkit.table() if node is document else tomlkit.inline_table())
        node = node[key]
    is_new = value is not None and _own_key(node, path[-1]) not in node
    if is_new and isinstance(node, InlineTable) and isinstance(path[-2], str):
        return with_value(text, path[:-1], {**node.unwrap(), path[-1]: value})  # for its spacing
    if value is None:
        node.pop(_own_key(node, path[-1]), None)
    else:
        _put(node, _own_key(node, path[-1]), tomlkit.value(toml_text(value)))
    return tomlkit.dumps(document)


def with_entry(text: str, name: str, entries: list[Any], new: Mapping[str, Any]) -> str:
    """`entries` are those that the list has so far."""
    lines = _lines(text)
    sections = _sections(lines, name)
    if not sections and _own_key(document := tomlkit.parse(text), name) in document:
        inline = document[_own_key(document, name)]
        if isinstance(inline, list):
            inline.append(tomlkit.value(toml_text(new)))
            return tomlkit.dumps(document)
        return with_value(text, (name,), [*entries, new])
    end, written = len(lines), name
    if sections:
        first = sections[0][0]
        written = re.findall(r"\w+", lines[first])[0]
        if "[[" not in lines[first].partition("#")[0]:
            lines[first] = lines[first].replace("[", "[[", 1).replace("]", "]]", 1)
        end = 1 + max(number for number in sections[-1] if not _is_remark(lines[number]))
    keys = (f"{key} = {toml_text(value)}" for key, value in new.items())
    lines[end:end] = ["", f"[[{written}]]", *keys]
    return "\n".join(lines) + "\n"


def without_table(text: str, name: str, number: int) -> str:
    """That entry of a list, or with 0 a plain table. Lines of comment stay."""
    lines = _lines(text)
    if sections := _sections(lines, name):
        gone = {n for n in sections[number] if not _is_remark(lines[n])}
        if (before := sections[number][0] - 1) >= 0 and not lines[before].strip():
            gone.add(before)
        return "".join(f"{line}\n" for n, line in enumerate(lines) if n not in gone)
    document = tomlkit.parse(text)
    held = document[_own_key(document, name)]
    if isinstance(held, list):
        del held[number]
    else:
        del document[_own_key(document, name)]
    return tomlkit.dumps(document)


def _own_key(table: Mapping[str, Any], wanted: str | int) -> str:
    return next((key for key in table if key.strip().lower() == wanted), str(wanted))


def _put(table: MutableMapping[str, Any], key: str, item: Any) -> None:
    if key in table or not isinstance(table, Table):
        table[key] = item
        return
    with _tail_set_aside(table):
        table[key] = item


@contextmanager
def _tail_set_aside(table: Table) -> Iterator[None]:
    """To tomlkit, the comment above the next header is the end of this table."""
    body, tail = table.value.body, list[Any]()
    while body and body[-1][0] is None:
        tail.insert(0, body.pop())
    yield
    body.extend(tail)


def _sections(lines: list[str], name: str) -> list[list[int]]:
    """The numbers of the lines under each header of that name, with its own and its subtables'."""
    sections: list[list[int]] = []
    is_inside = False
    for number, line in enumerate(lines):
        if header := _HEADER.fullmatch(line):
            is_own = header[1].lower() == name
            if is_own and not header[2]:
                sections.append([])
            is_inside = is_own and bool(sections)
        if is_inside:
            sections[-1].append(number)
    return sections


def _is_remark(line: str) -> bool:
    return line.strip()[:1] in ("", "#")


def _lines(text: str) -> list[str]:
    """`splitlines` would also split at characters that a comment may hold."""
    return text.removesuffix("\n").split("\n")
