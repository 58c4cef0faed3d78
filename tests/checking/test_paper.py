"""Whole papers, whose numbers come from SciPy or a closed form."""

import json
import textwrap

import numpy as np
import pytest
from pdfs import lines, table, write
from reports import check
from scipy import stats

from censorcore.checking import description, prose
from censorcore.checking.document import whole
from censorcore.checking.paper import check_paper, drafted_paper
from censorcore.checking.settings import Settings
from censorcore.cli import main

TIMES, OTHERS = (np.round(scale * np.random.default_rng(1).weibull(2, 30), 2) + 0.01 for scale in (10, 3))
EXPONENTIAL = {"cdf": "1 - exp(-x/theta)", "our_reps": 4000}


def fits(times, shift=0):
    rows = ["Model|loglik|AIC"]
    for name, family, k in [("Weibull", stats.weibull_min, 2), ("Exponential", stats.expon, 1)]:
        loglik = family.logpdf(times, *family.fit(times, floc=0)).sum() + (shift if k == 1 else 0)
        rows.append(f"{name}|{loglik:.3f}|{2 * k - 2 * loglik:.3f}")
    return rows


def listed(times):
    return ",".join(f"{time:.2f}" for time in times)


def markdown(tmp_path, *blocks):
    def block(rows):
        return "\n".join(f"|{row}|" for row in [rows[0], "---|---|---", *rows[1:]])

    (path := tmp_path / "paper.md").write_text("\n\n".join(b if isinstance(b, str) else block(b) for b in blocks))
    return path


def study(theta):
    return ["n|Mean|MSE", *(f"{n}|{theta:.3f}|{theta**2 / n:.4f}" for n in (10, 20, 40))]


def verdicts(paper, number):
    return [each["verdict"] for each in whole.entries(paper) if each["table"] == number]


def test_one_command_checks_a_pdf_with_the_lists_that_it_prints(tmp_path, capsys):
    broken = textwrap.wrap(listed(TIMES), 62)  # within numbers
    page = [*lines(["The first data are", *broken, "and the second", *textwrap.wrap(listed(OTHERS), 60)], y=40)]
    page += [(50, 200, "Table 1. First"), *table(fits(TIMES), y=220, width=80)]
    page += [(50, 300, "Table 2. Second"), *table(fits(OTHERS), y=320, width=80)]
    path = write(tmp_path / "paper.pdf", page)
    main(["check", str(path), "--json", "--out", str(tmp_path / "out.html")])
    entries = json.loads(capsys.readouterr().out)
    assert [each["table"] for each in entries] == list("11112222")
    assert {(each["verdict"], each["basis"]) for each in entries} == {("reproduced", "our fit")}
    report = (tmp_path / "out.html").read_text()
    assert "by AIC holds" in report and f"{OTHERS[0]:.2f}, {OTHERS[1]:.2f}" in report


def test_a_list_that_the_table_does_not_confirm_accuses_nothing(tmp_path):
    paper = check_paper(markdown(tmp_path, listed(OTHERS), "Table 1. Fits", fits(TIMES)), Settings())
    assert not [each for each in whole.entries(paper) if each["basis"] == "our fit" or each["impossible"]]
    assert "do not confirm" in " ".join(whole.as_text(paper).split())


def test_a_ranking_that_is_not_ours_is_reported_with_the_findings_first(tmp_path):
    path = markdown(tmp_path, listed(TIMES), "Table 1. Fits", fits(TIMES, 20), "Table 2. Study", study(2))
    text = " ".join(whole.as_text(check_paper(path, Settings())).split())
    assert "by AIC does not hold: the table puts `Exponential` ahead of `Weibull`" in text
    assert text.index("Findings") < text.index("Table 2: not recomputed") < text.index("give --family")


def test_true_values_and_replications_come_from_the_text_if_the_numbers_agree(tmp_path):
    text = "We generated 2,000 samples with θ = 2. We also tried θ = 7."
    path = markdown(tmp_path, text, "Table 1. One", study(2), "Table 2. Two", study(7), "Table 3. Three", study(4))
    paper = check_paper(path, Settings(**EXPONENTIAL))
    assert verdicts(paper, "1") == verdicts(paper, "2") == ["reproduced"] * 6
    assert not {"explained", "unexplained"} & set(verdicts(paper, "3"))
    assumed = " ".join(paper.parts[1].check.assumed)
    assert "`We also tried θ = 7.`" in assumed and "2,000 samples" in assumed


def test_a_paper_has_one_draft(tmp_path):
    other = ["n|Mean|Zork", *study(2)[1:]]
    path = markdown(tmp_path, "Table 1. One", study(2), "Table 2. Two", other)
    draft = drafted_paper(path, Settings(**EXPONENTIAL), {}, tmp_path)
    assert "# Zork" in draft and description.parse(draft, tmp_path).table == path


def test_a_run_that_is_stopped_reports_what_was_done(tmp_path, monkeypatch):
    from censorcore.checking import paper

    def stop_at_the_second(table, *rest, check=paper.check_table):
        if table.number == "2":
            raise KeyboardInterrupt
        return check(table, *rest)

    monkeypatch.setattr(paper, "check_table", stop_at_the_second)
    done = check_paper(markdown(tmp_path, "Table 1. One", study(2), "Table 2. Two", study(3)), Settings())
    assert [part.lacks for part in done.parts] == ["", "the run was stopped before it"]
    assert len(verdicts(done, "1")) == 6


def test_a_stray_space_does_not_split_a_list(tmp_path):
    text = listed(TIMES).replace(f",{TIMES[12]:.2f},", f",{TIMES[12]:.2f},".replace(".", ". "))
    paper = check_paper(markdown(tmp_path, text, "Table 1. Fits", fits(TIMES)), Settings())
    assert {(each["verdict"], each["basis"]) for each in whole.entries(paper)} == {("reproduced", "our fit")}


def test_a_latex_manuscript_gives_its_data_too(tmp_path):
    rows = r" \\ ".join(row.replace("|", " & ") for row in fits(TIMES))
    text = rf"The data \cite{{a1}} are ${listed(TIMES)}$. \begin{{tabular}}{{lrr}} {rows} \end{{tabular}} The end."
    (path := tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}")
    assert {(each["verdict"], each["basis"]) for each in whole.entries(check_paper(path, Settings()))} == {
        ("reproduced", "our fit")
    }


def test_labels_of_sets_get_the_true_values_that_their_numbers_follow(tmp_path):
    rows = ["Set|n|Mean|MSE", *(f"{name}|{row}" for name, theta in [("I", 7), ("II", 2)] for row in study(theta)[1:])]
    (path := tmp_path / "paper.md").write_text(
        "We generated 2,000 samples with θ = 2 and θ = 7.\n\n"
        + "\n".join(f"|{row}|" for row in [rows[0], "---|---|---|---", *rows[1:]])
    )
    paper = check_paper(path, Settings(**EXPONENTIAL))
    assert {(each["verdict"], each["basis"]) for each in whole.entries(paper)} == {("reproduced", "our re-run")}
    assert '# I = { truth = "theta=7" }' in drafted_paper(path, Settings(**EXPONENTIAL), {}, tmp_path)


def test_flags_that_suit_another_table_accuse_nothing(tmp_path):
    blocks = ["Table 1. One", study(2), "Table 2. Two", study(7), "Table 3. For θ = 4", study(4)]
    paper = check_paper(markdown(tmp_path, *blocks), Settings(**EXPONENTIAL, truth="theta=2", reps=2000))
    assert verdicts(paper, "1") == verdicts(paper, "3") == ["reproduced"] * 6
    assert set(verdicts(paper, "2")) == {"unchecked"} and "--number 2" in paper.parts[1].lacks
    assert "1. Table 2. Not reproduced as a whole. We re-ran 6 numbers" in " ".join(whole.as_text(paper).split())


def test_means_that_suit_any_formula_do_not_confirm_a_wrong_one(tmp_path):
    """These are the mean and the MSE of a gamma's scale at the shape 3."""
    rows = ["n|Mean|MSE", *(f"{n}|2.000|{4 / 3 / n:.4f}" for n in (10, 20, 40))]
    path = markdown(tmp_path, "Table 1. One", rows, "Table 2. Two", study(2))
    paper = check_paper(path, Settings(**EXPONENTIAL, truth="theta=2", reps=2000))
    assert set(verdicts(paper, "1")) == {"unchecked"}


def test_each_block_of_a_table_finds_its_own_data(tmp_path):
    rows = [fits(TIMES)[0], "Pumps||", *fits(TIMES)[1:], "Valves||", *fits(OTHERS)[1:]]
    paper = check_paper(markdown(tmp_path, listed(TIMES), "And then", listed(OTHERS), rows), Settings())
    assert [(each["verdict"], each["basis"]) for each in whole.entries(paper)] == [("reproduced", "our fit")] * 8


def test_the_estimates_and_the_criteria_of_one_comparison_are_checked_together(tmp_path):
    shape, _, scale = stats.weibull_min.fit(TIMES, floc=0)
    estimates = ["Model|a|b", f"Weibull|{shape:.3f}|{scale:.3f}", f"Exponential|-|{TIMES.mean():.3f}"]
    path = markdown(tmp_path, listed(TIMES), "Table 1. Estimates", estimates, "Table 2. Criteria", fits(TIMES))
    assert verdicts(check_paper(path, Settings()), "1,2") == ["reproduced"] * 7


def test_tables_are_joined_in_order_unless_one_is_left_over(tmp_path):
    estimates = ["Model|a|b", "Weibull|1.512|2.345", "Exponential|-|3.456"]
    path = markdown(tmp_path, "a", estimates, "b", estimates, "c", fits(TIMES), "d", fits(OTHERS))
    assert [part.table.number for part in check_paper(path, Settings()).parts] == ["1,3", "2,4"]
    path = markdown(tmp_path, "a", estimates, "b", estimates, "c", fits(TIMES))
    assert len(check_paper(path, Settings()).parts) == 3


def test_the_papers_own_model_is_found_though_its_search_stopped_early(tmp_path):
    shape, scale = 1.2, 14.0
    loglik = stats.weibull_min.logpdf(TIMES, shape, scale=scale).sum()
    rows = ["Model|a|b|loglik|AIC", f"NEW|{shape:.4f}|{scale:.4f}|{loglik:.3f}|{4 - 2 * loglik:.3f}"]
    rows += ["OLD|3.1416|2.7183|-123.456|250.912", "OLDER|1.4142|1.7321|-134.567|273.134"]
    path = markdown(tmp_path, "We propose the NEW distribution.", listed(TIMES), "Table 1. Fits", rows)
    entries = whole.entries(check_paper(path, Settings(cdf="1 - exp(-(x/b)^a)")))
    ours = {each["column"]: each["verdict"] for each in entries if each["basis"] == "our fit"}
    assert {each["row"] for each in entries if each["basis"] == "our fit"} == {"NEW"}
    assert ours["loglik"] == ours["AIC"] == "explained"


def test_a_list_runs_on_past_a_figure(tmp_path):
    halves = [f"The data are {listed(TIMES[:15])},", "0.0 0.5 1.0", "Fig 2. Densities.", listed(TIMES[15:])]
    paper = check_paper(markdown(tmp_path, *halves, "Table 1. Fits", fits(TIMES)), Settings())
    assert [(each["verdict"], each["basis"]) for each in whole.entries(paper)] == [("reproduced", "our fit")] * 4


def test_a_count_from_the_text_is_only_a_bound(tmp_path):
    """A coverage need be no multiple of it, and a chain's length is no count of replications."""
    text = "In a simulation we drew 2000 samples, or at times more. The burn-in has 500 iterations."
    path = markdown(tmp_path, text, "Table 1", ["n|Bias|Coverage", "10|0.1|0.9412", "20|0.05|0.9487"])
    paper = check_paper(path, Settings())
    assert "unexplained" not in verdicts(paper, "1")
    assert prose.replications([part.table for part in paper.parts], 0).value == "2000"
    assert verdicts(check_paper(path, Settings(reps=2000)), "1").count("unexplained") == 2


@pytest.mark.parametrize("other", ["Bayesian", "Q-Z (2010)"])
def test_a_credible_interval_need_not_be_symmetric_as_those_beside_it_are(tmp_path, other):
    rows = ["Method,Parameter,Estimate,Lower,Upper"]
    for name, value in {"a": 2.0, "b": 5.0, "c": 9.0}.items():
        rows += [f"MLE,{name},{value:.3f},{value - 1:.3f},{value + 1:.3f}"]
        rows += [f"{other},{name},{value:.3f},{value - 0.5 - value / 50:.3f},{value + 1.3:.3f}"]
    (path := tmp_path / "fits.csv").write_text("\n".join(rows))
    assert not any(found.impossible for found in check(path, Settings()).findings.values())
    path.write_text("\n".join(rows).replace("MLE,b,5.000", "MLE,b,5.400"))
    assert sum(bool(found.impossible) for found in check(path, Settings()).findings.values()) == 1
