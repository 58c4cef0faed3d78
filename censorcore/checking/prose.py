"""What a paper's text offers for its tables: true values, priors and replications. The numbers confirm them."""

import re
from itertools import pairwise
from typing import NamedTuple

from censorcore.checking.labels import spelled
from censorcore.checking.roles.table import Table
from censorcore.checking.roles.words import SCHEMES
from censorcore.checking.settings import Settings

_LONGEST = 400  # characters of a sentence that is quoted
_OFTEN = 2
_COUNT = r"(?<![\d.,^])(\d{1,3}(?:[, ] ?000|\.000)+|\d{3,7})(?!\.?\d)"
_RUNS = "replica(?:tion|te)s?|repetitions|simulations|iterations"
_REPLICATIONS = re.compile(
    rf"(?i){_COUNT} (?:[a-z-]+ ){{0,6}}?(?:{_RUNS}|runs|trials|samples|data ?sets|times)"
    rf"|(?:(?:{_RUNS})\b[^.\d]{{0,25}}|(?-i:\b[MRB]) ?= ?){_COUNT}"
)
_OF_OTHERS = re.compile(r"(?i)burn.?in|\[\d+[,\]]|\bet al\b")  # a chain, or a study that is cited
_OF_A_STUDY = re.compile(r"(?i)simulat|monte carlo|generat|replica|repeat|\btrue\b")


class Said(NamedTuple):
    """A setting as a flag would give it, and the words that it was taken from."""

    value: str
    words: str


def paragraphs(tables: list[Table], place: int) -> list[str]:
    """The nearest to the table first, and those before it ahead of those after it."""
    before = [text for table in tables[: place + 1] for text in table.before]
    after = [*(text for table in tables[place + 1 :] for text in table.before), *tables[-1].after]
    ranked = [*enumerate(reversed(before)), *((2 * i + 1, text) for i, text in enumerate(after))]
    return [text for _, text in sorted(ranked, key=lambda pair: pair[0])]


def _of_studies(tables: list[Table]) -> set[str]:
    """The paragraphs that speak of a study, or come right after one that does, such as a section's title."""
    texts = [text for table in tables for text in [*table.before, *table.after]]
    return {text for before, text in pairwise(["", *texts]) if _OF_A_STUDY.search(f"{before} {text}")}


def _sentences(text: str) -> list[str]:
    return re.split(r"(?<=\S\.) (?=[A-Z])", " ".join(re.sub(r"(?<=[a-z])-\n(?=[a-z])", "", text).split()))


def _in_digits(text: str) -> str:
    def of_words(found: re.Match[str]) -> str:
        return str({"two": 2, "five": 5, "ten": 10}.get(found[1], 1) * (100 if found[2] == "hundred" else 1000))

    text = re.sub(r"\b10\^([3-6])\b", lambda found: str(10 ** int(found[1])), text)
    return re.sub(r"\b(two|five|ten)? ?(hundred|thousand)\b", lambda found: f" {of_words(found)}", text)


def replications(tables: list[Table], place: int) -> Said | None:
    """If the text gives several counts, the least, which allows the paper the most Monte Carlo error."""
    said = [
        Said(re.sub(r"\D", "", found[1] or found[2]), sentence[:_LONGEST])
        for text in filter(_of_studies(tables).__contains__, paragraphs(tables, place))
        for sentence in _sentences(text)
        if not _OF_OTHERS.search(sentence)
        for found in _REPLICATIONS.finditer(_in_digits(sentence))
    ]
    return min((each for each in said if int(each.value) >= 100), key=lambda each: int(each.value), default=None)


def _said_by(table: Table) -> list[str]:
    """A table of results may state values in its caption and labels. In any other, each row is like a sentence."""
    if re.search(r"\d\.\d{3}", str(table.rows)):
        return [table.caption, ", ".join(dict.fromkeys(text for row in table.rows for text in row if "=" in text))]
    (name, *headings), said = table.rows[0], []
    for label, *row in table.rows[1:]:
        values = ", ".join(f"{heading} = {text}" for heading, text in zip(headings, row, strict=True))
        said += [f"{name.rstrip('.')} {label}: {values}", " ".join([label, *row])]
    return said


def passages(tables: list[Table], place: int) -> tuple[str, ...]:
    """The paper's sentences: those of a study, those of its other tables, and the rest, each with the nearest first."""
    texts, studies = paragraphs(tables, place), _of_studies(tables)
    nearest = sorted(range(len(tables)), key=lambda i: abs(i - place))
    others = [text for i in nearest[1:] for text in _said_by(tables[i])]
    texts = [*(text for text in texts if text in studies), *others, *(text for text in texts if text not in studies)]
    return tuple(sentence[: 3 * _LONGEST] for text in texts for sentence in _sentences(text))


def scheme(tables: list[Table]) -> str:
    """The kind of test that the text keeps speaking of. An adaptive test is also called hybrid, and both Type-II."""
    text = " ".join(paragraphs(tables, 0))
    counts = {kind: len(re.findall(rf"(?i)\b(?:{SCHEMES[kind]})\b", text)) for kind in ("adaptive", "hybrid", "type2")}
    return next((kind for kind, count in counts.items() if count >= max(_OFTEN, max(counts.values()) / 2)), "")


def known(table: Table, settings: Settings) -> Said | None:
    """The parameters that a caption calls known, as in "when α and β are known"."""
    found = re.search(r"((?:\w+(?: ?, | and ))*\w+) (?:is |are )?(?:assumed )?known\b", spelled(table.caption))
    names = [name for symbol in re.findall(r"\w+", found[1]) if (name := settings.own_name(symbol))] if found else []
    return Said(", ".join(names), found[0]) if found and names else None
