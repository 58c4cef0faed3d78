"""Failures in one list, and survivors in another."""

import numpy as np

from censorcore.reading import dates, names
from censorcore.reading.cells import is_missing, looks_numeric
from censorcore.reading.columns import Column, Table
from censorcore.reading.roles import undecided
from censorcore.tables.cells import Row


def _status_of_list(label: str) -> str:
    if names.says(label, "left") or any(map(str.isdigit, label)):
        return ""
    return "survived" if names.says(label, "survival") else "failed" if names.says(label, "failures") else ""


def one_after_the_other(rows: list[Row]) -> list[Row]:
    """A table of times and statuses, if the rows are two labelled lists, each along a row or down the column."""
    labels = {number: _status_of_list(cells[0]) for number, cells in rows if not looks_numeric(cells[0])}
    along = len(rows) == 2 and max(len(cells) for _, cells in rows) > 3
    down = all(len(cells) == 1 for _, cells in rows)
    if sorted(labels.values()) != ["failed", "survived"] or rows[0][0] not in labels or not (along or down):
        return rows
    table, status = [(rows[0][0], ["time", "status"])], ""
    for number, cells in rows:
        status = labels.get(number, status)
        table += [(number, [cell, status]) for cell in (cells[1:] if number in labels else cells) if cell]
    return table


def _are_lists(first: Column, second: Column) -> bool:
    """Beside times, a status or a count of survivors is small and whole, or is 0 at times. Lists differ in length."""
    failed, survived = (each.floats[np.isfinite(each.floats)] for each in (first, second))
    if not (failed.size and survived.size) or second.says("left") or dates.is_dated(first):
        return False
    named, ragged = first.flagged and second.flagged, (np.isnan(first.floats) != np.isnan(second.floats)).any()
    alike = survived.min() > 0 and np.median(survived) > 0.2 * np.median(failed)
    if any(each.max() <= 20 and not (each % 1).any() for each in (failed, survived)):
        return ragged and (named or (alike and survived.min() > 1 and 1 < failed.min() < survived.max()))
    if alike and not named and not ragged and names.role(second.name) == "time":
        ways = "two lists of units (--event, --censored), or two times of each unit (--time)"
        raise undecided(f"columns {first.label} and {second.label} could be {ways}", [first, second])
    return bool(named or ragged or alike)


def stacked(table: Table) -> Table | None:
    """Two lists of times as one column, if no other could hold the times. Two new columns follow the file's own."""
    if any(column.role not in ("", "event", "censored", "ignored", "by", *names.EXTRAS) for column in table):
        return None
    free = [column for column in table.playing("") if column.name and not names.numbers_rows(column.name)]
    numeric = [column for column in free if column.is_numeric or dates.is_dated(column)]
    failures = table.playing("event") or [column for column in numeric if column.says("failures")]
    survivors = table.playing("censored") or [column for column in numeric if column.says("survival")]
    if len(failures) != 1 or len(survivors) != 1 or failures == survivors or set(numeric) - {*failures, *survivors}:
        return None
    if not _are_lists(first := failures[0], second := survivors[0]):
        return None
    first.role, second.role = "event", "censored"
    rows = (
        (number, [*cells, cells[column.index], status])
        for number, *cells in zip(first.rows, *table, strict=True)
        for column, status in ((first, "failed"), (second, "survived"))
        if not is_missing(cells[column.index])
    )
    header = [*(column.name for column in table), f"{first.name} or {second.name}", "list"]
    both = Table(header, rows, table.source, table.options)
    roles = ["listed" if column in (first, second) else column.role or "ignored" for column in table]
    for column, role in zip(both, [*roles, "time", "event"], strict=True):
        column.role = role
    return both
