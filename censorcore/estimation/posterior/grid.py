"""Trapezoidal rules for one or two parameters, each finer and wider than the last.

The nodes are evenly spaced in t, and z = bend * sinh(t / bend), so they spread out in the tails. On a smooth
integrand that decays, halving the step about squares the error. See Davis and Rabinowitz (1984), Methods of
Numerical Integration, as cited by Mathematica's NIntegrate.
"""

from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.density import LogFunction
from censorcore.estimation.posterior.frames import Frame
from censorcore.estimation.posterior.marginal import Inverse, Marginal
from censorcore.estimation.posterior.rules import Cache, Nodes, Rule

# Of a sum with every other node left out. The whole sum's error is then about the square of this.
_TOLERANCE_ALONE, _TOLERANCE_IN_A_STUDY = 2e-3, 3e-2
_CHANCE_TOLERANCE = 5e-3  # of a distribution function with every other line, or level, left out
# Nodes along each axis, step and bend; and those that serve for each number of parameters.
_GRIDS = [(17, 0.7, 3.0), (27, 0.5, 2.7), (45, 0.35, 2.4), (75, 0.23, 2.0), (129, 0.15, 1.7), (257, 0.085, 1.5)]
_GRIDS += [(513, 0.04, 1.4), (1025, 0.02, 1.35), (4097, 0.005, 1.3)]
_IN_A_STUDY = {1: _GRIDS[2:], 2: _GRIDS[:5]}
_ALONE = {1: _GRIDS[5:], 2: _GRIDS[3:7]}
_EDGE_WEIGHT = 30  # what is cut off is about the outermost layer, and it lies many standard deviations out
_LEVELS, _LEVEL_STEP = 129, 0.05
_LEVEL_OFFSETS = 2 * np.sinh(
    _LEVEL_STEP * (np.arange(_LEVELS) - _LEVELS // 2)
)  # the levels, in spreads from the centre


def grids(function: LogFunction, frame: Frame, cache: Cache) -> list[Rule]:
    """A sample that is fitted alone starts with a finer one. More than two parameters have none."""
    k, samples = frame.centre.shape
    return [Grid(function, frame, cache, *each) for each in (_ALONE if samples == 1 else _IN_A_STUDY).get(k, [])]


class Grid(Nodes, Rule):
    def __init__(self, function: LogFunction, frame: Frame, cache: Cache, count: int, step: float, bend: float) -> None:
        self.frame, self.k, self.count, self.step, self.bend = frame, len(frame.centre), count, step, bend
        self.tolerance = _TOLERANCE_ALONE if frame.centre.shape[1] == 1 else _TOLERANCE_IN_A_STUDY
        self.t = step * (np.arange(count) - count // 2)
        self.z = bend * np.sinh(self.t / bend)
        super().__init__(function, count**self.k, cache)

    def _on_nodes(self, line: Array) -> Array:
        return np.array(np.meshgrid(*[line] * self.k, indexing="ij")).reshape(self.k, -1)

    def points(self, columns: Indices) -> Array:
        return self.frame.points(self._on_nodes(self.z), columns)

    def log_weights(self, columns: Indices) -> Array:
        widths = self._on_nodes(np.log(self.step * np.cosh(self.t / self.bend)))
        return np.asarray(widths.sum(axis=0)[:, None] + self.frame.log_volume(columns))

    def covers(self, columns: Indices, reach: Array) -> Flags:
        """Every known peak must also be inside the grid, and too wide to fall between its nodes."""
        distance = np.abs(self.frame.peaks[..., columns]).max(axis=0)
        gap = self.step * np.hypot(1, distance / self.bend)
        resolved = (gap <= 1.5 * self.frame.widths[:, columns]) & (distance < self.z[-1])
        return np.asarray(resolved.all(axis=0) & (reach <= self.z[-1]))

    def error(self, terms: Array, masses: Array | None = None, leeway: Array | float = np.inf) -> Array:
        """The most by which the sum changes if every other node is left out, or what may lie beyond the last nodes.

        One such change may vanish by chance, so it is also taken with the terms weighted by t, which shifts its phase.
        """
        cube, sizes = terms.reshape(*[self.count] * self.k, -1), np.abs(terms).reshape(*[self.count] * self.k, -1)
        signs = (-1.0) ** np.arange(self.count)
        patterns, changes = np.array([np.ones(self.count), signs, signs * self.t / 4]), cube
        for _ in range(self.k):
            changes = np.einsum("pi,i...s->...ps", patterns, changes)
        halved = np.max([np.abs(changes[each]) for each in product(range(3), repeat=self.k) if any(each)], axis=0)
        total = sizes.reshape(terms.shape).sum(axis=0)
        edges = sum(sizes.take([0, -1], axis).reshape(-1, total.size).sum(axis=0) for axis in range(self.k))
        return np.maximum(halved, _EDGE_WEIGHT * edges) / np.maximum(total, 1e-300) / self.tolerance

    def marginal(self, masses: Array, y: Array, inverse: Inverse) -> Marginal:
        """Each line of nodes, along the axis on which y changes most, is cut into short cells.

        The chance of lying below a level is the mass of the cells beneath it, and a part of each cell that crosses it.
        That is a smooth function of the other coordinate, so the rule sums it well.
        """
        centre, spread = _centre_and_spread(masses, y)
        z = np.clip(np.nan_to_num((y - centre) / spread), -1e3, 1e3)
        beyond_levels = (masses * (np.abs(z) > _LEVEL_OFFSETS[-1])).sum(axis=0)
        axes = self._steepest(masses, np.arcsinh(z))
        z, heights = self._lines(z, axes), self._lines(masses, axes)
        logs, line_masses = np.log(heights + 1e-300), heights.sum(axis=0)
        for _ in range(halvings := 2 if self.step > 0.3 else 1):
            z, logs = _halved(z), _halved(logs)
        heights = np.exp(logs) / 2**halvings
        even, odd = _below(np.arcsinh(z / 2) / _LEVEL_STEP + _LEVELS // 2, heights)
        chances = (even + odd)[:, :-1] / (even + odd)[:, -1:]
        scores = np.maximum.accumulate(ndtri(np.clip(chances, 1e-15, 1 - 1e-15)), axis=1)
        errors = [
            np.abs(even - odd).max(axis=1) * (self.k - 1),
            np.abs(ndtr((scores[:, 2:] + scores[:, :-2]) / 2) - chances[:, 1:-1]).max(axis=1),
            np.abs(heights.sum(axis=0) - line_masses).sum(axis=0),  # where a ridge is too narrow to interpolate
            5 * beyond_levels,
        ]
        levels = centre[:, None] + spread[:, None] * _LEVEL_OFFSETS
        return Marginal(levels, scores, np.max(errors, axis=0) / _CHANCE_TOLERANCE, inverse)

    def _steepest(self, masses: Array, y: Array) -> Array:
        shape = (*[self.count] * self.k, -1)
        changes = [np.abs(np.gradient(y.reshape(shape), axis=axis)).reshape(y.shape) for axis in range(self.k)]
        return np.argmax([(masses * change).sum(axis=0) for change in changes], axis=0)

    def _lines(self, values: Array, axes: Array) -> Array:
        """[place on the line, line, sample], with each sample's lines along its own axis."""
        cube, lines = values.reshape(*[self.count] * self.k, -1), np.empty(values.shape)
        for axis in np.unique(axes):
            lines[:, axes == axis] = np.moveaxis(cube[..., axes == axis], axis, 0).reshape(len(values), -1)
        return lines.reshape(self.count, -1, axes.size)


def _halved(lines: Array) -> Array:
    """With a point between each two, by a cubic through four. At a jump, where that overshoots, by a line."""
    middle, bends = (lines[1:] + lines[:-1]) / 2, np.diff(lines, 2, axis=0)
    bend = (bends[1:] + bends[:-1]) / 16
    middle[1:-1] -= np.where(np.abs(bend) < 1, bend, 0.0)
    both = np.empty((2 * len(lines) - 1, *lines.shape[1:]))
    both[::2], both[1::2] = lines, middle
    return both


def _centre_and_spread(masses: Array, y: Array) -> tuple[Array, Array]:
    """A winsorised mean and mean absolute deviation of the finite values, which heavy tails do not inflate."""
    weights, y = np.where(np.isfinite(y), masses, 0.0) + 1e-300, np.where(np.isfinite(y), y, 0.0)
    weights, kept = weights / weights.sum(axis=0), y
    for _ in range(3):
        centre = (weights * kept).sum(axis=0)
        spread = np.maximum(1.25 * (weights * np.abs(kept - centre)).sum(axis=0), 1e-14 * np.abs(centre) + 1e-300)
        kept = np.clip(y, centre - 4 * spread, centre + 4 * spread)
    return centre, spread


def _below(places: Array, heights: Array) -> Array:
    """[even or odd lines, sample, level]: the mass under each level, given each point's place among the levels."""
    size = places.shape[-1]
    bends = np.diff(heights, 2, axis=0)
    cells = (heights[1:] + heights[:-1]) / 2
    cells[1:-1] = np.maximum(cells[1:-1] - (bends[1:] + bends[:-1]) / 24, 0)
    rows = (np.arange(places.shape[1])[:, None] % 2 * size + np.arange(size)) * (_LEVELS + 1)
    above = np.clip(np.ceil(places), 0, _LEVELS).astype(int) + rows
    first, last = np.minimum(above[1:], above[:-1]).ravel(), np.maximum(above[1:], above[:-1]).ravel()
    total = np.bincount(last, cells.ravel(), 2 * size * (_LEVELS + 1)).reshape(2, size, -1).cumsum(axis=-1)

    crossings = np.where(cells.ravel() > 1e-12, last - first, 0)
    cell = np.repeat(np.arange(first.size), crossings)
    level = first[cell] + np.arange(cell.size) - (np.cumsum(crossings) - crossings)[cell]
    start, end = places[:-1].ravel()[cell], places[1:].ravel()[cell]
    near, far = heights[:-1].ravel()[cell], heights[1:].ravel()[cell]
    along = (level % (_LEVELS + 1) - start) / (end - start)
    share = along + along * (1 - along) * (near - far) / (near + far)  # under a density that is linear in the cell
    parts = cells.ravel()[cell] * np.where(end > start, share, 1 - share)
    return total + np.bincount(level, parts, total.size).reshape(total.shape)
