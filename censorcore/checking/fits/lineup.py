"""All that a table might print of a fit, and how much the nearness of a row's numerals to those values says."""

import math
import pickle
import warnings
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.audit.published import last_digit
from censorcore.censoring.sample import Sample
from censorcore.checking.cells import Cell
from censorcore.checking.criteria import ALL_PENALTIES, LIKELIHOODS, claimed
from censorcore.checking.fits import statistics, symbols
from censorcore.checking.fits.forms import usual_forms
from censorcore.checking.fits.ours import Ours, our_fit
from censorcore.checking.fits.row import estimates_in
from censorcore.checking.fits.standing import best_in_rounding
from censorcore.checking.fits.surface import Surface
from censorcore.checking.settings import Settings
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation import methods
from censorcore.estimation.fit import Fit
from censorcore.families.model import Model

CLOSE = 0.03  # the greatest chance that a rival's number would be as near, for a numeral to count as a match
_AT_THE_LIMIT = 5  # the odds that a match which is only just so close gives; a closer one gives more in proportion
_FURTHER = 1.5  # and those of a further form of the likelihood, which shows only the number of parameters
_CRITERIA = ("AIC", "BIC", "AICc", "HQIC", "consistent AIC")
# Measures that follow from each other are one piece of evidence.
_SOURCES = {"K-S p-value": "K-S", "W*": "CvM", "A*": "AD"}
_LIKELIHOOD = "likelihood"
_AT_ITS_FIT, _AT_ANOTHERS = 4, 40  # about how far off a rival's deviance is: at its own estimates, and at this model's


class Value(NamedTuple):
    measure: str
    source: str
    value: float
    spread: float  # about how far the same measure of a rival model lies from it


def _of_the_parameters(result: Fit, family: type[Model]) -> list[Value]:
    params, found = {name: np.array(value) for name, value in result.params.items()}, []
    for name, value in params.items():
        forms = [float(value), *(float(form.to_theirs(value, dict(params))) for form in usual_forms(family, name))]
        found += [Value("mean", name, each, abs(each) / len(forms)) for each in forms]
        error = result.se.get(name) or math.nan
        for each in (error, float(error / value**2)):  # the second is a rate's, by the delta method
            found.append(Value("SE", f"error of {name}", each, each / 2))
    return found


def _at(surface: Surface, at: Array, sample: Sample, spread: float) -> list[Value]:
    deviance = -2 * surface.point(at).height
    forms = {name: (deviance / factor, spread / abs(factor)) for name, factor in LIKELIHOODS.items()}
    forms |= {name: (deviance + ALL_PENALTIES[name](at.size, max(sample.n, 3)), spread) for name in _CRITERIA}
    # Near zero a row has many numerals, so a match says less.
    found = [Value(name, _LIKELIHOOD, value, min(wide, abs(value))) for name, (value, wide) in forms.items()]
    for measure in statistics.NAMES if statistics.are_defined(sample, surface) else ():
        for sense, (value, *_) in statistics.at_points(measure, sample, surface, at[:, None]).items():
            if not sense or measure == "K-S p-value":
                found.append(Value(measure, _SOURCES.get(measure, measure), float(value), float(value) / 5))
    return found


@lru_cache(maxsize=5000)
def _fitted(family: type[Model], pickled: bytes) -> tuple[Ours, list[Value]] | None:
    """A paper's tables share their data and fits."""
    sample = pickle.loads(pickled)
    try:
        with warnings.catch_warnings(action="ignore"):
            ours = our_fit(family, sample, methods.resolve(Settings.method), {})
            values = _at(ours.surface, ours.surface.locate(ours.params), sample, _AT_ITS_FIT)
            return ours, values + (_of_the_parameters(ours.fit, family) if ours.fit else [])
    except (InputError, NoEstimateError):
        return None


def _at_their_estimates(ours: Ours, sample: Sample, row: list[Cell]) -> list[list[Value]]:
    """As printed, and at the best point that rounds to them. On a ridge they may lie far from ours."""
    k, spans = len(ours.params), estimates_in(row, ours.surface, Settings(), False)
    if len(spans) < k:
        return []
    reading = symbols.best_reading(ours, spans, {}, {}, claimed(row, k, sample.n))
    surface = replace(ours.surface, forms=reading.forms)
    spans = {name: spans[symbol] for symbol, name in reading.names.items()}
    at = np.array([axis.coordinate(spans[name].middle) for name, axis in surface.axes.items()])
    best = best_in_rounding(surface, spans, surface.point(at))[0]
    return [_at(surface, point, sample, _AT_ANOTHERS / reading.among) for point in (at, best.at)]


@np.errstate(all="ignore")
def values_of(family: type[Model], sample: Sample, row: list[Cell], proposed: bool) -> list[list[Value]]:
    """At our ML fit, and then at the estimates of the `row`. A family with no ML fit counts only if `proposed`."""
    fitted = _fitted(family, pickle.dumps(sample))
    if not fitted or not (fitted[0].fit or proposed):
        return []
    points = [fitted[1], *_at_their_estimates(fitted[0], sample, row)]
    return [[each for each in values if math.isfinite(each.value) and each.spread > 0] for values in points]


def chance_of(cell: Cell, ours: Value) -> float:
    gap = max(abs(float(cell.digits) - ours.value), last_digit(cell.digits) / 2, 1e-6 * ours.spread)
    return 2 * gap / ours.spread


def evidence_of(row: list[Cell], values: list[Value]) -> tuple[dict[Cell, Value], float]:
    """The numerals that match, and how much that says. Each numeral and each source counts once."""
    gaps = np.abs(np.subtract.outer([float(cell.digits) for cell in row], [ours.value for ours in values]))
    near = [(row[i], values[j]) for i, j in np.argwhere(2 * gaps <= [CLOSE * ours.spread for ours in values])]
    matched, total = dict[Cell, Value](), 0.0
    for cell, ours in sorted(near, key=lambda pair: chance_of(*pair)):
        is_further = any(each.source == ours.source for each in matched.values())
        if chance_of(cell, ours) <= CLOSE and cell not in matched and (not is_further or ours.source == _LIKELIHOOD):
            total += math.log(_FURTHER if is_further else _AT_THE_LIMIT * CLOSE / chance_of(cell, ours))
            matched[cell] = ours
    return matched, total
