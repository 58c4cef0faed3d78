"""A prior to begin with, the winners of a study, and a fit's estimates by several methods."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence

from censorcore.audit import smaller
from censorcore.censoring.data import Data
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation.fit import Fit, fit, fitted_of
from censorcore.estimation.methods import Bayes
from censorcore.estimation.quantity import quantity_of
from censorcore.families.model import Model
from censorcore.manuscript import greek
from censorcore.manuscript.names import INTERVALS
from censorcore.records import Record
from censorcore.simulation.comparison import Comparison


def centred_prior(member: Model) -> str:
    """Wide laws whose means are the member's values. A parameter with two bounds is uniform between them."""
    laws = []
    for name, domain in member.domains().items():
        value = member.params[name]
        if domain.high < math.inf:
            law = f"uniform({domain.low:g}, {domain.high:g})"
        elif domain.low < 0:
            law = f"normal({value:.3g}, {max(abs(value), 1):.2g})"
        else:
            law = f"gamma(2, {2 / value:.3g})" if value else "gamma(1, 1)"
        laws.append(f"{name} ~ {law}")
    return "; ".join(laws)


def winner(study: Comparison, test: int, target: str) -> str | None:
    """The method whose MSE is below every other's by over three Monte Carlo errors, if none is wild."""
    mse = {method: study.measure("mse", test, method, target) for method in study.methods_for(test)}
    if len(mse) < 2 or any(measure.wild or measure.terms.size < 2 for measure in mse.values()):
        return None
    best = min(mse, key=lambda method: mse[method].value)
    return best.title if all(smaller(mse[best], mse[other], paired=True) for other in mse if other != best) else None


def winners(study: Comparison) -> Counter[str | None]:
    """How often each method wins, over the schemes and the targets. None counts the cases with no clear winner."""
    return Counter(winner(study, test, target) for test in study.studies for target in study.targets)


def _kind(result: Fit, is_parameter: bool) -> str:
    """An estimate on a bound has no standard error, and so no Wald interval."""
    method = fitted_of(result).method
    if method.has_posterior:
        return "hpd"
    if not result.boundary:
        return "log"
    return "profile" if is_parameter and not method.objection("profile") else "percentile"


def _estimate(result: Fit, target: str, level: float, seed: int, notes: list[str]) -> Record:
    is_parameter = target in result.params
    kind = _kind(result, is_parameter)
    found = {"Interval": INTERVALS[kind][0], "Estimate": math.nan, "Lower": math.nan, "Upper": math.nan}
    if kind != "hpd" or is_parameter:  # a function of Bayes estimates is not the Bayes estimate of that function
        member = result.distribution
        found["Estimate"] = result.params[target] if is_parameter else quantity_of(target, target, member).of(member)[0]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            if is_parameter:
                found["Lower"], found["Upper"] = result.interval(kind, level, seed=seed).get(
                    target, (math.nan, math.nan)
                )
            else:
                found["Estimate"], found["Lower"], found["Upper"] = result.quantity(target, kind, level, seed=seed)
        except (InputError, NoEstimateError) as error:
            notes.append(f"{error}.")
    notes += [f"{warning.message}." for warning in caught or []]
    return found


def estimates(
    model: type[Model],
    data: Data,
    methods: Mapping[str, str | Bayes],
    quantities: Sequence[str],
    level: float,
    seed: int,
) -> tuple[list[Record], list[Record]]:
    """A row for each parameter or quantity and each labelled method, and a row for each caution."""
    fits, notes = {}, {label: list[str]() for label in methods}
    for label, method in methods.items():
        try:
            fits[label] = fit(model, data, method)
            notes[label] += fits[label].notes
        except (InputError, NoEstimateError) as error:
            notes[label].append(f"{error}.")
    rows = [
        {"Of": greek(target), "Method": label} | _estimate(result, target, level, seed, notes[label])
        for target in [*model.domains(), *quantities]
        for label, result in fits.items()
    ]
    return rows, [{"Method": label, "Caution": note} for label in notes for note in dict.fromkeys(notes[label])]
