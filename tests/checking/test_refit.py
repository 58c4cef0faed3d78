"""Tables of fits against data. Their numbers come from SciPy."""

import comparisons
import numpy as np
import pytest
from reports import check
from scipy import optimize, stats

from censorcore.checking.fits import statistics
from censorcore.checking.settings import Settings

X = np.round(stats.weibull_min(1.7, scale=4).rvs(50, random_state=np.random.default_rng(3)), 4)
SHAPE, _, SCALE = stats.weibull_min.fit(X, floc=0)
WEIBULL = stats.weibull_min(SHAPE, scale=SCALE)
LOGLIK = WEIBULL.logpdf(X).sum()
LETTERS = {"reproduced": "r", "explained": "e", "unexplained": "x", "unchecked": "?"}


@pytest.fixture
def checked(tmp_path):
    def of_text(*lines, data=X, **flags):
        (tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
        (tmp_path / "data.csv").write_text("\n".join(map(str, data)), encoding="utf-8")
        return check(tmp_path / "table.csv", Settings(data=str(tmp_path / "data.csv"), **flags))

    return of_text


def marks(result):
    """A number that only fits the others is a dot."""
    return "".join(
        "." if found.verdict == "reproduced" and found.basis != "our fit" else LETTERS[found.verdict]
        for found in result.findings.values()
    )


def line(label, *values, digits=".4f"):
    return ",".join([label, *(format(value, digits) for value in values)])


def test_the_last_spacing_may_end_when_the_test_stopped(checked):
    failures = np.sort(X[:12][X[:12] < 4])

    def loss(at):
        cdf = stats.weibull_min.cdf([0, *failures, 4], at[0], scale=at[1])
        return -np.log(np.diff(cdf)).sum() - (12 - failures.size) * np.log(1 - cdf[-1])

    best = optimize.minimize(loss, [SHAPE, SCALE], method="Nelder-Mead").x
    data = [*failures, *["4+"] * (12 - failures.size)]
    result = checked("Model,shape,scale", line("Weibull", *best), data=data, method="mps")
    assert marks(result) == "rr" and "mps_stopped" in " ".join(result.assumed)


def test_the_statistics_agree_with_scipy():
    x = np.sort(X)[:, None]
    ours = {name: statistics.senses(name, WEIBULL.logcdf(x), WEIBULL.logsf(x))[""][0] for name in statistics.NAMES}
    known = {"c": SHAPE, "loc": 0, "scale": SCALE}
    anderson = stats.goodness_of_fit(stats.weibull_min, X, known_params=known, n_mc_samples=1).statistic
    test, starred = stats.kstest(X, WEIBULL.cdf), comparisons.chen_balakrishnan(WEIBULL.cdf(np.sort(X)))
    plain = stats.cramervonmises(X, WEIBULL.cdf).statistic, anderson
    assert list(ours.values()) == pytest.approx([test.statistic, test.pvalue, *starred, *plain], rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "scale", "expected"),
    [(1.0002, 0.9999, "rr"), (1.05, 1, "xr"), (1, 0.95, "rx"), (1.1, 1.1, "xx"), (-1, 1, "xr")],
)
def test_noise_passes_and_only_the_wrong_estimate_is_blamed(checked, shape, scale, expected):
    assert marks(checked("Model,shape,scale", line("Weibull", SHAPE * shape, SCALE * scale, digits=""))) == expected


@pytest.mark.parametrize(
    ("heading", "values", "reading"),
    [
        ("α,λ", (SHAPE, 1 / SCALE), "lambda as 1/scale"),
        ("a,b", (SCALE**-SHAPE, SHAPE), "a as scale^(-shape)"),
        ("log(α),log(β)", np.log([SCALE, SHAPE]), "beta as shape"),
        ("a,b,c,d", (1, 1, SHAPE, SCALE), "d as scale"),
    ],
)
def test_symbols_are_matched_by_their_values(checked, heading, values, reading):
    result = checked(f"Model,{heading}", line("Weibull", *values))
    assert marks(result).lstrip("?") == "rr" and reading in " ".join(result.assumed)


def test_unnamed_estimates(checked):
    rows = [f'Weibull,"{SCALE:.4f}, {SHAPE:.4f}",{-LOGLIK:.3f}']
    assert marks(checked("Model,Estimates,-LL", *rows)) == "rrr"


def test_swapped_labels_are_a_slip(checked):
    result = checked("Model,shape,scale,LogLik", line("Weibull", SCALE, SHAPE, LOGLIK))
    assert marks(result) == "eer" and "swapped" in next(iter(result.findings.values())).variant


def test_an_early_stop_is_told_from_a_false_likelihood(checked):
    short = stats.weibull_min(1.2, scale=3).logpdf(X).sum()
    early = checked("Model,shape,scale,LogLik", line("Weibull", 1.2, 3, short))
    assert marks(early) == "xxe" and "so the search stopped early" in " ".join(early.remarks)
    assert marks(checked("Model,shape,scale,LogLik", line("Weibull", SHAPE, SCALE, LOGLIK + 0.2))) == "rrx"
    assert marks(checked("Model,shape,scale,LogLik", line("Weibull", SHAPE, SCALE, LOGLIK - 0.2))) == "rrx"


def test_a_model_that_is_not_identified(checked):
    models = {"M": "1 - exp(-a*(x/s)^c)"}
    right = checked("Model,a,s,c,LogLik", line("M", 2**SHAPE, 2 * SCALE, SHAPE, LOGLIK), models=models)
    assert marks(right) == "rrrr" and "has no ML estimate" in " ".join(right.remarks)
    assert marks(checked("Model,a,s,c,LogLik", line("M", 2**SHAPE, 3 * SCALE, SHAPE, LOGLIK), models=models)) == "xxrr"


def test_a_model_that_was_not_refitted_only_fits_its_other_numbers(checked):
    result = checked("Model,LogLik,AIC,BIC", line("Mine", -1, 6, 2 + 2 * np.log(50)))
    assert marks(result) == "..."


def test_a_name_with_another_number_of_parameters_is_not_blamed(checked):
    c, k, *_ = stats.burr12.fit(X, floc=0, fscale=1)
    loglik = stats.burr12(c, k).logpdf(X).sum()
    assert set(marks(checked("Model,LogLik,AIC", line("Burr", loglik, 4 - 2 * loglik)))) <= {".", "?"}


def test_a_second_data_set_is_not_blamed(checked):
    rows = [line("I,Weibull", SHAPE, SCALE, LOGLIK), line("II,Weibull", 0.7, 30, -200)]
    assert marks(checked("Case,Model,shape,scale,LogLik", *rows, labels={"Case": {"ignore": True}})) == "rrr???"


def test_errors_and_intervals_of_the_exponential(checked):
    rate, z = 1 / X.mean(), 1.959964
    error, heading = rate / 50**0.5, "Model,Parameter,Estimate,SE,Lower,Upper"
    for limits in ([rate - z * error, rate + z * error], rate * np.exp([-z / 50**0.5, z / 50**0.5])):
        assert marks(checked(heading, line("Exponential,λ", rate, error, *limits))) == "rrrr"
    assert (
        marks(checked(heading, line("Exponential,λ", rate, 2 * error, rate - 2 * z * error, rate + 2 * z * error)))
        == "rxxx"
    )


def test_censored_data_with_the_failures_as_the_size(checked):
    times, failed = np.minimum(X, 5), X < 5
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    law = stats.weibull_min(shape, scale=scale)
    loglik = np.where(failed, law.logpdf(times), law.logsf(times)).sum()
    row = line("Weibull", shape, scale, loglik, 2 * np.log(failed.sum()) - 2 * loglik, 0.1)
    data = ["time,failed", *(f"{t},{int(f)}" for t, f in zip(times, failed, strict=True))]
    assert marks(checked("Model,shape,scale,LogLik,BIC,K-S", row, data=data)) == "rrrr?"


def test_other_methods_have_their_own_optimum(checked):
    def squares(p):
        return ((stats.weibull_min.cdf(np.sort(X), p[0], scale=p[1]) - np.arange(1, 51) / 51) ** 2).sum()

    least = optimize.minimize(squares, [1, 1], method="Nelder-Mead").x
    distance = stats.kstest(X, stats.weibull_min(least[0], scale=least[1]).cdf).statistic
    heading = "Method,shape,scale,K-S"
    assert marks(checked(heading, line("LSE", *least, distance, digits=""), family="weibull")) == "rrr"
    assert marks(checked(heading, line("LSE", least[0] * 1.05, least[1], distance), family="weibull")) == "xrr"


def test_a_simulated_posterior_mean(checked):
    mean, flags = 52 / (1 + X.sum()), {"cdf": "1 - exp(-theta*x)", "prior": "theta ~ gamma(2, 1)"}
    assert marks(checked("Method,θ", line("Bayes", mean * 1.005), **flags)) == "r"
    assert marks(checked("Method,θ", line("Bayes", mean * 1.1), **flags)) == "x"


def test_a_threshold_at_the_first_failure(checked):
    models, rate = {"M": "1 - exp(-r*(x - m)); x > m"}, 1 / (X.mean() - X.min())
    assert marks(checked("Model,r,μ", line("M", rate, X.min()), models=models)) == "rr"
    assert marks(checked("Model,r,μ", line("M", rate, X.min() + 0.1), models=models)) == "rx"


def test_honest_tables_pass_and_planted_faults_earn_no_tick():
    found = comparisons.comparisons(honest=1, faulty=1, first=27).set_index("fault")
    honest, faults = found.loc["none"], found.drop("none")
    assert honest["% flagged"] == 0 and honest["% of numbers ticked"] == 100
    assert faults["cases"].sum() == 4 and (faults["% flagged"] == 100).all()


def test_an_unbounded_likelihood_gives_only_what_follows_from_the_estimates(checked):
    x = np.round(2 + stats.weibull_min(0.6).rvs(30, random_state=np.random.default_rng(0)), 4)
    law = stats.weibull_min(0.6, loc=1.99, scale=1.1)
    row = line("Weibull_3P", 0.6, 1.1, 1.99, law.logpdf(x).sum(), 0.9)
    result = checked("Model,shape,scale,threshold,LogLik,K-S", row, data=x)
    assert marks(result) == "???rx" and "has no ML estimate" in " ".join(result.remarks)


def test_an_estimate_that_hardly_matters_gets_no_tick(checked):
    """As `a` grows this is the exponential with mean `s`, and these data vary less than any other member."""
    formula, heading = "1 - (1 + x/(a*s))^(-a)", "Model,a,s,-LL"
    row = line("New", 90000, X.mean(), -stats.lomax(90000, scale=90000 * X.mean()).logpdf(X).sum())
    result = checked(heading, row, cdf=formula)
    assert marks(result) == "?rr" and "wrong number would pass" in next(iter(result.findings.values())).why


def test_a_misprint_is_named_only_if_mending_it_gives_the_printed_likelihood(checked):
    def remarks(loglik):
        return " ".join(checked("Model,shape,scale,LogLik", line("Weibull", SHAPE, 1.3 * SCALE, loglik)).remarks)

    assert "points to a misprint in scale" in remarks(LOGLIK)
    assert "misprint" not in remarks(LOGLIK - 0.2)


def test_a_search_that_stopped_early_is_set_beside_the_peak(checked):
    """Mending one estimate alone would nearly do, but that point is not the ML estimate."""
    shape, scale = stats.gamma.fit(X, floc=0)[::2]
    printed = np.round([shape * 1.02, scale * 1.08], 4)
    loglik = stats.gamma.logpdf(X, printed[0], scale=printed[1]).sum()
    found = list(checked("Model,shape,scale,loglik", line("Gamma", *printed, loglik)).findings.values())
    assert [each.recomputed for each in found[:2]] == pytest.approx([shape, scale], rel=1e-3)
    assert found[1].verdict == "unexplained"
