"""From a table's text to a role for every numeral."""

import random
import re
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import censorcore as cc
from censorcore.checking.numerals import read_cell
from censorcore.checking.roles.reader import read_layout
from censorcore.checking.roles.table import Table, from_grid
from censorcore.checking.settings import Settings
from censorcore.tables.cells import Grid, Merged

STUDY = {"cdf": "1 - exp(-lambda*x^alpha)", "truth": "alpha=1.5, lambda=2"}
FITS = {"data": "lives.csv"}


def read(text, caption="", **flags):
    """Cells are split by bars, and rows by slashes. A < continues the cell on its left, and ~ breaks a line."""
    rows = [[cell.strip().replace("~", "\n") for cell in line.split("|")] for line in text.split(" / ")]
    merged = [
        Merged(range(i, i + 1), range(run.start() - 1, run.end()))
        for i, row in enumerate(rows)
        for run in re.finditer("<+", "".join("<" if cell == "<" else "." for cell in row))
    ]
    numbered = ((i, ["" if cell == "<" else cell for cell in row]) for i, row in enumerate(rows))
    return read_layout(from_grid(Grid(numbered, "cells", caption=caption, merged=merged)), Settings(**flags))


def roles(layout, *keys):
    """Each number's measure and the facts asked for, or ! if it is stopped."""
    return "; ".join(
        "!" if cell.stopped else " ".join([cell.measure, *(cell.facts[key] for key in keys if key in cell.facts)])
        for cell in layout.cells
    )


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("−0.25", ["-0.25"]),
        ("9.4×10^-2 (1.1 × 10⁻³)", ["9.4e-2", "1.1e-3"]),
        ("0.12^{3}", ["0.12"]),
        ("0.12^a ± 0.03*", ["0.12", "0.03"]),
        ("1,234.5", ["1234.5"]),
        ("1.2 - 3.4", ["1.2", "3.4"]),
        ("1.5e^-3 (2×10–4)", ["1.5e-3", "2e-4"]),
        ("1.2–3.4", ["1.2", "3.4"]),
        ("(−1.2, −0.4)", ["-1.2", "-0.4"]),
        ("0.123 4", ["0.1234"]),
        ("ˆθ = 0.41, ˆµ = 2.15", ["0.41", "2.15"]),
        ("⟦\\minus⟧0.2", []),
        ("2.3(-4)", []),
        ("1.2.3", []),
        ("about 3", []),
    ],
)
def test_the_digits_of_a_cell(text, digits):
    assert [numeral.digits for numeral in read_cell(text).numerals] == digits


@pytest.mark.parametrize(
    ("text", "caption", "keys", "expected"),
    [
        (
            "n|MLE|LINEX|< / ||c=-1|c=1 / 30|1.61|1.60|1.57 / |(0.08)|(0.07)|(0.06)",
            "Average estimates and MSEs (in parentheses) of α",
            "parameter loss",
            "mean alpha; mean alpha linex(-1); mean alpha linex(1); MSE alpha; MSE alpha linex(-1); MSE alpha linex(1)",
        ),
        ("(n,m)|R|Bias α / (20,9)|(11,0^*8)|0.31 / |(0,…,0,11)|0.32", "", "m removals",
         "bias 9 11,0*8; bias 9 0*(m-1),11"),
        ("n|ACI|<|HPD|< / |AL|CP|AL|CP / 20|1.12|0.95|1.01|0.96", "90% intervals", "interval level method",
         "length wald 90%; coverage wald 90%; length hpd 90% bayes; coverage hpd 90% bayes"),
        ("n|MPS bias|MPS-stopped bias / 10|0.212|0.05", "", "method", "bias mps; bias mps_stopped"),
        ("n|MLE|Bias|MPS|Bias / 10|2.212|0.212|2.05|0.05", "", "method", "mean ml; bias ml; mean mps; bias mps"),
        ("n|Bias|n|Bias / 10|0.212|40|0.051", "", "n", "bias 10; bias 40"),
        ("||n=10|||n=20| / Par.|AE|Bias|MSE|AE|Bias|MSE / α|1.61|0.11|0.21|1.55|0.05|0.09", "", "n",
         "mean 10; bias 10; MSE 10; mean 20; bias 20; MSE 20"),
        ("|n=10|< / |Bias|MSE / α|0.11|0.21 / |n=20|< / α|0.05|0.09", "", "n", "bias 10; MSE 10; bias 20; MSE 20"),
        ("n|α / 20|0.112 / |0.091", "Bias (first row) and MSE (second row)", "n", "bias 20; MSE 20"),
        ("n|t|Bias R(t) / 20|0.5|0.011", "", "parameter T", "bias R(0.5)"),
        ("n|AD MSE|CvM MSE|PCE MSE / 20|0.71|0.55|0.61", "", "method", "MSE ad; MSE cvm; MSE percentile"),
        ("n|AB|RMSE / 20|0.11|0.05", "Absolute bias (AB) and relative mean squared error (RMSE)", "",
         "absolute bias; relative MSE"),
        ("n|Bias / |α = 1.5 / 20|0.112 / |λ = 2 / 20|0.212", "", "parameter", "bias alpha; bias lambda"),
        ("n|Mean squared error / |α / 20|0.112", "", "method", "MSE"),
        ("|Bias / L.S.|0.11 / L|0.12", "", "method", "bias ls; !"),
        ("n|bias_est_alpha|Estimate (SE) / 20|0.112|1.612 (0.31)", "", "", "bias; mean; SE"),
        # What takes one value, or only numbers the rows, is a name.
        ("run|id|n|Bias|seconds / mine|1|20|0.112|2.31 / mine|2|50|0.041|3.32", "", "n", "bias 20; bias 50"),
        # What may change the computation stops its own cells.
        ("n|Method|Bias / 20|Mine|0.11 / |MLE|0.12", "", "", "!; bias"),
        ("n|Method|Bias / 20|Mine|0.11 / 50|Mine|0.12", "", "", "!; !"),
        ("Case|n|Bias / 1|20|0.112 / 2|20|0.212", "", "", "!; !"),
        ("n|units_censored|Bias / 20|5|0.112", "", "", "!"),
        ("n|ML bias|MPS bias|MSE / 20|0.11|0.12|0.25", "", "", "bias; bias; !"),
        ("n|Median bias / 20|0.11", "", "", "!"),
        ("n|Bias|Bias / 20|0.11|0.12", "", "", "!; !"),
        ("n|Approximate MLE bias|True mean / 20|0.11|1.52", "", "", "!; !"),
        ("Method|Bias / MLE|0.11 / Average|0.12", "", "", "bias; !"),
        ("n|Bias / 20|0.11 (0.02)", "", "", "bias; !"),
        ("n|Bias / 20|0.11", "Results under censoring", "", "!"),
        ("n|Bias|MSE / 20|1.1|2.5", "Bias and MSE (×10^-2)", "", "!; !"),
        ("n|Bias|MSE / 20|⟦\\neg⟧0.11|0.25", "", "", "!; MSE"),
    ],
)  # fmt: skip
def test_a_study(text, caption, keys, expected):
    assert roles(read(text, caption, **STUDY), *keys.split()) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Model|Estimates|<|W* / EW(α,β)|1.23|2.34|0.05 / |(0.12)|(<0.01)|",
         "mean EW; mean EW; W* EW; SE EW; SE EW"),
        ("|MLEs|AD / LL|α=1.2 (0.1)~β=2.3 (0.4)|0.31 / Mine|α=1.5|0.41",
         "mean LL alpha; SE LL alpha; mean LL beta; SE LL beta; AD LL; mean Mine alpha; AD Mine"),
        ("Model|Par.|MLE|95% CI|< / W|shape|1.23|1.01|1.47", "mean W shape; lower W shape; upper W shape"),
        ("Statistic|Weibull|Mine / −2logL|201.2|203.1", "-2 loglik Weibull; -2 loglik Mine"),
        ("Model|KS (p-value)|AD|p-value / W|0.08 (0.81)|0.31|0.52", "K-S W; K-S p-value W; AD W; !"),
        ("Model|Par.|MLE / W|α~β|1.23~2.34", "mean W alpha; mean W beta"),
    ],
)  # fmt: skip
def test_a_comparison(text, expected):
    assert roles(read(text, **FITS), "model", "parameter") == expected


def test_a_word_that_is_not_understood_is_asked_for_once():
    text = "n|EQM(α)|EQM(λ)|Bias(α) / 20|0.091|0.411|0.112 / 50|0.031|0.111|0.042"
    assert read(text, **STUDY).unknown == ["EQM"]
    answered = read(text, **STUDY, labels={"EQM": {"measure": "mse"}})
    assert roles(answered, "parameter") == "; ".join(["MSE alpha; MSE lambda; bias alpha"] * 2)


def test_scales_logarithms_and_bounds():
    cells = read("n|MSE×10^3|CP (%)|RB / 20|8,12|94,1|2,5%", **STUDY).cells
    assert [cell.span.middle for cell in cells] == pytest.approx([0.00812, 0.941, 0.025])
    estimate, error = read("Model|log(λ) / W|-2.72 (<0.001)", **FITS).cells
    assert (estimate.logarithm, estimate.facts["parameter"], error.bound) == (True, "lambda", "<")


@pytest.mark.parametrize(
    "text",
    [
        "α|λ|Bias α|Bias λ / 0.5|1|0.031|0.061 / 2|3|0.131|0.261",
        "Par.|Bias / α=0.5|0.031 / λ=1|0.061 / α=2|0.131 / λ=3|0.261",
        "α=0.5, λ=1|< / α|0.031 / λ|0.061 / (α, λ) = (2, 3)|< / α|0.131 / λ|0.261",
        "|Set I|<|Set II|< / Par.|True|Bias|True|Bias / α|0.5|0.031|2|0.131 / λ|1|0.061|3|0.261",
    ],
)
def test_several_truths_in_one_table(text):
    cells = read(text, cdf=STUDY["cdf"], measure="bias").cells
    first, second = {"alpha": 0.5, "lambda": 1}, {"alpha": 2, "lambda": 3}
    expected = {"0.031": ("alpha", first), "0.061": ("lambda", first), "0.131": ("alpha", second)}
    assert {c.digits: (c.facts["parameter"], c.truth) for c in cells} == expected | {"0.261": ("lambda", second)}
    assert not any(cell.stopped for cell in cells)


FACTORS = {
    "n": {"n = 20": "20", "n = 50": "50", "n = 100": "100"},
    "Method": {"MLE": "ml", "MPS": "mps"},
    "Parameter": {"α": "alpha", "λ": "lambda"},
    "": {"Bias": "bias", "MSE": "MSE"},
}
FORMS = ["{}{}", "{}{}^a", "{}{}*", "{}{}×10^-2", "{}{}E-02"]


def random_table(rng):
    """A study with its four factors dealt at random to blocks, rows and headings, and what each number means."""
    names = rng.sample(list(FACTORS), 4)
    blocks, cut = rng.randrange(2), rng.choice([2, 3])
    beside, over = names[blocks:cut], names[cut:]
    columns, once, point = list(product(*(FACTORS[name] for name in over))), rng.random() < 0.5, rng.choice(".,")

    def shown(labels, last, k):
        return "" if once and labels[: k + 1] == last[: k + 1] else labels[k]

    rows = [
        [*(beside if k == len(over) - 1 else [""] * len(beside))]
        + [shown(column, columns[j - 1] if j else (), k) for j, column in enumerate(columns)]
        for k in range(len(over))
    ]
    meant = []
    for block in product(*(FACTORS[name] for name in names[:blocks])):
        rows += [[label, *[""] * (len(rows[0]) - 1)] for label in block]
        last = ()
        for labels in product(*(FACTORS[name] for name in beside)):
            rows.append([shown(labels, last, k).removeprefix("n = ") for k in range(len(beside))])
            last = labels
            for column in columns:
                digits, sign, form = f"{rng.uniform(0, 3):.4f}", rng.choice(["", "-", "−"]), rng.choice(FORMS)
                rows[-1].append(form.format(sign, digits.replace(".", point)))
                value = float(digits) * (-1 if sign else 1) / (100 if form.endswith("2") else 1)
                facts = {name: FACTORS[name][label] for name, label in zip(names, block + labels + column, strict=True)}
                meant.append((pytest.approx(value), *(facts[name] for name in FACTORS)))
    return rows, meant


@settings(max_examples=100)
@given(seed=st.integers(0, 10**9))
def test_every_number_of_a_random_study_keeps_its_value_and_its_labels(seed):
    rows, meant = random_table(random.Random(seed))
    cells = read_layout(Table(rows), Settings(**STUDY)).cells
    assert [(float(c.digits), *map(c.facts.get, ("n", "method", "parameter")), c.measure) for c in cells] == meant
    assert not any(cell.stopped for cell in cells)


WORDS = ["", "", "n", "m", "Bias", "MSE", "AIC", "α", "Model", "MLE", "Time", "True", "Scheme", "foo", "-", "95% CI"]
SHAPES = ["{}", "{}", "{}", "({})", "{} ({})", "[{}, {}]", "α = {}", "n = {}", "{}%", "⟦\\x⟧{}", "W (q={})", "{}\n{}"]
NUMERALS = st.sampled_from(["1", "20", "0.5", "0.125", "-0.25", "3.75"])
CELLS = st.sampled_from(WORDS) | st.builds(str.format, st.sampled_from(SHAPES), NUMERALS, NUMERALS)


@settings(max_examples=200)
@given(rows=st.lists(st.lists(CELLS, min_size=4, max_size=4).filter(any), min_size=1, max_size=6), fits=st.booleans())
def test_no_numeral_of_any_grid_vanishes_or_changes(rows, fits):
    layout = read_layout(Table(rows), Settings(**(FITS if fits else STUDY)))
    printed = [(i, j, d) for i, row in enumerate(rows) for j, t in enumerate(row) for d in re.findall(r"-?[\d.]+", t)]
    found = Counter((each.line, each.place, each.digits) for each in layout.cells)
    assert found <= Counter(printed) and all(c.measure or c.stopped for c in layout.cells)
    rest = [
        d for i, j, d in (Counter(printed) - found).elements() if i not in layout.headers and j not in layout.labels
    ]
    assert Counter(rest) <= Counter(digits for digits, reason in layout.ignored if reason)


def test_a_measure_that_is_not_understood_is_refused():
    with pytest.raises(cc.InputError, match="--measure `bais` is not understood"):
        read("n|α / 20|0.11", measure="bais")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Model|MLEs and SEs|AIC / W|1.512|101.2 / |0.123|", "mean; AIC; SE"),
        ("Model|Estimate|SE|AIC / W|1.512|0.123|101.2 / |2.512|0.223|", "!; SE; AIC; !; SE"),
        ("Parameter|MLE|95% ACI / α|1.512|(1.104, 1.921)", "mean; lower; upper"),
    ],
)
def test_errors_and_limits_of_fits_need_no_brackets_or_word_of_their_own(text, expected):
    assert roles(read(text, "Estimates and standard errors", **FITS)) == expected
