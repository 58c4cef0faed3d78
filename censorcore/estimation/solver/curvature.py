"""The covariance of the estimates, from the curvature of the objective or from the method's own formula."""

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.solver import ends
from censorcore.estimation.solver.problem import Problem
from censorcore.optimize.coordinates import FromEdge
from censorcore.optimize.derivatives import Quadratic, difference_step, stencil
from censorcore.optimize.search import profile_rise

_CLEAR = 30  # a second difference over its rounding error
_BENT = 5  # the growth of a second difference with a doubled width, past which Richardson's rule cannot be trusted
_NARROWINGS = 5  # each to a quarter
_FLAT = 50  # the length of a direction of unit curvature, in working coordinates
_STRIDE = 0.1  # along such a direction


def _extrapolated(problem: Problem, point: Array, basis: Array, columns: Indices) -> tuple[Array, Array, Array]:
    """The gradient and Hessian by Richardson's rule, and how each second difference grows as its width doubles.

    On a smooth curve it grows fourfold.
    """
    (_, slope, near), (_, wide_slope, far) = (stencil(problem.values)(point, w * basis, columns, True) for w in (1, 2))
    return (8 * slope - wide_slope) / 6, (16 * near - far) / 12, (np.diagonal(far) / np.diagonal(near)).T


def _on_a_ridge(problem: Problem, point: Array, basis: Array, columns: Indices, hessian: Array) -> Array:
    """The Hessians of these columns, whose wide differences have run off a curved ridge. NaN where it runs away.

    Narrower differences give the curvature. A ridge that levels off is curved too, so its profile must show the peak.
    """
    widths = np.ones_like(point)
    for _ in range(_NARROWINGS):
        slope, narrow, growth = _extrapolated(problem, point, basis * widths, columns)
        if not (growth > _BENT).any():
            break
        widths /= np.where(growth > _BENT, 4, 1)
    smooth = (np.abs(growth - 4) < _BENT - 4).all(axis=0)
    newton = np.einsum("ijb,jb->ib", _inverse_information(narrow), slope)
    # The ridge runs along the longest direction, and a peak on it would lie well within this move.
    order = np.abs(basis).max(axis=0).argsort(axis=0)
    moves = np.take_along_axis(basis * widths * np.fmax(1, 4 * np.abs(newton)), order[None], axis=1)
    rise = profile_rise(problem.values, point, moves, columns, problem.noise[columns])
    peak = smooth & (rise > _CLEAR * problem.noise[columns]) & np.isfinite(newton).all(axis=0)
    return np.where(peak, narrow / (widths * widths[:, None]), np.where((rise < 0) & problem.is_open, np.nan, hessian))


def _hessian(problem: Problem, point: Array, basis: Array, exact: Quadratic | None) -> tuple[Array, Array]:
    """The Hessian along the basis, exact or by Richardson extrapolation; and whether each point is at a corner.

    The likelihood has a corner where the end of a support meets a time at which some unit was censored. A second
    difference there doubles with its width.
    """
    columns, corner = np.arange(point.shape[1]), np.zeros(point.shape[1], dtype=bool)
    if exact:
        return exact(point, basis, columns, True)[2], corner
    _, hessian, growth = _extrapolated(problem, point, basis, columns)
    for u, coordinate in zip(point, problem.coordinates.values(), strict=True):
        if isinstance(coordinate, FromEdge):
            kinked = (np.abs(growth - 4) > 0.2).any(axis=0)
            corner |= (u != 0) & kinked & ends.among_times(coordinate, u, problem.groups)
    bent = np.flatnonzero((growth > _BENT).any(axis=0) & np.isfinite(growth).all(axis=0) & ~corner)
    if bent.size and len(point) > 1:
        hessian[..., bent] = _on_a_ridge(problem, point[:, bent], basis[..., bent], bent, hessian[..., bent])
    return hessian, corner


def drowned(problem: Problem, point: Array, basis: Array, on_bound: Flags) -> Flags:
    """Whether each maximum could be an artefact of rounding, as on a plateau where a typed formula cancels.

    Fourth differences over tiny steps hold nothing but the rounding error, which the curvature must far exceed.
    """
    moves = np.moveaxis(np.where(on_bound[:, None], 0, basis * difference_step(problem.noise)), 1, 0)
    tiny = np.arange(-5, 6)[:, None, None] * moves.sum(axis=0) / 100
    found = problem.values(point + np.vstack([moves, -moves, tiny]), np.arange(point.shape[1]))
    up, down, line = np.split(found, [len(moves), 2 * len(moves)])
    rounding = np.sqrt(np.square(np.diff(line, 4, axis=0)).mean(axis=0) / 70)
    second_difference = np.where(on_bound, np.inf, up + down - 2 * line[5]).min(axis=0)
    return np.asarray((rounding > 30 * problem.noise) & (second_difference < _CLEAR * rounding))


def levels_off(problem: Problem, point: Array, basis: Array, peaks: Flags) -> Flags:
    """Which of the very flat `peaks` are only points on a plateau: the profile does not fall away on both sides."""
    reach, level = np.abs(basis).max(axis=0), np.zeros(point.shape[1], dtype=bool)
    if problem.is_open and len(point) > 1 and (flat := np.flatnonzero(peaks & (reach.max(axis=0) > _FLAT))).size:
        moves = np.take_along_axis(basis / reach * _STRIDE, reach.argsort(axis=0)[None], axis=1)[..., flat]
        noise = problem.noise[flat]
        level[flat] = profile_rise(problem.values, point[:, flat], moves, flat, noise) < _CLEAR * noise
    return level


def _inverse_information(information: Array) -> Array:
    """By Gauss-Jordan elimination, as LAPACK would take the matrices one at a time. NaN unless positive definite."""
    inverse = np.where(np.isfinite(information).all(axis=(0, 1)), information, np.nan)
    for j in range(len(inverse)):
        pivot = np.where(inverse[j, j] > 0, inverse[j, j], np.nan)
        row = inverse[j] / pivot
        inverse -= inverse[:, j, None] * row
        inverse[j], inverse[:, j] = row, row
        inverse[j, j] = -1 / pivot
    return -inverse


def covariance(
    problem: Problem, point: Array, basis: Array, on_bound: Flags, exact: Quadratic | None
) -> tuple[Array, Array]:
    """The covariance [sample, parameter, parameter], and whether each point is curved like an optimum.

    A parameter on a bound does not move, so the rest are conditional on it. A corner has no covariance.
    """
    width = problem.noise ** (1 / 6)
    for u, coordinate, row in zip(point, problem.coordinates.values(), basis, strict=True):
        if isinstance(coordinate, FromEdge):  # the objective may fall to -inf at the edge
            width = np.where(u == 0, width, np.minimum(width, np.abs(u) / (20 * np.abs(row).sum(axis=0))))
    basis = basis * width
    # The curvature across a bound may be mere rounding, so it is left out. A triangular basis spans the rest.
    held = on_bound[:, None] | on_bound
    basis[held] = 0
    sandwich, corner = problem.criterion.sandwich(problem, point, basis), np.zeros(point.shape[1], dtype=bool)
    if sandwich is None:
        hessian, corner = _hessian(problem, point, basis, exact)
        inner = _inverse_information(np.where(held, np.eye(len(point))[:, :, None], hessian * problem.size))
    else:
        inner = np.moveaxis(sandwich, 0, -1)
    curved = np.isfinite(inner.sum(axis=(0, 1))) | corner
    meaningful = ~corner & (sandwich is not None or problem.criterion.curves_like_a_likelihood)
    derivative = np.array([c.derivative(u) for u, c in zip(point, problem.coordinates.values(), strict=True)])
    outer = derivative[:, None] * basis
    half = np.einsum("ijb,jlb->ilb", outer, np.where(meaningful, inner, np.nan))
    return np.moveaxis(np.where(held, np.nan, np.einsum("ilb,jlb->ijb", half, outer)), -1, 0), curved
