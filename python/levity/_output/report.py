"""report.html: one file that needs no network."""

import json
import re
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from levity._case.controls import SETTING_TABLES
from levity._mesh.simplex import TaggedMesh
from levity._optimize.final_design import FinalDesign
from levity._output.figures import (
    main_figures,
    optimizer_figures,
    point_text,
    reaction_text,
    unit_suffixes,
    verified_figures,
)
from levity._output.headline import headline
from levity._output.markup import PAGE_STYLE, paragraphs, picture, table
from levity._output.plots import convergence_plots
from levity._output.scene import Scene, result_scene
from levity._output.viewer import viewer_script, viewer_style
from levity._physics.description import setup_rows
from levity._problem.problem import Problem
from levity._responses.stress import PERCENTILE, PERCENTILE_KEY
from levity._responses.verified import Verified


def report_bytes(final: FinalDesign, summary: dict[str, Any], title: str, png: bytes) -> bytes:
    """The picture shows where there is no WebGL."""
    run, verified, units = final.run, final.verified, unit_suffixes(summary)
    unverified = final.skin if run.problem.dimension == 3 else final.part.mesh  # 2D shows cells.
    mesh = verified.part.mesh if verified else unverified
    scene = result_scene(run.problem, run.state.mesh, mesh, verified, units)
    figures = table(optimizer_figures(summary).items())
    plots = convergence_plots(run.state.history, run.problem.limits, units)
    return _page(
        summary,
        scene,
        title=escape(title),
        picture=picture(png, "The part"),
        setup=_setup(run.problem, run.state.mesh, summary),
        optimizer=f"<section><h2>The optimizer</h2>{figures}</section>",
        plots=f'<h2>Convergence</h2>{plots}<p class="note">Dashed lines mark new meshes.</p>',
    )


def analysis_report(
    problem: Problem,
    domain: TaggedMesh,
    verified: Verified,
    summary: dict[str, Any],
    title: str,
    png: bytes,
) -> bytes:
    return _page(
        summary,
        result_scene(problem, domain, verified.part.mesh, verified, unit_suffixes(summary)),
        title=escape(title),
        picture=picture(png, "The untouched part"),
        setup=_setup(problem, domain, summary),
        optimizer="",
        plots="",
    )


def scene_in(report: str) -> str | None:
    """Its JSON."""
    found = re.search(r'<script type="application/json" id="model">([^<]*)', report)
    return found and found[1]


def _setup(problem: Problem, domain: TaggedMesh, summary: dict[str, Any]) -> str:
    return table(setup_rows(problem, domain)) + paragraphs(summary["notes"], "note")


def _page(summary: dict[str, Any], scene: Scene, **markup: str) -> bytes:
    settings = [
        (f"{name}.{key}", "automatic" if value is None else json.dumps(value, ensure_ascii=False))
        for name in ("domain", "material", *SETTING_TABLES)
        for key, value in summary["settings"].get(name, {}).items()
    ]
    verdict, main = headline(summary), main_figures(summary)
    page = Template(Path(__file__).with_suffix(".html").read_text("utf-8")).substitute(
        style=PAGE_STYLE.read_text("utf-8") + viewer_style(),
        tone=verdict.tone,
        headline=escape(verdict.text),
        checks=table(main.items()),
        warnings=paragraphs(summary["warnings"], "warning"),
        verified=table(row for row in verified_figures(summary).items() if row[0] not in main),
        load_cases=_load_case_table(summary),
        settings=table(settings),
        model=json.dumps(scene).replace("<", "\\u003c"),
        viewer=viewer_script(),
        **markup,
    )
    return page.encode(errors="replace")


def _load_case_table(summary: dict[str, Any]) -> str:
    cases = summary["verified"]["load_cases"] if summary["verified"] else {}
    units = unit_suffixes(summary)
    columns = {
        "Compliance": ("compliance", units.work),
        "Displacement": ("max_displacement", units.length),
        f"Stress, {PERCENTILE} %": (PERCENTILE_KEY, units.stress),
        "Peak": ("max_von_mises", units.stress),
    }
    rows = [
        (
            name,
            *(f"{case[key]:.5g}{unit}" for key, unit in columns.values()),
            point_text(case["max_von_mises_at"]),
            reaction_text(case) + units.force,
        )
        for name, case in cases.items()
    ]
    return table(rows, ("Load case", *columns, "At", "Reaction")) if len(rows) > 1 else ""
