"""Studies of models with groups or causes. The papers' estimates are closed forms for exponential lives."""

import numpy as np
import pytest
from reports import check

import censorcore as cc
from censorcore.checking import description
from censorcore.checking.cells import Cell
from censorcore.checking.settings import Settings
from censorcore.checking.studies.schemes import schemes_of
from censorcore.errors import InputError

REPS = 1000


def means(rng, scale, n):
    return rng.exponential(scale, (REPS, n)).mean(axis=1)


def stress_strength(rng, n):
    x, y = means(rng, 2, n), means(rng, 1, n // 2)
    return x / (x + y), 2 / 3


def accelerated(rng, n):
    return np.log(means(rng, np.exp(1 - 0.5 * 3), n) / means(rng, np.exp(1 - 0.5), n)) / 2, -0.5


def competing(rng, n):
    lives = rng.exponential([1, 2], (REPS, n, 2))
    return lives.min(axis=2).sum(axis=1) / (lives.argmin(axis=2) == 0).sum(axis=1), 1


CASES = [
    (
        stress_strength,
        "stress-strength reliability",
        """structure = "stress_strength"
        groups = "[Complete(n), Complete(n/2)]"
        truth = "theta_x=2, theta_y=1"
        labels.R = {parameter = "P(Y<X)"}""",
    ),
    (
        accelerated,
        "an accelerated life test",
        """structure = "define_model(under='s', theta='exp(a + b*s); a real; b real')"
        groups = "[scheme().under(s=1), scheme().under(s=3)]"
        truth = "a=1, b=-0.5"
        labels.R = {parameter = "b"}""",
    ),
    (
        competing,
        "competing risks",
        """structure = "competing_risks(causes=2)"
        truth = "theta_1=1, theta_2=2"
        labels.R = {parameter = "theta_1"}""",
    ),
]


def checked(tmp_path, table, said):
    (tmp_path / "t.md").write_text(table)
    said = description.parse(f'table = "t.md"\ncdf = "1 - exp(-x/theta)"\nreps = {REPS}\n{said}', tmp_path)
    return check(said.table, said.settings)


@pytest.mark.parametrize(("estimates", "caption", "said"), CASES, ids=[case[1] for case in CASES])
def test_an_honest_study_is_ticked_and_a_planted_error_is_not(tmp_path, estimates, caption, said):
    rng, rows = np.random.default_rng(3), []
    for n in (20, 40, 80):
        found, true = estimates(rng, n)
        rows.append(f"|{n}|R|{found.mean():.4f}|{np.mean((found - true) ** 2) * (1.7 if n == 40 else 1):.5f}|")
    table = "\n".join([f"Table 1. Estimates for {caption}\n", "|n|Parameter|Mean|MSE|", "|--|--|--|--|", *rows])
    result = checked(tmp_path, table, f"our_reps = 4000\n{said}")
    assert [(found.basis, found.verdict == "reproduced") for found in result.findings.values()] == [
        ("our re-run", i != 3) for i in range(6)
    ]


@pytest.mark.parametrize("text", ["print(1)", "stress_strength(1, 2, 3, 4)", "cure("])
def test_only_a_model_can_be_typed(tmp_path, text):
    with pytest.raises(InputError, match="--structure is a call"):
        checked(tmp_path, "n,MSE\n10,0.1", f'structure = "{text}"')


def test_a_row_gives_the_sizes_of_ramps_and_steps():
    cell = Cell(0, 0, "1", "", "", "mean", {"n": "60", "k": "2", "m": "15", "removals": "n-m, 0*(m-1)"})
    ramps = Settings(groups="RampTest([1, 8, 15][:k], scheme(n=n/k))")
    assert schemes_of(cell, cc.Weibull(1, 1), ramps)[""] == cc.RampTest([1, 8], cc.Progressive("15, 0*14"))
    cell.facts = {"n": "30", "T": "0.5"}
    steps = schemes_of(cell, cc.Weibull(1, 1), Settings(groups="Complete(n).under(s=Steps([1, 3], at=[T]))"))[""]
    assert repr(steps) == repr(cc.Complete(30).under(s=cc.Steps([1, 3], at=[0.5])))
