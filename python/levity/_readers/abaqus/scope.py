"""One space of node numbers, element numbers and set names: an instance, or the model."""

import re
from collections.abc import Mapping

import numpy as np

from levity._errors import InputError
from levity._readers import frames
from levity._readers.abaqus import geometry
from levity._readers.abaqus.keywords import Keyword, reals
from levity._readers.raw import Numbering, RawMesh, RawSet
from levity._readers.rows import Ints, distinct, join
from levity._readers.streams import damaged, whole

_FACE = re.compile(r"([SEP])([1-6])(?:NU)?")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT")


class Scope:
    def __init__(
        self, raw: RawMesh, name: str, instances: Mapping[str, "Scope"], shells: set[int]
    ) -> None:
        self._raw, self._name, self._instances = raw, name, instances
        self._shells = shells  # the first elements of the blocks that are shells
        self._sets: dict[tuple[str, str], list[RawSet]] = {}  # by kind and name in capitals
        self._numbering: dict[str, Numbering] = {}
        self._internal: set[str] = set()

    def read_mesh(self, keywords: list[Keyword], placement: frames.Frame = frames.GLOBAL) -> None:
        system = frames.GLOBAL
        numbers, indices = [], []
        for keyword in keywords:
            if keyword.name in _GENERATORS:
                raise InputError(
                    f"*{keyword.name} on {keyword.where} is not read. Export the deck with "
                    "every node and element written out."
                )
            if keyword.name == "SYSTEM":
                system = geometry.read_system(keyword)
            elif keyword.name == "NODE":
                labels, points = geometry.read_nodes(keyword)
                numbers.append(labels)
                indices.append(self._raw.add_points(placement.place(system.place(points))))
                self._add("NSET", keyword.options.get("NSET"), indices[-1])
        self._numbering["NSET"] = Numbering("node", join(numbers), join(indices))
        blocks = [self._read_elements(k) for k in keywords if k.name == "ELEMENT"]
        self._numbering["ELSET"] = Numbering(
            "element", join(labels for labels, _ in blocks), join(added for _, added in blocks)
        )

    def read_sets(self, keywords: list[Keyword]) -> None:
        for keyword in keywords:
            if keyword.name in ("NSET", "ELSET"):
                self._read_set(keyword)
        for keyword in keywords:
            if keyword.name == "SURFACE":
                self._read_surface(keyword)
            elif keyword.name in ("BOUNDARY", "CLOAD"):
                words = [fields[0] for fields, _ in keyword.lines()]
                self._add("NSET", f"*{keyword.name}", self._find("NSET", words, keyword))
            elif keyword.name == "DLOAD":
                lines = [f for f, _ in keyword.lines() if f[1:] and _FACE.fullmatch(f[1].upper())]
                if lines:
                    self._add_faces("*DLOAD", lines, keyword)

    def _read_elements(self, keyword: Keyword) -> tuple[Ints, Ints]:
        shape, numbers, nodes, is_shell = geometry.read_elements(keyword)
        kind = keyword.option("TYPE").upper()
        if shape is None:
            self._raw.notes.append(f"Left out the elements of type {kind}.")
            return numbers, np.full_like(numbers, -1)
        if "AX" in kind:
            self._raw.notes.append(f"The axisymmetric {kind} elements were taken as plane ones.")
        if is_shell and len(numbers):
            self._shells.add(self._raw.element_count)
        nodes = np.where(nodes == 0, nodes[:, :1], nodes) if kind.startswith("C3D27") else nodes
        elements = self._raw.add_elements(shape, self._numbering["NSET"].indices(nodes))
        self._add("ELSET", keyword.options.get("ELSET"), elements)
        return numbers, elements

    def _add(self, kind: str, name: str | None, members: Ints, outer_only: bool = False) -> None:
        if name:
            parts = self._sets.setdefault((kind, name.upper()), [])
            name = parts[0].name if parts else name
            of_points = kind in ("NSET", "NODE SURFACE")
            scope = "" if name.startswith("*") else self._name
            parts.append(RawSet(name, members, of_points, scope, outer_only=outer_only))

    def _find(self, kind: str, words: list[str], keyword: Keyword) -> Ints:
        """Return the members that numbers and set names stand for."""
        numbers, parts = [], []
        for word in words:
            instance, _, inner = word.replace('"', "").upper().rpartition(".")
            if word.isdecimal() and len(word) < 18:
                numbers.append(int(word))
            elif (kind, word.upper()) in self._sets:
                parts += [one.members for one in self._sets[kind, word.upper()]]
            elif instance.removeprefix("ASSEMBLY.") in self._instances:
                owner = self._instances[instance.removeprefix("ASSEMBLY.")]
                parts.append(owner._find(kind, [inner], keyword))
            elif word:
                raise InputError(
                    f"*{keyword.name} on {keyword.where} uses the set {word[:40]!r}, which is "
                    "not defined before it. Define it, or export the file again."
                )
        found = self._numbering[kind].known(np.array(numbers, np.int64))
        if len(found) < len(numbers):
            self._raw.notes.append(
                f"*{keyword.name} on {keyword.where} lists numbers that are not defined; "
                "they were left out."
            )
        members = distinct(join([found, *parts]))
        return members[members >= 0]

    def _read_set(self, keyword: Keyword) -> None:
        kind, name, owner = keyword.name, keyword.option(keyword.name), self
        if instance := keyword.options.get("INSTANCE"):
            if instance.upper() not in self._instances:
                raise damaged(f"*{kind} on {keyword.where} names an unknown instance, {instance}")
            owner = self._instances[instance.upper()]
        if kind == "NSET" and "ELSET" in keyword.options:
            elements = owner._find("ELSET", [keyword.options["ELSET"]], keyword)
            members = join(corners.ravel() for _, corners in self._raw.corners_of(elements))
        elif any(option.startswith("GEN") for option in keyword.options):
            members = join(owner._generate(kind, *line) for line in keyword.lines())
        else:
            words = [word for fields, _ in keyword.lines() for word in fields]
            members = owner._find(kind, words, keyword)
        self._add(kind, name, members)
        if kind == "ELSET" and "INTERNAL" in keyword.options:
            self._internal.add(name.upper())

    def _generate(self, kind: str, fields: list[str], place: str) -> Ints:
        first, last, step = [*whole(np.array(reals(fields, place)), place).tolist(), 0, 0][:3]
        if len(fields) > 3 or last < first or step < 0:
            raise damaged(f"{place} should hold a first number, a last one and a step")
        members = self._numbering[kind].between(first, last, step or 1)
        return members[members >= 0]

    def _read_surface(self, keyword: Keyword) -> None:
        name, kind = keyword.option("NAME"), keyword.options.get("TYPE", "ELEMENT").upper()
        lines = [fields for fields, _ in keyword.lines()]
        if kind not in ("NODE", "ELEMENT") or {"COMBINE", "CROP"} & set(keyword.options):
            self._raw.notes.append(f"Left out the surface {name}: it lists no faces or nodes.")
        elif kind == "NODE":
            self._add("NODE SURFACE", name, self._find("NSET", [f[0] for f in lines], keyword))
        else:
            self._add_faces(name, lines, keyword)

    def _add_faces(self, name: str, lines: list[list[str]], keyword: Keyword) -> None:
        by_face: dict[str, list[str]] = {}
        for fields in lines:
            by_face.setdefault(fields[1].upper() if fields[1:] else "", []).append(fields[0])
        for label, words in by_face.items():
            elements = self._find("ELSET", words, keyword)
            if label in ("SPOS", "SNEG", "SP", "SN"):
                self._add("SURFACE", name, elements)
            else:
                self._add("SURFACE", name, self._faces(elements, label, keyword), not label)

    def _faces(self, elements: Ints, label: str, keyword: Keyword) -> Ints:
        """Add the labelled face of each element, or without a label all its faces."""
        raw, added = self._raw, []
        match = _FACE.fullmatch(label)
        for (shape, _, start), corners in list(raw.corners_of(elements)):
            faces = [int(match[2]) - 1] if match else list(range(len(shape.faces)))
            is_shell = start in self._shells
            if is_shell and match and match[1] == "S":
                faces = [faces[0] - 2]  # CalculiX counts a shell's two sides before its edges.
            if not shape.faces or (is_shell and (not label or faces[0] < 0)):
                added.append(raw.add_elements(shape, corners))
            elif (label and not match) or faces[-1] >= len(shape.faces):
                raise damaged(f"under {keyword.where}, a {shape.name} has no face {label}")
            else:
                added += [raw.add_faces(shape, corners, face) for face in faces]
        return join(added)

    def publish(self) -> None:
        """Hand the sets to the mesh, except those that only serve to define a surface."""
        for (kind, name), parts in self._sets.items():
            if not (
                kind == "ELSET"
                and name in self._internal
                and re.search(r"_([SE]\d|SPOS|SNEG)$", name)
            ):
                self._raw.sets += parts
