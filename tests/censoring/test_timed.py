"""The schemes with a clock, against the life test run unit by unit; and the five kinds of term, against SciPy."""

import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

import censorcore as cc
from censorcore.censoring.drawing import as_sample
from censorcore.censoring.nonparametric import survival_curve

TRUTH, REFERENCE = cc.Weibull(1.5, 2), stats.weibull_min(1.5, scale=2)
REMOVALS = [3, 0, 2, 0, 4]


def run_literally(lives, removals, time, rule, rng):
    """The times of failure, and of withdrawal."""
    running, failed, withdrawn = sorted(lives), [], []
    while running:
        planned = len(failed) < len(removals)
        if running[0] > time and (rule == "first" or (rule == "last" and not planned)):
            return failed, withdrawn + [max([time, *failed])] * len(running)
        failed.append(now := running.pop(0))
        if len(failed) < len(removals):
            leaving = 0 if rule == "adaptive" and now > time else removals[len(failed) - 1]
        else:
            leaving = 0 if rule == "last" else len(running)
        for _ in range(leaving):
            running.pop(rng.integers(len(running)))
            withdrawn.append(now)
    return failed, withdrawn


def literal(scheme, rng):
    lives = 2 * rng.weibull(1.5, scheme.n)
    if isinstance(scheme, cc.RandomCensoring):
        exits = rng.exponential(3, scheme.n)
        return lives[lives <= exits], exits[exits < lives]
    if isinstance(scheme, cc.TypeI):
        return run_literally(lives, [0] * scheme.n, scheme.time, "first", rng)
    if isinstance(scheme, cc.Adaptive):
        return run_literally(lives, REMOVALS, scheme.time, "adaptive", rng)
    return run_literally(lives, [int(r) for r in scheme.plan.table.right], scheme.time, scheme.stop, rng)


SCHEMES = [
    cc.TypeI(14, 1.2),
    *(
        cc.Hybrid(plan, 1.2, stop)
        for plan in (cc.TypeII(14, 5), cc.Progressive(REMOVALS))
        for stop in ("first", "last")
    ),
    cc.Adaptive(REMOVALS, 0.6),
    cc.RandomCensoring(14, by=cc.Weibull(1, 3)),
]
INSPECTIONS = cc.Inspections(14, [0.5, 1, 2, 3])


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_samplers_follow_the_test_run_literally(scheme):
    rng = np.random.default_rng(1)
    theirs = np.array([(len(f), sum(f), sum(w), max([*f, *w])) for f, w in (literal(scheme, rng) for _ in range(4000))])
    (batch,) = scheme._draw(TRUTH, rng, 20_000)
    sums = [batch.total(kind, lambda x: x) for kind in ("failed", "right")]
    assert (batch.units("failed", "right") == scheme.n).all()
    for ours, other in zip([batch.units("failed"), *sums, batch.times[-1]], theirs.T, strict=True):
        assert stats.ks_2samp(ours.round(9), other.round(9), method="asymp").pvalue > 1e-3


def test_inspections_count_the_units_in_each_interval():
    rng = np.random.default_rng(1)
    theirs = np.array([np.histogram(2 * rng.weibull(1.5, 14), [0, 0.5, 1, 2, 3, np.inf])[0] for _ in range(4000)])
    (batch,) = INSPECTIONS._draw(TRUTH, rng, 20_000)
    for ours, other in zip([batch.units("left"), *batch.between.counts, batch.units("right")], theirs.T, strict=True):
        assert stats.ks_2samp(ours, other, method="asymp").pvalue > 1e-3


@pytest.mark.parametrize("scheme", [*SCHEMES, INSPECTIONS], ids=repr)
def test_a_study_gives_the_fits_of_its_samples(scheme):
    methods = ["ml"] if scheme is INSPECTIONS else ["ml", "mps", "ls", "wls"]
    study = cc.simulate(TRUTH, scheme, methods, 40, seed=2)
    (batch,) = study._plan.draw(0)
    for method in methods:
        for column in np.flatnonzero(study.estimates[method].notna().all(axis=1))[:4]:
            alone = cc.fit("weibull", as_sample(scheme, batch.take(np.array([column]))), method)
            np.testing.assert_allclose(study.estimates[method].iloc[column], list(alone.params.values()), rtol=1e-4)


def test_samples_with_too_few_failures_are_counted():
    study = cc.simulate(cc.Exponential(1), cc.TypeI(5, 0.2), reps=4000)
    assert study.too_few == study.failed
    assert study.too_few["ml"] / 4000 == pytest.approx(np.exp(-1), abs=0.025)
    assert "too few failures" in repr(study)


def mixed_units():
    rng = np.random.default_rng(4)
    entry, lives = rng.uniform(0, 1, 300) * rng.integers(2, size=300), 2 * rng.weibull(1.5, 300)
    entry, lives, kind = entry[lives > entry], lives[lives > entry], rng.integers(3, size=(lives > entry).sum())
    lower = np.where(kind == 0, lives, np.maximum(np.floor(lives), entry))
    return lower, np.choose(kind, [lives, np.ceil(lives), np.where(lives > 2, np.inf, np.ceil(lives))]), entry


def test_five_kinds_of_term():
    lower, upper, entry = mixed_units()

    def loss(u):
        d, exact = stats.weibull_min(np.exp(u[0]), scale=np.exp(u[1])), lower == upper
        return -np.log(np.where(exact, d.pdf(np.maximum(lower, 1e-9)), d.sf(lower) - d.sf(upper)) / d.sf(entry)).sum()

    best = minimize(loss, [0.4, 0.7], method="BFGS")
    fit = cc.fit("weibull", cc.Sample.from_bounds(lower, upper, entry=entry))
    assert (fit.loglik, *fit.params.values()) == pytest.approx((-best.fun, *np.exp(best.x)), rel=1e-5)
    wald = fit.interval("wald")
    for kind in ("log", "profile", "bootstrap"):
        np.testing.assert_allclose(list(fit.interval(kind, resamples=399).values()), list(wald.values()), rtol=0.05)
    for method in ("mps", "ls", "wls"):
        with pytest.raises(cc.InputError, match=f"'{method}' is not valid for a sample with .* late entry"):
            cc.fit("weibull", fit.sample, method)


def test_an_exact_interval_needs_a_pivot():
    with pytest.raises(cc.InputError, match="no pivot under TypeI"):
        cc.fit("weibull", cc.TypeI(30, 2).sample(TRUTH, seed=1)).interval("exact")


def test_flags_are_not_taken_for_times():
    with pytest.raises(cc.InputError, match="from_events"):
        cc.Sample([3, 4, 5], [True, False, True])
    with pytest.warns(UserWarning, match="from_events"):
        cc.Sample([3, 4, 5], [1, 0, 1])
    assert str(cc.Sample.from_events([3, 4, 5], [1, 0, 1], counts=[1, 4, 2])) == "3 failures, 4 right-censored"


def test_the_nonparametric_curves():
    times, failed = np.array([1, 2, 2, 3, 5, 6.0]), np.array([1, 1, 0, 1, 0, 1])
    plain = survival_curve(cc.Sample.from_events(times, failed)._units)
    reference = stats.ecdf(stats.CensoredData.right_censored(times, failed == 0)).sf
    np.testing.assert_allclose(plain.survival, reference.evaluate(plain.times))
    late = survival_curve(cc.Sample.from_events(times, failed, entry=[0, 0, 0, 0, 2.5, 4])._units)
    np.testing.assert_allclose(late.survival[:3], np.cumprod([3 / 4, 2 / 3, 1 / 2]))
    turnbull = survival_curve(cc.Sample.from_bounds([0, 1, 0, 2], [1, 2, 2, np.inf], counts=[1, 3, 4, 2])._units)
    np.testing.assert_allclose(turnbull.survival, [0.8, 0.2], atol=1e-5)


@pytest.mark.parametrize("entry", [None, 0.1])
def test_the_fits_of_a_sample_share_its_data_and_do_not_store_it_twice(entry):
    sample = cc.Sample.from_events([0.5, 1, 2, 3, 5], [1, 1, 0, 1, 1], entry=entry)
    stored = pickle.dumps(sample)
    weibull, gamma = (cc.fit(family, sample) for family in ("weibull", "gamma"))
    assert weibull._groups[0] is gamma._groups[0]
    assert vars(pickle.loads(pickle.dumps(sample))).keys() == vars(pickle.loads(stored)).keys()


def test_a_fit_does_not_depend_on_the_family_fitted_before():
    fresh, used = (cc.Sample([1, 2, 4], right=[0, 0, 3]) for _ in range(2))
    cc.fit("weibull", used)  # which leaves out the survivors at zero, as the normal must not
    assert cc.fit("normal", used).params == cc.fit("normal", fresh).params
