"""What a design method must provide. An instance serves one mesh."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar

import numpy as np

from levity._case.settings import Settings
from levity._design.layout import Goal, Layout, Outline
from levity._design.tethers import Tether
from levity._mesh.simplex import FREE, KEPT_SOLID, KEPT_VOID, TaggedMesh
from levity._physics.attachment import attached_vertices
from levity._physics.sensitivity import Removal, Sensitivity
from levity._problem.problem import Problem
from levity._problem.walls import least_level_set
from levity._system.arrays import Floats, Mask, as_floats, inner


class Method(ABC):
    void: ClassVar[float]  # the field's value in the void; it is 1 in the solid
    # The bounds where free cells meet a kept solid and a kept void, which keep those cells so.
    at_kept_solid: ClassVar[float] = 1.0
    at_kept_void: ClassVar[float] = 0.0
    removal: ClassVar[Removal]  # the kind of sensitivity that `improve` takes
    # Whether its boundary needs so few cells that the rest can go where the strain is least exact.
    has_cells_to_spare: ClassVar[bool] = False

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        mesh: TaggedMesh,
        tethers: tuple[Tether, ...] = (),
    ) -> None:
        self.problem, self.settings, self.mesh, self.tethers = problem, settings, mesh, tethers
        solid, empty = problem.solid_vertices(mesh), mesh.vertices_of(KEPT_VOID)
        walls = least_level_set(problem, mesh, settings.optimize.fraction)
        for tether in tethers:
            walls = np.maximum(walls, tether.depths(mesh.points, tether.radius) / tether.radius)
        self.lower = np.where(solid, 1.0, self.void + (1 - self.void) * (1 + walls) / 2)
        self.upper = np.where(empty, self.void, 1.0)
        beside_free = mesh.vertices_of(FREE) & ~problem.loaded_vertices(mesh)
        self.lower[solid & beside_free] = self.at_kept_solid
        self.upper[empty & beside_free] = self.at_kept_void
        # Where solid meets void the boundary passes through the vertex, just on the solid side.
        self.lower[solid & empty] = self.upper[solid & empty] = (1 + self.void) / 2 + 1e-3
        for relief in problem.reliefs:
            most = np.clip(-relief.depths(mesh.points, relief.width) / relief.width, -1, 1)
            self.upper = np.clip(
                self.void + (1 - self.void) * (1 + most) / 2, self.lower, self.upper
            )
        # There the field alone would make kept cells partly one and partly the other.
        self._kept_cells = np.flatnonzero((mesh.roles != FREE) & (solid & empty).any())
        self._kept_shares = as_floats(mesh.roles[self._kept_cells] == KEPT_SOLID)

    def shares(self, field: Floats) -> Floats:
        """The share of each cell's volume that is material."""
        shares = self.field_shares(field)
        shares[self._kept_cells] = self._kept_shares
        return shares

    @cached_property
    def overcount(self) -> float:
        """By how much the volume of `field_shares` passes that of `shares`, for any design."""
        if not len(self._kept_cells):
            return 0.0
        excess = self.field_shares(self.lower)[self._kept_cells] - self._kept_shares
        return inner(excess, self.mesh.volumes[self._kept_cells])

    def held(self, field: Floats) -> Floats:
        """The field within its bounds, which are equal at loads and inside kept regions."""
        return np.clip(field, self.lower, self.upper)

    def part_vertices(self, field: Floats) -> Mask:
        return attached_vertices(self.problem, self.mesh, field >= (1 + self.void) / 2)

    def start(self, phi: Floats) -> Layout:
        return Layout(self.first_field(phi))

    def advance(
        self, layout: Layout, shares: Floats, sensitivity: Sensitivity, goal: Goal
    ) -> Layout:
        return Layout(self.improve(layout.field, shares, sensitivity, goal))

    def carried(self, layout: Layout, volume: float) -> Layout:
        """The design of another mesh, whose field has been interpolated to this one."""
        return Layout(self.with_volume(layout.field, volume))

    def outline(self, layout: Layout) -> Outline:
        return Outline(self.mesh, self.level_set(layout.field))

    @abstractmethod
    def first_field(self, phi: Floats) -> Floats:
        """The design to start from, given a level set between -1 and 1."""

    @abstractmethod
    def field_shares(self, field: Floats) -> Floats:
        """Each cell's share of material by the field alone."""

    @abstractmethod
    def chi(self, shares: Floats) -> Floats:
        """Each cell's stiffness as a share of the solid's."""

    @abstractmethod
    def mass(self, field: Floats, shares: Floats) -> Floats:
        """Each cell's mass as a share of the solid's, for loads that follow it."""

    @abstractmethod
    def improve(
        self, field: Floats, shares: Floats, sensitivity: Sensitivity, goal: Goal
    ) -> Floats:
        """The next design, with at most the goal's volume."""

    @abstractmethod
    def with_volume(self, field: Floats, volume: float) -> Floats:
        """The nearest design of that volume."""

    @abstractmethod
    def adaptation_driver(self, field: Floats) -> tuple[Floats, Mask]:
        """The field between -1 and 1 that the mesh follows, and the graded interior's vertices."""

    @abstractmethod
    def level_set(self, field: Floats) -> Floats:
        """φ, such that the part is φ ≥ 0."""
