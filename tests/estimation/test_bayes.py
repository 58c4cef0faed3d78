"""Bayes estimates, against closed forms, direct integration and their own calibration."""

import gc
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import censorcore as cc
from censorcore.censoring.batch import Batch
from censorcore.censoring.data import groups_of
from censorcore.estimation import methods
from censorcore.estimation.fit import densities_of
from censorcore.estimation.methods import bayes
from censorcore.estimation.posterior.density import Density
from censorcore.estimation.posterior.losses import Squared
from censorcore.estimation.posterior.posterior import Posterior
from censorcore.estimation.posterior.priors import Prior
from censorcore.estimation.quantity import Quantity

RATE = cc.define_family(cdf="1 - exp(-lambda*x)")
POWER = cc.define_family(cdf="1 - exp(-lambda*x^alpha)")
THREE = cc.Sample([0.4, 0.9, 1.7], right=[1.7, 2.0])
TOTAL = 6.7  # its time on test
LIVES = cc.Sample(cc.Weibull(2, 1).rvs(12, seed=1), right=[1.2, 1.3])


def shortest(law, level=0.95):
    def width(p):
        return law.ppf(p + level) - law.ppf(p)

    p = optimize.minimize_scalar(width, bounds=(0, 1 - level), method="bounded", options={"xatol": 1e-10}).x
    return law.ppf([p, p + level])


@pytest.mark.parametrize(("a", "b"), [(2, 3), (0, 0), (400, 10)], ids=["mild", "1/theta", "fights the data"])
def test_the_conjugate_rate(a, b):
    prior, shape, rate = f"lambda ~ gamma({a}, {b})", a + 3, b + TOTAL
    law = stats.gamma(shape, scale=1 / rate)
    for loss, expected in {
        "squared": shape / rate,
        "linex(1.5)": shape / 1.5 * np.log1p(1.5 / rate),
        "linex(-6)": shape / -6 * np.log1p(-6 / rate),
        "linex(500)": shape / 500 * np.log1p(500 / rate),
        "entropy(0.5)": special.poch(shape, -0.5) ** -2 / rate,
    }.items():
        assert cc.fit(RATE, THREE, cc.Bayes(prior, loss)).params["lambda"] == pytest.approx(expected, rel=1e-7)
    fit = cc.fit(RATE, THREE, cc.Bayes(prior))
    assert (fit.method, fit.se["lambda"]) == ("bayes", pytest.approx(law.std()))
    assert fit.interval()["lambda"] == pytest.approx(shortest(law), abs=2e-3 * law.std())
    assert fit.interval("credible", 0.9)["lambda"] == pytest.approx(law.interval(0.9), abs=2e-3 * law.std())
    expected = [(rate / (rate + 0.1)) ** shape, *np.exp(-0.1 * law.ppf([0.975, 0.025]))]
    assert fit.survival(0.1, "credible") == pytest.approx(expected, rel=1e-3)
    assert fit.quantile(0.5).estimate == pytest.approx(np.log(2) * rate / (shape - 1))
    curves = densities_of(fit)["lambda"]
    assert curves.posterior == pytest.approx(law.pdf(curves.x), abs=0.01 * curves.posterior.max())
    assert curves.proper == bool(a)
    assert not a or curves.prior == pytest.approx(stats.gamma(a, scale=1 / b).pdf(curves.x))


def test_a_long_sample():
    x = np.random.default_rng(1).exponential(2, 30_000)
    fit = cc.fit("exponential", cc.Sample(x), cc.Bayes("1/theta"))
    law = stats.invgamma(x.size, scale=x.sum())
    assert (fit.params["scale"], fit.se["scale"]) == pytest.approx((law.mean(), law.std()))


def test_the_normal_gives_students_interval():
    x = np.array([1003.1, 998.7, 1001.2, 1000.4, 1005.9, 999.0])
    fit = cc.fit("normal", cc.Sample(x), cc.Bayes("mu ~ uniform(-inf, inf); sigma ~ 1/sigma"))
    assert fit.interval("hpd")["mu"] == pytest.approx(stats.t.interval(0.95, 5, x.mean(), stats.sem(x)), abs=5e-3)
    known = cc.fit("normal", cc.Sample(x), cc.Bayes("mu ~ normal(900, 2)"), fixed={"sigma": 2})
    assert known.params["mu"] == pytest.approx((x.sum() + 900) / 7, abs=1e-6)


def test_a_support_that_ends_at_a_parameter():
    """The posterior is Pareto, and is highest at the largest time."""
    fit = cc.fit(cc.define_family(cdf="x/theta; 0 < x < theta"), cc.Sample([1, 2, 3, 2.5]), cc.Bayes("1/theta"))
    assert fit.params["theta"] == pytest.approx(4)
    assert fit.interval("hpd")["theta"] == pytest.approx([3, 3 * 20**0.25], rel=1e-3)
    assert fit.survival(3.5) == pytest.approx([(3 / 3.5) ** 4 / 5, 0, 1 - 3.5 / (3 * 20**0.25)], abs=1e-3)


@pytest.mark.parametrize(("a", "b"), [(2, 1), (200, 25)], ids=["mild", "fights the data"])
def test_three_failures_against_direct_integration(a, b):
    """Given alpha, lambda is gamma, which leaves one integral."""
    times = np.array([0.4, 0.9, 1.7, 1.7, 2.0])

    def mean(given):
        def weighted(alpha, f):
            rate = 2 + (times**alpha).sum()
            density = stats.gamma.pdf(alpha, a, scale=1 / b) * alpha**3 * times[:3].prod() ** alpha / rate**4
            return density * f(alpha, rate)

        top, bottom = (integrate.quad(weighted, 0, 30, (f,), epsabs=0, points=[1, 7])[0] for f in (given, lambda *_: 1))
        return top / bottom

    fit = cc.fit(POWER, THREE, cc.Bayes(f"alpha ~ gamma({a}, {b}); λ ~ gamma(1, 2)"))
    assert fit.params == pytest.approx({"alpha": mean(lambda x, _: x), "lambda": mean(lambda _, rate: 4 / rate)})
    assert fit.survival(1.5).estimate == pytest.approx(mean(lambda x, rate: (rate / (rate + 1.5**x)) ** 4))
    low, high = fit.survival(1.5, "credible")[1:]
    above = [mean(lambda x, rate, s=s: special.gammainc(4, -np.log(s) * rate / 1.5**x)) for s in (low, high)]
    assert above == pytest.approx([0.975, 0.025], abs=2e-4)


def test_a_ramp_with_three_parameters_against_a_plain_grid():
    rng = np.random.default_rng(2)
    times = {1.0: 1.5 * rng.weibull(4, 8), 4.0: 0.7 * rng.weibull(4, 8)}
    sample = cc.RampSample(list(times), [cc.Sample(x) for x in times.values()])
    prior = cc.Bayes("eta ~ uniform(0.3, 2); mu ~ uniform(0.5, 3); shape ~ uniform(0.5, 3)")
    nodes, weights = special.roots_sh_legendre(40)
    eta, mu, shape = np.meshgrid(0.3 + 1.7 * nodes, 0.5 + 2.5 * nodes, 0.5 + 2.5 * nodes, indexing="ij")
    mass = np.einsum("i,j,k->ijk", weights, weights, weights)
    for rate, x in times.items():
        scale = ((mu + 1) / (eta * rate**mu)) ** (1 / (mu + 1))
        mass = mass * stats.weibull_min.pdf(x[:, None, None, None], shape * (mu + 1), scale=scale).prod(axis=0)
    expected = [np.average(each, weights=mass) for each in (eta, mu, shape)]
    assert list(cc.fit(cc.ramp_stress("weibull"), sample, prior).params.values()) == pytest.approx(expected, rel=1e-3)


def test_two_peaks():
    """A heavy-tailed likelihood and a distant prior each have their own."""
    x, fixed = np.array([11.9, 12.0, 12.2]), {"a": 0.5, "b": 0.5, "sigma": 0.2}
    grid = np.linspace(-10, 20, 60_001)
    mass = stats.norm.pdf(grid, 0, 1.9) * stats.cauchy.pdf(x[:, None], grid, 0.2).prod(axis=0)
    chances = np.cumsum(mass) / mass.sum()
    assert 0.1 < np.interp(9, grid, chances) < 0.9
    fit = cc.fit("skew_t", cc.Sample(x), cc.Bayes("mu ~ normal(0, 1.9)"), fixed=fixed)
    assert fit.params["mu"] == pytest.approx(np.average(grid, weights=mass), rel=1e-5)
    assert fit.interval("credible")["mu"] == pytest.approx(np.interp([0.025, 0.975], chances, grid), abs=0.03)


def test_a_posterior_too_rough_to_integrate_has_no_number():
    def rough(member, groups):
        return np.random.default_rng(1).normal(0, 30, member.scale.size)

    density = Density(cc.Exponential, groups_of(THREE, "exponential", True), {}, Prior.parse("gamma(3, 1)"), rough)
    with np.errstate(all="ignore"):
        answer = Posterior(density).estimate(0, Squared())
    assert np.isnan(answer.values).all() and "integrate" in answer.usual_cause


@pytest.mark.parametrize(
    ("family", "sample", "prior", "loss", "cause"),
    [
        ("exponential", cc.Sample([], right=[2]), "1/theta", "squared", "improper.*as scale grows"),
        ("exponential", cc.Sample([2]), "1/theta", "squared", "mean of scale does not exist"),
        ("exponential", LIVES, "1/theta", "linex(-0.001)", r"exp\(0.001 \* scale\).*does not exist"),
        (RATE, THREE, "gamma(1, 1)", "linex(-7.8)", "does not exist.*as lambda grows"),
        (RATE, THREE, "gamma(1, 1)", "entropy(4)", "power -4.*does not exist.*falls towards 0"),
        ("weibull", cc.Sample([2]), "1/theta", "squared", "improper"),
        ("weibull", cc.Sample(cc.Weibull(2, 1).rvs(500, 1)), "1/theta", "squared", "mean of scale does not exist"),
        (cc.define_family(cdf="1 - (1 + x/s)^(-a)"), LIVES, "1/theta", "squared", "improper"),
        ("power_function", THREE, "theta ~ uniform(0, 1); p ~ gamma(1, 1)", "squared", "impossible"),
    ],
)
def test_what_does_not_exist_is_named(family, sample, prior, loss, cause):
    with pytest.raises(cc.NoEstimateError, match=cause):
        cc.fit(family, sample, cc.Bayes(prior, loss))


def test_what_only_just_exists_is_found():
    fit = cc.fit("exponential", cc.Sample([2, 3]), cc.Bayes("1/theta"))
    assert (fit.params["scale"], fit.se["scale"]) == (pytest.approx(5), None)
    assert cc.fit(RATE, cc.Sample([], right=[2]), cc.Bayes("gamma(2, 1)")).params["lambda"] == pytest.approx(2 / 3)


@pytest.mark.parametrize("size", [10, 200])
def test_a_quantile_with_no_mean(size):
    """It is (log 2 / lambda)^(1 / alpha), and a gamma prior lets alpha near 0."""
    with pytest.raises(cc.NoEstimateError, match=r"0\.5 quantile does not exist"):
        cc.fit(POWER, cc.Sample(cc.Weibull(2, 1).rvs(size, 1)), cc.Bayes("gamma(2, 1)")).quantile(0.5)


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        ("weibull", ["shape ~ gamma(1, 1)"], "scale has no prior"),
        ("weibull", ["shap ~ gamma(1, 1)"], "did you mean 'shape'"),
        ("weibull", ["beta(1, 1)"], "choose from gamma"),
        ("weibull", ["gamma(1)"], "two plain numbers"),
        ("weibull", ["gamma(-1, 1)"], "at least 0"),
        ("weibull", ["shape ~ 1/scale; 1/theta"], "is written like"),
        ("weibull", ["uniform(-2, -1)"], "outside its range"),
        ("weibull", ["1/theta", "linex"], "loss must be"),
        ("weibull", ["1/theta", "linex(0)"], "other than 0"),
        ("normal", ["normal(1, 1)", "entropy(1)"], "mu can be negative"),
    ],
)
def test_bad_input(family, arguments, message):
    with pytest.raises(cc.InputError, match=message):
        cc.fit(family, LIVES, cc.Bayes(*arguments))


def test_too_many_parameters(monkeypatch):
    monkeypatch.setattr(bayes, "MOST_PARAMETERS", 3)
    with pytest.raises(cc.InputError, match=r"at most 3 parameters.*fix 1 of them"):
        cc.fit("skew_t", LIVES, cc.Bayes("gamma(1, 1)"))


def test_intervals_belong_to_their_methods():
    with pytest.raises(cc.InputError, match="use 'hpd' or 'credible'"):
        cc.fit(RATE, THREE, cc.Bayes("1/theta")).interval("wald")
    with pytest.raises(cc.InputError, match="needs a posterior"):
        cc.fit(RATE, THREE).survival(1, "hpd")


def test_a_method_from_text():
    assert methods.from_text("Bayes", "1/theta", "GELF(q=2)") == cc.Bayes("1/theta", "GELF(q=2)")
    assert methods.from_text("ML") == "ml"
    for arguments in (["bayes"], ["ml", "1/theta"]):
        with pytest.raises(cc.InputError, match="prior"):
            methods.from_text(*arguments)


def test_a_study_shares_a_posterior_and_matches_the_closed_forms(monkeypatch):
    made = []
    monkeypatch.setattr(bayes, "Posterior", lambda density: made.append(1) or Posterior(density))
    listed = ["ml", cc.Bayes("gamma(2, 3)"), cc.Bayes("gamma(2,3)", "linex(1.5)"), cc.Bayes("1/theta", name="flat")]
    wanted = {"R": "R(2)", "h": "h(2)", "life": SimpleNamespace(of=lambda member: 1 / member.params["lambda"])}
    study = cc.simulate(RATE(1), cc.TypeII(8, 4), listed, 50, quantities=wanted, intervals=["log", "credible"])
    assert (list(study.failed), len(made)) == (["ml", "bayes squared", "bayes linex(1.5)", "flat"], 2)
    rate = 3 + 4 / study.values("ml", "lambda")
    assert study.values("bayes squared", "R") == pytest.approx((rate / (rate + 2)) ** 6, rel=1e-5)
    assert study.values("bayes squared", "life") == pytest.approx(rate / 5, rel=1e-5)
    assert study.values("bayes linex(1.5)", "h") == pytest.approx(4 * np.log1p(1.5 / rate), rel=1e-5)
    assert study.limits("bayes squared", "life", "credible")[0] == pytest.approx(rate / stats.gamma.isf(0.025, 6), 2e-3)
    assert study.limits("ml", "life", "log")[0] == pytest.approx(1 / study.limits("ml", "lambda", "log")[1])


def test_a_posterior_does_not_outlive_its_data():
    gc.collect()
    before = len(bayes._POSTERIORS)
    fit = cc.fit(RATE, cc.Sample([1, 2, 3]), cc.Bayes("1/theta"))
    assert pickle.loads(pickle.dumps(fit)).interval() == fit.interval()
    del fit
    gc.collect()
    assert len(bayes._POSTERIORS) == before


def test_a_study_counts_the_means_that_do_not_exist():
    truth, design = cc.Exponential(1), cc.TypeI(4, 0.5)
    study = cc.simulate(truth, design, cc.Bayes("1/theta"), 100)
    failures = study._plan.draw(0)[0].units("failed")
    assert 0 < study.failed["bayes"] == (failures < 2).sum()
    with pytest.raises(cc.NoEstimateError, match="mean of scale does not exist"):
        cc.simulate(truth, cc.TypeII(4, 1), cc.Bayes("1/theta"), 10)
    with pytest.raises(cc.NoEstimateError, match=r"0\.5 quantile does not exist"):
        cc.simulate(RATE(1), cc.TypeII(4, 1), cc.Bayes("1/theta"), 10, quantities=["median"])


def test_simulation_based_calibration():
    """With the truth drawn from the prior, every interval covers at its level, and the mean has no bias."""
    rng, size = np.random.default_rng(5), 400
    shape, scale = rng.gamma(6, 1 / 3, size), rng.gamma(4, 1 / 4, size)
    times = np.sort(scale * rng.weibull(shape, (8, size)), axis=0)[:5]
    table = groups_of(cc.Sample.type2(times[:, 0], n=8), "weibull", True)[0].table
    data = cc.Weibull, [Batch(times, table)], {}
    method = methods.resolve(cc.Bayes("shape ~ gamma(6, 3); scale ~ gamma(4, 4)"))
    errors = method.estimate(*data).values - np.column_stack([shape, scale])
    assert (np.abs(errors.mean(axis=0)) < 3.5 * stats.sem(errors)).all()
    for what, truth in [(0, shape), (1, scale), (Quantity("survival", 0.6), np.exp(-((0.6 / scale) ** shape)))]:
        low, high = method.credible_limits(what, "credible", 0.5, *data)
        counts = [(truth < low).sum(), ((low <= truth) & (truth <= high)).sum(), (truth > high).sum()]
        assert stats.chisquare(counts, size * np.array([0.25, 0.5, 0.25])).pvalue > 0.001
        low, high = method.credible_limits(what, "hpd", 0.9, *data)
        assert stats.binomtest(int(((low <= truth) & (truth <= high)).sum()), size, 0.9).pvalue > 0.001


def test_a_proposal_is_refitted_to_points_that_lie_very_far_apart():
    """Their scale matrix, once formed, is singular to rounding."""
    from censorcore.estimation.posterior.sampling import Mixture

    points = np.array([[-1e10, 1e10], [-1e10, 1e10]])
    (root,) = Mixture(np.ones(1), np.zeros((1, 2)), np.eye(2)[None])._em_step(points, np.full(2, 0.5)).roots
    long, short = np.linalg.svd(root, compute_uv=False)
    assert long == pytest.approx(1e10) and 0.7 < short < 1e-5 * long
