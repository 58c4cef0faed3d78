"""The method of moments: as many of the sample's moments are matched as there are parameters."""

from dataclasses import dataclass, replace
from itertools import accumulate, islice

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.errors import InputError
from censorcore.estimation.methods.base import Estimator
from censorcore.estimation.methods.complete import ForCompleteSamples, failure_counts
from censorcore.estimation.methods.distance import too_few_times
from censorcore.estimation.methods.spacings import MaximumSpacings
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model, of_samples
from censorcore.families.parameters import Values
from censorcore.families.typed import Typed
from censorcore.optimize.coordinates import Linear, onto

# The tanh-sinh rule (see scipy.integrate.tanhsinh) over the probability, in terms of the log odds s = sinh(t).
_STEPS = np.arange(-27, 35)[:, None] / 6
_HAZARDS = np.logaddexp(0, np.sinh(_STEPS))
_WEIGHTS = np.cosh(_STEPS) / 6 * np.exp(np.sinh(_STEPS) - 2 * _HAZARDS)
_NEGLIGIBLE = 1e-9  # the share of a moment in a rule's last term; with more, the moment may well be infinite
_NODES = (145, 433)  # of the trapezoidal rules over the density, which are tried in turn
_REACH = 4.8  # of those rules, in u, where the log time is 2 sinh(u) of the sample's deviations from its mean
_SOLVED = 1e-5  # the greatest gap between a fit's standardised moments and its sample's


def _moments(x: Array, weights: Array, count: int) -> Array:
    """The mean, and then the central moments, as [order, sample]."""
    mean = (weights * x).sum(axis=0)
    powers = accumulate([weights, *[x - mean] * count], np.multiply)
    return np.array([mean, *(each.sum(axis=0) for each in islice(powers, 2, None))])


def _by_quantiles(dist: Distribution, count: int) -> tuple[Array, Flags]:
    """The members' moments, and which are finite. The others are cut off, so they still show a search its way."""
    x = dist.time_at_hazard(_HAZARDS)
    terms = _WEIGHTS * np.abs(x) ** count
    return _moments(x, _WEIGHTS, count), terms[-1] <= _NEGLIGIBLE * terms.sum(axis=0)


def _about(dist: Distribution, times: Array, nodes: int) -> tuple[Array, Array]:
    """Nodes about each member's `times`, and their masses. What rounding hides at an upper end is put beside it."""
    (low, high), u = dist.support(), np.linspace(-_REACH, _REACH, nodes)[:, None]
    places = (axis := onto(low, high, Linear())).of(times)
    width = 2 * places.std(axis=0)
    x = axis.value(t := places.mean(axis=0) + width * np.sinh(u))
    masses = np.exp(dist.log_density(x) + axis.log_slope(t)) * width * (np.cosh(u) * (u[1] - u[0]))
    known = (masses > 0) & (masses < np.inf)
    masses, at_end = np.where(known, masses, 0), high - x < 1e-9 * np.abs(high)
    hidden = (1 - masses.sum(axis=0)) / masses.sum(axis=0, where=at_end)
    return np.where(known, x, 0), np.where(at_end & (np.abs(hidden) < 1), masses * (1 + hidden), masses)


def _by_density(dist: Distribution, times: Array, count: int, nodes: tuple[int, ...] = _NODES) -> tuple[Array, Flags]:
    """The same with no search for a quantile, but for a member that is far from its sample or has a rough density."""
    if not nodes:
        return _by_quantiles(dist, count)
    x, masses = _about(dist, times, nodes[0])
    terms = masses * (np.square(x - times[0]) + np.square(times[-1] - times[0])) ** (count / 2)  # smooth, unlike |x|
    total, ends = terms.sum(axis=0), terms[[0, -1]]
    # The rule has about twice the digits that every other node gives.
    converged = (np.abs(2 * terms[::2].sum(axis=0) - total) < 1e-5 * total) & (ends.sum(axis=0) < _NEGLIGIBLE * total)
    infinite = (ends > 2 * terms[[1, -2]] + _NEGLIGIBLE * total).any(axis=0)
    found = _moments(x, masses, count)
    if (left := np.flatnonzero(~((np.abs(masses.sum(axis=0) - 1) < 1e-10) & (converged | infinite)))).size:
        found[:, left], converged[left] = _by_density(dist.of_samples(left), times[:, left], count, nodes[1:])
    return found, converged


@dataclass(frozen=True)
class _Equations(ForCompleteSamples):
    """The equations are solved by bringing the sum of their squares to zero."""

    count: int = 1
    unbiased: bool = False
    words = "the method of moments"
    allows_for_ties = False
    gives_errors = False

    def squares(self, dist: Distribution, batch: Batch) -> tuple[Array, Flags]:
        """For each sample, with whether its member's moments are finite."""
        counts = failure_counts(batch)[:, None]
        theirs = _moments(batch.failures, counts / counts.sum(), max(self.count, 2))
        if self.unbiased:
            theirs[1] *= counts.sum() / max(counts.sum() - 1, 1)
        typed = isinstance(dist, Typed)  # then no formula gives its quantiles
        ours, finite = _by_density(dist, batch.failures, self.count) if typed else _by_quantiles(dist, self.count)
        unit = np.where(theirs[1] > 0, np.sqrt(theirs[1]), np.abs(theirs[0]))
        gaps = np.arcsinh((ours - theirs[: self.count]) / unit ** np.arange(1, self.count + 1)[:, None])
        return np.fmin((gaps**2).sum(axis=0), np.inf), finite

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        return -batch.table.n * self.squares(dist, batch)[0]


@dataclass(frozen=True)
class Moments(Estimator):
    unbiased: bool = False  # whether the sample variance has the divisor n - 1
    words = "the method of moments"
    labels = ("MME", "MoM", "MOME", "MM", "method of moments", "moment estimator")
    title = "MME"
    reads_quantiles = True
    gives_errors = False
    why_no_error = "the method of moments gives none"

    def other_conventions(self) -> dict[str, Estimator]:
        return {"the method of moments takes the sample variance with the divisor n - 1": replace(self, unbiased=True)}

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        _Equations(self.name).check(model, groups, fixed)
        if len(groups) > 1:
            raise InputError("method 'moments' has no rule for weighing several groups; use 'ml'")

    def objection(self, interval: str) -> str | None:
        if interval == "exact":
            return "moments are measured in time, so the law of their errors changes with a shape"
        return super().objection(interval)

    def too_few_failures(self, groups: Groups, free: int) -> dict[str, Flags]:
        return super().too_few_failures(groups, free) | too_few_times(self.words, groups, free)

    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        equations, (batch,) = _Equations(self.name, len(into.names), self.unbiased), groups
        if start is None and model.has_many_starts(fixed):  # any root will do, so one good start spares the many
            start = MaximumSpacings("mps").estimate(model, groups, fixed).params
        equations.fill(into, model, groups, fixed, start)
        if (rows := np.flatnonzero(into.found)).size:  # a least sum of squares need not be zero
            members = model.unchecked(of_samples({**fixed, **into.params}, rows))
            squares, finite = equations.squares(members.life_under(batch.under), batch.take(rows))
            into.discard(rows[~(finite & (squares < _SOLVED**2))])

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        holding = " whose support holds all the times" if model.has_ends() else ""
        return f"we found no member of the family with the sample's moments{holding}; use 'ml'"
