"""A sample unit by unit, in the one form that holds every kind of censoring."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from censorcore.censoring.batch import Batch, Groups, Tally
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.schemes import Lifetime, Scheme
from censorcore.checks import Array


def _merged(counts: Array, *times: Array) -> Tally | None:
    """Units with equal times in one row. `counts` is flat, or has a column for each sample."""
    if not len(counts):
        return None
    order = np.lexsort(times[::-1]) if len(times) > 1 else np.argsort(times[0])
    ordered = [each[order] for each in times]
    starts = np.flatnonzero(np.append(True, np.any([each[1:] != each[:-1] for each in ordered], axis=0)))
    shape = (starts.size, counts.shape[1] if counts.ndim == 2 else 1)
    columns = tuple(np.broadcast_to(each[starts, None], shape) for each in ordered)
    return Tally(np.add.reduceat(counts[order], starts), columns)


class Units(NamedTuple):
    """Each row's units failed in (lower, upper], or at that time if the two are equal. Open ends are infinite."""

    lower: Array
    upper: Array
    counts: Array
    entry: Array  # the age from which they were watched; minus infinity if from the start

    def batch(self) -> Batch:
        lower, upper, counts, entry = self
        kinds = lower == upper, upper == np.inf, lower == -np.inf
        at_a_time, late = np.any(kinds, axis=0), entry > -np.inf
        times, row = np.unique(np.where(kinds[2], upper, lower)[at_a_time], return_inverse=True)
        table = np.zeros((3, times.size, *counts.shape[1:]))
        for total, kind in zip(table, kinds, strict=True):
            np.add.at(total, row[kind[at_a_time]], counts[kind])
        columns = np.broadcast_to(times[:, None], (times.size, counts.shape[1] if counts.ndim == 2 else 1))
        between = _merged(counts[~at_a_time], lower[~at_a_time], upper[~at_a_time])
        return Batch(columns, LifeTable(*table), None, between, _merged(counts[late], entry[late]))

    def informative(self, start: float) -> "Units":
        """Without the survivors at `start`, where lifetimes begin, or at their own entry. They say nothing."""
        kept = (self.upper < np.inf) | (self.lower > np.maximum(start, self.entry))
        lower, upper, counts, entry = (each[kept] for each in self)
        opens_at_start = (lower <= start) & (lower < upper)
        return Units(np.where(opens_at_start, -np.inf, lower), upper, counts, np.where(entry > start, entry, -np.inf))

    def condensed(self) -> "Units":
        """A few thousand rows with nearly the same likelihood: similar units at their mean times."""
        lower, upper, counts, entry = self
        time, late = np.where(lower > -np.inf, lower, upper), entry > -np.inf
        tail = np.geomspace(1 / len(time), 0.02, 12)
        cell = (lower == upper) + 2 * (upper == np.inf) + 4 * (lower == -np.inf) + 8 * late
        for values, levels in (
            (time, np.sort([*tail, *np.linspace(0.04, 0.96, 47), *(1 - tail)])),
            (np.where(late, time - entry, 0), [0.05, 0.25, 0.5, 0.75, 0.95]),
            (np.nan_to_num(upper - lower, posinf=0), [0.3, 0.6, 0.9]),
        ):
            cell = cell * (len(levels) + 1) + np.searchsorted(np.quantile(values, levels), values)
        total = np.bincount(cell, counts)
        lower, upper, entry = (
            np.bincount(cell, each * counts)[total > 0] / total[total > 0] for each in (lower, upper, entry)
        )
        return Units(lower, upper, total[total > 0], entry)


@dataclass(frozen=True, eq=False, repr=False)
class Resampled(Scheme):
    """What stands in for a scheme that is not known: the sample's own units, drawn with replacement."""

    units: Units
    pivotal = False

    @property
    def rows(self) -> int:
        return len(self.units.counts)

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        units = self.units.informative(truth.support()[0])
        drawn = rng.multinomial(int(units.counts.sum()), units.counts / units.counts.sum(), size)
        return [units._replace(counts=drawn.T.astype(float)).batch()]

    def __repr__(self) -> str:
        return "Resampled()"
