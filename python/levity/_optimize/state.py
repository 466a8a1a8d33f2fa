"""All that the loop carries from one step to the next. A checkpoint stores exactly this."""

from dataclasses import dataclass, fields

from levity._design.grid_design import GridDesign
from levity._design.layout import Layout
from levity._design.tethers import Tether
from levity._mesh.simplex import TaggedMesh
from levity._optimize.limits.steering import Steering
from levity._physics.linear_system import SolverMemory
from levity._physics.softness import FLOOR_SHARE
from levity._responses.limits.constraint import Memory
from levity._system.arrays import Floats


@dataclass(frozen=True)
class Step:
    """One row of a run's history.

    Attributes:
        step: Its number, from 1.
        compliance: That of the whole, mirrored structure.
        volume_fraction: The share of the domain that the design fills.
        cells: Those of the mesh.
        seconds: The time that this step took.
        change: The volume that changed between solid and void, over the part's volume.
        iterations: Those of the linear solver.
        adapted: Whether the step began on a new mesh.
        limits: For each limit, the value that the part is expected to have.
    """

    step: int
    compliance: float
    volume_fraction: float
    cells: int
    seconds: float
    change: float
    iterations: int
    adapted: bool
    limits: tuple[float, ...] = ()


PLAIN_COLUMNS = {field.name: field.type for field in fields(Step) if field.name != "limits"}


@dataclass(frozen=True)
class Adaptation:
    step: int  # the last one on the old mesh
    cells_before: int
    cells_after: int
    predicted: float | None  # the cells that the metric asked for, if there was one
    succeeded: bool


@dataclass(frozen=True)
class Progress:
    """Where the run is on its way to the present goal. A resumed run may get a new goal."""

    ramp_from: float  # the volume fraction at step `ramp_start`
    ramp_start: int = 1  # before the first step, if that was a sketch
    goal_start: int = 0  # the step at which the goal was set
    adaptations: tuple[Adaptation, ...] = ()
    warnings: tuple[str, ...] = ()
    ramp_steepest: float | None = None  # None for a ramp that is linear to its end
    solid_work: float | None = None  # uᵀKu of the solid domain, where it is not its compliance
    tethers: tuple[Tether, ...] = ()
    steering: Steering | None = None  # under limits

    @property
    def compliance_floor(self) -> float:
        """What changes are measured against where the compliance is near zero."""
        return FLOOR_SHARE * (self.solid_work or 0)


@dataclass(frozen=True, eq=False)
class BestDesign:
    """That of the best check so far."""

    mesh: TaggedMesh
    layout: Layout
    tethers: int  # how many it had


@dataclass(frozen=True, eq=False)
class State:
    """A design, its mesh and its displacements, which always belong together."""

    mesh: TaggedMesh
    field: Floats  # φ or ρ
    shares: Floats  # of material in each cell
    solver: SolverMemory
    progress: Progress
    history: tuple[Step, ...]
    grid: GridDesign | None = None
    memories: tuple[Memory, ...] = ()  # of each constraint
    best: BestDesign | None = None

    @property
    def layout(self) -> Layout:
        return Layout(self.field, self.grid)

    @property
    def last(self) -> Step:
        return self.history[-1]
