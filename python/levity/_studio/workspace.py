"""The folder that the studio works in, and the files there that it can open."""

import filecmp
import os
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from levity._readers.cad import CAD_FORMATS
from levity._readers.formats import MESH_FORMATS
from levity._run.folder import CHECKPOINT, SUMMARY
from levity._system.confinement import confine_to, is_allowed, require_allowed
from levity._system.errors import InputError

OWN_FOLDER = ".levity-studio"
_MOST_FILES, _MOST_FOLDERS, _DEEPEST = 200, 500, 3
_SUFFIXES = (".toml", *CAD_FORMATS, *MESH_FORMATS)


class Workspace:
    def __init__(self, first_file: Path | None) -> None:
        """From here on, the process keeps to the present folder and that file."""
        self.root = Path.cwd().resolve()
        self.own = self.root / OWN_FOLDER
        confine_to([self.root, first_file] if first_file else [self.root])
        for own in (self.own, *self.own.glob("*")):
            require_allowed(own)
        try:
            (self.own / "tmp").mkdir(parents=True, exist_ok=True)
            (self.own / ".gitignore").write_text("*\n")
        except OSError as error:
            raise InputError(
                f"The studio works in the present folder, and cannot write to {self.root}: "
                f"{error.strerror}. Start it in another."
            ) from None
        # What Levity and its libraries would keep in the user's home or the system's folders.
        os.environ.update(TMPDIR=str(self.own / "tmp"), MPLCONFIGDIR=str(self.own / "matplotlib"))
        if os.environ.get("LEVITY_CACHE", "").lower() != "off":
            os.environ["LEVITY_CACHE"] = str(self.own / "meshes")

    def name_of(self, path: Path) -> str:
        return str(path.relative_to(self.root) if path.is_relative_to(self.root) else path)

    def openable(self) -> list[Path]:
        return list(islice(self._files(), _MOST_FILES))

    def _files(self) -> Iterator[Path]:
        for folder, folders, names in islice(os.walk(self.root), _MOST_FOLDERS):
            is_result = folder != str(self.root) and (SUMMARY in names or CHECKPOINT in names)
            is_deepest = len(Path(folder).relative_to(self.root).parts) >= _DEEPEST
            visible = sorted(name for name in folders if not name.startswith("."))
            folders[:] = [] if is_result or is_deepest or "pyvenv.cfg" in names else visible
            paths = (
                Path(folder, name) for name in sorted(names) if name.lower().endswith(_SUFFIXES)
            )
            yield from (path for path in paths if not is_result and is_allowed(path))

    def check_name(self, name: str) -> None:
        is_plain = name.isprintable() and not {"/", "\\"} & set(name) and not name.startswith(".")
        if not is_plain or not 0 < len(name.encode()) <= 200:
            raise InputError(f"{name[:100]!r} is not the name of a file in the studio's folder.")

    def keep(self, upload: Path, name: str, may_rename: bool) -> Path:
        """Moves it into the folder. It replaces nothing."""
        for path in self.numbered(Path(name).stem, Path(name).suffix):
            if not os.path.lexists(path):
                return upload.replace(path)
            if is_allowed(path) and path.is_file() and filecmp.cmp(upload, path, shallow=False):
                return path
            if not may_rename:  # The files that came with it may refer to it by its name.
                break
        raise InputError(f"The folder holds another {name} already. Rename one of the two.")

    def numbered(self, stem: str, suffix: str) -> Iterator[Path]:
        return (self.root / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
