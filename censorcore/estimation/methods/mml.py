"""Modified maximum likelihood for the skew t's location and scale, under progressive censoring.

We follow Akgül and Şenoğlu (2017), who cite Tiku (1967) for the method.
"""

from dataclasses import dataclass

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import LifeTable, as_columns
from censorcore.censoring.removals import MOST_STAGES
from censorcore.errors import InputError
from censorcore.estimation.methods.base import Estimator
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.families.skew_t import SkewT, log_density_slopes


def _check_covered(model: type[Model], groups: Groups, fixed: Values) -> None:
    if not issubclass(model, SkewT):
        raise InputError(f"method 'mml' covers skew_t only, not {model.name}; use 'ml'")
    if set(fixed) != {"a", "b"}:
        raise InputError("method 'mml' estimates mu and sigma for known shapes; pass fixed={'a': ..., 'b': ...} alone")
    table = groups[0].table
    if table.left.any() or not table.failed.all():
        raise InputError(
            "method 'mml' covers complete, Type-II and progressive samples, in which units leave only at a "
            "failure; use 'ml' for this sample"
        )
    if table.failed.sum(axis=0).max() > MOST_STAGES:
        raise InputError(f"method 'mml' ranks each failure, and takes at most {MOST_STAGES:,}; use 'ml'")


def _one_row_a_failure(batch: Batch) -> Batch:
    counts = batch.table.failed.astype(int)
    if (counts == 1).all():
        return batch
    right = np.zeros(counts.sum())
    right[np.cumsum(counts) - 1] = batch.table.right
    return Batch(np.repeat(batch.times, counts, axis=0), LifeTable(np.ones_like(right), right, 0 * right))


def _closed_form(batch: Batch, a: float, b: float) -> tuple[Array, Array]:
    """(mu, sigma) for each sample, and their covariance from the information of the modified likelihood.

    Failure i enters the scores through psi(z) = -(log f)'(z) + R hazard(z). MML replaces psi by its tangent
    intercept + slope z at the expected position of that failure, which leaves a quadratic in sigma.
    """
    batch, standard = _one_row_a_failure(batch), SkewT(a, b, 0, 1)
    x, removals, m = batch.times, as_columns(batch.table.right), len(batch.times)
    t = standard.time_at_hazard(-np.log(as_columns(batch.table.expected[0])))
    (first, second), hazard = log_density_slopes(standard, t), standard.hazard_at(t)
    slope = -second + removals * hazard * (hazard + first)
    intercept = -first + removals * hazard - slope * t
    if batch.table.shared:
        slope, intercept = slope[:, 0], intercept[:, 0]

    w = slope.sum(axis=0)
    centre = weighted_sum(slope, x) / w
    linear, quadratic = weighted_sum(intercept, x - centre), weighted_sum(slope, (x - centre) ** 2)
    sigma = (linear + np.sqrt(linear**2 + 4 * m * quadratic)) / (2 * m)
    sigma = np.where((sigma > 0) & (w > 0) & (x[-1] > x[0]), sigma, np.nan)
    mu = centre + sigma * intercept.sum(axis=0) / w

    z = (x - mu) / sigma
    cross = intercept.sum(axis=0) + 2 * weighted_sum(slope, z)
    of_sigma = -m + 2 * weighted_sum(intercept, z) + 3 * weighted_sum(slope, z * z)
    inverse = np.array([[of_sigma, -cross], [-cross, np.full_like(mu, w)]]) / (w * of_sigma - cross**2)
    return np.column_stack([mu, sigma]), np.moveaxis(inverse * sigma**2, -1, 0)


@dataclass(frozen=True)
class ModifiedML(Estimator):
    words = "modified maximum likelihood"
    labels = ("MMLE",)
    for_any_family = False
    quick = True

    def check(self, model: type[Model], groups: Groups, fixed: Values) -> None:
        super().check(model, groups, fixed)
        _check_covered(model, groups, fixed)

    def fill(self, into: Estimates, model: type[Model], groups: Groups, fixed: Values, start: Values | None) -> None:
        values, into.covariance = _closed_form(groups[0], fixed["a"], fixed["b"])
        into.set_values(values)

    def why_no_estimate(self, model: type[Model], groups: Groups, estimates: Estimates) -> str:
        return "the linearised equations have no positive root for sigma; use 'ml'"
