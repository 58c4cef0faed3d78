"""A modified Newton method with a trust radius, for a whole batch of small minimisation problems.

Arrays have the problems on their last axis. Each problem carries a basis of conjugate directions, scaled to its own
Hessian, which preconditions a narrow ridge or a very sharp optimum. For Hessian modification and trust regions, see
Nocedal and Wright (2006), Numerical Optimization, as cited by SciPy's minimize.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.optimize.approach import approach
from censorcore.optimize.derivatives import Local, Quadratic, difference_step
from censorcore.optimize.elimination import Results, conjugate

MOST_ITERATIONS = 200
_QUICK_ITERATIONS = 5  # after these, the derivatives are asked to be precise
_LONGEST_DIRECTION = 0.01
_FARTHEST = 1e6

# (iteration, the columns still being solved, their points, next steps and values) -> which to give up
Abandon = Callable[[int, Indices, Array, Array, Array], Flags]


class Minimum(NamedTuple):
    point: Array
    value: Array
    basis: Array  # along each of its columns the objective has unit curvature
    converged: Flags


@dataclass
class _Searches:
    """The state of the problems that are still being solved."""

    columns: Indices  # their places in the batch
    point: Array  # the best so far
    best: Array  # the value there
    step: Array  # from it to the next point to try
    radius: Array  # the longest step that is trusted
    correction: Array  # the part of the step that was added to bring it back to a ridge
    basis: Array
    streak: Array  # for how many iterations running each has looked converged
    confirmations: Array  # the streak that it needs
    noise: Array
    width: Array  # of the differences
    ceiling: Array

    def only(self, kept: Indices) -> "_Searches":
        return _Searches(**{name: array.take(kept, axis=-1) for name, array in vars(self).items()})


class _Trial(NamedTuple):
    """The local quadratic model at the point just tried. Slopes and curvatures are along the `directions`."""

    value: Array
    accepted: Flags
    usable: Flags  # whether its derivatives can be trusted for a step
    floor: Array  # a change smaller than this is rounding
    scale: Array  # a well-sized direction has the square of this for its curvature
    hessian: Array
    directions: Array
    slope: Array
    curvature: Array
    abs_curvature: Array  # at least the floor
    along: Array  # Newton's step along each direction
    gains: Array  # what the model expects from each of those
    newton: Array  # the full Newton step
    length: Array  # of that step
    reach: Array  # the length of each direction


def _begin(start: Array, noise: Array, ceiling: Array, confirmations: int | Array) -> _Searches:
    k, size = start.shape
    width = difference_step(noise)
    return _Searches(
        columns=np.arange(size),
        point=start.copy(),
        best=np.full(size, np.inf),
        step=np.zeros_like(start),
        radius=np.ones(size),
        correction=np.zeros_like(start),
        # Noise above machine precision means a minimum that is narrow for its location, so scale the basis down.
        basis=np.eye(k)[:, :, None] * width * np.minimum(1, 2e-15 / noise),
        streak=np.zeros(size),
        confirmations=np.full(size, confirmations),
        noise=noise,
        width=width,
        ceiling=np.minimum(ceiling, _FARTHEST),
    )


def _try_step(quadratic: Quadratic, state: _Searches, precise: bool) -> _Trial:
    """Evaluate the trial point, and accept it unless the objective is worse there."""
    tried = state.point + state.step
    value, gradient, hessian = quadratic(tried, state.basis, state.columns, precise)
    magnitude = np.abs(np.fmin(value, state.best))
    floor = 4 * state.noise + 4e-15 * magnitude
    scale = state.width * np.sqrt(np.maximum(1, magnitude / 100))
    accepted = np.isfinite(value) & (value <= state.best + floor + 1e-3 * scale * scale)
    state.point, state.best = np.where(accepted, tried, state.point), np.where(accepted, value, state.best)

    directions, slope, curvature = conjugate(state.basis, gradient, hessian, floor)
    abs_curvature = np.maximum(np.abs(curvature), floor)
    # Differences over too wide a step give no usable derivatives, and show only that it must shrink.
    usable = accepted & (abs_curvature < 1e4 * scale * scale).all(axis=0) & np.isfinite(slope).all(axis=0)
    along = -slope / abs_curvature
    newton = np.einsum("ijb,jb->ib", directions, along)
    return _Trial(
        value,
        accepted,
        usable,
        floor,
        scale,
        hessian,
        directions,
        slope,
        curvature,
        abs_curvature,
        along,
        gains=along * slope / -2,
        newton=newton,
        length=np.abs(newton).max(axis=0),
        reach=np.abs(directions).max(axis=0),
    )


def _back_to_ridge(state: _Searches, trial: _Trial) -> Array:
    """A straight step leaves a curved ridge. This is the short move across it that would save a failed step, or zero.

    The ridge runs along the last direction. Compare the second-order correction in Nocedal and Wright.
    """
    across = np.einsum("ijb,jb->ib", trial.directions[:, :-1], trial.along[:-1])
    convex = (trial.curvature[:-1] > 0).all(axis=0)
    short = np.abs(across).max(axis=0) < np.abs(state.step).max(axis=0) / 2
    enough = 1.5 * trial.gains[:-1].sum(axis=0) > trial.value - state.best
    first_failure = ~trial.accepted & ~state.correction.any(axis=0)
    return np.where(first_failure & convex & short & enough, across, 0.0)


def _choose_step(state: _Searches, trial: _Trial, correcting: bool) -> None:
    """The line search: Newton's step within a radius that doubles on success, or a quarter of a step that failed."""
    taken = np.abs(state.step).max(axis=0)
    # Down an exponential wall, each full step takes off only a factor of e.
    on_wall = (taken > 0) & (taken < state.radius)
    stretch = np.log(np.fmax(np.e, 2 * trial.gains.sum(axis=0) * on_wall))
    radius = np.where(trial.accepted, np.maximum(state.radius, 2 * taken), taken / 2)
    retry = (state.step - state.correction) * (~trial.accepted / 4)
    if correcting and (state.correction.any() or not trial.accepted.all()):
        state.correction = _back_to_ridge(state, trial)
        retry = np.where(state.correction.any(axis=0), state.step + state.correction, retry)
    trusted = trial.newton * np.fmin(stretch, radius / np.maximum(trial.length, 1e-300))
    state.step, state.radius = np.where(trial.usable, trusted, retry), radius


def _rescale_basis(state: _Searches, trial: _Trial) -> None:
    """Size each direction to its curvature, or shrink those that reached too far to measure it."""
    to_unit_curvature = np.minimum(np.maximum(trial.scale / np.sqrt(trial.abs_curvature), 1e-2), 1e2)
    sized = trial.directions * np.minimum(to_unit_curvature, np.maximum(_LONGEST_DIRECTION, state.width) / trial.reach)
    if (unmeasured := np.flatnonzero(trial.accepted & ~trial.usable)).size:
        too_wide = ~(np.abs(trial.hessian[..., unmeasured]).max(axis=0) < 1e2 * trial.scale[unmeasured] ** 2)
        state.basis[..., unmeasured] *= np.where(too_wide | ~too_wide.any(axis=0), 0.03, 1.0)
    np.copyto(sized, state.basis, where=~trial.usable)
    state.basis = sized


def _stopping_rule(state: _Searches, trial: _Trial) -> tuple[Flags, Flags]:
    """Which searches have converged, and which have failed: on a flat objective, a non-finite one, or by diverging.

    Convergence needs a positive curvature, a negligible gain and a negligible step, on as many iterations running
    as its `confirmations`. Asking this of the step keeps a slope that flattens out from passing as a minimum.
    """
    unit = trial.scale * trial.scale
    no_gain = trial.usable & (np.abs(trial.slope) <= 3 * trial.scale * np.sqrt(trial.abs_curvature)).all(axis=0)
    curved = ((trial.curvature > 10 * trial.floor) & (trial.abs_curvature < 100 * unit)).all(axis=0)
    no_step = trial.length < np.maximum(1e-3, trial.reach.max(axis=0))
    state.streak = np.where(no_gain & curved & no_step, state.streak + 1, 0)

    diverged = (state.point > state.ceiling).any(axis=0) | (state.point.min(axis=0) < -_FARTHEST)
    level = (trial.abs_curvature <= trial.floor) & (np.abs(trial.slope) <= trial.floor)
    flat = no_gain & (level & (trial.reach > _LONGEST_DIRECTION / 2)).any(axis=0)
    return (state.streak >= state.confirmations) & ~diverged, flat | diverged | ~np.isfinite(state.best)


def _minimum(state: _Searches, trial: _Trial, converged: Flags) -> Minimum:
    """A search that has converged takes its last Newton step without evaluating the objective there."""
    gain = np.where(converged, trial.gains.sum(axis=0), 0.0)  # where the last trial failed it may be NaN
    point = state.point + np.where(converged, state.step, 0.0)
    return Minimum(point, state.best - gain, state.basis / trial.scale, converged)


def _approach(rough: Local, state: _Searches) -> None:
    state.point, basis = approach(rough, state.point)
    reach = np.abs(basis).max(axis=0)
    sized = basis * np.minimum(state.width, _LONGEST_DIRECTION / reach)
    state.basis = np.where(np.isfinite(reach).all(axis=0), sized, state.basis)


def minimise(
    quadratic: Quadratic,
    start: Array,
    noise: Array,
    ceiling: Array,
    confirmations: int | Array = 1,
    rough: Local | None = None,
    abandon: Abandon | None = None,
    straight_steps: int = MOST_ITERATIONS,
) -> Minimum:
    """Minimise each problem from its start. `noise` is the rounding error of its objective.

    A search that passes the `ceiling` of a coordinate is abandoned. A cheap `rough` version of the `quadratic` may
    take the first steps, but it never decides that a search has ended. After the `straight_steps`, a step may bend
    to follow a ridge.
    """
    results, state = Results(), _begin(start, noise, ceiling, confirmations)
    if not start.size:
        return Minimum(state.point, state.best, state.basis, np.zeros(0, dtype=bool))
    if rough:
        _approach(rough, state)
    for iteration in range(MOST_ITERATIONS):
        trial = _try_step(quadratic, state, precise=iteration >= _QUICK_ITERATIONS)
        _choose_step(state, trial, correcting=iteration >= straight_steps)
        _rescale_basis(state, trial)
        converged, failed = _stopping_rule(state, trial)
        if abandon:
            failed |= abandon(iteration, state.columns, state.point, state.step, state.best)
        finished = converged | failed | (iteration == MOST_ITERATIONS - 1)
        if (ended := np.flatnonzero(finished)).size:
            results.add(ended, state.columns, *_minimum(state, trial, converged))
            if ended.size == finished.size:
                break
            state = state.only(np.flatnonzero(~finished))
    return Minimum(*results.in_order())
