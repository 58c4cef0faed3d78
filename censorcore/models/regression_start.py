"""Starting values for a regression: the family's own for the pooled units, refined on each group's probability plot."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Groups, pooled
from censorcore.censoring.conditions import Ramp, Steps, level_at
from censorcore.families.base import Family
from censorcore.families.model import SCATTERED, Model
from censorcore.families.parameters import Domain, Values
from censorcore.families.start import Points, plotted_points
from censorcore.models import parts
from censorcore.models.laws import Laws

_SHARES = (0.1, 0.3, 0.55, 0.8, 1.0)  # of a group's failures, at the points of its plot
_DEVIATIONS = np.sqrt(-np.diff(1 / np.array(_SHARES), append=0))[:, None]  # see `_uncorrelated`
_RAMP_SHARES = (0.1, 0.5, 0.9)  # the same, at the times whose stresses stand for a ramp
_LINEAR = 3.0  # standard deviations; a larger residual lies in a curved tail, and would make the step overshoot
_MOST_LEVELS = 40
_TYPICAL = 31  # samples, whose median stands for a batch
Residuals = Callable[[Values], Array]  # [point, sample]


def tested_levels(names: Sequence[str], groups: Groups) -> dict[str, Array]:
    """[level, sample or 1]: the conditions of each group, of some units, or at some times of a changing stress."""
    found: list[list[Array]] = []
    for batch in groups:
        under = [batch.under[name] for name in names]
        if any(isinstance(each, Ramp) for each in under):
            times = plotted_points(batch, _RAMP_SHARES).x
        else:
            times = np.array([*sorted({t for c in under if isinstance(c, Steps) for t in c.at}), 1e300])[:, None]
        rows = max(np.size(each) if isinstance(each, np.ndarray) else 1 for each in under)
        some = np.unique(np.linspace(0, rows - 1, _MOST_LEVELS).astype(int))
        found.append([c[some] if isinstance(c, np.ndarray) else level_at(c, times) for c in under])
    width = max(each.shape[1] for levels in found for each in levels)
    heights = [max(map(len, levels)) for levels in found]
    return {
        name: np.vstack(
            [
                np.resize(ls[j], (n, width)) if width == 1 else np.broadcast_to(ls[j], (n, width))
                for ls, n in zip(found, heights, strict=True)
            ]
        )
        for j, name in enumerate(names)
    }


def _jacobian(residuals: Residuals, values: Values, free: Mapping[str, Domain], residual: Array) -> Array:
    """The residuals' derivatives, by forward differences, as [sample, point, parameter]."""
    steps = {
        name: 1e-6 * (np.maximum(np.abs(values[name]), 0.1) if d.real else values[name] - d.low)
        for name, d in free.items()
    }
    slopes = [(residuals(values | {name: values[name] + step}) - residual) / step for name, step in steps.items()]
    return np.nan_to_num(slopes, posinf=0, neginf=0).T


def _pseudo_inverse(slopes: Array) -> Array:
    sizes = np.linalg.norm(slopes, axis=1, keepdims=True).clip(1e-300)
    return np.linalg.pinv(slopes / sizes, rcond=1e-5) / sizes.swapaxes(1, 2)


def _moved(values: Values, free: Mapping[str, Domain], steps: Array, as_factors: bool) -> Values:
    """A step that would pass a bound goes only part of the way. A positive parameter may move by a factor."""
    moved = dict(values)
    for (name, domain), step in zip(free.items(), steps, strict=True):
        value, to_bound = values[name], values[name] - domain.low
        if as_factors and not domain.real and domain.high == np.inf:
            moved[name] = domain.low + to_bound * np.exp(step / to_bound)
        else:
            moved[name] = value + np.clip(step, -0.8 * to_bound, 0.8 * (domain.high - value))
    return moved


def _least_squares(residuals: Residuals, values: Values, free: Mapping[str, Domain], enough: float) -> Values:
    """Gauss-Newton with backtracking, for each sample until its mean square is small `enough` or stops falling.

    See Nocedal and Wright (2006), Numerical Optimization, as cited by SciPy's minimize.
    """
    residual = residuals(values)
    loss, active = np.nan_to_num(np.square(residual).mean(axis=0), nan=np.inf), np.ones(residual.shape[1], dtype=bool)
    for _ in range(25):
        if not (active := active & (loss > enough)).any():
            break
        steps = -np.einsum(
            "bip,pb->ib", _pseudo_inverse(_jacobian(residuals, values, free, residual)), np.nan_to_num(residual)
        )
        origin, before = values, loss
        for share, as_factors in ((1, True), (1, False), (0.25, True), (0.03, False)):
            trial = _moved(origin, free, share * steps, as_factors)
            tried = residuals(trial)
            better = active & (np.square(tried).mean(axis=0) < loss)
            values = values | {name: np.where(better, trial[name], values[name]) for name in free}
            residual, loss = np.where(better, tried, residual), np.where(better, np.square(tried).mean(axis=0), loss)
            if (loss < (0.5 if share == 1 and as_factors else 1) * before)[active].all():
                break
        active &= loss < 0.8 * before
    return values


def _matching(laws: Laws, member: Values, levels: Mapping[str, Array], fixed: Values, trend: float) -> Values:
    """Coefficients that give about this member at every level, but for a `trend` in the link across the levels."""
    size = np.broadcast_shapes((1,), *map(np.shape, member.values()))
    free = {name: domain for name, domain in laws.coefficients.items() if name not in fixed}
    spread = sum((each - each.mean(axis=0)) / np.ptp(each, axis=0).clip(1e-300) for each in levels.values())
    targets = [
        np.log(member[n]) + trend * spread if laws.is_logged(n) else member[n] + 0 * spread for n in laws.formulas
    ]

    def residuals(values: Values) -> Array:
        return np.vstack([link - target for link, target in zip(laws.linked(values, levels), targets, strict=True)])

    # A formula such as a + b*z is out of range with every coefficient at 0, and exp(b*z) may overflow with any at 1.
    guesses = [
        {n: np.full(size, guess if d.real else d.typical) for n, d in free.items()} | fixed for guess in (0, 1, -1)
    ]
    guesses += [guesses[0] | {name: np.full(size, value)} for name in free for value in (0.5, 1e-6)]
    guess = next((each for each in guesses if np.isfinite(residuals(each)).all(axis=0).any()), guesses[0])
    return laws.of_family(member) | _least_squares(
        residuals, guess, free, 0.05**2 if any(not d.real for d in free.values()) else 1e-12
    )


def _uncorrelated(gaps: Array) -> Array:
    """The log cumulative hazards at failures i and j have a covariance of about 1/max(i, j).

    So the differences of neighbouring gaps are uncorrelated, and least squares on them comes near to ML.
    """
    differences = -gaps
    differences[:-1] += gaps[1:]
    return differences / _DEVIATIONS


def _fitted_to_plots(model: type[Model], groups: Groups, start: Values, fixed: Values) -> Values:
    """The log cumulative hazard is nearly linear in the parameters, so one step from a typical sample's fit serves."""
    free = {name: domain for name, domain in model.domains().items() if name not in fixed}
    plots = [plotted_points(batch, _SHARES) for batch in groups]
    weights = [np.sqrt(batch.units("failed", "between").mean()) for batch in groups]

    def residuals(values: Values, points: list[Points]) -> Array:
        member, gaps = model.unchecked(values), []
        for batch, weight, (x, observed, _) in zip(groups, weights, points, strict=True):
            curve = np.log(-member.life_under(batch.under).log_survival(x))
            gaps.append(weight * _uncorrelated(np.where(np.isfinite(observed), curve - observed, 0)))
        return np.vstack(gaps)

    def middle(values: Array) -> Array:
        return np.median(values[..., :_TYPICAL], axis=-1, keepdims=True) if np.ndim(values) else values

    of_middle = partial(residuals, points=[Points(*map(middle, plot)) for plot in plots])
    centre = _least_squares(of_middle, {name: middle(value) for name, value in start.items()}, free, 0.0)
    inverse = _pseudo_inverse(_jacobian(of_middle, centre, free, of_middle(centre)))[0]
    residual = np.nan_to_num(residuals(centre | fixed, plots), posinf=0, neginf=0).clip(-_LINEAR, _LINEAR)
    return _moved(centre, free, -np.einsum("ip,pb->ib", inverse, residual), as_factors=True) | fixed


def starts(
    model: type[Model], family: type[Family], laws: Laws, groups: Groups, fixed: Values, attempt: str
) -> list[Values]:
    everyone = np.arange(groups[0].size)
    if attempt != SCATTERED and all(batch.ranked for batch in groups) and not family.has_ends():
        some = [batch.take(everyone[:_TYPICAL]) for batch in groups]
        held = {name: value[:_TYPICAL] if np.ndim(value) else value for name, value in fixed.items()}
        (member,) = parts.starts_of(family, pooled(some), laws.of_family(held), attempt)
        return [
            _fitted_to_plots(
                model, groups, _matching(laws, member, tested_levels(laws.conditions, some), held, 0), fixed
            )
        ]
    levels = tested_levels(laws.conditions, groups)
    members = parts.starts_of(family, pooled(groups), laws.of_family(fixed), attempt)
    with_trend = [(members[0], trend) for trend in (-3, -1, 1, 3) if attempt == SCATTERED]
    return [
        _matching(laws, member, levels, fixed, trend) for member, trend in [(each, 0) for each in members] + with_trend
    ]
