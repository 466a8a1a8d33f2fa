"""Changing the settings of a run that has begun."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from levity._case.controls import SETTING_TABLES
from levity._case.model import Case, require_goal
from levity._case.settings import Settings
from levity._optimize.defaults import check_room, resolve
from levity._optimize.limits.start import first_steering
from levity._optimize.ramp import STEEPEST
from levity._optimize.run import Run, solve_solid
from levity._physics.checks import check_budget
from levity._physics.limit_checks import check_limits, require_something_to_carry
from levity._problem.problem import Problem
from levity._system.errors import InputError

# These ask for another design or mesh, so the run must settle again.
_GOALS = (
    *("optimize.volume_fraction", "optimize.tau", "optimize.gamma"),
    *("adapt.enabled", "adapt.cells", "adapt.tol", "adapt.max_cells"),
    *("adapt.h_iso", "adapt.beta", "adapt.graded"),
)
_CONTROLS = (
    *("optimize.max_steps", "optimize.ctol", "optimize.dt"),
    *("adapt.atol", "adapt.start", "adapt.every", "output.verify", "output.checkpoint_every"),
    *("output.finish", "output.modes", "output.buckling"),
)
_TABLES = {*SETTING_TABLES, "limits"}
_MOST_NAMED = 10


def apply_changes(run: Run, changes: Mapping[str, Any]) -> Run:
    """A value of None asks for the key's default, where a case may leave it out."""
    changes = {key.lower(): value for key, value in changes.items()}
    of_limits = [f"{limit.label}.{limit.kind}" for limit in run.problem.limits]
    for key in changes:
        if key not in (*_GOALS, *_CONTROLS, *of_limits):
            raise InputError(
                f"{key} cannot change once a run has begun. "
                f"These can: {', '.join(sorted(_GOALS + _CONTROLS) + of_limits[:_MOST_NAMED])}."
            )
    if not changes:
        return run
    # The problem is in the checkpoint by now, and a case on a deck needs none of its tables.
    controls = {name: run.case[name] for name in _TABLES if name in run.case}
    case = Case(domain="checkpoint.inp", **controls).with_changes(changes)
    problem = _changed_problem(run, case)

    solid_work = run.state.progress.solid_work or run.solid_compliance
    old = run.settings.by_key()
    new = resolve(
        case, problem, run.state.history[0].cells, solid_work, old["expected_fraction"]
    ).by_key()
    names = {key.split(".")[1] for key in changes if key not in of_limits}
    if names & {"cells", "tol"}:
        names |= {"cells", "tol"}
    has_new_fraction = case.optimize.volume_fraction != old["volume_fraction"]
    if case.optimize.tau is None and has_new_fraction:
        names.add("tau")  # Its default follows the fraction.
    if "tau" in names:
        names.add("tau_follows_volume")
    values = old | {name: new[name] for name in names}
    progress, last, best = run.state.progress, run.state.last, run.state.best
    has_new_limits = problem.limits != run.problem.limits
    goal_names = [key.split(".")[1] for key in _GOALS]
    if has_new_limits or any(values[name] != old[name] for name in goal_names):
        progress, best = replace(progress, goal_start=last.step), None
        if steering := progress.steering:
            progress = replace(progress, steering=steering.reopened())
        if "max_steps" not in names:
            values["max_steps"] = last.step + old["max_steps"]
    if has_new_fraction:
        progress = replace(
            progress, ramp_from=last.volume_fraction, ramp_start=last.step, ramp_steepest=STEEPEST
        )
    if progress.steering and (has_new_limits or has_new_fraction):
        has_objective = bool(values["volume_fraction"]) and problem.is_loaded
        steering = progress.steering.restarted(last.volume_fraction, has_objective)
        floor = first_steering(problem, run.state.mesh).floor
        progress = replace(progress, steering=replace(steering, floor=floor))
    tables = case.model_dump(mode="json", by_alias=True, exclude_none=True, include=set(controls))
    settings, state = Settings.from_keys(values), replace(run.state, progress=progress, best=best)
    return Run({**run.case, **tables}, problem, settings, run.solid_compliance, state)


def _changed_problem(run: Run, case: Case) -> Problem:
    """With the case's values of the limits. Raises InputError if the run cannot go on so."""
    problem, mesh = run.problem, run.state.mesh
    require_goal(case)
    check_room(case, problem)
    if case.optimize.volume_fraction is None:
        require_something_to_carry(problem, mesh)
    else:
        check_budget(problem, mesh, case.optimize.volume_fraction)
    pairs = zip(problem.limits, case.limits, strict=True)
    problem = replace(problem, limits=tuple(replace(old, value=new.value) for old, new in pairs))
    check_limits(case, problem, mesh)
    if problem.limits != run.problem.limits:
        solve_solid(problem, mesh, case)
    return problem
