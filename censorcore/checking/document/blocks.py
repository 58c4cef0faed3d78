"""The parts of a report, each as a terminal shows it and as HTML."""

import re
import textwrap
from html import escape
from typing import NamedTuple

from censorcore.answer.wording import printable
from censorcore.display.page import book_style, web_page

_WIDTH, _MOST_ITEMS = 110, 12  # in a terminal
_UPRIGHT = 115  # characters; a wider table is printed on its side
_STYLE = """
body { max-width: 75rem; }
h1 { font-size: 1.6em; overflow-wrap: anywhere; } h2 { font-size: 1.15em; margin: 1.4em 0 0.4em; }
p, li, pre { max-width: 50rem; } pre { background: #f4f4f4; font-size: 0.85em; }
@page { margin: 1.6cm; }
@media print {
  body { font: 10.5pt/1.35 Georgia, serif; margin: 0; padding: 0; print-color-adjust: exact; }
  h2, .cc-caption { break-after: avoid; } tr, li { break-inside: avoid; }
  .cc-scroll { overflow: visible; background: none; }
  .cc-checked table { font: min(8.5pt, 150vw / var(--across))/1.25 system-ui, sans-serif; }
}
"""


class Block(NamedTuple):
    text: str = ""  # empty, if it is only for the HTML file
    html: str = ""


def _legible(words: str) -> str:
    """Without the breaks in a quoted label, and with plain brackets round the name of what could not be read."""
    return re.sub("⟦([^⟧`]*)⟧", r"[\1]", words.replace("⟦column unclear⟧", "")).replace("\\n", " ")


def prose(words: str) -> str:
    """With the quotation marks of print, where a terminal has backticks."""
    return re.sub("`([^`]*)`", r"“\1”", escape(_legible(words)))


def wrapped(words: str, lead: str = "") -> str:
    return textwrap.fill(
        printable(_legible(words)),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def paragraph(words: str, bold: bool = False) -> Block:
    return Block(wrapped(words), f"<p><b>{prose(words)}</b></p>" if bold else f"<p>{prose(words)}</p>")


def items(texts: list[str], lead: str = "- ", most: int = _MOST_ITEMS) -> Block:
    """They are numbered if the `lead` has a place for that."""
    lines = [wrapped(text, lead.format(number)) for number, text in enumerate(texts[:most], start=1)]
    if len(texts) > most:
        lines.append(f"{' ' * len(lead)}{len(texts) - most} more are in the HTML file.")
    tag, inside = "ol" if "{}" in lead else "ul", "".join(f"<li>{prose(text)}</li>" for text in texts)
    return Block("\n".join(lines), inside and f"<{tag}>{inside}</{tag}>")


def joined(*blocks: Block) -> Block:
    return Block("\n\n".join(block.text for block in blocks if block.text), "".join(block.html for block in blocks))


def section(title: str, content: Block, level: int) -> Block:
    """It is left out wherever it would be empty."""
    text, html = content
    return Block(text and f"{title}:\n{text}", html and f"<h{level}>{escape(title)}</h{level}>{html}")


def page(title: str, html: str, across: int) -> str:
    """One file that needs no other and prints well. Its widest table has `across` characters."""
    style = f"{book_style().partition('/* The picture')[0]}{_STYLE}body {{ --across: {across}; }}"
    if across > _UPRIGHT:
        style += "@page { size: landscape; }"
    return web_page(title, f"<h1>{escape(title)}</h1>{html}", style)
