"""The ages in a file's columns: as numbers, or as the time between two dates."""

from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.reading import cells, dates, names, values
from censorcore.reading.columns import Column, Table, choice
from censorcore.reading.commands import LESS, Choice, Unsettled
from censorcore.reading.options import AGES, UNITS, quoted
from censorcore.reading.vocabulary import FAILED, INTERVAL, LEFT, RIGHT

_NEGATIVE = "is negative, and a time cannot be (for log times, give --signed)"
_SIGNED = Choice("the values may be negative, as logarithms may", {"signed": True}, LESS / 2)
Columns = dict[str, Column]  # by role


class Ages(NamedTuple):
    """`time` is the upper bound where there is a `lower`. A bound that is missing is NaN."""

    column: Column
    time: Array
    marks: Array | None  # the statuses that the times themselves give
    lower: Array | None
    entry: Array | None
    ends: Array  # the column's own values: the times, or the dates on which they ended

    def shapes(self) -> Array:
        """Each row's status, as its two bounds alone show it."""
        assert self.lower is not None
        shown = [np.isnan(self.time), self.time == self.lower, ~(self.lower > 0)]
        return np.select(shown, [RIGHT, FAILED, LEFT], INTERVAL)

    def with_one_time(self, single: Array) -> "Ages":
        """Both bounds of each `single` row become its one time."""
        assert self.lower is not None
        time = np.where((self.lower > 0) | np.isnan(self.time), self.lower, self.time)
        return self._replace(lower=np.where(single, time, self.lower), time=np.where(single, time, self.time))


def _numbers(table: Table, columns: Columns, bare: Columns) -> dict[str, Array]:
    """`bare` holds the columns that have lost their marks."""
    bare, scale, wanted = columns | bare, 1.0, table.options.unit or "hours"
    units = (cells.split_unit(cell)[1] for column in bare.values() for cell in column.opening)
    if unit := next(filter(None, units), ""):
        bare = {role: values.without_unit(each, unit) if each.key else each for role, each in bare.items()}
        scale = UNITS["hours"] / UNITS[wanted] if unit in cells.DURATIONS else 1
        read_in = f", and were read in {wanted}" if unit in cells.DURATIONS else ""
        table.notes.append(f"the times carry the unit {quoted(unit)}{read_in}")
    return {role: scale * values.numbers(table, column, bare[role]) for role, column in columns.items()}


def _between(table: Table, columns: Columns) -> Ages:
    start, end, unit, notes = columns["start"], columns["end"], table.options.unit or "days", table.notes
    dated = dates.could_be(start.some) or dates.could_be(end.some)
    read = dates.days(table, columns) if dated else _numbers(table, columns, {})
    start.require_time(~np.isnan(read["start"]), "is no start")
    ages = {role: (each - read["start"]) / (UNITS[unit] if dated else 1) for role, each in read.items()}
    running, has_status = np.isnan(ages["end"]), table.playing(*names.SHOW_SURVIVORS)
    time = np.where(running, ages.get("until", np.nan), ages["end"])
    if np.isnan(time).any():
        latest = [*start, *end][np.nanargmax([*read["start"], *read["end"]])]
        meaning = "the units with no end were running on"
        untils = [choice(f"{meaning} {{until}}", until=each) for each in table.playing("") if dates.is_dated(each)]
        untils.append(Choice(f"{meaning} {quoted(latest)}, the last date", {"until": latest}, LESS / 2))
        rule = "gives no end; if the unit was still running, give the date of that with --until"
        end.require(~np.isnan(time), rule, untils)
    end.require_time(time >= 0, f"is before the start in {start.label}")
    notes.append(f"each time runs from {start.label} to {end.label}" + (f", in {unit}" if dated else ""))
    if running.any():
        notes.append("a unit with no end was still running at --until")
    elif "until" in read and not has_status and (last := read["end"] == read["until"]).sum() > 1:
        notes.append("a unit that ends at --until was still running")
        running = last
    marks = np.where(running, RIGHT, FAILED) if running.any() and not has_status else None
    entry = np.maximum(ages["entry"], 0) if "entry" in ages else None
    return Ages(end, time, marks, ages.get("lower"), entry, read["end"])


def _as_numbers(table: Table, columns: Columns) -> Ages:
    last, bounded = "upper" if "upper" in columns else "time", "lower" in columns
    column, options, notes = columns[last], table.options, table.notes
    if cells.could_be_times_of_day(column.some) and not (options.unit or column.flagged):
        lengths = Choice(f"{column.label} holds durations", {"unit": "hours"})
        rule = "could be a duration or a time of day; give --unit hours if it is a duration"
        raise Unsettled(column.complaint(0, rule), [lengths])
    bare, marks = (column, None) if bounded else values.without_marks(column)
    if options.share("time", "censored"):
        bare, marks = values.without_any_mark(column)
        notes.append("a time with a mark or a minus sign is right-censored")
    elif marks is not None:
        notes.append("a time marked +, * or > is right-censored, and < left-censored")
    read = _numbers(table, columns, {last: bare})
    if bounded and not options.signed and any((read[role] == -1).any() for role in ("lower", last)):
        notes.append("a bound of -1 is open")
        read |= {role: np.where(read[role] == -1, np.nan, read[role]) for role in ("lower", last)}
    if (until := read.pop("until", None)) is not None:
        column.require(~(read[last] > until), "is after --until, when the test stopped")
        read[last] = np.where(np.isnan(read[last]), until, read[last])
        marks = np.where(read[last] == until, RIGHT, FAILED if marks is None else marks)
        notes.append("a unit whose time is --until, or is blank, was still running then")
    rule = "gives no bound, and nor does the row's other one" if bounded else "is not a finite number"
    column.require_time(~np.isnan(np.fmax(read[last], read.get("lower", np.nan))), rule)
    for role, times in read.items():
        columns[role].require_time(~(times < 0) | options.signed, _NEGATIVE, [_SIGNED])
    where = f"each failure is after {columns['lower'].label} and by" if bounded else "the times are in column"
    notes.append(f"{where} {column.label}")
    return Ages(column, read[last], marks, read.get("lower"), read.get("entry"), read[last])


def read_ages(table: Table) -> Ages:
    columns = {each.role: each for each in table.playing(*AGES, "until")}
    has_status, options = table.playing(*names.SHOW_SURVIVORS, "lower"), table.options
    if options.until and "until" not in columns:
        columns["until"] = Column("--until", 0, "", [[cells.split_unit(options.until)[0]]], table[0].rows)
    if has_status and "start" not in columns:
        columns.pop("until", None)
    try:
        ages = _between(table, columns) if "start" in columns else _as_numbers(table, columns)
    except Unsettled as refusal:
        if not has_status and (time := table.first("time")):
            meaning = "a mark or a minus sign in {time} means a survivor"
            refusal.choices.insert(0, choice(meaning, time=time, censored=time))
        raise
    if ages.entry is not None and (gaps := np.isnan(ages.entry)).any():
        from_new = "a unit with no age at entry was watched from new"
        rule = "gives no age at entry; if the unit was watched from new, name the column with --entry"
        columns["entry"].require(~gaps | bool(options.entry), rule, [choice(from_new, entry=columns["entry"])])
        table.notes.append(from_new)
        ages = ages._replace(entry=np.where(gaps, -np.inf if options.signed else 0, ages.entry))
    if options.drop and not options.signed and not table.playing(*names.TALLIES):
        ages.column.require_time(ages.time != 0, "is no lifetime")
    return ages
