"""The table of a file that is to be checked, as a rectangle of text."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from censorcore import validate
from censorcore.checking.labels import bare, is_symbol, spelled
from censorcore.checking.measures import MEASURES
from censorcore.checking.settings import Settings
from censorcore.errors import InputError
from censorcore.reading.options import printable
from censorcore.tables.cells import Grid, Merged, Uncalculated
from censorcore.tables.formats import read_grids
from censorcore.tables.request import PRINTED, Request

MOST_CHARACTERS = 300
_REFERENCES = re.compile(r"(?im)^[\d. ]*(?:refer[eê]n[cz]\w+|bibliogra\w+|literature cited):?$|⟦.*(?:bibitem|thebibl)")
_APPENDIX = re.compile(r"(?i)(?:\w\.? )?(?:appendi|supplement|annex)")


@dataclass
class Table:
    rows: list[list[str]]  # a merged cell's text stands in every place that it covers
    form: str = "cells"
    uncalculated: int = 0  # how many formulas have no saved result; their cells are empty
    caption: str = ""
    footnotes: list[str] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)  # by places in `rows`
    number: str = ""
    names: tuple[str, ...] = ()  # by which --number may also choose it
    is_numbered: bool = True  # false if `number` is only its place in the file
    before: list[str] = field(default_factory=list)  # the paper's paragraphs since the table before it
    after: list[str] = field(default_factory=list)  # those that follow, if it is the last


def _tidy(cell: str) -> str:
    """The mark on a shortened cell keeps what is left from being understood."""
    lines = [] if isinstance(cell, Uncalculated) else [" ".join(line.split()) for line in cell.split("\n")]
    text = "\n".join(filter(None, lines))
    return f"{text[:MOST_CHARACTERS]}…" if len(text) > MOST_CHARACTERS else text


def from_grid(grid: Grid) -> Table:
    """Without its empty rows and columns."""
    numbered = dict(grid.rows)
    for number, cells in numbered.items():
        if any(cells if number > PRINTED.rows else cells[PRINTED.columns :]):
            raise PRINTED.too_large(number)
    uncalculated = sum(isinstance(cell, Uncalculated) for cells in numbered.values() for cell in cells)
    texts = {(i, j): text for i, cells in numbered.items() for j, cell in enumerate(cells) if (text := _tidy(cell))}
    lines, places = sorted({i for i, _ in texts}), sorted({j for _, j in texts})
    rows, merged = [[texts.get((i, j), "") for j in places] for i in lines], []
    for span in grid.merged:
        if text := texts.get((span.rows[0], span.columns[0]), ""):
            down = [i for i, line in enumerate(lines) if line in span.rows]
            across = [j for j, place in enumerate(places) if place in span.columns]
            # A merge hides nothing: one that would cover another text ends before it.
            across = across[: next((j for j in range(1, len(across)) if rows[down[0]][across[j]]), None)]
            down = down[: next((i for i in range(1, len(down)) if any(rows[down[i]][j] for j in across)), None)]
            merged.append(Merged(range(down[0], down[-1] + 1), range(across[0], across[-1] + 1)))
            for i in down:
                rows[i][across[0] : across[-1] + 1] = [text] * len(across)
    names = tuple(filter(None, (grid.label, grid.name)))
    table = Table(rows, grid.form, uncalculated, grid.caption, grid.footnotes, merged, grid.number, names)
    return replace(table, is_numbered=bool(grid.number), before=grid.before, after=grid.after)


def _joined(tables: list[Table]) -> Table:
    """One under the other, each with its caption as a row."""
    if len(tables) == 1:
        return tables[0]
    whole = Table([], tables[0].form, sum(t.uncalculated for t in tables), number=",".join(t.number for t in tables))
    width = max(len(table.rows[0]) for table in tables)
    for table in tables:
        whole.rows.append([f"Table {table.number}. {table.caption}".strip(), *[""] * (width - 1)])
        above = len(whole.rows)
        whole.merged += [Merged(range(r.start + above, r.stop + above), columns) for r, columns in table.merged]
        whole.rows += [row + [""] * (width - len(row)) for row in table.rows]
        whole.footnotes += table.footnotes
    return whole


def _listing(tables: list[Table]) -> str:
    def line(table: Table) -> str:
        about = table.caption or " | ".join(dict.fromkeys(filter(None, table.rows[0])))
        names = "".join(f" ({printable(name)})" for name in table.names)
        return f"\n  {printable(table.number)}{names}: {printable(about)}"

    return "".join(map(line, tables[:100]))


def _is_a_name(text: str) -> bool:
    return text[:1].isalpha() and "=" not in text and not is_symbol(spelled(text))


def _models(table: Table) -> frozenset[str]:
    """The names that open its rows of numbers."""
    rows = (row for row in table.rows if any(re.search(r"\d\.\d", text) for text in row[1:]))
    return frozenset(bare(label.partition("(")[0]).lower() for row in rows for label in row[:2] if _is_a_name(label))


def _has_criteria(table: Table) -> bool:
    criteria = "|".join(MEASURES[name].labels for name in ("AIC", "BIC", "K-S", "W*", "-2 loglik", "-loglik"))
    return any(re.fullmatch(criteria, bare(text), re.IGNORECASE) for row in table.rows[:4] for text in row)


def _are_alike(first: Table, second: Table) -> bool:
    """Whether they list the same models, but for one or two."""
    these, those = _models(first), _models(second)
    return len(these & those) > max(1, len(these | those) / 2)


def _comparisons(tables: list[Table]) -> list[Table]:
    """The estimates often stand in one table and the criteria in another, and several such pairs come in order."""
    left, found = list(tables), []
    while left:
        first = left.pop(0)
        kinds = [_has_criteria(each) for each in tables if _are_alike(first, each)]
        others = [each for each in left if _are_alike(first, each) and _has_criteria(each) != _has_criteria(first)]
        is_paired = others and 2 * sum(kinds) == len(kinds)
        found.append(_joined([first, left.pop(left.index(others[0]))]) if is_paired else first)
    return found


def chosen(tables: list[Table], settings: Settings) -> list[Table]:
    """The tables to check. Those that --number names together are joined into one."""
    if not settings.number:
        return _comparisons(tables)
    named = []
    for wanted in dict.fromkeys(part.strip() for part in settings.number.split(",")):
        found = [table for table in tables if wanted == table.number or wanted in table.names]
        if not found:
            raise InputError(f"the file has no table number {printable(wanted)}; choose from:{_listing(tables)}")
        named += found
    return [_joined(named)]


def _drop_references(tables: list[Table]) -> None:
    """The titles of other papers say nothing of this one. An entry has a year, and tables may float among them."""
    is_inside = False
    for texts in (texts for table in tables for texts in (table.before, table.after)):
        for i, text in enumerate(texts):
            heading = _REFERENCES.search(text)
            is_inside = bool(heading) or (is_inside and not _APPENDIX.match(text))
            if is_inside and re.search(r"\b(?:19|20)\d\d[a-z]?[).,;]", text):
                texts[i] = text[: heading.start()] if heading else ""


def read_tables(path: Path, settings: Settings) -> list[Table]:
    grids = read_grids(path, Request(printed=True))
    sheets = {grid.name: grid for grid in grids if grid.name}
    if settings.sheet and sheets:
        grids = [sheets[validate.choice("--sheet", settings.sheet, sheets)]]
    else:
        grids = [grid for grid in grids if not grid.hidden]
    tables = [table for grid in grids if (table := from_grid(grid)).rows]
    if not tables:
        raise InputError("the file holds no table")
    # A table with no printed number goes by its place in the file, unless another table has that number.
    taken = {table.number for table in tables}
    for place, table in enumerate(tables, 1):
        table.number = table.number or (f"#{place}" if str(place) in taken else str(place))
    _drop_references(tables)
    return tables
