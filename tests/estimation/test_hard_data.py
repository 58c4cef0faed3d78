"""Data of the kinds that break fitting packages. The stored values come from 50-digit arithmetic."""

import json
from pathlib import Path

import numpy as np
import pytest
from references import scipy_optimum

import censorcore as cc
from censorcore.families import FAMILIES

CASES = json.loads((Path(__file__).parents[1] / "data" / "hard_inputs.json").read_text(encoding="utf-8"))
ERRORS = {
    "no_finite_mle": (cc.NoEstimateError, "no ML estimate: every unit"),
    "failure_outside_support": (cc.InputError, r"failures\[0\] is 0"),
    "non_finite_time": (cc.InputError, r"failures\[3\] is inf"),
}


def fit(case):
    failures = [float(time) for time in case.get("failures", [])]
    if "removals" in case:
        return cc.fit(case["family"], cc.Sample.progressive(failures, case["removals"]), case["method"])
    sample = cc.Sample(failures, case.get("right_censored", []), case.get("left_censored", []))
    return cc.fit(case["family"], sample, case["method"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_stored_cases(case):
    if "expected_error" in case:
        error, message = ERRORS[case["expected_error"]]
        with pytest.raises(error, match=message):
            fit(case)
        return
    result = fit(case)
    with np.errstate(divide="ignore"):  # as inside the solver
        spacings = result._method.objective(result.distribution, result._groups[0])[0]
    found = result.params | {"loglik": result.loglik, "log_product_spacings": spacings}
    assert {name: found[name] for name in case["expected"]} == pytest.approx(case["expected"], rel=1e-7, abs=0)
    assert result.se == pytest.approx(case.get("expected_se", result.se), rel=1e-6, abs=0)
    for name, kinds in case.get("expected_intervals", {}).items():
        for kind, limits in kinds.items():
            assert result.interval(kind.removesuffix("_wald"))[name] == pytest.approx(limits, rel=1e-5)


Z = np.array([-1.3, -0.74, -0.54, -0.16, 0.03, 0.29, 0.35, 0.45, 0.58, 0.82, 0.91, 1.4])
KINDS = {
    "tiny unit": cc.Sample.type2(np.exp(Z) * 1e-12, n=15),
    "huge unit": cc.Sample.type2(np.exp(Z) * 1e12, n=15),
    "24 orders of magnitude": cc.Sample(10.0 ** np.arange(-12, 13, 3), right=[1e12]),
    "small spread": cc.Sample(1000 + Z[:9] * 1e-3, right=[1000.001] * 3),
    "ties": cc.Sample([1, 1, 1, 2, 2, 2, 2, 3, 3]),
    "ties but for rounding": cc.Sample([0.3, 0.1 + 0.2, 1, 2, 2.5]),
    "99% censored": cc.Sample([12, 47, 130], right=[150] * 297),
    "censored far out": cc.Sample([100, 101], right=[1e5] * 20),
    "left and right": cc.Sample([2.1, 3.3, 4.8, 7.9], right=[5, 10, 10], left=[2, 4]),
    "one failure": cc.Sample([520], right=[310, 700, 880, 940]),
    "no exact time": cc.Sample([], right=[1, 2, 4, 6], left=[3, 5, 7, 9]),
    "outliers": cc.Sample([1e-9, *np.exp(Z), 1e6]),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_finds_the_maximum_on_every_kind(family, kind):
    sample, fixed = KINDS[kind], {"skew_t": {"a": 4, "b": 3}, "weibull3": {"threshold": 0}}.get(family, {})
    if kind == "small spread" and family.startswith("exponentiated"):  # alpha would be about exp(1e6)
        with pytest.raises(cc.NoEstimateError, match="alpha grows"):
            cc.fit(family, sample)
        return

    def loglik(dist):
        return dist.logpdf(sample.failures).sum() + dist.logsf(sample.right).sum() + dist.logcdf(sample.left).sum()

    result = cc.fit(family, sample, fixed=fixed)
    assert result.loglik == pytest.approx(loglik(result.distribution))
    assert result.loglik >= scipy_optimum(loglik, result.distribution, fixed)[0] - 1e-6 - 1e-12 * abs(result.loglik)
    assert all(error or name in result.boundary for name, error in result.se.items())


@pytest.mark.parametrize("method", ["mps", "ls", "wls"])
@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "topp_leone", "kies_rayleigh"])
def test_the_other_methods_resolve_a_small_spread(family, method):
    low, high = cc.fit(family, cc.Sample(1000 + Z * 1e-3), method).distribution.ppf([0.25, 0.75])
    assert 999.999 < low < 1000 < high < 1000.001


@pytest.mark.parametrize("family", FAMILIES)
def test_one_failure_at_the_end_fits_one_parameter_only(family):
    sample = cc.Sample([940], right=[310, 700])
    if len(FAMILIES[family].domains()) == 1:
        assert "no more failures than parameters" in cc.fit(family, sample).notes[0]
    else:
        with pytest.raises(cc.NoEstimateError, match="no spread"):
            cc.fit(family, sample)


def test_a_long_sample_is_fitted_on_all_of_its_times():
    times = cc.Lognormal(1, 2).rvs(50_000, seed=1)
    expected = {"mu": np.log(times).mean(), "sigma": np.log(times).std()}
    assert cc.fit("lognormal", cc.Sample(times)).params == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])
def test_huge_counts_stay_weights(method):
    times = cc.Weibull(2, 10).ppf((np.arange(200) + 0.5) / 200)
    assert cc.fit("weibull", cc.Sample.counted(times, 10**12), method).params == pytest.approx(
        {"shape": 2, "scale": 10}, rel=0.01
    )


def test_an_objective_whose_square_overflows_has_not_converged():
    """A Kies Rayleigh's start can put a long-tailed sample's largest time at a log likelihood of -1e200."""
    study = cc.simulate(cc.KMILBE(16.87), cc.Complete(60), reps=1000, seed=1)
    (batch,) = study._plan.draw(0)
    fits = study._plan.methods[0].estimate(cc.KiesRayleigh, [batch], {})
    for values, x in zip(fits.values, batch.times.T, strict=True):
        assert cc.KiesRayleigh(*values).logpdf(x).sum() > -1000 and values[0] > 1e-3
