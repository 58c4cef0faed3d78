"""Median-rank regression: the least-squares line through the failures on probability paper.

Suspensions move the ranks by Johnson's adjustment, and Benard's (rank - 0.3) / (n + 0.4) gives each one's median. See
Johnson (1964), The Statistical Treatment of Fatigue Experiments, as cited by R's pivotals.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.life_table import LifeTable, as_columns
from censorcore.errors import InputError
from censorcore.estimation.methods.base import Searched
from censorcore.estimation.methods.distance import too_few_times
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Values

_MOST_REPEATS = 50_000
_QUARTILES = -np.log([[0.75], [0.25]])  # as cumulative hazards


def median_ranks(table: LifeTable) -> tuple[Array, Array, Array]:
    """A point for each failure: its row, its median rank in each sample, and whether that sample has it.

    Tied failures take successive ranks, and come before a suspension at the same time.
    """
    failed, leaving = as_columns(table.failed), as_columns(table.failed + table.right)
    at_risk = np.cumsum(leaving[::-1], axis=0)[::-1]
    n = at_risk[0]
    # Johnson's step is (n + 1 - the last rank) / (1 + the units at risk). It stays the same through a tie.
    to_go = (n + 1) * np.cumprod(1 - failed / (at_risk + 1), axis=0)
    step = to_go / (at_risk + 1 - failed)
    ties = failed.max(axis=1).astype(int)
    rows = np.repeat(np.arange(ties.size), ties)
    later = (np.cumsum(ties)[rows] - 1 - np.arange(rows.size))[:, None]  # how many of its tie follow it
    present = later < failed[rows]
    ranks = n + 1 - to_go[rows] - later * step[rows]
    return rows, np.where(present, (ranks - 0.3) / (n + 0.4), 0.5), present


def _on_paper(dist: Distribution, times: Array) -> Array:
    """The time axis is logarithmic for positive lives, but the exponential has its own paper, on which it is not."""
    return np.log(times) if dist.positive and dist.name != "exponential" else times


@dataclass(frozen=True)
class MedianRanks(Searched):
    """Regresses time on rank (X on Y), so it minimises the squared gaps along the time axis."""

    words = "median-rank regression, X on Y"
    labels: ClassVar[tuple[str, ...]] = ("RRX", "median rank regression", "median-rank regression")
    title = "MRR (X on Y)"
    reads_quantiles = True
    resamples_units = True
    allows_for_ties = False  # each unit is a point of its own, so merging saves nothing
    gives_errors = False  # the points are not independent, so a regression's own errors would be far too small
    why_no_error = "median-rank regression gives none"

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        super().check(model, groups, fixed)
        if len(groups) > 1:
            raise InputError(f"method {self.name!r} draws one line through one group of like units; use 'ml'")
        if (table := groups[0].table).left.any():
            raise InputError(f"method {self.name!r} has no rank for a left-censored unit; use 'ml'")
        if as_columns(table.failed).max(axis=1).sum() - groups[0].rows > _MOST_REPEATS:
            raise InputError(f"method {self.name!r} takes at most {_MOST_REPEATS:,} tied or grouped times; use 'ml'")

    def too_few_failures(self, groups: Groups, free: int) -> dict[str, Flags]:
        return super().too_few_failures(groups, free) | too_few_times("median-rank regression", groups, free)

    def unit(self, dist: Distribution, x: Array) -> Array:
        """What a gap is measured in. The sample's own width moves no optimum, and frees the search from its unit."""
        return np.where(x[-1] > x[0], x[-1] - x[0], np.where(x[0] != 0, np.abs(x[0]), 1)) / 4

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        rows, shares, present = median_ranks(batch.table)
        x = _on_paper(dist, batch.times[rows])
        gaps = (x - _on_paper(dist, dist.time_at_hazard(-np.log1p(-shares)))) / self.unit(dist, x)
        return -np.where(present, np.square(gaps), 0).sum(axis=0)


@dataclass(frozen=True)
class MedianRanksOnY(MedianRanks):
    """Regresses rank on time (Y on X). A gap along that axis is the gap in time, multiplied by the line's slope."""

    words = "median-rank regression, Y on X"
    labels = ("RRY",)
    title = "MRR (Y on X)"

    def unit(self, dist: Distribution, x: Array) -> Array:
        return np.diff(_on_paper(dist, dist.time_at_hazard(_QUARTILES)), axis=0)
