"""From the end of a search to an estimate: is it an optimum, is it on a bound, and what is its covariance?"""

from collections.abc import Iterable

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.solver.curvature import covariance, drowned, levels_off
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.problem import Problem
from censorcore.optimize.coordinates import FromEdge
from censorcore.optimize.derivatives import Quadratic, difference_step
from censorcore.optimize.newton import Minimum
from censorcore.optimize.search import no_worse


def _snapped_to_bounds(problem: Problem, minimum: Minimum) -> tuple[Array, Flags]:
    """The point, with each coordinate that cannot be told from its bound put on it; and which those are."""
    coordinates = problem.coordinates.values()
    if problem.is_open:
        return minimum.point, np.zeros(minimum.point.shape, dtype=bool)
    bounds = np.array([each.nearest_bound(u) for u, each in zip(minimum.point, coordinates, strict=True)])
    reach = np.abs(minimum.basis).sum(axis=1) * difference_step(problem.noise)
    gap = np.abs(minimum.point - bounds)
    on_bound = gap < np.minimum(reach, 1e-3) / 10
    # Where the objective is very flat, the search stops short of a bound.
    nearly = np.array([[each.closed] for each in coordinates]) & ~on_bound & (gap < 0.03) & minimum.converged
    on_bound |= no_worse(problem.values, minimum.point, bounds, nearly)
    return np.where(on_bound, bounds, minimum.point), on_bound


def _write(table: Array, rows: Indices, chosen: Flags, columns: Iterable[Array]) -> None:
    """A column at a time, which NumPy does five times as quickly as a few entries of each row."""
    rows = rows[chosen]
    for into, column in zip(table.T, columns, strict=True):
        into[rows] = column[chosen]


def _is_optimum(problem: Problem, minimum: Minimum, point: Array, drift: Array, values: Array) -> Flags:
    """Far out on a plateau, or where a parameter underflows, rounding error can look like a maximum."""
    far = (np.abs(drift) > 10) & minimum.converged
    plateau = no_worse(problem.values, point, point + np.sign(drift), far).any(axis=0)
    underflowed = ((np.abs(values) < 1e-300) & (values != 0)).any(axis=0)
    return np.asarray(minimum.converged & np.isfinite(values).all(axis=0) & ~underflowed & ~plateau)


def _is_a_sure_peak(problem: Problem, point: Array, basis: Array, on_bound: Flags, curved: Flags) -> Flags:
    """Wider differences tell a flat ridge from a true maximum. They do not apply at an end of the support."""
    ends = np.array([isinstance(each, FromEdge) for each in problem.coordinates.values()])
    if ends.any():
        return np.asarray(curved | on_bound[ends].any(axis=0))
    return curved & ~drowned(problem, point, basis, on_bound)


def _drift(problem: Problem, point: Array, start: Array, basis: Array, poles: Flags, doubtful: bool) -> Array:
    """How far each parameter has moved from its start, in working coordinates. It is infinite at a pole."""
    drift = point - start
    if doubtful:  # a parameter may be far from its start and yet have settled, off the direction that is flat
        reach = np.abs(basis)
        flattest = np.take_along_axis(reach, reach.max(axis=0).argmax(axis=0)[None, None], axis=1)[:, 0]
        drift = drift * (flattest > 0.01 * flattest.max(axis=0))
    sides = np.array([[each.side if isinstance(each, FromEdge) else 1] for each in problem.coordinates.values()])
    for j in np.flatnonzero(sides < 0):
        drift[j] = np.abs(point[j]) - start[j]
    drift[poles] = -np.inf
    return drift * sides


def record(
    problem: Problem,
    minimum: Minimum,
    into: Estimates,
    columns: Indices,
    exact: Quadratic | None,
    doubtful: bool = False,
) -> None:
    """A `doubtful` optimum has its curvature checked even if no covariance is wanted."""
    point, on_bound = _snapped_to_bounds(problem, minimum)
    params, poles, start = problem.params(point), problem.poles(point), problem.start()
    values = np.array([params[name] for name in into.names])
    order = [list(problem.coordinates).index(name) for name in into.names]
    good = _is_optimum(problem, minimum, point, point - start, values) & ~poles.any(axis=0)
    if (into.covariance is not None or doubtful) and good.any():
        cov, curved = covariance(problem, point, minimum.basis, on_bound, exact)
        if doubtful:
            good &= _is_a_sure_peak(problem, point, minimum.basis, on_bound, curved)
            good &= ~levels_off(problem, point, minimum.basis, good)
        else:
            good &= curved | on_bound.any(axis=0)
        if into.covariance is not None:
            entries = (cov[:, i, j] for i in order for j in order)
            _write(into.covariance.reshape(len(into.values), -1), columns, good, entries)
    _write(into.values, columns, good, values)
    _write(into.boundary, columns, good, on_bound[order])
    began = np.isfinite(minimum.value) & ~into.unbounded[columns]  # a pole, once found, stays the reason
    stopped = began & ~good & ~poles.any(axis=0)
    into.note_stops(columns[stopped], problem.size * minimum.value[stopped], values.T[stopped])
    _write(into.drift, columns, began, _drift(problem, point, start, minimum.basis, poles, doubtful)[order])


def record_start(problem: Problem, into: Estimates, columns: Indices, exact: Quadratic | None) -> None:
    """For a problem that starts at its closed-form solution."""
    k, size = len(problem.coordinates), columns.size
    axes = np.broadcast_to(np.eye(k)[:, :, None], (k, k, size))
    record(problem, Minimum(np.zeros((k, size)), np.zeros(size), axes, np.ones(size, dtype=bool)), into, columns, exact)
