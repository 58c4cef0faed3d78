"""A file's columns, kept compactly, since most are only judged and then left."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, islice, takewhile

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.reading import cells, names
from censorcore.reading.cells import is_missing
from censorcore.reading.commands import Choice, Unsettled
from censorcore.reading.options import Options, printable, quoted
from censorcore.reading.vocabulary import SYMBOLS
from censorcore.tables.cells import Grid, Row, Uncalculated

OPENING = 200  # the rows that show what a column holds
ENOUGH_ROWS = 5000  # to judge a relation by, so that a long file is read no slower
_UNIT_IN_BRACKETS = re.compile(r"[(\[]\s*[^\d\s=][^=,;]{0,8}[)\]]")


@dataclass(eq=False)
class Column:
    name: str
    index: int
    key: str  # as a flag takes it: its name, or its number if the name would not do
    stored: Sequence[str | Sequence[str]]  # runs of cells; a run that is one text has a NUL between its cells
    rows: Sequence[int]
    role: str = ""
    flagged: bool = False  # whether a flag gave the role

    @property
    def label(self) -> str:
        return quoted(self.name) if self.name else str(self.index + 1)

    @property
    def symbol(self) -> str:
        return SYMBOLS.get(names.folded(self.name), "")

    def says(self, topic: str) -> bool:
        return names.says(self.name, topic)

    def pieces(self) -> Iterator[Sequence[str]]:
        return (piece.split("\0") if isinstance(piece, str) else piece for piece in self.stored)

    def __iter__(self) -> Iterator[str]:
        """The cells, never all at once, since a million small texts take ten times the room of the file."""
        return chain.from_iterable(self.pieces())

    def changed(self, change: Callable[[str], str]) -> "Column":
        return replace(self, stored=[list(map(change, piece)) for piece in self.pieces()])

    def holds(self, text: str) -> bool:
        return any(text in (piece if isinstance(piece, str) else "\0".join(piece)) for piece in self.stored)

    def complaint(self, index: int, rule: str) -> str:
        if isinstance(cell := next(islice(self, index, None)), Uncalculated):
            rule = "is a formula that was never calculated; open the workbook in a spreadsheet, and save it"
        found = quoted(cell) if cell else "the cell is empty and so"
        return f"row {self.rows[index]}, column {self.label}: {found} {rule}"

    def require(self, holds: Array, rule: str, choices: Iterable[Choice] = ()) -> None:
        if not holds.all():
            raise Unsettled(self.complaint(int(np.argmin(holds)), rule), choices)

    def require_time(self, holds: Array, rule: str, choices: Iterable[Choice] = ()) -> None:
        """As `require`, for a rule whose rows `--drop` may leave out."""
        if not holds.all():
            raise NoUsableTime(self.complaint(int(np.argmin(holds)), rule), choices, self, ~holds)

    def numbered(self, rule: str) -> Array:
        """The place of each cell among the distinct ones, in the order of the file. An empty one breaks the `rule`."""
        self.require(self.codes != hash(""), rule)
        _, first, place = np.unique(self.codes, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(first))[place]

    @cached_property
    def opening(self) -> list[str]:
        return list(islice(self, OPENING))

    @cached_property
    def some(self) -> list[str]:
        """The first cells that hold something. A sorted file may begin with none."""
        return list(islice((cell for cell in self if not is_missing(cell)), OPENING))

    @cached_property
    def levels(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for piece in takewhile(lambda _: len(found) < ENOUGH_ROWS, self.pieces()):
            found.update(piece)
        return found

    @cached_property
    def marks(self) -> list[str]:
        """The levels that say something."""
        return sorted(self.levels.keys() - cells.blanks(set(self.levels)))

    @cached_property
    def codes(self) -> Array:
        """A number for each cell, the same for equal cells."""
        return np.fromiter(map(hash, self), np.int64)

    @cached_property
    def floats(self) -> Array:
        """For judging the column: NaN for whatever is no finite number."""
        found = np.concatenate([np.empty(0), *map(cells.loosely, self.pieces())])
        return np.where(np.isinf(found), np.nan, found)

    @cached_property
    def is_numeric(self) -> bool:
        if any(map(cells.looks_numeric, self.some)):
            return True
        units = [unit for cell in set(self.some) if (unit := cells.split_unit(cell)[1])]
        if not units or len(units) < len(set(self.some)) / 2 or cells.could_be_times_of_day(self.some):
            return False
        timed = names.is_time_unit(units[0]) or units[0] in cells.DURATIONS or names.role(self.name) == "time"
        return timed or bool(names.side(self.name)) or len(units) > 4  # a few levels, such as "80 V", name groups

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether nearly all that is there is a number."""
        return self.is_numeric and np.isfinite(self.floats).sum() > 0.8 * sum(self.levels[cell] for cell in self.marks)

    @cached_property
    def could_count(self) -> bool:
        return self.is_numeric and bool(((self.floats >= 0) & (self.floats % 1 == 0)).all())

    @cached_property
    def is_harmless(self) -> bool:
        """Whether the name says what this is: an id, a note, a covariate, or something in a unit other than time's."""
        name = self.name
        if names.is_id(name) or self.says("note") or names.is_covariate(name) or names.role(name) == "weight":
            return True
        return bool(_UNIT_IN_BRACKETS.search(name)) and not (names.time_unit(name) or names.suspicion(name))

    @cached_property
    def is_id(self) -> bool:
        """Whether the column numbers the rows."""
        if len(set(self.opening)) < len(self.opening):
            return False
        if names.numbers_rows(self.name):
            return bool(np.diff(np.sort(self.codes)).all())
        whole = len(self.opening) > 2 and (cells.loosely(self.opening).round() == cells.loosely(self.opening)).all()
        return bool(whole and (np.diff(np.sort(self.floats)) == 1).all())


class NoUsableTime(Unsettled):
    """A refusal that `--drop` answers, by leaving out the `unusable` rows."""

    def __init__(self, message: str, choices: Iterable[Choice], column: Column, unusable: Array) -> None:
        super().__init__(message, choices)
        self.column, self.unusable = column, unusable


def choice(meaning: str, rarity: float = 0, **columns: Column) -> Choice:
    """The reading that gives these flags these columns. `meaning` has a place for each column's label."""
    labels = {flag: column.label for flag, column in columns.items()}
    return Choice(meaning.format(**labels), {flag: column.key for flag, column in columns.items()}, rarity)


def _padded(number: int, row: list[str], width: int) -> list[str]:
    if len(row) > width:
        rule = "lies beyond the last column; if a number there holds a comma, put it in quotation marks"
        raise InputError(f"row {number}, column {width + 1}: {quoted(row[width])} {rule}")
    return row + [""] * (width - len(row))


class Table(list[Column]):
    """The columns, what the user said of them, and what we have to say of the reading."""

    def __init__(self, header: list[str], rows: Iterator[Row], source: Grid, options: Options) -> None:
        self.source, self.options, self.notes, self.warnings = source, options, list[str](), list[str]()
        typed = source.delimiter == "cells"  # a workbook's cells have types, which joining them would lose
        numbers, stored = array("q"), [list[str | Sequence[str]]() for _ in header]
        while some := list(islice(rows, 128)):  # more at once would keep waking the garbage collector
            lines = (row if len(row) == len(header) else _padded(number, row, len(header)) for number, row in some)
            for pieces, piece in zip(stored, zip(*lines, strict=True), strict=True):
                pieces.append(piece if typed else "\0".join(piece))
            numbers.extend(number for number, _ in some)
        uses = Counter(map(names.folded, header))
        for index, name in enumerate(header):
            will_do = name and uses[names.folded(name)] == 1 and name[0] != "-" and printable(name) == name
            self.append(Column(name, index, name if will_do else str(index + 1), stored[index], numbers))

    def playing(self, *roles: str) -> list[Column]:
        return [column for column in self if column.role in roles]

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.playing(*roles)), None)

    @property
    def time(self) -> Column:
        """The column in which each life ends."""
        return self.playing("time", "upper", "end")[0]

    def keep(self, kept: Array) -> None:
        """Let the other rows go."""
        rows = array("q", compress(self[0].rows, kept))
        for column in self:
            flags = iter(kept.tolist())
            pieces = filter(None, (list(compress(piece, flags)) for piece in column.pieces()))
            stored = [each if self.source.delimiter == "cells" else "\0".join(each) for each in pieces]
            self[column.index] = replace(column, stored=stored, rows=rows)
