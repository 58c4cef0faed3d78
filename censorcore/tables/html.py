"""The tables of a web page, or of a journal's XML."""

import re
from collections.abc import Iterator

from censorcore.errors import InputError
from censorcore.tables import typeset
from censorcore.tables.cells import Grid
from censorcore.tables.elements import Element, parse, shown
from censorcore.tables.request import Request
from censorcore.tables.spans import Span, Tables
from censorcore.tables.surroundings import captioned


def recognises(text: str) -> bool:
    opening = re.match(r"\s*<(?:!doctype html|html|tr\b)", text, re.IGNORECASE)
    table = re.search(r"<table[\s>]", text, re.IGNORECASE) and "\\begin{tabular" not in text.partition("<")[0]
    return bool(opening or table)


def _size(cell: Element, name: str) -> int:
    found = re.match(r"\s*(\d{1,9})", cell.attributes.get(name, ""))
    return int(found[1]) if found else 1


def _sections(table: Element) -> list[list[Element]]:
    """The rows of its head, bodies and foot."""
    sections: list[list[Element]] = [[]]
    for child in sorted(table.children, key=lambda each: each.tag == "tfoot"):
        if child.tag == "tr":
            sections[-1].append(child)
        elif child.tag != "caption":
            sections += [*_sections(child), []]
    return [[row for row in rows if not row.unseen] for rows in sections if rows]


def _cells(row: Element) -> Iterator[Element]:
    for child in row.children:
        if child.tag not in ("td", "th"):
            yield from _cells(child)
        elif not child.styled(r"display:\s*none"):
            yield child


def _rows(table: Element) -> Iterator[list[Span]]:
    """A cell reaches no further than its section, and all that way if its rowspan is 0."""
    for rows in _sections(table):
        for i, row in enumerate(rows):
            left = len(rows) - i
            yield [
                Span(
                    typeset.finished(shown(cell)),
                    _size(cell, "colspan") or 1,
                    min(_size(cell, "rowspan") or left, left),
                )
                for cell in _cells(row)
            ]


def _is_layout(table: Element) -> bool:
    """Whether it only places other tables, or an equation."""
    rows = [sum(map(len, _sections(each))) for each in table.below() if each.tag == "table"]
    return max(rows, default=0) > 3 or "ltx_eqn" in table.attributes.get("class", "")


def blocks(element: Element, tables: Tables) -> Iterator[str | Grid]:
    """Its paragraphs and tables, in their order."""
    text = ""
    for each in element.content:
        if isinstance(each, Element) and each.unseen:
            continue
        if isinstance(each, str) or not any(inner.tag == "table" for inner in [each, *each.below()]):
            if isinstance(each, Element) and each.tag == "table-wrap-foot":
                text += "\nNote. " + typeset.one_line(shown(each))
            else:
                text += shown(each)
            continue
        yield from typeset.finished(text).splitlines()
        text = ""
        if each.tag != "table" or _is_layout(each):
            yield from blocks(each, tables)
        else:
            grid = tables.grid(_rows(each), skips=True)
            caption = " ".join(shown(child) for child in each.children if child.tag == "caption")
            grid.number, grid.caption = typeset.titled(typeset.one_line(caption))
            grid.label = each.attributes.get("id", "") or element.attributes.get("id", "")
            yield grid
    yield from typeset.finished(text).splitlines()


def read(text: str, request: Request) -> list[Grid]:
    whole = f"<table>{text}</table>" if text.lstrip().lower().startswith("<tr") else text
    grids = captioned(list(blocks(parse(whole), Tables("an HTML table"))))
    if not grids:
        raise InputError("the page has no table; if it shows one as a picture, paste the text of the PDF")
    return grids
