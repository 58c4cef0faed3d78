"""One damped Newton iteration for a whole batch of small minimisation problems.

Arrays have the problems on their last axis. Each problem carries a basis of directions that is kept
conjugate and scaled to its own curvature, so a narrow ridge or a very sharp optimum looks like any other.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from censorcore.checks import Array

Columns = NDArray[np.intp]
# (points[p, k, b], the problem in each column) -> values[p, b]
Values = Callable[[Array, Columns], Array]
# (centre[k, b], basis[k, k, b], columns, precise) -> value[b], and the gradient and Hessian along the basis
Quadratic = Callable[[Array, Array, Columns, bool], tuple[Array, Array, Array]]

MOST_ITERATIONS = 200
_QUICK_ITERATIONS = 5
_LONGEST_DIRECTION = 0.01
_FARTHEST = 1e6


class Minimum(NamedTuple):
    point: Array
    value: Array
    basis: Array  # along each of its columns the objective has unit curvature
    converged: NDArray[np.bool_]


def stencil(values: Values) -> Quadratic:
    """Derivatives by differences along the basis. Unless `precise`, the cross terms are one-sided."""

    def quadratic(centre: Array, basis: Array, columns: Columns, precise: bool) -> tuple[Array, Array, Array]:
        k = len(centre)
        pairs = list(itertools.combinations(range(k), 2))
        axes = [basis[:, j] for j in range(k)]
        diagonals = [axes[i] + axes[j] for i, j in pairs]
        moves = [0 * centre, *axes, *(-a for a in axes), *diagonals, *(-d for d in diagonals if precise)]
        f = values(centre + np.array(moves), columns)
        up, down, corners = f[1 : k + 1] - f[0], f[k + 1 : 2 * k + 1] - f[0], f[2 * k + 1 :] - f[0]
        hessian = np.empty_like(basis)
        hessian[range(k), range(k)] = up + down
        for n, (i, j) in enumerate(pairs):
            cross = corners[n] - up[i] - up[j]
            if precise:
                cross = (cross + corners[len(pairs) + n] - down[i] - down[j]) / 2
            hessian[i, j] = hessian[j, i] = cross
        return f[0], (up - down) / 2, hessian

    return quadratic


def along(basis: Array, gradient: Array, hessian: Array) -> tuple[Array, Array]:
    """Exact derivatives in the coordinates, turned into derivatives along the basis."""
    half = np.einsum("ijb,jlb->ilb", hessian, basis)
    return np.einsum("ijb,ib->jb", basis, gradient), np.einsum("ijb,ilb->jlb", basis, half)


def _conjugate(basis: Array, gradient: Array, hessian: Array, floor: Array) -> tuple[Array, Array, Array]:
    """Gaussian elimination: directions that do not interact, with the slope and curvature along each."""
    basis, slope, hessian = basis.copy(), gradient.copy(), hessian.copy()
    k = len(slope)
    for j in range(k - 1):
        # Away from a minimum a pivot may vanish. This bound on it never binds at one (Gill and Murray).
        pivot = np.maximum(np.abs(hessian[j, j]), floor)
        for i in range(j + 1, k):
            pivot = np.maximum(pivot, hessian[i, j] ** 2 / (np.abs(hessian[i, i]) + pivot))
        hessian[j, j] = np.copysign(pivot, hessian[j, j])
        for i in range(j + 1, k):
            share = hessian[i, j] / pivot
            basis[:, i] -= share * basis[:, j]
            slope[i] -= share * slope[j]
            hessian[i, j + 1 :] -= share * hessian[j, j + 1 :]
    return basis, slope, hessian[range(k), range(k)]


def difference_step(noise: Array) -> Array:
    return np.maximum(1e-4, 2 * np.cbrt(noise))


def minimise(quadratic: Quadratic, start: Array, noise: Array, ceiling: Array, confirmations: int = 1) -> Minimum:
    """Minimise each problem from its start. `noise` is the rounding error of its objective.

    A search that passes the `ceiling` of a coordinate is abandoned.

    A problem has converged when its curvature is positive and the Newton step is negligible, on
    `confirmations` iterations running. Asking this of the step as well as of the gain keeps a slope that
    flattens towards infinity from passing as a minimum.
    """
    k, size = start.shape
    found = Minimum(start.copy(), np.full(size, np.inf), np.zeros((k, k, size)), np.zeros(size, dtype=bool))
    columns, point, best = np.arange(size), start.copy(), np.full(size, np.inf)
    ceiling = np.minimum(ceiling, _FARTHEST)
    # Noise above rounding means a distribution that much narrower than its location, so start as narrow.
    width = difference_step(noise)
    basis = np.eye(k)[:, :, None] * width * np.minimum(1, 2e-15 / noise)
    step, radius, streak = np.zeros_like(point), np.full(size, 1.0), np.zeros(size)

    for iteration in range(MOST_ITERATIONS):
        value, gradient, hessian = quadratic(point + step, basis, columns, iteration >= _QUICK_ITERATIONS)
        magnitude = np.abs(np.fmin(value, best))
        floor = 4 * noise + 4e-15 * magnitude
        h = width * np.sqrt(np.maximum(1, magnitude / 100))
        accepted = np.isfinite(value) & (value <= best + floor + 1e-3 * h * h)
        point, best = np.where(accepted, point + step, point), np.where(accepted, value, best)

        directions, slope, curvature = _conjugate(basis, gradient, hessian, floor)
        bend = np.maximum(np.abs(curvature), floor)
        # A stencil that reaches too far says only that it must shrink.
        usable = accepted & (bend < 1e4 * h * h).all(axis=0) & np.isfinite(slope).all(axis=0)
        newton = -(directions * (slope / bend)).sum(axis=1)
        length = np.abs(newton).max(axis=0)
        reach = np.abs(directions).max(axis=0)
        level = usable & (slope * slope <= 9 * h * h * bend).all(axis=0)
        settled = level & (curvature > 10 * floor).all(axis=0) & (length < np.maximum(1e-3, reach.max(axis=0)))
        settled &= (bend < 100 * h * h).all(axis=0)
        streak = np.where(settled, streak + 1, 0)

        taken = np.abs(step).max(axis=0)
        radius = np.where(accepted, np.maximum(radius, 2 * taken), taken / 2)
        step = np.where(usable, newton * np.minimum(1, radius / np.maximum(length, 1e-300)), step / 4)
        step = np.where(accepted & ~usable, 0.0, step)
        stretch = np.minimum(np.clip(h / np.sqrt(bend), 1e-2, 1e2), np.maximum(_LONGEST_DIRECTION, width) / reach)
        too_wide = ~(np.abs(hessian).max(axis=0) < 1e2 * h * h)
        narrowed = basis * np.where(accepted & (too_wide | ~too_wide.any(axis=0)), 0.03, 1.0)
        basis = np.where(usable, directions * stretch, narrowed)

        runaway = (point > ceiling).any(axis=0) | (point.min(axis=0) < -_FARTHEST)
        converged = (streak >= confirmations) & ~runaway
        flat = level & ((bend <= floor) & (np.abs(slope) <= floor) & (reach > _LONGEST_DIRECTION / 2)).any(axis=0)
        lost = ~np.isfinite(best) | runaway
        finished = converged | flat | lost | (iteration == MOST_ITERATIONS - 1)
        if finished.any():
            done, ended, left = columns[finished], np.flatnonzero(finished), np.flatnonzero(~finished)
            found.point[:, done] = (point + np.where(converged, step, 0.0)).take(ended, axis=-1)
            found.value[done] = (best - converged * (slope * slope / bend).sum(axis=0) / 2)[ended]
            found.basis[:, :, done] = (basis / h).take(ended, axis=-1)
            found.converged[done] = converged[ended]
            if not left.size:
                break
            state: tuple[Any, ...] = (columns, point, best, basis, step, radius, streak, noise, width, ceiling)
            columns, point, best, basis, step, radius, streak, noise, width, ceiling = (
                a.take(left, axis=-1) for a in state
            )
    return found
