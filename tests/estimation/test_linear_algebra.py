"""The batched steps and inverses, against LAPACK and against a minimum known in closed form."""

import numpy as np
import pytest

from censorcore.estimation.solver.curvature import _inverse_information
from censorcore.optimize.approach import approach
from censorcore.optimize.elimination import Results, conjugate


def positive_definite(k, size):
    roots = np.random.default_rng(k).normal(size=(size, k, k + 2))
    return np.moveaxis(roots @ roots.swapaxes(1, 2), 0, -1)


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_elimination_gives_newtons_step(k):
    hessian, gradient = positive_definite(k, 40), np.random.default_rng(0).normal(size=(k, 40))
    directions, slope, curvature = conjugate(np.eye(k)[:, :, None] * np.ones(40), gradient, hessian, 1e-15)
    expected = np.linalg.solve(np.moveaxis(hessian, -1, 0), gradient.T[:, :, None])[:, :, 0]
    np.testing.assert_allclose((directions * (slope / curvature)).sum(axis=1).T, expected, rtol=1e-8)


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_only_a_positive_definite_information_has_an_inverse(k):
    information = positive_definite(k, 40) - 0.8 * np.eye(k)[:, :, None]
    stacked = np.moveaxis(information, -1, 0)
    definite = np.linalg.eigvalsh(stacked)[:, 0] > 0
    assert 0 < definite.sum() < 40
    inverse = np.moveaxis(_inverse_information(information), -1, 0)
    np.testing.assert_allclose(inverse[definite], np.linalg.inv(stacked[definite]), rtol=1e-8)
    assert np.isnan(inverse[~definite]).all()


def test_results_come_back_in_the_order_of_the_batch():
    results, values = Results(), np.arange(10.0).reshape(2, 5)
    results.add(np.array([1, 4]), np.arange(5), values)
    left = np.array([0, 2, 3])
    results.add(np.arange(3), left, values[:, left])
    assert np.array_equal(results.in_order()[0], values)


def test_the_approach_nears_each_minimum_and_leaves_alone_what_it_cannot_evaluate():
    minimum = np.array([[0.01, 0.3, -0.8, np.nan], [0.0, -0.5, 0.6, 0.0]])

    def rough(point, columns):  # of the sum of exp(u) - u, about each minimum
        u = point - minimum[:, columns]
        return (np.exp(u) - u).sum(axis=0), np.expm1(u), np.eye(2)[:, :, None] * np.exp(u)

    with np.errstate(all="ignore"):
        point, basis = approach(rough, np.zeros((2, 4)))
    np.testing.assert_allclose(point[:, :3], minimum[:, :3], atol=3e-4)
    np.testing.assert_allclose(basis[..., :3], np.eye(2)[:, :, None] * np.ones(3), atol=0.01)
    assert (point[:, 3] == 0).all() and np.isnan(basis[..., 3]).all()
