"""Three distributions on (0, theta): Topp-Leone, the power function and the generalized uniform."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Batch
from censorcore.families import parameters
from censorcore.families.base import Family
from censorcore.families.formula.compiled import Text
from censorcore.families.numerics import log_complement, patch


@dataclass(frozen=True)
class ToppLeone(Family):
    r"""The Topp-Leone distribution, ``"topp_leone"``.

    .. math:: F(x) = \left[\frac{x}{\theta}\left(2 - \frac{x}{\theta}\right)\right]^\beta, \quad 0 < x < \theta.

    Parameters
    ----------
    theta : float
        The upper end of the support, :math:`\theta > 0`.
    beta : float
        The shape, :math:`\beta > 0`. The density is J-shaped below 1.

    References
    ----------
    - Topp and Leone (1955). A family of J-shaped frequency functions. *Journal of the American Statistical Association*
      50, 209-219. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.ToppLeone(theta=2, beta=0.7)
    >>> dist.cdf([0.5, 1, 2]).round(3)
    array([0.561, 0.818, 1.   ])
    """

    name = "topp_leone"
    _text = Text(
        "(x / theta * (2 - x / theta))^beta",
        density="2 * beta / theta * (1 - x / theta) * (x / theta * (2 - x / theta))^(beta - 1)",
    )
    theta: float = parameters.scale(ends_support=True)
    beta: float = parameters.shape(guesses=[*np.geomspace(0.005, 50, 20), 1e3, 1e6, 1e22])

    def _log_base(self, x: Array) -> Array:
        z = np.minimum(x / self.theta, 1)
        return patch(np.log(z * (2 - z)), z > 0.99, lambda z: np.log1p(-((1 - z) ** 2)), z)

    def _logpdf(self, x: Array) -> Array:
        return np.log(2 * self.beta / self.theta**2 * (self.theta - x)) + (self.beta - 1) * self._log_base(x)

    def _logcdf(self, x: Array) -> Array:
        return self.beta * self._log_base(x)

    def _quantile(self, h: Array) -> Array:
        log_base = log_complement(-h) / self.beta
        return self.theta * np.exp(log_base) / (1 + np.sqrt(-np.expm1(log_base)))

    def _tail_powers(self) -> tuple[float, float]:
        return self.beta, np.inf


@dataclass(frozen=True)
class PowerFunction(Family):
    r"""The power function distribution, ``"power_function"``.

    .. math:: F(x) = (x/\theta)^p, \quad 0 < x < \theta.

    In SciPy it is ``powerlaw(p, scale=theta)``.

    Parameters
    ----------
    theta : float
        The upper end of the support, :math:`\theta > 0`.
    p : float
        The power, :math:`p > 0`.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.PowerFunction(theta=10, p=2)
    >>> dist.cdf([3, 5, 10]).round(3)
    array([0.09, 0.25, 1.  ])
    """

    name = "power_function"
    theta: float = parameters.scale(ends_support=True)
    p: float = parameters.spread(power=-1)
    _OFFSET: ClassVar[float] = 0.0  # the exponent of F, less p

    def _logpdf(self, x: Array) -> Array:
        power = self.p + self._OFFSET
        return np.log(power / self.theta) + (power - 1) * np.log(x / self.theta)

    def _logcdf(self, x: Array) -> Array:
        return (self.p + self._OFFSET) * np.log(np.minimum(x / self.theta, 1))

    def _quantile(self, h: Array) -> Array:
        return self.theta * np.exp(log_complement(-h) / (self.p + self._OFFSET))

    def _tail_powers(self) -> tuple[float, float]:
        return self.p + self._OFFSET, np.inf

    @classmethod
    def closed_form_ml(cls, batch: Batch) -> dict[str, Array] | None:
        """With no right censoring the likelihood falls in theta, so theta is the largest failure."""
        if not batch.plain or batch.table.right.any():
            return None
        theta = batch.failures[-1]
        total = sum(batch.total(kind, lambda x: np.log(np.maximum(theta / x, 1))) for kind in ("failed", "left"))
        return {"theta": theta, "p": batch.table.failed.sum() / total - cls._OFFSET}


@dataclass(frozen=True)
class GeneralizedUniform(PowerFunction):
    r"""The generalized uniform distribution, ``"generalized_uniform"``.

    .. math:: F(x) = (x/\theta)^{p + 1}, \quad 0 < x < \theta.

    It is the power function, numbered so that :math:`p = 0` is uniform.
    In SciPy it is ``powerlaw(p + 1, scale=theta)``.

    Parameters
    ----------
    theta : float
        The upper end of the support, :math:`\theta > 0`.
    p : float
        The power of the density, :math:`p > -1`.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.GeneralizedUniform(theta=10, p=0)
    >>> dist.cdf([3, 5, 10]).round(3)
    array([0.3, 0.5, 1. ])
    """

    name = "generalized_uniform"
    p: float = parameters.spread(power=-1, low=-1)
    _OFFSET = 1.0
