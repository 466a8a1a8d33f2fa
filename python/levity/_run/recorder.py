"""Writing a run into its folder: as it goes on, when it is cut short, and at its end."""

import weakref
from contextlib import suppress
from typing import Any

from levity._optimize.final_design import FinalDesign
from levity._optimize.run import Run
from levity._output.delivery import design_files, design_png, verified_files
from levity._output.report import report_bytes
from levity._output.summary import final_summary, history_csv, run_summary, summary_json
from levity._output.workshop import WORKSHOP_FILES, workshop_files
from levity._run.checkpoint import save_checkpoint
from levity._run.folder import SUMMARY, VERIFIED_FILES, Folder
from levity._run.series import Series
from levity._system.clock import Clock
from levity._system.errors import LevityError


class Recorder:
    def __init__(self, folder: Folder, run: Run, clock: Clock) -> None:
        self.folder, self._clock = folder, clock
        self._series = Series(folder, run.state)
        self._saved: weakref.ref[Run] | None = None  # weak, so that old fields are freed

    @property
    def has_saved(self) -> bool:
        return self._saved is not None

    def checkpoint(self, run: Run) -> None:
        if self._saved and run is self._saved():
            return
        with self._clock.phase("checkpoint"):
            save_checkpoint(self.folder, run, self._clock.seconds())
            self._saved = weakref.ref(run)
            self._series.add(run.state, run.level_set())
            self.folder.write("history.csv", history_csv(run.problem, run.state.history))

    def interrupted(self, run: Run) -> None:
        """Does what the disk still allows; the cause of the stop is the error to report."""
        with suppress(LevityError, MemoryError):
            self.checkpoint(run)
            summary = run_summary(run, "interrupted", self._clock.seconds())
            self.folder.write(SUMMARY, summary_json(summary))

    def deliver(self, final: FinalDesign) -> dict[str, Any]:
        """Returns the summary, which is written last: with it, the folder is complete."""
        with self._clock.phase("output"):
            for name, data in design_files(final):
                self.folder.write(name, data, outdates=SUMMARY)
            self.folder.write("design.png", png := design_png(final))
            workshop = workshop_files(final.run.problem, final.surface)
            for name in filter(self.folder.holds_foreign, WORKSHOP_FILES):
                workshop.leave(name)
            self.folder.remove(*workshop.missing)  # An earlier design may have had them.
            for name, data in workshop.files.items():
                self.folder.write(name, data)
            if final.verified:
                for name, data in verified_files(final.run.problem, final.verified.part):
                    self.folder.write(name, data)
            else:  # They would be those of an earlier design.
                self.folder.remove(*VERIFIED_FILES)
            summary = final_summary(final, self._clock.seconds())
            summary["notes"] += workshop.notes
            summary["warnings"] += workshop.warnings
            report = report_bytes(final, summary, self.folder.path.name, png)
            self.folder.write("report.html", report)
        summary["seconds"] = self._clock.seconds()
        self.folder.write(SUMMARY, summary_json(summary))
        return summary
