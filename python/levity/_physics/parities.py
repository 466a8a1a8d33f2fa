"""The modes of a mirrored structure, each of which is even or odd about each mirror."""

from dataclasses import replace
from itertools import product

import numpy as np

from levity._physics.loose_bodies import LooseBody, loose_bodies
from levity._physics.restraints import restraints_on
from levity._physics.site import Site
from levity._problem.problem import Problem


def parities(problem: Problem) -> list[Problem]:
    """The unloaded problem for each choice, the one that is even about all mirrors first."""
    supports = tuple(replace(support, moves=()) for support in problem.supports)
    unloaded = replace(problem, supports=supports, loads=(), faint_loads=())
    sides = [(mirror, replace(mirror, is_odd=True)) for mirror in problem.mirrors]
    return [replace(unloaded, mirrors=mirrors) for mirrors in product(*sides)]


def free_bodies(site: Site) -> list[LooseBody]:
    """With the rigid motions that the supports leave them, whatever the loads."""
    return list(loose_bodies(site, restraints_on(site), np.zeros((1, *site.nodes.points.shape))))
