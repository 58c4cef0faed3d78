"""The distribution and survival functions of many densities at once, by quadrature of each over the whole line.

The line is cut at the points asked for, and each stretch is integrated to its own relative accuracy, in logarithms. The
sums from the left and from the right then keep their digits however small they are. The rule is adaptive Gauss-Lobatto
quadrature; see Gander and Gautschi (2000), BIT 40, 84-101, as cited by R's pracma. Its error is estimated by null
rules; see Berntsen and Espelid (1991), ACM TOMS 17, 233-252, as cited by the cubage library.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from censorcore.arrays import Array, Indices
from censorcore.families.numerics import log_complement

# From points, with a column for each of some densities, and the numbers of those densities, to their logarithms there.
LogDensity = Callable[[Array, Indices], Array]

_FAR = np.array([80, 120, 200, 350, 700.0])  # the logarithm of the largest double is 709
PROBES = np.concatenate([-_FAR[::-1], np.arange(-60, 61, 4.0), _FAR])
_DEGREE = 12
_NEGLIGIBLE = 37.0  # the logarithm of 1e16
_TOLERANCE = 1e-7  # on the highest coefficients of a piece; the error of its integral is about their square
_MOST_HALVINGS = 60
_ROUNDING = 1e-13  # of a whole integral
MARGIN = 10  # a safety factor on an integral's estimated `tail_error`


def _lobatto() -> tuple[Array, Array]:
    """The nodes on [0, 1], and the weights of the integral and of the two highest Legendre coefficients."""
    nodes = np.concatenate([[-1], legendre.Legendre.basis(_DEGREE).deriv().roots(), [1]])
    return (nodes[:, None] + 1) / 2, np.linalg.inv(legendre.legvander(nodes, _DEGREE))[[0, -2, -1]]


_NODES, _WEIGHTS = _lobatto()


class Edge(NamedTuple):
    """For each density, the point beyond which its tail is extrapolated, with a log density that is linear."""

    place: Array
    rate: Array
    log_mass: Array  # of what lies beyond
    tail_error: Array  # the estimated error of that mass


class Tails(NamedTuple):
    """The logarithms of the shares of the whole on each side of the points."""

    lower: Array
    upper: Array
    whole: Array  # the integral itself
    tail_error: Array  # the estimated error of the whole, from the extrapolated tails


def _is_rounding(log_density: LogDensity, places: Array, which: Indices, departure: Array) -> Array:
    """Whether the rounding noise among very close points is enough to explain a `departure` from a linear tail."""
    steps = 1e-3 * np.array([[0], [0.23], [0.58], [0.71], [1]])
    values = log_density(places + steps, which)
    scatter = np.abs(values - values[0] - (values[-1] - values[0]) * steps / steps[-1]).max(axis=0)
    return ~(scatter < 0.01 * departure)


def _edge(log_density: LogDensity, values: Array, outwards: int) -> Edge:
    """Where to begin extrapolating one tail. A power-law tail has a linear log density in the log time.

    The edge is the first probe at which the slope has converged and the next is lost in rounding, or else the last
    probe.
    """
    values, steps, everyone = values[::outwards], np.diff(PROBES)[:, None], np.arange(values.shape[1])
    rates = -np.diff(values, axis=0) / steps
    rate_changes = np.abs(np.diff(rates, axis=0))
    rates, values, places = rates[1:], values[2:], outwards * PROBES[2:]
    past_peak = np.arange(len(values))[:, None] > values.argmax(axis=0)
    noisy = (past_peak & (rate_changes < rates / 2))[:-1] & ~(
        rate_changes[1:] <= np.maximum(rate_changes, 1e-11 * rates)[:-1]
    )
    rows, which = np.nonzero(noisy)
    if rows.size:
        departure = rate_changes[rows + 1, which] * steps[rows + 2, 0]
        noisy[rows, which] = _is_rounding(log_density, places[rows + 1], which, departure)
    row = np.where(noisy.any(axis=0), noisy.argmax(axis=0), len(noisy))
    rate, rate_change, value = rates[row, everyone], rate_changes[row, everyone], values[row, everyone]
    falls = (rate > 0) & (value > -np.inf)
    log_mass = np.where(falls, value - np.log(rate), np.where(value > -_NEGLIGIBLE, np.inf, -np.inf))
    tail_error = np.where(falls, np.exp(log_mass) * np.fmin(1, rate_change / rate), 0)
    return Edge(places[row], np.where(falls, rate, np.inf), log_mass, tail_error)


def _adjusted(edge: Edge, shortfall: Array, other: Edge) -> Array:
    """The log mass beyond the edge, given that the whole is 1. The edges share the shortfall by least squares."""
    share = edge.tail_error**2 / (edge.tail_error**2 + other.tail_error**2 + _ROUNDING**2)
    change = np.clip(share * shortfall, -MARGIN * edge.tail_error, MARGIN * edge.tail_error) / np.exp(edge.log_mass)
    return edge.log_mass + np.log1p(np.maximum(np.nan_to_num(change), -0.99))


def _rule(values: Array, width: Array) -> tuple[Array, Array, Array]:
    """The highest of the values at the nodes of each piece, and the logarithms of its integral and of its error."""
    top = values.max(axis=0)
    total, *last = _WEIGHTS @ np.exp(np.fmax(values - top, -50))
    rounding = 2e-15 * np.abs(top) * total  # of so large a logarithm, which no halving would lessen
    scale = top + np.log(width)
    return top, scale + np.log(total), scale + np.log(np.fmax(np.hypot(*last) - rounding, 0))


def _halves(low: Array, high: Array, values: Array, floor: Array) -> tuple[Array, Array]:
    """The halves of each piece, less any stretch at either end where the values are below the `floor`."""
    matters = values >= floor
    first = np.maximum(matters.argmax(axis=0) - 1, 0)
    last = np.minimum(_DEGREE + 1 - matters[::-1].argmax(axis=0), _DEGREE)
    low, high = low + (high - low) * _NODES[first, 0], high - (high - low) * (1 - _NODES[last, 0])
    return np.concatenate([low, (low + high) / 2]), np.concatenate([(low + high) / 2, high])


def _integrals(log_density: LogDensity, low: Array, high: Array, stretch: Indices, shape: tuple[int, ...]) -> Array:
    """The log integral over each stretch, from its pieces. The stretches have a column for each density."""
    sums, peaks = np.full((2, math.prod(shape)), -np.inf)
    for halvings in range(_MOST_HALVINGS + 1):
        values = log_density(low + (high - low) * _NODES, stretch % shape[1])
        top, integral, error = _rule(values, high - low)
        # The peak is found afresh, since the nodes of the halves may straddle a narrow one that was seen earlier.
        highest, known, resolved = peaks.copy(), sums.copy(), error < integral - 4
        np.maximum.at(highest, stretch, top)
        np.maximum.at(known, stretch[resolved], integral[resolved])
        # Pieces multiply only where the formula is noisy, so the tolerance grows with their number.
        allowed = np.log(_TOLERANCE) + 4 * np.log(np.maximum(1, np.bincount(stretch)[stretch] / 16))
        floor = highest[stretch] - _NEGLIGIBLE
        again = (error > known[stretch] + allowed) & (top > floor) & (high - low > 1e-15 * np.abs(low))
        again &= halvings < _MOST_HALVINGS
        np.logaddexp.at(sums, stretch[~again], integral[~again])
        np.maximum.at(peaks, stretch[~again], top[~again])
        if not again.any():
            break
        low, high = _halves(low[again], high[again], values[:, again], floor[again])
        stretch = np.tile(stretch[again], 2)
    return sums.reshape(shape)


def _stretches(log_density: LogDensity, cuts: Array, values: Array, points: int) -> tuple[Array, Indices]:
    """The log integrals between the first so many `points` of the `cuts`, in order, and each point's rank."""
    count, order = cuts.shape[1], np.argsort(cuts, axis=0, kind="stable")
    cuts, values = np.take_along_axis(cuts, order, axis=0), np.take_along_axis(values, order, axis=0)
    passed = (order < points).astype(np.intp).cumsum(axis=0)
    stretch, tops = passed[:-1] * count + np.arange(count), np.maximum(values[:-1], values[1:])
    highest = np.full((points + 1, count), -np.inf)
    np.maximum.at(highest.ravel(), stretch.ravel(), tops.ravel())
    kept = (cuts[1:] > cuts[:-1]) & (tops >= highest.ravel()[stretch] - _NEGLIGIBLE) & (tops > -np.inf)
    ranks = np.empty_like(passed)
    np.put_along_axis(ranks, order, passed - 1, axis=0)
    return _integrals(log_density, cuts[:-1][kept], cuts[1:][kept], stretch[kept], highest.shape), ranks[:points]


def _shares(sums: Array, ranks: Indices, points: Array, left: Edge, right: Edge) -> tuple[Array, Array]:
    """From the log integrals in order, of which the first and the last are those beyond the edges."""
    lower, upper = np.logaddexp.accumulate(sums, axis=0), np.logaddexp.accumulate(sums[::-1], axis=0)[::-1]
    lower, upper = (
        np.take_along_axis(lower - lower[-1], ranks + 1, 0),
        np.take_along_axis(upper - upper[0], ranks + 2, 0),
    )
    lower -= np.where(points < left.place, left.rate * (left.place - points), 0)
    upper -= np.where(points > right.place, right.rate * (points - right.place), 0)
    larger = log_complement(np.minimum(lower, upper))
    return np.where(lower < upper, lower, larger), np.where(lower < upper, larger, upper)


def tails(log_density: LogDensity, points: Array, fineness: int) -> Tails:
    """The integrals up to and beyond the `points`, which have a column for each density and may be in any order.

    `log_density` gives no NaN. There are `fineness` first pieces between two probes; more may find a narrow peak.
    """
    everyone = np.arange(points.shape[1])
    grid = np.interp(np.arange((PROBES.size - 1) * fineness + 1) / fineness, np.arange(PROBES.size), PROBES)
    cuts = np.concatenate([np.nan_to_num(points), np.broadcast_to(grid[:, None], (grid.size, everyone.size))])
    values = log_density(cuts, everyone)
    left, right = (_edge(log_density, values[len(points) :: fineness], outwards) for outwards in (-1, 1))
    inside = np.clip(cuts, left.place, right.place)
    sums, ranks = _stretches(log_density, inside, np.where(inside == cuts, values, -np.inf), len(points))
    whole = np.exp(sums).sum(axis=0) + np.exp(left.log_mass) + np.exp(right.log_mass)
    sums = np.vstack([_adjusted(left, 1 - whole, right), sums, _adjusted(right, 1 - whole, left)])
    return Tails(*_shares(sums, ranks, points, left, right), whole, left.tail_error + right.tail_error)
