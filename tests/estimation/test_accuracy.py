"""Speed trades no accuracy. `make bench` repeats this on 1,000 samples of each case."""

import loops
import pytest


@pytest.mark.parametrize("case", [loops.WEIBULL, *loops.cases(), *loops.cases(largest=True)], ids=str)
def test_our_objective_is_never_worse_than_a_careful_scipy_fit(case):
    study = case.study(40)
    for ours, sample in zip(study.estimates[case.method].to_numpy(), case.samples(study, 40), strict=True):
        theirs = case.fit(sample, careful=True)
        assert case.shortfall(ours, theirs, sample) < 1e-7 < case.shortfall(ours * 1.01, theirs, sample)
