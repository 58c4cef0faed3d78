"""Quasi-Monte Carlo through a transport map, for a study's posteriors of three or more parameters.

Where one map follows the whole posterior, the weights are smooth and nearly equal, and a Sobol sequence then errs far
less than independent draws would. Any other posterior is left to the mixtures of `sampling`.
"""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, stdtrit

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior import transport
from censorcore.estimation.posterior.draws import Draws, Sampled, effective_share, normalised, truncated
from censorcore.estimation.posterior.rules import Cache, pieces
from censorcore.estimation.posterior.sampling import Sampler
from censorcore.estimation.posterior.transport import Transport

_DEGREES = 6  # of freedom, of each score
_CELLS = 2**16  # in the table of its quantiles
# A map must hold out to the tails, so it is fitted to a power of the posterior, at points from a widened map.
_POWER, _WIDENING = 0.85, 1.25
_LEAST_EFFECTIVE = 0.5  # the share of the points that are used
_HEAVIEST = 20.0  # a weight, over the mean
_MINOR_PEAK = 1e-3  # its share of the mass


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


class Maps:
    """A map for each sample that one suits, into the coordinates v of the `sampler`."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, self.k = sampler, sampler.k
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

    def _refit(self, v: Array, u: Array, log_weights: Array, columns: Indices, degree: int, hopeless: float) -> Array:
        """The effective share of each sample's points, or 0 if they give it no map."""
        weights = normalised(_POWER * self.sampler.function(u, columns) + log_weights)
        shares = effective_share(weights)
        for column, points, own, share in zip(columns, v, weights, shares, strict=True):
            self.of.pop(column, None)
            if share > hopeless:
                with suppress(np.linalg.LinAlgError):
                    self.of[column] = transport.fitted(points, truncated(own), degree)
        return np.where([column in self.of for column in columns], shares, 0.0)

    def fit(self, columns: Indices) -> Indices:
        """The samples that get a map. The first points are from a mixture, which has a component at every peak."""
        proposals = [self.sampler.first_mixture(column).defended(1.0) for column in columns]
        v = [self.sampler.drawn(each, _FIRST_SIZE, 0, column) for each, column in zip(proposals, columns, strict=True)]
        active = columns[self._refit(np.array(v), *self.sampler.placed(proposals, v, columns), columns, 2, 0.0) > 0]
        for turn, pilot in enumerate(_PILOTS):
            if active.size:
                shares = self._refit(*self.drawn(pilot.size, turn, active, _WIDENING), active, 3, pilot.hopeless)
                active = active[(shares > 0) & (shares <= pilot.enough)]
        return columns[[column in self.of for column in columns]]

    def _log_weight_at_peaks(self, column: int) -> float:
        """The largest. A peak that the map leaves out would get no point, and so show in no other weight."""
        frame, own = self.sampler.peaks, np.array([column])
        u = frame.points(frame.peaks[:, frame.shares[:, column] > _MINOR_PEAK, column], own)
        v, slopes = self.sampler.space.of(u[..., 0], column)
        z = self.of[column].scores(v)
        log_jacobian = self.of[column].points(z)[1] + np.log(slopes).sum(axis=0)
        return float((self.sampler.function(u, own)[:, 0] + log_jacobian - _log_t(z).sum(axis=0)).max())

    def follow(self, log_masses: Array, columns: Indices) -> Flags:
        """Whether each map follows its posterior, by the weights of its points."""
        weights, top = normalised(log_masses), log_masses.max(axis=0)
        heaviest = weights.max(axis=1) * len(log_masses)
        for i in np.flatnonzero((self.sampler.peaks.shares[:, columns] > _MINOR_PEAK).sum(axis=0) > 1):
            at_peaks = np.exp(self._log_weight_at_peaks(columns[i]) - top[i]) * weights[i].max()
            heaviest[i] = np.maximum(heaviest[i], at_peaks)
        return np.asarray(np.isfinite(top) & (effective_share(weights) > _LEAST_EFFECTIVE) & (heaviest < _HEAVIEST))


class _Round(Sampled):
    def __init__(self, maps: Maps, size: int, turn: int, cache: Cache) -> None:
        super().__init__(maps.sampler.function, size, cache, maps.sampler.cache)
        self.maps, self.turn = maps, turn

    def placed(self, columns: Indices) -> tuple[Array, Array]:
        return self.maps.drawn(self.size, len(_PILOTS) + self.turn, columns)[1:]


def mapped_draws(sampler: Sampler, columns: Indices, reach: Array, cache: Cache) -> list[Draws]:
    """Each has twice the points of the last. They cover only the samples whose maps follow their posteriors."""
    maps, size = Maps(sampler), 2 ** max(11, sampler.k + 7)
    rounds = [_Round(maps, size * times, turn, cache) for turn, times in enumerate((1, 1, 2))]
    served = np.zeros(reach.size, dtype=bool)
    for part in pieces(columns, size):
        if (mapped := maps.fit(part)).size:
            served[mapped] = maps.follow(rounds[0].log_masses(mapped), mapped)
    reach = np.where(served, reach, -1)
    return [Draws(rounds[: last + 1], reach, sampler.effort.tolerance) for last in range(len(rounds))]
