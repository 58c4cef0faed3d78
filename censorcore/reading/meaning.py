"""From a grid to what it says of each life."""

import re
import shlex
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.reading import names, relations
from censorcore.reading.ages import Ages, read_ages
from censorcore.reading.columns import Column, NoUsableTime, Table
from censorcore.reading.commands import LESS, RARE, Choice, Unsettled
from censorcore.reading.flags import apply_flags, spelled_out
from censorcore.reading.guess import Guess
from censorcore.reading.layout import find_table, open_grid, refuse_summary
from censorcore.reading.lists import stacked
from censorcore.reading.lives import Lives, from_readout, joined, unit_by_unit
from censorcore.reading.options import Extras, Options, first_few, quoted
from censorcore.reading.roles import propose_roles
from censorcore.reading.statuses import beside_bounds, read_statuses
from censorcore.reading.values import whole_numbers
from censorcore.reading.vocabulary import RIGHT, WORDS

MOST_GROUPS = 100


class Rows(NamedTuple):
    """The lives with their extra columns. `lives.row` is each life's place in a column, in `group` and in `unit`."""

    lives: Lives
    columns: dict[str, Column]  # by the text that named each
    group: Array  # the place of each row's group among the `labels`
    spells: Lives  # the lives before the rows of each unit were joined
    unit: Array | None  # a number for each row's unit, if units have several rows
    removals: Array | None  # the survivors withdrawn at each row's failure, who are not among the `lives`
    labels: list[str]
    table: Table  # without its text, which is let go before the samples are made


def _combined(group: Array, columns: list[Column]) -> Array:
    """A number for each set of rows that share their group and their cells in these columns."""
    for column in columns:
        group = np.unique(group + 1j * np.unique(column.codes, return_inverse=True)[1], return_inverse=True)[1]
    return group


def _groups(column: Column | None, size: int) -> tuple[list[str], Array]:
    if column is None:
        return [], np.zeros(size, dtype=int)
    group = column.numbered("names no group")
    if group.max() >= MOST_GROUPS:
        raise InputError(f"--by {column.label} gives {group.max() + 1:,} groups, and the limit is {MOST_GROUPS}")
    return list(map(str, column.levels)), group


def _pooled(column: Column) -> str:
    size, labels_rows = len(column.levels), column.says("note") or names.is_id(column.name)
    if not 1 < size <= min(12, len(column.rows) / 2) or labels_rows or names.role(column.name) in names.STATUSES:
        return ""
    if column.says("mode"):
        return f"the failure modes in {column.label} were pooled; for one alone, give --event and --failure"
    shown = first_few(list(map(quoted, column.levels)), 4)
    return f"the {size} groups in {column.label} ({shown}) were pooled; --by {shlex.quote(column.key)} fits each"


def _loss(table: Table, error: NoUsableTime) -> str:
    """What else would be lost with the rows that have no usable time."""
    unusable = list(compress(error.column, error.unusable))
    survived, unknown = np.array([names.says(cell, "survival") for cell in unusable]), set(unusable) != {"0"}
    with suppress(InputError):
        if (kinds := read_statuses(table, None)) is not None:
            survived, unknown = survived | (kinds[error.unusable] == RIGHT), False
    if lost := int(survived.sum()):
        return f"; that throws away {lost:,} survivor{'s' if lost > 1 else ''}, so the lives will look too short"
    return "; if those units were survivors, the lives will look too short" if unknown else ""


def _usable_ages(table: Table) -> Ages:
    """With `--drop`, the rows that have no usable time are left out. Without it they are refused."""
    try:
        table.notes.clear()
        return read_ages(table)
    except NoUsableTime as error:
        unusable, rows, loss = error.unusable, "row" if error.unusable.sum() == 1 else "rows", _loss(table, error)
        if table.options.drop and not unusable.all():
            dropped = compress(zip(error.column.rows, error.column, strict=True), unusable)
            listed = first_few([f"{row} ({quoted(cell) if cell else 'empty'})" for row, cell in dropped], 50)
            table.warnings.append(f"left out {unusable.sum():,} {rows} with no usable time: {rows} {listed}{loss}")
            table.keep(~unusable)
            return _usable_ages(table)
        if unusable.mean() <= 0.5:
            meaning = f"you leave out {unusable.sum():,} such {rows}{loss}"
            error.choices.append(Choice(meaning, {"drop": True}, RARE if loss else LESS))
        first = [names.folded(column.opening[0]) for column in table]
        valued = any(re.search(r"\d", cell) or cell in WORDS.keys() - {"s"} for cell in first)
        if unusable[0] and len(first) > 1 and not valued:
            error.args = (f"{error}; the row holds no value, so if it gives the units, delete it or give --drop",)
        raise


def _lives(table: Table, ages: Ages, group: Array) -> tuple[Lives, Array | None, Guess]:
    """With the removals, if the test was progressive."""
    counts = {column.role: whole_numbers(table, column) for column in table.playing(*names.COUNTED)}
    if table.playing(*names.TALLIES):
        alike = _combined(group, table.playing("stress", "covariate"))
        return from_readout(table, ages, counts, alike), None, Guess(table, ages)
    ages, kinds = beside_bounds(table, ages)
    kinds = read_statuses(table, ages.marks) if kinds is None else kinds
    if kinds is None and ages.lower is None:
        table.notes.insert(0, "there is no status column, so every time is a failure")
    inspected_alike = _combined(group, table.playing("unit_id" if table.options.unit_id else "stress"))
    lives = unit_by_unit(table, ages, kinds, counts.get("count", np.ones(group.size)), inspected_alike)
    table.notes += [f"column {column.label} counts the units in each row" for column in table.playing("count")]
    if removals := table.first("removals"):
        single = (lives.lower == lives.upper) & (lives.counts == 1) & (lives.entry <= 0)
        removals.require(single, "needs its row to be one failure, as in a progressive test")
        table.notes.append(f"column {removals.label} gives the survivors withdrawn at each failure")
    return lives, counts.get("removals"), Guess(table, ages, kinds)


def _settle(guess: Guess, believed: bool) -> None:
    """Refuses the columns in doubt, or warns of them; and says which columns were ignored."""
    table, doubts = guess.table, relations.doubts_about(guess)
    if doubts and not believed:
        raise relations.refusal(doubts)
    table.warnings += [f"column {c.label} {'' if c.role else 'was not used, but it '}{doubts[c]}" for c in doubts]
    harmless = [column for column in guess.unused if column not in doubts]
    for column in [] if guess.uses(*names.COUNTED, "unit_id") else harmless:
        if names.is_id(column.name) and not column.is_id and len(column.levels) > min(50, len(column.rows) / 12):
            table.warnings.append(f"column {column.label} repeats, but each row was taken as a life of its own")
    if unused := [column.label for column in table.playing("", "ignored")]:
        table.source.notes.append(f"ignored column{'s' if len(unused) > 1 else ''} {first_few(unused, 12)}")
    table.source.notes += list(filter(None, map(_pooled, harmless)))[:3]


def _is_believed(options: Options, ages: Ages) -> bool:
    """Whether the user named both the times and the status. Bounds that leave some lives open are their own status."""
    return options.names_time_and_status or bool(options.lower and options.upper and np.isnan(ages.time).any())


def _read(table: Table, places: dict[str, int], trying: bool) -> Rows:
    try:
        ages = _usable_ages(table)
        labels, group = _groups(table.first("by"), ages.time.size)
        spells, removals, guess = _lives(table, ages, group)
    except Unsettled as refusal:
        refusal.choices += [each for doubt in relations.doubts_about(Guess(table)).values() for each in doubt.choices]
        raise
    believed = not trying and _is_believed(table.options, ages)
    _settle(guess, believed)
    lives = joined(table, spells, believed) if table.playing("unit_id") else spells
    if (empty := np.bincount(group[lives.row], lives.counts)[group[lives.row]] == 0).any():
        counted = table.first("count", "failures") or ages.column
        raise InputError(counted.complaint(lives.row[empty][0], "is zero, as is every other count"))
    extra, unit = {name: table[index] for name, index in places.items()}, table.first("unit_id")
    who = unit.numbered("names no unit") if extra and unit else None
    table[:] = [replace(column, stored=()) for column in table]
    return Rows(lives, extra, group, spells, who, removals, labels, table)


def understand(path: Path, options: Options, extras: Extras, trying: bool = False) -> Rows:
    """What the user names is believed. Options that we are only `trying` must leave no column in doubt."""
    table = find_table(open_grid(path, options), options)
    places = apply_flags(table, extras)
    if not (both := stacked(table)):
        propose_roles(table)
    refuse_summary(table)
    if table.playing(*names.TALLIES) and table.playing("entry", "left"):
        raise InputError("a readout table cannot have --entry or --left; give a row for each kind of unit instead")
    if options.unit_id and table.playing(*names.TALLIES, "removals"):
        raise InputError("--unit-id needs each row to be about one unit, and here a row counts several")
    rows = _read(both or table, places, trying)
    rows.table.options = spelled_out(table)
    if both:  # the notes speak of the file's own columns, and not of those that we made
        failures, survivors = table.playing("event")[0], table.playing("censored")[0]
        both.notes[0] = f"column {failures.label} lists the failures, and {survivors.label} the survivors"
        both.notes.remove(f"the times are in column {both.time.label}")
    return rows
