"""A family some of whose parameters are formulas in the conditions: accelerated tests, covariates, several samples."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring import conditions as given_conditions
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import CAUSE, Conditions, Ramp, Steps, level_at
from censorcore.errors import InputError
from censorcore.families.base import Family
from censorcore.families.declared import Declared, declared
from censorcore.families.formula import expression
from censorcore.families.formula.compiled import Formula
from censorcore.families.model import SCATTERED, Model, for_each_class
from censorcore.families.parameters import Domain, Values
from censorcore.families.start import ATTEMPTS
from censorcore.models import identifiability, parts, regression_start, scaled
from censorcore.models.exposure import Exposed, Integrated, Stepped
from censorcore.models.laws import Laws, read_laws


class Regression(Declared):
    """`under(name=value)` gives the distribution of life under those conditions."""

    _family: ClassVar[type[Family]]
    _laws: ClassVar[Laws]

    def under(self, **conditions: object) -> Family:
        """The distribution of life where each condition is a number, a `Steps` or a `Ramp`."""
        return self.life_in_service(given_conditions.checked(conditions))

    def life_in_service(self, conditions: Conditions) -> Family:
        for name in conditions:
            validate.choice("condition", name, self.condition_names)
        self.check_data([conditions])
        with np.errstate(all="ignore"):
            return self.life_under(conditions)

    def life_under(self, conditions: Conditions) -> Family:
        if any(isinstance(conditions[name], Ramp) for name in self.condition_names):
            return self._ramped(conditions)
        at = sorted({t for name in self.condition_names if isinstance(c := conditions[name], Steps) for t in c.at})
        if not at:
            levels = {n: c.levels[0] if isinstance(c, Steps) else c for n, c in conditions.items()}
            return self._family.unchecked(self._laws.values(vars(self), levels)).life_under(conditions)
        stages = [
            {name: level_at(c, np.array(time)) if isinstance(c, Steps) else c for name, c in conditions.items()}
            for time in (*at, np.inf)
        ]
        return Stepped.of([self.life_under(stage) for stage in stages], at)

    def _ramped(self, conditions: Conditions) -> Family:
        """Only a scale depends on the stress, so a unit ages at the rate 1 / scale."""
        (name,), family = self._laws.formulas, self._family
        domain = family.domains()[name]
        others = {each: vars(self)[each] for each in family.domains() if each != name}
        power = (
            1 / domain.power if domain.role == "location" else scaled.stretch_by(family, name, others, np.array(1.0))
        )
        members: Values = {"baseline": family.unchecked(others | {name: scaled.unit_value(domain)})}

        def log_scale_at(time: Array) -> Array:
            levels = {n: level_at(c, time) if isinstance(c, Ramp) else c for n, c in conditions.items()}
            return power * self._laws.linked(vars(self), levels)[0]

        if not self._laws.is_power_law:
            narrowed = {"narrowed": lambda columns: self.of_samples(columns)._ramped(conditions)}
            return Integrated.unchecked(
                members | narrowed | {"log_scale_at": log_scale_at, "log_factor": 0, "power": 1}
            )
        at_one = log_scale_at(np.array(1.0))
        growth = 1 + at_one - log_scale_at(np.array(math.e))
        return Exposed.unchecked(members | {"log_factor": -at_one - np.log(growth), "power": growth})

    def probability_of(self, name: str, numbers: Sequence[float], conditions: Conditions) -> Array:
        return self.life_in_service(conditions).probability_of(name, numbers, {})

    def with_causes(self, batch: Batch, rng: np.random.Generator) -> Groups:
        with np.errstate(all="ignore"):
            return self.life_under(batch.under).with_causes(batch, rng)

    @classmethod
    def check_data(cls, conditions: Sequence[Conditions]) -> None:
        for each in conditions:
            if missing := [name for name in cls.condition_names if name not in each]:
                raise InputError(
                    f"{cls.name} needs the condition {missing[0]}, which is missing; give it to each sample or scheme "
                    f'as .under({missing[0]}=...), and to a quantity as under={{"{missing[0]}": ...}} or by "at"'
                )
            changing = {type(each[name]) for name in cls.condition_names} & {Steps, Ramp}
            if changing and (len(changing) > 1 or CAUSE in each or not cls.positive):
                raise InputError(
                    "a changing stress must be steps or a ramp, on positive lives with no causes of failure"
                )
            if Ramp in changing and list(cls._laws.formulas) not in [[n] for n in scaled.scale_parameters(cls._family)]:
                raise InputError(
                    f"under a ramp the stress must only stretch the time, and {' and '.join(cls._laws.formulas)} does "
                    f"more in {cls._family.name}; give the formula as scale= instead, which multiplies every life"
                )
            cls._laws.check_levels(each)
        cls._family.check_data([{CAUSE: each.get(CAUSE, 0)} for each in conditions])

    @classmethod
    def kinds_of_start(cls, fixed: Values) -> tuple[str, ...]:
        held = cls._laws.of_family(fixed)
        simple = cls._family.kinds_of_start(held)[0] != SCATTERED and len(cls._laws.formulas) == 1
        return (ATTEMPTS[0], SCATTERED) if simple else (SCATTERED,)

    @classmethod
    def starting_points(cls, groups: Groups, fixed: Values, attempt: str) -> list[Values]:
        return regression_start.starts(cls, cls._family, cls._laws, groups, fixed, attempt)

    @classmethod
    def step_units(cls, groups: Groups, start: Values, width: Array) -> Values:
        """The scaling of each coefficient: a unit step changes the links by about the distribution's own spread."""
        slopes = cls._laws.slopes(start, regression_start.tested_levels(cls.condition_names, groups))
        return {name: width / np.sqrt(np.square(rows).mean(axis=0)).clip(1e-150) for name, rows in slopes.items()}

    @classmethod
    def obstacles(cls, groups: Groups, free: list[str]) -> dict[str, np.ndarray]:
        own = [name for name in cls._family.domains() if name in free or name in cls._laws.formulas]
        return identifiability.obstacles(cls._family, cls._laws, groups, free) | cls._family.obstacles(groups, own)

    @classmethod
    def usual_cause_of_failure(cls) -> str | None:
        if any(cls._family.domains()[name].is_end for name in cls._laws.formulas):
            return "the best fit puts the end of the support on an observed time, in one of several groups; use 'mps'"
        return None

    @classmethod
    def formula_for(cls, conditions: Conditions) -> Formula | None:
        kinds = {name: type(conditions[name]) for name in cls.condition_names}
        if Steps in kinds.values() or CAUSE in conditions or not cls._laws.stay_in_range:
            return None
        return cls._formula_with(tuple(name for name, kind in kinds.items() if kind is Ramp))

    @classmethod
    @for_each_class
    def _formula_with(cls, ramps: tuple[str, ...]) -> Formula | None:
        """A condition keeps its name, which stands for the rate of a ramp."""
        if not ramps:
            nodes = parts.formula_nodes(cls._family, cls._laws.formulas)
            return nodes and Formula(nodes[0], cls.domains(), nodes[1])
        ((name, domain),) = ((name, cls._family.domains()[name]) for name in cls._laws.formulas)
        if not cls._laws.is_power_law or domain.role != "location":
            return None
        log, x, at_one = partial(expression.call, "log"), expression.name("x", 0), cls._laws.link(name) / domain.power
        later = expression.substituted(cls._laws.link(name), {each: expression.number(math.e) for each in ramps})
        sooner = expression.substituted(cls._laws.link(name), dict.fromkeys(ramps, expression.ONE))
        growth = (sooner - later) / domain.power + 1
        exposure = expression.call("exp", growth * log(x) - at_one - log(growth))
        nodes = parts.formula_nodes(cls._family, {"x": exposure, name: expression.number(scaled.unit_value(domain))})
        return nodes and Formula(nodes[0], cls.domains(), nodes[1] and nodes[1] * exposure * growth / x)

    def formula_inputs(self, batch: Batch) -> Values:
        levels = {name: c.rate if isinstance(c := batch.under[name], Ramp) else c for name in self.condition_names}
        return vars(self) | levels


def members_of(family: type[Family], laws: Laws) -> tuple[dict[str, Domain], dict[str, object]]:
    """The parameters of a regression, and the rest of its class."""
    domains = laws.coefficients | {name: d for name, d in family.domains().items() if name not in laws.formulas}
    members = {"positive": family.positive, "_ends": family._ends, "condition_names": laws.conditions}
    return domains, members | {"_family": family, "_laws": laws}


@for_each_class
def _model(given: type[Family], conditions: tuple[str, ...], texts: tuple[tuple[str, str], ...]) -> type[Regression]:
    family = scaled.with_scale(given) if "scale" in dict(texts).keys() - given.domains().keys() else given
    domains, members = members_of(family, read_laws(family, conditions, dict(texts)))
    name = f"{given.name} with {', '.join(f'{name} = {text.partition(chr(59))[0].strip()}' for name, text in texts)}"
    return declared(Regression, "Model", domains, (_model, (given, conditions, texts)), name=name, **members)


def define_model(family: str | type[Family], /, under: str | Iterable[str], **formulas: str) -> type[Model]:
    """A family in which some parameters are formulas in named conditions, such as a stress or a covariate.

    The data are a list of samples, each made with `Sample.under`, or one sample with a value for each unit.
    A condition may be `Steps` or a `Ramp`, which act by cumulative exposure.

    Parameters
    ----------
    family : str or type
        By name or as a class.
    under : str or iterable of str
        The names of the conditions.
    **formulas : str
        For a parameter of the family, its formula. Every name in it but a condition is a new parameter, which is
        positive unless declared as in ``"exp(a + b*z); a real; b real"``. A family that has no parameter `scale`
        takes a formula for one too: it multiplies every life, and replaces any parameter that did so.

    Returns
    -------
    type
        A class for `fit` and `simulate`. Its parameters are those of the formulas, and then the family's others.
        A member's ``under(temp=130)`` is the distribution of life under those conditions.

    Raises
    ------
    InputError
        If a formula cannot be read, or a condition is in no formula.

    References
    ----------
    - Covariates on any parameter: Jackson (2016). flexsurv: a platform for parametric survival modeling in R. *Journal
      of Statistical Software* 70(8), 1-33. As cited by that package.
    - Changing stress: Alotaibi and others (2022). *Entropy* 24, 1033, section 6.1, which takes the cumulative exposure
      model from Nelson.

    Examples
    --------
    >>> import censorcore as cc
    >>> Life = cc.define_model("exponential", under="volts", scale="exp(a)*volts^b; a real; b real")
    >>> data = [cc.Sample([30, 50]).under(volts=1), cc.Sample([4, 16]).under(volts=2)]
    >>> round(cc.fit(Life, data).params["b"], 3)
    -2.0
    """
    base = parts.family_of(family)
    names = [each.strip() for each in under.split(",")] if isinstance(under, str) else under
    if not isinstance(names, Iterable) or not formulas or not all(isinstance(t, str) for t in formulas.values()):
        raise InputError('give the conditions and a formula, as in under="z", scale="exp(a + b*z); a real; b real"')
    known = [*base.domains(), "scale"]
    texts = {
        validate.choice("parameter", n if n in known else n.removesuffix("_"), known): t for n, t in formulas.items()
    }
    return _model(base, tuple(names), tuple(texts.items()))
