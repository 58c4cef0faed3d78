"""Quasi-Monte Carlo through a transport map, for a study's posteriors of three or more parameters.

Where one map follows the whole posterior, the weights are smooth and nearly equal, and a Sobol sequence then errs far
less than independent draws would. Any other posterior is left to the mixtures of `sampling`.
"""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp, stdtrit

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior import transport
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.draws import Draws, Sampled, effective_share, normalised, truncated
from censorcore.estimation.posterior.rules import Cache, pieces
from censorcore.estimation.posterior.sampling import Sampler
from censorcore.estimation.posterior.transport import Transport

_DEGREES = 6  # of freedom, of each score
_CELLS = 2**16  # in the table of its quantiles
# A map must hold out to the tails, so it is fitted to a power of the posterior, at points from a widened map.
_POWER, _WIDENING = 0.85, 1.25
_TOLERANCE = 0.05  # posterior standard deviations, for independent draws; these points err several times less
_LEAST_EFFECTIVE = 0.5  # the share of the points that are used
_HEAVY = 20.0  # a weight, over the mean
_FAR_SCORE = 3.3  # under 1% of the points lie beyond it on each side, which is too few for a heavy tail
_MOST_LEFT_OUT = 0.04  # of a parameter's spread


class _Pilot(NamedTuple):
    """A round of points to which the map is refitted. The effective share of them decides what comes next."""

    size: int
    hopeless: float
    enough: float


_FIRST_SIZE = 512
_PILOTS = _Pilot(512, 0.0, 0.6), _Pilot(1024, 0.1, 0.45), _Pilot(2048, 0.45, 0.45)


@cache
def _sobol_cells(k: int, size: int) -> Indices:
    from scipy.stats import qmc  # slow to import

    return np.ascontiguousarray(qmc.Sobol(k, seed=size).random(size).T * _CELLS, dtype=np.intp)


def _log_t(z: Array) -> Array:
    constant = gammaln((_DEGREES + 1) / 2) - gammaln(_DEGREES / 2) - np.log(_DEGREES * np.pi) / 2
    return np.asarray(constant - (_DEGREES + 1) / 2 * np.log1p(z * z / _DEGREES))


@cache
def _t_quantiles() -> tuple[Array, Array]:
    """At the middle of each cell, with the log density there."""
    lower = stdtrit(_DEGREES, (np.arange(_CELLS // 2) + 0.5) / _CELLS)
    z = np.append(lower, -lower[::-1])
    return z, _log_t(z)


def _shares_of_spread(values: Array, masses: Array) -> Array:
    """[parameter, point, sample]: each point's share of a parameter's mean absolute deviation."""
    values = np.where(masses > 1e-200, values, 0.0)
    parts = masses * np.abs(values - (masses * values).sum(axis=1, keepdims=True))
    return np.asarray(parts / parts.sum(axis=1, keepdims=True))


class Maps:
    """A map for each sample that one suits, into the coordinates v of the `sampler`."""

    def __init__(self, density: Density, sampler: Sampler) -> None:
        self.density, self.sampler, self.k = density, sampler, sampler.k
        self.of: dict[int, Transport] = {}

    def drawn(self, size: int, turn: int, columns: Indices, width: float = 1.0) -> tuple[Array, Array, Array]:
        """v[sample, parameter, point], the same points in u, and their log weights."""
        quantiles, log_density = _t_quantiles()
        v, log_weights = np.empty((columns.size, self.k, size)), np.empty((columns.size, size))
        for i, column in enumerate(columns):
            shift = np.random.default_rng([self.sampler.seed(column), turn]).integers(_CELLS, size=(self.k, 1))
            cells = _sobol_cells(self.k, size) ^ shift  # a digital shift keeps the sequence even
            v[i], log_jacobian = self.of[column].points(width * quantiles.take(cells))
            log_weights[i] = log_jacobian - log_density.take(cells).sum(axis=0)
        u, log_jacobian = self.sampler.space.expanded(v.transpose(1, 2, 0), columns)
        return v, u, log_weights.T + log_jacobian + np.log(width**self.k / size)

    def _refit(self, v: Array, log_weights: Array, columns: Indices, degree: int, hopeless: float) -> Array:
        """The effective share of each sample's points, or 0 if they give it no map."""
        shares = effective_share(weights := normalised(log_weights))
        for column, points, own, share in zip(columns, v, weights, shares, strict=True):
            self.of.pop(column, None)
            if share > hopeless:
                with suppress(np.linalg.LinAlgError):
                    self.of[column] = transport.fitted(points, truncated(own), degree)
        return np.where([column in self.of for column in columns], shares, 0.0)

    def _piloted(self, columns: Indices) -> None:
        for turn, pilot in enumerate(_PILOTS):
            if columns.size:
                v, u, log_weights = self.drawn(pilot.size, turn, columns, min(_WIDENING, 1 + 1 / self.k))
                log_weights += _POWER * self.density(u, columns)
                shares = self._refit(v, log_weights, columns, 3, pilot.hopeless)
                columns = columns[(shares > 0) & (shares <= pilot.enough)]

    def _left_out(self, column: int, v: Array, logs: Array, log_total: float) -> Flags:
        """The points v at which the map would have a heavy weight, or few points. `logs` is the density of v."""
        z, log_jacobian = self.of[column].scores(v)
        log_weights = logs + log_jacobian - _log_t(z).sum(axis=0) - log_total
        return np.asarray(~((log_weights < np.log(_HEAVY)) & (np.abs(z).max(axis=0) < _FAR_SCORE)))

    def fit(self, columns: Indices, first: Sampled) -> Indices:
        """The samples whose maps follow their posteriors, as the `first` round of their points shows.

        A part that a map leaves out would get no point, and show in no weight. So each map is also tried at the
        points that it began from, which are from a mixture with a component at every peak and along every ridge.
        """
        sampler = self.sampler
        mixtures = [sampler.defended(sampler.first_mixture(column), column, 1.0) for column in columns]
        v = [sampler.drawn(each, _FIRST_SIZE, 0, column) for each, column in zip(mixtures, columns, strict=True)]
        u, log_weights = sampler.placed(mixtures, v, columns)
        logs = self.density(u, columns)
        self._piloted(columns[self._refit(np.array(v), _POWER * logs + log_weights, columns, 2, 0.0) > 0])
        if not (mapped := np.flatnonzero([column in self.of for column in columns])).size:
            return mapped
        spread = _shares_of_spread(np.array(self.density.values(u, columns)), normalised(logs + log_weights).T)
        logs += sampler.space.expanded(np.transpose(v, (1, 2, 0)), columns)[1]
        log_masses = first.log_masses(columns[mapped])
        left_out = [
            (spread[..., i] @ self._left_out(columns[i], v[i], logs[:, i], log_total)).max()
            for i, log_total in zip(mapped, logsumexp(log_masses, axis=0), strict=True)
        ]
        weights = normalised(log_masses)
        even = (effective_share(weights) > _LEAST_EFFECTIVE) & (weights.max(axis=1) * first.size < _HEAVY)
        return columns[mapped[even & (np.array(left_out) < _MOST_LEFT_OUT)]]


class _Round(Sampled):
    def __init__(self, maps: Maps, size: int, turn: int, cache: Cache) -> None:
        super().__init__(maps.density, size, cache, maps.sampler.cache)
        self.maps, self.turn = maps, turn

    def placed(self, columns: Indices) -> tuple[Array, Array]:
        return self.maps.drawn(self.size, len(_PILOTS) + self.turn, columns)[1:]


def mapped_draws(density: Density, sampler: Sampler, columns: Indices, reach: Array, cache: Cache) -> list[Draws]:
    """Each has twice the points of the last. They cover only the samples whose maps follow their posteriors."""
    maps, size = Maps(density, sampler), 2 ** max(11, sampler.k + 7)
    rounds = [_Round(maps, size * times, turn, cache) for turn, times in enumerate((1, 1, 2))]
    served = np.zeros(reach.size, dtype=bool)
    for part in pieces(columns, size):
        served[maps.fit(part, rounds[0])] = True
    reach = np.where(served, reach, -1)
    return [Draws(rounds[: last + 1], reach, _TOLERANCE) for last in range(len(rounds))]
