"""Families given by a density alone, against closed forms, mpmath and the same families given by their cdf."""

import itertools
import json
import pickle

import mpmath
import numpy as np
import pytest
from commands import censorcore
from scipy import optimize, stats

import censorcore as cc

XGAMMA = "theta^2/(1 + theta)*(1 + theta*x^2/2)*exp(-theta*x)"
XGAMMA_SF = "(1 + theta + theta*x + theta^2*x^2/2)/(1 + theta)*exp(-theta*x)"
SURVIVAL = "exp(-(x/s)^k)"
WEIBULL = f"k/s*(x/s)^(k - 1)*{SURVIVAL}"
GAMMA = "x^(a - 1)*exp(-x/s)/(gamma(a)*s^a)"
NORMAL = "exp(-(x - m)^2/(2*s^2))/(s*sqrt(2*pi)); m real"
BETA = "x^(a - 1)*(1 - x)^(b - 1)/beta(a, b); 0 < x < 1"
TRANSMUTED = f"{WEIBULL}*(1 + l - 2*l*(1 - {SURVIVAL}))"
MIXTURE = "p*a*exp(-a*x) + (1 - p)*b*exp(-b*x); p in [0, 1]"


@pytest.mark.parametrize(
    ("pdf", "values", "twin"),
    [
        (GAMMA, (0.02, 1e9), stats.gamma(0.02, scale=1e9)),
        (GAMMA, (1e4, 1e-30), stats.gamma(1e4, scale=1e-30)),
        (WEIBULL, (0.1, 1), stats.weibull_min(0.1)),
        (WEIBULL, (1000, 3), stats.weibull_min(1000, scale=3)),
        (NORMAL, (1e4, 1), stats.norm(1e4)),
        (NORMAL, (-5e-9, 1e-9), stats.norm(-5e-9, 1e-9)),
        ("exp(-(x - m)/s - exp(-(x - m)/s))/s; m real", (1e4, 1), stats.gumbel_r(1e4)),
        ("1/(pi*s*(1 + ((x - m)/s)^2)); m real", (2, 50), stats.cauchy(50, 2)),
        ("a/s*(1 + x/s)^(-a - 1)", (0.01, 1), stats.lomax(0.01)),
        ("a*k^a/x^(a + 1); x > k", (0.5, 1e6), stats.pareto(0.5, scale=1e6)),
        (BETA, (0.1, 0.1), stats.beta(0.1, 0.1)),
        (BETA, (0.05, 30), stats.beta(0.05, 30)),
        ("1/theta; 0 < x < theta", (3,), stats.uniform(0, 3)),
        ("k*(x - g)^(k - 1)*exp(-(x - g)^k); x > g; g real", (0.3, -2), stats.weibull_min(0.3, -2)),
        # The logarithms of g and of 1 - G cancel.
        (f"a*{WEIBULL}/{SURVIVAL}*(1 - log({SURVIVAL}))^(-a - 1)", (0.5, 1, 1), stats.lomax(0.5)),
        (f"{TRANSMUTED}; l in [-1, 1]", (2, 1, 1), stats.weibull_min(2, scale=0.5**0.5)),
        (f"log(a)/(a - 1)*{WEIBULL}*a^(1 - {SURVIVAL})", (1, 2, 3), stats.weibull_min(2, scale=3)),
        (MIXTURE, (0, 1, 4), stats.expon(scale=0.25)),
        ("(a + b*x)*exp(-a*x - b*x^2/2); a >= 0; b >= 0", (0, 1), stats.rayleigh()),
    ],
)
def test_both_tails_are_those_of_the_closed_form(pdf, values, twin):
    dist, p = cc.define_family(pdf=pdf)(*values), np.array([1e-100, 1e-20, 1e-5, 0.01, 0.3])
    with np.errstate(all="ignore"):
        x = np.concatenate([twin.isf(p), twin.ppf(p)])
    ends = [end for end in twin.support() if np.isfinite(end) and end]
    x = x[(np.abs(x) > 1e-290) & (np.abs(x) < 1e290) & np.all([np.abs(x / end - 1) > 1e-6 for end in ends], axis=0)]
    assert dist.support() == twin.support() and x.size >= 4
    assert dist.logcdf(x) == pytest.approx(twin.logcdf(x), abs=2e-9)
    assert dist.logsf(x) == pytest.approx(twin.logsf(x), abs=2e-9)
    assert [dist.logsf(each) for each in x] == pytest.approx(twin.logsf(x), abs=2e-9)
    assert dist.ppf([0.1, 0.4, 0.9]) == pytest.approx(twin.ppf([0.1, 0.4, 0.9]), rel=1e-9, abs=0)


LINDLEY_SF = "(1 + t*x/(1 + t))*exp(-t*x)"
PROPOSED = {
    "xgamma": (XGAMMA, {"theta": 0.8}),
    "Akash": ("t^3/(t^2 + 2)*(1 + x^2)*exp(-t*x)", {"t": 1e-6}),
    "Shanker": ("t^2/(t^2 + 1)*(t + x)*exp(-t*x)", {"t": 300}),
    "Sujatha": ("t^3/(t^2 + t + 2)*(1 + x + x^2)*exp(-t*x)", {"t": 1.5}),
    "weighted Lindley": ("t^(c + 1)/((t + c)*gamma(c))*x^(c - 1)*(1 + x)*exp(-t*x)", {"t": 2, "c": 0.5}),
    "power Lindley": ("a*t^2/(t + 1)*(1 + x^a)*x^(a - 1)*exp(-t*x^a)", {"a": 2.5, "t": 0.1}),
    "length-biased Weibull": (f"x*{WEIBULL}/(s*gamma(1 + 1/k))", {"k": 1.5, "s": 1e4}),
    "gamma-Lindley": (f"t^2/(1 + t)*(1 + x)*exp(-t*x)*(-log({LINDLEY_SF}))^(a - 1)/gamma(a)", {"t": 2, "a": 3}),
}


@pytest.mark.parametrize(("pdf", "values"), PROPOSED.values(), ids=PROPOSED)
def test_quantiles_and_hazards_agree_with_mpmath(pdf, values):
    dist, code = cc.define_family(pdf=pdf)(**values), compile(pdf.replace("^", "**"), "density", "eval")

    def density(x):
        return eval(code, vars(mpmath) | {name: mpmath.mpf(v) for name, v in values.items()} | {"x": x})

    early, late = dist.ppf([1e-9, 1 - 2.0**-40])
    with mpmath.workdps(25):
        assert float(mpmath.quad(lambda u: density(early * u) * early * 1e9, [0, 1])) == pytest.approx(1, rel=1e-9)
        tail = mpmath.quad(lambda u: density(late * u) * late * 2**40, [1, 1.2, 2, 5])
        assert float(tail) == pytest.approx(1, rel=1e-9)
        assert dist.hazard(late) == pytest.approx(float(density(late) * 2**40), rel=1e-9)


def test_a_second_peak_is_found_though_narrow_or_far_away():
    x = np.geomspace(1e-22, 30, 9)
    exact = -0.3 * np.expm1(-x) - 0.7 * np.expm1(-1e20 * x)
    assert cc.define_family(pdf=MIXTURE)(p=0.3, a=1, b=1e20).cdf(x) == pytest.approx(exact, rel=1e-10)
    spiked = cc.define_family(pdf="(exp(-x^2/2) + exp(-(x - m)^2/(2*s^2))/s)/sqrt(8*pi); m real")
    assert spiked(m=1, s=0.001).sf([-1, 2]) == pytest.approx(stats.norm.sf([-1, 2]) / 2 + [0.5, 0], rel=1e-10)
    with pytest.raises(cc.InputError, match=r"is 0\.5, and not 1"):
        spiked(m=1000, s=1e-4)


def test_a_tail_is_continued_where_the_formula_cancels():
    dist = cc.define_family(pdf="a*x*exp(-x)*(1 - (1 + x)*exp(-x))^(a - 1)")(a=0.2)
    x = np.array([1e-30, 1e-12, 1e-3, 1])
    assert dist.logcdf(x) == pytest.approx(0.2 * stats.gamma(2).logcdf(x), rel=1e-5)


def test_times_of_any_shape_and_beyond_the_support():
    dist = cc.define_family(pdf="a*exp(-a*x)")(a=2)
    x = np.array([[3, -1, 0], [np.inf, 3, 1e-320], [1e305, 0.1, 1e10]])
    assert dist.sf(x) == pytest.approx(stats.expon(scale=0.5).sf(x), rel=1e-12)
    assert dist.logsf(1e10) == pytest.approx(-2e10, rel=1e-13) and dist.cdf([]).shape == (0,)
    assert (dist.mean(), dist.var(), cc.properties.mgf(dist, 1)) == pytest.approx((0.5, 0.25, 2))
    assert cc.define_family(pdf="a*(1 + x)^(-a - 1)")(a=1.5).var() == np.inf


@pytest.mark.parametrize(
    ("pdf", "why"),
    [
        ("2*a*exp(-a*x)", "its integral is 2, and not 1"),
        ("a*exp(-a*x); 0 < x < 1", r"for 0 < x < 1, its integral is 0\.\d+, and not 1"),
        ("0.3989*exp(-x^2/(2*s^2))/s", "for -inf < x < inf, its integral is 0.999894,"),
        ("a/x", "its integral is infinite"),
        (f"{WEIBULL}/2", "its integral is 0.5.* a root of a negative number"),
        ("-a*exp(-a*x)", "it is negative"),
        (f"{TRANSMUTED}; l in [-1, 1.01]", "it is negative .*l = 1.01"),
        ("(a - 1)/(1 + x)^a", "it is negative"),
        ("F(x) = 1 - exp(-a*x)", "give a distribution function as cdf"),
    ],
)
def test_what_is_no_density_is_refused_with_the_reason(pdf, why):
    with pytest.raises(cc.InputError, match=why):
        cc.define_family(pdf=pdf)


def test_only_one_function_may_be_given():
    with pytest.raises(cc.InputError, match="only one"):
        cc.define_family("1 - exp(-a*x)", pdf="a*exp(-a*x)")


def test_a_pasted_density_is_printed_as_a_text_that_means_the_same():
    pasted = r"f(t;\theta)=\frac{\theta^2}{1+\theta}\left(1+\frac{\theta}{2}t^2\right)e^{-\theta t},\quad t>0,\theta>0"
    family = cc.define_family(pdf=pasted)
    assert repr(family).startswith("f(x; theta) = ")
    for each in (family, cc.define_family(pdf=repr(family)), pickle.loads(pickle.dumps(family))):
        assert each(theta=1).sf(2) == pytest.approx(3 * np.exp(-2), rel=1e-12)


def twins():
    return cc.define_family(pdf=XGAMMA), cc.define_family(sf=XGAMMA_SF)


@pytest.mark.parametrize(
    ("scheme", "method"),
    [
        *((cc.Complete(20), method) for method in ("wls", "cvm", "ad", "percentile")),
        (cc.TypeIILeft(20, 5), "ml"),
        (cc.Inspections(30, [1e6, 2e6, 5e6]), "ml"),
        (cc.Hybrid(cc.Progressive("2*8"), time=3e6), "mps"),
        (cc.TypeII(20, 15), "ls"),
        (cc.TypeII(20, 15), cc.Bayes("theta ~ gamma(2, 1000)")),
    ],
)
def test_each_method_gives_what_it_gives_from_the_cdf(scheme, method):
    sample = scheme.sample(twins()[1](theta=1e-6), seed=1)
    ours, theirs = (cc.fit(family, sample, method).params["theta"] for family in twins())
    assert ours == pytest.approx(theirs, rel=1e-6, abs=0)


def test_intervals_information_and_a_stored_fit():
    scheme = cc.TypeII(30, 22)
    sample = scheme.sample(twins()[1](theta=0.8), seed=2)

    def numbers(family):
        fit = pickle.loads(pickle.dumps(cc.fit(family, sample)))
        found = [fit.survival(2, "profile"), fit.quantile(0.1, "log"), fit.survival(1, "wald")]
        bounds = [end for each in found for end in (each.low, each.high)]
        return [*bounds, *np.ravel(cc.information(family(theta=0.8), scheme))]

    assert numbers(twins()[0]) == pytest.approx(numbers(twins()[1]), rel=1e-5)


def test_a_study_is_that_of_the_closed_form():
    ours, theirs = (
        cc.simulate(truth, cc.TypeII(20, 15), ["ml", "mps"], reps=40, seed=1, quantities=["B10", "h(900)"], workers=1)
        for truth in (cc.define_family(pdf=WEIBULL)(k=1.5, s=1e3), cc.Weibull(1.5, 1e3))
    )
    for method in ("ml", "mps"):
        for target in ("B10", "h(900)"):
            expected = theirs.measure("mse", method, target).value
            assert ours.measure("mse", method, target).value == pytest.approx(expected, rel=1e-5, abs=0)


def test_under_ramp_stress():
    truth = cc.ramp_stress("weibull")(eta=0.01, mu=1, shape=2)
    sample = cc.RampSample([1, 3], [cc.TypeII(15, 12).sample(truth.under_ramp(rate), seed=rate) for rate in (1, 3)])
    ours, theirs = (cc.fit(cc.ramp_stress(each), sample) for each in (cc.define_family(pdf=WEIBULL), "weibull"))
    assert list(ours.params.values()) == pytest.approx(list(theirs.params.values()), rel=1e-5)


def test_the_commands_take_a_density(tmp_path):
    x = np.round(np.random.default_rng(1).gamma(2, 1.5, 30), 3)
    (tmp_path / "lives.csv").write_text("time\n" + "\n".join(map(str, x)), encoding="utf-8")

    def loss(t):
        return -np.sum(np.log(t**2 / (1 + t) * (1 + t * x**2 / 2)) - t * x)

    best = optimize.minimize_scalar(loss, bounds=(0.1, 5), options={"xatol": 1e-9})
    (fit,) = json.loads(censorcore("fit", tmp_path / "lives.csv", "--pdf", XGAMMA, "--resamples", 0, "--json").stdout)
    assert fit["params"]["theta"] == pytest.approx(best.x, rel=1e-6)

    (tmp_path / "table.csv").write_text(f"Model,theta,LogLik\nXG,{best.x:.4f},{0.3 - best.fun:.3f}", encoding="utf-8")
    said = 'table = "table.csv"\ndata = "lives.csv"\n'
    (tmp_path / "flag.toml").write_text(f'{said}cdf = "1 - exp(-theta*x)"', encoding="utf-8")
    (tmp_path / "key.toml").write_text(f'{said}pdf = "{XGAMMA}"', encoding="utf-8")
    (tmp_path / "models.toml").write_text(f'{said}[models]\nXG = "f(x) = {XGAMMA}"', encoding="utf-8")
    for name, *flags in (["flag.toml", "--pdf", XGAMMA], ["key.toml"], ["models.toml"]):
        result = censorcore("check", tmp_path / name, *flags, "--json", "--out", tmp_path / "report.html")
        assert [each["verdict"] for each in json.loads(result.stdout)] == ["reproduced", "unexplained"]


def test_a_tail_that_is_slow_in_log_x_is_still_a_distribution():
    """The unit Burr XII is exp(-Y), for Y from Burr XII."""
    family = cc.define_family(cdf="(1 + (-log(x))^c)^(-k); 0 < x < 1")
    sample = family(c=2, k=1.5).ppf(np.linspace(0.02, 0.98, 40))
    c, k, *_ = stats.burr12.fit(-np.log(sample), floc=0, fscale=1)
    assert cc.fit(family, cc.Sample(sample)).params == pytest.approx({"c": c, "k": k}, rel=1e-3)


def test_a_density_on_the_unit_interval_keeps_its_digits_beside_1():
    x = 1 - 2.0 ** -np.array([10, 30, 50])
    assert cc.define_family(pdf=BETA)(2, 0.05).sf(x) == pytest.approx(stats.beta(0.05, 2).cdf(1 - x), rel=1e-11)


@pytest.mark.parametrize(
    ("pdf", "twin"), [(GAMMA, lambda a, s: stats.gamma(a, scale=s)), (BETA, stats.beta), (WEIBULL, None)]
)
@pytest.mark.parametrize("chances", [[0.75], [0.9, 0.02, 0.4, 0.4, 0.99], [1e-3, 0.5, 1 - 1e-3], [1e-40, 1 - 1e-9]])
def test_many_members_have_the_tails_and_quantiles_of_the_closed_form(pdf, twin, chances):
    family, values = cc.define_family(pdf=pdf), np.exp(np.random.default_rng(1).uniform(-0.5, 3, (2, 60)))
    law = twin(*values) if twin else stats.weibull_min(values[0], scale=values[1])
    members = family.unchecked(dict(zip(family.domains(), values, strict=True)))
    p = np.array(chances)[:, None]
    x = np.minimum(law.ppf(p), np.nextafter(law.support()[1], 0))
    with np.errstate(all="ignore"):
        assert members.log_survival(x) == pytest.approx(law.logsf(x), rel=1e-11, abs=1e-11)
        assert members.log_failure(x) == pytest.approx(law.logcdf(x), rel=1e-11, abs=1e-11)
        assert members.time_at_hazard(-np.log1p(-p)) == pytest.approx(x, rel=1e-9, abs=0)


def test_the_derivatives_of_the_tails_agree_with_mpmath():
    shapes, x = np.array([0.4, 3, 40]), np.array([[1e-7, 0.02, 20], [9, 18, 75], [0.3, 3, 41]])
    members = cc.define_family(pdf=GAMMA).unchecked({"a": shapes, "s": np.ones(3)})
    with np.errstate(all="ignore"):
        found = np.array(members._derivatives(x, ("logcdf", "logsf"), ("a", "s")))
    for side, row, column in np.ndindex(2, 3, 3):

        def log_tail(log_a, log_s, side=side, time=x[row, column]):
            ends = (0, time * mpmath.exp(-log_s), mpmath.inf)[side : side + 2]
            return mpmath.log(mpmath.gammainc(mpmath.exp(log_a), *ends, regularized=True))

        orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        exact = [float(mpmath.diff(log_tail, (np.log(shapes[column]), 0), order)) for order in orders]
        assert found[side, :, row, column] == pytest.approx(exact, rel=1e-7, abs=1e-8)


@pytest.mark.parametrize(
    ("pdf", "cdf", "values"),
    [
        (XGAMMA, f"1 - {XGAMMA_SF}", {"theta": 0.8}),
        (PROPOSED["power Lindley"][0], "1 - (1 + t*x^a/(t + 1))*exp(-t*x^a)", {"a": 2, "t": 0.7}),
        ("a*b*x^(a - 1)*(1 - x^a)^(b - 1); 0 < x < 1", "1 - (1 - x^a)^b; 0 < x < 1", {"a": 2, "b": 0.6}),
    ],
    ids=["xgamma", "power Lindley", "Kumaraswamy"],
)
@pytest.mark.parametrize(
    ("scheme", "methods"),
    [
        (cc.Complete(25), ["mps", "ls", "ad", "moments"]),
        (cc.Hybrid(cc.Progressive("1*12"), time=0.95), ["ml", "mps"]),
        (cc.Inspections(30, [0.5, 0.8, 0.95]), ["ml"]),
    ],
    ids=["complete", "hybrid", "inspections"],
)
def test_each_replication_is_that_of_the_cdf(pdf, cdf, values, scheme, methods):
    ours, theirs = (
        cc.simulate(family(**values), scheme, methods, reps=12, seed=1, workers=1)
        for family in (cc.define_family(pdf=pdf), cc.define_family(cdf))
    )
    for method, name in itertools.product(methods, values):
        assert ours.values(method, name) == pytest.approx(theirs.values(method, name), rel=1e-6, nan_ok=True)
