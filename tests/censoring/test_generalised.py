"""The generalised hybrid, improved adaptive and first-failure schemes, against tests that are run unit by unit."""

import pickle
import random

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

import censorcore as cc
from censorcore.censoring.drawing import as_sample
from censorcore.simulation.text import parse_scheme

SHAPE, SCALE = 1.5, 2
TRUTH = cc.Weibull(SHAPE, SCALE)
REMOVALS, LATE = [3, 0, 2, 0, 4], [0, 0, 0, 0, 9]
PROGRESSIVE, TYPE_2 = cc.Progressive(REMOVALS), cc.TypeII(14, 5)


def life_test(rng, removals, stop, group=1, withdraw_until=np.inf):
    """The times of failure and of withdrawal of each unit.

    All the failures are first played out, with the final survivors left on. `stop` then picks the moment at which the
    test ends from them, where x[i] is the i-th failure.
    """
    running = [[rng.weibullvariate(SCALE, SHAPE) for _ in range(group)] for _ in range(len(removals) + sum(removals))]
    running.sort(key=min)
    x, withdrawn = [0.0], []
    while running:
        broken = running.pop(0)
        x.append(now := min(broken))
        withdrawn += [now for life in broken if life > now]
        if len(x) <= len(removals) and now <= withdraw_until:
            for _ in range(removals[len(x) - 2]):
                withdrawn += [now for _ in running.pop(rng.randrange(len(running)))]
    end = stop(x)
    return [t for t in x[1:] if t <= end], [end for t in x[1:] if t > end] + [min(t, end) for t in withdrawn]


def unified(x):
    """By its six cases, for k = 3, r = 5, T1 = 1 and T2 = 1.3."""
    if x[3] < 1:
        return min(max(x[5], 1), 1.3)
    return min(x[5], 1.3) if x[3] < 1.3 else x[3]


CASES = {
    cc.Hybrid(TYPE_2, 1.1): (LATE, lambda x: min(x[5], 1.1)),
    cc.Hybrid(PROGRESSIVE, 1.3, "last"): (REMOVALS, lambda x: max(x[5], 1.3)),
    cc.Adaptive(REMOVALS, 0.6): (REMOVALS, lambda x: x[5], 1, 0.6),
    cc.Hybrid(TYPE_2, 1, least=3): (LATE, lambda x: min(x[5], 1) if x[3] < 1 else x[3]),
    cc.Hybrid(TYPE_2, 1, "last", end=1.3): (LATE, lambda x: 1 if x[5] < 1 else min(x[5], 1.3)),
    cc.Hybrid(TYPE_2, 1, "last", least=3, end=1.3): (LATE, unified),
    cc.Hybrid(PROGRESSIVE, 1, least=3): (REMOVALS, lambda x: min(x[5], 1) if x[3] < 1 else x[3]),
    cc.Hybrid(PROGRESSIVE, 1, "last", end=1.3): (REMOVALS, lambda x: 1 if x[5] < 1 else min(x[5], 1.3)),
    cc.Hybrid(PROGRESSIVE, 1, "last", least=3, end=1.3): (REMOVALS, unified),
    cc.Adaptive(REMOVALS, 0.6, end=1.4): (REMOVALS, lambda x: min(x[5], 1.4), 1, 0.6),
    cc.FirstFailure(PROGRESSIVE, 3): (REMOVALS, lambda x: x[5], 3),
    cc.FirstFailure(cc.Complete(6), 2): ([0] * 6, lambda x: x[6], 2),
    cc.FirstFailure(cc.Hybrid(TYPE_2, 0.7, "last"), 2): (LATE, lambda x: max(x[5], 0.7), 2),
    cc.FirstFailure(cc.Adaptive(REMOVALS, 0.4, end=0.9), 2): (REMOVALS, lambda x: min(x[5], 0.9), 2, 0.4),
}
every_scheme = pytest.mark.parametrize("scheme", CASES, ids=repr)


@pytest.fixture(scope="module", params=CASES, ids=repr)
def scheme_and_tests(request):
    rng = random.Random(1)
    return request.param, [life_test(rng, *CASES[request.param]) for _ in range(4000)]


def test_samples_follow_the_test_run_unit_by_unit(scheme_and_tests):
    scheme, tests = scheme_and_tests
    theirs = np.array([(len(f), sum(f), sum(w), max(f + w)) for f, w in tests])
    (batch,) = scheme._draw(TRUTH, np.random.default_rng(1), 20_000)
    assert {len(f + w) for f, w in tests} == set(batch.units("failed", "right")) == {scheme.n}
    assert len(batch.times) <= scheme.rows
    sums = [batch.total(kind, lambda x: x) for kind in ("failed", "right")]
    for ours, other in zip([batch.units("failed"), *sums, batch.times[-1]], theirs.T, strict=True):
        assert stats.ks_2samp(ours.round(9), other.round(9), method="asymp").pvalue > 1e-3


def observed_information(failures, withdrawn):
    """Minus the second derivatives of the Weibull log likelihood, at the truth."""
    d, logs = len(failures), np.log(np.array(failures + withdrawn) / SCALE)
    z = np.exp(SHAPE * logs)
    cross = (d - z.sum() - SHAPE * z @ logs) / SCALE
    return [[d / SHAPE**2 + z @ logs**2, cross], [cross, SHAPE * ((SHAPE + 1) * z.sum() - d) / SCALE**2]]


def test_the_information_is_the_mean_observed_information(scheme_and_tests):
    scheme, tests = scheme_and_tests
    observed = np.array([observed_information(*test) for test in tests])
    error = observed.std(axis=0) / len(tests) ** 0.5
    assert (np.abs(cc.information(TRUTH, scheme) - observed.mean(axis=0)) < 4 * error).all()


@pytest.mark.parametrize(
    ("scheme", "same"),
    [
        (cc.Hybrid(PROGRESSIVE, 1e9), PROGRESSIVE),
        (cc.Hybrid(PROGRESSIVE, 0.7, least=5), PROGRESSIVE),
        (cc.Hybrid(TYPE_2, 1e-200, least=3), cc.TypeII(14, 3)),
        (cc.Hybrid(TYPE_2, 1.2, "last", end=1.2), cc.TypeI(14, 1.2)),
        (cc.Hybrid(cc.Progressive("0*4,9"), 1e9, "last"), cc.Complete(14)),
        (cc.Adaptive(REMOVALS, 1e9), PROGRESSIVE),
        (cc.Adaptive(REMOVALS, 1e-12), TYPE_2),
        (cc.Adaptive("0*199,300", 1.2, end=1.3), cc.Hybrid(cc.TypeII(500, 200), 1.3)),
        (cc.FirstFailure(PROGRESSIVE, 3), cc.Progressive([11, 2, 8, 2, 14])),
    ],
    ids=repr,
)
def test_the_information_where_a_scheme_is_a_simpler_one(scheme, same):
    np.testing.assert_allclose(cc.information(TRUTH, scheme), cc.information(TRUTH, same), rtol=1e-7)


@every_scheme
def test_a_study_gives_the_fits_of_its_samples(scheme):
    methods = ["ml", "mps", "ls", "wls"]
    study = cc.simulate(TRUTH, scheme, methods, 20, seed=2)
    (batch,) = study._plan.draw(0)
    for method in methods:
        first, *_, last = np.flatnonzero(study.estimates[method].notna().all(axis=1))
        for column in (first, last):
            alone = cc.fit("weibull", as_sample(scheme, batch.take(np.array([column]))), method)
            np.testing.assert_allclose(study.estimates[method].iloc[column], list(alone.params.values()), rtol=1e-4)


@pytest.mark.parametrize(
    "scheme",
    [
        cc.Hybrid(cc.TypeII(200, 120), 1.5, "last", least=100, end=1.8),
        cc.Adaptive("1*120", 0.8, end=2),
        cc.FirstFailure(cc.Progressive("1*120"), 3),
    ],
    ids=repr,
)
def test_the_bootstrap_agrees_with_the_information(scheme):
    fit = cc.fit("weibull", scheme.sample(TRUTH, seed=1))
    errors = np.sqrt(np.diag(np.linalg.inv(cc.information(cc.Weibull(**fit.params), scheme))))
    widths = [high - low for low, high in fit.interval("bootstrap", resamples=999).values()]
    np.testing.assert_allclose(widths, 2 * 1.96 * errors, rtol=0.15)


@pytest.mark.parametrize("method", ["ml", "mps", "ls"])
def test_first_failure_data_are_fitted_by_the_stated_objectives(method):
    x, k, removals = np.array([0.2, 0.35, 0.6, 0.7, 1.1]), 3, np.array(REMOVALS)
    running = k * np.cumsum(removals[::-1] + 1)[::-1]

    def loss(u):
        d = stats.weibull_min(np.exp(u[0]), scale=np.exp(u[1]))
        if method == "ls":
            return np.sum((d.sf(x) - np.cumprod(running / (running + 1))) ** 2) * 1e4
        if method == "mps":
            return -np.log(np.diff([0, *d.cdf(x), 1])).sum() - (k * (removals + 1) - 1) @ d.logsf(x)
        return -np.sum(np.log(k * d.pdf(x) * d.sf(x) ** (k - 1)) + removals * k * d.logsf(x))

    sample = cc.Sample.progressive(x, REMOVALS, n=14, group=k)
    assert (sample.scheme, sample.n) == (cc.FirstFailure(PROGRESSIVE, k), 42)
    best = np.exp(minimize(loss, [0.4, 0.7], method="BFGS").x)
    assert list(cc.fit("weibull", sample, method).params.values()) == pytest.approx(best, rel=1e-4)


def test_only_a_first_failure_test_with_no_clock_has_a_pivot():
    scheme = cc.FirstFailure(PROGRESSIVE, 3)
    fit = cc.fit("exponential", scheme.sample(TRUTH, seed=1))
    ((low, high),) = fit.interval("exact").values()
    assert high / low == pytest.approx(stats.chi2.ppf(0.975, 10) / stats.chi2.ppf(0.025, 10), rel=0.15)
    with pytest.raises(cc.InputError, match="no pivot"):
        cc.fit("weibull", cc.FirstFailure(cc.TypeI(30, 2), 2).sample(TRUTH, seed=1)).interval("exact")


@every_scheme
def test_a_scheme_can_be_typed_and_stored(scheme):
    assert parse_scheme(repr(scheme)) == pickle.loads(pickle.dumps(scheme)) == scheme


def test_arguments_that_are_left_out_leave_no_mark():
    hybrid, adaptive = cc.Hybrid(TYPE_2, 1), cc.Adaptive("2*5", 1)
    assert repr(hybrid) == "Hybrid(plan=TypeII(n=14, failures=5), time=1.0, stop='first')"
    assert repr(adaptive) == "Adaptive('2*5', time=1.0)"
    assert (list(vars(hybrid)), list(vars(adaptive))) == (["plan", "time", "stop"], ["removals", "time"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hybrid(TypeII(14, 5), 1, least=6)", "least is 6 but"),
        ("Hybrid(TypeII(14, 5), 1, least=2.5)", "least must be"),
        ("Hybrid(TypeII(14, 5), 2, last, end=1)", "end is 1 but time is 2"),
        ("Adaptive('2*5', 1, end=soon)", "end must be a finite number"),
        ("FirstFailure(Complete(5), group=0)", "group must be"),
        ("FirstFailure(Complete(5), group=1000000000000000)", "more than 1e15 units"),
        ("FirstFailure(TypeIILeft(5, 2), group=2)", "plan must be"),
    ],
)
def test_bad_arguments_are_named(text, message):
    with pytest.raises(cc.InputError, match=message):
        parse_scheme(text)
