"""The answer's bounds: by the likelihood ratio where it applies, widened when the failures are few."""

import math
import warnings
from contextlib import suppress

import numpy as np
from scipy.special import chdtr, stdtrit

from censorcore.answer.case import CaseFit, failures_among
from censorcore.censoring.data import groups_of
from censorcore.censoring.sample import Sample, units_of
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation.fit import estimate_of, fitted_of
from censorcore.estimation.intervals import Request, bootstrap, quantities
from censorcore.estimation.intervals.quantities import Estimate
from censorcore.estimation.methods.likelihood import total_log_likelihood
from censorcore.estimation.quantity import Given, Quantity, quantity_of
from censorcore.estimation.question import Question
from censorcore.families import FAMILIES
from censorcore.families.model import Model
from censorcore.models.populations import Cure, Mixture

IN_WORDS = {
    "profile": "likelihood ratio",
    "log": "normal approximation",
    "wald": "Wald",
    "bootstrap": "bootstrap",
    "percentile": "percentile bootstrap",
    "basic": "basic bootstrap",
    "bootstrap-t": "bootstrap-t",
    "hpd": "posterior, shortest",
    "credible": "posterior, equal tails",
}


def failures_in(sample: Sample) -> int:
    return failures_among(units_of(sample))


def coefficients_in(fit: CaseFit) -> int:
    """How many estimated parameters place the scale."""
    return 1 + sum(name not in fit.fixed for term in fit.case.terms for name in term.coefficients)


def widened(level: float, fit: CaseFit, failures: int | None = None) -> float:
    """The level to ask of a likelihood ratio, so that it covers as often as `level` when a spread is estimated.

    In a regression of r normal values with k coefficients, twice the log ratio is exactly r log(1 + t^2 / (r - k)),
    with Student's t. That cutoff is used here, with r the number of failures. It tends to the usual one as r grows.
    """
    k = coefficients_in(fit)
    if len(fit.se) <= k * (len(fit.case.modes) or 1):
        return level
    r = max(k + 1, failures or failures_in(fit.case.sample))
    t = stdtrit(r - k, (1 + level) / 2)
    return min(float(chdtr(1, r * math.log1p(t * t / (r - k)))), 1 - 1e-12)


def kind_for(fit: CaseFit, question: Question) -> str:
    """The kind of the bounds, or nothing if the method has none short of a bootstrap."""
    how = question.estimator
    if question.kind in quantities.KINDS and not how.objection(question.kind):
        return question.kind
    # A formula's quantiles are found by a search, which inside a profile's own searches takes minutes.
    built_in = fit.base in FAMILIES.values() or issubclass(fit.base, Cure | Mixture)
    if how.usual_interval or (how.maximises_likelihood and built_in):
        return how.usual_interval or "profile"
    return "log" if how.gives_errors else ""


def bounded(fit: CaseFit, quantity: Quantity | Given, question: Question, failures: int | None = None) -> Estimate:
    """What cannot be found is NaN. Give the number of `failures` if only some of them bear on the quantity."""
    kind = kind_for(fit, question)
    level = widened(question.level, fit, failures) if kind == "profile" else question.level
    with warnings.catch_warnings(action="ignore"), suppress(InputError, NoEstimateError):
        if kind:
            return estimate_of(fit, quantity, kind, level, question.seed)
    low = high = math.nan
    if kind and kind not in bootstrap.KINDS:  # a posterior may have limits and no mean, and a likelihood just one limit
        low, high = quantities.limits(quantity, Request.checked(kind, level, None, 0), fitted_of(fit))[:, 0]
    estimate = math.nan if question.has_posterior else quantity.of(fit.distribution)[0]
    return Estimate(float(estimate), float(low), float(high))


def parameter(fit: CaseFit, name: str, question: Question, failures: int | None = None) -> Estimate:
    """One that is held has no bounds."""
    if name in fit.fixed:
        return Estimate(fit.fixed[name], math.nan, math.nan)
    return bounded(fit, quantity_of(name, name, fit.distribution), question, failures)


def shortest_lived(family: type[Model], sample: Sample, question: Question) -> Model | None:
    """When nothing has failed and only a scale is free: the member under which that has the chance 1 - level."""
    from scipy.optimize import bisect

    free = {name: domain for name, domain in family.domains().items() if name not in question.fixed}
    if failures_in(sample) or [domain.role for domain in free.values()] != ["location"]:
        return None
    ((name, domain),) = free.items()
    groups = groups_of(sample, family.name, family.positive)

    def params(u: float) -> dict[str, float]:
        return {**question.fixed, name: math.sinh(u) if domain.real else domain.low + math.exp(u)}

    def excess(u: float) -> float:
        loglik = total_log_likelihood(family.unchecked(params(u)), groups)[0]
        return float(np.nan_to_num(np.exp(min(loglik, 0.0)))) - (1 - question.level)

    if excess(-300) * excess(300) >= 0:
        return None
    return family(**params(bisect(excess, -300, 300, xtol=1e-14)))
