"""Performance measures, each a function of the mean of one term a replication.

That one form gives every measure its Monte Carlo error, and the spread of a study of any other size.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from censorcore.arrays import Array
from censorcore.simulation.wild import Outcomes

_LARGEST_TO_SQUARE = 1e140  # with room to add up the squares
_NONE = Outcomes(np.empty(0))


@dataclass(frozen=True, eq=False)
class Measure:
    """factor * mean(terms), or factor * sqrt(mean(terms)) if `root`.

    Where some replications gave no term, `kept` flags those that did. It lines up two measures of the same samples.
    A study's measure also has the `outcomes` behind its terms, which say whether to trust it.
    """

    terms: Array
    root: bool = False
    factor: float = 1.0
    kept: Array | None = None
    outcomes: Outcomes = _NONE
    bounded: bool = False  # as a coverage is, so that no replication can outweigh the others

    @property
    def reps(self) -> int:
        return self.terms.size if self.kept is None else self.kept.size

    @property
    def failed(self) -> int:
        """How many replications are left out, for want of an estimate or of its interval."""
        return 0 if self.kept is None else int(self.kept.size - self.kept.sum())

    @property
    def infinite(self) -> int:
        """How many of the others have an infinite estimate, or an interval of infinite length."""
        return self.outcomes.infinite

    @property
    def wild(self) -> bool:
        return not self.bounded and self.outcomes.wild

    @property
    def median_error(self) -> float:
        return self.outcomes.median_error

    @property
    def median_size(self) -> float:
        return self.outcomes.median_size

    def cautions(self, counted: int = 0) -> list[str]:
        """What a reader of the value must know. The failed replications go unsaid if they have been `counted`."""
        what = "intervals" if self.outcomes.truth is None else "estimates"
        said = []
        if self.failed > counted:
            said.append(f"{self.failed:,} of {self.reps:,} {what} are missing (NaN), and are left out")
        if self.infinite:
            said.append(f"{self.infinite:,} of {self.reps:,} {what} are infinite")
        if self.wild:
            said.append(f"a few wild {what} decide the mean; {self.outcomes.medians_in_words}")
        return said

    def __repr__(self) -> str:
        return (
            f"<Measure {'; '.join([f'{self.value:.4g}, with Monte Carlo error {self.mc_se:.2g}', *self.cautions()])}>"
        )

    @np.errstate(all="ignore")
    def deviations(self) -> Array:
        """Each replication's part in the error of the value: they sum to zero, and a failed fit has none."""
        mean = self.terms.mean()
        slope = self.factor / (2 * np.sqrt(mean)) if self.root and mean > 0 else self.factor
        parts = np.zeros(self.reps)
        parts[slice(None) if self.kept is None else self.kept] = slope * (self.terms - mean) / self.terms.size
        return parts

    def scaled(self, factor: float) -> "Measure":
        return replace(self, factor=self.factor * factor)

    def of(self, function: Callable[[Array], Array]) -> "Measure":
        """The mean of a function of each term, such as the absolute value of an error."""
        return Measure(function(self.factor * self.terms), kept=self.kept)

    def of_mean(self, mean: float) -> float:
        return self.factor * float(np.sqrt(max(mean, 0.0)) if self.root else mean)

    @cached_property
    def value(self) -> float:
        with np.errstate(all="ignore"):
            return self.of_mean(float(self.terms.sum()) / self.terms.size) if self.terms.size else np.nan

    @cached_property
    def mc_se(self) -> float:
        if (size := self.terms.size) < 2:
            return np.nan
        unit = _unit_for(self.terms)
        with np.errstate(all="ignore"):
            gaps = self.terms * (1 / unit)
            gaps -= gaps.mean()  # NaN if any term is not finite
            error = unit * float(np.sqrt(np.einsum("i,i", gaps, gaps) / (size * (size - 1))))
            if self.root and error > 0:
                error /= 2 * float(np.sqrt(self.terms.mean()))
        return abs(self.factor) * error


def _unit_for(values: Array) -> float:
    """It is 1, unless their squares would overflow."""
    largest = float(np.abs(values).max(initial=0.0))
    return largest if _LARGEST_TO_SQUARE < largest < np.inf else 1.0


def covariance(first: Array, second: Array) -> Measure:
    if first.size < 2:
        return Measure(np.empty(0))
    return Measure((first - first.mean()) * (second - second.mean()) * first.size / (first.size - 1))


def _sd(estimates: Array, truth: float) -> Measure:
    if np.isinf(estimates).any():
        return Measure(np.abs(estimates), root=True)
    scaled = estimates / (unit := _unit_for(estimates))
    return Measure(covariance(scaled, scaled).terms, root=True, factor=unit)


def _rmse(estimates: Array, truth: float) -> Measure:
    unit = _unit_for(estimates)
    return Measure(((estimates - truth) / unit) ** 2, root=True, factor=unit)


# Each takes the estimates and the true value.
MEASURES: dict[str, Callable[[Array, float], Measure]] = {
    "mean": lambda estimates, truth: Measure(estimates),
    "bias": lambda estimates, truth: Measure(estimates - truth),
    "sd": _sd,
    "mse": lambda estimates, truth: Measure((estimates - truth) ** 2),
    "rmse": _rmse,
}

# Each takes the lower limits, the upper limits and the true value.
INTERVAL_MEASURES: dict[str, Callable[[Array, Array, float], Measure]] = {
    "coverage": lambda low, high, truth: Measure(((low <= truth) & (truth <= high)).astype(float), bounded=True),
    "length": lambda low, high, truth: Measure(high - low),
}
