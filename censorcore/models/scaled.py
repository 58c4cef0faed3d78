"""Any family of positive lifetimes, with a parameter `scale` that multiplies every life."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.families.base import Family
from censorcore.families.declared import Declared, declared
from censorcore.families.formula import expression
from censorcore.families.formula.compiled import Formula
from censorcore.families.formula.inspection import trial_values
from censorcore.families.model import for_each_class
from censorcore.families.parameters import Domain, Parameter, Values
from censorcore.models import parts

_HAZARDS = np.array([[0.05], [0.7], [3.0]])


def unit_value(domain: Domain) -> float:
    return 0.0 if domain.real else 1.0


def stretch_by(family: type[Family], name: str, others: Values, hazards: Array) -> Array:
    """How far the log quantiles move when the parameter's logarithm rises by one, or the parameter if it is real."""
    domain = family.domains()[name]
    values = (unit_value(domain), 1.0 if domain.real else math.e)
    before, after = (family.unchecked(others | {name: value}).time_at_hazard(hazards) for value in values)
    return np.log(after / before)


@for_each_class
def scale_parameters(family: type[Family]) -> list[str]:
    """The parameters that only rescale the time, as lambda does in 1 - exp(-lambda x^beta)."""
    domains = family.domains()
    if not family.positive or (family.has_ends() and not family.is_location_family()):
        return []
    trial = trial_values(domains, 4, 0.6)
    with np.errstate(all="ignore"):
        candidates = [name for name, d in domains.items() if d.real or (d.low, d.high) == (0, np.inf)]
        moves = {name: stretch_by(family, name, trial, _HAZARDS) for name in candidates}
        return [name for name, move in moves.items() if (np.ptp(move, axis=0) < 1e-7 * np.abs(move[0])).all()]


class Scaled(Declared, Family):
    """X = scale X_0. If the family had a parameter that did this, X_0 has it at 1."""

    _family: ClassVar[type[Family]]
    _pinned: ClassVar[dict[str, float]]

    @property
    def _standard(self) -> Family:
        return self._family.unchecked(self.params | self._pinned)

    def support(self) -> tuple[Parameter, Parameter]:
        low, high = self._standard.support()
        return (low * self.params["scale"], high * self.params["scale"]) if self._family.has_ends() else (low, high)

    def _logpdf(self, x: Array) -> Array:
        return self._standard.log_density(x / self.params["scale"]) - np.log(self.params["scale"])

    def _logsf(self, x: Array) -> Array:
        return self._standard.log_survival(x / self.params["scale"])

    def _logcdf(self, x: Array) -> Array:
        return self._standard.log_failure(x / self.params["scale"])

    def _cdf(self, x: Array) -> Array:
        return self._standard.failure_chance(x / self.params["scale"])

    def _quantile(self, h: Array) -> Array:
        return self._standard.time_at_hazard(h) * self.params["scale"]

    def plotted_quantile(self, h: Array) -> Array:
        return self._standard.plotted_quantile(h) * self.params["scale"]

    def _tail_powers(self) -> tuple[float, float]:
        return self._standard.tail_powers()

    @classmethod
    @for_each_class
    def _formula(cls) -> Formula | None:
        scale = expression.name("scale", 0)
        put = {name: expression.number(value) for name, value in cls._pinned.items()}
        nodes = parts.formula_nodes(cls._family, put | {"x": expression.name("x", 0) / scale})
        return nodes and Formula(nodes[0], cls.domains(), nodes[1] and nodes[1] / scale)


@for_each_class
def with_scale(family: type[Family]) -> type[Family]:
    domains = family.domains()
    if "scale" in domains and domains["scale"].role == "location" and domains["scale"].power == 1:
        return family
    if not family.positive:
        raise InputError(f"only positive lifetimes can be scaled, and {family.name} is on the whole line")
    if family.has_ends() and not family.is_location_family():
        raise InputError(f"stress changes only a scale, and no one scale stretches the support of {family.name}")
    pinned = {name: unit_value(domains[name]) for name in scale_parameters(family)[:1]}
    if "scale" in domains.keys() - pinned.keys():
        return family
    kept = {name: domain for name, domain in domains.items() if name not in pinned}
    scale = replace(domains[next(iter(pinned))], low=0.0, closed=False) if pinned else Domain()
    own = {"scale": replace(scale, role="location", power=1.0)} | kept
    members = {"name": family.name, "_family": family, "_pinned": pinned}
    return declared(
        Scaled, family.__name__, own, (with_scale, (family,)), _starts_from_plot=family._starts_from_plot, **members
    )
