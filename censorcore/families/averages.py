"""Averages over the lives of many members at once, by the trapezoidal rule along the quantile function.

The nodes are even in u, where log(F / S) = 2 sinh(u). In u, even a power-law tail decays double-exponentially.
This is the tanh-sinh rule of Takahasi and Mori (1974), Publications of the RIMS 9, 721-741, as cited by SciPy's
tanhsinh.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit

from censorcore.arrays import Array, Indices
from censorcore.families.distribution import Distribution
from censorcore.optimize.coordinates import Linear, onto

_FARTHEST, _REACH = 6.5, 4.0  # in u, for a mean life and for a chance
_NEAREST = 3.625  # the weights further out add up to less than 1e-16
_STEPS = 0.5 ** np.arange(3, 8)


def nodes(u: Array, axes: int) -> tuple[Array, Array]:
    """The logit of each node, and its weight for a unit step, as columns to put before so many `axes`."""
    logit = 2 * np.sinh(u)
    weights = 2 * np.cosh(u) * np.exp(log_expit(logit) + log_expit(-logit))
    return logit.reshape(-1, *[1] * axes), weights.reshape(-1, *[1] * axes)


def _axes(dist: Distribution, *more: Array | float) -> int:
    with np.errstate(all="ignore"):
        return max(1, np.ndim(dist.time_at_hazard(np.array(1.0))), *map(np.ndim, more))


def _weighted_lives(dist: Distribution, hazard: Array | float) -> tuple[Array, Array]:
    """The weights, and the lives at the nodes. The far lower tail is slow to invert, and adds nothing above zero."""
    step, first = 0.125, -_NEAREST if dist.positive else -_FARTHEST
    logit, weights = nodes(np.arange(first, _FARTHEST + step / 2, step), _axes(dist, hazard))
    return step * weights, dist.time_at_hazard(hazard + np.logaddexp(0, logit))


def mean_life(dist: Distribution, hazard: Array | float = 0.0) -> Array:
    """The mean life of the units that outlive this cumulative hazard. It is infinite if the upper tail is too heavy."""
    weights, lives = _weighted_lives(dist, hazard)
    return _total(weights * lives)


def life_deviation(dist: Distribution) -> Array:
    """The standard deviation, which is likewise infinite."""
    weights, lives = _weighted_lives(dist, 0.0)
    mean = _total(weights * lives)
    return np.where(np.isfinite(mean), np.sqrt(_total(weights * (lives - mean) ** 2)), mean)


def _total(terms: Array) -> Array:
    known = np.isfinite(terms)
    mean, size = np.where(known, terms, 0).sum(axis=0), np.where(known, np.abs(terms), 0).sum(axis=0)
    # Where the last term that a double can hold still matters, the sum has not converged.
    first, last = known.argmax(axis=0), len(terms) - 1 - known[::-1].argmax(axis=0)
    lower, upper = (np.abs(np.take_along_axis(terms, row[None], 0)[0]) > 1e-3 * size for row in (first, last))
    return np.where(lower, np.nan, np.where(upper, np.inf, mean))


class _Lives(NamedTuple):
    """The lives of `dist` between two times, and the chance that all the `others` outlive each."""

    dist: Distribution
    others: list[Distribution]
    centre: Array  # with `width`, the logistic law that has the same quartiles
    width: Array
    first: Array  # the two times, in that law's standard units
    last: Array

    def take(self, columns: Indices) -> "_Lives":
        arrays = (each[..., columns] if each.shape[-1] > 1 else each for each in self[2:])
        return _Lives(self.dist.of_samples(columns), [each.of_samples(columns) for each in self.others], *arrays)

    def at(self, u: Array, axes: int) -> tuple[Array, Array]:
        """The log mass of each node, and the others' chance of surviving it."""
        axis, (logit, weights) = onto(*self.dist.support(), Linear()), nodes(u, axes)
        late, early = log_expit(logit), log_expit(-logit)
        failed, alive = (
            np.logaddexp(early + log_expit(side * self.first), late + log_expit(side * self.last)) for side in (1, -1)
        )
        t = self.centre + self.width * (failed - alive)
        times = axis.value(t)
        logs = self.dist.log_density(times) + axis.log_slope(t) - failed - alive
        survival = np.exp(sum(other.log_survival(times) for other in self.others))
        return np.where(np.isfinite(logs), logs + np.log(weights), -np.inf), survival


def mean_survival(
    dist: Distribution,
    others: Sequence[Distribution],
    start: Array | None = None,
    end: Array | None = None,
    of: Callable[[Array], Array] = lambda survival: survival,
) -> Array:
    """The chance that all the `others` outlive a life of `dist`, or a function `of` it, averaged between two times.

    A quantile may take a search, so the nodes are those of a logistic law with the same quartiles, on an axis that
    makes the support the whole line. Each is weighted by the density there. The step is halved until it converges.
    """
    own_axes = max(_axes(each) for each in (dist, *others))
    axis, axes = onto(*dist.support(), Linear()), max([own_axes, *(np.ndim(t) for t in (start, end) if t is not None)])
    lower, upper = axis.of(dist.time_at_hazard(-np.log([0.75, 0.25]).reshape(-1, *[1] * axes)))
    centre, width = (lower + upper) / 2, (upper - lower) / np.log(9)
    first, last = (
        np.array([far]) if t is None else np.clip((axis.of(np.clip(t, *dist.support())) - centre) / width, -500, 500)
        for t, far in ((start, -500.0), (end, 500.0))
    )
    lives = _Lives(dist, list(others), centre, width, first, last)

    def totals(logs: Array, survival: Array, largest: Array) -> Array:
        masses, chances = np.broadcast_arrays(np.exp(logs - largest), of(survival))
        return np.array([masses.sum(axis=0), np.where(masses > 0, masses * chances, 0).sum(axis=0)])

    logs, survival = lives.at(np.arange(-_REACH, _REACH + _STEPS[0] / 2, _STEPS[0]), axes)
    sums = totals(logs, survival, logs.max(axis=0))
    largest, going = np.broadcast_to(logs.max(axis=0), sums[0].shape), np.arange(sums.shape[-1])
    for step in _STEPS[1:]:
        before = sums[1][..., going] / sums[0][..., going]
        sums[..., going] += totals(*lives.at(np.arange(step - _REACH, _REACH, 2 * step), axes), largest[..., going])
        moved = np.abs(sums[1][..., going] / sums[0][..., going] - before) > 1e-5 * before
        if not moved.any():
            break
        if own_axes == 1:  # a member for each column, so those that have converged can be dropped
            kept = np.flatnonzero(moved.reshape(-1, going.size).any(axis=0))
            lives, going = lives.take(kept), going[kept]
    return sums[1] / sums[0]
