"""Newton's steps on the two shapes that slow them: an exponential wall and a curved ridge."""

import numpy as np

from censorcore.optimize.derivatives import along_basis
from censorcore.optimize.newton import minimise


def minimum_and_evaluations(local, start):
    calls = []

    def counted(point, columns):
        calls.append(point)
        return local(*point)

    start = np.array(start, dtype=float)[:, None]
    with np.errstate(all="ignore"):
        found = minimise(
            along_basis(counted), start, np.array([1e-15]), np.full(start.shape, np.inf), straight_steps=12
        )
    assert found.converged[0]
    return found.point[:, 0], len(calls)


def test_a_wall_is_not_descended_one_factor_of_e_at_a_time():
    def wall(u):
        return np.exp(100 * u) - 100 * u, np.array([100 * np.expm1(100 * u)]), np.array([[1e4 * np.exp(100 * u)]])

    point, evaluations = minimum_and_evaluations(wall, [1.0])  # plain Newton steps of 0.01 would take over 100
    assert abs(point[0]) < 1e-6 and evaluations < 30


def test_steps_follow_a_sharply_curved_ridge():
    def rosenbrock(y, x, sharpness=1e4):
        across = y - x * x
        gradient = [2 * sharpness * across, 2 * (x - 1) - 4 * sharpness * x * across]
        cross = -4 * sharpness * x
        hessian = [[2 * sharpness + 0 * x, cross], [cross, 2 + sharpness * (8 * x * x - 4 * across)]]
        return sharpness * across**2 + (1 - x) ** 2, np.array(gradient), np.array(hessian)

    point, evaluations = minimum_and_evaluations(rosenbrock, [1.0, -1.2])
    np.testing.assert_allclose(point, 1, atol=1e-5)
    assert evaluations < 50, evaluations
