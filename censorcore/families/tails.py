"""What a family's tails are, found numerically where no formula gives it."""

from functools import lru_cache

import numpy as np

from censorcore.arrays import Array, Indices
from censorcore.families.base import Family
from censorcore.families.model import of_samples
from censorcore.optimize.coordinates import Sinh, onto

_EDGE = 700.0  # of the log times that a double can hold
_GRID = np.sinh(np.linspace(-1, 1, 513) * np.arcsinh(_EDGE))
_RULES = [np.polynomial.laguerre.laggauss(nodes) for nodes in (14, 22)]


def mended(dist: Family, x: Array, direct: Array, upper: bool) -> Array:
    """The logarithm of a small tail. `direct` may have lost its digits in 1 - F, so the density is integrated too.

    Far out the density falls nearly exponentially in the log time, which suits Gauss-Laguerre quadrature. See
    Abramowitz and Stegun (1972), as cited by SciPy's roots_laguerre.
    """
    axis = onto(*dist.support())
    start, outwards = axis.of(x), 1 if upper else -1

    def log_density(t: Array) -> Array:
        return dist._logpdf(axis.value(t)) + axis.log_slope(t)

    here = log_density(start)
    decay = (here - log_density(start + outwards * 1e-6)) * 1e6
    coarse, fine = (
        here
        + np.log(
            np.nansum(
                weights[:, None]
                * np.exp(log_density(start + outwards * nodes[:, None] / decay) - here + nodes[:, None]),
                axis=0,
            )
            / decay
        )
        for nodes, weights in _RULES
    )
    lost = ~(np.abs(direct - fine) < 1e-9 * (1 + np.abs(fine) / 100)) & ~(np.abs(np.exp(direct) - np.exp(fine)) > 1e-13)
    agreement = np.where(np.isfinite(direct), 1e-6, 1e-2) + 1e-12 * np.abs(fine)  # a rough value is better than none
    best = np.where(lost & (np.abs(coarse - fine) < agreement), fine, direct)
    return np.where(np.isnan(best) & ~(here > -_EDGE), -np.inf, best)


def hazard(dist: Family, x: Array) -> Array:
    """f / S. Where their logarithms are so large that they cancel, it is the slope of -log S."""
    logsf = dist._logsf(x)
    usual = np.exp(dist._logpdf(x) - logsf)
    if not np.any(logsf < -1e7):
        return usual
    step = 1e-6 * np.abs(x)
    slope = -logsf * np.log(dist._logsf(x + step) / dist._logsf(x - step)) / (2 * step)
    return np.where(logsf < -1e7, np.where(np.isnan(slope), np.inf, slope), usual)


@lru_cache(maxsize=16)
def _log_hazards(dist: Family) -> Array:
    return np.fmax.accumulate(np.nan_to_num(np.log(-dist._logsf(onto(*dist.support()).value(_GRID))), nan=-np.inf))


def _interpolated(reached: Array, target: Array, above: Indices) -> Array:
    """The place on the grid at which the `target` is `reached`, by Neville's scheme on the six nearest points."""
    near = np.clip(np.add.outer(np.arange(-3, 3), above), 0, _GRID.size - 1)
    places, misses = _GRID[near], reached[near] - target
    for k in range(1, len(near)):
        places = (misses[k:] * places[:-1] - misses[:-k] * places[1:]) / (misses[k:] - misses[:-k])
    return places[0]


def quantile(dist: Family, h: Array, most_steps: int = 200, integrated: bool = False) -> Array:
    """The time at which -log S reaches h: by bisection in the log time, and then by Newton's method on log(-log S).

    If its tails are `integrated`, a member's times share that work, so a column of them is searched as one.
    """
    target = np.log(h) + np.zeros(np.broadcast_shapes(*map(np.shape, dist.params.values())))
    low, high = np.full(target.shape, -_EDGE), np.full(target.shape, _EDGE)
    t, axis = np.zeros(target.shape), onto(*dist.support())
    if not any(map(np.ndim, dist.params.values())):  # one member, so one grid brackets every quantile
        grid, reached = _GRID, _log_hazards(dist)
        above = np.clip(np.searchsorted(reached, target), 1, grid.size - 1)
        low, high = grid[above - 1], grid[above]
        share = (target - reached[above - 1]) / (reached[above] - reached[above - 1])
        t = low + (high - low) * np.where((share > 0) & (share < 1), share, 0.5)
        if integrated:  # each step is costly, and from this start one is usually enough
            closer = _interpolated(reached, target, above)
            t = np.where((closer > low) & (closer < high), closer, t)
    rows = len(t) if integrated and t.ndim == 2 and max(map(np.ndim, dist.params.values())) == 1 else 1
    params = {n: np.broadcast_to(v, t.shape).reshape(rows, -1)[0] if np.ndim(v) else v for n, v in dist.params.items()}
    state = np.reshape([target, t, low, high, high - low], (5, rows, -1))
    found, ended, going = state[1].copy(), ~np.isfinite(state[0]), np.arange(state.shape[2])
    for _ in range(most_steps):
        if not (kept := np.flatnonzero(~ended.all(axis=0))).size:
            break
        state, ended, going = state[..., kept], ended[:, kept], going[kept]
        moved, arrived = _quantile_step(dist.unchecked(of_samples(params, going)), *state)
        state, ended = np.where(ended, state, moved), ended | arrived
        found[:, going] = state[1]
    return np.where(np.isfinite(target), axis.value(found.reshape(t.shape)), axis.value(target))


def _quantile_step(dist: Family, target: Array, t: Array, low: Array, high: Array, last: Array) -> tuple[Array, Array]:
    """The same five arrays after a step that is at most half the `last`, and which searches have ended."""
    axis = onto(*dist.support())
    x = axis.value(t)
    logsf = dist._logsf(x)
    log_hazard = np.log(-logsf)
    miss = np.where(np.isnan(log_hazard), np.sign(t) * np.inf, log_hazard - target)
    low, high = np.where(miss <= 0, t, low), np.where(miss > 0, t, high)
    step = miss / np.exp(dist._logpdf(x) - logsf - log_hazard) / np.exp(axis.log_slope(t))
    settled = np.abs(miss) < 1e-9
    trusted = settled | ((t - step >= low) & (t - step <= high) & (np.abs(step) < np.abs(last) / 2))
    step = np.where(trusted & np.isfinite(step), step, np.where(settled, 0, t - (low + high) / 2))
    # Near an end of the support, many values of t give the same time.
    unmoved = np.abs(axis.value(high) - axis.value(low)) <= 4e-16 * np.abs(x) if not isinstance(axis, Sinh) else False
    return np.array([target, t - step, low, high, step]), settled | unmoved | (high - low <= 4e-16 * np.abs(t))


def powers(dist: Family, far: tuple[float, float, float] = (1e60, 1e90, 1e120), digits: int = 9) -> tuple[float, float]:
    """`Family._tail_powers`, from the slopes of the log tails at huge and at tiny times."""
    times, found = np.array(far), []
    with np.errstate(all="ignore"):
        for logs in (dist.logcdf(1 / times if dist.positive else -times), dist.logsf(times)):
            near, further = -np.diff(logs) / np.diff(np.log(times))
            found.append(round(float(further), digits) if further < 1.05 * near else np.inf)
        if (low := dist.support()[0]) not in (0, -np.inf):  # beside it, a double resolves only so small a distance
            near, nearer = dist.logcdf(low + np.spacing(abs(low)) * 2.0 ** np.array([28, 24]))
            found[0] = round(float((near - nearer) / np.log(16)), 4) if nearer > -np.inf else np.inf
    return found[0], found[1]


def rate(dist: Family, times: Array) -> float:
    """`Family._tail_rate`, from two huge times."""
    with np.errstate(all="ignore"):
        near, far = -dist.logsf(times) / times
    return float(far) if np.isclose(near, far, rtol=1e-6, atol=0) else np.inf if not far < near else 0.0
