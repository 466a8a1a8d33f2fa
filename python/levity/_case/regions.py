"""How a case names a part of its domain."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from levity._case.values import Corners, Count, Entries, Positive, Table, Vector


class Sphere(Table):
    center: Vector
    radius: Positive


class Cylinder(Table):
    start: Vector
    end: Vector
    radius: Positive

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.start == self.end:
            raise ValueError("start and end must differ")
        return self


class Selector(Table):
    """One member of a region."""

    name: str | None = None
    face: Annotated[tuple[Count, ...], Field(min_length=1), *Entries] | None = None
    box: Corners | None = None
    sphere: Sphere | None = None
    cylinder: Cylinder | None = None

    @classmethod
    def from_shorthand(cls, given: Any) -> Any:
        is_name = isinstance(given, str | int) and not isinstance(given, bool)
        return {"name": str(given)} if is_name else given

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        self.require_one_of("name", "face", "box", "sphere", "cylinder")
        return self

    @property
    def names(self) -> list[str]:
        """The groups that it refers to; none for a shape."""
        return [f"face {n}" for n in self.face or ()] if self.name is None else [self.name]

    @property
    def vectors(self) -> tuple[tuple[float, ...], ...]:
        if self.sphere:
            return (self.sphere.center,)
        if self.cylinder:
            return (self.cylinder.start, self.cylinder.end)
        return self.box or ()


Region = Annotated[tuple[Selector, ...], Field(min_length=1), *Entries]
