"""Moments, entropies and extropies of any distribution.

Whether a quantity exists is decided from the family's tails before anything is integrated. One that diverges
is returned as an infinity, and one that has no value at all raises `UndefinedError`.
"""

import math

import numpy as np

from censorcore import validate
from censorcore.errors import InputError, UndefinedError
from censorcore.families.distribution import Distribution
from censorcore.families.quadrature import expectation

__all__ = [
    "arimoto_entropy",
    "cumulative_residual_extropy",
    "extropy",
    "havrda_charvat_entropy",
    "incomplete_moment",
    "kurtosis",
    "mgf",
    "moment",
    "negative_cumulative_residual_extropy",
    "renyi_entropy",
    "skewness",
    "tsallis_entropy",
    "variance",
]


def _endless_below(dist: Distribution) -> bool:
    return dist.support()[0] == -math.inf


def _power_moment(dist: Distribution, order: float, centre: float = 0.0, below: float = math.inf) -> float:
    lower, upper = dist.tail_powers()
    low = dist.support()[0]
    if low < 0 and (order < 0 or not float(order).is_integer()):
        raise UndefinedError(f"{dist.name} takes negative values, so it has moments of whole order from 0 only")
    from_below = (low == 0 and order <= -lower) or (low == -math.inf and order >= lower)
    from_above = order >= upper and below == math.inf
    if from_below and low < 0 and order % 2:
        if from_above:
            raise UndefinedError(f"the moment of order {order:g} of {dist!r} is undefined: both tails diverge")
        return -math.inf
    if from_below or from_above:
        return math.inf
    return expectation(
        dist,
        lambda x: order * np.log(np.abs(x - centre)) if order else 0 * x,
        lambda x: np.sign(x - centre) ** order,
        below,
    )


def moment(dist: Distribution, order: float) -> float:
    """The moment E[X**order].

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        A negative one gives an inverse moment. It must be a whole number from 0 if X can be negative.

    Returns
    -------
    float
        Infinite where it diverges.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.moment(dist, 2), 4)
    8.0
    """
    return _power_moment(dist, validate.number("order", order))


def incomplete_moment(dist: Distribution, order: float, below: float) -> float:
    """The part of a moment that early failures give, E[X**order; X < below].

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        As for `moment`.
    below : float
        The time at which the integral stops.

    Returns
    -------
    float
        Infinite where it diverges.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.incomplete_moment(dist, 1, below=2), 4)
    0.5285
    """
    order, below = validate.number("order", order), validate.number("below", below)
    return _power_moment(dist, order, below=below) if below > dist.support()[0] else 0.0


def variance(dist: Distribution) -> float:
    """The variance, E[(X - mean)**2].

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Infinite where a tail is too heavy for it.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.variance(dist), 4)
    4.0
    """
    lower, upper = dist.tail_powers()
    return math.inf if upper <= 2 or (lower <= 2 and _endless_below(dist)) else _power_moment(dist, 2, dist.mean())


def _standardised(dist: Distribution, order: int, name: str) -> float:
    if (spread := dist.var()) == math.inf:
        raise UndefinedError(f"the {name} of {dist!r} is undefined, because its variance is infinite")
    return _power_moment(dist, order, dist.mean()) / spread ** (order / 2)


def skewness(dist: Distribution) -> float:
    """The third standardised moment.

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Infinite where the third moment is. An infinite variance raises `UndefinedError`.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.skewness(dist), 4)
    2.0
    """
    return _standardised(dist, 3, "skewness")


def kurtosis(dist: Distribution) -> float:
    """The fourth standardised moment, which is 3 for a normal distribution.

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Infinite where the fourth moment is. An infinite variance raises `UndefinedError`.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.kurtosis(dist), 4)
    9.0
    """
    return _standardised(dist, 4, "kurtosis")


def mgf(dist: Distribution, t: float) -> float:
    """The moment generating function E[exp(t X)].

    Parameters
    ----------
    dist : Family
        The distribution.
    t : float
        Its argument.

    Returns
    -------
    float
        Infinite where it diverges.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.mgf(dist, 0.25), 4)
    2.0
    """
    t = validate.number("t", t)
    heavy_below = _endless_below(dist) and dist.tail_powers()[0] < math.inf
    heavy_above = t > 0 and dist.support()[1] == math.inf and t >= dist.tail_rate()
    if heavy_above or (t < 0 and heavy_below):
        return math.inf
    return expectation(dist, lambda x: t * x)


def _density_power(dist: Distribution, order: float) -> float:
    """The integral of f**order."""
    if validate.number("order", order) <= 0 or order == 1:
        raise InputError(f"order must be positive and not 1, not {order!r}")
    lower, upper = dist.tail_powers()
    from_below = order * (lower + 1) <= 1 if _endless_below(dist) else order * (lower - 1) <= -1
    if from_below or order * (upper + 1) <= 1:
        return math.inf
    return expectation(dist, lambda x: (order - 1) * dist.log_density(x), of_density=True)


def renyi_entropy(dist: Distribution, order: float) -> float:
    """Rényi's entropy, log(I) / (1 - order).

    Here I is the integral of f**order.

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        Positive, and not 1.

    Returns
    -------
    float
        Infinite where I is.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.renyi_entropy(dist, 2), 4)
    1.3863
    """
    return math.log(_density_power(dist, order)) / (1 - order)


def tsallis_entropy(dist: Distribution, order: float) -> float:
    """Tsallis's entropy, (1 - I) / (order - 1).

    Here I is the integral of f**order.

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        Positive, and not 1.

    Returns
    -------
    float
        Infinite where I is.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.tsallis_entropy(dist, 2), 4)
    0.75
    """
    return (1 - _density_power(dist, order)) / (order - 1)


def havrda_charvat_entropy(dist: Distribution, order: float) -> float:
    """Havrda and Charvát's entropy, (I - 1) / (2**(1 - order) - 1).

    Here I is the integral of f**order.

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        Positive, and not 1.

    Returns
    -------
    float
        Infinite where I is.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.havrda_charvat_entropy(dist, 2), 4)
    1.5
    """
    return (_density_power(dist, order) - 1) / (2 ** (1 - order) - 1)


def arimoto_entropy(dist: Distribution, order: float) -> float:
    """Arimoto's entropy, order (I**(1 / order) - 1) / (1 - order).

    Here I is the integral of f**order.

    Parameters
    ----------
    dist : Family
        The distribution.
    order : float
        Positive, and not 1.

    Returns
    -------
    float
        Infinite where I is.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.arimoto_entropy(dist, 2), 4)
    1.0
    """
    return order * (_density_power(dist, order) ** (1 / order) - 1) / (1 - order)


def extropy(dist: Distribution) -> float:
    """Minus half the integral of f**2.

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Minus infinity where it diverges.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.extropy(dist), 4)
    -0.125
    """
    return -_density_power(dist, 2) / 2


def negative_cumulative_residual_extropy(dist: Distribution) -> float:
    """Half the integral of S**2 over the support.

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Infinite where it diverges, as it does if the support has no lower end.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.negative_cumulative_residual_extropy(dist), 4)
    0.5
    """
    low = dist.support()[0]
    if low == -math.inf or 2 * dist.tail_powers()[1] <= 1:
        return math.inf
    # By parts this is E[(X - low) S(X)], half the mean by which the shorter of two lives passes the lower end.
    return expectation(dist, lambda x: np.log(np.maximum(x - low, 0)) + dist.log_survival(x))


def cumulative_residual_extropy(dist: Distribution) -> float:
    """Minus half the integral of S**2 over the support.

    Parameters
    ----------
    dist : Family
        The distribution.

    Returns
    -------
    float
        Minus infinity where it diverges.

    Examples
    --------
    >>> import censorcore as cc
    >>> dist = cc.Exponential(scale=2)
    >>> round(cc.properties.cumulative_residual_extropy(dist), 4)
    -0.5
    """
    return -negative_cumulative_residual_extropy(dist)
