"""The covariance of the estimates, from the observed information or its least-squares counterpart."""

import numpy as np

from censorcore.censoring.life_table import as_columns
from censorcore.checks import Array
from censorcore.estimation.methods import LeastSquares
from censorcore.estimation.solver import newton
from censorcore.estimation.solver.problem import Problem


def _hessian(problem: Problem, point: Array, basis: Array, exact: newton.Quadratic | None) -> tuple[Array, Array]:
    """Along the basis, exactly or by Richardson's extrapolation; and whether each point is at a corner.

    The likelihood has a corner where the end of a support meets the time by which some unit had failed. A second
    difference there doubles with its width, and on a smooth curve it grows fourfold.
    """
    columns, corner = np.arange(point.shape[1]), np.zeros(point.shape[1], dtype=bool)
    if exact:
        return exact(point, basis, columns, True)[2], corner
    near, far = (newton.stencil(problem.values)(point, width * basis, columns, True)[2] for width in (1, 2))
    for u, coordinate in zip(point, problem.coordinates.values(), strict=True):
        if coordinate.domain.ends_support:
            corner = (u != 0) & (np.abs(np.diagonal(far) / np.diagonal(near) - 4) > 0.2).any(axis=1)
    return (16 * near - far) / 12, corner


def _inverse_information(problem: Problem, hessian: Array) -> Array:
    information = np.moveaxis(hessian * problem.size, -1, 0)
    usable = np.asarray(np.isfinite(information).all(axis=(1, 2)))
    usable[usable] = np.linalg.eigvalsh(information[usable])[:, 0] > 0
    inverse = np.full_like(information, np.nan)
    inverse[usable] = np.linalg.inv(information[usable])
    return inverse


def _sandwich(problem: Problem, method: LeastSquares, point: Array, basis: Array) -> Array:
    """A sum of squares is no likelihood, so carry the covariance of the order statistics through its fit."""
    k, size = point.shape
    bread, meat = np.zeros((size, k, k)), np.zeros((size, k, k))
    for batch in problem.groups:
        if (rows := batch.table.rows.get("failed")) is None:
            continue
        ends = [[problem.params(point + sign * basis[:, j]) for sign in (1, -1)] for j in range(k)]
        cdf = np.array([[problem.model._unchecked(p)._in(batch)._cdf(batch.failures) for p in e] for e in ends])
        slope = (cdf[:, 0] - cdf[:, 1]) / 2
        weight = as_columns(batch.table.positions(method.positions, method.weighted).weight)
        survival, ratio = (as_columns(moment[rows]) for moment in batch.table.expected)
        # Cov(U_i, U_j) = S_i S_j ratio[min(i, j)], so the double sum is one sum over tails.
        tails = np.cumsum((slope * (weight * survival))[:, ::-1], axis=1)[:, ::-1]
        bread += np.einsum("imb,jmb->bij", weight * slope, slope)
        meat += np.einsum("imb,jmb->bij", np.diff(ratio, axis=0, prepend=0) * tails, tails)
    inverse = np.linalg.pinv(np.nan_to_num(bread), hermitian=True, rtol=1e-10)
    return inverse @ meat @ inverse


def covariance(problem: Problem, point: Array, basis: Array, exact: newton.Quadratic | None) -> tuple[Array, Array]:
    """The covariance [sample, parameter, parameter], and whether each point is curved like an optimum.

    A parameter on a bound does not move, so the rest are conditional on it. A corner has no covariance.
    """
    width = problem.noise ** (1 / 6)
    for u, coordinate, row in zip(point, problem.coordinates.values(), basis, strict=True):
        if coordinate.domain.ends_support:  # the objective may fall to -inf at the largest time
            width = np.where(u == 0, width, np.minimum(width, np.abs(u) / (20 * np.abs(row).sum(axis=0))))
    basis = basis * width
    if isinstance(problem.method, LeastSquares):
        inner, corner = _sandwich(problem, problem.method, point, basis), np.zeros(point.shape[1], dtype=bool)
    else:
        hessian, corner = _hessian(problem, point, basis, exact)
        inner = _inverse_information(problem, hessian)
    curved = np.isfinite(inner.sum(axis=(1, 2))) | corner
    inner[corner] = np.nan
    derivative = np.array([c.derivative(u) for u, c in zip(point, problem.coordinates.values(), strict=True)])
    outer = np.moveaxis(derivative[:, None] * basis, -1, 0)
    return outer @ inner @ np.swapaxes(outer, 1, 2), curved
