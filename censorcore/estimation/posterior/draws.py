"""A posterior as weighted random points, whatever drew them, with the errors of what is summed over them."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.density import LogFunction
from censorcore.estimation.posterior.marginal import Inverse, Marginal
from censorcore.estimation.posterior.rules import Cache, Nodes, Rule

_SCORES = np.linspace(-5.5, 5.5, 441)  # the normal scores at which a marginal's quantiles are kept


def normalised(logs: Array) -> Array:
    """Weights [sample, point], from their logarithms [point, sample]. If all are 0, they count as equal."""
    weights = np.nan_to_num(np.exp(logs - logs.max(axis=0))).T + 1e-300
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def truncated(weights: Array) -> Array:
    """One sample's, so that no few points dominate a fit to them."""
    rank = int(np.sqrt(weights.size) / 2)
    weights = np.minimum(weights, np.partition(weights, -rank)[-rank])
    return np.asarray(weights / weights.sum())


def effective_share(weights: Array) -> Array:
    """Of each sample's points: the effective sample size over their number."""
    return np.asarray(1 / (weights**2).sum(axis=1) / weights.shape[1])


class Sampled(Nodes):
    """Points that each sample draws for itself. They are many numbers, so they have a `store` of their own."""

    def __init__(self, function: LogFunction, size: int, cache: Cache, store: Cache) -> None:
        super().__init__(function, size, cache)
        self.store = store

    def placed(self, columns: Indices) -> tuple[Array, Array]:
        """The points, and their log weights."""
        raise NotImplementedError

    def _stacked(self, columns: Indices) -> Array:
        points, log_weights = self.placed(columns)
        return np.concatenate([points, log_weights[None]])

    def points(self, columns: Indices) -> Array:
        return self.store.get(self.key, columns, self._stacked)[:-1]

    def log_weights(self, columns: Indices) -> Array:
        return self.store.get(self.key, columns, self._stacked)[-1]


class Draws(Rule):
    """The rounds so far. Its errors are those of independent draws, which a Sobol sequence usually betters."""

    def __init__(self, rounds: Sequence[Sampled], reach: Array, tolerance: float) -> None:
        self.rounds, self.reach, self.size = rounds, reach, sum(each.size for each in rounds)
        self.tolerance = tolerance

    def covers(self, columns: Indices, reach: Array) -> Flags:
        return reach <= self.reach[columns]

    def points(self, columns: Indices) -> Array:
        return np.concatenate([each.points(columns) for each in self.rounds], axis=1)

    def log_masses(self, columns: Indices) -> Array:
        return np.concatenate([each.log_masses(columns) + np.log(each.size / self.size) for each in self.rounds])

    def resolves_tails(self, columns: Indices) -> Flags:
        """No chance of a marginal is known better than the total mass is."""
        return self.error(np.exp(self.log_chances(columns))) <= 1 / 2

    def error(self, terms: Array, masses: Array | None = None, leeway: Array | float = np.inf) -> Array:
        """For a sum, one over the root of the effective sample size. For a mean, its standard error over a spread.

        The spread is from the mean absolute deviation, which a heavy tail does not inflate as it does the variance.
        """
        if masses is None:
            return np.asarray(np.sqrt((terms**2).sum(axis=0)) / np.abs(terms).sum(axis=0) / self.tolerance)
        gaps = terms - masses * terms.sum(axis=0)
        size = np.abs(terms).sum(axis=0)
        spread = np.fmin(1.25 * np.abs(gaps).sum(axis=0), leeway * size) + 1e-12 * size
        return np.maximum(np.sqrt((gaps**2).sum(axis=0)) / spread / self.tolerance, self.error(masses))

    def marginal(self, masses: Array, y: Array, inverse: Inverse) -> Marginal:
        """Weighted quantiles, which depend on y only through its order."""
        levels, errors, chances = [], [], ndtr(_SCORES)
        checked = chances[np.abs(_SCORES) <= 2]
        for mass, values in zip(masses.T, np.clip(np.nan_to_num(y.T), -1e300, 1e300), strict=True):
            order = values.argsort()
            mass, values = mass[order], values[order]
            below, squares = np.cumsum(mass) - mass / 2, np.cumsum(mass**2)
            levels.append(np.interp(chances, below, values))
            lower = np.interp(checked, below, squares)
            variances = lower * (1 - checked) ** 2 + (squares[-1] - lower) * checked**2
            errors.append(np.sqrt(variances / (checked * (1 - checked))).max())
        scores = np.tile(_SCORES, (len(levels), 1))
        return Marginal(np.array(levels), scores, np.array(errors) / (self.tolerance / 2), inverse)
