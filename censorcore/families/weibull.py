"""The Weibull distribution, with and without a threshold, and its special case, the exponential."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, conflict, pooled, weighted_sum
from censorcore.families import parameters
from censorcore.families.base import Family
from censorcore.families.formula.compiled import Text
from censorcore.families.numerics import logcdf_from_log_hazard
from censorcore.families.parameters import Values


def _profile_step(t: Array, units: Array, centre: Array, shape: Array) -> tuple[Array, Array]:
    """Newton's step for the shape k, in the precision of the log times t, and the log of the sum of exp(k t) after it.

    At the estimate, the mean of t over all units, weighted by exp(k t), is 1 / k above the failures' `centre`.
    """
    power, units = shape.astype(t.dtype) * t, units.astype(t.dtype)
    total = weighted_sum(units, np.exp(power, out=power))
    mean = weighted_sum(units, np.multiply(power, t, out=power)) / total
    variance = weighted_sum(units, np.multiply(power, t, out=power)) / total - mean**2
    step = np.maximum((1 / shape + centre - mean) / (variance + 1 / shape**2), -shape / 2)
    return step, np.log(total) + step * (mean + step * variance / 2)


def _profile_ml(batch: Batch) -> Values:
    """Maximise the shape's profile likelihood. A sample that does not converge gets NaN, and so the general solver."""
    table, latest = batch.table, batch.extremes[1]
    t, units, failures = batch.times / latest, table.failed + table.right, table.failed.sum(axis=0)
    np.log(t, out=t)  # each new array of this size costs as much in page faults as its logarithms do
    centre = weighted_sum(table.failed, t) / failures
    shape = np.where(centre < -1e-3, -1.3 / centre, np.nan)  # times that nearly agree need the general solver's care
    single = t.astype(np.float32)  # which is three times as quick, and good for the first steps
    for _ in range(3):  # far from the estimate, a step in log k gets nearer
        shape *= np.exp(np.minimum(_profile_step(single, units, centre, shape)[0] / shape, 1))
    del single
    log_total, moving = np.zeros(batch.size), np.isfinite(shape)
    for _ in range(8):
        step, after = _profile_step(t, units, centre, shape)
        shape, log_total = np.where(moving, shape + step, shape), np.where(moving, after, log_total)
        moving &= np.abs(step) > 1e-4 * shape
        if not moving.any():
            break
    shape[moving] = np.nan
    return {"shape": shape, "scale": latest * np.exp((log_total - np.log(failures)) / shape)}


@dataclass(frozen=True)
class Weibull(Family):
    r"""The Weibull distribution, ``"weibull"``.

    .. math:: S(x) = \exp\{-(x/\lambda)^k\}, \quad x > 0.

    In SciPy it is ``weibull_min(shape, scale=scale)``.

    Parameters
    ----------
    shape : float
        :math:`k > 0`. The hazard rises if it is above 1, and falls if below.
    scale : float
        :math:`\lambda > 0`, the time by which 63.2% have failed.

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.Weibull(shape=2, scale=100).sf([50, 100]).round(3)
    array([0.779, 0.368])
    """

    name = "weibull"
    _text = Text("exp(-(x / scale)^shape)", survival=True)
    shape: float = parameters.spread(power=-1)
    scale: float = parameters.scale()

    def _log_cumulative_hazard(self, x: Array) -> Array:
        return self.shape * np.log(x / self.scale)

    def _logpdf(self, x: Array) -> Array:
        log_z = np.log(x / self.scale)
        return np.log(self.shape / self.scale) + (self.shape - 1) * log_z - np.exp(self.shape * log_z)

    def _logsf(self, x: Array) -> Array:
        return -np.exp(self._log_cumulative_hazard(x))

    def _logcdf(self, x: Array) -> Array:
        return logcdf_from_log_hazard(self._log_cumulative_hazard(x))

    def _hazard(self, x: Array) -> Array:
        return self.shape / self.scale * (x / self.scale) ** (self.shape - 1)

    def _quantile(self, h: Array) -> Array:
        return self.scale * np.exp(np.log(h) / self.shape)

    @classmethod
    def closed_form_ml(cls, batch: Batch) -> Values | None:
        """Under right censoring the scale has a closed form, given the shape. That repays a study, not a single fit."""
        if cls is not Weibull or batch.size == 1 or any(batch.tallies("left", "between", "entered")):
            return None
        return _profile_ml(batch)

    def _tail_powers(self) -> tuple[float, float]:
        return self.shape, np.inf

    def _tail_rate(self) -> float:
        return 1 / self.scale if self.shape == 1 else np.inf if self.shape > 1 else 0.0


@dataclass(frozen=True)
class Weibull3(Family):
    r"""The Weibull distribution with a threshold, ``"weibull3"``.

    .. math:: S(x) = \exp\{-((x - \gamma)/\lambda)^k\}, \quad x > \gamma.

    In SciPy it is ``weibull_min(shape, threshold, scale)``.

    With a shape under 1, the likelihood grows without limit as the threshold nears the first failure. So the ML
    estimate is the local maximum away from there. Where there is none, `fit` says so, and ``"mps"`` serves.

    Parameters
    ----------
    shape : float
        :math:`k > 0`. The hazard rises if it is above 1, and falls if below.
    scale : float
        :math:`\lambda > 0`.
    threshold : float
        :math:`\gamma`, of either sign, before which no unit fails.

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.Weibull3(shape=2, scale=100, threshold=30).sf([20, 80, 130]).round(3)
    array([1.   , 0.779, 0.368])
    """

    name = "weibull3"
    _starts_from_plot = True
    shape: float = parameters.spread(power=-1)
    scale: float = parameters.scale()
    threshold: float = parameters.threshold()

    @property
    def _excess(self) -> Weibull:
        """The distribution of the time past the threshold."""
        return Weibull.unchecked({"shape": self.shape, "scale": self.scale})

    def _logpdf(self, x: Array) -> Array:
        z = (x - self.threshold) / self.scale
        return np.log(self.shape / self.scale) + xlogy(self.shape - 1, z) - z**self.shape

    def _logsf(self, x: Array) -> Array:
        return self._excess._logsf(x - self.threshold)

    def _logcdf(self, x: Array) -> Array:
        return self._excess._logcdf(x - self.threshold)

    def _hazard(self, x: Array) -> Array:
        return self._excess._hazard(x - self.threshold)

    def _quantile(self, h: Array) -> Array:
        return self.threshold + self._excess._quantile(h)

    def _tail_powers(self) -> tuple[float, float]:
        return self._excess._tail_powers()

    def _tail_rate(self) -> float:
        return self._excess._tail_rate()

    @classmethod
    def starting_points(cls, groups: Groups, fixed: Values, attempt: str) -> list[Values]:
        """A threshold some way below the first failure, and the Weibull's own start for the times past it."""
        batch, (earliest, latest) = pooled(groups).outline(), conflict(groups)
        width = np.where(latest > earliest, latest - earliest, np.abs(earliest) + (earliest == 0))
        share = {"plot": 0.1, "largest": 2.0, "smallest": 0.002}[attempt]
        threshold = fixed.get("threshold", earliest - share * width)
        excess = replace(batch, times=np.maximum(batch.times - threshold, (earliest - threshold) / 2))
        held = {name: value for name, value in fixed.items() if name != "threshold"}
        plotted = Weibull.starting_points([excess], held, attempt if fixed else "plot")[0]
        return [plotted | {"threshold": threshold}]


@dataclass(frozen=True)
class Exponential(Family):
    r"""The exponential distribution, ``"exponential"``.

    .. math:: S(x) = e^{-x/\lambda}, \quad x > 0.

    In SciPy it is ``expon(scale=scale)``.

    Parameters
    ----------
    scale : float
        :math:`\lambda > 0`, the mean, which is one over the rate.

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.Exponential(scale=100).sf([50, 100]).round(3)
    array([0.607, 0.368])
    """

    name = "exponential"
    _text = Text("exp(-x / scale)", survival=True)
    scale: float = parameters.scale()

    def _logpdf(self, x: Array) -> Array:
        return -x / self.scale - np.log(self.scale)

    def _logsf(self, x: Array) -> Array:
        return -x / self.scale

    def _hazard(self, x: Array) -> Array:
        return np.ones_like(x) / self.scale

    def _quantile(self, h: Array) -> Array:
        return self.scale * h

    def _tail_powers(self) -> tuple[float, float]:
        return 1.0, np.inf

    def _tail_rate(self) -> float:
        return 1 / self.scale
