"""Life-stress relationships: the formulas that give some of a family's parameters from the conditions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.conditions import Conditions, Ramp, Steps, named
from censorcore.errors import InputError
from censorcore.families.base import Family
from censorcore.families.formula import conditions as declarations
from censorcore.families.formula.calculus import derivative
from censorcore.families.formula.expression import Node
from censorcore.families.formula.inspection import trial_values
from censorcore.families.formula.logarithms import Logarithms
from censorcore.families.formula.markup import symbols
from censorcore.families.formula.parser import parse
from censorcore.families.formula.program import Program
from censorcore.families.parameters import Domain, Values


@dataclass(frozen=True, eq=False)
class Laws:
    """The formulas of a regression. A formula's *link* is its logarithm for a positive parameter, and else itself."""

    domains: dict[str, Domain]  # of the family
    formulas: dict[str, Node]  # by the family's parameter
    coefficients: dict[str, Domain]
    conditions: tuple[str, ...]

    def is_logged(self, name: str) -> bool:
        return (self.domains[name].low, self.domains[name].high) == (0, math.inf)

    def link(self, name: str) -> Node:
        return Logarithms(deep=False).log(self.formulas[name]) if self.is_logged(name) else self.formulas[name]

    @cached_property
    def _programs(self) -> tuple[Program, Program, Program]:
        links = list(map(self.link, self.formulas))
        slopes = [derivative(link, name) for name in self.coefficients for link in links]
        return Program(list(self.formulas.values())), Program(links), Program(slopes)

    def of_family(self, values: Values) -> Values:
        """The values of those parameters of the family that have no formula."""
        return {name: value for name, value in values.items() if name in self.domains and name not in self.formulas}

    def values(self, params: Values, levels: Conditions) -> Values:
        """All the family's parameters. One that a formula puts out of its range is NaN."""
        found = dict(zip(self.formulas, self._programs[0](params | dict(levels)), strict=True))
        if not self.stay_in_range:
            for name, value in found.items():
                found[name] = np.where(
                    (self.domains[name].low <= value) & (value <= self.domains[name].high), value, np.nan
                )
        return self.of_family(params) | found

    def linked(self, params: Values, levels: Conditions) -> list[Array]:
        if self.stay_in_range:
            return self._programs[1](params | dict(levels))
        values = self.values(params, levels)
        return [np.log(values[name]) if self.is_logged(name) else values[name] for name in self.formulas]

    def slopes(self, params: Values, levels: Mapping[str, Array]) -> dict[str, Array]:
        """The links' derivatives by coefficient, as [link and level, sample]. `levels` are [level, 1 or sample]."""
        shape = np.broadcast_shapes(*map(np.shape, [*levels.values(), *(params[name] for name in self.coefficients)]))
        found = np.array([np.broadcast_to(each, shape) for each in self._programs[2](params | dict(levels))])
        return dict(zip(self.coefficients, found.reshape(len(self.coefficients), -1, shape[-1]), strict=True))

    @cached_property
    def stay_in_range(self) -> bool:
        """Whether the formulas give allowed values whatever the coefficients are, as an exponential does."""
        return all(self.domains[n].low <= f.low and f.high <= self.domains[n].high for n, f in self.formulas.items())

    @cached_property
    def is_power_law(self) -> bool:
        """Whether every link is linear in the logarithms of the conditions."""
        trial, rng = trial_values(self.coefficients, 4, 0.6), np.random.default_rng(0)
        logs = np.arange(3)[:, None, None] * rng.uniform(0.3, 1, (4, len(self.conditions)))
        with np.errstate(all="ignore"):
            links = self.linked(trial, dict(zip(self.conditions, np.moveaxis(np.exp(logs), -1, 0), strict=True)))
            return all(np.abs(np.diff(link, 2, axis=0)).max() < 1e-12 for link in np.broadcast_arrays(*links))

    def check_levels(self, conditions: Conditions) -> None:
        """Refuse a level at which a formula has no value whatever its coefficients, as log(v) has none at 0."""
        levels = {
            name: np.reshape(c.levels if isinstance(c, Steps) else c.rate if isinstance(c, Ramp) else c, (-1, 1))
            for name, c in named(conditions).items()
        }
        tiny = {name: 1e-6 + (0.0 if d.real else d.low) for name, d in self.coefficients.items()}
        for name in self.conditions:
            others = {each: levels[each][:1] for each in self.conditions}
            with np.errstate(all="ignore"):
                values = self._programs[0](tiny | others | {name: levels[name]})
                good = [
                    np.isfinite(v) & ((v != 0) | ~np.bool(self.is_logged(n) and self.stay_in_range))
                    for n, v in zip(self.formulas, values, strict=True)
                ]
            if (bad := ~np.all(np.broadcast_arrays(levels[name], *good)[1:], axis=0)).any():
                raise InputError(f"the model's formula has no value at {name} = {levels[name][bad][0]:g}")


def _ranges(text: str) -> dict[str, Domain]:
    stated = declarations.read(symbols(text))
    from_zero = stated.from_zero("x")
    return {
        name: Domain("shape", low, high, name in from_zero or (low > -math.inf and (low, high) != (0, math.inf)))
        for name, (low, high) in declarations.ranges(stated, "x").items()
    }


def read_laws(family: type[Family], conditions: tuple[str, ...], texts: Mapping[str, str]) -> Laws:
    if not conditions or not all(isinstance(name, str) and name.isidentifier() for name in conditions):
        raise InputError(f'under must name the conditions, such as "temp" or ["temp", "volts"], not {conditions!r}')
    declared = {
        name: d for text in texts.values() if ";" in text for name, d in _ranges(text[text.index(";") :]).items()
    }
    ranges = {name: (d.low, d.high) for name, d in declared.items()} | dict.fromkeys(conditions, (-math.inf, math.inf))
    parsed = {name: parse(text.partition(";")[0], ranges) for name, text in texts.items()}
    used = list(dict.fromkeys(each for _, names in parsed.values() for each in names))
    kept = family.domains().keys() - texts.keys()
    if "x" in conditions or any("x" in node.names for node, _ in parsed.values()):
        raise InputError("x is the time, so it cannot be a condition or be in a parameter's formula; rename it")
    if unused := [name for name in (*conditions, *declared) if name not in used]:
        raise InputError(f"{unused[0]} is in no formula; the formulas hold {', '.join(used) or 'no names'}")
    if clash := [name for name in used if name in kept]:
        raise InputError(f"{clash[0]} is a parameter of {family.name} already; use another name in the formula")
    coefficients = {name: declared.get(name, Domain()) for name in used if name not in conditions}
    return Laws(family.domains(), {name: node for name, (node, _) in parsed.items()}, coefficients, conditions)
