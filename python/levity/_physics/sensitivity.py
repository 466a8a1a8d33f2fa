"""What each cell's material is worth to the work of a load."""

from dataclasses import dataclass
from enum import Enum, auto

from levity import _core
from levity._mesh.simplex import compiled
from levity._physics.loads import LOAD_KINDS, weight_loads
from levity._physics.site import Site
from levity._system.arrays import Floats


class Removal(Enum):
    """How a design method takes material out of a cell."""

    EVENLY = auto()
    AS_A_HOLE = auto()  # a small round one, as the topological derivative assumes


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """By how much a response falls as each cell gains material: per volume, in units of `scale`."""

    to_stiffness: Floats  # for each unit of χ
    scale: float
    to_mass: Floats | None = None  # for each unit of its share of mass, if the loads follow that
    at_vertices: Floats | None = None  # for the level set alone: more gain, which has χ in it

    def times(self, factor: float) -> "Sensitivity":
        others = (None if x is None else factor * x for x in (self.to_mass, self.at_vertices))
        return Sensitivity(factor * self.to_stiffness, self.scale, *others)

    def __add__(self, other: "Sensitivity") -> "Sensitivity":
        if other.scale != self.scale:
            other = other.times(other.scale / self.scale)
        return Sensitivity(
            self.to_stiffness + other.to_stiffness,
            self.scale,
            _sum(self.to_mass, other.to_mass),
            _sum(self.at_vertices, other.at_vertices),
        )


def _sum(first: Floats | None, second: Floats | None) -> Floats | None:
    return second if first is None else first if second is None else first + second


def compliance_sensitivity(
    site: Site, case: int, displacement: Floats, removal: Removal
) -> Sensitivity:
    """Of 2 f·u − uᵀKu, which is stationary in u: σ:ε, less twice the work of the cell's weight."""
    to_stiffness = strain_form(site, displacement, removal)
    return _with_weight(site, case, to_stiffness, 2 * displacement, removal)


def work_sensitivity(
    site: Site, case: int, displacement: Floats, adjoint: Floats, removal: Removal
) -> Sensitivity:
    """Of g·u, for the forces g whose displacement is the adjoint."""
    # The polarization identity, with both fields brought to one size against cancellation.
    ratio = float(abs(displacement).max() / (abs(adjoint).max() or 1)) or 1
    ahead, behind = (
        strain_form(site, displacement + sign * ratio * adjoint, removal) for sign in (1, -1)
    )
    return _with_weight(site, case, (ahead - behind) / (4 * ratio), adjoint, removal)


def strain_form(site: Site, field: Floats, removal: Removal) -> Floats:
    """Inserts are kept, so their own constants would steer nothing."""
    form = _core.energy_density if removal is Removal.EVENLY else _core.topological_derivative
    return form(compiled(site.mesh), site.problem.material.lame, field)


def _with_weight(
    site: Site, case: int, to_stiffness: Floats, adjoint: Floats, removal: Removal
) -> Sensitivity:
    material = site.problem.material
    loads = [load for load in weight_loads(site.problem) if load.case == case]
    if not loads:
        return Sensitivity(to_stiffness, material.modulus)
    gains = [LOAD_KINDS[load.kind].mass_gain(load, site, adjoint) for load in loads]
    to_mass = -hole_factor(site, removal) / material.modulus * sum(gains[1:], gains[0])
    return Sensitivity(to_stiffness, material.modulus, to_mass)


def hole_factor(site: Site, removal: Removal) -> float:
    """The topological derivative over σ:ε in uniaxial stress, as on a member's free side.

    With it, the two terms balance on the boundary as they do in the shape derivative.
    """
    if removal is Removal.EVENLY:
        return 1
    first, shear = site.problem.material.lame
    if site.mesh.dimension == 2:
        return 4 * shear + (first - shear) * 2 * shear / (first + 2 * shear)
    return 20 * shear + (3 * first - 2 * shear) * shear / (first + shear)
