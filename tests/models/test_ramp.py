"""The ramp-stress model. With a Weibull baseline, each group is Weibull again."""

import pickle
from dataclasses import make_dataclass

import numpy as np
import pytest
from references import EXAMPLES, by_name, objective, scipy_optimum
from scipy import integrate

import censorcore as cc

RATES, SCHEMES = [1, 4, 10], [cc.Progressive("2*8"), cc.TypeII(20, 12), cc.Complete(9)]
WEIBULL = cc.ramp_stress("weibull")
TRUTH = WEIBULL(eta=0.5, mu=1.5, shape=2)


def closed_form(model, rate):
    power = model.mu + 1
    return cc.Weibull(model.shape * power, (power / (model.eta * rate**model.mu)) ** (1 / power))


def sample(truth, seed=1, unit=1):
    groups = [
        s.sample(truth.under_ramp(rate), seed * 3 + i) for i, (rate, s) in enumerate(zip(RATES, SCHEMES, strict=True))
    ]
    return cc.RampSample(
        np.divide(RATES, unit), [cc.Sample.progressive(g.failures * unit, g.table.right.astype(int)) for g in groups]
    )


def test_each_group_has_the_closed_form():
    y, ours, exact = np.linspace(0.05, 3, 30), TRUTH.under_ramp(4), closed_form(TRUTH, 4)
    for function in ("logpdf", "logsf", "logcdf", "hazard"):
        assert getattr(ours, function)(y) == pytest.approx(getattr(exact, function)(y), rel=1e-11)
    assert [ours.ppf(0.3), ours.mean(), cc.properties.mgf(ours, 1)] == pytest.approx(
        [exact.ppf(0.3), exact.mean(), cc.properties.mgf(exact, 1)]
    )
    assert TRUTH.at_stress(3).ppf(0.1) == pytest.approx(cc.Weibull(2, 1 / (0.5 * 3**1.5)).ppf(0.1))


def test_the_exposure_is_the_integral_of_the_inverse_power_law():
    exposure = integrate.quad(lambda time: 1.5 * (8 * time) ** 0.2, 0, 0.7)[0]
    assert cc.ramp_stress("kmilbe")(1.5, 0.2).under_ramp(8).cdf(0.7) == pytest.approx(cc.KMILBE(1).cdf(exposure))


@pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])
def test_fits_agree_with_scipy_on_the_closed_form(method):
    data = sample(TRUTH)

    def value(model):
        groups = zip(data.rates, data.samples, strict=True)
        return sum(objective(method, closed_form(model, rate), s.failures, s.table.right) for rate, s in groups)

    assert cc.fit(WEIBULL, data, method).params == pytest.approx(scipy_optimum(value, TRUTH)[1], rel=1e-5)


@pytest.mark.parametrize("baseline", [d for d in EXAMPLES if d.positive and d.parameter_for("location")], ids=by_name)
def test_any_scale_family_can_be_the_baseline(baseline):
    shapes = {name: value for name, value in baseline.params.items() if name != baseline.parameter_for("location")}
    truth = cc.ramp_stress(baseline.name)(eta=0.5, mu=1.5, **shapes)
    methods = ["mps", "ls", "wls"] + ["ml"] * (not isinstance(baseline, cc.PowerFunction))
    study = cc.simulate(truth, cc.RampTest(RATES, cc.Progressive("1*40")), methods, reps=40, seed=1)
    for method in methods:
        assert study.failed[method] <= 1
        assert study.estimates[method].median().to_dict() == pytest.approx(truth.params, rel=0.25)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_life_at_use_stress_follows_the_unit_of_time(unit):
    plain, scaled = (cc.fit(WEIBULL, sample(TRUTH, unit=u)).quantile(0.1, stress=0.5) for u in (1, unit))
    assert np.divide(scaled, unit) == pytest.approx(np.array(plain), rel=1e-4)


def test_intervals_for_life_at_use_stress_cover():
    life = TRUTH.at_stress(0.5).ppf(0.1)
    found = [cc.fit(WEIBULL, sample(TRUTH, seed)).quantile(0.1, stress=0.5) for seed in range(300)]
    assert 0.88 < np.mean([q.low < life < q.high for q in found]) < 0.99


@pytest.mark.parametrize("kind", ["wald", "log", "profile", "bootstrap"])
def test_parameter_intervals(kind):
    fit = cc.fit(WEIBULL, sample(TRUTH))
    wald = fit.interval("wald")
    for name, (low, high) in fit.interval(kind, resamples=199).items():
        assert low < fit.params[name] < high
        assert high - low == pytest.approx(np.diff(wald[name])[0], rel=0.35)


def test_a_fit_can_be_pickled():
    fit = cc.fit(WEIBULL, sample(TRUTH))
    assert pickle.loads(pickle.dumps(fit)).quantile(0.1, stress=1) == fit.quantile(0.1, stress=1)


def test_one_rate_cannot_separate_mu_from_a_weibull_shape():
    with pytest.raises(cc.NoEstimateError, match="one ramp rate"):
        cc.fit(WEIBULL, cc.RampSample([2], [cc.Sample([1, 2, 4])]))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cc.RampTest([], []), "at least one group"),
        (lambda: cc.RampTest([1, 0], cc.Complete(5)), r"rates\[1\] must be positive"),
        (lambda: cc.RampTest([1, 2], [cc.Complete(5)]), "1 entries but there are 2 rates"),
        (lambda: cc.RampSample([1, -2], [cc.Sample([1])] * 2), r"rates\[1\] must be positive"),
        (lambda: cc.RampSample([1, 2], [cc.Sample([1]), []]), r"samples\[1\] must be a Sample with at least one"),
        (lambda: cc.ramp_stress("normal"), "positive lifetimes"),
        (lambda: WEIBULL(eta=1, mu=1), "one value for each of eta, mu, shape"),
        (lambda: cc.fit("weibull", sample(TRUTH)), "ramp_stress"),
        (lambda: cc.simulate(TRUTH, cc.Complete(5)), "RampTest"),
        (lambda: cc.fit(WEIBULL, sample(TRUTH)).quantile(0.1), "stress must be given"),
        (lambda: cc.fit(WEIBULL, sample(TRUTH)).interval("exact"), "no pivot"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(cc.InputError, match=message):
        make()


@pytest.mark.parametrize("name", ["eta", "mu"])
def test_a_baseline_may_not_reuse_the_models_names(name):
    fields = [(name, float, cc.parameters.shape()), ("scale", float, cc.parameters.scale())]
    with pytest.raises(cc.InputError, match=f"parameter named {name}"):
        cc.ramp_stress(make_dataclass("Own", fields, bases=(cc.Family,), frozen=True))


def test_a_power_that_runs_away_is_no_estimate():
    """Times under ramps of rates 1 and 2 can differ by a factor of 2 at most, however large the power is."""
    study = cc.simulate(WEIBULL(eta=1, mu=4, shape=0.5), cc.RampTest([1, 2], cc.TypeII(10, 8)), reps=200)
    slow, fast = (batch.times for batch in study._plan.draw(0))
    for i in np.flatnonzero(study.estimates["ml"]["mu"].isna() | (study.estimates["ml"]["mu"] > 30)):
        doubled = cc.Sample([*slow[:, i], *2 * fast[:, i]], right=[slow[-1, i]] * 2 + [2 * fast[-1, i]] * 2)
        shape, scale = cc.fit("weibull", doubled).params.values()
        # In the limit the two groups are one Weibull. The power is finite if the fast group outlives that.
        weights = np.append(np.ones(7), 3)
        outlives = weights @ (2 * fast[:, i] / scale) ** shape > 8
        assert outlives == (not np.isnan(study.estimates["ml"]["mu"][i]))
