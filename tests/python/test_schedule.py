"""Damping and stopping, on made-up histories."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import beam
from levity._optimize.ramp import STEEPEST, Ramp
from levity._optimize.run import start_run
from levity._optimize.schedule import Schedule
from levity._system.clock import Clock

RAMP = [1.0] * 101


@pytest.fixture(scope="module")
def after():
    run = start_run(beam(adapt={"enabled": False}), Clock())

    def schedule(compliances, volume_fraction=0.5, change=0, grid=None, **settings):
        row = replace(run.state.last, volume_fraction=volume_fraction, change=change)
        history = tuple(replace(row, step=k, compliance=c) for k, c in enumerate(compliances, 1))
        state = replace(run.state, history=history, grid=grid)
        return Schedule(run.settings.with_keys(**settings), state)

    return schedule


def test_never_stops_before_the_volume_is_met(after):
    assert not after(RAMP[:60]).converged
    assert not after(RAMP + [1.0] * 20, volume_fraction=0.51).converged
    assert after(RAMP + [1.0] * 20).converged


def test_the_top_of_a_hump_is_not_convergence(after):
    assert not after(
        [*RAMP, 1.0, 1.001, 1.002, 1.003, 1.004, 1.004, 1.003, 1.002, 1.001, 1.0]
    ).converged


def test_spikes_shorten_the_steps_until_calm_returns(after):
    assert after(RAMP + [1.2, 1.0] * 2).pace == 0.25
    assert after(RAMP + [1.2, 1.0] * 2 + [1.0] * 30).pace == 1


def test_short_steps_do_not_hide_a_drift(after):
    def drifting(rate):
        return RAMP + [1.2, 1.0] * 5 + [(1 - rate) ** k for k in range(1, 17)]

    assert after(drifting(0)).pace == 1 / 16
    assert after(drifting(2e-6)).converged
    assert not after(drifting(1.5e-5)).converged  # over twice ctol at full steps
    assert not after(drifting(0), change=5e-4).converged
    slow = RAMP + [(1 - 5e-5) ** k for k in range(1, 30)]
    assert after(slow).converged and not after(slow, dt=0.01).converged


def test_under_rules_a_long_creep_ends_and_a_real_descent_does_not(after):
    def falling(rate, steps):
        return RAMP + [(1 - rate) ** k for k in range(steps)]

    assert not after(falling(3e-4, 60), grid=object()).converged
    assert after(falling(3e-4, 120), grid=object()).converged
    assert not after(falling(3e-4, 110)).converged
    assert not after(falling(1e-3, 400), grid=object()).converged


@given(st.floats(0.3, 1), st.floats(0.005, 1))
def test_the_ramp_ends_on_its_goal_without_a_steep_step(start, goal):
    ramp = Ramp(start, goal)
    fractions = np.array([ramp.fraction(step) for step in range(ramp.steps + 1)])
    assert fractions[[0, -1]] == pytest.approx([start, goal])
    assert (1 - fractions[1:] / fractions[:-1]).max() <= STEEPEST * (1 + 1e-9)
    if goal >= 0.29:
        assert fractions == pytest.approx(np.linspace(start, goal, 101))


def test_a_member_that_thins_away_is_no_spike(after):
    assert after(RAMP + [1.01**k for k in range(12)]).pace == 1
