"""Summaries for the opening pages, computed from the other pages' outputs."""

from collections import Counter
from html import escape
from pathlib import Path

from censorcore import project
from censorcore.audit import ledger
from censorcore.audit.picture import Row, by_kind, link, picture
from censorcore.audit.render import MARKS
from censorcore.display.output import Record, emit, html_table, say

_REPORT = {"believe": "What to believe", "doubt": "What not to believe, and why", "advice": "What to do"}


def _book_beside(depth: int) -> Path:
    """The book that this page is being executed in, or the stored one if it runs on its own."""
    book = Path.cwd().parent if depth else Path.cwd()
    return book if (book.parent / "_toc.yml").is_file() and book.name == "book" else project.BOOK


def _anchor(record: Record, text: str, prefix: str = "../") -> str:
    return f'<a href="{link(record, prefix)}">{text}</a>'


def _sentence(record: Record, prefix: str) -> str:
    return f"{record['statement'][:-1]} ({_anchor(record, 'evidence', prefix)})."


def _scoreboard(caption: str, heading: str, groups: dict[str, list[Row]]) -> str:
    head = f'<tr><th class="cc-key">kind</th><th class="cc-key">{heading}</th><th>printed results</th>'
    head += "".join(f"<th>{mark} {verdict}</th>" for verdict, mark in MARKS.items()) + "</tr>"
    lines = []
    for kind in by_kind([]):
        parts = {label: part for label, rows in groups.items() if (part := by_kind(rows)[kind])}
        for i, (label, rows) in enumerate((parts | {"All": sum(parts.values(), [])}).items() if parts else []):
            counts = Counter(row["verdict"] for row in rows)
            cells = "".join(f"<td>{counts[verdict]:,} ({counts[verdict] / len(rows):.0%})</td>" for verdict in MARKS)
            opening = '<tr><th scope="row">' if i else f'<tr class="cc-group"><th scope="row">{kind}'
            lines.append(f'{opening}</th><th scope="row">{label}</th><td>{len(rows):,}</td>{cells}</tr>')
    return html_table(caption, head, lines)


def _folded(title: str, body: str) -> str:
    return f'<details class="cc-folded"><summary>{title}</summary>\n\n{body}\n\n</details>'


class Chapter:
    """What the pages of one chapter found."""

    def __init__(self, paper: str) -> None:
        self._records = ledger.gather(_book_beside(depth=1), f"{paper}/*.ipynb")
        order = {"model": 0, "estimation": 2, "simulation": 3, "application": 5}
        self._records.sort(key=lambda record: order.get(Path(record["notebook"]).stem, 1))

    def _of(self, kind: str) -> list[Record]:
        return [record for record in self._records if record["kind"] == kind]

    def report(self) -> None:
        """The referee's report: the tables at a glance, and the findings that the pages marked for it."""
        emit("text/html", picture({"": ledger.rows(self._records)}, "../"), "<The printed tables>")
        parts = {
            title: "\n".join(f"- {_sentence(r, '../')}" for r in self._of("finding") if r.get("report") == part)
            for part, title in _REPORT.items()
        }
        columns = "".join(f"<div>\n\n**{title}**\n\n{items}\n\n</div>" for title, items in parts.items() if items)
        say(f'<div class="cc-report">{columns}</div>')

    def details(self) -> None:
        """Everything else, folded."""
        lists = {
            "The verdicts, table by table": self._scoreboard().replace("\n", ""),
            "All our findings": self._findings(),
            "The paper's conclusions, tested": self._conclusions(),
            "Errata": self._errata(),
        }
        say("\n\n".join(_folded(title, body) for title, body in lists.items()))

    def _scoreboard(self) -> str:
        groups: dict[str, list[Row]] = {}
        links: dict[str, str] = {}
        for row in ledger.rows(self._records):
            name = "In the text" if row["table"] == "text" else f"Table {row['table']}"
            groups.setdefault(links.setdefault(name, _anchor(row, name)), []).append(row)
        return _scoreboard("Verdicts on the printed results", "where", groups)

    def _conclusions(self) -> str:
        return "\n".join(
            f"- {r['statement']} **{_anchor(r, r['verdict'])}.** {r['evidence']}" for r in self._of("conclusion")
        )

    def _findings(self) -> str:
        return "\n".join(
            f"- {'*Not borne out:* ' * (r['verdict'] != 'Confirmed')}{_sentence(r, '../')} {r['evidence']}"
            for r in self._of("finding")
        )

    def _errata(self) -> str:
        lines = [f"- {_anchor(r, r['statement'])} {r['evidence']}" for r in self._of("equation") if r["evidence"]]
        sound = [_anchor(r, r["statement"][:-1]) for r in self._of("equation") if r["verdict"] == "Agrees"]
        return "\n".join(lines) + (f"\n\nChecked and right as printed: {'; '.join(sound)}." if sound else "")

    def scoreboard(self) -> None:
        emit("text/html", self._scoreboard(), "<Verdicts on the printed results>")

    def conclusions(self) -> None:
        say(self._conclusions())

    def findings(self) -> None:
        say(self._findings())

    def errata(self) -> None:
        say(self._errata())


class Book:
    """What all the chapters found. `titles` gives each paper's name on the page."""

    def __init__(self, titles: dict[str, str]) -> None:
        self._titles, self._records = titles, ledger.gather(_book_beside(depth=0))

    def _papers(self) -> dict[str, list[Row]]:
        rows = ledger.rows(self._records)
        return {
            f'<a href="{paper}/index.html">{escape(title)}</a>': [row for row in rows if row["paper"] == paper]
            for paper, title in self._titles.items()
        }

    def picture(self) -> None:
        emit("text/html", picture(self._papers(), ""), "<The printed tables>")

    def scoreboard(self) -> None:
        emit("text/html", _scoreboard("Verdicts on every printed result", "chapter", self._papers()), "<Verdicts>")

    def headlines(self, titles: dict[str, str] | None = None) -> None:
        """The findings marked as headlines, of the papers or of other folders."""
        lines = []
        for folder, title in (titles or self._titles).items():
            chosen = [r for r in self._records if r.get("headline") and r["notebook"].startswith(f"{folder}/")]
            lines.append(f"- **{title}.** " + " ".join(_sentence(record, "") for record in chosen))
        say("\n".join(lines))
