"""What each method maximises: a function of a distribution and a batch, with a value for each sample."""

from functools import partial

import numpy as np

from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import as_columns
from censorcore.checks import Array
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model


def _censored_terms(dist: Distribution, batch: Batch) -> Array:
    return batch.total("right", dist._logsf) + batch.total("left", dist._logcdf)


def _log_chance_between(dist: Distribution, lower: Array, upper: Array) -> Array:
    """log(S(lower) - S(upper)), from the other tail or from the density where that has lost its digits."""
    start, end = dist._logsf(lower), dist._logsf(upper)
    values = start + np.log(-np.expm1(end - start))
    if (narrow := (end - start >= 1e-6 * end) & (end > -np.inf)).any():
        values = np.where(narrow, dist._logpdf((lower + upper) / 2) + np.log(upper - lower), values)
    if (early := (end > -1e-250) & (upper - lower > 1e-9 * np.abs(upper))).any():
        start, end = dist._logcdf(lower), dist._logcdf(upper)
        values = np.where(early, end + np.log(-np.expm1(start - end)), values)
    return values


def log_likelihood(dist: Distribution, batch: Batch) -> Array:
    """The sum of log f at a failure, log S if right-censored, log F if left-censored, and log(S(a) - S(b)) between.

    A unit that entered late was known to be alive then, which divides its chance by S(entry).
    """
    total = batch.total("failed", dist._logpdf) + _censored_terms(dist, batch)
    if batch.between:
        total = total + batch.total("between", partial(_log_chance_between, dist))
    return total - batch.total("entered", dist._logsf) if batch.entered else total


def total_log_likelihood(member: Model, groups: Groups) -> Array:
    with np.errstate(all="ignore"):
        return np.sum([log_likelihood(member._in(batch), batch) for batch in groups], axis=0)


def _padded_spacings(dist: Distribution, batch: Batch) -> Array:
    """The log spacings of samples whose failures are in different rows. They were drawn, so they have no ties."""
    failed, rows = batch.table.failed, np.arange(len(batch.times))[:, None]
    logsf = np.vstack([np.zeros(batch.size), dist._logsf(batch.times)])
    latest = np.take_along_axis(logsf, np.maximum.accumulate(np.where(failed > 0, rows + 1, 0), axis=0), axis=0)
    before = np.vstack([logsf[0], latest[:-1]])
    spacings = before + np.log(-np.expm1(logsf[1:] - before))
    return weighted_sum(failed, spacings) + latest[-1] + weighted_sum(batch.table.right, logsf[1:])


def log_spacings(dist: Distribution, batch: Batch) -> Array:
    """The log likelihood with each density replaced by the probability since the previous failure.

    Both end spacings count. A tie has no spacing, so its repeats keep their density (Cheng and Amin).
    """
    if "failed" not in batch.table.rows:
        return _censored_terms(dist, batch)
    if not batch.table.shared:
        return _padded_spacings(dist, batch)
    x = batch.failures
    logsf = dist._logsf(x)
    change = logsf[1:] - logsf[:-1]
    close = np.flatnonzero(change >= 1e-5 * logsf[1:])
    shares = np.log(-np.expm1(change))  # of those alive at one failure, the share that fails by the next
    if close.size:
        # The difference has lost its digits, and density times gap is then the better value.
        row, column = np.divmod(close, batch.size)
        low, high = x[row, column], x[row + 1, column]
        gap = np.where(high > low, high - low, 1.0)
        shares[row, column] = dist._take(column)._logpdf((low + high) / 2) + np.log(gap) - logsf[row, column]
    first = np.log(-np.expm1(logsf[0])) if logsf[0].max() < -1e-300 else dist._logcdf(x[0])
    table = batch.table
    if "left" not in table.rows and len(x) == len(batch.times):  # every withdrawal is at a failure
        total = first + shares.sum(axis=0) + weighted_sum(1 + table.right, logsf)
    else:
        total = first + shares.sum(axis=0) + logsf.sum(axis=0) + _censored_terms(dist, batch)
    repeats = batch.table.failed[batch.table.rows["failed"]] - 1
    if repeats.any():
        total = total + weighted_sum(repeats[repeats > 0], dist._logpdf(x[repeats > 0]))
    return total


def minus_squares(dist: Distribution, batch: Batch, positions: str, weighted: bool) -> Array:
    """-sum w (F(failure) - position)**2, where w is 1 or the inverse variance of the order statistic."""
    if "failed" not in batch.table.rows:
        return np.zeros(batch.size)
    value, weight = batch.table.positions(positions, weighted)
    return -weighted_sum(weight, np.square(dist._cdf(batch.failures) - as_columns(value)))
