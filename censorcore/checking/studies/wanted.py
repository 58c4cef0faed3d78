"""What a cell asks us to compute, and what else its labels may mean by the field's conventions."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from censorcore.censoring.designs import Design
from censorcore.checking.arithmetic import level_of
from censorcore.checking.cells import Cell
from censorcore.checking.fits.choice import by_label
from censorcore.checking.measures import INTERVALS_IN_WORDS
from censorcore.checking.settings import Settings
from censorcore.checking.studies.schemes import schemes_of, size
from censorcore.checking.studies.terms import OF_ESTIMATES, OF_LIMITS, OTHER_SENSES
from censorcore.errors import InputError
from censorcore.estimation import intervals, methods
from censorcore.estimation.methods import Estimator
from censorcore.estimation.quantity import Formula, parse_quantity
from censorcore.families.model import Model
from censorcore.reading.options import quoted

CUT = "wald, cut at zero"
_KAPLAN_MEIER = "Kaplan-Meier plotting positions, i/n for a complete sample"
_NAME = re.compile(r"\b[^\W\d]\w*\b(?! ?\()")
_BOOTSTRAPS = {
    "percentile": r"boot\w*?\W*(?:p|percentile)|(?:p|percentile)\W*boot\w*|percentile|bp",
    "bootstrap-t": r"boot\w*?\W*t|(?:t|student\S*)\W*boot\w*|bt",
    "basic": r"basic(?: boot\w*)?",
    "bootstrap": r"boot(?:strap)?|log boot\w*?\W*t",
}
# For a kind of interval that a label names, or that we assumed for want of one (marked ?), what else it may mean.
_ALSO = {
    "wald?": ("log", CUT),
    "wald": (CUT,),
    "hpd?": ("credible",),
    "credible": ("hpd",),
    "bootstrap": ("percentile", "bootstrap-t", "basic"),
}
# A paper whose text speaks of the relative bias may shorten its headings.
_IF_RELATIVE = {name: {f"relative {name}": "relative to the true value"} for name in ("bias", "MSE", "RMSE")}


class Wanted(NamedTuple):
    truth: Model
    scheme: Design
    method: Estimator
    level: float
    target: str  # a parameter, or a function of the parameters
    interval: str
    measure: str
    reps: int  # the paper's
    keeps_stops: bool = False  # whether a fit with no optimum counts, at the point where its search stopped


def _truth(cell: Cell, settings: Settings) -> Model:
    assert settings.chosen
    if strange := [name for name in cell.truth if not settings.own_name(name)]:
        raise InputError(f"{quoted(strange[0])} is no parameter of the family; --names says which it is")
    values = {str(settings.own_name(name)): value for name, value in cell.truth.items()}
    if missing := [name for name in settings.chosen.domains() if name not in values]:
        raise InputError(f"the true value of {missing[0]} is not known; give --truth")
    return settings.chosen(**values)


@lru_cache(maxsize=1000)
def true_value(truth: Model, target: str) -> float:
    """A mean life takes an integral, and many cells ask for the same one."""
    return float(truth.params[target] if target in truth.params else np.ravel(parse_quantity(target).of(truth))[0])


def _target(symbol: str, free: list[str], truth: Model, settings: Settings) -> str:
    """An estimated parameter or a function of some, in the family's own names. Raises `InputError` if it is neither."""
    if not symbol:
        raise InputError("no label names its parameter")
    if (own := settings.own_name(symbol)) in free:
        return str(own)
    text = _NAME.sub(lambda found: settings.own_name(found[0]) or found[0], symbol)
    if isinstance(formula := getattr(parse_quantity(text), "function", None), Formula):
        if strange := sorted(set(formula.names) - truth.params.keys()):
            raise InputError(f"{quoted(strange[0])} is no parameter of the family; --names says which it is")
        if not formula.terms and set(formula.names).isdisjoint(free):
            raise InputError(f"{quoted(symbol)} is no estimated parameter; see --names and --fixed")
    what, at, conditions = text.partition(" at ")
    text = what.replace(" ", "") + at + conditions
    if not np.isfinite(true_value(truth, text)):
        raise InputError(f"{quoted(symbol)} has no finite value under the truth")
    return text


def _method(cell: Cell, settings: Settings) -> Estimator:
    name = cell.facts.get("method", methods.BAYES if {"prior", "loss"} & cell.facts.keys() else settings.method)
    if name != methods.BAYES:
        return methods.resolve(name)
    prior, loss = cell.facts.get("prior", settings.prior), cell.facts.get("loss", settings.loss)
    if not prior:
        raise InputError('its prior is not known; give --prior, as in "a ~ gamma(2, 1); b ~ gamma(1, 1)"')
    if loss in ("linex", "entropy"):
        raise InputError(f"the constant of its {loss} loss is not known; a description (--draft) can give it")
    prior = re.sub(r"\w+(?= ?~)", lambda found: settings.own_name(found[0]) or found[0], prior)
    return methods.resolve(methods.Bayes(prior, loss, name=f"{name} {''.join(loss.split())}"))


def _interval(cell: Cell, method: Estimator) -> str:
    if cell.measure not in OF_LIMITS:
        return ""
    label = cell.facts.get("interval", method.usual_interval or "wald").lower()
    kind = next((kind for kind, pattern in _BOOTSTRAPS.items() if re.fullmatch(pattern, label)), label)
    if kind not in intervals.KINDS:
        raise InputError(f"the {quoted(label)} interval is not re-run")
    if reason := method.objection(kind):
        raise InputError(f"the {label} interval does not apply: {reason}")
    return kind


def _paper_reps(cell: Cell, scheme: Design, settings: Settings) -> int:
    n, m = size(cell, "n", settings.n) or getattr(scheme, "n", 0), size(cell, "m", scheme.rows)
    reps = settings.reps_at(n, m) if settings.reps_formula else size(cell, "reps", settings.reps)
    if reps < 2:
        raise InputError("the paper's own Monte Carlo error is not known; give --reps")
    return reps


def _refuse_early(cell: Cell, settings: Settings) -> None:
    if cell.measure not in OF_ESTIMATES | OF_LIMITS:
        raise InputError("to refit the model, give --data")
    if not settings.chosen:
        raise InputError("to re-run the study, give --family or --cdf (or --pdf), --truth and --reps")
    for words in filter(None, (cell.facts.get("other"), cell.facts.get("model"))):
        if by_label(words) is not settings.chosen:
            raise InputError(f"its label {quoted(words)} is not understood")
    if cell.bound:
        raise InputError("it is printed only as a bound")


def held(truth: Model, settings: Settings) -> dict[str, float]:
    """The parameters that the paper takes as known."""
    return {name: truth.params[name] for name in filter(None, map(settings.own_name, settings.held))}


def wanted_by(cell: Cell, settings: Settings) -> Wanted:
    """Raises `InputError`, with the reason why the cell cannot be re-run."""
    _refuse_early(cell, settings)
    truth = _truth(cell, settings)
    scheme, method = schemes_of(cell, truth, settings)[""], _method(cell, settings)
    free = [name for name in truth.params if name not in held(truth, settings)]
    symbol = cell.facts.get("parameter", free[0] if len(free) == 1 else "")
    target = _target(f"log({symbol})" if cell.logarithm and symbol else symbol, free, truth, settings)
    interval, reps = _interval(cell, method), _paper_reps(cell, scheme, settings)
    level = level_of(cell, settings) if interval else settings.level
    return Wanted(truth, scheme, method, level, target, interval, cell.measure, reps)


def _other_meanings(cell: Cell, wanted: Wanted, settings: Settings) -> dict[str, Wanted]:
    schemes = schemes_of(cell, wanted.truth, settings)
    found = {words: wanted._replace(scheme=scheme) for words, scheme in schemes.items() if words}
    title, assumed = wanted.method.title, "" if "interval" in cell.facts else "?"
    if (other := wanted.method.with_positions("kaplan_meier")) != wanted.method:
        found[f"{title} takes {_KAPLAN_MEIER}"] = wanted._replace(method=other)
    if not wanted.scheme.pivotal or wanted.method.reads_quantiles:  # a clock plays a part, or a divisor
        found |= {words: wanted._replace(method=other) for words, other in wanted.method.other_conventions().items()}
    for kind in _ALSO.get(wanted.interval + assumed, ()):
        named = f"{cell.facts['interval']} " if "interval" in cell.facts else ""
        found[f"the {named}interval for {title} is {INTERVALS_IN_WORDS[kind]}"] = wanted._replace(interval=kind)
    return found


def conventions(wanted: Mapping[Cell, Wanted], settings: Settings) -> dict[str, dict[Cell, Wanted]]:
    """Other things that the same labels mean in the field, each in words, with the cells that it bears on."""
    found: dict[str, dict[Cell, Wanted]] = {}
    senses = OTHER_SENSES | (_IF_RELATIVE if any("relative bias" in each for each in settings.passages) else {})
    for cell, each in wanted.items():
        meanings = _other_meanings(cell, each, settings)
        for measure, words in senses.get(each.measure, {}).items():
            meanings[f"the {each.measure} is {words}"] = each._replace(measure=measure)
        for words, other in meanings.items():
            found.setdefault(words, {})[cell] = other
    return found
