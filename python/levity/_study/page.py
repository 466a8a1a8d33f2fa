"""study.html, and the pictures in it. It needs no network."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from PIL import Image, ImageOps

from levity._case.units import Units
from levity._draw.canvas import CAPTION_HEIGHT, png_bytes
from levity._output.figures import RULE_LABELS, unit_suffixes
from levity._output.limit_figures import limit_unit
from levity._output.markup import PAGE_STYLE, paragraphs
from levity._responses.stress import PERCENTILE, PERCENTILE_KEY
from levity._run.folder import Folder
from levity._study.folder import PICTURES
from levity._study.front_plot import front_plot
from levity._study.plan import plain, value_text
from levity._study.result import PENDING, SOUND, Study, Variant, tally
from levity._study.table import figures_of, names_in, pareto_front, size_name

_PICTURE_SIZE = (340, 192)  # twice what the page shows
# With these the variants do other work, so that a lower compliance need not mean a better part.
_OF_THE_LOADING = ("loads", "supports", "masses", "mirror", "optimize.weights", "units")


def write_picture(folder: Folder, variant: Variant) -> None:
    if not (variant.summary and variant.folder) or _has_picture(folder.path, variant.folder):
        return
    try:
        with Image.open(variant.folder / "design.png") as whole:
            views = variant.summary["dimension"] - 1
            image = whole.convert("RGB").crop(
                (0, 0, whole.width // views, whole.height - CAPTION_HEIGHT)
            )
    except OSError:  # The user has removed it.
        return
    image = image.crop(ImageOps.invert(image).getbbox())
    image.thumbnail(_PICTURE_SIZE)
    folder.write(_picture_name(variant.folder), png_bytes(image))


def _picture_name(run: Path) -> str:
    return f"{PICTURES}/{run.name}.png"


def _has_picture(study: Path, run: Path) -> bool:
    try:
        return (study / _picture_name(run)).stat().st_mtime >= (run / "design.png").stat().st_mtime
    except OSError:
        return False


def page_bytes(study: Study) -> bytes:
    figures, front = [figures_of(one) for one in study.variants], set(pareto_front(study))
    headings = _headings(study, names_in(figures))
    keys = [escape(key).replace(".", ".<wbr>") for key in study.variants[0].changes]
    head = [_heading("Variant"), "<th>Part</th>", *map(_heading, keys), _heading("Verdict")]
    rows = (
        f"<tr{' class=front' * (variant.number in front)}>"
        + "".join(_cells(variant, own, list(headings), variant.number in front))
        + "</tr>"
        for variant, own in zip(study.variants, figures, strict=True)
    )
    page = Template(Path(__file__).with_suffix(".html").read_text("utf-8")).substitute(
        title=escape(study.folder.name),
        style=PAGE_STYLE.read_text("utf-8"),
        tally=f"{len(study.variants):,} variant{'s' * (len(study.variants) > 1)}: {tally(study)}",
        warnings=paragraphs(_warnings(study), "warning"),
        plot=front_plot(study, headings.get(size_name(study), ""), headings.get("compliance", "")),
        head="".join(head + [_heading(escape(text)) for text in headings.values()]),
        rows="\n".join(rows),
    )
    return page.encode(errors="replace")


def _warnings(study: Study) -> Iterator[str]:
    if any(variant.status == PENDING for variant in study.variants):
        yield "This study is not finished. If its command has ended, run it again."
    if keys := [
        key for key in study.variants[0].changes if key.lower().startswith(_OF_THE_LOADING)
    ]:
        yield f"With {' and '.join(keys)} varied, the compliances are not those of one loading."


def _headings(study: Study, names: list[str]) -> dict[str, str]:
    systems = {unit_suffixes(one.summary) for one in study.variants if one.summary}
    units = systems.pop() if len(systems) == 1 else Units("", "", "", "", "")
    dimensions = {one.summary["dimension"] for one in study.variants if one.summary}
    is_flat = dimensions == {2}
    known = {
        "mass": ("Mass", units.mass),
        "volume": ("Area" if is_flat else "Volume", units.length and units.length + "³²"[is_flat]),
        "volume_fraction": ("Volume fraction", ""),
        "compliance": ("Compliance", units.work),
        "gap": ("Gap", ""),
        "max_displacement": ("Largest displacement", units.length),
        "max_von_mises": ("Peak stress", units.stress),
        PERCENTILE_KEY: (f"Stress, {PERCENTILE} %", units.stress),
        "frequency": ("Lowest frequency", limit_unit("frequency", units)),
        "buckling_factor": ("Buckling factor", ""),
        "pieces": ("Pieces", ""),
        **{f"{key}_met": (label, "") for key, label in RULE_LABELS.items()},
    }
    for name in names:
        kind, _, number = name.rpartition("_")
        if number.isdecimal():
            known[name] = f"Limit {number}, {kind}", limit_unit(kind, units)
    if size_name(study) == "mass":
        del known["volume"]
    shown = ((name, *known[name]) for name in names if name in known)
    return {name: label + (unit and f" in{unit}") for name, label, unit in shown}


def _heading(markup: str) -> str:
    return f"<th><button>{markup}</button></th>"


def _cell(key: Any, markup: str, style: str = "") -> str:
    return f'<td class="{style}" data-key="{escape(str(key))}">{markup}</td>'


def _cells(
    variant: Variant, figures: dict[str, Any], names: list[str], is_on_front: bool
) -> Iterator[str]:
    number, picture = str(variant.number), ""
    if variant.summary and variant.folder:
        link = f'<a href="{variant.folder.name}/report.html">'
        source = _picture_name(variant.folder)
        picture = f'{link}<img src="{source}" alt="The part of variant {number}"></a>'
        number = f"{link}{number}</a>"
    yield _cell(variant.number, number)
    yield _cell("", picture)
    for value in variant.changes.values():
        yield _cell(value_text(value), escape(_readable(plain(value))), "text")
    yield _cell(f"{'a' if is_on_front else 'b'} {variant.status}", _verdict(variant, is_on_front))
    yield from (_figure(name, figures) for name in names)


def _readable(value: Any) -> str:
    """Much as a case file has it."""
    if isinstance(value, dict):
        inner = ((key, _readable(item), isinstance(item, dict)) for key, item in value.items())
        texts = (
            f"{key} = {{ {text} }}" if nests else f"{key} = {text}" for key, text, nests in inner
        )
        return ", ".join(texts) or "none"
    if isinstance(value, list):
        texts = (
            f"{{ {_readable(one)} }}" if isinstance(one, dict) else _readable(one) for one in value
        )
        return f"[{', '.join(texts)}]"
    return f"{value:.12g}" if isinstance(value, float) else value_text(value)


def _verdict(variant: Variant, is_on_front: bool) -> str:
    style = "good" if variant.status in SOUND else "note" if variant.status == PENDING else "bad"
    markup = f'<span class="{style}">{escape(variant.status)}</span>'
    markup += '<div class="mark">Pareto front</div>' * is_on_front
    warnings = variant.summary["warnings"] if variant.summary else []
    if variant.reason:
        return markup + paragraphs([variant.reason], "note")
    if not warnings:
        return markup
    count = f"{len(warnings)} warning{'s' * (len(warnings) > 1)}"
    return f"{markup}<details><summary>{count}</summary>{paragraphs(warnings, 'note')}</details>"


def _figure(name: str, figures: dict[str, Any]) -> str:
    if name not in figures:
        return _cell("", "")
    value = figures[name]
    if isinstance(value, bool):
        return _cell(int(value), "met" if value else "missed", "good" if value else "bad")
    text = (
        f"{value:+.1%}"
        if name == "gap"
        else f"{value:.4g}"
        if abs(value) < 1e4
        else f"{value:,.0f}"
    )
    if (is_met := figures.get(f"{name}_met")) is None:
        return _cell(value, text)
    return _cell(value, f"{text}, {'met' if is_met else 'missed'}", "good" if is_met else "bad")
