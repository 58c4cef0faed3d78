"""Every kind of family that papers propose, against mpmath: inside, on each bound and corner, and at each 0/0."""

import math
import pickle
from itertools import product

import numpy as np
import pytest
from families.oracle import FUNCTIONS, HAZARDS, Oracle, check_derivatives, check_functions
from field_families import FIELD_FAMILIES, FieldFamily
from scipy import integrate, optimize, stats

import censorcore as cc

G = "(1 - exp(-x))"
FAMILIES = FIELD_FAMILIES | {
    "Poisson": FieldFamily("(exp(-l*exp(-b*x)) - exp(-l))/(1 - exp(-l))", {"l": -50, "b": 2}, "l real"),
    "logarithmic from 0": FieldFamily("1 - log(1 - p*exp(-b*x))/log(1 - p)", {"p": 0.9, "b": 2}, "0 <= p < 1"),
    "Burr": FieldFamily("1 - (1 + c*x^k)^(-1/c)", {"c": 0.3, "k": 2}, "c >= 0"),
    "Gompertz": FieldFamily("1 - exp(-a/c*(exp(c*x) - 1))", {"a": 1, "c": 3}, "c >= 0"),
    "two stages": FieldFamily("1 - (b*exp(-a*x) - a*exp(-b*x))/(b - a)", {"a": 1, "b": 30}),
    "extended alpha-power": FieldFamily(f"(a^{G} - e^{G})/(a - e)", {"a": 0.5}),
    "double zero": FieldFamily(f"(1 - (1 + l*{G})*exp(-l*{G}))/(1 - (1 + l)*exp(-l))", {"l": 2}, "l real"),
    "arctangent": FieldFamily(f"atan(a*{G})/atan(a)", {"a": 3}, "a real"),
    "nested": FieldFamily(f"(a^((1 - exp(-l*{G}))/(1 - exp(-l))) - 1)/(a - 1)", {"a": 2, "l": 2}, "l real"),
    "logarithmic Lindley": FieldFamily("log(1 - p*(1 - (1 + x/2)*exp(-x)))/log(1 - p)", {"p": 0.999}, "0 < p < 1"),
    "powers apart": FieldFamily(f"(1 - exp(-l*{G}))^c/(1 - exp(-l))^c", {"l": 2, "c": 0.5}, "l >= 0"),
}
ZERO_BY_ZERO = {
    "alpha-power Weibull": {"a": 1},
    "logarithmic exponential": {"p": 1},
    "Poisson": {"l": 0},
    "logarithmic from 0": {"p": 0},
    "Burr": {"c": 0},
    "Gompertz": {"c": 0},
    "two stages": {"b": 1},
    "extended alpha-power": {"a": math.e},
    "double zero": {"l": 0},
    "arctangent": {"a": 0},
    "nested": {"a": 1, "l": 0},
    "logarithmic Lindley": {"p": 0},
    "powers apart": {"l": 0},
}
BOUNDS = {
    "transmuted Weibull": {"l": (-1, 1)},
    "mixture of exponentials": {"p": (0, 1)},
    "modified Weibull": {"l": (0,)},
    "linear failure rate": {"a": (0,), "b": (0,)},
}
NO_DISTRIBUTION = [("linear failure rate", {"a": 0, "b": 0})]
DOUBLE_ZEROS = ("transmuted Weibull", "double zero")  # the density itself cancels in a tail, near these bounds
# Here a tail cancels by more than the rewriting mends. Its value then comes from the density; its derivatives cannot.
SHALLOW = (*DOUBLE_ZEROS, "two stages", "arctangent")


def places(name):
    """Each changes some of the true values."""
    special = {p: (v, v + 1e-9, v + 0.099, v + 0.101) for p, v in ZERO_BY_ZERO.get(name, {}).items()}
    special |= {
        p: (*ends, *(end + (1e-9 if end < 1 else -1e-9) for end in ends)) for p, ends in BOUNDS.get(name, {}).items()
    }
    every = product(*([None, *values] for values in special.values()))
    found = [{p: v for p, v in zip(special, values, strict=True) if v is not None} for values in every]
    return [each for each in found if (name, each) not in NO_DISTRIBUTION]


def members(name):
    return [FAMILIES[name].family()(**FAMILIES[name].truth | place) for place in places(name)]


def oracle(name):
    return Oracle(FAMILIES[name].formula, FAMILIES[name].function)


@pytest.mark.parametrize("name", FAMILIES)
def test_functions(name):
    for dist in members(name):
        check_functions(dist, oracle(name), np.clip(HAZARDS, 1e-12, 35) if name in DOUBLE_ZEROS else HAZARDS)


@pytest.mark.parametrize("name", [name for name, each in FAMILIES.items() if each.function != "pdf"])
def test_derivatives(name):
    for dist in members(name):
        check_derivatives(dist, oracle(name), np.array([1e-4, 0.7, 12]) if name in SHALLOW else HAZARDS[[0, 3, -1]])


@pytest.mark.parametrize("name", FAMILIES)
def test_members_side_by_side_are_what_each_is_alone(name):
    alone, x = members(name), np.array([[0.1], [1.0], [2.5]])
    names = tuple(alone[0].params)
    together = alone[0].unchecked({p: np.array([dist.params[p] for dist in alone]) for p in names})
    with np.errstate(all="ignore"):
        for function in (*FUNCTIONS, "quantile"):
            wanted = np.hstack([getattr(dist, f"_{function}")(x) for dist in alone])
            np.testing.assert_allclose(getattr(together, f"_{function}")(x), wanted, rtol=1e-8)
        if FAMILIES[name].function != "pdf":
            found = together._derivatives(x * np.ones(len(alone)), FUNCTIONS, names)
            each = [dist._derivatives(x, FUNCTIONS, names) for dist in alone]
            for i, j in product(range(3), range(len(found[0]))):
                wanted = np.hstack([own[i][j] + 0 * x for own in each])
                np.testing.assert_allclose(found[i][j] + 0 * wanted, wanted, rtol=1e-8, atol=1e-10, equal_nan=False)


@pytest.mark.parametrize("name", FIELD_FAMILIES)
def test_draws_and_moments(name):
    for dist in members(name):
        hazards = np.random.default_rng(1).standard_exponential(5)
        assert -oracle(name).logs(dist.rvs(5, seed=1), dist.params)[1] == pytest.approx(hazards, rel=1e-7)
        t = np.log(dist._quantile(HAZARDS))  # the density is held to mpmath above
        first, second = (
            integrate.tanhsinh(lambda t, d=dist, k=k: np.exp(d.logpdf(np.exp(t)) + k * t), t[:-1], t[1:]).integral.sum()
            for k in (2, 3)
        )
        assert (dist.mean(), dist.var()) == pytest.approx((first, second - first**2), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "values", "cause"),
    [
        ("1 - exp(-a*x - b*x^2/2); a >= 0; b >= 0", (0, 0), "no distribution at a = 0 and b = 0"),
        ("1 - exp(-a*x^k); a, k >= 0", (0, 1), "a must be greater than 0"),
        ("1 - exp(-a*x - b*(1 - exp(-x))); a >= 0; b >= 0", (0, 1), "a must be greater than 0"),
        ("1 - exp(-a*x^k*exp(l*x)); l > 0", (1, 1, 0), "l must be greater than 0"),
        ("1 - p^x; 0 <= p <= 1", (1,), "no distribution at p = 1"),
        ("1 - exp(-x/(a - 1)^2)", (1,), "divides by 0 at a = 1, and no limit"),
        ("1 - exp(-x/(a - b)^2)", (2, 2), "no limit"),
        (r"F(x) = 1 - e^{-\alpha x}, \alpha \ne 2", (2,), "alpha must not be 2"),
    ],
)
def test_a_value_with_no_distribution_is_refused(text, values, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.define_family(cdf=text)(*values)


@pytest.mark.parametrize("condition", ["l >= 0", "0 <= l", r"l \geq 0", r"0 \le l < \infty", "l ≥ 0", "l in [0, inf)"])
def test_zero_is_allowed_however_that_is_written(condition):
    family = cc.define_family(cdf=f"1 - exp(-a*x*exp(l*x)); {condition}")
    assert repr(family).endswith("a > 0; l >= 0")
    assert pickle.loads(pickle.dumps(family(2, 0))).sf(1) == pytest.approx(math.exp(-2))


@pytest.mark.parametrize(
    "text",
    [
        r"F(x) = \frac{\alpha^{1 - e^{-x}} - 1}{\alpha - 1}, \quad \alpha > 0, \alpha \ne 1",
        r"F(x)=\begin{cases}\frac{\alpha^{1-e^{-x}}-1}{\alpha-1} & \text{if } \alpha>0, \alpha\neq 1\\"
        r"1-e^{-x} & \text{if } \alpha=1\end{cases}",
    ],
)
def test_an_excluded_value_is_shown_and_has_its_limit(text):
    family = cc.define_family(cdf=text)
    assert repr(family).endswith("alpha > 0; alpha != 1")
    assert repr(cc.define_family(cdf=repr(family))) == repr(family)
    assert family(1).sf(2) == pytest.approx(math.exp(-2))


def test_the_sub_model_is_fitted_at_the_limit():
    family, sample = FAMILIES["alpha-power Weibull"].family(), cc.TypeII(40, 30).sample(cc.Weibull(1.5, 2), seed=1)
    ours, weibull = cc.fit(family, sample, fixed={"a": 1}), cc.fit("weibull", sample)
    assert ours.loglik == pytest.approx(weibull.loglik)
    assert ours.interval("wald")["k"] == pytest.approx(weibull.interval("wald")["shape"], rel=1e-4)


def test_an_estimate_at_the_limit_has_its_standard_error():
    """At a = 1 the score in log a is the sum of G - 1/2, which these times make 0, and its slope is -n/12."""
    fit = cc.fit(cc.define_family(cdf=f"(a^{G} - 1)/(a - 1)"), cc.Sample(stats.expon.ppf((np.arange(48) + 0.5) / 48)))
    assert fit.interval("wald")["a"] == pytest.approx(1 + stats.norm.ppf([0.025, 0.975]) / 2, abs=1e-4)


def test_a_fit_on_a_bound_is_that_of_the_sub_model():
    x = stats.lognorm.ppf((np.arange(30) + 0.5) / 30, 1)
    fit = cc.fit(FAMILIES["modified Weibull"].family(), cc.Sample(x))
    weibull = optimize.minimize(lambda p: -stats.weibull_min.logpdf(x, np.exp(p[0]), scale=np.exp(p[1])).sum(), [0, 0])
    assert (fit.params["l"], fit.loglik) == (0, pytest.approx(-weibull.fun))
    assert fit.quantile(0.5).estimate == pytest.approx(
        stats.weibull_min.median(*np.exp(weibull.x[:1]), scale=np.exp(weibull.x[1])), rel=1e-4
    )


# Each makes a distribution function from another, G, with a new parameter P: its condition, and values to try.
GENERATORS = [
    ("G^P", "P > 0", (0.5, 1, 2.5)),
    ("1 - (1 - G)^P", "P > 0", (0.5, 1, 2.5)),
    ("G/(P + (1 - P)*G)", "P > 0", (0.3, 1, 4)),
    ("(1 + P)*G - P*G^2", "|P| <= 1", (-1, 0, 0.4, 1)),
    ("(P^G - 1)/(P - 1)", "P != 1", (0.2, 1, 1.001, 6)),
    ("(1 - exp(-P*G))/(1 - exp(-P))", "P real", (-2, 0, 1e-6, 3)),
    ("1 - log(1 - (1 - P)*(1 - G))/log(P)", "P > 0", (0.2, 1, 0.999, 3)),
    ("P*G + (1 - P)*G^3", "0 <= P <= 1", (0, 0.5, 1)),
]
BASELINES = ["1 - exp(-x^1.5)", "1 - (1 + x)^(-3)", "exp(-1/x^2)", "Phi(log(x))", "x^2/(1 + x^2)"]
BASELINES += ["1 - (1 + x/2)*exp(-x)"]


@pytest.mark.parametrize("seed", range(40))
def test_generators_composed_at_random(seed):
    rng = np.random.default_rng(seed)
    formula, conditions, values = str(rng.choice(BASELINES)), [], {}
    for name in "abc"[: rng.integers(2, 4)]:
        generator, condition, choices = GENERATORS[rng.integers(len(GENERATORS))]
        formula = generator.replace("P", name).replace("G", f"({formula})")
        conditions.append(condition.replace("P", name))
        values[name] = rng.choice(choices)
    dist = cc.define_family(cdf="; ".join([formula, *conditions]))(**values)
    check_functions(dist, Oracle(formula), np.array([1e-12, 1e-4, 0.7, 9, 28]))
    if dist._differentiable(tuple(dist.params)):
        check_derivatives(dist, Oracle(formula), np.array([1e-3, 0.7, 7]))


def test_a_user_sees_a_distribution_and_none_of_the_engines_protocol():
    offered = [
        "cdf",
        "grouped",
        "hazard",
        "logcdf",
        "logpdf",
        "logsf",
        "mean",
        "name",
        "params",
        "pdf",
        "positive",
        "ppf",
        "rvs",
        "sf",
        "support",
        "var",
    ]
    assert [name for name in dir(cc.Weibull) if not name.startswith("_")] == offered
    assert {name for name in dir(cc.Weibull(2, 1)) if not name.startswith("_")} == {*offered, "shape", "scale"}
