import numpy as np
import pytest
from scipy import stats

import censorcore as cc

TIMES = np.array([10.8, 12.1, 18.5, 22.2, 30.6, 46.3, 59.8])


@pytest.mark.parametrize(("family", "offset"), [("power_function", 0), ("generalized_uniform", 1)])
def test_closed_form_and_no_wald_error_at_the_end_of_the_support(family, offset):
    fit = cc.fit(family, cc.Sample.type2_left(TIMES, n=10))
    power = 7 / (10 * np.log(59.8) - 3 * np.log(10.8) - np.log(TIMES).sum())
    assert fit.params == pytest.approx({"theta": 59.8, "p": power - offset}, rel=1e-13)
    assert fit.se == {"theta": None, "p": pytest.approx(power / np.sqrt(7))}
    assert "end of the support" in fit.notes[0]


def test_the_simulator_follows_the_exact_law_of_the_shape_estimate():
    study = cc.simulate(cc.PowerFunction(2, 0.7), cc.TypeIILeft(25, censored=5), reps=50_000, seed=1)
    assert stats.kstest(study.values("ml", "p"), stats.invgamma(19, scale=20 * 0.7).cdf).pvalue > 0.001
    assert study.boundary["ml"] == study.reps


def test_topp_leone_solves_both_score_equations_beyond_the_largest_time():
    theta, beta = cc.fit("topp_leone", cc.Sample.type2_left(TIMES, n=10)).params.values()
    units = np.append(TIMES, [10.8] * 3)
    assert theta > TIMES[-1]
    assert 7 / beta == pytest.approx(-np.log(units / theta * (2 - units / theta)).sum())
    rising = (TIMES / (theta - TIMES)).sum() + beta * (units / (2 * theta - units)).sum()
    assert rising - (TIMES / (2 * theta - TIMES)).sum() == pytest.approx(10 * beta)


@pytest.mark.parametrize("family", ["topp_leone", "power_function"])
def test_a_fixed_end_below_the_data_is_refused(family):
    with pytest.raises(cc.NoEstimateError, match="impossible"):
        cc.fit(family, cc.Sample(TIMES), fixed={"theta": 50})


def test_no_bootstrap_limit_ends_the_support_before_the_data():
    assert cc.fit("topp_leone", cc.Sample([3.1, 4.7, 5.2, 6.9, 8.8, 12.4])).interval("bootstrap")["theta"][0] == 12.4


def test_a_left_censored_time_may_lie_beyond_the_support():
    assert (
        cc.fit("power_function", cc.Sample(TIMES, left=[100])).params
        == cc.fit("power_function", cc.Sample(TIMES)).params
    )
