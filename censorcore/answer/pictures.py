"""The answer's plots of one life. In each, the fit lies over an estimate that needs no model."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from censorcore.answer import bounds, part_pictures
from censorcore.answer.advice import Answer
from censorcore.answer.case import CaseFit
from censorcore.answer.paper import (
    Picture,
    highest_shown,
    least_shown,
    legible,
    observed,
    paper_for,
    points,
    rule,
    weibull_paper,
)
from censorcore.answer.wording import named
from censorcore.arrays import Array
from censorcore.censoring.nonparametric import Curve
from censorcore.censoring.sample import span_of, units_of
from censorcore.display.figures import COLOURS, LINES
from censorcore.display.plots import time_grid
from censorcore.estimation.quantity import Quantity
from censorcore.estimation.question import Question
from censorcore.models.populations import Cure, Mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Band(NamedTuple):
    """Bounds on the age by which each share has failed."""

    failed: Array
    low: Array
    high: Array
    label: str


def _knots(fit: CaseFit, question: Question, least: float) -> Array:
    """The shares at which bounds are found. They turn sharply where a first population runs out."""
    knots = np.unique([least, 0.01, 0.1, 0.3, 0.5, 0.8, 0.97, 0.999])
    if isinstance(fit.life, Mixture):
        return np.union1d(knots, np.minimum(fit.params["weight"] * np.array([0.6, 0.8, 1, 1.2, 1.4]), knots[-1]))
    if isinstance(fit.life, Cure):  # an age has no upper bound if that share may never fail
        cured = bounds.parameter(fit, "cured", question)
        last = 0.95 * (1 - np.fmax(cured.high, cured.estimate))
        return np.union1d(knots[knots < last], np.maximum([0.7 * last, last], [least / 2, least]))
    return knots


def _band(fit: CaseFit, question: Question, least: float) -> _Band:
    """The table's own kind of bounds at a few shares, joined smoothly."""
    from scipy.interpolate import PchipInterpolator

    knots = _knots(fit, question, least)
    limits = np.array([bounds.bounded(fit, Quantity("quantile", p, fit.case.under), question)[1:] for p in knots]).T
    heights, sides = np.linspace(weibull_paper(knots[0]), weibull_paper(knots[-1]), 200), []
    for side in limits:
        with np.errstate(all="ignore"):
            values = np.clip(np.log(side), -100, 100) if fit.life.positive else side
        known, smooth = np.isfinite(values), np.full(heights.size, np.nan)
        if known.sum() > 1:
            smooth = PchipInterpolator(weibull_paper(knots[known]), values[known], extrapolate=False)(heights)
        sides.append(np.exp(smooth) if fit.life.positive else smooth)
    return _Band(-np.expm1(-np.exp(heights)), sides[0], sides[1], f"{question.level * 100:g}% bounds")


def _fitted(axes: "Axes", answer: Answer, curve: Callable[[CaseFit], tuple[Array, Array]]) -> None:
    assert answer.fit
    for i, fit in enumerate([answer.fit, *answer.rivals[:3]]):
        label = named(fit.family)[:30].replace("$", "")
        axes.plot(*curve(fit), color=COLOURS[i], linestyle=LINES[i], linewidth=1 if i else 1.8, label=label)


def _shade(axes: "Axes", heights: Array, band: _Band) -> None:
    if np.isfinite(band.low + band.high).any():
        axes.fill_betweenx(heights, band.low, band.high, color=COLOURS[0], alpha=0.18, linewidth=0, label=band.label)


def _probability(answer: Answer, curve: Curve, band: _Band, axes: "Axes") -> None:
    assert answer.fit
    paper, (times, failed) = paper_for(answer.fit.family), points(units_of(answer.fit.seen), answer.fit.life)
    shown = np.geomspace(band.failed[0], min(highest_shown(failed, answer.fit.life), 0.999), 1000)
    axes.plot(times, paper(failed), "o", color="black", markersize=3.5, label=curve.name, zorder=3)
    _fitted(axes, answer, lambda fit: (fit.life.ppf(shown), paper(shown)))
    _shade(axes, paper(band.failed), band)
    rule(axes, answer.fit.family, np.append(times, answer.fit.life.ppf(shown[[0, -1]])), np.append(shown, failed))


def _survival(answer: Answer, curve: Curve, band: _Band, axes: "Axes") -> None:
    assert answer.fit
    x, entry = time_grid(answer.fit.seen), units_of(answer.fit.seen).entry.min()
    rows = np.unique(np.linspace(0, curve.times.size - 1, 1000).astype(int))
    if curve.name.startswith("Turnbull") and rows.size < 60:  # it is known only at the inspections
        axes.plot(curve.times, curve.survival, "o", color="black", label=curve.name, zorder=3)
    else:
        ages = np.append(max(entry, min(x[0], curve.times[0])), curve.times[rows])
        steps = np.append(answer.fit.life.sf(entry), curve.survival[rows])
        axes.step(ages, steps, where="post", color="black", linestyle="-", linewidth=1.1, label=curve.name)
    _fitted(axes, answer, lambda fit: (x, fit.life.sf(x)))
    _shade(axes, 1 - band.failed, band)
    drop = 1 - min(curve.survival[-1], float(answer.fit.life.sf(x[-1])))
    axes.set(xlabel="age", ylabel="survival", xlim=x[[0, -1]], ylim=(max(0, 1 - 1.6 * drop), 1 + drop / 50))


def binned_hazard(curve: Curve, start: float, alive: float, bins: int) -> tuple[Array, Array]:
    """The edges of bins with about as many of the curve's steps, and in each the fall in log S over its width."""
    kept = (curve.survival > 1e-6) & (curve.times > start)
    times, survival = np.append(start, curve.times[kept]), np.append(alive, curve.survival[kept])
    steps = np.flatnonzero(-np.diff(survival) > 1e-6 * (alive - survival[-1])) + 1
    rows = np.unique([0, *(run[-1] for run in np.array_split(steps, bins)[:-1] if run.size), times.size - 1])
    return times[rows], -np.diff(np.log(survival[rows])) / np.diff(times[rows])


def _hazard(answer: Answer, curve: Curve, axes: "Axes") -> None:
    assert answer.fit
    x, entry, dist = time_grid(answer.fit.seen), units_of(answer.fit.seen).entry.min(), answer.fit.life
    start = max(entry, min(x[0], span_of(answer.fit.seen)[0]))
    bins = int(np.clip(np.sqrt(bounds.failures_in(answer.fit.seen)), 2, 15))
    edges, heights = binned_hazard(curve, start, float(dist.sf(entry)), bins)
    if heights.size:
        axes.stairs(heights, edges, baseline=None, color="black", linestyle="-", label=f"{curve.name}, in bins")
    _fitted(axes, answer, lambda fit: (x, fit.life.hazard(x)))
    own = dist.hazard(x[8:])
    top = 1.3 * max(heights.max(initial=0), own[np.isfinite(own)].max(initial=0))
    axes.set(xlabel="age", ylabel="hazard (failures per unit of age)", xlim=x[[0, -1]], ylim=(0, top or 1))


def _lower_bound(answer: Answer, axes: "Axes") -> None:
    assert answer.shortest_lived
    x = np.linspace(0, 2 * span_of(answer.sample)[1], 200)
    lowest = np.exp(answer.shortest_lived.life_in_service({}).logsf(x))
    axes.plot([0, x[-1] / 2], [1, 1], color="black", linestyle="-", label="observed: no failure")
    axes.plot(x, lowest, color=COLOURS[0], linestyle="--", label="lower bound")
    axes.fill_between(x, lowest, 1, color=COLOURS[0], alpha=0.18, linewidth=0)
    axes.set(xlabel="age", ylabel="survival")


def _titled(group: str, draw: Callable[["Axes"], None], axes: "Axes") -> None:
    draw(axes)
    axes.set_title(legible(group, "", 70))


def pictures(answer: Answer, question: Question, group: str = "") -> list[Picture]:
    return [each._replace(draw=partial(_titled, group, each.draw)) for each in _untitled(answer, question)]


def _untitled(answer: Answer, question: Question) -> list[Picture]:
    if answer.shortest_lived:
        caption = "The lower bound on survival, under the assumed family and shape."
        return [Picture(caption, "A lower bound on the survival curve", partial(_lower_bound, answer))]
    if not answer.fit:
        return []
    seen, life = units_of(answer.fit.seen), answer.fit.life
    curve, band = observed(seen, life), _band(answer.fit, question, least_shown(points(seen, life)[1]))
    carried, free = "", "needs no model"
    if answer.case.terms:
        free = "is of the carried ages"
        carried = " Each age is carried to the stated conditions by the fit, so this checks the family and not the law."
    asides = " The thin lines are close rivals." if answer.rivals else ""
    if isinstance(life, Cure):
        asides += " The bounds stop short of the shares that may never fail."
    late = " With late entry, it starts from the fit at the first entry." if "late" in curve.name else ""
    return [
        *part_pictures.of_the_fit(answer.fit, question),
        Picture(
            "Probability plot. The points of a good fit follow the line. The bounds hold point by point."
            + asides
            + carried,
            "A probability plot of the failures, with the fit and its bounds",
            partial(_probability, answer, curve, band),
        ),
        Picture(
            f"Survival. The black estimate {free}, and a good fit runs through it.{late}",
            "The fitted survival curve and its bounds, over the nonparametric estimate",
            partial(_survival, answer, curve, band),
        ),
        Picture(
            f"Hazard. The black estimate {free}, and is noisy: each step rests on a share of the failures.",
            "The fitted hazard, over the nonparametric estimate in bins",
            partial(_hazard, answer, curve),
        ),
    ]
