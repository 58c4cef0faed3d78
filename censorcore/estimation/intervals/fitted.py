"""What an interval is computed from."""

from dataclasses import dataclass

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Groups
from censorcore.censoring.designs import Design
from censorcore.estimation.methods import Estimator
from censorcore.estimation.posterior.posterior import Answer
from censorcore.estimation.posterior.targets import Function
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Domain


@dataclass(frozen=True)
class Fitted:
    """The estimates of one sample or of many, with their model, method, design and data."""

    model: type[Model]
    method: Estimator
    fixed: dict[str, float]
    design: Design | None
    estimates: Estimates
    groups: Groups = ()  # the data, which the profile, the bootstrap and a posterior need
    first: int = 0  # the place of the first sample in its block, which keys the bootstrap's streams

    @property
    def domains(self) -> list[Domain]:
        return [self.model.domains()[name] for name in self.estimates.names]

    def member(self, values: Array) -> Model:
        """The distribution at values[sample, parameter]."""
        return self.model.unchecked(dict(zip(self.estimates.names, values.T, strict=True)) | self.fixed)

    def own_estimates(self, function: Function) -> Answer | None:
        """The method's estimates of a function of the parameters. None if they are the plug-in estimates."""
        if answer := self.method.of_function(function, self.model, self.groups, self.fixed):
            answer.values[~self.estimates.found] = np.nan
        return answer

    def credible(self, what: int | Function, kind: str, level: float) -> Array:
        limits = self.method.credible_limits(what, kind, level, self.model, self.groups, self.fixed)
        return np.where(self.estimates.found, limits, np.nan)

    def link(self, values: Array) -> Array:
        """The parameters, on the last axis, on an unbounded scale: a positive one by its log."""
        columns = zip(self.domains, np.moveaxis(values, -1, 0), strict=True)
        return np.stack([v if d.real else np.log(v - d.low) for d, v in columns], axis=-1)

    def unlink(self, linked: Array) -> Array:
        columns = zip(self.domains, np.moveaxis(linked, -1, 0), strict=True)
        return np.stack([v if d.real else d.low + np.exp(v) for d, v in columns], axis=-1)

    def linked_se(self, estimates: Estimates) -> Array:
        real, low = np.array([(d.real, d.low) for d in self.domains]).T
        return estimates.se / np.where(real, 1.0, estimates.values - low)
