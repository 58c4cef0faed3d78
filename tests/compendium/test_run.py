"""`censorcore run`, as an experimenter uses it."""

import csv
import json

import nbformat
import openpyxl
import pytest
from commands import censorcore, run

from censorcore import InputError, __version__
from censorcore.compendium import pages, placing, rerun, tables
from censorcore.compendium.execute import Runner
from censorcore.compendium.parameters import Parameter, declared, quick

# Settings unlike the paper's, for each page that has parameters.
OTHER_SETTINGS = {
    "guide/own_data": {"families": "weibull,gamma", "method": "mps", "censored": "status"},
    "guide/own_study": {
        "cdf": "1 - (1 + x^c)^(-k)",
        "truth": "c=2,k=1",
        "reps": "50",
        "schemes": "2*8; Inspections(40, [0.5, 1, 2])",
    },
    "synthesis/estimators": {"reps": "50", "sizes": "12", "share": "0.5"},
    "synthesis/plans": {
        "family": "weibull",
        "truth": "shape=1, scale=9",
        "designs": "8,3",
        "quantile": "0.9",
        "reps": "100",
    },
    "synthesis/priors": {"reps": "40", "n": "13", "share": "0.5", "spread": "0.1"},
    "synthesis/stress": {"reps": "50", "units": "40", "power": "6", "highest": "2", "bend": "1"},
    "synthesis/models": {"reps": "50", "sizes": "10"},
    "kmilbe/simulation": {"reps": "100", "totals": "50", "rates": "2,5; 1,2,4,9", "fractions": "0.6"},
    "kmilbe/application": {"extra": "muth,skew_t", "kidney_unit": "1"},
    "skew_t/simulation": {"reps": "200", "shapes": "2,5", "removals": "3,0*16,2", "pivots": "999", "costly_reps": "20"},
    "skew_t/application": {"removals": "1*5,0*13", "shapes": "5,2", "level": "0.9"},
    "finite_support/simulation": {"reps": "200", "designs": "12,0; 30,6", "shapes": "2.5", "thetas": "1"},
    "finite_support/application": {"appliances_censored": "20", "components_censored": "0", "restore": "no"},
    "kies_rayleigh/simulation": {"reps": "200", "designs": "25,7", "truths": "0.8,1", "removals": "3,0*16,2"},
    "kies_rayleigh/application": {"removals": "2*4,0*4", "rivals": "lognormal"},
    "muth/simulation": {
        "reps": "1e2",
        "sizes": "30,45",
        "proportions": "0.1",
        "alphas": "[0.25, 0.6]",
        "betas": "2",
    },
    "muth/application": {"censored": "3", "rivals": "exponential,weibull"},
}

# What those pages must then say once, and what they must not say.
READS = {
    "kmilbe/simulation": ("that layout runs 48", "Not borne out"),
    "kmilbe/application": ("reaches no optimum", "Not tested"),
    "skew_t/application": ("takes a = 5 and b = 2 as known", "each method's profile"),
    "finite_support/application": ("only the 58 values", "59 and 142"),
    "kies_rayleigh/simulation": ("nothing to compare", "Not tested"),
    "kies_rayleigh/application": ("lower than that of the best rival", "behind"),
    "muth/simulation": ("Failed fits: ML 0 of", "Not tested"),
}


@pytest.fixture(scope="module")
def runner():
    with (runner := Runner(1)).preloaded():
        yield runner


@pytest.mark.parametrize("page", OTHER_SETTINGS)
def test_pages_run_with_other_parameters(page, tmp_path, runner):
    rerun.run(page, OTHER_SETTINGS[page].items(), tmp_path, runner)
    written = [path for path in tmp_path.iterdir() if path.stem not in ("table", "manuscript")]
    assert {path.suffix for path in written} == {".ipynb", ".html", ".csv", ".xlsx"}
    assert '"stderr"' not in next(tmp_path.glob("*.ipynb")).read_text(encoding="utf-8")
    if page in READS:
        outputs = [
            out for cell in nbformat.read(next(tmp_path.glob("*.ipynb")), 4).cells for out in cell.get("outputs", [])
        ]
        prose = " ".join(out.data.get("text/markdown", "") for out in outputs)
        tables = " ".join(out.data.get("text/html", "") for out in outputs)
        assert prose.count(READS[page][0]) == 1 or READS[page][0] in tables
        assert READS[page][1] not in prose
    if page == "muth/simulation":
        assert "blunter" in tables
        with (tmp_path / "simulation_ledger.csv").open(encoding="utf-8") as file:
            compared = {(row["table"], row["row"].rsplit(",", 1)[0]) for row in csv.DictReader(file)}
        assert compared == {("2", "p=0.1, n=30")}


def test_every_table_of_a_run_names_the_version_and_the_seed(tmp_path, runner):
    rerun.run("muth/simulation", [*OTHER_SETTINGS["muth/simulation"].items(), ("seed", "7")], tmp_path, runner)
    assert len(paths := list(tmp_path.glob("*.csv"))) > 2
    for path in paths:
        with path.open(encoding="utf-8") as file:
            assert {(row["version"], row["seed"]) for row in csv.DictReader(file)} == {(__version__, "7")}, path.name


def test_no_page_lists_the_pages_and_their_defaults():
    listing = censorcore("run").stdout
    assert "muth/simulation" in listing and "reps = 5000" in listing


@pytest.mark.parametrize(
    ("page", "parameters", "message"),
    [
        ("muth/simulation", {"rep": "10"}, "choose from reps, seed"),
        ("muth/simulation", {"reps": "many"}, "The parameters of muth/simulation are reps, seed"),
        ("muth/simulation", {"alphas": "0.5,2"}, "2 is out of range"),
        ("muth/simulations", {}, "did you mean 'muth/simulation'"),
    ],
)
def test_bad_input_exits_2_before_anything_runs(page, parameters, message, tmp_path):
    result = run(page, tmp_path / "out", **parameters)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_failed_run_names_the_cell_and_keeps_earlier_output(tmp_path):
    (tmp_path / "simulation.html").write_text("earlier", encoding="utf-8")
    result = run("muth/simulation", tmp_path, reps="20", sizes="4", proportions="0.9")
    assert result.returncode == 2
    assert "failed in code cell" in result.stderr and "failures must be" in result.stderr
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {
        "simulation.html": "earlier"
    }


@pytest.mark.parametrize(
    ("default", "limit", "typed", "meant"),
    [
        (5, "", "1e3", 1000),
        (0.5, "", "1e-3", 0.001),
        ([1], "", "30,60", [30, 60]),
        ([1], "", "[30, 60]", [30, 60]),
        ([1], "", "30", [30]),
        ([0.0], "", "0 0.5", [0.0, 0.5]),
        ([[1.0, 2.0]], "", "2,3", [[2.0, 3.0]]),
        ([[1.0, 2.0]], "", "2,3; 4,5", [[2.0, 3.0], [4.0, 5.0]]),
        (["0"], "removals", "3,0*16,2", ["3,0*16,2"]),
        (["0"], "removals", "3,0,2", ["3,0,2"]),
        (["0"], "removals", "3,0,2;1*5", ["3,0,2", "1*5"]),
        (["0"], "removals", '["3,0,2", "1*5"]', ["3,0,2", "1*5"]),
        (["gamma"], "family", "[muth, weibull]", ["muth", "weibull"]),
    ],
)
def test_typed_values_do_what_a_person_means(default, limit, typed, meant):
    assert repr(Parameter("p", default, "any help, even 'positive'", limit or "text").parse(typed)) == repr(meant)


@pytest.mark.parametrize(
    ("default", "limit", "typed"),
    [
        (5, "", "2.5"),
        (5, "", "1,000"),
        (0.5, "", "nan"),
        (5, "[2, inf)", "1"),
        (1.0, "(0, inf)", "0"),
        ([1], "", "[]"),
        (0.5, "[0, 1)", "1"),
        ([[1.0, 2.0]], "", "1,2,3"),
        (["0"], "removals", "3,x"),
        ("a", ("a", "b"), "c"),
    ],
)
def test_bad_values_are_refused(default, limit, typed):
    with pytest.raises(InputError, match="p cannot be"):
        Parameter("p", default, "any help, even 'positive'", limit or "text").parse(typed)


def test_missing_intervals_are_named_in_words(tmp_path, runner):
    settings = {"reps": "100", "shapes": "0.5,0.5", "removals": "0*60", "pivots": "1999", "costly_reps": "20"}
    rerun.run("skew_t/simulation", settings.items(), tmp_path, runner)
    text = (tmp_path / "simulation.ipynb").read_text(encoding="utf-8")
    assert "2 of the 4 exact intervals do not exist" in text and '"Warning: ' in text
    assert "nan%" not in text and ".py:" not in text


def test_a_file_that_cannot_be_replaced_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    def as_on_windows(source, target):
        if source == tmp_path / "out" / "b.csv":
            raise PermissionError(13, "Permission denied")
        source.rename(target)

    for folder in ("new", "out"):
        (tmp_path / folder).mkdir()
        for name in ("a.csv", "b.csv"):
            (tmp_path / folder / name).write_bytes(folder.encode())
    monkeypatch.setattr(placing.os, "replace", as_on_windows)
    with pytest.raises(InputError, match="b.csv .*open in another program"):
        placing.place(sorted((tmp_path / "new").iterdir()), tmp_path / "out")
    assert [path.read_bytes() for path in (tmp_path / "out").glob("*.csv")] == [b"out", b"out"]
    assert [path.read_bytes() for path in (tmp_path / "out").glob("new-*/*")] == [b"new", b"new"]


def test_a_workbook_keeps_text_as_text(tmp_path):
    tables.write_workbook(tmp_path / "t.xlsx", {"t": (["α", "b"], [["=1+1", "0.120"], ["#N/A", 0.5]])})
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "t.xlsx")["t"] for cell in row]
    assert [(c.value, c.data_type) for c in cells] == [
        *((v, "s") for v in ("α", "b", "=1+1", "0.120", "#N/A")),
        (0.5, "n"),
    ]


@pytest.mark.parametrize("page", pages.names())
def test_what_the_form_shows_is_read_back_as_it_was(page):
    script = pages.read_script(page)
    for name, parameter in declared(script).items():
        for value in (parameter.default, quick(script).get(name, parameter.default)):
            assert parameter.parse(parameter.spelled(value)) == value


def test_the_plans_page_concludes_about_a_typed_family_and_not_the_default(tmp_path):
    """Every plan with m failures tells as much of an exponential's rate: the error of its log is 1/sqrt(m)."""
    result = run("synthesis/plans", tmp_path, cdf="1 - exp(-a*x)", truth="a=2", designs="12,4", reps="100")
    assert result.returncode == 0, result.stderr
    cells = json.loads((tmp_path / "plans.ipynb").read_text(encoding="utf-8"))["cells"]
    said = " ".join("".join(o["data"].get("text/markdown", "")) for c in cells for o in c.get("outputs", []))
    assert "none of the plans that we found cuts" in said and "The large gains are real" not in said
    with (tmp_path / "plans_confirmed.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["predicted error"]) for row in csv.DictReader(file)] == pytest.approx([0.5] * 6, rel=1e-4)
