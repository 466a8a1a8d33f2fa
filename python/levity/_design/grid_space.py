"""The design space as a grid sees it: where its faces are, and what must be solid or void."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from levity._case.settings import Settings
from levity._design.lattice import Lattice
from levity._mesh.nearest import distances_to
from levity._mesh.simplex import (
    KEPT_SOLID,
    KEPT_VOID,
    TaggedMesh,
    located,
    regular_size,
)
from levity._mesh.topology import row_labels
from levity._problem.domain import thin_refinement
from levity._problem.problem import Problem
from levity._system.arrays import Floats, Indices, Mask, as_floats, as_indices, inner, lengths
from levity._system.errors import InputError

# The grid resolves what the adapted meshes do, so its cost keeps in step with theirs.
_NODES_PER_CELL, _LEAST_NODES = 3.3, 10_000
_MOST_NODES = 3_000_000
_NODES_ACROSS_WALL, _NODES_ACROSS_BALL = 5, 2
_PAD_IN_SPACINGS, _PAD_IN_WALLS = 1.2, 0.6  # The thickness rule adds the rest of its wall.
_LEAN_MARGIN = 2  # degrees, for the ripple of a face that crosses the nodes
# The mesh gets the distance up to here, and its cells must not span much more than that.
_BAND_IN_CELLS, _BAND_IN_SPACINGS = 1.8, (4, 8)


@dataclass(frozen=True, eq=False)
class GridSpace:
    """Each field is a distance, positive inside."""

    lattice: Lattice
    band: float
    domain: Floats  # to the modelled side's boundary
    room: Floats  # to the whole structure's boundary and its kept voids
    solid: Floats  # to what must be material: kept regions, and pads behind the loads
    void: Floats  # to the kept voids

    @cached_property
    def inside(self) -> Mask:
        return self.domain >= 0

    @cached_property
    def is_near(self) -> Mask:
        """Whether a node's value reaches into the domain."""
        return self.domain > -self.lattice.pitch

    @cached_property
    def node_volumes(self) -> Floats:
        cell = math.prod(self.lattice.spacing)
        return as_floats(cell * np.clip(0.5 + self.domain / self.lattice.pitch, 0, 1))

    @cached_property
    def _nearest_inside(self) -> Indices:
        from scipy import ndimage

        found = ndimage.distance_transform_edt(
            ~self.inside, return_distances=False, return_indices=True
        )
        return as_indices(np.ravel_multi_index(found, self.inside.shape))

    def extended(self, field: Floats) -> Floats:
        """Outside the domain it takes the nearest value, as if nothing flowed across the faces."""
        return field if self.inside.all() else field.ravel()[self._nearest_inside]

    def volume_of(self, distance: Floats) -> float:
        return inner(np.clip(0.5 + distance / self.lattice.pitch, 0, 1), self.node_volumes)

    def material(self, distance: Floats) -> Callable[[Floats], Floats]:
        """A distance at any points, for the part that has this free surface."""
        within = np.minimum(distance, self.room)
        return lambda points: self.lattice.sample(within, points) - self.lattice.beyond(points)


def grid_space(problem: Problem, settings: Settings, mesh: TaggedMesh) -> GridSpace:
    lattice = _lattice(problem, settings, mesh)
    nodes, pitch = lattice.nodes(), lattice.pitch
    cell_size = regular_size(problem.volume, len(mesh.cells), mesh.dimension)
    band = float(np.clip(_BAND_IN_CELLS * cell_size / pitch, *_BAND_IN_SPACINGS)) * pitch
    far = 2 * max(band, problem.rules.min_thickness or 0, problem.rules.vent or 0)
    cells, is_inside = located(mesh, nodes)

    def signed(facets: Indices, is_within: Mask) -> Floats:
        distances = np.minimum(distances_to(mesh.points[facets], nodes, far), far)
        return as_floats(np.where(is_within, distances, -distances).reshape(lattice.shape))

    def depth(role: int) -> Floats:
        """A kept region goes on through the domain's faces."""
        is_own = mesh.roles == role
        sides = mesh.cells[is_own][:, list(combinations(range(mesh.dimension + 1), mesh.dimension))]
        sides = sides.reshape(-1, mesh.dimension)
        labels = row_labels(np.vstack([sides, mesh.facets]))
        return signed(sides[np.bincount(labels)[labels[: len(sides)]] == 1], is_own[cells])

    domain = room = signed(mesh.facets, is_inside)
    if problem.mirrors:
        on_mirrors = np.isin(
            mesh.facet_refs, [r for m in problem.mirrors for r in m.patch.facet_refs]
        )
        room = signed(mesh.facets[~on_mirrors], is_inside)
    void = depth(KEPT_VOID)
    solid = np.maximum(depth(KEPT_SOLID), _pads(problem, mesh, lattice, nodes, far))
    for relief in problem.reliefs:
        void = np.maximum(void, np.minimum(relief.depths(nodes, far).reshape(void.shape), -solid))
    return GridSpace(lattice, band, domain, np.minimum(room, -void), solid, void)


def _pads(
    problem: Problem, mesh: TaggedMesh, lattice: Lattice, nodes: Floats, far: float
) -> Floats:
    """Behind each load a pad that holds a node, and behind a bare face its wall."""
    thinnest, for_rule = (
        _PAD_IN_SPACINGS * lattice.pitch,
        _PAD_IN_WALLS * (problem.rules.min_thickness or 0),
    )
    pads = [(patch, for_rule if patch.anchors else 0) for patch in problem.loaded_patches]
    pads += [(w.patch, max(w.thickness, for_rule)) for w in problem.walls if not w.is_kept]
    depths = np.full(len(nodes), -far)
    for patch, wanted in pads:
        thickness = max(wanted, thinnest)
        points = patch.lone_vertices(mesh)[:, None].repeat(mesh.dimension, axis=1)
        corners = mesh.points[np.vstack([patch.facets(mesh), points])]
        depths = np.maximum(depths, thickness - distances_to(corners, nodes, far + thickness))
    return depths.reshape(lattice.shape)


def _lattice(problem: Problem, settings: Settings, mesh: TaggedMesh) -> Lattice:
    rules, dimension = problem.rules, problem.dimension
    cells = settings.adapt.target_cells(mesh) if settings.adapt.enabled else len(mesh.cells)
    nodes = max(_LEAST_NODES, _NODES_PER_CELL * cells) * thin_refinement(settings.optimize.fraction)
    frame = _frame(problem, mesh)
    box = float(np.ptp(np.einsum("pi,ai->pa", mesh.points, frame), axis=0).prod())
    finest = math.pow(box / _MOST_NODES, 1 / dimension)
    spacing = max(finest, math.pow(problem.volume / nodes, 1 / dimension))
    if rules.vent:
        spacing = min(spacing, max(finest, rules.vent / _NODES_ACROSS_BALL))
    if thickness := rules.min_thickness:
        if thickness < _NODES_ACROSS_WALL * finest:
            raise InputError(
                f"manufacture.min_thickness: {thickness:g} is too fine for a domain of this size, "
                f"where the least that can be held is {_NODES_ACROSS_WALL * finest * 1.005:.3g}. "
                "Ask for that, or model less of the part with a mirror."
            )
        spacing = min(spacing, thickness / _NODES_ACROSS_WALL)
    lean = math.radians(rules.overhang.degrees - _LEAN_MARGIN) if rules.overhang else None
    return Lattice.around(mesh.points, frame, spacing, lean)


def _frame(problem: Problem, mesh: TaggedMesh) -> Floats:
    """The last axis is the process's direction. The others follow mirrors and planes, if any."""
    rules, axes = problem.rules, np.eye(problem.dimension)
    process = rules.draw or rules.overhang
    direction = process.direction if process else rules.extrude
    wishes = [as_floats(direction)] if direction else []
    for mirror in problem.mirrors:
        # Across a mirror, the axis leads away from it.
        away = axes[mirror.axis] * np.sign(mesh.points[:, mirror.axis].mean() - mirror.at)
        is_across = bool(wishes) and abs(wishes[0] @ away) > 0.5
        wishes = [away, *wishes[1:]] if is_across else [*wishes, away]
    rows: list[Floats] = []
    for wish in [*wishes, *(as_floats(plane.normal) for plane in rules.symmetry), *axes[::-1]]:
        rest = wish - sum(row * (row @ wish) for row in rows)
        if lengths(rest) > 0.5:
            rows.append(rest / lengths(rest))
    return as_floats(rows[::-1])
