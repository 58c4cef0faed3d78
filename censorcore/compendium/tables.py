"""The tables of an executed page, as CSV files and as one workbook, and the files that it offers."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from censorcore.audit import ledger
from censorcore.compendium.parameters import Notebook
from censorcore.words import made_with
from censorcore.writing import write_file

Table = tuple[Sequence[str], Iterable[Sequence[object]]]
_MEASURED = (
    *("column", "recomputed", "mc_se", "printed", "verdict", "variant", "variant_value"),
    *("alone", "group", "resolution"),
)


def of_page(notebook: Notebook, page: str) -> dict[str, Table]:
    """The columns and rows of each table, by the name of its CSV file."""
    found = list(ledger.records(notebook, f"{page}.ipynb"))
    tables: dict[str, Table] = {}
    for record in found:
        if record["kind"] == "comparison":
            name = f"table_{record['table']}" if record["table"] else record["title"]
            columns = [*record["keys"], *_MEASURED]
            rows = [[*entry["key"], *map(entry.get, _MEASURED)] for entry in record["entries"]]
        elif record["kind"] == "table":
            name, columns, rows = record["name"] or "extra", record["columns"], record["rows"]
        else:
            continue
        stem = f"{Path(page).name}_{re.sub(r'[^a-z0-9.]+', '_', name.lower()).strip('_.')[:60]}"
        free = next(s for i in range(1, 999) if (s := f"{stem}{f'_{i}' if i > 1 else ''}.csv") not in tables)
        tables[free] = [*columns, *ledger.MADE_WITH], [[*row, *map(record.get, ledger.MADE_WITH)] for row in rows]
    if compared := ledger.rows(found):
        tables[f"{Path(page).name}_ledger.csv"] = of_ledger(compared)
    return tables


def of_ledger(rows: Iterable[Notebook]) -> Table:
    return ledger.COLUMNS, [[row[column] for column in ledger.COLUMNS] for row in rows]


def write_workbook(path: Path, sheets: Mapping[str, Table], seed: int | str | None = None) -> None:
    """Excel misreads the Greek letters of a CSV file. Here they are safe, and no text becomes a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook()
    book.remove(book.active)
    book.properties.description = made_with(seed)
    for name, (columns, rows) in sheets.items():
        sheet = book.create_sheet(name[:28])
        sheet.freeze_panes = "A2"
        for i, row in enumerate([columns, *rows], start=1):
            for j, value in enumerate(row, start=1):
                if isinstance(value, str) and value:
                    sheet.cell(i, j, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)).data_type = "s"
                elif value not in (None, ""):
                    sheet.cell(i, j, value)
    book.save(content := io.BytesIO())
    write_file(path, content.getvalue())


def write(folder: Path, notebook: Notebook, page: str) -> None:
    stem, tables = Path(page).name, of_page(notebook, page)
    for name, (columns, rows) in tables.items():
        ledger.write_csv(folder / name, columns, rows)
    if tables:
        sheets = {name.removeprefix(f"{stem}_").removesuffix(".csv") or stem: table for name, table in tables.items()}
        write_workbook(folder / f"{stem}.xlsx", sheets, ledger.made_with(notebook)["seed"])
    for record in ledger.records(notebook, f"{page}.ipynb"):
        if record["kind"] == "file":
            write_file(folder / record["name"], record["text"])
