"""One report for a paper: the findings of all its tables, what was checked in each, and then each in full."""

import json
from collections import Counter
from html import escape

from censorcore import __version__
from censorcore.checking.check import Check
from censorcore.checking.document import summary
from censorcore.checking.document.blocks import Block, items, joined, page, paragraph, prose, section, wrapped
from censorcore.checking.document.findings import CAUTION, WHOLE, Point, as_a_whole, points
from censorcore.checking.document.ranking import ranking
from censorcore.checking.document.table import characters_across, marked_table
from censorcore.checking.paper import Paper, Part
from censorcore.words import count, listed, made_with

_GRAVEST_FIRST = ("Inconsistent", WHOLE, "Far from ours", "A likely cause")
_AS_FOUND = ("impossible", "variant", "group", "resolution", "basis", "why")  # keys of the JSON


def _shares(check: Check) -> Block:
    opening = f"The table has {count(len(check.findings), 'result')}."
    lines, html = [opening], ""
    for standing, words, whys in summary.shares(check.findings):
        reasons = items(whys, "    - ")
        lines += filter(None, [wrapped(words, "- "), reasons.text])
        html += f'<li class="cc-share-{standing}">{prose(words)}{reasons.html}</li>'
    return Block("\n".join(lines), f'<p>{opening}</p><ul class="cc-shares">{html}</ul>')


def _findings(found: list[tuple[str, Point]], level: int, anchor: str) -> Block:
    """Each point follows the name of its table, if it needs one. A mark in the table links to its `anchor`."""
    text = items([f"{table}{point.title}. {point.words}" for table, point in found], "{}. ").text
    html = "".join(
        f'<li id="{anchor}-{number}"><b>{escape(table)}{point.title}.</b> {prose(point.words)}</li>'
        for number, (table, point) in enumerate(found, start=1)
    )
    content = joined(Block(text, f"<ol>{html}</ol>"), paragraph(CAUTION)) if found else Block()
    return section("Findings, gravest first", content, level)


def of_a_table(check: Check, level: int = 2, anchor: str = "cc-point") -> Block:
    found = points(check.findings, check.remarks)
    remarks = [remark for remark in check.remarks if not any(remark in point.words for point in found)]
    conclusion = [summary.conclusion(check.findings), summary.not_refitted(check.findings), ranking(check.findings)]
    return joined(
        _shares(check),
        paragraph(" ".join(filter(None, conclusion)), bold=True),
        section("The table", Block(html=marked_table(check.layout, check.findings, found, anchor)), level),
        _findings([("", point) for point in found], level, anchor),
        section("Remarks", items(remarks), level),
        section("How the table was read", items(check.reading), level),
        section("What we assumed", items(check.assumed), level),
    )


def _title(part: Part) -> str:
    noun = "Table" if part.table.is_numbered else "Unnumbered table"
    return f"{noun}{'s' if ',' in part.table.number else ''} {listed(part.table.number.split(','))}"


def _lacks(part: Part) -> str:
    """The one thing that would let us check most of the rest."""
    found = part.check.findings.values() if part.check else ()
    reasons = Counter(each.why for each in found if each.why and summary.standing(each) != "recomputed")
    return (part.lacks or max(reasons, key=reasons.__getitem__, default="")).rstrip(".")


def _statuses(paper: Paper) -> list[str]:
    """What was checked in each table. Those with nothing to show share a line if they lack the same thing."""
    said, idle = [], dict[str, list[str]]()
    for part in paper.parts:
        found = part.check.findings if part.check else {}
        ours = sum(summary.standing(each) == "recomputed" for each in found.values())
        if not (flagged := sum(each.is_flag for each in found.values())) and not ours:
            idle.setdefault(_lacks(part) or "its numbers only fit each other", []).append(_title(part))
            continue
        words = f"{_title(part)}: we recomputed {ours:,} of {count(len(found), 'result')}"
        words += f", and question {flagged:,}." if flagged else "."
        obstacle = _lacks(part) and f"The main reason for leaving a number out: {_lacks(part)}."
        said.append(" ".join(filter(None, [words, ranking(found), obstacle])))
    return said + [f"{listed(titles)}: not recomputed; {why}." for why, titles in idle.items()]


def _checks(paper: Paper) -> list[tuple[Part, Check]]:
    return [(part, part.check) for part in paper.parts if part.check]


def _opening(paper: Paper) -> str:
    findings = {cell: found for _, check in _checks(paper) for cell, found in check.findings.items()}
    ours = sum(summary.standing(each) == "recomputed" for each in findings.values())
    said = f"We found {count(len(paper.parts), 'table')} with {count(len(findings), 'result')}"
    astray = [_title(part) for part in paper.parts if part.astray]
    doubt = f" We could not reproduce {', '.join(astray)} as a whole." if astray else ""
    return f"{said}, and recomputed {ours:,}. {summary.conclusion(findings, 'them')}{doubt}"


def _of_several(paper: Paper, level: int) -> Block:
    found = [(f"{_title(part)}. ", p) for part, check in _checks(paper) for p in points(check.findings, check.remarks)]
    found += [(f"{_title(part)}. ", as_a_whole(part.astray)) for part in paper.parts if part.astray]
    found.sort(key=lambda pair: (*_GRAVEST_FIRST, pair[1].title).index(pair[1].title))
    in_full = [
        section(_title(part), Block(html=of_a_table(check, level + 1, f"cc-table-{place}-point").html), level)
        for place, (part, check) in enumerate(_checks(paper))
        if part.astray or any(each.verdict != "unchecked" for each in check.findings.values())
    ]
    statuses = section("What was checked", items(_statuses(paper), most=len(paper.parts)), level)
    return joined(paragraph(_opening(paper), bold=True), _findings(found, level, "cc-point"), statuses, *in_full)


def _report(paper: Paper, level: int = 2) -> Block:
    to_repeat = (
        "<p>This description holds what we were told. Correct it, or answer its commented lines, save it beside the "
        "table as <code>check.toml</code>, and run <code>censorcore check check.toml</code>.</p>"
        f'<pre data-draft-of="description">{escape(paper.description)}</pre>'
        f"<p>This report came from:</p><pre>{escape(paper.command)}</pre>"
    )
    report = of_a_table(paper.only, level) if paper.only else _of_several(paper, level)
    return joined(report, section("To repeat this check", Block(html=to_repeat), level))


def as_text(paper: Paper) -> str:
    return f"{_report(paper).text}\n\n{made_with(paper.seed)}"


def body(paper: Paper, heading: str = "h2") -> str:
    return f'<div class="cc-check tex2jax_ignore mathjax_ignore">{_report(paper, int(heading[1])).html}</div>'


def as_html(paper: Paper) -> str:
    across = max((characters_across(check.layout) for _, check in _checks(paper)), default=1)
    return page(f"A check of {paper.name}", f"{body(paper)}<p>{made_with(paper.seed)}</p>", across)


def entries(paper: Paper) -> list[dict[str, object]]:
    return [
        {"row": cell.row, "column": cell.column, "printed": cell.digits}
        | {"recomputed": found.recomputed, "verdict": found.verdict}
        | {name: getattr(found, name) or None for name in _AS_FOUND}
        | {"measure": cell.measure or None, "table": part.table.number, "version": __version__, "seed": paper.seed}
        for part, check in _checks(paper)
        for cell, found in check.findings.items()
    ]


def as_json(paper: Paper) -> str:
    return json.dumps(entries(paper), indent=2, allow_nan=False)
