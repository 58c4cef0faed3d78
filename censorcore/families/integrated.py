"""A family that is given by its density alone. Its distribution function is the integral of that."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from censorcore.arrays import Array, Indices
from censorcore.censoring.batch import Batch
from censorcore.errors import InputError
from censorcore.families import cumulative, gauss
from censorcore.families.base import Family
from censorcore.families.cumulative import Tails
from censorcore.families.formula import inspection
from censorcore.families.formula.compiled import Formula
from censorcore.families.formula.functions import FUNCTIONS
from censorcore.families.formula.program import Program
from censorcore.families.formula.support import Ends, Support
from censorcore.families.model import of_samples
from censorcore.families.numerics import Derivatives
from censorcore.families.parameters import Domain, Values
from censorcore.optimize.coordinates import onto

_POINTS_AT_ONCE = 20_000  # so that the nodes stay in the processor's cache
_FINENESS = (1, 64)  # of the adaptive rule; the second is tried if some of the mass is missing
_FOR_VALUES = (11, 22), 1e-12  # the orders of the Gauss rule, and its tolerance, which must allow for differences
_FOR_DERIVATIVES = (7, 14, 28, 56), 1e-9
_AGREED = 1e-7  # between the log tails at two orders; the higher has about twice the digits
_ROUNDING = 4e-15  # of a total
_TRIALS = 16
_HIGHEST = 200  # a log density above this, or with no value, has been lost to overflow or rounding far out in a tail
_TOLERANCE = 1e-6  # by which an integral may differ from 1
_WORST = 1e-3  # and by which it may where rounding spoils the formula


def _pieces(columns: Indices, nodes: int) -> list[Indices]:
    count = min(columns.size, math.ceil(columns.size * nodes / _POINTS_AT_ONCE))
    return np.array_split(columns, count) if count else []


class _Density(NamedTuple):
    """That of the time's coordinate t on the whole line. Times have a column for each entry of the `values`."""

    formula: Formula
    ends: Callable[[Values], Ends]
    rough: bool

    def logs(self, values: Values, t: Array, free: tuple[str, ...] = ()) -> Derivatives:
        """The logarithm, and its derivatives in any `free` parameters."""
        low, high = self.ends(values)
        if np.ndim(low) == np.ndim(high) == 0 and (low, high) == (0, 1):
            formula, x = self.formula.of_minus_log, FUNCTIONS["log(1+exp)"].compute(-t)
            log_slope = -2 * x - t
        else:
            formula, x, log_slope = self.formula, onto(low, high).value(t), onto(low, high).log_slope(t)
        if free:
            ((found, *slopes),) = formula.evaluate(values | {"x": x}, ("logpdf",), free)
        else:
            found, slopes = formula.values("logpdf", values | {"x": x}, self.rough), []
        found = found + log_slope
        return [np.where(found < _HIGHEST, found, -np.inf), *slopes]

    def _on_line(self, values: Values, x: Array) -> tuple[gauss.OnLine, Array]:
        return lambda t: self.logs(values, t)[0], onto(*self.ends(values)).of(x)

    def rough_log_hazard(self, values: Values, x: Array) -> Array:
        return gauss.rough_log_hazard(*self._on_line(values, x))

    def adaptively(self, values: Values, x: Array, fineness: tuple[int, ...] = _FINENESS) -> Tails:
        def some(columns: Indices) -> Tails:
            own = of_samples(values, columns)
            points = onto(*self.ends(own)).of(x[:, columns])
            return cumulative.tails(lambda t, which: self.logs(of_samples(own, which), t)[0], points, fineness[0])

        pieces = _pieces(np.arange(x.shape[1]), len(x) + cumulative.PROBES.size * fineness[0])
        found = Tails(*map(np.hstack, zip(*map(some, pieces), strict=True)))
        short = np.flatnonzero(_not_normalised(found, _TOLERANCE / 100) & (found.whole < 1))
        if fineness[1:] and short.size:
            closer = self.adaptively(of_samples(values, short), x[:, short], fineness[1:])
            for first, second in zip(found, closer, strict=True):
                first[..., short] = second
        return found

    def by_gauss(self, values: Values, x: Array, free: tuple[str, ...] = ()) -> Array:
        """`Rule.log_tails`, at rising orders until a member's error is a small share of its least tail. Else NaN."""
        orders, tolerance = _FOR_DERIVATIVES if free else _FOR_VALUES
        found, settled = np.full((math.comb(len(free) + 2, 2), 2, *x.shape), np.nan), np.zeros(x.shape[1], dtype=bool)
        for order in orders:
            for columns in _pieces(np.flatnonzero(~settled), order * (len(x) + 2 * gauss.END)):
                own = of_samples(values, columns)
                rule = gauss.Rule(*self._on_line(own, x[:, columns]), order)
                tails, error = rule.log_tails(*self.logs(own, rule.nodes, free))
                good = np.maximum(error - _ROUNDING, 1e-16) < tolerance * np.exp(tails[0].min(axis=(0, 1)))
                if free:  # with no adaptive rule to follow, it will do that two orders agree
                    good |= np.isclose(tails[0], found[0][..., columns], rtol=_AGREED, atol=0).all(axis=(0, 1))
                found[..., columns], settled[columns] = tails, good
        found[..., ~settled] = np.nan
        return found

    def log_tails(self, values: Values, x: Array) -> Array:
        """[log F or log S, time, member]. The adaptive rule takes a lone member, and any that the Gauss rule leaves."""
        found = self.by_gauss(values, x)[0] if x.shape[1] > 1 else np.full((2, *x.shape), np.nan)
        if (left := np.flatnonzero(np.isnan(found[0, 0]))).size:
            tails = self.adaptively(of_samples(values, left), x[:, left])
            found[..., left] = np.where(_not_normalised(tails, _WORST) | np.isnan(x[:, left]), np.nan, tails[:2])
        return found


def _not_normalised(found: Tails, slack: float) -> Array:
    """Whether each integral differs from 1 by more than the slack and the estimated error of its tails together."""
    return ~(np.abs(found.whole - 1) <= slack + np.minimum(cumulative.MARGIN * found.tail_error, 0.5))


def _total(integral: float) -> str:
    return f"{integral:.7g}" if integral < 1e10 else "infinite"


class Integrated(Family):
    """A subclass has a `_formula` for its density. Where that does not integrate to 1, the other functions are NaN."""

    _rough: ClassVar[bool]

    @classmethod
    def _density(cls) -> _Density:
        formula = cls._formula()
        assert formula
        return _Density(formula, cls.known_support, cls._rough)

    @classmethod
    def check_values(cls, values: Values) -> None:
        super().check_values(values)
        if values.keys() == cls.domains().keys():
            with np.errstate(all="ignore"):
                member, found = cls.unchecked(values), cls._density().adaptively(values, np.empty((0, 1)))
                if _not_normalised(found, _WORST).any():
                    raise InputError(f"the integral of {member!r} is {_total(found.whole[0])}, and not 1")

    def _in_columns(self, function: Callable[[Values, Array], Array], x: Array) -> Array:
        """Apply a function that takes a column of times for each member, and may add leading axes."""
        members = np.broadcast_shapes(*map(np.shape, self.params.values()))
        shape = np.broadcast_shapes(members, np.shape(x))
        members = (1,) * (len(shape) - len(members)) + members
        axes = np.argsort([length != 1 for length in members], kind="stable")
        values = {n: np.broadcast_to(v, members).ravel() if np.ndim(v) else v for n, v in self.params.items()}
        times = np.broadcast_to(np.clip(x, *self.support()), shape).transpose(axes)
        found = function(values, times.reshape(-1, math.prod(members)))
        added = found.ndim - 2
        return found.reshape(found.shape[:added] + times.shape).transpose(*range(added), *np.argsort(axes) + added)

    def _log_tail(self, x: Array, upper: bool) -> Array:
        if not (broadcast := np.broadcast(x, *self.params.values())).size:
            return np.empty(broadcast.shape)
        return self._in_columns(self._density().log_tails, x)[int(upper)]

    @classmethod
    def has_derivatives_in(cls, batch: Batch, free: tuple[str, ...]) -> bool:
        return not cls.end_parameters() and bool(cls._density().formula.derivatives(("logpdf",), free))

    def _derivatives(self, x: Array, functions: tuple[str, ...], free: tuple[str, ...]) -> list[Derivatives]:
        found = {}
        if "logpdf" in functions:
            (found["logpdf"],) = super()._derivatives(x, ("logpdf",), free)
        if functions != ("logpdf",):
            tails = self._in_columns(partial(self._density().by_gauss, free=free), x.astype(float))
            found["logcdf"], found["logsf"] = map(list, tails.swapaxes(0, 1))
        return [found[function] for function in functions]

    def plotted_quantile(self, h: Array) -> Array:
        return self._quantile(h)

    @classmethod
    def log_cumulative_hazard(cls, values: Values, x: Array) -> Array:
        return cls.unchecked(values)._in_columns(cls._density().rough_log_hazard, x)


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


def _wrong_integral(formula: Formula, rough: bool, support: Support, values: Values) -> str | None:
    found = _Density(formula, support.at, rough).adaptively(values, np.empty((0, _TRIALS)))
    unknown = found.tail_error > _WORST  # a member whose tail is too slow for a double tells nothing, unless all are
    if not (wrong := np.flatnonzero(_not_normalised(found, _TOLERANCE) & (~unknown | unknown.all()))).size:
        return None
    return f"its integral is {_total(found.whole[wrong[0]])}, and not 1 (with {_place(values, wrong[0])})"


def fault(formula: Formula, domains: Mapping[str, Domain], support: Support, rough: bool, held: Values) -> str | None:
    """Why this is no density with some parameters `held`, if it is not."""
    assert formula.density
    sign = partial(_negative, Program(inspection.with_bases(formula.density)))
    size = partial(_wrong_integral, formula, rough)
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
