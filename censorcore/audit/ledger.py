"""The ledger and the findings, gathered from the outputs of executed notebooks."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from censorcore.audit import published
from censorcore.display.output import Record

COLUMNS = (
    *("paper", "table", "row", "column", "printed", "recomputed", "mc_se", "verdict"),
    *("variant", "variant_value", "notebook", "cell", "low", "high", "alone", "group", "resolution"),
)


def records(notebook: Mapping[str, Any], name: str) -> Iterator[Record]:
    """Each record in a notebook's outputs, with the notebook's path under book/ and the id of its cell."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if record := output.get("metadata", {}).get("censorcore"):
                yield dict(record) | {"notebook": name, "cell": cell["id"]}


def gather(book: Path, pattern: str = "*/*.ipynb") -> list[Record]:
    return [
        record
        for path in sorted(book.glob(pattern))
        if not path.parent.name.startswith(".")
        for record in records(json.loads(path.read_text(encoding="utf-8")), path.relative_to(book).as_posix())
    ]


def rows(found: Iterable[Record]) -> list[Record]:
    """A row for each printed result, in the order of the papers' tables."""
    compared = [record for record in found if record["kind"] == "comparison" and record["table"]]
    return [
        {column: (record | entry).get(column) for column in COLUMNS}
        | {"row": published.row_label(record["keys"], entry["key"])}
        for record in sorted(compared, key=lambda record: (record["paper"], record["table"]))
        for entry in record["entries"]
        if "verdict" in entry
    ]


def gaps(ledger: Iterable[Record]) -> list[tuple[str, str, str, str]]:
    """The printed results that do not have exactly one row."""
    counts = Counter((row["paper"], row["table"], row["row"], row["column"]) for row in ledger)
    return sorted(cell for cell in published.every_cell() | set(counts) if counts[cell] != 1)


def _inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone."""
    if not isinstance(value, str) or not value.lstrip().startswith(("=", "+", "-", "@")):
        return value
    try:
        float(value)
    except ValueError:
        return f"'{value}"
    return value


def write_csv(path: Path, columns: Sequence[str], values: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(_inert, row) for row in [columns, *values])


def write(path: Path, ledger: Iterable[Record]) -> None:
    write_csv(path, COLUMNS, ([row[column] for column in COLUMNS] for row in ledger))
