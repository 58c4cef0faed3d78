"""Plans for a life test, and how samples are drawn under them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring import conditions
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.designs import Design, GroupedTest, Lifetime
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.quantile_table import quantiles
from censorcore.censoring.removals import MOST_STAGES, parse_removals, shorthand
from censorcore.errors import InputError

Record = TypeVar("Record", covariant=True)


class Observable(Protocol[Record]):
    """A distribution, seen as the maker of the record of a test on it."""

    def _observed(self, scheme: "Scheme", rng: np.random.Generator) -> Record: ...


class Scheme(Design[Lifetime]):
    """A censoring plan for one group. To draw in another way, subclass one and override `hazards`."""

    pivotal = True

    @property
    def table(self) -> LifeTable:
        raise InputError(f"the counts of {self!r} differ from sample to sample, so it has no one table")

    @property
    def rows(self) -> int:
        return self.table.failed.size

    def hazards(self, rng: np.random.Generator, size: int) -> Array:
        r"""Draw the cumulative hazards :math:`-\log S` of the observed failures, for a scheme with no clock.

        With g units on test, the next failure comes after a standard exponential divided by g.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of the random numbers.
        size : int
            The number of samples.

        Returns
        -------
        ndarray
            A row for each failure, and a column for each sample.

        Raises
        ------
        InputError
            If the scheme's counts differ from sample to sample.

        References
        ----------
        - Balakrishnan and Sandhu (1995). *The American Statistician* 49, 229-230, draw the same distribution from
          uniform variables. As cited by Algarni and Almarashi (2022).

        Examples
        --------
        >>> import censorcore as cc
        >>> import numpy as np
        >>> rng = np.random.default_rng(1)
        >>> cc.TypeII(10, 4).hazards(rng, size=3).shape
        (4, 3)
        """
        table = self.table
        unseen = int(table.left.sum())
        leaving = np.concatenate([np.ones(unseen), table.failed + table.right])
        at_risk = np.cumsum(leaving[::-1])[::-1]
        waits = rng.standard_exponential((size, at_risk.size))
        hazards = np.divide(waits.T, at_risk[:, None], order="C")
        if size < 100:
            return np.cumsum(hazards, axis=0)[unseen:]
        for before, row in pairwise(hazards):  # the same sums, four times as quickly
            row += before
        return hazards[unseen:]

    def sample(self, distribution: Observable[Record], seed: validate.Seed = None) -> Record:
        """Draw one sample of a distribution under this scheme. Every scheme has this method.

        Parameters
        ----------
        distribution : Family
            The distribution of the lifetimes, such as ``Weibull(shape=2, scale=1)``.
        seed : int or numpy.random.Generator, optional
            The same number gives the same sample. By default each call differs.

        Returns
        -------
        Sample
            Its `scheme` is this one.

        Raises
        ------
        InputError
            If `distribution` is a class or a name, and so has no parameter values.

        Examples
        --------
        >>> import censorcore as cc
        >>> truth = cc.Weibull(shape=2, scale=100)
        >>> cc.Complete(3).sample(truth, seed=1).failures.round(1)
        array([ 59.8,  71.5, 242.6])
        """
        if not isinstance(distribution, Lifetime) or isinstance(distribution, type):
            raise InputError(f"distribution must be one such as Weibull(shape=2, scale=1), not {distribution!r}")
        # A sample knows its scheme, so this module cannot import `Sample`. The distribution makes it.
        return distribution._observed(self, validate.generator(seed))

    def under(self, **levels: object) -> "GroupedTest":
        """This scheme, for units under named conditions. Give `simulate` a list of these for several groups.

        Parameters
        ----------
        **levels : float, Steps, Ramp or array_like
            The value of each condition. `Complete`, `TypeII`, `TypeI` and `RandomCensoring` take one for each unit too.

        Returns
        -------
        design
            For a model from `define_model`. It has `sample`, as a scheme does.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.TypeII(20, 15).under(temp=150)
        TypeII(n=20, failures=15).under(temp=150.0)
        """
        return GroupedTest((self,), (conditions.checked(levels, getattr(self, "n", None)),))

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        with np.errstate(all="ignore"):
            return [Batch(quantiles(truth.time_at_hazard, self.hazards(rng, size)), self.table)]

    def _set(self, argument: str, minimum: int) -> None:
        object.__setattr__(self, argument, validate.whole_number(argument, getattr(self, argument), minimum))


def _table(failures: int, right_at_end: int = 0, left_at_start: int = 0) -> LifeTable:
    if failures + left_at_start > MOST_STAGES:
        raise InputError(f"the scheme has {failures:,} failures; at most {MOST_STAGES:,} can be simulated")
    right, left = np.zeros(failures), np.zeros(failures)
    right[-1], left[0] = right_at_end, left_at_start
    return LifeTable(np.ones(failures), right, left)


@dataclass(frozen=True)
class Complete(Scheme):
    """A test in which all units are watched until they fail.

    Parameters
    ----------
    n : int
        The number of units on test.

    References
    ----------
    - Lawless (2003). *Statistical Models and Methods for Lifetime Data*, 2nd edition. Wiley. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> scheme = cc.Complete(20)
    >>> scheme.sample(cc.Weibull(2, 100), seed=1)
    <Sample: 20 failures, 0 right-censored>
    """

    n: int

    def __post_init__(self) -> None:
        self._set("n", minimum=1)

    @cached_property
    def table(self) -> LifeTable:
        return _table(self.n)

    def _ends_of(self, lives: Array, rng: np.random.Generator) -> Array:
        return lives


@dataclass(frozen=True)
class TypeII(Scheme):
    """A test that stops once a set number of units have failed.

    Parameters
    ----------
    n : int
        The number of units on test.
    failures : int
        The number of failures at which it stops, from 1 to `n`.

    Raises
    ------
    InputError
        If `failures` is not in that range.

    References
    ----------
    - Lawless (2003). *Statistical Models and Methods for Lifetime Data*, 2nd edition. Wiley. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> scheme = cc.TypeII(20, failures=15)
    >>> scheme.sample(cc.Weibull(2, 100), seed=1)
    <Sample: 15 failures, 5 right-censored>
    """

    n: int
    failures: int

    def __post_init__(self) -> None:
        self._set("n", minimum=1)
        self._set("failures", minimum=1)
        if self.failures > self.n:
            raise InputError(f"failures is {self.failures} but n is {self.n}; no more than n units can fail")

    @cached_property
    def table(self) -> LifeTable:
        return _table(self.failures, right_at_end=self.n - self.failures)

    def _ends_of(self, lives: Array, rng: np.random.Generator) -> Array:
        return np.sort(lives, axis=0)[self.failures - 1]


@dataclass(frozen=True)
class TypeIILeft(Scheme):
    """A test in which all units fail, but the times of the first failures are missed.

    Parameters
    ----------
    n : int
        The number of units on test.
    censored : int
        The number of failures missed, from 0 to ``n - 1``.

    Raises
    ------
    InputError
        If `censored` is not in that range.

    References
    ----------
    - Smadi (2022). Type-II left censoring of some finite support family lifetime distributions. *Nonlinear Dynamics and
      Systems Theory* 22, 218-229.

    Examples
    --------
    >>> import censorcore as cc
    >>> scheme = cc.TypeIILeft(20, censored=5)
    >>> scheme.sample(cc.Weibull(2, 100), seed=1)
    <Sample: 15 failures, 0 right-censored, 5 left-censored>
    """

    n: int
    censored: int

    def __post_init__(self) -> None:
        self._set("n", minimum=1)
        self._set("censored", minimum=0)
        if self.censored >= self.n:
            raise InputError(f"censored is {self.censored} but n is {self.n}; at least one failure must be seen")

    @cached_property
    def table(self) -> LifeTable:
        return _table(self.n - self.censored, left_at_start=self.censored)


@dataclass(frozen=True, init=False, repr=False)
class Progressive(Scheme):
    """A progressive Type-II test: at each failure, some survivors are withdrawn at random.

    Parameters
    ----------
    removals : str or iterable of int
        How many survivors are withdrawn at each failure: a list, or text such as ``"3,0*16,2"``, in which ``0*16``
        is sixteen zeros. Brackets and powers are read too, as in ``"(3, 0^16, 2)"``.
    n : int, optional
        The number of units. If it is given, the removals are checked against it.

    Raises
    ------
    InputError
        If the removals cannot be read, or do not add up to `n`.

    References
    ----------
    - Balakrishnan and Aggarwala (2000). *Progressive Censoring: Theory, Methods and Applications*. Birkhäuser. As cited
      by Algarni and Almarashi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> scheme = cc.Progressive("3,0*2,2")
    >>> scheme.removals, scheme.n
    ((3, 0, 0, 2), 9)
    >>> scheme.sample(cc.Weibull(2, 100), seed=1)
    <Sample: 4 failures, 5 right-censored>
    """

    removals: tuple[int, ...]

    def __init__(self, removals: str | Iterable[int], n: int | None = None) -> None:
        units = 0 if n is None else validate.whole_number("n", n, minimum=1)
        object.__setattr__(self, "removals", parse_removals(removals, units))

    @property
    def n(self) -> int:
        """The number of units."""
        return len(self.removals) + sum(self.removals)

    @property
    def running(self) -> Array:
        """The number of units on test just before each failure."""
        return np.cumsum(np.array(self.removals)[::-1] + 1)[::-1]

    @cached_property
    def table(self) -> LifeTable:
        right = np.array(self.removals, dtype=float)
        return LifeTable(np.ones_like(right), right, np.zeros_like(right))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({shorthand(self.removals)!r})"
