"""A first sifting that needs no simulation: means lie near the truth, and spreads near what its information gives."""

import math
from functools import lru_cache

import numpy as np

from censorcore.censoring.schemes import Complete
from censorcore.checking.cells import Cell
from censorcore.checking.labels import spelled
from censorcore.checking.layout import Mark
from censorcore.checking.roles.statements import stated_in
from censorcore.checking.trial import truth_sets
from censorcore.checking.trial.series import TABLE, Series, Truth
from censorcore.checking.trial.truth_sets import Source, Truths
from censorcore.errors import InputError, UndefinedError
from censorcore.estimation.information import information
from censorcore.families.model import Model

# Each measure of a normal estimate, as a multiple of a power of its standard deviation.
_OF_THE_SD = {"MSE": (1, 2), "variance": (1, 2), "RMSE": (1, 1), "SD": (1, 1), "SE": (1, 1), "MAE": (0.8, 1)}
_OF_THE_SD |= {"length": (3.92, 1)}
_SD_ERROR, _MEAN_ERROR = 0.2, 0.05  # of large-sample theory, as shares
_SILENT = math.log1p(2**2)  # the misfit of a number of which the theory says nothing
_OF_A_CHOICE, _IN_THE_RACE = 2.0, 4.0  # in misfit: the price of one more set, and how far a rival may lag
_MOST_TRIED, _MOST_KEPT = 120, 3


@lru_cache(maxsize=2000)
def _deviations(family: type[Model], truth: Truth, free: tuple[str, ...]) -> dict[str, float] | None:
    """Of the ML estimates, times the root of n. It is None if the values lie outside the family's range."""
    names = list(map(spelled, family.domains()))
    try:
        model = family(**{own: dict(truth)[name] for own, name in zip(family.domains(), names, strict=True)})
    except InputError:
        return None
    try:
        with np.errstate(all="ignore"):
            places = list(map(names.index, free))
            variances = np.linalg.inv(information(model, Complete(1))[np.ix_(places, places)]).diagonal()
    except (InputError, UndefinedError, np.linalg.LinAlgError):
        return {}
    return {name: math.sqrt(variance) for name, variance in zip(free, variances, strict=True) if variance > 0}


def _misfit(cell: Cell, measure: str, true: float | None, deviation: float) -> float:
    """Minus the logarithm of a Cauchy density, as any one number may be far out."""
    value = cell.span.middle
    if measure == "mean" and true is not None:
        return math.log1p(((value - true) / (_MEAN_ERROR * (abs(value) + 0.1))) ** 2)
    if measure in _OF_THE_SD and value > 0 and deviation:
        factor, power = _OF_THE_SD[measure]
        return math.log1p((math.log((value / factor) ** (1 / power) / deviation) / _SD_ERROR) ** 2)
    return _SILENT


def misfit(series: Series, truth: Truth) -> float:
    """Of its two largest samples, in the sense that suits them best."""
    settings, totals = series.settings, dict[tuple[str, str], float]()
    assert settings.chosen
    for cell in sorted(series.sample, key=series.size)[-2:]:
        values = series.stated(cell) | dict(truth)
        if values.keys() != set(settings.parameters):
            return 2 * _SILENT
        if (deviations := _deviations(settings.chosen, tuple(sorted(values.items())), tuple(settings.free))) is None:
            return math.inf
        root = math.sqrt(int(cell.facts.get("m", 0)) or series.size(cell) or math.inf)
        for name in (each or spelled(settings.own_name(series.named) or "") for each in series.parameters):
            for measure in (each or series.gap.measure for each in series.measures):
                own = _misfit(cell, measure, values.get(name), deviations.get(name, 0) / root)
                totals[name, measure] = totals.get((name, measure), 0) + own
    return min(totals.values(), default=2 * _SILENT)


def _means_bear_out(group: list[Series], truth: Truth) -> bool:
    """Whether each of the values has a mean near it, at the largest sample."""
    means = [(s.named, max(s.cells, key=s.size).span.middle) for s in group if s.gap.measure == "mean"]
    return all(
        any(named == name and abs(mean - value) <= 2 * _MEAN_ERROR * abs(value) for named, mean in means)
        for name, value in truth
    )


def _shortlist(group: list[Series], mark: Mark) -> tuple[float, dict[Truth, Source]]:
    tried = dict(list(truth_sets.proposed(group, mark.text).items())[:_MOST_TRIED])
    misfits = {truth: sum(misfit(series, truth) for series in group) for truth in tried}
    best = min(misfits.values(), default=math.inf)
    kept = [truth for truth in sorted(tried, key=misfits.__getitem__) if misfits[truth] < best + _IN_THE_RACE]
    found = {truth: tried[truth]._replace(mark=mark) for truth in kept[:_MOST_KEPT]}
    if len(kept) == 1 and found[kept[0]].is_stated and _means_bear_out(group, kept[0]):
        found[kept[0]] = found[kept[0]]._replace(is_certain=True)
    return min(best, 4 * _SILENT * len(group)), found


def truths_for(table: list[Series]) -> tuple[float, Truths]:
    """The sets worth a run, and their misfit. They change with the labels in one place of the table, or with none."""
    whole: Truths = {series: {(): Source()} for series in table if not series.missing}
    lacking, choices = [series for series in table if series.missing], []
    for slot in dict.fromkeys([TABLE.slot, *(mark.slot for series in lacking for mark in series.marks)]):
        groups: dict[tuple[Mark, tuple[str, ...]], list[Series]] = {}
        for series in lacking:
            mark = next((mark for mark in series.marks if mark.slot == slot), TABLE)
            groups.setdefault((mark, series.missing), []).append(series)
        lists = [(group, *_shortlist(group, mark)) for (mark, _), group in groups.items()]
        total = sum(own + _OF_A_CHOICE for _, own, _ in lists)
        is_stated = any(any(stated_in(mark.text, names, table[0].settings)) for mark, names in groups)
        choices.append((not is_stated, total, {series: kept for group, _, kept in lists for series in group}))
    _, total, found = min(choices, key=lambda choice: choice[:2])
    return total + sum(misfit(series, ()) for series in whole), whole | found
