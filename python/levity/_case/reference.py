"""What the case model says of its own keys, for the manual's tables and for `levity init`."""

import json
import re
from dataclasses import dataclass

from pydantic_core import PydanticUndefined

from levity._case.body import Domain, Keep, Material, Mirror
from levity._case.conditions import Load, Mass, Support
from levity._case.controls import SETTING_TABLES
from levity._case.limits import Limit
from levity._case.manufacture import Cyclic, Draw, Manufacture, Overhang, Symmetry
from levity._case.model import Case
from levity._case.values import Table

# By their headers or keys in TOML. The case's own plain keys stand before any header.
TABLES: dict[str, type[Table]] = {
    "": Case,
    "[domain]": Domain,
    "[material]": Material,
    "[[supports]]": Support,
    "[[loads]]": Load,
    "[[masses]]": Mass,
    "[[keep]]": Keep,
    "[[mirror]]": Mirror,
    "[[limits]]": Limit,
    "[manufacture]": Manufacture,
    "draw": Draw,
    "overhang": Overhang,
    "symmetry": Symmetry,
    "cyclic": Cyclic,
    **{f"[{name}]": table for name, table in SETTING_TABLES.items()},
}


@dataclass(frozen=True)
class Key:
    name: str
    meaning: str  # in Markdown, as is the default
    default: str
    sample: str  # a value in TOML, for the keys that a first case may want

    @property
    def plain_meaning(self) -> str:
        return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", self.meaning).replace("`", "")


def keys_of(header: str) -> dict[str, Key]:
    keys = {}
    for name, field in TABLES[header].model_fields.items():
        words, name = field.json_schema_extra, field.alias or name
        if field.exclude or (not header and any(name == other.strip("[]") for other in TABLES)):
            continue
        assert field.description and isinstance(words, dict), f"{name} has no description"
        default = str(words["otherwise"]) or _value_text(field.default)
        keys[name] = Key(name, field.description, default, str(words["sample"]))
    return keys


def markdown_table(header: str) -> str:
    rows = [(f"`{key.name}`", key.meaning, key.default) for key in keys_of(header).values()]
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in rows]
    body = "".join(f"| {line} |\n".replace("|  |", "| |") for line in lines)
    return f"| Key | Meaning | Default |\n|---|---|---|\n{body}"


def _value_text(value: object) -> str:
    if value is None or value is PydanticUndefined:
        return ""
    if isinstance(value, bool | str):
        return f"`{json.dumps(value)}`"
    return f"{value:g}".replace("0.0001", "1e-4")
