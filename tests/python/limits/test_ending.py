"""What a series of checks decides."""

from dataclasses import replace

import pytest

from cases import beam
from levity._optimize.limits.ending import Ending
from levity._optimize.limits.steering import Check, Steering
from levity._optimize.limits.tuning import Tuning
from levity._physics.build import build_problem

FLOOR = 0.05


def after(*checks, kind="displacement"):
    """Each is a volume fraction and its ratio, or None for a part that broke."""
    problem, _ = build_problem(beam(limits=[{kind: 1}], output={"verify": True}))
    steering = Steering(1, FLOOR, 1, (1,), (False,))
    for number, (fraction, ratio) in enumerate(checks):
        ratios = (ratio,) if ratio else ()
        check = Check(50 * number, fraction, ratios, bool(ratio) and ratio <= 1, fraction)
        steering = replace(steering, checks=(*steering.checks, check))
        is_lightest = fraction <= steering.floor
        steering = Ending(problem, steering, False, True, is_lightest, FLOOR).decided()
    return steering


def test_a_broken_part_raises_the_least_volume():
    assert after((0.2, None)).floor == 0.25


def test_one_break_does_not_fix_the_mass():
    steering = after((0.2, None), (0.25, 0.6))
    assert (steering.phase, steering.floor) == ("seeking", FLOOR)


def test_two_breaks_do():
    assert after((0.2, None), (0.25, None), (0.3125, 0.6)).phase == "ended"


def test_a_light_part_that_stalls_gets_more_volume_and_a_heavy_one_ends():
    light, heavy = (after(*[(fraction, 5)] * 3) for fraction in (0.1, 0.7))
    assert (light.phase, heavy.phase) == ("seeking", "ended")
    assert light.floor > 0.14


def test_a_stress_limit_is_not_ended_by_one_check_that_brings_nothing():
    assert after((0.32, 1.05), (0.326, 1.003), (0.33, 0.98), kind="stress").phase == "seeking"


def test_a_part_just_short_of_its_stress_limit_is_thinned_and_then_ends():
    checks = [(0.3, 0.95), *[(0.298, 1.02)] * 4]
    steering = after(*checks, kind="stress")
    assert steering.phase == "trimming"
    assert steering.at_best_check(Tuning()).target == pytest.approx(0.298, abs=0.001)
    assert after(*checks, (0.298, 0.98), kind="stress").phase == "ended"
    assert after(*checks, *[(0.299, 1.01)] * 3, kind="stress").phase == "returning"
