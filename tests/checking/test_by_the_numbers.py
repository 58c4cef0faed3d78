"""Tables whose labels say little, or mislead. Their numbers come from SciPy."""
# ruff: noqa: F811

import comparisons
import numpy as np
import pytest
from reports import as_paper, check
from scipy import stats
from test_refit import SCALE, SHAPE, WEIBULL, X, checked, line, marks  # noqa: F401

from censorcore.checking.document import whole
from censorcore.checking.settings import Settings
from censorcore.checking.studies.runs import Run

GAMMA, LOGNORMAL = (law(*law.fit(X, floc=0)) for law in (stats.gamma, stats.lognorm))
TYPED = "1 - exp(-a*x^b)"


def numbers(law, k=2, n=50):
    deviance, test = -2 * law.logpdf(X).sum(), stats.kstest(X, law.cdf)
    return [deviance / 2, deviance + 2 * k, deviance + k * np.log(n), test.statistic, test.pvalue]


HEADING = "Model,-LL,AIC,BIC,K-S,p-value"
ROWS = [line("Qa", *numbers(WEIBULL)), line("Qb", *numbers(GAMMA)), line("Qc", *numbers(LOGNORMAL))]


@pytest.fixture
def without_data(tmp_path):
    def of_text(*lines, **flags):
        (tmp_path / "table.txt").write_text("\n".join(lines), encoding="utf-8")
        return check(tmp_path / "table.txt", Settings(**flags))

    return of_text


@pytest.mark.parametrize("transposed", [False, True])
def test_labels_in_another_language_need_no_entry(checked, transposed):
    rows = ["Malli,Uskottavuus,Akaiken,Schwarzin,Etäisyys,Merkitsevyys", *ROWS]
    rows = list(map(",".join, zip(*(row.split(",") for row in rows), strict=True))) if transposed else rows
    result = checked(*rows, cdf=TYPED)
    assert marks(result) == "r" * 15
    assert "`Qa` is the given model" in str(result.assumed) and "`Schwarzin` is the BIC" in result.assumed[0]


def test_one_letter_may_be_a_criterion(checked):
    rows = [line("Weibull", *numbers(WEIBULL)), line("Gamma", *numbers(GAMMA))]
    assert marks(checked("Model,NL,A,B,KS,p-value", *rows)) == "r" * 10
    assert marks(checked("Model,NL,AD,B,KS,p-value", *rows)) == "rxrrr" * 2


def test_a_fault_is_found_under_a_reading_by_the_numbers(checked):
    wrong = line("Qb", *np.multiply(numbers(GAMMA), [1, 1, 1, 0.8, 1]))
    assert marks(checked(HEADING, ROWS[0], wrong)) == "rrrrr" + "rrrxr"


def test_a_model_that_collapses_to_one_of_ours_is_not_taken_for_it(checked):
    assert "x" not in marks(checked(HEADING, line("Qa", *numbers(WEIBULL, k=5)), ROWS[1]))


def test_a_name_is_not_overruled_and_a_repeated_row_earns_no_tick(checked):
    rows = [line("Weibull", *numbers(WEIBULL)), line("Gamma", *numbers(LOGNORMAL)), line("Qa", *numbers(WEIBULL))]
    assert marks(checked(HEADING, *rows)) == "rrrrr" + "xxx??" + "...??"


def test_a_table_that_fails_as_a_whole_puts_the_input_in_doubt(checked):
    rows = [line("Weibull", *numbers(WEIBULL)), line("Gamma", *numbers(GAMMA))]
    other, split = checked(HEADING, *rows, data=X + 3), checked(HEADING, *rows, data=[*X, 1])
    assert marks(other) == marks(split) == "...??" * 2
    assert "check the data and the formula" in whole.as_text(as_paper(other)).replace("\n     ", "")
    assert "Every BIC implies n = 50" in split.remarks[0]
    assert "x" not in marks(in_minutes := checked(HEADING, *rows, data=60 * X))
    assert "the unit of the data" in next(iter(in_minutes.findings.values())).why


def test_a_right_bic_is_not_blamed_for_the_aic(checked):
    _, aic, bic, *_ = numbers(WEIBULL)
    assert marks(checked("Model,AIC,BIC", line("Weibull", aic + 0.02, bic)))[1] == "r"
    assert marks(checked("Model,AIC,BIC", line("Weibull", aic, bic + 0.02)))[0] == "r"


def test_a_tick_follows_from_the_printed_estimate(checked):
    distance = stats.kstest(X, stats.expon(scale=X.mean()).cdf).statistic
    heading = "Model,scale,K-S"
    assert marks(checked(heading, line("Exponential", X.mean(), distance, digits=".5f"))) == "rr"
    assert marks(checked(heading, line("Exponential", X.mean() * 1.0015, distance, digits=".5f"))) == "??"


def test_a_p_value_is_that_of_the_printed_distance(checked):
    *_, distance, p = numbers(WEIBULL)
    assert marks(checked("Model,K-S,p-value", line("Weibull", distance, p - 0.006))) == "rx"


def test_a_p_value_is_not_blamed_for_its_distance(checked):
    *criteria, distance, _ = numbers(WEIBULL)
    row = line("Weibull", *criteria, 1.3 * distance, stats.kstwobign.sf(1.3 * distance * 50**0.5))
    assert marks(checked(HEADING, row)) == "rrrx?"


def test_a_statistic_is_no_estimator(checked):
    w = [stats.cramervonmises(X, law.cdf).statistic for law in (WEIBULL, GAMMA)]
    rows = ["Statistic,Weibull,Gamma", line("Cramer-von Mises statistic", w[0], 1.2 * w[1])]
    rows.append(line("Bayesian Information Criterion", numbers(WEIBULL)[2], numbers(GAMMA)[2]))
    assert marks(checked(*rows)) == "rxrr"


@pytest.mark.parametrize("caption", [[], ["Table 1. Parametric bootstrap intervals,,,"]])
def test_limits_of_another_kind_are_not_held_to_walds(checked, caption):
    rows = [line("shape", SHAPE, 0.85 * SHAPE, 1.4 * SHAPE), line("scale", SCALE, 0.9 * SCALE, 1.3 * SCALE)]
    assert marks(checked(*caption, "Parameter,MLE,Lower,Upper", *rows, family="weibull")) == "r??r??"


def test_a_report_states_no_absurd_gap(checked):
    text = " ".join(whole.as_text(as_paper(checked("Model,shape,scale", line("Weibull", 60, 0.9)))).split())
    assert "is far below the maximum" in text and "e+" not in text


def test_one_space_may_part_headings_or_a_label_from_its_numbers(without_data):
    rows = [
        "Model Estimate SE      -L   AIC",
        "Qa     1.5000 0.2000   10.50  23.00",
        "Qb     2.5000 0.3000   11.50  25.00",
    ]
    assert [cell.measure for cell in without_data(*rows).findings] == ["mean", "SE", "-loglik", "AIC"] * 2


def test_a_covariance_is_no_variance(without_data):
    rows = ["Table 1. Variances and covariances", "n\tVar(a)\tCov(a, b)", "10\t0.21\t-0.04", "20\t0.11\t0.01"]
    assert set(marks(without_data(*rows))) == {"?"}


@pytest.mark.parametrize(("variance", "expected"), [(0, "?e"), (0.001, "??")])
def test_an_mse_with_no_variance_in_it(without_data, variance, expected):
    rows = [f"{n}\t{1 + e:.6f} ({e**2 + variance:.8f})" for n, e in [(10, 0.21347), (20, -0.10918), (40, 0.05711)]]
    assert marks(without_data("n\ta = 1 (MSE)", *rows, truth="a=1")).replace(".", "?") == expected * 3


def test_wrong_numbers_identify_nothing():
    rows = {label: [(m, s, v * 1.07) for m, s, v in comparisons.row(label, X) if m != "SE"] for label in ("W", "G")}
    assert set(comparisons.unlabelled_outcomes(rows, ".4f", X).values()) == {"left open"}


def weibull_study(n):
    """ML estimates of the shape 1.5 and the scale 3, by the usual fixed-point iteration."""
    x, shape = 3 * np.random.default_rng(n).weibull(1.5, (n, 2000)), 1.0
    for _ in range(60):
        shape = (shape + 1 / ((x**shape * np.log(x)).sum(0) / (x**shape).sum(0) - np.log(x).mean(0))) / 2
    return shape - 1.5, (x**shape).mean(0) ** (1 / shape) - 3


def study_rows(factor=1.0):
    errors = {n: weibull_study(n) for n in (8, 12, 40)}
    return [line(str(n), *(factor * np.mean(e**k) for e in each for k in (1, 2))) for n, each in errors.items()]


STUDY = {"family": "weibull", "reps": 2000, "our_reps": 4000}


def test_the_papers_symbols_are_matched_by_trial(without_data):
    heading = "n,Bias(β),MSE(β),Bias(α),MSE(α)"
    result = without_data(heading, *study_rows(), truth="alpha=3,beta=1.5", **STUDY)
    assert [found.verdict for found in result.findings.values()] == ["reproduced"] * 12
    assert "`alpha` is scale and `beta` is shape" in result.assumed[0]
    assert set(marks(without_data(heading, *study_rows(2.5), truth="alpha=3,beta=1.5", **STUDY))) == {"?"}


def test_a_column_is_the_measure_that_its_cells_follow(without_data):
    heading = "Otoskoko,Harha shape,Keskineliövirhe shape,Harha scale,Keskineliövirhe scale"
    result = without_data(heading, *study_rows(), truth="shape=1.5,scale=3", **STUDY)
    assert [cell.measure for cell in result.findings] == ["bias", "MSE"] * 6
    assert [found.verdict for found in result.findings.values()] == ["reproduced"] * 12
    assert set(marks(without_data(heading, *study_rows(2.5), truth="shape=1.5,scale=3", **STUDY))) == {"?"}


def test_a_run_that_is_stopped_reports_what_it_did(without_data, monkeypatch):
    simulate = Run.simulate

    def until_the_longest(run, *rest):
        if run.key.scheme.n == 40:
            raise KeyboardInterrupt
        simulate(run, *rest)

    monkeypatch.setattr(Run, "simulate", until_the_longest)
    heading = "n,Bias(shape),MSE(shape),Bias(scale),MSE(scale)"
    result = without_data(heading, *study_rows(), truth="shape=1.5,scale=3", **STUDY)
    assert [found.basis for found in result.findings.values()] == ["our re-run"] * 8 + [""] * 4
    assert "stopped" in list(result.findings.values())[-1].why


def test_the_block_that_the_data_confirm_is_checked(checked):
    rows = [line("Qfirst,Weibull", *numbers(WEIBULL)), line("Qsecond,Weibull", 70, 144, 140 + 2 * np.log(30), 0.2, 0.3)]
    assert marks(checked(f"Set,{HEADING}", *rows)) == "rrrrr" + "..???"


def weibull_errors(n, shape, scale):
    """The means and MSEs of ML, by the profile likelihood."""
    x = scale * np.random.default_rng(n).weibull(shape, (2000, n))
    k = np.full((2000, 1), float(shape))
    for _ in range(60):
        k = (k + 1 / ((x**k * np.log(x)).sum(1) / (x**k).sum(1) - np.log(x).mean(1))[:, None]) / 2
    estimates = np.c_[k, (x**k).mean(1)[:, None] ** (1 / k)]
    return estimates.mean(0), ((estimates - [shape, scale]) ** 2).mean(0)


def test_unnamed_lines_and_true_values_in_a_caption_are_matched_by_trial(without_data):
    rows = [
        f"{'' if i else n},{mean[i]:.4f},{mse[i]:.4f}"
        for n in (20, 40, 80)
        for mean, mse in [weibull_errors(n, 2, 5)]
        for i in (0, 1)
    ]
    result = without_data('"Table 1. Results for (5, 2)"', "n,Mean,MSE", *rows, **STUDY)
    assert {found.verdict for found in result.findings.values()} == {"reproduced"}
    assert "line 1 is for shape and line 2 is for scale" in result.assumed[0]


def test_a_true_value_is_the_mean_less_the_bias(without_data):
    rows = [
        f"{n},{name},{mean[i]:.4f},{mean[i] - true:.4f},{mse[i] * (3 if n == 40 and i else 1):.4f}"
        for n in (20, 40, 80)
        for mean, mse in [weibull_errors(n, 2, 5)]
        for i, (name, true) in enumerate([("shape", 2), ("scale", 5)])
    ]
    result = without_data("n,Parameter,Mean,Bias,MSE", *rows, **STUDY)
    wrong = [
        (cell.facts["n"], cell.measure) for cell, found in result.findings.items() if found.verdict != "reproduced"
    ]
    assert wrong == [("40", "MSE")]


def test_a_row_on_a_ridge_is_known_by_its_own_estimates(checked):
    """These are no maximum, and none of their numbers is that of our fit."""
    a, c, s = 3.1, 0.9, 1.9
    law = stats.exponweib(a, c, scale=s)
    heading, formula = "Model,a,c,s,-LL,AIC,BIC,K-S,p-value", "(1 - exp(-(x/s)^c))^a"
    result = checked(heading, line("Qa", a, c, s, *numbers(law, 3)), "Weibull,-,-,-," + ROWS[0][3:], cdf=formula)
    assert "`Qa` is the given model" in str(result.assumed) and marks(result)[3:] == "eeeee" + "rrrrr"
    other = line("Qa", a, c, s, *numbers(stats.exponweib(a, c, scale=1.1 * s), 3))
    assert "given model" not in str(checked(heading, other, "Weibull,-,-,-," + ROWS[0][3:], cdf=formula).assumed)
