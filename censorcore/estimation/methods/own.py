"""A user's own method."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups
from censorcore.errors import InputError
from censorcore.estimation.methods.base import Estimator, Searched
from censorcore.estimation.methods.likelihood import ML
from censorcore.estimation.solver import pilot
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.families.parameters import Values


@dataclass(frozen=True)
class Method:
    """A named way to estimate, for `fit` and `simulate`. Give an objective or an estimator.

    Parameters
    ----------
    name : str
        What results call it.
    objective : callable, optional
        ``objective(distribution, batch)`` returns the value to maximise for each sample of the batch.
    estimator : callable, optional
        ``estimator(batch)`` returns {parameter: an estimate for each sample} directly.
    all_terms : bool, default False
        Whether the function allows for intervals and late entry. If not, a sample with them is refused.
    likelihood : bool, default False
        Whether the objective is a log likelihood. If not, there are no standard errors or Wald intervals.

    Examples
    --------
    >>> import censorcore as cc
    >>> mean = cc.Method("mean", estimator=lambda batch: {"scale": batch.times.mean(axis=0)})
    >>> cc.fit("exponential", cc.Sample([1, 2, 6]), mean).params
    {'scale': 3.0}
    """

    name: str
    objective: Callable[[Distribution, Batch], Array] | None = None
    estimator: Callable[[Batch], dict[str, Array]] | None = None
    all_terms: bool = field(default=False, kw_only=True, compare=False)
    likelihood: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if callable(self.objective) == callable(self.estimator):
            raise InputError(f"method {self.name!r} needs one function: an objective or an estimator")
        if self.likelihood and self.objective is None:
            raise InputError(f"method {self.name!r} is declared a likelihood, so it needs an objective")


@dataclass(frozen=True)
class _Own(Estimator):
    given: Method

    @property
    def takes_intervals(self) -> bool:
        return self.given.all_terms

    def objection(self, interval: str) -> str | None:
        if interval in ("wald", "log", "bootstrap-t") and not self.given.likelihood:
            remedy = " (if its objective is one, pass likelihood=True to Method)" if self.given.objective else ""
            return f"method {self.name!r} has no standard errors, as it is not declared a log likelihood{remedy}"
        if interval == "exact":
            return f"method {self.name!r} is not known to follow a change of location and scale"
        return super().objection(interval)


@dataclass(frozen=True)
class _OwnObjective(_Own, Searched):
    allows_for_ties = False
    why_no_error = "the objective is not declared a log likelihood, or the error overflows"

    @property
    def curves_like_a_likelihood(self) -> bool:
        return self.given.likelihood

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        assert self.given.objective
        return self.given.objective(dist, batch)

    def pilot_start(self, model: type[Model], merged: Groups, fixed: Values) -> Values | None:
        """The objective may not allow for ties, but in a long sample most estimates are near the ML one."""
        return pilot.quick_fit(model, ML, merged, fixed)


@dataclass(frozen=True)
class _OwnEstimator(_Own):
    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        assert self.given.estimator
        direct = self.given.estimator(*groups)
        if missing := [name for name in into.names if name not in direct]:
            raise InputError(f"the estimator of method {self.name!r} returned no {missing[0]}")
        into.set_values(np.column_stack([direct[name] for name in into.names]))

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        return "its estimator returned no finite value"


def as_estimator(method: Method) -> Estimator:
    return (_OwnObjective if method.objective else _OwnEstimator)(method.name, method)
