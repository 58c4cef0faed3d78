"""Time-censored schemes, in which the numbers of failures and withdrawals differ from sample to sample."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.censoring.batch import Batch, Groups, Tally
from censorcore.censoring.designs import Design, Lifetime
from censorcore.censoring.life_table import LifeTable, as_columns
from censorcore.censoring.quantile_table import quantiles
from censorcore.censoring.removals import MOST_STAGES, parse_removals, shorthand
from censorcore.censoring.schemes import Complete, Progressive, Scheme, TypeII
from censorcore.errors import InputError


def _stopped(truth: Lifetime, hazards: Array, failed: Array, removals: Array, n: int, time: float | Array) -> Groups:
    """A test that sees the `failed` rows, with their removals. Those left at its end are censored in a last row."""
    rows = max(1, int(failed.any(axis=1).sum()))
    failed = failed[:rows]
    with np.errstate(all="ignore"):
        times = quantiles(truth.time_at_hazard, hazards[:rows])
    withdrawn = failed * as_columns(removals)[:rows]
    left_on = n - failed.sum(axis=0) - withdrawn.sum(axis=0)
    last = np.where(failed, times, -np.inf).max(axis=0)
    end = np.where(left_on > 0, np.maximum(last, time), last)
    none = np.zeros((rows + 1, hazards.shape[1]))
    table = LifeTable(np.vstack([failed, none[:1]]), np.vstack([withdrawn, left_on]), none)
    return [Batch(np.vstack([np.where(failed, times, end), end]), table)]


def _within_limit(n: int) -> None:
    if n > MOST_STAGES:
        raise InputError(f"the scheme has {n:,} units; at most {MOST_STAGES:,} can be simulated")


class _Timed(Scheme):
    """A scheme with a time limit. Its counts vary, so it has no fixed `table`, and drawing needs the distribution."""

    _counts_vary = True
    pivotal = False

    def _set_time(self) -> None:
        object.__setattr__(self, "time", validate.number("time", vars(self)["time"]))

    def _set_end(self, end: float | None) -> None:
        """With no end, nothing is stored: the class has the default, which old pickles need too."""
        if end is None:
            return
        end, time = validate.number("end", end), vars(self)["time"]
        if end < time:
            raise InputError(f"end is {end:g} but time is {time:g}; end is the later of the two times")
        vars(self)["end"] = end

    def _given(self, *names: str) -> str:
        """The optional arguments of a repr. That keys the random streams, so one that was left out must not appear."""
        return "".join(f", {name}={getattr(self, name)!r}" for name in names if getattr(self, name) is not None)


def hazard_by(scheme: Design, truth: Lifetime, time: float) -> float:
    """The cumulative hazard at one of a scheme's times."""
    if time <= 0 and truth.positive:
        raise InputError(f"time is {time:g} in {scheme!r}, and no unit can fail by then; it must be positive")
    return -float(truth.logsf(time))


@dataclass(frozen=True)
class TypeI(_Timed):
    """A test that stops at a fixed time.

    Parameters
    ----------
    n : int
        The number of units on test.
    time : float
        When it stops. The survivors are right-censored then.

    References
    ----------
    - Lawless (2003). *Statistical Models and Methods for Lifetime Data*, 2nd edition. Wiley. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.TypeI(20, time=100).sample(cc.Weibull(2, 100), seed=1)
    <Sample: 12 failures, 8 right-censored>
    """

    n: int
    time: float

    def __post_init__(self) -> None:
        self._set("n", minimum=1)
        self._set_time()
        _within_limit(self.n)

    @property
    def rows(self) -> int:
        return self.n + 1

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        hazards = Complete(self.n).hazards(rng, size)
        failed = hazards <= hazard_by(self, truth, self.time)
        return _stopped(truth, hazards, failed, np.zeros(self.n), self.n, self.time)

    def _ends_of(self, lives: Array, rng: np.random.Generator) -> Array:
        return np.array(self.time)


def run_to_failure(plan: TypeII | Progressive) -> Progressive:
    """The plan with its final survivors left on test until they fail."""
    *earlier, survivors = map(int, plan.table.right)
    return Progressive(earlier + [0] * (1 + survivors))


@dataclass(frozen=True, init=False, repr=False)
class Hybrid(_Timed):
    r"""A Type-II or progressive test with a clock: the Type-I, Type-II, generalised and unified hybrid schemes.

    Let :math:`X_i` be the i-th failure, :math:`X_m` the plan's last, :math:`T` the `time`, :math:`T_2` the `end` and
    :math:`k` the `least`. With ``stop="first"`` and ``stop="last"``, the test stops at

    .. math:: \max(X_k, \min(X_m, T)) \quad \text{and} \quad \max(X_k, \min(\max(X_m, T), T_2)).

    Parameters
    ----------
    plan : TypeII or Progressive
        The test as it would run with no clock.
    time : float
        The time on the clock.
    stop : {"first", "last"}, default "first"
        Whether to stop at the earlier or the later of `time` and the plan's last failure. With "last", the final
        survivors stay on test until `time`, and their failures are seen.
    least : int, optional
        The test never stops before this many failures, even if that takes it past `time` or `end`.
    end : float, optional
        The time after which the plan's last failure is no longer awaited. It changes nothing with ``stop="first"``,
        which waits only until `time`.

    Raises
    ------
    InputError
        If `plan` is of another kind, `least` is more than its failures, or `end` is before `time`.

    References
    ----------
    - Balakrishnan and Kundu (2013). Hybrid censoring: models, inferential results and applications. *Computational
      Statistics and Data Analysis* 57, 166-209. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> plan, truth = cc.TypeII(20, failures=15), cc.Weibull(2, 100)
    >>> cc.Hybrid(plan, time=1).sample(truth, seed=1)
    <Sample: 0 failures, 20 right-censored>
    >>> cc.Hybrid(plan, time=1, least=5).sample(truth, seed=1)
    <Sample: 5 failures, 15 right-censored>
    >>> unified = cc.Hybrid(plan, time=50, stop="last", least=5, end=90)
    >>> float(unified.sample(truth, seed=1).times[-1])
    90.0
    """

    plan: TypeII | Progressive
    time: float
    stop: Literal["first", "last"] = "first"
    least: int | None = None
    end: float | None = None

    def __init__(
        self,
        plan: TypeII | Progressive,
        time: float,
        stop: Literal["first", "last"] = "first",
        least: int | None = None,
        end: float | None = None,
    ) -> None:
        if not isinstance(plan, TypeII | Progressive):
            raise InputError(f"plan must be a TypeII or a Progressive scheme, not {plan!r}")
        vars(self).update(plan=plan, time=time, stop=stop)
        self._set_time()
        validate.choice("stop", stop, ("first", "last"))
        _within_limit(self.rows - 1)
        if least is not None:
            vars(self)["least"] = validate.whole_number("least", least, minimum=1)
            if least > plan.rows:
                raise InputError(f"least is {least} but the plan's last failure is number {plan.rows}; give no more")
        self._set_end(end)

    @property
    def n(self) -> int:
        """The number of units."""
        return self.plan.n

    @property
    def rows(self) -> int:
        survivors = int(self.plan.table.right[-1]) if self.stop == "last" else 0
        return self.plan.rows + 1 + survivors

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        plan = self.plan if self.stop == "first" else run_to_failure(self.plan)
        hazards, rank = plan.hazards(rng, size), np.arange(1, plan.rows + 1)[:, None]
        failed = (hazards <= hazard_by(self, truth, self.time)) | (rank <= (self.least or 0))
        time: float | Array = self.time
        if self.stop == "last" and self.end is None:
            failed |= rank <= self.plan.rows
        elif self.stop == "last" and self.end is not None:
            failed |= (rank <= self.plan.rows) & (hazards <= hazard_by(self, truth, self.end))
            time = np.where(failed[self.plan.rows - 1], self.time, self.end)
        return _stopped(truth, hazards, failed, plan.table.right, self.n, time)

    def __repr__(self) -> str:
        more = self._given("time", "stop", "least", "end")
        return f"{type(self).__qualname__}(plan={self.plan!r}{more})"


@dataclass(frozen=True, init=False, repr=False)
class Adaptive(_Timed):
    """An adaptive progressive Type-II test: after `time`, nothing is withdrawn until the test stops.

    Parameters
    ----------
    removals : str or iterable of int
        The planned removals, as for `Progressive`. The test stops at the last planned failure.
    time : float
        The time after which withdrawals are put off.
    end : float, optional
        The time at which the test stops, if it has not already. This is the improved adaptive scheme.

    Raises
    ------
    InputError
        If the removals cannot be read, or `end` is before `time`.

    References
    ----------
    - Ng, Kundu and Chan. Statistical analysis of exponential lifetimes under an adaptive Type-II progressive censoring
      scheme. We read the abstract of its preprint.
    - With `end`: Yan, Zhang and Dong (2021). *Journal of Computational and Applied Mathematics* 381, 113022. As cited
      by R's ImpAdaptType2Censor.

    Examples
    --------
    >>> import censorcore as cc
    >>> truth = cc.Weibull(2, 100)
    >>> cc.Adaptive("2*5", time=20).sample(truth, seed=1)
    <Sample: 5 failures, 10 right-censored>
    >>> cc.Adaptive("2*5", time=20, end=50).sample(truth, seed=1)
    <Sample: 2 failures, 13 right-censored>
    """

    removals: tuple[int, ...]
    time: float
    end: float | None = None

    def __init__(self, removals: str | Iterable[int], time: float, end: float | None = None) -> None:
        vars(self).update(removals=parse_removals(removals), time=time)
        self._set_time()
        self._set_end(end)

    @property
    def n(self) -> int:
        """The number of units."""
        return len(self.removals) + sum(self.removals)

    @property
    def rows(self) -> int:
        return len(self.removals) if self.end is None else len(self.removals) + 1

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        plan, waits = Progressive(self.removals), rng.standard_exponential((size, len(self.removals))).T
        # Up to the first failure after `time`, the test is the planned one.
        on_plan = np.cumsum(waits / plan.running[:, None], axis=0) <= hazard_by(self, truth, self.time)
        right = np.ascontiguousarray(on_plan * plan.table.right[:, None])
        right[-1] += sum(self.removals) - right.sum(axis=0)
        hazards = np.ascontiguousarray(np.cumsum(waits / np.cumsum((1 + right)[::-1], axis=0)[::-1], axis=0))
        if self.end is not None:
            return _stopped(truth, hazards, hazards <= hazard_by(self, truth, self.end), right, self.n, self.end)
        with np.errstate(all="ignore"):
            return [Batch(quantiles(truth.time_at_hazard, hazards), LifeTable(np.ones_like(right), right, 0 * right))]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({shorthand(self.removals)!r}{self._given('time', 'end')})"


@dataclass(frozen=True)
class RandomCensoring(_Timed):
    """A test that each unit leaves at its own random time, unless it fails first.

    Parameters
    ----------
    n : int
        The number of units on test.
    by : Family
        The distribution of the times of leaving, which are independent of the lifetimes.

    References
    ----------
    - Lawless (2003). *Statistical Models and Methods for Lifetime Data*, 2nd edition. Wiley. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.RandomCensoring(20, by=cc.Exponential(200)).sample(cc.Weibull(2, 100), seed=1)
    <Sample: 10 failures, 10 right-censored>
    """

    n: int
    by: Lifetime

    def __post_init__(self) -> None:
        self._set("n", minimum=1)
        _within_limit(self.n)
        if not isinstance(self.by, Lifetime) or isinstance(self.by, type):
            raise InputError(f"by must be a distribution such as Weibull(shape=2, scale=3), not {self.by!r}")

    @property
    def rows(self) -> int:
        return self.n

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        hazards = np.ascontiguousarray(rng.standard_exponential((size, self.n, 2)).T)
        with np.errstate(all="ignore"):
            lives, exits = quantiles(truth.time_at_hazard, hazards[0]), quantiles(self.by.time_at_hazard, hazards[1])
        if exits.min() <= 0 and truth.positive:
            raise InputError(f"by gave the censoring time {exits.min():g}; it must give positive times")
        order = np.argsort(np.minimum(lives, exits), axis=0)
        times, failed = (
            np.take_along_axis(a, order, axis=0) for a in (np.minimum(lives, exits), 1.0 * (lives <= exits))
        )
        return [Batch(times, LifeTable(failed, 1 - failed, 0 * failed))]

    def _ends_of(self, lives: Array, rng: np.random.Generator) -> Array:
        return quantiles(self.by.time_at_hazard, rng.standard_exponential(lives.shape[::-1]).T)


@dataclass(frozen=True, init=False)
class Inspections(_Timed):
    """A test in which the units are looked at only at set times.

    So a failure is known to its interval, and the survivors are censored at the last inspection.

    Parameters
    ----------
    n : int
        The number of units on test.
    times : iterable of float
        The times of inspection, in increasing order.

    References
    ----------
    - Lawless (2003). *Statistical Models and Methods for Lifetime Data*, 2nd edition. Wiley. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.Inspections(20, [50, 100, 150]).sample(cc.Weibull(2, 100), seed=1)
    <Sample: 0 exact failures, 2 right-censored, 4 left-censored, 14 failed between two times>
    """

    n: int
    times: tuple[float, ...]

    def __init__(self, n: int, times: Iterable[float]) -> None:
        checked = validate.floats("times", list(times) if isinstance(times, Iterable) else [times])
        if checked.ndim != 1 or not 0 < checked.size <= 100_000:
            raise InputError("times must be a flat list of 1 to 100,000 inspection times")
        rising = np.isfinite(checked) & (np.diff(checked, prepend=-np.inf) > 0)
        validate.require("times", checked, rising, "inspections must be at finite times, in increasing order")
        vars(self).update(n=validate.whole_number("n", n, minimum=1), times=tuple(checked.tolist()))
        _within_limit(self.n)

    @property
    def rows(self) -> int:
        return len(self.times) + 1

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        hazard_by(self, truth, self.times[0])
        chances = -np.diff(np.exp(truth.logsf(self.times)), prepend=1, append=0)
        counts = np.ascontiguousarray(rng.multinomial(self.n, np.maximum(chances, 0), size).T, dtype=float)
        times, none = np.repeat(np.array(self.times)[:, None], size, axis=1), np.zeros(size)
        table = LifeTable(np.array([none, none]), np.array([none, counts[-1]]), np.array([counts[0], none]))
        between = Tally(counts[1:-1], (times[:-1], times[1:])) if len(times) > 1 else None
        return [Batch(times[[0, -1]], table, between=between)]
