"""Likelihood-ratio intervals: all values at which the best fit is not significantly worse than the best of all."""

from collections.abc import Callable

import numpy as np
from scipy.special import chdtri

from censorcore.censoring.batch import conflict
from censorcore.checks import Array
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.estimation.methods import ML
from censorcore.estimation.objectives import log_likelihood
from censorcore.estimation.solve import solve
from censorcore.estimation.solver import newton
from censorcore.estimation.solver.problem import Problem
from censorcore.estimation.solver.search import of_samples
from censorcore.families.model import Model

_FARTHEST_LOG = 300.0


def _loglik(fitted: Fitted, columns: Array, held: dict[str, Array]) -> Array:
    """The highest log likelihood of some samples with the `held` parameters at given values."""
    groups = [batch.take(columns) for batch in fitted.groups]
    params = {name: value[columns] for name, value in fitted.estimates.params.items()} | fitted.fixed | held
    if 0 < len(held) < len(fitted.estimates.names):
        params |= solve(fitted.model, ML, groups, fitted.fixed | held, start=params).params
    dist = fitted.model._unchecked(params)
    return np.sum([log_likelihood(dist._in(batch), batch) for batch in groups], axis=0)


def _limit(fitted: Fitted, j: int, side: int, level: float) -> Array:
    estimates, domain = fitted.estimates, fitted.domains[j]
    estimate, everyone = estimates.values[:, j], np.arange(len(estimates.values))
    best = _loglik(fitted, everyone, {})
    # Where the likelihood rises to a cliff, twice its fall is chi-square on two degrees of freedom.
    cutoff = np.sqrt(chdtri(1 + (domain.ends_support & estimates.boundary[:, j]), 1 - level))
    additive = domain.real or domain.closed
    unit = np.nan_to_num((estimates.se if additive else fitted.linked_se(estimates))[:, j], nan=0.1)
    end = np.full_like(estimate, min(domain.high, domain.ceiling) if side > 0 else domain.low)
    if domain.ends_support and side < 0:
        end = conflict(fitted.groups)[1]
    room = np.abs(end - estimate) if additive else np.abs(np.log((end - domain.low) / (estimate - domain.low)))
    farthest = np.minimum(room / unit, 1e12 if additive else _FARTHEST_LOG / unit)

    def value(steps: Array, columns: Array) -> Array:
        move, start = side * steps * unit[columns], estimate[columns]
        moved = start + move if additive else domain.low + (start - domain.low) * np.exp(move)
        return (np.minimum if side > 0 else np.maximum)(moved, end[columns])

    def fall(steps: Array, columns: Array) -> Array:
        return best[columns] - _loglik(fitted, columns, {estimates.names[j]: value(steps, columns)})

    steps = _crossing(fall, cutoff, np.where(estimates.found, farthest, 0))
    limit = np.where(np.isinf(steps), np.inf if side > 0 and domain.high == np.inf else end, value(steps, everyone))
    return np.where(estimates.found, limit, np.nan)


def _crossing(fall: Callable[[Array, Array], Array], cutoff: Array, farthest: Array) -> Array:
    """For each sample, after how many standard errors the root of twice the `fall` reaches the cutoff; inf if never."""
    from scipy.optimize.elementwise import find_root

    def excess(steps: Array, columns: Array) -> Array:
        columns = columns.astype(int)
        # A value that cannot be fitted counts as outside; a root found against one is thrown out below.
        return np.sqrt(2 * np.clip(np.nan_to_num(fall(steps, columns), nan=50), 0, 50)) - cutoff[columns]

    found, inner, outer = np.full(farthest.size, np.inf), np.zeros(farthest.size), np.minimum(2.5, farthest)
    crossed, open_ = np.zeros(farthest.size, dtype=bool), np.flatnonzero(farthest > 0)
    while open_.size:
        crossed[open_] = excess(outer[open_], open_) > 0
        open_ = open_[~crossed[open_] & (outer[open_] < farthest[open_])]
        inner[open_], outer[open_] = outer[open_], np.minimum(2 * outer[open_], farthest[open_])
    if (columns := np.flatnonzero(crossed)).size:
        tolerances = {"fatol": 1e-7, "xrtol": 1e-12}
        root = find_root(excess, (inner[columns], outer[columns]), args=(columns,), tolerances=tolerances, maxiter=60)
        found[columns] = np.where(np.abs(root.f_x) < 1e-3, root.x, np.nan)
    return found


def profile(fitted: Fitted, level: float) -> Array:
    """Where the likelihood never falls far enough, the limit is the end of the parameter's range."""
    parameters = range(len(fitted.estimates.names))
    return np.array([[_limit(fitted, j, side, level) for j in parameters] for side in (-1, 1)]).transpose(0, 2, 1)


def of_function(function: Callable[[Model], Array], centre: Array, error: Array, fitted: Fitted, level: float) -> Array:
    """The limits for a function of the parameters, which has this estimate and standard error.

    The fit is tied to a target by a spring. Wherever it settles, it is the best fit with that value of the function.
    """
    model, everyone = fitted.model, np.arange(centre.size)
    best, unit = _loglik(fitted, everyone, {}), np.nan_to_num(error, nan=0.1)

    def pulled(steps: Array, columns: Array) -> tuple[Array, Array]:
        start = of_samples(fitted.estimates.params, columns) | fitted.fixed
        problem = Problem(model, ML, [batch.take(columns) for batch in fitted.groups], fitted.fixed, start)
        target, stiffness = centre[columns] + steps * unit[columns], 5 / unit[columns] ** 2 / problem.size

        def reached(point: Array, among: Array) -> Array:
            return function(model._unchecked(problem.params(point, among)))

        def values(points: Array, among: Array) -> Array:
            stretch = np.array([reached(point, among) for point in points]) - target[among]
            return problem.values(points, among) + stiffness[among] * stretch**2

        point = newton.minimise(newton.stencil(values), problem.start(), problem.noise, problem.ceiling(), 2).point
        own = np.arange(columns.size)
        return best[columns] + problem.values(point[None], own)[0] * problem.size, reached(point, own)

    limits = np.full((2, centre.size), np.nan)
    cutoff, farthest = np.full(centre.size, np.sqrt(chdtri(1, 1 - level))), np.where(np.isfinite(centre), 160.0, 0)
    for limit, side in zip(limits, (-1, 1), strict=True):
        steps = _crossing(lambda steps, columns, side=side: pulled(side * steps, columns)[0], cutoff, farthest)  # type: ignore[misc]
        limit[np.isinf(steps) & np.isfinite(centre)] = side * np.inf
        if (columns := np.flatnonzero(np.isfinite(steps))).size:
            limit[columns] = pulled(side * steps[columns], columns)[1]
    return limits
