"""From a file's columns to what is known of each life: its bounds, its count and its age at entry."""

from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.reading import names
from censorcore.reading.ages import Ages
from censorcore.reading.columns import Column, Table, choice
from censorcore.reading.commands import LESS, Choice, Unsettled
from censorcore.reading.options import Options
from censorcore.reading.vocabulary import FAILED, INTERVAL, LEFT, RIGHT

AT = Choice("each failure happened at its time", {"when": "at"})
SINCE = Choice("each failure happened since the previous time", {"when": "since"})
BY = Choice("each unit was inspected only once", {"when": "by"}, LESS)
WHEN = "give --when at, since or by: for failures at those times, since the previous time, or by a single inspection"


class Lives(NamedTuple):
    """Open ends are infinite. `row` is each life's place among the rows of data."""

    lower: Array
    upper: Array
    counts: Array
    row: Array
    entry: Array

    def where(self, kept: Array) -> "Lives":
        return Lives(*(each[kept] for each in self))


def _earliest(table: Table, time: Array, when: str, group: Array) -> Array:
    """The age after which a failure that is recorded at `time` happened."""
    if when == "by":
        table.notes.append("a failure happened by its time")
        return np.full_like(time, -np.inf)
    if when != "since":
        return time
    table.notes.append("a failure happened since the previous time")
    pairs, place = np.unique(group + 1j * time, return_inverse=True)  # sorted by group, and then by time
    return np.where(np.diff(pairs.real, prepend=-1) == 0, np.roll(pairs.imag, 1), -np.inf)[place]


def _bounds(table: Table, ages: Ages, kinds: Array | None) -> tuple[Array, Array]:
    if kinds is not None and (kinds == INTERVAL).any():  # then the other kinds need only one time
        ages = ages.with_one_time((kinds != INTERVAL) & np.isnan(ages.time))
    assert ages.lower is not None
    no_lower, no_upper, first = np.isnan(ages.lower), np.isnan(ages.time), table.playing("lower")[0]
    ages.column.require(~(ages.time < ages.lower), f"is below the row's {first.label}")
    lower, upper = np.where(no_lower, -np.inf, ages.lower), np.where(no_upper, np.inf, ages.time)
    if kinds is None:
        return lower, upper
    survived = kinds == RIGHT
    ages.column.require(~no_upper | survived, "gives no upper bound, but the row's status says that it failed")
    if ages.column.role != "upper":
        rule = "leaves it open when the unit failed; give 0 if at any age before, or the time itself if exactly then"
        first.require(~no_lower | (kinds != FAILED), rule)
    elif no_upper.any() or not (lower == upper)[survived].any():
        rule = "is an upper bound, but the row's status says that it did not fail; leave the status out with --ignore"
        ages.column.require(~survived | no_upper | (lower == upper) | no_lower, f"{rule}, or give --time")
    last_seen = np.where(no_upper, lower, upper)
    return np.select([survived, kinds == LEFT], [last_seen, -np.inf], lower), np.where(survived, np.inf, upper)


def unit_by_unit(table: Table, ages: Ages, kinds: Array | None, counts: Array, group: Array) -> Lives:
    if ages.lower is not None:
        lower, upper = _bounds(table, ages, kinds)
    else:
        kinds = np.full(ages.time.size, FAILED) if kinds is None else kinds
        if not table.options.when and ages.column.says("inspection") and (kinds == FAILED).any():
            raise Unsettled(f"column {ages.column.label} holds the times of inspections; {WHEN}", [SINCE, AT, BY])
        earliest = _earliest(table, ages.time, table.options.when, group)
        if (kinds == INTERVAL).any():
            rule = "ends or begins an interval, by its status; name both ends with --lower and --upper, or give --when"
            ages.column.require((kinds != INTERVAL) | (earliest < ages.time), rule, [SINCE])
            earliest = np.where(kinds == INTERVAL, earliest, ages.time)
        lower = np.select([kinds == RIGHT, kinds == LEFT], [ages.time, -np.inf], earliest)
        upper = np.where(kinds == RIGHT, np.inf, ages.time)
    entry = np.full(lower.size, -np.inf) if ages.entry is None else ages.entry
    if column := table.first("entry"):
        from_birth = (lower <= 0) & (lower < upper) & (upper < np.inf)
        rule = "is after the row's time, so it is no age at entry; correct it, or leave the column out with --ignore"
        covariate = choice("{ignore} is a covariate", ignore=column)
        column.require(np.where(from_birth, entry < upper, entry <= lower), rule, [covariate])
        table.notes.append(f"each unit was watched from the age in {column.label}")
    return Lives(lower, upper, counts, np.arange(lower.size), entry)


def joined(table: Table, spells: Lives, believed: bool) -> Lives:
    """Each unit's rows as one life, up to its first failure. A gap between start-stop rows is kept."""
    unit, failed = table.playing("unit_id")[0], spells.upper < np.inf
    who, age = unit.numbered("names no unit"), np.where(failed, spells.upper, spells.lower)
    order = np.lexsort((failed, age, who))
    if unit.flagged and (later := _Order(age[order], who[order]).total_before(failed[order]) > 0).any():
        table.notes.append(f"a life ends at its first failure, so {int(later.sum()):,} later rows were not used")
        order = order[~later]
    lives = spells.where(order)
    meets = (np.diff(who[order]) == 0) & ((lives.entry[1:] == age[order][:-1]) | np.isinf(lives.entry[1:]))
    if (again := lives.row[1:][meets & failed[order][:-1]]).size:
        rule = "runs on after it failed, and repeated failures are no lifetimes; --unit-id keeps each unit's first"
        first, anew = "a life ends at its unit's first failure", "a repair leaves a unit as it was"
        doubt = unit.complaint(again[0], rule)
        if not believed:
            raise Unsettled(doubt, [choice(first, unit_id=unit), choice(anew, ignore=unit)])
        table.warnings.append(doubt)
        return spells
    meets &= lives.counts[1:] == lives.counts[:-1]
    if meets.any():
        table.notes.append(f"the rows of one {unit.label} were joined into one life")
    return lives.where(np.append(~meets, True))._replace(entry=lives.entry[np.append(True, ~meets)])


class _Order:
    """The rows of each group, in order of time."""

    def __init__(self, time: Array, group: Array) -> None:
        self.rows, self.group = np.lexsort((time, group)), group

    def shifted(self, values: Array, by: int, beyond: Array | float) -> Array:
        """The value in the row before (1) or after (-1) each, or `beyond` where the group has no such row."""
        place = np.argsort(self.rows) - by
        other = self.rows[place.clip(0, place.size - 1)]
        inside = (place >= 0) & (place < place.size) & (self.group[other] == self.group)
        return np.where(inside, values[other], beyond)

    def total_before(self, values: Array) -> Array:
        before = (np.cumsum(values[self.rows]) - values[self.rows])[np.argsort(self.rows)]
        first = self.rows[np.searchsorted(self.group[self.rows], self.group)]
        return np.asarray(before - before[first])


def _from_those_working(ages: Ages, working: Array, column: Column, order: _Order) -> dict[str, Array]:
    """With no count of failures, every fall is one. The first row is at time 0, or else each row is one failure."""
    failed = order.shifted(working, 1, np.nan) - working
    column.require(~(failed < 0), "is more than the row before it")
    first = np.isnan(failed)
    if column.role != "at_risk" or (ages.time[first].any() and (failed[~first] != 1).any()):
        raise InputError("--at-risk needs a column that counts the failures, named with --event, or a row for time 0")
    return {"failures": np.where(first, ages.time > 0, failed), "survivors": working}


def _at_risk(counts: dict[str, Array], column: Column, options: Options, order: _Order) -> Array | None:
    """Before each row. A number that never changes is that of the units which began the test."""
    failed, withdrawn = counts["failures"], counts.get("withdrawn", 0)
    if "survivors" in counts:
        own = counts["survivors"] + failed + withdrawn
        return own if options.when == "by" else np.maximum(own, order.shifted(counts["survivors"], 1, 0))
    at_risk = counts.get("at_risk")
    if at_risk is None and options.at_risk:
        at_risk = np.full(failed.size, float(options.at_risk))
    if at_risk is None or options.when == "by" or (order.shifted(at_risk, 1, at_risk) != at_risk).any():
        return at_risk
    if not options.event and (failed >= order.shifted(failed, 1, 0)).all() and order.total_before(failed).any():
        problem = f"column {column.label} could count each row's own failures, or all so far"
        own = choice("{event} counts each row's own failures", LESS / 2, event=column)
        raise Unsettled(f"{problem}; name it with --event, as it is or as diff(NAME)", [own])
    return np.asarray(at_risk - order.total_before(failed + withdrawn))


def from_readout(table: Table, ages: Ages, counts: dict[str, Array], group: Array) -> Lives:
    """A row for each time, which counts the units that failed, and those at risk, withdrawn or left."""
    time, when, order, notes = ages.time, table.options.when, _Order(ages.time, group), table.notes
    column = table.first("failures", "so_far") or table.playing(*names.TALLIES)[0]
    if "so_far" in counts:
        counts["failures"] = counts["so_far"] - order.shifted(counts["so_far"], 1, 0)
        column.require(counts["failures"] >= 0, "is less than the row before it, so it is no cumulative count")
        notes.append(f"column {column.label} counts the failures so far")
    elif "failures" in counts:
        notes.append(f"column {column.label} counts the failures, and survivors leave at their row's time")
    else:
        counts = _from_those_working(ages, counts[column.role], column, order)
        notes.append(f"column {column.label} counts the units still working")
    failed, withdrawn = counts["failures"], counts.get("withdrawn", np.zeros(time.size))
    inspections = False
    if (at_risk := _at_risk(counts, column, table.options, order)) is not None:
        counted = table.first("at_risk", "survivors") or column
        counted.require(at_risk >= failed, f"leaves fewer units than the row's failures; {WHEN}", [BY])
        goes_on = order.shifted(time, -1, np.nan) >= time
        implied = at_risk - failed - (0 if when == "by" else order.shifted(at_risk, -1, 0))
        counted.require(implied >= 0, f"leaves fewer units than the next row has at risk; {WHEN}", [BY])
        if "withdrawn" in counts:
            agrees = np.where(goes_on, implied == withdrawn, implied >= withdrawn)
            table.playing("withdrawn")[0].require(agrees, f"does not fit the fall of {counted.label}")
        # One set of units, with several failures at each time, is taken to be inspected.
        one_set = at_risk is counts.get("at_risk") and ("withdrawn" in counts or not implied[goes_on].any())
        inspections, withdrawn = one_set and (ages.column.says("inspection") or failed.mean() >= 3), implied
    elif "withdrawn" not in counts:
        notes.append("nothing counts the survivors, so every unit failed; --at-risk takes the number that began")
    if ages.lower is not None:
        lower, upper = _bounds(table, ages, None)
    elif when or inspections:
        if when == "by" and column.role != "failures":
            raise InputError("--when by needs the failures among each row's own units")
        lower, upper = _earliest(table, time, when or "since", group), time
    else:
        planned = np.unique(np.diff(time)).size < time.size / 2 or failed.mean() > 2
        likeliest = [SINCE, AT._replace(rarity=LESS), BY] if planned else [AT, SINCE._replace(rarity=LESS), BY]
        raise Unsettled(f"column {column.label} counts failures, as in a readout table; {WHEN}", likeliest)
    never, rows = np.full(time.size, np.inf), np.arange(time.size)
    pairs = (lower, np.where(upper < np.inf, upper, lower)), (upper, never), (failed, withdrawn), (rows, rows)
    return Lives(*map(np.concatenate, (*pairs, (-never, -never))))
