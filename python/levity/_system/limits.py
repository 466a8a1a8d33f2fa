"""Sizes past which a job is refused before anything is allocated."""

import os
import resource

from levity._system.cgroups import memory_limits
from levity._system.errors import InputError

MAX_CELLS = 50_000_000  # the core's indices have 32 bits
MAX_CASE_BYTES = 1_000_000
MAX_CASE_NESTING = 16
MAX_ENTRIES = 1000  # of one list in a case
MAX_VARIANTS = 2000  # of a study
MAX_UPLOAD_BYTES = 200_000_000  # of a file that is dropped on the studio

# The peak of a whole run, remeshing included.
BYTES_PER_CELL = {2: 1500, 3: 2000}

_BYTES_PER_QUADRATIC_CELL = {2: 3000, 3: 8000}

_BYTES_AT_REST = 0.25e9  # Python and the libraries


def memory_bytes() -> int:
    """The least of the machine's memory, the container's, the batch job's and the process's."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in (*limits, *memory_limits()) if limit > 0)


def peak_bytes(cells: float, verified_cells: float, dimension: int) -> float:
    """Of a run's process and its children. The loop's memory is free by the verification."""
    to_verify = verified_cells * _BYTES_PER_QUADRATIC_CELL[dimension]
    return _BYTES_AT_REST + max(cells * BYTES_PER_CELL[dimension], to_verify)


def require_room(cells: float, dimension: int, key: str, remedy: str) -> None:
    _require(cells, cells * BYTES_PER_CELL[dimension], key, remedy)


def require_room_to_verify(cells: int, dimension: int) -> None:
    needed = cells * _BYTES_PER_QUADRATIC_CELL[dimension]
    _require(cells, needed, "domain", "Quadratic elements take that much: lower domain.cells.")


def _require(cells: float, needed: float, key: str, remedy: str) -> None:
    available = memory_bytes()
    if needed > available or cells > MAX_CELLS:
        raise InputError(
            f"{key}: {cells:.3g} cells need about {needed / 1e9:,.1f} GB of memory; the limits "
            f"here are {available / 1e9:.1f} GB and {MAX_CELLS:,} cells. {remedy}"
        )
