"""The unnormalised posterior density of each sample, in unbounded coordinates u.

Points are [parameter, point, sample], and values at them are [point, sample].
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.censoring.batch import Groups, conflict
from censorcore.censoring.shortening import Gauss, shortened
from censorcore.errors import InputError
from censorcore.estimation.posterior.priors import Law, Prior
from censorcore.estimation.solver import ends, labels
from censorcore.estimation.solver.problem import Criterion
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Domain, Values
from censorcore.families.start import ATTEMPTS
from censorcore.optimize.coordinates import Coordinate, Linear, Logit, onto

Likelihood = Callable[[Model, Groups], Array]
LogFunction = Callable[[Array, Indices], Array]  # of points, and the samples that they belong to

FARTHEST = 690.0  # exp of this is still a double
_VANISHED = 40.0  # a fall in a log density
_SETTLED = 1e-4  # a change in a log likelihood
_CACHE_ELEMENTS = 48_000
_EXTREME = 25.0  # a parameter within exp(-25) of a bound may be lost in rounding, as b is in b - 1
# A condensed sample's log likelihood must be this near the true one, out to where the density has fallen by e^15.
_AGREEMENT, _CHECKED_FALL = 0.01, 15.0


def prior_range(name: str, domain: Domain, law: Law) -> tuple[float, float]:
    """A prior is cut to the values that its parameter can take."""
    low, high = max(domain.low, law.ends[0]), min(domain.high, law.ends[1])
    if not low < high:
        raise InputError(f"the prior of {name} lies outside its range, {domain.low:g} to {domain.high:g}")
    return low, high


@dataclass(frozen=True)
class Axis:
    """One parameter, with its prior and its range in each sample."""

    name: str
    law: Law
    low: Array
    high: Array
    line: Coordinate

    @property
    def real(self) -> bool:
        return isinstance(self.line, Linear)

    @cached_property
    def bottomless(self) -> bool:
        """Whether its prior has weight below the least double, as half of gamma(0.001, 0.001) has.

        Down there the likelihood is taken as it is at that double. The survey checks that it has stopped changing.
        """
        return 0 < self.law.power_at_zero * FARTHEST < _VANISHED and not self.low.any()

    def held(self, u: Array) -> Array:
        return np.maximum(u, -FARTHEST) if self.bottomless else u

    def value(self, u: Array, columns: Indices) -> Array:
        if isinstance(self.line, Logit):
            u = np.clip(u, *(limit[columns] for limit in self.limits))  # so that it never rounds to a bound
        return self.line.value(u, columns)

    def log_prior(self, u: Array, value: Array, columns: Indices) -> Array:
        """The prior density of u, but for a constant."""
        held = self.held(u)
        logs = self.law.log_kernel(value) + self.line.log_slope(held, columns)
        return logs + self.law.power_at_zero * (u - held) if self.bottomless else logs

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The coordinates beyond which a double cannot tell the parameter from its bounds."""
        span = self.high - self.low if isinstance(self.line, Logit) else 1.0
        low, high = (np.log(1e-13 * np.abs(end) / span) for end in (self.low, self.high))
        low, high = (np.where(np.isfinite(each), each, -FARTHEST) for each in (low, high))
        return low, -high

    def movement(self, side: int, column: int) -> str:
        end = (self.low, self.high)[side][column]
        if np.isfinite(end):
            return f"{self.name} {('falls', 'rises')[side]} towards {end:g}"
        return f"{self.name} {('falls', 'grows')[side]}"

    def firmer_prior(self, peak: float, column: int) -> str:
        """Advice. The example keeps the prior's mean, or else takes the size of the posterior's peak."""
        if self.low[column] != 0 or self.high[column] < np.inf:
            return "a more informative prior"
        mean = self.law.centre if self.law.centre > 0 else 10.0 ** np.rint(peak / np.log(10))
        return f"a more informative prior, such as {self.name} ~ gamma(2, {2 / mean:.2g})"


def _axis(model: type[Model], name: str, law: Law, groups: Groups, step: Array | float) -> Axis:
    """An end of the support cannot pass the data. A real parameter is measured in the model's `step`, if it has one."""
    domain = model.domains()[name]
    earliest, latest = conflict(ends.bounding(domain, groups))
    low, high = (np.full(earliest.size, end) for end in prior_range(name, domain, law))
    if domain.begins_support:
        high = np.minimum(high, earliest)
    if domain.ends_support:
        low = np.maximum(low, latest)
    unit = np.where((latest > earliest) & (not model.positive), latest - earliest, 1.0)
    unit = np.where((step > 1e-100) & (step < 1e100), step, unit)
    return Axis(name, law, low, high, onto(low, high, Linear(unit=unit)))


@np.errstate(all="ignore")
def _guesses(model: type[Model], groups: Groups, fixed: Values) -> list[Values]:
    """What the data suggest, if any unit failed. One sample can afford more."""
    if not any(batch.units("failed", "between").any() for batch in groups):
        return []
    attempts = ATTEMPTS if groups[0].size == 1 else ATTEMPTS[:1]
    return [each for attempt in attempts for each in model.starting_points(groups, fixed, attempt)]


def _excess(dist: Distribution, log_survival: Callable[[Array], Array], time: Array) -> Array:
    """How far log f is above the log slope of F, where that slope can be trusted to tell; elsewhere 0.

    At extreme parameters, huge terms of a typed formula's log f can cancel and leave no digit, while log S is right.
    A slope that is too slight to measure still gives a bound, which log f cannot be above.
    """
    logsf, step = log_survival(time), 1e-6 * np.abs(time)
    drop, least = log_survival(time - step) - logsf, -1e-8 * logsf
    excess = dist.log_density(time) - logsf - np.log(np.maximum(drop, least) / step)
    size = np.where(drop > least, np.abs(excess), excess)
    return np.where((least > 0) & (drop < -1e-3 * logsf) & (size > 2e-3 - 1e-6 * logsf), excess, 0.0)


class Density:
    """The `criterion` gives the exact derivatives of the `likelihood`, if it has them."""

    def __init__(
        self,
        model: type[Model],
        groups: Groups,
        fixed: Values,
        prior: Prior,
        likelihood: Likelihood,
        criterion: Criterion | None = None,
    ) -> None:
        self.model, self.groups, self.fixed, self.likelihood = model, groups, fixed, likelihood
        self.criterion = criterion or Criterion()
        self.names = [name for name in model.domains() if name not in fixed]
        laws = prior.of(self.names, list(fixed))
        self.size, self.guesses = groups[0].size, _guesses(model, groups, fixed)
        steps = model.step_units(groups, self.guesses[0], np.ones(self.size)) if self.guesses else {}
        self.axes = [_axis(model, n, law, groups, steps.get(n, 0.0)) for n, law in zip(self.names, laws, strict=True)]
        self.ordered = model.has_order()  # then only one labelling of a mixture's parts has weight
        self.proper_prior = not np.isnan([law.centre for law in laws]).any()
        self.vague_prior = any(law.vague for law in laws)
        self.information = max(1.0, float(np.mean(sum(batch.units("failed", "between") for batch in groups))))
        self.negligible = np.full(self.size, -np.inf)  # a log density too low to be worth checking
        self.short = [shortened(batch, Gauss(model.positive)) for batch in groups] if self.size > 1 else groups
        shorter = sum(batch.rows for batch in self.short) < 0.7 * sum(batch.rows for batch in groups)
        self.condensed = np.full(self.size, shorter and not model.has_ends())  # the samples that `short` serves

    @property
    def real(self) -> Flags:
        return np.array([axis.real for axis in self.axes])

    @property
    def capped(self) -> Flags:
        """The positive parameters that only the prior bounds above, as a uniform one does."""
        domains = [self.model.domains()[name] for name in self.names]
        unbounded = np.array([each.high == np.inf and not (each.real or each.is_end) for each in domains])
        return np.asarray(unbounded & [isinstance(axis.line, Logit) for axis in self.axes])

    def values(self, points: Array, columns: Indices) -> list[Array]:
        return [axis.value(axis.held(u), columns) for axis, u in zip(self.axes, points, strict=True)]

    def member(self, values: list[Array]) -> Model:
        """With an entry for each point of each sample."""
        return self.model.unchecked({n: v.ravel() for n, v in zip(self.names, values, strict=True)} | self.fixed)

    def _log_likelihood(self, groups: Groups, values: list[Array], columns: Indices) -> Array:
        """In pieces that fit the processor's cache. Where the samples are few, several points go side by side."""
        total = np.empty(values[0].shape)
        width = max(1, _CACHE_ELEMENTS // max(1, *(batch.rows for batch in groups)))
        for part in np.array_split(np.arange(columns.size), -(-columns.size // width)):
            some, step = slice(part[0], part[-1] + 1), min(len(total), width // part.size)
            copies = [batch.take(np.tile(columns[some], step)) for batch in groups]
            for first in range(0, len(total), step):
                rows = slice(min(first, len(total) - step), first + step)
                member = self.member([each[rows, some] for each in values])
                total[rows, some] = self.likelihood(member, copies).reshape(step, -1)
        return total

    def _rounding_error(self, groups: Groups, values: list[Array], columns: Indices) -> Array:
        """Of the log likelihood, at points where it shows in the density at the last time."""
        error = np.zeros(columns.size)
        for batch in (batch for batch in groups if batch.tally("failed")):
            dist, last = self.member(values).life_under(batch.under), batch.times.max(axis=0)[None, columns]
            if (lost := _excess(dist, partial(dist.log_tail, upper=True), last)[0] != 0).any():
                dist = self.member([each[lost] for each in values]).life_under(batch.under)
                error[lost] += batch.take(columns[lost]).total("failed", partial(_excess, dist, dist.log_survival))
        return error

    def _from(self, groups: Groups, points: Array, columns: Indices) -> Array:
        """The log density. Where the arithmetic overflows, it is taken as minus infinity."""
        values = self.values(points, columns)
        total = self._log_likelihood(groups, values, columns)
        for axis, u, value in zip(self.axes, points, values, strict=True):
            total += axis.log_prior(u, value, columns)
        at, of = np.nonzero((total > self.negligible[columns]) & (np.abs(points).max(axis=0) > _EXTREME))
        if at.size:
            total[at, of] -= self._rounding_error(groups, [each[at, of] for each in values], columns[of])
        if self.ordered:
            total[labels.out_of_order(self.member(values), self.names).reshape(total.shape)] = -np.inf
        return np.where(total < np.inf, total, -np.inf)

    def quick(self, points: Array, columns: Indices) -> Array:
        """From the condensed samples, where they serve. It is for finding the peaks and the tails."""
        if (short := self.condensed[columns]).all() or not short.any():
            return self._from(self.short if short.all() else self.groups, points, columns)
        total = np.empty(points[0].shape)
        for some in (short, ~short):
            total[:, some] = self.quick(points[..., some], columns[some])
        return total

    def settled(self, j: int, points: Array, columns: Indices) -> Flags:
        """Whether the likelihood is the same at each point as it is with parameter j far nearer to 0."""
        found = []
        for u in (points[j], -FARTHEST / 2, -FARTHEST):
            moved = points.copy()
            moved[j] = u
            found.append(self.quick(moved, columns) - self.axes[j].law.power_at_zero * u)
        return np.asarray(np.ptp(found, axis=0) < _SETTLED)

    def astray(self, points: Array, logs: Array, columns: Indices, factor: Array | float = 0.0) -> Flags:
        """The samples whose quick `logs` are wrong at the highest point, or at the furthest ones that matter."""
        if not self.condensed[columns].any():
            return np.zeros(columns.size, dtype=bool)
        integrand, samples = np.fmax(logs + factor, -np.inf), np.arange(columns.size)
        matter = integrand >= integrand.max(axis=0) - _CHECKED_FALL
        furthest = [np.where(matter, side * u, -np.inf).argmax(axis=0) for u in points for side in (-1, 1)]
        chosen = np.array([integrand.argmax(axis=0), *furthest])
        errors = self._from(self.groups, points[:, chosen, samples], columns) - logs[chosen, samples]
        return np.asarray(~(np.abs(errors) < _AGREEMENT).all(axis=0) & self.condensed[columns])

    def __call__(self, points: Array, columns: Indices, factor: Array | float = 0.0) -> Array:
        """The log density plus a `factor`, for a sum over the points."""
        total = self.quick(points, columns)
        if (astray := self.astray(points, total, columns, factor)).any():
            total[:, astray] = self._from(self.groups, points[..., astray], columns[astray])
        return total + factor
