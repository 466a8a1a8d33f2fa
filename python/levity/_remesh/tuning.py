"""What Levity asks of Mmg, and what it accepts back."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    # Mmg counts as hung after this much CPU time: some thirty times what it needs on a laptop.
    base_seconds: float = 60.0
    seconds_per_cell: float

    # The request.
    isotropic_yield: float  # Mmg's cells for each regular one that a size would give
    gaps_in_size: int = 20  # A cell's size is at least so many Hausdorff distances,
    gaps_in_thickness: int  # and the domain's thickness so many.
    retry_ridge_degrees: float = 1  # After a mesh has strayed, any larger bend is a ridge.

    # Drafts, in 3D.
    piece_work: int = 130_000  # cells before and after, for one call
    seam_passes: int = 2  # The second is for where the seams were cut in their turn.
    longest_frozen: float = 1.3  # of a frozen edge in the metric that its piece gets
    sliver: float = 0.03  # the quality below which Mmg gets to mend a polished cell

    # The checks on the result.
    flat_volume_change: float = 1e-6  # of a polyhedron's volume
    curved_volume_change: float = 0.02  # of any other domain's
    flat_cell: float = 2e4  # the aspect ratio from which a cell counts as flat
    vertex_gap: float = 1e-6  # of the domain's size, left between a vertex and the reference
    last_vertex_gap: float = 0.05  # the same for a part's mesh, in Hausdorff distances
    edge_gap: float = 4  # likewise, for the middle of an edge
    anchor_gap: float = 1e-7  # of the domain's size, that a supported or loaded vertex may move


TUNING = {
    2: Tuning(seconds_per_cell=1e-3, isotropic_yield=1.0, gaps_in_thickness=1000),
    3: Tuning(seconds_per_cell=4e-3, isotropic_yield=1.45, gaps_in_thickness=100),
}
