"""From the faces that are clicked to a case's regions, and back."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from levity._case.regions import Region, Selector
from levity._mesh.simplex import unit_normals
from levity._problem.shapes import distance, tolerance_for
from levity._studio.design_space import DesignSpace
from levity._system.arrays import Floats, Mask, as_floats, lengths
from levity._system.errors import InputError

_REGION = TypeAdapter[tuple[Selector, ...]](Region)
_MOST_EXTRA = 0.01  # of a face's area, that the shape round it may take from others


def members_of(region: Any) -> list[Selector]:
    """With one for each face, and none if it is no valid region."""
    try:
        selectors = _REGION.validate_python(region)
    except ValidationError:
        return []
    return [
        one
        for whole in selectors
        for one in ([Selector(face=(n,)) for n in whole.face or ()] or [whole])
    ]


def region_of(members: Sequence[Selector]) -> Any:
    """As briefly as a case file can say it."""
    faces = sorted(member.face[0] for member in members if member.face)
    parts: list[Any] = [{"face": faces if len(faces) > 1 else faces[0]}] if faces else []
    parts += [
        member.name or member.model_dump(mode="json", exclude_none=True)
        for member in members
        if not member.face
    ]
    return parts[0] if len(parts) == 1 else parts


def name_of(member: Selector) -> str:
    if member.names:
        return member.names[0]
    middle = ", ".join(f"{x:.3g}" for x in np.mean(member.vectors, axis=0))
    return f"{member.require_one_of('box', 'sphere', 'cylinder')} at {middle}"


def facets_in(space: DesignSpace, members: Sequence[Selector]) -> Mask:
    inside = np.zeros(len(space.facets), bool)
    wanted = {name.casefold() for member in members for name in member.names}
    for cover in space.covers:
        if wanted.intersection(map(str.casefold, cover.names)):
            inside[cover.facets] = True
    for shape in shapes_among(space, members):
        is_in = distance(shape, space.points) <= tolerance_for(space.points)
        inside |= is_in[space.facets].all(axis=1)
    return inside


def shapes_among(space: DesignSpace, members: Sequence[Selector]) -> list[Selector]:
    return [one for one in members if {*map(len, one.vectors)} == {space.dimension}]


def member_for(space: DesignSpace, face: int) -> Selector:
    """A face without a name is taken by a shape round it. Raises InputError if none fits."""
    if name := space.face_names[face]:
        number = name.removeprefix("face ")
        is_numbered = number != name and number.isdecimal()
        return Selector(face=(int(number),)) if is_numbered else Selector(name=name)
    own = space.faces == face
    for shape in _shapes_round(space, own):
        inside = facets_in(space, [shape])
        extra = space.areas[inside & ~own].sum()
        if inside[own].all() and extra <= _MOST_EXTRA * space.areas[own].sum():
            return shape
    raise InputError(
        "That face has no name in the file, and no box or cylinder takes it alone. Name it in "
        "your mesher, or open the CAD model instead."
    )


def _shapes_round(space: DesignSpace, own: Mask) -> Iterator[Selector]:
    points, tolerance = space.points[np.unique(space.facets[own])], tolerance_for(space.points)
    digits = 1 - math.floor(math.log10(tolerance))

    def tidy(values: Any) -> Any:
        return (np.round(values, digits) + 0.0).tolist()

    yield Selector(box=tidy([points.min(axis=0), points.max(axis=0)]))
    if space.dimension == 2:
        centre, radius = _circle(points)
        yield Selector.model_validate(
            {"sphere": {"center": tidy(centre), "radius": tidy(radius + tolerance)}}
        )
        return
    normals = unit_normals(space.points, space.facets[own])
    axes = np.linalg.eigh(np.einsum("f,fi,fj->ij", space.areas[own], normals, normals))[1]
    along, *across = (points @ axes).T  # No normal of a bore has a part along its axis.
    centre, radius = _circle(np.column_stack(across))
    if np.ptp(along) > 10 * tolerance:
        start, end = (tidy(axes @ [at, *centre]) for at in (along.min(), along.max()))
        cylinder = {"start": start, "end": end, "radius": tidy(radius + tolerance)}
        yield Selector.model_validate({"cylinder": cylinder})


def _circle(points: Floats) -> tuple[Floats, float]:
    """Kåsa's fit of the centre, and the radius that reaches every point."""
    arms = points - points.mean(axis=0)
    terms = np.column_stack([2 * arms, np.ones(len(arms))])
    offset = np.linalg.lstsq(terms, (arms * arms).sum(axis=1))[0][:2]
    return as_floats(points.mean(axis=0) + offset), float(lengths(arms - offset).max())
