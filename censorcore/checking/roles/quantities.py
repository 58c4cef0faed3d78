"""The functions of the parameters that words may name. Each is only a proposal, for the numbers to confirm."""

import re
from functools import lru_cache

from censorcore.checking.labels import spelled
from censorcore.checking.roles.phrases import Text

# As `parse_quantity` takes them. Of two that share a word, the longer comes first.
_QUANTITIES = {
    "Q(0.75)-Q(0.25)": r"iqr|inter ?-? ?quartile range",
    "SD/mean": r"c\.?v|coef\S* of variation",
    "MRL(t)": r"mrl|mean residual life\w*",
    "R(t)": r"reliability|survival|(?-i:[RS]F|^[RS]$)|[RS] ?\([tx]0?\)",
    "h(t)": r"hazard|failure rate|hr?f|^h$|h ?\([tx]0?\)",
    "Q(0.5)": r"median",
    "mean": r"mttf|mean (?:life\w*|time)|mean",
    "SD": r"sd|st(?:andard|d)?\.? ?dev\w*",
    "SD^2": r"variance",
}
_QUANTILE = r"(\d\d?(?:\.\d+)?) ?(?:\^?(?:th|st|nd|rd)|%)?[ -]?(?:perc|quantile)\w*"
# A caption may also speak of the mean or the spread of the estimates, or of a family that is named for its hazard.
_OF = r"\b(?:of|for|and) (?:the )?(?:estimated |population )?"
_OF_AN_ESTIMATE = r"(?:\b(?:estimat\w+|MLEs?|MSEs?|bias(?:es)?) (?:of|for) (?:the )?|population )"
_SOMETHING_ELSE = r"(?![ -](?:squar|estimat|bias|err|abs|rel|val|len|of\b|data|times|(?:\w+ )?(?:distrib|model)))"
_ALSO_MEASURES = ("Q(0.5)", "mean", "SD", "SD^2")


def _taken(text: Text, is_prose: bool) -> list[str]:
    found = []
    for quantile in text.take(_QUANTILE):
        share = float(quantile[1])
        found.append(f"Q({share / 100 if share >= 1 else share:g})")
    for name, pattern in _QUANTITIES.items():
        lead = (_OF_AN_ESTIMATE if name in _ALSO_MEASURES else _OF) if is_prose else ""
        found += [name] if text.take(f"{lead}(?:{pattern}){_SOMETHING_ELSE}") else []
    return found


@lru_cache(maxsize=10_000)
def in_a_label(label: str) -> list[str]:
    return _taken(Text(spelled(label)), False)


def in_a_caption(caption: str) -> tuple[list[str], str]:
    """Also the rest of the caption, in which no word of theirs can be taken for a measure or a method."""
    return _taken(text := Text(caption), True), text.left


def ages_in(texts: list[str]) -> list[str]:
    """At which a text evaluates a reliability or a hazard, as in "t = 0.5" or "R(0.5)"."""
    pattern = r"\b(?:[tx]0?|time|age) ?= ?(\d*\.?\d+)|\b[RSh] ?\((\d*\.?\d+)\)"
    ages = ("".join(found) for text in texts for found in re.findall(pattern, spelled(text)))
    return list(dict.fromkeys(f"{float(age):g}" for age in ages if float(age)))
