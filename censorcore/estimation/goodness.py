"""A test of fit that stays valid under censoring and with estimated parameters: a parametric bootstrap.

See Stute, Manteiga and Quindimil (1993), as cited by SciPy's goodness_of_fit.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch
from censorcore.censoring.data import groups_of
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.sample import Sample
from censorcore.censoring.shortening import Ranks, shortened
from censorcore.errors import NoEstimateError
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.families.distribution import Distribution

_MOST_TIMES = 200  # of each kind; more are grouped
_MOST_SCATTERED = 3000
MOST_RESAMPLES = 20_000


class Goodness(NamedTuple):
    distance: float
    p_value: float
    resamples: int  # those that had an estimate, as the data did
    failed: int


def _share_tested(table: LifeTable) -> float:
    """The fraction of the units that the test uses.

    Grouping displaces left-censored times that lie among the failures. In a huge sample that error exceeds the sampling
    error, so a random part is tested.
    """
    return min(1.0, _MOST_SCATTERED / (table.failed.sum() + table.left.sum())) if table.left[1:].any() else 1.0


def assumptions(sample: Sample) -> str:
    """What the test takes for granted about this sample, in words."""
    table = sample.table
    text = "Resamples follow the sample's own scheme."
    if sample.scheme is None or not sample.scheme.pivotal:
        text = (
            "The censoring scheme is unknown, so each resample keeps the censored units in the same places among the "
            "failures. That assumes that censoring says nothing about a unit's life."
        )
    if (share := _share_tested(table)) < 1:
        text += f" It uses a random {share * 100:.2g}% of the units."
    if max(map(np.count_nonzero, (table.failed, table.right, table.left))) > _MOST_TIMES:
        return f"{text} For the test, the times are grouped at about {_MOST_TIMES} quantiles."
    return f"{text} Ties are taken as rounding, and are kept in each resample." if table.failed.max() > 1 else text


@dataclass(frozen=True)
class _Pattern:
    """Draws samples that have a given life table. For a planned scheme without ties, this is the scheme's own law."""

    table: LifeTable
    observed: Array  # the fitted cumulative hazard at each observed time

    def hazards(self, rng: np.random.Generator, size: int) -> Array:
        table = self.table
        events, seen = table.failed + table.unseen, table.failed > 0
        at_risk = table.at_risk(events)
        to_middle = table.unseen + np.where(seen, (table.failed + 1) / 2, 0)

        def wait(failures: Array, running: Array) -> Array:
            """The rise in cumulative hazard over j failures among g units, which multiply S by Beta(g - j + 1, j)."""
            shapes = np.maximum([failures, running - failures + 1], 0)[:, :, None]
            gone, left = rng.standard_gamma(shapes, (2, failures.size, size))
            return np.log1p(gone / left)

        after = wait(events - to_middle, at_risk - to_middle)
        at_failures = (np.cumsum(wait(to_middle, at_risk) + after, axis=0) - after)[seen]
        # A censored time keeps its relative place between the failures on either side of it.
        knots, drawn = np.append(0, self.observed[seen]), np.vstack([np.zeros(size), at_failures])
        before = np.cumsum(seen)
        beyond = before == knots.size - 1
        low, high = np.where(beyond, 0, before), np.minimum(before + 1, knots.size - 1)
        share = np.nan_to_num((self.observed - knots[low]) / (knots[high] - knots[low]), posinf=1.0)
        share = np.where(seen, beyond, share)[:, None]
        return drawn[low] * (1 - share) + drawn[high] * share


def _distance(dist: Distribution, batch: Batch) -> Array:
    positions = batch.table.positions("expected", weighted=False).value
    return np.abs(dist.failure_chance(batch.failures) - positions[:, None]).max(axis=0)


def goodness_of_fit(fitted: Fitted, resamples: int, seed: int) -> Goodness:
    """The largest gap between the fitted cdf and the failures' expected positions, against its resampled law."""
    batch, rng = fitted.groups[0], np.random.default_rng(seed)
    if not batch.plain:
        raise NoEstimateError("there is no test of fit for a sample with intervals or late entry; compare the AICs")
    if (share := _share_tested(batch.table)) < 1:
        counts = np.array([batch.table.failed, batch.table.right, batch.table.left], dtype=np.int64)
        part = Sample.counted(batch.times[:, 0], *rng.binomial(counts, share), signed=True)
        (batch,) = groups_of(part, fitted.model.name, fitted.model.positive)
    batch = shortened(batch, Ranks(_MOST_TIMES))
    if np.count_nonzero(batch.table.failed) <= len(fitted.estimates.names):
        raise NoEstimateError("a test of fit needs more distinct failure times than parameters")

    def refit(data: Batch) -> tuple[Distribution, Array]:
        estimates = fitted.method.estimate(fitted.model, [data], fitted.fixed)
        return fitted.member(estimates.values).life_under(data.under), estimates.found

    with np.errstate(all="ignore"):
        dist, found = refit(batch)
        if not found[0]:
            raise NoEstimateError("the grouped times have no estimate, so there is no test of fit")
        observed, dist = float(_distance(dist, batch)[0]), dist.of_samples(0)
        # A time that the fit thinks impossibly early or late still needs a quantile in each resample.
        pattern = _Pattern(batch.table, np.clip(-dist.log_survival(batch.times[:, 0]), 1e-100, 700))
        again = Batch(dist.time_at_hazard(pattern.hazards(rng, resamples)), batch.table, batch.under)
        members, found = refit(again)
        distances = _distance(members, again)[found]
    if distances.size < min(19, resamples):
        raise NoEstimateError(f"only {distances.size} of {resamples} resamples have an estimate, too few for a test")
    p_value = (1 + int(np.count_nonzero(distances >= observed))) / (1 + distances.size)
    return Goodness(observed, p_value, distances.size, resamples - distances.size)
