"""Plots that set the parts of a case side by side: its levels, its modes or its groups."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from censorcore.answer import bounds, modes
from censorcore.answer.advice import Answer
from censorcore.answer.case import CaseFit, last_ages
from censorcore.answer.levels import levels_of
from censorcore.answer.paper import (
    Picture,
    highest_shown,
    label_logarithms,
    least_shown,
    legible,
    paper_for,
    points,
    rule,
)
from censorcore.answer.terms import FACTOR, Term
from censorcore.arrays import Array
from censorcore.censoring.conditions import Condition, Steps
from censorcore.censoring.units import Units
from censorcore.display.figures import COLOURS, LINES, MARKERS
from censorcore.estimation.quantity import Quantity
from censorcore.estimation.question import Question
from censorcore.families.base import Family

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PARTS = 12
_MOST_UNITS = 1500  # in a scatter
_MOST_TERMS = 6  # that get a plot each
_PALETTE = [colour for colour in COLOURS if colour != "#000000"]  # black is for the stated conditions


class _Part(NamedTuple):
    label: str
    units: Units
    life: Family


def _side_by_side(family: str, parts: list[_Part], stated: Family | None, axes: "Axes") -> None:
    paper, plotted = paper_for(family), [points(part.units, part.life) for part in parts]
    failed = np.concatenate([shares for _, shares in plotted])
    ends = np.array([least_shown(failed), max(highest_shown(failed, part.life) for part in parts)])
    shares, ages = np.linspace(ends[0] ** 0.3, ends[1] ** 0.3, 200) ** (1 / 0.3), [times for times, _ in plotted]
    for i, (part, (times, own)) in enumerate(zip(parts, plotted, strict=True)):
        colour, label = _PALETTE[i % len(_PALETTE)], legible(part.label, f"number {i + 1}")
        axes.plot(times, paper(own), linestyle="", marker=MARKERS[i % len(MARKERS)], color=colour, label=label)
        axes.plot(part.life.ppf(shares), paper(shares), color=colour, linestyle="-", linewidth=1.1)
        ages.append(part.life.ppf(own[:1] if own.size else shares[:1]))
    if stated:
        axes.plot(stated.ppf(shares), paper(shares), color="black", linestyle="--", label="stated conditions")
        ages.append(stated.ppf(ends))
    every = np.concatenate(ages)
    rule(axes, family, every[np.isfinite(every)], ends)


def _conditions(fit: CaseFit, values: Mapping[int, float]) -> dict[str, Condition]:
    """The stated conditions, but for the terms at these places."""
    each = (term.conditions(values.get(i, term.use)) for i, term in enumerate(fit.case.terms))
    return {name: value for own in each for name, value in own.items()}


def _by_level(fit: CaseFit) -> list[_Part]:
    """Or by schedule, if a stress changed and nothing else differs."""
    case, (first, *others) = fit.case, fit.case.terms
    if first.schedules and not others and len(first.schedules) <= _MOST_PARTS:
        return [
            _Part(
                f"steps to {each.levels[-1]:g}" if isinstance(each, Steps) else f"ramp at {each.rate:g}",
                case.units.where(first.values == i),
                fit.distribution.life_in_service({"z1": each}),
            )
            for i, each in enumerate(first.schedules)
            if (first.values == i).any()
        ]
    lives = [_conditions(fit, dict(enumerate(level.values))) for level in levels_of(case)]
    return [
        _Part(level.label, case.units.where(level.rows), fit.distribution.life_in_service(conditions))
        for level, conditions in zip(levels_of(case), lives, strict=True)
    ]


def _ages_at_own_value(fit: CaseFit, index: int) -> Array:
    """Each unit's age, carried to the stated value of every other term."""
    case, term = fit.case, fit.case.terms[index]
    carried = last_ages(case.carried(fit.distribution, fit.life))
    own = dict(case.under or ()) | term.conditions(term.values)  # type: ignore[arg-type]
    with np.errstate(all="ignore"):
        return fit.distribution.life_under(own).ppf(fit.life.cdf(carried))


def _scatter(fit: CaseFit, index: int, axes: "Axes") -> None:
    units, term = fit.case.units, fit.case.terms[index]
    x, ages = term.straightened(term.values), _ages_at_own_value(fit, index)
    some = np.arange(ages.size) % (1 + ages.size // _MOST_UNITS) == 0
    kinds = {
        "failed": (units.lower == units.upper, "o", "black"),
        "failed by then": ((units.lower < units.upper) & (units.upper < np.inf), "v", "black"),
        "still working": (units.upper == np.inf, "^", "none"),
    }
    for label, (rows, marker, face) in kinds.items():
        if (rows := rows & some).any():
            style = {"linestyle": "", "marker": marker, "color": "black", "markerfacecolor": face, "alpha": 0.6}
            axes.plot(x[rows], ages[rows], label=label, zorder=3, **style)  # type: ignore[arg-type]


def _against(fit: CaseFit, index: int, question: Question, axes: "Axes") -> None:
    """On axes that make the law a straight line."""
    from matplotlib.ticker import MaxNLocator

    term = fit.case.terms[index]
    tested = term.tested(last_ages(fit.case.units))
    low, high = min(tested[0], term.use), max(tested[-1], term.use)
    values = np.unique([*np.linspace(low, high, 7), term.use])
    x = term.straightened(values)
    asked = [Quantity("quantile", 0.1, tuple(_conditions(fit, {index: value}).items())) for value in values]
    b10 = np.array([bounds.bounded(fit, each, question) for each in asked]).T
    for name, p, line in (("median", 0.5, LINES[1]), ("B10", 0.1, LINES[0])):
        lives = [each._replace(at=p).of(fit.distribution)[0] for each in asked]
        axes.plot(x, lives, color=COLOURS[0], linestyle=line, label=name)
    if np.isfinite(b10[1:]).all():
        label = f"{question.level * 100:g}% bounds on B10"
        axes.fill_between(x, b10[1], b10[2], color=COLOURS[0], alpha=0.18, linewidth=0, label=label)
    axes.axvline(float(term.straightened(np.array(term.use))), color=COLOURS[1], linestyle=":", label="stated value")
    if not term.schedules:  # no unit lived at any one value
        _scatter(fit, index, axes)
    ticks = np.asarray(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, high))
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    axes.set_xticks(term.straightened(ticks), [f"{tick:,.6g}" for tick in ticks])
    if term.degrees:
        axes.invert_xaxis()
    if fit.life.positive:
        axes.set_yscale("log")
        label_logarithms(axes.yaxis, *axes.get_ylim())
    unit = f", in {term.degrees.symbol}" if term.degrees else ""
    axes.set(xlabel=legible(term.name, "stress" if term.is_stress else "covariate", 60) + unit, ylabel="life")


def _life_against(fit: CaseFit, index: int, term: Term, question: Question) -> Picture:
    what = "stress" if term.is_stress else "covariate"
    caption = f"Life against a {what}, on scales that make the model a straight line"
    caption += ", or nearly so." if term.law == "eyring" else "."
    if term.schedules:
        caption += " The lives are for a steady value. No unit had one, so there are no points."
    elif len(fit.case.terms) > 1:
        caption += " The points are carried to the stated values of the other conditions."
    return Picture(caption, "Life against a stress or covariate", partial(_against, fit, index, question))


def _hazards(fit: CaseFit, axes: "Axes") -> None:
    ages = modes.ages_seen(fit)
    for i, (mode, cause) in enumerate(zip(fit.case.modes, fit.distribution.causes, strict=True)):
        style = {"color": _PALETTE[i % len(_PALETTE)], "linestyle": LINES[i]}
        axes.plot(ages, cause.hazard(ages), label=legible(mode, f"number {i + 1}"), **style)  # type: ignore[arg-type]
    whole = fit.life.hazard(ages)
    axes.plot(ages, whole, color="black", linestyle="-", linewidth=1, label="all modes")
    axes.set(xlabel="age", ylabel="hazard (failures per unit of age)", yscale="log")
    axes.set_ylim(whole[whole > 0].min() / 30, whole.max() * 1.5)
    if ages[0] > 0:
        axes.set_xscale("log")
        label_logarithms(axes.xaxis, ages[0], ages[-1])


def _of_modes(fit: CaseFit) -> list[Picture]:
    pairs = enumerate(zip(fit.case.modes, fit.distribution.causes, strict=True), start=1)
    parts = [_Part(mode, fit.case.alone(i), cause) for i, (mode, cause) in pairs]
    return [
        Picture(
            "Probability plot by mode. For each, a unit that failed in another mode counts as a survivor until then.",
            "A probability plot with a line for each mode",
            partial(_side_by_side, fit.family, parts, None),
        ),
        Picture(
            "The fitted hazard of each mode, from the first failure to the last age seen. The highest dominates.",
            "The hazard of each mode, and their sum",
            partial(_hazards, fit),
        ),
    ]


def of_the_fit(fit: CaseFit, question: Question) -> list[Picture]:
    if not fit.case.terms:
        return _of_modes(fit) if fit.case.modes else []
    found = []
    if parts := _by_level(fit):
        caption = "Probability plot by level. The lines are the model's, and each level's points should follow theirs."
        draw = partial(_side_by_side, fit.family, parts, fit.life)
        found.append(Picture(caption, "A probability plot with a line for each level", draw))
    numeric = [(i, term) for i, term in enumerate(fit.case.terms) if term.law != FACTOR]
    return found + [_life_against(fit, i, term, question) for i, term in numeric[:_MOST_TERMS]]


def of_groups(answers: Mapping[str, Answer]) -> list[Picture]:
    fits = {group: answer.fit for group, answer in answers.items() if answer.fit and not answer.case.terms}
    parts = [_Part(group, fit.case.units, fit.life) for group, fit in fits.items()][:_MOST_PARTS]
    if len(parts) < 2:
        return []
    which = f", for the first {_MOST_PARTS}" if len(fits) > _MOST_PARTS else ""
    families = {fit.family for fit in fits.values()}
    draw = partial(_side_by_side, families.pop() if len(families) == 1 else "weibull", parts, None)
    caption = f"Probability plot by group{which}. Each line is that group's own fit."
    return [Picture(caption, "A probability plot with a line for each group", draw)]
