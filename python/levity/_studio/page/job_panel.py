"""A run or an analysis: its progress, and then its verdict and its files."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from nicegui import ui

from levity._case.units import limit_unit, suffixes_of, system_named
from levity._output.charts import BLUE, RED
from levity._output.figures import main_figures, verified_figures
from levity._output.headline import headline
from levity._output.plots import HIGHEST_RATIO
from levity._studio.jobs import Job
from levity._studio.page.goal_controls import LIMITS
from levity._studio.page.widgets import banner, box, button, figure_rows, note

_FILES = {
    "design.stl": "STL",
    "design.3mf": "3MF",
    "design.step": "STEP",
    "design.dxf": "DXF",
    "design.svg": "SVG",
    "part.inp": "CalculiX deck",
    "part.vtu": "Fields (VTU)",
}


class JobPanel:
    def __init__(self, job: Job, is_outdated: bool, on_resume: Callable[[], None]) -> None:
        self._job, self._count = job, 0
        self._units = suffixes_of(system_named(job.inputs.get("units")))
        self._limits = [
            (kind, entry[kind])
            for entry in job.inputs.get("limits", [])
            for kind in LIMITS
            if kind in entry
        ]
        self._doing: ui.label | None = None
        self._figures: ui.element | None = None
        self._plots: list[ui.echart] = []
        if is_outdated:
            banner("The set-up has changed since this was started.", "doubtful")
        if job.summary:
            self._result(job.summary)
        else:
            self._progress(on_resume)
        self.update()

    def update(self) -> None:
        steps = self._job.steps
        has_moved, self._count = len(steps) != self._count, len(steps)
        if self._doing:
            self._doing.text = self._activity(has_moved)
        if not (has_moved and steps):
            return
        if self._figures:
            with self._figures.clear():
                figure_rows(self._step_rows(steps[-1]))
        if self._plots:
            for plot, series in zip(self._plots, self._series(), strict=True):
                plot.options["series"] = series

    def _activity(self, has_moved: bool) -> str:
        if self._job.state == "stopping":
            return "Stopping…"
        if self._job.kind == "analysis":
            return "Meshing and solving the untouched part…"
        if not self._job.steps:
            return "Meshing the design space…"
        return "Optimizing…" if has_moved else "Adapting the mesh, or verifying the part…"

    def _progress(self, on_resume: Callable[[], None]) -> None:
        job = self._job
        if job.is_busy:
            with box("line heading"):
                self._doing = ui.label().classes("grow")
                button("Stop", job.stop, "stop", "outline").set_enabled(job.state == "running")
            note("You may close this page. The work goes on.")
        elif job.error:
            banner(job.error, "bad")
        else:
            banner(
                "Stopped. Its checkpoint is kept." if job.can_resume else "Stopped.",
                "doubtful headline",
            )
        if job.can_resume:
            button("Resume", on_resume, "play_arrow", "filled")
        if job.kind == "run" and (job.is_busy or job.steps):
            self._figures = box("")
            self._add_plots()

    def _result(self, summary: dict[str, Any]) -> None:
        verdict, main = headline(summary), main_figures(summary)
        banner(verdict.text, f"{verdict.tone} headline")
        figure_rows(main.items())
        for warning in summary["warnings"]:
            banner(warning, "doubtful")
        ui.label("Download").classes("heading")
        with box("line wrap"):
            present = [name for name in _FILES if (self._job.folder / name).is_file()]
            for name in present:
                look: Any = (
                    "filled" if name == present[0] and self._job.kind == "run" else "outline"
                )
                link = button(_FILES[name], icon="download", look=look)
                link.props.update(href=self._address(name), download=name)
            report = button("Report", icon="open_in_new", look="outline")
            report.props.update(href=self._address("report.html"), target="_blank")
        note(f"All the files are in {self._job.folder.name}.").classes("field")
        ui.label("Verified on the part itself").classes("heading")
        figure_rows(row for row in verified_figures(summary).items() if row[0] not in main)
        if self._job.steps:
            self._add_plots()

    def _address(self, name: str) -> str:
        return f"/files/{quote(self._job.folder.name, errors='replace')}/{name}"

    def _step_rows(self, step: dict[str, Any]) -> list[tuple[str, str]]:
        rows = [
            ("Step", f"{step['step']:.0f}, on {step['cells']:,.0f} cells"),
            ("Volume", f"{100 * step['volume_fraction']:.1f} % of the design space"),
            ("Compliance", f"{step['compliance']:.4g}{self._units.work}"),
        ]
        for (kind, limit), value in zip(self._limits, step["limits"], strict=False):
            unit, bound = limit_unit(kind, self._units), "least" if kind == "frequency" else "most"
            rows.append(
                (kind.capitalize(), f"about {value:.3g}{unit}, of at {bound} {limit}{unit}")
            )
        return rows

    def _add_plots(self) -> None:
        compliance = f"Compliance{self._units.work and ' in'}{self._units.work}"
        for title in (
            "Volume fraction",
            "Each value over its limit" if self._limits else compliance,
        ):
            options = {
                "animation": False,
                "title": {"text": title, "left": 0, "top": 4, "textStyle": {"fontSize": 13}},
                "grid": {"left": 50, "right": 14, "top": 38, "bottom": 24},
                "xAxis": {"type": "value", "minInterval": 1},
                "yAxis": {"type": "value", "splitNumber": 3},
                "series": [],
            }
            self._plots.append(ui.echart(options, renderer="svg").classes("plot"))

    def _series(self) -> list[list[dict[str, Any]]]:
        steps = self._job.steps

        def line(values: list[float], **style: Any) -> dict[str, Any]:
            points = [[number, float(f"{value:.5g}")] for number, value in enumerate(values, 1)]
            return {"type": "line", "showSymbol": False, "silent": True, "data": points, **style}

        volume = [line([step["volume_fraction"] for step in steps], color=BLUE)]
        if not self._limits:
            return [volume, [line([step["compliance"] for step in steps], color=BLUE)]]
        ratios = [
            line([min(step["limits"][n] / float(limit), HIGHEST_RATIO) for step in steps])
            for n, (_, limit) in enumerate(self._limits[: len(steps[0]["limits"])])
        ]
        return [volume, [*ratios, line([1] * len(steps), color=RED, lineStyle={"width": 1})]]
