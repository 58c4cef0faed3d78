"""Whether groups differ: in their lives, and in their shapes."""

import math
from collections.abc import Mapping

import numpy as np

from censorcore.answer import bounds, choice, likelihood_ratios
from censorcore.answer.case import Case, failures_among, sample_of
from censorcore.answer.findings import Finding, bracket, p_value
from censorcore.answer.terms import FACTOR, Term
from censorcore.answer.wording import named, number, with_bounds
from censorcore.censoring.units import Units
from censorcore.estimation.fit import Fit
from censorcore.estimation.intervals.quantities import Estimate
from censorcore.estimation.question import Question
from censorcore.estimation.ranking import fit_each
from censorcore.families import resolve
from censorcore.families.model import Model


def _candidates(question: Question) -> list[type[Model]]:
    """The families that were named, if the tests suit them."""
    asked = question.families if question.names or question.fixed else []
    suited = [family for family in asked if likelihood_ratios.shape_of(family) or family.name == "exponential"]
    return suited or list(map(resolve, choice.STANDARD))


def _together(cases: Mapping[str, Case]) -> Units:
    return Units(*map(np.concatenate, zip(*(case.units for case in cases.values()), strict=True)))


def _best(cases: Mapping[str, Case], question: Question) -> tuple[type[Model], Fit, float] | None:
    """The family that fits best with a scale for each group, its fit to them all as one, and that log likelihood."""
    samples = [case.sample for case in cases.values()]
    everyone = sample_of(_together(cases))
    found = []
    for family in _candidates(question):
        held = {name: value for name, value in question.fixed.items() if name == likelihood_ratios.shape_of(family)}
        for pooled in fit_each([family], everyone, fixed=held).found.values():
            found.append((family, pooled, likelihood_ratios.with_own_scales(family, samples, pooled)))
    return max((each for each in found if math.isfinite(each[2])), key=lambda x: x[2] - len(x[1].se), default=None)


def _ratio_of_lives(cases: Mapping[str, Case], pooled: Fit, family: type[Model], level: float) -> Estimate | None:
    """Of the second group to the first, if there are just two: the effect of a factor."""
    if len(cases) != 2 or not family.positive:
        return None
    which = np.repeat([0.0, 1.0], [case.units.counts.size for case in cases.values()])
    both = Case(pooled.sample, _together(cases), (Term("group", FACTOR, which, use=0, levels=tuple(cases)),))
    for fit in both.fit_each([family], fixed=pooled.fixed).found.values():
        slope = bounds.parameter(fit, "b1", Question(level=level))
        return Estimate(*np.exp(slope).tolist())
    return None


def compared(cases: Mapping[str, Case], question: Question) -> Finding:
    """By ML, whatever the method."""
    if any(case.terms for case in cases.values()):
        text = "Each group has its own model. To test whether they differ, name their column with --covariate instead."
        return Finding("Groups", text, {"groups": None})
    question.progress("comparing the groups")
    failures, alpha = sum(failures_among(case.units) for case in cases.values()), 1 - question.level
    if failures <= len(cases) or not (best := _best(cases, question)):
        return Finding("Groups", "The failures are too few to say whether the groups differ.", {"groups": None})
    family, pooled, loglik = best
    p_life = likelihood_ratios.p_of_scales(loglik - pooled.loglik, len(cases) - 1, failures, len(cases))
    text = f"No difference in life is shown ({p_value(p_life)}), which does not prove that there is none."
    if p_life <= alpha:
        text = f"The groups differ in life ({p_value(p_life)})."
    if ratio := _ratio_of_lives(cases, pooled, family, question.level):
        first, second = (group[:40] for group in cases)
        text += f" With a common shape, the life of {second} is {with_bounds(ratio)} times that of {first}."
    p_shape, shape = math.nan, likelihood_ratios.shape_of(family)
    if shape and not pooled.fixed:
        p_shape, own = likelihood_ratios.p_of_shapes(family, [case.sample for case in cases.values()])
        shapes = [fit.params[shape] for fit in own.values()]
        if p_shape <= alpha:
            text += (
                f" They differ in {shape}, from {number(min(shapes))} to {number(max(shapes))} ({p_value(p_shape)})."
            )
        elif p_shape > alpha:
            text += f" A common {shape} is tenable ({p_value(p_shape)})."
    text += f" This is by the likelihood ratio, under the {named(family.name)}."
    record = {"family": family.name, "p_value": p_life, "p_value_of_shapes": p_shape, "text": text}
    return Finding("Groups", text, {"groups": record | {"ratio_of_lives": ratio and bracket(ratio)}})
