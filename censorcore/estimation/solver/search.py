"""One search from given starting values, and the record of what it found."""

from collections.abc import Sequence

import numpy as np

from censorcore.censoring.batch import Groups
from censorcore.checks import Array
from censorcore.estimation.methods import Method
from censorcore.estimation.solver import newton
from censorcore.estimation.solver.covariance import covariance
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.exact import exact_quadratic
from censorcore.estimation.solver.newton import Columns, Minimum
from censorcore.estimation.solver.problem import Problem
from censorcore.families.model import Model
from censorcore.families.parameters import Values


def of_samples(values: Values, columns: Columns) -> Values:
    return {name: value[columns] if np.ndim(value) else value for name, value in values.items()}


def _no_worse(problem: Problem, point: Array, moved: Array, asked: Array) -> Array:
    """For each entry `asked`, whether that coordinate could be `moved` at no more cost than rounding."""
    answer = np.zeros(point.shape, dtype=bool)
    for j in np.flatnonzero(asked.any(axis=1)):
        columns = np.flatnonzero(asked[j])
        pair = np.array([point[:, columns]] * 2)
        pair[1, j] = moved[j, columns]
        here, there = problem.values(pair, columns)
        answer[j, columns] = there <= here + 1e-13 * np.maximum(1, np.abs(here))
    return answer


def record(
    problem: Problem, minimum: Minimum, into: Estimates, columns: Columns, exact: newton.Quadratic | None
) -> None:
    coordinates = zip(minimum.point, problem.coordinates.values(), strict=True)
    bounds = np.array([coordinate.nearest_bound(u) for u, coordinate in coordinates])
    reach = np.abs(minimum.basis).sum(axis=1) * newton.difference_step(problem.noise)
    gap, closed = np.abs(minimum.point - bounds), np.array([[c.domain.closed] for c in problem.coordinates.values()])
    on_bound = gap < np.minimum(reach, 1e-3) / 10
    # Where the objective is very flat, the search stops short of a bound, or takes rounding on a plateau for a peak.
    on_bound |= _no_worse(problem, minimum.point, bounds, closed & ~on_bound & (gap < 0.03) & minimum.converged)
    point = np.where(on_bound, bounds, minimum.point)
    drift = point - problem.start()
    plateau = _no_worse(problem, point, point + np.sign(drift), (np.abs(drift) > 10) & minimum.converged).any(axis=0)
    params = problem.params(point)
    values = np.array([params[name] for name in into.names])
    underflowed = ((np.abs(values) < 1e-300) & (values != 0)).any(axis=0)
    good = minimum.converged & np.isfinite(values).all(axis=0) & ~underflowed & ~plateau
    began = np.isfinite(minimum.value)
    order = [list(problem.coordinates).index(name) for name in into.names]
    if into.covariance is not None and good.any():
        cov, curved = covariance(problem, point, minimum.basis, exact)
        cov[on_bound.T[:, :, None] | on_bound.T[:, None, :]] = np.nan
        good &= curved | on_bound.any(axis=0)  # a wider stencil exposes a ridge that only looked like a peak
        into.covariance[columns[good]] = cov[good][:, order][:, :, order]
    into.values[columns[good]] = values.T[good]
    into.boundary[columns[good]] = on_bound[order].T[good]
    into.drift[columns[began]] = drift[order].T[began]


def record_start(problem: Problem, into: Estimates, columns: Columns) -> None:
    """For a problem that starts at its closed-form solution."""
    k, size = len(problem.coordinates), columns.size
    axes = np.broadcast_to(np.eye(k)[:, :, None], (k, k, size))
    record(problem, Minimum(np.zeros((k, size)), np.zeros(size), axes, np.ones(size, dtype=bool)), into, columns, None)


def search(
    model: type[Model],
    method: Method,
    groups: Groups,
    fixed: Values,
    starts: Sequence[Values],
    into: Estimates,
    columns: Columns,
    exactly: bool = False,
) -> None:
    """Search from every start at once, and record the best end. That may be a runaway, which is no estimate."""
    size, everyone = columns.size, np.arange(columns.size)
    initial = {name: np.concatenate([np.broadcast_to(each[name], size) for each in starts]) for name in starts[0]}
    tiled = np.tile(everyone, len(starts))
    copies = groups if len(starts) == 1 else [batch.take(tiled) for batch in groups]
    problem = Problem(model, method, copies, of_samples(fixed, tiled), initial)
    quadratic = exact_quadratic(problem) if exactly else newton.stencil(problem.values)
    careful = len(into.values) == 1  # a single fit can afford to converge twice running
    minimum = newton.minimise(quadratic, problem.start(), problem.noise, problem.ceiling(), 1 + careful)
    if len(starts) > 1:
        loss = np.nan_to_num(minimum.value, nan=np.inf) - minimum.converged * 1e-5 / problem.size
        best = loss.reshape(-1, size).argmin(axis=0) * size + everyone
        problem = Problem(model, method, groups, fixed, of_samples(initial, best))
        minimum = Minimum(*(part[..., best] for part in minimum))
    record(problem, minimum, into, columns, exact_quadratic(problem) if exactly else None)


def scanned_start(problem: Problem) -> tuple[Columns, Values]:
    """The samples that have a dip inside the whole range of their one free parameter, and where that is."""
    (coordinate,), everyone = problem.coordinates.values(), np.arange(problem.groups[0].size)
    if coordinate.domain.closed:
        return everyone[:0], {}
    grid = np.arange(-60.0, 61.0)
    points = np.broadcast_to(grid[:, None, None], (grid.size, 1, everyone.size))
    values = np.nan_to_num(problem.values(points, everyone), nan=np.inf, posinf=np.inf)
    inside = np.flatnonzero(values.min(axis=0) < np.minimum(values[0], values[-1]) - 1e-6)
    return inside, problem.params(grid[None, values.argmin(axis=0)[inside]], inside)


def search_corners(problem: Problem, into: Estimates, columns: Columns) -> None:
    """For the end of a support alone, without derivatives: Newton's method cannot settle on a corner."""
    from scipy.optimize.elementwise import find_minimum

    def loss(u: Array, among: Array) -> Array:
        return problem.values(u[None, None], among.astype(int))[0]

    grid, everyone = np.geomspace(1e-5, 5, 30), np.arange(columns.size)
    values = np.nan_to_num([loss(np.full(columns.size, u), everyone) for u in grid], nan=np.inf, posinf=np.inf)
    lowest = np.clip(values.argmin(axis=0), 1, grid.size - 2)
    bracket = grid[lowest - 1], grid[lowest], grid[lowest + 1]
    found = find_minimum(loss, bracket, args=(everyone,), tolerances={"xrtol": 1e-11})
    dips = found.success & (found.f_x < np.minimum(values[0], values[-1]) - 1e-9)
    record(problem, Minimum(found.x[None], found.f_x, found.x[None, None], dips), into, columns, None)
