"""The modes of a density, and standardised coordinates z in which it is roughly a standard normal.

Each mode gets a Laplace approximation; see Tierney and Kadane (1986), JASA 81, 82-86, as cited by R's LaplacesDemon.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior import slopes
from censorcore.estimation.posterior.density import FARTHEST, Density, LogFunction
from censorcore.optimize.derivatives import Local, Quadratic, along_basis, stencil
from censorcore.optimize.newton import Abandon, Minimum, minimise

_NOISE = 1e-11
_NEGLIGIBLE = 1e-7  # a peak's share of the mass
_MEMORY = 8  # iterations, over which a search's recent gain is measured
_SAME_PLACE = 0.2  # in every coordinate
_FAR_BELOW = 30.0  # the highest peak, in log density
_SHIFT = 3.0  # from the first start to the others
_DEEPEST_START = 30.0  # below the first, in log density for each failure


class Frame(NamedTuple):
    """u = centre + root z. Every array has the samples on its last axis."""

    centre: Array
    root: Array  # lower triangular
    height: Array  # the log density at the highest peak
    peaks: Array  # [parameter, peak, sample], in z
    widths: Array  # [peak, sample]: the narrowest standard deviation of each, in z
    shares: Array  # [peak, sample]: of the mass
    spreads: Array  # [peak, parameter, direction, sample]: a root of each one's covariance

    def points(self, z: Array, columns: Indices) -> Array:
        """From z[parameter, point], which is the same for every sample."""
        return self.centre[:, None, columns] + np.einsum("ijs,jn->ins", self.root[..., columns], z)

    def standardised(self, points: Array, columns: Indices) -> Array:
        z, root = points - self.centre[:, None, columns], self.root[..., columns]
        for i in range(len(z)):
            z[i] = (z[i] - sum(root[i, j] * z[j] for j in range(i))) / root[i, i]
        return z

    def log_volume(self, columns: Indices) -> Array:
        return np.log(np.diagonal(self.root)[columns]).sum(axis=1)


def _needless(count: int, start: Array, information: float) -> Abandon:
    """Of `count` searches for each sample, those that follow a better one, or that have stalled far below it."""
    losses, places = np.full((count, start.shape[1] // count), np.inf), start.reshape(len(start), count, -1).copy()
    history = np.full((_MEMORY, start.shape[1]), np.inf)

    def abandon(iteration: int, live: Indices, point: Array, step: Array, value: Array) -> Flags:
        (which, sample), loss = np.divmod(live, losses.shape[1]), value * information
        losses[which, sample], places[:, which, sample] = loss, point
        gain, history[iteration % _MEMORY, live] = history[iteration % _MEMORY, live] - loss, loss
        beside = (np.abs(places[..., sample] - (point + step)[:, None]) < _SAME_PLACE).all(axis=0)
        follows = (beside & (losses[:, sample] < loss)).any(axis=0)
        dropped = follows | (loss - losses.min(axis=0)[sample] > _FAR_BELOW + 10 * gain)
        losses[which[dropped], sample[dropped]] = np.inf
        return np.asarray(dropped)

    return abandon


def _quadratic(function: LogFunction, exact: Local | None) -> Quadratic:
    """By the `exact` derivatives where they are finite, and elsewhere by differences."""
    by_differences = stencil(lambda points, columns: function(points.swapaxes(0, 1), columns))
    if not exact:
        return by_differences

    def quadratic(centre: Array, basis: Array, columns: Indices, precise: bool) -> tuple[Array, Array, Array]:
        value, gradient, hessian = along_basis(exact)(centre, basis, columns, precise)
        if (lost := np.isfinite(value) & ~np.isfinite(gradient + hessian).all(axis=(0, 1))).any():
            again = by_differences(centre[:, lost], basis[..., lost], columns[lost], precise)
            value[lost], gradient[:, lost], hessian[..., lost] = again
        return value, gradient, hessian

    return quadratic


def climb(
    function: LogFunction,
    start: Array,
    columns: Indices,
    information: float,
    abandon: Abandon | None = None,
    exact: Local | None = None,
    rough: bool = False,
) -> Minimum:
    """The peak nearest to each start, its height, and directions one standard deviation long.

    The value that `abandon` sees is minus the height over the `information`. If `rough`, the curvature has few digits.
    """
    quadratic = _quadratic(function, exact)

    def loss(centre: Array, basis: Array, which: Indices, precise: bool) -> tuple[Array, Array, Array]:
        value, gradient, hessian = quadratic(centre, basis, columns[which], precise and not rough)
        return value / -information, gradient / -information, hessian / -information

    found = minimise(loss, start, np.full(columns.size, _NOISE), np.full(start.shape, np.inf), abandon=abandon)
    return Minimum(found.point, -found.value * information, found.basis / np.sqrt(information), found.converged)


def _shifted(density: Density, start: Array) -> Array:
    """[parameter, start, sample]: either way along each axis.

    A shape that is 20 times too large may put the log density at -1e19, and most of a climb is then spent in
    coming back. So a study shortens such a shift, unless its prior is vague enough to allow a peak out there.
    """
    shifts, everyone = np.kron(np.eye(len(start)), [-_SHIFT, _SHIFT])[..., None], np.arange(density.size)
    if density.size > 1 and not density.vague_prior:
        floor = density.quick(start[:, None], everyone) - _DEEPEST_START * density.information
        for _ in range(2):
            shifts = np.where(density.quick(start[:, None] + shifts, everyone) < floor, shifts / 2, shifts)
    return start[:, None] + shifts


def _starts(density: Density) -> Array:
    """[parameter, start, sample]: what the data suggest, and what the prior does. One sample can afford more."""
    middle = np.array([axis.line.of(np.asarray(axis.law.centre)) for axis in density.axes])
    found = [np.array([axis.line.of(each[axis.name]) for axis in density.axes]) for each in density.guesses]
    fallback = np.where(np.isfinite(middle), middle, 0.0)
    found = [np.where(np.isfinite(each), each, fallback) for each in found] or [fallback]
    found.append(np.where(np.isfinite(middle), middle, found[0]))
    if density.size == 1 or len(middle) > 2:  # a mixture, for one, has a second peak with its parts swapped
        found += list(_shifted(density, found[0]).swapaxes(0, 1))
    return np.stack(found, axis=1)


def _shares(heights: Array, points: Array, bases: Array, converged: Flags) -> Array:
    """Each peak's share of the mass by Laplace's approximation, as [sample, peak]. One found twice counts once."""
    log_mass = np.where(converged, heights + np.linalg.slogdet(bases)[1], -np.inf)
    for later in range(1, heights.shape[1]):
        apart = np.linalg.solve(bases[:, :later], (points[:, :later] - points[:, [later]])[..., None])
        repeated = (np.abs(apart).max(axis=(2, 3)) < 0.5) & converged[:, :later]
        log_mass[repeated.any(axis=1), later] = -np.inf
    shares = np.nan_to_num(np.exp(log_mass - log_mass.max(axis=1, keepdims=True)))
    shares[shares < _NEGLIGIBLE] = 0
    shares[~converged.any(axis=1), 0] = 1
    return shares / shares.sum(axis=1, keepdims=True)


def frame_of(
    function: LogFunction, starts: Array, columns: Indices, information: float, exact: Local | None = None
) -> Frame:
    """The mean and covariance of a normal at each peak. With no peak, it is the unit frame about the first start."""
    k, count, size = starts.shape
    abandon = _needless(count, starts.reshape(k, -1), information) if count > 1 and size > 1 else None
    found = climb(function, starts.reshape(k, -1), np.tile(columns, count), information, abandon, exact, bool(abandon))
    sound = np.abs(np.linalg.slogdet(found.basis.T)[1]) < FARTHEST
    converged = found.converged & sound
    points = np.where(converged, found.point, starts.reshape(k, -1)).reshape(k, count, size).T
    bases = np.where(converged, found.basis, np.eye(k)[..., None]).reshape(k, k, count, size).transpose(3, 2, 0, 1)
    heights = found.value.reshape(count, size).T
    shares = _shares(heights, points, bases, converged.reshape(count, size).T)
    centre = np.einsum("sp,spi->si", shares, points)
    offsets = np.where(shares[..., None] > 0, points - centre[:, None], 0.0)
    spreads = np.sqrt(shares)[..., None, None] * np.concatenate([bases, offsets[..., None]], axis=-1)
    upper = np.asarray(
        np.linalg.qr(spreads.swapaxes(2, 3).reshape(size, -1, k), mode="r")
    )  # Cholesky, without squaring
    root = upper.swapaxes(1, 2) * np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]
    inverse = np.linalg.inv(root)
    widths = np.ones(shares.shape)
    several = (shares > 0) & (shares < 1)
    widths[several] = np.linalg.svd((inverse[:, None] @ bases)[several], compute_uv=False)[:, -1]
    peaks = np.einsum("sij,spj->ips", inverse, offsets)
    height = np.fmax.reduce(heights, axis=1)
    return Frame(centre.T, root.transpose(1, 2, 0), height, peaks, widths.T, shares.T, np.moveaxis(bases, 0, -1))


def posterior_frame(density: Density) -> Frame:
    """A sample goes back to its whole data if its condensed copy is astray about the peak, as at a kink in log f."""
    starts, everyone, axes = _starts(density), np.arange(density.size), np.eye(len(density.axes))
    exact = partial(slopes.at, density) if slopes.repay(density) else None
    frame = frame_of(density.quick, starts, everyone, density.information, exact)
    about = frame.points(np.hstack([0 * axes[:, :1], 2 * axes, -2 * axes]), everyone)
    if (astray := everyone[density.astray(about, density.quick(about, everyone), everyone)]).size:
        density.condensed[astray] = False
        again = frame_of(density.quick, starts[..., astray], astray, density.information, exact)
        for whole, part in zip(frame, again, strict=True):
            whole[..., astray] = part
    return frame
