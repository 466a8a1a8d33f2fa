"""Values as a case file writes them."""

import re
from collections.abc import Mapping
from typing import Any


def toml_text(value: Any) -> str:
    """On one line. Anything that TOML does not know becomes a string."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(str(key))} = {toml_text(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value).replace("e-0", "e-")
    return quoted(str(value))


def quoted(text: str) -> str:
    """Escapes go by number, since in a case's paths any other backslash separates folders."""
    escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\u{ord(found[0]):04x}", text)
    return f'"{escaped}"'


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else quoted(text)
