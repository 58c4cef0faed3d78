"""Adaptive importance sampling, for any number of parameters.

The points are a scrambled Sobol sequence, carried through a mixture of Student t distributions, and each is weighted
by the posterior density over the mixture's. Between rounds, the mixture is fitted to the weighted points by EM.
This is population Monte Carlo; see Wraith and others (2009), Physical Review D 80, 023507, as cited by R's
LaplacesDemon. For the sequence, see Sobol (1967) and Owen (1998), as cited by SciPy's qmc.Sobol.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, gammaln, ndtri

from censorcore.arrays import Array, Indices
from censorcore.estimation.posterior.compression import Compression
from censorcore.estimation.posterior.density import FARTHEST, LogFunction
from censorcore.estimation.posterior.draws import Draws, Sampled, effective_share, normalised, truncated
from censorcore.estimation.posterior.frames import Frame
from censorcore.estimation.posterior.rules import Cache
from censorcore.estimation.posterior.survey import Landmarks

_DEGREES = 5  # of freedom
_WIDENED = 0.85  # the share of the wider function in what a mixture is fitted to
# A defensive mixture: one wide component bounds the weights where the others have too little mass.
_DEFENCE, _DEFENSIVE_WIDTH = 0.1, 2.0
_MOST_FITTED = 4096  # points in a step of EM
_EM_STEPS = 2


class Effort(NamedTuple):
    pilot: int  # points in each round before the first that is used
    rounds: range  # how many such rounds there may be
    sizes: tuple[int, ...]  # of the rounds that are used, each of which doubles the points so far
    tolerance: float  # the standard error of a mean, in posterior standard deviations
    defence: float  # in a pilot round, the wide component's share over that of the others
    efficient: float  # the effective share of its points at which a pilot round is good enough
    newcomer: float  # the share of the component that is added after each round, over that of the others


# An error of 0.035 standard deviations adds 0.12% of the posterior variance to a mean squared error.
# With a smaller pilot, a study misses thin tails that no error shows, and its MSEs are off by a few per cent.
_IN_A_STUDY = Effort(2048, range(5, 12), (2**13, 2**13, 2**14, 2**15, 2**16), 0.035, 1.0, 0.25, 0.3)
_ALONE = Effort(4096, range(6, 24), (2**16, 2**16, 2**17, 2**18), 0.0125, 0.5, 0.25, 0.2)


@cache
def _standard_t(k: int, size: int, turn: int) -> Array:
    """[parameter, point]. Each turn has a fixed scrambling of its own, so the same data always give the same result."""
    from scipy.stats import qmc  # slow to import

    uniform = qmc.Sobol(k + 1, seed=size + turn).random(size).T + 2.0**-31
    return np.asarray(ndtri(uniform[1:]) / np.sqrt(gammaincinv(_DEGREES / 2, uniform[0]) * 2 / _DEGREES))


@lru_cache(maxsize=1024)
def _rotation(k: int, seed: int) -> Array:
    rotation, triangle = np.linalg.qr(np.random.default_rng(seed).normal(size=(k, k)))
    return np.asarray(rotation * np.sign(np.diag(triangle)))


class Mixture(NamedTuple):
    """Of t distributions, for one sample. Every array has the components on its first axis."""

    shares: Array
    centres: Array
    roots: Array  # of the scale matrices

    def _bounds(self, size: int) -> Indices:
        """Each component takes its share of the sequence, from one bound to the next."""
        return np.append(0, np.rint(size * np.cumsum(self.shares) / self.shares.sum())).astype(int)

    def points(self, standard: Array) -> Array:
        parts = zip(self.centres, self.roots, pairwise(self._bounds(standard.shape[1])), strict=True)
        return np.hstack([centre[:, None] + root @ standard[:, a:b] for centre, root, (a, b) in parts])

    def _standardised(self, points: Array) -> Array:
        """[component, parameter, point]."""
        return np.asarray(np.linalg.inv(self.roots) @ (points - self.centres[..., None]))

    def _parts(self, shares: Array, z: Array) -> Array:
        """[component, point]: its share times its density."""
        k = z.shape[1]
        constant = gammaln((_DEGREES + k) / 2) - gammaln(_DEGREES / 2) - k / 2 * np.log(_DEGREES * np.pi)
        heights = shares * np.exp(constant - np.linalg.slogdet(self.roots)[1])
        base = _DEGREES / (_DEGREES + np.einsum("cin,cin->cn", z, z))
        whole, half = divmod(_DEGREES + k, 2)  # its power, which products give far sooner than `**` does
        return np.asarray(math.prod([base] * whole + [np.sqrt(base)] * half, start=heights[:, None]))

    def log_weights(self, points: Array) -> Array:
        """Of its own points."""
        size = points.shape[1]
        counts, runs = np.diff(self._bounds(size)), np.array_split(points, -(-size // _MOST_FITTED), axis=1)
        return -np.log(np.concatenate([self._parts(counts, self._standardised(run)).sum(axis=0) for run in runs]))

    def joined(self, other: "Mixture") -> "Mixture":
        return Mixture(*map(np.concatenate, zip(self, other, strict=True)))

    def defended(self, share: float) -> "Mixture":
        shares = self.shares / self.shares.sum()
        centre = shares @ self.centres
        spreads = np.sqrt(shares)[:, None, None] * np.dstack([self.roots, self.centres - centre])
        root = _DEFENSIVE_WIDTH * np.asarray(np.linalg.qr(np.hstack(list(spreads)).T, mode="r")).T
        return self.joined(Mixture(np.array([share * self.shares.sum()]), centre[None], root[None]))

    def refitted(self, points: Array, weights: Array, newcomer: float) -> "Mixture":
        """The mixture refitted by EM, after adding a component at the point with the largest importance weight."""
        heaviest = points[:, [weights.argmax()]]
        nearest = self._parts(self.shares, self._standardised(heaviest)).argmax()
        mixture = self.joined(Mixture(np.array([newcomer]), heaviest.T, self.roots[[nearest]]))
        weights = truncated(weights)
        size = min(weights.size, _MOST_FITTED)
        chosen = np.searchsorted(np.cumsum(weights), (np.arange(size) + 0.5) / size * weights.sum())
        kept, counts = np.unique(chosen, return_counts=True)
        points = points.take(kept, axis=1)
        for _ in range(_EM_STEPS):
            mixture = mixture._em_step(points, counts / size)
        return mixture

    def _em_step(self, points: Array, weights: Array) -> "Mixture":
        """Each scale matrix is shrunk towards its last value, so that a component cannot collapse on one point."""
        z = self._standardised(points)
        parts = self._parts(self.shares, z) + 1e-300
        responsibility = parts * (weights / parts.sum(axis=0))
        shares = responsibility.sum(axis=1)
        responsibility /= shares[:, None]
        z -= z @ responsibility[..., None]
        scatter = (z * responsibility[:, None]) @ z.swapaxes(1, 2)
        scatter *= 1 + 1e-12 * np.eye(len(points))  # beside a far point, rounding would leave it singular
        shrinkage = len(points) * (responsibility**2).sum(axis=1)
        alive = shares > 1e-3
        scatter, shrinkage = scatter[alive], shrinkage[alive, None, None]
        factors = np.linalg.cholesky((scatter + shrinkage * np.eye(len(points))) / (1 + shrinkage))
        return Mixture(shares[alive], responsibility[alive] @ points.T, self.roots[alive] @ factors)


class Sampler:
    """It adapts a mixture to a function of each sample, in the coordinates v of a `Compression`.

    The first mixture has a component at each of the function's `peaks` and `landmarks`. See `target` for the `power`.
    """

    def __init__(
        self,
        function: LogFunction,
        space: Compression,
        peaks: Frame,
        landmarks: Callable[[int], Landmarks],
        room: int,
        power: float = 1.0,
    ) -> None:
        self.function, self.space, self.peaks, self.landmarks = function, space, peaks, landmarks
        self.cache = Cache(room)  # of its points
        self.power = power
        self.k, samples = peaks.centre.shape
        self.effort = _ALONE if samples == 1 else _IN_A_STUDY

    def seed(self, column: int) -> int:
        """Each sample of a study gets points of its own: with the same points, all would err the same way.

        The seed is from the height of the sample's peak, and so does not depend on the sample's place in the study.
        """
        height = self.peaks.height[column]
        return round(100 * abs(height)) if abs(height) < 1e15 else 0

    def drawn(self, proposal: Mixture, size: int, turn: int, column: int) -> Array:
        standard = _standard_t(self.k, size, turn)
        if self.effort is _IN_A_STUDY:
            standard = _rotation(self.k, self.seed(column)) @ standard
        return proposal.points(standard)

    def target(self, logs: Array, log_weights: Array) -> Array:
        """The weights to which a mixture is fitted: mostly those of a power of the function, which is wider.

        Fitted to the function itself, a mixture stops short of the ends of a curved ridge, and no weight shows that.
        """
        widened = normalised(self.power * logs + log_weights)
        return _WIDENED * widened + (1 - _WIDENED) * normalised(logs + log_weights)

    def rounds(self, cache: Cache) -> list["Round"]:
        """Each is fitted to the one before."""
        rounds: list[Round] = []
        for turn, size in enumerate(self.effort.sizes):
            rounds.append(Round(self, size, turn, cache, rounds[-1].refitted if rounds else self._piloted))
        return rounds

    def placed(self, proposals: list[Mixture], v: list[Array], columns: Indices) -> tuple[Array, Array]:
        """Each proposal's own points in u, and their log weights."""
        log_weights = np.array([each.log_weights(own) for each, own in zip(proposals, v, strict=True)]).T
        points, log_jacobian = self.space.expanded(np.transpose(v, (1, 2, 0)), columns)
        return points, log_weights + log_jacobian

    def first_mixture(self, column: int) -> Mixture:
        """Laplace's approximation may misjudge a peak's mass, so the shares are evened out."""
        frame, found, marks = self.peaks, self.peaks.shares[:, column] > 0, self.landmarks(column).points
        peaks = frame.points(frame.peaks[:, found, column], np.array([column]))[..., 0]
        centres, slopes = self.space.of(np.hstack([peaks, marks]), column)
        count = marks.shape[1]
        shares = np.append(frame.shares[found, column] ** 0.25, np.full(count, 1 / count))
        roots = np.concatenate([frame.spreads[found, ..., column], np.tile(frame.root[..., column], (count, 1, 1))])
        return Mixture(shares / shares.sum(), centres.T, roots / slopes.T[..., None])

    def defended(self, mixture: Mixture, column: int, share: float = _DEFENCE) -> Mixture:
        """With the wide component, and as much again along the ridges, each part of which has its own width.

        A ridge may narrow to a funnel that no other point would find. If it is long, its little mass decides a mean.
        """
        wide, (points, roots) = mixture.defended(share), self.landmarks(column)
        if not (known := np.abs(np.linalg.slogdet(roots)[1]) < FARTHEST).any():
            return wide
        centres, slopes = self.space.of(points[:, known], column)
        shares = np.full(known.sum(), wide.shares[-1] / known.sum())
        return wide.joined(Mixture(shares, centres.T, roots[known] / slopes.T[..., None]))

    def _piloted(self, columns: Indices) -> list[Mixture]:
        mixtures, active, size = {c: self.first_mixture(c) for c in columns}, columns, self.effort.pilot
        for done in range(1, self.effort.rounds.stop):
            proposals = [self.defended(mixtures[column], column, self.effort.defence) for column in active]
            v = [self.drawn(each, size, done, column) for each, column in zip(proposals, active, strict=True)]
            points, log_weights = self.placed(proposals, v, active)
            weights = self.target(self.function(points, active), log_weights)
            for i, column in enumerate(active):
                mixtures[column] = mixtures[column].refitted(v[i], weights[i], self.effort.newcomer)
            if done in self.effort.rounds:
                active = active[effective_share(weights) < self.effort.efficient]
            if not active.size:
                break
        return list(mixtures.values())


class Round(Sampled):
    """Points from one mixture for each sample, which `find` gives."""

    def __init__(
        self, sampler: Sampler, size: int, turn: int, cache: Cache, find: Callable[[Indices], list[Mixture]]
    ) -> None:
        super().__init__(sampler.function, size, cache, sampler.cache)
        self.sampler, self.turn, self.find = sampler, turn, find
        self._mixtures: dict[int, Mixture] = {}

    def shared_with(self, other: "Round") -> "Round":
        """With half its points where the other's function lies."""

        def both(columns: Indices) -> list[Mixture]:
            return list(map(Mixture.joined, self.mixtures(columns), other.mixtures(columns)))

        return Round(self.sampler, self.size, self.turn, other.cache, both)

    def mixtures(self, columns: Indices) -> list[Mixture]:
        new = np.array([column for column in columns.tolist() if column not in self._mixtures], dtype=int)
        if new.size:
            self._mixtures.update(zip(new.tolist(), self.find(new), strict=True))
        return [self._mixtures[column] for column in columns.tolist()]

    def _drawn(self, columns: Indices) -> tuple[list[Mixture], list[Array]]:
        proposals = list(map(self.sampler.defended, self.mixtures(columns), columns))
        pairs = zip(proposals, columns, strict=True)
        return proposals, [self.sampler.drawn(each, self.size, self.turn, column) for each, column in pairs]

    def refitted(self, columns: Indices) -> list[Mixture]:
        log_weights = self.log_weights(columns)
        weights = self.sampler.target(self.log_masses(columns) - log_weights, log_weights)
        refit = partial(Mixture.refitted, newcomer=self.sampler.effort.newcomer)
        return list(map(refit, self.mixtures(columns), self._drawn(columns)[1], weights))

    def placed(self, columns: Indices) -> tuple[Array, Array]:
        return self.sampler.placed(*self._drawn(columns), columns)


def draws(rounds: list[Round], reach: Array) -> list[Draws]:
    """Each has one more round. They serve integrands that matter out to `reach` standard deviations.

    At the end the last round is tried alone, as an earlier one may hold a few huge weights that it was fitted to mend.
    """
    used = [*(rounds[: last + 1] for last in range(len(rounds))), rounds[-1:]]
    return [Draws(each, reach, rounds[0].sampler.effort.tolerance) for each in used]
