"""Studies of a function of the parameters, and of models that are not the given one. The family is the exponential."""

from functools import cache

import numpy as np
import pytest

import censorcore as cc
from censorcore.checking.cells import Finding
from censorcore.checking.check import by_the_numbers, laid_out
from censorcore.checking.roles import quantities
from censorcore.checking.roles.table import Table, read_tables
from censorcore.checking.settings import Settings
from censorcore.checking.studies import doubts

STUDY = {"cdf": "1 - exp(-x/theta)", "truth": "theta=2", "reps": 2000}
SIZES = (10, 20, 40)


@cache
def estimates(n):
    return np.random.default_rng(n).gamma(n, 2 / n, 2000)


def row(function, n, factor=1):
    errors = function(estimates(n)) - function(2)
    return f"{n}|{function(estimates(n)).mean():.5f}|{factor * np.mean(errors**2):.5f}"


def read(rows, caption="", **flags):
    return by_the_numbers(Table([each.split("|") for each in rows], caption=caption), Settings(**STUDY | flags))[0]


def targets(layout):
    return [None if cell.stopped else cell.facts.get("parameter") for cell in layout.cells]


def test_the_standard_deviation_of_the_life_is_a_quantity():
    fit = cc.fit(cc.Lognormal, cc.Sample([1.0, 2, 3, 5, 11]))
    assert fit.quantity("SD/mean").estimate == pytest.approx(np.sqrt(np.expm1(np.log([1, 2, 3, 5, 11]).var())), 1e-6)


@pytest.mark.parametrize(
    ("caption", "expected"),
    [
        ("MSEs of the MLE of the population standard deviation", ["SD"]),
        ("Estimates of the 95th percentile and the hazard rate", ["Q(0.95)", "h(t)"]),
        ("Study of MLE of population IQR", ["Q(0.75)-Q(0.25)"]),
        ("Bias of the coefficient of variation", ["SD/mean"]),
        ("Values of the mean, bias and standard deviation", []),
        ("Estimates of the mean squared error", []),
        ("MSEs for the linear failure rate distribution and for the survival data", []),
    ],
)
def test_what_a_caption_proposes(caption, expected):
    assert quantities.in_a_caption(caption)[0] == expected


def test_a_caption_names_the_quantity_and_the_numbers_confirm_it():
    rows = ["n|AE|MSE", *(row(lambda theta: theta * np.log(2), n) for n in SIZES)]
    assert targets(read(rows, "Estimates of the median")) == ["Q(0.5)"] * 6
    assert targets(read(rows, "Estimates of the 90th percentile")) == [None] * 6


def test_labels_name_quantities_though_they_are_also_measures():
    factors = {"Mean": 1, "IQR": np.log(3), "SD": 1}
    rows = [f"{name}|{row(lambda theta, k=k: k * theta, n)}" for name, k in factors.items() for n in SIZES]
    found = targets(read(["|n|AE|MSE", *rows]))
    assert found[1::6] == ["mean", "Q(0.75)-Q(0.25)", "SD"]


@pytest.mark.parametrize(("heading", "caption"), [("AE|MSE", "Estimates of the reliability"), ("R(t)|MSE R(t)", "")])
def test_the_text_gives_the_age_of_a_reliability(heading, caption):
    rows = [f"n|{heading}", *(row(lambda theta: np.exp(-1.5 / theta), n) for n in SIZES)]
    assert targets(read(rows, caption, passages=("We take t = 0.5, and later t = 1.5.",))) == ["R(1.5)"] * 6
    assert targets(read(rows, caption, passages=("We take t = 0.5.",))) == [None] * 6


def test_an_age_in_the_caption_ends_no_test():
    rows = ["n|AE|MSE", *(row(lambda theta: np.exp(-1.5 / theta), n) for n in SIZES)]
    assert targets(read(rows, "Estimates of the survival function at t = 1.5")) == ["R(1.5)"] * 6


def test_a_table_with_more_parameters_than_the_formula_is_not_re_run():
    rows = ["n|MSE θ|MSE β", *(f"{n}|{4 / n:.4f}|{1 / n:.4f}" for n in SIZES)]
    assert all("estimates beta and theta, but the formula has only theta" in c.stopped for c in read(rows).cells)


def test_a_paper_about_a_model_on_the_family_is_not_re_run_as_the_family():
    rows, said = ["n|MSE θ", *(f"{n}|{4 / n:.4f}" for n in SIZES)], ("The test is a step-stress one.",)
    assert targets(read(rows, passages=said * 2)) == ["theta"] * 3
    assert all("`step-stress`" in cell.stopped for cell in read(rows, passages=said * 6).cells)
    assert targets(read(rows, passages=said * 6, labels={"step-stress": {"name": True}})) == ["theta"] * 3


def test_numbers_that_suit_two_sets_of_true_values_confirm_neither():
    rows = ["n|MSE", *(f"{n}|{4 / n:.4f}" for n in SIZES)]
    assert targets(read(rows, truth="", passages=("We take θ = 2.", "We take θ = 3."))) == ["theta"] * 3
    assert targets(read(rows, truth="", passages=("We take θ = 2.", "We take θ = 2.02."))) == [None] * 3


def test_biases_do_not_confirm_true_values_that_the_spreads_refute():
    """The ML estimate of a rate of 2 has the bias 2/(n - 1)."""
    rows = ["n|Bias|MSE", *(f"{n}|{2 / (n - 1):.4f}|{20 / n:.4f}" for n in range(5, 13))]
    flags = {"cdf": "1 - exp(-theta*x)", "truth": "", "reps": 20_000, "passages": ("We take θ = 2.",)}
    assert all(cell.stopped for cell in read(rows, **flags).cells)


def test_methods_that_only_the_caption_names_go_in_its_order_and_accuse_nothing():
    table = Table([["n", "θ"], ["10", "0.4012 (0.3456)"]], caption="MSEs of the MPS estimates and MLEs (in brackets)")
    cells = laid_out(table, Settings(**STUDY)).cells
    assert [(cell.facts["method"], cell.measure, cell.leeway) for cell in cells] == [
        ("mps", "MSE", np.inf),
        ("ml", "MSE", np.inf),
    ]


def test_an_estimator_that_we_do_not_know_is_not_accused_as_ml():
    table = Table([["n", "MSE"], ["10", "0.4012"]], caption="Results for the shrinkage estimator")
    assert laid_out(table, Settings(**STUDY)).cells[0].leeway == np.inf


def test_a_table_on_its_side_may_have_several_rows_of_designs():
    rows = ["θ|1.5|1.5|3|3", "n|20|20|50|50", "m|10|15|25|25", "Scheme|I|II|I|II", "MSE|0.2234|0.1523|0.3612|0.3655"]
    settings = Settings(**STUDY | {"schemes": {"I": "0*(m-1), n-m", "II": "n-m, 0*(m-1)"}})
    cells = laid_out(Table([each.split("|") for each in rows]), settings).cells
    assert [(c.truth["theta"], c.facts["n"], c.facts["m"], c.facts["removals"][0]) for c in cells] == [
        (1.5, "20", "10", "0"),
        (1.5, "20", "15", "n"),
        (3, "50", "25", "0"),
        (3, "50", "25", "n"),
    ]


@pytest.mark.parametrize("cell", ["0.4012{2}", "0.4012 (2)"])
def test_a_rank_is_no_result(cell):
    assert [c.digits for c in laid_out(Table([["n", "MSE"], ["10", cell]]), Settings(**STUDY)).cells] == ["0.4012"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.md",
            "Ours.\n\n|n|MSE|\n|---|---|\n|10|0.4|\n\n# References\n\nEfron (1987). Bootstrap.\n\nAppendix\n\nMore.",
        ),
        (
            "a.tex",
            r"\documentclass{article}\begin{document}Ours. \begin{tabular}{ll}n&MSE\\10&0.4\end{tabular}"
            r"\begin{thebibliography}{9}\bibitem{e} Efron (1987). Bootstrap.\end{thebibliography}"
            r"\par More.\end{document}",
        ),
    ],
)
def test_the_list_of_references_is_no_part_of_the_text(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    (table,) = read_tables(path, Settings())
    assert "Bootstrap" not in str(table.after) and "More." in str(table.after)


def test_numbers_that_differ_as_a_group_do_not_vouch_for_a_doubtful_reading():
    rows = [["n", "MSE"], *([str(n), "0.4012"] for n in range(10, 16))]
    cells = laid_out(Table(rows, caption="Results for the shrinkage estimator"), Settings(**STUDY)).cells
    ours = {cell: Finding("unexplained" if i > 1 else "reproduced", 0.39, alone=True) for i, cell in enumerate(cells)}
    assert doubts.withheld(ours, Settings(**STUDY)).keys() == ours.keys()


def test_a_parameter_called_sd_keeps_its_meaning_in_a_formula():
    fit = cc.fit(cc.define_family("1 - exp(-(x/SD)^k)"), cc.Sample([1, 2, 3, 4.5, 7, 9]))
    assert fit.quantity("2*SD").estimate == pytest.approx(2 * fit.params["SD"])
