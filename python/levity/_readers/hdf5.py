"""Guarded access to the HDF5 files behind MED and XDMF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from traceback import walk_tb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levity._readers.streams import damaged, whole
from levity._system.confinement import is_confined, require_allowed
from levity._system.errors import InputError

BEST_COMPRESSION = 2000  # deflate cannot do better


@contextmanager
def open_hdf5(path: Path) -> Iterator[Any]:
    import h5py

    require_allowed(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except Exception as error:
        # h5py reports damage with many kinds of error, which must not hide our own mistakes.
        modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
        if not any(module.startswith("h5py") for module in modules):
            raise
        raise damaged(f"the HDF5 data in {path.name} is unreadable ({error})") from error


def subgroups(parent: Any, path: str) -> dict[str, Any]:
    """Return the groups inside the one at `path`, which need not exist."""
    import h5py

    if path not in parent:
        return {}
    group = parent[path]
    if not isinstance(group, h5py.Group):
        raise damaged(f"{path} is no HDF5 group")
    inner = {name: group[name] for name in group}
    return {str(name): one for name, one in inner.items() if isinstance(one, h5py.Group)}


def read_integer(group: Any, attribute: str) -> int:
    values = whole(np.ravel(group.attrs[attribute]), f"{attribute} of {group.name}")
    if len(values) != 1:
        raise damaged(f"{attribute} of {group.name} is not one number")
    return int(values[0])


def read_array(parent: Any, path: str) -> NDArray[Any]:
    import h5py

    dataset = parent[path]
    if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
        raise damaged(f"{path} is no HDF5 array")
    is_elsewhere = dataset.external or dataset.is_virtual or dataset.file != parent.file
    if is_elsewhere and is_confined():
        raise InputError(f"{path} lies in another file, which the studio does not follow.")
    if dataset.size * dataset.dtype.itemsize > BEST_COMPRESSION * dataset.file.id.get_filesize():
        raise damaged(f"{dataset.name} is larger than the file that holds it")
    return np.asarray(dataset[()])
