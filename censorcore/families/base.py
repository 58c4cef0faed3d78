"""What every lifetime distribution offers, given the few formulas that define it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, pooled
from censorcore.censoring.conditions import Conditions
from censorcore.censoring.drawing import drawn
from censorcore.censoring.sample import Sample
from censorcore.censoring.schemes import Scheme
from censorcore.families import properties
from censorcore.families.formula.compiled import Formula, Text, compiled
from censorcore.families.model import SCATTERED, Model, for_each_class
from censorcore.families.numerics import Derivatives, log_complement
from censorcore.families.parameters import Values, range_text
from censorcore.families.scattered_starts import scattered_starts
from censorcore.families.start import ATTEMPTS, plot_suffices, starting_values

MOST_DRAWS = 100_000_000


@dataclass(frozen=True)
class Family(Model):
    """A lifetime distribution: immutable, validated when made, and vectorised over its argument.

    A subclass is a frozen dataclass. It declares its parameters with `parameters`, and defines `_logpdf`,
    `_quantile`, and `_logsf` or `_logcdf`. Those need hold only inside the support, and must broadcast over arrays
    of parameters. The support is x > 0, unless `positive` is false, `_ends` gives two numbers, or a parameter is
    declared as an end.

    Examples
    --------
    >>> import censorcore as cc
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Shifted(cc.Family):
    ...     start: float = cc.parameters.threshold()
    ...     def _logsf(self, x): return self.start - x
    ...     def _logpdf(self, x): return self.start - x
    ...     def _quantile(self, h): return self.start + h
    >>> Shifted(start=5).cdf([4, 6]).round(3)
    array([0.   , 0.632])
    """

    _text: ClassVar[Text | None] = None  # the same distribution as a formula, from which derivatives are made
    exchangeable: ClassVar[bool] = True
    _starts_from_plot: ClassVar[bool] = False  # whether one start is known to do, though the roles do not show it

    def _logpdf(self, x: Array) -> Array:
        raise NotImplementedError

    def _quantile(self, h: Array) -> Array:
        """The time at which the cumulative hazard -log S reaches h. Unlike p, h resolves both tails."""
        raise NotImplementedError

    def _logsf(self, x: Array) -> Array:
        return log_complement(self._logcdf(x))

    def _logcdf(self, x: Array) -> Array:
        return log_complement(self._logsf(x))

    def _log_chance(self, x: Array, upper: bool) -> Array:
        """log S or log F as a term of a sum, which needs no significant digits from one that is almost 0."""
        return self._logsf(x) if upper else self._logcdf(x)

    def _cdf(self, x: Array) -> Array:
        defined_by_sf = type(self)._logsf is not Family._logsf
        return -np.expm1(self._logsf(x)) if defined_by_sf else np.exp(self._logcdf(x))

    def _hazard(self, x: Array) -> Array:
        return np.exp(self._logpdf(x) - self._logsf(x))

    def _tail_powers(self) -> tuple[float, float]:
        """(a, b) such that F falls like |x|**±a at the lower end and S like x**-b; inf if faster."""
        return np.inf, np.inf

    def _tail_rate(self) -> float:
        """The limit of the hazard, which bounds the moment generating function."""
        return np.inf if self._tail_powers()[1] == np.inf else 0.0

    def _confined(self, values: Array, x: Array, below: float, above: float) -> Array:
        """A formula holds inside the support only. No time is beyond an end at 0 or infinity, so most skip the test."""
        if not self.has_ends():
            return values
        low, high = self.support()
        if np.any(x <= low) or np.any(x >= high):
            return np.where(x <= low, below, np.where(x >= high, above, values))
        return values

    def log_density(self, x: Array) -> Array:
        """At an end of the support it is the limit from inside, since an estimate may put the end on a failure."""
        values = self._logpdf(x)
        if not self.has_ends():
            return values
        low, high = self.support()
        if np.all(x > low) and np.all(x < high):
            return values
        if np.any(undefined := np.isnan(values) & ((x == low) | (x == high))):
            values = np.where(undefined, self._logpdf(np.nextafter(x, np.where(x == low, high, low))), values)
        return np.where((x < low) | (x > high), -np.inf, values)

    def log_survival(self, x: Array) -> Array:
        return self._confined(self._logsf(x), x, 0.0, -np.inf)

    def log_failure(self, x: Array) -> Array:
        return self._confined(self._logcdf(x), x, -np.inf, 0.0)

    def log_tail(self, x: Array, upper: bool) -> Array:
        """log S if `upper`, and else log F, good to many decimals but not to many digits."""
        below, above = (0.0, -np.inf) if upper else (-np.inf, 0.0)
        return self._confined(self._log_chance(x, upper), x, below, above)

    def failure_chance(self, x: Array) -> Array:
        return self._confined(self._cdf(x), x, 0.0, 1.0)

    def hazard_at(self, x: Array) -> Array:
        return self._confined(self._hazard(x), x, 0.0, np.inf)

    def time_at_hazard(self, h: Array) -> Array:
        return self._quantile(h)

    def tail_powers(self) -> tuple[float, float]:
        return self._tail_powers()

    def tail_rate(self) -> float:
        return self._tail_rate()

    @classmethod
    def in_symbols(cls) -> str:
        if not (text := vars(cls).get("_text")):
            return ""
        times = "x > 0" if cls.positive else "x real"
        if cls.positive and cls.end_parameters():
            times = "".join(["0 < x < ", *cls.end_parameters()])
        ranges = [range_text(name, domain) for name, domain in cls.domains().items()]
        return "; ".join([f"{text.letter}(x; {', '.join(cls.domains())}) = {text.formula}", times, *ranges])

    def _observed(self, scheme: Scheme, rng: np.random.Generator) -> Sample:
        return drawn(scheme, self, rng)

    def life_under(self, conditions: Conditions) -> "Family":
        return self

    @classmethod
    def kinds_of_start(cls, fixed: Values) -> tuple[str, ...]:
        alone = len(cls.domains()) - len(fixed) == 1 and not cls.has_ends()
        return ATTEMPTS if cls._starts_from_plot or alone or plot_suffices(cls, frozenset(fixed)) else (SCATTERED,)

    @classmethod
    def starting_points(cls, groups: Groups, fixed: Values, attempt: str) -> list[Values]:
        if attempt == SCATTERED:
            return scattered_starts(cls, pooled(groups), fixed)
        return [starting_values(cls, pooled(groups).outline(), fixed, attempt)]

    @classmethod
    def log_cumulative_hazard(cls, values: Values, x: Array) -> Array:
        return np.log(-cls.unchecked(values).log_survival(x))

    @classmethod
    @for_each_class
    def _formula(cls) -> Formula | None:
        """Only the class that gives the text has it. A subclass may mean something else by the same methods."""
        text = vars(cls).get("_text")
        return text and compiled(text, tuple(cls.domains().items()), cls.positive)

    @classmethod
    def formula_for(cls, conditions: Conditions) -> Formula | None:
        return cls._formula()

    @classmethod
    def _differentiable(cls, free: tuple[str, ...]) -> bool:
        if any(d.begins_support or (d.ends_support and (d.real or d.closed)) for d in cls.domains().values()):
            return False
        formula = cls._formula()
        return bool(formula and all(formula.derivatives((f,), free) for f in ("logpdf", "logsf", "logcdf")))

    @classmethod
    def has_derivatives_in(cls, batch: Batch, free: tuple[str, ...]) -> bool:
        return cls._differentiable(free)

    def derivatives_in(self, batch: Batch, free: tuple[str, ...], x: Array, *functions: str) -> list[Derivatives]:
        return self._derivatives(x, functions, free)

    def summed_derivatives(
        self, batch: Batch, free: tuple[str, ...], x: Array, counts: Mapping[str, Array]
    ) -> Array | None:
        by_hand = type(self)._derivatives is not Family._derivatives
        return None if by_hand or self.has_ends() else super().summed_derivatives(batch, free, x, counts)

    def _derivatives(self, x: Array, functions: tuple[str, ...], free: tuple[str, ...]) -> list[Derivatives]:
        formula = self._formula()
        assert formula
        found = formula.evaluate(vars(self) | {"x": x}, functions, free)
        if not self.has_ends():
            return found
        low, high = self.support()
        if not np.any(outside := (x < low) | (x > high)):
            return found
        # Beyond an end, no parameter changes anything.
        beyond = {"logpdf": self.log_density, "logsf": self.log_survival, "logcdf": self.log_failure}
        return [
            [np.where(outside, beyond[function](x), value), *(np.where(outside, 0, e) for e in slopes)]
            for function, (value, *slopes) in zip(functions, found, strict=True)
        ]

    def support(self) -> tuple[float, float]:
        """The ends of the range of times that can occur.

        Returns
        -------
        tuple of float
            The lower and the upper end. Either may be infinite.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Weibull3(shape=2, scale=100, threshold=30).support()
        (30.0, inf)
        """
        return self.known_support(vars(self))

    def _all_inside(self, x: Array) -> bool:
        """The usual case, in two passes. An objective of the user's own comes here at every step."""
        low, high = self.support()
        return bool(np.all(x.min(initial=np.inf) > low) and np.all(x.max(initial=-np.inf) < high))

    def _evaluate(self, formula: Callable[[Array], Array], x: ArrayLike, below: float, above: float) -> Array:
        x = validate.floats("x", x)
        low, high = self.support()
        with np.errstate(all="ignore"):
            values = formula(x)
        if not self._all_inside(x):
            values = np.where(x <= low, below, np.where(x >= high, above, values))
        return np.asarray(values)[()]

    def logpdf(self, x: ArrayLike) -> Array:
        """The log density. At a finite end of the support it is the limit from inside.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            log f(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.logpdf([50, 100]).round(4)
        array([-4.8552, -4.912 ])
        """
        x = validate.floats("x", x)
        low, high = self.support()
        with np.errstate(all="ignore"):
            values = self.log_density(x)
            if self._all_inside(x) and not np.isnan(np.min(values, initial=0)):
                return np.asarray(values)[()]
            if np.any(at_zero := (x == 0) & (low == 0)):
                values = np.where(at_zero, self._logpdf_at_zero(), values)
        # Inside the support a NaN is inf - inf, from a tail so far out that the density is zero.
        return np.where((x < low) | (x > high) | np.isinf(x) | np.isnan(values), -np.inf, values)[()]

    def _logpdf_at_zero(self) -> Array:
        near, nearer = self._logpdf(np.array(1e-140)), self._logpdf(np.array(1e-150))
        return np.where(np.abs(nearer - near) < 1e-9, nearer, np.where(nearer > near, np.inf, -np.inf))

    def pdf(self, x: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            f(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.pdf([50, 100]).round(4)
        array([0.0078, 0.0074])
        """
        return np.exp(self.logpdf(x))

    def logcdf(self, x: ArrayLike) -> Array:
        """The logarithm of the distribution function, accurate far into the lower tail.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            log F(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.logcdf([50, 100]).round(4)
        array([-1.5087, -0.4587])
        """
        return self._evaluate(self._logcdf, x, -np.inf, 0.0)

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of failing by time x.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            F(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.cdf([50, 100]).round(4)
        array([0.2212, 0.6321])
        """
        return self._evaluate(self._cdf, x, 0.0, 1.0)

    def logsf(self, x: ArrayLike) -> Array:
        """The logarithm of the survival function, accurate far into the upper tail.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            log S(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.logsf([50, 100]).round(4)
        array([-0.25, -1.  ])
        """
        return self._evaluate(self._logsf, x, 0.0, -np.inf)

    def sf(self, x: ArrayLike) -> Array:
        """The probability of surviving past time x.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            S(x) = 1 - F(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.sf([50, 100]).round(4)
        array([0.7788, 0.3679])
        """
        return np.exp(self.logsf(x))

    def hazard(self, x: ArrayLike) -> Array:
        """The failure rate, taken as infinite once no unit survives.

        Parameters
        ----------
        x : array_like
            Times, which may lie outside the support.

        Returns
        -------
        ndarray or float
            f(x) / S(x), in the shape of `x`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.hazard([50, 100]).round(4)
        array([0.01, 0.02])
        """
        values = self._evaluate(self._hazard, x, 0.0, np.inf)
        low = self.support()[0]
        at_start = np.asarray(x) == low
        return np.where(at_start, self.pdf(low), values)[()] if at_start.any() else values

    def ppf(self, p: ArrayLike) -> Array:
        """The quantile: the time by which a fraction p has failed.

        Parameters
        ----------
        p : array_like
            Probabilities, from 0 to 1.

        Returns
        -------
        ndarray or float
            The times, in the shape of `p`.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.ppf([0.1, 0.5]).round(1)
        array([32.5, 83.3])
        """
        p = validate.floats("p", p)
        validate.require("p", p, (p >= 0) & (p <= 1), "a probability must lie in [0, 1]")
        low, high = self.support()
        with np.errstate(all="ignore"):
            return np.where(p == 0, low, np.where(p == 1, high, self._quantile(-np.log1p(-p))))[()]

    def rvs(self, size: int | tuple[int, ...] | None = None, seed: validate.Seed = None) -> Array:
        """Random lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is one number.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same lifetimes.

        Returns
        -------
        ndarray or float
            Independent draws.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> dist.rvs(3, seed=1).round(1)
        array([103.6,  55.5, 231.8])
        """
        lengths = [validate.whole_number("size", length) for length in np.atleast_1d(1 if size is None else size)]
        validate.whole_number("size", math.prod(lengths), limit=MOST_DRAWS)
        hazards = np.asarray(validate.generator(seed).standard_exponential(size))
        with np.errstate(all="ignore"):
            return np.asarray(self._quantile(hazards))[()]

    def mean(self) -> float:
        """The mean lifetime.

        Returns
        -------
        float
            Infinite where a tail is too heavy for it.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> round(dist.mean(), 2)
        88.62
        """
        return properties.moment(self, 1)

    def var(self) -> float:
        """The variance of the lifetime.

        Returns
        -------
        float
            Infinite where a tail is too heavy for it.

        Examples
        --------
        >>> import censorcore as cc
        >>> dist = cc.Weibull(shape=2, scale=100)
        >>> round(dist.var(), 1)
        2146.0
        """
        return properties.variance(self)
