"""Which scheme estimates best, by the inverse V of its expected Fisher information.

A-optimality minimises the trace of V, and D-optimality its determinant. The third criterion is the variance of an
estimated quantile, g' V g for its gradient g.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.designs import Design
from censorcore.censoring.schemes import Progressive
from censorcore.errors import InputError
from censorcore.estimation.information import information, of_plans
from censorcore.estimation.quantity import quantity_of
from censorcore.families.model import Model

CRITERIA = ("A", "D", "quantile")
_TIE = 1e-5  # criteria that differ by a smaller share differ by the error of the quadrature alone
_LEAST_EIGENVALUE = 1e-8  # of the information as correlations; below it, that error decides the inverse
_UNITS_MOVED = (16, 4, 1)

Plan = tuple[int, ...]


def _gradient(truth: Model, quantile: str) -> Array:
    quantity = quantity_of(quantile, quantile, truth)

    def moved(name: str, step: float) -> float:
        return float(quantity.of(truth.unchecked(truth.params | {name: truth.params[name] + step}))[0])

    steps = {name: 1e-5 * (abs(value) or 1) for name, value in truth.params.items()}
    return np.array([(moved(name, step) - moved(name, -step)) / (2 * step) for name, step in steps.items()])


def _scores(matrices: Array, gradient: Array) -> Array:
    """[scheme, criterion], from the information of each scheme."""
    with np.errstate(all="ignore"):
        sizes = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2))
        units = sizes[:, :, None] * sizes[:, None, :]
        correlations = np.nan_to_num(matrices / units)
    if np.linalg.eigvalsh(correlations).min() < _LEAST_EIGENVALUE:
        raise InputError("the information is singular at the true values, so some parameters cannot be told apart")
    inverse = np.linalg.inv(correlations) / units
    return np.column_stack([np.trace(inverse, axis1=1, axis2=2), np.linalg.det(inverse), inverse @ gradient @ gradient])


def scores(truth: Model, schemes: Sequence[Design], quantile: str) -> Array:
    """[scheme, criterion]. The lower is the better."""
    return _scores(np.array([information(truth, scheme) for scheme in schemes]), _gradient(truth, quantile))


def lowest(values: Array) -> list[int]:
    """The numbers, from 1, of the schemes that tie for the least value."""
    return [int(i) + 1 for i in np.flatnonzero(values <= values.min() * (1 + _TIE))]


def _neighbours(plan: Plan, moved: int) -> set[Plan]:
    """The plans that withdraw so many of its units at another failure."""
    step = moved * np.eye(len(plan), dtype=int)
    return {
        tuple((plan - step[i] + step[j]).tolist()) for i, j in permutations(range(len(plan)), 2) if plan[i] >= moved
    }


def best_removals(truth: Model, like: Progressive, quantile: str) -> dict[str, Progressive]:
    """For each criterion, the best plan found that has as many units and failures.

    The search starts from the best of the given plan and those that withdraw all at once, and moves units while that
    helps. It may end at a local optimum.
    """
    gradient, known = _gradient(truth, quantile), dict[Plan, Array]()

    def best_of(plans: list[Plan], column: int) -> Plan:
        """A tie goes to the first."""
        if new := [plan for plan in plans if plan not in known]:
            known.update(zip(new, _scores(of_plans(truth, np.array(new)).information, gradient), strict=True))
        return plans[lowest(np.array([known[plan][column] for plan in plans]))[0] - 1]

    at_once = sum(like.removals) * np.eye(len(like.removals), dtype=int)
    found = {}
    for column, name in enumerate(CRITERIA):
        best = best_of([tuple(like.removals), *map(tuple, at_once.tolist())], column)
        for moved in _UNITS_MOVED:
            while (better := best_of([best, *sorted(_neighbours(best, moved))], column)) != best:
                best = better
        found[name] = Progressive(best)
    return found
