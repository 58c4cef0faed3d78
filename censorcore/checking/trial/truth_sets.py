"""The sets of true values that a table's labels, its paper or its means propose."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from censorcore.checking.labels import spelled
from censorcore.checking.layout import Mark
from censorcore.checking.roles.statements import in_any_order, numbers_in, stated_in
from censorcore.checking.trial.series import TABLE, Series, Truth

QUOTED = ", as the paper says: "
IMPLIED = ", which is each mean less its bias"
_MOST_PASSAGES, _HAS_VALUES = 60, re.compile(r"[=∈(\[] ?\{?[-−]?\.?\d")


class Source(NamedTuple):
    """Where a set of true values comes from."""

    clause: str = ""
    is_certain: bool = False  # without a run of ours
    mark: Mark = TABLE  # that stands for them

    @property
    def is_stated(self) -> bool:
        return self.clause != IMPLIED


Truths = dict[Series, dict[Truth, Source]]


def _implied(means: Series, biases: list[Series]) -> float | None:
    """The round number by which nearly all of the means exceed their biases."""
    beside = {cell.beside(): cell for series in biases for cell in series.cells}
    spans = [cell.span - beside[cell.beside()].span for cell in means.cells if cell.beside() in beside]
    if len(spans) < 2:
        return None
    value = round(float(np.median([span.middle for span in spans])), 3)
    agree = sum(abs(value - span.middle) <= span.high - span.low < 0.005 for span in spans)
    return value if agree >= 0.8 * len(spans) and float(f"{value:.3g}") == value else None


def _shown_by(group: list[Series], names: Sequence[str]) -> list[tuple[dict[str, float], Source]]:
    """Means alone show nothing, as they would confirm any values that are near the true ones."""
    found = dict[object, float | None]()
    for series in (each for each in group if each.gap.measure == "mean"):
        biases = [each for each in group if each.gap.measure == "bias" and each.marks == series.marks]
        name = series.settings.own_name(series.named)
        found.setdefault(spelled(name) if name else series.marks, _implied(series, biases))
    is_named = found.keys() >= {*names}
    values = [found[name] for name in names] if is_named else list(found.values())
    truths = [] if None in values else in_any_order([value or 0 for value in values], names)
    return [(truth, Source(IMPLIED, is_named)) for truth in truths[: 1 if is_named else None]]


def proposed(group: list[Series], label: str) -> dict[Truth, Source]:
    """For series that lack the same true values, the likeliest first. What their label states has no rival."""
    names, settings = group[0].missing, group[0].settings
    given = [(settings.own_truth, Source())] if settings.own_truth.keys() >= {*names} else []
    shown = _shown_by(group, names)
    # A number over a column may give one true value, and the caption the rest.
    caption = group[0].layout.caption
    beside = f"{caption}; {label}" if "=" in label and len(numbers_in(label)) < len(names) else label
    beside = f"= {label}" if len(names) == 1 and re.fullmatch(r"[\d.]+", label) else beside
    sets = [(truth, Source()) for truth in stated_in(beside, names, settings)]
    sets = sets or [each for each in shown if each[1].is_certain and (label or not given)]
    if not sets and (label or not given):
        sets = given + [(truth, Source()) for truth in stated_in(caption, names, settings)]
        for words in list(filter(_HAS_VALUES.search, settings.passages))[:_MOST_PASSAGES]:
            sets += [(truth, Source(f"{QUOTED}`{words}`")) for truth in stated_in(words, names, settings)]
        sets += shown
    found = dict[Truth, Source]()
    for truth, source in sets or given:
        found.setdefault(tuple((name, truth[name]) for name in names), source)
    return found
