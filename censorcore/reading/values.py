"""From a column of text to numbers. Every refusal names the row and the column."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NoReturn

import numpy as np

from censorcore import checks
from censorcore.checks import Array
from censorcore.errors import InputError
from censorcore.reading.cells import Exact, Uncalculated
from censorcore.reading.names import FAILED, LEFT, RIGHT
from censorcore.reading.options import quoted

_LOOKS_NUMERIC = re.compile(r"[<>]?\s*[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?\+?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "nat",
    "null",
    "none",
    "*",
    ".",
    "-",
    "?",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "∞",
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    return bool(_LOOKS_NUMERIC.fullmatch(cell))


@dataclass
class Column:
    label: str  # its quoted name, or its number
    name: str
    stored: Sequence[str | Sequence[str]]  # runs of cells; a run that is one text has a NUL between its cells
    rows: Sequence[int]

    def pieces(self) -> Iterator[Sequence[str]]:
        return (piece.split("\0") if isinstance(piece, str) else piece for piece in self.stored)

    @property
    def cells(self) -> list[str]:
        """Made anew each time, since a million small texts take ten times the room of the file."""
        return list(chain.from_iterable(self.pieces()))

    def refuse(self, index: int, rule: str) -> NoReturn:
        if isinstance(cell := self.cells[index], Uncalculated):
            rule = "is a formula that was never calculated; open the workbook in a spreadsheet, and save it"
        found = quoted(cell) if cell else "the cell is empty and so"
        raise InputError(f"row {self.rows[index]}, column {self.label}: {found} {rule}")

    def require(self, holds: Array, rule: str) -> None:
        if not holds.all():
            self.refuse(int(np.argmin(holds)), rule)


def _decimal_mark(column: Column, cells: list[str], delimiter: str) -> str:
    """The mark that some cell proves to be decimal. 1,234 proves nothing."""
    doubtful = None
    for index, cell in enumerate(cells):
        marks = [] if isinstance(cell, Exact) else [c for c in cell if c in ".,"]
        if not marks or not looks_numeric(cell):
            continue
        if len(set(marks)) == 2 or not _GROUPED[marks[0]].fullmatch(cell):
            return marks[-1]
        if len(marks) > 1:
            return "," if marks[0] == "." else "."
        doubtful = doubtful or (index, marks[0])
    # Semicolons go with decimal commas, and every other layout with points. The other mark is in doubt.
    usual = "," if delimiter == ";" else "."
    for index, cell in enumerate(cells if doubtful else []):
        if not isinstance(cell, Exact) and (other := ",."[usual == ","]) in cell and looks_numeric(cell):
            column.refuse(
                index,
                f"could have `{other}` as a decimal mark or for thousands; give --decimal point or --decimal comma",
            )
    return usual


def _number(cell: str, mark: str) -> float:
    if not isinstance(cell, Exact):
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
        whole, _, fraction = cell.partition(mark)
        grouping = ",."[mark == ","]
        if _GROUPED[grouping].fullmatch(re.sub(r"['’ ]", grouping, whole)):
            whole = re.sub(r"[^-\d]", "", whole)
        elif grouping in cell or "_" in cell:
            return np.nan
        cell = f"{whole}.{fraction}" if fraction else whole
    try:
        return float(cell)
    except ValueError:
        return np.nan


def numbers(
    column: Column, cells: list[str], delimiter: str, decimal: str, notes: list[str], gaps: bool = False
) -> Array:
    """With `gaps`, a cell that is missing or infinite is NaN."""
    if gaps and (missing := np.array(list(map(is_missing, cells)))).any():
        filled = ["0" if absent else cell for cell, absent in zip(cells, missing, strict=True)]
        return np.where(missing, np.nan, numbers(column, filled, delimiter, decimal, notes))
    text = "".join(cells)
    mark = {"point": ".", "comma": ","}.get(decimal, decimal)
    checks.choice("--decimal", mark or ".", (".", ",", "point", "comma"))
    if not mark:
        mark = _decimal_mark(column, cells, delimiter) if "," in text or delimiter == ";" else "."
    if "," in text:
        notes.append(f"in {column.label}, a comma {'is the decimal mark' if mark == ',' else 'marks thousands'}")
    try:
        if "_" in text or (mark == "," and "." in text):
            raise ValueError("these need a closer look")
        values = np.fromiter(map(float, (c.replace(",", ".") for c in cells) if mark == "," else cells), float)
    except ValueError:
        values = np.array([_number(cell, mark) for cell in cells])
    column.require(np.isfinite(values), "is not a finite number")
    return values


def loosely(cells: Sequence[str]) -> Array:
    """For judging a column, and not for using it: NaN for whatever is no number."""
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        known = {cell: _number(cell, "." if "." in cell else ",") for cell in set(cells)}
        return np.array([known[cell] for cell in cells])


def whole_numbers(column: Column, delimiter: str, decimal: str, notes: list[str]) -> Array:
    if delimiter == ";" and not decimal and "," not in "".join(column.cells):
        decimal = _decimal_mark(column, column.cells, delimiter)
    values = numbers(column, column.cells, delimiter, decimal, notes)
    column.require(
        (values >= 0) & (values <= 1e15) & (values == np.floor(values)), "is not a whole number from 0 to 1e15"
    )
    return values


def marked_times(column: Column) -> tuple[list[str], Array | None]:
    """Times without their marks, and the statuses that 12+, >12 and <12 stand for, if there are any."""
    cells = column.cells
    if not re.search(r"(?m)\+$|^[<>]", "\n".join(cells)):
        return cells, None
    kinds = [LEFT if cell[:1] == "<" else RIGHT if cell[:1] == ">" or cell[-1:] == "+" else FAILED for cell in cells]
    return [
        cell.lstrip("<> ").removesuffix("+") if kind else cell for cell, kind in zip(cells, kinds, strict=True)
    ], np.array(kinds)
