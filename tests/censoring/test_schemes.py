import numpy as np
import pytest
from references import uniform_moments
from scipy import stats

import censorcore as cc

SCHEMES = [cc.TypeIILeft(12, censored=4), cc.Complete(7), cc.TypeII(20, failures=6), cc.Progressive("3,0*3,2,0,4")]


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_sampler_has_the_exact_moments_of_order_statistics(scheme):
    reps, unseen = 200_000, int(scheme.table.left.sum())
    uniforms = -np.expm1(-scheme.hazards(np.random.default_rng(1), reps))
    mean, variance = uniform_moments(scheme.table.right, unseen)
    assert (np.abs(uniforms.mean(axis=1) - mean) < 4 * np.sqrt(variance / reps)).all()
    assert uniforms.var(axis=1) == pytest.approx(variance, rel=0.03)


def test_type2_positions_are_those_of_beta_order_statistics():
    value, weight = cc.TypeII(20, failures=6).table.positions("expected", weighted=True)
    order = stats.beta(np.arange(1, 7), 21 - np.arange(1, 7))
    assert value == pytest.approx(order.mean())
    assert 1 / weight == pytest.approx(order.var())


def test_kaplan_meier_agrees_with_scipy():
    failures, right = [1, 2, 2, 5, 9], [0.5, 2, 6, 6, 11]
    sample = cc.Sample(failures, right)
    reference = stats.ecdf(stats.CensoredData(failures, right=right)).sf.evaluate(sample.times)
    assert sample.table.kaplan_meier == pytest.approx(reference)


def test_left_censored_units_are_shared_out_self_consistently():
    # Failures at 1 and 3, and one by time 2: the likelihood p * p * (1 - p) peaks at p = 2/3.
    assert cc.Sample([1, 3], left=[2]).table.kaplan_meier == pytest.approx([1 / 3, 1 / 3, 0], abs=1e-5)


def test_constructors_agree():
    plain, planned = cc.Sample([3, 1, 2], right=[3, 3]), cc.Sample.type2([3, 1, 2], n=5)
    progressive = cc.Sample.progressive([1, 2, 3], "0*2,2")
    for sample in (plain, planned, progressive, cc.Sample.counted([1, 2, 3], 1, right=[0, 0, 2])):
        assert (sample.failures.tolist(), sample.right.tolist(), sample.n) == ([1, 2, 3], [3, 3], 5)
    assert (plain.scheme, planned.scheme) == (None, cc.TypeII(5, 3))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cc.Sample([1, np.nan]), r"failures\[1\] is nan"),
        (lambda: cc.Sample([1, -2]), r"failures\[1\] is -2; a time cannot be negative"),
        (lambda: cc.Sample([1], right=[np.inf]), r"right\[0\] is inf; a time must be finite"),
        (lambda: cc.Sample([[1, 2]]), "flat list"),
        (lambda: cc.Sample(["soon"]), "failures must hold real numbers"),
        (lambda: cc.Sample([]), "at least one unit"),
        (lambda: cc.Sample.type2([1, 2, 3], n=2), "failures is 3 but n is 2"),
        (lambda: cc.Sample.progressive([1, 2, 3], [1, 1]), "2 entries but there are 3 failures"),
        (lambda: cc.Sample.progressive([2, 1], [1, 0]), "increasing order"),
        (lambda: cc.Sample.counted([1, 2], [1, 0.5]), r"failed\[1\] is 0.5"),
        (lambda: cc.Progressive("1,1", n=5), "do not add up"),
        (lambda: cc.Progressive([1, -1]), r"removals\[1\]"),
        (lambda: cc.Progressive("1,,2"), "removals has the term ''"),
        (lambda: cc.Progressive("0*99999999999"), "limit"),
        (lambda: cc.TypeIILeft(5, censored=5), "at least one failure must be seen"),
        (lambda: cc.Sample.type2_left([1, 2, 3], n=2), "failures is 3 but n is 2"),
        (lambda: cc.GeneralizedUniform(1, -1), "p must be greater than -1"),
        (lambda: cc.Complete(2.5), "n must be a whole number"),
        (lambda: cc.Muth(1.2, 1), r"alpha must lie in \[0, 1\]"),
        (lambda: cc.Weibull(1, 0), "scale must be greater than 0"),
        (lambda: cc.fit("wiebull", cc.Sample([1, 2])), "did you mean 'weibull'"),
        (lambda: cc.fit("weibull", [1, 2]), "sample must be a Sample"),
        (lambda: cc.fit("weibull", cc.Sample([1, 2]), "mle"), "method 'mle' is unknown"),
        (lambda: cc.fit("weibull", cc.Sample([1, 2]), fixed={"k": 1}), "fixed parameter 'k'"),
        (lambda: cc.fit("exponential", cc.Sample([1, 2]), fixed={"scale": 1}), "leave at least one"),
        (lambda: cc.simulate(cc.Exponential(1), cc.Complete(5), reps=0), "reps"),
        (lambda: cc.simulate(cc.Exponential(1), cc.Complete(5), seed=-1), "seed"),
        (lambda: cc.simulate("weibull", cc.Complete(5)), "truth"),
    ],
)
def test_bad_input_names_the_argument_and_the_rule(make, message):
    with pytest.raises(cc.InputError, match=message):
        make()


def test_masked_times_are_not_taken_as_data():
    with pytest.raises(cc.InputError, match=r"failures\[2\] is 999; it is masked"):
        cc.Sample(np.ma.array([1, 2, 999], mask=[0, 0, 1]))
    assert cc.Sample(np.ma.array([1, 2])).n == 2


@pytest.mark.parametrize("size", [3, 300])
def test_a_seed_gives_the_same_hazards_to_the_last_bit_however_many_are_drawn(size):
    waits = np.random.default_rng(1).standard_exponential((size, 4)) / [10, 6, 5, 3]
    assert np.array_equal(cc.Progressive("3,0,1,2").hazards(np.random.default_rng(1), size), waits.cumsum(axis=1).T)
