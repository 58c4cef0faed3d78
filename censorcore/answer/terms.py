"""Stresses and covariates as the terms of an accelerated failure time model: log scale = a + b1 g(z1) + b2 g(z2) + ...

The laws are those of Nelson (1990), Accelerated Testing, as cited by R's ReliaPlotR.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from censorcore.answer.wording import exactly
from censorcore.arrays import Array
from censorcore.censoring.conditions import Condition, Ramp, Steps, level_at
from censorcore.families.model import Model
from censorcore.models.regression import define_model

KELVIN_PER_EV = 11604.518  # the reciprocal of Boltzmann's constant
THERMAL = ("arrhenius", "eyring")
LAWS = (*THERMAL, "power", "exponential")
LINEAR, FACTOR = "linear", "factor"  # a covariate in numbers, and one in words
Schedule = Steps | Ramp


class Degrees(NamedTuple):
    """A scale of temperature."""

    symbol: str
    zero: float  # how far its zero lies above absolute zero
    per_kelvin: float

    def to_kelvin(self, value: Array) -> Array:
        return (value + self.zero) / self.per_kelvin


DEGREES = {"C": Degrees("°C", 273.15, 1.0), "K": Degrees("K", 0.0, 1.0), "F": Degrees("°F", 459.67, 1.8)}


@dataclass(frozen=True)
class Term:
    """One column's part in the model. Its conditions are named z1, z2, ..., and their coefficients b1, b2, ..."""

    name: str
    law: str
    values: Array  # of each row: a number, or the index of its level or of its schedule
    use: float = np.nan  # the value for which lives are given
    why_use: str = ""  # where the user gave none
    first: int = 1  # the number of its first coefficient
    levels: tuple[str, ...] = ()  # of a factor; the first is the one that the others are compared with
    schedules: tuple[Schedule, ...] = ()  # of a stress that changes
    degrees: Degrees | None = None

    @property
    def is_stress(self) -> bool:
        return self.law in LAWS

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + (len(self.levels) - 1 if self.law == FACTOR else 1))

    @property
    def coefficients(self) -> list[str]:
        return [f"b{i}" for i in self.numbers]

    def formula(self, slope: str) -> str:
        b, z = f"{slope}{self.first}", f"z{self.first}"
        if self.degrees:
            kelvin = f"(({z} + {self.degrees.zero})/{self.degrees.per_kelvin})"
            return f"{b}*{KELVIN_PER_EV}/{kelvin}" + (f" - log{kelvin}" if self.law == "eyring" else "")
        if self.law == "power":
            return f"{b}*log({z})"
        return " + ".join(f"{slope}{i}*z{i}" for i in self.numbers)

    def straightened(self, value: Array) -> Array:
        """g(z), against which the logarithm of life is a straight line."""
        if self.degrees:
            return KELVIN_PER_EV / self.degrees.to_kelvin(value)
        return np.log(value) if self.law == "power" else value

    def conditions(self, value: Array | float) -> dict[str, Condition]:
        """For one value, or for an array of them. A factor has an indicator for each level but the first."""
        if self.law == FACTOR:
            return {f"z{i}": 1.0 * (value == level) for level, i in enumerate(self.numbers, start=1)}
        return {f"z{self.first}": value}

    def at(self, ages: Array) -> Array:
        """Each row's value when it had that age."""
        found = self.values.copy()
        for i, schedule in enumerate(self.schedules):
            found[self.values == i] = level_at(schedule, ages[self.values == i])
        return found

    def tested(self, ages: Array) -> Array:
        """The values that some unit was under, in order."""
        found = [self.at(ages)]
        for i, schedule in enumerate(self.schedules):
            if isinstance(schedule, Steps):
                reached = np.searchsorted(schedule.at, ages[self.values == i].max(initial=0))
                found.append(np.array(schedule.levels[: 1 + reached]))
        return np.unique(np.concatenate(found))

    def written(self, value: float) -> str:
        if self.law == FACTOR:
            return self.levels[int(value)]
        return exactly(float(f"{value:.6g}")) + (f" {self.degrees.symbol}" if self.degrees else "")


def _predictor(terms: Sequence[Term], intercept: str, slope: str) -> tuple[str, str]:
    """The sum of the terms, and the declaration of its coefficients."""
    names = [intercept, *(f"{slope}{i}" for term in terms for i in term.numbers)]
    return " + ".join([intercept, *(term.formula(slope) for term in terms)]), "".join(f"; {n} real" for n in names)


def model_of(family: type[Model], terms: Sequence[Term], shape: str = "") -> type[Model]:
    """The terms multiply every life, and the parameter `shape` if one is named. On the whole line, they add to life."""
    location = None if family.positive else family.parameter_for("location")
    formulas = {location or "scale": ("{}{}" if location else "exp({}){}").format(*_predictor(terms, "a", "b"))}
    if shape:
        formulas[shape] = "exp({}){}".format(*_predictor(terms, "c", "d"))
    return define_model(family, under=[f"z{i}" for term in terms for i in term.numbers], **formulas)  # type: ignore[arg-type]
