"""The protocol between a model and the engine. A family is the model with no conditions.

None of it is exported: `dir` and the reference leave these names out, and they may change.
"""

from abc import ABCMeta
from collections.abc import Callable, Mapping, Sequence
from dataclasses import Field, dataclass, fields
from functools import lru_cache
from typing import ClassVar, Self, TypeVar, cast

import numpy as np

from censorcore import validate
from censorcore.arrays import Array, Flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import PLACE, Conditions, by_row, named
from censorcore.censoring.designs import Conditional
from censorcore.censoring.drawing import drawn_unit_by_unit
from censorcore.censoring.life_table import Columns, LifeTable
from censorcore.censoring.sample import Sample
from censorcore.censoring.schemes import Observable, Scheme
from censorcore.errors import InputError
from censorcore.families.distribution import Distribution
from censorcore.families.formula.compiled import Formula
from censorcore.families.numerics import Derivatives
from censorcore.families.parameters import Domain, Parameter, Values
from censorcore.stored import Stored

SCATTERED = "scattered"  # the kind of start that is many at once, from `scattered_starts.py`

_Function = TypeVar("_Function", bound=Callable[..., object])


def for_each_class(function: _Function) -> _Function:
    """`functools.lru_cache`, whose stubs wrongly hold a class of frozen dataclasses to be unhashable."""
    return cast(_Function, lru_cache(maxsize=1024)(function))


def of_samples(values: Values, columns: Columns | int) -> Values:
    """The values for some of the samples."""
    return {name: value[columns] if np.ndim(value) else value for name, value in values.items()}


def _offered(names: Sequence[str]) -> list[str]:
    return [name for name in names if name not in PROTOCOL]


class ModelType(ABCMeta):
    def __dir__(cls) -> list[str]:
        return _offered(list(super().__dir__()))


@dataclass(frozen=True)
class Model(Stored, metaclass=ModelType):
    """Named parameters, validated when made. The solver fills them with arrays, an entry for each sample."""

    name: ClassVar[str] = "model"
    positive: ClassVar[bool] = True  # whether lifetimes are confined to x > 0
    grouped: ClassVar[bool] = False  # true of a model from `ramp_stress` alone
    condition_names: ClassVar[tuple[str, ...]] = ()  # the names of those that it depends on
    exchangeable: ClassVar[bool] = False  # whether parameters that give the same cdf fit any data alike
    _ends: ClassVar[tuple[float, float] | None] = None  # of the support, but for an end that is a parameter

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__
        if "positive" not in vars(cls):
            declared = [each.metadata.get("domain") for each in vars(cls).values() if isinstance(each, Field)]
            real_end = any(domain and domain.is_end and domain.real for domain in declared)
            if cls._ends[0] < 0 if cls._ends else real_end:
                cls.positive = False

    def __post_init__(self) -> None:
        for name, domain in self.domains().items():
            object.__setattr__(self, name, domain.check(name, getattr(self, name)))

    def __dir__(self) -> list[str]:
        return _offered(list(super().__dir__()))

    @property
    def params(self) -> Values:
        """The parameters by name."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @classmethod
    @for_each_class
    def domains(cls) -> dict[str, Domain]:
        """The range and the role of each parameter, in order."""
        return {each.name: each.metadata["domain"] for each in fields(cls)}

    @classmethod
    def parameter_for(cls, role: str) -> str | None:
        return next((name for name, domain in cls.domains().items() if domain.role == role), None)

    @classmethod
    def end_parameters(cls) -> list[str]:
        """Those that are ends of the support."""
        return [name for name, domain in cls.domains().items() if domain.is_end]

    @classmethod
    @for_each_class
    def has_ends(cls) -> bool:
        """Whether the support is anything but the positive times or the whole line."""
        return cls._ends not in (None, (0, np.inf), (-np.inf, np.inf)) or bool(cls.end_parameters())

    @classmethod
    def known_support(cls, known: Values) -> tuple[Parameter, Parameter]:
        """The two ends. One that is a parameter, and is not `known`, is as far out as it could be."""
        low, high = cls._ends or (0.0 if cls.positive else -np.inf, np.inf)
        for name, domain in cls.domains().items():
            if domain.begins_support:
                low = known.get(name, domain.low)
            if domain.ends_support:
                high = known.get(name, domain.high)
        return low, high

    @classmethod
    @for_each_class
    def is_location_family(cls) -> bool:
        """Whether one location parameter shifts or rescales the whole distribution, with both ends of its support."""
        domains = cls.domains()
        located = [name for name, domain in domains.items() if domain.role == "location"]
        others = (0.0 if cls.positive else -np.inf, np.inf)
        pinned = [end for end, free in zip(cls._ends or others, others, strict=True) if end != free]
        return len(located) == 1 and not pinned and cls.end_parameters() in ([], located)

    @classmethod
    def check_values(cls, values: Values) -> None:
        """Refuse values of some parameters, each in its range, with which there is no distribution."""

    @classmethod
    def checked_fixed(cls, fixed: Mapping[str, float] | None) -> dict[str, float]:
        """The values at which a user holds some parameters."""
        known = cls.domains()
        if not isinstance(fixed, Mapping | None):
            raise InputError(f"fixed must map parameter names to values, not {fixed!r}")
        checked = {
            name: known[validate.choice("fixed parameter", name, known)].check(name, value)
            for name, value in (fixed or {}).items()
        }
        if len(checked) == len(known):
            raise InputError(f"fixed holds every parameter of {cls.name}; leave at least one to estimate")
        cls.check_values(checked)
        return checked

    @classmethod
    def built_on(cls) -> type["Model"]:
        """The family beneath a model, or a family itself."""
        return vars(cls)["_family"].built_on() if "_family" in vars(cls) else cls

    @classmethod
    def in_symbols(cls) -> str:
        """Its formula and ranges, as "F(x; a) = 1 - exp(-a*x); x > 0; a > 0". It is empty if there is no formula."""
        return ""

    @classmethod
    def unchecked(cls, params: Values) -> Self:
        """The model at parameters that are not validated, and that may have an entry for each sample."""
        made = object.__new__(cls)
        vars(made).update(params)
        return made

    @classmethod
    def closed_form_ml(cls, batch: Batch) -> Values | None:
        """The ML estimates of all parameters, if there is a short way to them. A sample given NaN is searched."""
        return None

    def of_samples(self, columns: Columns | int) -> Self:
        return self.unchecked(of_samples(self.params, columns))

    def life_under(self, conditions: Conditions) -> Distribution:
        """The distribution of life in a group with these conditions, which `check_data` has accepted."""
        raise NotImplementedError

    def life_in_service(self, conditions: Conditions) -> Distribution:
        """The distribution of life under the conditions that a user asks about."""
        if conditions:
            raise InputError(f"{self.name} does not depend on any condition, such as {next(iter(conditions))}")
        return self.life_under({})

    @classmethod
    def check_data(cls, conditions: Sequence[Conditions]) -> None:
        """Refuse a sample or a design whose groups have these conditions, if it does not suit the model."""
        if given := [name for each in conditions for name in named(each)]:
            raise InputError(
                f"the units are under the condition {given[0]}, which {cls.name} would ignore; use a model from "
                "define_model or ramp_stress, or pool the units in one sample with no conditions"
            )

    def probability_of(self, name: str, numbers: Sequence[float], conditions: Conditions) -> Array:
        """A probability that only some models have."""
        raise InputError(
            f"{name} is a quantity of {'stress_strength' if 'X' in name else 'competing_risks'}, not of {self.name}"
        )

    def with_causes(self, batch: Batch, rng: np.random.Generator) -> Groups:
        """A drawn batch, with its failures shared among the causes if the model has several."""
        return [batch]

    def recorded(self, scheme: Scheme, under: Conditions, rng: np.random.Generator) -> Sample:
        if by_row(under):
            return drawn_unit_by_unit(scheme, cast(Conditional, self), under, rng)
        return cast(Sample, scheme.sample(cast(Observable, self.life_under(under)), rng)).under(**under)

    def plotted_quantile(self, h: Array) -> Array:
        """A cheaper quantile for starting values, which need no accuracy far out in a tail."""
        return self.life_under({}).time_at_hazard(h)

    def is_collapsed(self, groups: Groups) -> Flags:
        """For each sample, whether this member is degenerate: concentrated on so few times that it is no estimate."""
        return np.zeros(groups[0].size, dtype=bool)

    @classmethod
    def has_order(cls) -> bool:
        return cls.order_of_labels is not Model.order_of_labels

    def order_of_labels(self) -> Array:
        """Of the labellings that give one distribution, a fit takes that for which this is least."""
        raise NotImplementedError

    @classmethod
    def step_units(cls, groups: Groups, start: Values, width: Array) -> Values:
        """The size of a step, for any real parameter that is not measured in the `width` of the distribution."""
        return {}

    @classmethod
    def log_cumulative_hazard(cls, values: Values, x: Array) -> Array:
        """The logarithm of the cumulative hazard, for starting values."""
        raise NotImplementedError

    @classmethod
    def kinds_of_start(cls, fixed: Values) -> tuple[str, ...]:
        """The kinds of start to try in turn, as `start.py` names them."""
        raise NotImplementedError

    @classmethod
    def has_many_starts(cls, fixed: Values) -> bool:
        """Whether every sample is searched from many starts."""
        return cls.kinds_of_start(fixed)[0] == SCATTERED

    @classmethod
    def starting_points(cls, groups: Groups, fixed: Values, attempt: str) -> list[Values]:
        """Sets of starting values, for one of the `kinds_of_start`. The solver tries each, and keeps the best."""
        raise NotImplementedError

    @classmethod
    def obstacles(cls, groups: Groups, free: list[str]) -> dict[str, Flags]:
        """For each reason why these parameters are not identifiable, whatever the times, the samples that have it."""
        return {}

    @classmethod
    def usual_cause_of_failure(cls) -> str | None:
        return None

    @classmethod
    def formula_for(cls, conditions: Conditions) -> Formula | None:
        """The distribution under such conditions as a formula, from which derivatives are made."""
        return None

    def formula_inputs(self, batch: Batch) -> Values:
        """The values of the names in that formula."""
        return vars(self)

    @classmethod
    def has_derivatives_in(cls, batch: Batch, free: tuple[str, ...]) -> bool:
        """Whether `derivatives_in` serves for these parameters. If not, the solver takes differences."""
        formula = cls.formula_for(batch.under)
        return bool(formula and all(formula.derivatives((f,), free) for f in ("logpdf", "logsf", "logcdf")))

    @classmethod
    def has_derivatives(cls, groups: Groups, free: tuple[str, ...]) -> bool:
        return all(cls.has_derivatives_in(batch, free) for batch in groups)

    @classmethod
    def is_quick(cls, free: tuple[str, ...]) -> bool:
        """Whether it has exact derivatives under constant conditions."""
        constant = dict.fromkeys((*cls.condition_names, PLACE), 0)
        return cls.has_derivatives_in(Batch(np.empty((0, 1)), LifeTable(*np.empty((3, 0))), constant), free)

    def derivatives_in(self, batch: Batch, free: tuple[str, ...], x: Array, *functions: str) -> list[Derivatives]:
        """The derivatives of "logpdf", "logsf" or "logcdf" in each `free` parameter, as `Domain.logged_from` says.

        The formulas need not guard against cancellation: samples on which they fail are solved again by differences.
        """
        formula = self.formula_for(batch.under)
        assert formula
        return formula.evaluate(self.formula_inputs(batch) | {"x": x}, functions, free)

    def summed_derivatives(
        self, batch: Batch, free: tuple[str, ...], x: Array, counts: Mapping[str, Array]
    ) -> Array | None:
        """The sum of `derivatives_in` over the times and the functions, if there is a short way to it."""
        formula = None if by_row(batch.under) else self.formula_for(batch.under)
        return formula.summed(self.formula_inputs(batch) | {"x": x}, counts, free) if formula else None


_FOR_USERS = {"name", "positive", "grouped", "params", "support", "logpdf", "logsf", "logcdf", "hazard", "mean", "var"}
PROTOCOL = {name for name in (*vars(Model), *vars(Distribution)) if not name.startswith("_")} - _FOR_USERS
