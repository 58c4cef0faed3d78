"""Which character each glyph draws, where a font of mathematics misnames it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from censorcore.tables.symbol_font import from_symbol_font

UNMAPPED = "\ue000"  # stands for a character whose font does not say what it is
_NAMELESS = re.compile(r"\(cid:\d+\)|[\0-\10\13\14\16-\37\ufffd]")
_EXTENSION = re.compile(r"(?i)cmex|[tp]xex|mtex|-ex-|extension")  # wide hats, sums and tall brackets, all off the line
_OF_SIGNS = re.compile(r"(?i)cmsy|[tp]xsy|mtsy|math.*symbol")
_OF_GREEK = re.compile(r"(?:^|\+)(?:Symbol(?:MT)?\b|PI_chars)")  # their Latin letters draw Greek ones
_PUBLISHERS_SIGNS = {"ð": "(", "Þ": ")", "¼": "=", "þ": "+", "½": "["}


class Glyph(NamedTuple):
    text: str
    font: str
    turns: int  # in quarters. Its place is on the page turned so that it stands upright
    left: float
    right: float
    y: float  # of its baseline, down the page
    size: float


def _of_a_font(name: str, counts: Counter[str]) -> dict[str, str]:
    if _EXTENSION.search(name):
        return dict.fromkeys(counts, "")
    drawn = {text: UNMAPPED for text in counts if _NAMELESS.fullmatch(text)}
    is_misnamed = bool(counts.keys() & {"ð", "¼", "þ"}) and "e" not in counts
    if drawn and (is_misnamed or _OF_SIGNS.search(name)) and "−" not in counts:
        drawn[max(drawn, key=counts.__getitem__)] = "−"  # no other sign is so common
    if "SYMBOL" in name.upper():  # as Word and MathType write Greek and signs
        drawn |= {text: from_symbol_font(text) for text in counts if "\uf000" < text < "\uf100"}
    if _OF_GREEK.search(name):
        drawn |= {text: from_symbol_font(text) for text in counts if text.isascii() and text.isalpha()}
        drawn |= {"y": "θ"} if "PI_chars" in name else {}
    drawn |= {text: text[0] for text in counts if text == 2 * text[:1] > "\U0001d400"}  # Word names its italics twice
    return drawn | _PUBLISHERS_SIGNS if is_misnamed else drawn


def characters(glyphs: Sequence[Glyph]) -> list[str]:
    """For the glyphs of a page."""
    counts: dict[str, Counter[str]] = {}
    for (font, text), count in Counter((glyph.font, glyph.text) for glyph in glyphs).items():
        counts.setdefault(font, Counter())[text] = count
    drawn = {name: _of_a_font(name, each) for name, each in counts.items()}
    # TeX's mathematical italic has its point and comma where other fonts have a colon and a semicolon.
    for before, mark, after in zip(glyphs, glyphs[1:], glyphs[2:], strict=False):
        is_point = mark.text == ":" and (before.text + after.text).isdigit() and before.font == after.font != mark.font
        if is_point or (mark.text in ":;" and "Maths_Italic" in mark.font):
            drawn[mark.font] |= {":": ".", ";": ","}
        if after.text == "=" and mark.left == mark.right and _OF_SIGNS.search(mark.font):
            drawn[mark.font][mark.text] = "\u0338"  # the stroke of TeX's ≠, which a font may call 6, or nothing
    return [drawn[glyph.font].get(glyph.text, glyph.text) for glyph in glyphs]
