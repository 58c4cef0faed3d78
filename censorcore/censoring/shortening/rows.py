"""Rules that choose among a sample's own rows, cell by cell of neighbouring times."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from censorcore.arrays import Array
from censorcore.censoring.batch import KINDS, Batch, Tally
from censorcore.censoring.life_table import LifeTable

Chosen = tuple[Array, Array]  # places among the rows, which may fall between two, and the weight of each


def _at(times: Array, places: Array) -> Array:
    """The rows of the times at these places, by linear interpolation."""
    below, above = times[np.floor(places).astype(int)], times[np.ceil(places).astype(int)]
    return below + (places % 1)[:, None] * (above - below)


class _OfOwnRows:
    def choose(self, tally: Tally, rows: Array, failures: Array, latest: Array) -> Chosen:
        """For one kind of unit, which lies in these `rows`, given the places chosen for the `failures`."""
        raise NotImplementedError

    def copy(self, batch: Batch) -> Batch:
        chosen: dict[str, Chosen] = dict.fromkeys(KINDS[:3], (np.empty(0), np.empty(0)))
        more: dict[str, Tally] = {}
        for kind in KINDS:
            if not (tally := batch.tally(kind)):
                continue
            rows = (
                np.arange(len(batch.times))[batch.table.rows[kind]] if kind in chosen else np.arange(len(tally.counts))
            )
            places, weights = self.choose(tally, rows, chosen["failed"][0], batch.extremes[1])
            if kind in chosen:
                chosen[kind] = places, weights
            else:
                more[kind] = Tally(weights, tuple(_at(each, places) for each in tally.times))
        kept = np.unique(np.concatenate([places for places, _ in chosen.values()]))
        counts = np.zeros((3, kept.size))
        for count, (places, weights) in zip(counts, chosen.values(), strict=True):
            count[np.searchsorted(kept, places)] = weights
        return Batch(_at(batch.times, kept), LifeTable(*counts), batch.under, *map(more.get, KINDS[3:]))


@dataclass(frozen=True)
class Ranks(_OfOwnRows):
    """One row for each cell, at its middle rank. The cells shrink to one time in each tail.

    The choice depends on the counts alone, so it serves all the samples of a plain batch at once.
    """

    cells: int  # of each kind, roughly

    def choose(self, tally: Tally, rows: Array, failures: Array, latest: Array) -> Chosen:
        """No cell spans one of the chosen `failures`, which keeps the numbers at risk right."""
        if rows.size <= self.cells:
            return rows, tally.counts
        ranks = np.cumsum(tally.counts)
        shares = (1 - np.cos(np.linspace(0, np.pi, self.cells - 1))) / 2
        ends = ranks[np.searchsorted(ranks, np.round(1 + (ranks[-1] - 2) * shares))]
        before_failures = np.append(0, ranks)[np.searchsorted(rows, failures)]
        edges = np.unique(np.concatenate([[0, ranks[-1]], ends, before_failures]))
        middles = (edges[:-1] + edges[1:] + 1) / 2
        return np.interp(middles, ranks - (tally.counts - 1) / 2, rows), np.diff(edges)


@dataclass(frozen=True)
class Sums(_OfOwnRows):
    """A quadrature rule for one sample. In a small cell, a smooth function of the times is very nearly a polynomial.

    By Carathéodory's theorem, m of the cell's rows can be given positive weights that keep the sums of m polynomials,
    and non-negative least squares finds them (Lawson and Hanson, 1995, as cited by SciPy's nnls).
    """

    degree: int  # of the polynomials
    width: float  # of a cell, at most, on the scale of `_logit_in_range`
    share: float  # of the rows that a cell holds, at most

    def choose(self, tally: Tally, rows: Array, failures: Array, latest: Array) -> Chosen:
        times, weights = [each[:, 0] for each in tally.times], np.array(tally.counts)
        places = [_logit_in_range(each, times[0].min(), latest[0]) for each in times]
        # A support may end among the rows that reach past the latest time, so those all stay.
        for cell in _cells(places, np.flatnonzero(times[-1] <= latest[0]), self):
            basis = _polynomial_basis([each[cell] for each in places], [each[cell] for each in times], self.degree)
            weights[cell] = _reweighted(basis, weights[cell])
        return rows[weights > 0], weights[weights > 0]


def _logit_in_range(times: Array, low: float, high: float) -> Array:
    """The logit of a time's place in its range. A likelihood can be singular just beyond either end."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.log(times - low) - np.log(high - times), nan=1e4, posinf=1e4, neginf=-1e4)


def _cells(places: list[Array], rows: Array, rule: Sums) -> Iterator[Array]:
    """The rows of each cell that is worth shortening, by halving the widest side."""
    fewest = 2 * math.comb(rule.degree + len(places), len(places))
    most, waiting = max(rule.share * rows.size, 10 * fewest), [rows]
    while waiting:
        if (rows := waiting.pop()).size <= fewest:
            continue
        side = max((place[rows] for place in places), key=np.ptp)
        below = side < (side.min() + side.max()) / 2
        if below.any() and (np.ptp(side) > rule.width or rows.size > most):
            waiting += [rows[below], rows[~below]]
        else:
            yield rows


def _on_unit_range(values: Array) -> Array:
    low, high = values.min(), values.max()
    return (2 * values - low - high) / ((high - low) or 1)


def _polynomial_basis(places: list[Array], times: list[Array], degree: int) -> Array:
    """The functions whose sums are preserved, as [function, row]."""
    first = chebvander(_on_unit_range(places[0]), degree).T
    if len(places) == 1:
        return first
    second = chebvander(_on_unit_range(places[1] - places[0]), degree).T
    products = [first[i] * second[: degree + 1 - i] for i in range(degree + 1)]
    # The log chance of an interval is the log of its length, plus something smooth.
    return np.vstack([*products, _on_unit_range(np.log(times[1] - times[0]))])


def _reweighted(functions: Array, counts: Array) -> Array:
    """Weights, most of them zero, that give each function the same sum as the counts do. Failing that, the counts."""
    from scipy.optimize import nnls

    means = functions @ counts / counts.sum()
    for step in dict.fromkeys([1 + counts.size // (12 * means.size), 1]):  # some of the rows are usually enough
        with suppress(RuntimeError):
            shares, misfit = nnls(functions[:, ::step], means, maxiter=50 * means.size)
            if misfit < 1e-10:
                weights = np.zeros(counts.size)
                weights[::step] = shares * counts.sum()
                return weights
    return counts
