"""Studies of the field's families, each beside the SciPy loop or the Metropolis chain that an author would write."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import sympy
from field_families import FIELD_FAMILIES, WEIBULL, FieldFamily
from scipy.optimize import minimize
from scipy.special import expit, logit

import censorcore as cc

WITHDRAWN, FAILURES = 20, 40  # all are withdrawn at the first failure
PLAN = cc.Progressive([WITHDRAWN] + [0] * (FAILURES - 1))
TURNS, LOOPED, STEPS, BURN_IN = 2, 20, 10_000, 1000
# These are timed by Bayes alone.
FIVE_PARAMETERS = {
    "Kumaraswamy modified Weibull": FieldFamily(
        "1 - (1 - (1 - exp(-a*x^k*exp(l*x)))^c)^b", {"a": 1, "k": 1.5, "l": 0.1, "c": 2, "b": 1.5}
    ),
    "exponentiated Kumaraswamy-Weibull": FieldFamily(
        f"(1 - (1 - {WEIBULL}^a)^b)^c", {"s": 1, "k": 1.5, "a": 2, "b": 1.5, "c": 1.2}
    ),
}


def timed(work: Callable[..., Any], *arguments: Any, **named: Any) -> tuple[float, Any]:
    began = time.process_time()
    result = work(*arguments, **named)
    return time.process_time() - began, result


class Plain:
    """A family as NumPy expressions of its printed formula, in coordinates with no ends, with none of our code."""

    def __init__(self, case: FieldFamily) -> None:
        names = {name: sympy.Symbol(name) for name in ("x", *case.truth)}
        cdf, x = sympy.sympify(case.formula.replace("^", "**"), locals=names), names["x"]
        pdf = cdf if case.function == "pdf" else cdf.diff(x)
        if case.function == "pdf":  # its author would have the integral in closed form
            cdf = sympy.integrate(pdf, (x, 0, x), conds="none")
        self.pdf, self.cdf = (sympy.lambdify(list(names.values()), each, "numpy", cse=True) for each in (pdf, cdf))
        domains, self.truth = case.family().domains(), np.array(list(case.truth.values()), dtype=float)
        self.low, self.high = np.array([(domains[name].low, domains[name].high) for name in case.truth]).T
        self.ranged = np.isfinite(self.high)
        self.start = np.log(self.truth)
        self.start[self.ranged] = logit((self.truth - self.low) / (self.high - self.low))[self.ranged]
        self.prior = "; ".join(
            f"{name} ~ uniform({low:g}, {high:g})" if high < np.inf else f"{name} ~ gamma(2, {2 / value})"
            for (name, value), low, high in zip(case.truth.items(), self.low, self.high, strict=True)
        )

    def values(self, u: np.ndarray) -> np.ndarray:
        if not self.ranged.any():
            return np.exp(u)
        return np.where(self.ranged, self.low + (self.high - self.low) * expit(u), np.exp(u))

    def ml(self, values: np.ndarray, x: np.ndarray) -> float:
        return np.log(self.pdf(x, *values)).sum() + WITHDRAWN * np.log1p(-self.cdf(x[0], *values))

    def mps(self, values: np.ndarray, x: np.ndarray) -> float:
        cdf = self.cdf(x, *values)
        return np.log(cdf[1:] - cdf[:-1]).sum() + np.log(cdf[0] * (1 - cdf[-1])) + WITHDRAWN * np.log1p(-cdf[0])

    def fit(self, method: str, x: np.ndarray) -> float:
        """The objective that one search from the truth reaches."""
        objective = getattr(self, method)
        return -minimize(lambda u: -objective(self.values(u), x), self.start, method="L-BFGS-B").fun

    def log_posterior(self, u: np.ndarray, x: np.ndarray) -> float:
        values = self.values(u)
        prior = 2 * (u - values / self.truth)
        if self.ranged.any():
            prior = np.where(self.ranged, u - 2 * np.logaddexp(0, u), prior)
        return self.ml(values, x) + prior.sum()

    def chain(self, x: np.ndarray, covariance: np.ndarray, steps: int, rng: np.random.Generator) -> np.ndarray:
        """A random walk in all the coordinates at once, from the truth, with one evaluation a step."""
        point, height, walk = self.start, self.log_posterior(self.start, x), np.empty((steps, self.start.size))
        moves = rng.multivariate_normal(0 * point, covariance * 2.4**2 / point.size, steps)
        for step, chance in enumerate(np.log(rng.random(steps))):
            proposal = point + moves[step]
            if chance < (proposed := self.log_posterior(proposal, x)) - height:
                point, height = proposal, proposed
            walk[step] = point
        return walk


def _ours(case: FieldFamily, method: str | cc.Bayes, reps: int) -> tuple[float, cc.Study]:
    def work() -> cc.Study:
        study = cc.simulate(case.member(), PLAN, [method], reps, seed=1, workers=1)
        study.summary()
        return study

    seconds, study = timed(work)
    return seconds / reps, study


def _beside_loop(case: FieldFamily, plain: Plain, method: str) -> dict[str, float]:
    ours, theirs = [], []
    for _ in range(TURNS):  # they take turns, so that a slow spell of the machine falls on both
        seconds, study = _ours(case, method, 1000)
        samples = study._plan.draw(0)[0].times.T[:LOOPED].copy()
        loop, reached = timed(list, (plain.fit(method, x) for x in samples))
        ours, theirs = [*ours, seconds], [*theirs, loop / LOOPED]
    estimates = study.estimates[method][list(case.truth)].to_numpy()
    highest = np.flatnonzero((study._fits[method].found & ~study._fits[method].below_supremum)[:LOOPED])
    gaps = np.array([reached[i] - getattr(plain, method)(estimates[i], np.longdouble(samples[i])) for i in highest])
    gaps = gaps[np.isfinite(gaps)]  # at some peaks the printed formula cancels to 0
    assert gaps.max() < 0.01, (case, method, gaps)
    return {"ours": min(ours), "theirs": min(theirs), "no estimate": study.failed[method] / study.reps}


def _beside_chain(case: FieldFamily, plain: Plain) -> dict[str, float]:
    """Each chain's proposal is tuned by a pilot run, which is not timed."""
    ours, theirs, rng, k = [], [], np.random.default_rng(1), len(case.truth)
    for turn in range(TURNS):
        seconds, study = _ours(case, cc.Bayes(plain.prior), 1000 if k < 3 and case.function == "cdf" else 200)
        x = study._plan.draw(0)[0].times[:, turn].copy()
        tuned = np.atleast_2d(np.cov(plain.chain(x, 0.02 * np.eye(k), 3000, rng).T))
        chain, walk = timed(plain.chain, x, tuned, STEPS, rng)
        ours, theirs, draws = [*ours, seconds], [*theirs, chain], plain.values(walk[BURN_IN:])
        gaps = (study.estimates["bayes"][list(case.truth)].to_numpy()[turn] - draws.mean(axis=0)) / draws.std(axis=0)
        assert np.abs(gaps).max() < 0.5, (case, gaps)
    return {"ours": min(ours), "theirs": min(theirs), "no estimate": study.failed["bayes"] / study.reps}


@np.errstate(all="ignore")
def field() -> pd.DataFrame:
    rows = []
    for name, case in (FIELD_FAMILIES | FIVE_PARAMETERS).items():
        plain, searched = Plain(case), () if name in FIVE_PARAMETERS else ("ml", "mps")
        found = {method.upper(): _beside_loop(case, plain, method) for method in searched}
        for method, each in (found | {"Bayes": _beside_chain(case, plain)}).items():
            times = each["ours"] * 1e6, each["theirs"] * 1e6, each["theirs"] / each["ours"]
            rows.append((name, len(case.truth), method, *times, each["no estimate"]))
    columns = ["family", "parameters", "method", "µs a replication", "µs for the other", "ratio", "no estimate"]
    return pd.DataFrame(rows, columns=columns)
