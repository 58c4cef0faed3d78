"""Estimates for every sample of a batch. A single fit is a batch of one."""

from collections.abc import Iterator, Mapping

import numpy as np

from censorcore import checks
from censorcore.censoring.batch import Groups
from censorcore.errors import InputError
from censorcore.estimation import mml, obstacles
from censorcore.estimation.methods import ML, Method, ModifiedML
from censorcore.estimation.solver import coarse, exact
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.problem import Problem, keep_scratch_memory
from censorcore.estimation.solver.search import of_samples, record_start, scanned_start, search, search_corners
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.families.start import ATTEMPTS


def check_fixed(model: type[Model], fixed: Mapping[str, float] | None) -> dict[str, float]:
    domains = model._domains()
    if not isinstance(fixed, Mapping | None):
        raise InputError(f"fixed must map parameter names to values, not {fixed!r}")
    checked = {
        name: domains[checks.choice("fixed parameter", name, domains)].check(name, value)
        for name, value in (fixed or {}).items()
    }
    if len(checked) == len(domains):
        raise InputError(f"fixed holds every parameter of {model.name}; leave at least one to estimate")
    return checked


def _directly(model: type[Model], method: Method, groups: Groups, fixed: Values, into: Estimates) -> None:
    """For a method that needs no search."""
    if method.estimator is None:
        into.values, into.covariance = mml.estimate(groups[0], fixed["a"], fixed["b"])
    else:
        direct = method.estimator(*groups)
        if missing := [name for name in into.names if name not in direct]:
            raise InputError(f"the estimator of method {method.name!r} returned no {missing[0]}")
        into.values[:] = np.column_stack([direct[name] for name in into.names])
    into.values[~np.isfinite(into.values).all(axis=1)] = np.nan


def _attempts(given: bool, exactly: bool) -> Iterator[tuple[str, bool]]:
    """Which start to take, and whether to use exact derivatives. Those are quick but plain, so they get one try."""
    starts = ("given", *ATTEMPTS) if given else ATTEMPTS
    if exactly:
        yield starts[0], True
    yield from ((start, False) for start in starts)


def solve(
    model: type[Model],
    method: Method,
    groups: Groups,
    fixed: Values,
    with_covariance: bool = False,
    start: Values | None = None,
) -> Estimates:
    """Fit every sample. A fixed value, like a `start`, may be an array with an entry for each sample."""
    free, size = [name for name in model._domains() if name not in fixed], groups[0].size
    estimates = Estimates.empty(free, size, with_covariance)
    method._check_suits(groups)
    if isinstance(method, ModifiedML):
        mml.check_covered(model, groups, fixed)
    if obstacles.obstacle(model, method, groups, free):
        return estimates
    keep_scratch_memory()
    with np.errstate(all="ignore"):
        np.setbufsize(256)  # until the block ends; with its usual buffer NumPy copies each row of parameters
        if method.objective is None:
            _directly(model, method, groups, fixed, estimates)
            return estimates
        hopeless = np.any(list(obstacles.too_few_failures(method, groups, len(free)).values()), axis=0)
        possible = obstacles.worth_searching(model, groups, fixed, len(free)) & ~hopeless

        def left_to_do() -> tuple[np.ndarray, Groups]:
            columns = np.flatnonzero(possible & ~estimates.found)
            return columns, groups if columns.size == size else [batch.take(columns) for batch in groups]

        # Start: in closed form if there is one, or from a fit to a coarse copy of long samples.
        columns, part = left_to_do()
        if columns.size and method == ML and not fixed and (solution := model._closed_form_ml(part[0])):
            record_start(Problem(model, method, part, fixed, solution), estimates, columns)
        elif start is None and coarse.helps(method, groups):
            start = solve(model, *coarse.stand_in(method, groups), fixed).params

        # Search, and retry what failed from other starts.
        for attempt, exactly in _attempts(bool(start), size > 1 and exact.covers(model, method, groups, free)):
            columns, part = left_to_do()
            if not columns.size:
                return estimates
            held = of_samples(fixed, columns)
            given = start and attempt == "given" and [of_samples(start, columns) | held]
            if starts := given or model._starts(part, held, attempt):
                search(model, method, part, held, starts, estimates, columns, exactly)

        # A fixed value far from the data misleads every start, so a last free parameter is scanned.
        columns, part = left_to_do()
        if columns.size and fixed and len(free) == 1:
            held = of_samples(fixed, columns)
            guess = (model._starts(part, held, ATTEMPTS[-1]) or model._starts(part, held, ATTEMPTS[0]))[0]
            problem = Problem(model, method, part, held, guess)
            if model._domains()[free[0]].ends_support:
                search_corners(problem, estimates, columns)
                return estimates
            inside, dip = scanned_start(problem)
            if inside.size:
                part, held = [batch.take(inside) for batch in part], of_samples(held, inside)
                search(model, method, part, held, [dip], estimates, columns[inside])
    return estimates
