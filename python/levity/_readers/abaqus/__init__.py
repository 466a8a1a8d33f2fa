"""Abaqus and CalculiX input decks."""

from pathlib import Path

from levity._errors import InputError
from levity._readers.abaqus.geometry import read_placement
from levity._readers.abaqus.keywords import Keyword, read_keywords
from levity._readers.abaqus.scope import Scope
from levity._readers.raw import LOADS_NOT_APPLIED, RawMesh
from levity._readers.streams import damaged

_BRACKETED = ("PART", "ASSEMBLY", "INSTANCE", "STEP")
_LOADS = ("BOUNDARY", "CLOAD", "DLOAD", "DSLOAD")
_CONSTRAINTS = ("TIE", "CONTACTPAIR", "EQUATION", "MPC", "COUPLING", "RIGIDBODY")


def read_abaqus(path: Path) -> RawMesh:
    keywords = read_keywords(path)
    names = {keyword.name for keyword in keywords}
    if "NODE" not in names:
        raise InputError("there is no *NODE line. Export the mesh as an Abaqus input deck.")
    raw = RawMesh()
    model, placed = _sort_keywords(keywords, raw)
    instances: dict[str, Scope] = {}
    shells: set[int] = set()
    for header, body in placed:
        name = header.option("NAME")
        if name.upper() in instances:
            raise InputError(f"{header.where} defines {name} a second time. Rename one.")
        scope = instances[name.upper()] = Scope(raw, name, {}, shells)
        scope.read_mesh(body, read_placement(header))
        scope.read_sets(body)
    root = Scope(raw, "Assembly" if instances else "", instances, shells)
    root.read_mesh(model)
    root.read_sets(model)
    for scope in (*instances.values(), root):
        scope.publish()
    if names.intersection(_LOADS):
        raw.notes.append(LOADS_NOT_APPLIED)
    if names.intersection(_CONSTRAINTS):
        raw.notes.append("The deck's ties, contacts and couplings are not applied.")
    if keywords[-1].name == "ELEMENT" and not keywords[-1].commented:
        raw.missing_end = "** end"
    return raw


def _sort_keywords(
    keywords: list[Keyword], raw: RawMesh
) -> tuple[list[Keyword], list[tuple[Keyword, list[Keyword]]]]:
    """Return the model's own keywords, and each instance's header with those of its part."""
    model: list[Keyword] = []
    bodies: dict[str, list[tuple[Keyword, list[Keyword]]]] = {"PART": [], "INSTANCE": []}
    unclosed: dict[str, Keyword] = {}
    current = model
    for keyword in keywords:
        if keyword.name in _BRACKETED:
            unclosed[keyword.name] = keyword
            if keyword.name in bodies:
                current = []
                bodies[keyword.name].append((keyword, current))
        elif keyword.name.startswith("END") and keyword.name[3:] in unclosed:
            del unclosed[keyword.name[3:]]
            current = model
        else:
            current.append(keyword)
    for name, keyword in unclosed.items():
        raise damaged(f"*{name} on {keyword.where} has no *END {name}")
    if not bodies["INSTANCE"]:
        if len(bodies["PART"]) > 1:
            raw.notes.append("There is no assembly, so each part was read where it is defined.")
        return model, bodies["PART"]
    parts = {header.option("NAME").upper(): body for header, body in bodies["PART"]}
    placed = []
    for header, body in bodies["INSTANCE"]:
        part = header.option("PART")
        if part.upper() not in parts:
            raise damaged(f"{header.where} places the part {part}, which is not defined")
        placed.append((header, parts[part.upper()] + body))
    return model, placed
