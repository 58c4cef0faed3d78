"""The maximum product of spacings.

See Cheng and Amin (1983), Ranneby (1984), and for progressive tests Ng, Luo, Hu and Duan (2012), as cited by Biçer,
Öztürker and Biçer (2021).
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import LifeTable, as_columns
from censorcore.estimation.methods.base import Estimator, Searched
from censorcore.estimation.methods.likelihood import ML, censored_terms
from censorcore.estimation.solver import exact, failures
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.problem import Differentiate
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Values


def _log_conditional(
    dist: Distribution, x: tuple[Array, Array], logsf: tuple[Array, Array], wanted: Flags | bool
) -> Array:
    """The log probability of failing by the later of two times, given survival to the earlier."""
    change = logsf[1] - logsf[0]
    conditional = np.log(-np.expm1(change))
    if (close := np.flatnonzero((change >= 1e-5 * logsf[1]) & wanted)).size:
        # The difference has lost its digits, and density times gap is then the better value.
        place = np.divmod(close, change.shape[1])
        low, high = x[0][place], x[1][place]
        gap = np.where(high > low, high - low, 1.0)
        conditional[place] = dist.of_samples(place[1]).log_density((low + high) / 2) + np.log(gap) - logsf[0][place]
    return conditional


def _padded_spacings(dist: Distribution, batch: Batch) -> Array:
    """The log spacings of samples whose failures are in different rows. They were drawn, so they have no ties."""
    failed, rows = batch.table.failed, np.arange(len(batch.times))[:, None]
    logsf = np.vstack([np.zeros(batch.size), dist.log_survival(batch.times)])
    latest = np.maximum.accumulate(np.where(failed > 0, rows + 1, 0), axis=0)  # the row of logsf at each last failure
    previous = np.vstack([0 * latest[0], latest[:-1]])
    before, then = np.take_along_axis(logsf, previous, axis=0), np.take_along_axis(batch.times, previous - 1, axis=0)
    conditional = _log_conditional(dist, (then, batch.times), (before, logsf[1:]), (failed > 0) & (previous > 0))
    last = np.take_along_axis(logsf, latest[-1:], axis=0)[0]
    return weighted_sum(failed, before + conditional) + last + weighted_sum(batch.table.right, logsf[1:])


def log_spacings(dist: Distribution, batch: Batch) -> Array:
    """The log likelihood with each density replaced by the probability since the previous failure.

    Both end spacings count. A tie has no spacing, so its repeats keep their density.
    """
    if "failed" not in batch.table.rows:
        return censored_terms(dist, batch)
    if not batch.table.shared:
        return _padded_spacings(dist, batch)
    x = batch.failures
    logsf = dist.log_survival(x)
    conditional = _log_conditional(dist, (x[:-1], x[1:]), (logsf[:-1], logsf[1:]), True)
    first = np.log(-np.expm1(logsf[0])) if logsf[0].max() < -1e-300 else dist.log_failure(x[0])
    table = batch.table
    if "left" not in table.rows and len(x) == len(batch.times):  # every withdrawal is at a failure
        total = first + conditional.sum(axis=0) + weighted_sum(1 + table.right, logsf)
    else:
        total = first + conditional.sum(axis=0) + logsf.sum(axis=0) + censored_terms(dist, batch)
    repeats = batch.table.failed[batch.table.rows["failed"]] - 1
    if repeats.any():
        total = total + weighted_sum(repeats[repeats > 0], dist.log_density(x[repeats > 0]))
    return total


def _log_stopping_factor(dist: Distribution, batch: Batch) -> Array:
    """The log factor that turns the last spacing from 1 - F(last failure) into F(stop) - F(last failure).

    The test stopped at the latest time at which a unit failed or was seen alive. If that is a failure, the factor is 1.
    """
    last = np.where(as_columns(batch.table.failed) > 0, batch.times, -np.inf).max(axis=0, keepdims=True)
    stop = batch.extremes[1][None]
    if not (ran_on := np.isfinite(last) & (stop > last)).any():
        return np.zeros(batch.size)
    logsf = dist.log_survival(last), dist.log_survival(stop)
    return np.where(ran_on, _log_conditional(dist, (last, stop), logsf, ran_on), 0)[0]


def _decrements(values: Array, first: float) -> Array:
    """The decrease of a quantity from each row to the next, beginning from `first` at time zero."""
    decrements = np.empty_like(values)
    decrements[0] = first - values[0]
    np.subtract(values[:-1], values[1:], out=decrements[1:])
    return decrements


def _derivatives(differentiate: Differentiate, batch: Batch) -> Array:
    """The sum of the log spacings, and its derivatives. The last spacing counts as one more withdrawal."""
    logsf, *rest = entries = exact.full(differentiate(batch.times, "logsf")[0], batch.times)
    k, right = exact.parameter_count(entries), batch.table.right
    withdrawn, sf = exact.like(logsf, right + (np.arange(right.size) == right.size - 1)), np.exp(logsf)
    inverse = 1 / _decrements(sf, 1.0)
    in_logsf = -inverse  # the derivative of the sum in each log S, which ends one spacing and begins the next
    in_logsf[:-1] += inverse[1:]
    in_logsf *= sf
    value = weighted_sum(withdrawn, logsf) - np.log(inverse).sum(axis=0)
    sums = np.array([value, *map(partial(exact.dot, in_logsf + withdrawn[:, None]), rest)])
    sums[k + 1 :] += exact.products(in_logsf, rest[:k])
    sums[k + 1 :] -= exact.products(None, [_decrements(sf * slope, 0.0) * inverse for slope in rest[:k]])
    return sums


def _as_a_likelihood(merged: Batch) -> Batch:
    """A spacing acts as half a failure at each end, the first as a whole one, and the last as a withdrawal."""
    failed, right = merged.table.failed.copy(), merged.table.right.copy()
    failed[[0, -1]] = 1.5, 0.5
    right[-1] += 1
    return replace(merged, table=LifeTable(failed, right, merged.table.left))


@dataclass(frozen=True)
class MaximumSpacings(Searched):
    """The last spacing runs to F = 1, however the test stopped."""

    words = "maximum product of spacings"
    labels: ClassVar[tuple[str, ...]] = (
        "MPSE",
        "MSP",
        "MSPE",
        "product of spacings",
        "maximum spacing",
        "maximum product spacing",
    )
    curves_like_a_likelihood = True

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        return log_spacings(dist, batch)

    def other_conventions(self) -> dict[str, Estimator]:
        return {"the last spacing of MPS ends when the test stopped (mps_stopped)": MPS_STOPPED}

    def has_derivatives(self, groups: Groups) -> bool:
        """Only for samples with a failure in every row, and no ties."""
        return all(b.plain and (b.table.failed == 1).all() and not b.table.left.any() for b in groups)

    def derivatives(self, differentiate: Differentiate, batch: Batch) -> Array:
        return _derivatives(differentiate, batch)

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        if estimates.unbounded[0]:
            reason = failures.unbounded(model, groups, estimates, "product of spacings")
            return f"{reason}, since failures are tied there; give rounded times as intervals and use 'ml', or use 'ls'"
        return super().why_no_estimate(model, groups, estimates)

    def pilot_start(self, model: type[Model], merged: Groups, fixed: Values) -> Values | None:
        """Merged times have no spacings, so the start is the ML fit to counts that approximate the MPS objective."""
        return ML.pilot_start(model, [_as_a_likelihood(batch) for batch in merged], fixed)


@dataclass(frozen=True)
class StoppedSpacings(MaximumSpacings):
    """The last spacing ends when the test stopped. If that was at a failure it would be empty, so it runs to F = 1.

    With a failure in every row the two objectives are the same, and so are their derivatives and starts.
    """

    words = "maximum product of spacings, to the stop of the test"
    labels = ("MPS stopped", "stopped MPS")

    @property
    def title(self) -> str:
        return "MPS-stopped"

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        return log_spacings(dist, batch) + _log_stopping_factor(dist, batch)

    def other_conventions(self) -> dict[str, Estimator]:
        return {}


MPS_STOPPED = StoppedSpacings("mps_stopped")
