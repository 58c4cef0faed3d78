"""The results of `solve`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from censorcore.checks import Array


@dataclass
class Estimates:
    """The free parameters of each sample. Where `found` is false they are NaN."""

    names: list[str]
    values: Array  # [sample, parameter]
    boundary: NDArray[np.bool_]  # [sample, parameter]
    covariance: Array | None  # [sample, parameter, parameter]; NaN for a parameter on a bound
    drift: Array  # how far each parameter had moved when the search stopped; NaN if it could not begin

    @classmethod
    def empty(cls, names: list[str], size: int, with_covariance: bool) -> "Estimates":
        blank = np.full((size, len(names)), np.nan)
        cov = np.full((size, len(names), len(names)), np.nan) if with_covariance else None
        return cls(names, blank, np.zeros(blank.shape, dtype=bool), cov, blank.copy())

    @classmethod
    def join(cls, parts: list["Estimates"]) -> "Estimates":
        def joined(attribute: str) -> Any:
            arrays = [getattr(part, attribute) for part in parts]
            return None if arrays[0] is None else np.concatenate(arrays)

        return cls(parts[0].names, *map(joined, ("values", "boundary", "covariance", "drift")))

    def split(self, count: int) -> list["Estimates"]:
        arrays = (self.values, self.boundary, self.covariance, self.drift)
        pieces: list[Any] = [[None] * count if array is None else np.split(array, count) for array in arrays]
        return [Estimates(self.names, *part) for part in zip(*pieces, strict=True)]

    @property
    def found(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values[:, 0])

    @property
    def params(self) -> dict[str, Array]:
        return dict(zip(self.names, self.values.T, strict=True))

    @property
    def se(self) -> Array:
        assert self.covariance is not None
        return np.sqrt(np.einsum("bii->bi", self.covariance))
