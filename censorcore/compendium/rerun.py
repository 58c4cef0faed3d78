"""Re-running one page with other parameters."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from censorcore import checks
from censorcore.audit import ledger
from censorcore.compendium import pages, parameters, standalone
from censorcore.compendium.build import scratch_inside
from censorcore.compendium.execute import Runner

_MEASURED = (
    *("column", "recomputed", "mc_se", "printed", "verdict", "variant", "variant_value"),
    *("alone", "group", "resolution"),
)


def listing() -> str:
    """Every page, with its parameters and their defaults."""
    lines = []
    for page in pages.names():
        lines.append(page)
        for each in parameters.declared(pages.read_script(page)).values():
            lines.append(f"    {f'{each.name} = {json.dumps(each.default)}':<44}  {each.described}")
    return "\n".join(lines)


def _tables(notebook: NotebookNode, page: str) -> dict[str, tuple[list[str], list[list[Any]]]]:
    """The columns and rows of each CSV file that goes with an executed page."""
    found = list(ledger.records(notebook, f"{page}.ipynb"))
    tables = {}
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
        tables[free] = columns, rows
    if compared := ledger.rows(found):
        rows = [[row[column] for column in ledger.COLUMNS] for row in compared]
        tables[f"{Path(page).name}_ledger.csv"] = list(ledger.COLUMNS), rows
    return tables


def _earlier_tables(path: Path, page: str) -> list[str]:
    try:
        return list(_tables(json.loads(path.read_text(encoding="utf-8")), page))
    except (OSError, ValueError, KeyError, TypeError):
        return []


def run(page: str, given: Iterable[tuple[str, str]], out: Path | None, runner: Runner) -> Path:
    """Write the executed notebook, its page and its tables into `out`, and return the page's path."""
    page = checks.choice("page", page, pages.names())
    script, stem = pages.read_script(page), Path(page).name
    values = parameters.parse(script, page, given)
    out = out or Path("_runs") / Path(page).parent
    with scratch_inside(out) as scratch:
        notebook = runner.run({page: Path.cwd()}, values)[page]
        pages.write(notebook, scratch / f"{stem}.ipynb")
        (scratch / f"{stem}.html").write_text(standalone.page(notebook, page, values), encoding="utf-8")
        tables = _tables(notebook, page)
        for name, (columns, rows) in tables.items():
            ledger.write_csv(scratch / name, columns, rows)
        stale = set(_earlier_tables(out / f"{stem}.ipynb", page)) - set(tables)
        for path in scratch.iterdir():
            os.replace(path, out / path.name)
        for name in stale:
            (out / name).unlink(missing_ok=True)
    return out / f"{stem}.html"
