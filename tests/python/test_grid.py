"""The grid's kernels, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import ndimage, optimize

import levity
from levity import _core
from levity._design.conforming import conforming
from levity._mesh.simplex import TaggedMesh
from levity._physics.loose_bodies import bodies

SHAPE, SPACING = (21, 17, 13), (0.05, 0.06, 0.08)
GRID = _core.Grid(SHAPE, SPACING)
NODES = np.moveaxis(np.indices(SHAPE), 0, -1) * SPACING


def noise(seed, shape=SHAPE):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape), rng.uniform(0.1, 3, shape)


def test_sampling_is_trilinear_and_stays_on_the_grid():
    values, places = noise(0)[0], np.random.default_rng(1).uniform(-2, 22, (500, 3))
    expected = ndimage.map_coordinates(values, places.T, order=1, mode="nearest")
    assert GRID.sample(values, places) == pytest.approx(expected)


def test_a_cosine_decays_at_the_heat_equations_rate():
    wave = np.cos(np.pi * NODES[..., 0]) * np.cos(np.pi * NODES[..., 2] / 0.96)
    rate = np.pi**2 * (1 + 0.96**-2)
    assert GRID.diffuse(wave, 0.01) == pytest.approx(wave * np.exp(-0.01 * rate), abs=2e-3)


def test_the_distance_to_a_ball():
    exact = 0.3 - np.linalg.norm(NODES - 0.5, axis=3)
    found = GRID.signed_distance(np.tanh(5 * exact), 0.1, 0.2)
    errors = abs(found - np.clip(exact, -0.2, 0.1))
    assert errors.max() < 0.4 * min(SPACING) and errors[abs(exact) < 0.02].max() < 0.004
    stamped = GRID.stamp_balls(
        np.full(SHAPE, -9.0), 0.5 / np.array([SPACING]), np.array([0.3]), 0.1
    )
    assert stamped[exact > -0.05] == pytest.approx(exact[exact > -0.05])


def test_rays_get_the_least_squares_fit():
    values, weights = noise(2)
    falling, peaked = (GRID.fit_rays(values, weights, with_peak) for with_peak in (False, True))

    def fit(ray, part, rising):
        found = optimize.isotonic_regression(
            values[ray][part], weights=weights[ray][part], increasing=rising
        )
        return found.x

    for ray in np.ndindex(3, 4):
        assert falling[ray] == pytest.approx(fit(ray, np.s_[:], False))
        fits = [np.r_[fit(ray, np.s_[:k], True), fit(ray, np.s_[k:], False)] for k in range(1, 13)]
        best = min(fits, key=lambda found: weights[ray] @ (found - values[ray]) ** 2)
        assert peaked[ray] == pytest.approx(best)


def test_every_node_leans_on_one_below_and_a_lone_column_is_a_falling_ray():
    values, weights = noise(3)
    fitted = GRID.fit_leaning(values, weights, values, np.ones(SHAPE, bool))
    cross = ndimage.generate_binary_structure(2, 1)[..., None]
    below = ndimage.maximum_filter(fitted, footprint=cross)[..., :-1]
    assert (fitted[..., 1:] <= below).all()
    assert (weights * fitted).sum() == pytest.approx((weights * values).sum())

    column, (values, weights) = _core.Grid((1, 1, 30), SPACING), noise(4, (1, 1, 30))
    leaning = column.fit_leaning(values, weights, values, np.ones(values.shape, bool))
    assert leaning == pytest.approx(column.fit_rays(values, weights, False))


def test_the_shift_meets_the_volume():
    ones = np.ones(SHAPE)
    shift = GRID.volume_shift(1 - NODES[..., 0], -ones, ones, ones / ones.size, 0.25, 1.5, 1e-3)
    assert shift == pytest.approx(1 - (0.25 * 21 - 0.5) * 0.05, abs=5e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda values: GRID.sample(values[1:], np.zeros((1, 3))),
        lambda values: GRID.sample(values, np.full((1, 3), np.nan)),
        lambda values: GRID.fit_rays(values, 0 * values, True),
        lambda values: GRID.diffuse(values, 1e9),
        lambda values: GRID.signed_distance(values, 1e9, 1),
        lambda values: GRID.stamp_balls(values, np.zeros((2, 3)), np.ones(1), 1),
        lambda values: _core.Grid((0, 1, 1), SPACING),
    ],
)
def test_a_wrong_argument_raises(call):
    with pytest.raises(ValueError):
        call(np.ones(SHAPE))


@pytest.mark.parametrize("sign", [1, -1], ids=["strut", "gap"])
def test_no_edge_leaps_over_a_feature_thinner_than_the_cells(sign):
    """The ridge of its distance is as low as smoothing leaves that of a thin strut."""
    box = levity.blocks.box_mesh([[0, 0], [1, 1]], 400)

    def target(points):
        return sign * (0.004 - 0.3 * abs(points @ [0.8, -0.6] - 0.11))

    mesh = conforming(TaggedMesh.plain(box.points, box.cells), target, np.empty((0, 2)), 0.05)
    inside = sign * target(mesh.points) > 0
    assert (bodies(mesh, inside).max(), bodies(mesh, ~inside).max()) == (0, 1)
