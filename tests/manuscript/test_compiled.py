"""What pdflatex makes of the files, read back from the PDF."""

import json
import re

import pdfplumber
import pytest
from commands import censorcore, run
from typesetting import compiled, lines_of

import censorcore as cc
from censorcore import manuscript
from censorcore.checking.paper import check_paper
from censorcore.checking.roles.table import read_tables
from censorcore.checking.settings import Settings
from censorcore.families import FAMILIES, resolve
from censorcore.families.catalogue import CATALOGUE
from censorcore.manuscript import studies
from censorcore.manuscript.formulas import typeset as as_maths
from censorcore.simulation.comparison import Comparison
from censorcore.simulation.text import parse_design, parse_member, parse_methods, parse_model

GREEK = "1 - (1 + x^α)^(-beta)"
HOSTILE = r"""50% & $x_1^2$ #{a} \input{nothing} ~ <|> "q" [b] *c θ̂ β₁ Ω ² Cramér Łódź ß 中文 я 🙂 ≥ – ’ ° ^^5c"""


def study_of(family, truth, schemes, methods, prior="", losses=(), reps=200, **options):
    designs, estimators = list(map(parse_design, schemes)), parse_methods(methods, prior, losses)
    return Comparison(parse_member(family, truth), designs, estimators, reps, **options)


def verdicts(pdf, cdf, number=""):
    parts = check_paper(pdf, Settings(cdf=cdf, number=number, our_reps=1000)).parts
    return [(found.verdict, found.basis) for part in parts for found in part.check.findings.values()]


def test_a_referee_recomputes_the_pdf_from_its_formula_alone(notebook, typeset, tmp_path):
    schemes = ['Progressive("10,0*29")', "Hybrid(TypeII(50, 40), time=1.5)"]
    methods = ["ml", "mps", "bayes"], "gamma(2, 1)", ["squared", "linex(-1)", "entropy(0.5)"]
    options = {"interval": ["wald", "hpd"], "quantities": ["R(1)"]}
    study = study_of(cc.define_family(GREEK), "α=2, beta=1.5", schemes, *methods, **options)
    manuscript.study(study)
    pdf = typeset()
    assert verdicts(pdf, GREEK) == [("reproduced", "our re-run")] * 2 * 2 * 3 * (5 + 3)
    text = " ".join(lines_of(pdf))
    assert all(words in text for words in ("Bayes, LINEX(−1)", "Gamma(2, 1)", f"censorcore {cc.__version__}, seed 0"))


def test_an_estimate_that_does_not_exist_is_explained_and_the_rest_are_recomputed(notebook, typeset):
    """The median grows as 2^(1/(α beta)), so it has no posterior mean."""
    methods = ["bayes"], "gamma(2, 1)", ["squared", "entropy(0.5)"]
    manuscript.study(study_of(cc.define_family(GREEK), "α=2, beta=1.5", ["30"], *methods, quantities=["median"]))
    assert "squared error gives no estimate of median" in " ".join(lines_of(pdf := typeset()))
    assert verdicts(pdf, GREEK, "1") == [("reproduced", "our re-run")] * 2 * 5


def test_a_known_parameter_and_failed_fits_are_not_held_against_the_author_but_a_wrong_number_is(
    notebook, typeset, tmp_path
):
    study = study_of(cc.define_family(GREEK), "α=2, beta=1.5", ["TypeI(12, 0.4)", "30"], ["ml"], fixed={"beta": 1.5})
    manuscript.study(study)
    failed, pdf = study.studies[1].failed["ml"], typeset()
    assert failed and any(line.startswith("α ML") and line.endswith(f" {failed}") for line in lines_of(pdf))
    assert {"reproduced"} <= {verdict for verdict, _ in verdicts(pdf, GREEK)} <= {"reproduced", "unchecked"}
    table = tmp_path / "simulation-estimates.tex"
    before, row, after = table.read_text(encoding="utf-8").rpartition("ML & $0.")
    table.write_text(f"{before}{row.replace('0.', '1.')}{after}", encoding="utf-8")
    assert [verdict for verdict, _ in verdicts(compiled(tmp_path / "results.tex"), GREEK)].count("unexplained") == 1


@pytest.mark.parametrize(
    ("model", "truth", "scheme", "words"),
    [
        ("mixture(shared='shape')", "weight=0.4, shape=3, scale_1=1, scale_2=4", "80", "a mixture model"),
        ("cure", "shape=2, scale=1, cured=0.3", "TypeI(60, 3)", "a cure model"),
        (
            "define_model(under='v', scale='c/v^p')",
            "c=50, p=2, shape=2",
            "[Complete(9).under(v=2), Complete(9).under(v=5)]",
            "scale = c/v",
        ),
    ],
)
def test_a_model_is_stated_and_is_not_taken_for_its_family(model, truth, scheme, words, notebook, typeset):
    manuscript.study(study_of(parse_model(cc.Weibull, model), truth, [scheme], ["ml"], reps=40))
    pdf = typeset()
    assert words in " ".join(lines_of(pdf))
    assert {verdict for verdict, _ in verdicts(pdf, "1 - exp(-(x/scale)^shape)")} == {"unchecked"}


def test_a_long_study_loses_no_row_in_either_form(notebook, typeset, tmp_path):
    schemes = [f"TypeII({n}, {n // 2})" for n in range(6, 46, 4)]
    study = study_of(cc.Weibull, "shape=2, scale=1000", schemes, ["ml", "mps"], quantities=["B10", "h(900)"])
    manuscript.study(study)
    alone = tmp_path / "alone.tex"
    opening = r"\documentclass{article}\usepackage{booktabs}\usepackage[margin=2cm]{geometry}\begin{document}"
    alone.write_text(f"{opening}\n{studies.latex(study)}\\end{{document}}", encoding="utf-8")
    for pdf in (typeset(), compiled(alone)):
        rows = [line for line in lines_of(pdf) if re.search(r"\b(ML|MPS) (Log-Wald )?−?\d", line)]
        assert len(rows) == 2 * 80
    assert "†" in "".join(rows)  # with three failures, the shape has no variance


def test_a_wide_table_keeps_every_cell_and_any_text_stays_text(notebook, typeset):
    rows = [{"Model": f"model {i}"} | {f"criterion {j}": 1000 * i + j + 0.25 for j in range(25)} for i in (1, 2)]
    manuscript.table(rows, HOSTILE, "../results", digits=2)
    manuscript.table(
        [{HOSTILE: HOSTILE, "b": "x" * 300, "c": HOSTILE * 3}] * 12, "Long words.", "results", note=HOSTILE
    )
    manuscript.table([{"a": text, "b": -1e-9} for text in ("[x]", "*", "")] * 20, "Odd labels.", "odd")
    manuscript.data(cc.Sample([1.25, 3], [4]), caption=HOSTILE)
    text = " ".join(lines_of(typeset()))
    assert all(f"{1000 * i + j}.25" in text for i in (1, 2) for j in range(25))
    assert all(words in text for words in (r"\input{nothing}", "50% &", "[U+4E2D]", "1.25, 3, 4+"))


def test_every_familys_formula_compiles(tmp_path):
    stated = filter(None, (resolve(name).in_symbols() for name in [*FAMILIES, *CATALOGUE]))
    formulas = [as_maths(text.split("; x")[0].split("; 0")[0], inline=False) for text in stated]
    formulas += [as_maths(" + ".join(f"(ж_{i}*x/Ω_я)^{i}/exp(long_name*x)" for i in range(12)), inline=False)]
    body = "".join(rf"\begin{{center}}$\displaystyle {formula}$\end{{center}}" for formula in formulas)
    (tmp_path / "all.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    assert len(lines_of(compiled(tmp_path / "all.tex"))) > len(formulas) > 40


def test_a_figure_is_a_vector_file_that_two_runs_make_alike(notebook, typeset, tmp_path):
    for _ in range(2):
        with manuscript.figure("The hazard at θ = 2.", "A line", "hazard", seed=3) as axes:
            axes.plot([1, 2, 4], label=manuscript.greek("theta = 2"))
    assert "Figure 2. The hazard" in " ".join(lines_of(typeset()))
    assert (tmp_path / "hazard.pdf").read_bytes() == (tmp_path / "hazard-2.pdf").read_bytes()
    with pdfplumber.open(tmp_path / "hazard.pdf") as figure:
        assert figure.pages[0].curves and not figure.pages[0].images
    assert "seed 3" in (tmp_path / "hazard.tex").read_text(encoding="utf-8")


def test_the_version_is_recorded_but_not_shown(notebook, tmp_path):
    """What is shown must outlast a version, and the manuscript must name the version that ran."""
    manuscript.study(study_of(cc.Weibull, "shape=2, scale=1", ["20"], ["ml"], seed=5))
    assert not any(cc.__version__ in str(output["data"]) for output in notebook["cells"][0]["outputs"])
    manuscript.gather([json.loads(json.dumps(notebook).replace(cc.__version__, "0.0.7"))], tmp_path)
    assert "censorcore 0.0.7, seed 5" in (tmp_path / "simulation-intervals.tex").read_text(encoding="utf-8")
    assert manuscript.gather([{"cells": []}], tmp_path / "none") is None


def test_the_own_study_page_writes_a_manuscript_with_several_intervals(tmp_path):
    typed = {"schemes": "TypeII(20, 15)", "methods": "ml", "interval": "wald, percentile", "quantities": ""}
    assert (result := run("guide/own_study", tmp_path, **typed, reps="50", resamples="99", seed="4")).returncode == 0, (
        result.stderr
    )
    alone = cc.simulate(cc.Weibull(1.5, 2), cc.TypeII(20, 15), reps=50, seed=4, intervals=["percentile"], resamples=99)
    length = alone.measure("length", "ml", "shape", "percentile")
    pdf = compiled(tmp_path / "manuscript" / "results.tex")
    row = next(line for line in lines_of(pdf) if line.startswith("Percentile bootstrap"))
    assert float(row.split()[4]) == pytest.approx(length.value, abs=length.mc_se / 2)
    made = {"version": cc.__version__, "seed": 4}
    assert json.loads((tmp_path / "own_study.ipynb").read_text(encoding="utf-8"))["metadata"]["censorcore"] == made
    assert f"censorcore {cc.__version__}" in (tmp_path / "own_study.html").read_text(encoding="utf-8")
    result = censorcore(
        "check", pdf, "--family", "weibull", "--number", "1", "--seed", "4", "--our-reps", "500", "--json", cwd=tmp_path
    )
    assert all(made.items() <= entry.items() for entry in json.loads(result.stdout))
    for report in (result.stderr, (tmp_path / "results-check.html").read_text(encoding="utf-8")):
        assert f"censorcore {cc.__version__}, seed 4" in report


@pytest.mark.parametrize("scale", [1000, 0.00002])
def test_rows_of_whole_numbers_or_of_tiny_ones_are_recomputed(scale, notebook, typeset):
    schemes = ["30", "TypeII(30, 15)"]
    manuscript.study(
        study_of(cc.Weibull, f"shape=2, scale={scale}", schemes, ["ml", "mps"], quantities=["B10", "median"])
    )
    assert verdicts(typeset(), "1 - exp(-(x/scale)^shape)") == [("reproduced", "our re-run")] * 2 * 2 * 2 * 4 * 2


def test_the_ticks_of_a_figure_are_no_rows_of_the_table_above_it(notebook, typeset):
    rows = [{"Model": name, "Estimate": -0.15 * i, "SE": 0.16} for i, name in enumerate(["Weibull", "Lognormal"])]
    manuscript.table(rows, "The estimates.", "estimates")
    with manuscript.figure("The fits.", "Lines", "fits", columns=2) as panels:
        for axes in panels:
            axes.plot([0, 1])
    (table,) = read_tables(typeset(), Settings())
    assert [row[0] for row in table.rows] == ["Model", "Weibull", "Lognormal"]
