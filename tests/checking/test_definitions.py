"""Labels that a paper's text defines, and designs that only the numbers show."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import censorcore as cc
from censorcore.censoring.removals import parse_removals
from censorcore.checking import prose
from censorcore.checking.check import check_table, laid_out
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings
from censorcore.checking.studies.schemes import schemes_of
from censorcore.checking.trial import prior_sets
from censorcore.checking.trial.series import SHARES

WEIBULL = {"cdf": "1 - exp(-(x/theta)^beta)", "reps": 2000}


def table(text):
    return Table([row.split("|") for row in text.split(" / ")])


def cells(text, *passages, **flags):
    return laid_out(table(text), Settings(**WEIBULL | flags, passages=passages)).cells


@pytest.mark.parametrize(
    ("words", "removals"),
    [
        ("R1 = n − m, R2 = ⋯ = Rm = 0", (8, 0, 0, 0, 0, 0)),
        ("R_1 = · · · = R_m−1 = 0 and R_m = n − m (Type-II censoring)", (0, 0, 0, 0, 0, 8)),
        ("R_(m/2) = n-m if m is even, R_((m+1)/2) = n-m if m is odd, and R_i = 0 otherwise", (0, 0, 8, 0, 0, 0)),
        ("R_1 = R_m = (n-m)/2, R_2 = ... = R_(m-1) = 0", (4, 0, 0, 0, 0, 4)),
        ("R_1 = ... = R_(m-1) = 1, R_m = n - 2m + 1", (1, 1, 1, 1, 1, 3)),
        ("R = (0, ..., 0, n - m)", (0, 0, 0, 0, 0, 8)),
    ],
)
def test_the_text_defines_a_scheme(words, removals):
    (cell,) = cells("n|m|Sch.|MSE β / 14|6|II|0.123", f"We use Scheme I: R_1 = 1; Scheme II: {words}.")
    assert parse_removals(cell.facts["removals"], 14, 6) == removals


def test_the_text_defines_sets_of_true_values():
    said = "We take Set 1: β = 0.5, θ = 2 and Set 2: (θ, β) = (3, 1.5)."
    found = cells("Set|n|MSE β / 1|20|0.123 / 2|20|0.456", said)
    assert [cell.truth for cell in found] == [{"beta": 0.5, "theta": 2}, {"beta": 1.5, "theta": 3}]


def test_a_label_that_is_defined_in_two_ways_is_left_open():
    said = "First, Case I: β = 0.5, θ = 2; Case II: β = 1, θ = 1.", "Then Case I: β = 4, θ = 2."
    first, second = cells("|n|MSE β / Case I|20|0.123 / Case II|20|0.456", *said)
    assert first.stopped and second.truth == {"beta": 1, "theta": 1}


@pytest.mark.parametrize(
    ("label", "words", "measure"),
    [
        ("SRMSE", "the square root of the mean squared error (SRMSE)", "RMSE"),
        ("RMSE", "their relative mean squared errors (RMSEs)", "relative MSE"),
        ("AB", "the average bias (AB)", "bias"),
        ("MDAB", "the median absolute bias (MDAB)", ""),
        ("TMSE", "a trimmed mean squared error (TMSE)", ""),
    ],
)
def test_the_text_spells_out_an_abbreviation(label, words, measure):
    assert cells(f"n|Mean β|{label} β / 20|1.123|0.123", f"We report {words}.")[1].measure == measure


def test_the_description_overrides_the_text():
    (cell,) = cells("n|AB β / 20|0.123", "The average bias (AB).", labels={"AB": {"measure": "mae"}})
    assert cell.measure == "MAE"


def test_each_way_to_censor_a_share_censors_it():
    (cell,), truth = cells("n|Censoring|MSE β / 50|30%|0.123"), cc.Weibull(1.5, 2)
    each = [replace(cell, facts=cell.facts | {"scheme": kind}) for kind in SHARES]
    by_count, by_time, *at_random = (schemes_of(cell, truth, Settings())[""] for cell in each)
    assert by_count == cc.TypeII(50, 35) and truth.sf(by_time.time) == pytest.approx(0.3)
    shares = [integrate.quad(lambda x, by=s.by: by.cdf(x) * truth.pdf(x), 0, 30)[0] for s in at_random]
    assert shares == pytest.approx([0.3, 0.3], abs=1e-3)


def weibull_fits(times, failed, weights):
    """By bisection on the profile score."""
    k, mean_log = np.ones((len(times), 1)), (failed * np.log(times)).sum(1) / failed.sum(1)
    for step in 0.5 ** np.arange(25):
        powers = weights * times**k
        score = 1 / k[:, 0] + mean_log - (powers * np.log(times)).sum(1) / powers.sum(1)
        k = k * np.exp(step * np.sign(score))[:, None]
    return np.c_[k, ((weights * times**k).sum(1) / failed.sum(1)) ** (1 / k[:, 0])]


def results(estimates):
    errors = estimates - [1.5, 2]
    return "|".join(f"{value:.5f}" for value in [*errors.mean(0), *(errors**2).mean(0)])


def progressive(removals, rng):
    at_risk = np.cumsum((removals + 1)[::-1])[::-1]
    times = 2 * np.cumsum(rng.exponential(size=(2000, len(removals))) / at_risk, axis=1) ** (1 / 1.5)
    return weibull_fits(times, np.ones_like(times), removals + 1)


def checked(heading, rows):
    text = " / ".join([f"{heading}|Bias β|Bias θ|MSE β|MSE θ", *rows])
    return check_table(table(text), Settings(**WEIBULL, truth="beta=1.5,theta=2"))


@pytest.mark.parametrize("error", [1, 1.5])
def test_the_numbers_show_a_scheme_that_is_only_named_but_accuse_nothing(error):
    rng, rows = np.random.default_rng(1), []
    for n, m in (40, 15), (60, 20), (90, 30):
        for name, place in ("A", 0), ("B", m - 1):
            estimates = progressive((n - m) * (np.arange(m) == place), rng)
            rows.append(f"{n}|{m}|{name}|{results(estimates * (error if len(rows) == 5 else 1))}")
    found = checked("n|m|Scheme", rows).findings
    assert all(each.verdict == "reproduced" for cell, each in found.items() if cell.row.endswith("A"))
    assert not any(each.is_flag for each in found.values())
    assert [each.verdict for each in list(found.values())[20:]] == ["reproduced" if error == 1 else "unchecked"] * 4
    assert parse_removals(next(iter(found)).facts["removals"], 40, 15)[0] == 25


def test_a_scheme_between_the_extremes_is_not_taken_for_a_like_one():
    """Half of the withdrawals at each end give much the same numbers as withdrawals that are spread evenly."""
    rng, rows = np.random.default_rng(1), []
    for n, m in (40, 16), (60, 20):
        rows.append(f"{n}|{m}|C|{results(progressive(np.bincount([0, m - 1]) * (n - m) // 2, rng))}")
    check = checked("n|m|Scheme", rows)
    assert {each.verdict for each in check.findings.values()} == {"unchecked"}
    assert not any("withdrawals" in words for words in check.assumed)


def test_the_numbers_show_that_a_share_was_censored_at_random():
    rng, rows = np.random.default_rng(2), []
    for n in 40, 80, 160:
        lives, exits = 2 * rng.weibull(1.5, (2000, n)), rng.exponential(2.33, (2000, n))
        assert np.mean(exits < lives) == pytest.approx(0.48, abs=0.005)
        rows.append(f"{n}|48%|{results(weibull_fits(np.minimum(lives, exits), lives < exits, 1))}")
    check = checked("n|Censoring", rows)
    assert all(each.verdict == "reproduced" for each in check.findings.values())
    assert any("at exponential random times" in words for words in check.assumed)


def test_a_scheme_may_have_a_list_for_each_size():
    said = "40[20] 1 (20, 0^19) 2 (1^20) 80[60] 1 (20, 0^59) 2 (0^40, 1^20)"
    found = cells("n[m]|Scheme|MSE β / 40[20]|2|0.123 / 80[60]|2|0.045", said)
    schemes = [schemes_of(cell, cc.Weibull(1, 1), Settings())[""] for cell in found]
    assert schemes == [cc.Progressive("1*20"), cc.Progressive("0*40,1*20")]


@pytest.mark.parametrize(
    "words",
    [
        "The hyperparameters are a = 3, b = 2, c = 8 and d = 4.",
        "We take (a_1, a_2) = (8, 3), b_1 = 4 and b_2 = 2.",
        "With scales, a = 3, b = 0.5, c = 8, d = 0.25.",
        "Let β ∼ G(3, 2) and θ ∼ Gamma(8, 4).",
    ],
)
def test_the_text_proposes_a_prior(words):
    first = prior_sets.proposed("", {"beta": 1.5, "theta": 2}, Settings(**WEIBULL, passages=(words,)))[0]
    assert first.replace(" ", "") == "beta~gamma(3,2);theta~gamma(8,4)"


@pytest.mark.parametrize(("said", "verdict"), [("a = 8 and b = 4", "reproduced"), ("a = 1 and b = 3", "unchecked")])
def test_only_the_bayes_numbers_confirm_a_prior(said, verdict):
    """The posterior of an exponential rate is gamma."""
    rows = ["n|MLE|Bayes"]
    for n in 10, 15, 25, 40:
        totals = np.random.default_rng(n).gamma(n, 1 / 2, 2000)
        rows.append(f"{n}|{np.mean((n / totals - 2) ** 2):.4f}|{np.mean(((n + 8) / (totals + 4) - 2) ** 2):.4f}")
    flags = {"cdf": "1 - exp(-theta*x)", "reps": 2000, "our_reps": 2000, "truth": "theta=2", "measure": "MSE"}
    found = check_table(table(" / ".join(rows)), Settings(**flags, passages=(f"The prior has {said}.",))).findings
    assert [each.verdict for each in found.values()] == ["reproduced", verdict] * 4


def test_any_measure_of_any_parameter_may_explain_a_column():
    rng, rows = np.random.default_rng(3), ["n|MSE β"]
    for n in 20, 40, 80, 160:
        scales = progressive(np.zeros(n, int), rng)[:, 1]
        rows.append(f"{n}|{np.mean((scales / 2 - 1) ** 2) ** 0.5:.4f}")
    found = check_table(table(" / ".join(rows)), Settings(**WEIBULL, truth="beta=1.5,theta=2")).findings
    assert {each.variant for each in found.values()} == {"the relative RMSE of theta is printed as the MSE of beta"}


@pytest.mark.parametrize(("said", "verdict"), [("We find the relative bias.", "reproduced"), ("", "explained")])
def test_the_text_may_say_that_the_errors_are_relative(said, verdict):
    """The mean of n exponential times has a relative RMSE of one over the root of n."""
    rows = ["n|RMSE", *(f"{n}|{n**-0.5:.3f}" for n in (10, 20, 50, 100))]
    flags = {"cdf": "1 - exp(-x/theta)", "truth": "theta=3", "reps": 2000, "our_reps": 2000}
    found = check_table(table(" / ".join(rows)), Settings(**flags, passages=(said,))).findings
    assert {each.verdict for each in found.values()} == {verdict}


def test_the_text_gives_the_constant_of_a_loss():
    rows = ["n|MLE|LINEX"]
    for n in 10, 15, 25, 40:
        totals = np.random.default_rng(n).gamma(n, 1 / 2, 2000)
        linex = (n + 8) / 3 * np.log1p(3 / (totals + 4))
        rows.append(f"{n}|{np.mean(n / totals):.4f}|{linex.mean():.4f}")
    flags = {"cdf": "1 - exp(-theta*x)", "reps": 2000, "our_reps": 2000, "truth": "theta=2", "measure": "mean"}
    said = ("The prior has a = 8 and b = 4.", "With w = 0.5, we take the LINEX loss at c = 3.")
    found = check_table(table(" / ".join(rows)), Settings(**flags, passages=said)).findings
    assert {each.verdict for each in found.values()} == {"reproduced"}
    assert {cell.facts.get("loss") for cell in found} == {None, "linex(3)"}


def test_a_long_run_of_dots_and_brackets_is_no_scheme():
    (cell,) = cells("n|m|Scheme|MSE β / 14|6|1|0.123", "Scheme 1: R_1 = " + ". , " * 200 + "(" * 200, "On 1 (0, 1).")
    assert "removals" not in cell.facts


def test_the_text_makes_p_the_chance_of_a_removal():
    (cell,) = cells("n|m|p|MSE β / 30|15|0.25|0.123", "The test has binomial removals.")
    assert schemes_of(cell, cc.Weibull(1, 1), Settings())[""] == cc.BinomialRemovals(30, 15, 0.25)


def test_a_share_of_failures_is_one_of_survivors():
    (cell,) = cells("n|r/n|MSE β / 40|60%|0.123")
    assert schemes_of(cell, cc.Weibull(1, 1), Settings(scheme="type2"))[""] == cc.TypeII(40, 24)


def test_a_column_that_names_the_best_method_does_not_explain_that_method():
    found = cells("n|MSE β MLE|MSE β BJ|Best / 20|0.123|0.111|BJ / 40|0.061|0.058|BJ")
    assert [cell.unknown for cell in found] == [(), ("BJ",)] * 2


def test_a_row_of_another_table_defines_its_label():
    said = prose.passages([table("n|MSE / 5|0.123"), table("Set|β|θ / 1|2|1.5 / 2|0.5|4")], 0)
    assert cells("Set|n|MSE β / 2|20|0.123", *said)[0].truth == {"beta": 0.5, "theta": 4}


@pytest.mark.parametrize(
    ("words", "count"),
    [
        ("We generate M = 5.000 pseudo-random samples.", "5000"),
        ("We simulated five hundred samples.", "500"),
        ("We simulated 10^3 runs. Other studies took 200 replications [3].", "1000"),
        ("We generated 2,000 adaptive Type-II progressively censored samples.", "2000"),
    ],
)
def test_the_count_of_replications(words, count):
    assert prose.replications([Table([["n"]], before=[words])], 0).value == count


@pytest.mark.parametrize(("reps", "factor", "is_flagged"), [(400, 1, False), (20_000, 1.1, True)])
def test_a_table_that_scatters_is_allowed_fewer_replications_but_one_that_leans_is_not(reps, factor, is_flagged):
    rows = ["n|Mean|MSE"]
    for n in range(10, 110, 5):
        means = np.random.default_rng(n).gamma(n, 2 / n, reps)
        rows.append(f"{n}|{means.mean():.5f}|{factor * np.mean((means - 2) ** 2):.5f}")
    flags = {"cdf": "1 - exp(-x/theta)", "truth": "theta=2", "reps": 20_000, "our_reps": 10_000}
    check = check_table(table(" / ".join(rows)), Settings(**flags, reps_are_a_bound=True))
    assert any(each.is_flag for each in check.findings.values()) == is_flagged
    assert is_flagged or any("scatter" in remark for remark in check.remarks)


@pytest.mark.parametrize(
    ("other", "said", "is_stopped"),
    [
        ("Wald", "We also find parametric bootstrap intervals.", True),
        ("Boot-p", "We also find parametric bootstrap intervals.", False),
        ("Wald", "Others have corrected the bias by the bootstrap.", False),
    ],
)
def test_an_unnamed_interval_is_not_taken_for_walds_where_it_may_be_a_bootstrap(other, said, is_stopped):
    found = cells(f"n|CP β|{other} CP β / 20|0.881|0.934", said)
    assert [bool(cell.stopped) for cell in found] == [is_stopped, False]
    assert not cells("n|CP β / 20|0.881", said, labels={"CP": {"measure": "coverage", "interval": "wald"}})[0].stopped


@pytest.mark.parametrize(("other", "role"), [("MLE", "interval"), ("MPS", "method")])
def test_percentile_names_an_estimator_only_beside_others(other, role):
    assert cells(f"n|Percentile CP β|{other} CP β / 20|0.881|0.934")[0].facts[role] == "percentile"


def test_where_differences_are_excused_the_few_that_agree_get_no_tick():
    """At a scale of 2 these are relative errors, and the small biases would pass as they stand."""
    rows = ["n|Bias|RMSE", *(f"{n}|0.001|{n**-0.5:.3f}" for n in (20, 50, 100, 200))]
    flags = {"cdf": "1 - exp(-x/theta)", "truth": "theta=2", "reps": 1000, "our_reps": 2000}
    found = check_table(table(" / ".join(rows)), Settings(**flags, reps_are_a_guess=True)).findings
    assert {each.verdict for each in found.values()} == {"unchecked"}


@pytest.mark.parametrize(("heading", "measure"), [("EMV", ""), ("p-value", "K-S")])
def test_ks_by_itself_may_name_an_estimator(heading, measure):
    found = cells(f"n||KS|{heading} / 20|Viés|0.031|0.035 / |Total|112|159")
    assert found[0].measure == measure
