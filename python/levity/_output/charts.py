"""matplotlib's figures as SVG for a page. It is imported only when one is drawn."""

import io
import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, GREY, RED, INK = "#2f6cab", "#9aa7b5", "#d64541", "#1c2a3a"

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "levity",  # for the same ids each time
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6eaef",
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}
_lock = threading.Lock()  # matplotlib's settings are the process's.


@contextmanager
def drawing(width: float, height: float) -> Iterator["Figure"]:
    """A figure of that many inches, in our style whatever the user's own is."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # It announces its cache.
    import matplotlib.style
    from matplotlib.figure import Figure

    with _lock, matplotlib.style.context(["default", _STYLE]):
        yield Figure((width, height))


def inline_svg(figure: "Figure", description: str) -> str:
    """Call it while `drawing`. HTML needs neither XML's prologue nor its namespaces."""
    text = io.StringIO()
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(text, format="svg", metadata=unsigned, transparent=True)
    box, body = re.findall(r'(?s)<svg [^>]*(viewBox="[^"]*")[^>]*>(.*)', text.getvalue())[0]
    body = re.sub(r"(?s)<style.*?</style>", "", body)  # It would apply to the whole page.
    body = body.replace(' target="_blank"', "")
    return f'<svg class="chart" {box} role="img" aria-label="{escape(description)}">{body}'
