"""What a reviewer tells `censorcore check` of the manuscript. Each setting is also a flag."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TypeVar

from censorcore import families, validate
from censorcore.censoring.counts import evaluate
from censorcore.checking.labels import spelled
from censorcore.errors import InputError, about
from censorcore.estimation import methods
from censorcore.estimation.posterior.losses import parse_loss
from censorcore.families.defining import define_family
from censorcore.families.formula.statement import names_density
from censorcore.families.model import Model
from censorcore.reading.options import printable
from censorcore.simulation.text import parse_model

_Value = TypeVar("_Value")
_METHODS = (*methods.METHODS, methods.BAYES)


def _setting(default: _Value, help: str, *choices: str) -> _Value:
    return field(default=default, metadata={"help": help, "choices": choices})


def pairs_of(flag: str, text: str, example: str) -> dict[str, str]:
    pairs = [part.split("=") for part in re.split(r"[,;]", spelled(text)) if part.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f'{flag} must be like "{example}", not {text[:100]!r}')
    return {name.strip(): value.strip() for name, value in pairs}


@dataclass(frozen=True)
class Settings:
    family: str = _setting("", "the paper's family, if it is built in")
    cdf: str = _setting("", "the paper's distribution function, as a formula in x")
    pdf: str = _setting("", "or its density, if the paper prints no distribution function")
    truth: str = _setting("", 'the true values, such as "c=2,k=1.5", unless the table has them')
    reps: int = _setting(0, "the paper's number of replications")
    method: str = _setting("ml", "the method, where the labels name none", *_METHODS)
    n: int = _setting(0, "the sample size, where the labels give none")
    data: str = _setting("", "the file of lifetimes to which the table's models were fitted")
    names: str = _setting("", 'which parameter each symbol of the table is, such as "k=shape,lambda=scale"')
    fixed: str = _setting("", "the parameters that the paper takes as known")
    measure: str = _setting("", 'what the cells hold, where no heading says, such as "bias (MSE)"')
    scheme: str = _setting(
        "", "the kind of test, where the labels leave it open", "type2", "type2-left", "hybrid", "adaptive"
    )
    level: float = _setting(0.95, "of the intervals, where the labels give none")
    model: str = _setting("", "with data, the label of the rows that the family or formula is for")
    our_reps: int = _setting(0, "our own replications; by default up to 80 times the paper's, as --budget allows")
    seed: int = _setting(0, "of our random numbers")
    sheet: str = _setting("", "the table's worksheet, in an xlsx file")
    number: str = _setting("", "which table of the file, by its number or its label")
    prior: str = _setting("", 'for Bayes, where no label gives one, such as "a ~ gamma(2, 1); b ~ gamma(1, 1)"')
    loss: str = _setting("squared", 'for Bayes, where no label gives one, such as "linex(1.5)" or "entropy(0.5)"')
    budget: float = _setting(1.0, "the time to allow for a table's re-runs, as a multiple of the usual three minutes")
    structure: str = _setting("", "a model built on the family, such as \"competing_risks(shared='shape')\"")
    groups: str = _setting("", 'a test with groups, such as "[scheme().under(temp=150), scheme().under(temp=190)]"')
    # These have no flag of their own.
    reps_formula: str = ""  # `reps`, if that is given as a formula in n
    labels: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    schemes: Mapping[str, str] = field(default_factory=dict)
    models: Mapping[str, str] = field(default_factory=dict)  # for each label, a family's name or a formula
    matched: Mapping[str, str] = field(default_factory=dict)  # the `models` that only numbers identify, in words
    reps_are_a_guess: bool = False
    reps_are_a_bound: bool = False  # the least of the counts in a paper's text, which may have run more
    passages: tuple[str, ...] = ()  # the paper's sentences, with those likeliest to speak of the table first

    def __post_init__(self) -> None:
        if isinstance(self.reps, str):
            object.__setattr__(self, "reps_formula", self.reps)
            object.__setattr__(self, "reps", 0)
        self.reps_at(100)
        validate.positive("--budget", self.budget)
        if len(given := [f"--{name}" for name in ("family", "cdf", "pdf") if getattr(self, name)]) > 1:
            raise InputError(f"give {given[0]} or {given[1]}, not both")
        for name, limit in {"reps": 1e9, "n": 1e15, "our_reps": 1e6, "seed": 1e30}.items():
            validate.whole_number(f"--{name.replace('_', '-')}", getattr(self, name), limit=limit)
        for flag, given_reps, least in (("--reps", self.reps, 2), ("--our-reps", self.our_reps, 100)):
            if 0 < given_reps < least:
                raise InputError(f"{flag} must be at least {least}")
        validate.fraction("--level", self.level)
        validate.choice("--method", self.method, _METHODS)
        self._check_labels()
        if self.chosen and not self.data:
            for flag, names in {"--names": list(self.renamed.values()), "--fixed": self.held}.items():
                for name in names:
                    self.own_name(name) or validate.choice(f"in {flag}, the parameter", name, self.chosen.domains())
            owned = set(map(self.own_name, self.true_values))
            strange = [name for name in self.true_values if not self.own_name(name)]
            by_trial = strange if len(strange) == len(self.chosen.domains().keys() - owned) else []
            for name, value in (pair for pair in self.true_values.items() if pair[0] not in by_trial):
                own = self.own_name(name) or validate.choice("in --truth, the parameter", name, self.chosen.domains())
                with about("truth"):
                    self.chosen.domains()[own].check(own, value)

    def _check_labels(self) -> None:
        for label, said in self.labels.items():
            where = f'in [labels] "{printable(label)}",'
            symbols = [spelled(str(said.get("parameter", ""))), *spelled(str(said.get("true", ""))).split(",")]
            for symbol in filter(str.isidentifier, map(str.strip, symbols)):
                if self.chosen and not self.data and not self.own_name(symbol) and symbol not in ("B10", "mean", "SD"):
                    validate.choice(f"{where} the parameter", symbol, map(spelled, self.chosen.domains()))
            try:
                if "loss" in said:
                    parse_loss(str(said["loss"]))
            except InputError as error:
                raise InputError(f"{where} {error}") from None

    def reps_at(self, n: int, m: int = 0) -> int:
        """The paper's replications for `n` units with `m` failures, or 0 if they are not known."""
        if not (self.reps_formula and n):
            return self.reps
        return max(0, round(evaluate(self.reps_formula, {"n": n, "m": m or n})))

    @property
    def formula(self) -> str:
        return self.cdf or self.pdf

    @property
    def given(self) -> str:
        """The family or formula of the flags, as `models` would have it."""
        return f"f(x) = {self.pdf}" if self.pdf and not names_density(self.pdf) else self.formula or self.family

    @cached_property
    def chosen(self) -> type[Model] | None:
        family = families.resolve(self.family) if self.family else None
        if self.formula:
            family = define_family(cdf=self.cdf or None, pdf=self.pdf or None)
        if self.structure and self.data:
            raise InputError("--structure is for a simulation table; a fit of such a model to data is not checked")
        return family and parse_model(family, self.structure, "--structure")

    @cached_property
    def renamed(self) -> dict[str, str]:
        return pairs_of("--names", self.names, "k=shape,lambda=scale")

    @cached_property
    def true_values(self) -> dict[str, float]:
        renamed = self.renamed
        try:
            pairs = pairs_of("--truth", self.truth, "c=2,k=1.5")
            return {renamed.get(name, name): validate.number(name, float(value)) for name, value in pairs.items()}
        except ValueError:
            raise InputError(f'--truth must be like "c=2,k=1.5", not {self.truth[:100]!r}') from None

    @cached_property
    def own_truth(self) -> dict[str, float]:
        return {spelled(self.own_name(name) or name): value for name, value in self.true_values.items()}

    @cached_property
    def parameters(self) -> list[str]:
        """As a table would spell them."""
        return list(map(spelled, self.chosen.domains())) if self.chosen else []

    @cached_property
    def free(self) -> list[str]:
        return [name for name in self.parameters if self.own_name(name) not in map(self.own_name, self.held)]

    @property
    def held(self) -> list[str]:
        return re.findall(r"\w+", spelled(self.fixed))

    @property
    def symbols(self) -> set[str]:
        """The names by which a label may mean a parameter."""
        said = [str(each.get(key, "")) for each in self.labels.values() for key in ("parameter", "true")]
        return {*self.parameters, *self.renamed, *self.true_values, *filter(str.isidentifier, said)}

    def own_name(self, symbol: str, family: type[Model] | None = None) -> str | None:
        """The family's name for a symbol of the table."""
        family = family or self.chosen
        names = {spelled(name): name for name in family.domains()} if family else {}
        return (
            names.get(self.renamed.get(symbol, symbol))
            or names.get(symbol)
            or (names.get(symbol.lower()) if len(symbol) > 1 else None)
        )


FLAGS = [each for each in fields(Settings) if each.metadata]
