"""The expected Fisher information of a whole test, by quadrature.

With s the gradient of the log hazard in the parameters, it is the expected sum of s s' over the test's failures. On
the scale of the cumulative hazard, failures arrive at a rate equal to the number of units on test.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring import occupancy
from censorcore.censoring.conditions import PLACE, Conditions, Steps, by_row
from censorcore.censoring.designs import Design, as_design, parts
from censorcore.censoring.first_failure import FirstFailure
from censorcore.censoring.stretches import stretches
from censorcore.censoring.timed import hazard_by
from censorcore.errors import InputError
from censorcore.families.model import Model

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_OLDEST = 70.0  # no unit lives to this cumulative hazard
_LOG_HAZARDS = (-45.0, np.log(_OLDEST))


def _grid(failures: int, top: float, jumps: Iterable[float] = ()) -> tuple[Array, Array]:
    """Gauss-Legendre nodes in the log cumulative hazard up to `top`, as cumulative hazards, and their weights.

    The more failures, the more concentrated is the time at which a test ends, so the finer the grid.
    No panel of the quadrature spans one of the `jumps` in the integrand.
    """
    high = min(_LOG_HAZARDS[1], np.log(top))
    low = min(high, 0) + _LOG_HAZARDS[0]
    edges = np.linspace(low, high, int((high - low) / min(0.5, 1.5 / failures**0.5)) + 2)
    edges = np.union1d(edges, [np.log(jump) for jump in jumps if np.exp(low) < jump < np.exp(high)])
    half = np.diff(edges)[:, None] / 2
    hazards = np.exp((edges[:-1, None] + half * (1 + _NODES)).ravel())
    return hazards, hazards * (half * _WEIGHTS).ravel()


def _check_regular(model: Model) -> None:
    if not isinstance(model, Model):
        raise InputError(f"distribution must be one such as Weibull(shape=2, scale=1), not {model!r}")
    owner = getattr(model, "baseline", model)
    if ends := owner.end_parameters():
        verb = "begins" if owner.domains()[ends[0]].begins_support else "ends"
        raise InputError(
            f"{model.name} is not regular: its support {verb} at {ends[0]}, so it has no Fisher information"
        )
    for name, domain in model.domains().items():
        if model.params[name] in (domain.low, domain.high):
            raise InputError(f"{model!r} is not regular: {name} lies on the edge of its range")


def _gradients(model: Model, condition: Conditions, hazards: Array) -> Array:
    """The gradient of the log hazard, [parameter, node], by central differences with one Richardson extrapolation."""
    x, rows = model.life_under(condition).time_at_hazard(hazards), []
    middle = model.life_under(condition).time_at_hazard(np.array([0.1, 0.7, 2.5]))
    if not np.isfinite(middle).all():  # with a cured share, the cumulative hazard stops short of these
        middle = np.append(middle[np.isfinite(middle)], x[np.isfinite(x)][-1:])

    def difference(name: str, step: float, at: Array) -> Array:
        ends = (
            model.unchecked(model.params | {name: model.params[name] + s}).life_under(condition) for s in (step, -step)
        )
        above, below = (dist.log_density(at) - dist.log_survival(at) for dist in ends)
        return (above - below) / (2 * step)

    for name, domain in model.domains().items():
        value = model.params[name]
        step = 1e-3 * (abs(value) + np.ptp(middle) if domain.real else min(value - domain.low, domain.high - value))
        for _ in range(30):  # shrink the step until it changes the log hazard only slightly
            if step * np.abs(difference(name, step, middle)).max() < 3e-3:
                break
            step /= 4
        rows.append((4 * difference(name, step / 2, x) - difference(name, step, x)) / 3)
    return np.array(rows)


def _products(model: Model, condition: Conditions, hazards: Array, weights: Array, group: int = 1) -> Array:
    """s s' times the weight of each node, as [node, entry]. The hazards are those of a `group` of units."""
    gradients, failures = _gradients(model, condition, hazards / group), np.exp(-hazards) * weights
    usable = np.isfinite(gradients).all(axis=0)
    gradients = np.where(usable, gradients, 0)
    shares, edge = failures * gradients**2, np.flatnonzero(usable)[:8]
    if (
        failures[~usable].sum() > 1e-9 * failures.sum()
        or (shares[:, edge].sum(axis=1) > 1e-7 * shares.sum(axis=1)).any()
    ):
        raise InputError(f"{model!r} is not regular: its information is infinite, or lies too far in a tail to compute")
    return (gradients[:, None] * gradients * weights).reshape(-1, hazards.size).T


def _of_group(model: Model, condition: Conditions, scheme: Design) -> Array:
    # The first failure of a group has a multiple of a unit's hazard, and so the same s.
    plan, group = (scheme.plan, scheme.group) if type(scheme) is FirstFailure else (scheme, 1)
    dist, start, totals, grids = model.life_under(condition), 0.0, [], []
    jumps = -group * dist.logsf([time for each in condition.values() if isinstance(each, Steps) for time in each.at])
    for stretch in stretches(plan, lambda time: max(group * hazard_by(scheme, dist, time), 1e-250)):
        if start < min(stretch.until, _OLDEST):
            since, weights = _grid(stretch.sharpness, min(stretch.until, _OLDEST) - start, jumps - start)
            grids.append((start + since, weights))
            totals.append(stretch.total)
        start = stretch.until
    ages, weights = np.hstack(grids)
    cuts = np.cumsum([len(each) for each, _ in grids])[:-1]
    products = np.split(_products(model, condition, ages, weights, group), cuts)
    sums = [total(at, values) for total, at, values in zip(totals, np.split(ages, cuts), products, strict=True)]
    return np.sum(sums, axis=0).reshape(len(model.params), -1)


def information(distribution: Model, scheme: Design) -> Array:
    """The expected Fisher information of a whole test. Its inverse is the large-sample covariance of the ML estimates.

    Parameters
    ----------
    distribution : Family
        The distribution of the lifetimes, such as ``Weibull(shape=2, scale=1)``.
    scheme : Complete, TypeII, Progressive, TypeI, Hybrid, Adaptive or FirstFailure
        The test. For a ramp-stress model, a `RampTest` of these.

    Returns
    -------
    ndarray
        A square matrix, in the order of the distribution's parameters.

    Raises
    ------
    InputError
        For any other scheme, and where the family is not regular: its support begins or ends at a parameter, or a
        parameter lies on the edge of its range.

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.information(cc.Weibull(2, 1), cc.Hybrid(cc.TypeII(20, 15), time=1, least=10)).round(1)
    array([[ 4.1,  3.3],
           [ 3.3, 50.5]])
    """
    _check_regular(distribution)
    groups = [({**under, PLACE: place}, part) for place, (under, part) in enumerate(parts(as_design(scheme)))]
    distribution.check_data([under for under, _ in groups])
    if any(by_row(under) for under, _ in groups) or hasattr(distribution, "causes"):
        raise InputError("the expected information is not computed for competing risks, or a condition for each unit")
    with np.errstate(all="ignore"):
        return np.sum([_of_group(distribution, condition, part) for condition, part in groups], axis=0)


class Plans(NamedTuple):
    information: Array  # [plan, parameter, parameter]
    duration: Array  # the expected time of the last failure


def of_plans(distribution: Model, removals: Array) -> Plans:
    """Many progressive plans at once, a row of `removals` for each."""
    _check_regular(distribution)
    hazards, weights = _grid(removals.shape[1], np.inf)
    with np.errstate(all="ignore"):
        times = distribution.life_in_service({}).time_at_hazard(hazards)
        values = np.column_stack([_products(distribution, {}, hazards, weights), weights * times])
    running, k = np.cumsum(removals[:, ::-1] + 1, axis=1)[:, ::-1], len(distribution.params)
    pieces = [occupancy.under_removals(running[i : i + 2000], hazards, values) for i in range(0, len(running), 2000)]
    on_test, ending = np.concatenate(pieces, axis=1)
    return Plans(on_test[:, :-1].reshape(-1, k, k), ending[:, -1])
