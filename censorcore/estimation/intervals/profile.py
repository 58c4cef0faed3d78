"""Profile-likelihood intervals: the values that a likelihood-ratio test does not reject.

See Venzon and Moolgavkar (1988), as cited by R's Bhat. Here each limit is bracketed, and then found by SciPy's
`find_root`, which cites Chandrupatla for its method.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import chdtri

from censorcore.arrays import Array, Flags
from censorcore.censoring import shortening
from censorcore.censoring.batch import Groups
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.estimation.methods.likelihood import ML, short_copy_agrees, total_log_likelihood
from censorcore.estimation.solver import ends
from censorcore.estimation.solver.problem import Problem
from censorcore.families.model import Model, of_samples
from censorcore.optimize.derivatives import stencil
from censorcore.optimize.newton import minimise

_FARTHEST_LOG = 300.0
# (the data of some samples, a number of standard errors for each, which samples) -> the constrained fits that far out
Path = Callable[[Groups, Array, Array], Model]


def _best_with(fitted: Fitted, groups: Groups, columns: Array, held: dict[str, Array]) -> tuple[Model, Flags]:
    """The ML fits of some samples with the `held` parameters fixed, and whether each likelihood is unbounded."""
    params = {name: value[columns] for name, value in fitted.estimates.params.items()} | fitted.fixed | held
    if len(held) == len(fitted.estimates.names):
        return fitted.model.unchecked(params), np.zeros(columns.size, dtype=bool)
    rest = ML.estimate(fitted.model, groups, fitted.fixed | held, start=params)
    return fitted.model.unchecked(params | rest.params), rest.unbounded


def _range_of(fitted: Fitted, j: int, side: int) -> tuple[Array, Array, Array]:
    """Where the parameter's range ends on one side, the last value to try there, and the size of a step."""
    estimates, domain = fitted.estimates, fitted.domains[j]
    estimate = estimates.values[:, j]
    unit = (estimates.se if domain.real or domain.closed else fitted.linked_se(estimates))[:, j]
    usual = 0.1 * ends.span_of(fitted.groups) if domain.is_end and domain.real else 0.1
    last = end = np.full_like(estimate, min(domain.high, domain.ceiling) if side > 0 else domain.low)
    if domain.begins_support if side > 0 else domain.ends_support:
        last = end = ends.edge_of(domain, fitted.groups)
        if domain.begins_support or domain.real:  # at the edge itself the density may be infinite
            last = end + 1e-6 * (estimate - end)
    return end, last, np.where(np.isnan(unit), usual, unit)


def _limit(fitted: Fitted, j: int, side: int, level: float) -> Array:
    estimates, domain = fitted.estimates, fitted.domains[j]
    estimate, everyone = estimates.values[:, j], np.arange(len(estimates.values))
    # For an end of the support that is estimated at an observed time, the deviance has two degrees of freedom.
    cutoff = np.sqrt(chdtri(1 + (domain.is_end & estimates.boundary[:, j]), 1 - level))
    additive = domain.real or domain.closed
    end, last, unit = _range_of(fitted, j, side)
    to_bound = np.abs(last - estimate) if additive else np.abs(np.log((last - domain.low) / (estimate - domain.low)))
    # With its end thousands of standard errors away, a family has reached its limiting form.
    most = 1e3 if domain.is_end else 1e12
    farthest = np.minimum(to_bound / unit, most if additive else _FARTHEST_LOG / unit)
    met_unbounded = np.zeros(estimate.size, dtype=bool)

    def value(steps: Array, columns: Array) -> Array:
        move, start = side * steps * unit[columns], estimate[columns]
        moved = start + move if additive else domain.low + (start - domain.low) * np.exp(move)
        return (np.minimum if side > 0 else np.maximum)(moved, last[columns])

    def path(groups: Groups, steps: Array, columns: Array) -> Model:
        best, unbounded = _best_with(fitted, groups, columns, {estimates.names[j]: value(steps, columns)})
        met_unbounded[columns] |= unbounded
        return best

    steps, _ = _follow(path, fitted, cutoff, np.where(estimates.found, farthest, 0))
    steps[np.isnan(steps) & met_unbounded] = np.inf  # the likelihood became unbounded before it had fallen far enough
    if side > 0 and domain.high == np.inf and not domain.begins_support:
        end = np.full_like(end, np.inf)
    limit = np.where(np.isinf(steps), end, value(steps, everyone))
    return np.where(estimates.found, limit, np.nan)


def _crossing(fall: Callable[[Array, Array], Array], cutoff: Array, farthest: Array) -> Array:
    """For each sample, the distance in standard errors at which the root deviance reaches the cutoff; inf if never.

    The deviance is twice the `fall` of the log likelihood.
    """
    from scipy.optimize.elementwise import find_root

    found, inner, outer = np.full(farthest.size, np.inf), np.zeros(farthest.size), np.minimum(2.5, farthest)
    at_inner, at_outer = -cutoff, np.full(farthest.size, np.nan)

    def excess(steps: Array, columns: Array) -> Array:
        columns = columns.astype(int)
        for end, known in ((inner, at_inner), (outer, at_outer)):  # SciPy asks again for the ends of the bracket
            if np.array_equal(steps, end[columns]) and not np.isnan(known[columns]).any():
                return known[columns]
        # A value that cannot be fitted counts as outside; a root found against one is thrown out below.
        return np.sqrt(2 * np.clip(np.nan_to_num(fall(steps, columns), nan=50), 0, 50)) - cutoff[columns]

    open_ = np.flatnonzero(farthest > 0)
    while open_.size:
        at_outer[open_] = excess(outer[open_], open_)
        open_ = open_[(at_outer[open_] <= 0) & (outer[open_] < farthest[open_])]
        inner[open_], outer[open_] = outer[open_], np.minimum(2 * outer[open_], farthest[open_])
        at_inner[open_], at_outer[open_] = at_outer[open_], np.nan
    if (columns := np.flatnonzero(at_outer > 0)).size:
        tolerances = {"fatol": 1e-7, "xrtol": 1e-12}
        root = find_root(excess, (inner[columns], outer[columns]), args=(columns,), tolerances=tolerances, maxiter=60)
        found[columns] = np.where(np.abs(root.f_x) < 1e-3, root.x, np.nan)
    return found


def _follow(path: Path, fitted: Fitted, cutoff: Array, farthest: Array) -> tuple[Array, Groups]:
    """The `_crossing` along a path, and the data that gave it: a short copy, if that is accurate at both ends."""
    peak = fitted.member(fitted.estimates.values)

    def crossing(groups: Groups) -> Array:
        def fall(steps: Array, columns: Array) -> Array:
            some = [batch.take(columns) for batch in groups]
            return best[columns] - total_log_likelihood(path(some, steps, columns), some)

        best = total_log_likelihood(peak, groups)
        return _crossing(fall, cutoff, farthest)

    if shortening.is_long(fitted.groups) and short_copy_agrees(peak, fitted.groups):
        steps = crossing(short := shortening.accurate_copy(fitted.groups))
        if short_copy_agrees(path(short, np.minimum(steps, farthest), np.arange(1)), fitted.groups):
            return steps, short
    return crossing(fitted.groups), fitted.groups


def profile(fitted: Fitted, level: float) -> Array:
    """Where the likelihood never falls far enough, the limit is the end of the parameter's range."""
    parameters = range(len(fitted.estimates.names))
    return np.array([[_limit(fitted, j, side, level) for j in parameters] for side in (-1, 1)]).transpose(0, 2, 1)


def of_function(function: Callable[[Model], Array], centre: Array, error: Array, fitted: Fitted, level: float) -> Array:
    """The limits for a function of the parameters, which has this estimate and standard error.

    A quadratic penalty draws the function towards a target. Whatever value the function takes at the penalised
    optimum, that optimum is the constrained ML fit for that value, and so lies on the profile.
    """
    model, unit = fitted.model, np.nan_to_num(error, nan=0.1)
    previous = np.empty(fitted.estimates.values.T.shape)  # each sample's last optimum, which is its next start

    def penalised(side: int, groups: Groups, steps: Array, columns: Array) -> Model:
        start = of_samples(fitted.estimates.params, columns) | fitted.fixed
        problem = Problem(model, ML, groups, fitted.fixed, start)
        target, penalty = centre[columns] + side * steps * unit[columns], 5 / unit[columns] ** 2 / problem.size

        def values(points: Array, among: Array) -> Array:
            side_by_side = problem.member(np.concatenate(points, axis=1), np.tile(among, len(points)))
            reached = np.broadcast_to(function(side_by_side), points[:, 0].size).reshape(len(points), -1)
            return problem.values(points, among) + penalty[among] * (reached - target[among]) ** 2

        begin = np.where(np.isnan(previous[:, columns]), problem.start(), previous[:, columns])
        found = minimise(stencil(values), begin, problem.noise, problem.ceiling(), 2)
        previous[:, columns] = np.where(found.converged, found.point, np.nan)
        return problem.member(found.point)

    limits = np.full((2, centre.size), np.nan)
    cutoff, farthest = np.full(centre.size, np.sqrt(chdtri(1, 1 - level))), np.where(np.isfinite(centre), 160.0, 0)
    for limit, side in zip(limits, (-1, 1), strict=True):
        previous[:] = np.nan
        steps, groups = _follow(partial(penalised, side), fitted, cutoff, farthest)
        limit[np.isinf(steps) & np.isfinite(centre)] = side * np.inf
        if (columns := np.flatnonzero(np.isfinite(steps))).size:
            limit[columns] = function(
                penalised(side, [batch.take(columns) for batch in groups], steps[columns], columns)
            )
    return limits
