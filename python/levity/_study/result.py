"""What `study` returns."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FAILED, PENDING = "failed", "pending"
SOUND = ("converged", "max_steps")


@dataclass(frozen=True)
class Variant:
    """One run of a study.

    Attributes:
        number: Its place in the study, from 1.
        changes: Its values of the varied keys.
        status: That of its run, or "failed" if that gave no part.
        reason: Why it failed, or why its part is of no use. Otherwise it is empty.
        folder: Its run's folder, or None if it has none.
        summary: All of its `summary.json`, or None.
    """

    number: int
    changes: dict[str, Any]
    status: str = PENDING
    reason: str = ""
    folder: Path | None = None
    summary: dict[str, Any] | None = None

    @property
    def verified(self) -> dict[str, Any] | None:
        """The figures of the part itself, or None."""
        return self.summary["verified"] if self.summary else None


@dataclass(frozen=True, repr=False)
class Study:
    """A finished study.

    Attributes:
        folder: It holds `study.html`, `study.csv` and the variants' folders.
        variants: In order, with the last key varying fastest.
    """

    folder: Path
    variants: tuple[Variant, ...]

    def __repr__(self) -> str:
        return f"<levity.Study in {self.folder}: {tally(self)}>"


def tally(study: Study) -> str:
    counts = Counter(variant.status for variant in study.variants)
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
