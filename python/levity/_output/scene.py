"""What the viewer shows of a result: the part, its fields, and the design space round it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from levity._case.units import Units, limit_unit
from levity._draw.canvas import LOAD, PART, SUPPORT
from levity._draw.design import coloured_patches, facet_colours
from levity._draw.shaded import Shell
from levity._mesh.simplex import TaggedMesh
from levity._output.figures import RULE_LABELS
from levity._output.marks import loading_marks, support_marks
from levity._output.packing import Frame, flat_triangles, packed, packed_mesh
from levity._output.vtu import in_space
from levity._part.surface import Surface, mirrored, whole_boundary
from levity._part.verdicts.verdict import FORCED, SOUND, VIOLATING
from levity._problem.problem import Problem
from levity._responses.stress import PERCENTILE_KEY
from levity._responses.verified import Verified
from levity._system.arrays import Floats, Indices, as_indices, lengths

Scene = dict[str, Any]

_FAULT_LEGEND = {
    SOUND: ("meets the rule", PART),
    FORCED: ("forced by the design space", LOAD),
    VIOLATING: ("against the rule", SUPPORT),
}


def plain_scene(
    name: str, frame: Frame, part: dict[str, Any], dimension: int, unit: str | None
) -> Scene:
    """Each of its faces needs a colour. Those that have `names` can be picked."""
    return {
        "name": name,
        "frame": frame.facts(),
        "flat": dimension == 2,
        "unit": unit,
        "part": part,
        "ghost": None,
        "colours": [PART],
        "fields": [],
        "shapes": [],
        "marks": [],
    }


def uniform_mesh(frame: Frame, points: Floats, triangles: Indices) -> dict[str, Any]:
    """Of one colour, with lines only along its creases."""
    ones = np.ones(len(triangles), np.int32)
    if points.shape[1] == 2:
        triangles = flat_triangles(points, triangles)
    return packed_mesh(frame, Shell.of(in_space(points), triangles, ones), ones - 1)


def result_scene(
    problem: Problem, domain: TaggedMesh, mesh: TaggedMesh, verified: Verified | None, units: Units
) -> Scene:
    """`mesh` is the part's."""
    surface, space = _seen(problem, mesh), _seen(problem, domain)
    frame = Frame.round(space.points)
    colours = facet_colours(coloured_patches(problem), surface.refs)
    palette, faces = np.unique(colours, axis=0, return_inverse=True)
    # Only a face that has its own colour is set off, not every tag.
    refs = np.where(surface.refs > 0, 1 + faces, 0)
    shell = Shell.of(in_space(surface.points), surface.facets, as_indices(refs))
    part = packed_mesh(frame, shell, as_indices(faces))
    scene = plain_scene("result", frame, part, problem.dimension, problem.unit)
    scene["colours"] = palette.tolist()
    scene["ghost"] = uniform_mesh(frame, space.points, space.facets)
    scene["marks"] = support_marks(frame, problem, domain) + loading_marks(
        frame, problem, domain, units
    )
    if verified:
        fields = _Fields(problem, verified, shell, surface.sources[shell.sources])
        scene["fields"] = [*fields.static(units), *fields.modes(units), *fields.rules()]
        scene["shapes"] = fields.shapes
    return scene


def _seen(problem: Problem, mesh: TaggedMesh) -> Surface:
    if problem.dimension == 3:
        return whole_boundary(problem, mesh)
    whole = mirrored(problem, mesh, mesh.cells, np.zeros(len(mesh.cells), np.int32))
    return Surface(
        whole.points, flat_triangles(whole.points, whole.facets), whole.refs, whole.sources
    )


class _Fields:
    """At the shell's points, each of which is a vertex of the part's mesh or an image of one."""

    def __init__(
        self, problem: Problem, verified: Verified, shell: Shell, vertices: Indices
    ) -> None:
        self._problem, self._verified, self._shell = problem, verified, shell
        self._part, self._vertices = verified.part, vertices
        self._nodes = verified.part.nodes.of_vertices(vertices)
        self.shapes: list[dict[str, Any]] = []

    def static(self, units: Units) -> Iterator[dict[str, Any]]:
        for case, (name, figures) in enumerate(self._verified.figures["load_cases"].items()):
            displacement = self._part.displacements[case]
            common = {"case": name, "shape": self._shape(displacement)}
            stress = self._levels(self._part.von_mises[case], figures[PERCENTILE_KEY])
            yield (
                {"label": "Von Mises stress" + _in(units.stress), "is_capped": True}
                | common
                | stress
            )
            moved = self._levels(lengths(displacement), figures["max_displacement"])
            yield {"label": "Displacement" + _in(units.length)} | common | moved

    def modes(self, units: Units) -> Iterator[dict[str, Any]]:
        """Each shape's size, which is 1 at its largest."""
        names, hertz = self._problem.case_names, limit_unit("frequency", units)
        named = {
            f"Mode {n}: {one.value:.5g}{hertz}": one for n, one in enumerate(self._part.modes, 1)
        }
        for name, mode in zip(names, self._part.buckling, strict=False):
            if mode:
                named[f"Buckling{f', {name}' * (len(names) > 1)}: factor {mode.value:.4g}"] = mode
        for label, mode in named.items():
            field = {"label": label, "is_mode": True, "shape": self._shape(mode.shape)}
            yield field | self._levels(lengths(mode.shape), 1)

    def rules(self) -> Iterator[dict[str, Any]]:
        """A level is a place in the legend."""
        legend, dimension = (
            [_FAULT_LEGEND[key] for key in sorted(_FAULT_LEGEND)],
            self._problem.dimension,
        )
        # In 2D the normals come out as zero, and each vertex takes after the nearest outline.
        points, normals = self._shell.points[:, :dimension], self._shell.normals[:, :dimension]
        for key, verdict in self._verified.verdicts.items():
            yield {
                "label": f"{RULE_LABELS[key]}: {'met' if verdict.met else 'missed'}",
                "legend": legend,
                "levels": packed(verdict.faults(points, normals), "u1"),
            }

    def _levels(self, values: Floats, top: float) -> dict[str, Any]:
        shares = np.minimum(1, values[self._nodes] / (top or 1))
        return {"top": top, "levels": packed(np.rint(255 * shares), "u1")}

    def _shape(self, field: Floats) -> int:
        """Adds it, with its mirror images, and returns its place."""
        mesh, moves = self._part.mesh, in_space(field[self._nodes])
        for mirror in self._problem.mirrors:
            on_plane = abs(field[self._part.nodes.of_vertices(mirror.patch.vertices(mesh))])
            # A mode may be odd: its image moves the other way, and the plane only across itself.
            is_odd = 2 * on_plane[:, mirror.axis].sum() > on_plane.sum()
            own_side = mesh.points[self._vertices, mirror.axis] - mirror.at
            is_image = own_side * (self._shell.points[:, mirror.axis] - mirror.at) < 0
            moves[is_image] *= np.where((np.arange(3) == mirror.axis) != is_odd, -1, 1)
        largest = float(lengths(moves).max())
        self.shapes.append(
            {"largest": largest, "moves": packed(np.rint(127 * moves / (largest or 1)), "i1")}
        )
        return len(self.shapes) - 1


def _in(suffix: str) -> str:
    return suffix and f" in{suffix}"
