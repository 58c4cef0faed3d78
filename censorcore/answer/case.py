"""What one answer is about: lives, with their conditions or their modes. A plain sample is the case with neither."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from censorcore import families
from censorcore.answer import terms
from censorcore.answer.terms import Term
from censorcore.arrays import Array
from censorcore.censoring.conditions import Condition
from censorcore.censoring.sample import Sample, units_of
from censorcore.censoring.units import Units
from censorcore.estimation import ranking
from censorcore.estimation.fit import Fit, fit
from censorcore.estimation.goodness import Goodness
from censorcore.estimation.methods import Bayes
from censorcore.estimation.quantity import Under, conditions_of
from censorcore.estimation.question import Choice, Progress, quietly
from censorcore.families.base import Family
from censorcore.families.model import Model
from censorcore.models.competing_risks import competing_risks

FEW_OF_A_MODE = 5  # failures; fewer say little about it


def sample_of(units: Units, under: Mapping[str, object] | None = None, cause: Array | None = None) -> Sample:
    signed = bool((units.upper < 0).any() or ((units.lower < 0) & np.isfinite(units.lower)).any())
    entry = np.where(units.late, units.entry, 0) if (units.late.all() if signed else units.late.any()) else None
    return Sample.from_bounds(units.lower, units.upper, units.counts, entry, signed=signed, under=under, cause=cause)


def failures_among(units: Units) -> int:
    return int(units.counts[units.upper < np.inf].sum())


def last_ages(units: Units) -> Array:
    """When each row's units were last looked at."""
    return np.where(units.upper < np.inf, units.upper, units.lower)


class DeadOnArrival(NamedTuple):
    dead: int
    of: int  # the units that were watched from the start


@dataclass(frozen=True)
class Case:
    sample: Sample  # the units that worked at the start, as if they were all alike
    rows: Units | None = None  # the same units, in the order of the terms' values and of `cause`
    terms: tuple[Term, ...] = ()
    modes: tuple[str, ...] = ()
    cause: Array = field(default_factory=lambda: np.empty(0))  # from 1; 0 for a survivor, or an unknown mode
    arrival: DeadOnArrival | None = None

    @property
    def units(self) -> Units:
        return self.rows or units_of(self.sample)

    @property
    def is_plain(self) -> bool:
        return not (self.terms or self.modes)

    @property
    def under(self) -> Under:
        """The conditions for which lives are given."""
        return tuple(pair for term in self.terms for pair in term.conditions(term.use).items()) or None

    def _by_schedule(self) -> Iterator[tuple[Array, dict[str, Condition]]]:
        """The rows that share their schedules, if there are any, and their conditions."""
        keys = np.column_stack([term.values if term.schedules else 0 * term.values for term in self.terms])
        which = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        for rows in (which == i for i in range(which.max() + 1)):
            conditions: dict[str, Condition] = {}
            for term in self.terms:
                conditions |= term.conditions(term.values[rows])
                if term.schedules:
                    conditions[f"z{term.first}"] = term.schedules[int(term.values[rows][0])]
            yield rows, conditions

    @cached_property
    def data(self) -> Sample | list[Sample]:
        if not self.terms:
            return sample_of(self.units, cause=self.cause) if self.modes else self.sample
        return [sample_of(self.units.where(rows), conditions) for rows, conditions in self._by_schedule()]

    def model_of(self, family: type[Model]) -> type[Model]:
        if self.modes:
            return competing_risks(family, len(self.modes))  # type: ignore[arg-type]
        return terms.model_of(family, self.terms) if self.terms else family

    def fit_each(
        self,
        names: Iterable[Choice],
        method: str | Bayes = "ml",
        fixed: Mapping[str, float] | None = None,
        progress: Progress = quietly,
    ) -> ranking.Fits["CaseFit"]:
        fits = ranking.Fits[CaseFit]({}, {}, self.under)
        for family in (wanted := list(map(families.resolve, names))):
            progress(f"fitting {family.name} ({wanted.index(family) + 1} of {len(wanted)})")
            one = ranking.fit_each([self.model_of(family)], self.data, method, fixed)
            for found in one.found.values():
                fits.found[family.name] = CaseFit(**vars(found), base=family, case=self)
            for why in one.refused.values():
                fits.refused[family.name] = self._in_the_files_words(why)
        return fits

    def _in_the_files_words(self, message: str) -> str:
        names = {f"cause {i}": mode for i, mode in enumerate(self.modes, start=1)}
        for term in self.terms:
            for level, i in enumerate(term.numbers, start=1):
                name = f"{term.name} ({term.levels[level]})" if term.levels else term.name
                names |= {f"z{i}": name, f"b{i}": f"the effect of {name} (b{i})"}
        return re.sub(r"\b(?:[zb]|cause )\d+\b", lambda found: names.get(found[0], found[0]), message)

    def alone(self, mode: int) -> Units:
        """For one mode, a unit that failed in another is a survivor up to then."""
        lower, upper, counts, entry = self.units
        other = (self.cause != mode) & (upper < np.inf)
        lower = np.where(other & (lower == -np.inf), np.maximum(entry, 0), lower)
        return Units(lower, np.where(other, np.inf, upper), counts, entry)

    def carried(self, member: Model, life: Family) -> Units:
        """Each age as the one at which as many would have failed under `life`: the Cox-Snell residuals, as ages."""
        lower, upper, counts, entry = (each.copy() for each in self.units)
        for rows, conditions in self._by_schedule():
            columns = {name: c[:, None] if isinstance(c, np.ndarray) else c for name, c in conditions.items()}
            for ages in (lower, upper, entry):
                own = ages[rows, None]
                with np.errstate(all="ignore"):
                    moved = life.time_at_hazard(-member.life_under(columns).log_survival(own))
                ages[rows] = np.where(np.isfinite(own) & np.isfinite(moved), moved, own)[:, 0]
        return Units(lower, upper, counts, entry)


@dataclass(frozen=True, eq=False, repr=False)
class CaseFit(Fit):
    """The fit of a family's model to a case. It goes by the family's name."""

    base: type[Model]
    case: Case

    @property
    def family(self) -> str:
        return self.base.name

    @cached_property
    def life(self) -> Family:
        """The distribution of life under the case's stated conditions."""
        return self.distribution.life_in_service(conditions_of(self.distribution, self.case.under))

    @cached_property
    def seen(self) -> Sample:
        """The lives as they would have been under those conditions."""
        return sample_of(self.case.carried(self.distribution, self.life)) if self.case.terms else self.case.sample

    def goodness_of_fit(self, resamples: int = 199, seed: int = 0) -> Goodness:
        """Under conditions, the residuals are tested as one sample. Modes are tested apart, by Bonferroni's rule."""
        if self.case.is_plain:
            return super().goodness_of_fit(resamples, seed)
        apart = [self.case.alone(i + 1) for i in range(len(self.case.modes))]
        samples = [sample_of(each) for each in apart if failures_among(each) >= FEW_OF_A_MODE] or list(
            map(sample_of, apart)
        )
        held = {name: value for name, value in self.fixed.items() if name in self.base.domains()}
        tests = [fit(self.base, each, fixed=held).goodness_of_fit(resamples, seed) for each in samples or [self.seen]]
        worst = min(tests, key=lambda test: test.p_value)
        return worst._replace(p_value=min(1.0, len(tests) * worst.p_value))
