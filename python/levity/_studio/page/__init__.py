"""What the browser shows."""

import json
from pathlib import Path

from nicegui import ui

from levity._output.viewer import viewer_script, viewer_style
from levity._studio.page.window import Window
from levity._studio.routes import TOO_LARGE
from levity._studio.session import Session
from levity._system.limits import MAX_UPLOAD_BYTES

_FOLDER = Path(__file__).parent


def add_page(session: Session) -> None:
    style = viewer_style() + (_FOLDER / "studio.css").read_text("utf-8")
    upload = json.dumps({"most": MAX_UPLOAD_BYTES, "refusal": TOO_LARGE})
    script = (
        f"{viewer_script()}const UPLOAD = {upload};\n{(_FOLDER / 'studio.js').read_text('utf-8')}"
    )

    @ui.page("/")
    def page() -> None:
        ui.add_head_html(f"<style>{style}</style><script>{script}</script>")
        ui.colors(primary="#2f6cab", negative="#c0302c", positive="#1d7a46")
        Window(session)
