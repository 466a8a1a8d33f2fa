"""The rows of study.html's table."""

from collections.abc import Collection, Iterator, Sequence
from html import escape
from typing import Any

from levity._case.toml_text import toml_text
from levity._output.markup import paragraphs
from levity._study.pictures import picture_name
from levity._study.plan import plain, value_text
from levity._study.result import FAILED, PENDING, SOUND, Study, Variant

_NARROW = 22  # letters, up to which a line of a value is not broken


def rows_markup(
    study: Study, figures: Sequence[dict[str, Any]], names: Sequence[str], front: Collection[int]
) -> str:
    """`figures` are each variant's, and `names` those to show."""
    keys = study.variants[0].changes
    columns = [_value_cells([plain(one.changes[key]) for one in study.variants]) for key in keys]
    rows = []
    for variant, own, *values in zip(study.variants, figures, *columns, strict=True):
        is_on_front = variant.number in front
        verdict = _cell(
            f"{'a' if is_on_front else 'b'} {variant.status}", _verdict(variant, is_on_front)
        )
        cells = *_links(variant), *values, verdict, *(_figure(name, own) for name in names)
        rows.append(f"<tr{' class=front' * is_on_front}>{''.join(cells)}</tr>")
    return "\n".join(rows)


def _cell(key: Any, markup: str, style: str = "") -> str:
    return f'<td class="{style}" data-key="{escape(str(key))}">{markup}</td>'


def _links(variant: Variant) -> Iterator[str]:
    number, picture = str(variant.number), ""
    if variant.summary and variant.folder:
        link, source = f'<a href="{variant.folder.name}/report.html">', picture_name(variant.folder)
        picture = f'{link}<img src="{source}" alt="The part of variant {number}"></a>'
        number = f"{link}{number}</a>"
    yield _cell(variant.number, number)
    yield _cell("", picture)


def _value_cells(values: list[Any]) -> Iterator[str]:
    """Of a table, only the keys that tell the variants apart."""
    tables = [value if isinstance(value, dict) else {} for value in values]
    common = {key for key, item in tables[0].items() if all(t.get(key) == item for t in tables)}
    for value, table in zip(values, tables, strict=True):
        lines = [f"{key} = {toml_text(item)}" for key, item in table.items() if key not in common]
        if value in (None, {}, []):
            lines = ["none"]
        lines = lines or [value if isinstance(value, str) else toml_text(value)]
        markup = (
            f'<div class="{"wide" * (len(one) > _NARROW)}">{escape(one)}</div>' for one in lines
        )
        yield _cell(value_text(value), "".join(markup), "value")


def _verdict(variant: Variant, is_on_front: bool) -> str:
    style = "good" if variant.status in SOUND else "note" if variant.status == PENDING else "bad"
    markup = f'<span class="{style}">{escape(variant.status)}</span>'
    markup += '<div class="mark">Pareto front</div>' * is_on_front
    warnings = variant.summary["warnings"] if variant.summary else []
    if variant.reason and variant.status in (FAILED, *SOUND):
        return markup + paragraphs([variant.reason], "note wide")
    if not (texts := [variant.reason] if variant.reason else warnings):
        return markup
    title = "Why" if variant.reason else f"{len(texts)} warning{'s' * (len(texts) > 1)}"
    return f"{markup}<details><summary>{title}</summary>{paragraphs(texts, 'note wide')}</details>"


def _figure(name: str, figures: dict[str, Any]) -> str:
    if name not in figures:
        return _cell("", "")
    value = figures[name]
    if isinstance(value, bool):
        return _cell(int(value), "met" if value else "missed", "good" if value else "bad")
    text = f"{value:,.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
    if (is_met := figures.get(f"{name}_met")) is None:
        return _cell(value, text)
    return _cell(value, f"{text}, {'met' if is_met else 'missed'}", "good" if is_met else "bad")
