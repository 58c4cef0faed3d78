"""A typed formula in mpmath, as it stands, with so many digits that no cancellation matters."""

import re
from itertools import combinations_with_replacement

import mpmath
import numpy as np
import pytest
from mpmath import mpf

FUNCTIONS = ("logpdf", "logsf", "logcdf")
LIBRARY = {n: getattr(mpmath, n) for n in "exp log sqrt sin cos tan asin atan sinh tanh erf gamma pi e".split()}  # noqa: SIM905
LIBRARY |= {"Phi": mpmath.ncdf, "mpf": mpf}
LIBRARY |= {"gammainc": lambda k, z: mpmath.gammainc(k, 0, z, regularized=True)}
LIBRARY |= {"betainc": lambda a, b, z: mpmath.betainc(a, b, 0, z, regularized=True)}
HAZARDS = np.array([1e-25, 1e-8, 0.05, 0.7, 3, 18, 60])  # -log S, from deep in one tail to deep in the other


class Oracle:
    def __init__(self, formula, function="cdf"):
        """These are the tests' own formulas, so Python may run them."""
        exact = re.sub(r"(?<![\w.])\d+\.?\d*", r"mpf('\g<0>')", formula.replace("^", "**"))
        self.code, self.function = compile(exact, "formula", "eval"), function

    def _at(self, x, params):
        return mpmath.re(eval(self.code, LIBRARY | params | {"x": x}))

    def _logs(self, x, params):
        if self.function == "pdf":
            with mpmath.workdps(20):
                here = self._at(x, params)
                below = mpmath.quad(lambda u: self._at(x * u, params) / here, [0, 1]) * x * here
                above = mpmath.quad(lambda u: self._at(x + u, params) / here, [0, 1, 10, mpmath.inf]) * here
            below, above = (below, 1 - below) if below < above else (1 - above, above)
            return [mpmath.log(each) for each in (here, above, below)]
        step = x * mpf("1e-60")
        here, there = self._at(x, params), self._at(x + step, params)
        sf = 1 - here if self.function == "cdf" else here
        return [mpmath.log(abs(each)) for each in ((there - here) / step, sf, 1 - sf)]

    def _beside(self, params):
        """A limit is the value 1e-50 away."""
        return {name: mpf(value) + mpf("1e-50") * i for i, (name, value) in enumerate(params.items(), 1)}

    def logs(self, x, params):
        """[function, time], for `FUNCTIONS`."""
        with mpmath.workdps(350):
            return np.array([self._logs(mpf(each), self._beside(params)) for each in x], dtype=float).T

    def derivatives(self, x, params, logged_from):
        """[function, entry, time]: each function, its gradient and its Hessian's upper triangle."""
        names, h = list(params), mpf("1e-30")

        def jet(x):
            def moved(*steps):
                values = self._beside(params)
                for name, sign in steps:
                    low, value = logged_from[name], values[name]
                    values[name] = value + sign * h if low is None else low + (value - low) * mpmath.exp(sign * h)
                return np.array(self._logs(mpf(x), values))

            here, up = moved(), {name: moved((name, 1)) for name in names}
            seconds = [moved((a, 1), (b, 1)) - up[a] - up[b] + here for a, b in combinations_with_replacement(names, 2)]
            return [here, *((up[name] - here) / h for name in names), *(each / h**2 for each in seconds)]

        with mpmath.workdps(350):
            return np.array([jet(each) for each in x], dtype=float).T


def check_functions(dist, oracle, hazards=HAZARDS):
    x = dist._quantile(hazards)
    logpdf, logsf, logcdf = oracle.logs(x, dist.params)
    assert -logsf == pytest.approx(hazards, rel=1e-7, abs=0), "the quantile"
    assert dist.logpdf(x) == pytest.approx(logpdf, rel=1e-8, abs=1e-8)
    wanted = {"logsf": logsf, "logcdf": logcdf, "pdf": np.exp(logpdf), "sf": np.exp(logsf), "cdf": np.exp(logcdf)}
    for function, values in (wanted | {"hazard": np.exp(logpdf - logsf)}).items():
        assert getattr(dist, function)(x) == pytest.approx(values, rel=1e-7, abs=0), function


def check_derivatives(dist, oracle, hazards=HAZARDS):
    x, names = dist._quantile(hazards), tuple(dist.params)
    wanted = oracle.derivatives(x, dist.params, {name: d.logged_from for name, d in dist.domains().items()})
    members = dist.unchecked({name: np.full(x.size, value) for name, value in dist.params.items()})
    with np.errstate(all="ignore"):
        found = members._derivatives(x, FUNCTIONS, names)
    for function, ours, exact in zip(FUNCTIONS, found, wanted, strict=True):
        for entry, (one, other) in enumerate(zip(ours, exact, strict=True)):
            assert one + 0 * x == pytest.approx(other, rel=1e-6, abs=1e-6), (function, entry)
