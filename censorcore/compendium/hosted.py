"""The stored notebooks, made fit to open in Binder or Colab, which have neither the site's style nor its pages."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from censorcore import project
from censorcore.compendium import pages
from censorcore.display.output import styled

_LINK = re.compile(r'(\]\(|href=")([\w./-]+)\.(?:ipynb|html|md)([?#][^)"]*)?')


def adapted(book: Path, page: str, address: Callable[[str], str]) -> NotebookNode:
    """`address` gives the link to a file of the book, from its path there."""
    notebooks = set(pages.names())

    def link(found: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), found[2]))
        return found[1] + address(target + (".ipynb" if target in notebooks else ".md"))

    notebook = nbformat.read(book / f"{page}.ipynb", as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK.sub(link, cell.source)
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            for mime in data.keys() & {"text/html", "text/markdown"}:
                data[mime] = _LINK.sub(link, styled(data[mime]) if mime == "text/html" else data[mime])
    return notebook


def adapt_for_binder(book: Path) -> None:
    """In place, so this is only for Binder's own copy of the project."""
    for page in pages.names():
        up = "../" * page.count("/")
        pages.write(adapted(book, page, up.__add__), book / f"{page}.ipynb")


if __name__ == "__main__":
    adapt_for_binder(project.BOOK)
