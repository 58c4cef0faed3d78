"""A family made from a typed formula."""

import copyreg
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import ClassVar, NamedTuple

import numpy as np

from censorcore import validate
from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Groups
from censorcore.errors import InputError
from censorcore.families import integrated, tails
from censorcore.families.base import Family
from censorcore.families.declared import Declared, FromRecipe
from censorcore.families.formula import inspection
from censorcore.families.formula.compiled import Formula, Text, compiled
from censorcore.families.formula.parser import parse
from censorcore.families.formula.support import End, Support
from censorcore.families.model import SCATTERED, for_each_class
from censorcore.families.numerics import log_complement, patch
from censorcore.families.parameters import Domain, Values, range_text
from censorcore.families.start import ATTEMPTS, plot_suffices
from censorcore.optimize.coordinates import onto

MOST_PARAMETERS = 6
_GUESSES = (*map(float, np.geomspace(0.01, 100, 21)), 1e4)
_TRIAL_HAZARDS = np.geomspace(0.01, 4, 12)[:, None]
_TESTING_PLACES = np.sinh(np.linspace(-5, 5, 26))[:, None]  # log times


class Definition(NamedTuple):
    text: Text
    name: str
    ranges: tuple[tuple[str, float, float], ...]
    order: tuple[str, ...] = ()  # of the parameters, if not that in which they appear
    from_zero: tuple[str, ...] = ()  # the parameters declared as a >= 0
    excluded: tuple[tuple[str, End], ...] = ()  # (a, 1) for a != 1


class _Defined(FromRecipe):
    """Its classes are pickled as their definitions."""

    _definition: Definition
    _declared: dict[str, Domain]
    positive: bool

    def __repr__(cls) -> str:
        """How the text was read, as a text that means the same."""
        if "_definition" not in vars(cls):
            return super().__repr__()
        text = cls._definition.text
        head = f"{text.letter}(x; {', '.join(cls._declared)})"
        ranges = [range_text(name, domain) for name, domain in cls._declared.items()]
        ranges += [f"{name} != {v if isinstance(v, str) else f'{v:.15g}'}" for name, v in cls._definition.excluded]
        return "; ".join([f"{head} = {' '.join(text.formula.split())}", str(_support(text, cls.positive)), *ranges])


def _support(text: Text, positive: bool) -> Support:
    return text.support or Support(0.0 if positive else -math.inf)


def _reduce(cls: _Defined) -> str | tuple[object, ...]:
    return (_define, (cls._definition,)) if "_definition" in vars(cls) else cls.__qualname__


copyreg.pickle(_Defined, _reduce)  # type: ignore[arg-type]


class Typed(Declared, Family, metaclass=_Defined):
    _definition: ClassVar[Definition]
    _rough: ClassVar[bool] = False  # whether rounding or overflow spoils the formula far out in a tail

    def __init__(self, *values: float, **named: float) -> None:
        super().__init__(*values, **named)
        low, high = self.support()
        if not low < high:
            raise InputError(f"the support of {self.name} must begin before it ends, not run from {low:g} to {high:g}")
        self.check_values(self.params)

    @classmethod
    def in_symbols(cls) -> str:
        return repr(cls) if "_definition" in vars(cls) else super().in_symbols()

    @classmethod
    def check_values(cls, values: Values) -> None:
        """A formula is tried inside its ranges when it is defined, and on a bound when that is asked for."""
        _check_singularities(cls._formula(), cls._definition, cls._declared, values)
        held = tuple((name, value) for name, value in values.items() if value in cls._declared[name].bounds)
        if held and (
            fault := _fault(cls._definition.text, tuple(cls._declared.items()), cls.positive, cls._rough, held)
        ):
            at = " and ".join(f"{name} = {value:g}" for name, value in held)
            raise InputError(f"{cls.name} is no distribution at {at}: {fault}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Typed) and (self._definition, self.params) == (other._definition, other.params)

    def __hash__(self) -> int:
        return hash((self._definition, *map(float, self.params.values())))

    def __repr__(self) -> str:
        label = self.name if self.name.isidentifier() else f"[{self.name}]"
        return f"{label}({', '.join(f'{name}={value!r}' for name, value in self.params.items())})"

    def __reduce__(self) -> tuple[object, ...]:
        return _member, (self._definition,), self.__getstate__()

    @classmethod
    @for_each_class
    def _formula(cls) -> Formula:
        return compiled(cls._definition.text, tuple(cls._declared.items()), cls.positive)

    def _run(self, function: str, x: Array) -> Array:
        if self._definition.text.support and function != "logpdf":  # the formula means nothing beyond an end
            x = np.clip(x, *self.support())
        values = self._formula().values(function, vars(self) | {"x": x}, self._rough)
        return values if np.ndim(x) == 2 and np.shape(values) == x.shape else values + 0 * np.sign(x)

    def _logpdf(self, x: Array) -> Array:
        return self._run("logpdf", x)

    def _log_chance(self, x: Array, upper: bool) -> Array:
        if self._rough or self._definition.text.is_density:
            return self._log_tail(x, upper)
        values = self._run("logsf" if upper else "logcdf", x)
        doubtful = np.isnan(values) if self._keeps_digits(upper, below=-1.0) else ~(values > -12)
        return patch(values, doubtful, partial(self._checked_tail, upper), x, values, *self.params.values())

    def _log_tail(self, x: Array, upper: bool) -> Array:
        values = self._run("logsf" if upper else "logcdf", x)
        doubtful = np.isnan(values) if self._keeps_digits(upper) else ~((values > -12) & (values < -1e-5))
        values = patch(values, doubtful, partial(self._checked_tail, upper), x, values, *self.params.values())
        if self._rough:  # where neither tail has a value, the function has reached its limit
            lost = np.isnan(self._run("logsf", x)) & np.isnan(self._run("logcdf", x))
            return np.where(lost, np.where((onto(*self.support()).of(x) > 0) == upper, -np.inf, 0.0), values)
        return values

    @classmethod
    def _checked_tail(cls, upper: bool, x: Array, direct: Array, *params: Array) -> Array:
        """A small tail is checked against the integral of the density, and a large one comes from the other."""

        def member(params: tuple[Array, ...]) -> Typed:
            return cls.unchecked(dict(zip(cls._declared, params, strict=True)))

        def mend(upper: bool, x: Array, direct: Array, *params: Array) -> Array:
            return tails.mended(member(params), x, direct, upper)

        def from_other(x: Array, *params: Array) -> Array:
            other = member(params)._run("logcdf" if upper else "logsf", x)
            return log_complement(patch(other, ~(other > -12), partial(mend, not upper), x, other, *params))

        values = patch(direct, ~(direct > -12), partial(mend, upper), x, direct, *params)
        return patch(values, ~(values < -1e-5), from_other, x, *params)

    @classmethod
    @for_each_class
    def _keeps_digits(cls, upper: bool, below: float = -1e-290) -> bool:
        """Whether that check mends no log tail `below` this, for members from all over the family.

        Digits are lost through the form of an expression, so a formula that passes is spared the check, which is slow.
        """
        if cls._rough or cls._definition.text.support:
            return False
        with np.errstate(all="ignore"):
            member = cls.unchecked(inspection.testing_values(cls._declared))
            x = onto(*member.support()).value(_TESTING_PLACES)
            x, direct, *params = np.broadcast_arrays(
                x, member._run("logsf" if upper else "logcdf", x), *member.params.values()
            )
            checked = cls._checked_tail(upper, x, direct, *params)
            resolved = (checked > -1e6) & (checked < below)
            return bool((np.abs(direct / checked - 1) < 1e-7)[resolved].all())

    def _logsf(self, x: Array) -> Array:
        return self._log_tail(x, upper=True)

    def _logcdf(self, x: Array) -> Array:
        return self._log_tail(x, upper=False)

    def _hazard(self, x: Array) -> Array:
        return tails.hazard(self, x)

    def _quantile(self, h: Array) -> Array:
        with np.errstate(all="ignore"):
            # Far out a rough formula never settles, and one member's search begins in a narrow bracket.
            single = not any(map(np.ndim, self.params.values()))
            return tails.quantile(self, h, 8 if self._rough and single else 200, self._definition.text.is_density)

    def plotted_quantile(self, h: Array) -> Array:
        """By bisection on the bare formula. `_quantile` would mend every tail that its search passes through."""
        if self._rough or self._definition.text.support or not self.positive:
            return self._quantile(h)
        log_x = np.zeros(np.broadcast_shapes(h.shape, *map(np.shape, self.params.values())))
        for step in 350 * 0.5 ** np.arange(56):
            logsf = self._formula().values("logsf", vars(self) | {"x": np.exp(log_x)})
            early = np.where(np.isnan(logsf), log_x < 0, logsf > -h)
            log_x += np.where(early, step, -step)
        return np.exp(log_x)

    def _tail_powers(self) -> tuple[float, float]:
        if self._rough:  # nearer in, where the formula holds
            size = float(np.abs(self.ppf([0.1, 0.9])).max())
            return tails.powers(self, (1e2 * size, 1e3 * size, 1e4 * size), digits=2)
        return tails.powers(self)

    def _tail_rate(self) -> float:
        return tails.rate(self, np.array([1e100, 1e200]))

    @classmethod
    def log_cumulative_hazard(cls, values: Values, x: Array) -> Array:
        def early(x: Array, *params: Array) -> Array:
            return cls.unchecked(dict(zip(values, params, strict=True)))._run("logcdf", x)

        logsf = cls.unchecked(values)._run("logsf", x)
        return patch(np.log(-logsf), ~(logsf < -1e-8), early, x, *values.values())

    @classmethod
    def kinds_of_start(cls, fixed: Values) -> tuple[str, ...]:
        simple = not cls._definition.text.support and plot_suffices(cls, frozenset(fixed))
        return (ATTEMPTS[0], SCATTERED) if simple else (SCATTERED,)

    @classmethod
    def obstacles(cls, groups: Groups, free: list[str]) -> dict[str, Flags]:
        slopes = _trial(cls._definition, tuple(cls._declared.items()), cls.positive)[1]
        if not (same := inspection.confounded({name: slopes[name] for name in free})):
            return {}
        apart = f"{' and '.join(same)} cannot be told apart, as the formula holds only a combination of them; fix one"
        reason = apart if len(same) > 1 else f"the distribution does not depend on {same[0]}; fix it"
        return {reason: np.ones(groups[0].size, dtype=bool)}


def _check_singularities(formula: Formula, definition: Definition, domains: dict[str, Domain], values: Values) -> None:
    """a != 1 says that the printed form fails there. If it is 0/0 the limit is taken, and else the value is refused."""
    known = [each for each in formula.singularities if {each.parameter, *each.point.names} <= values.keys()]
    reached = [each for each in known if each.distance(values) < 1e-15]
    for name in (each.parameter for each in reached if not each.regular):
        if values[name] not in domains[name].bounds:
            raise InputError(f"{definition.name} divides by 0 at {name} = {values[name]:g}, and no limit was found")
    with_limits = {name for each in reached for name in (each.parameter, *each.point.names)}
    for name, other in definition.excluded:
        if name in values.keys() - with_limits and values[name] == values.get(str(other), other):
            raise InputError(f"{name} must not be {values[name]:g}, as the conditions of the formula say")


def _class(definition: Definition, domains: Mapping[str, Domain], positive: bool, rough: bool = False) -> type[Typed]:
    members = {"name": definition.name, "positive": positive, "_definition": definition, "_declared": dict(domains)}
    members["_rough"] = rough
    if definition.text.support:
        members["_ends"] = definition.text.support.widest(domains)
    bases = (integrated.Integrated, Typed) if definition.text.is_density else (Typed,)
    return _Defined(definition.name if definition.name.isidentifier() else "Typed", bases, members)  # type: ignore[return-value]


@lru_cache(maxsize=256)
def _trial(
    definition: Definition, declared: tuple[tuple[str, Domain], ...], positive: bool
) -> tuple[Values, Values, Array]:
    """Trial values, how far each parameter moves the quantiles there, and those quantiles."""
    domains = dict(declared)
    # The integral of a density takes in its far tails, wherever the quantiles lie.
    rough = definition.text.is_density and bool(_fault(definition.text, declared, positive, False))
    family = _class(definition, domains, positive, rough)
    values = _support(definition.text, positive).ordered(inspection.trial_values(domains, 4, 0.6), domains)

    def quantiles(name: str, step: float) -> Array:
        low = domains[name].logged_from
        moved = values[name] + step if low is None else low + (values[name] - low) * np.exp(step)
        times = family.unchecked(values | {name: moved})._quantile(_TRIAL_HAZARDS)
        return np.log(times) if positive else times

    with np.errstate(all="ignore"):
        steps = np.array([1e-4, -1e-4, 0])[:, None, None]
        moved = {name: quantiles(name, steps) for name in domains}  # type: ignore[arg-type]
    return values, {name: (t[0] - t[1]) / 2e-4 for name, t in moved.items()}, next(iter(moved.values()))[2]


def _domains_of(definition: Definition) -> dict[str, Domain]:
    ranges = {name: (low, high) for name, low, high in definition.ranges}
    names = list(definition.order) or parse(definition.text.formula, ranges)[1]
    if not 0 < len(names) <= MOST_PARAMETERS:
        raise InputError(f"the formula has {len(names)} parameters; it needs from 1 to {MOST_PARAMETERS}")
    if taken := [name for name in names if hasattr(Typed, name)]:
        raise InputError(f"a parameter cannot be named {taken[0]}, as every family has that already; rename it")
    domains = {name: Domain("shape", guesses=_GUESSES) for name in names}
    for name, (low, high) in ranges.items():
        closed = name in definition.from_zero or (low > -math.inf and (low, high) != (0, math.inf))
        domains[validate.choice("declared parameter", name, names)] = Domain(
            "shape", low, high, closed, guesses=_GUESSES
        )
    for name in (each for pair in definition.excluded for each in pair if isinstance(each, str)):
        validate.choice("declared parameter", name, names)
    return definition.text.support.marked(domains) if definition.text.support else domains


@lru_cache(maxsize=256)
def _fault(
    text: Text,
    declared: tuple[tuple[str, Domain], ...],
    positive: bool,
    rough: bool,
    held: tuple[tuple[str, float], ...] = (),
) -> str | None:
    """Why the formula is no distribution with these parameters `held`, if it is not."""
    formula = compiled(text, declared, positive)
    for name, value in held:
        formula = formula.at(name, value)
    with np.errstate(all="ignore"):
        if text.is_density:
            return integrated.fault(formula, dict(declared), _support(text, positive), rough, dict(held))
        return inspection.fault(formula.cdf, dict(declared), _support(text, positive), rough, dict(held))


@lru_cache(maxsize=256)
def _define(definition: Definition) -> type[Typed]:
    text, domains = definition.text, _domains_of(definition)
    choices = [text.support.widest(domains)[0] >= 0] if text.support else [True, False]
    for rough in (False, True):
        faults = {positive: _fault(text, tuple(domains.items()), positive, rough) for positive in choices}
        if valid := [positive for positive in choices if not faults[positive]]:
            break
    else:
        kind = {"f": "density", "S": "survival", "F": "distribution"}[text.letter]
        fault = "; ".join(str(faults[each]) for each in choices[: 1 + text.is_density])
        raise InputError(
            f"the formula is no {kind} function: {fault}. It was read as {text.formula.strip()}. Every "
            'name may be any positive number, unless declared as in "...; p in [0, 1]; mu real; x > k" '
            'or "...; 0 < x < 1"'
        )
    positive = valid[0] if text.support else False not in valid or not _reaches_below_zero(definition, domains)
    for name, d in domains.items():  # a range with one end leaves it out if there is no distribution there
        if d.bounds == (d.low,) and _fault(text, tuple(domains.items()), positive, rough, ((name, d.low),)):
            domains[name] = replace(d, closed=False)
    values, slopes, quantiles = _trial(definition, tuple(domains.items()), positive)
    return _class(definition, inspection.with_roles(domains, values, slopes, quantiles, positive), positive, rough)


def _reaches_below_zero(definition: Definition, domains: dict[str, Domain]) -> bool:
    with np.errstate(all="ignore"):
        member = _class(definition, domains, positive=False).unchecked(inspection.trial_values(domains, 4, 0.6))
        return bool((member._logcdf(np.array(-1e-9)) > -30).any())


def _member(definition: Definition) -> Typed:
    return _define(definition).unchecked({})
