"""Multistart optimisation: searches from many starts for each sample, of which the dominated ones stop early.

A *peak* is a local maximum of the objective. A *pole* is a point at which it is unbounded.
"""

from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Problem
from censorcore.estimation.solver.recording import record
from censorcore.estimation.solver.task import Task
from censorcore.families.model import of_samples
from censorcore.families.parameters import Values
from censorcore.optimize.coordinates import FromEdge
from censorcore.optimize.derivatives import Quadratic, difference_step, stencil
from censorcore.optimize.newton import Abandon, Minimum, minimise

NEGLIGIBLE = 0.005  # a difference in the objective
_MEMORY = 8  # iterations, over which a search's recent gain in the objective is measured
_STALLED = 1e-6  # a recent gain
_CATCH_UP = 5  # times its recent gain: the most that a search is expected to gain yet
_PATIENCE = 24  # iterations in which a search may reach a lower peak, though another has risen past it
_SAME_PLACE = 0.1  # in every working coordinate
_MOST_SLACK = 0.3  # added to that after a long step; with more, searches for distinct peaks would be merged
_SHARP = 15.0  # the longest direction of unit curvature, in working coordinates
_FAR = 6.0  # in some coordinate, from the middle of the starts, beyond the width of their whole range


class _Stops(NamedTuple):
    """Where the searches ended. The arrays after `minimum` are [start, sample]."""

    minimum: Minimum
    search: Indices  # its column in the problem
    loss: Array  # minus the objective; infinite where there was no search, or it could not begin
    peak: Flags
    pole: Flags
    confirmed: Flags  # it had exact derivatives to the end, and differences agree with them
    doubtful: Flags  # if it is a peak, it is so flat or so roughly known that it may be a ridge


class _Progress:
    """How far each search has got. `present` is [start, sample], and each true entry is a column of the problem."""

    def __init__(self, problem: Problem, present: Flags, start: Array) -> None:
        self.problem, (self.start, self.sample) = problem, np.nonzero(present)
        self.is_end = np.array([[isinstance(each, FromEdge)] for each in problem.coordinates.values()])
        self.loss = np.full(present.shape, np.inf)
        self.position = np.full((len(start), *present.shape), np.nan, dtype=np.float32)
        self.position[:, present] = self._position(start)
        low, high = np.fmin.reduce(self.position, axis=1), np.fmax.reduce(self.position, axis=1)
        self.middle, self.reach = (low + high) / 2, _FAR + high - low
        self.history = np.empty((_MEMORY, self.start.size))
        self.dominated, self.escaped = np.zeros((2, self.start.size), dtype=bool)

    def _position(self, point: Array) -> Array:
        """An end of the support is on a log scale, so that a peak is not taken for a pole."""
        return (np.where(self.is_end, np.log(np.abs(point)), point) if self.is_end.any() else point).astype(np.float32)

    def run(self, quadratic: Quadratic, searches: Indices, point: Array, rule: Abandon) -> Minimum:
        def of_searches(centre: Array, basis: Array, columns: Indices, precise: bool) -> tuple[Array, Array, Array]:
            return quadratic(centre, basis, searches[columns], precise)

        def abandon(iteration: int, columns: Indices, point: Array, step: Array, value: Array) -> Flags:
            return rule(iteration, searches[columns], point, step, value * self.problem.size)

        self.history[:] = np.inf
        noise, ceiling = self.problem.noise[searches], self.problem.ceiling()[:, searches]
        return minimise(of_searches, point, noise, ceiling, 2, abandon=abandon)

    def _gain(self, iteration: int, live: Indices, loss: Array) -> Array:
        gain = self.history[iteration % _MEMORY, live] - loss
        self.history[iteration % _MEMORY, live] = loss
        return gain

    def stalled(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        return self._gain(iteration, live, loss) < _STALLED

    def hopeless(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        """The searches that are about to duplicate a better one, are too far behind the best, or have stalled."""
        start, sample, gain = self.start[live], self.sample[live], self._gain(iteration, live, loss)
        position, ahead = self._position(point), self._position(point + step)
        self.loss[start, sample], self.position[:, start, sample] = loss, position

        near = _SAME_PLACE + np.fmin(np.abs(ahead - position).max(axis=0) / 2, _MOST_SLACK)
        beside = (np.abs(self.position.take(sample, axis=2) - ahead[:, None]) < near).all(axis=0)
        trails = (beside & (self.loss.take(sample, axis=1) < loss)).any(axis=0)
        competitors = self.loss.copy()
        if iteration < _PATIENCE:
            competitors[start, sample] = np.inf
        dominated = trails | (loss - competitors.min(axis=0)[sample] > _CATCH_UP * gain)
        self.loss[start[dominated], sample[dominated]], self.dominated[live] = np.inf, dominated
        return dominated | (gain < _STALLED)

    def hopeless_or_escaped(self, iteration: int, live: Indices, point: Array, step: Array, loss: Array) -> Flags:
        """A search far outside the starts has escaped, once one such is higher than all those that are not."""
        hopeless, sample = self.hopeless(iteration, live, point, step, loss), self.sample[live]
        far = (np.abs(self.position[..., sample] - self.middle[:, None, sample]) > self.reach[:, None, sample]).any(
            axis=0
        )
        outside, inside = (np.where(each, self.loss[:, sample], np.inf).min(axis=0) for each in (far, ~far))
        self.escaped[live] = far[self.start[live], np.arange(live.size)] & (outside < inside - 2 * NEGLIGIBLE)
        return hopeless | self.escaped[live]

    def overtaken(self) -> Flags:
        """For each search, whether its sample has one that has not escaped and is about as high as any."""
        stayed = self.loss.copy()
        stayed[self.start[self.escaped], self.sample[self.escaped]] = np.inf
        return np.asarray(stayed.min(axis=0) < self.loss.min(axis=0) + 2 * NEGLIGIBLE)[self.sample]


def _confirmed(problem: Problem, minimum: Minimum, searches: Indices) -> Flags:
    """Whether differences of the objective agree with the exact derivatives, where each of these searches stopped."""
    noise = problem.noise[searches]
    point, steps = minimum.point[:, searches], minimum.basis[..., searches] * difference_step(noise)
    value, slope, hessian = exact.quadratic_of(problem)(point, steps, searches, True)
    moves = np.moveaxis(steps, 1, 0)
    found = problem.values(point + np.vstack([0 * moves[:1], moves, -moves]), searches)
    up, down = np.split(found[1:] - found[0], 2)
    curvature = np.diagonal(hessian).T
    errors = np.abs(found[0] - value) + np.abs((up - down) / 2 - slope) + np.abs(up + down - curvature)
    return (errors < 1e3 * noise + 0.03 * (np.abs(slope) + np.abs(curvature))).all(axis=0)


def _exact_searches(progress: _Progress, start: Array, alone: bool) -> tuple[Minimum, Flags]:
    """Run every search. Where the exact derivatives have lost digits to cancellation, it goes on by differences."""
    problem, confirmed = progress.problem, np.zeros(start.shape[1], dtype=bool)
    exactly, by_differences = exact.quadratic_of(problem), stencil(problem.values)
    minimum = progress.run(exactly, np.arange(start.shape[1]), start, progress.hopeless)

    def go_on(searches: Indices, rule: Abandon) -> None:
        further = progress.run(by_differences, searches, minimum.point[:, searches], rule)
        for whole, part in zip(minimum, further, strict=True):
            whole[..., searches] = part

    kept = np.flatnonzero(~progress.dominated)
    confirmed[kept] = _confirmed(problem, minimum, kept)
    go_on(kept[~confirmed[kept]], progress.hopeless_or_escaped)
    # How high an escaped search gets is wanted for the note on a single fit, or if a peak has since passed it.
    escaped = progress.escaped & ~progress.dominated & ~minimum.converged
    go_on(np.flatnonzero(escaped & (alone | progress.overtaken())), progress.stalled)
    minimum.converged[escaped] = False
    return minimum, confirmed


def _run_all(problem: Problem, present: Flags, start: Array, exactly: bool, alone: bool) -> _Stops:
    progress, everyone = _Progress(problem, present, start), np.arange(start.shape[1])
    if exactly:
        minimum, confirmed = _exact_searches(progress, start, alone)
    else:
        minimum, confirmed = progress.run(stencil(problem.values), everyone, start, progress.hopeless), everyone < 0
    pole = np.any(problem.poles(minimum.point), axis=0)
    loss = np.where(np.isfinite(minimum.value) & ~progress.dominated, minimum.value * problem.size, np.inf)

    def table(entries: np.ndarray, blank: float) -> np.ndarray:
        filled = np.full(present.shape, blank, dtype=entries.dtype)
        filled[present] = entries
        return filled

    minimum.converged[progress.dominated | problem.member(minimum.point).is_collapsed(problem.groups)] = False
    peak = minimum.converged & ~pole
    smooth = not problem.model.has_ends()
    sharp = peak & (np.abs(minimum.basis).max(axis=(0, 1)) < _SHARP)
    sure = sharp & smooth & (confirmed | (len(start) == 1))  # one parameter has no ridge
    flags = (table(each, 0) for each in (peak, pole, confirmed & smooth, ~sure))
    return _Stops(minimum, table(everyone, 0), table(loss, np.inf), *flags)


def _origin(task: Task, central: Values, starts: dict[str, Array]) -> Values:
    """Coordinates are measured from the most central start. Its gap from a bound is a unit, so must not be tiny."""
    origin = dict(central)
    for name in task.into.names:
        domain = task.model.domains()[name]
        if domain.closed and domain.high == np.inf and not domain.is_end:
            origin[name] = np.maximum(central[name], domain.low + (np.fmax.reduce(starts[name]) - domain.low) / 30)
    return origin


def search(task: Task, columns: Indices, starts: list[Values], exactly: bool) -> None:
    """Record each sample's highest peak, and how far above it any search that found no peak had risen."""
    values = {name: np.array([np.broadcast_to(each[name], columns.size) for each in starts]) for name in starts[0]}
    present = np.isfinite(sum(values.values()))
    present[0], origin = True, _origin(task, starts[0], values)

    def problem_of(samples: Indices) -> Problem:
        groups = [batch.take(columns[samples]) for batch in task.groups]
        return task.problem(groups, of_samples(task.fixed, columns[samples]), of_samples(origin, samples))

    problem = problem_of(np.nonzero(present)[1])
    points = problem.start({name: each[present] for name, each in values.items()})
    stops = _run_all(problem, present, points, exactly, alone=task.groups[0].size == 1)
    into = task.into

    def write(samples: Indices, starts: Indices) -> None:
        chosen = starts[samples], samples
        kinds = np.column_stack([stops.confirmed[chosen], stops.doubtful[chosen]])
        for confirmed, doubtful in np.unique(kinds, axis=0):
            some = samples[(kinds == [confirmed, doubtful]).all(axis=1)]
            part, minimum = problem_of(some), (each[..., stops.search[starts[some], some]] for each in stops.minimum)
            quadratic = exact.quadratic_of(part) if confirmed else None
            record(part, Minimum(*minimum), into, columns[some], quadratic, doubtful)

    # If no peak is accepted, the highest end point explains the failure, unless a pole does.
    loss = np.where(stops.pole, np.inf, stops.loss)
    # Between peaks of one height, smaller parameters decide, and not rounding.
    loss += 1e-8 * np.arctan(np.nan_to_num(stops.minimum.point.sum(axis=0)))[stops.search]
    write(np.arange(columns.size), loss.argmin(axis=0))
    drift, peaks = into.drift[columns], np.where(stops.peak & (loss > loss.min(axis=0)), loss, np.inf)
    while (left := np.flatnonzero(~into.found[columns] & (peaks.min(axis=0) < np.inf))).size:
        best = peaks.argmin(axis=0)
        write(left, best)
        shortfall = (peaks.min(axis=0) - loss.min(axis=0))[left]
        into.note_shortfall(columns[left], np.where(shortfall > NEGLIGIBLE, shortfall, 0))
        peaks[best, np.arange(columns.size)] = np.inf
    into.drift[columns] = drift
    if (unbounded := np.flatnonzero(~into.found[columns] & stops.pole.any(axis=0))).size:
        write(unbounded, stops.pole.argmax(axis=0))
