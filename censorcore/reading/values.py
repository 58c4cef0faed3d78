"""From a column of text to numbers. Every refusal names the row and the column."""

import re

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.reading.cells import GROUPED, floats, is_missing, looks_numeric, split_unit
from censorcore.reading.columns import Column, Table
from censorcore.reading.commands import Choice, Unsettled
from censorcore.reading.names import time_unit
from censorcore.reading.options import quoted
from censorcore.reading.vocabulary import FAILED, LEFT, RIGHT
from censorcore.tables.cells import Exact

_NUMBER = re.compile(r"[.,]?\d+(?:[.,:'’ ]\d+)*(?:[eE][-+]?\d+)?")
_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
DECIMALS = [Choice(f"the decimal mark is a {mark}", {"decimal": mark}) for mark in ("point", "comma")]


def _decimal_mark(table: Table, column: Column, bare: Column) -> str:
    """The mark that some cell proves to be decimal. 1,234 proves nothing."""
    if table.options.decimal:
        return _MARKS[validate.choice("--decimal", table.options.decimal, _MARKS)]
    usual, other = (",", ".") if table.source.delimiter == ";" else (".", ",")  # semicolons go with decimal commas
    doubtful = None
    for index, cell in enumerate(bare if bare.holds(other) else ()):
        marks = [] if isinstance(cell, Exact) else [c for c in cell if c in ".,"]
        if not marks or not looks_numeric(cell):
            continue
        if len(set(marks)) == 2 or not GROUPED[marks[0]].fullmatch(cell):
            return marks[-1]
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
        if doubtful is None and marks[0] == other:
            doubtful = index
    if doubtful is not None:
        rule = f"could have `{other}` as a decimal mark or for thousands; give --decimal point or --decimal comma"
        raise Unsettled(column.complaint(doubtful, rule), DECIMALS)
    return usual


def _parsed(table: Table, column: Column, bare: Column) -> Array:
    """NaN where a cell is missing, and infinity where it is no number."""
    mark, found = _decimal_mark(table, column, bare), [np.empty(0)]
    if bare.holds(","):
        table.notes.append(f"in {column.label}, a comma {'is the decimal mark' if mark == ',' else 'marks thousands'}")
    for piece in bare.pieces():
        found.append(values := floats(piece, mark))
        odd = np.flatnonzero(~np.isfinite(values))
        values[odd] = [np.nan if is_missing(piece[i]) else np.inf for i in odd.tolist()]
    return np.concatenate(found)


def numbers(table: Table, column: Column, bare: Column) -> Array:
    """`bare` is the column without any marks or units. A cell that is missing or infinite is NaN."""
    values = _parsed(table, column, bare)
    column.require_time(~np.isinf(values), "is not a finite number")
    return values


def whole_numbers(table: Table, column: Column) -> Array:
    values = _parsed(table, column, column)
    whole = (values >= 0) & (values <= 1e15) & (values == np.floor(values))
    column.require(whole, "is not a whole number from 0 to 1e15")
    return values


def without_unit(column: Column, unit: str) -> Column:
    """The bare numbers of a column in which all but 0 carry the same unit."""

    def agrees(cell: str) -> bool:
        number, its = split_unit(cell)
        if not its:
            return not looks_numeric(number) or not number.strip("0.,")
        return (time_unit(its) or its) == (time_unit(unit) or unit)

    rule = f"is not written in {quoted(unit)}, as other times are; give them all one unit"
    column.require(np.fromiter(map(agrees, column), bool), rule)
    return column.changed(lambda cell: split_unit(cell)[0])


def without_marks(column: Column) -> tuple[Column, Array | None]:
    """The bare times, and the statuses that 12+, 12*, >12 and <12 stand for, if there are any."""

    def kind(cell: str) -> int:
        return LEFT if cell[:1] == "<" else RIGHT if cell[:1] == ">" or cell[1:].endswith(("+", "*")) else FAILED

    if not any(map(column.holds, "+*<>")) or (kinds := np.fromiter(map(kind, column), int)).max() == FAILED:
        return column, None
    return column.changed(lambda cell: cell if kind(cell) == FAILED else re.sub(r"^[<> ]+| ?[+*]$", "", cell)), kinds


def without_any_mark(column: Column) -> tuple[Column, Array]:
    """The same, where one mark of any kind sets the survivors apart, as in -12, (12) or 12 c."""
    marks = np.array([_NUMBER.sub("", cell, count=1).strip() if _NUMBER.search(cell) else "" for cell in column])
    column.require(np.isin(marks, ["", marks[np.argmax(marks != "")]]), "has another mark than the survivors before it")
    bare = column.changed(lambda cell: found[0] if (found := _NUMBER.search(cell)) and found[0] != cell else cell)
    return bare, np.where(marks == "", FAILED, RIGHT)
