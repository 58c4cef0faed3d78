"""The labels that a paper defines: "average length (AL)", "Case II: a = 1, b = 2" or "Scheme 1: R_m = n - m".

Each is put as a description would put it. A label that the paper defines in two ways is left to its numbers.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from censorcore.checking.cells import grouped
from censorcore.checking.labels import bare, matching, spelled
from censorcore.checking.measures import MEASURES
from censorcore.checking.roles import words
from censorcore.checking.roles.phrases import Text
from censorcore.checking.roles.statements import REMOVALS, removals_in, stated_in
from censorcore.checking.settings import Settings
from censorcore.words import listed

Said = Mapping[str, object]
_SENSES: dict[str, Said] = {
    **{rf"(?:{pattern})(?: estimat\w+| method)?": {"method": name} for name, pattern in words.METHODS.items()},
    **{rf"(?:{measure.labels})s?": {"measure": measure.key} for measure in MEASURES.values()},
    rf"(?:{words.KEYS['censoring']})s?": {"design": "censoring"},
}
_IN_BRACKETS = re.compile(r"((?:[\w-]+ ){1,9})\(([A-Z][A-Za-z.]{1,7}?)s?\)")
_NUMBER = r"((?:[IVX]{1,4}|\d{1,2})\b(?!\.\d)|\b[A-H]\b)"
_NUMBERED = re.compile(r"\b([^\W\d]{2,})[ .-]{0,2}[\[(]?" + _NUMBER + r"[\])]?")


class _Defined(NamedTuple):
    label: str
    said: Said
    quote: str = ""


class Definitions(dict[str, _Defined]):
    def added_to(self, settings: Settings) -> Settings:
        """The description comes first."""
        new = {label: each.said for label, each in self.items() if matching(label, settings.labels) is None}
        schemes = {label: str(new.pop(label)["scheme"]) for label in list(new) if "scheme" in new[label]}
        return replace(settings, labels=new | dict(settings.labels), schemes=settings.schemes or schemes)

    def in_words(self, used: Collection[str]) -> list[str]:
        quotes = dict.fromkeys(f"`{each.quote}`" for label, each in self.items() if each.quote and label in used)
        return [f"We took these labels as the paper defines them: {listed(quotes)}."] if quotes else []


def _phrases(text: str) -> Iterator[tuple[re.Match[str], Said]]:
    left = Text(text)
    return ((phrase, said) for pattern, said in _SENSES.items() for phrase in left.take(pattern))


def _initials(phrase: str) -> str:
    return "".join(re.findall(r"\b(?!of\b|the\b)\w", phrase)).upper()


@lru_cache(maxsize=10_000)
def _abbreviated(before: str, short: str) -> list[_Defined]:
    """The phrase must be all that the letters stand for, which it is not in "median absolute bias (MAB)"."""
    letters, usual = short.upper().replace(".", ""), [said for word, said in _phrases(short) if word[0] == short]
    for phrase, said in _phrases(before):
        is_whole = phrase.end() == len(before) and _initials(before[: phrase.start()])[-1:] != letters[0]
        spells_it = re.match(".*".join(letters), f"{phrase[0]} estimate".upper())
        if is_whole and spells_it and re.match(".*".join(_initials(phrase[0])[:2]), letters) and said not in usual:
            return [_Defined(short, said, f"{phrase[0]} ({short})")]
    return []


def _listed_schemes(sentence: str) -> Iterator[_Defined]:
    """As in a table of them, where only the heading says "Scheme"."""
    for found in re.finditer(rf"(?<![^ R\[]){_NUMBER}\]? ?[:=]? ?({REMOVALS})", sentence):
        if removals := removals_in(found[2]):
            yield _Defined(f"Scheme {found[1]}", {"scheme": removals}, found[0])


def _numbered(sentence: str, settings: Settings) -> Iterator[_Defined]:
    """What follows such a label defines it, up to the next of its kind."""
    for word, own in grouped(_NUMBERED.finditer(sentence), lambda found: found[1]).items():
        for found, end in zip(own, [*(each.start() for each in own[1:]), None], strict=True):
            label, rest = f"{word} {found[2]}", sentence[found.end() : end]
            quote = re.sub(r"(?:[ •,;.]|\band\b)++$", "", found[0] + rest)
            if re.fullmatch(words.SCHEME, word, re.IGNORECASE):
                yield from [_Defined(label, {"scheme": removals}, quote)] if (removals := removals_in(rest)) else []
            elif re.match(r" ?[:=(]", rest) and len(sets := list(stated_in(rest, settings.parameters, settings))) == 1:
                yield _Defined(label, {"truth": ", ".join(f"{k}={value:g}" for k, value in sets[0].items())}, quote)


def _in_the_text(settings: Settings) -> Iterator[_Defined]:
    for sentence in map(spelled, settings.passages):
        for before, short in _IN_BRACKETS.findall(sentence):
            yield from _abbreviated(before.strip(), short)
        if re.search("(?i)binomial (?:random )?removal", sentence) and not settings.own_name("p"):
            yield _Defined("p", {"design": "p"})
        if settings.chosen and not settings.data:
            yield from (*_listed_schemes(sentence), *_numbered(sentence, settings))


def _stem(word: str) -> str:
    return word.lower().removesuffix("s")


def _consistent(found: Iterable[_Defined], used: set[str]) -> dict[str, _Defined]:
    """A scheme may have a list of removals for each size of test."""
    kept = {}
    for first, *others in grouped(found, lambda each: bare(each.label).lower()).values():
        if "scheme" in first.said:
            lists = dict.fromkeys(str(each.said["scheme"]) for each in (first, *others))
            kept[first.label] = first._replace(said={"scheme": " or ".join(lists)})
        elif _stem(first.label.split()[0]) in used and all(each.said == first.said for each in others):
            kept[first.label] = first
    return kept


def definitions(captions: list[str], labels: Iterable[str], settings: Settings) -> Definitions:
    """Of the words in a table's `labels`. Its `captions` come before the paper's text."""
    used = {_stem(word) for text in [*labels, *captions] for word in re.findall(r"[^\W\d]+(?:\.\w+)?", text)}
    used.discard("mcse")  # which tells of the run
    own = replace(settings, passages=tuple(captions))
    found = _consistent(_in_the_text(settings), used) | _consistent(_in_the_text(own), used)
    return Definitions(found | {f"{short}s": each for short, each in found.items() if " " not in short})
