"""The record of one life test."""

import copy
from collections.abc import Iterable, Mapping
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring import conditions
from censorcore.censoring.arguments import checked_counts, checked_ends, checked_times, guard_against_flags
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import CAUSE, Conditions
from censorcore.censoring.data import Data
from censorcore.censoring.first_failure import FirstFailure
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.marked import Marked, Resampled, checked_causes
from censorcore.censoring.schemes import Complete, Progressive, Scheme, TypeII, TypeIILeft
from censorcore.censoring.units import Units
from censorcore.errors import InputError, OutsideSupportError


class Sample(Data):
    """The record of one life test: exact failure times, with the times of any censored units.

    For times with a flag for each, use `from_events`, and for intervals, `from_bounds`. Both take ages at entry.

    Parameters
    ----------
    failures : array_like
        The exact failure times, in any order.
    right : array_like, optional
        The times at which units were last seen still working.
    left : array_like, optional
        The times by which units had already failed.
    signed : bool, default False
        Whether to allow negative values, such as log lifetimes.

    Attributes
    ----------
    times : ndarray
        The distinct times of failure and censoring, in order.
    table : LifeTable
        The counts `failed`, `right` and `left` at each of those times.
    scheme : scheme or None
        The plan of the test, or None where the sample is censored and no named constructor said how.

    Raises
    ------
    InputError
        If a time is negative or not finite, if there are no units, or if `right` or `left` holds booleans.

    Examples
    --------
    >>> import censorcore as cc
    >>> sample = cc.Sample([31, 12, 45], right=[50, 50])
    >>> sample
    <Sample: 3 failures, 2 right-censored>
    >>> sample.n
    5
    >>> sample.failures
    array([12., 31., 45.])
    """

    times: Array
    table: LifeTable
    scheme: Scheme | None
    _general: Units | None = None  # where some units failed between two times, or entered late
    _under: Conditions = {}  # of all the units
    _marked: Marked | None = None  # where each has its own conditions or cause
    _remedy = ""  # ends the error for a failure that a family cannot have

    def __init__(
        self, failures: ArrayLike, right: ArrayLike = (), left: ArrayLike = (), *, signed: bool = False
    ) -> None:
        given = {"failures": failures, "right": right, "left": left}
        parts = [checked_times(argument, values, signed) for argument, values in given.items()]
        guard_against_flags(parts[0], "right", right)
        guard_against_flags(parts[0], "left", left)
        kind = np.repeat([0, 1, 2], [part.size for part in parts])
        self._tabulate(np.concatenate(parts), kind == 0, kind == 1, kind == 2)
        self._name_lowest("failures", parts[0], "left", parts[2])

    def _tabulate(self, times: Array, *counts: np.ndarray) -> None:
        used = sum(counts) > 0
        if not np.any(used):
            raise InputError("failures, right and left are all empty; a sample needs at least one unit")
        self.times, row = np.unique(times[used], return_inverse=True)
        failed, right, left = (np.bincount(row, weights=count[used]).astype(float) for count in counts)
        self.table = LifeTable(failed, right, left)
        for array in (self.times, self.table.failed, self.table.right, self.table.left):
            array.flags.writeable = False
        self.scheme = Complete(self.n) if self.table.failed.sum() == self.n else None

    def _name_lowest(self, first: str, exact: Array, second: str, left: Array) -> None:
        """Remember where the earliest failure was given, for the error if a family cannot have it."""
        name, times = min((first, exact), (second, left), key=lambda pair: pair[1].min(initial=np.inf))
        self._lowest = f"{name}[{np.argmin(times)}]" if times.size else ""

    @classmethod
    def counted(
        cls,
        times: ArrayLike,
        failed: ArrayLike = 0,
        right: ArrayLike = 0,
        left: ArrayLike = 0,
        *,
        signed: bool = False,
    ) -> Self:
        """A sample from counts at each time. The counts are weights, so they may be huge.

        Parameters
        ----------
        times : array_like
            The times, in any order.
        failed, right, left : int or array_like, default 0
            How many units failed, were right-censored and were left-censored at each time.
        signed : bool, default False
            Whether to allow negative values, such as log lifetimes.

        Returns
        -------
        Sample
            The units of all the rows.

        Raises
        ------
        InputError
            If a count is not a whole number, or the lengths differ.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample.counted([10, 20], failed=[3, 2], right=[0, 995])
        <Sample: 5 failures, 995 right-censored>
        """
        times = checked_times("times", times, signed)
        given = {"failed": failed, "right": right, "left": left}
        counts = [checked_counts(argument, values, times) for argument, values in given.items()]
        sample = cls.__new__(cls)
        sample._tabulate(times, *counts)
        sample._name_lowest("times", np.where(counts[0] + counts[2] > 0, times, np.inf), "", np.empty(0))
        return sample

    @classmethod
    def from_events(
        cls,
        times: ArrayLike,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        signed: bool = False,
        under: Mapping[str, object] | None = None,
        cause: ArrayLike | None = None,
    ) -> Self:
        """A sample from times with a flag for each.

        Parameters
        ----------
        times : array_like
            The time at which each unit failed, or was last seen.
        failed : array_like
            True or 1 if the unit failed then, and false or 0 if it was still working.
        counts : array_like, optional
            How many units each row stands for. By default, one.
        entry : array_like, optional
            The age from which each unit was watched. By default, from new.
        signed : bool, default False
            Whether to allow negative values, such as log lifetimes.
        under : mapping, optional
            For `define_model`, the value of each named condition: one for all the units, or one for each.
        cause : array_like, optional
            For `competing_risks`, the cause of each failure: 1, 2, .... It is 0 if unknown, and for a survivor.

        Returns
        -------
        Sample
            The failures and the right-censored units.

        Raises
        ------
        InputError
            If a flag is neither 0 nor 1, the lengths differ, or a unit enters after its own time.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample.from_events([12, 31, 50], failed=[1, 1, 0])
        <Sample: 2 failures, 1 right-censored>
        """
        times, flags = checked_times("times", times, signed), validate.floats("failed", failed)
        if flags.shape not in ((), times.shape):
            raise InputError(f"failed has {flags.size} entries but there are {times.size} times")
        validate.require(
            "failed", flags, (flags == 0) | (flags == 1), "a flag must be 1 for a failure or 0 for a survivor"
        )
        return cls._of_units(times, np.where(flags == 1, times, np.inf), counts, entry, signed, "times", under, cause)

    @classmethod
    def from_bounds(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        signed: bool = False,
        under: Mapping[str, object] | None = None,
        cause: ArrayLike | None = None,
    ) -> Self:
        """A sample of units that failed after `lower` and by `upper`. Equal bounds are an exact failure.

        Parameters
        ----------
        lower : array_like
            When each unit was last seen working. With 0 or NaN it is left-censored.
        upper : array_like
            When it was first seen to have failed. With infinity or NaN it is right-censored.
        counts : array_like, optional
            How many units each row stands for. By default, one.
        entry : array_like, optional
            The age from which each unit was watched. By default, from new.
        signed : bool, default False
            Whether to allow negative values. Then 0 is an ordinary bound.
        under : mapping, optional
            For `define_model`, the value of each named condition: one for all the units, or one for each.
        cause : array_like, optional
            For `competing_risks`, the cause of each failure: 1, 2, .... It is 0 if unknown, and for a survivor.

        Returns
        -------
        Sample
            The units, each censored as its bounds say.

        Raises
        ------
        InputError
            If the bounds are out of order or both missing, the lengths differ, or a unit enters after its own time.

        Examples
        --------
        >>> import censorcore as cc
        >>> sample = cc.Sample.from_bounds([5, 10, 20], [5, 20, float("inf")])
        >>> print(sample)
        1 exact failure, 1 right-censored, 1 failed between two times
        """
        lower, upper = checked_ends("lower", lower, -np.inf, signed), checked_ends("upper", upper, np.inf, signed)
        if lower.size != upper.size:
            raise InputError(f"lower has {lower.size} entries but upper has {upper.size}")
        validate.require("lower", lower, lower <= upper, "it is above its upper bound")
        validate.require("upper", upper, np.isfinite(lower) | np.isfinite(upper), "its lower bound is missing too")
        from_zero = (lower == 0) & (upper > 0) & (upper < np.inf) & (not signed)
        return cls._of_units(np.where(from_zero, -np.inf, lower), upper, counts, entry, signed, "upper", under, cause)

    @classmethod
    def _of_units(
        cls,
        lower: Array,
        upper: Array,
        counts: ArrayLike | None,
        entry: ArrayLike | None,
        signed: bool,
        argument: str,
        under: Mapping[str, object] | None,
        cause: ArrayLike | None,
    ) -> Self:
        counts, ages = checked_counts("counts", 1 if counts is None else counts, lower), np.full(lower.size, -np.inf)
        if entry is not None:
            if np.shape(entry) not in ((), lower.shape):
                raise InputError(f"entry has {np.size(entry)} entries but there are {lower.size} times")
            ages = checked_times("entry", np.broadcast_to(entry, lower.shape), signed)
            in_order = np.where(lower > -np.inf, ages <= lower, ages < upper)
            validate.require("entry", ages, in_order, "a unit cannot enter after its own time")
            ages = np.where((ages > 0) | signed, ages, -np.inf)
        if not counts.any():
            raise InputError("there are no times with a count above zero; a sample needs at least one unit")
        # A unit that was working when it entered cannot have failed before.
        units = Units(*(each[counts > 0] for each in (np.maximum(lower, ages), upper, counts, ages)))
        plain, sample = not (units.between | units.late).any(), cls.__new__(cls)
        sample.times, sample.table = units.tabulated()
        sample._general = None if plain else units
        sample.scheme = Complete(sample.n) if plain and sample.table.failed.sum() == sample.n else None
        sample._name_lowest(argument, np.where(counts > 0, upper, np.inf), "", np.empty(0))
        marks = conditions.checked({} if under is None else under, lower.size)
        if cause is not None:
            marks[CAUSE] = checked_causes(cause, upper < np.inf)[:, None]
        sample._under = {name: value for name, value in marks.items() if not isinstance(value, np.ndarray)}
        if by_row := {name: value for name, value in marks.items() if name not in sample._under}:
            sample._marked, sample.scheme = Marked(units, conditions.of_rows(by_row, counts > 0)), None
        return sample

    @classmethod
    def _planned(
        cls, failures: Array, scheme: Scheme, right: ArrayLike = 0, left: ArrayLike = 0, cause: ArrayLike | None = None
    ) -> Self:
        sample = cls.counted(failures, 1, right, left, signed=True)
        sample._name_lowest("failures", failures, "", np.empty(0))
        sample.scheme = scheme
        if cause is not None:
            causes, never = checked_causes(cause, np.isfinite(failures)), np.full(failures.size, np.inf)
            units = Units(
                np.tile(failures, 2),
                np.append(failures, never),
                np.append(np.ones(failures.size), right),
                np.tile(-never, 2),
            )
            sample._marked = Marked(units, {CAUSE: np.append(causes, 0 * causes)[:, None]}).where(units.counts > 0)
        return sample

    @classmethod
    def type2(cls, failures: ArrayLike, n: int, *, signed: bool = False, cause: ArrayLike | None = None) -> Self:
        """The first failures among `n` units. The rest are right-censored at the last failure.

        Parameters
        ----------
        failures : array_like
            The failure times, in any order.
        n : int
            The number of units on test.
        signed : bool, default False
            Whether to allow negative values, such as log lifetimes.
        cause : array_like, optional
            For `competing_risks`, the cause of each failure: 1, 2, .... It is 0 if unknown.

        Returns
        -------
        Sample
            Its `scheme` is a `TypeII`.

        Raises
        ------
        InputError
            If there are no failures, or more than `n`.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample.type2([12, 31, 45], n=5).right
        array([45., 45.])
        """
        times = checked_times("failures", failures, signed)
        scheme = TypeII(n, failures=times.size)
        last = np.arange(times.size) == np.argmax(times)
        return cls._planned(times, scheme, right=last * (scheme.n - times.size), cause=cause)

    @classmethod
    def type2_left(cls, failures: ArrayLike, n: int, *, signed: bool = False) -> Self:
        """The last failures among `n` units. The rest are left-censored at the first one seen.

        Parameters
        ----------
        failures : array_like
            The failure times that were seen, in any order.
        n : int
            The number of units on test.
        signed : bool, default False
            Whether to allow negative values, such as log lifetimes.

        Returns
        -------
        Sample
            Its `scheme` is a `TypeIILeft`.

        Raises
        ------
        InputError
            If there are no failures, or more than `n`.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample.type2_left([12, 31, 45], n=5).left
        array([12., 12.])
        """
        times = checked_times("failures", failures, signed)
        scheme = TypeIILeft(n, censored=TypeII(n, failures=times.size).n - times.size)
        first = np.arange(times.size) == np.argmin(times)
        return cls._planned(times, scheme, left=first * scheme.censored)

    @classmethod
    def progressive(
        cls,
        failures: ArrayLike,
        removals: str | Iterable[int],
        n: int | None = None,
        *,
        signed: bool = False,
        group: int = 1,
        cause: ArrayLike | None = None,
    ) -> Self:
        """The failures of a progressive test, with the number of survivors withdrawn at each.

        Parameters
        ----------
        failures : array_like
            The failure times, in increasing order.
        removals : str or iterable of int
            How many survivors are withdrawn at each failure: a list, or text such as ``"3,0*16,2"``, in which ``0*16``
            is sixteen zeros.
        n : int, optional
            The number of units. If it is given, the removals are checked against it.
        signed : bool, default False
            Whether to allow negative values, such as log lifetimes.
        group : int, default 1
            The number of units in each group of a first-failure test. Then `removals` and `n` count groups.
        cause : array_like, optional
            For `competing_risks`, the cause of each failure: 1, 2, .... It is 0 if unknown.

        Returns
        -------
        Sample
            Its `scheme` is a `Progressive`, or with groups a `FirstFailure`.

        Raises
        ------
        InputError
            If the failures are out of order, or the removals do not match them or `n`.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample.progressive([12, 31, 45], [2, 0, 1], n=6).right
        array([12., 12., 45.])
        >>> cc.Sample.progressive([12, 31, 45], [2, 0, 1], n=6, group=4)
        <Sample: 3 failures, 21 right-censored>
        """
        times, plan = checked_times("failures", failures, signed), Progressive(removals, n)
        if len(plan.removals) != times.size:
            raise InputError(
                f"removals has {len(plan.removals)} entries but there are {times.size} failures; "
                "give one for each failure"
            )
        ordered = np.diff(times, prepend=-np.inf) >= 0
        validate.require("failures", times, ordered, "failures must be in increasing order, to match removals")
        scheme = plan if validate.whole_number("group", group, minimum=1) == 1 else FirstFailure(plan, group)
        return cls._planned(times, scheme, right=scheme.table.right, cause=cause)

    def under(self, **levels: object) -> Self:
        """The same sample, marked with the conditions of its units. Give `fit` a list of these for several groups.

        Parameters
        ----------
        **levels : float, Steps or Ramp
            The value of each condition that a model from `define_model` names.

        Returns
        -------
        Sample
            A copy.

        Examples
        --------
        >>> import censorcore as cc
        >>> cc.Sample([12, 31], right=[50]).under(temp=150)
        <Sample: at temp = 150, 2 failures, 1 right-censored>
        """
        if self._marked and (twice := sorted(levels.keys() & self._marked.under.keys())):
            raise InputError(f"each unit of the sample has its own {twice[0]} already")
        marked = copy.copy(self)
        marked._under = {**self._under, **conditions.checked(levels)}
        return marked

    @property
    def n(self) -> int:
        """The number of units."""
        return int(self._general.counts.sum()) if self._general else self.table.n

    @property
    def _units(self) -> Units:
        if self._general:
            return self._general
        kinds = [(count, np.flatnonzero(count > 0)) for count in (self.table.failed, self.table.right, self.table.left)]
        failed, right, left = (self.times[rows] for _, rows in kinds)
        lower = np.concatenate([failed, right, np.full(left.size, -np.inf)])
        upper = np.concatenate([failed, np.full(right.size, np.inf), left])
        counts = np.concatenate([count[rows] for count, rows in kinds])
        return Units(lower, upper, counts, np.full(counts.size, -np.inf))

    @property
    def _design(self) -> Scheme:
        """How to draw more samples like this one."""
        return self.scheme or Resampled(*(self._marked or [self._units]))

    @property
    def failures(self) -> Array:
        """The exact failure times in order, one for each unit."""
        return np.repeat(self.times, self.table.failed.astype(int))

    @property
    def right(self) -> Array:
        """The right-censoring times in order, one for each unit."""
        return np.repeat(self.times, self.table.right.astype(int))

    @property
    def left(self) -> Array:
        """The left-censoring times in order, one for each unit."""
        return np.repeat(self.times, self.table.left.astype(int))

    def _groups(self, name: str, positive: bool) -> Groups:
        """The sample as a batch of one for the family of this name, without the survivors at time zero."""
        table, start = self.table, 0 if positive else -np.inf
        failing = self._general.upper if self._general else self.times[table.failed + table.left > 0]
        if failing.min(initial=np.inf) <= start:
            raise OutsideSupportError(
                f"{self._lowest} is {failing.min():g}, but under {name} a lifetime "
                "must be greater than 0; if the unit failed before some first inspection, give that time "
                f"as left-censored{self._remedy}"
            )
        if self._marked:
            return self._marked.informative(start).batches()
        if isinstance(self.scheme, Progressive | FirstFailure) and self.scheme.pivotal:
            # Its ties stay apart, each with its own removals.
            return [Batch(self.failures[:, None], self.scheme.table)]
        # Each fit keeps its batch, so the fits of one sample share it. If all times are positive, every family does.
        times = (self._general.lower, self._general.upper, self._general.entry) if self._general else (self.times,)
        if not any(((each <= 0) & (each > -np.inf)).any() for each in times):
            start = 0
        batches = vars(self).setdefault("_batches", {})
        if start not in batches:
            batches[start] = self._batch_after(start)
        return [batches[start]]

    def _batch_after(self, start: float) -> Batch:
        if self._general:
            return self._general.informative(start).batch()
        table, kept = self.table, self.times > start
        if not kept.all():
            table = LifeTable(table.failed[kept], table.right[kept], table.left[kept])
        return Batch(self.times[kept, None], table)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in super().__getstate__().items() if name != "_batches"}

    def __str__(self) -> str:
        failed, right, left = (int(c.sum()) for c in (self.table.failed, self.table.right, self.table.left))
        exact = "exact " if self.n > self.table.n else ""
        text = f"{failed:,} {exact}failure{'' if failed == 1 else 's'}, {right:,} right-censored"
        late = int(self._general.counts[self._general.late].sum()) if self._general else 0
        more = {"left-censored": left, "failed between two times": self.n - self.table.n, "entered late": late}
        if under := conditions.in_words({**self._under, **(self._marked.under if self._marked else {})}):
            text = f"at {under}, {text}"
        return text + "".join(f", {count:,} {kind}" for kind, count in more.items() if count)

    def __repr__(self) -> str:
        return f"<Sample: {self}>"


def units_of(sample: Sample) -> Units:
    return sample._units


def span_of(sample: Sample) -> tuple[float, float]:
    """The first and the last time that the sample mentions."""
    times = np.concatenate(sample._general[:2]) if sample._general else sample.times
    return float(times[np.isfinite(times)].min()), float(times[np.isfinite(times)].max())


def is_plain(sample: Sample) -> bool:
    """Whether no unit failed between two times, or entered late."""
    return sample._general is None


def name_earliest(sample: Sample, place: str) -> None:
    """Say where the earliest failure was given, for the error if a family cannot have it."""
    sample._lowest = place


def advise_on_earliest(sample: Sample, remedy: str) -> None:
    """Add another way out to that error."""
    sample._remedy = f"; or else, {remedy}"
