"""Showing a run: one live line on a terminal, plain lines in a pipe."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from levity._cli.terminal import complain, printable
from levity._optimize.state import Step
from levity._problem.problem import Problem
from levity._problem.uses import Limit
from levity._responses.limits import LIMIT_KINDS
from levity._run.session import Watcher

_DOING = {
    "setup": "preparing the mesh",
    "sketch": "sketching a layout",
    "solve": "solving",
    "design": "moving the boundary",
    "adapt": "adapting the mesh",
    "checkpoint": "saving a checkpoint",
    "cut": "cutting out the part",
    "finish": "finishing the part",
    "verify": "verifying the part",
    "output": "writing the results",
}
_SLOW_PHASES = ("setup", "sketch", "adapt", "verify", "output")
_PLAIN_EVERY = 10
_MOST_LIMITS = 3  # on one line: the worst


def _figures(step: Step, limits: Sequence[Limit]) -> str:
    """Each limit as the value that the part is expected to have, over the limit."""
    pairs = list(zip(limits, step.limits, strict=True))
    pairs.sort(key=lambda pair: -LIMIT_KINDS[pair[0].kind].ratio(*pair))
    shown = sorted(pairs[:_MOST_LIMITS], key=lambda pair: limits.index(pair[0]))
    words = "".join(f"{limit.kind} {value:.4g}/{limit.value:g}  " for limit, value in shown)
    return (
        f"step {step.step:4d}  {words or f'compliance {step.compliance:<11.6g} '}"
        f"volume {step.volume_fraction:.4f}  cells {step.cells:,}"
    )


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
        if name in _SLOW_PHASES:
            self.note(_DOING[name])

    def step(self, step: Step) -> None:
        if step.step == 1 or step.adapted or step.step % _PLAIN_EVERY == 0:
            self.note(_figures(step, self.limits))


class _Live(_Plain):
    figures, doing = "", "starting"

    def progress(self, text: str) -> None:
        self.doing = text

    def phase(self, name: str) -> None:
        self.doing = _DOING[name]

    def step(self, step: Step) -> None:
        self.figures = _figures(step, self.limits) + "  "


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
