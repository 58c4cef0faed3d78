"""Simulation tables whose labels leave gaps. Their numbers come from a Weibull study by the profile likelihood."""

from functools import cache

import numpy as np
import pytest

from censorcore.checking.check import by_the_numbers
from censorcore.checking.paper import check_paper
from censorcore.checking.roles.statements import stated_in
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings

STUDY = {"cdf": "1 - exp(-(x/theta)^beta)", "reps": 1000}
SETS, NAMES, SIZES = ((0.8, 3.0), (2.0, 0.5)), ("beta", "theta"), (12, 25, 50)
SAID = ("We took (β, θ) = (0.8, 3), (1, 1) and (2, 0.5).",)
LOST = "⟦symbol⟧"


@cache
def estimates(truth, n):
    x, k = truth[1] * np.random.default_rng(n).weibull(truth[0], (1000, n)), np.full((1000, 1), truth[0])
    for _ in range(40):
        k = (k + 1 / ((x**k * np.log(x)).sum(1) / (x**k).sum(1) - np.log(x).mean(1))[:, None]) / 2
    return np.c_[k, (x**k).mean(1) ** (1 / k[:, 0])]


def value(truth, n, place, measure):
    own = estimates(truth, n)[:, place]
    return {"mean": own.mean(), "bias": own.mean() - truth[place], "MSE": np.mean((own - truth[place]) ** 2)}[measure]


def study(heading, labels, measures=("bias", "MSE"), factors=(1, 1)):
    """A line for each set, size and parameter, which `labels` opens. Also what each number is."""
    places = [(k, n, i) for k in (0, 1) for n in SIZES for i in (0, 1)]
    rows = [
        labels(k, n, i) + "".join(f"|{value(SETS[k], n, i, m) * f:.5f}" for m, f in zip(measures, factors, strict=True))
        for k, n, i in places
    ]
    return [heading, *rows], [(SETS[k], str(n), NAMES[i], measure) for k, n, i in places for measure in measures]


def read(rows, caption="", **flags):
    return by_the_numbers(Table([row.split("|") for row in rows], caption=caption), Settings(**STUDY | flags))[0]


def senses(layout):
    return [
        None if c.stopped else (tuple(map(c.truth.get, NAMES)), c.facts["n"], c.facts["parameter"], c.measure)
        for c in layout.cells
    ]


def cases(k, n, i):
    return f"Case {'I' * (k + 1)}|{n}|{'βθ'[i]}"


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Case|n|Parameter|Bias|MSE", cases),
        ("Case|Samp. Size||Harha|Virhe", lambda k, n, i: f"{'I' * (k + 1)}|{n}|"),
        ("n|Parameter|Bias|MSE", lambda k, n, i: f"{n}|{LOST} = {SETS[k][i]}"),
        (f"{LOST}|{LOST}|n|Parameter|Bias|MSE", lambda k, n, i: f"{SETS[k][1]}|{SETS[k][0]}|{n}|{'bq'[i]}"),
    ],
)
def test_several_gaps_are_filled_at_once(heading, labels):
    rows, meant = study(heading, labels)
    assert senses(read(rows, "Bias and MSE", passages=SAID)) == meant


def test_wrong_numbers_fill_no_gap():
    rows, meant = study("Case|n|Parameter|Bias|MSE", cases, factors=(3, 0.4))
    assert senses(read(rows, passages=SAID)) == [None] * len(meant)


def test_means_alone_show_no_true_values():
    rows, meant = study("Case|n|Parameter|Mean|MSE", cases, ("mean", "MSE"))
    assert senses(read(rows)) == [None] * len(meant)


def test_a_variant_of_ml_is_not_taken_for_it():
    rows = [f"{n}|{value(SETS[0], n, 0, 'MSE'):.5f}|{0.98 * value(SETS[0], n, 0, 'MSE'):.5f}" for n in SIZES]
    layout = read(["n|MLE|BCE", *rows], "MSE of β", truth="beta=0.8,theta=3")
    assert [bool(cell.stopped) for cell in layout.cells] == [False, True] * 3


def test_a_label_without_a_parameter_is_not_guessed_beside_labels_that_have_one():
    """Its numbers are the MSEs of θ, as those of an error of the fitted cdf may be by chance."""
    rows = [f"{n}|{value(SETS[0], n, 0, 'MSE'):.5f}|{value(SETS[0], n, 1, 'MSE'):.5f}" for n in SIZES]
    layout = read(["n|MSE(β)|Etäisyys", *rows], truth="beta=0.8,theta=3")
    assert [cell.measure for cell in layout.cells] == ["MSE", ""] * 3


def test_a_column_with_only_a_parameter_over_it_is_read_by_its_numbers():
    rows = [f"{n}|{value(SETS[0], n, 0, 'mean'):.5f}|{value(SETS[0], n, 0, 'MSE'):.5f}" for n in SIZES]
    layout = read(["n|β|MSE(β)", *rows], truth="beta=0.8,theta=3")
    assert [cell.measure for cell in layout.cells] == ["mean", "MSE"] * 3


def test_a_measure_in_a_caption_is_not_that_of_every_column():
    rows = [f"{n}|{value(SETS[0], n, 0, 'mean'):.5f}|{value(SETS[0], n, 0, 'MSE'):.5f}" for n in SIZES]
    layout = read(["n|MLE β|MSE β", *rows], "MLEs and MSEs", truth="beta=0.8,theta=3")
    assert [cell.measure for cell in layout.cells] == ["mean", "MSE"] * 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("β = 1, θ = 2 and then β = 3, θ = 4", [(1, 2), (3, 4)]),
        ("β = 1, 2 and 3 and θ = 0.5", [(1, 0.5), (2, 0.5), (3, 0.5)]),
        ("(θ, β) = (1, 2) and (3, 4)", [(2, 1), (4, 3)]),
        ("for n = 20, = 0.5 and = 2", [(0.5, 2), (2, 0.5)]),
        ("β = 1 and q = 2", [(1, 2)]),
        ("β ≠ 1 and θ = 2", []),
    ],
)
def test_the_sets_that_a_text_states(text, expected):
    assert [tuple(map(truth.get, NAMES)) for truth in stated_in(text, NAMES, Settings(**STUDY))] == expected


def checked(tmp_path, text, heading, rows):
    """The findings of the first of two like tables."""
    table = "\n".join(f"|{row}|" for row in [heading, "|".join(["---"] * len(heading.split("|"))), *rows])
    (path := tmp_path / "paper.md").write_text(f"{text}\n\nTable 1. θ = 2\n\n{table}\n\nTable 2. Other\n\n{table}")
    return list(check_paper(path, Settings(cdf="1 - exp(-x/theta)", our_reps=4000)).parts[0].check.findings.values())


def test_with_no_count_of_replications_a_paper_gets_ticks_and_no_flag(tmp_path):
    found = checked(tmp_path, "", "n|MSE", ["10|0.4000", "20|0.2000", "40|0.3000"])
    assert [each.verdict for each in found] == ["reproduced", "reproduced", "unchecked"] and "--reps" in found[2].why


def test_the_text_names_the_kind_of_test(tmp_path):
    text = "We generated 2,000 samples. " + "The test is hybrid. " * 5
    found = checked(tmp_path, text, "n|m|T|MSE", [f"40|{m}|90|{4 / m:.4f}" for m in (10, 20, 30)])
    assert {(each.verdict, each.basis) for each in found} == {("reproduced", "our re-run")}


def one_set(measures, factors):
    rows, _ = study("n|Parameter|" + "|".join(measures), lambda k, n, i: f"{n}|{'βθ'[i]}", measures, factors)
    return read(rows[:7], passages=SAID).cells


def test_true_values_that_the_text_states_and_the_means_bear_out_hold_for_wrong_mses():
    cells = one_set(("mean", "MSE"), (1, 0.3))
    assert all(cell.truth == {"beta": 0.8, "theta": 3} and not cell.leeway for cell in cells)


def test_a_table_that_follows_no_stated_values_says_so():
    assert all("offers, such as theta=3, beta=0.8" in cell.stopped for cell in one_set(("bias", "MSE"), (3, 0.6)))
