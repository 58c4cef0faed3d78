"""One report for a paper: the findings of all its tables, what was checked in each, and then each in full."""

import json
from collections import Counter
from html import escape

from censorcore import __version__
from censorcore.checking.document import page, plain
from censorcore.checking.document.findings import CAUTION, Point, points
from censorcore.checking.document.ranking import ranking
from censorcore.checking.document.summary import standing
from censorcore.checking.paper import Paper, Part
from censorcore.words import count, made_with

_GRAVEST_FIRST = ("Inconsistent", "Far from ours", "A likely cause")


def _title(part: Part) -> str:
    return f"Table {part.table.number}" if part.table.is_numbered else f"Unnumbered table {part.table.number}"


def _findings(paper: Paper) -> list[str]:
    def gravity(pair: tuple[Part, Point]) -> int:
        return (*_GRAVEST_FIRST, pair[1].title).index(pair[1].title)

    checks = [(part, part.check) for part in paper.parts if part.check]
    found = [(part, point) for part, check in checks for point in points(check.findings, check.remarks)]
    return [f"{_title(part)}. {point.title}. {point.words}" for part, point in sorted(found, key=gravity)]


def _opening(paper: Paper) -> str:
    found = [each for part in paper.parts if part.check for each in part.check.findings.values()]
    ours, flagged = sum(standing(each) == "recomputed" for each in found), sum(each.is_flag for each in found)
    said = f"We found {count(len(paper.parts), 'table')} with {count(len(found), 'result')}, and recomputed {ours:,}."
    if flagged:
        said += f" We would ask the authors to look again at {count(flagged, 'number')}."
    elif ours:
        said += " We found no fault in those."
    return said + (f" We cannot vouch for the {len(found) - ours:,} that we did not." if ours < len(found) else "")


def _status(part: Part) -> str:
    """What was checked, and the one thing that would let us check most of the rest."""
    if not part.check:
        return f"{_title(part)}: not checked, as {part.lacks}."
    found = list(part.check.findings.values())
    rest = [each for each in found if standing(each) != "recomputed"]
    said = [f"{_title(part)}: we recomputed {len(found) - len(rest):,} of {count(len(found), 'result')}"]
    said[0] += f", and question {flagged:,}." if (flagged := sum(each.is_flag for each in found)) else "."
    said += filter(None, [ranking(part.check.findings)])
    reasons = Counter(each.why for each in rest if each.why).most_common(1)
    if lacks := part.lacks or next((why for why, _ in reasons), ""):
        said.append(f"What stands in the way: {lacks.rstrip('.')}.")
    return " ".join(said)


def as_text(paper: Paper) -> str:
    if paper.only:
        said = [plain.as_text(paper.only), plain.wrapped(ranking(paper.only.findings)), made_with(paper.seed)]
        return "\n\n".join(filter(None, said))
    blocks = [[plain.wrapped(_opening(paper))]]
    if found := _findings(paper):
        blocks += [["Findings, gravest first:", *plain.itemised(found, "{}. ")], [plain.wrapped(CAUTION)]]
    blocks.append(["The tables:", *(plain.wrapped(_status(part), "- ") for part in paper.parts)])
    return "\n\n".join("\n".join(block) for block in [*blocks, [made_with(paper.seed)]])


def entries(paper: Paper) -> list[dict[str, object]]:
    checks = [(part.table.number, part.check) for part in paper.parts if part.check]
    made = {"version": __version__, "seed": paper.seed}
    return [entry | {"table": number} | made for number, check in checks for entry in plain.entries(check)]


def as_json(paper: Paper) -> str:
    return json.dumps(entries(paper), indent=2, allow_nan=False)


def body(paper: Paper, heading: str = "h2") -> str:
    if paper.only:
        return page.body(paper.only, heading)
    found, lower = _findings(paper), f"h{int(heading[1]) + 1}"
    sections = [("Findings, gravest first", f"{page.items(found, 'ol')}<p>{escape(CAUTION)}</p>")] if found else []
    sections.append(("What was checked", page.items([_status(part) for part in paper.parts])))
    for place, part in enumerate(paper.parts):
        if part.check and any(each.verdict != "unchecked" for each in part.check.findings.values()):
            own = page.details(part.check, lower).replace("cc-point-", f"cc-table-{place}-point-")
            sections.append((escape(_title(part)), own))
    sections.append(("To repeat this check", page.to_repeat(paper.description, paper.command)))
    return page.framed(f"<p><b>{_opening(paper)}</b></p>{page.headed(sections, heading)}")


def as_html(paper: Paper) -> str:
    content = f"{body(paper)}<p>{made_with(paper.seed)}</p>"
    return page.whole_page(paper.name, content, [part.check.layout for part in paper.parts if part.check])
