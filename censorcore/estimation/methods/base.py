"""The interface of an estimator, and the base class of those that maximise an objective."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import CAUSE
from censorcore.censoring.life_table import as_columns
from censorcore.censoring.shortening import Ranks, shortened
from censorcore.errors import InputError
from censorcore.estimation.posterior.posterior import Answer
from censorcore.estimation.posterior.targets import Function
from censorcore.estimation.solver import attempts, failures, labels, pilot
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.problem import Criterion
from censorcore.families.model import Model
from censorcore.families.parameters import Values

CREDIBLE = ("hpd", "credible")  # the kinds of interval that come from a posterior


def distinct_failures(groups: Groups) -> Array:
    """How many different exact failure times each sample has."""
    counts = [(as_columns(batch.table.failed) > 0).sum(axis=0) for batch in groups]
    return sum(counts, np.zeros(groups[0].size, dtype=int))


@dataclass(frozen=True)
class Estimator:
    """A method of estimation. Code outside a method's file uses only this interface, and never the method's name."""

    name: str
    words: ClassVar[str] = ""  # its full name, for messages
    labels: ClassVar[tuple[str, ...]] = ()  # what tables call it, besides `name` and `words`
    for_any_family: ClassVar[bool] = True
    maximises_likelihood: ClassVar[bool] = False  # then AIC and likelihood ratios are measured from its estimate
    resamples_units: ClassVar[bool] = False  # for a bootstrap, where the scheme is not known
    quick: ClassVar[bool] = False  # whether a fit costs only a few passes over its sample
    reads_quantiles: ClassVar[bool] = False  # at each step of a search, which makes it slow
    gives_errors: ClassVar[bool] = True  # standard errors, at a regular estimate
    usual_interval: ClassVar[str | None] = None  # where the defaults of `Fit` do not apply
    error_in_words: ClassVar[str] = "standard error"
    why_no_error: ClassVar[str] = "the method gives none, or it overflows"

    @property
    def title(self) -> str:
        return self.name.upper()

    @property
    def as_typed(self) -> dict[str, str]:
        """How a command or a table's description asks for it."""
        return {"method": self.name}

    @property
    def takes_intervals(self) -> bool:
        """Whether it allows for interval censoring and for late entry (left truncation)."""
        return False

    def with_positions(self, positions: str) -> Self:
        """The same method with other plotting positions, if it uses any."""
        return self

    def other_conventions(self) -> dict[str, "Estimator"]:
        """Other definitions of this method for time-censored tests, each keyed by its description."""
        return {}

    def objection(self, interval: str) -> str | None:
        """Why this kind of interval does not apply to its estimates, if it does not."""
        if interval in CREDIBLE:
            return f"it needs a posterior, and this fit is by {self.name}"
        if interval == "profile" and not self.maximises_likelihood:
            return f"a likelihood ratio is measured from the ML estimate, and this fit is by {self.name}"
        return None

    @property
    def has_posterior(self) -> bool:
        return not self.objection("hpd")

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        """Raise `InputError` if the method is not defined for this model or this kind of sample."""
        kinds = {
            "failures between two times": any(batch.between for batch in groups),
            "late entry": any(batch.entered for batch in groups),
        }
        if not (self.takes_intervals or all(batch.ranked for batch in groups)):
            what = "causes of failure" if any(CAUSE in batch.under for batch in groups) else "a condition for each unit"
            raise InputError(
                f"method {self.name!r} goes by the order of units that share one distribution, so it is not defined "
                f"for a sample with {what}; use 'ml'"
            )
        if any(kinds.values()) and not self.takes_intervals:
            found = " and ".join(kind for kind, present in kinds.items() if present)
            raise InputError(f"method {self.name!r} is not valid for a sample with {found}; use 'ml'")

    def too_few_failures(self, groups: Groups, free: int) -> dict[str, Flags]:
        """For each reason why the counts alone rule an estimate out, the samples that have it."""

        def none(*kinds: str) -> Flags:
            return np.sum([batch.units(*kinds) for batch in groups], axis=0) == 0

        reasons = {
            "no unit failed, so a longer life always fits better": none("failed", "left", "between"),
            "every unit is left-censored, so a shorter life always fits better": none("failed", "right", "between"),
        }
        if not self.takes_intervals:
            reasons[f"{self.name} needs at least one exact failure time"] = distinct_failures(groups) == 0
        return reasons

    def _obstacles(self, model: type[Model], groups: Groups, free: list[str]) -> dict[str, Flags]:
        return self.too_few_failures(groups, len(free)) | model.obstacles(groups, free)

    def hopeless(self, model: type[Model], groups: Groups, free: list[str]) -> Flags:
        """For each sample, whether its counts or its conditions rule out an estimate before any search."""
        return np.any(list(self._obstacles(model, groups, free).values()), axis=0)

    def obstacle(self, model: type[Model], groups: Groups, free: list[str]) -> str | None:
        """Why no sample of these groups can have an estimate, if none can."""
        return next((reason for reason, where in self._obstacles(model, groups, free).items() if where.all()), None)

    def joins_blocks(self, model: type[Model], fixed: Values) -> bool:
        """Whether a study gains by solving several blocks of samples as one batch."""
        free = tuple(name for name in model.domains() if name not in fixed)
        return self.quick and model.is_quick(free) and not model.has_many_starts(fixed)

    def is_slow(self, model: type[Model], fixed: Values) -> bool:
        """Whether each sample takes milliseconds, however many are solved together."""
        return False

    def estimate(
        self,
        model: type[Model],
        groups: Groups,
        fixed: Values,
        with_covariance: bool = False,
        start: Values | None = None,
    ) -> Estimates:
        """Fit every sample. A fixed value, like a `start`, may be an array with an entry for each sample."""
        free = [name for name in model.domains() if name not in fixed]
        estimates = Estimates.empty(free, groups[0].size, with_covariance)
        self.check(model, groups, fixed)
        if not self.obstacle(model, groups, free):
            with np.errstate(all="ignore"):
                np.setbufsize(256)  # until the block ends; with its usual buffer NumPy copies each row of parameters
                self.fill(estimates, model, groups, fixed, start)
        return estimates

    def relabel(self, estimates: Estimates, model: type[Model], fixed: Values, like: Values) -> None:
        """Undo label switching, as in a mixture: of equivalent estimates, take the one nearest to `like`."""

    def estimate_one(self, model: type[Model], groups: Groups, fixed: Values) -> Estimates:
        """Fit a single sample, which may be very long, with the covariance of its estimates."""
        return self.estimate(model, groups, fixed, with_covariance=True)

    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        """Write the estimate of each sample that has one."""
        raise NotImplementedError

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        """The reason why a single sample has no estimate, though no `obstacle` ruled one out."""
        raise NotImplementedError

    def known_cause(self, model: type[Model], groups: Groups, fixed: Values) -> str | None:
        """Why most of the samples that have no estimate have none, for a method that records this."""
        return None

    def accuracy(self, model: type[Model], groups: Groups, fixed: Values) -> str | None:
        """The numerical error of one sample's estimates, in words, if it is large enough to state."""
        return None

    def of_function(self, function: Function, model: type[Model], groups: Groups, fixed: Values) -> Answer | None:
        """The estimates of a function of the parameters. None if they are the plug-in estimates."""
        return None

    def credible_limits(
        self, what: int | Function, kind: str, level: float, model: type[Model], groups: Groups, fixed: Values
    ) -> Array:
        """[lower or upper, sample], for a parameter by its index or for a function, if it has no `objection`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Searched(Estimator, Criterion):
    """A method that maximises an `objective`, which is all that a subclass must give."""

    quick = True
    allows_for_ties: ClassVar[bool] = True  # then a copy of a long sample with its times merged gives a start

    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        if start is None and pilot.helps_a_study(model, groups) and not model.has_many_starts(fixed):
            start = self.pilot_start(model, [pilot.copy_for_a_study(batch) for batch in groups], fixed)
        attempts.solve(
            attempts.Task(model, self, groups, fixed, into), ~self.hopeless(model, groups, into.names), start
        )

    def relabel(self, estimates: Estimates, model: type[Model], fixed: Values, like: Values) -> None:
        if model.has_many_starts(fixed):
            labels.relabel(estimates, model, fixed, like)

    def pilot_start(self, model: type[Model], merged: Groups, fixed: Values) -> Values | None:
        """Starting values from a fit to `merged` samples, whose neighbouring times have been made into ties."""
        if not self.allows_for_ties:
            return None
        return pilot.quick_fit(model, self, merged, fixed) or self.estimate(model, merged, fixed).params

    def estimate_one(self, model: type[Model], groups: Groups, fixed: Values) -> Estimates:
        """A long sample is first fitted in a condensed form, and that pilot fit gives the starting values."""
        if not (self.allows_for_ties and pilot.helps_one_sample(groups)):
            return super().estimate_one(model, groups, fixed)
        first = self.estimate(model, [self.pilot_copy(batch) for batch in groups], fixed)
        if not first.found[0] and np.abs(first.drift).max() > failures.RUNAWAY:
            return first
        return self.finish_long(model, groups, fixed, first.params if first.found[0] else None)

    def pilot_copy(self, batch: Batch) -> Batch:
        """A long sample condensed to a few rows, accurately enough for a pilot fit."""
        return shortened(batch, Ranks(pilot.LONG_ALONE)) if batch.plain else batch

    def finish_long(self, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> Estimates:
        """The final fit of a long sample, from the pilot's estimates."""
        return self.estimate(model, groups, fixed, with_covariance=True, start=start)

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        return failures.explained(model, groups, estimates)
