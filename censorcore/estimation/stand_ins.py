"""Short copies of one long sample, which spare the solver from reading every row at every step."""

import numpy as np

from censorcore.censoring import thinning
from censorcore.censoring.batch import Groups
from censorcore.censoring.grouping import grouped
from censorcore.estimation.methods import ML, Method
from censorcore.estimation.objectives import total_log_likelihood
from censorcore.families.model import Model

_LONG = 10_000  # rows
_TOLERANCE = 1e-4  # on the log likelihood, whose statistical noise is of order one


def is_long(groups: Groups) -> bool:
    return groups[0].size == 1 and groups[0].rows > _LONG


def fine(groups: Groups) -> Groups:
    """For the likelihood alone. What is found on it counts only where it `agrees`."""
    return [thinning.thinned(batch, thinning.FINE) for batch in groups]


def rough(method: Method, groups: Groups) -> Groups:
    """Good enough to start from."""
    if method == ML:
        return [thinning.thinned(batch, thinning.ROUGH) for batch in fine(groups)]
    return [grouped(batch, _LONG // 10) if batch.plain else batch for batch in groups]


def agrees(member: Model, groups: Groups) -> bool:
    """Whether the fine copy gives this distribution the log likelihood that all the rows do."""
    whole, short = (float(total_log_likelihood(member, each)[0]) for each in (groups, fine(groups)))
    return bool(np.isfinite(whole)) and abs(short - whole) <= _TOLERANCE + 1e-14 * abs(whole)
