"""What a fit maximises, as a function of the parameters in the form in which the table prints them.

Points have a row for each parameter. They are in working coordinates, where a positive parameter is its logarithm.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.censoring.batch import Batch
from censorcore.checking.fits.forms import Form, in_our_forms, in_their_forms
from censorcore.estimation.methods.likelihood import log_likelihood
from censorcore.estimation.solver import ends
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.optimize.coordinates import Between, Coordinate, Linear, onto
from censorcore.optimize.derivatives import stencil
from censorcore.optimize.newton import minimise

_MOST_AT_ONCE = 2_000_000  # times, over all the points that are evaluated together
_FARTHEST = 690.0  # exp of this is still a double


class Axis(NamedTuple):
    """A parameter's range, and its working coordinate."""

    low: float
    high: float
    line: Coordinate

    def coordinate(self, value: Array | float) -> Array:
        """Of the nearest value in the range."""
        with np.errstate(divide="ignore"):
            return np.nan_to_num(self.line.of(np.clip(value, self.low, self.high)), nan=np.nan, neginf=-_FARTHEST)


class Box(NamedTuple):
    low: Array
    high: Array

    def clip(self, points: Array) -> Array:
        return np.clip(points.T, self.low, self.high).T

    @property
    def corners(self) -> Array:
        return np.array(np.meshgrid(*zip(*self, strict=True))).reshape(self.low.size, -1)

    def freed(self, j: int, within: "Box") -> "Box":
        """With one parameter let loose."""
        loose = np.arange(self.low.size) == j
        return Box(np.where(loose, within.low, self.low), np.where(loose, within.high, self.high))


class Point(NamedTuple):
    at: Array
    height: float


class Curvature(NamedTuple):
    """The slope and the Hessian of minus the height, in the parameters that are not on an edge of their range."""

    inner: Flags
    gradient: Array
    hessian: Array

    @property
    def flatness(self) -> float:
        """1 if the parameters do not interact, and near 0 along a ridge or if one of them hardly matters."""
        size = np.sqrt(np.maximum(np.diag(self.hessian), 1))
        return float(np.linalg.eigvalsh(self.hessian / np.outer(size, size)).min(initial=1))


@dataclass(frozen=True)
class Surface:
    family: type[Model]
    batch: Batch
    fixed: Mapping[str, float]
    forms: Mapping[str, Form] = field(default_factory=dict)  # of the parameters that are printed in another form
    objective: Callable[[Distribution, Batch], Array] = log_likelihood

    @cached_property
    def axes(self) -> dict[str, Axis]:
        found = {}
        for name, domain in self.family.domains().items():
            low, high = (0.0, np.inf) if name in self.forms else (domain.low, domain.high)
            if domain.is_end:
                edge = float(ends.edge_of(domain, [self.batch])[0])
                low, high = (low, edge) if domain.begins_support else (edge, high)
            if domain.ends_support and high == np.inf:
                low -= 1e-14 * abs(low)
            unit = high - low if high - low < np.inf else float(ends.span_of([self.batch])[0])
            # A printed estimate may lie on an upper bound, which a logit would never reach.
            found[name] = Axis(low, high, Linear(high, unit) if high < np.inf else onto(low, high))
        return {name: axis for name, axis in found.items() if name not in self.fixed}

    def values(self, points: Array) -> Values:
        """As the table would print them."""
        return {name: axis.line.value(u) for (name, axis), u in zip(self.axes.items(), points, strict=True)}

    def params(self, points: Array) -> Values:
        """As the family takes them."""
        return in_our_forms(self.values(points) | dict(self.fixed), self.forms)

    def locate(self, params: Values) -> Array:
        theirs = in_their_forms(params, self.forms)
        return np.array([axis.coordinate(theirs[name]) for name, axis in self.axes.items()])

    def distribution(self, points: Array) -> Distribution:
        return self.family.unchecked(self.params(points)).life_under(self.batch.under)

    def pieces(self, points: Array) -> list[Array]:
        """Few enough points in each to be evaluated together, however long the sample."""
        count = 1 + points.shape[1] * max(self.batch.rows, int(self.batch.units("failed")[0])) // _MOST_AT_ONCE
        return np.array_split(points, min(count, points.shape[1]), axis=1)

    def _sum(self, objective: Callable[[Distribution, Batch], Array], points: Array) -> Array:
        found = np.concatenate(
            [objective(self.distribution(p), self.batch.take(np.zeros(p.shape[1], int))) for p in self.pieces(points)]
        )
        return np.where(np.isfinite(found), found, -np.inf)

    def height(self, points: Array) -> Array:
        return self._sum(self.objective, points)

    def loglik(self, points: Array) -> Array:
        return self._sum(log_likelihood, points)

    def point(self, at: Array) -> Point:
        return Point(at, float(self.height(at[:, None])[0]))

    def around(self, *points: Array, reach: float) -> Box:
        """The box that reaches this far beyond the points, within the parameters' ranges."""
        axes = self.axes.values()
        low = [float(axis.coordinate(axis.low)) if axis.high < np.inf else -700 for axis in axes]
        high = [0 if axis.high < np.inf else 700 for axis in axes]
        return Box(np.maximum(np.min(points, axis=0) - reach, low), np.minimum(np.max(points, axis=0) + reach, high))

    def climb(self, starts: list[tuple[Array, Box]]) -> list[Point]:
        """The best point that a search finds from each start, inside its box, whether or not that is an optimum."""
        low, high = (np.transpose([box[side] for _, box in starts]) for side in (0, 1))
        given = np.transpose([box.clip(at) for at, box in starts])
        width = np.maximum(high - low, 1e-300)
        pace = np.maximum(width, 2)  # so that a step in t moves a parameter no further than that

        def place(t: Array, columns: Indices) -> Array:
            return Between(low[:, columns], width[:, columns]).value(t / pace[:, columns])

        def loss(t: Array, columns: Indices) -> Array:
            return -self.height(np.hstack(list(place(t, columns)))).reshape(len(t), -1)

        # The sine has no slope at an edge, so a search starts just inside.
        first = pace * Between(0, 1).of(np.clip((given - low) / width, 5e-7, 1 - 5e-7))
        noise = np.full(len(starts), 1e-14 * (1 + self.batch.rows))
        found = minimise(stencil(loss), first, noise, np.full(first.shape, np.inf))
        ended = place(found.point, np.arange(len(starts)))
        return [highest([self.point(a), self.point(b)]) for a, b in zip(given.T, ended.T, strict=True)]

    def curvature(self, at: Array) -> Curvature | None:
        """By differences, along directions that are sized again and again to the curvature that they find."""
        limits = self.around(at, reach=1)
        inner = np.minimum(at - limits.low, limits.high - at) > 1e-4
        embed = np.eye(at.size)[:, inner]
        if not inner.any():
            return Curvature(inner, np.zeros(0), np.zeros((0, 0)))
        quadratic = stencil(lambda moves, _: -self.height(at[:, None] + embed @ moves[:, :, 0].T)[:, None])
        basis, found = 1e-5 * np.eye(inner.sum()), None
        for _ in range(4):
            _, slope, bend = quadratic(np.zeros((len(basis), 1)), basis[:, :, None], np.zeros(1, int), True)
            if not np.isfinite(bend).all():
                basis = basis / 30
                continue
            back = np.linalg.inv(basis)
            found = Curvature(inner, back.T @ slope[:, 0], back.T @ bend[:, :, 0] @ back)
            sizes, directions = np.linalg.eigh(found.hessian)
            basis = directions * np.minimum(3e-3 / np.sqrt(np.abs(sizes) + 1e-300), 1e-3)
        return found

    def region(self, centre: Point, drop: float, box: Box) -> Array:
        """Points of the box that are spread over where the height is within `drop` of the centre's."""
        rng, k = np.random.default_rng(0), centre.at.size
        moves = [(box.high - box.low)[:, None] * rng.choice([-1, 0, 1], (k, 40)) * share for share in (1, 0.1)]
        if (bend := self.curvature(centre.at)) and bend.inner.any():
            sizes, directions = np.linalg.eigh(bend.hessian)
            radii = np.eye(k)[:, bend.inner] @ directions * np.sqrt(2 * drop / np.maximum(sizes, 2 * drop))
            sphere = rng.normal(size=(sizes.size, 30))
            sphere = np.hstack([np.eye(sizes.size), sphere / np.linalg.norm(sphere, axis=0)])
            moves += [share * radii @ sphere for share in (1, -1, 0.5, -0.5, 0.15, -0.15)]
        points = box.clip(centre.at[:, None] + np.hstack(moves))
        return np.hstack([centre.at[:, None], points[:, self.height(points) >= centre.height - 1.2 * drop]])


def highest(points: list[Point]) -> Point:
    return max(points, key=lambda point: point.height)
