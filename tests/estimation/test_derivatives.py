"""The exact derivatives that speed up studies, against differences of the ordinary objectives."""

from dataclasses import dataclass

import mpmath as mp
import numpy as np
import pytest

import censorcore as cc
from censorcore.censoring import streams
from censorcore.estimation import methods
from censorcore.estimation.solver import exact
from censorcore.estimation.solver.problem import Problem
from censorcore.families.formula.functions import FUNCTIONS, IN_SHAPES
from censorcore.optimize.derivatives import stencil

SCHEME = cc.Progressive("3,0*6,1,2")
CASES = [
    (cc.Muth(0.6, 2), SCHEME),
    (cc.KiesExponential(0.7, 3), SCHEME),
    (cc.KiesRayleigh(2, 2), cc.Complete(12)),
    (cc.Weibull(2, 3), SCHEME),
    (cc.Lognormal(1, 0.5), SCHEME),
    (cc.ExponentiatedExponential(2, 3), SCHEME),
    (cc.define_family(cdf="1 - (1 + x^c)^(-k)")(c=2, k=1.5), SCHEME),
    (cc.define_family(cdf="gammainc(k, x/s)")(k=3, s=2), SCHEME),
    (cc.define_family(cdf="gammaincc(k, 1/x)^c")(k=3, c=2), SCHEME),
    (cc.define_family(cdf="betainc(a, b, x/(1 + x))")(a=2, b=3), SCHEME),
    (cc.define_family(cdf="betainc(a, 2, 1 - exp(-r*x))^2")(a=2, r=3), SCHEME),
    (cc.ramp_stress("kmilbe")(1.5, 0.4), cc.RampTest([1, 8], SCHEME)),
]
each_case = pytest.mark.parametrize(("truth", "design"), CASES, ids=[truth.name for truth, _ in CASES])
each_method = pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])


@each_case
@each_method
def test_exact_derivatives_equal_differences(truth, design, method):
    groups, method = streams.draw_block(truth, design, 20, 1, 0), methods.resolve(method)
    assert exact.covers(type(truth), method, groups, list(truth.params))
    problem = Problem(type(truth), method, groups, {}, {name: np.full(20, v) for name, v in truth.params.items()})
    basis = np.array([[1, 0.3], [-0.5, 1]])[:, :, None] * np.full(20, 1e-4)
    arguments = problem.start() + 0.1, basis, np.arange(20), True
    ours, differenced = exact.quadratic_of(problem)(*arguments), stencil(problem.values)(*arguments)
    for order, (mine, theirs) in enumerate(zip(ours, differenced, strict=True)):
        np.testing.assert_allclose(mine, theirs, rtol=1e-4, atol=(1e-10, 1e-10, 1e-12)[order])


@each_case
@each_method
def test_a_study_is_the_same_without_them(truth, design, method, monkeypatch):
    quick = cc.simulate(truth, design, [method], 200, intervals=["wald"])
    monkeypatch.setattr(exact, "covers", lambda *_: False)
    plain = cc.simulate(truth, design, [method], 200, intervals=["wald"])
    assert quick.failed == plain.failed
    np.testing.assert_allclose(quick.estimates[method], plain.estimates[method], rtol=1e-4, atol=1e-3)
    gaps = np.abs(quick.covariances(method)[:50] / plain.covariances(method)[:50] - 1)
    assert np.nanmedian(gaps) < 1e-5


def test_samples_on_which_they_fail_are_solved_again(monkeypatch):
    usual = cc.simulate(cc.KiesRayleigh(2, 2), SCHEME, ["ml"], 50)
    monkeypatch.setattr(cc.Family, "_derivatives", lambda _, x, functions, free: [[x * np.nan] * 6] * len(functions))
    again = cc.simulate(cc.KiesRayleigh(2, 2), SCHEME, ["ml"], 50)
    assert again.failed == {"ml": 0}
    np.testing.assert_allclose(again.estimates["ml"], usual.estimates["ml"], rtol=1e-5)


def test_a_subclass_with_its_own_formulas_does_not_inherit_them():
    @dataclass(frozen=True)
    class Doubled(cc.Muth):
        def _logsf(self, x):
            return super()._logsf(x / 2)

        def _logpdf(self, x):
            return super()._logpdf(x / 2) - np.log(2)

        def _quantile(self, h):
            return 2 * cc.Muth.unchecked(self.params)._quantile(h)

    doubled, usual = (cc.simulate(family(0.5, 3), SCHEME, ["ml"], 50).estimates["ml"] for family in (Doubled, cc.Muth))
    np.testing.assert_allclose(doubled, usual, atol=1e-4)


@pytest.mark.parametrize("shape", [0.01, 1, 30, 1e4])
@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_in_a_shape_agree_with_mpmath(shape, order):
    z = shape + np.sqrt(shape) * np.array([0.0, 1, 3])
    ours = FUNCTIONS[IN_SHAPES["log gammaincc", (0,) * order]].compute(shape, z)
    with mp.workdps(30):
        exact = [mp.diff(lambda k, t=t: mp.log(mp.gammainc(k, t, regularized=True)), shape, order) for t in z]
    np.testing.assert_allclose(ours, np.array(exact, dtype=float), rtol={1: 1e-8, 2: 1e-5}[order])


@pytest.mark.parametrize("shape", [0.2, 5000])
def test_a_typed_gamma_study_is_the_built_in_one(shape):
    typed = cc.define_family(cdf="gammainc(shape, x/scale)")
    ours, built_in = (cc.simulate(family(shape, 2), SCHEME, reps=200) for family in (typed, cc.Gamma))
    assert ours.failed == built_in.failed == {"ml": 0}
    np.testing.assert_allclose(ours.estimates["ml"], built_in.estimates["ml"], rtol=1e-3)
