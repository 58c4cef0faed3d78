"""The checks on the times and counts from which a user makes a sample."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from censorcore import validate
from censorcore.arrays import Array
from censorcore.errors import InputError


def checked_times(argument: str, values: ArrayLike, signed: bool) -> Array:
    times = validate.floats(argument, values)
    if times.ndim != 1:
        raise InputError(f"{argument} must be a flat list of times, not an array of shape {times.shape}")
    validate.require(argument, times, np.isfinite(times), "a time must be finite")
    if not signed:
        rule = "a time cannot be negative (for values on the whole line, pass signed=True)"
        validate.require(argument, times, times >= 0, rule)
    return times


def checked_counts(argument: str, values: ArrayLike, times: Array) -> Array:
    counts = validate.floats(argument, values)
    if counts.shape not in ((), times.shape):
        raise InputError(f"{argument} has {counts.size} entries but there are {times.size} times")
    whole = (counts >= 0) & (counts <= 1e15) & (counts == np.floor(counts))
    validate.require(argument, counts, whole, "a count must be a whole number from 0 to 1e15")
    return np.broadcast_to(counts, times.shape)


def guard_against_flags(failures: Array, argument: str, values: ArrayLike) -> None:
    """Other packages take (times, flags), which here would be read as failures and censoring times."""
    given = np.asarray(values)
    remedy = "for times with a flag for each, use Sample.from_events(times, failed)"
    if given.size and (given.dtype == bool or (given.dtype == object and isinstance(given.flat[0], bool | np.bool_))):
        raise InputError(f"{argument} holds booleans, but it takes the times of {argument}-censored units; {remedy}")
    if given.size == failures.size > 1 and given.dtype.kind in "iuf" and np.isin(given, (0, 1)).all():
        warnings.warn(f"{argument} looks like flags of 0 and 1, but is read as censoring times; {remedy}", stacklevel=3)


def checked_ends(argument: str, values: ArrayLike, missing: float, signed: bool) -> Array:
    ends = validate.floats(argument, values, allow_nan=True)
    if ends.ndim != 1:
        raise InputError(f"{argument} must be a flat list of times, not an array of shape {ends.shape}")
    ends = np.where(np.isnan(ends), missing, ends)
    checked_times(argument, np.where(ends == missing, 0, ends), signed)
    return ends
