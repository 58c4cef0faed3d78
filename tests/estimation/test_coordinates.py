import numpy as np
import pytest
from scipy.integrate import quad

from censorcore.optimize.coordinates import Linear, onto

RANGES = [(0, np.inf), (-3, np.inf), (-np.inf, 2), (-1, 4), (-np.inf, np.inf), (-np.inf, np.inf, Linear(1, 3))]


@pytest.mark.parametrize("ends", RANGES)
def test_a_map_has_its_inverse_and_its_slope(ends):
    line, u = onto(*ends), np.array([-2.0, 0.0, 1.5])
    assert line.of(line.value(u)) == pytest.approx(u)
    assert quad(lambda t: np.exp(line.log_slope(np.array(t))), -2, 1.5)[0] == pytest.approx(np.ptp(line.value(u)))


def test_the_logit_keeps_the_digits_of_a_value_near_either_end():
    assert onto(0, 1).value(np.array(-100.0)) == pytest.approx(np.exp(-100), rel=1e-12, abs=0)
    assert onto(-1, 0).value(np.array(100.0)) == pytest.approx(-np.exp(-100), rel=1e-12, abs=0)
