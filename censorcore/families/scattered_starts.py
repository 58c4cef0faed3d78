"""Dispersed starting values, for a family whose objective may be multimodal or whose parameters have no known roles.

Each start is a member that passes near two points of the sample's probability plot, so it has about the right centre
and spread, while the starts differ as much as they can in all else. Finding such members is slow, so it is done once
for a rounded pair of points, and each sample then moves them near its own. No start depends on any other sample.
"""

from collections.abc import Callable

import numpy as np

from censorcore.arrays import Array, Indices
from censorcore.censoring.batch import Batch
from censorcore.families.model import Model, for_each_class
from censorcore.families.parameters import Domain, Values
from censorcore.families.start import Points, plotted_points
from censorcore.optimize.coordinates import Coordinate, Linear, onto

_GUESSES, _GUESS_WIDTH = 400, 2.0  # the width is on a log scale
ON_A_RIDGE = 3  # free parameters: a centre, a spread and one more, so that the members near two points form a curve
_STARTS = {1: 3, 2: 5, 3: 10, 4: 16, 5: 24}  # by the number of free parameters
_SHARES = (0.2, 0.8)  # of the failures, at the two points of the plot
_ABOVE_THE_END = 0.5  # a start's log hazard over the plot's last, at most; Newton's method is slow down a wall
_FINE = 5  # steps to a rounded width, on the grid to which a sample's own points are rounded
_ABRUPT = (5, 50)  # rises over the next rounded width: of a member that begins to end abruptly, and of one that does
_FARTHER = 3.0  # along the ridge, from the first of those towards the second
_RISE = 2.0  # in the log cumulative hazard, from the first rounded point to the second
_NEAR = 0.2  # the same, from a member to a point that it passes near
_ARRIVED = 0.01  # a step of a member that can come no nearer
_LOOSER_SLOPE = 3.0  # than the height: two points tell it badly, and starts with one shape can differ in nothing else

# (coordinates[parameter, column], which columns) -> [point, column]
Misfit = Callable[[Array, Indices], Array]


def has_a_plain_ridge(model: type[Model], fixed: Values) -> bool:
    """A bound or an end of the support makes narrow peaks, which rounded points or a short copy now and then lose."""
    free = [domain for name, domain in model.domains().items() if name not in fixed]
    return len(free) == ON_A_RIDGE and not model.has_ends() and not any(domain.closed for domain in free)


def _rounded(points: Points, axis: Coordinate) -> Array:
    """[the later point's log hazard, its place on the axis, the distance back to the earlier point; sample]."""
    t = np.nan_to_num(axis.of(points.x), posinf=30, neginf=-30)
    run = (t[1] - t[0]) / (points.log_hazard[1] - points.log_hazard[0])
    usual_run = np.abs(t[1]) + (t[1] == 0) if isinstance(axis, Linear) else 1.0
    run = np.where(run > 0, run, usual_run)  # one time has no slope
    height, width = np.round(points.log_hazard[1]), 2 ** np.round(np.log2(_RISE * run))
    place = t[1] + run * (height - points.log_hazard[1])
    return np.array([height, width * np.round(place / width), width])


def _distinct(table: Array) -> tuple[Array, Indices]:
    """The distinct columns, and which of them each column is. `np.unique` along an axis takes ten times as long."""
    columns = np.ascontiguousarray(table.T).view(f"V{table.itemsize * len(table)}").ravel()
    _, first, which = np.unique(columns, return_index=True, return_inverse=True)
    return table[:, first], which


def _on_a_fine_grid(points: Points, axis: Coordinate) -> tuple[Points, Indices]:
    """The distinct sets of points after rounding, and which one each sample has. The end is rounded up."""
    step = _rounded(points, axis)[2] / _FINE
    places = step * np.round(np.nan_to_num(axis.of(points.x), posinf=30, neginf=-30) / step + [[0], [0], [0.5]])
    distinct, which = _distinct(np.vstack([places, np.round(points.log_hazard * _FINE) / _FINE]))
    x = axis.value(distinct[: len(places)])
    return Points(x, distinct[len(places) :], x[[0, -1]]), which


def _value(domain: Domain, u: Array, points: Points, positive: bool) -> Array:
    """A parameter from its coordinate on the whole line. An end of the support is measured from the data."""
    if domain.is_end:
        first, last = points.extremes
        gap = np.exp(np.clip(u - 1.5, -12, 3)) * np.where(last > first, last - first, np.abs(last) + (last == 0))
        if domain.ends_support:
            return np.maximum(last + gap / (1 + gap / (domain.high - last)), domain.low)
        return np.minimum(first - gap / (1 + gap / (first - domain.low)), domain.high)
    return onto(domain.low, domain.high).value(u)


def _values(family: type[Model], u: Array, points: Points, fixed: Values) -> Values:
    free = [(name, domain) for name, domain in family.domains().items() if name not in fixed]
    return {name: _value(domain, row, points, family.positive) for (name, domain), row in zip(free, u, strict=True)}


def _misfit(family: type[Model], points: Points, fixed: Values) -> Misfit:
    def misfit(u: Array, columns: Indices) -> Array:
        near = points.take(columns)
        held = {name: value[columns] if np.ndim(value) else value for name, value in fixed.items()}
        return family.log_cumulative_hazard(_values(family, u, near, fixed) | held, near.x) - near.log_hazard

    return misfit


def _jacobian(misfit: Misfit, u: Array, columns: Indices, residual: Array) -> Array:
    """[parameter, point, column]."""
    moved = misfit(np.hstack([u + 1e-7 * axis[:, None] for axis in np.eye(len(u))]), np.tile(columns, len(u)))
    return np.clip(np.nan_to_num((np.array(np.hsplit(moved, len(u))) - residual) * 1e7), -1e7, 1e7)


def _moved_near(at_points: Misfit, u: Array, steps: int) -> tuple[Array, Array]:
    """Bring each column near its two points by minimum-norm Levenberg-Marquardt steps, and return the misfit left.

    See Moré (1977), Lecture Notes in Mathematics 630, 105-116, as cited by SciPy's least_squares. Our rule for the
    damping is simpler.
    """

    def misfit(u: Array, columns: Indices) -> Array:
        earlier, later, *end = at_points(u, columns)
        if end:
            later = np.fmax(later, end[0] - _ABOVE_THE_END)
        return np.array([(earlier + later) / 2, (later - earlier) / (_LOOSER_SLOPE if len(u) < 3 else 1.4)])

    u, everyone = u.copy(), np.arange(u.shape[1])
    residual, damping = misfit(u, everyone), np.full(everyone.size, 0.01)
    for _ in range(steps):
        if not (far := np.flatnonzero((np.hypot(*residual) > _NEAR) & (damping < 1e4))).size:
            break
        (first, second), (a, b) = _jacobian(misfit, u[:, far], far, residual[:, far]).swapaxes(0, 1), residual[:, far]
        aa, ab, bb = (first * first).sum(axis=0), (first * second).sum(axis=0), (second * second).sum(axis=0)
        aa, bb = (each + damping[far] + 1e-14 * (aa + bb) for each in (aa, bb))
        step = (first * (ab * b - bb * a) + second * (ab * a - aa * b)) / (aa * bb - ab * ab)
        trial = u[:, far] + step / np.maximum(1, np.abs(step).max(axis=0) / 4)
        tried = misfit(trial, far)
        better = np.hypot(*tried) < np.hypot(a, b)
        u[:, far[better]], residual[:, far[better]] = trial[:, better], tried[:, better]
        damping[far] *= np.where(np.abs(step).max(axis=0) < _ARRIVED, np.inf, np.where(better, 0.3, 10))
    return u, np.nan_to_num(np.hypot(*residual), nan=np.inf, posinf=np.inf)


def _on_a_line(x: Array, height: float, size: int) -> Points:
    times = np.repeat(x[:, None], size, axis=1)
    return Points(times, np.repeat([[height - _RISE], [height]], size, axis=1), times)


def _rescaled_guesses(family: type[Model], guesses: Array, x: Array, height: float) -> Array:
    """Members that suit the times over their unit, carried to that unit by each parameter's own power of it."""
    unit, size = x[1], guesses.shape[1]
    u = _moved_near(_misfit(family, _on_a_line(x / unit, height, size), {}), guesses, 20)[0]
    times = np.repeat((x[0] / x[1]) ** np.linspace(-0.5, 1.5, 8)[:, None], size, axis=1)
    curve, everyone = Points(times, 0 * times, times[[-1, 0]]), np.arange(size)
    level = _misfit(family, curve, {})(u, everyone)
    stretched = Points(times * (1 - 1e-7), curve.log_hazard, curve.extremes * (1 - 1e-7))
    change = np.nan_to_num((_misfit(family, stretched, {})(u, everyone) - level) * 1e7, posinf=0, neginf=0)
    slopes = _jacobian(_misfit(family, curve, {}), u, everyone, level)
    powers = np.einsum("cip,pc->ic", np.linalg.pinv(slopes.T, rcond=1e-6), change)
    return u + powers * np.log(unit)


def _random_guesses(family: type[Model], guesses: Array, x: Array, rng: np.random.Generator) -> Array:
    """A parameter may be a pure number, or carry any small power of the unit of time."""
    log_unit = np.log(x[1] if family.positive else x[1] - x[0])
    found, size = guesses / 2, guesses.shape[1]
    for row, domain in zip(found, family.domains().values(), strict=True):
        if domain.real and not domain.is_end:
            centres = rng.choice([0, log_unit, -log_unit, x[1], x[1], -x[1], 1 / np.exp(log_unit)], size)
            row[:] = np.arcsinh(centres + row * rng.choice([1, np.exp(log_unit), np.exp(-log_unit)], size))
        elif not domain.is_end:
            row += rng.choice([0, 0, 0, 0, 1, 1, -1, -1, 2, -2], size) * log_unit
    return found


def _spread_out(u: Array, count: int) -> Array:
    """The most central column, and then each time the one farthest, by ranks, from all that have been taken."""
    ranks = u.argsort(axis=1).argsort(axis=1) / u.shape[1]
    taken = [int(np.square(ranks - 0.5).sum(axis=0).argmin())]
    distance = np.full(u.shape[1], np.inf)
    while len(taken) < count:
        distance = np.minimum(distance, np.square(ranks - ranks[:, taken[-1:]]).sum(axis=0))
        distance[np.abs(u - u[:, taken[-1:]]).max(axis=0) < 0.5] = 0
        if distance.max() == 0:
            break
        taken.append(int(distance.argmax()))
    return u[:, taken]


def _with_an_abrupt_one(members: Array, misfit: Misfit, beyond: Misfit) -> Array:
    """In a limit, some families end at the latest time. The likelihood can rise again on the way, past a trough."""
    rises = np.nan_to_num(np.diff(beyond(members, np.arange(members.shape[1])), axis=0)[0])
    if rises.argmax() == 0 or not _ABRUPT[0] < rises.max() < _ABRUPT[1]:
        return members
    steepest = members[:, [rises.argmax()]]
    outwards = steepest - members[:, :1]
    abrupt, _ = _moved_near(misfit, steepest + _FARTHER * outwards / np.abs(outwards).max(), 30)
    return np.hstack([members[:, :-1], abrupt])


@for_each_class
def _members(family: type[Model], held: tuple[tuple[str, float], ...], x: tuple[float, float], height: float) -> Array:
    """[free parameter, start]: the coordinates of members that pass near a rounded pair of points."""
    fixed, domains, rng, times = dict(held), family.domains(), np.random.default_rng(0), np.array(x)
    free = [name not in fixed for name in domains]
    count = _STARTS[min(sum(free), max(_STARTS))]
    guesses = rng.normal(0, _GUESS_WIDTH, (len(domains), _GUESSES))
    guesses[[domain.real for domain in domains.values()]] /= 2
    misfit = _misfit(family, _on_a_line(times, height, _GUESSES), fixed)
    first = _rescaled_guesses(family, guesses, times, height) if family.positive else guesses
    u, left = _moved_near(misfit, first[free], 30)
    if (left < 2 * _NEAR).sum() < _GUESSES / 4:
        more, more_left = _moved_near(misfit, _random_guesses(family, guesses, times, rng)[free], 40)
        u, left = np.hstack([u, more]), np.concatenate([left, more_left])
    near = np.argsort(left, kind="stable")[: max(count, np.count_nonzero(left < left.min() + 2 * _NEAR))]
    chosen = _spread_out(u[:, near], count)
    if family.positive and has_a_plain_ridge(family, fixed):
        beyond = _on_a_line(times * (times[1] / times[0]), height, count)
        chosen = _with_an_abrupt_one(chosen, misfit, _misfit(family, beyond, fixed))
    return np.pad(chosen, ((0, 0), (0, count - chosen.shape[1])), constant_values=np.nan)


def scattered_starts(family: type[Model], batch: Batch, fixed: Values) -> list[Values]:
    """Each has an entry for each sample, which is NaN if that sample has fewer starts."""
    shared = {name: float(value) for name, value in fixed.items() if not np.ndim(value)}
    on_ridge = has_a_plain_ridge(family, fixed)
    axis, alike = onto(*family.known_support(shared), Linear()), np.arange(batch.size)
    points = plotted_points(batch, (*_SHARES, 1.0) if on_ridge else _SHARES)
    if on_ridge and shared.keys() == fixed.keys():
        points, alike = _on_a_fine_grid(points, axis)
    rounded, which = _distinct(_rounded(points, axis))
    members = [
        _members(family, tuple(shared.items()), tuple(axis.value(np.array([place - width, place]))), height)
        for height, place, width in rounded.T
    ]
    u = np.stack(members, axis=-1)[[name not in fixed for name in family.domains() if name not in shared]]
    u, count = u[:, :, which].reshape(len(u), -1), u.shape[1]
    copies = np.tile(np.arange(which.size), count)
    points, held = points.take(copies), {name: v[copies] if np.ndim(v) else v for name, v in fixed.items()}
    u = _moved_near(_misfit(family, points, held), u, 4 if shared.keys() == fixed.keys() else 30)[0]
    values = {name: row.reshape(count, -1)[:, alike] for name, row in _values(family, u, points, fixed).items()}
    return [{name: rows[i] for name, rows in values.items()} | fixed for i in range(count)]
