"""What is estimated: a parameter, or any function of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.density import FARTHEST, Density
from censorcore.families.model import Model

LARGEST_LOG = 699.0  # a little less than a double holds, since a search for a quantile stops at 700
_AT_ONCE = 8000  # points; a quantity may take a quadrature at each, so its arrays are far larger


@runtime_checkable
class Function(Protocol):
    """Of the parameters. It may also have `described`, its name in a message."""

    def of(self, member: Model) -> Array: ...


@runtime_checkable
class _Logged(Protocol):
    def log_of(self, member: Model) -> Array: ...


@dataclass(frozen=True)
class Target:
    density: Density
    what: int | Function  # a parameter goes by its place

    @property
    def name(self) -> str:
        if isinstance(self.what, int):
            return self.density.names[self.what]
        return str(getattr(self.what, "described", "the quantity"))

    def values(self, points: Array, columns: Indices, needed: Flags | None = None) -> Array:
        """A function is taken as 1 where it is not `needed`. At wild parameters a quantile is slow to find.

        Where a parameter is below the least double, a function that has not stopped changing is NaN.
        """
        if isinstance(self.what, int):
            return self.density.axes[self.what].value(points[self.what], columns)
        values, where = np.ones(points[0].shape), slice(None) if needed is None else needed
        params = self.density.values(points, columns)
        values[where] = self._of(self.what, [each[where] for each in params])
        bottomless = np.array([axis.bottomless for axis in self.density.axes])
        if (held := (points[bottomless] < -FARTHEST).any(axis=0) & (True if needed is None else needed)).any():
            raised = points.copy()
            raised[bottomless] = np.where(points[bottomless] < -FARTHEST, -0.9 * FARTHEST, points[bottomless])
            other = self._of(self.what, [each[held] for each in self.density.values(raised, columns)])
            values[held] = np.where(np.isclose(values[held], other, atol=1e-100), values[held], np.nan)
        return values

    def _of(self, function: Function, params: list[Array]) -> Array:
        if not params[0].size:
            return params[0]
        pieces = np.array_split(np.reshape(params, (len(params), -1)), -(-params[0].size // _AT_ONCE), axis=1)
        found = [np.broadcast_to(function.of(self.density.member(list(p))), p.shape[1]) for p in pieces]
        return np.concatenate(found).reshape(params[0].shape)

    def with_logs(self, points: Array, columns: Indices, needed: Flags | None = None) -> tuple[Array, Array]:
        """The values, and the logs of their sizes. One that overflowed counts as the largest double."""
        values = self.values(points, columns, needed)
        logs = np.clip(np.log(np.abs(values)), -LARGEST_LOG, LARGEST_LOG)
        if isinstance(self.what, _Logged) and (lost := values == 0).any():
            exact = self.what.log_of(self.density.member([v[lost] for v in self.density.values(points, columns)]))
            logs[lost] = np.where(np.isfinite(exact), exact, logs[lost])
        return values, logs

    def unbounded(self, points: Array, columns: Indices, needed: Flags) -> tuple[Array, Callable[[Array], Array]]:
        """The values on a rising scale with no ends, and the way back: -log(-log g) for a chance, else log g if g > 0.

        A reliability far from the data is 0 or 1 in a double over much of the posterior. On this scale it is smooth.
        """
        values = self.values(points, columns, needed)
        positive = ~(values < 0).any(axis=0)
        chance, logs = positive & ~(values > 1).any(axis=0), np.log(values)
        if isinstance(self.what, _Logged) and (rounded := needed & ((values == 0) | (abs(logs) < 1e-8))).any():
            params = [each[rounded] for each in self.density.values(points, columns)]
            logs[rounded] = self.what.log_of(self.density.member(params))

        def back(y: Array) -> Array:
            return np.where(chance, np.exp(-np.exp(-y)), np.where(positive, np.exp(y), y))

        return np.where(chance, -np.log(-logs), np.where(positive, logs, values)), back
