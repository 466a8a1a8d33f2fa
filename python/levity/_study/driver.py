"""Taking a study to its end, from wherever its folder has it."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from levity import _core
from levity._cluster.dispatch import ATTEMPTS, Listener, Task, dispatch
from levity._cluster.local import LocalPool
from levity._cluster.pool import Lost, Pool
from levity._cluster.workers import workers_of
from levity._run.folder import Folder
from levity._run.session import thread_count
from levity._study.checks import checked_sizes
from levity._study.folder import PAGE, TABLE, begin, found_in, holds_study, store
from levity._study.identity import identity_of
from levity._study.page import page_bytes
from levity._study.pictures import write_picture
from levity._study.plan import Planned, with_sources
from levity._study.result import FAILED, PENDING, Study, Variant
from levity._study.running import Ending, VariantWork
from levity._study.table import csv_bytes
from levity._system.errors import LevityError
from levity._system.memory import release_free_memory

_REST_FOR_WORK = 50  # The page is written again only after so many times as long as it took.


class StudyWatcher(Listener):
    """Hears what a study does."""

    def progress(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        pass

    def begin(self, study: Study) -> None:
        """With the variants that earlier commands have finished."""

    def ended(self, variant: Variant) -> None:
        pass


def run_study(
    variants: list[Planned],
    folder_for: Callable[[str], AbstractContextManager[Folder]],
    watcher: StudyWatcher,
    client: Any = None,
    threads: int | None = None,
    afresh: bool = False,
) -> Study:
    """`folder_for` claims a folder, given the identity of the inputs."""
    with thread_count(threads), _pool(client, watcher) as pool:
        variants = with_sources(variants, watcher.progress)
        identity = identity_of(variants)
        with folder_for(identity) as folder:
            goes_on = holds_study(folder, identity) and not afresh
            rows = [
                found_in(folder.path, one) if goes_on else Variant(one.number, one.changes)
                for one in variants
            ]
            due = [one for one, row in zip(variants, rows, strict=True) if row.status == PENDING]
            sizes = checked_sizes(due, _core.thread_count(), watcher.progress)
            if not goes_on:  # only now that every variant has proved sound
                begin(folder, identity)
            tasks = [
                Task(one.number, partial(VariantWork.of, one, folder.path / one.name), size)
                for one, size in zip(due, sizes, strict=True)
            ]
            return _run_tasks(pool, tasks, _Book(folder, variants, rows), watcher)


@contextmanager
def _pool(client: Any, watcher: StudyWatcher) -> Iterator[Pool]:
    if client is None:
        with closing(LocalPool(_core.thread_count())) as local:
            yield local
    else:
        with workers_of(client, watcher.warn) as workers:
            yield workers


class _Book:
    """The variants' rows, and the files that list them."""

    def __init__(self, folder: Folder, variants: Sequence[Planned], rows: list[Variant]) -> None:
        self._folder, self._variants, self._rows = folder, variants, rows
        self._page_due = 0.0
        for row in rows:
            write_picture(folder, row)

    @property
    def study(self) -> Study:
        return Study(self._folder.path, tuple(self._rows))

    def enter(self, number: int, ending: Ending | Lost) -> Variant:
        planned, path = self._variants[number - 1], self._folder.path
        if isinstance(ending, Lost):
            ending = Ending(f"It was tried {ATTEMPTS} times, and the last time {ending}.")
        if ending.files:
            store(Path(path, planned.name), ending.files)
        row = found_in(path, planned)
        if ending.failure or row.status == PENDING:
            reason = ending.failure or "Its run left no summary."
            row = replace(row, status=FAILED, reason=reason, summary=None)
        self._rows[number - 1] = row
        write_picture(self._folder, row)
        if monotonic() >= self._page_due:
            self.write()
        release_free_memory()
        return row

    def catch_up(self) -> None:
        """With the variants that had ended, but were not entered yet."""
        for place, planned in enumerate(self._variants):
            if self._rows[place].status == PENDING:
                self._rows[place] = found_in(self._folder.path, planned)
                write_picture(self._folder, self._rows[place])

    def write(self) -> None:
        began = monotonic()
        self._folder.write(TABLE, csv_bytes(self.study))
        self._folder.write(PAGE, page_bytes(self.study))
        gc.collect()  # A figure is full of cycles, and they would pile up.
        self._page_due = monotonic() + _REST_FOR_WORK * (monotonic() - began)


def _run_tasks(pool: Pool, tasks: list[Task], book: _Book, watcher: StudyWatcher) -> Study:
    watcher.begin(book.study)
    try:
        with closing(dispatch(pool, tasks, watcher)) as endings:
            for number, ending in endings:
                watcher.ended(book.enter(number, ending))
                del ending  # Its files would stay in memory beside the next one's.
    except BaseException:
        with suppress(LevityError):  # The cause of the stop is the error to report.
            book.catch_up()
            book.write()
        raise
    book.write()
    return book.study
