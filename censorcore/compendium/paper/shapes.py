"""A family's formula, the shapes that it takes, and its moments."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby, product

import numpy as np
from scipy.special import expit

from censorcore.arrays import Array
from censorcore.errors import InputError, UndefinedError
from censorcore.families import properties
from censorcore.families.base import Family
from censorcore.families.parameters import Domain
from censorcore.manuscript import greek
from censorcore.manuscript.formulas import typeset

TAIL = 0.001  # a hazard's shape is judged between this quantile and its mirror image
_FACTOR = 3  # by which a parameter is moved, each way
_ROUNDING = 1e-7  # a smaller change in the log hazard is no rise or fall
_MOST_TRIED = 300
_UNKNOWN = "not computed"
_SHAPES = {(): "constant", (1,): "increasing", (-1,): "decreasing", (-1, 1): "bathtub", (1, -1): "upside-down bathtub"}


def formula(family: type[Family]) -> str:
    """As Markdown, with its conditions. It is empty for a family that is written as a class."""
    if not (stated := family.in_symbols()):
        return ""
    head, _, rest = stated.partition(")")
    body, *conditions = rest.split("; ")
    where = ", ".join(f"${typeset(condition)}$" for condition in conditions)
    return f"$$ {typeset(f'{head}){body}', inline=False)} $$\n\nHere {where}."


def label(member: Family) -> str:
    return greek(", ".join(f"{name} = {value:g}" for name, value in member.params.items()))


def _either_side(value: float, domain: Domain) -> tuple[float, float]:
    if domain.real:
        step = max(abs(value), 1)
        return value - step, value + step
    if domain.high < math.inf:
        margin = (domain.high - domain.low) / 10
        return domain.low + margin, domain.high - margin
    above = value - domain.low
    return (domain.low + above / _FACTOR, domain.low + above * _FACTOR) if above else (value + 0.5, value + 2)


def varied(member: Family, name: str) -> list[Family]:
    """The member, and those with a lower and a higher value of one parameter, in the order of that value."""
    found = {member.params[name]: member}
    for value in _either_side(member.params[name], member.domains()[name]):
        rounded = float(f"{value:.2g}")
        with suppress(InputError):  # the formula may be no distribution there
            found[rounded] = type(member)(**member.params | {name: rounded})
    return [found[value] for value in sorted(found)]


def ages(members: list[Family]) -> Array:
    """A range that shows most of the middle member, however heavy its tail, and some of each of the others."""
    low, quartile, upper_quartile, high = np.array([each.ppf([0.01, 0.25, 0.75, 0.99]) for each in members]).T
    reach = 3 * np.median(upper_quartile - quartile)
    start = 0 if members[0].positive else max(low.min(), np.median(quartile) - reach)
    return np.linspace(start, min(high.max(), np.median(upper_quartile) + reach), 301)[1:]


def quantiles(member: Family) -> Array:
    """The ages at which a hazard's shape is judged."""
    edge = math.log(1 / TAIL - 1)
    return member.ppf(expit(np.linspace(-edge, edge, 200)))


def hazard_shape(member: Family) -> str:
    with np.errstate(all="ignore"):
        steps = np.diff(np.log(member.hazard(quantiles(member))))
    if not np.isfinite(steps).all():
        return _UNKNOWN
    course = tuple(int(sign) for sign, _ in groupby(np.sign(steps[np.abs(steps) > _ROUNDING])))
    return _SHAPES.get(course) or ", then ".join(_SHAPES[sign,] for sign in course)


def _two_steps(member: Family, name: str) -> list[float]:
    near = varied(member, name)
    further = [varied(near[0], name)[0], varied(near[-1], name)[-1]]
    return sorted({each.params[name] for each in near + further})


def one_of_each_shape(member: Family) -> dict[str, Family]:
    """For each shape of the hazard on a grid around the member, the nearest member that has it."""
    grid = [_two_steps(member, name) for name in member.params]

    def steps_away(values: tuple[float, ...]) -> int:
        return sum(
            abs(axis.index(a) - axis.index(b)) for axis, a, b in zip(grid, values, member.params.values(), strict=True)
        )

    found: dict[str, Family] = {}
    for values in sorted(product(*grid), key=steps_away)[:_MOST_TRIED]:
        with suppress(InputError):
            other = type(member)(**dict(zip(member.params, values, strict=True)))
            found.setdefault(hazard_shape(other), other)
    return {shape: each for shape, each in found.items() if shape != _UNKNOWN}


def moments(member: Family) -> dict[str, float]:
    """One that diverges is infinite, and one that is undefined is NaN."""

    def attempt(compute: Callable[[Family], float]) -> float:
        try:
            return compute(member)
        except UndefinedError:
            return math.nan

    return {
        "Median": float(member.ppf(0.5)),
        "Mean": attempt(lambda each: properties.moment(each, 1)),
        "Variance": attempt(properties.variance),
        "Skewness": attempt(properties.skewness),
        "Kurtosis": attempt(properties.kurtosis),
    }
