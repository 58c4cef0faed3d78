"""Coordinates v for sampling, in which a posterior's tails are short and its ridges nearly straight.

The posterior's own coordinate u is a logarithm or a logit. A vague prior has a tail hundreds of units long in u, so
w = centre + unit sinh(v). For most parameters w is u. For one that only its prior caps, w is nearly the logarithm right
up to the cap: a ridge on which a product of two shapes is constant then stays straight, where the logit would bend it.
"""

import numpy as np
from scipy.special import expit, log_expit

from censorcore.arrays import Array, Flags, Indices
from censorcore.estimation.posterior.frames import Frame

_UNIT = 2.0  # within about this distance of the centre, v is linear in w
# A real parameter has no scale but its own deviation. A straight ridge of two, as in a regression, then stays straight.
_REAL_UNIT = 4.0
_SHARPNESS = 4  # p: a capped parameter is the share (1 + exp(-p w))^(-1/p) of its range


def _to_logit(w: Array) -> tuple[Array, Array]:
    """The logit of that share, and its derivative in w."""
    scaled = np.minimum(_SHARPNESS * w, 700)
    log_share = log_expit(scaled) / _SHARPNESS
    rest = -np.expm1(log_share)
    return log_share - np.log(rest), expit(-scaled) / rest


def _from_logit(u: Array) -> Array:
    log_share = log_expit(np.minimum(u, 690))
    return log_share - np.log(-np.expm1(_SHARPNESS * log_share)) / _SHARPNESS


class Compression:
    """About the posterior's `frame`. Arrays have the parameters on their first axis."""

    def __init__(self, frame: Frame, capped: Flags, real: Flags) -> None:
        self._capped = capped
        self._centre, slopes = self._straightened(frame.centre)
        spread = np.linalg.norm(frame.root, axis=1) / slopes
        self._unit = np.where(real[:, None], _REAL_UNIT * spread, np.hypot(_UNIT, spread))

    def _straightened(self, u: Array) -> tuple[Array, Array]:
        """w, and du/dw."""
        w, slopes = u.copy(), np.ones(u.shape)
        w[self._capped] = _from_logit(u[self._capped])
        slopes[self._capped] = _to_logit(w[self._capped])[1]
        return w, slopes

    def of(self, u: Array, column: int) -> tuple[Array, Array]:
        """v and du/dv, at one sample's points u[parameter, point]."""
        w, slopes = self._straightened(u)
        v = np.arcsinh((w - self._centre[:, [column]]) / self._unit[:, [column]])
        return v, slopes * self._unit[:, [column]] * np.cosh(v)

    def expanded(self, v: Array, columns: Indices) -> tuple[Array, Array]:
        """u and the log of the Jacobian, at points v[parameter, point, sample]."""
        grown, half_unit = np.exp(np.clip(v, -50, 50)), self._unit[:, None, columns] / 2
        u = self._centre[:, None, columns] + half_unit * (grown - 1 / grown)  # NumPy's sinh is five times slower
        u[self._capped], slopes = _to_logit(u[self._capped])
        return u, np.log((half_unit * (grown + 1 / grown)).prod(axis=0) * slopes.prod(axis=0))
