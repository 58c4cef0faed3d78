"""`censorcore check`, on small invented tables whose numbers come from separate code."""

import json

import manuscripts
import numpy as np
import openpyxl
import pytest
from commands import censorcore
from hypothesis import given, settings
from hypothesis import strategies as st
from reports import as_paper, check
from scipy import stats

import censorcore as cc
from censorcore.checking.document import whole
from censorcore.checking.settings import Settings


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.txt"

    def of_text(text, **flags):
        path.write_text(text, encoding="utf-8")
        return check(path, Settings(**flags))

    return of_text


def marks(result):
    """A letter for each number: reproduced, explained, x for unexplained, ? for unchecked; a capital if impossible."""
    letters = {"reproduced": "r", "explained": "e", "unexplained": "x", "unchecked": "?"}
    return "".join(letters[f.verdict].upper() if f.impossible else letters[f.verdict] for f in result.findings.values())


LAYOUTS = {
    "long": "n,Method,Parameter,Bias,MSE\n10,ML,alpha,-0.11,0.21\n10,MPS,alpha,0.12,0.22\n"
    "20,ML,alpha,0.13,0.23\n20,MPS,alpha,0.14,0.24",
    "two headers": ",MLE of α,,MPS of α,\nn,Bias,MSE,Bias,MSE\n10,−0.11,0.21,0.12,0.22\n20,0.13,0.23,0.14,0.24",
    "blocks": "Table 2. Results\nα̂\tBias\tMSE\nn = 10\nML α\t–0.11\t0.21\nMPS α\t0.12\t0.22\nn = 20\n"
    "ML α\t0.13\t0.23\nMPS α\t0.14\t0.24",
    "brackets": "| n | ML: α bias (MSE) | MPS: α bias (MSE) |\n|--:|---|---|\n"
    "| 10 | -0.11 (0.21) | **0.12 (0.22)** |\n| 20 | 0.13 (0.23) | 0.14 (0.24) |",
    "next line": "n;ML α bias (MSE);MPS α bias (MSE)\n10;-0,11;0,12\n;(0,21);(0,22)\n20;0,13;0,14\n;(0,23);(0,24)",
    "repeated": "n,ML bias α,ML MSE α\n10,-0.11,0.21\n20,0.13,0.23\nn,MPS bias α,MPS MSE α\n10,0.12,0.22\n20,0.14,0.24",
    "sizes above": ",,n,\nMethod,Measure,10,20\nML,Bias(α),-0.11,0.13\n,MSE(α),0.21,0.23\n"
    "MPS,Bias(α),0.12,0.14\n,MSE(α),0.22,0.24",
    "centred": "n,,Bias α,MSE α\n,ML,-0.11,0.21\n10,MPS,0.12,0.22\n,ML,0.13,0.23\n20,MPS,0.14,0.24",
    "latex": r"""\begin{table}\caption{Results}\begin{tabular}{@{}ll|rr@{}}\toprule % a remark
& & \multicolumn{2}{c}{$\hat{\alpha}$} \\ \cmidrule(lr){3-4} $n$ & Method & Bias & \textbf{MSE} \\ \midrule
\multirow{2}{*}{10} & MLE & $-0.11$ & $2.1\times 10^{-1}$ \\ & MPSE & 0.12 & 0.22$^{*}$ \\[2pt]
\multirow{2}{*}{20} & MLE & 0.13 & 0.23 \\ & MPSE & 0.14 & 0.24 \\ \bottomrule\end{tabular}\end{table}""",
}
MEANT = {
    (
        n,
        method,
        "alpha",
        measure,
        round(value + 0.1 * (measure == "MSE"), 2) * (-1 if (value, measure) == (0.11, "bias") else 1),
    )
    for n, method, value in [("10", "ml", 0.11), ("10", "mps", 0.12), ("20", "ml", 0.13), ("20", "mps", 0.14)]
    for measure in ("bias", "MSE")
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_are_read_as_printed(checked, layout):
    cells = checked(LAYOUTS[layout]).layout.cells
    assert {(*map(c.facts.get, ("n", "method", "parameter")), c.measure, float(c.digits)) for c in cells} == MEANT
    assert not any("other" in cell.facts for cell in cells)


def test_a_heading_that_is_half_understood_is_doubted_before_all_of_its_numbers(checked):
    """The last column is the MSE over the square of a true value of 2, and no root."""
    rows = "\n10,0.8000,0.2000\n20,0.4000,0.1000\n40,0.1600,0.0400"
    assert marks(checked(f"n,MSE_m,RMSE_m{rows}", family="weibull")) == "??" * 3
    assert marks(checked(f"n,MSE,RMSE{rows}")).count("X") == 3
    assert (
        marks(checked("n,MSE_m,RMSE_m\n10,0.8100,0.9000\n20,0.3600,0.6000\n40,0.1600,0.0400", family="weibull")).count(
            "X"
        )
        == 1
    )


def test_a_workbook_gives_the_digits_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["n", "MSE", "CP"], [10, 0.25, 0.9512]):
        book.active.append(row)
    book.active["B2"].number_format, book.active["C2"].number_format = "0.000", "0.0%"
    book.save(tmp_path / "t.xlsx")
    assert [(c.digits, c.scale) for c in check(tmp_path / "t.xlsx", Settings()).findings] == [
        ("0.250", 1),
        ("95.1", 100),
    ]


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("Bias,MSE\n0.50,0.20\n0.50,0.30\n0.5,0.21", {}, "?X????"),
        ("Mean,Bias,Var,MSE,RMSE\n2.300,0.300,0.160,0.250,0.500", {"truth": "a=2"}, "rrrrr"),
        ("Mean,Bias,Var,MSE,RMSE\n2.300,0.300,0.160,0.520,0.500", {"truth": "a=2"}, "rrrXr"),
        ("Mean,Bias,Var,MSE,RMSE\n2.300,0.030,0.160,0.250,0.500", {"truth": "a=2"}, "?Xrrr"),
        ("Bias,SD,MSE\n0.300,0.400,0.500\n0.050,0.120,0.130", {}, "?rE?rE"),
        ("n,CP\n10,0.945\n20,0.943\n30,0.94\n40,1.20", {"reps": 200}, "?X?X"),
        ("n,Coverage\n10,94.5\n20,94.3", {"reps": 200}, "?X"),
        (
            "Model,LogLik,AIC,BIC,HQIC\nA,-50.00,104.00,107.82,105.46\nB,-49.00,104.00,109.47,106.18",
            {"n": 50},
            "rrrrrrXr",
        ),
        ("Model,nll,AIC,BIC\nA,50.00,104.00,107.82\nB,94.00,104.00,109.74", {"n": 50}, "rrrXrr"),
        ("Model,k,-2LL,AIC\nA,2,100.00,104.00\nB,3,98.00,102.00", {}, "rr?X"),
        ("Model,−log L,AIC,CAIC\nA,50.00,104.00,104.26\nB,49.00,104.00,104.52", {"n": 50}, "rrrrrr"),
        ("Model,−log L,AIC,CAIC\nA,50.00,104.00,109.82\nB,49.00,104.00,112.74", {"n": 50}, "rrrrrr"),
        ("Model,LL,AIC,BIC\nA,-50.00,104.00,103.40\nB,-49.00,104.00,103.10", {"n": 50}, "rrErrE"),
        ("Model,LL,AIC,BIC\nA,-50.00,104.00,107.82", {}, "rr?"),
        ("Model,LL,AIC\nA,-50,104", {}, "??"),
        (
            ',Estimate,SE,95% CI,Length\na,2.000,0.250,"(1.510, 2.490)",0.980\nb,3.000,0.500,"(2.020, 3.890)",1.960',
            {},
            "rrrrrrrrXr",
        ),
        (",Estimate (SE),Lower,Upper\na,2.000 (0.250),1.565,2.555", {}, "rrrr"),
        (",Estimate,SE,Lower,Upper,Length\na,2.000,0.250,1.600,2.900,1.300", {}, "??rrr"),
        (",Estimate,Lower 95%,Upper 95%,Width\na,5.000,1.510,2.490,0.980", {}, "Xrrr"),
        (",MLE,Std. Error,Lower,Upper\na,2.000,0.250,1.510,2.490", {}, "rrrr"),
        ("Table 3. Bias and MSE (in parentheses)\nn,α,β\n20,0.50 (0.10),0.3 (0.2)", {}, "?X??"),
        ("n,Bias,Relative MSE\n10,0.50,0.10", {}, "??"),
    ],
)
def test_the_printed_numbers_alone(checked, text, flags, expected):
    assert marks(checked(text, **flags)) == expected


def test_honest_rows_never_conflict(checked):
    rng, lines = np.random.default_rng(0), ["n,Mean,Bias,Variance,SD,MSE,RMSE,RAB,Lower,Upper,AL,CP"]
    for n in range(10, 160):
        e, half = rng.gamma(n, 2 / n, 200) + rng.normal(0, 0.2), rng.gamma(n, 3 / n**1.5, 200)
        mse, sd = np.mean((e - 2) ** 2), e.std(ddof=n % 2)
        row = (
            e.mean(),
            e.mean() - 2,
            sd**2,
            sd,
            mse,
            mse**0.5,
            abs(e.mean() / 2 - 1),
            (e - half).mean(),
            (e + half).mean(),
        )
        lines.append(
            f"{n}," + ",".join(f"{v:.{2 + n % 4}f}" for v in (*row, 2 * half.mean(), np.mean(abs(e - 2) < half)))
        )
    assert set(marks(checked("\n".join(lines), truth="a=2", reps=200))) == {"r", "?"}


def test_honest_tables_pass_and_planted_faults_are_found():
    found = manuscripts.checks(honest=10, faulty=2, our_reps=10_000).set_index("fault")
    honest = found.index.str.startswith("none")
    assert (found.loc[honest, "% with a flag"] <= 10).all() and (found.loc[~honest, "% fault found"] >= 50).all()
    assert list(found["% with a slip named"]) == [0, 0, 0, 0, 100, 0, 0]


def exponential_table(measures, sizes=(10, 20, 40, 80)):
    """The estimated mean of a unit exponential is a gamma variable."""
    draws = {n: np.random.default_rng(n).gamma(n, 1 / n, 5000) for n in sizes}
    lines = [f"{n}," + ",".join(f"{f(e, n):.4f}" for f in measures.values()) for n, e in draws.items()]
    return "\n".join([",".join(["n", *measures]), *lines])


def test_a_rerun_with_intervals_and_slips(checked):
    measures = {
        "AE": lambda e, n: 2 * e.mean(),
        "MRE": lambda e, n: np.abs(e - 1).mean(),
        "AL": lambda e, n: 2 * 3.92 * e.mean() / n**0.5,
        "CP (%)": lambda e, n: 100 * np.mean(np.abs(e - 1) < 1.96 * e / n**0.5),
        "Bayes MSE": lambda e, n: 0.1,
    }
    flags = {"family": "exponential", "truth": "scale=2", "reps": 5000, "our_reps": 20_000}
    assert marks(checked(exponential_table(measures), **flags)) == "rrrr?" * 4
    as_rate = checked(exponential_table({"MSE": lambda e, n: np.mean((2 / e - 2) ** 2)}, (5, 10, 15, 20)), **flags)
    assert marks(as_rate) == "eeee" and "a rate" in whole.as_text(as_paper(as_rate))
    assert marks(checked(exponential_table({"MSE": lambda e, n: 0.8 / n}), **flags)) == "xxxx"


def test_the_truth_and_the_scheme_may_stand_in_the_table(checked):
    text = (
        'n,Scheme,Parameter,True,Mean\n10,"(5,0*4)",shape,2,2.6\n,,scale,3,2.9\n10,"(5,0*4)",shape,1,1.3\n'
        ",,scale,5,5\n10,II,shape,1,1.3\n,,scale,5,5"
    )
    result = checked(text, family="weibull", reps=100)
    assert [c.truth for c in result.findings][1:3] == [{"shape": 2, "scale": 3}, {"shape": 1, "scale": 5}]
    assert marks(result) == "rrrr??" and "Progressive('5,0*4')" in " ".join(result.assumed)


def test_a_table_of_fits(checked, tmp_path):
    x = np.random.default_rng(1).weibull(1.5, 40) * 3
    np.savetxt(data := tmp_path / "data.csv", x)
    shape, _, scale = stats.weibull_min.fit(x, floc=0)

    def row(name, dist, estimates, k):
        loglik = dist.logpdf(x).sum()
        return f'{name},"{estimates}",{loglik:.2f},{2 * k - 2 * loglik:.2f},{stats.kstest(x, dist.cdf).statistic:.3f}'

    rows = [
        row("Weibull", stats.weibull_min(shape, scale=scale), f"β = {shape:.3f}, η = {scale:.3f}", 2),
        row("Exponential", stats.expon(scale=x.mean()), f"η = {1 / x.mean():.4f}", 1),
        row("Mine", stats.fisk(2, scale=2), "c = 2.000, s = 2.000", 2),
    ]
    text = "\n".join(["Model,Estimates,LogLik,AIC,K-S", *rows])
    result = checked(text, data=str(data), cdf="1/(1 + (s/x)^c)", names="beta=shape,eta=scale")
    assert marks(result) == "rrrrr" + "errr" + "xxeee"
    gap = stats.fisk(*stats.fisk.fit(x, floc=0)).logpdf(x).sum() - stats.fisk(2, scale=2).logpdf(x).sum()
    assert f"not the optimum: their log likelihood is {gap:.2g} below" in " ".join(result.remarks)


def test_the_command_its_json_and_its_report(tmp_path):
    (tmp_path / "t.csv").write_text(
        "<b>n</b>,Bias,MSE,<script>x</script>\n\x1b[2J,0.50,0.20,1.5\nb,0.1,0.2,<i>", encoding="utf-8"
    )
    result = censorcore("check", "t.csv", "--reps", "1e3", "--json", cwd=tmp_path)
    first, second, *_ = json.loads(result.stdout)
    assert (result.returncode, first["verdict"], second["column"], second["printed"]) == (0, "unchecked", "MSE", "0.20")
    assert "below the square" in second["impossible"] and "Read as" in result.stderr and "\x1b" not in result.stderr
    page = (tmp_path / "t-check.html").read_text(encoding="utf-8")
    assert "censorcore check t.csv --reps 1000" in page and "<script>" not in page and "<i><" not in page


@pytest.mark.parametrize(
    ("text", "flags", "limit"),
    [
        ("n,Bias\n" + "1,2\n" * 2001, {}, "2,000 rows"),
        ("a,b,c,Bias\n" + "1.123,2.123,3.123,4.123\n" * 1500, {"data": "none"}, "5,000 numbers"),
        ("n,Bias\n10,0.1", {"family": "weibull", "truth": "shap=1"}, "did you mean 'shape'"),
    ],
)
def test_limits_and_bad_flags(checked, text, flags, limit):
    with pytest.raises(cc.InputError, match=limit):
        checked(text, **flags)


WORDS = [
    *",,,\n\n\t|&()=%-",
    "\\\\",
    "n",
    "MSE",
    "Bias",
    "AIC",
    "LL",
    "CI",
    "SE",
    "CP",
    "k",
    "α",
    "0",
    "12",
    "0.5",
    "1e9",
    " ",
]


@settings(max_examples=400)
@given(text=st.lists(st.sampled_from(WORDS), max_size=40).map("".join))
def test_any_text_is_checked_or_clearly_refused(checked, text):
    try:
        result = checked(text, n=30, truth="alpha=1")
    except cc.InputError:
        return
    assert json.loads(whole.as_json(paper := as_paper(result))) and whole.as_html(paper) and whole.as_text(paper)


def test_twin_columns_do_not_pair_the_numbers_of_different_rows(checked):
    """Nothing that is understood tells these rows apart, and each has two variances."""
    rows = ["0.540,0.500,0.200,0.480", "0.260,0.250,0.100,0.240", "0.124,0.120,0.060,0.118"]
    assert "x" not in marks(checked("\n".join(["MSE,Variance,Bias,Variance", *rows]))).lower()


def test_a_true_value_is_not_given_to_another_parameter_in_a_table_that_cannot_be_rerun(checked):
    caption = "Table 1. AEs and MSEs with α = 1.5 for Type-I censored data"
    rows = ["n,α AE,α MSE,θ1 AE,θ1 MSE", "20,1.83,0.8966,0.1114,0.0018", "30,1.75,0.4748,0.1111,0.0014"]
    assert "x" not in marks(checked("\n".join([caption, *rows]), cdf="(1 - exp(-lambda*x))^alpha")).lower()
