"""What a method returns."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from censorcore.arrays import Array
from censorcore.families.parameters import Values


@dataclass
class Estimates:
    """The free parameters of each sample. Where `found` is false they are NaN."""

    names: list[str]
    values: Array  # [sample, parameter]
    boundary: NDArray[np.bool_]  # [sample, parameter]
    covariance: Array | None  # [sample, parameter, parameter]; NaN for a parameter on a bound
    drift: Array  # how far each parameter had moved when the search stopped; NaN if it could not begin, inf at a pole
    stops: Array | None = None  # [sample, loss and then each parameter]: the best end of a search that found no optimum
    shortfall: Array | None = None  # how far the objective at an estimate, which is a peak, lies below that at its stop

    @classmethod
    def empty(cls, names: list[str], size: int, with_covariance: bool) -> "Estimates":
        blank = np.full((size, len(names)), np.nan)
        cov = np.full((size, len(names), len(names)), np.nan) if with_covariance else None
        return cls(names, blank, np.zeros(blank.shape, dtype=bool), cov, blank.copy())

    @classmethod
    def join(cls, parts: list["Estimates"]) -> "Estimates":
        covariances = [part.covariance for part in parts if part.covariance is not None]
        any_stops = any(part.stops is not None for part in parts)
        return cls(
            parts[0].names,
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.boundary for part in parts]),
            np.concatenate(covariances) if covariances else None,
            np.concatenate([part.drift for part in parts]),
            np.concatenate([part.all_stops() for part in parts]) if any_stops else None,
            np.concatenate([part.all_shortfalls() for part in parts]) if any_stops else None,
        )

    def take(self, rows: slice) -> "Estimates":
        covariance, stops, shortfall = (
            None if a is None else a[rows] for a in (self.covariance, self.stops, self.shortfall)
        )
        return Estimates(
            self.names, self.values[rows], self.boundary[rows], covariance, self.drift[rows], stops, shortfall
        )

    def split(self, count: int) -> list["Estimates"]:
        size = len(self.values) // count
        return [self.take(slice(i * size, (i + 1) * size)) for i in range(count)]

    def set_values(self, values: Array) -> None:
        """A sample with any value that is not finite has no estimate."""
        self.values[:] = np.where(np.isfinite(values).all(axis=1, keepdims=True), values, np.nan)

    def all_stops(self) -> Array:
        """`stops`, which takes no memory until some search has failed."""
        return np.full((len(self.values), 1 + len(self.names)), np.nan) if self.stops is None else self.stops

    def all_shortfalls(self) -> Array:
        return np.zeros(len(self.values)) if self.shortfall is None else self.shortfall

    def note_shortfall(self, rows: NDArray[np.intp], shortfall: Array) -> None:
        self.shortfall = self.all_shortfalls()
        self.shortfall[rows] = shortfall

    def note_stops(self, rows: NDArray[np.intp], loss: Array, values: Array) -> None:
        if rows.size:
            self.stops = self.all_stops()
            better = ~(self.stops[rows, 0] <= loss)
            self.stops[rows[better]] = np.column_stack([loss, values])[better]

    def adopt(self, rows: NDArray[np.intp], part: "Estimates", held: Values, chosen: NDArray[np.bool_]) -> None:
        """Take the `chosen` estimates of a sub-model. The parameters that it `held` count as being on a bound."""
        rows, free = rows[chosen], np.array([self.names.index(name) for name in part.names])
        values = part.params | held
        self.values[rows] = np.column_stack([np.broadcast_to(values[name], chosen.size)[chosen] for name in self.names])
        self.boundary[rows] = True
        self.boundary[np.ix_(rows, free)] = part.boundary[chosen]
        if self.covariance is not None and part.covariance is not None:
            self.covariance[rows] = np.nan
            self.covariance[np.ix_(rows, free, free)] = part.covariance[chosen]
        if self.shortfall is not None:
            self.shortfall[rows] = 0

    def discard(self, rows: NDArray[np.intp]) -> None:
        self.values[rows], self.boundary[rows] = np.nan, False
        if self.covariance is not None:
            self.covariance[rows] = np.nan

    @property
    def found(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values[:, 0])

    @property
    def below_supremum(self) -> NDArray[np.bool_]:
        """The samples whose estimate is the highest peak, though the objective rises above it towards some limit."""
        return self.found & (self.all_shortfalls() > 0)

    @property
    def unbounded(self) -> NDArray[np.bool_]:
        """The samples with no estimate because the objective has no bound as an end of the support nears the data."""
        return reduce(np.logical_or, np.isinf(self.drift.T)) & ~self.found

    @property
    def params(self) -> dict[str, Array]:
        return dict(zip(self.names, self.values.T, strict=True))

    @property
    def se(self) -> Array:
        assert self.covariance is not None
        return np.sqrt(np.einsum("bii->bi", self.covariance))
