"""Progressive censoring with binomial removals."""

from dataclasses import dataclass

import numpy as np

from censorcore import validate
from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.designs import Lifetime
from censorcore.censoring.life_table import LifeTable
from censorcore.censoring.quantile_table import quantiles
from censorcore.censoring.schemes import Scheme, TypeII
from censorcore.errors import InputError


@dataclass(frozen=True)
class BinomialRemovals(Scheme):
    r"""A progressive Type-II test whose removals are random.

    Of n units, m must fail, and the others are spare. At each failure but the last, each spare unit that is still on
    test is withdrawn with the chance p. The last failure withdraws the rest.

    .. math:: R_i \sim \text{Binomial}(n - m - R_1 - \dots - R_{i-1},\ p)

    The removals say nothing about the lives, so a sample is fitted as a progressive one with the removals that it
    had. The pivots of an exact interval, and a bootstrap's resamples, draw their removals afresh.

    Parameters
    ----------
    n : int
        The number of units on test.
    failures : int
        The number of failures at which it stops, from 1 to `n`.
    p : float
        Each spare unit's chance of withdrawal at a failure, from 0 to 1. With 0 it is a Type-II test.

    Raises
    ------
    InputError
        If `failures` or `p` is not in its range.

    References
    ----------
    - Smadi, Zghoul and Alrefaei (2021). Progressive Type-II censoring power function distribution under binomial
      removals. *Nonlinear Dynamics and Systems Theory* 21, 510-524. As cited by Smadi (2022).

    Examples
    --------
    >>> import censorcore as cc
    >>> cc.BinomialRemovals(20, 8, 0.3).sample(cc.Weibull(2, 100), seed=1)
    <Sample: 8 failures, 12 right-censored>
    """

    n: int
    failures: int
    p: float

    def __post_init__(self) -> None:
        plan, p = TypeII(self.n, self.failures), validate.number("p", self.p)
        if not 0 <= p <= 1:
            raise InputError(f"p is {p:g}; a chance of withdrawal lies from 0 to 1")
        vars(self).update(n=plan.n, failures=plan.rows, p=p)

    @property
    def rows(self) -> int:
        return self.failures

    def _draw(self, truth: Lifetime, rng: np.random.Generator, size: int) -> Groups:
        # A spare unit leaves at a geometric stage, so the removals are multinomial. The last stage takes what is left.
        chances = self.p * (1 - self.p) ** np.arange(self.failures)
        # Each part has its own stream, so that a longer study begins with the samples of a shorter one.
        for_removals, for_lives = map(np.random.default_rng, rng.integers(2**63, size=2))
        right = np.array(for_removals.multinomial(self.n - self.failures, chances, size).T, dtype=float, order="C")
        running = np.cumsum((1 + right)[::-1], axis=0)[::-1]
        waits = for_lives.standard_exponential((size, self.failures)).T
        hazards = np.ascontiguousarray(np.cumsum(waits / running, axis=0))
        with np.errstate(all="ignore"):
            return [Batch(quantiles(truth.time_at_hazard, hazards), LifeTable(np.ones_like(right), right, 0 * right))]
