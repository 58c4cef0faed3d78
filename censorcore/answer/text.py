"""The answer in words, and laid out for a terminal."""

import math
import shlex
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence

from censorcore.answer import bounds
from censorcore.answer.advice import Answer
from censorcore.answer.choice import STANDARD
from censorcore.answer.findings import Doubt, Finding
from censorcore.answer.result import Result
from censorcore.answer.wording import (
    aligned,
    exactly,
    figures_for,
    named,
    number,
    printable,
    share,
    shortened,
    span,
    with_bounds,
)
from censorcore.estimation.question import Question
from censorcore.models.populations import Cure
from censorcore.reading.reader import Reading, command_of, warnings_of
from censorcore.words import count, made_with

WIDTH, MOST_LINES = 100, 35
_MARGIN = 9
_FEW_GROUPS = 4  # these get a few lines each, and more get one
_MOST_GROUPS = 16  # of more, only the shortest-lived and the longest-lived are listed
_NO_DOUBT = "None found. The bounds assume that units are alike, and that censoring says nothing of life."


def warnings_about(reading: Reading) -> list[str]:
    """Pooled groups are no misreading, but one family for them all can mislead as much."""
    return [note for note in reading.notes if note in warnings_of(reading) or "were pooled" in note]


def what_was_read(reading: Reading) -> str:
    return (
        "; ".join([str(reading.sample), *(note for note in reading.notes if note not in warnings_about(reading))]) + "."
    )


def life_rows(answer: Answer, question: Question) -> list[dict[str, str]]:
    rows, level = [], f"{question.level * 100:g}%"
    standard = " or ".join(named(each.family) for each in answer.rivals if each.family in STANDARD)
    for name, life in answer.lives.items():
        write, figures = share if name.startswith("R(") else number, figures_for(life)
        if answer.shortest_lived:
            rows.append({"life": name, f"{level} lower bound": write(life.low, 4)})
            continue
        row = {"life": name, "estimate": "none" if math.isnan(life.estimate) else write(life.estimate, figures)}
        if answer.kind:
            row[f"{level} bounds"] = span(life.low, life.high, figures, write)
        if life.estimate == math.inf and answer.fit and isinstance(answer.fit.life, Cure):
            row = dict.fromkeys(row, "-") | {"life": name, "estimate": "none" if name == "mean" else "not reached"}
        if answer.across:
            row[f"if it may be {standard}"] = span(*answer.across[name], figures, write)
        rows.append(row)
    return rows


def key_to_lives(answers: Mapping[str, Answer], question: Question) -> str:
    parts = ["B1 and B10 are the ages by which 1% and 10% fail."]
    if question.given is not None:
        parts.append(f"'Left' is the further life of a unit aged {exactly(question.given)}.")
    if question.ages:
        parts.append(f"R is the chance {'of lasting' if question.given is None else 'that it lasts'} to an age.")
    if kinds := dict.fromkeys(answer.kind for answer in answers.values() if answer.fit):
        words = " or ".join(bounds.IN_WORDS[kind] for kind in kinds if kind)
        parts.append(f"Bounds: two-sided, {words}." if words else "For bounds: --interval bootstrap.")
        if question.kind and question.kind not in kinds:
            parts.append(f"These lives have no '{question.kind}' bounds.")
    if question.has_posterior and any(math.isnan(x.estimate) for each in answers.values() for x in each.lives.values()):
        parts.append("'None': the posterior's tail is too heavy for an estimate.")
    if any(answer.shortest_lived for answer in answers.values()):
        parts.append("With no failure, a bound is one-sided.")
    return " ".join(parts)


def doubts_of(answer: Answer) -> list[str]:
    return [doubt.text for doubt in answer.doubts] or [_NO_DOUBT]


def _paragraph(label: str, text: str, most: int | None = None, hang: int = 0) -> list[str]:
    first, later = label.ljust(_MARGIN), " " * (_MARGIN + hang)
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        max_lines=most,
        placeholder=" ... (see --ranking)",
        break_on_hyphens=False,
    )


def _command(command: str) -> list[str]:
    """Over several lines if need be, which a shell joins again."""
    lines = ["Repeat".ljust(_MARGIN - 1)]
    for word in shlex.split(command):
        first, *rest = (printable(shlex.quote(word[i : i + 80])) for i in range(0, len(word) or 1, 80))
        if len(lines[-1]) + len(first) > WIDTH - 3:
            lines[-1] += " \\"
            lines.append(" " * _MARGIN)
        lines[-1] += f" {first}"
        for piece in rest:
            lines[-1] += "\\"
            lines.append(piece)
    return lines


def _table(label: str, rows: Sequence[Mapping[str, str]]) -> list[str]:
    """The label stands for the heading of the first column."""
    cells = [["", *list(rows[0])[1:]], *([printable(cell) for cell in row.values()] for row in rows)]
    first, *rest = aligned(cells, 3, _MARGIN)
    return [label.ljust(_MARGIN) + first[_MARGIN:], *rest]


def _finding(finding: Finding) -> list[str]:
    if not finding.rows:
        return _paragraph(finding.label, finding.text)
    return _table(finding.label, finding.rows) + _paragraph("", finding.text)


def _one(answer: Answer, question: Question, most: int | None) -> list[list[str]]:
    assert answer.trend
    cautions = [
        line
        for i, text in enumerate(doubts_of(answer))
        for line in _paragraph("" if i else "Doubts", f"- {text}" if answer.doubts else text, hang=2)
    ]
    if most == 1:
        cautions = _paragraph("Doubts", "; ".join(doubt.brief for doubt in answer.doubts) or _NO_DOUBT)
    return [
        _paragraph("Family", answer.family) + _paragraph("Hazard", answer.trend.text),
        [line for finding in answer.findings for line in _finding(finding)],
        _table("Life", life_rows(answer, question)) + _paragraph("", key_to_lives({"": answer}, question)),
        cautions,
    ]


def _group(group: str, answer: Answer, question: Question) -> list[str]:
    """A few lines, so that several groups can be seen at once."""
    opening = f"{group[:40]}: {answer.sample}."
    if not answer.trend:
        return _paragraph("Group", f"{opening} {answer.family}.")
    shape, verdict = answer.trend.shape, answer.trend.verdict
    trend = f"hazard {verdict}" if verdict in ("rises", "falls") else f"trend of the hazard {verdict}"
    if not math.isnan(shape.low):
        trend += f" (Weibull shape {span(shape.low, shape.high)})"
    family = named(answer.fit.family if answer.fit else question.families[0].name)
    if answer.fit:
        family += f" ({', '.join(f'{name} {number(value, 5)}' for name, value in answer.fit.life.params.items())})"
    lives = []
    for row in life_rows(answer, question):
        name, value, *limits = row.values()
        cell = f"{name} {'at least ' if answer.shortest_lived else ''}{value}" + "".join(f" [{x}]" for x in limits[:1])
        lives.append(cell.replace(" ", "~"))  # kept on one line
    cautions = [doubt.brief for doubt in answer.doubts]
    if answer.rivals:
        cautions.insert(0, f"not told from {', '.join(named(each.family) for each in answer.rivals)}")
    return [
        *_paragraph("Group", f"{opening} Family: {family}; {trend}."),
        *(line for finding in answer.findings for line in _finding(finding)),
        *(line.replace("~", " ") for line in _paragraph("", "; ".join(lives))),
        *_paragraph("", f"Doubts: {'; '.join(cautions) or 'none found'}."),
    ]


def group_rows(answers: Mapping[str, Answer]) -> list[dict[str, str]]:
    """A row for each group, the shortest B10 first."""

    def b10(group: str) -> float:
        life = answers[group].lives.get("B10")
        return math.inf if life is None or math.isnan(life.estimate) else life.estimate

    rows = []
    for group in sorted(answers, key=b10):
        answer, row = answers[group], dict.fromkeys(("family", "B10", "median", "hazard"), "-")
        if answer.fit and answer.trend:
            poor = ", poor" if any(doubt.brief == "poor fit" for doubt in answer.doubts) else ""
            row = {"family": named(answer.fit.family)[:16] + poor, "B10": with_bounds(answer.lives["B10"])}
            row |= {"median": number(answer.lives["median"].estimate), "hazard": answer.trend.verdict}
        elif answer.lives:
            row["B10"] = f"at least {number(answer.lives['B10'].low)}"
        failed = f"{bounds.failures_in(answer.sample):,} of {answer.sample.n:,}"
        rows.append({"group": shortened(group, 16), "failed": failed} | row)
    return rows


def _kind_of(doubt: Doubt) -> str:
    """Without the name of its life or its family, so that groups can be counted."""
    if doubt.brief.endswith(("extrapolated", "before the first failure")):
        return "some lives extrapolated"
    return "another family fits better" if doubt.brief.endswith("fits better") else doubt.brief


def _many_groups(answers: Mapping[str, Answer]) -> list[str]:
    rows, shown = group_rows(answers), _MOST_GROUPS // 2
    if len(rows) > _MOST_GROUPS + 1:
        gap = dict.fromkeys(rows[0], "") | {"group": f"({len(rows) - _MOST_GROUPS} more)"}
        rows = [*rows[:shown], gap, *rows[-shown:]]
    cautions = Counter(kind for answer in answers.values() for kind in dict.fromkeys(map(_kind_of, answer.doubts)))
    cautions.update("no estimate" for answer in answers.values() if not answer.lives)
    cautions.update("failures at time 0 left out" for answer in answers.values() if answer.case.arrival)
    said = "; ".join(f"{brief} ({count(groups, 'group')})" for brief, groups in cautions.most_common())
    conditions = [each for answer in answers.values() for each in answer.findings if each.label == "Under"]
    if len({each.text for each in conditions}) > 1:
        conditions = [conditions[0]._replace(text="Each group's lives are for its own conditions; give --under.")]
    return [
        *(line for each in conditions[:1] for line in _finding(each)),
        *_table("Group", rows),
        *_paragraph("Doubts", f"{said or 'none found'}."),
    ]


def _blocks(result: Result, most: int | None) -> list[list[str]]:
    """`most` is the number of lines that a remark on the reading may take. With none, nothing is shortened."""
    reading, answers, question = result.reading, result.answers, result.question
    read = _paragraph("Read", what_was_read(reading), most and most + 1) + _command(command_of(reading))
    for warning in warnings_about(reading):
        read += _paragraph("Warning", warning, most and max(most, 2))
    for warning in result.warnings:
        read += _paragraph("Warning", warning)
    if not reading.groups:
        return [block for block in (read, *_one(answers[""], question, most)) if block]
    groups = [_group(group, answer, question) for group, answer in answers.items()]
    if most and len(answers) > _FEW_GROUPS:
        groups = [_many_groups(answers)]
    comparison = [_finding(result.comparison)] if result.comparison else []
    key = f"{key_to_lives(answers, question)} Brackets hold {question.level * 100:g}% bounds, if the family is right."
    return [read, *comparison, *groups, _paragraph("Key", key)]


def as_text(result: Result, whole: bool = False) -> str:
    """To keep to `MOST_LINES`, and the lines of any findings, it gives up its blank lines, and then some detail."""
    every = "family and group" if len(result.answers) > _FEW_GROUPS else "family"
    more = ["More".ljust(_MARGIN) + f"--ranking lists every {every}; --report FILE.html writes a page with the plots."]
    made = [" " * _MARGIN + made_with(result.question.seed)]
    if whole:
        return "\n\n".join(map("\n".join, [*_blocks(result, None), made]))
    more += made
    findings = result.answers[""].findings if "" in result.answers else []
    most_lines = MOST_LINES + sum(len(_finding(finding)) for finding in findings)
    for gap, most in (("\n\n", 8), ("\n", 8), ("\n", 4), ("\n", 2), ("\n", 1)):
        text = gap.join(map("\n".join, [*_blocks(result, most), more]))
        if text.count("\n") < most_lines:
            return text
    return "\n\n".join(map("\n".join, [*_blocks(result, 4), more]))
