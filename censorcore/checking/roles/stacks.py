"""The measure of each number that stands under one set of labels: in one cell, or in the rows that continue it."""

from censorcore.checking.numerals import Numeral
from censorcore.checking.roles.captions import Caption
from censorcore.checking.roles.meaning import Meaning

_GENERAL = {"mean", "interval"}  # these may head a group of other measures
_ENDS = ["lower", "upper"]


def of_labels(labels: list[Meaning]) -> list[str] | None:
    """The measures that labels name, outermost first. It is None if they disagree."""
    named = [label.measures for label in labels if label.measures]
    special = [each for each in named if not set(each) <= _GENERAL]
    if not special:
        return named[-1] if named else []
    inner = min(special, key=len)
    if len(special) == 1 and len(inner) > 1 and len(named[-1]) == 1 and named[-1][0] in inner:
        return named[-1]
    return inner if all(set(inner) <= set(each) for each in special) else None


def _unit(numerals: list[Numeral], measures: list[str], caption: Caption, of_fits: bool) -> list[str]:
    """For one number and those in brackets after it."""
    count, first = len(numerals), measures[0] if measures else ""
    if len(measures) == count and not numerals[0].bracket:
        return measures
    if numerals[0].bracket:
        return [""] * count
    if len(measures) == count - 1 and first in ("SE", "SD", "lower"):
        return ["mean", *measures]
    if first in ("lower", ""):
        return [""] * count
    if len(measures) > 1:
        return [
            first if count == 1 and measures[1] in ("SE", "SD", "K-S p-value", caption.bracketed) else "",
            *[""] * (count - 1),
        ]
    found = [first]
    for pair in dict.fromkeys(numeral.bracket for numeral in numerals[1:]):
        size = sum(numeral.bracket == pair for numeral in numerals[1:])
        usual = {"mean": caption.bracketed or "SE", "K-S": "K-S p-value"} if of_fits else {}
        second = usual.get(first, caption.bracketed if not of_fits else "")
        if size == 2 and second in ("SE", "interval"):
            found += _ENDS
        else:
            found += [second] if size == 1 and second not in (*found, "interval") else [""] * size
    return found


def assign(numerals: list[Numeral], measures: list[str], caption: Caption, of_fits: bool) -> list[str]:
    """One for each numeral. It is empty where the labels leave any doubt."""
    measures = [part for name in measures for part in (_ENDS if name == "interval" else [name])]
    count = len(numerals)
    if measures and not any(numeral.bracket for numeral in numerals) and count % len(measures) == 0:
        return measures * (count // len(measures))
    if len(measures) == count:
        return measures
    if measures == ["K-S p-value"] and count == 2:  # under "K-S (p-value)"
        return ["K-S", *measures]
    if len(measures) == 1 and all(numeral.bracket == 1 for numeral in numerals):  # as in "(1.2, 3.4)" for (α, β)
        return measures * count
    starts = [0, *(i for i in range(1, count) if not numerals[i].bracket)]
    ends = [*starts[1:], count]
    if (
        len(measures) > 1
        and len(starts) > 1
        and len({end - start for start, end in zip(starts, ends, strict=True)}) > 1
    ):
        return [""] * count
    return [
        name
        for start, end in zip(starts, ends, strict=True)
        for name in _unit(numerals[start:end], measures, caption, of_fits)
    ]
