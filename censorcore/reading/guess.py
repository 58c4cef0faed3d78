"""The reading in hand, against which the other columns are set."""

from functools import cached_property
from itertools import combinations

import numpy as np

from censorcore.arrays import Array
from censorcore.reading import dates, names
from censorcore.reading.ages import Ages
from censorcore.reading.columns import Column, Table
from censorcore.reading.vocabulary import RIGHT


class Guess:
    """`ages` is None if the reading broke down. The relations may then still show what to try instead."""

    def __init__(self, table: Table, ages: Ages | None = None, kinds: Array | None = None) -> None:
        self.table, self.ages, self.kinds, self.options, self.time = table, ages, kinds, table.options, table.time
        self.times = self.ages.time if self.ages else self.time.floats
        self.time_is_named = self.time.flagged or self.time.role != "time" or names.role(self.time.name) == "time"
        self.failed = np.ones(self.times.size, dtype=bool) if self.kinds is None else self.kinds != RIGHT
        marked = bool(self.options.event) or (ages is not None and ages.marks is not None)
        self.has_status = marked or self.uses(*names.SHOW_SURVIVORS)
        self.status_stands = self.has_status and ages is not None  # or else it may really be a count

    def uses(self, *roles: str) -> bool:
        return bool(self.table.playing(*roles))

    @cached_property
    def unused(self) -> list[Column]:
        """Without dates, empty columns, and two readings of a clock whose difference is the time."""
        free = [column for column in self.table.playing("") if column.marks and not dates.is_dated(column)]
        for a, b in combinations([column for column in free if column.is_numeric][:6], 2):
            if np.allclose(np.abs(a.floats - b.floats), self.times):
                return [column for column in free if column not in (a, b)]
        return free

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """The rows before and after each step forwards in time. Several groups may follow one another."""
        for order in (np.arange(self.times.size), np.arange(self.times.size)[::-1], np.argsort(self.times)):
            gaps = np.diff(self.times[order])
            if (gaps > 0).sum() >= 2 * (gaps < 0).sum():
                break
        return order[:-1][gaps >= 0], order[1:][gaps >= 0]

    @cached_property
    def is_schedule(self) -> bool:
        """Whether each row could be an occasion, and not a unit: the times are listed in order, once each."""
        before, after = self.steps
        return bool(before.size and (abs(after - before) == 1).all() and (self.times[after] > self.times[before]).all())

    def fall(self, column: Column) -> Array:
        return np.asarray(column.floats[self.steps[0]] - column.floats[self.steps[1]])
