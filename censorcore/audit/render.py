"""A compared table as HTML: printed beside recomputed, with marks that need no colour."""

import math
import statistics
import string
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape

from censorcore.audit.published import last_digit
from censorcore.display.output import Record, html_table, key_cells, number_text
from censorcore.display.words import count

Entry = Record

MARKS = {"reproduced": "✓", "explained": "◆", "unexplained": "✗"}
IN_A_GROUP = {"explained": "◇", "unexplained": "⊗"}  # a cell that agrees alone, in a group that does not
_SIDE_BY_SIDE = 5  # with more columns than this, ours goes under the paper's so that the table fits a screen


def like_printed(value: object, printed: str) -> str:
    """To the printed decimals, but past five of them only as far as five figures, which every processor agrees on."""
    if not isinstance(value, int | float):
        return "none"
    if "e" in printed.lower():
        return f"{value:z.{min(5, len(Decimal(printed).as_tuple().digits))}g}"
    if not abs(value) < 1e7:
        return f"{value:.4g}"
    most = max(5, 4 - math.floor(math.log10(abs(value) or 1)))
    return f"{value:z.{min(most, max(0, round(-math.log10(last_digit(printed)))))}f}"


def _percent(entries: Sequence[Entry], name: str) -> str:
    share = statistics.median(entry[name] / abs(entry["recomputed"]) for entry in entries)
    return f"{float(f'{100 * share:.2g}'):g}%"


def _noticed(entries: Sequence[Entry], own_share: float) -> str:
    simulated = [e for e in entries if e.get("mc_se") and e.get("resolution") and e["recomputed"]]
    if not simulated:
        return "an error of over one unit in the last digit would have been noticed."
    alone, shared = _percent(simulated, "resolution"), _percent(simulated, "column_resolution")
    text = f"an error of {alone} in a typical cell would have been noticed"
    text += "." if shared == alone else f", or one of {shared} along its column."
    if own_share > 0.1:
        blunter = 1 / math.sqrt(max(1 - own_share, 1e-3))
        text += f" Our own study is short enough to make the verdicts blunter, by a factor of {blunter:.1f} or more."
    return text


def summary(entries: Iterable[Entry], own_share: float = 0.0) -> str:
    """What agrees, what does not, and how large an error would have been noticed."""
    judged = [entry for entry in entries if entry.get("verdict") in MARKS]
    if not judged:
        return ""
    verdicts = Counter(entry["verdict"] for entry in judged)
    out = sum(not entry["alone"] for entry in judged)
    with_others = len(judged) - out - verdicts["reproduced"]
    parts = [f"Of {count(len(judged), 'printed value')}, {verdicts['reproduced'] or 'none'} agree"]
    if verdicts["reproduced"] == len(judged):
        parts = ["The printed value agrees" if len(judged) == 1 else f"All {len(judged)} printed values agree"]
    elif verdicts["reproduced"] == 1:
        parts[0] += "s"
    if out:
        parts.append(f"{out} {'is out by itself' if out == 1 else 'are out by themselves'}")
    if with_others:
        first, *others = Counter(entry["group"] for entry in judged if entry.get("group")).most_common()
        group = "chiefly " * bool(others) + first[0]
        parts.append(f"{with_others} {'is' if with_others == 1 else 'are'} out with a group ({group})")
    explained = f"; a variant explains {verdicts['explained']} of these" if verdicts["explained"] else ""
    joined = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"{joined}{explained}; {_noticed(judged, own_share)}"


class Notes:
    """The letters of a table's variants and the numbers of its groups, with the legend that spells them out."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._verdicts = Counter(entry["verdict"] for entry in entries if entry.get("verdict") in MARKS)
        variants = dict.fromkeys(entry["variant"] for entry in entries if entry.get("variant"))
        groups = dict.fromkeys(entry["group"] for entry in entries if entry.get("group"))
        self._letters = dict(zip(variants, string.ascii_letters, strict=False))
        self._numbers = {group: number for number, group in enumerate(groups, start=1)}

    def cell(self, entry: Entry, tag: str = "td") -> str:
        verdict, printed, group = entry["verdict"], entry["printed"], entry.get("group")
        with_group = verdict in IN_A_GROUP and entry["alone"]
        mark = (IN_A_GROUP if with_group else MARKS)[verdict] + (f"<sup>{self._numbers[group]}</sup>" if group else "")
        spans = f'<span class="cc-printed">{escape(printed)}</span> '
        spans += f'<span>{like_printed(entry["recomputed"], printed)}&nbsp;<b class="cc-mark">{mark}</b></span>'
        if verdict == "explained":
            letter = self._letters.get(entry["variant"], "")
            spans += (
                f'<small>{like_printed(entry["variant_value"], printed)}&nbsp;<b class="cc-mark">{letter}</b></small>'
            )
        hints = [verdict, f"Monte Carlo error {entry['mc_se']:.2g}" if entry.get("mc_se") else ""]
        hints += [
            f"notices {entry['resolution']:.2g}" if entry.get("resolution") else "",
            group and f"out with {group}",
        ]
        title, style = escape("; ".join(filter(None, hints))), " cc-with-group" if with_group else ""
        return f'<{tag} class="cc-pair cc-{verdict}{style}" title="{title}">{spans}</{tag}>'

    def legend(self, stacked: bool) -> str:
        tally = " ".join(f'<span class="cc-{v}">{mark} {self._verdicts[v]} {v}</span>' for v, mark in MARKS.items())
        text = f" Each cell has the paper's value, and {'under' if stacked else 'beside'} it ours."
        if self._letters:
            text += " A variant's is in italics."
        if self._numbers:
            text += " A hatched cell, marked ◇ or ⊗, agrees alone but lies in the numbered group, which disagrees."
        items = [f"<li><i>{letter}</i>: {escape(name)}</li>" for name, letter in self._letters.items()]
        items += [f"<li>{number}: {escape(group)}</li>" for group, number in self._numbers.items()]
        return f'<p class="cc-legend">{tally}{text}</p>' + bool(items) * f'<ul class="cc-legend">{"".join(items)}</ul>'


def _ours_alone(entry: Entry | None) -> str:
    if entry is None:
        return "<td></td>"
    error = f"Monte Carlo error {entry['mc_se']:.2g}" if entry.get("mc_se") else "no Monte Carlo error"
    return f'<td title="{error}">{number_text(entry["recomputed"], 5)}</td>'


def comparison(record: Record) -> str:
    entries, notes = record["entries"], Notes(record["entries"])
    columns = list(dict.fromkeys(entry["column"] for entry in entries))
    head = "".join(f'<th scope="col" class="cc-key">{escape(key)}</th>' for key in record["keys"])
    head += "".join(f'<th scope="col">{escape(column)}</th>' for column in columns)

    by_row: dict[tuple[str, ...], dict[str, Entry]] = {}
    for entry in entries:
        by_row.setdefault(tuple(entry["key"]), {})[entry["column"]] = entry
    rows = []
    for (key, cells), previous in zip(by_row.items(), [(), *by_row], strict=False):
        line = (notes.cell(cells[c]) if "verdict" in cells.get(c, ()) else _ours_alone(cells.get(c)) for c in columns)
        rows.append("".join([*key_cells(key, previous), *line, "</tr>"]))

    if not (sentence := summary(entries, record.get("own_share", 0.0))):
        return html_table(record["title"], f"<tr>{head}</tr>", rows)
    stacked = len(columns) > _SIDE_BY_SIDE
    caption = record["title"] if record["table"] == "text" else f"Table {record['table']}. {record['title']}"
    style = "cc-stacked" + " cc-wide" * (len(columns) > 8) if stacked else "cc-beside"
    return html_table(caption, f"<tr>{head}</tr>", rows, notes.legend(stacked), sentence, style)
