"""Minimum-distance estimators, which bring the fitted distribution function near to the plotting positions.

Least squares on F is from Swain, Venkatraman and Wilson (1988), as cited by Biçer, Öztürker and Biçer (2021).
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import Positions, as_columns
from censorcore.estimation.methods.base import Searched, distinct_failures
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Differentiate, Problem
from censorcore.families.distribution import Distribution


def too_few_times(words: str, groups: Groups, free: int) -> dict[str, Flags]:
    distinct = distinct_failures(groups)
    needs = f"{words} needs a distinct failure time for each of its {free} parameters, and has {distinct[0]}"
    return {needs: distinct < free}


@dataclass(frozen=True)
class Distance(Searched):
    """Minimises the sum of w (F(failure) - position)**2, or of terms that are like those near their minimum."""

    def targets(self, batch: Batch) -> Positions:
        """The position and the weight w of each failure time."""
        raise NotImplementedError

    def objective(self, dist: Distribution, batch: Batch) -> Array:
        if "failed" not in batch.table.rows:
            return np.zeros(batch.size)
        value, weight = self.targets(batch)
        return -weighted_sum(weight, np.square(dist.failure_chance(batch.failures) - as_columns(value)))

    def size(self, groups: Groups) -> float:
        placed = [self.targets(batch) for batch in groups if "failed" in batch.table.rows]
        return sum(float((weight * (value * (1.001 - value)) ** 2).sum(axis=0).mean()) for value, weight in placed) * 4

    def too_few_failures(self, groups: Groups, free: int) -> dict[str, Flags]:
        return super().too_few_failures(groups, free) | too_few_times(self.words, groups, free)

    def has_derivatives(self, groups: Groups) -> bool:
        return all("failed" in batch.table.rows for batch in groups)

    def derivatives(self, differentiate: Differentiate, batch: Batch) -> Array:
        """The objective, its gradient and its Hessian, from the residuals r = 1 - S - position."""
        x = batch.failures
        position, weight = (exact.like(x, each) for each in self.targets(batch))
        logsf, *rest = entries = exact.full(differentiate(x, "logsf")[0], x)
        k, sf = exact.parameter_count(entries), np.exp(logsf)
        residual, scaled = as_columns(1 - position) - sf, as_columns(2 * weight) * sf
        sums = np.array([-weighted_sum(weight, residual * residual), *map(partial(exact.dot, scaled * residual), rest)])
        sums[k + 1 :] += exact.products(scaled * (residual - sf), rest[:k])
        return sums

    def sandwich(self, problem: Problem, point: Array, basis: Array) -> Array:
        """The sandwich covariance, from that of the uniform order statistics. A sum of squares is no likelihood."""
        k, size = point.shape
        bread, meat = np.zeros((size, k, k)), np.zeros((size, k, k))
        for batch in problem.groups:
            if (rows := batch.table.rows.get("failed")) is None:
                continue
            ends = [[problem.member(point + sign * basis[:, j]) for sign in (1, -1)] for j in range(k)]
            cdf = np.array(
                [[member.life_under(batch.under).failure_chance(batch.failures) for member in pair] for pair in ends]
            )
            slope = (cdf[:, 0] - cdf[:, 1]) / 2
            weight = as_columns(self.targets(batch).weight)
            survival, ratio = (as_columns(moment[rows]) for moment in batch.table.expected)
            # Cov(U_i, U_j) = S_i S_j ratio[min(i, j)], so the double sum is one sum over tails.
            tails = np.cumsum((slope * (weight * survival))[:, ::-1], axis=1)[:, ::-1]
            bread += np.einsum("imb,jmb->bij", weight * slope, slope)
            meat += np.einsum("imb,jmb->bij", np.diff(ratio, axis=0, prepend=0) * tails, tails)
        inverse = np.linalg.pinv(np.nan_to_num(bread), hermitian=True, rtol=1e-10)
        return inverse @ meat @ inverse


@dataclass(frozen=True)
class LeastSquares(Distance):
    """Each failure has w = 1."""

    positions: str = "expected"
    weighted: ClassVar[bool] = False
    words = "least squares"
    labels: ClassVar[tuple[str, ...]] = ("LSE", "OLS", "OLSE", "ordinary least squares")

    def with_positions(self, positions: str) -> Self:
        return replace(self, positions=positions)

    def targets(self, batch: Batch) -> Positions:
        return batch.table.positions(self.positions, self.weighted)


@dataclass(frozen=True)
class WeightedLeastSquares(LeastSquares):
    """Each w is the inverse variance of its uniform order statistic."""

    weighted = True
    words = "weighted least squares"
    labels = ("WLSE",)
