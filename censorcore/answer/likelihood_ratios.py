"""Likelihood-ratio tests between nested models, corrected for few failures.

Each correction is exact, or has the right mean, for complete normal samples. Under censoring it counts the failures.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, digamma, fdtrc

from censorcore.answer.case import failures_among
from censorcore.censoring.sample import Sample, units_of
from censorcore.estimation.fit import Fit, profile_logliks
from censorcore.estimation.ranking import fit_each
from censorcore.families.model import Model

FEWEST_FOR_A_SHAPE = 3  # failures
_GRID, _ZOOMS = 21, 4  # each zoom narrows the search for a common shape tenfold


def shape_of(family: type[Model]) -> str | None:
    """The parameter of a family that has just one besides its scale."""
    others = [name for name, domain in family.domains().items() if domain.role != "location"]
    return others[0] if len(others) == 1 and len(family.domains()) == 2 else None


def p_of_scales(gain: float, extra: int, failures: int, coefficients: int) -> float:
    """The F test of a regression. The larger model has `coefficients`, `extra` more, and a `gain` in log likelihood."""
    if (spare := failures - coefficients) < 1 or math.isnan(gain):
        return math.nan
    return float(fdtrc(extra, spare, math.expm1(min(2 * max(gain, 0) / failures, 700)) * spare / extra))


def _best_common(family: type[Model], samples: Sequence[Sample], own: Sequence[Fit]) -> float:
    """The highest log likelihood with a scale for each sample, and one shape. Some samples' `own` shapes place it."""
    shape = shape_of(family)
    assert shape
    shapes = [fit.params[shape] for fit in own]
    low, high = min(shapes) / 10, max(shapes) * 10
    for _ in range(_ZOOMS):
        grid = np.geomspace(low, high, _GRID)
        logliks = np.sum([profile_logliks(family, each, {shape: grid}) for each in samples], axis=0)
        best = int(np.argmax(logliks))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)]
    return float(logliks[best]) if np.isfinite(logliks[best]) else math.nan


def with_own_scales(family: type[Model], samples: Sequence[Sample], pooled: Fit) -> float:
    """The log likelihood with a scale for each sample. With no failure, a sample's rises to 0 as its scale grows."""
    bounded = [each for each in samples if failures_among(units_of(each)) and units_of(each).lower.max() > -np.inf]
    shape = shape_of(family)
    if shape and shape not in pooled.fixed:
        return _best_common(family, bounded, [pooled]) if bounded else math.nan
    held = {name: value for name, value in pooled.fixed.items() if name == shape}
    fits = [fit_each([family], each, fixed=held).found.get(family.name) for each in bounded]
    return sum(fit.loglik if fit else math.nan for fit in fits)


def _mean_statistic(sizes: Sequence[int]) -> float:
    """The mean of the likelihood-ratio statistic for equal variances in normal samples, as in Bartlett's test."""

    def mean_log_variance(size: int, means: int) -> float:
        return size * (float(digamma((size - means) / 2)) + math.log(2 / size))

    return mean_log_variance(sum(sizes), len(sizes)) - sum(mean_log_variance(size, 1) for size in sizes)


def p_of_shapes(family: type[Model], samples: Sequence[Sample]) -> tuple[float, dict[int, Fit]]:
    """Whether the samples share a shape, and the fit of each that has enough failures to say."""
    sizes = [failures_among(units_of(each)) for each in samples]
    own = {
        i: fit
        for i, each in enumerate(samples)
        if sizes[i] >= FEWEST_FOR_A_SHAPE
        for fit in fit_each([family], each).found.values()
    }
    if len(own) < 2:
        return math.nan, own
    fits = list(own.values())
    gain = sum(fit.loglik for fit in fits) - _best_common(family, [fit.sample for fit in fits], fits)
    statistic = 2 * np.maximum(gain, 0) * (len(own) - 1) / _mean_statistic([sizes[i] for i in own])
    return float(chdtrc(len(own) - 1, statistic)), own
