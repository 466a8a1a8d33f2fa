"""A study's folder: whose it is, and what its variants' folders hold."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from levity._run.folder import SUMMARY, Folder, InUse, claim, fresh_folder
from levity._study.plan import Planned
from levity._study.result import SOUND, Variant
from levity._system.errors import InputError

RECORD, TABLE, PAGE, PICTURES = "study.json", "study.csv", "study.html", "pictures"
FORMAT_VERSION = 1

_VARIANT = re.compile(r"variant-\d+")


@contextmanager
def study_folder(path: Path, identity: str, overwrite: bool) -> Iterator[Folder]:
    """Another study in it stays until `begin`."""
    with claim(path, create=True) as folder:
        if not overwrite and _holds_another(folder.path, identity):
            raise InputError(
                f"{path} holds a study of other inputs, which this one would replace. "
                "Choose another folder, or ask to overwrite."
            )
        yield folder


@contextmanager
def default_folder(stem: str, identity: str) -> Iterator[Folder]:
    """That of the same study, unless a command is at work in it. Or else a new one."""
    known = sorted(Path().glob("*/" + RECORD), key=lambda file: (len(str(file)), file))
    own = [
        file.parent for file in known if re.fullmatch(rf"{re.escape(stem)}(-\d+)?", file.parts[0])
    ]
    with ExitStack() as held:
        for path in (path for path in own if _stored_identity(path) == identity):
            with suppress(InUse):
                folder = held.enter_context(claim(path, create=False))
                break
        else:
            folder = held.enter_context(claim(held.enter_context(fresh_folder(stem)), create=True))
        yield folder


def holds_study(folder: Folder, identity: str) -> bool:
    return _stored_identity(folder.path) == identity


def begin(folder: Folder, identity: str) -> None:
    """Removes the files of any earlier study, and none of the user's own."""
    folder.remove(RECORD, TABLE, PAGE, *(folder.path / PICTURES).glob("variant-*.png"))
    for path in _variant_folders(folder.path):
        with claim(path, create=False) as own:
            own.remove(*own.run_files())
        for emptied in (*path.iterdir(), path):
            with suppress(OSError):
                emptied.rmdir()
    record = {"format_version": FORMAT_VERSION, "inputs": identity}
    folder.write(RECORD, json.dumps(record).encode() + b"\n")


def store(path: Path, files: Mapping[str, bytes]) -> None:
    """A worker's results. The summary goes last: with it, the variant counts as done."""
    with claim(path, create=True) as folder:
        folder.remove(SUMMARY, *folder.run_files())
        for name in sorted(files, key=lambda name: name == SUMMARY):
            if not Path(name).is_absolute() and ".." not in Path(name).parts:
                folder.write(name, files[name])


def found_in(study: Path, planned: Planned) -> Variant:
    """The variant as its folder has it, which is pending unless its run came to an end."""
    path = study / planned.name
    pending = Variant(planned.number, planned.changes, folder=path if path.is_dir() else None)
    try:
        summary = json.loads((path / SUMMARY).read_bytes())
        status, changed = summary["status"], _changed_keys(planned, summary["settings"])
    except (OSError, ValueError, LookupError, TypeError):
        return pending
    if status == "interrupted":
        return pending
    reasons = summary["warnings"] if status not in SOUND else []
    if changed:
        reasons = [f"Its run was resumed with another {' and '.join(changed)}.", *reasons]
    return replace(pending, status=status, reason=" ".join(reasons), summary=summary)


def _changed_keys(planned: Planned, settings: Mapping[str, Any]) -> list[str]:
    """Of those that `levity resume --set` can change, and that would belie the variant's row."""
    given = planned.case.model_dump(mode="json", by_alias=True, exclude_none=True)
    changed = [
        f"{table}.{key}"
        for table in ("optimize", "adapt")
        for key, value in given[table].items()
        if key != "max_steps" and settings[table].get(key, value) != value
    ]
    values = [(limit.kind, limit.value) for limit in planned.case.limits]
    is_same = all(
        own[kind] == value for own, (kind, value) in zip(settings["limits"], values, strict=True)
    )
    return changed if is_same else [*changed, "limit"]


def _variant_folders(path: Path) -> list[Path]:
    return [own for own in path.iterdir() if _VARIANT.fullmatch(own.name) and own.is_dir()]


def _holds_another(path: Path, identity: str) -> bool:
    is_used = _variant_folders(path) or any(
        (path / name).exists() for name in (RECORD, TABLE, PAGE)
    )
    return bool(is_used) and _stored_identity(path) != identity


def _stored_identity(path: Path) -> str | None:
    try:
        return str(json.loads((path / RECORD).read_bytes())["inputs"])
    except (OSError, ValueError, LookupError, TypeError):
        return None
