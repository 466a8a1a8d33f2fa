"""Showing a run: one live line on a terminal, plain lines in a pipe."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from levity._cli.terminal import complain, printable
from levity._optimize.state import Step
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._run.narration import DOING, SLOW_PHASES, step_line
from levity._run.session import Watcher

_PLAIN_EVERY = 10


class _Quiet(Watcher):
    def warn(self, text: str) -> None:
        complain("warning", text)


class _Plain(_Quiet):
    limits: Sequence[Limit] = ()

    def begin(self, problem: Problem) -> None:
        self.limits = problem.limits

    def note(self, text: str) -> None:
        print(printable(text), flush=True)

    def progress(self, text: str) -> None:
        self.note(text)

    def phase(self, name: str) -> None:
        if name in SLOW_PHASES:
            self.note(DOING[name])

    def step(self, step: Step) -> None:
        if step.step == 1 or step.adapted or step.step % _PLAIN_EVERY == 0:
            self.note(step_line(step, self.limits))


class _Live(_Plain):
    figures, doing = "", "starting"

    def progress(self, text: str) -> None:
        self.doing = text

    def phase(self, name: str) -> None:
        self.doing = DOING[name]

    def step(self, step: Step) -> None:
        self.figures = step_line(step, self.limits) + "  "


@contextmanager
def progress(quiet: bool) -> Iterator[Watcher]:
    if quiet or not sys.stdout.isatty():
        yield _Quiet() if quiet else _Plain()
        return
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    watcher, spinner = _Live(), Spinner("dots")

    def line() -> Spinner:
        spinner.update(text=Text.assemble(watcher.figures, (watcher.doing, "cyan")))
        return spinner

    with Live(get_renderable=line, refresh_per_second=8, transient=True):
        yield watcher
