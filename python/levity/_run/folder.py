"""A run's folder: held by one process at a time, and written one whole file at a time."""

import errno
import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from levity._system.errors import InputError, LevityError

CHECKPOINT, PREVIOUS_CHECKPOINT = "checkpoint.h5", "checkpoint.previous.h5"
SERIES_INDEX, SERIES_FOLDER = "run.xdmf", "series"
SUMMARY = "summary.json"
VERIFIED_FILES = ("part.vtu", "part.inp")

_PARTIAL = ".levity-partial"
# A child shares the lock from its fork until it has closed its files, even if its parent is killed.
_LOCK_WAIT_SECONDS = 2.0
_RUN_FILES = (
    *(CHECKPOINT, PREVIOUS_CHECKPOINT, SERIES_INDEX, *VERIFIED_FILES),
    *(SUMMARY, "history.csv", "final.vtu", "report.html"),
    *("design.png", "design.stl", "design.svg", "design.dxf", "design.3mf", "design.step"),
    *(f"{SERIES_FOLDER}/mesh-*.h5", f"{SERIES_FOLDER}/step-*.h5"),
)


class InUse(InputError):
    pass


@dataclass(frozen=True)
class Folder:
    path: Path
    _descriptor: int

    def run_files(self) -> list[Path]:
        files = (file for pattern in _RUN_FILES for file in self.path.glob(pattern))
        return [file for file in files if not self.holds_foreign(file.name)]

    def holds_foreign(self, name: str) -> bool:
        """Whether that is a user's own CAD model, which is likely to have the name of ours."""
        if name != "design.step":
            return False
        try:
            with (self.path / name).open("rb") as file:
                return b"optimized by Levity" not in file.read(200)
        except OSError:
            return False

    def remove(self, *files: str | Path) -> None:
        for file in files:
            with _explained(self.path / file):
                (self.path / file).unlink(missing_ok=True)

    def write(
        self,
        name: str,
        data: bytes | memoryview,
        keep_old_as: str | None = None,
        outdates: str | None = None,
    ) -> None:
        """A reader, or a crash, sees the old file or the new one and never a part of either.

        With `keep_old_as`, the file is also on the disk, not just in its cache, on return. The file
        that it `outdates` goes just before it appears, and stays if it cannot be written.
        """
        target, partial = self.path / name, self.path / _PARTIAL
        try:
            with _explained(target):
                target.parent.mkdir(exist_ok=True)
                with partial.open("wb") as file:
                    file.write(data)
                    if keep_old_as:
                        file.flush()
                        os.fsync(file.fileno())
                if outdates:
                    self.remove(outdates)
                if keep_old_as and target.exists():
                    _second_name(target, self.path / keep_old_as)
                partial.replace(target)
                if keep_old_as:
                    with suppress(OSError):  # Not every file system can sync a folder.
                        os.fsync(self._descriptor)
        finally:
            with suppress(OSError):
                partial.unlink()

    def rename(self, old: str, new: str) -> None:
        with _explained(self.path / new):
            (self.path / old).replace(self.path / new)


def _second_name(file: Path, name: Path) -> None:
    name.unlink(missing_ok=True)
    try:
        os.link(file, name)
    except OSError:  # no hard links on this file system
        file.replace(name)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space" if full else "Make the folder writable"
        raise LevityError(
            f"Cannot write {path}: {error.strerror}. {remedy}, or move the folder. "
            "Any checkpoint in it is intact and can be resumed."
        ) from None


@contextmanager
def claim(path: Path, create: bool) -> Iterator[Folder]:
    """The lock is the kernel's, on the folder itself, so it ends with the process."""
    path = path.absolute()
    with ExitStack() as cleanup:
        try:
            if create and not path.exists():
                path.mkdir(parents=True, exist_ok=True)
                made = True
            else:
                made = False
            descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
        except OSError as error:
            raise InputError(f"Cannot use {path} as a run's folder: {error.strerror}.") from None
        cleanup.callback(os.close, descriptor)
        _lock(descriptor, path)
        cleanup.callback(_unlock, descriptor)
        if made:
            cleanup.callback(_remove_if_empty, path)
        with _explained(path):
            (path / _PARTIAL).touch()
            (path / _PARTIAL).unlink()
        yield Folder(path, descriptor)


@contextmanager
def fresh_folder(stem: str) -> Iterator[Path]:
    """Makes STEM, or STEM-2 and so on: only one of several commands can. It goes if left empty."""
    for number in count(1):
        path = Path(stem if number == 1 else f"{stem}-{number}")
        try:
            path.mkdir()
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"Cannot use {path} as a run's folder: {error.strerror}.") from None
    try:
        yield path
    finally:
        _remove_if_empty(path)


def _lock(descriptor: int, path: Path) -> None:
    pause = 0.05
    for _ in range(round(_LOCK_WAIT_SECONDS / pause)):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(pause)
            continue
        except OSError:
            pass  # Some network file systems cannot lock a folder.
        return
    raise InUse(f"{path} is in use by another run. Wait, or choose another.")


def _unlock(descriptor: int) -> None:
    """Closing would leave it to any process that the caller has forked meanwhile."""
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_UN)


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()
