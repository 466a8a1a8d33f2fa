"""Showing a study: a live line for each running variant on a terminal, plain lines in a pipe."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from levity._cli.terminal import complain, printable
from levity._study.driver import StudyWatcher
from levity._study.plan import label_of
from levity._study.result import PENDING, SOUND, Study, Variant

_PLAIN_SECONDS = 10  # between two lines on the same variant
_MOST_LIVE = 16


class _Quiet(StudyWatcher):
    def warn(self, text: str) -> None:
        complain("warning", text)

    def lost(self, number: int, reason: str) -> None:
        self.warn(f"Variant {number} will run again: {reason}.")

    def begin(self, study: Study) -> None:
        for variant in study.variants:
            self._warn_if_unsound(variant)

    def ended(self, variant: Variant) -> None:
        self._warn_if_unsound(variant)

    def _warn_if_unsound(self, variant: Variant) -> None:
        if variant.status not in (*SOUND, PENDING):
            label = label_of(variant.changes)
            self.warn(f"Variant {variant.number} ({label}): {variant.status}. {variant.reason}")


class _Plain(_Quiet):
    def __init__(self) -> None:
        self.variants: tuple[Variant, ...] = ()
        self.done, self.is_waiting = 0, False
        self._due: dict[int, float] = {}

    def note(self, text: str) -> None:
        print(printable(text), flush=True)

    def progress(self, text: str) -> None:
        self.note(text)

    def begin(self, study: Study) -> None:
        self.variants = study.variants
        self.done = sum(variant.status != PENDING for variant in study.variants)
        earlier = f", of which {self.done:,} are done" if self.done else ""
        self.note(f"{len(self.variants):,} variants in {study.folder}{earlier}")
        super().begin(study)

    def without_hosts(self) -> None:
        if not self.is_waiting:
            self.progress("waiting for workers")
        self.is_waiting = True

    def started(self, number: int, host: str, threads: int) -> None:
        self.is_waiting, self._due[number] = False, monotonic() + _PLAIN_SECONDS
        self.note(
            f"variant {number}  started on {host}, with {threads} thread{'s' * (threads > 1)}"
        )

    def reported(self, number: int, text: str) -> None:
        if monotonic() >= self._due[number]:
            self._due[number] = monotonic() + _PLAIN_SECONDS
            self.note(f"variant {number}  {text}")

    def ended(self, variant: Variant) -> None:
        self.done += 1
        figures = "".join(
            f", {name} {variant.verified[name]:.5g}"
            for name in ("mass", "compliance")
            if variant.verified and name in variant.verified
        )
        self.note(
            f"variant {variant.number}  {variant.status}{figures}  ({label_of(variant.changes)})  "
            f"[{self.done:,}/{len(self.variants):,}]"
        )
        super().ended(variant)


class _Live(_Plain):
    def __init__(self) -> None:
        super().__init__()
        self._doing, self._lines = "starting", dict[int, str]()

    def progress(self, text: str) -> None:
        self._doing = text

    def started(self, number: int, host: str, threads: int) -> None:
        self.is_waiting, self._doing, self._lines[number] = False, "", "starting"

    def reported(self, number: int, text: str) -> None:
        self._lines[number] = text

    def lost(self, number: int, reason: str) -> None:
        del self._lines[number]
        super().lost(number, reason)

    def ended(self, variant: Variant) -> None:
        del self._lines[variant.number]
        super().ended(variant)

    def text(self) -> str:
        running = sorted(self._lines.copy().items())  # Another thread draws.
        head = (
            self._doing or f"{self.done:,} of {len(self.variants):,} done, {len(running)} running"
        )
        lines = (f"  variant {number:<4} {text}" for number, text in running[:_MOST_LIVE])
        return printable("\n".join([head, *lines]))


@contextmanager
def study_progress(quiet: bool) -> Iterator[StudyWatcher]:
    if quiet or not sys.stdout.isatty():
        yield _Quiet() if quiet else _Plain()
        return
    from rich.live import Live
    from rich.text import Text

    watcher = _Live()
    with Live(get_renderable=lambda: Text(watcher.text(), no_wrap=True), transient=True):
        yield watcher
