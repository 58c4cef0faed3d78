"""What a user asks of a sample, checked once, and the fits that it calls for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from censorcore import families, validate
from censorcore.censoring.sample import Sample, units_of
from censorcore.errors import InputError
from censorcore.estimation import methods
from censorcore.estimation.fit import require_later
from censorcore.estimation.goodness import MOST_RESAMPLES
from censorcore.estimation.methods import Bayes, Estimator
from censorcore.families.model import Model

Choice = str | type[Model]
Progress = Callable[[str], None]  # is told of each step as it begins


def quietly(step: str) -> None:
    """The `Progress` that shows nothing."""


def parse_fixed(texts: Iterable[str]) -> dict[str, float]:
    """From texts such as "shape=2" or "a=3, b=3"."""
    fixed: dict[str, float] = {}
    for part in (part.strip() for text in texts for part in text.split(",") if part.strip()):
        name, _, value = (each.strip() for each in part.partition("="))
        if name in fixed:
            raise InputError(f"--fix gives {name} twice")
        try:
            fixed[name] = float(value)
        except ValueError:
            raise InputError(f"--fix takes a parameter and its value, such as shape=2, not {part!r}") from None
    return fixed


@dataclass(frozen=True)
class Question:
    names: Sequence[Choice] = ()  # with none, every family is tried
    method: str | Bayes = "ml"
    kind: str | None = None  # of interval
    level: float = 0.95
    resamples: int = 199  # for the test of fit; 0 skips it
    seed: int = 0
    ages: Sequence[float] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    given: float | None = None  # an age that a unit has reached
    progress: Progress = quietly

    @cached_property
    def families(self) -> list[type[Model]]:
        """A gamma's shape is not a Weibull's, so a fixed value with no family named is the Weibull's."""
        if self.names or not self.fixed:
            return list(dict.fromkeys(map(families.resolve, self.names or families.FAMILIES)))
        for family in map(families.resolve, ("weibull", "weibull3")):
            if set(self.fixed) <= set(family.domains()):
                return [family]
        raise InputError(f"--fix {', '.join(self.fixed)} does not suit the Weibull; name its family with --family")

    @cached_property
    def estimator(self) -> Estimator:
        if not isinstance(self.method, Bayes):
            return methods.resolve(validate.choice("method", str(self.method).lower(), methods.for_any_family()))
        if len(self.families) != 1:
            raise InputError(
                f"a prior is about the parameters of one family, and {len(self.families)} families would be fitted; "
                "name just one. To choose it, rank them by 'ml' first"
            )
        how = methods.resolve(self.method)
        if self.kind and (reason := how.objection(self.kind)):
            raise InputError(f"the {self.kind!r} interval does not apply: {reason}; use 'hpd' or 'credible'")
        return how

    @property
    def has_posterior(self) -> bool:
        return self.estimator.has_posterior

    def check(self, sample: Sample) -> None:
        ages = {"an age for --at": self.ages, "the age for --given": [] if self.given is None else [self.given]}
        for name, values in ages.items():
            if any(validate.number(name, age) < 0 for age in values) and units_of(sample).upper.min() >= 0:
                raise InputError(f"{name} cannot be negative")
        if self.given is not None and self.ages:
            require_later(min(self.ages), self.given)
        validate.fraction("level", self.level)
        validate.whole_number("seed", self.seed)
        if validate.whole_number("resamples", self.resamples) > MOST_RESAMPLES:
            raise InputError(f"resamples is {self.resamples:,}; the limit for a test of fit is {MOST_RESAMPLES:,}")
        for family in self.families:
            if foreign := [name for name in self.fixed if name not in family.domains()]:
                known = ", ".join(family.domains())
                raise InputError(f"{family.name} has no parameter {foreign[0]!r} to fix; it has {known}")
            family.checked_fixed(self.fixed)
