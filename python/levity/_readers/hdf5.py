"""Guarded access to the HDF5 files behind MED and XDMF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levity._errors import InputError
from levity._readers.streams import damaged

BEST_COMPRESSION = 2000  # deflate cannot do better


@contextmanager
def open_hdf5(path: Path) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError, TypeError, AttributeError) as error:
        raise damaged(f"the HDF5 data in {path.name} is unreadable ({error})") from error


def read_array(dataset: Any) -> NDArray[Any]:
    if dataset.size * dataset.dtype.itemsize > BEST_COMPRESSION * dataset.file.id.get_filesize():
        raise damaged(f"{dataset.name} is larger than the file that holds it")
    return np.asarray(dataset[()])
