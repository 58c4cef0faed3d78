"""Maps from the whole line, u, to a range of values. Searches, posteriors and integrals all work in u.

An open range has a logarithm or a logit, and `onto` chooses it.

A bound that may be reached becomes a turning point (u**2, sin(u)**2). An optimum on it is then an ordinary
smooth minimum, and the search needs no constraints. MINUIT treats bounds in a like way; see lmfit's page
"Bounds Implementation".
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from censorcore.arrays import Array, Indices

Which = Indices | slice  # of the problems
ALL = slice(None)
Setting = Array | float  # one for all the problems, or one for each


def _of(setting: Setting, columns: Which) -> Setting:
    return setting[columns] if isinstance(setting, np.ndarray) and setting.ndim else setting


def _sine_squared(u: Array) -> Array:
    square = np.tan(u) ** 2  # NumPy vectorises the tangent, and not the sine
    return square / (1 + square)


class Coordinate:
    closed: ClassVar[bool] = False  # whether it has fixed bounds that may be reached

    def value(self, u: Array, columns: Which = ALL) -> Array:
        raise NotImplementedError

    def of(self, value: Array) -> Array:
        """The coordinate of a value. A search must start off the bounds, where the slope is always zero."""
        raise NotImplementedError

    def derivative(self, u: Array) -> Array:
        """Of the value."""
        return self.slopes(u, ALL)[0]

    def second_derivative(self, u: Array) -> Array:
        return self.slopes(u, ALL)[1]

    def log_slope(self, u: Array, columns: Which = ALL) -> Array:
        """The logarithm of the derivative, which turns a density of the value into one of u."""
        return np.log(self.slopes(u, columns)[0])

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        """The first two derivatives of the value, or of its logarithm where the class says so."""
        raise NotImplementedError

    def ceiling(self) -> Array | float:
        """The coordinate past which a search has diverged."""
        return np.inf

    def nearest_bound(self, u: Array) -> Array:
        return np.full_like(u, np.inf)


@dataclass(frozen=True)
class Linear(Coordinate):
    """The whole line: origin + unit u."""

    origin: Setting = 0.0
    unit: Setting = 1.0

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return _of(self.origin, columns) + _of(self.unit, columns) * u

    def of(self, value: Array) -> Array:
        return (value - self.origin) / self.unit

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        return np.asarray(_of(self.unit, columns)), np.zeros_like(u)


@dataclass(frozen=True)
class Sinh(Coordinate):
    """The whole line, on a logarithmic scale far from 0: sinh(u)."""

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return np.sinh(u)

    def of(self, value: Array) -> Array:
        return np.arcsinh(value)

    def log_slope(self, u: Array, columns: Which = ALL) -> Array:
        return np.logaddexp(u, -u) - np.log(2)

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        return np.cosh(u), np.sinh(u)


@dataclass(frozen=True)
class Logarithmic(Coordinate):
    """Above `low`: low + unit exp(u). The slopes are those of log(value - low)."""

    low: Setting
    unit: Setting = 1.0
    highest: float = np.inf

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return _of(self.low, columns) + _of(self.unit, columns) * np.exp(u)

    def of(self, value: Array) -> Array:
        return np.log((value - self.low) / self.unit)

    def derivative(self, u: Array) -> Array:
        return self.unit * np.exp(u)

    second_derivative = derivative

    def log_slope(self, u: Array, columns: Which = ALL) -> Array:
        return u + np.log(_of(self.unit, columns))

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        return np.ones_like(u), np.zeros_like(u)

    def ceiling(self) -> Array:
        return np.log(self.highest) - np.log(self.unit)


@dataclass(frozen=True)
class Below(Coordinate):
    """Below `high`: high - exp(-u)."""

    high: Setting

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return _of(self.high, columns) - np.exp(-u)

    def of(self, value: Array) -> Array:
        return -np.log(self.high - value)

    def log_slope(self, u: Array, columns: Which = ALL) -> Array:
        return -u


@dataclass(frozen=True)
class Logit(Coordinate):
    """Strictly between two ends. Each half is measured from its own end, which keeps its digits."""

    low: Setting
    high: Setting

    def value(self, u: Array, columns: Which = ALL) -> Array:
        low, high = _of(self.low, columns), _of(self.high, columns)
        gap = (high - low) * expit(-np.abs(u))
        return np.where(u < 0, low + gap, high - gap)

    def of(self, value: Array) -> Array:
        return np.log(value - self.low) - np.log(self.high - value)

    def log_slope(self, u: Array, columns: Which = ALL) -> Array:
        return np.log(_of(self.high, columns) - _of(self.low, columns)) - np.logaddexp(0, u) - np.logaddexp(0, -u)


def onto(low: Setting, high: Setting, whole_line: Coordinate | None = None) -> Coordinate:
    """The map onto the open range from `low` to `high`. With neither end it is `whole_line`, or else `Sinh`."""
    begins, ends = not np.all(low == -np.inf), not np.all(high == np.inf)
    if begins and ends:
        return Logit(low, high)
    if begins or ends:
        return Logarithmic(low) if begins else Below(high)
    return whole_line or Sinh()


@dataclass(frozen=True)
class AtLeast(Coordinate):
    """From `low` up: low + unit u**2. The unit is how far above it the start is."""

    low: float
    unit: Array
    closed = True

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return self.low + self.unit[columns] * u * u

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        return 2 * self.unit[columns] * u, 2 * self.unit[columns]

    def of(self, value: Array) -> Array:
        return np.sqrt((value - self.low) / self.unit)

    def nearest_bound(self, u: Array) -> Array:
        return np.zeros_like(u)


@dataclass(frozen=True)
class Between(Coordinate):
    """A closed range: low + span sin(u)**2."""

    low: Setting
    span: Setting
    closed = True

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return _of(self.low, columns) + _of(self.span, columns) * _sine_squared(u)

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        span = _of(self.span, columns)
        return span * np.sin(2 * u), 2 * span * (1 - 2 * _sine_squared(u))

    def of(self, value: Array) -> Array:
        return np.arcsin(np.sqrt((value - self.low) / self.span))

    def nearest_bound(self, u: Array) -> Array:
        return np.round(u / (np.pi / 2)) * (np.pi / 2)


@dataclass(frozen=True)
class FromEdge(Coordinate):
    """A range that begins, at u = 0, at each problem's own `edge`, and runs up if `side` is 1 or down if it is -1.

    The objective may be infinite at the edge, so a start that is not past it is put the `margin` away, in u**2.
    """

    edge: Array
    margin: Array
    side: int

    def at_gap(self, gap: Array, columns: Which) -> Array:
        """The coordinate at a small distance from the edge."""
        raise NotImplementedError

    def nearest_bound(self, u: Array) -> Array:
        return np.zeros_like(u)


@dataclass(frozen=True)
class TimesEdge(FromEdge):
    """For a positive value: edge exp(side u**2). The slopes are those of the logarithm."""

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return self.edge[columns] * np.exp(self.side * u * u)

    def derivative(self, u: Array) -> Array:
        return 2 * self.side * u * self.value(u)

    def slopes(self, u: Array, columns: Which) -> tuple[Array, Array]:
        return 2 * self.side * u, np.full_like(u, 2.0 * self.side)

    def of(self, value: Array) -> Array:
        past = self.side * np.log(value / self.edge)
        return np.sqrt(np.maximum(past, self.margin) if self.side > 0 else np.where(past > 0, past, self.margin))

    def at_gap(self, gap: Array, columns: Which) -> Array:
        return np.sqrt(gap / self.edge[columns])


@dataclass(frozen=True)
class PlusEdge(FromEdge):
    """For a value of either sign: edge + side unit sinh(u)**2, which far from the edge is a logarithmic scale."""

    unit: Array

    def value(self, u: Array, columns: Which = ALL) -> Array:
        return self.edge[columns] + self.side * self.unit[columns] * np.sinh(u) ** 2

    def derivative(self, u: Array) -> Array:
        return self.side * self.unit * np.sinh(2 * u)

    def of(self, value: Array) -> Array:
        past = self.side * (value - self.edge) / self.unit
        return np.arcsinh(np.sqrt(np.where(past > 0, past, self.margin)))

    def ceiling(self) -> float:
        return 9.0  # some ten million units

    def at_gap(self, gap: Array, columns: Which) -> Array:
        return np.sqrt(gap / self.unit[columns])


@dataclass(frozen=True)
class EdgeToBound(FromEdge):
    """From the edge to a fixed bound that may be reached too: edge + (bound - edge) sin(u)**2."""

    bound: float
    closed = True

    def value(self, u: Array, columns: Which = ALL) -> Array:
        share = _sine_squared(u)
        return np.where(share < 1, self.edge[columns] + (self.bound - self.edge[columns]) * share, self.bound)

    def derivative(self, u: Array) -> Array:
        return (self.bound - self.edge) * np.sin(2 * u)

    def of(self, value: Array) -> Array:
        share = (value - self.edge) / (self.bound - self.edge)
        return np.arcsin(np.sqrt(np.minimum(np.where(share > 0, share, self.margin), 0.98)))

    def nearest_bound(self, u: Array) -> Array:
        return np.round(u / (np.pi / 2)) * (np.pi / 2)

    def at_gap(self, gap: Array, columns: Which) -> Array:
        return np.sqrt(gap / np.abs(self.bound - self.edge[columns]))
