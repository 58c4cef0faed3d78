"""Searches that follow a shape so far that a power of the time leaves the doubles."""

import mpmath as mp
import numpy as np
import pytest

import censorcore as cc
from censorcore.censoring import streams
from censorcore.estimation.methods.likelihood import ML, total_log_likelihood

EXPONENTIATED = "(1 - exp(-(x/s)^k))^a"


def exponentiated_weibull(x, s, k, a):
    z = (x / s) ** k
    return mp.log(a * k * z / x) - z + (a - 1) * mp.log(-mp.expm1(-z))


def burr(x, s, k, a):
    z = (x / s) ** k
    return mp.log(a * k * z / x) - (a + 1) * mp.log1p(z)


@pytest.mark.parametrize(
    ("cdf", "logpdf", "times"),
    [
        (EXPONENTIATED, exponentiated_weibull, [0.1, 0.9, 0.963, 0.965, 1.001]),
        ("1 - (1 + (x/s)^k)^(-a)", burr, [0.999, 1.037, 1.038, 1.1, 10]),
    ],
)
def test_derivatives_hold_on_both_sides_of_the_limit(cdf, logpdf, times):
    values, free = {"s": 1.0, "k": 1000.0, "a": 0.002}, ("s", "k", "a")
    x = np.array(times, dtype=float)[:, None]
    with np.errstate(all="ignore"):
        (ours,) = cc.define_family(cdf)._formula().evaluate(values | {"x": x}, ("logpdf",), free)
    orders = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 0, 0), (1, 1, 0), (1, 0, 1), (0, 2, 0), (0, 1, 1)]
    with mp.workdps(60):
        logs = [mp.log(values[name]) for name in free]
        for entry, order in zip(ours, orders, strict=False):
            right = [mp.diff(lambda *u, t=t: logpdf(mp.mpf(t), *map(mp.exp, u)), logs, order) for t in times]
            np.testing.assert_allclose(entry[:, 0], np.array(right, dtype=float), rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("a", [2, 0.4])
def test_a_peak_below_the_power_law_that_is_its_limit_gets_a_note(a):
    """As k grows with a*k held, F tends to (x/s)^(a*k), whose ML fit has a closed form."""
    family = cc.define_family(EXPONENTIATED)
    groups = streams.draw_block(family(s=1, k=1.5, a=a), cc.Complete(25), 500, 5, 0)
    x, fits = groups[0].times, ML.estimate(family, groups, {})
    power = -1 / np.log(x / x[-1]).mean(axis=0)
    limit = np.log(power / x * (x / x[-1]) ** power).sum(axis=0)
    below = limit > total_log_likelihood(family.unchecked(fits.params), groups) + 0.02
    assert below.sum() > 30 and fits.below_supremum[below].all()


@pytest.mark.parametrize("x", [0.05, 0.5, 0.95, 1.001])
def test_a_generalised_gamma_keeps_its_tails_where_the_power_underflows(x):
    member = cc.define_family("gammainc(a, (x/s)^k)")(a=0.001, s=1, k=1500)
    with mp.workdps(40):
        lower = mp.gammainc(mp.mpf("0.001"), 0, mp.mpf(x) ** 1500, regularized=True)
        assert member.logcdf(x) == pytest.approx(float(mp.log(lower)), rel=1e-9)
        assert member.logsf(x) == pytest.approx(float(mp.log(1 - lower)), rel=1e-9)


def test_a_generalised_gamma_finds_no_false_peak_there():
    """Where (x/s)^k is tiny at every time, F is a power of x, and the likelihood depends on two parameters alone."""
    study = cc.simulate(cc.define_family("gammainc(a, (x/s)^k)")(a=2, s=1, k=1.5), cc.TypeI(50, 1.3), ["ml"], 40, 77)
    fits = study.estimates["ml"].dropna()
    assert len(fits) > 12 and ((1.3 / fits["s"]) ** fits["k"]).min() > 1e-9
