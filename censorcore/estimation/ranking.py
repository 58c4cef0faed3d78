"""Several families fitted to one sample, ranked, with what a reliability report needs."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from censorcore import families
from censorcore.censoring.sample import Sample, is_plain, span_of
from censorcore.errors import InputError, NoEstimateError, OutsideSupportError
from censorcore.estimation import goodness, methods
from censorcore.estimation.extrapolation import ExtrapolationWarning
from censorcore.estimation.fit import Fit, estimate_of, fit
from censorcore.estimation.intervals import bootstrap
from censorcore.estimation.methods import Bayes
from censorcore.estimation.methods.base import CREDIBLE
from censorcore.estimation.quantity import Given, Quantity, Under, mean_life
from censorcore.estimation.question import Choice, Progress, Question, quietly
from censorcore.families.model import Model

Bracket = tuple[float, float | None, float | None]  # the estimate is NaN if there is none
Result = TypeVar("Result")
SomeFit = TypeVar("SomeFit", bound=Fit)


@dataclass
class Candidate:
    fit: Fit
    caveat: str  # why its AIC is not comparable with the others', if it is not
    kind: str
    intervals: dict[str, tuple[float, float]]
    lives: dict[str, Bracket]
    goodness: goodness.Goodness | None
    notes: list[str]
    survival: dict[float, Bracket]
    group: str = ""

    @property
    def error_in_words(self) -> str:
        return self.fit._method.error_in_words


@dataclass
class Ranking:
    candidates: list[Candidate]  # the lowest AIC first, within each group
    refused: dict[str, str]  # why each other family has no estimate
    level: float
    footnotes: list[str]
    assumed: dict[str, str] = field(default_factory=dict)  # the prior and the loss of a Bayes fit


class Fits(NamedTuple, Generic[SomeFit]):
    found: dict[str, SomeFit]
    refused: dict[str, str]  # why each other family has no estimate
    under: Under = None  # the conditions for which a model's lives are given

    @property
    def why_none(self) -> str:
        others = "; nor has any other family asked for" if len(self.refused) > 1 else ""
        return "{} has no estimate: {}{}".format(*next(iter(self.refused.items())), others)


def fit_each(
    names: Iterable[Choice],
    sample: Sample | Sequence[Sample],
    method: str | Bayes = "ml",
    fixed: Mapping[str, float] | None = None,
    progress: Progress = quietly,
) -> Fits[Fit]:
    fits, wanted = Fits[Fit]({}, {}), list(map(families.resolve, names))
    for i, family in enumerate(wanted, 1):
        name = family.name
        progress(f"fitting {name} ({i} of {len(wanted)})")
        try:
            fits.found[name] = fit(family, sample, method, fixed=fixed)
        except (NoEstimateError, OutsideSupportError) as error:
            fits.refused[name] = str(error).removeprefix(f"{name} has no {methods.resolve(method).title} estimate: ")
    return fits


def caveat_of(result: Fit) -> str:
    domains = result.distribution.domains().values()
    if any(domain.ends_support for domain in domains):
        return "its support ends at a parameter"
    if any(domain.begins_support for domain in domains):
        return "its support begins at a parameter"
    return f"{' and '.join(result.boundary)} is on a boundary" if result.boundary else ""


def lives_asked(family: Model, under: Under = None) -> dict[str, Quantity | Given]:
    quantiles = {name: Quantity("quantile", p, under) for name, p in {"B1": 0.01, "B10": 0.1, "median": 0.5}.items()}
    return {**quantiles, "mean": mean_life(family.positive, under)}


def _describe(result: Fit, question: Question, under: Under) -> Candidate:
    kind, level, seed = question.kind or result._method.usual_interval, question.level, question.seed
    # If the method has no standard errors at all, one footnote says so.
    notes = [note for note in result.notes if result._method.gives_errors or result._method.why_no_error not in note]
    wanted = bool(question.kind) or result._method.gives_errors  # a bootstrap of every family is too slow for a default

    def attempt(compute: Callable[[], Result]) -> Result | None:
        with warnings.catch_warnings(record=True, action="always") as caught:
            warnings.simplefilter("ignore", ExtrapolationWarning)  # the answer says how far, in the file's words
            try:
                return compute()
            except (InputError, NoEstimateError) as error:
                notes.append(f"{str(error)[0].upper()}{str(error)[1:]}.")
                return None
            finally:
                notes.extend(f"{warning.message}." for warning in caught or [])

    def bracket(quantity: Quantity | Given, kind: str) -> Bracket:
        """A function of Bayes estimates is not the Bayes estimate of that function, so it cannot stand in."""
        found = attempt(partial(estimate_of, result, quantity, kind, level, seed)) if wanted else None
        return found or (math.nan if question.has_posterior else float(quantity.of(result.distribution)[0]), None, None)

    of_survival = kind if kind and kind != "exact" else "log"
    survival = {age: bracket(Quantity("survival", age, under, question.given), of_survival) for age in question.ages}
    # A log interval can leave a closed range, or reach below the largest time.
    domains = result.distribution.domains().values()
    limited = bool(result.boundary) or any(d.closed or d.ends_support for d in domains)
    kind = kind or ("profile" if limited and not result._method.objection("profile") else "log")
    intervals = attempt(partial(result.interval, kind, level, seed=seed)) if wanted else None
    of_lives, asked = kind if kind in (*bootstrap.KINDS, *CREDIBLE) else "log", lives_asked(result.distribution, under)
    lives = {name: bracket(asked[name], of_lives) for name in ("B10", "median")}
    test = attempt(partial(result.goodness_of_fit, question.resamples, question.seed)) if question.resamples else None
    if test and test.failed:
        left_out = f"{test.failed} of {question.resamples} resamples had no estimate and are left out"
        notes.append(f"In the test of fit, {left_out}.")
    return Candidate(
        result, caveat_of(result), kind, intervals or {}, lives, test, list(dict.fromkeys(notes)), survival
    )


def _about_bayes(method: Bayes, kind: str | None, level: float) -> str:
    intervals = "intervals with equal tails" if kind == "credible" else "shortest intervals (HPD)"
    return (
        f"The prior is {' '.join(method.prior.split())}. Each estimate, of a life or a share too, has the least "
        f"posterior expected loss, and the loss is {method.loss}. Brackets hold the {intervals} of posterior "
        f"probability {level * 100:g}%. They are only as good as the prior. Any test of fit is by ML, without it."
    )


def _footnotes(sample: Sample | None, question: Question) -> list[str]:
    """A model with conditions has no one `sample`."""
    how, ages = question.estimator, question.ages
    brackets = f"Brackets hold {question.level * 100:g}% intervals."
    if not (question.kind or how.gives_errors):
        brackets = f"{how.title} estimates have no standard errors; for intervals, give --interval bootstrap."
    if isinstance(question.method, Bayes):
        brackets = _about_bayes(question.method, question.kind, question.level)
    footnotes = [f"{brackets} B10 is the time by which a tenth have failed."]
    if ages:
        among = "" if question.given is None else f", among the units that have lasted to {question.given:g}"
        footnotes.append(f"R(t) is the share that survives past the age t{among}.")
    if beyond := [age for age in ages if sample and age > span_of(sample)[1]]:
        footnotes.append(f"No unit was seen at {beyond[0]:g}, so R({beyond[0]:g}) rests on the family's shape alone.")
    if sample is None:
        footnotes.append(
            "Lives are for the answer's conditions. The parameter a is the intercept, and b1, b2, ... belong to the "
            "answer's effects, in order. A test of fit is of the residuals, and is approximate."
        )
    elif question.resamples and is_plain(sample):
        footnotes.append(
            f"A small p-value rejects a family. Its test refits {question.resamples} resamples (seed {question.seed}), "
            "so it allows for censoring and for the estimation."
        )
        footnotes.append(goodness.assumptions(sample))
    if not how.maximises_likelihood:
        footnotes.append(f"AIC and BIC are taken at the {how.title} estimates, where the likelihood is below its peak.")
    return footnotes


def rank(groups: Mapping[str, Fits[SomeFit]], question: Question) -> Ranking:
    """Each group's fits, side by side. A sample that is not divided is the one group with no name."""
    candidates, refused, notes = [], dict[str, str](), {}
    for group, fits in groups.items():
        if not fits.found:
            refused[group] = fits.why_none
            continue
        for i, result in enumerate(sorted(fits.found.values(), key=lambda each: each.aic), 1):
            question.progress(f"bounds and test of fit for {result.family} ({i} of {len(fits.found)})")
            candidates.append(replace(_describe(result, question, fits.under), group=group))
        refused |= {f"{name} in {group}" if group else name: why for name, why in fits.refused.items()}
        notes[group] = _footnotes(None if fits.under else candidates[-1].fit.sample, question)
    footnotes = []
    for note in dict.fromkeys(note for each in notes.values() for note in each):
        whose = [group for group, each in notes.items() if note in each]
        footnotes.append(note if len(whose) == len(notes) else f"In {', '.join(whose)}: {note}")
    method = question.method
    assumed = {"prior": method.prior, "loss": method.loss} if isinstance(method, Bayes) else {}
    return Ranking(candidates, refused, question.level, footnotes, assumed)
