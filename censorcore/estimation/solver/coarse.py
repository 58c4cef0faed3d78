"""Long samples merged into a few ties. Their fit is cheap, and so near the samples' own that it makes a good start."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.life_table import LifeTable
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Criterion, Problem
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.families.start import ATTEMPTS
from censorcore.optimize.approach import approach

_LONG = 50  # with fewer times than this, the extra fit costs what it saves


def helps(model: type[Model], groups: Groups) -> bool:
    if any(d.begins_support or (d.ends_support and d.real) for d in model.domains().values()):
        return False  # the few times nearest to such an end decide it
    long = all(
        batch.plain and batch.ranked and len(batch.times) >= _LONG and (batch.table.failed == 1).all()
        for batch in groups
    )
    return long and groups[0].size > 1


def quick_fit(model: type[Model], criterion: Criterion, groups: Groups, fixed: Values) -> Values | None:
    """A start needs no proof that it is an optimum, so a few steps in single precision serve, where they can."""
    free = [name for name in model.domains() if name not in fixed]
    if model.has_ends() or not exact.covers(model, criterion, groups, free):
        return None
    if solution := criterion.closed_form(model, groups, fixed):
        return solution
    if len(starts := model.starting_points(groups, fixed, ATTEMPTS[0])) != 1:
        return None
    problem = Problem(model, criterion, groups, fixed, starts[0])
    return problem.params(approach(exact.derivatives_of(problem, single=True), problem.start()).point)


def merged(batch: Batch) -> Batch:
    """Runs of neighbouring times, each moved to its mean. The runs shrink to one time in each tail."""
    rows, table = len(batch.times), batch.table
    shares = (1 - np.cos(np.linspace(0, np.pi, min(40, int(1.4 * np.sqrt(rows)))))) / 2
    edges = np.unique([0, *(1 + np.round((rows - 2) * shares).astype(int)), rows])
    times = np.array([batch.times[low:high].mean(axis=0) for low, high in pairwise(edges)])
    failed, right, left = (np.add.reduceat(count, edges[:-1]) for count in (table.failed, table.right, table.left))
    return replace(batch, times=times, table=LifeTable(failed, right, left))
