"""Searches and checks that need only values, for problems on which Newton's method fails or may mislead."""

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.optimize.derivatives import Function, stencil
from censorcore.optimize.newton import Minimum, minimise


def no_worse(values: Function, point: Array, moved: Array, asked: Flags) -> Flags:
    """For each entry `asked`, whether that coordinate could be `moved` at no more cost than rounding."""
    answer = np.zeros(point.shape, dtype=bool)
    for j in np.flatnonzero(asked.any(axis=1)):
        columns = np.flatnonzero(asked[j])
        pair = np.array([point[:, columns]] * 2)
        pair[1, j] = moved[j, columns]
        here, there = values(pair, columns)
        answer[j, columns] = there <= here + 1e-13 * np.maximum(1, np.abs(here))
    return answer


def profile_rise(values: Function, point: Array, moves: Array, columns: Indices, noise: Array) -> Array:
    """The lesser rise in the minimum over the other `moves`, when the last is made forwards and backwards.

    It is positive about a minimum, however the valley bends, and NaN if some search fails.
    """
    size = columns.size
    centres = np.hstack([point + sign * moves[:, -1] for sign in (0, 1, -1)])
    across, among = np.tile(moves[:, :-1] / np.abs(moves[:, :-1]).max(axis=0), 3), np.tile(columns, 3)

    def in_slice(shifts: Array, which: Indices) -> Array:
        return values(centres[:, which] + np.einsum("ijb,pjb->pib", across[..., which], shifts), among[which])

    start = np.zeros((len(point) - 1, 3 * size))
    found = minimise(stencil(in_slice), start, np.tile(noise, 3), np.full(start.shape, np.inf), confirmations=2)
    here, *there = np.where(found.converged, found.value, np.nan).reshape(3, size)
    return np.asarray(np.minimum(*there) - here)


def scan(values: Function, size: int) -> tuple[Indices, Array]:
    """A grid search in one coordinate: the problems that have an interior minimum, and where it is."""
    grid = np.arange(-60.0, 61.0)
    points = np.broadcast_to(grid[:, None, None], (grid.size, 1, size))
    found = np.nan_to_num(values(points, np.arange(size)), nan=np.inf, posinf=np.inf)
    dipping = np.flatnonzero(found.min(axis=0) < np.minimum(found[0], found[-1]) - 1e-6)
    return dipping, grid[None, found.argmin(axis=0)[dipping]]


def bracketed(values: Function, size: int) -> Minimum:
    """The minimum in one positive coordinate, even where the objective has a kink there.

    A grid brackets it for SciPy's find_minimum, which cites Chandrupatla (1998) for its method.
    """
    from scipy.optimize.elementwise import find_minimum

    def loss(u: Array, among: Array) -> Array:
        return values(u[None, None], among.astype(int))[0]

    grid, everyone = np.geomspace(1e-5, 5, 30), np.arange(size)
    on_grid = np.nan_to_num([loss(np.full(size, u), everyone) for u in grid], nan=np.inf, posinf=np.inf)
    lowest = np.clip(on_grid.argmin(axis=0), 1, grid.size - 2)
    bracket = grid[lowest - 1], grid[lowest], grid[lowest + 1]
    found = find_minimum(loss, bracket, args=(everyone,), tolerances={"xrtol": 1e-11})
    dips = found.success & (found.f_x < np.minimum(on_grid[0], on_grid[-1]) - 1e-9)
    return Minimum(found.x[None], found.f_x, found.x[None, None], dips)
