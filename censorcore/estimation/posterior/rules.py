"""Integration rules. Each represents a posterior by weighted points, and estimates the error of a sum over them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.density import LogFunction
from censorcore.estimation.posterior.marginal import Inverse, Marginal

_PIECE = 120_000  # points that are worked on at once


def pieces(columns: Indices, points: int) -> Iterator[Indices]:
    """A few samples at a time, if each has so many points."""
    step = max(1, _PIECE // points)
    return (columns[first : first + step] for first in range(0, columns.size, step))


@dataclass
class Cache:
    """What each rule found for each sample, for later questions. Any that find no room are computed again."""

    room: int = 5_000_000
    rows: dict[tuple[object, int], Array] = field(default_factory=dict)

    def get(self, key: object, columns: Indices, compute: Callable[[Indices], Array]) -> Array:
        """A copy of compute(columns), which has the samples on its last axis."""
        rows = {column: self.rows.get((key, column)) for column in columns.tolist()}
        new = np.array([column for column, row in rows.items() if row is None], dtype=int)
        if new.size:
            values = np.ascontiguousarray(np.moveaxis(compute(new), -1, 0))
            found = dict(zip(new.tolist(), values, strict=True))
            rows.update(found)
            if values.size <= self.room:
                self.room -= values.size
                self.rows.update({(key, column): row for column, row in found.items()})
        return np.moveaxis(np.array(list(rows.values())), 0, -1)


class Nodes:
    """Points at which a function is evaluated once, with the volume that each stands for."""

    def __init__(self, function: LogFunction, size: int, cache: Cache) -> None:
        self.function, self.size, self.cache = function, size, cache
        self.key = object()  # it would outlive its posterior, were it itself a key in its own cache

    def points(self, columns: Indices) -> Array:
        raise NotImplementedError

    def log_weights(self, columns: Indices) -> Array:
        raise NotImplementedError

    def _log_masses(self, columns: Indices) -> Array:
        parts = np.array_split(self.points(columns), -(-self.size // _PIECE), axis=1)
        return np.concatenate([self.function(part, columns) for part in parts]) + self.log_weights(columns)

    def log_masses(self, columns: Indices) -> Array:
        return self.cache.get(self.key, columns, self._log_masses)


class Rule:
    """Its errors are multiples of what it tolerates, so an answer is accepted if its error is at most 1."""

    size: int

    def points(self, columns: Indices) -> Array:
        raise NotImplementedError

    def log_masses(self, columns: Indices) -> Array:
        """The density times the weight at each point. Their sum is the normalising constant."""
        raise NotImplementedError

    def covers(self, columns: Indices, reach: Array) -> Flags:
        """Whether it is worth trying, on an integrand that matters out to `reach` standard deviations."""
        raise NotImplementedError

    def error(self, terms: Array, masses: Array | None = None, leeway: Array | float = np.inf) -> Array:
        """Of the sum of terms[point, sample]; with `masses`, of the posterior mean that the terms sum to.

        A sampled mean's error is measured against its spread, or against `leeway` times itself if that is less.
        """
        raise NotImplementedError

    def marginal(self, masses: Array, y: Array, inverse: Inverse) -> Marginal:
        """The distribution of y[point, sample]."""
        raise NotImplementedError

    def resolves_tails(self, columns: Indices) -> Flags:
        """Whether a marginal could be accurate enough, before it is computed."""
        return np.ones(columns.size, dtype=bool)

    def log_chances(self, columns: Indices) -> Array:
        """The log masses, scaled to sum to one."""
        logs = self.log_masses(columns)
        logs -= logs.max(axis=0)
        return logs - np.log(np.exp(logs).sum(axis=0))
