"""What a series of checks decides."""

from dataclasses import replace

from cases import beam
from levity._optimize.limits.ending import Ending
from levity._optimize.limits.steering import Check, Steering
from levity._physics.build import build_problem

FLOOR = 0.05


def after(*checks):
    """Each is a volume fraction and its ratio, or None for a part that broke."""
    problem, _ = build_problem(beam(limits=[{"displacement": 1}], output={"verify": True}))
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
