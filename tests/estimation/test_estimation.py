from dataclasses import replace

import numpy as np
import pytest
from references import EXAMPLES, by_name, known_shapes, objective, scipy_optimum
from scipy import stats

import censorcore as cc

METHODS = ["ml", "mps", "ls", "wls"]
SCHEMES = [
    cc.Complete(25),
    cc.TypeII(40, failures=28),
    cc.Progressive("3,0*8,2*5,0*10,1"),
    cc.TypeIILeft(25, censored=5),
]


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("truth", EXAMPLES, ids=by_name)
def test_batched_fits_agree_with_scipy(truth, method, scheme):
    study = cc.simulate(truth, scheme, [method], reps=200, seed=3, fixed=known_shapes(truth))
    slack = 1e-7 if isinstance(truth, cc.Weibull3) else 1e-8  # a threshold's ridge is very flat
    assert study.failed[method] == 0 or isinstance(truth, cc.Weibull3)  # whose failures the next test accounts for
    times, table = study._plan.draw(0)[0].times, scheme.table
    for i in study.estimates[method].dropna().index[:2]:

        def value(dist, x=times[:, i]):
            possible = dist.support()[0] <= x[0] and dist.support()[1] >= x[-1]
            return objective(method, dist, x, table.right, int(table.left.sum())) if possible else -np.inf

        ours = type(truth)(**study.estimates[method].loc[i], **known_shapes(truth))
        best, where = scipy_optimum(value, truth, known_shapes(truth))
        assert value(ours) >= best - slack
        if isinstance(truth, cc.Weibull3):
            assert ours.ppf([0.1, 0.9]) == pytest.approx(cc.Weibull3(**where).ppf([0.1, 0.9]), rel=2e-3)
        elif value(ours) < best + 1e-8:  # otherwise the simplex stalled, as it does on a bound
            assert {name: ours.params[name] for name in where} == pytest.approx(where, rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_weibull_fails_only_where_its_profile_has_no_peak(method, scheme):
    """In a small sample the threshold may recede for ever, or close on the first failure."""
    study = cc.simulate(cc.Weibull3(2.5, 2, 1), scheme, [method], reps=200, seed=3)
    (batch,), table = study._plan.draw(0), scheme.table
    estimator, gaps = study._plan.methods[0], np.geomspace(0.003, 10, 20)  # in ranges of the data
    for i in np.flatnonzero(study.estimates[method]["shape"].isna()):
        x = batch.times[:, i]
        excesses = replace(batch, times=x[:, None] - x[0] + gaps * np.ptp(x))
        fits = estimator.estimate(cc.Weibull, [excesses], {}).values
        profile = [
            objective(method, cc.Weibull(*values), excess, table.right, int(table.left.sum()))
            for values, excess in zip(fits, excesses.times.T, strict=True)
        ]
        rises = np.diff(profile) > 0
        assert not (rises[:-1] & ~rises[1:]).any()


@pytest.mark.parametrize("unit", [1e-12, 3600, 1e12])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("truth", [d for d in EXAMPLES if d.parameter_for("location")], ids=by_name)
def test_fits_do_not_depend_on_the_unit_of_time(truth, method, unit):
    sample = SCHEMES[2].sample(truth, seed=5)
    scaled = cc.Sample(sample.failures * unit, sample.right * unit, signed=True)
    first, second = (cc.fit(truth.name, s, method, fixed=known_shapes(truth)) for s in (sample, scaled))
    p = [0.1, 0.5, 0.9]
    assert second.distribution.ppf(p) / unit == pytest.approx(first.distribution.ppf(p), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "reference", "held", "order"),
    [
        ("weibull", stats.weibull_min, {"floc": 0}, [0, 2]),
        ("gamma", stats.gamma, {"floc": 0}, [0, 2]),
        ("normal", stats.norm, {}, [0, 1]),
    ],
)
def test_left_and_right_censoring_agree_with_scipy_stats(name, reference, held, order):
    failures, right, left = [2.1, 3.3, 3.3, 4.8, 7.9, 9.4], [5, 10, 10], [2, 4]
    expected = np.array(reference.fit(stats.CensoredData(failures, right=right, left=left), **held))[order]
    assert list(cc.fit(name, cc.Sample(failures, right, left)).params.values()) == pytest.approx(expected, rel=1e-4)


def test_standard_errors_have_their_closed_forms():
    fit = cc.fit("exponential", cc.Sample([2, 5, 9], right=[4, 12]))
    assert (fit.params["scale"], fit.se["scale"]) == pytest.approx((32 / 3, 32 / 3 / np.sqrt(3)), rel=1e-7)
    assert fit.loglik == pytest.approx(-3 * np.log(32 / 3) - 3)
    x = np.array([3.1, 4.7, 5.2, 6.9, 8.8])
    assert cc.fit("normal", cc.Sample(x)).se == pytest.approx({"mu": x.std() / 5**0.5, "sigma": x.std() / 10**0.5})


@pytest.mark.parametrize("method", METHODS)
def test_standard_errors_match_the_spread_of_estimates(method):
    truth, scheme = cc.Weibull(1.5, 2), cc.Progressive("1*200")
    study = cc.simulate(truth, scheme, [method], reps=2000, seed=1)
    fits = [cc.fit("weibull", scheme.sample(truth, seed), method) for seed in range(30)]
    for name in truth.params:
        assert np.mean([fit.se[name] for fit in fits]) == pytest.approx(
            study.measure("sd", method, name).value, rel=0.08
        )


@pytest.mark.parametrize("method", ["mps", "ls", "wls"])
def test_ties_count_one_by_one(method):
    x, removals = np.array([1, 2, 2, 3, 5, 5, 5, 8.0]), np.array([1, 0, 2, 0, 0, 0, 1, 3])
    _, expected = scipy_optimum(lambda dist: objective(method, dist, x, removals), cc.Weibull(1, 5))
    assert cc.fit("weibull", cc.Sample.progressive(x, removals), method).params == pytest.approx(expected, rel=1e-5)


def test_kaplan_meier_positions_are_an_option():
    x = np.array([1.2, 2.0, 2.9, 4.4, 6.1])
    _, expected = scipy_optimum(lambda d: -np.sum((d.cdf(x) - np.arange(1, 6) / 8) ** 2), cc.Weibull(1, 5))
    fit = cc.fit("weibull", cc.Sample.type2(x, n=8), "ls", positions="kaplan_meier")
    assert fit.params == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("times", "alpha"), [([0.01, 0.1, 0.3, 1, 9], 0), ([4, 4.5, 5, 5.5, 6], 1)])
def test_an_estimate_on_a_bound_is_exact_and_flagged(times, alpha):
    fit = cc.fit("muth", cc.Sample(times))
    assert (fit.params["alpha"], fit.boundary, fit.se["alpha"]) == (alpha, ("alpha",), None)
    assert "edge of its range" in fit.notes[0]
    assert fit.se["beta"] == pytest.approx(
        cc.fit("muth", cc.Sample(times), fixed={"alpha": alpha}).se["beta"], rel=1e-5
    )


@pytest.mark.parametrize("method", METHODS)
def test_on_a_flat_bound_the_other_variances_are_those_with_the_parameter_fixed(method):
    """Five failures of a hundred say little of alpha, and at 0 the Muth is the exponential."""
    design = (cc.Muth(alpha=0.1, beta=2), cc.TypeII(100, failures=5), [method], 4000, 1)
    free, held = (cc.simulate(*design, fixed=fixed, intervals=["log"]) for fixed in ({}, {"alpha": 0}))
    at_zero = (free.estimates[method]["alpha"] == 0).to_numpy()
    variances = free.covariances(method)[at_zero, 1, 1]
    assert at_zero.sum() > 500
    assert variances == pytest.approx(held.covariances(method)[at_zero, 0, 0], rel=5e-3)
    if method == "ml":
        assert variances == pytest.approx(free.estimates[method]["beta"][at_zero].to_numpy() ** 2 / 5, rel=1e-3)


@pytest.mark.parametrize(
    ("sample", "method", "reason"),
    [
        (cc.Sample([], right=[1, 2]), "ml", "no unit failed"),
        (cc.Sample([], left=[1, 2]), "ml", "every unit is left-censored"),
        (cc.Sample([3, 3, 3]), "ml", "no spread"),
        (cc.Sample([3], right=[5]), "ls", "distinct failure time"),
        (cc.Sample([], right=[5, 6], left=[1, 2]), "ml", "keeps improving as shape falls"),
    ],
)
def test_data_without_an_estimate_say_why(sample, method, reason):
    with pytest.raises(cc.NoEstimateError, match=reason):
        cc.fit("weibull", sample, method)


def test_a_custom_objective_goes_through_the_solver():
    nearest_mean = cc.Method("moments", lambda dist, batch: -(np.log(dist.scale / batch.times.mean(axis=0)) ** 2))
    assert cc.fit("exponential", cc.Sample([1, 2, 6]), nearest_mean).params["scale"] == pytest.approx(3)


def test_a_custom_objective_has_standard_errors_only_if_it_is_declared_a_likelihood():
    def objective(dist, batch):
        return batch.total("failed", dist.logpdf)

    own, declared, sample = (
        cc.Method("own", objective),
        cc.Method("own", objective, likelihood=True),
        cc.Sample([1, 2, 6]),
    )
    assert cc.fit("exponential", sample, declared).se["scale"] == pytest.approx(3 / np.sqrt(3))
    fit = cc.fit("exponential", sample, own)
    assert fit.se == {"scale": None}
    for asked in (
        fit.interval,
        lambda: fit.quantile(0.1),
        lambda: cc.simulate(cc.Exponential(1), cc.Complete(5), own, intervals=["wald"]),
    ):
        with pytest.raises(cc.InputError, match="likelihood=True.*bootstrap"):
            asked()
    # The estimate over the truth is a gamma variable, so the basic bootstrap on the log scale is exact.
    exact = 3 / stats.gamma(3, scale=1 / 3).ppf([0.975, 0.025])
    assert fit.interval("bootstrap", resamples=20_000)["scale"] == pytest.approx(exact, rel=0.05)
    assert fit.quantile(0.5, "bootstrap", resamples=20_000)[1:] == pytest.approx(exact * np.log(2), rel=0.05)


def test_in_a_study_a_method_goes_without_an_interval_that_is_not_for_it():
    own = cc.Method("own", lambda dist, batch: batch.total("failed", dist.logpdf))
    with pytest.warns(UserWarning, match="not declared a log likelihood"):
        study = cc.simulate(cc.Exponential(1), cc.Complete(5), ["ml", own], 50, intervals=["log"])
    assert [study.limits(method, "scale", "log")[0].size for method in ("ml", "own")] == [50, 0]


def test_names_match_in_any_case_and_a_reading_stands_for_its_sample(tmp_path):
    (tmp_path / "lives.csv").write_text("time\n1\n2\n6\n")
    assert cc.fit("Exponential", cc.read_sample(tmp_path / "lives.csv"), "ML").params == pytest.approx({"scale": 3})
