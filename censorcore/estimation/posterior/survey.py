"""Whether a posterior is proper, and whether an expectation exists, from the far tails of the integrand.

A grid about the mode gives a finite sum even where the integral is infinite. The integral diverges if its integrand
does not decay. That is tested on a sparse lattice, which runs out to the limits at which a double can still hold each
parameter. A ridge may pass between its points, so for a single fit or a vague prior the profile of each parameter is
followed too. A `factor` is log |g|, for a function g whose expectation is wanted.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.frames import Frame, climb
from censorcore.optimize.newton import Abandon

# Distances from the centre. Where there are grids, they inspect the nearer tails themselves.
_OFFSETS_WITH_GRIDS, _OFFSETS = (1.5, 4.0, 12.0), (1.5, 2.5, 4.0, 6.0, 12.0)
_FINE_OFFSETS = (0.5, 1.0, 1.5, 2.5, 4.0, 6.0, 9.0, 12.0, 25.0, 60.0)
_STRIDES = 2.0 ** np.arange(-1, 10)
_FAR = 600.0
_PATIENCE, _DEEP = 24, 50.0  # iterations, and a fall of the log density
_ALONG_A_RIDGE = 0.4  # of a stride
# Falls of the log integrand from its maximum.
_NEGLIGIBLE, _NEGLIGIBLE_AT_A_LIMIT, _UNDERFLOWED = 11.0, 18.0, 1e5
_FALL_TO_SETTLE = 2000.0  # no factor that a double holds can lift a point from lower down
_MOST_LOST = 0.003  # the share of the mass that may lie past the limits
_FLAT = 1e-3  # a log integrand that changes by less than this, over a long way, does not decay


class Tail(NamedTuple):
    """For each sample, the tail in which an integral fails, if there is one."""

    bound: Indices  # 2 * parameter + side, for a tail that cannot be integrated; otherwise -1
    diverges: Array  # whether that tail's integral is infinite, and not just out of reach


class Landmarks(NamedTuple):
    points: Array  # [parameter, point]
    roots: Array  # [point, parameter, direction], of the spread about each; singular where that is not known


def _placed(density: Density, centre: Array, offsets: Array) -> tuple[Array, Array]:
    """Points, and the log of the volume that each stands for. A real parameter moves by sinh, to reach as far."""
    real, moves = density.real, offsets.copy()
    moves[real] = np.sinh(offsets[real])
    return centre[:, None] + moves, np.log(np.cosh(offsets[real])).sum(axis=0)


def _extents(density: Density, centre: Array, columns: Indices) -> Array:
    """[parameter, side, sample]: the distance to each limit."""
    extents = np.full((len(centre), 2, columns.size), _FAR)
    for j, axis in enumerate(density.axes):
        if not axis.real:
            low, high = axis.limits
            extents[j] = np.clip([centre[j] - low[columns], high[columns] - centre[j]], 1.0, _FAR)
    return extents


@cache
def _layout(k: int, side: int) -> tuple[Indices, Indices, Indices]:
    """A lattice on the plane of each two axes: its places[axis, point], its lines, and how far off centre each is.

    The lines are [axis, place along it, line], and hold the numbers of points.
    """
    middle, numbers = side // 2, dict[tuple[int, ...], int]()
    rests = [(middle,) * (k - 1)]
    rests += [(*rests[0][:i], at, *rests[0][i + 1 :]) for i in range(k - 1) for at in range(side) if at != middle]
    lines = [
        [[numbers.setdefault((*rest[:j], at, *rest[j:]), len(numbers)) for rest in rests] for at in range(side)]
        for j in range(k)
    ]
    return np.array(list(numbers)).T, np.array(lines), np.abs(np.array(rests) - middle).max(axis=1, initial=0)


def _lattice(extents: Array, ticks: tuple[float, ...]) -> Array:
    k, size = len(extents), extents.shape[-1]
    outwards = np.stack([*(np.minimum(tick, extents / 3) for tick in ticks), extents / 2, extents], axis=2)
    lines = np.concatenate([-outwards[:, 0, ::-1], np.zeros((k, 1, size)), outwards[:, 1]], axis=1)
    return np.array([line[place] for line, place in zip(lines, _layout(k, lines.shape[1])[0], strict=True)])


def _deep_and_slow(peaks: Array, information: float) -> Abandon:
    """Far out, rounding keeps a climb from ending. A study gives up those that are far below their peaks."""

    def abandon(iteration: int, live: Indices, point: Array, step: Array, value: Array) -> Flags:
        return np.asarray((iteration >= _PATIENCE) & ~(-value * information > peaks[live] - _DEEP))

    return abandon


def _profile(density: Density, frame: Frame, columns: Indices, j: int, extents: Array) -> tuple[Array, Array]:
    """Points [parameter, side and stride, sample] on the ridge. Once the density is negligible, the rest stay put.

    Each has a root [parameter, direction, ...] of the spread about it: across the ridge, and on towards the next.
    """
    both = np.tile(columns, 2)
    centre, others = frame.centre[:, both], np.arange(len(frame.centre)) != j
    offsets = np.minimum(_STRIDES[:, None], extents.ravel()) * np.repeat([-1, 1], columns.size)
    places = centre[j] + (np.sinh(offsets) if density.axes[j].real else offsets)
    path, active = [centre, centre], np.arange(both.size)
    roots = np.zeros((len(centre), len(centre), len(places), both.size))

    for stride, place in enumerate(places):
        point = path[-1].copy()
        point[j] = place
        if active.size:
            onward = point + np.where(others[:, None], path[-1] - path[-2], 0.0) * min(stride, 2)
            tried = density.quick(np.stack([point, onward], axis=1)[..., active], both[active])
            start = np.where(tried[1] > tried[0], onward[:, active], point[:, active])

            def held(rest: Array, which: Indices, place: Array = place) -> Array:
                return density.quick(np.insert(rest, j, place[which], axis=0), both[which])

            abandon = _deep_and_slow(frame.height[both[active]], density.information) if density.size > 1 else None
            best = climb(held, start[others], active, density.information, abandon)
            point[np.ix_(others, active)] = best.point
            across = np.insert(np.insert(np.where(best.converged, best.basis, 0.0), j, 0, axis=0), j, 0, axis=1)
            roots[:, :, stride, active] = across
            active = active[best.value > frame.height[both[active]] - 700]
        path.append(point)
    points = np.stack(path[2:], axis=1)
    roots[:, j, :-1] = _ALONG_A_RIDGE * np.diff(points, axis=1)
    points, roots = (np.concatenate(np.split(each, 2, axis=-1), axis=-2) for each in (points, roots))
    return points, roots


@dataclass
class Survey:
    """The log density at far points, for some samples: the lattice's, then any ridges', then a few about the mode."""

    points: Array
    log_density: Array  # with the volume that each point stands for
    distance: Array  # from the centre, in z
    centre: Array
    ticks: tuple[float, ...]
    roots: Array  # [parameter, direction, point, sample], of the ridges' points
    settled: Flags  # [parameter, point, sample]: where a bottomless one no longer changes the likelihood

    @classmethod
    def of(cls, density: Density, frame: Frame, columns: Indices, ridges: bool) -> "Survey":
        k, centre, alone = len(density.axes), frame.centre[:, columns], density.size == 1
        extents = _extents(density, centre, columns)
        ticks = _FINE_OFFSETS if alone or k == 1 else _OFFSETS_WITH_GRIDS if k == 2 else _OFFSETS
        lattice, log_volume = _placed(density, centre, _lattice(extents, ticks))
        profiles = [_profile(density, frame, columns, j, extents[j]) for j in range(k) if ridges and k > 1]
        about = frame.points(np.hstack([np.eye(k), -np.eye(k)]), columns)
        points = np.concatenate([lattice, *(points for points, _ in profiles), about], axis=1)
        roots = np.concatenate([np.empty((k, k, 0, columns.size)), *(roots for _, roots in profiles)], axis=2)
        log_density = density.quick(points, columns)
        log_density[: len(log_volume)] += log_volume
        distance = np.abs(frame.standardised(points, columns)).max(axis=0)
        settled = np.zeros(points.shape, dtype=bool)
        for j in (j for j, axis in enumerate(density.axes) if axis.bottomless):
            matters = log_density > log_density.max(axis=0) - _FALL_TO_SETTLE
            if (far := (matters & (points[j] <= centre[j] - 8)).any(axis=1)).any():
                settled[j, far] = density.settled(j, points[:, far], columns)
        return cls(points, log_density, distance, centre, ticks, roots, settled)

    @property
    def ridges(self) -> bool:
        return bool(self.roots.size)

    @property
    def side(self) -> int:
        """The number of lattice points along each axis."""
        return 2 * len(self.ticks) + 5

    @property
    def computable(self) -> Flags:
        """All but the points where the density has fallen far faster than any power."""
        return np.asarray(self.log_density > self.log_density.max(axis=0) - 1e3 * _UNDERFLOWED)

    def _at_limits(self, values: Array) -> Array:
        """[at the limit or halfway to it, bound, point, sample]."""
        lines = _layout(len(self.points), self.side)[1]
        return values[np.array([np.concatenate(lines[:, ends]) for ends in ([0, -1], [1, -2])])]

    def _on_ridges(self, values: Array) -> Array:
        """[bound, stride, sample]."""
        k = len(self.points)
        return values[-2 * k * (len(_STRIDES) + 1) : -2 * k].reshape(2 * k, len(_STRIDES), -1)

    def integrand(self, factor: Array | float) -> Array:
        return np.fmax(self.log_density + factor, -np.inf)  # which turns NaN into minus infinity

    def _outpaces_density(self, faces: Array) -> Flags:
        """Whether the function grows faster than the density falls, however small their product still is."""
        k, density = len(self.points), self._at_limits(self.log_density)
        steps = _layout(k, self.side)[2]
        interior = np.reshape(steps <= self.ticks.index(12.0) + 1, (-1, 1))  # in the other parameters
        visible = (density[0] > self.log_density.max(axis=0) - _UNDERFLOWED) & interior
        return np.asarray((visible & (faces[0] > faces[1] + 1) & (density[0] <= density[1] + _FLAT)).any(axis=1))

    def _beyond_limits(self, ridge: Array, whole: Array) -> Array:
        """[bound, sample]: the share of a ridge's mass that lies past the limit, if it falls as it does far out."""
        far, top = self._moving() & (_STRIDES[:-1, None] >= 64), whole.max(axis=(0, 1))
        slopes = np.maximum(-np.diff(ridge, axis=1) / _STRIDES[:-1, None], 1e-6)
        beyond = np.exp(ridge[:, :-1] - top - slopes * (_FAR - _STRIDES[:-1, None])) / slopes
        masses = (np.exp(whole - top) * _STRIDES[:, None]).sum(axis=1).max(axis=0)
        return np.asarray(np.fmax.reduce(np.where(far, beyond, 0.0), axis=1) / masses)

    def _moving(self) -> Flags:
        """Whether each stride along a ridge goes further, which it does not once it has reached a limit."""
        return np.asarray(np.abs(np.diff(self._on_ridges(self.distance), axis=1)) > 1)

    def tail(self, factor: Array | float = 0.0) -> Tail:
        """The tail, if any, in which the density times exp(factor) cannot be integrated.

        Where neither the likelihood nor the factor changes any more, the tail is the prior's own, and is known.
        """
        values = self.integrand(factor)
        top, faces = values.max(axis=0), self._at_limits(values)
        outer_factor, inner_factor = self._at_limits(np.broadcast_to(factor, values.shape))
        for j, settled in enumerate(self.settled):
            steady = np.abs(outer_factor[2 * j] - inner_factor[2 * j]) < _FLAT
            faces[0, 2 * j, self._at_limits(settled)[0, 2 * j] & steady] = -np.inf
        outer, inner = np.take_along_axis(faces, faces[0].argmax(axis=1)[None, :, None], axis=2)[:, :, 0]
        heavy = outer >= top - _NEGLIGIBLE_AT_A_LIMIT
        diverges = (heavy & (outer >= inner - _FLAT)) | self._outpaces_density(faces)
        if self.ridges:
            ridge = self._on_ridges(values).copy()
            for j, settled in enumerate(self.settled):
                ridge[2 * j, self._on_ridges(settled)[2 * j]] = -np.inf
            level = (np.abs(np.diff(ridge, axis=1)) < _FLAT) & self._moving() & (_STRIDES[:-1, None] >= 8)
            diverges |= (level[:, :-1] & level[:, 1:]).any(axis=1)
            heavy |= ridge[:, _STRIDES >= 64].max(axis=1) >= top - 1
            heavy |= self._beyond_limits(ridge, self._on_ridges(values)) > _MOST_LOST
        rank = np.where(diverges | heavy, 1 + 2 * diverges + np.nan_to_num(np.exp(outer - top)), 0)
        return Tail(np.where(rank.any(axis=0), rank.argmax(axis=0), -1), diverges.any(axis=0))

    def outgrows(self, overflows: Flags) -> Flags:
        """Whether a function overflows within a few steps, along a line where the density falls only as a power.

        It then grows faster than any power, as exp(1 / shape) does, and has no mean however thin that tail is.
        """
        k, middle, found = len(self.points), self.side // 2, np.zeros(overflows.shape[-1], dtype=bool)
        near, step = self.ticks.index(4.0) + 1, self.ticks.index(12.0) + 1
        _, lines, off_centre = _layout(k, self.side)
        for j, sign in product(range(k), (-1, 1)):
            places = lines[j, middle + sign * np.array([step, middle - 1, middle])][:, off_centre <= near]
            slopes = np.diff(self.log_density[places], axis=0) / np.diff(self.points[j, places], axis=0)
            found |= ((np.abs(slopes[1] / slopes[0] - 1) < 0.01) & overflows[places].all(axis=0)).any(axis=0)
        return found

    def longest_tail(self, factor: Array | float = 0.0) -> Tail:
        """The direction in which the integrand stays non-negligible furthest out, if that is far."""
        values, offsets = self.integrand(factor), self.points - self.centre[:, None]
        offsets = np.where(values > values.max(axis=0) - _NEGLIGIBLE, offsets, 0.0)
        lengths = np.stack([-offsets.min(axis=1), offsets.max(axis=1)], axis=1).reshape(-1, values.shape[1])
        return Tail(
            np.where(lengths.max(axis=0) > 10, lengths.argmax(axis=0), -1), np.zeros(values.shape[1], dtype=bool)
        )

    def landmarks(self, column: int, factor: Array | float = 0.0) -> Landmarks:
        """One sample's highest point, and the non-negligible points far along a ridge."""
        values = np.fmax(self.log_density[:, column] + np.broadcast_to(factor, self.distance.shape)[:, column], -np.inf)
        chosen, roots = np.array([values.argmax()]), np.zeros((1, len(self.points), len(self.points)))
        if self.ridges:
            places = self._on_ridges(np.arange(values.size)[:, None]).ravel()
            matters = (values[places] > values.max() - _NEGLIGIBLE) & (self.distance[places, column] > 4)
            chosen = np.append(chosen, places[matters])
            roots = np.concatenate([roots, np.moveaxis(self.roots[..., matters, column], -1, 0)])
        return Landmarks(self.points[:, chosen, column], roots)

    def reach(self, factor: Array | float, distance: Array, peak: Array | float = -np.inf, slack: float = 0.0) -> Array:
        """How far a grid must extend to hold every point at which the integrand is not negligible."""
        values = self.integrand(factor)
        return np.where(values > np.maximum(values.max(axis=0), peak) - _NEGLIGIBLE + slack, distance, 0.0).max(axis=0)
