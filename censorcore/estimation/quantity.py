"""Functions of the parameters, such as B10 or a hazard, from the one kind of text that fits, studies and tables take.

The text is parsed, and never run.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, logit

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring.conditions import Condition, Conditions, in_words
from censorcore.errors import InputError
from censorcore.estimation.posterior.targets import Function
from censorcore.families import averages
from censorcore.families.formula.parser import parse
from censorcore.families.formula.program import Program
from censorcore.families.model import Model

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = re.compile(
    r"(?<![\w.])(?:(?P<name>[RShQ]|MRL|CIF|share) ?\((?P<arguments>[^()]*)\)"
    r"|B(?P<percent>[0-9.]+)\b|(?P<word>median\b|mean\b|SD\b|P ?\( ?(?:Y ?< ?X|X ?> ?Y) ?\)))"
)
_SETTING = re.compile(rf"(?:(\w+)(?:\s*=\s*|\s+))??({_NUMBER})")
_NAME = re.compile(r"\b[^\W\d]\w*\b(?! ?\()")
_WRITTEN = (
    'a quantity is written like "B10", "median", "Q(0.9)", "R(720)", "h(720)" or "MRL(720)", or as a formula in those '
    "and the parameters"
)

# Pairs of a condition and its value. A bare number is the value of a model's one condition.
Under = tuple[tuple[str, Condition], ...] | float | None


def conditions_of(model: type[Model] | Model, under: Under) -> Conditions:
    if not isinstance(under, int | float):
        return dict(under or ())
    if len(names := model.condition_names) != 1:
        raise InputError(
            f"a bare stress is for a model with one condition, and {model.name} has {len(names) or 'none'}"
        )
    return {names[0]: under}


def _placed(what: str, under: Under) -> str:
    return f"{what} at {in_words(dict(under))}" if isinstance(under, tuple) and under else what


class Quantity(NamedTuple):
    """A quantile, a reliability or a hazard. `at` is the fraction failed for a quantile, and else the age.

    For a unit that has lasted to the age `given`, the survival is conditional, and a quantile is of its remaining life.
    """

    kind: Literal["quantile", "survival", "hazard"]
    at: float
    under: Under = None
    given: float | None = None

    @property
    def described(self) -> str:
        what = f"the {self.at:g} quantile" if self.kind == "quantile" else f"the {self.kind} at {self.at:g}"
        return _placed(what if self.given is None else f"{what}, given {self.given:g}", self.under)

    def linked(self, member: Model) -> Array:
        """The quantity on an unbounded scale: log(-log S), or the logarithm of anything else that is positive."""
        dist, at = member.life_in_service(conditions_of(member, self.under)), np.array([self.at])
        spent = 0.0 if self.given is None else -dist.logsf(np.array([self.given]))  # the cumulative hazard so far
        if self.kind == "quantile":
            time = dist.time_at_hazard(spent - np.log1p(-at)) - (self.given or 0.0)
            if self.given:  # far past a member's lives, what is left is lost in rounding
                time = np.maximum(np.where(spent < np.inf, time, 0.0), 1e-16 * abs(self.given))
            return np.log(time) if dist.positive else time
        if self.kind == "hazard":
            return np.log(dist.hazard(at))
        logsf = dist.logsf(at)
        ahead = np.where(logsf == -np.inf, np.inf, -logsf - spent)
        return np.where(logsf > -1e-200, dist.logcdf(at), np.log(ahead))

    def unlinked(self, linked: Array, positive: bool) -> Array:
        if self.kind == "survival":
            return np.exp(-np.exp(linked))
        return np.exp(linked) if positive or self.kind == "hazard" else linked

    def of(self, member: Model) -> Array:
        with np.errstate(all="ignore"):
            return self.unlinked(self.linked(member), member.positive)

    def log_of(self, member: Model) -> Array:
        """The logarithm of a positive quantity, which stays accurate where `of` underflows."""
        linked = self.linked(member)
        if self.kind == "survival":
            return -np.exp(linked)
        return linked if member.positive or self.kind == "hazard" else np.log(linked)


class Given(NamedTuple):
    """Any other function. Its "log" interval is on the logit scale for a chance, and the log scale if `positive`."""

    function: Function
    described: str
    positive: bool
    kind: Literal["given", "chance"] = "given"

    def of(self, member: Model) -> Array:
        shape = np.broadcast_shapes((1,), *map(np.shape, member.params.values()))
        with np.errstate(all="ignore"):
            return np.broadcast_to(self.function.of(member), shape)

    def linked(self, member: Model) -> Array:
        if self.kind == "chance":
            return logit(self.of(member))
        return np.log(self.of(member)) if self.positive else self.of(member)

    def unlinked(self, linked: Array, positive: bool) -> Array:
        if self.kind == "chance":
            return expit(linked)
        return np.exp(linked) if self.positive else linked


@dataclass(frozen=True)
class MeanLife:
    """The mean life, or the mean residual life at an age."""

    age: float | None = None
    under: Under = None

    def of(self, member: Model) -> Array:
        dist = member.life_in_service(conditions_of(member, self.under))
        if self.age is None:
            return averages.mean_life(dist)
        return averages.mean_life(dist, -dist.logsf(np.array([self.age]))) - self.age


@dataclass(frozen=True)
class _Deviation:
    """The standard deviation of the life, unless a parameter is called SD."""

    under: Under

    def of(self, member: Model) -> Array:
        if "SD" in member.params:
            return np.asarray(member.params["SD"])
        life = member.life_in_service(conditions_of(member, self.under))
        return np.asarray(life.params["SD"]) if "SD" in life.params else averages.life_deviation(life)


@dataclass(frozen=True)
class _Chance:
    """A probability that only some models have, such as P(Y<X)."""

    name: str
    numbers: tuple[float, ...]
    under: Under

    def of(self, member: Model) -> Array:
        return member.probability_of(self.name, self.numbers, conditions_of(member, self.under))


def mean_life(positive: bool, under: Under = None) -> Given:
    return Given(MeanLife(None, under), "the mean life", positive)


def _arguments(text: str, whole: str) -> tuple[tuple[float, ...], dict[str, Condition]]:
    """The bare numbers of a list such as "0.1, temp=130", and the named ones."""
    found = [_SETTING.fullmatch(part.strip()) for part in re.split(",| and ", text)]
    if not all(found):
        raise InputError(f"{_WRITTEN}, not {whole[:100]!r}")
    pairs = [(each[1], validate.number(f"a number in {whole!r}", float(each[2]))) for each in found if each]
    return tuple(value for name, value in pairs if not name), {name: value for name, value in pairs if name}


def _term(found: re.Match[str], under: Under) -> Quantity | Given:
    text, name = found[0], found["name"] or found["word"]
    numbers, own = _arguments(found["arguments"], text) if found["name"] else ((), {})
    if own:
        under = tuple(((dict(under) if isinstance(under, tuple) else {}) | own).items())
    if found["percent"]:
        name, numbers = "Q", (_arguments(found["percent"], text)[0][0] / 100,)
    match name, numbers:
        case ("median", ()):
            return Quantity("quantile", 0.5, under)
        case ("Q", (p,)):
            return Quantity("quantile", validate.fraction(f"the fraction failed in {text!r}", p), under)
        case ("R" | "S" | "h", (age,)):
            return Quantity("hazard" if name == "h" else "survival", age, under)
        case ("mean", ()):
            return Given(MeanLife(None, under), _placed("the mean life", under), True)
        case ("SD", ()):
            return Given(_Deviation(under), _placed("the standard deviation of the life", under), True)
        case ("MRL", (age,)):
            return Given(MeanLife(age, under), _placed(f"the mean residual life at {age:g}", under), True)
        case ("share", (cause,)) | ("CIF", (_, cause)):
            when = f"by the age {numbers[0]:g}" if name == "CIF" else "at any age"
            return Given(
                _Chance(name, numbers, under), f"the chance of failing from cause {cause:g} {when}", True, "chance"
            )
        case ("R", (_, _)) | (_, ()) if name[0] in "RP" and (numbers or found["word"]):
            which = "at least {:g} of {:g} strengths exceed".format(*numbers) if numbers else "the strength exceeds"
            return Given(_Chance("P(Y<X)", numbers, under), f"the chance that {which} the stress", True, "chance")
    raise InputError(f"{_WRITTEN}, not {text[:100]!r}")


@dataclass(frozen=True)
class Formula:
    """A formula in the parameters, and in terms such as R(t)."""

    text: str
    under: Under = None

    @property
    def terms(self) -> list[Quantity | Given]:
        return [_term(found, self.under) for found in _TERM.finditer(self.text)]

    @property
    def names(self) -> list[str]:
        """The parameters that it uses."""
        return [name for name in _compiled(self.text)[1] if not name.startswith("term_")]

    def of(self, member: Model) -> Array:
        known = member.params
        if set(self.names) - known.keys() and self.under:  # such as the scale at a stress
            known = member.life_in_service(conditions_of(member, self.under)).params | known
        for name in self.names:
            if name not in known:
                raise InputError(
                    f"{name[:40]!r} is no parameter of {member.name}, which has {', '.join(known)}; {_WRITTEN}"
                )
        values = known | {f"term_{i}": term.of(member) for i, term in enumerate(self.terms)}
        return np.asarray(_compiled(self.text)[0](values)[0], dtype=float)


@lru_cache(maxsize=256)
def _compiled(text: str) -> tuple[Program, list[str]]:
    places = iter(range(len(text)))
    plain = _TERM.sub(lambda _: f"term_{next(places)}", text)
    try:
        root, names = parse(plain, dict.fromkeys(_NAME.findall(plain), (-math.inf, math.inf)))
    except InputError as error:
        raise InputError(f"{_WRITTEN}, not {text[:100]!r}: {error}") from None
    if "x" in root.names or not names:
        raise InputError(f"{_WRITTEN}, not {text[:100]!r}")
    return Program([root]), names


def parse_quantity(text: object, under: Under = None) -> Quantity | Given:
    """Conditions may follow, as in "B10 at temp=130". A formula is not yet known to be positive."""
    if not isinstance(text, str):
        raise InputError(f"{_WRITTEN}, not {text!r}")
    what, at, settings = " ".join(text.split()).partition(" at ")
    if at:
        bare, own = _arguments(settings, text)
        if len(bare) > (not own) or under:
            raise InputError(f'give the conditions of {text!r} once, and by name, as in "B10 at temp=130, volts=2"')
        under = bare[0] if bare else tuple(own.items())
    if found := _TERM.fullmatch(what):
        return _term(found, under)
    formula = Formula(what, under)
    _compiled(what), formula.terms  # noqa: B018 (either may refuse the text)
    return Given(formula, _placed(what, under), False)


def split_quantities(text: str) -> list[str]:
    """A list of them. A semicolon parts two, and so does a comma or a space that is not inside one."""
    found, gap = [""], ""
    for piece in re.finditer(r"([^,;\s]+)([,;\s]*)", text):
        word, last = piece[1], found[-1]
        if ";" in gap:
            goes_on = False
        elif last.count("(") > last.count(")"):
            goes_on = True
        elif "," in gap:  # before another condition, as in "B10 at temp=130, volts=2"
            goes_on = " at " in last and bool(re.match(r"\w+\s*=", text[piece.start() :]))
        else:
            goes_on = " at " in f"{last} " or word == "at" or word[0] in "+-*/^(" or last.endswith(tuple("+-*/^"))
        found[-1:] = [last + gap + word] if goes_on or not last else [last, word]
        gap = piece[2]
    return found


def quantity_of(name: str, given: object, member: Model, under: Under = None) -> Quantity | Given:
    """From its text, or from anything with a method `of(member)` that works on arrays of parameters."""
    if isinstance(given, Quantity):
        return given
    if isinstance(given, Function):
        found: Quantity | Given = given if isinstance(given, Given) else Given(given, name, False)
    elif isinstance(given, str) and given.strip() in member.params:
        found = Given(_Parameter(given.strip()), name, False)
    else:
        found = parse_quantity(given, under)
    if isinstance(found, Quantity) or found.kind == "chance":
        return found
    return found._replace(positive=bool(np.all(found.of(member) > 0)) and not _may_be_negative(found.function, member))


@dataclass(frozen=True)
class _Parameter:
    """A parameter as a quantity. Its name may also be that of a term, as `mean` is."""

    name: str

    def of(self, member: Model) -> Array:
        return member.params[self.name]


def _may_be_negative(function: Function, member: Model) -> bool:
    """A difference or a real coefficient may be positive here by chance, so a logarithm would not suit it."""
    if isinstance(function, MeanLife):
        return function.age is None and not member.positive
    if not isinstance(function, Formula | _Parameter):
        return False
    ranges = {name: (domain.low, domain.high) for name, domain in member.domains().items()}
    if isinstance(function, _Parameter):
        return ranges[function.name][0] < 0
    places = iter(range(len(function.text)))
    plain = _TERM.sub(lambda _: f"term_{next(places)}", function.text)
    return parse(plain, ranges)[0].low < 0 or (bool(function.terms) and not member.positive)


def conditions_asked(quantity: Quantity | Given, model: Model) -> list[Conditions]:
    if isinstance(quantity, Quantity):
        return [conditions_of(model, quantity.under)]
    function = quantity.function
    own = [conditions_of(model, getattr(function, "under", None))]
    terms = function.terms if isinstance(function, Formula) else []
    return own + [each for term in terms for each in conditions_asked(term, model)]
