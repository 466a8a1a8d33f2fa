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
    retry_crease_degrees: float = 1  # After a mesh has strayed, any larger bend is a ridge.

    # Drafts, in 3D.
    # The most cells of a piece, before and after together, in each pass: the whole mesh, the
    # seams, where those were cut in their turn, and the slivers that are left.
    piece_work: tuple[int, ...] = (130_000, 60_000, 60_000, 60_000)
    least_piece_work: int = 20_000  # A pass with more has at least two pieces.
    # Lengths in the metric below which an edge is merged: after a draft, before one on a part's
    # cut cells, and after that one, whose short edges follow the curved surface.
    shortest: float = 0.62
    shortest_in_cut: float = 0.6
    shortest_in_part: float = 0
    shortest_in_split: float = 0.5  # likewise, in a first mesh that is refined without Mmg
    most_to_split: float = 0.5  # of the wanted cells, that such a mesh may start with
    fitting_lengths: tuple[float, float] = (0.5, 1.75)  # in the metric, of an edge that may stay
    most_local: float = 0.5  # of the cells. Where more do not fit, all are remeshed.
    most_left_in_part: float = 0.05  # of the cells, whose stresses would not be reliable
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
