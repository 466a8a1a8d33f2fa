"""report.html: one file that needs no network."""

import base64
import json
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levity._case.controls import SETTING_TABLES
from levity._draw.canvas import LOAD, PART, SUPPORT
from levity._draw.design import coloured_patches, facet_colours
from levity._draw.shaded import Shell
from levity._mesh.simplex import TaggedMesh
from levity._optimize.final_design import FinalDesign
from levity._output.figures import (
    RULE_LABELS,
    optimizer_figures,
    point_text,
    reaction_text,
    unit_suffixes,
    verified_figures,
)
from levity._output.limit_figures import limit_unit
from levity._output.markup import paragraphs, table
from levity._output.plots import convergence_plots
from levity._output.vtu import in_space
from levity._part.surface import mirrored, whole_boundary
from levity._part.verdicts.verdict import FORCED, SOUND, VIOLATING
from levity._part.verification import SolvedPart
from levity._physics.description import setup_rows
from levity._problem.problem import Problem
from levity._responses.stress import PERCENTILE, PERCENTILE_KEY
from levity._responses.verified import Verified
from levity._system.arrays import Indices, lengths

_ASSETS = Path(__file__).parent
_FAULT_LEGEND = {
    SOUND: ("meets the rule", PART),
    FORCED: ("forced by the design space", LOAD),
    VIOLATING: ("against the rule", SUPPORT),
}


def report_bytes(final: FinalDesign, summary: dict[str, Any], title: str) -> bytes:
    run, verified = final.run, final.verified
    unverified = final.skin if run.problem.dimension == 3 else final.part.mesh  # 2D shows cells.
    figures = table(optimizer_figures(summary).items())
    curves = convergence_plots(run.state.history, run.problem.limits)
    plots = (
        f'<h2>Convergence</h2>\n<div class="columns">{curves}</div>\n'
        '<p class="note">Dashed lines mark the mesh adaptations.</p>'
    )
    return _page(
        summary,
        title,
        setup_rows(run.problem, run.state.mesh),
        _model(run.problem, verified.part.mesh if verified else unverified, verified, summary),
        optimizer=f"<section><h2>The optimizer</h2>{figures}</section>",
        plots=plots,
    )


def analysis_report(
    problem: Problem, domain: TaggedMesh, verified: Verified, summary: dict[str, Any], title: str
) -> bytes:
    model = _model(problem, verified.part.mesh, verified, summary)
    return _page(summary, title, setup_rows(problem, domain), model, optimizer="", plots="")


def _page(
    summary: dict[str, Any],
    title: str,
    setup: Sequence[Sequence[str]],
    model: dict[str, Any],
    **sections: str,
) -> bytes:
    settings = [
        (f"{name}.{key}", "automatic" if value is None else json.dumps(value, ensure_ascii=False))
        for name in ("domain", "material", *SETTING_TABLES)
        for key, value in summary["settings"].get(name, {}).items()
    ]
    page = Template((_ASSETS / "report.html").read_text("utf-8")).substitute(
        title=escape(title),
        warnings=paragraphs(summary["warnings"], "warning"),
        verified=table(verified_figures(summary).items()),
        load_cases=_load_case_table(summary),
        setup=table(setup) + paragraphs(summary["notes"], "note"),
        settings=table(settings),
        model=json.dumps(model).replace("<", "\\u003c"),
        viewer=(_ASSETS / "viewer.js").read_text("utf-8"),
        **sections,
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


def _model(
    problem: Problem, mesh: TaggedMesh, verified: Verified | None, summary: dict[str, Any]
) -> dict[str, Any]:
    """The part's surface, in as few bytes as the eye needs."""
    units = unit_suffixes(summary)
    if problem.dimension == 3:
        surface = whole_boundary(problem, mesh)
    else:
        surface = mirrored(problem, mesh, mesh.cells, np.zeros(len(mesh.cells), np.int32))
    shell = Shell.of(in_space(surface.points), surface.facets, surface.refs)
    centred = shell.points - (shell.points.min(axis=0) + shell.points.max(axis=0)) / 2
    colours = facet_colours(coloured_patches(problem), surface.refs)
    palette, tints = np.unique(colours, axis=0, return_inverse=True)
    fields = []
    if verified:
        nodes = verified.part.nodes.of_vertices(surface.sources[shell.sources])
        for case, (name, figures) in enumerate(verified.figures["load_cases"].items()):
            suffix = f", {name}" if len(problem.case_names) > 1 else ""
            for label, values, top in (
                (
                    "Von Mises stress" + _in(units.stress),
                    verified.part.von_mises[case, nodes],
                    figures[PERCENTILE_KEY],
                ),
                (
                    "Displacement" + _in(units.length),
                    lengths(verified.part.displacements[case, nodes]),
                    figures["max_displacement"],
                ),
            ):
                levels = _packed(np.rint(255 * np.minimum(1, values / (top or 1))), "u1")
                fields.append({"label": label + suffix, "top": top, "levels": levels})
        fields += _mode_fields(problem, verified.part, nodes, limit_unit("frequency", units))
        fields += _rule_fields(verified, shell, problem.dimension)
    wide = len(shell.points) > 0xFFFF
    return {
        "flat": problem.dimension == 2,
        "wide": wide,
        "points": _packed(np.rint(32767 * centred / lengths(centred).max()), "<i2"),
        "normals": _packed(np.rint(127 * shell.normals), "i1"),
        "triangles": _packed(shell.triangles, "<u4" if wide else "<u2"),
        "palette": palette.tolist(),
        "tints": _packed(tints, "u1"),
        "fields": fields,
    }


def _mode_fields(
    problem: Problem, part: SolvedPart, nodes: Indices, hertz: str
) -> list[dict[str, Any]]:
    """Each shape's size, which is 1 at its largest."""
    named = {f"Mode {n}: {mode.value:.5g}{hertz}": mode for n, mode in enumerate(part.modes, 1)}
    for name, mode in zip(problem.case_names, part.buckling, strict=False):
        if mode:
            suffix = f", {name}" if len(problem.case_names) > 1 else ""
            named[f"Buckling{suffix}: factor {mode.value:.4g}"] = mode
    return [
        {
            "label": label,
            "top": 1,
            "levels": _packed(np.rint(255 * lengths(mode.shape[nodes])), "u1"),
        }
        for label, mode in named.items()
    ]


def _rule_fields(verified: Verified, shell: Shell, dimension: int) -> list[dict[str, Any]]:
    """A level is a place in the legend."""
    legend = [_FAULT_LEGEND[fault] for fault in sorted(_FAULT_LEGEND)]
    # In 2D the normals come out as zero, and each vertex takes after the nearest outline.
    points, normals = shell.points[:, :dimension], shell.normals[:, :dimension]
    return [
        {
            "label": f"{RULE_LABELS[key]}: {'met' if verdict.met else 'missed'}",
            "legend": legend,
            "levels": _packed(verdict.faults(points, normals), "u1"),
        }
        for key, verdict in verified.verdicts.items()
    ]


def _in(suffix: str) -> str:
    return suffix and f" in{suffix}"


def _packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()
