import subprocess
import sys

import numpy as np
import pytest

import censorcore as cc
from censorcore.censoring import streams
from censorcore.simulation import blocks


def test_measures_and_their_errors_match_the_exact_law():
    # The exponential estimate from r failures is scale * Gamma(r, 1) / r.
    r, reps = 8, 40_000
    summary = cc.simulate(cc.Exponential(2), cc.TypeII(20, r), reps=reps, seed=1).summary().set_index("measure")
    variance = 4 / r
    exact = {"mean": 2, "bias": 0, "sd": variance**0.5, "mse": variance, "rmse": variance**0.5}
    error_of_mse = variance * np.sqrt((2 + 6 / r) / reps)
    errors = dict.fromkeys(["mean", "bias"], (variance / reps) ** 0.5) | {"mse": error_of_mse}
    errors |= dict.fromkeys(["sd", "rmse"], error_of_mse / (2 * variance**0.5))
    for name, value in exact.items():
        assert summary.mc_se[name] == pytest.approx(errors[name], rel=0.06)
        assert abs(summary.value[name] - value) < 4 * errors[name]


def test_results_depend_on_the_seed_and_design_alone():
    def estimates(methods, reps, seed):
        study = cc.simulate(cc.Weibull(2, 1), cc.TypeII(12, 8), methods, reps, seed)
        return study.estimates["ml"].to_numpy()[:100]

    assert estimates(["ml"], 100, 1) == pytest.approx(estimates(["ls", "ml"], 3000, 1), rel=1e-8)
    assert not np.allclose(estimates(["ml"], 100, 1), estimates(["ml"], 100, 2))


@pytest.mark.parametrize(
    ("truth", "design"),
    [
        (cc.KiesRayleigh(2, 2), cc.Progressive("1*8")),
        (cc.Lognormal(0, 1), cc.TypeI(6, 0.8)),  # its blocks are padded, and some samples have no estimate
        (cc.Weibull(2, 1), cc.Inspections(30, [0.5, 1, 1.5])),
        (cc.ramp_stress("kmilbe")(1.5, 0.2), cc.RampTest([1, 8], cc.TypeII(10, 8))),
    ],
)
def test_blocks_solved_together_equal_those_solved_alone(truth, design, monkeypatch):
    monkeypatch.setattr(type(design), "_counts_vary", False)  # such blocks are joined only in a bootstrap
    together = cc.simulate(truth, design, reps=5100, intervals=["wald"])
    assert together._plan.portions == [blocks.Portion(range(3))]
    monkeypatch.setattr(streams, "batch_size", lambda design, joining: streams.block_size(design))
    alone = cc.simulate(truth, design, reps=5100, intervals=["wald"])
    assert together.failed == alone.failed
    np.testing.assert_allclose(together.estimates["ml"], alone.estimates["ml"], rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(together.summary().value, alone.summary().value, rtol=1e-4)


@pytest.mark.parametrize(
    ("truth", "intervals"),
    [(cc.Exponential(1), ["profile"]), (cc.define_family(cdf="1 - (1 + x^c)^(-k)")(c=2, k=1), [])],
    ids=["slow intervals", "a start from the typical sample"],
)
def test_some_studies_keep_their_blocks_apart(truth, intervals):
    plan = cc.simulate(truth, cc.Complete(20), reps=2600, intervals=intervals)._plan
    assert plan.portions == [blocks.Portion(range(1)), blocks.Portion(range(1, 2))]


@pytest.mark.parametrize(
    ("truth", "method", "interval", "numerical_error"),
    [
        (cc.Weibull(2, 1), "ml", "percentile", 1e-5),
        (cc.define_family(cdf="(1 - exp(-(x/s)^k))^a")(1, 1.5, 2), cc.Bayes("gamma(3, 2)"), "credible", 0.02),
    ],
    ids=["bootstrap", "Bayes"],
)
def test_a_slow_block_is_divided_with_the_same_results(truth, method, interval, numerical_error, monkeypatch):
    def study():
        return cc.simulate(truth, cc.TypeI(25, 1.5), [method], reps=12, intervals=[interval], resamples=100, workers=1)

    whole = study().summary()
    monkeypatch.setattr(blocks, "_SLOW_SAMPLES", 5)
    divided = study()
    assert [len(portion.samples) for portion in divided._plan.portions] == [4, 4, 4]
    np.testing.assert_allclose(divided.summary().value, whole.value, rtol=numerical_error)


def test_failed_fits_are_counted_and_left_out_of_the_measures():
    picky = cc.Method("picky", estimator=lambda b: {"scale": np.where(b.times[0] > 1, b.times[0], np.nan)})
    study = cc.simulate(cc.Exponential(1), cc.Complete(1), [picky], reps=4000, seed=1)
    assert study.failed["picky"] == study.estimates["picky"].scale.isna().sum() == study.summary().failed[0]
    assert study.failed["picky"] / 4000 == pytest.approx(1 - np.exp(-1), abs=0.03)
    assert study.measure("mean", "picky", "scale").value == pytest.approx(2, abs=0.1)


def test_boundary_fits_are_counted():
    study = cc.simulate(cc.Muth(0.25, 1), cc.TypeII(15, 10), reps=500, seed=1)
    assert study.boundary["ml"] == study.estimates["ml"].alpha.isin([0, 1]).sum() > 50


def test_a_design_without_estimates_is_an_error():
    with pytest.raises(cc.NoEstimateError, match="do not determine"):
        cc.simulate(cc.Weibull(2, 1), cc.TypeII(10, failures=1))


def test_importing_the_package_stays_light():
    heavy = "{'matplotlib', 'pandas', 'IPython', 'papermill', 'sympy', 'scipy.stats', 'scipy.optimize'}"
    code = f"import sys, censorcore; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
