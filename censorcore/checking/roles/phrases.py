"""The parts of a label that the usual words explain."""

import re

from censorcore.checking.labels import GREEK
from censorcore.checking.measures import MEASURES
from censorcore.checking.numerals import NUMBER
from censorcore.checking.roles import words
from censorcore.checking.roles.meaning import Meaning

# As in "n = 20" and "(α, β) = (1, 2)", but not in "n = 20, 50".
ASSIGNMENT = (
    rf"(\([\w, ]+\)|\w+) ?= ?(\((?:[^()]|\([^()]*\))*\)|\d{{1,3}}(?:,000)+|{NUMBER} ?%?(?![\d.]\d|\d| ?[/*^]))"
    r"(?! ?(?:,|and|or|, and) ?-?\.?\d(?![\d.]* ?%))"
)
SCALE = (
    r"(?:[×x*] ?)10 ?\^ ?\(?[-+]?(\d)\)?|(?<![\d.])10 ?\^ ?\(?[-+]?(\d)\)?(?: ?[×x*])?|[×x*] ?1(0+)\b|\b1(0+) ?[×x*]"
)


def scale_of(match: re.Match[str]) -> float:
    """Authors write both "× 10^3" and "× 10^-3" over small numbers that they have multiplied by 1,000."""
    power = match[1] or match[2]
    return float(10 ** (int(power) if power else len(match[3] or match[4])))


class Text:
    """A label from which the words are struck out as they are understood."""

    def __init__(self, text: str) -> None:
        self.left = text

    def take(self, pattern: str, whole_words: bool = True) -> list[re.Match[str]]:
        pattern = rf"(?<![^\W_])(?:{pattern})(?![^\W_])" if whole_words else pattern
        matches = list(re.finditer(pattern, self.left, re.IGNORECASE))
        for match in matches:
            self.left = f"{self.left[: match.start()]}{' ' * len(match[0])}{self.left[match.end() :]}"
        return matches

    def measures(self, of_models: bool) -> list[tuple[int, str]]:
        """Each with its place."""
        found = []
        for name, measure in MEASURES.items():
            if of_models or measure.of != "model":
                pattern = re.sub(r" (?![?*])", " +", measure.labels).replace(" ?", " *")
                found += [(match.start(), name) for match in self.take(pattern)]
        return sorted(found)


def take_symbols(text: Text, meaning: Meaning, known: set[str]) -> None:
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True))) or GREEK
    for match in text.take(rf"(?:log|ln)(?:[ _]+| ?\( ?)((?:{GREEK})\d?|(?-i:{names}|[a-km-z]))"):
        meaning.logarithm = True
        meaning.add({"parameter": match[1]})
    # Not the letters of K-S, p-value, boot-t or S.E.
    found = text.take(rf"(?<![-.])(?:(?-i:{names})|(?:{GREEK})\d{{0,2}})(?:hat)?(?!-[sv]|\.[ed]|\*)")
    symbols = [match[0].removesuffix("hat") for match in found]
    meaning.parameters = list(dict.fromkeys(s if s in known else s.lower() for s in symbols))
    if symbols and not known & {"shape", "scale", "location", "rate"}:
        text.take("shape|scale|location|rate")  # as in "Shape (α)"


def _take_designs(text: Text, meaning: Meaning) -> None:
    for match in text.take(r"(\d+ ?%) ?cens\w*|cens\w* ?:? ?(\d+ ?%)", whole_words=False):
        meaning.add({"censoring": (match[1] or match[2]).replace(" ", "")})
    levels = r"(?<![\d.])(80|9[059])(?:\.0)? ?%|(?:(?<=cp)|(?<=ci)|(?<=coverage)) ?(80|9[059])(?![\d.])(?: ?%)?"
    for match in text.take(levels, whole_words=False):
        meaning.add({"level": f"{match[1] or match[2]}%"})
    for name, pattern in words.INTERVALS.items():
        for match in text.take(pattern):
            meaning.add({"interval": name or " ".join(match[0].lower().split())})
    if kinds := [name for name, pattern in words.SCHEMES.items() if text.take(pattern)]:
        meaning.add({"scheme": kinds[0]})
        text.take(r"censor(?:ing|ed)|data")


def _take_methods(text: Text, meaning: Meaning) -> None:
    for name, pattern in words.METHODS.items():
        if text.take(pattern):
            meaning.add({"method": name})
    if re.search(r"(?i)prior|informative", text.left):  # which one is left for the numbers to show
        meaning.add({"method": "bayes"})


def take_words(text: Text, meaning: Meaning, of_fits: bool, peers: frozenset[str]) -> list[tuple[int, str]]:
    """Returns the measures, with their places. `peers` is what its neighbours show about a word with two senses."""
    text.left = re.sub(r"\b[A-Z](?:\.[A-Z])+\b", lambda m: m[0].replace(".", "").ljust(len(m[0])), text.left)
    text.left = re.sub(r"(?<!\d)\.|_|\^(?=2)", " ", text.left)
    _take_designs(text, meaning)
    if not of_fits or (
        "method" in peers and not re.search(r"(?i)statistic|criteri", text.left)
    ):  # then AD is an estimator, and no test of fit
        _take_methods(text, meaning)
    text.left = re.sub(r"(?i)(?<=mean[ -]square)d", " ", text.left)  # no squared-error loss
    for name, pattern in words.LOSSES.items():
        for match in text.take(rf"(?:{pattern}) ?\( ?({NUMBER}) ?\)") if name != "squared" else ():
            meaning.add({"method": "bayes", "loss": f"{name}({match[1]})"})
        # SE and LL have other senses, so two letters name a loss only beside another loss.
        if text.take(f"{pattern}|{words.SHORT_LOSSES[name]}" if "loss" in peers else rf"(?=\w{{3}})(?:{pattern})"):
            meaning.add({"method": "bayes", "loss": name})
    places = [(match.start(), "lower") for match in text.take("ll")] if "limits" in peers else []
    places += text.measures(of_fits)
    _take_methods(text, meaning)
    meaning.percent = meaning.percent or bool(text.take(r"%|\bper ?cent(?:age)?\b|\bpct\b", whole_words=False))
    text.take(words.FILLER)
    return places
