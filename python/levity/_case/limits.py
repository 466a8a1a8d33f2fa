"""The table of limits that the part must meet."""

from typing import Self

from pydantic import model_validator

from levity._case.manufacture import Direction
from levity._case.regions import Region
from levity._case.values import Name, Positive, Table, case_key

_QUALIFIERS = {
    "region": ("displacement",),
    "direction": ("displacement",),
    "radius": ("stress",),
    "case": ("displacement", "stress"),
}


class Limit(Table):
    """Each key that is not in `_QUALIFIERS` is a kind of limit."""

    displacement: Positive | None = case_key("The largest displacement", None, sample="0.5")
    stress: Positive | None = case_key(
        "The largest [averaged von Mises stress](lightest.md#stress)", None, sample="160"
    )
    frequency: Positive | None = case_key(
        "The lowest natural frequency, in cycles per unit of time", None, sample="600"
    )
    region: Region | None = case_key(
        "With `displacement`: where it counts. This region stays in the part, as a load's does",
        None,
        otherwise="The whole part",
    )
    direction: Direction | None = case_key(
        "With `displacement`: only that component, either way", None, otherwise="Its length"
    )
    radius: Positive | None = case_key(
        "With `stress`: the reach of the average",
        None,
        otherwise="1 % of the whole domain's longest side",
    )
    case: Name | None = case_key("The load case in which it holds", None, otherwise="All")

    @property
    def kind(self) -> str:
        return self.require_one_of(*(key for key in self.known_keys() if key not in _QUALIFIERS))

    @property
    def value(self) -> float:
        return float(getattr(self, self.kind))

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for key, kinds in _QUALIFIERS.items():
            if self.kind not in kinds and getattr(self, key) is not None:
                raise ValueError(f"{key} goes with {' or '.join(kinds)}, not with {self.kind}")
        return self
