"""Simulated samples for intervals: refits for the bootstrap, and the exact law of the pivots."""

import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring import streams
from censorcore.censoring.designs import Design
from censorcore.censoring.schemes import Scheme
from censorcore.errors import InputError
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.estimation.methods import Estimator
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model

MOST_SIMULATED_TIMES = 300_000_000
_MOST_FAILED = 0.2


def _check_size(design: Design, resamples: int) -> None:
    if design.rows * resamples > MOST_SIMULATED_TIMES:
        raise InputError(
            f"{resamples:,} resamples of {design.rows:,} times exceed the limit of {MOST_SIMULATED_TIMES:,} "
            "simulated times; lower resamples, or use 'profile' or 'log', which are accurate at this size"
        )


def tails(draws: Array, level: float, positions: str = "weibull") -> Array:
    """The two tail quantiles over the first axis; NaN if too many of the draws failed."""
    failed = np.isnan(draws).mean(axis=0)
    quantile: Callable[..., Array] = np.nanquantile if failed.any() else np.quantile
    found = quantile(
        np.where(failed > _MOST_FAILED, 0.0, draws), [(1 - level) / 2, (1 + level) / 2], axis=0, method=positions
    )
    return np.where(failed > _MOST_FAILED, np.nan, found)


def refit(fitted: Fitted, columns: list[int], resamples: int, seed: int, purpose: str = "") -> Iterator[Estimates]:
    """For each of these fits, the estimates from samples drawn from it under the data's own scheme."""
    design = fitted.design
    assert design is not None
    _check_size(design, resamples)

    def solved(pack: list[int], block: int) -> Estimates:
        truths = {column: fitted.member(fitted.estimates.values[column]) for column in pack}
        draws = [
            streams.draw_block(truth, design, resamples, seed, block, f"bootstrap {purpose}{fitted.first + column}")
            for column, truth in truths.items()
        ]
        return fitted.method.estimate(fitted.model, streams.joined(draws), fitted.fixed, with_covariance=True)

    # Several fits share a batch, or one fills many blocks.
    capacity = streams.batch_size(design, fitted.method.joins_blocks(fitted.model, fitted.fixed))
    together = capacity // resamples if resamples <= streams.block_size(design) else 1
    for begin in range(0, len(columns), together):
        pack = columns[begin : begin + together]
        estimates = Estimates.join([solved(pack, block) for block in range(streams.block_count(design, resamples))])
        own = {name: np.repeat(value[pack], resamples) for name, value in fitted.estimates.params.items()}
        fitted.method.relabel(estimates, fitted.model, fitted.fixed, own)
        yield from estimates.split(len(pack))


def warn_of_failures(refitted: Estimates) -> None:
    if failed := int((~refitted.found).sum()):
        warnings.warn(f"{failed} of {refitted.found.size} resamples had no estimate and are left out", stacklevel=2)


def _pivot_units(fitted: Fitted, linked: Array) -> Array:
    """The divisor that makes each estimation error a pivot: the fitted scale for a location, and 1 for a log scale."""
    spread = fitted.model.parameter_for("spread")
    stretch = np.ones(len(linked))
    if spread:
        domain = fitted.model.domains()[spread]
        known = spread in fitted.fixed
        log_value = (
            np.log(fitted.fixed[spread] - domain.low) if known else linked[:, fitted.estimates.names.index(spread)]
        )
        stretch = stretch * np.exp(log_value / domain.power)
    return np.column_stack([stretch if d.role == "location" else np.ones_like(stretch) for d in fitted.domains])


@lru_cache(maxsize=64)
def _pivot_law(
    model: type[Model],
    method: Estimator,
    held: tuple[tuple[str, float], ...],
    design: Design,
    resamples: int,
    seed: int,
) -> Array:
    """Sorted draws of the pivots. Their distribution is the same for every location and scale, so it is cached."""
    _check_size(design, resamples)
    fixed = dict(held)
    truth = model(**{name: 0.0 if d.real else d.low + 1 for name, d in model.domains().items()} | fixed)
    draws = (
        streams.joined([streams.draw_block(truth, design, resamples, seed, block, "pivots") for block in blocks])
        for blocks in streams.batches(design, resamples, method.joins_blocks(model, fixed))
    )
    estimates = Estimates.join([method.estimate(model, groups, fixed) for groups in draws])
    warn_of_failures(estimates)
    standard = Fitted(model, method, fixed, design, estimates)
    linked = standard.link(estimates.values)
    return np.sort(linked / _pivot_units(standard, linked), axis=0)


def exact(fitted: Fitted, level: float, resamples: int, seed: int) -> Array:
    held = tuple(sorted(fitted.fixed.items()))
    # A user's scheme may hold settings that its equality ignores, so its law is not kept.
    find_law = _pivot_law if type(fitted.design).__module__ == Scheme.__module__ else _pivot_law.__wrapped__
    law = find_law(fitted.model, fitted.method, held, fitted.design, resamples, seed)
    linked = fitted.link(fitted.estimates.values)
    return fitted.unlink(linked - tails(law, level)[::-1, None] * _pivot_units(fitted, linked))
