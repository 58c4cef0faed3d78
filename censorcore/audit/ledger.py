"""The ledger and the findings, gathered from the outputs of executed notebooks."""

import ast
import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from censorcore import __version__
from censorcore.audit import dataflow, published
from censorcore.audit.extent import extent, gap, reason
from censorcore.records import Record
from censorcore.writing import write_file

MADE_WITH = ("version", "seed")  # the last columns of every table that is written
COLUMNS = (
    *("paper", "table", "row", "column", "printed", "recomputed", "mc_se", "verdict"),
    *("variant", "variant_value", "notebook", "cell", "low", "high", "alone", "group", "resolution"),
    *("id", "reason", "extent", "gap", "code", "title", "later_code"),
    *MADE_WITH,
)


def made_with(notebook: Record) -> Record:
    """A stored page keeps only its seed, so that it outlasts a version. It counts as this version's."""
    return {"version": __version__, "seed": None} | notebook.get("metadata", {}).get("censorcore", {})


def records(notebook: Record, name: str) -> Iterator[Record]:
    """Each record in a notebook's outputs, with the notebook's path under book/ and the id of its cell."""
    ran = tuple((cell["id"], "".join(cell["source"])) for cell in notebook["cells"] if cell.get("execution_count"))
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if stored := output.get("metadata", {}).get("censorcore"):
                for record in stored["records"] if stored["kind"] == "several" else [stored]:
                    yield made_with(notebook) | dict(record) | {"notebook": name, "cell": cell["id"], "ran": ran}


def gather(book: Path, pattern: str = "*/*.ipynb") -> list[Record]:
    return [
        record
        for path in sorted(book.glob(pattern))
        if not path.parent.name.startswith(".")
        for record in records(json.loads(path.read_text(encoding="utf-8")), path.relative_to(book).as_posix())
    ]


@lru_cache(maxsize=64)
def _code(ran: tuple[tuple[str, str], ...], count: int, line: int | None) -> list[str]:
    """The ids of the cells behind a value that was added to its table in the cell with this execution count."""
    cells = [ast.parse(source) for _, source in ran[:count]]
    return [ran[number][0] for number in dataflow.cells_behind(cells, count - 1, line)]


def _row(record: Record, entry: Record) -> Record:
    count = entry.get("added_in")
    code, *later = _code(record["ran"], count, entry.get("added_on")) if count else [record["cell"]]
    described = {
        "row": published.row_label(record["keys"], entry["key"]),
        "id": published.cell_id(record["paper"], record["table"], entry["key"], entry["column"]),
        "reason": reason(entry),
        "extent": extent(entry),
        "gap": gap(entry),
        "code": code,
        "later_code": " ".join(later),
    }
    known = record | entry | described
    return {column: known.get(column) for column in COLUMNS}


def rows(found: Iterable[Record]) -> list[Record]:
    """A row for each printed result, in the order of the papers' tables."""
    compared = [record for record in found if record["kind"] == "comparison" and record["table"]]
    return [
        _row(record, entry)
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
    csv.writer(text := io.StringIO()).writerows(map(_inert, row) for row in [columns, *values])
    write_file(path, text.getvalue())


def write(path: Path, ledger: Iterable[Record]) -> None:
    write_csv(path, COLUMNS, ([row[column] for column in COLUMNS] for row in ledger))
