"""Markdown tables. They are split here, since a renderer drops the cells of a row that is longer than its header."""

import re
from collections.abc import Iterator
from itertools import groupby

from censorcore.tables import elements, html, typeset
from censorcore.tables.cells import Grid
from censorcore.tables.request import Request
from censorcore.tables.spans import Span, Tables
from censorcore.tables.surroundings import captioned
from censorcore.tables.text import in_most, printed_lines

_RULE = re.compile(r"[|+ ]*:?[-=][-:=+| ]*")
_RULED = re.compile(r"^(?=.*\|)[| ]*:?--[-:| ]*\r?$", re.MULTILINE)
_HTML_TABLE = re.compile(r"(<table[\s>].*?(?:</table>|\Z))", re.IGNORECASE | re.DOTALL)
_TAG = (
    r"/?(?:su[bp]|br|[bisu]|em|strong|span|del|ins|strike|font|small|code|mark|a|p|div|img|center|m[a-z]{1,6})\b[^<>]*>"
)
_EMPHASIS = re.compile(r"(?<![\w*^\\{)])(\*{1,3}|_{1,3}|`)(?![\s*])([^*`]{1,300}?)(?<![\s\\^{])\1(?![\w*])")
_BOLD_NUMBER = re.compile(r"(?<![\w*)])\*\*([^*\s][^*]{0,300})\*\*")


def recognises(text: str) -> bool:
    if "|" not in text or re.match(r"\s*<(?!!--)", text) or "\\documentclass" in text:
        return False
    if _RULED.search(text):
        return True
    lines = [line for line in text.splitlines() if line.strip()]
    return in_most("|", lines) and not any(in_most(mark, lines) for mark in "\t,&") and "\\begin{" not in text


def _shown(text: str) -> str:
    parts = re.split(r"(\$[^$]+\$)", text.strip())
    for i in range(0, len(parts), 2):  # outside mathematics
        part = re.sub(r"~~(.{1,300}?)~~", r"<s>\1</s>", parts[i])
        part = re.sub(r"\^([-−\w*]{1,9})\^|\[\^(\w+)\]", lambda found: f"<sup>{found[1] or found[2]}</sup>", part)
        parts[i] = re.sub(r"(?<=\w)~(\w{1,9})~", r"<sub>\1</sub>", part)
    text = _EMPHASIS.sub(r"\2", _BOLD_NUMBER.sub(r"\1", "".join(parts)))
    text = re.sub(
        rf"<(?!{_TAG})", "&lt;", re.sub(r"\\([*|<>.+-])" if "$" in text else r"\\([*|<>.+_\[\]-])", r"\1", text)
    )
    return typeset.finished(elements.shown(elements.parse(text)))


def _with_own_bars(formula: re.Match[str]) -> str:
    """Those of $|x|$ split no cell."""
    paired = formula[0].count("|") % 2 == 0 and " | " not in formula[0] and not formula[0][1].isdigit()
    return re.sub(r"(?<!\\)\|", r"\\|", formula[0]) if paired else formula[0]


def _rows(lines: list[str]) -> Iterator[list[Span]]:
    for i, line in enumerate(lines):
        if not (_RULE.fullmatch(line) and (i == 1 or "---" in line or "==" in line)):
            inside = re.sub(r"\$[^$]+\$", _with_own_bars, re.sub(r"^\||(?<!\\)\|$", "", line))
            yield [Span(_shown(cell)) for cell in re.split(r"(?<!\\)\|", inside)]


def _blocks(text: str, request: Request, tables: Tables) -> Iterator[str | Grid]:
    ruled = bool(_RULED.search(text))
    lines = printed_lines(re.sub(r"\n\s*\n", "\n.\n", text) if ruled else text, request.limits)
    for barred, group in groupby(map(str.strip, lines), lambda line: "|" in line or line.startswith(("+-", "+="))):
        run = list(group)
        if barred and len(run) > 1:
            yield tables.grid(_rows(run))
        else:
            yield from (_shown(re.sub(r"^#+ |^(?:Table)?: ", "", line[:2000])) for line in run if line != ".")


def read(text: str, request: Request) -> list[Grid]:
    tables, blocks = Tables("a Markdown table"), list[str | Grid]()
    for i, part in enumerate(_HTML_TABLE.split(text)):
        blocks += html.blocks(elements.parse(part), tables) if i % 2 else _blocks(part, request, tables)
    return captioned(blocks) or [tables.grid(_rows(printed_lines(text, request.limits)))]
