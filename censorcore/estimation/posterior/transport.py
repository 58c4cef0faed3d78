"""A triangular transport map, which bends independent scores z into points v that follow a curved ridge.

Given the scores before it, each coordinate is v = mean(z) + exp(log_scale(z)) skew(its own score). The mean is a
polynomial and the log scale is linear, and both are fitted to weighted points by regression. See Parno and Marzouk
(2014), Transport map accelerated Markov chain Monte Carlo, arXiv:1412.5492, as cited by R's tfprobability.
"""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Indices

_DAMPED_TO = 7.0  # the most that a score counts for, so that a polynomial does not swing where it had no points
_MOST_SKEW = 1.5  # at 2 the map would no longer be one to one
_MEAN_ROOT = 1.1093  # of sqrt(1 + z^2 / 4), for a normal z
_SKEW_PER_MOMENT = 1.9  # about; the third moment of y is a little over half its skew
_OUTLYING = 4.5  # standard deviations: a larger residual counts as this
_RIDGE = 1e-5


@cache
def _degrees(variables: int, degree: int) -> Indices:
    """Of each monomial, in the order in which `_Regressors` makes them."""
    if not variables:
        return np.zeros(1, dtype=int)
    earlier = _degrees(variables - 1, degree)
    return np.concatenate([earlier[earlier + power <= degree] + power for power in range(degree + 1)])


class _Regressors:
    """The functions of the scores so far, as [function, point]."""

    def __init__(self, k: int, degree: int, size: int) -> None:
        self.degree, self.count = degree, 0
        self._monomials, self._linear = np.empty((comb(k - 1 + degree, degree), size)), np.empty((k, size))
        self._monomials[0] = self._linear[0] = 1

    @property
    def monomials(self) -> Array:
        return self._monomials[: comb(self.count + self.degree, self.degree)]

    @property
    def linear(self) -> Array:
        return self._linear[: self.count + 1]

    def add(self, z: Array) -> None:
        """Each new monomial is the new score times an earlier one, or times one that was just made."""
        if self.count + 1 == len(self._linear):
            return  # nothing depends on the last score
        damped, start, end = z / np.sqrt(1 + (z / _DAMPED_TO) ** 2), 0, len(self.monomials)
        self.count += 1
        self._linear[self.count], degrees = damped, _degrees(self.count, self.degree)
        for _ in range(self.degree):
            factors = self._monomials[start:end][degrees[start:end] < self.degree]
            start, end = end, end + len(factors)
            np.multiply(factors, damped, out=self._monomials[start:end])


class Conditional(NamedTuple):
    """Of one coordinate. Its score z becomes y = z + skew sqrt(1 + z^2 / 4), less the mean of that."""

    place: int
    mean: Array  # the coefficients of the monomials
    log_scale: Array  # of a constant and the damped scores
    skew: float

    def standardised(self, points: Array, known: _Regressors) -> Array:
        """y."""
        return np.asarray((points[self.place] - self.mean @ known.monomials) / np.exp(self.log_scale @ known.linear))


def _regression(regressors: Array, y: Array, weights: Array, ridge: float) -> Array:
    """The first regressor is the constant, which the `ridge` does not shrink."""
    weighted = regressors * weights
    moments = weighted @ regressors.T
    moments.flat[len(moments) + 1 :: len(moments) + 1] *= 1 + ridge
    return np.linalg.solve(moments, weighted @ y)


def _loosest_first(points: Array, weights: Array) -> list[int]:
    """The last coordinate is the one that a linear function of the others gives best, and so on backwards."""
    gaps = points - (points @ weights)[:, None]
    precision, order = np.linalg.inv((gaps * weights) @ gaps.T), list[int]()
    for _ in points:
        order.insert(0, j := int(precision.diagonal().argmax()))
        precision = precision - np.outer(precision[j], precision[j]) / precision[j, j]
    return order


def _score(y: Array, skew: float) -> Array:
    """The z that a `Conditional` turns into y."""
    y, rest = y + skew * _MEAN_ROOT, 1 - skew**2 / 4
    return np.asarray((y - skew * np.sqrt(rest + y * y / 4)) / rest)


class Transport(NamedTuple):
    """Points and scores are [coordinate, point]."""

    conditionals: list[Conditional]
    degree: int

    def points(self, scores: Array) -> tuple[Array, Array]:
        """v, and the log of the Jacobian."""
        v, known = np.empty(scores.shape), _Regressors(len(scores), self.degree, scores.shape[1])
        jacobian = np.ones(scores.shape[1])
        for each, z, root in zip(self.conditionals, scores, np.sqrt(1 + scores**2 / 4), strict=True):
            scale = np.exp(each.log_scale @ known.linear)
            v[each.place] = each.mean @ known.monomials + scale * (z + each.skew * (root - _MEAN_ROOT))
            jacobian *= scale * (1 + each.skew / 4 * z / root)
            known.add(z)
        return v, np.log(jacobian)

    def scores(self, points: Array) -> tuple[Array, Array]:
        """z, and the log of the same Jacobian."""
        z, known = np.empty(points.shape), _Regressors(len(points), self.degree, points.shape[1])
        log_jacobian = np.zeros(points.shape[1])
        for i, each in enumerate(self.conditionals):
            z[i] = _score(each.standardised(points, known), each.skew)
            log_jacobian += each.log_scale @ known.linear + np.log(1 + each.skew * z[i] / np.sqrt(16 + 4 * z[i] ** 2))
            known.add(z[i])
        return z, log_jacobian


def _conditional(place: int, values: Array, weights: Array, known: _Regressors) -> Conditional:
    """Least squares, one step of Fisher's scoring for the log scale, and least squares again with that scale."""
    mean = _regression(known.monomials, values, weights, _RIDGE)
    squares = (values - mean @ known.monomials) ** 2
    variance = weights @ squares
    excess = np.minimum(squares / variance, _OUTLYING**2) - 1
    log_scale = _regression(known.linear, excess, weights, 5 * weights @ weights) / 2
    log_scale[0] += np.log(variance) / 2
    if known.count:
        mean = _regression(known.monomials, values, weights * np.exp(-2 * log_scale @ known.linear), _RIDGE)
    return Conditional(place, mean, log_scale, 0.0)


def fitted(points: Array, weights: Array, degree: int) -> Transport:
    """The map under which the weighted points have nearly independent, standard normal scores."""
    known, conditionals = _Regressors(len(points), degree, weights.size), []
    for place in _loosest_first(points, weights):
        unskewed = _conditional(place, points[place], weights, known)
        y = unskewed.standardised(points, known)
        cut = np.minimum(np.maximum(y, -_OUTLYING), _OUTLYING)
        skew = min(max(_SKEW_PER_MOMENT * weights @ (cut * cut * cut), -_MOST_SKEW), _MOST_SKEW)
        conditionals.append(unskewed._replace(skew=skew))
        known.add(_score(y, skew))
    return Transport(conditionals, degree)
