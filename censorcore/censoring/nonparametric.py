"""Nonparametric estimates of survival: the product-limit estimate, and its extension to interval censoring.

See Kaplan and Meier (1958), JASA 53, 457-481, as cited by SciPy's ecdf, and Turnbull (1976), JRSS B 38, 290-295, as
cited by R's survival.
"""

from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.units import Units

_MOST_ROWS = 20_000  # of intervals; more are condensed first
_MOST_STEPS = 5000
_NEGLIGIBLE = 1e-7


class Curve(NamedTuple):
    name: str
    times: Array
    survival: Array  # just after each time


def _self_consistent(units: Units, times: Array, steps: int) -> Array:
    """Survival after each time. A step spreads each interval's failures over it as the curve so far does."""
    lower, upper, counts, entry = units

    def tally(at: Array, weights: Array) -> Array:
        return np.bincount(at, weights, times.size + 1)[: times.size].astype(float)

    failed = upper < np.inf
    last = np.searchsorted(times, upper[failed])
    first = np.where((lower == upper)[failed], last, np.searchsorted(times, lower[failed], side="right"))
    right = tally(np.searchsorted(times, lower[~failed]), counts[~failed])
    joins = np.minimum(np.searchsorted(times, entry, side="right"), np.searchsorted(times, upper))
    not_yet_in = counts.sum() - np.cumsum(tally(joins, counts))

    def product_limit(mass: Array) -> Array:
        beyond = np.append(np.cumsum(mass[::-1])[::-1], 0)
        share = counts[failed] / np.maximum(beyond[first] - beyond[last + 1], 1e-300)
        events = mass * np.maximum(np.cumsum(tally(first, share) - tally(last + 1, share)), 0)
        at_risk = np.cumsum((events + right)[::-1])[::-1] - not_yet_in
        hazard = np.where(events > _NEGLIGIBLE, events / np.maximum(at_risk, np.maximum(events, _NEGLIGIBLE)), 0)
        return np.cumprod(1 - hazard)

    survival = product_limit(np.full(times.size, 1 / times.size))
    for _ in range(steps - 1):
        survival, previous = product_limit(np.maximum(-np.diff(survival, prepend=1), 1e-12)), survival
        if np.abs(survival - previous).max() < _NEGLIGIBLE:
            break
    return survival


def survival_curve(units: Units) -> Curve:
    spread_out = (units.lower < units.upper) & (units.upper < np.inf)
    name, steps = ("Turnbull", _MOST_STEPS) if spread_out.any() else ("Kaplan-Meier", 1)
    if spread_out.sum() > _MOST_ROWS:
        units = units.condensed()
    times = np.unique(np.concatenate([units.lower[units.lower > -np.inf], units.upper[units.upper < np.inf]]))
    return Curve(f"{name}, with late entry" if units.late.any() else name, times, _self_consistent(units, times, steps))
