"""Fits that hold some parameters at known values."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest
from references import EXAMPLES, objective, scipy_optimum

import censorcore as cc

SUBSETS = [
    pytest.param(truth, held, id=f"{truth.name}-{'-'.join(held)}")
    for truth in EXAMPLES
    for count in range(1, len(truth.params))
    for held in combinations(truth.params, count)
]


@pytest.mark.parametrize("method", ["ml", "mps", "ls"])
@pytest.mark.parametrize(("truth", "held"), SUBSETS)
def test_every_choice_of_fixed_parameters_agrees_with_scipy(truth, held, method):
    sample = cc.TypeII(150, 140).sample(truth, seed=2)
    result = cc.fit(type(truth), sample, method, fixed={name: truth.params[name] for name in held})
    score = partial(objective, method, x=sample.failures, removals=sample.table.right)
    assert score(result.distribution) >= scipy_optimum(score, truth, held)[0] - 1e-7


@pytest.mark.parametrize("times", [[1, 3, 10, 30], [0.5, 1, 3, 30, 56]])
@pytest.mark.parametrize("theta", [1e-3, 2, 1e4])
def test_a_fixed_value_far_from_the_data_still_gives_the_optimum(times, theta):
    result = cc.fit("kies_rayleigh", cc.Sample(times), fixed={"theta": theta})
    y, alpha = theta * np.square(times), np.geomspace(1e-10, 10, 20_000)[:, None]
    log_odds = y + np.log(-np.expm1(-y))
    with np.errstate(over="ignore"):
        grid = np.log(2 * alpha * theta * times) + y + (alpha - 1) * log_odds - np.exp(alpha * log_odds)
    assert result.params["alpha"] == pytest.approx(alpha[grid.sum(axis=1).argmax(), 0], rel=2e-3)
