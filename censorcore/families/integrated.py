"""A family that is given by its density alone. Its distribution function is the integral of that."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from censorcore.arrays import Array, Indices
from censorcore.errors import InputError
from censorcore.families import cumulative
from censorcore.families.base import Family
from censorcore.families.cumulative import Effort, Tails
from censorcore.families.formula import inspection
from censorcore.families.formula.compiled import Formula
from censorcore.families.formula.program import Program
from censorcore.families.formula.support import Ends, Support
from censorcore.families.parameters import Domain, Values
from censorcore.optimize.coordinates import onto

Logpdf = Callable[[Values, Array], Array]
EndsAt = Callable[[Values], Ends]

_POINTS_AT_ONCE = 20_000  # so that the nodes stay in the processor's cache
_USUAL = (Effort(), Effort(fineness=64))  # the second is made if some of the mass is missing
_FOR_STARTS = (Effort(tolerance=3e-3),)
_TRIALS = 16
_HIGHEST = 200  # a log density above this, or with no value, has been lost to overflow or rounding far out in a tail
_TOLERANCE = 1e-6  # by which an integral may differ from 1
_WORST = 1e-3  # and by which it may where rounding spoils the formula


def _columns(values: Values, which: Indices) -> Values:
    return {name: value[which] if np.ndim(value) else value for name, value in values.items()}


def _integrate(logpdf: Logpdf, ends: EndsAt, values: Values, x: Array, efforts: tuple[Effort, ...] = _USUAL) -> Tails:
    """Up to and beyond the times `x`, which have a column for each entry of the `values`."""

    def some(columns: Indices) -> Tails:
        own = _columns(values, columns)

        def log_density(t: Array, which: Indices) -> Array:
            given = _columns(own, which)
            times = onto(*ends(given))
            found = logpdf(given, times.value(t)) + times.log_slope(t)
            return np.where(found < _HIGHEST, found, -np.inf)

        return cumulative.tails(log_density, onto(*ends(own)).of(x[:, columns]), efforts[0])

    count = x.shape[1]
    parts = min(count, math.ceil(count * (len(x) + cumulative.PROBES.size * efforts[0].fineness) / _POINTS_AT_ONCE))
    found = Tails(*map(np.hstack, zip(*map(some, np.array_split(np.arange(count), parts)), strict=True)))
    if efforts[1:] and (short := np.flatnonzero(_not_normalised(found, _TOLERANCE / 100) & (found.whole < 1))).size:
        closer = _integrate(logpdf, ends, _columns(values, short), x[:, short], efforts[1:])
        for first, second in zip(found, closer, strict=True):
            first[..., short] = second
    return found


def _not_normalised(found: Tails, slack: float) -> Array:
    """Whether each integral differs from 1 by more than the slack and the estimated error of its tails together."""
    return ~(np.abs(found.whole - 1) <= slack + np.minimum(cumulative.MARGIN * found.tail_error, 0.5))


def _total(integral: float) -> str:
    return f"{integral:.7g}" if integral < 1e10 else "infinite"


class Integrated(Family):
    """A subclass defines `_logpdf`. Where that does not integrate to 1, the other functions are NaN."""

    @classmethod
    def check_values(cls, values: Values) -> None:
        super().check_values(values)
        if values.keys() == cls.domains().keys():
            with np.errstate(all="ignore"):
                found = (member := cls.unchecked(values))._tails(np.empty(0))
                if _not_normalised(found, _WORST).any():
                    raise InputError(f"the integral of {member!r} is {_total(found.whole[0])}, and not 1")

    def _tails(self, x: Array, efforts: tuple[Effort, ...] = _USUAL) -> Tails:
        """F and S in logarithms. For one member, those at all its times come from one cumulative sum."""
        members = np.broadcast_shapes(*map(np.shape, self.params.values()))
        shape = np.broadcast_shapes(members, np.shape(x))
        members = (1,) * (len(shape) - len(members)) + members
        axes = np.argsort([length != 1 for length in members], kind="stable")
        values = {n: np.broadcast_to(v, members).ravel() if np.ndim(v) else v for n, v in self.params.items()}
        times = np.broadcast_to(np.clip(x, *self.support()), shape).transpose(axes)
        found = _integrate(
            lambda given, x: self.unchecked(given)._logpdf(x),
            self.known_support,
            values,
            times.reshape(-1, math.prod(members)),
            efforts,
        )
        return Tails(
            *(each.reshape(times.shape).transpose(np.argsort(axes)) for each in found[:2]),
            *(each.reshape(members) for each in found[2:]),
        )

    def _log_tail(self, x: Array, upper: bool) -> Array:
        if not (broadcast := np.broadcast(x, *self.params.values())).size:
            return np.empty(broadcast.shape)
        found = self._tails(x)
        return np.where(_not_normalised(found, _WORST) | np.isnan(x), np.nan, found.upper if upper else found.lower)

    def plotted_quantile(self, h: Array) -> Array:
        return self._quantile(h)

    @classmethod
    def log_cumulative_hazard(cls, values: Values, x: Array) -> Array:
        found = cls.unchecked(values)._tails(x, _FOR_STARTS)
        return np.where(
            _not_normalised(found, _WORST), np.nan, np.where(found.lower < -40, found.lower, np.log(-found.upper))
        )


def _place(values: Values, column: int) -> str:
    return ", ".join(f"{name} = {each[column]:.4g}" for name, each in values.items())


def _negative(program: Program, support: Support, values: Values) -> str | None:
    """The logarithms that are integrated are those of absolute values, so the signs are tried apart."""
    t, axis = np.sinh(np.linspace(-1, 1, 1201) * np.arcsinh(100))[:, None], onto(*support.at(values))
    x, heights, *bases = np.broadcast_arrays(axis.value(t) * np.ones(_TRIALS), *program(values | {"x": axis.value(t)}))
    mass = np.nan_to_num(heights * np.exp(axis.log_slope(t)), posinf=0, neginf=0)
    signs = [("takes the logarithm or a root of a negative number", base < -_TOLERANCE) for base in bases]
    for problem, where in [*signs, ("is negative", mass < 0)]:
        if (where := where & (np.abs(mass) > _TOLERANCE / 100)).any():
            row, column = min(np.argwhere(where), key=lambda place: abs(t[place[0], 0]))
            return f"it {problem} (at x = {x[row, column]:.3g}, with {_place(values, column)})"
    return None


def _wrong_integral(logpdf: Logpdf, support: Support, values: Values) -> str | None:
    found = _integrate(logpdf, support.at, values, np.empty((0, _TRIALS)))
    unknown = found.tail_error > _WORST  # a member whose tail is too slow for a double tells nothing, unless all are
    if not (wrong := np.flatnonzero(_not_normalised(found, _TOLERANCE) & (~unknown | unknown.all()))).size:
        return None
    return f"its integral is {_total(found.whole[wrong[0]])}, and not 1 (with {_place(values, wrong[0])})"


def fault(formula: Formula, domains: Mapping[str, Domain], support: Support, rough: bool, held: Values) -> str | None:
    """Why this is no density with some parameters `held`, if it is not."""
    assert formula.density
    sign = partial(_negative, Program(inspection.with_bases(formula.density)))
    size = partial(_wrong_integral, lambda given, x: formula.values("logpdf", given | {"x": x}, rough))
    fixed = {name: np.full(_TRIALS, value) for name, value in held.items()}
    near, far = (inspection.trial_values(domains, _TRIALS, width) for width in (0.6, 2.5))
    # A range that is too wide shows first at its ends. There the tails may be too slow to integrate.
    ends = {
        name: d.low + (d.high - d.low) * np.where(far[name] > d.typical, 1 - 1e-4, 1e-4)
        for name, d in domains.items()
        if d.high < np.inf
    }
    trials = [(sign, near), (size, near), (sign, far | ends), (size, far)]
    faults = (test(support, support.ordered(values | fixed, domains)) for test, values in trials)
    return next((f"for {support}, {each}" for each in faults if each), None)
