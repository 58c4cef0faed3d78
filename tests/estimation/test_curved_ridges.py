"""Peaks on ridges so sharply curved that a wide difference runs off them."""

import mpmath
import numpy as np
import pytest

import censorcore as cc
from censorcore.censoring import streams
from censorcore.censoring.designs import as_design
from censorcore.estimation.methods.likelihood import ML
from censorcore.optimize.search import profile_rise


def drawn(truth, design, reps, columns):
    return [batch.take(np.array(columns)) for batch in streams.draw_block(truth, design, reps, 1, 0)]


@pytest.mark.parametrize("with_covariance", [False, True])
def test_a_ramp_with_no_failure_at_one_rate_has_no_estimate(with_covariance):
    """The likelihood rises for as long as that group's life grows, along a ridge that bends as the power nears -1."""
    model = cc.define_model("weibull", under="s", scale="exp(a)/s^b; a real; b real")
    ramps = [cc.TypeI(54, 1.0).under(s=cc.Ramp(4.25)), cc.TypeI(66, 0.5).under(s=cc.Ramp(9))]
    groups = drawn(model(a=2.8, b=2, shape=2), as_design(ramps), 300, range(300))
    slow, fast = (batch.units("failed") for batch in groups)
    found = ML.estimate(model, groups, {}, with_covariance).found
    assert (fast == 0).sum() > 10 and not found[fast == 0].any()
    assert found[(slow > 3) & (fast > 3)].mean() > 0.95


@pytest.mark.parametrize(("b", "reps", "column"), [(1.0, 1000, 163), (1.5, 300, 102)], ids=str)
def test_a_peak_far_along_a_ridge_is_an_estimate(b, reps, column):
    """Of the Kumaraswamy-Weibull, or with b = 1 of the exponentiated Weibull. mpmath confirms it."""
    weibull = "(1 - exp(-(x/s)^k))"
    family = cc.define_family(f"{weibull}^a" if b == 1 else f"1 - (1 - {weibull}^a)^b")
    groups = drawn(family(*(1, 1.5, 2, b)[: 3 if b == 1 else 4]), cc.Complete(30), reps, [column])
    logs = np.log(ML.estimate(family, groups, {}).values[0])
    assert logs[2] > 4

    def loglik(log_s, log_k, log_a, log_b=0):
        k, a, b, total = mpmath.exp(log_k), mpmath.exp(log_a), mpmath.exp(log_b), 0
        for x in groups[0].times[:, 0]:
            hazard = mpmath.exp(k * (mpmath.log(x) - log_s))
            log_g = mpmath.log1p(-mpmath.exp(-hazard))
            total += mpmath.log(a * b * k * hazard / x) - hazard + (a - 1) * log_g
            total += (b - 1) * mpmath.log(-mpmath.expm1(a * log_g))
        return total

    with mpmath.workdps(40):
        axes = np.eye(len(logs), dtype=int)
        gradient = np.array([float(mpmath.diff(loglik, logs, i)) for i in axes])
        hessian = np.array([[float(mpmath.diff(loglik, logs, i + j)) for j in axes] for i in axes])
    assert np.linalg.eigvalsh(hessian).max() < 0 and np.abs(np.linalg.solve(hessian, gradient)).max() < 0.01


def test_the_profile_of_a_bent_valley_rises_only_about_a_minimum():
    def values(points, columns):  # the first has its minimum at 0, and the second falls for ever
        y, x = points.swapaxes(0, 1)
        return 100 * (y - x * x) ** 2 + 1e-3 * np.where(columns == 0, x * x, np.exp(-x))

    moves = np.eye(2)[:, :, None] * np.ones(2)
    rise = profile_rise(values, np.zeros((2, 2)), moves, np.arange(2), np.full(2, 1e-15))
    np.testing.assert_allclose(rise, [1e-3, 1e-3 * np.expm1(-1)], rtol=1e-6)
