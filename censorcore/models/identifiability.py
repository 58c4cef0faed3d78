"""Whether a regression's coefficients are identifiable from the conditions at which units failed."""

from collections.abc import Iterator

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import Ramp, Steps, level_at
from censorcore.censoring.life_table import as_columns
from censorcore.families.base import Family
from censorcore.models.laws import Laws


def _levels(laws: Laws, batch: Batch) -> Iterator[tuple[Array, Flags]]:
    """[level, condition], and [level, sample]: whether some unit failed there."""
    under = [batch.under[name] for name in laws.conditions]
    tallies = list(batch.tallies("failed", "left", "between"))
    changes = sorted({time for each in under if isinstance(each, Steps) for time in each.at})
    ends = [0.5, 1.0, 2.0] if any(isinstance(each, Ramp) for each in under) else [*changes, 1e300]
    for begin, end in zip([-np.inf, *ends], ends, strict=False):
        levels = np.hstack(np.broadcast_arrays(*(level_at(each, np.full((1, 1), end)) for each in under)))
        failed = np.zeros((len(levels), batch.size), dtype=bool)
        for counts, times in tallies:
            here = (as_columns(counts) > 0) & ((times[-1] > begin) & (times[0] <= end) if changes else True)
            failed |= here if len(levels) > 1 else here.any(axis=0)
        yield levels, failed


def _confounded(laws: Laws, levels: Array, free: list[str]) -> list[str]:
    """The coefficients that are not identifiable: those in a null vector of the links' Jacobian at these levels."""
    at = dict(zip(laws.conditions, levels.T[:, :, None], strict=True))
    for size in (0.7, 1e-3, 1e-7):  # of a coefficient; a large one may overflow
        trial = {n: size * (1 + i / 7) + (0 if d.real else d.low) for i, (n, d) in enumerate(laws.coefficients.items())}
        jacobian = laws.slopes(trial, at)
        if np.isfinite(matrix := np.hstack([jacobian[name] for name in free])).all():
            matrix = matrix / np.linalg.norm(matrix, axis=0).clip(1e-300)
            _, singular, directions = np.linalg.svd(np.vstack([matrix, 0 * np.eye(len(free))]), full_matrices=False)
            return [
                name
                for name, share in zip(free, directions[-1], strict=True)
                if singular[-1] < 1e-9 < abs(share) * 1e-3
            ]
    return []


def _reason(laws: Laws, tested: Array, with_failures: Array, names: list[str], stepped: bool) -> str:
    what = f"{' and '.join(names)} cannot be told apart" if len(names) > 1 else f"nothing tells {names[0]}"
    for name, levels, failing in zip(laws.conditions, tested.T, with_failures.T, strict=True):
        if np.ptp(levels) == 0:
            return f"{name} is {levels[0]:g} for every unit, so {what}; test at two levels or more, or fix one of them"
        if np.unique(failing).size == 1:
            idle = ", ".join(f"{level:g}" for level in np.setdiff1d(levels, failing)[:5])
            place = "in the step at" if stepped else "at"
            return f"no unit failed {place} {name} = {idle}, and with failures only at {failing[0]:g}, {what}"
    levels = len(np.unique(with_failures, axis=0))
    return f"units failed under {levels} sets of conditions, which are too few or vary together, so {what}"


def obstacles(family: type[Family], laws: Laws, groups: Groups, free: list[str]) -> dict[str, Flags]:
    """For each reason why there is no estimate, the samples that have it."""
    coefficients, found = [name for name in laws.coefficients if name in free], dict[str, Flags]()
    kinds = {type(batch.under[name]) for batch in groups for name in laws.conditions}
    ramps = {tuple(batch.under[name] for name in laws.conditions) for batch in groups if kinds == {Ramp}}
    spread = family.parameter_for("spread")
    if len(ramps) == 1 and laws.is_power_law and spread in free and len(coefficients) > 1:
        reason = f"with one ramp rate, {coefficients[-1]} cannot be told from {spread}; test at two rates or fix one"
        return {reason: np.ones(groups[0].size, dtype=bool)}
    if not coefficients:
        return found
    levels, failed = map(np.vstack, zip(*(each for batch in groups for each in _levels(laws, batch)), strict=True))
    patterns = failed[:, :1] if (failed == failed[:, :1]).all() else np.unique(failed, axis=1)
    for pattern in patterns.T:
        if pattern.any() and (names := _confounded(laws, levels[pattern], coefficients)):
            reason = _reason(laws, levels, levels[pattern], names, Steps in kinds)
            found[reason] = found.get(reason, False) | (failed == pattern[:, None]).all(axis=0)
    return found
