"""The memory limits of this process's control groups, as a container or a batch job sets them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

MEMBERSHIPS, HIERARCHIES = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def memory_limits() -> Iterator[int]:
    """A batch system puts the limit on the job, some levels above the process's own group."""
    for file in _limit_files():
        with suppress(OSError, ValueError):  # No limit reads "max".
            yield int(file.read_text())


def _limit_files() -> Iterator[Path]:
    """After cgroups(7). In a container, the groups above its own are not mounted."""
    groups = {"": "/", "memory": "/"}  # by controller. Version 2 names none.
    with suppress(OSError, ValueError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups.update(dict.fromkeys(controllers.split(","), group))
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = PurePosixPath(groups[controller].lstrip("/"))
        yield from (HIERARCHIES / controller / level / name for level in (own, *own.parents))
