"""Unbounded working coordinates for a parameter, measured from its starting value so that units cancel.

A closed bound becomes a turning point (u**2, sin(u)**2). An optimum on the bound is then an ordinary
smooth minimum, and the solver needs no constraints.
"""

from dataclasses import dataclass

import numpy as np

from censorcore.censoring.life_table import Columns
from censorcore.checks import Array
from censorcore.families.parameters import Domain


def _sine_squared(u: Array) -> Array:
    square = np.tan(u) ** 2  # NumPy vectorises the tangent, and not the sine
    return square / (1 + square)


@dataclass(frozen=True)
class Coordinate:
    """`anchor` is the starting value, or the largest time where the parameter ends the support."""

    domain: Domain
    anchor: Array
    unit: Array  # the width of the distribution, in which a real parameter moves

    def value(self, u: Array, columns: Columns = slice(None)) -> Array:
        domain = self.domain
        if domain.closed:
            span = domain.high - domain.low
            return domain.low + (span * _sine_squared(u) if span < np.inf else u * u)
        if domain.ends_support:
            return self.anchor[columns] * np.exp(u * u)
        if domain.real:
            return self.anchor[columns] + self.unit[columns] * u
        return domain.low + (self.anchor[columns] - domain.low) * np.exp(u)

    def derivative(self, u: Array, columns: Columns = slice(None)) -> Array:
        domain = self.domain
        if domain.closed:
            span = domain.high - domain.low
            return span * np.sin(2 * u) if span < np.inf else 2 * u
        if domain.ends_support:
            return 2 * u * self.value(u, columns)
        return self.unit[columns] if domain.real else self.value(u, columns) - domain.low

    def slopes(self, u: Array, columns: Columns) -> tuple[Array, Array]:
        """The first two derivatives of the parameter, or of its logarithm where `Domain.logged_from` says so."""
        domain, zero = self.domain, np.zeros_like(u)
        if domain.closed and (span := domain.high - domain.low) < np.inf:
            return span * np.sin(2 * u), 2 * span * (1 - 2 * _sine_squared(u))
        if domain.closed or domain.ends_support:
            return 2 * u, zero + 2
        return self.unit[columns] if domain.real else zero + 1, zero

    def start(self, value: Array, margin: float) -> Array:
        """The coordinate of a starting value, kept off the bounds, where the slope is always zero."""
        domain = self.domain
        if domain.closed:
            span = domain.high - domain.low
            if span < np.inf:
                return np.arcsin(np.sqrt(np.clip((value - domain.low) / span, 0.02, 0.98)))
            return np.sqrt(np.maximum(value - domain.low, 0.02))
        if domain.ends_support:
            return np.sqrt(np.maximum(np.log(value / self.anchor), margin * self.unit))
        return np.zeros(value.shape)

    def ceiling(self) -> Array:
        if self.domain.real or self.domain.closed or self.domain.ends_support:
            return np.full(self.anchor.shape, np.inf)
        return np.log(self.domain.ceiling) - np.log(self.anchor - self.domain.low)

    def nearest_bound(self, u: Array) -> Array:
        if self.domain.closed and self.domain.high < np.inf:
            return np.round(u / (np.pi / 2)) * (np.pi / 2)
        return np.full_like(u, 0.0 if self.domain.closed or self.domain.ends_support else np.inf)
