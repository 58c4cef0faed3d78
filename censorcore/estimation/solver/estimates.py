"""What a method returns."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from censorcore.arrays import Array


@dataclass
class Estimates:
    """The free parameters of each sample. Where `found` is false they are NaN."""

    names: list[str]
    values: Array  # [sample, parameter]
    boundary: NDArray[np.bool_]  # [sample, parameter]
    covariance: Array | None  # [sample, parameter, parameter]; NaN for a parameter on a bound
    drift: Array  # how far each parameter had moved when the search stopped; NaN if it could not begin, inf at a pole
    readings: int = 0  # of one time at one point, by all the searches: a measure of work that needs no clock
    stops: Array | None = None  # [sample, loss and then each parameter]: the best end of a search that found no optimum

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
            sum(part.readings for part in parts),
            np.concatenate([part.all_stops() for part in parts]) if any_stops else None,
        )

    def take(self, rows: slice) -> "Estimates":
        covariance = None if self.covariance is None else self.covariance[rows]
        return Estimates(self.names, self.values[rows], self.boundary[rows], covariance, self.drift[rows])

    def split(self, count: int) -> list["Estimates"]:
        size = len(self.values) // count
        return [self.take(slice(i * size, (i + 1) * size)) for i in range(count)]

    def set_values(self, values: Array) -> None:
        """A sample with any value that is not finite has no estimate."""
        self.values[:] = np.where(np.isfinite(values).all(axis=1, keepdims=True), values, np.nan)

    def all_stops(self) -> Array:
        """`stops`, which takes no memory until some search has failed."""
        return np.full((len(self.values), 1 + len(self.names)), np.nan) if self.stops is None else self.stops

    def note_stops(self, rows: NDArray[np.intp], loss: Array, values: Array) -> None:
        if rows.size:
            self.stops = self.all_stops()
            better = ~(self.stops[rows, 0] <= loss)
            self.stops[rows[better]] = np.column_stack([loss, values])[better]

    def discard(self, rows: NDArray[np.intp]) -> None:
        self.values[rows], self.boundary[rows] = np.nan, False
        if self.covariance is not None:
            self.covariance[rows] = np.nan

    @property
    def found(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values[:, 0])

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
