"""The tails of many densities at once, and their derivatives, by one Gauss-Legendre rule between neighbouring points.

The rule is not adaptive. A density integrates to 1, so its total shows the rule's error, and the caller tries again
where that is too large.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.polynomial.legendre import leggauss

from censorcore.arrays import Array
from censorcore.families.numerics import log_complement

OnLine = Callable[[Array], Array]  # a log density on the whole line, with a column for each member

END = 6  # an end has as many nodes as this many gaps
_MIDDLE = 7.0  # the distance of an end's middle node, in local widths of the density
_STEP = 1e-3  # of the differences that measure such a width
_NO_MASS = 1e-100  # so far out, the plain formula of a derivative may overflow
_ROUGH = 12  # the nodes of a tail for a starting value


@cache
def _on_unit_interval(order: int) -> tuple[Array, Array]:
    nodes, weights = leggauss(order)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


def _on_half_line(order: int) -> tuple[Array, Array]:
    nodes, weights = _on_unit_interval(order)
    return _MIDDLE * nodes / (1 - nodes), _MIDDLE * weights / (1 - nodes) ** 2


def _downhill(log_density: OnLine, points: Array) -> Array:
    """The distance from each point over which the log density falls by about 1. It is negative if that is leftwards."""
    before, here, after = np.split(log_density(np.vstack([points - _STEP, points, points + _STEP])), 3)
    width = _STEP / np.hypot((after - before) / 2, np.sqrt(np.abs(before + after - 2 * here)))
    return np.copysign(np.minimum(width, 100), before - after)


def rough_log_hazard(log_density: OnLine, points: Array) -> Array:
    """log(-log S) to a few digits, however far out, from the tail on the downhill side of each point."""
    (nodes, weights), step = _on_half_line(_ROUGH), _downhill(log_density, points)
    logs = log_density((points + nodes[..., None] * step).reshape(-1, points.shape[1])).reshape(-1, *points.shape)
    top = logs.max(axis=0)
    tail = np.minimum(top + np.log(np.abs(step) * (weights[..., None] * np.exp(logs - top)).sum(axis=0)), -1e-3)
    return np.where(step > 0, np.log(-tail), np.where(tail < -40, tail, np.log(-log_complement(tail))))


class Rule:
    """Nodes for the whole line, cut at the `points`. Those have a column for each density, and may be in any order."""

    def __init__(self, log_density: OnLine, points: Array, order: int) -> None:
        self._order, self._sorting = order, None
        if (points[1:] < points[:-1]).any():
            self._sorting = np.argsort(points, axis=0)
            points = np.take_along_axis(points, self._sorting, axis=0)
        left, right = np.abs(_downhill(log_density, points[[0, -1]]))
        (inner, share), (outer, weight) = _on_unit_interval(order), _on_half_line(END * order)
        gaps, flat = np.diff(points, axis=0)[:, None], (-1, points.shape[1])
        between = (points[:-1, None] + gaps * inner).reshape(flat)
        self.nodes = np.concatenate([points[0] - left * outer, between, points[-1] + right * outer])
        self.weights = np.concatenate([left * weight, (gaps * share).reshape(flat), right * weight])

    def _tails(self, terms: Array) -> tuple[Array, Array]:
        """The sums of the terms at the nodes below each point, and at those above it."""
        blocks = terms.reshape(-1, self._order, terms.shape[1]).sum(axis=1)
        lower, upper = blocks.cumsum(axis=0)[END - 1 : -END], blocks[::-1].cumsum(axis=0)[::-1][END : 1 - END]
        if self._sorting is not None:
            for each in (lower, upper):
                np.put_along_axis(each, self._sorting, each.copy(), axis=0)
        return lower, upper

    def log_tails(self, logs: Array, *slopes: Array) -> tuple[Array, Array]:
        """log F and log S, as [derivative, side, point, density], and the error in each density's total.

        They are from the log density at the nodes, and any `slopes` of it. The derivatives of a log tail are the mean
        score in that tail, and the mean Hessian plus the covariance of the score.
        """
        masses, k = np.exp(logs) * self.weights, int(np.sqrt(2 * len(slopes) + 2)) - 1
        pairs = list(combinations_with_replacement(range(k), 2))
        seconds = [slopes[i] * slopes[j] + second for (i, j), second in zip(pairs, slopes[k:], strict=True)]
        absent = (masses < _NO_MASS) & ~np.isfinite(sum(seconds))
        terms = (np.where(absent, 0, masses * each) for each in (*slopes[:k], *seconds))
        sums = np.array([self._tails(masses), *map(self._tails, terms)])
        error = np.abs(sums[0, :, 0].sum(axis=0) - 1)
        # The larger tail may hold a peak that is far from every point, so it is taken as the rest.
        larger = np.array([sums[0, 0] > sums[0, 1], sums[0, 0] <= sums[0, 1]])
        sums = np.where(larger, -sums[:, ::-1], sums)
        sums[1:] /= sums[0] + larger
        sums[0] = np.where(larger, np.log1p(sums[0]), np.log(np.abs(sums[0])))
        for second, (i, j) in zip(sums[k + 1 :], pairs, strict=True):
            second -= sums[i + 1] * sums[j + 1]
        return sums, error
