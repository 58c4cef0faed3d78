"""Distances that are defined for complete samples: those of the tests of fit, and the distance between quantiles.

The minimum-distance estimators are those of Luceño (2006), as cited by R's fitdistrplus. `fit` lists the references.
"""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import Positions, as_columns
from censorcore.errors import InputError
from censorcore.estimation.methods.base import Searched
from censorcore.estimation.methods.distance import Distance, too_few_times
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Differentiate
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Values

_MOST_REPEATS = 50_000


@dataclass(frozen=True)
class ForCompleteSamples(Searched):
    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        super().check(model, groups, fixed)
        if not all(batch.table.shared and set(batch.table.rows) == {"failed"} for batch in groups):
            raise InputError(
                f"method {self.name!r} ({self.words}) is defined for complete samples only; "
                "under censoring use 'ml', 'mps', 'ls' or 'wls'"
            )


def failure_counts(batch: Batch) -> Array:
    return batch.table.failed[batch.table.rows["failed"]]


def midpoints(batch: Batch) -> Array:
    """The middle of each step of the sample's distribution function: (2i - 1) / 2n, or its mean over a tie.

    But for a constant, each distance is linear in the positions. So a tie is exactly one term, times its count.
    """
    counts = failure_counts(batch)
    return (np.cumsum(counts) - counts / 2) / counts.sum()


@dataclass(frozen=True)
class CramerVonMises(ForCompleteSamples, Distance):
    """Minimises the sum of (F(failure) - midpoint)**2."""

    words = "Cramér-von Mises"
    labels = ("CVME", "CME", "CRVM", "CRVME", "Cramer-von Mises", "Cramer von Mises", "Cramér von Mises")
    title = "CvM"

    def targets(self, batch: Batch) -> Positions:
        return Positions(midpoints(batch), failure_counts(batch))


@dataclass(frozen=True)
class AndersonDarling(ForCompleteSamples, Distance):
    """Minimises the integral of (empirical F - F)**2 (1/F + 1/S) dF, which has a part for each tail.

    With P for a tail's probability (F or S) and p for its midpoint, a failure adds 2 [P - p - p log(P / p)].
    """

    tails: ClassVar[tuple[str, ...]] = ("logcdf", "logsf")
    words = "Anderson-Darling"
    labels: ClassVar[tuple[str, ...]] = ("ADE", "Anderson Darling")

    def empirical(self, batch: Batch) -> dict[str, Array]:
        """For each tail, the empirical probability p at each failure."""
        p = midpoints(batch)
        return {tail: as_columns(p if tail == "logcdf" else 1 - p) for tail in self.tails}

    def targets(self, batch: Batch) -> Positions:
        weight = sum(1 / p[:, 0] for p in self.empirical(batch).values())
        return Positions(midpoints(batch), failure_counts(batch) * weight)

    def total(self, batch: Batch, log_tail: Array, p: Array) -> Array:
        return weighted_sum(2 * failure_counts(batch), p * (log_tail - np.log(p)) + p - np.exp(log_tail))

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        log_tail = {"logcdf": dist.log_failure, "logsf": dist.log_survival}
        parts = [self.total(batch, log_tail[t](batch.failures), p) for t, p in self.empirical(batch).items()]
        return np.sum(parts, axis=0)

    def derivatives(self, differentiate: Differentiate, batch: Batch) -> Array:
        x, twice, parts = batch.failures, as_columns(2 * failure_counts(batch)), []
        for p, entries in zip(self.empirical(batch).values(), differentiate(x, *self.tails), strict=True):
            log_tail, *rest = exact.full(entries, x)
            k, tail = exact.parameter_count(entries), np.exp(log_tail)
            sums = np.array([self.total(batch, log_tail, p), *map(partial(exact.dot, twice * (p - tail)), rest)])
            sums[k + 1 :] -= exact.products(twice * tail, rest[:k])
            parts.append(sums)
        return np.sum(parts, axis=0)


@dataclass(frozen=True)
class RightTailAndersonDarling(AndersonDarling):
    tails = ("logsf",)
    words = "right-tail Anderson-Darling"
    labels = ("RAD", "RADE", "RTADE", "ADR", "right-tailed Anderson-Darling", "right tail Anderson Darling")


@dataclass(frozen=True)
class LeftTailAndersonDarling(AndersonDarling):
    tails = ("logcdf",)
    words = "left-tail Anderson-Darling"
    labels = ("LTADE", "ADL", "left-tailed Anderson-Darling", "left tail Anderson Darling")


@dataclass(frozen=True)
class Percentile(ForCompleteSamples):
    """Minimises the sum of (i-th failure - quantile at i / (n + 1))**2."""

    words = "percentile estimation"
    labels = ("PCE", "percentile estimator", "percentile estimate")
    title = "PCE"
    reads_quantiles = True
    allows_for_ties = False  # each unit needs a quantile of its own, so merging saves nothing
    gives_errors = False  # it rests on the largest times, so with a long tail it is far from normal
    why_no_error = "the percentile method gives none"

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        super().check(model, groups, fixed)
        if len(groups) > 1:
            raise InputError(
                "method 'percentile' has no rule for weighing groups whose times differ in scale; use 'ml'"
            )
        if groups[0].table.n - groups[0].rows > _MOST_REPEATS:
            raise InputError(f"method 'percentile' takes at most {_MOST_REPEATS:,} tied or grouped times; use 'ml'")

    def objection(self, interval: str) -> str | None:
        if interval == "exact":
            return "the percentile method measures distance in time, so the law of its errors changes with a shape"
        return super().objection(interval)

    def too_few_failures(self, groups: Groups, free: int) -> dict[str, Flags]:
        return super().too_few_failures(groups, free) | too_few_times(self.words, groups, free)

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        x, n = np.repeat(batch.failures, failure_counts(batch).astype(int), axis=0), batch.table.n
        positions = np.arange(1, n + 1)[:, None] / (n + 1)
        # Dividing by the sample's own width moves no optimum, and frees the search from the unit of time.
        width = np.where(x[-1] > x[0], x[-1] - x[0], np.where(x[0] != 0, np.abs(x[0]), 1)) / 4
        return -np.square((x - dist.time_at_hazard(-np.log1p(-positions))) / width).sum(axis=0)
