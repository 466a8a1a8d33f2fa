"""What a design method must provide. An instance serves one mesh."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from levity import _core
from levity._arrays import Floats, Mask
from levity._mesh.simplex import KEPT_SOLID, KEPT_VOID, TaggedMesh, compiled
from levity._optimize.settings import Settings
from levity._problem.problem import Problem

CellForm = Callable[[_core.Mesh, tuple[float, float], Floats], Floats]


class Method(ABC):
    void: ClassVar[float]  # the field's value in the void; it is 1 in the solid

    def __init__(self, problem: Problem, settings: Settings, mesh: TaggedMesh) -> None:
        self.problem, self.settings, self.mesh = problem, settings, mesh
        solid, empty = mesh.vertices_of(KEPT_SOLID), mesh.vertices_of(KEPT_VOID)
        solid |= problem.loaded_vertices(mesh)
        self.lower = np.where(solid, 1.0, self.void)
        self.upper = np.where(empty, self.void, 1.0)
        # Where solid meets void the boundary passes through the vertex, just on the solid side.
        self.lower[solid & empty] = self.upper[solid & empty] = (1 + self.void) / 2 + 1e-3

    def held(self, field: Floats) -> Floats:
        """The field within its bounds, which are equal at loads and in kept regions."""
        return np.clip(field, self.lower, self.upper)

    def weighted(self, form: CellForm, displacements: Floats) -> Floats:
        """A quadratic form of the strain in each cell, summed over the weighted load cases."""
        cases = zip(self.problem.weights, displacements, strict=True)
        terms = [w * form(compiled(self.mesh), self.problem.material.lame, u) for w, u in cases]
        return sum(terms[1:], terms[0])

    @abstractmethod
    def first_field(self, phi: Floats) -> Floats:
        """The design to start from, given a level set between -1 and 1."""

    @abstractmethod
    def shares(self, field: Floats) -> Floats:
        """The share of each cell's volume that is material."""

    @abstractmethod
    def chi(self, shares: Floats) -> Floats:
        """Each cell's stiffness as a share of the solid's."""

    @abstractmethod
    def improve(
        self, field: Floats, shares: Floats, displacements: Floats, volume: float, pace: float
    ) -> Floats:
        """The next design, with at most that volume, after that share of a full step."""

    @abstractmethod
    def with_volume(self, field: Floats, volume: float) -> Floats:
        """The nearest design of that volume."""

    @abstractmethod
    def adaptation_driver(self, field: Floats) -> tuple[Floats, Mask]:
        """The field between -1 and 1 that the mesh follows, and the graded interior's vertices."""

    @abstractmethod
    def level_set(self, field: Floats) -> Floats:
        """φ, such that the part is φ ≥ 0."""
