"""Damping and stopping, on made-up histories."""

from dataclasses import replace

import pytest

from cases import beam
from levity._clock import Clock
from levity._optimize.run import start_run
from levity._optimize.schedule import Schedule

RAMP = [1.0] * 101


@pytest.fixture(scope="module")
def after():
    run = start_run(beam(adapt={"enabled": False}), Clock())

    def schedule(compliances, volume_fraction=0.5):
        row = replace(run.state.last, volume_fraction=volume_fraction, change=0)
        history = tuple(replace(row, step=k, compliance=c) for k, c in enumerate(compliances, 1))
        return Schedule(run.settings, replace(run.state, history=history))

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


def test_a_member_that_thins_away_is_no_spike(after):
    assert after(RAMP + [1.01**k for k in range(12)]).pace == 1
