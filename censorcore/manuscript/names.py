"""What a paper calls a study's methods, priors, intervals and schemes."""

import re

from censorcore.censoring.designs import Design
from censorcore.censoring.first_failure import FirstFailure
from censorcore.censoring.removals import shorthand
from censorcore.censoring.schemes import Complete, Progressive, TypeII
from censorcore.censoring.timed import Adaptive, Hybrid, TypeI
from censorcore.estimation.methods import BayesEstimator, Estimator
from censorcore.estimation.posterior.losses import Entropy, Linex, Loss
from censorcore.estimation.posterior.priors import GammaLaw, Law, NormalLaw, UniformLaw
from censorcore.manuscript.formulas import as_plain, maths
from censorcore.simulation.comparison import Comparison
from censorcore.words import listed

_LONGEST_LINE = 90  # characters
# Each kind in a table, and in a sentence.
INTERVALS = {
    "wald": ("Wald", "Wald intervals"),
    "log": ("Log-Wald", "Wald intervals on the log scale"),
    "profile": ("Profile likelihood", "profile likelihood intervals"),
    "bootstrap": ("Log bootstrap-t", "studentised bootstrap intervals on the log scale"),
    "percentile": ("Percentile bootstrap", "percentile bootstrap intervals"),
    "basic": ("Basic bootstrap", "basic bootstrap intervals"),
    "bootstrap-t": ("Bootstrap-t", "studentised bootstrap intervals"),
    "exact": ("Exact", "exact intervals from simulated pivots"),
    "hpd": ("HPD", "highest posterior density intervals"),
    "credible": ("Equal-tailed", "equal-tailed credible intervals"),
}


def has_a_model(study: Comparison) -> bool:
    """Whether the truth is more than a family, as a regression or a mixture is."""
    return type(study.truth).built_on() is not type(study.truth)


def values(given: dict[str, float]) -> str:
    return listed(maths(f"{name} = {value:.15g}") for name, value in given.items())


def target(text: str) -> str:
    """A parameter, or a quantity such as "B10 at v=1"."""
    what, at, conditions = text.partition(" at ")
    return maths(what) + at + ", ".join(maths(re.sub(r"\s*=\s*", " = ", c.strip())) for c in conditions.split(",") if c)


def _law(name: str, law: Law) -> str:
    match law:
        case GammaLaw(0, 0):
            return maths(f"{name} ~ 1/{name}")
        case GammaLaw(first, second) | UniformLaw(first, second) | NormalLaw(first, second):
            return f"{maths(name)} ~ {type(law).__name__.removesuffix('Law')}({first:.15g}, {second:.15g})".replace(
                "-", "−"
            )
    raise TypeError(law)


def prior(study: Comparison, method: BayesEstimator) -> str:
    free = [name for name in study.truth.params if name not in study.fixed]
    return ", ".join(map(_law, free, method.prior.of(free, list(study.fixed))))


def priors(study: Comparison) -> list[str]:
    return list(dict.fromkeys(prior(study, each) for each in study.used if isinstance(each, BayesEstimator)))


def _loss(loss: Loss) -> str:
    match loss:
        case Linex(c):
            return f"LINEX({c:.15g})".replace("-", "−")
        case Entropy(q):
            return f"entropy({q:.15g})".replace("-", "−")
    return "squared error"


def method(study: Comparison, estimator: Estimator, with_loss: bool = True) -> str:
    """A prior that all share is left to the caption. An interval does not depend on the loss."""
    if not isinstance(estimator, BayesEstimator):
        return estimator.title
    details = [_loss(estimator.loss)] if with_loss else []
    details += [prior(study, estimator)] if len(priors(study)) > 1 else []
    return ", ".join([estimator.words, *details])


def _sizes(design: Design) -> tuple[str, list[str]] | None:
    """The kind of test and its constants, in the field's usual letters. Other tests have no such letters."""
    match design:
        case Complete():
            return "complete", [maths(f"n = {design.n}")]
        case TypeI():
            return "Type-I", [maths(f"n = {design.n}"), maths(f"T = {design.time:.15g}")]
        case TypeII():
            return "Type-II", [maths(f"n = {design.n}"), maths(f"m = {design.failures}")]
        case Progressive():
            removals = f"{maths('R')} = ({shorthand(design.removals).replace(',', ', ')})"
            return "progressive", [maths(f"n = {design.n}"), maths(f"m = {len(design.removals)}"), removals]
        case Adaptive(end=None) if plan := _sizes(Progressive(design.removals)):
            return "adaptive progressive", [*plan[1], maths(f"T = {design.time:.15g}")]
        case Hybrid(stop="first", end=None, least=None | 0) if plan := _sizes(design.plan):
            return f"{plan[0]} hybrid".removeprefix("Type-II "), [*plan[1], maths(f"T = {design.time:.15g}")]
        case FirstFailure() if isinstance(design.plan, Progressive) and (plan := _sizes(design.plan)):
            return "progressive first-failure", [*plan[1], maths(f"k = {design.group}")]
    return None


def scheme(study: Comparison, test: int) -> str:
    """The line over a test's rows. Where a few letters cannot say it all, or name a parameter, the text says it."""
    found = _sizes(study.designs[test - 1])
    if found and not has_a_model(study):
        line = f"Scheme {test}: {found[0]}, {', '.join(found[1])}"
        letters = re.findall(r"(\w) =", as_plain(line))
        if len(as_plain(line)) <= _LONGEST_LINE and study.truth.params.keys().isdisjoint(letters):
            return line
    return f"Scheme {test}"
