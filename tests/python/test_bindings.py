"""Wrong arguments to the extension raise, and never crash."""

import numpy as np
import pytest

import levity
from levity import _core, blocks
from levity._mesh.simplex import TaggedMesh, compiled

# The places of the arguments that hold refs, which are no indices.
REFERENCES = {"run_mmg": (1, 3), "polish": (1, 3), "remesh_skin": (2,)}


def calls(dimension):
    grid = blocks.box_mesh([[0] * dimension, [1] * dimension], 50)
    mesh = TaggedMesh.plain(grid.points, grid.cells)
    core, points, lame = compiled(mesh), mesh.points, (0.6, 0.4)
    field, per_cell, fixed = (
        np.ones(len(points)),
        np.ones(len(mesh.cells)),
        points * 0 == points[:, :1],
    )
    nodes = _core.quadratic_nodes(core)[0]
    system = _core.Elasticity(core, lame, fixed, False, False)
    system.set_material(per_cell, True)
    sizes, density = (
        _core.SizeField(core, field, field, 0.1, 1.0, 2.0),
        _core.DensityStep(core, 1.0),
    )
    edges = mesh.cells[:1, :2].copy()
    tags = (mesh.cell_refs, mesh.facets, mesh.facet_refs)
    tensors = field[:, None, None] * np.eye(dimension)

    def solve(forces, earlier, baseline, *options):
        return system.solve([(forces, earlier, baseline)], *options)

    polishing = (tensors, edges[0], -1, 0.01, 35.0, 35.0, 0.5, 100)
    return [
        (_core.Mesh, points, mesh.cells),
        (_core.cell_volumes, core),
        (_core.aspect_ratios, core),
        (_core.boundary_facets, core),
        (_core.quadratic_nodes, core),
        (_core.solid_shares, core, field, False),
        (_core.vertex_components, core, field > 0),
        (_core.label_components, len(points), edges),
        (_core.locality_order, points),
        (_core.energy_density, core, lame, points),
        (_core.topological_derivative, core, lame, points),
        (_core.vertex_means, core, per_cell),
        (_core.meet_volume, core, field, -field, field, 0.5, 0.0, False),
        (_core.quadratic_stresses, core, lame, points[nodes[:, 0]]),
        (_core.mass_matrix, core, per_cell),
        (_core.geometric_stiffness, core, lame, points[nodes[:, 0]]),
        (_core.ball_sums, core, points[nodes[:, 0]], edges[0], points[edges[0]], 0.5, 0.25),
        (_core.stress_sums, core, lame, per_cell, points),
        (_core.von_mises_squares, core, lame, 0.3, points),
        (_core.von_mises_gradient, core, lame, 0.3, points, per_cell),
        (_core.Evolution, core, 1.0, 0.1),
        (_core.Evolution(core, 1.0, 0.1).advance, field, field),
        (_core.DensityStep, core, 1.0),
        (density.perimeter_gradient, field),
        (density.advance, field, field, 0 * field, field, 0.5),
        (_core.Elasticity, core, lame, fixed, False, True),
        (solve, points, [points], 0.0, 1e-6, 100),
        (system.set_material, per_cell, True),
        (system.multiply, points),
        (system.internal_forces, points, field > 0),
        (_core.recovered_gradients, core, field),
        (_core.error_estimates, core, field),
        (_core.strain_error_densities, core, lame, per_cell, points),
        (_core.SizeField, core, field, field, 0.1, 1.0, 2.0),
        (sizes.predicted_cells, 1.0),
        (sizes.tol_for, 100.0),
        (sizes.tensors, 1.0),
        (_core.transfer, core, points, points),
        (
            _core.nearest_simplices,
            np.eye(3)[None, :dimension],
            np.int32([0]),
            np.eye(3),
            np.int32([0, 0, 0]),
        ),
        (_core.locate, core, points),
        (_core.rasterize, np.eye(3), np.int32([[0, 1, 2]]), 4, 4),
        (_core.remesh_skin, points, mesh.facets, mesh.facet_refs, field, field < 0),
        (_core.move_skin, points, mesh.facets, points),
        (_core.count_crossing_facets, points, mesh.facets),
        *([(_core.polish, core, *tags, *polishing)] if dimension == 3 else []),
        (_core.set_thread_count, _core.thread_count()),
        (_core.run_mmg, core, *tags, field, edges[0], edges, 0.1, 1.0, 0.1, 0.0, 35.0, 50.0),
    ]


def spoiled(value, is_reference):
    if isinstance(value, bool):
        return []
    wrong = [None, "text", object()]
    if isinstance(value, np.ndarray):
        wrong += [
            value[None],
            value.flat[0],
            value.astype(complex),
            np.zeros((*value.shape, 0), value.dtype),
        ]
        if value.dtype == float:
            wrong += [value * np.nan, value + np.inf]
        if value.dtype == np.int32 and not is_reference:
            wrong += [value + 10**6, -1 - value, value + 0.5]
    if isinstance(value, float):
        wrong += [np.nan, np.inf]
    if isinstance(value, tuple):
        wrong += [(np.nan, 1), (1, -1)]
    if isinstance(value, list):
        wrong += [[value[0][1:]], [value[0] * np.nan]]
    return wrong


@pytest.mark.parametrize("dimension", [2, 3])
def test_each_wrong_argument_raises(dimension):
    for function, *arguments in calls(dimension):
        if function is not _core.run_mmg:  # which would replace this process's signal handlers
            function(*arguments)
        for place, value in enumerate(arguments):
            for wrong in spoiled(value, place in REFERENCES.get(function.__name__, ())):
                with pytest.raises((TypeError, ValueError)):
                    function(*arguments[:place], wrong, *arguments[place + 1 :])


def test_fields_of_the_wrong_length_raise():
    for function, *arguments in calls(3):
        for place, value in enumerate(arguments[1:], 1):
            if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) > 2:
                with pytest.raises(ValueError, match="shape"):
                    function(*arguments[:place], value[1:], *arguments[place + 1 :])


def test_every_binding_is_tried():
    tried = {function.__name__ for function, *_ in calls(3)}
    untried = {name for name in dir(_core) if not name.startswith("_")} - tried
    # test_grid.py tries the grid.
    assert untried == {"Grid", "RemeshFailure", "SolveFailure", "release_threads", "thread_count"}


def test_solving_before_any_material_raises():
    mesh = blocks.box_mesh([[0, 0], [1, 1]], 8)
    system = _core.Elasticity(compiled(mesh), (1, 1), mesh.points == 0, False, True)
    with pytest.raises(RuntimeError, match="no material"):
        system.solve([(mesh.points, [], 0)], 1e-6, 10)


@pytest.mark.parametrize(
    "cells", [[[0, 2, 1]], [[0, 1, 1]], [[0, 1, 2.5]], [[0, 1, 2**32 + 2]], []]
)
def test_bad_cells_raise(cells):
    with pytest.raises(ValueError):
        blocks.recover_gradient(levity.Mesh([[0, 0], [1, 0], [0, 1]], cells), [0, 0, 0])


@pytest.mark.parametrize("fault", ["row", "gap", "modes", "fixed", "material"])
def test_a_wrong_reduction_or_material_raises(fault):
    mesh = blocks.box_mesh([[0, 0], [1, 1]], 8)
    count, own = len(mesh.points), np.arange(len(mesh.points), dtype=np.int32)
    rows, columns = own + (fault == "row"), np.maximum(own, fault == "gap")
    basis = (rows, columns, np.tile(np.eye(2), (count, 1, 1)))
    reduction = (basis, np.ones((count + (fault == "modes"), 2, 3)), None)
    materials = ([(1.0, 1.0)], np.full(len(mesh.cells), fault == "material", np.int32))
    fixed = np.full((count, 2), fault == "fixed")
    with pytest.raises(ValueError, match=r"basis|modes|fixed|materials"):
        _core.Elasticity(compiled(mesh), materials, fixed, False, False, reduction)
