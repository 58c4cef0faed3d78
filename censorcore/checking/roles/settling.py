"""What only the whole table shows, or its caption."""

import math
import re
from itertools import cycle
from statistics import median

from censorcore.checking.cells import Cell, grouped
from censorcore.checking.measures import MEASURES
from censorcore.checking.roles import quantities
from censorcore.checking.roles.facts import Entry
from censorcore.checking.roles.names import identity
from censorcore.checking.settings import Settings
from censorcore.estimation import intervals, methods

_OF_THE_DESIGN = {"m", "T", "removals", "censoring"}
_A_BIAS = re.compile(r"(?i:\ba\W{0,2}bias)|\bABs?\b")
_OF_BOOTSTRAPS = re.compile(r"(?i)(?=.*bootstrap).*(?:interval|coverage|\bCIs?\b)")
_METHOD_UNKNOWN = "its caption names several methods, and no label says which is its own"
_KIND_UNKNOWN = "no label names its kind of interval, which may be the paper's bootstrap; see --draft to give it"


def _is_of(entry: Entry, kind: str) -> bool:
    return bool(entry.cell.measure) and MEASURES[entry.cell.measure].of == kind


def _from_caption(entry: Entry, settings: Settings, labelled: set[str]) -> None:
    cell, caption = entry.cell, entry.result.caption
    for key, value in caption.facts.items():
        unsuited = key in ("level", "interval") and not _is_of(entry, "interval")
        if not (unsuited or key.startswith("true ") or (key == "parameter" and key in labelled)):
            cell.facts.setdefault(key, value)
    designed = cell.facts.keys() & _OF_THE_DESIGN or settings.scheme or cell.facts.get("scheme") == "complete"
    if caption.censored and not designed:
        cell.stopped = cell.stopped or "its caption speaks of censoring, and no label gives the design"
    if caption.scale and cell.measure and not entry.scaled:
        if caption.scaled is None:
            entry.stop("it is not clear which numbers the caption's power of ten is for; give each label its scale")
        elif cell.measure in caption.scaled or (caption.scaled == ["all"] and cell.measure != "coverage"):
            cell.scale *= caption.scale
            cell.power = caption.scale if caption.either_way else 1.0


def _captioned_methods(entries: list[Entry]) -> None:
    """Where no label names any. Several go in the caption's order with the numbers that have the very same labels."""
    for twins in grouped(entries, identity).values():
        caption = twins[0].result.caption
        for entry, method in zip(twins, cycle(caption.methods or [""])):
            if 1 < len(caption.methods) != len(twins):
                entry.cell.stopped = entry.cell.stopped or _METHOD_UNKNOWN
            entry.cell.facts |= {"method": method} if method and len(caption.methods) in (1, len(twins)) else {}
            if len(caption.methods) > 1 or caption.has_other_method:
                entry.cell.leeway = math.inf


def _times(entries: list[Entry]) -> None:
    """A t is the time in R(t) if there is one, and else the time at which the test ends."""
    names = [name for e in entries for name in (*e.result.caption.quantities, e.cell.facts.get("parameter", ""))]
    names += [name for entry in entries for doubt in entry.doubts for name in quantities.in_a_label(doubt.label)]
    has_ages = any("(t)" in name for name in names)
    for facts in (entry.cell.facts for entry in entries if "t" in entry.cell.facts):
        if "(t)" in facts.get("parameter", ""):
            facts["parameter"] = facts["parameter"].replace("(t)", f"({facts.pop('t')})")
        elif not has_ages:
            facts["T2" if "T" in facts else "T"] = facts.pop("t")


def _kinds_of_interval(cells: list[Cell], settings: Settings) -> None:
    """Wald's is only our default, and is so like a bootstrap that agreement would not tell them apart."""
    estimators = {cell.facts.get("method") for cell in cells} - {None, Settings.method, methods.BAYES}
    for cell in cells:
        if estimators == {cell.facts.get("method")} <= {*intervals.KINDS} and "interval" not in cell.facts:
            cell.facts["interval"] = cell.facts.pop("method")  # "percentile" is an estimator only beside others
        if cell.facts.get("interval") in ("hpd", "credible"):
            cell.facts.setdefault("method", methods.BAYES)
    is_labelled = any(re.search("boot|percentile", cell.facts.get("interval", "")) for cell in cells)
    if any(map(_OF_BOOTSTRAPS.match, settings.passages)) and not is_labelled:
        for cell in (c for c in cells if "interval" not in c.facts and c.facts.get("method") != methods.BAYES):
            cell.stopped = cell.stopped or _KIND_UNKNOWN


def _intervals(entries: list[Entry], settings: Settings) -> None:
    levels = {entry.cell.facts["level"] for entry in entries if "level" in entry.cell.facts}
    cells = [entry.cell for entry in entries if _is_of(entry, "interval")]
    _kinds_of_interval(cells, settings)
    for cell in cells if len(levels) == 1 else ():
        cell.facts["level"] = min(levels)
    coverages = (e.cell for e in entries if e.cell.measure == "coverage" and not (e.scaled or e.result.numeral.percent))
    for cells in grouped(coverages, lambda cell: cell.place).values():
        in_percent = median(float(cell.digits) for cell in cells) > 1.5  # whatever its heading says
        for cell in cells:
            cell.scale = 100 if in_percent else 1


def _of_fits(entries: list[Entry]) -> None:
    # Where "MLE" heads some columns and no other method is named, it is a word for "estimate".
    named = {entry.cell.facts.get("method", "") for entry in entries} - {""}
    only_ml = len(named) == 1 and min(named) in methods.METHODS and methods.METHODS[min(named)].maximises_likelihood
    for entry in entries:
        if only_ml:
            entry.cell.facts.pop("method", "")
        if _is_of(entry, "model"):
            entry.cell.facts.pop("parameter", "")
            entry.cell.logarithm = False


def _p_values(entries: list[Entry]) -> None:
    """A bare p-value is of the statistic that comes just before it."""
    last_in_row, last_in_column = dict[str, str](), dict[int, str]()
    for entry in entries:
        cell, meanings = entry.cell, [meaning for _, meaning in entry.result.labels]
        before = last_in_row.get(cell.row), last_in_column.get(cell.place)
        last_in_row[cell.row] = last_in_column[cell.place] = cell.measure
        said = any(m.described or (m.measures and "k" in m.text.lower()) for m in meanings)
        if cell.measure == "K-S p-value" and not said and "K-S" not in before:
            entry.stop("no label says which test it is the p-value of")


def _biases(entries: list[Entry]) -> None:
    """Under "Bias" stands what the caption calls it. "ABias" is the average bias, if any is negative."""
    for entry in entries:
        named = [name for name in entry.result.caption.named if name.endswith("bias")]
        described = any(meaning.described for _, meaning in entry.result.labels)
        if entry.cell.measure == "bias" and len(named) == 1 and not described:
            entry.cell.measure = named[0]
    short = [
        e.cell for e in entries if e.cell.measure == "absolute bias" and _A_BIAS.search(f"{e.cell.row} {e.cell.column}")
    ]
    if any(cell.digits.startswith("-") for cell in short):
        for cell in short:
            cell.measure = "bias"


def _methods(entries: list[Entry]) -> None:
    """Where labels name ML and another method, a number with neither may belong to either."""
    named = {entry.cell.facts.get("method") for entry in entries if not _is_of(entry, "interval")} - {None}
    if Settings.method in named and len(named) > 1:
        for entry in entries:
            cell = entry.cell
            if cell.measure and not (cell.facts.keys() & {"method", "interval"} or cell.stopped or entry.doubts):
                cell.stopped = "the table has several methods, and no label says which is its own"


def settle(entries: list[Entry], settings: Settings, of_fits: bool) -> None:
    labelled = {key for entry in entries for key in entry.cell.facts}
    for entry in entries:
        _from_caption(entry, settings, labelled)
    if settings.method == Settings.method and not labelled & {"method", "interval"}:
        _captioned_methods(entries)
    _biases(entries)
    _times(entries)
    _intervals(entries, settings)
    _p_values(entries)
    if of_fits:
        _of_fits(entries)
    else:
        _methods(entries)
    one_model = len({entry.cell.facts.get("model") for entry in entries}) == 1
    for facts in (entry.cell.facts for entry in entries):
        if one_model and not of_fits and not settings.models:
            facts.pop("model", "")
        n = int(facts.get("n", settings.n))
        if settings.reps_formula and n:
            facts.setdefault("reps", str(settings.reps_at(n, int(facts.get("m", 0)))))
