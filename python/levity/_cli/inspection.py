"""levity inspect."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from levity import _readers
from levity._arrays import Floats
from levity._case.examples import case_or_example, example_names
from levity._cli.terminal import columns, printable
from levity._draw.canvas import png_bytes
from levity._draw.domain import draw_case, draw_regions
from levity._errors import InputError
from levity._mesh.simplex import TaggedMesh, area_vectors, facet_areas
from levity._mesh.topology import find_rows
from levity._output.figures import point_text
from levity._problem.build import build_problem
from levity._problem.description import setup_rows
from levity._problem.selection import bounds_text
from levity._source import Group

_Findings = tuple[dict[str, Any], list[tuple[str, ...]], Callable[[], Image.Image]]


def inspect(name: str, as_json: bool, picture: Path | None, unit: str | None) -> None:
    is_case = name.lower().endswith(".toml") or name.lower() in example_names()
    if is_case and unit:
        raise InputError("--unit is for CAD files; in a case, set domain.unit")
    facts, rows, draw = _inspect_case(name) if is_case else _inspect_file(Path(name), unit)
    if picture:
        if picture.suffix.lower() != ".png":
            raise InputError(f"--picture writes a PNG, so {picture} must end in .png")
        try:
            picture.write_bytes(png_bytes(draw()))
        except OSError as error:
            raise InputError(f"Cannot write {picture}: {error.strerror}") from None
    if as_json:
        print(json.dumps(facts, indent=2))
        return
    measure = "volume" if facts["dimension"] == 3 else "area"
    print(
        f"{facts['dimension']}D, {facts['cells']:,} cells, {measure} {facts['volume']:.7g}, "
        f"from {bounds_text(np.array(facts['bounds']))}"
    )
    print(*map(printable, facts["notes"]), "", columns(rows), sep="\n")


def _mesh_facts(mesh: TaggedMesh, unit: str | None, notes: tuple[str, ...]) -> dict[str, Any]:
    return {
        "dimension": mesh.dimension,
        "cells": len(mesh.cells),
        "volume": float(mesh.volumes.sum()),
        "bounds": _bounds(mesh.points),
        "unit": unit,
        "notes": list(notes),
    }


def _inspect_case(name: str) -> _Findings:
    problem, mesh = build_problem(case_or_example(name), resize=False)
    rows: list[tuple[str, ...]] = [*setup_rows(problem, mesh)]
    facts = _mesh_facts(mesh, problem.unit, problem.notes)
    facts["setup"] = [dict(zip(("name", "effect", "where"), row, strict=True)) for row in rows]
    return facts, rows, lambda: draw_case(problem, mesh)


def _inspect_file(path: Path, unit: str | None) -> _Findings:
    source = _readers.read_domain(path, unit=unit)
    mesh = TaggedMesh.plain(source.points, source.cells)
    facts = _mesh_facts(mesh, source.unit, source.notes)
    facts["volume"] = source.exact_volume or facts["volume"]
    regions = {group.qualified: _region_facts(mesh, group) for group in source.groups}
    # A name that several regions share works in a case too, so it is listed with its choices.
    shared: dict[str, list[str]] = {g.name: [] for g in source.groups if g.name not in regions}
    for group in source.groups:
        shared.get(group.name, []).append(group.qualified)
    facts["regions"] = regions | {
        name: {"kind": "shared", "choices": choices} for name, choices in shared.items()
    }
    rows = [_region_row(name, region) for name, region in regions.items()]
    head = ("region", "kind", "count", "size", "centre", "extent", "normal")
    rows = [head, *rows] if rows else [("No named regions: select by box, sphere or cylinder.",)]
    return facts, rows, lambda: draw_regions(mesh, source.groups)


def _region_facts(mesh: TaggedMesh, group: Group) -> dict[str, Any]:
    simplices = mesh.cells[group.members] if group.kind == "cells" else group.members
    corners = mesh.points[simplices.reshape(len(simplices), -1)]
    sizes, normal = None, None
    if group.kind == "cells":
        sizes = mesh.volumes[group.members]
    if group.kind == "facets":
        sizes = facet_areas(mesh.points, simplices)
        outward = mesh.facets[find_rows(mesh.facets, simplices) >= 0]
        mean = area_vectors(mesh.points, outward).sum(axis=0) / sizes.sum()
        normal = (mean.round(4) + 0).tolist() if np.linalg.norm(mean) > 0.9999 else None
    return {
        "kind": group.kind,
        "count": len(simplices),
        "size": None if sizes is None else float(sizes.sum()),
        "center": np.average(corners.mean(axis=1), axis=0, weights=sizes).tolist(),
        "bounds": _bounds(corners.reshape(-1, mesh.dimension)),
        "normal": normal,
        "aliases": list(group.aliases),
    }


def _region_row(name: str, region: dict[str, Any]) -> tuple[str, ...]:
    extent = np.ptp(region["bounds"], axis=0)

    def tidy(vector: Floats) -> str:
        return point_text(np.where(np.abs(vector) < 1e-6 * extent.max(), 0, vector).tolist())

    return (
        name + "".join(f" = {alias}" for alias in region["aliases"]),
        region["kind"],
        str(region["count"]),
        "" if region["size"] is None else f"{region['size']:.5g}",
        tidy(region["center"]),
        tidy(extent),
        point_text(region["normal"]) if region["normal"] else "",
    )


def _bounds(points: Floats) -> list[list[float]]:
    return [points.min(axis=0).tolist(), points.max(axis=0).tolist()]
