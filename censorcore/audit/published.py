"""The papers' printed values, digits exactly as printed. They are used for comparing and nothing else."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from censorcore import project

Key = tuple[str, ...]


def row_key(row: object) -> Key:
    """A row's labels, with numbers in one spelling so that 1, 1.0 and "1.0" match."""

    def spelled(label: object) -> str:
        try:
            return f"{float(str(label)):.12g}"
        except ValueError:
            return str(label)

    return tuple(map(spelled, row if isinstance(row, tuple) else (row,)))


def last_digit(printed: str) -> float:
    """One unit in the last printed place."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


@dataclass(frozen=True)
class Published:
    keys: list[str]
    cells: dict[tuple[Key, str], str]


def load(paper: str, table: int | str) -> Published:
    """A printed table. In its header, a colon ends the name of each column of row labels."""
    path = project.PUBLISHED / paper / ("text.csv" if table == "text" else f"table_{table}.csv")
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    split = sum(name.endswith(":") for name in header)
    cells = {
        (row_key(tuple(row[:split])), column): printed
        for row in rows
        for column, printed in zip(header[split:], row[split:], strict=True)
        if printed
    }
    return Published([name[:-1] for name in header[:split]], cells)


def row_label(keys: list[str], row: Key) -> str:
    """A row in words, such as "p=0.1, n=30, method=ML"."""
    return ", ".join(f"{key}={label}" for key, label in zip(keys, row, strict=True))


@lru_cache(maxsize=4096)
def _in_ascii(text: str) -> str:
    """Greek letters by their names, and a minus sign as a word, so that labels that differ stay different."""
    text = re.sub(r"(?<![\w])[-−](?=\w)", "minus ", text).replace("*", "x")
    text = re.sub("[α-ω]", lambda letter: f" {unicodedata.name(letter[0]).split()[-1]} ", text)
    text = text.replace("LAMDA", "lambda").lower()
    return "-".join(re.findall(r"[a-z0-9]+(?:\.[0-9]+)?", text))


def cell_id(paper: str, table: str, row: Key, column: str) -> str:
    """Made of the printed labels alone, so that it stays the same when our code or our values change."""
    return "_".join(map(_in_ascii, [paper, table, *row, column]))


def every_cell() -> set[tuple[str, str, str, str]]:
    """(paper, table, row, column) of every printed result."""
    found = set()
    for path in project.PUBLISHED.glob("*/*.csv"):
        paper, table = path.parent.name, path.stem.removeprefix("table_")
        printed = load(paper, table)
        found |= {(paper, table, row_label(printed.keys, row), column) for row, column in printed.cells}
    return found
