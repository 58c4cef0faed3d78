"""Multistart optimisation: searches from many starts for each sample, and the choice among their ends.

A *peak* is a local maximum of the objective. A *pole* is a point at which it is unbounded.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.censoring.batch import Groups
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Problem
from censorcore.estimation.solver.race import NEGLIGIBLE, STRAIGHT, Race
from censorcore.estimation.solver.recording import record
from censorcore.estimation.solver.task import Task
from censorcore.families.model import of_samples
from censorcore.families.parameters import Values
from censorcore.families.scattered_starts import has_a_plain_ridge
from censorcore.optimize.derivatives import difference_step, stencil
from censorcore.optimize.newton import Abandon, Minimum

_SHARP = 15.0  # the longest direction of unit curvature, in working coordinates
_BROKEN_PROMISE = 1.0  # in the objective: a sample that falls this far short of its copy is searched afresh


class _Stops(NamedTuple):
    """Where the searches ended. The arrays after `minimum` are [start, sample]."""

    minimum: Minimum
    search: Indices  # its column in the problem
    loss: Array  # minus the objective; infinite where there was no search, or it could not begin
    peak: Flags
    pole: Flags
    confirmed: Flags  # it had exact derivatives to the end, and differences agree with them
    doubtful: Flags  # if it is a peak, it is so flat or so roughly known that it may be a ridge


def _is_sharp(minimum: Minimum) -> Flags:
    return np.asarray(minimum.converged & (np.abs(minimum.basis).max(axis=(0, 1)) < _SHARP))


def _confirmed(problem: Problem, minimum: Minimum, searches: Indices, share: float = 1.0) -> Flags:
    """Whether differences of the objective agree with the exact derivatives, where each of these searches stopped.

    Their width is this `share` of the usual one, which may run off a sharply curved ridge.
    """
    noise = problem.noise[searches]
    point, steps = minimum.point[:, searches], minimum.basis[..., searches] * (difference_step(noise) * share)
    value, slope, hessian = exact.quadratic_of(problem)(point, steps, searches, True)
    moves = np.moveaxis(steps, 1, 0)
    found = problem.values(point + np.vstack([0 * moves[:1], moves, -moves]), searches)
    up, down = np.split(found[1:] - found[0], 2)
    curvature = np.diagonal(hessian).T
    errors = np.abs(found[0] - value) + np.abs((up - down) / 2 - slope) + np.abs(up + down - curvature)
    return (errors < 1e3 * noise + 0.03 * (np.abs(slope) + np.abs(curvature))).all(axis=0)


def _update(minimum: Minimum, searches: Indices, further: Minimum) -> None:
    for whole, part in zip(minimum, further, strict=True):
        whole[..., searches] = part


def _by_way_of_a_copy(race: Race, short: Problem, start: Array, alone: bool) -> Minimum:
    """Most searches are dropped on the `short` copy. The whole data decide where the rest end."""
    exactly = exact.quadratic_of(race.problem)
    minimum = race.run(exact.single_at_first(short), np.arange(start.shape[1]), start, race.explored, times=1)
    promised, kept = race.loss.min(axis=0), np.flatnonzero(~race.dominated)
    times = np.where(_is_sharp(minimum)[kept] & (not alone), 1, 2)
    _update(minimum, kept, race.run(exactly, kept, minimum.point[:, kept], race.hopeless, STRAIGHT, times))
    misled = np.flatnonzero(~(race.loss.min(axis=0) < promised + _BROKEN_PROMISE)[race.sample])
    race.loss[:, race.sample[misled]] = race.last[:, race.sample[misled]] = np.inf
    _update(minimum, misled, race.run(exactly, misled, start[:, misled], race.hopeless))
    return minimum


def _exact_searches(race: Race, short: Problem | None, start: Array, alone: bool) -> tuple[Minimum, Flags]:
    """Run every search. Where the exact derivatives have lost digits to cancellation, it goes on by differences."""
    problem = race.problem
    if short:
        minimum = _by_way_of_a_copy(race, short, start, alone)
    else:
        minimum = race.run(exact.quadratic_of(problem), np.arange(start.shape[1]), start, race.hopeless)

    def go_on(searches: Indices, rule: Abandon) -> None:
        _update(minimum, searches, race.run(stencil(problem.values), searches, minimum.point[:, searches], rule))

    confirmed = _is_sharp(minimum) & (not alone)  # rounding makes no such peak, though it may blur a covariance
    if (kept := np.flatnonzero(~race.dominated & ~confirmed)).size:
        confirmed[kept] = _confirmed(problem, minimum, kept)
    if (again := kept[~confirmed[kept] & minimum.converged[kept]]).size:
        confirmed[again] = _confirmed(problem, minimum, again, share=0.25)
    go_on(kept[~confirmed[kept]], race.hopeless_or_escaped)
    # How high an escaped search gets is wanted for the note on a single fit, or if a peak has since passed it.
    escaped = race.escaped & ~race.dominated & ~minimum.converged
    go_on(np.flatnonzero(escaped & (alone | race.overtaken())), race.stalled)
    minimum.converged[escaped] = False
    return minimum, confirmed


def _run_all(
    problem: Problem, short: Problem | None, present: Flags, start: Array, exactly: bool, alone: bool
) -> _Stops:
    race, everyone = Race(problem, present, start), np.arange(start.shape[1])
    if exactly:
        minimum, confirmed = _exact_searches(race, short, start, alone)
    else:
        minimum, confirmed = race.run(stencil(problem.values), everyone, start, race.hopeless), everyone < 0
    pole = np.any(problem.poles(minimum.point), axis=0)
    loss = np.where(np.isfinite(minimum.value) & ~race.dominated, minimum.value * problem.size, np.inf)

    def table(entries: np.ndarray, blank: float) -> np.ndarray:
        filled = np.full(present.shape, blank, dtype=entries.dtype)
        filled[present] = entries
        return filled

    minimum.converged[race.dominated | problem.member(minimum.point).is_collapsed(problem.groups)] = False
    peak = minimum.converged & ~pole
    smooth = not problem.model.end_parameters()
    sure = _is_sharp(minimum) & ~pole & smooth & (confirmed | (len(start) == 1))  # one parameter has no ridge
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


def _problem_of(task: Task, columns: Indices, origin: Values, samples: Indices) -> Problem:
    """With a column for each of these `samples`, which count from among the task's `columns` and may repeat."""
    groups = [batch.take(columns[samples]) for batch in task.groups]
    return task.problem(groups, of_samples(task.fixed, columns[samples]), of_samples(origin, samples))


def _short_copies(task: Task, columns: Indices) -> Groups | None:
    """With fewer parameters they cost what they save. With more, a peak may rest on close times that they merge."""
    plain = has_a_plain_ridge(task.model, task.fixed)
    return task.criterion.short_copy(task.model, task.part(columns)[0]) if plain else None


def _record_best(task: Task, columns: Indices, origin: Values, stops: _Stops) -> None:
    """Each sample's highest peak that is accepted. If none is, a pole explains the failure, or else the highest end."""
    into = task.into

    def write(samples: Indices, starts: Indices) -> None:
        chosen = starts[samples], samples
        for confirmed, doubtful in product((False, True), repeat=2):
            if (some := samples[(stops.confirmed[chosen] == confirmed) & (stops.doubtful[chosen] == doubtful)]).size:
                part = _problem_of(task, columns, origin, some)
                minimum = Minimum(*(each[..., stops.search[starts[some], some]] for each in stops.minimum))
                record(part, minimum, into, columns[some], exact.quadratic_of(part) if confirmed else None, doubtful)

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
    write(np.flatnonzero(~into.found[columns] & stops.pole.any(axis=0)), stops.pole.argmax(axis=0))


def search(task: Task, columns: Indices, starts: list[Values], exactly: bool) -> None:
    """Record each sample's highest peak, and how far above it any search that found no peak had risen."""
    values = {name: np.array([np.broadcast_to(each[name], columns.size) for each in starts]) for name in starts[0]}
    present = np.isfinite(sum(values.values()))
    present[0], origin = True, _origin(task, starts[0], values)
    samples = np.nonzero(present)[1]
    problem = _problem_of(task, columns, origin, samples)
    copies = _short_copies(task, columns) if exactly else None
    short = problem.on([batch.take(samples) for batch in copies]) if copies else None
    points = problem.start({name: each[present] for name, each in values.items()})
    stops = _run_all(problem, short, present, points, exactly, alone=task.groups[0].size == 1)
    _record_best(task, columns, origin, stops)
