"""Which files a finished run gets."""

from collections.abc import Iterator

from levity._draw.canvas import LOAD, SUPPORT, captioned, png_bytes
from levity._draw.design import draw_design
from levity._optimize.final_design import FinalDesign
from levity._output.deck import deck_bytes
from levity._output.layout import dxf_bytes, stl_bytes, svg_bytes
from levity._output.vtu import by_load_case, in_space, vtu_bytes
from levity._part.verification import SolvedPart
from levity._problem.problem import Problem
from levity._system.arrays import Floats

_VTK_TENSOR_ORDER = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])


def design_files(final: FinalDesign) -> Iterator[tuple[str, bytes]]:
    problem, state = final.run.problem, final.run.state
    displacements = [in_space(u) for u in state.solver.displacements[0][: len(problem.weights)]]
    fields = {"phi": final.phi, **by_load_case("displacement", problem.case_names, displacements)}
    if final.run.settings.optimize.method == "simp":
        fields["density"] = state.field
    yield "final.vtu", vtu_bytes(state.mesh.points, state.mesh.cells, fields)
    surface = final.surface
    if problem.dimension == 3:
        yield "design.stl", stl_bytes(surface)
    else:
        yield "design.svg", svg_bytes(surface, problem.unit)
        yield "design.dxf", dxf_bytes(surface)


def verified_files(problem: Problem, part: SolvedPart) -> Iterator[tuple[str, bytes]]:
    fields: dict[str, Floats] = {}
    for name, values in {
        "displacement": [in_space(u) for u in part.displacements],
        "von_mises": list(part.von_mises),
        "stress": [stress[:, *_VTK_TENSOR_ORDER] for stress in part.stresses],
    }.items():
        fields |= by_load_case(name, problem.case_names, values)
    fields |= {f"mode_{n}": in_space(mode.shape) for n, mode in enumerate(part.modes, 1)}
    if part.buckling:
        shapes = [in_space(mode.shape if mode else 0 * part.nodes.points) for mode in part.buckling]
        fields |= by_load_case("buckling_mode", problem.case_names, shapes)
    yield "part.vtu", vtu_bytes(part.nodes.points, part.nodes.cells, fields)
    yield "part.inp", deck_bytes(problem, part)


def design_png(final: FinalDesign) -> bytes:
    problem, state = final.run.problem, final.run.state
    compliance = f"compliance {state.last.compliance:.4g}, " * problem.is_loaded
    caption = (
        f"{final.status}: {compliance}"
        f"volume fraction {state.last.volume_fraction:.3f}, {state.last.cells:,} cells"
    )
    image = draw_design(problem, state.mesh, final.surface)
    return png_bytes(captioned(image, caption, {"support": SUPPORT, "load": LOAD}))
