"""Every family that we know, fitted to the data once, with all that a table might print of each fit."""

import math
import pickle
import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from censorcore import families
from censorcore.censoring.sample import Sample
from censorcore.checking.criteria import ALL_PENALTIES, LIKELIHOODS
from censorcore.checking.fits import statistics
from censorcore.checking.fits.forms import usual_forms
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation.fit import Fit, fit
from censorcore.families import catalogue
from censorcore.families.base import Family
from censorcore.families.model import Model

_LONGEST = 5000  # a longer sample is fitted only by the families that are named
_CRITERIA = ("AIC", "BIC", "AICc", "HQIC", "consistent AIC")
# Measures that follow from each other are one piece of evidence.
_SOURCES = {"K-S p-value": "K-S", "W*": "CvM", "A*": "AD"}
LIKELIHOOD = "likelihood"


class Value(NamedTuple):
    measure: str
    source: str
    value: float
    spread: float  # about how far the same measure of a rival model lies from it


def _of_the_likelihood(result: Fit, n: int) -> list[Value]:
    deviance, k = -2 * result.loglik, len(result.params)
    plain = [Value(name, LIKELIHOOD, deviance / factor, 4 / abs(factor)) for name, factor in LIKELIHOODS.items()]
    return plain + [Value(name, LIKELIHOOD, deviance + ALL_PENALTIES[name](k, max(n, 3)), 4) for name in _CRITERIA]


def _of_the_parameters(result: Fit, family: type[Model]) -> list[Value]:
    params, found = {name: np.array(value) for name, value in result.params.items()}, []
    for name, value in params.items():
        forms = [float(value), *(float(form.to_theirs(value, dict(params))) for form in usual_forms(family, name))]
        found += [Value("mean", name, each, abs(each) / len(forms)) for each in forms]
        if error := result.se.get(name):
            found.append(Value("SE", f"error of {name}", error, error / 2))
            if value:  # of a rate, by the delta method
                found.append(Value("SE", f"error of {name}", float(error / value**2), float(error / value**2 / 2)))
    return found


def _of_the_fit(result: Fit, sample: Sample) -> list[Value]:
    dist, times = result.distribution, np.sort(sample.failures)[:, None]
    if times.size < sample.n or not isinstance(dist, Family):
        return []
    logcdf, logsf = dist.logcdf(times), dist.logsf(times)
    return [
        Value(measure, _SOURCES.get(measure, measure), float(values[0]), float(values[0]) / 5)
        for measure in ("K-S", "K-S p-value", "CvM", "AD", "W*", "A*")
        for sense, values in statistics.senses(measure, logcdf, logsf).items()
        if not sense or measure == "K-S p-value"
    ]


@lru_cache(maxsize=2000)
def _values(family: type[Model], pickled: bytes) -> list[Value]:
    sample = pickle.loads(pickled)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            result = fit(family, sample)
            found = _of_the_likelihood(result, sample.n) + _of_the_parameters(result, family)
            found += _of_the_fit(result, sample)
    except (InputError, NoEstimateError):
        return []
    return [each for each in found if math.isfinite(each.value) and each.spread > 0]


def values_of(family: type[Model], sample: Sample) -> list[Value]:
    """At its ML fit, if it has one. A paper's tables share their data, so the fits are kept."""
    return _values(family, pickle.dumps(sample))


def known_families(sample: Sample) -> dict[str, type[Model]]:
    names = [*families.FAMILIES, *catalogue.CATALOGUE] if sample.n <= _LONGEST else []
    return {name: families.resolve(name) for name in names}
