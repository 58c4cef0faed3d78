"""Text as a PDF gives it, through the whole check. The printed numbers are an exponential rate's exact bias and MSE."""

import numpy as np
import pytest
from reports import as_paper, check

from censorcore.checking.cells import Cell, Finding
from censorcore.checking.document import whole
from censorcore.checking.document.findings import points
from censorcore.checking.paper import drafted_paper
from censorcore.checking.settings import Settings

RATE = {"cdf": "1 - exp(-theta*x)", "truth": "theta=2", "reps": 2000, "our_reps": 2000}
SIZES = (10, 20, 40)


def errors(n, theta=2.0):
    return theta / (n - 1), theta**2 * (n + 2) / ((n - 1) * (n - 2))


def plain(caption="Table 1. Results.", heading="MSE", scale=1.0):
    rows = [f"{n},{errors(n)[0]:.4f},{errors(n)[1] * scale:.5g}" for n in SIZES]
    return "\n".join([caption, f"n,Bias,{heading}", *rows])


@pytest.fixture
def checked(tmp_path):
    def run(text, **flags):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return check(tmp_path / "table.txt", Settings(**flags))

    return run


def ticks(result):
    return sum(f.verdict == "reproduced" and f.basis in ("our re-run", "our fit") for f in result.findings.values())


def test_a_page_number_does_not_part_a_block(checked):
    rows = [
        f"     {theta if n == 20 else '':>5}   {n}   {errors(n, theta)[0]:.4f}   {errors(n, theta)[1]:.4f}"
        for theta in (1.5, 2.5)
        for n in SIZES
    ]
    text = "\n".join(["     theta    n     Bias      MSE", *rows[:4], "7", *rows[4:]])
    assert ticks(checked(text, **RATE | {"truth": ""})) == 12


def test_a_cell_that_holds_no_number_is_named(checked):
    rows = ["n,Bias,MSE", "10,0.10,0.20", "20,0.05,failed", "40,0.02,0.04", "80,0.01,0.02"]
    assert "Not read as numbers: `failed`." in checked("\n".join(rows)).reading


def test_headings_may_run_over_several_lines(checked, tmp_path):
    (tmp_path / "lives.txt").write_text("0.5, 1.5, 2.0, 4.0.")
    loglik = -4 * np.log(2) - 4
    text = (
        "                      Standard         Log-\n"
        "      Model   theta      Error   likelihood      AIC\n"
        f"Exponential   0.500      0.250      {loglik:.4f}   {2 - 2 * loglik:.3f}\n"
    )
    assert ticks(checked(text, data=str(tmp_path / "lives.txt"))) == 4


def test_the_description_says_what_the_lines_of_a_row_are(checked, tmp_path):
    text = "n,Bias,MSE\n" + "".join("{},{:.4f},{:.4f}\n,0.9123,0.8765\n".format(n, *errors(n)) for n in SIZES)
    assert [found.verdict for found in checked(text, **RATE).findings.values()][:4:2] == ["reproduced", "unchecked"]
    assert '# "line 2" =' in drafted_paper(tmp_path / "table.txt", Settings(**RATE), {}, tmp_path)
    result = checked(text, **RATE, labels={"line 2": {"ignore": True}})
    assert ticks(result) == len(result.findings) == 6


@pytest.mark.parametrize("words", ["upper record values", "ranked set", "RSS", "step-stress"])
def test_other_ways_of_sampling_are_not_rerun_as_ordinary_samples(checked, words):
    text = plain(f"Table 1. Results under {words} sampling.")
    assert all(words in found.why and found.basis != "our re-run" for found in checked(text, **RATE).findings.values())
    assert ticks(checked(text, **RATE, labels={words: {"name": True}})) == 6


def test_nor_are_they_when_a_block_names_them(checked):
    assert ticks(checked(plain().replace("MSE\n", "MSE\nUpper records,,\n"), **RATE)) == 0


@pytest.mark.parametrize("heading", ["MSE ×10^3", "MSE ×10^-3"])
@pytest.mark.parametrize(("scale", "right"), [(1e3, 6), (1e-3, 6), (5e-3, 3), (1, 3)])
def test_a_power_of_ten_may_be_meant_either_way(checked, heading, scale, right):
    result = checked(plain(heading=heading, scale=scale), **RATE)
    assert [f.verdict for c, f in result.findings.items() if c.measure == "MSE"].count("reproduced") == right - 3


def test_a_described_scale_is_believed(checked):
    text, labels = plain(heading="MSE ×10^3", scale=1e-3), {"MSE ×10^3": {"measure": "mse", "scale": 1000}}
    assert ticks(checked(text, **RATE, labels=labels)) <= 3


def test_a_formula_that_lacks_its_limits_earns_no_flag(checked):
    """Here (1 - mu)/mu is squared, so mu = 0.7 and mu = 1.75 give one law."""
    cdf, text = "1 - 0.5^(x^2*(1-mu)^2/(mu^2*(1-x)^2)); 0 < x < 1", "n,Mean\n50,0.6986\n100,0.6993\n"
    flags = {"truth": "mu=0.7", "reps": 1000, "our_reps": 1000}
    findings = checked(text, cdf=cdf, **flags).findings.values()
    assert all(found.verdict == "reproduced" or "mu in [0, 1]" in found.why for found in findings)
    assert ticks(checked(text, cdf=f"{cdf}; mu in [0, 1]", **flags)) == 2


def test_a_tick_far_from_our_estimate_says_why(checked, tmp_path):
    """The ML shape is about 240. Any shape near it fits almost as well, if the mean stays at 10."""
    (tmp_path / "lives.txt").write_text("9.0, 9.5, 10.0, 10.0, 10.5, 11.0.")
    flags = {"data": str(tmp_path / "lives.txt"), "models": {"G": "gammainc(a, b*x)"}}
    result = checked("Model,a,b\nG,160.00,16.000\n", **flags)
    assert ticks(result) == 2 and "The data do not determine a (printed 160.00" in whole.as_html(as_paper(result))


@pytest.mark.parametrize(
    ("measure", "printed", "title"),
    [("MSE", "0.1050", "Slightly off"), ("MSE", "0.0210", "Far from ours"), ("bias", "0.3500", "Beyond chance")],
)
def test_only_a_gap_within_a_tenth_is_called_slight(measure, printed, title):
    found = Finding("unexplained", 0.1, "our re-run", resolution=0.2)
    assert points({Cell(0, 0, printed, "n = 5", measure, measure, {}): found})[0].title == title


@pytest.mark.parametrize(
    "text",
    [
        "n,MSE,Variance,Bias\n10,26.5,0.0054,-5.15\n20,27.0,0.0033,-5.19\n40,27.8,0.0009,-5.27",
        "Table 1. The MLE of the standard deviation.\n5,0.117,-0.108\n10,0.058,-0.050\n15,0.042,-0.036",
    ],
)
def test_a_small_variance_or_a_caption_over_many_columns_accuses_nothing(checked, text):
    assert not any(found.impossible for found in checked(text).findings.values())
