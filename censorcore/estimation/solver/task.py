"""What the solver is asked to do."""

from dataclasses import dataclass

import numpy as np

from censorcore.arrays import Array, Indices
from censorcore.censoring.batch import Groups
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.problem import Criterion, Problem
from censorcore.families.model import Model, of_samples
from censorcore.families.parameters import Values


@dataclass(frozen=True)
class Task:
    """What is to be estimated, and where the estimates go."""

    model: type[Model]
    criterion: Criterion
    groups: Groups
    fixed: Values
    into: Estimates

    def part(self, columns: Indices) -> tuple[Groups, Values]:
        """The data and the fixed values of some samples."""
        everyone = columns.size == self.groups[0].size
        groups = self.groups if everyone else [batch.take(columns) for batch in self.groups]
        return groups, of_samples(self.fixed, columns)

    def problem(self, groups: Groups, fixed: Values, start: Values) -> Problem:
        return Problem(self.model, self.criterion, groups, fixed, start)

    def objective(self, groups: Groups, params: Values) -> Array:
        member = self.model.unchecked(params)
        return np.sum([self.criterion.objective(member.life_under(batch.under), batch) for batch in groups], axis=0)

    def holding(self, columns: Indices, held: Values) -> "Task":
        """The same for some of the samples, with more parameters fixed."""
        groups, fixed = self.part(columns)
        free = [name for name in self.into.names if name not in held]
        into = Estimates.empty(free, columns.size, self.into.covariance is not None)
        return Task(self.model, self.criterion, groups, fixed | held, into)
