"""study.html. It needs no network."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template

from levity._case.units import Units, everyday_mass, limit_unit, power_unit, suffixes_of
from levity._output.figures import RULE_LABELS, unit_suffixes
from levity._output.markup import PAGE_STYLE, paragraphs
from levity._responses.stress import PERCENTILE, PERCENTILE_KEY
from levity._study.front_plot import front_plot
from levity._study.page_rows import rows_markup
from levity._study.result import PENDING, Study, tally
from levity._study.table import figures_of, names_in, pareto_front, size_name

# With these the variants do other work, so that a lower compliance need not mean a better part.
_OF_THE_LOADING = ("loads", "supports", "masses", "mirror", "optimize.weights", "units")


def page_bytes(study: Study) -> bytes:
    figures, front = [figures_of(one) for one in study.variants], set(pareto_front(study))
    systems = {unit_suffixes(one.summary) for one in study.variants if one.summary}
    units = systems.pop() if len(systems) == 1 else suffixes_of(None)
    factor, mass_unit = everyday_mass(units)
    figures = [own | {"mass": factor * own["mass"]} if "mass" in own else own for own in figures]
    headings = _headings(study, names_in(figures), units._replace(mass=mass_unit))
    if all(own.get("pieces", 1) == 1 for own in figures):
        headings.pop("pieces", None)
    keys = [escape(key).replace(".", ".<wbr>") for key in study.variants[0].changes]
    head = [_heading("Variant"), "<th>Part</th>", *map(_heading, keys), _heading("Verdict")]
    page = Template(Path(__file__).with_suffix(".html").read_text("utf-8")).substitute(
        title=escape(study.folder.name),
        style=PAGE_STYLE.read_text("utf-8"),
        tally=f"{len(study.variants):,} variant{'s' * (len(study.variants) > 1)}: {tally(study)}",
        warnings=paragraphs(_warnings(study), "warning"),
        plot=front_plot(
            study, figures, headings.get(size_name(study), ""), headings.get("compliance", "")
        ),
        head="".join(head + [_heading(escape(text)) for text in headings.values()]),
        rows=rows_markup(study, figures, list(headings), front),
    )
    return page.encode(errors="replace")


def _warnings(study: Study) -> Iterator[str]:
    if any(variant.status == PENDING for variant in study.variants):
        yield "This study is not finished. If its command has ended, run it again."
    if keys := [
        key for key in study.variants[0].changes if key.lower().startswith(_OF_THE_LOADING)
    ]:
        yield f"With {' and '.join(keys)} varied, the compliances are not those of one loading."


def _headings(study: Study, names: list[str], units: Units) -> dict[str, str]:
    dimensions = {one.summary["dimension"] for one in study.variants if one.summary}
    is_flat = dimensions == {2}
    known = {
        "mass": ("Mass", units.mass),
        "volume": ("Area" if is_flat else "Volume", power_unit(units, 3 - is_flat)),
        "volume_fraction": ("Volume fraction", ""),
        "compliance": ("Compliance", units.work),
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
    if "optimize.volume_fraction" in study.variants[0].changes:
        del known["volume_fraction"]
    shown = ((name, *known[name]) for name in names if name in known)
    return {name: label + (unit and f" in{unit}") for name, label, unit in shown}


def _heading(markup: str) -> str:
    return f"<th><button>{markup}</button></th>"
