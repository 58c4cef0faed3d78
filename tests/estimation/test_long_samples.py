"""A long sample is fitted on a few of its rows. The results must be those of all the rows."""

import pickle
from contextlib import suppress

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, minimize, minimize_scalar

import censorcore as cc
from censorcore.censoring import shortening
from censorcore.estimation.methods.likelihood import short_copy_agrees

N = 30_000


def units(layout):
    """Lower and upper bounds, counts, and ages at entry."""
    rng = np.random.default_rng(1)
    lives, entry, seen = 10 * rng.weibull(1.7, N), rng.uniform(0, 2, N), rng.uniform(2, 30, N)
    lower, upper = {
        "right": (np.minimum(lives, seen), np.where(lives < seen, lives, np.inf)),
        "narrow": (lives - rng.random(N), lives + rng.random(N)),
        "one length": (lives, lives + 0.5),
        "wide": (lives * rng.random(N), lives / rng.random(N)),
        "inspected once": (np.where(lives < seen, 0, seen), np.where(lives < seen, seen, np.inf)),
    }[layout]
    return [each[lives > entry] for each in (np.maximum(lower, entry), upper, rng.integers(1, 5, N), entry)]


def weibull_loglik(shape, scale, lower, upper, counts, entry):
    start, end, entered = ((each / scale) ** shape for each in (lower, upper, entry))
    chance = np.where(lower == upper, shape * start / lower, -np.expm1(start - end))
    return counts @ (np.log(chance) - start + entered)


@pytest.mark.parametrize("layout", ["right", "narrow", "one length", "wide", "inspected once"])
def test_the_fit_is_that_of_a_likelihood_written_out_here(layout):
    data = units(layout)
    fit = cc.fit("weibull", cc.Sample.from_bounds(*data))
    options = {"xatol": 1e-7, "fatol": 1e-7}
    best = minimize(lambda v: -weibull_loglik(*v, *data), [1.7, 10], method="Nelder-Mead", options=options)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    assert list(fit.params.values()) == pytest.approx(best.x, rel=1e-6)
    assert short_copy_agrees(fit.distribution, fit._groups)
    assert shortening.accurate_copy(fit._groups)[0].rows < fit._groups[0].rows / 2


def test_profile_limits_are_those_of_all_the_rows():
    data = units("narrow")
    fit = cc.fit("weibull", cc.Sample.from_bounds(*data))

    def limits(loglik, other, estimate):
        def excess(value):
            best = minimize_scalar(lambda v: -loglik(value, v), bounds=other, options={"xatol": 1e-7})
            return 2 * (fit.loglik + best.fun) - stats.chi2.ppf(0.95, 1)

        return [brentq(excess, estimate, estimate * end, xtol=1e-8) for end in (0.97, 1.03)]

    shapes = limits(lambda shape, scale: weibull_loglik(shape, scale, *data), (9, 11), fit.params["shape"])
    assert fit.interval("profile")["shape"] == pytest.approx(shapes, rel=1e-7)
    share, *ours = fit.survival(5, "profile")
    shares = limits(lambda r, shape: weibull_loglik(shape, 5 / (-np.log(r)) ** (1 / shape), *data), (1, 3), share)
    assert ours == pytest.approx(shares, rel=1e-6)


def test_a_short_copy_that_misleads_is_not_believed(monkeypatch):
    def results():
        fit = cc.fit("weibull", cc.Sample.from_bounds(*units("right")))
        numbers = [*fit.params.values(), *fit.se.values(), *fit.interval("profile")["shape"]]
        return short_copy_agrees(fit.distribution, fit._groups), [*numbers, *fit.survival(5, "profile")]

    _, right = results()
    monkeypatch.setattr(shortening, "FINE", shortening.Sums(1, 2.0, 1.0))
    believed, found = results()
    assert not believed
    assert found == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("family", ["topp_leone", "power_function", "normal", "muth"])
def test_other_families_get_what_all_the_rows_give(family, monkeypatch):
    def results():
        fit = cc.fit(family, cc.Sample.from_bounds(*units("narrow")))
        return [*fit.params.values(), *np.ravel(list(fit.interval("profile").values()))]

    short = results()
    monkeypatch.setattr(shortening, "_LONG", np.inf)
    assert short == pytest.approx(results(), rel=1e-6)


def test_the_short_copy_is_not_stored():
    fit = cc.fit("weibull", cc.Sample.from_bounds(*units("right")))
    assert b"shortening" not in (stored := pickle.dumps(fit))
    assert pickle.loads(stored).survival(5, "profile") == pytest.approx(fit.survival(5, "profile"))


@pytest.mark.parametrize("family", ["gamma", "topp_leone"])
@pytest.mark.parametrize("seed", range(4))
def test_rounding_on_a_plateau_is_not_taken_for_a_peak(family, seed):
    """Under late entry and so heavy a tail, the likelihood rises to a limit as the shape falls to zero."""
    rng = np.random.default_rng(seed)
    lives, entry = rng.weibull(0.3, 20_000), rng.uniform(0, 0.15, 20_000)
    lives, entry = lives[lives > entry], entry[lives > entry]
    sample = cc.Sample.from_bounds(np.maximum(entry, lives - 0.03 * rng.random(lives.size)), lives + 0.01, entry=entry)
    with pytest.raises(cc.NoEstimateError, match="falls towards 0"):
        cc.fit(family, sample)


def test_a_flat_peak_on_a_bound_is_reported_there():
    """Muth's likelihood is level in alpha at 0, and with few failures it is nearly so around it."""
    rng, alphas = np.random.default_rng(0), []
    for _ in range(40):
        lives, stop = rng.weibull(0.8, 3000), 5e-4 * rng.uniform(0.5, 1.5, 3000)
        with suppress(cc.NoEstimateError):
            alphas.append(cc.fit("muth", cc.Sample.from_events(np.minimum(lives, stop), lives < stop)).params["alpha"])
    assert alphas.count(0) > 10
    assert all(alpha == 0 or alpha > 1e-4 for alpha in alphas)


def test_a_copy_by_ranks_keeps_every_unit_and_the_survival_curve():
    rng = np.random.default_rng(1)
    lives, seen = rng.weibull(1.5, N), rng.uniform(0, 3, N)
    (batch,) = cc.fit("weibull", cc.Sample.from_events(np.minimum(lives, seen), lives < seen))._groups
    short = shortening.shortened(batch, shortening.Ranks(200))
    assert short.rows < 650
    assert (short.table.failed.sum(), short.table.right.sum()) == ((lives < seen).sum(), (lives >= seen).sum())
    failures = np.sort(lives[lives < seen])
    at_risk = N - np.searchsorted(np.sort(np.minimum(lives, seen)), failures)
    expected = np.interp(short.failures[:, 0], failures, 1 - np.cumprod(at_risk / (at_risk + 1)))
    error = np.abs(short.table.positions("expected", weighted=False).value - expected).max()
    assert error < 0.1 / np.sqrt(N)  # a tenth of the scale of the sampling error
