"""Families typed as formulas, against SciPy, mpmath and the built-in ones."""

import copy
import pickle
import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import mpmath
import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize import minimize

import censorcore as cc

# Each has its survival function and true values. A parameter named s is the scale of time, and r its reciprocal.
LITERATURE = {
    "Burr XII": ("(1 + (x/s)^c)^(-k)", {"s": 1, "c": 3, "k": 0.7}),
    "Dagum": ("1 - (1 + (x/s)^(-c))^(-k)", {"s": 1, "c": 3, "k": 0.6}),
    "log-logistic": ("1/(1 + (r*x)^c)", {"r": 1, "c": 2.5}),
    "Lomax": ("(1 + x/s)^(-a)", {"s": 1, "a": 1.2}),
    "Gompertz": ("exp(-a*(exp(r*x) - 1))", {"a": 0.2, "r": 1}),
    "Gompertz-Makeham": ("exp(-c*r*x - a*(exp(r*x) - 1))", {"c": 0.2, "r": 1, "a": 0.01}),
    "Frechet": ("1 - exp(-(s/x)^c)", {"s": 1, "c": 2}),
    "exponentiated Weibull": ("1 - (1 - exp(-(x/s)^c))^a", {"s": 1, "c": 1.5, "a": 2}),
    "Weibull extension": ("exp(a*(1 - exp((x/s)^c)))", {"a": 0.3, "s": 1, "c": 0.7}),
    "Nadarajah-Haghighi": ("exp(1 - (1 + r*x)^a)", {"r": 1, "a": 0.5}),
    "power generalised Weibull": ("exp(1 - (1 + (x/s)^c)^a)", {"s": 1, "c": 2, "a": 0.4}),
    "Marshall-Olkin exponential": ("a*exp(-r*x)/(1 - (1 - a)*exp(-r*x))", {"a": 5, "r": 1}),
    "Marshall-Olkin Weibull": ("a*exp(-(x/s)^c)/(1 - (1 - a)*exp(-(x/s)^c))", {"a": 0.2, "s": 1, "c": 2}),
    "exponentiated half-logistic": ("1 - ((1 - exp(-x/s))/(1 + exp(-x/s)))^a", {"s": 1, "a": 2}),
    "inverted exponentiated Rayleigh": ("(1 - exp(-(s/x)^2))^a", {"s": 1, "a": 1.5}),
    "Birnbaum-Saunders": ("Phi((sqrt(s/x) - sqrt(x/s))/a)", {"s": 1, "a": 0.7}),
    "power lognormal": ("Phi(-ln(x/s)/c)^a", {"s": 1, "c": 0.5, "a": 0.4}),
    "generalised half-normal": ("1 - erf((x/s)^c/sqrt(2))", {"s": 1, "c": 1.4}),
    "alpha-power exponential": ("1 - (a^(1 - exp(-r*x)) - 1)/(a - 1)", {"a": 8, "r": 1}),
    "sine Weibull": ("1 - sin(pi/2*(1 - exp(-(x/s)^c)))", {"s": 1, "c": 1.5}),
    "cosine Weibull": ("cos(pi/2*(1 - exp(-(x/s)^c)))", {"s": 1, "c": 1.5}),
    "arcsine Weibull": ("1 - 2/pi*asin(1 - exp(-(x/s)^c))", {"s": 1, "c": 1.5}),
    "logistic-exponential": ("1/(1 + (exp(r*x) - 1)^k)", {"r": 1, "k": 2}),
    "linear hazard": ("exp(-r*x - a*(r*x)^2)", {"r": 1, "a": 2}),
    "exponentiated Lomax": ("1 - (1 - (1 + r*x)^(-c))^a", {"r": 1, "c": 2, "a": 2}),
    "power Lindley": ("(1 + t*(r*x)^c/(1 + t))*exp(-t*(r*x)^c)", {"t": 0.2, "r": 1, "c": 1.2}),
}
BURR = "1 - (1 + x^c)^(-k)"


def by_python(formula, library):
    """These are the tests' own formulas, so Python may run them."""
    code = compile(formula.replace("^", "**"), "formula", "eval")
    return lambda x, params: eval(code, library | params | {"x": x})


NUMPY = {"exp": np.exp, "ln": np.log, "sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "pi": np.pi}
NUMPY |= {"asin": np.arcsin, "Phi": special.ndtr, "erf": special.erf}
MPMATH = {name: getattr(mpmath, name) for name in ("exp", "ln", "sqrt", "sin", "cos", "asin", "pi", "erf")}
MPMATH |= {"Phi": mpmath.ncdf}


@pytest.mark.parametrize("name", LITERATURE)
def test_the_optimum_is_found_in_any_unit(name):
    formula, truth = LITERATURE[name]
    family, sf = cc.define_family(sf=formula), by_python(formula, NUMPY)
    sample = cc.TypeII(400, 360).sample(family(**truth), seed=3)
    x = sample.failures

    def loss(u):
        params = dict(zip(truth, np.exp(u), strict=True))
        density = -sf(x * (1 + 1e-20j), params).imag / (x * 1e-20)  # the complex-step derivative
        return np.nan_to_num(-np.log(density).sum() - 40 * np.log(sf(x[-1], params)), nan=1e10, posinf=1e10)

    starts = np.log(list(truth.values())) + np.random.default_rng(1).normal(0, 0.7, (5, len(truth)))
    with np.errstate(all="ignore"):
        best = -min(minimize(loss, start, method="BFGS").fun for start in starts)
    for unit in (1e-3, 1e6):
        fit = cc.fit(family, cc.Sample.type2(x * unit, 400))
        assert fit.loglik + x.size * np.log(unit) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("name", LITERATURE)
def test_the_tails_are_kept(name):
    formula, truth = LITERATURE[name]
    dist, sf = cc.define_family(sf=formula)(**truth), by_python(formula, MPMATH)
    exact = {key: mpmath.mpf(value) for key, value in truth.items()}
    with mpmath.workdps(150):
        for x in map(float, dist._quantile(np.array([1e-30, 1e-9, 0.7, 25, 80]))):
            survival, slope = sf(mpmath.mpf(x), exact), mpmath.diff(lambda u: sf(mpmath.exp(u), exact), mpmath.ln(x))
            wanted = [float(mpmath.ln(value)) for value in (survival, 1 - survival, -slope / x)]
            assert [dist.logsf(x), dist.logcdf(x), dist.logpdf(x)] == pytest.approx(wanted, rel=1e-6, abs=1e-40)


@pytest.mark.parametrize(
    ("text", "params", "reference"),
    [
        ("1 - exp(-lambda * x**beta)", {"lambda": 0.25, "beta": 2}, stats.weibull_min(2, scale=2)),
        ("1 − e^(−(x/γ)²)", {"γ": 2}, stats.weibull_min(2, scale=2)),
        ("gammainc(gamma, (x/s)^c)", {"gamma": 2, "s": 3, "c": 1.5}, stats.gengamma(2, 1.5, scale=3)),
        ("lowergamma(k, x/s)/gamma(k)", {"k": 2.5, "s": 3}, stats.gamma(2.5, scale=3)),
        ("betainc(a, b, x/(1 + x))", {"a": 2, "b": 3}, stats.betaprime(2, 3)),
        ("Phi((ln(x) - mu)/sigma); mu real", {"mu": -1, "sigma": 2}, stats.lognorm(2, scale=np.exp(-1))),
        ("exp(-exp(-(x - mu)/s)); mu real", {"mu": -1, "s": 2}, stats.gumbel_r(-1, 2)),
    ],
)
def test_formulas_as_people_type_them(text, params, reference):
    dist, x = cc.define_family(cdf=text)(**params), reference.ppf([0.001, 0.3, 0.999])
    for function in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(dist, function)(x), getattr(reference, function)(x), rtol=1e-9)
    np.testing.assert_allclose(dist.ppf([0.001, 0.3, 0.999]), x, rtol=1e-8)
    assert dist.mean() == pytest.approx(reference.mean(), rel=1e-6)
    sample = cc.Sample(x := reference.rvs(300, random_state=1), signed=True)
    assert cc.fit(type(dist), sample).loglik >= reference.logpdf(x).sum()


@pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])
def test_a_typed_family_is_like_a_built_in_one(method):
    typed = cc.define_family(sf="exp(-(exp(theta*x^2) - 1)^alpha)")
    design, truth = cc.Progressive("2*12"), {"alpha": 1.5, "theta": 2}
    ours, theirs = (cc.simulate(f(**truth), design, [method], 100, intervals=["log"]) for f in (typed, cc.KiesRayleigh))
    for name in truth:
        np.testing.assert_allclose(ours.values(method, name), theirs.values(method, name), rtol=1e-5)
        np.testing.assert_allclose(ours.limits(method, name, "log"), theirs.limits(method, name, "log"), rtol=1e-4)


def test_every_interval_and_ramp_stress():
    typed = cc.define_family(sf="exp(-(x/scale)^shape)")
    sample = cc.TypeII(20, 15).sample(cc.Weibull(2, 3), seed=1)
    for kind in ("wald", "log", "profile", "bootstrap", "exact"):
        ours, theirs = (cc.fit(f, sample).interval(kind, resamples=499) for f in (typed, cc.Weibull))
        np.testing.assert_allclose([ours[name] for name in theirs], list(theirs.values()), rtol=1e-4)
    ramp = cc.RampSample([1, 4], [cc.TypeII(30, 25).sample(cc.Weibull(1.7, scale), seed=scale) for scale in (2, 1)])
    ours, theirs = (cc.fit(cc.ramp_stress(f), ramp) for f in (cc.define_family(sf="exp(-x/s)"), cc.Exponential))
    assert ours.params == pytest.approx(theirs.params, rel=1e-5)


def test_a_bounded_parameter_stays_in_its_bounds():
    family = cc.define_family(cdf="(1 + p)*(1 - exp(-x/s)) - p*(1 - exp(-x/s))^2", bounds={"p": (-1, 1)})
    fit = cc.fit(family, cc.Complete(60).sample(cc.Weibull(4, 2), seed=1))
    assert (fit.params["p"], fit.boundary) == (-1, ("p",))
    with pytest.raises(cc.InputError, match="p must"):
        family(p=1.5, s=1)


def test_pickles_and_workers():
    truth = cc.define_family(cdf=BURR)(c=2, k=1.5)
    here = cc.simulate(truth, cc.TypeI(30, 1.5), reps=200)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        there = cc.simulate(truth, cc.TypeI(30, 1.5), reps=200, executor=pool)
        assert pool.submit(copy.copy, truth).result() == truth
    assert pickle.loads(pickle.dumps(there)).summary().equals(here.summary())


def test_parameters_that_cannot_be_told_apart():
    family, sample = cc.define_family(sf="exp(-a*(x/b)^c)"), cc.Complete(50).sample(cc.Weibull(2, 3), seed=1)
    with pytest.raises(cc.NoEstimateError, match="a and b cannot be told apart"):
        cc.fit(family, sample)
    assert cc.fit(family, sample, fixed={"a": 1}).loglik == pytest.approx(cc.fit("weibull", sample).loglik)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "must be letters"),
        ("1 - np.exp(-a*x)", "attributes"),
        ("1 - expo(-a*x)", "did you mean exp"),
        ("1 - exp(-a*x", "closing"),
        ("1 - exp(-a*x^9^9^9^9)", "tower"),
        ("1 - exp(-a*x*(9^99)^99)", "too large"),
        ("(" * 40 + "x/(a + x)" + ")" * 40, "nested"),
        ("x/(a + x)" + " + 0" * 400, "limit"),
        ("1 - exp(-a*b)", "which name is the time"),
        ("1 - exp(-x)", "0 parameters"),
        ("exp(-a*x)", "no distribution"),
        ("a*exp(-a*x)", "no distribution"),
        ("a*x", "no distribution"),
        ("0.9*(1 - exp(-a*x))", "no distribution"),
        ("1 - exp(-a*x)*cos(x)", "no distribution"),
        ("1 - exp(-a*x); a is big", "no declaration"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(cc.InputError, match=cause.replace("*", re.escape("*"))):
        cc.define_family(cdf=text)


def test_mutated_formulas_are_refused_or_are_distributions():
    rng, accepted = np.random.default_rng(0), 0
    pieces = [*"()+-*/^,.;[]'_ ", "x", "a", "2", "0", "1e308", "exp(", "ln(", "Phi(", "gamma", "lambda", "**", "é"]
    formulas = [formula for formula, _ in LITERATURE.values()]
    for _ in range(400):
        tokens = re.findall(r"\w+|\S", rng.choice(formulas))
        for _ in range(rng.integers(1, 3)):
            at = rng.integers(len(tokens))
            tokens[at : at + rng.integers(2)] = [rng.choice(pieces)][: rng.integers(2)]
        try:
            family = cc.define_family(sf=" ".join(tokens))
        except cc.InputError:
            continue
        dist, accepted = family(*[1.3] * len(family.domains())), accepted + 1
        x = dist.ppf([0.1, 0.5, 0.9])
        inside = (x > 1e-300) & (x < 1e300)
        assert dist.cdf(x)[inside] == pytest.approx(np.array([0.1, 0.5, 0.9])[inside], abs=1e-6), tokens
    assert 20 < accepted < 300
