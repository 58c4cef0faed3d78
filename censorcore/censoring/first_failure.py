"""Tests of groups of units, in which only the first failure of a group is seen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from censorcore.arrays import Array
from censorcore.censoring.batch import Groups
from censorcore.censoring.binomial import BinomialRemovals
from censorcore.censoring.designs import Lifetime
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.schemes import Complete, Progressive, Scheme, TypeII
from censorcore.censoring.timed import Adaptive, Hybrid, TypeI
from censorcore.errors import InputError

_MOST_UNITS = 10**15  # counts are floats, which hold whole numbers exactly up to here

Plan = Complete | TypeII | Progressive | BinomialRemovals | TypeI | Hybrid | Adaptive


@dataclass(frozen=True)
class _Shortest:
    """The shortest of `group` lives. Its cumulative hazard is that many times a unit's."""

    unit: Lifetime
    group: int

    @property
    def positive(self) -> bool:
        return self.unit.positive

    def logsf(self, x: ArrayLike) -> Array:
        return self.group * self.unit.logsf(x)

    def time_at_hazard(self, h: Array) -> Array:
        return self.unit.time_at_hazard(h / self.group)


@dataclass(frozen=True)
class FirstFailure(Scheme):
    r"""A test of groups of units. At a group's first failure, the rest of that group is withdrawn.

    With groups of :math:`k` and removals :math:`R_i`, the likelihood is proportional to

    .. math:: \prod_i f(x_i) \, S(x_i)^{k (R_i + 1) - 1}.

    So a sample counts units, not groups, and a fit gives the distribution of one unit's life. For the record of such a
    test, use ``Sample.progressive(failures, removals, group=k)``.

    Parameters
    ----------
    plan : Complete, TypeII, Progressive, BinomialRemovals, TypeI, Hybrid or Adaptive
        The test, in which each unit stands for a group. A `Progressive` plan gives progressive first-failure censoring.
    group : int
        The number of units in each group.

    Raises
    ------
    InputError
        If `plan` is of another kind, or `group` is not a whole number from 1.

    References
    ----------
    - Wu and Kuş introduced the scheme, as cited by Helu (2015). *Open Journal of Statistics* 5,
      doi:10.4236/ojs.2015.51010.

    Examples
    --------
    >>> import censorcore as cc
    >>> scheme = cc.FirstFailure(cc.Progressive("3,0*2,2"), group=4)
    >>> scheme.plan.n, scheme.n
    (9, 36)
    >>> scheme.sample(cc.Weibull(2, 100), seed=1)
    <Sample: 4 failures, 32 right-censored>
    """

    plan: Plan
    group: int

    def __post_init__(self) -> None:
        if not isinstance(self.plan, Plan):
            raise InputError(
                "plan must be a Complete, TypeII, Progressive, BinomialRemovals, TypeI, Hybrid or Adaptive scheme, "
                f"not {self.plan!r}"
            )
        self._set("group", minimum=1)
        if self.n > _MOST_UNITS:
            raise InputError("the groups hold more than 1e15 units in all; no more can be counted")
        vars(self)["pivotal"] = self.plan.pivotal

    @property
    def n(self) -> int:
        """The number of units, in all the groups."""
        return self.plan.n * self.group

    @property
    def rows(self) -> int:
        return self.plan.rows

    @cached_property
    def table(self) -> LifeTable:
        return self._in_units(self.plan.table)

    def _in_units(self, groups: LifeTable) -> LifeTable:
        withdrawn = self.group * groups.right + (self.group - 1) * groups.failed
        return LifeTable(groups.failed, withdrawn, groups.left)

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        (batch,) = self.plan._draw(_Shortest(truth, self.group), rng, size)
        return [replace(batch, table=self.table if batch.table.shared else self._in_units(batch.table))]
