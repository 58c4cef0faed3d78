"""How much each stress or covariate matters, and for which conditions the lives are given."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from censorcore.answer import bounds
from censorcore.answer.case import Case, CaseFit, failures_among, last_ages
from censorcore.answer.findings import Doubt, Finding, bracket, p_value
from censorcore.answer.likelihood_ratios import p_of_scales
from censorcore.answer.terms import FACTOR, Term
from censorcore.answer.wording import exactly, figures_for, number, shortened, span
from censorcore.censoring.conditions import Ramp
from censorcore.estimation.intervals.quantities import Estimate
from censorcore.estimation.question import Question
from censorcore.records import Record
from censorcore.words import listed


class Measure(NamedTuple):
    key: str  # in the JSON
    words: str
    value: Estimate


def _mapped(b: Estimate, function: Callable[[float], float]) -> Estimate:
    """A monotone function of a coefficient carries its bounds along."""
    with np.errstate(all="ignore"):
        estimate, low, high = (float(function(each)) for each in b)
    return Estimate(estimate, *((high, low) if function(1) < function(0) else (low, high)))


def _of_a_stress(term: Term, b: Estimate, tested: np.ndarray) -> Iterator[Measure]:
    if term.degrees:
        yield Measure("activation_energy", f"activation energy, eV{' (Eyring)' if term.law == 'eyring' else ''}", b)
    elif term.law == "power":
        yield Measure("exponent", "n, in life = A / stress^n", _mapped(b, np.negative))
    else:
        yield Measure("slope", "b, in life = A exp(b stress)", b)
    harshest = tested[-1] if tested[-1] != term.use else tested[0]
    pair = np.array([term.use, harshest])
    (change,) = -np.diff(term.straightened(pair))
    besides = 1.0
    if term.law == "eyring" and term.degrees:  # its life is also inversely proportional to the temperature
        besides = float(np.divide(*term.degrees.to_kelvin(pair[::-1])))
    if harshest != term.use:
        words = f"life at {term.written(term.use)} / at {term.written(harshest)}"
        yield Measure("acceleration_factor", words, _mapped(b, lambda each: besides * np.exp(each * change)))


def _of_a_covariate(term: Term, slopes: list[Estimate], tested: np.ndarray, positive: bool) -> Iterator[Measure]:
    key, sign = ("ratio_of_lives", "/") if positive else ("difference_of_lives", "-")
    step = 1.0
    if term.law != FACTOR and np.ptp(tested):  # a power of ten that the data span
        step = 10.0 ** math.floor(math.log10(np.ptp(tested)))
    for level, b in enumerate(slopes, start=1):
        words = f"life at x + {exactly(step)} {sign} at x"
        if term.law == FACTOR:
            words = f"life of {term.levels[level]} {sign} of {term.levels[0]}"
        yield Measure(key, words, _mapped(b, lambda each: np.exp(step * each) if positive else step * each))


def _p_of_no_effect(fit: CaseFit, term: Term, question: Question) -> float:
    if not question.estimator.maximises_likelihood or set(term.coefficients) & set(fit.fixed):
        return math.nan
    without = fit.case.fit_each([fit.base], fixed=fit.fixed | dict.fromkeys(term.coefficients, 0.0)).found
    gain = fit.loglik - without[fit.family].loglik if without else math.nan
    return p_of_scales(gain, len(term.coefficients), failures_among(fit.case.units), bounds.coefficients_in(fit))


def _lengthens_life(term: Term, b: Estimate) -> Iterator[Doubt]:
    if term.is_stress and (b.estimate < 0 if term.degrees else b.estimate > 0):
        text = f"The fit has life growing with {term.name}, which a stress seldom does."
        yield Doubt("life grows with the stress", text)


def effects(fit: CaseFit, question: Question) -> Finding:
    rows, records, doubts, unshown = [], list[Record](), list[Doubt](), []
    for term in fit.case.terms:
        slopes = [bounds.parameter(fit, name, question) for name in term.coefficients]
        tested, p = term.tested(last_ages(fit.case.units)), _p_of_no_effect(fit, term, question)
        measures = list(_of_a_covariate(term, slopes, tested, fit.life.positive))
        if term.is_stress:
            measures = list(_of_a_stress(term, slopes[0], tested))
        for i, (_, words, value) in enumerate(measures):
            figures = figures_for(value)
            limits = "fixed" if set(term.coefficients) <= set(fit.fixed) else span(value.low, value.high, figures)
            title, test = ("", "") if i else (shortened(term.name, 16), p_value(p))
            row = {"of": title, "measure": words, "estimate": number(value.estimate, figures)}
            rows.append(row | {f"{question.level * 100:g}% bounds": limits, "test": test})
        records.append(
            {"column": term.name, "law": term.law, "unit": term.degrees and term.degrees.symbol}
            | {"coefficients": term.coefficients, "levels": term.levels, "p_value": p}
            | {"measures": [{"name": key, "text": words} | bracket(value) for key, words, value in measures]}
        )
        doubts += _lengthens_life(term, slopes[0])
        unshown += [term.name] if p > 1 - question.level else []
    said = [f"No effect of {listed(unshown)} is shown, which does not prove that there is none."] if unshown else []
    said += [
        f"{term.name} changed during the test, and acts by cumulative exposure."
        for term in fit.case.terms
        if term.schedules
    ]
    return Finding("Effects", " ".join(said), {"effects": records}, rows, doubts)


def _beyond(fit: CaseFit, term: Term) -> tuple[Record, list[Doubt]]:
    """How far the stated value lies outside those at which units failed, in multiples of their range."""
    units = fit.case.units
    failing = term.at(last_ages(units))[units.upper < np.inf]
    low, high = float(failing.min()), float(failing.max())
    nearest = min(max(term.use, low), high)
    ends = term.straightened(np.array([term.use, nearest, low, high]))
    times = abs(ends[0] - ends[1]) / abs(ends[3] - ends[2]) if low < high else math.inf
    record = {"failures_from": low, "failures_to": high, "ranges_beyond": times if nearest != term.use else 0.0}
    if nearest == term.use:
        return record, []
    where = f"from {term.written(low)} to {term.written(high)}" if low < high else f"at {term.written(low)}"
    far = f", and {term.written(term.use)} lies {number(times, 2)} times that range beyond" if low < high else ""
    text = f"Extrapolated in {term.name}: units failed only {where}{far}. The bounds assume that the model holds there."
    return record, [Doubt(f"extrapolated in {term.name}", text)]


def stated_values(case: Case) -> dict[str, float | str]:
    return {term.name: term.written(term.use) if term.law == FACTOR else term.use for term in case.terms}


def stated_conditions(fit: CaseFit) -> Finding:
    parts, reach, doubts = [], {}, list[Doubt]()
    for term in fit.case.terms:
        held = ", held steady" if any(isinstance(each, Ramp) for each in term.schedules) else ""
        parts.append(f"{term.name} = {term.written(term.use)}{held}" + (f" ({term.why_use})" if term.why_use else ""))
        if term.law != FACTOR:
            reach[term.name], found = _beyond(fit, term)
            doubts += found
    others = " For other conditions, give --under." if any(term.why_use for term in fit.case.terms) else ""
    text = f"The scale and the lives are for {listed(parts)}.{others}"
    return Finding("Under", text, {"extrapolation": reach}, doubts=doubts)
