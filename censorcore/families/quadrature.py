"""Expectations under any family, by quadrature along its quantile function.

The rule is SciPy's tanhsinh, which cites Takahasi and Mori (1974) and Bailey, Jeyabalan and Li (2005).
"""

from collections.abc import Callable

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.errors import InputError
from censorcore.families.distribution import Distribution

_STEPS = 2.0 ** np.arange(10)


def _resolved(dist: Distribution, x: Array, of_density: bool) -> Flags:
    """Which times are neither huge nor too near an end of the support."""
    kept = np.abs(x) < 1e150
    for end in dist.support():
        if end == 0 or (of_density and np.isfinite(end)):
            kept &= np.abs(x - end) > max(1e-150, 1e-9 * abs(end))
    return kept


def expectation(
    dist: Distribution,
    log_size: Callable[[Array], Array],
    sign: Callable[[Array], Array] = np.ones_like,
    below: float = np.inf,
    of_density: bool = False,
) -> float:
    """E[g(X); X < below] for g = sign * exp(log_size). The caller has checked that it is finite.

    The variable of integration is s = log(F / S), in which a power-law tail decays exponentially. What lies
    beyond the range of a double is therefore added in closed form, not cut off. So is what lies within
    rounding of an end of the support, if g is a function `of_density`, which may be singular there.
    """
    from scipy.integrate import tanhsinh

    def time(s: Array) -> Array:
        return dist.time_at_hazard(np.logaddexp(0, s))

    def integrand(s: Array) -> Array:
        x = time(s)
        return sign(x) * np.exp(log_size(x) + s - 2 * np.logaddexp(0, s))

    def beyond(edge: float, outwards: int) -> float:
        inner, outer = integrand(np.array([edge - outwards / 4, edge]))
        if outer != 0 and not inner / outer > 1:
            raise InputError(f"this expectation under {dist!r} lies too far in a tail for double precision")
        return float(outer / (4 * np.log(inner / outer))) if outer else 0.0

    with np.errstate(all="ignore"):
        top = dist.logcdf(below) - dist.logsf(below)
        if top < -700:
            return 0.0
        edges = np.concatenate([-_STEPS[::-1], [0], _STEPS])
        edges = edges + min(top, 0) * (1 + edges / 700) if top < 0 else edges
        edges = edges[_resolved(dist, time(edges), of_density)]
        if top < np.inf:
            edges = np.append(edges[edges < top], top)
        total = float(tanhsinh(integrand, edges[:-1], edges[1:], minlevel=3, maxlevel=7).integral.sum())
        return total + beyond(edges[0], -1) + (beyond(edges[-1], 1) if top == np.inf else 0.0)
