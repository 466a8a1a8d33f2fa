"""The WebGL viewer that the report and the studio share."""

from pathlib import Path

_FOLDER = Path(__file__).parent
_SCRIPTS = ("camera", "mesh", "painter", "marks", "viewer")


def viewer_script() -> str:
    """It defines `LevityViewer`, and no other name."""
    body = "\n".join((_FOLDER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return f'window.LevityViewer = (() => {{\n"use strict";\n{body}\nreturn Viewer;\n}})();\n'


def viewer_style() -> str:
    return (_FOLDER / "viewer.css").read_text("utf-8")
