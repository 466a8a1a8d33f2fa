"""summary.json and history.csv."""

import json
from operator import attrgetter
from typing import Any

from levity import __version__, _core
from levity._case.controls import SETTING_TABLES
from levity._case.model import Case
from levity._mesh.simplex import compiled
from levity._optimize.final_design import FinalDesign
from levity._optimize.run import Run
from levity._optimize.state import PLAIN_COLUMNS, Step
from levity._problem.problem import Problem
from levity._responses.verified import Verified

FORMAT_VERSION = 1


def run_summary(run: Run, status: str, seconds: dict[str, float]) -> dict[str, Any]:
    state, problem = run.state, run.problem
    displacement = state.solver.displacements[0][0]
    adaptations = state.progress.adaptations
    return {
        "format_version": FORMAT_VERSION,
        "levity_version": __version__,
        "status": status,
        "steps": state.last.step,
        "adaptations": sum(adaptation.succeeded for adaptation in adaptations),
        "failed_adaptations": sum(not adaptation.succeeded for adaptation in adaptations),
        "compliance": state.last.compliance,
        "solid_compliance": run.solid_compliance,
        "volume_fraction": state.last.volume_fraction,
        "volume": state.last.volume_fraction * problem.volume * problem.copies,
        "dimension": problem.dimension,
        "unit": problem.unit,
        "units": problem.units,
        "cells": state.last.cells,
        "max_aspect_ratio": float(_core.aspect_ratios(compiled(state.mesh)).max()),
        "displacement_min": displacement.min(axis=0).tolist(),
        "displacement_max": displacement.max(axis=0).tolist(),
        "verified": None,
        "verification_error": None,
        "warnings": [*problem.warnings, *state.progress.warnings],
        "notes": list(problem.notes),
        "seconds": seconds,
        "settings": resolved_case(run),
    }


def final_summary(final: FinalDesign, seconds: dict[str, float]) -> dict[str, Any]:
    summary = run_summary(final.run, final.status, seconds)
    summary["verified"] = final.verified.figures if final.verified else None
    summary["verification_error"] = final.verification_error
    summary["warnings"] += final.warnings
    return summary


def analysis_summary(
    case: Case, problem: Problem, verified: Verified, warnings: list[str], seconds: dict[str, float]
) -> dict[str, Any]:
    figures = verified.figures
    return {
        "format_version": FORMAT_VERSION,
        "levity_version": __version__,
        "status": "analyzed",
        "compliance": figures["compliance"],
        "volume": figures["volume_fraction"] * problem.volume * problem.copies,
        "dimension": problem.dimension,
        "unit": problem.unit,
        "units": problem.units,
        "cells": figures["cells"],
        "verified": figures,
        "verification_error": None,
        "warnings": [*problem.warnings, *warnings],
        "notes": list(problem.notes),
        "seconds": seconds,
        "settings": case.model_dump(
            mode="json", by_alias=True, exclude_none=True, exclude=set(SETTING_TABLES)
        ),
    }


def resolved_case(run: Run) -> dict[str, Any]:
    tables = dict(run.case)
    settings = run.settings.by_key()
    for name, table in SETTING_TABLES.items():
        keys = table.known_keys()
        tables[name] = {**tables[name], **{key: settings[key] for key in keys if key in settings}}
    return tables


def summary_json(summary: dict[str, Any]) -> bytes:
    return json.dumps(summary, indent=2).encode() + b"\n"


def history_csv(problem: Problem, history: tuple[Step, ...]) -> bytes:
    names = list(PLAIN_COLUMNS)
    rows = [names + [f"{limit.kind}_{number}" for number, limit in enumerate(problem.limits, 1)]]
    for step in history:
        rows.append([str(+value) for value in (*attrgetter(*names)(step), *step.limits)])
    return "".join(",".join(row) + "\n" for row in rows).encode()
