"""What a careful person would write without censorcore: plain formulas, and one SciPy minimisation a sample.

Nothing here uses the package's families, objectives or solver, so the tests use it as a reference too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize import minimize

import censorcore as cc

E = np.e
Formula = Callable[..., np.ndarray]


def muth_logsf(x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    return alpha * x / beta - np.expm1(alpha * x / beta) / alpha


def kies_logpdf(x: np.ndarray, alpha: float, theta: float) -> np.ndarray:
    odds = np.expm1(theta * x**2)
    return np.log(2 * alpha * theta * x) + theta * x**2 + (alpha - 1) * np.log(odds) - odds**alpha


def skew_t_formulas(a: float, b: float) -> tuple[Formula, Formula]:
    constant = (a + b - 1) * np.log(2) + special.betaln(a, b) + np.log(a + b) / 2

    def ratio(x: np.ndarray, mu: float, sigma: float) -> np.ndarray:
        z = (x - mu) / sigma
        return z / np.sqrt(a + b + z * z)

    def logpdf(x: np.ndarray, mu: float, sigma: float) -> np.ndarray:
        r = ratio(x, mu, sigma)
        return (a + 0.5) * np.log1p(r) + (b + 0.5) * np.log1p(-r) - constant - np.log(sigma)

    return logpdf, lambda x, mu, sigma: np.log(special.betainc(b, a, (1 - ratio(x, mu, sigma)) / 2))


def ramp_logpdf(y: np.ndarray, eta: float, mu: float, rate: float) -> np.ndarray:
    phi = (mu + 1) / (eta * rate**mu * y ** (mu + 1))
    return np.log(E / (E - 1) * (mu + 1) * phi**2 / y) - phi - (1 + phi) * np.exp(-phi)


def ramp_logsf(y: np.ndarray, eta: float, mu: float, rate: float) -> np.ndarray:
    phi = (mu + 1) / (eta * rate**mu * y ** (mu + 1))
    return np.log(np.expm1(1 - (1 + phi) * np.exp(-phi)) / (E - 1))


# The log density, and the log survival (or the log cdf, for the families that are censored on the left).
FORMULAS: dict[str, tuple[Formula, Formula]] = {
    "weibull": (
        lambda x, k, s: np.log(k / s) + (k - 1) * np.log(x / s) - (x / s) ** k,
        lambda x, k, s: -((x / s) ** k),
    ),
    "muth": (lambda x, a, b: np.log((np.exp(a * x / b) - a) / b) + muth_logsf(x, a, b), muth_logsf),
    "kies_rayleigh": (kies_logpdf, lambda x, a, t: -(np.expm1(t * x**2) ** a)),
    "topp_leone": (
        lambda x, t, b: np.log(2 * b / t * (1 - x / t)) + (b - 1) * np.log(x / t * (2 - x / t)),
        lambda x, t, b: b * np.log(x / t * (2 - x / t)),
    ),
    "power_function": (lambda x, t, p: np.log(p / t) + (p - 1) * np.log(x / t), lambda x, t, p: p * np.log(x / t)),
    "generalized_uniform": (
        lambda x, t, p: np.log((p + 1) / t) + p * np.log(x / t),
        lambda x, t, p: (p + 1) * np.log(x / t),
    ),
    "skew_t": skew_t_formulas(6, 3),
    "ramp-stress kmilbe": (ramp_logpdf, ramp_logsf),
}


class Group:
    """The constants of one group's design, worked out once for all samples."""

    def __init__(self, scheme: Any, rate: float | None) -> None:
        self.counts = scheme.table.right + scheme.table.left
        self.censored = np.flatnonzero(self.counts)
        self.extra = () if rate is None else (rate,)
        running = np.cumsum(scheme.table.right[::-1] + 1)[::-1]
        survival = np.cumprod(running / (running + 1))
        self.positions, self.variances = 1 - survival, np.cumprod(running / (running + 2)) - survival**2


@dataclass
class Case:
    truth: Any
    design: Any
    method: str

    def __post_init__(self) -> None:
        self.fixed = {name: self.truth.params[name] for name in "ab" if name in self.truth.params}
        self.names = [name for name in self.truth.params if name not in self.fixed]
        self.logpdf, self.logtail = FORMULAS[self.truth.name]
        pairs = (
            zip(self.design.schemes, self.design.rates, strict=True) if self.truth.grouped else [(self.design, None)]
        )
        self.groups = [Group(*pair) for pair in pairs]
        if self.method == "mml":
            self._linearise()

    def __str__(self) -> str:
        return f"{self.truth.name} {self.method.upper()}, {self.design.rows} failures"

    def _linearise(self) -> None:
        (group,), step = self.groups, 1e-4
        y = special.betaincinv(6, 3, group.positions)
        t = 3 * (2 * y - 1) / (2 * np.sqrt(y * (1 - y)))
        below, at, above = (
            self.logpdf(t + d, 0, 1) + group.counts * self.logtail(t + d, 0, 1) for d in (-step, 0, step)
        )
        self.tangent = t, (above - below) / (2 * step), (above - 2 * at + below) / step**2

    def loss(self, params: Any, sample: list[np.ndarray]) -> float:
        total = 0.0
        for group, x in zip(self.groups, sample, strict=True):
            args = (*params, *group.extra)
            if self.method == "ml":
                total -= self.logpdf(x, *args).sum()
                if group.censored.size:
                    total -= group.counts[group.censored] @ self.logtail(x[group.censored], *args)
            elif self.method == "mps":
                logsf = self.logtail(x, *args)
                total -= np.log(-np.diff(np.exp(logsf), prepend=1, append=0)).sum() + group.counts @ logsf
            elif self.method == "mml":
                gap = (x - params[0]) / params[1] - self.tangent[0]
                total += len(x) * np.log(params[1]) - gap @ (self.tangent[1] + self.tangent[2] * gap / 2)
            else:
                squares = (1 - np.exp(self.logtail(x, *args)) - group.positions) ** 2
                total += (squares / group.variances if self.method == "wls" else squares).sum()
        return total if np.isfinite(total) else 1e10

    def _bounds(self, sample: list[np.ndarray]) -> list[tuple[float | None, float | None]]:
        name, positive, top = self.truth.name, (1e-6, None), sample[0][-1]
        special_cases: dict[str, list[tuple[float | None, float | None]]] = {
            "muth": [(1e-9, 1), positive],
            "topp_leone": [(top * (1 + 1e-9), None), positive],
            "power_function": [(top, None), positive],
            "generalized_uniform": [(top, None), (-1 + 1e-6, None)],
            "skew_t": [(None, None), positive],
            "ramp-stress kmilbe": [positive, (0, None)],
        }
        return special_cases.get(name, [positive, positive])

    def fit(self, sample: list[np.ndarray], careful: bool = False) -> np.ndarray:
        """L-BFGS-B with SciPy's defaults, from the true values. A careful fit then polishes with a simplex."""
        start, bounds = [self.truth.params[name] for name in self.names], self._bounds(sample)
        with np.errstate(all="ignore"):
            found = minimize(self.loss, start, args=(sample,), method="L-BFGS-B", bounds=bounds).x
            if careful:
                options = {"xatol": 1e-6, "fatol": 1e-10}
                found = minimize(
                    self.loss, found, args=(sample,), method="Nelder-Mead", bounds=bounds, options=options
                ).x
        return found

    def study(self, reps: int) -> cc.Study:
        return cc.simulate(self.truth, self.design, [self.method], reps, seed=1, fixed=self.fixed, workers=1)

    def samples(self, study: cc.Study, count: int) -> list[list[np.ndarray]]:
        """The very samples that the study fitted first."""
        groups = study._plan.draw(0)
        return [[batch.times[:, i].copy() for batch in groups] for i in range(count)]

    def shortfall(self, ours: np.ndarray, theirs: np.ndarray, sample: list[np.ndarray]) -> float:
        """How much worse our estimate is by the loop's own objective; negative where it is better."""
        floor = [1e-9 if self.truth.name == "muth" else -np.inf, -np.inf]  # the plain formula fails at alpha = 0
        with np.errstate(all="ignore"):
            return self.loss(np.maximum(ours, floor), sample) - self.loss(theirs, sample)


def cases(largest: bool = False) -> list[Case]:
    """Every family and method that a chapter simulates, on a middling design of that chapter or on its largest."""
    ramp = cc.RampTest([1, 8], cc.Complete(60) if largest else cc.TypeII(30, 22))
    left = cc.TypeIILeft(100, 10) if largest else cc.TypeIILeft(50, 5)
    chapters = [
        (cc.Muth(0.5, 2), cc.Complete(200) if largest else cc.TypeII(60, 48), "ml ls mps"),
        (cc.ToppLeone(2, 0.7), left, "ml"),
        (cc.PowerFunction(2, 0.7), left, "ml"),
        (cc.GeneralizedUniform(2, 0.7), left, "ml"),
        (cc.KiesRayleigh(2, 2), cc.Progressive("2*40" if largest else "3*15"), "ml mps"),
        (cc.SkewT(6, 3, 0, 1), cc.Progressive("1*5,0*30,1*5" if largest else "1*5,0*10,1*5"), "ml mml"),
        (cc.ramp_stress("kmilbe")(1.5, 0.2), ramp, "ml mps ls wls"),
    ]
    return [Case(truth, design, method) for truth, design, methods in chapters for method in methods.split()]


class Timed(Case):
    """The Weibull by ML under a Type-I test, whose samples differ in length."""

    def __post_init__(self) -> None:
        self.fixed, self.names, (self.logpdf, self.logtail) = {}, list(self.truth.params), FORMULAS["weibull"]

    def loss(self, params: Any, sample: list[np.ndarray]) -> float:
        survivors = self.design.n - sample[0].size
        return -self.logpdf(sample[0], *params).sum() - survivors * self.logtail(self.design.time, *params)

    def samples(self, study: cc.Study, count: int) -> list[list[np.ndarray]]:
        (batch,) = study._plan.draw(0)
        return [[batch.times[batch.table.failed[:, i] > 0, i]] for i in range(count)]


TYPE_I = Timed(cc.Weibull(1.5, 2), cc.TypeI(40, time=2.0), "ml")
WEIBULL = Case(cc.Weibull(1.5, 2), cc.Progressive("2*20"), "ml")
