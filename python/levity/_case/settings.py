"""A case's settings once every default has been resolved, nested as the case file is."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from levity._mesh.simplex import Mesh


@dataclass(frozen=True, kw_only=True)
class OptimizeSettings:
    method: str
    volume_fraction: float | None  # None when the mass is minimized
    tau: float
    gamma: float
    dt: float
    chi_min: float
    ctol: float
    max_steps: int
    characteristic: str
    solver: str
    expected_fraction: float | None = None  # not a key: a guess at what the limits will take
    tau_follows_volume: bool = False  # not a key: whether τ shrinks as the part gets thin

    @property
    def fraction(self) -> float:
        """That for which meshes and walls are sized."""
        return self.volume_fraction or self.expected_fraction or 1


@dataclass(frozen=True)
class AdaptSettings:
    enabled: bool
    cells: int | None  # None when tol sets the size
    tol: float | None
    max_cells: int | None
    atol: float
    start: int
    every: int
    beta: float
    schedule: str
    graded: bool
    h_iso: float | None  # None to follow the budget
    refine_first: bool  # not a key: whether the first mesh is refined evenly after one step

    @property
    def budget(self) -> int | None:
        limits = [count for count in (self.cells, self.max_cells) if count is not None]
        return min(limits, default=None)

    def target_cells(self, mesh: Mesh) -> int:
        """The budget, or the mesh's own count where a tolerance sets the size."""
        if self.cells is None or self.budget is None:
            return len(mesh.cells)
        return self.budget


@dataclass(frozen=True)
class OutputSettings:
    verify: bool
    checkpoint_every: int
    finish: bool = True
    modes: int = 0
    buckling: bool = False


@dataclass(frozen=True)
class Settings:
    """No two of its tables share a key."""

    optimize: OptimizeSettings
    adapt: AdaptSettings
    output: OutputSettings

    @classmethod
    def from_keys(cls, values: Mapping[str, Any]) -> Self:
        def table(kind: Any) -> Any:
            return kind(**{field.name: values[field.name] for field in fields(kind)})

        return cls(table(OptimizeSettings), table(AdaptSettings), table(OutputSettings))

    def by_key(self) -> dict[str, Any]:
        return vars(self.optimize) | vars(self.adapt) | vars(self.output)

    def with_keys(self, **values: Any) -> Self:
        return self.from_keys(self.by_key() | values)
