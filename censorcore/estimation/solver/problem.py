"""A model, a method and a batch, presented to the solver as a function of working coordinates."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from censorcore.censoring.batch import Groups, conflict
from censorcore.checks import Array
from censorcore.estimation.methods import Method
from censorcore.estimation.solver.coordinates import Coordinate
from censorcore.estimation.solver.newton import Columns
from censorcore.families.model import Model
from censorcore.families.parameters import Domain, Values

_CACHE_ELEMENTS = 24_000  # a few arrays of this many doubles stay in the processor's cache


@cache
def keep_scratch_memory() -> None:
    """glibc hands freed arrays back to the system, and faults them in again, until it has once freed a large one."""
    np.empty(30_000_000, dtype=np.uint8)


def _pivot_order(domain: Domain) -> tuple[bool, bool]:
    """The solver eliminates in this order, so what may be flat (a shape, a bound) goes last."""
    return domain.closed or domain.ends_support, domain.role != "location"


class Problem:
    def __init__(self, model: type[Model], method: Method, groups: Groups, fixed: Values, start: Values) -> None:
        start = {name: np.broadcast_to(value, groups[0].size) for name, value in start.items()}
        self.model, self.method, self.groups, self.initial = model, method, groups, start
        self.fixed = {name: np.asarray(value, dtype=float) for name, value in fixed.items()}
        self.size = method._size(groups)
        domains, spread = model._domains(), model._named("spread")
        earliest, largest = conflict(groups)
        width = np.minimum(1, np.log(largest / earliest)) if model.positive else largest - earliest
        unit = np.where(largest > earliest, width, 1.0)
        if spread:
            unit = (start[spread] - domains[spread].low) ** (1 / domains[spread].power)
        self.coordinates = {
            name: Coordinate(domain, largest if domain.ends_support else start[name], unit)
            for name, domain in sorted(domains.items(), key=lambda item: _pivot_order(item[1]))
            if name not in fixed
        }

    def start(self) -> Array:
        margin = 1 / (1 + self.groups[0].rows)
        return np.array([c.start(self.initial[name], margin) for name, c in self.coordinates.items()])

    def ceiling(self) -> Array:
        return np.array([coordinate.ceiling() for coordinate in self.coordinates.values()])

    def params(self, u: Array, columns: Columns | slice = slice(None)) -> dict[str, Array]:
        free = {name: c.value(u[j], columns) for j, (name, c) in enumerate(self.coordinates.items())}
        return free | {name: value[columns] if value.ndim else value for name, value in self.fixed.items()}

    @cached_property
    def noise(self) -> Array:
        """The objective's rounding error, which is large when the times agree in their leading digits."""
        earliest, latest = conflict(self.groups)
        noise = np.full(earliest.size, 1e-15)
        tight = np.flatnonzero(np.abs(latest - earliest) < 1e-2 * np.abs(latest))
        if tight.size:
            start = self.model._unchecked({name: value[tight] for name, value in self.initial.items()})
            low, high = start._in(self.groups[0])._quantile(np.array([[0.3], [1.4]]))
            digits_lost = np.abs(high) / (high - low) * (1 + np.abs(np.log(np.abs(high))) / 4)
            noise[tight] = np.clip(np.nan_to_num(2e-16 * digits_lost), 1e-15, 1e-4)
        return noise

    def chunks(self, columns: Columns) -> Iterator[tuple[slice, Groups]]:
        """The columns in pieces that fit the processor's cache, each with its data."""
        count = min(columns.size, -(-columns.size * max(batch.rows for batch in self.groups) // _CACHE_ELEMENTS))
        for low, high in pairwise(np.linspace(0, columns.size, count + 1).astype(int)):
            yield slice(low, high), [batch.take(columns[low:high]) for batch in self.groups]

    def _loss(self, member: Model, groups: Groups) -> Array:
        assert self.method.objective is not None
        return np.sum([self.method.objective(member._in(batch), batch) for batch in groups], axis=0) / -self.size

    def values(self, points: Array, columns: Columns) -> Array:
        """The quantity to minimise at each of several points for each column."""
        count = len(points)
        if count * columns.size * self.groups[0].rows <= _CACHE_ELEMENTS:
            # So little is left that the cost is in the calls: put all points side by side.
            tiled = np.tile(columns, count)
            dist = self.model._unchecked(self.params(np.concatenate(points, axis=1), tiled))
            return self._loss(dist, [batch.take(tiled) for batch in self.groups]).reshape(count, -1)
        values = np.empty((count, columns.size))
        members = [self.model._unchecked(self.params(point, columns)) for point in points]
        for chunk, groups in self.chunks(columns):
            values[:, chunk] = [self._loss(member._take(chunk), groups) for member in members]
        return values
