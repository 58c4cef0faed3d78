"""Tabled quantiles, coarse first fits and pooled bootstraps make studies quicker, and must change nothing else."""

import numpy as np
import pytest
from references import EXAMPLES, by_name

import censorcore as cc
from censorcore.censoring.quantile_table import quantiles
from censorcore.estimation.intervals.resampling import refit
from censorcore.estimation.solver import pilot

HAZARDS = np.geomspace(1e-8, 40, 30_000).reshape(100, -1)
AWKWARD = [cc.Normal(1e9, 1), cc.Weibull(0.05, 1e-12), cc.Muth(1, 1e12), cc.SkewT(0.3, 40, 0, 1), cc.ToppLeone(1, 0.05)]


def assert_within_tolerance(exact):
    with np.errstate(all="ignore"):
        tabled, low, high = quantiles(exact, HAZARDS), exact(HAZARDS * (1 - 2e-10)), exact(HAZARDS * (1 + 2e-10))
    rounding = 1e-15 * np.abs(low)
    assert ((low - rounding <= tabled) & (tabled <= high + rounding)).all()


@pytest.mark.parametrize("dist", [*EXAMPLES, *AWKWARD], ids=by_name)
def test_tabled_quantiles_are_exact_for_a_hazard_within_tolerance(dist):
    assert_within_tolerance(dist._quantile)


@pytest.mark.parametrize("exact", [lambda h: h + (h > 1), lambda h: np.maximum(h, 2 * h - 1)], ids=["gap", "kink"])
def test_the_table_is_not_used_across_a_break(exact):
    assert_within_tolerance(exact)


def test_the_table_saves_most_evaluations():
    asked, hazards = [], np.random.default_rng(1).standard_exponential(100_000)
    quantiles(lambda h: asked.append(h.size) or cc.KMILBE(1)._quantile(h), hazards)
    assert sum(asked) < hazards.size / 10


def assert_same_without_coarse_fit(truth, design, method, monkeypatch, fixed=None):
    quick = cc.simulate(truth, design, [method], 30, fixed=fixed)
    monkeypatch.setattr(pilot, "helps_a_study", lambda *_: False)
    plain = cc.simulate(truth, design, [method], 30, fixed=fixed)
    assert quick.failed == plain.failed
    np.testing.assert_allclose(quick.estimates[method], plain.estimates[method], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])
@pytest.mark.parametrize("design", [cc.Progressive("1*30,0*29,9"), cc.TypeIILeft(70, 10)], ids=["right", "left"])
@pytest.mark.parametrize("dist", EXAMPLES, ids=by_name)
def test_a_coarse_first_fit_changes_no_estimate(dist, design, method, monkeypatch):
    fixed = {"a": dist.a, "b": dist.b} if dist.name == "skew_t" else None
    assert_same_without_coarse_fit(dist, design, method, monkeypatch, fixed)


@pytest.mark.parametrize("method", ["ml", "mps", "ls", "wls"])
def test_nor_in_a_ramp_test(method, monkeypatch):
    design = cc.RampTest([1, 8], cc.TypeII(70, 55))
    assert_same_without_coarse_fit(cc.ramp_stress("kmilbe")(1.5, 0.4), design, method, monkeypatch)


def test_a_users_objective_never_sees_merged_samples():
    rows = set()

    def objective(dist, batch):
        rows.add(len(batch.times))
        return dist.logpdf(batch.times).sum(axis=0)

    cc.simulate(cc.Weibull(2, 1), cc.Complete(80), [cc.Method("own", objective)], 5, workers=1)
    assert rows == {80}


@pytest.mark.parametrize("resamples", [199, 2600])
def test_bootstraps_solved_together_equal_those_solved_alone(resamples):
    truth, design = cc.ramp_stress("weibull")(1, 0.5, 2), cc.RampTest([1, 8], cc.TypeII(10, 8))
    plan = cc.simulate(truth, design, ["ml"], 14)._plan
    fitted = plan.fitted(plan.methods[0], plan.run(plan.portions[0])[0].estimates)
    together = list(refit(fitted, list(range(14)), resamples, seed=1))
    for column in (0, 5, 13):
        (alone,) = refit(fitted, [column], resamples, seed=1)
        np.testing.assert_allclose(together[column].values, alone.values, rtol=1e-6, atol=1e-9)
        np.testing.assert_allclose(together[column].se, alone.se, rtol=1e-4)
