"""Loads the solids of a STEP, IGES or BREP file, in millimetres. Runs in the meshing process."""

from pathlib import Path
from typing import Any

from netgen import occ

from levity._errors import InputError
from levity._readers.cad import CAD_FORMATS
from levity._readers.streams import damaged

_SEWING_TOLERANCES = (1e-7, 1e-5, 1e-4)  # of the model's size


def load_solids(path: Path, notes: list[str]) -> list[Any]:
    # Netgen goes by the name's ending, and knows neither capitals nor .igs. An ending after a
    # null character tells it the format, while the system opens the name before that character.
    ending = f".{CAD_FORMATS[path.suffix.lower()].lower()}"
    name = str(path) if path.suffix == ending else f"{path}\0{ending}"
    try:
        shape = occ.OCCGeometry(name).shape
        solids, faces = list(shape.solids), list(shape.faces)
    except Exception as error:
        raise damaged(f"the model cannot be loaded ({error})") from None
    if not faces:
        raise damaged("the model has no faces or solids")
    if not solids:
        notes.append("Sewed the model's faces into solids.")
        return _sew(shape)
    if loose := len(set(faces)) - len({face for solid in solids for face in solid.faces}):
        notes.append(f"Left out faces that bound no solid: {loose:,}.")
    if not all(_is_closed(solid) for solid in solids):
        raise damaged("a solid lacks some of its faces")
    return [_right_side_out(solid) for solid in solids]


def _is_closed(shape: Any) -> bool:
    """Tell whether every edge of some length is used an even number of times."""
    unpaired: set[Any] = set()
    for face in shape.faces:
        for edge in face.edges:
            unpaired ^= {edge}
    return bool(sum(edge.mass for edge in unpaired) <= 1e-6 * _size(shape))


def _size(shape: Any) -> float:
    low, high = shape.bounding_box
    return float(max(high[axis] - low[axis] for axis in range(3)))


def _right_side_out(solid: Any) -> Any:
    return solid if solid.mass > 0 else solid.Reversed()


def _sew(shape: Any) -> list[Any]:
    faces, size = list(shape.faces), _size(shape)
    for batches in (_closed_runs(faces, size), [faces]):
        for tolerance in _SEWING_TOLERANCES:
            sewn = [occ.Sew(batch, tolerance * size) for batch in batches]
            if all(map(_is_closed, sewn)):
                shells = [shell for one in sewn for shell in _shells(one)]
                return _hollow([_right_side_out(occ.Solid(shell)) for shell in shells])
    raise InputError(
        "the model has no solid, and its faces do not close into one. Export it as solids, "
        "best in STEP."
    )


def _closed_runs(faces: list[Any], size: float) -> list[list[Any]]:
    """Cut the list wherever its edges have all met in pairs.

    Files list faces body by body, and sewing bodies that touch all at once would mix them up.
    """
    runs: list[list[Any]] = []
    unpaired: set[tuple[int, ...]] = set()
    for face in faces:
        if not unpaired:
            runs.append([])
        runs[-1].append(face)
        for edge in face.edges:
            if edge.mass > 1e-6 * size:
                unpaired ^= {tuple(round(edge.center[i] / (1.37e-4 * size)) for i in range(3))}
    return runs


def _shells(sewn: Any) -> list[Any]:
    """Return the shells, and the faces that close by themselves, as a sphere's does."""
    in_shells = {face for shell in sewn.shells for face in shell.faces}
    return [*sewn.shells, *(face for face in sewn.faces if face not in in_shells)]


def _hollow(bodies: list[Any]) -> list[Any]:
    """Take each body that lies inside a solid as a cavity of it."""
    solids: list[Any] = []
    for body in sorted(bodies, key=lambda body: -body.mass):
        for index, solid in enumerate(solids):
            if sum(part.mass for part in (solid * body).solids) > 0.999 * body.mass:
                solids[index] = (solid - body).solids[0]
                break
        else:
            solids.append(body)
    return solids
