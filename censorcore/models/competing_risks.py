"""Independent causes of failure, each with a life from one family. A unit fails at the first.

So S is the product of the causes' S, and a failure from cause j has the density h_j S.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import mul

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, Tally, pooled
from censorcore.censoring.conditions import CAUSE, Conditions, number
from censorcore.censoring.drawing import with_causes
from censorcore.censoring.life_table import Columns, LifeTable, as_columns
from censorcore.censoring.sample import Sample
from censorcore.censoring.schemes import Scheme
from censorcore.errors import InputError
from censorcore.families import averages, tails
from censorcore.families.base import Family
from censorcore.families.declared import declared
from censorcore.families.formula.calculus import derivative
from censorcore.families.formula.compiled import Formula
from censorcore.families.formula.expression import ONE
from censorcore.families.model import Model, for_each_class
from censorcore.families.parameters import Domain, Parameter
from censorcore.models import parts

MOST_CAUSES = 20


@dataclass(frozen=True)
class _FromCause(Family):
    """The subdistribution of one cause. Its cdf is the cumulative incidence, and its sf the incidence still to come."""

    risks: "CompetingRisks"
    cause: int  # from 0

    @classmethod
    def domains(cls) -> dict[str, Domain]:
        return {}

    def of_samples(self, columns: Columns | int) -> "_FromCause":
        return self.unchecked({"risks": self.risks.of_samples(columns), "cause": self.cause})

    def _logpdf(self, x: Array) -> Array:
        return self.risks._log_densities(x)[self.cause]

    def _logcdf(self, x: Array) -> Array:
        return self.risks._log_incidence(self.cause, None, x)

    def _logsf(self, x: Array) -> Array:
        return self.risks._log_incidence(self.cause, x, None)


class CompetingRisks(parts.SeenApart, Family):
    """The minimum of independent latent failure times. `causes` holds the life under each cause alone."""

    exchangeable = False

    @property
    def causes(self) -> list[Family]:
        return self._parts

    def support(self) -> tuple[Parameter, Parameter]:
        lows, highs = zip(*(part.support() for part in self._parts), strict=True)
        return reduce(np.minimum, lows), reduce(np.minimum, highs)

    def _logsf(self, x: Array) -> Array:
        return sum(part.log_survival(x) for part in self._parts)  # type: ignore[return-value]

    def _log_densities(self, x: Array) -> list[Array]:
        logsfs = [part.log_survival(x) for part in self._parts]
        return [part.log_density(x) + sum(logsfs[:j] + logsfs[j + 1 :]) for j, part in enumerate(self._parts)]

    def _logpdf(self, x: Array) -> Array:
        return reduce(np.logaddexp, self._log_densities(x))

    def _hazard(self, x: Array) -> Array:
        return sum(part.hazard_at(x) for part in self._parts)  # type: ignore[return-value]

    def _quantile(self, h: Array) -> Array:
        with np.errstate(all="ignore"):
            return tails.quantile(self, h)

    def _tail_powers(self) -> tuple[float, float]:
        lower, upper = zip(*(part.tail_powers() for part in self._parts), strict=True)
        return min(lower), sum(upper)

    def _log_incidence(self, cause: int, start: Array | None, end: Array | None) -> Array:
        """The log chance of failing from this cause between two times: the mean of the others' S over its lives."""
        others = self._parts
        part = others.pop(cause)
        first = 0.0 if start is None else -part.log_survival(start)
        last = np.inf if end is None else -part.log_survival(end)
        others_survive = averages.mean_survival(part, others, start, end)
        return np.log(-np.expm1(first - last)) - first + np.log(others_survive)

    def _cause(self, label: float) -> int:
        return validate.whole_number("the cause", label, minimum=1, limit=len(self._names)) - 1

    def probability_of(self, name: str, numbers: Sequence[float], conditions: Conditions) -> Array:
        if name == "share":
            return np.exp(self._log_incidence(self._cause(numbers[0]), None, None))
        if name == "CIF":
            return np.exp(self._log_incidence(self._cause(numbers[1]), None, np.array([numbers[0]])))
        return super().probability_of(name, numbers, conditions)

    def life_under(self, conditions: Conditions) -> Family:
        cause = number(conditions, CAUSE)
        return _FromCause.unchecked({"risks": self, "cause": cause - 1}) if cause else self

    def _drawn_causes(self, counts: Array, lower: Array, upper: Array, rng: np.random.Generator) -> Array:
        """[cause, ...]: how many of these failures, at a time or between two, each cause has."""
        with np.errstate(all="ignore"):
            logs = np.array(self._log_densities(upper))
            if np.any(lower < upper):
                start = np.maximum(lower, self.support()[0])
                between = [self._log_incidence(cause, start, upper) for cause in range(len(logs))]
                logs = np.where(lower < upper, between, logs)
            chances = np.nan_to_num(np.exp(logs - logs.max(axis=0)), nan=1.0)
        whole = np.broadcast_to(counts, upper.shape).astype(np.int64)
        return np.moveaxis(rng.multinomial(whole, np.moveaxis(chances / chances.sum(axis=0), 0, -1)), -1, 0) * 1.0

    def with_causes(self, batch: Batch, rng: np.random.Generator) -> Groups:
        """The survivors, and then the failures from each cause."""
        table, times, none = batch.table, batch.times, np.zeros(batch.times.shape)
        failed = self._drawn_causes(as_columns(table.failed), times, times, rng)
        left = self._drawn_causes(as_columns(table.left), none - np.inf, times, rng) if table.left.any() else 0 * failed
        tables = [LifeTable(none, none + as_columns(table.right), none), *map(LifeTable, failed, 0 * failed, left)]
        between: list[Tally | None] = [None] * len(tables)
        if batch.between:
            counts = self._drawn_causes(
                as_columns(batch.between.counts), batch.between.times[0], batch.between.times[1], rng
            )
            between[1:] = [batch.between._replace(counts=each) for each in counts]
        return [
            replace(batch, table=table, between=tally, under={**batch.under, CAUSE: cause})
            for cause, (table, tally) in enumerate(zip(tables, between, strict=True))
        ]

    def _observed(self, scheme: Scheme, rng: np.random.Generator) -> Sample:
        return with_causes(super()._observed(scheme, rng), partial(self._drawn_causes, rng=rng))

    @classmethod
    def check_data(cls, conditions: Sequence[Conditions]) -> None:
        if (last := max(number(each, CAUSE) for each in conditions)) > len(cls._names):
            raise InputError(f"the data have cause {last:g}, and the model has only {len(cls._names)}; raise causes=")
        super().check_data(conditions)

    @classmethod
    def _batch_for(cls, part: int, groups: Groups) -> Batch:
        """The data for one cause, in which a failure from any other cause is right-censored."""
        return pooled(groups, [batch.under.get(CAUSE) == part + 1 for batch in groups])

    @classmethod
    def obstacles(cls, groups: Groups, free: list[str]) -> dict[str, np.ndarray]:
        def failures(cause: int) -> Array:
            counts = [batch.units("failed", "left", "between") for batch in groups if batch.under.get(CAUSE) == cause]
            return sum(counts, np.zeros(groups[0].size))

        if not any(CAUSE in batch.under for batch in groups):
            return {"the sample gives no causes of failure; pass cause= when making it": failures(0) == 0}
        return {
            f"no failure is known to be from cause {j}, so nothing bounds its life": failures(j) == 0
            for j, names in enumerate(cls._names, start=1)
            if any(own != name and own in free for name, own in names.items())
        }

    @classmethod
    def formula_for(cls, conditions: Conditions) -> Formula | None:
        return cls._formula_of_cause(number(conditions, CAUSE))

    @classmethod
    @for_each_class
    def _formula_of_cause(cls, cause: int) -> Formula | None:
        nodes = [each for part in range(len(cls._names)) if (each := cls._nodes(part))]
        if not nodes:
            return None
        survivals = [ONE - cdf for cdf, _ in nodes]
        whole = ONE - reduce(mul, survivals)
        if not cause:
            return Formula(whole, cls.domains())
        (cdf, density), _ = nodes[cause - 1], survivals.pop(cause - 1)
        return Formula(whole, cls.domains(), reduce(mul, survivals, density or derivative(cdf, "x")))

    @classmethod
    def has_derivatives_in(cls, batch: Batch, free: tuple[str, ...]) -> bool:
        """A cumulative incidence is an integral, which has no formula."""
        inexact = batch.under.get(CAUSE) and (batch.between or batch.tally("left"))
        return not inexact and super(Family, cls).has_derivatives_in(batch, free)

    derivatives_in = Model.derivatives_in


@for_each_class
def _model(family: type[Family], causes: int, shared: tuple[str, ...]) -> type[CompetingRisks]:
    names = parts.own_names(family, shared, range(1, causes + 1))
    return declared(
        CompetingRisks,
        "CompetingRisks",
        parts.domains_of(family, names),
        (_model, (family, causes, shared)),
        name=f"competing-risks {family.name}",
        positive=family.positive,
        _ends=family._ends,
        _family=family,
        _names=names,
    )


def competing_risks(family: str | type[Family], causes: int = 2, shared: str | Iterable[str] = ()) -> type[Family]:
    """Independent causes of failure, each with a life from one family. A unit fails at the first.

    Give the data their causes with `cause=`, where 0 is unknown. In a study, the scheme censors the first failure.
    The quantity ``"share(j)"`` is the share of all failures that cause j will have, and ``"CIF(t, j)"`` is its
    cumulative incidence: the chance of failing from it by the age t.

    Parameters
    ----------
    family : str or type
        The family of every cause, by name or as a class.
    causes : int, default 2
        How many there are.
    shared : str or iterable of str, optional
        The parameters that the causes have in common.

    Returns
    -------
    type
        The family of the first failure. Its parameters are the shared ones, and the others with ``_1``, ``_2``, ....
        A member's `causes` lists the life under each cause alone.

    References
    ----------
    - Putter, Fiocco and Geskus (2007). Tutorial in biostatistics: competing risks and multi-state models. *Statistics
      in Medicine* 26, 2389-2430. As cited by R's flexsurv.

    Examples
    --------
    >>> import censorcore as cc
    >>> sample = cc.Sample.from_events([2, 3, 5, 6, 8], failed=[1, 1, 1, 1, 0], cause=[1, 2, 1, 1, 0])
    >>> fit = cc.fit(cc.competing_risks("exponential"), sample)
    >>> round(fit.quantity("share(1)").estimate, 3)
    0.75
    """
    base = parts.family_of(family)
    count = validate.whole_number("causes", causes, minimum=2, limit=MOST_CAUSES)
    return _model(base, count, parts.shared_of(base, shared))
