"""The estimation methods, and the way to add one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from censorcore import checks
from censorcore.censoring.batch import Batch, Groups
from censorcore.checks import Array
from censorcore.errors import InputError
from censorcore.estimation import objectives


@dataclass(frozen=True)
class Method:
    """A named way to estimate, for `fit` and `simulate`. Give one of:

    - `objective(distribution, batch)`, which returns the value to maximise for each sample of the batch;
    - `estimator(batch)`, which returns {parameter: an estimate for each sample} directly.

    A sample with intervals or late entry is refused, unless `all_terms` says that the function allows for them.
    """

    name: str
    objective: Callable[[Any, Batch], Array] | None = None
    estimator: Callable[[Batch], dict[str, Array]] | None = None
    all_terms: bool = field(default=False, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if callable(self.objective) == callable(self.estimator):
            raise InputError(f"method {self.name!r} needs one function: an objective or an estimator")

    def _size(self, groups: Groups) -> float:
        """What to divide the objective by, so that its curvature is of order one."""
        seen = (b.units("failed", "between") + np.minimum(b.units("left"), b.units("right")) for b in groups)
        return max(1.0, sum(float(each.mean()) for each in seen))

    def _check_suits(self, groups: Groups) -> None:
        kinds = {
            "failures between two times": any(b.between for b in groups),
            "late entry": any(b.entered for b in groups),
        }
        if any(kinds.values()) and not (self.all_terms or self == ML):
            found = " and ".join(kind for kind, present in kinds.items() if present)
            raise InputError(f"method {self.name!r} is not valid for a sample with {found}; use 'ml'")


@dataclass(frozen=True)
class LeastSquares(Method):
    positions: str = "expected"
    weighted: bool = False

    def _size(self, groups: Groups) -> float:
        tables = [batch.table for batch in groups if "failed" in batch.table.rows]
        placed = [table.positions(self.positions, self.weighted) for table in tables]
        return sum(float((weight * (value * (1.001 - value)) ** 2).sum(axis=0).mean()) for value, weight in placed) * 4


def _least_squares(name: str, positions: str) -> LeastSquares:
    weighted = name == "wls"
    objective = partial(objectives.minus_squares, positions=positions, weighted=weighted)
    return LeastSquares(name, objective, positions=positions, weighted=weighted)


@dataclass(frozen=True)
class ModifiedML(Method):
    """Solved in closed form, by `mml.estimate`."""

    def __post_init__(self) -> None:
        pass


ML = Method("ml", objectives.log_likelihood)
MPS = Method("mps", objectives.log_spacings)
_BUILT_IN: dict[str, dict[str, Method]] = {
    positions: {
        method.name: method
        for method in (ML, MPS, _least_squares("ls", positions), _least_squares("wls", positions), ModifiedML("mml"))
    }
    for positions in ("expected", "kaplan_meier")
}


def is_built_in(method: Method) -> bool:
    return method in (ML, MPS) or isinstance(method, LeastSquares | ModifiedML)


def resolve(method: object, positions: str = "expected") -> Method:
    named = _BUILT_IN[checks.choice("positions", positions, _BUILT_IN)]
    return method if isinstance(method, Method) else named[checks.choice("method", method, named)]
