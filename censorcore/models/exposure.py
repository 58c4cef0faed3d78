"""Lives under a changing stress, by the cumulative exposure model (Nelson, as cited by Alotaibi and others, 2022).

What is left of a unit's life depends only on the present stress and on the share of units that have failed so far.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_expit

from censorcore.arrays import Array
from censorcore.censoring.life_table import Columns
from censorcore.families import averages, tails
from censorcore.families.base import Family
from censorcore.families.parameters import Domain, Parameter


@dataclass(frozen=True)
class Exposed(Family):
    """A unit that fails when its exposure, exp(log_factor) y**power at time y, reaches a baseline lifetime."""

    name = "exposed"
    baseline: Family
    log_factor: float
    power: float

    @classmethod
    def domains(cls) -> dict[str, Domain]:
        return {}

    def of_samples(self, columns: Columns | int) -> "Exposed":
        return self.unchecked(super().of_samples(columns).params | {"baseline": self.baseline.of_samples(columns)})

    def _log_exposure(self, log_y: Array) -> Array:
        return self.log_factor + self.power * log_y

    def _log_rate(self, log_y: Array) -> Array:
        """The log of the rate at which exposure accumulates."""
        return self._log_exposure(log_y) - log_y + np.log(self.power)

    def _exposure(self, y: Array) -> Array:
        """It is 0 where it would be subnormal, since the few digits left there can pass for a peak."""
        logs = self._log_exposure(np.log(y))
        return np.exp(np.where(logs < -708, -np.inf, logs))

    def _time(self, exposure: Array | float) -> Array:
        return np.exp((np.log(exposure) - self.log_factor) / self.power)

    def support(self) -> tuple[Parameter, Parameter]:
        low, high = self.baseline.support()
        return self._time(low) if np.any(low > 0) else 0.0, self._time(high) if np.any(high < np.inf) else np.inf

    def _logpdf(self, x: Array) -> Array:
        return self.baseline.log_density(self._exposure(x)) + self._log_rate(np.log(x))

    def _logsf(self, x: Array) -> Array:
        return self.baseline.log_survival(self._exposure(x))

    def _logcdf(self, x: Array) -> Array:
        return self.baseline.log_failure(self._exposure(x))

    def _cdf(self, x: Array) -> Array:
        return self.baseline.failure_chance(self._exposure(x))

    def _hazard(self, x: Array) -> Array:
        return self.baseline.hazard_at(self._exposure(x)) * np.exp(self._log_rate(np.log(x)))

    def _quantile(self, h: Array) -> Array:
        return self._time(self.baseline.time_at_hazard(h))

    def _tail_powers(self) -> tuple[float, float]:
        lower, upper = self.baseline.tail_powers()
        return lower * self.power, upper * self.power

    def _tail_rate(self) -> float:
        with np.errstate(all="ignore"):
            return tails.rate(self, self._time(np.array([1e100, 1e200])))


class Integrated(Exposed):
    """An `Exposed` life whose exposure, the integral of 1 / scale over the time on test, is found by quadrature."""

    log_scale_at: Callable[[Array], Array]  # the log scale under the stress at a given time
    narrowed: Callable[[Columns | int], "Integrated"]  # the same distribution for some of the samples

    __eq__, __hash__ = object.__eq__, object.__hash__

    def of_samples(self, columns: Columns | int) -> "Integrated":
        return self.narrowed(columns)

    def _log_rate(self, log_y: Array) -> Array:
        return -self.log_scale_at(np.exp(log_y))

    def _log_exposure(self, log_y: Array) -> Array:
        step, rate = 1 / 12, self._log_rate(log_y)
        logit, weights = averages.nodes(np.arange(-42, 43) * step, np.ndim(rate))
        relative = np.exp(self._log_rate(log_y + log_expit(logit)) - rate)
        return log_y + rate + np.log(step * (weights * relative).sum(axis=0))

    def _time(self, exposure: Array | float) -> Array:
        """When this exposure is reached, by Newton's method in the logarithms, safeguarded by bisection."""
        target = np.log(exposure) + 0 * self._log_rate(np.zeros(()))
        log_y, low, high = 0 * np.sign(target), np.full(np.shape(target), -300.0), np.full(np.shape(target), 300.0)
        for _ in range(100):
            reached = self._log_exposure(log_y)
            residual = np.where(np.isnan(reached), np.sign(log_y) * np.inf, reached - target)
            if not (np.abs(residual) > 1e-12)[np.isfinite(target)].any():
                break
            low, high = np.where(residual < 0, log_y, low), np.where(residual > 0, log_y, high)
            newton = log_y - residual / np.exp(self._log_rate(log_y) + log_y - reached)
            log_y = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        return np.exp(np.where(np.isfinite(target), log_y, target))

    def _tail_powers(self) -> tuple[float, float]:
        return tails.powers(self)


@dataclass(frozen=True)
class Stepped(Family):
    """After each step a unit follows that step's distribution, from the age at which as many would have failed."""

    name = "stepped"
    stages: tuple[Family, ...]
    at: tuple[float, ...]  # when each stage but the first begins
    shifts: tuple[Parameter, ...]  # from the time on test to the equivalent age in each stage
    hazards: tuple[Parameter, ...]  # cumulative, at each time in `at`

    @classmethod
    def domains(cls) -> dict[str, Domain]:
        return {}

    @classmethod
    def of(cls, stages: Sequence[Family], at: Sequence[float]) -> "Stepped":
        shifts: list[Parameter] = [0.0]
        hazards: list[Parameter] = []
        with np.errstate(all="ignore"):
            for before, after, time in zip(stages, stages[1:], at, strict=False):
                hazards.append(-before.log_survival(np.asarray(time + shifts[-1])))
                age = after.time_at_hazard(hazards[-1])
                # While no unit can have failed yet, as before a threshold, the age just runs on.
                shifts.append(np.where(hazards[-1] > 0, age - time, shifts[-1]))
        return cls(tuple(stages), tuple(at), tuple(shifts), tuple(hazards))

    __hash__ = object.__hash__

    def of_samples(self, columns: Columns | int) -> "Stepped":
        return self.of([stage.of_samples(columns) for stage in self.stages], self.at)

    def support(self) -> tuple[Parameter, Parameter]:
        return self.stages[0].support()[0], self._quantile(np.array(np.inf))

    def _by_stage(self, function: Callable[[Family, Array], Array], x: Array) -> Array:
        values = function(self.stages[0], x)
        for stage, time, shift in zip(self.stages[1:], self.at, self.shifts[1:], strict=True):
            values = np.where(x > time, function(stage, np.maximum(x, time) + shift), values)
        return values

    def _logpdf(self, x: Array) -> Array:
        return self._by_stage(Family.log_density, x)

    def _logsf(self, x: Array) -> Array:
        return self._by_stage(Family.log_survival, x)

    def _logcdf(self, x: Array) -> Array:
        return self._by_stage(Family.log_failure, x)

    def _hazard(self, x: Array) -> Array:
        return self._by_stage(Family.hazard_at, x)

    def _quantile(self, h: Array) -> Array:
        with np.errstate(all="ignore"):
            times = self.stages[0].time_at_hazard(h)
            for stage, hazard, shift in zip(self.stages[1:], self.hazards, self.shifts[1:], strict=True):
                times = np.where((h >= hazard) & (hazard < np.inf), stage.time_at_hazard(h) - shift, times)
        return times

    def _tail_powers(self) -> tuple[float, float]:
        return self.stages[0].tail_powers()[0], self.stages[-1].tail_powers()[1]
