"""A pilot fit to a shortened copy of long samples. It is cheap, and near enough to make a good start."""

import numpy as np

from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.shortening import Ranks, shortened
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Criterion, Problem
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.families.start import ATTEMPTS
from censorcore.optimize.approach import approach

LONG_ALONE = 1000  # rows of a single sample; a diverging search takes hundreds of steps, which the pilot spares it
_LONG_IN_A_STUDY = 50  # with fewer times than this, the extra fit costs what it saves
_MOST_CELLS = 40


def helps_one_sample(groups: Groups) -> bool:
    return groups[0].size == 1 and groups[0].rows > LONG_ALONE and all(batch.ranked for batch in groups)


def helps_a_study(model: type[Model], groups: Groups) -> bool:
    if any(d.begins_support or (d.ends_support and d.real) for d in model.domains().values()):
        return False  # the few times nearest to such an end decide it
    long = all(
        batch.plain and batch.ranked and len(batch.times) >= _LONG_IN_A_STUDY and (batch.table.failed == 1).all()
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


def copy_for_a_study(batch: Batch) -> Batch:
    return shortened(batch, Ranks(min(_MOST_CELLS, int(1.4 * np.sqrt(batch.rows)))))
