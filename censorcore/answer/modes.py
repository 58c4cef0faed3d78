"""Failure modes as competing risks: each one's hazard, which dominates when, and the life without each."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from censorcore.answer import bounds, hazard
from censorcore.answer.case import FEW_OF_A_MODE, CaseFit, failures_among
from censorcore.answer.findings import Doubt, Finding, bracket
from censorcore.answer.likelihood_ratios import FEWEST_FOR_A_SHAPE
from censorcore.answer.wording import number, shortened, span, with_bounds
from censorcore.arrays import Array
from censorcore.censoring.sample import span_of
from censorcore.estimation.intervals.quantities import Estimate
from censorcore.estimation.quantity import Given
from censorcore.estimation.question import Question
from censorcore.families.model import Model
from censorcore.models.competing_risks import competing_risks
from censorcore.records import Record
from censorcore.words import count, listed


@dataclass(frozen=True)
class _QuantileFrom:
    """The age by which a share would fail if there were only some of the modes, which are numbered from 1."""

    family: type[Model]
    kept: tuple[int, ...]
    share: float

    def of(self, member: Model) -> Array:
        names, model = list(self.family.domains()), self.family
        params = {name: member.params[f"{name}_{self.kept[0]}"] for name in names}
        if len(self.kept) > 1:
            model = competing_risks(self.family, len(self.kept))  # type: ignore[arg-type]
            params = {f"{n}_{i}": member.params[f"{n}_{j}"] for i, j in enumerate(self.kept, start=1) for n in names}
        life = model.unchecked(params).life_in_service({})
        return life.time_at_hazard(np.array([-math.log1p(-self.share)]))


def _life(fit: CaseFit, kept: list[int], share: float, question: Question) -> Estimate:
    quantity = Given(_QuantileFrom(fit.base, tuple(kept), share), "a life", fit.life.positive)
    return bounds.bounded(fit, quantity, question, failures_among(fit.case.units.where(np.isin(fit.case.cause, kept))))


def _shape(weibull: CaseFit | None, mode: int, failures: int, question: Question) -> Estimate:
    if weibull is None or failures < FEWEST_FOR_A_SHAPE or (name := f"shape_{mode}") in weibull.fixed:
        return hazard.UNKNOWN
    return bounds.parameter(weibull, name, Question(level=question.level), failures)


def ages_seen(fit: CaseFit) -> Array:
    """From the first failure to the last age."""
    first, last = float(fit.case.units.upper.min()), span_of(fit.case.sample)[1]
    return np.geomspace(first, last, 2000) if first > 0 else np.linspace(first, last, 2000)


def _dominance(fit: CaseFit) -> list[Record]:
    """The spans of age in which each mode has the highest hazard."""
    ages = ages_seen(fit)
    with np.errstate(all="ignore"):
        highest = np.argmax([cause.hazard(ages) for cause in fit.distribution.causes], axis=0)
    runs = [(mode, list(rows)) for mode, rows in groupby(range(ages.size), key=lambda row: highest[row])]
    return [{"mode": fit.case.modes[mode], "from": ages[rows[0]], "to": ages[rows[-1]]} for mode, rows in runs]


def _in_words(spans: list[Record]) -> str:
    if len(spans) == 1:
        return f"The fitted hazard of {spans[0]['mode']} is the highest at every age seen."
    later = "".join(f", then that of {each['mode']} from about {number(each['from'], 2)}" for each in spans[1:])
    return f"The fitted hazard of {spans[0]['mode']} is the highest at first{later}."


def _doubts(fit: CaseFit, failures: list[int]) -> list[Doubt]:
    text = "A life without a mode takes the modes to be independent, which these data cannot test."
    found = [Doubt("modes taken as independent", text)]
    if few := [mode for mode, seen in zip(fit.case.modes, failures, strict=True) if seen < FEW_OF_A_MODE]:
        found.append(
            Doubt("rare modes", f"Fewer than {FEW_OF_A_MODE} failures say little about a mode: {listed(few)}.")
        )
    if unknown := failures_among(fit.case.units) - sum(failures):
        text = f"The mode of {count(unknown, 'failure')} is unknown; the fit shares them out by the hazards."
        found.append(Doubt("unknown modes", text))
    return found


def modes(fit: CaseFit, question: Question) -> Finding:
    case, numbers = fit.case, range(1, len(fit.case.modes) + 1)
    weibull = case.fit_each(["weibull"], fixed=fit.fixed if fit.family == "weibull" else {}).found.get("weibull")
    failures = [failures_among(case.units.where(case.cause == i)) for i in numbers]
    rows, records = [], []
    for i, name, seen, cause in zip(numbers, case.modes, failures, fit.distribution.causes, strict=True):
        question.progress(f"bounds for mode {i} of {len(numbers)}")
        shape, rest = _shape(weibull, i, seen, question), [other for other in numbers if other != i]
        verdict = hazard.verdict_on(shape)
        without = {life: _life(fit, rest, share, question) for life, share in (("B10", 0.1), ("median", 0.5))}
        trend = "no trend" if verdict == "not shown" else verdict
        rows.append(
            {"mode": shortened(name, 16), "failed": f"{seen:,}"}
            | {"hazard": trend if math.isnan(shape.low) else f"{trend} [{span(shape.low, shape.high, 2)}]"}
            | {f"{life} without it": with_bounds(value) for life, value in without.items()}
        )
        records.append(
            {"mode": name, "failures": seen, "params": cause.params}
            | {"hazard": {"trend": verdict, "shape": bracket(shape)}}
            | {"without": {life: bracket(value) for life, value in without.items()}}
        )
    spans = _dominance(fit)
    text = f"{_in_words(spans)} Brackets hold bounds; for a hazard, those on its Weibull shape."
    return Finding("Modes", text, {"modes": records, "dominant": spans}, rows, _doubts(fit, failures))
