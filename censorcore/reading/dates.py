"""Dates as days. An order of day and month that the file does not prove is refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from itertools import chain

import numpy as np

from censorcore.arrays import Array
from censorcore.reading.cells import is_missing
from censorcore.reading.columns import Column, Table
from censorcore.reading.commands import Choice

_CLOCK = re.compile(r"[ t:,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?$")
_SEPARATOR = r"(?:st|nd|rd|th)?(?:[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_DAY = re.compile(rf"(\d{{1,4}}|[a-z]{{3,9}}){_SEPARATOR}(\d{{1,2}}|[a-z]{{3,9}}){_SEPARATOR}(\d{{1,4}})")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_PLAIN = ("%Y %m %d", "%Y %b %d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y")
_FORMS = {"dmy": (*_PLAIN, "%d %m %Y", "%d %m %y"), "mdy": (*_PLAIN, "%m %d %Y", "%m %d %y")}
_EPOCH = datetime(1899, 12, 30)  # of a spreadsheet's serial numbers
_SERIALS = (10_000, 80_000)
_ORDERS = Choice("the day comes first", {"dates": "dmy"}), Choice("the month comes first", {"dates": "mdy"})


def _without_clock(cell: str) -> tuple[str, float]:
    """The day, and the share of it that the clock shows. That is NaN if no clock could."""
    if not (clock := _CLOCK.search(text := cell.lower()[:60])):
        return text, 0.0
    hours, minutes, seconds, half, sign, zone, zone_minutes = clock.groups("0")
    hour = int(hours) if half == "0" else int(hours) % 12 + (12 if half == "pm" else 0)
    offset = (int(zone) + int(zone_minutes) / 60) * (-1 if sign == "-" else 1)
    on_the_dial = (int(hours), int(minutes)) <= ((24, 0) if half == "0" else (12, 59)) and int(minutes) < 60
    share = (hour - offset + int(minutes) / 60 + float(seconds) / 3600) / 24
    return text[: clock.start()], share if on_the_dial and float(seconds) < 61 and abs(offset) <= 14 else np.nan


@lru_cache(maxsize=65536)
def _serial(day: str, order: str, days_late: int) -> float:
    if re.fullmatch(r"\d{5}([.,]\d+)?", day) and _SERIALS[0] < (serial := float(day.replace(",", "."))) < _SERIALS[1]:
        return serial + days_late
    if found := _COMPACT.fullmatch(day) or _DAY.fullmatch(day):
        for form in _FORMS[order]:
            with suppress(ValueError):
                fields = " ".join(each[:3] if each.isalpha() else each for each in found.groups())
                return (datetime.strptime(fields, form) - _EPOCH).days
    return np.nan


def _day(cell: str, order: str, days_late: int = 0) -> float:
    """As a serial number; NaN if it is no date in this order."""
    day, share = _without_clock(cell)
    return _serial(day, order, days_late) + share


def is_written(cell: str) -> bool:
    """Whether a cell is a date that could be nothing else."""
    return not cell.isdigit() and bool(_DAY.fullmatch(day := _without_clock(cell)[0]) or _COMPACT.fullmatch(day))


def could_be(cells: Sequence[str]) -> bool:
    """Serial numbers count too."""
    return sum(np.fmax(_day(cell, "dmy"), _day(cell, "mdy")) > 0 for cell in cells) > len(cells) / 2


def is_dated(column: Column) -> bool:
    some = column.some[:25]
    written = sum(map(is_written, some)) > len(some) / 2
    return written or (column.says("date") and could_be(some))


def is_calendar(column: Column) -> bool:
    """Years count too."""
    return is_dated(column) or all(re.fullmatch(r"(18|19|20)\d\d([.,]\d+)?", cell) for cell in column.some)


def days(table: Table, columns: dict[str, Column]) -> dict[str, Array]:
    """NaN where a cell is missing. The columns are taken to share one order."""
    filled = [cell for cell in set(chain(*columns.values())) if not is_missing(cell)]
    orders = [table.options.dates] if table.options.dates else ["dmy", "mdy"]
    readings = [{cell: _day(cell, each, table.source.days_late) for cell in filled} for each in orders]
    readings.sort(key=lambda reading: np.isnan(list(reading.values())).sum())
    found = {}
    for role, column in columns.items():
        values = [np.array([reading.get(cell, np.inf) for cell in column]) for reading in readings]
        rule = "is not a date, or has a time that no clock shows, or its day and month in another order"
        column.require_time(~np.isnan(values[0]), rule)
        if not np.isnan(list(readings[-1].values())).any():
            rule = "could have its day or its month first; give --dates dmy or mdy"
            column.require(values[0] == values[-1], rule, _ORDERS)
        found[role] = np.where(values[0] == np.inf, np.nan, values[0])
    return found
