"""`censorcore fit`, its test of fit, and the own-data page."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from commands import censorcore, run
from scipy import stats

import censorcore as cc
from censorcore import project
from censorcore.compendium import pages
from censorcore.families import FAMILIES

SAMPLE = project.ROOT / "data" / "sample.csv"


def test_json_ranks_every_family_and_reports_the_reading_aside():
    result = censorcore("fit", SAMPLE, "--json")
    fits = json.loads(result.stdout, parse_constant=pytest.fail)
    assert [fit["aic"] for fit in fits] == sorted(fit["aic"] for fit in fits)
    assert {fit["family"] for fit in fits} == set(FAMILIES) - {"skew_t"}
    assert {fit["family"] for fit in fits if not fit["comparable"]} == {
        "topp_leone",
        "power_function",
        "generalized_uniform",
        "weibull3",
    }
    assert "17 failures, 7 right-censored; in `Status`, 1 is a failure" in result.stderr
    assert "skew_t: the fit keeps improving" in result.stderr and "scheme is unknown" in result.stderr

    sample, weibull = cc.read_sample(SAMPLE).sample, next(fit for fit in fits if fit["family"] == "weibull")
    reference = stats.weibull_min(
        *stats.weibull_min.fit(stats.CensoredData(sample.failures, right=sample.right), floc=0)
    )
    assert [weibull["b10"]["estimate"], weibull["median"]["estimate"]] == pytest.approx(
        reference.ppf([0.1, 0.5]), rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("time\n1\nx\n", [], "row 3, column `time`"),
        ("time,event\n1,0\n2,0\n", [], "no unit failed"),
        ("time\n0\n0\n", ["--family", "weibull"], "all 2 units failed at time 0"),
        ("time\n1\n2\n", ["--family", "webull"], "did you mean"),
        (None, [], "cannot read"),
    ],
)
def test_bad_input_exits_2_with_one_message(tmp_path, text, flags, message):
    if text:
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    result = censorcore("fit", tmp_path / "data.csv", *flags)
    assert (result.returncode, result.stderr.count("censorcore: ")) == (2, 1) and "Traceback" not in result.stderr
    assert message in result.stderr.splitlines()[0]


# The kernel replaces IPython, so it gets a process of its own.
IN_THE_BROWSER = """
import pathlib
from censorcore import project
from censorcore.compendium.browser import kernel
project.ROOT = pathlib.Path.cwd()
kernel.run("guide/own_data", '{"file": "pumps.csv"}', print)
"""


def test_the_page_offers_the_same_commands_for_a_refused_file(tmp_path):
    (tmp_path / "pumps.csv").write_text("hours,cens\n120,1\n340,0\n410,1\n", encoding="utf-8")
    refusal = censorcore("fit", "pumps.csv", cwd=tmp_path).stderr.removeprefix("censorcore: ")
    assert "--event cens\n" in refusal and refusal.count("\n  censorcore fit pumps.csv") == 3

    page = censorcore("run", "guide/own_data", "-p", "file", "pumps.csv", cwd=tmp_path)
    assert page.returncode == 2 and page.stderr.endswith(refusal)

    bundled = tmp_path / "pages" / "guide" / "own_data.json"
    bundled.parent.mkdir(parents=True)
    bundled.write_text(json.dumps(pages.read_script("guide/own_data")), encoding="utf-8")
    posted = subprocess.check_output([sys.executable, "-c", IN_THE_BROWSER], cwd=tmp_path, text=True)
    stopped = json.loads(posted.splitlines()[-1])
    assert stopped["error"].endswith("name it with “Status” or “Censored”, or else “Left-censored”")
    assert [each["settings"] for each in stopped["offers"]] == [{"time": "hours", x: "cens"} for x in stopped["about"]]


def censored(kind, lives, rng):
    if kind == "rounded":
        return cc.Sample(np.round(lives, 1).clip(0.05))
    stop = {"complete": np.inf, "type I": 0.8, "large": 1.2}.get(kind) or rng.uniform(0.4, 2.5, lives.size)
    start = rng.uniform(0, 0.4, lives.size) * (kind == "left and right") + 0 * lives
    late, early = lives > stop, lives < start
    return cc.Sample(lives[~late & ~early], np.minimum(lives, stop)[late], start[early])


@pytest.mark.parametrize("kind", ["complete", "type I", "random", "left and right", "rounded", "large"])
def test_the_test_of_fit_holds_its_level(kind):
    rng, size, trials = np.random.default_rng(1), *((3000, 100) if kind == "large" else (50, 300))
    fits = (cc.fit("weibull", censored(kind, rng.weibull(1.5, size), rng)) for _ in range(trials))
    p = np.array([fit.goodness_of_fit(39, seed).p_value for seed, fit in enumerate(fits)])
    assert (p <= 0.1).mean() < 0.1 + 3 * np.sqrt(0.09 / trials)
    assert kind == "rounded" or abs(p.mean() - 0.5125) < 4 * np.sqrt(1 / 12 / trials)


@pytest.mark.parametrize("kind", ["random", "left and right"])
def test_grouping_does_not_reject_a_huge_sample_from_the_right_family(kind):
    rng = np.random.default_rng(1)
    fits = [cc.fit("weibull", censored(kind, rng.weibull(1.8, 500_000), rng)) for _ in range(4)]
    assert np.median([fit.goodness_of_fit(99, 0).p_value for fit in fits]) > 0.1


def test_the_test_of_fit_rejects_a_wrong_family():
    rng = np.random.default_rng(1)
    sample = censored("random", rng.lognormal(0, 0.8, 2000), rng)
    p = [cc.fit(family, sample).goodness_of_fit(199, 0).p_value for family in ("weibull", "lognormal")]
    assert p[0] < 0.01 < p[1]


def test_text_from_a_file_stays_text(tmp_path):
    markup = "<b>x</b> $y$ [z](z)"
    (tmp_path / "<i>.csv").write_text(
        f"=1+1 time,event,{markup}\n" + "".join(f"{t},1,a\n" for t in (3, 5, 9, 14)), encoding="utf-8"
    )
    result = run("guide/own_data", tmp_path / "out", file=tmp_path / "<i>.csv", families="weibull")
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "out" / "own_data.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x&lt;/b&gt; $y$ [z](z)" in page and "<b>x" not in page and "<i>.csv" not in page
    for path in (tmp_path / "out").glob("*.csv"):
        with path.open(encoding="utf-8") as file:
            assert not any(cell.startswith(("=", "@")) for row in csv.reader(file) for cell in row)


def test_a_spreadsheet_cannot_run_what_we_write(tmp_path):
    from censorcore.audit.ledger import write_csv

    write_csv(tmp_path / "t.csv", ["=a"], [["-1.5"], ["-1+A1"], [" @x"]])
    assert (tmp_path / "t.csv").read_text(encoding="utf-8").splitlines() == ["'=a", "-1.5", "'-1+A1", "' @x"]


def test_a_fit_displays_in_a_terminal_and_a_notebook():
    fit = cc.fit("weibull", cc.Sample([1, 2, 6]), fixed={"shape": 1})
    assert "scale         3           1.732" in repr(fit)
    assert '<th scope="row">shape</th><td>1</td><td>fixed</td>' in fit._repr_html_()


def test_groups_a_typed_family_and_the_share_that_survives(tmp_path):
    rows = [(3, 1, "A"), (5, 1, "A"), (12, 0, "A"), (1, 1, "B"), (2, 1, "B"), (4, 0, "C")]
    (tmp_path / "data.csv").write_text(
        "time,status,group\n" + "".join("{},{},{}\n".format(*row) for row in rows), encoding="utf-8"
    )
    result = censorcore("fit", tmp_path / "data.csv", "--by", "group", "--cdf", "1 - exp(-x/s)", "--at", 6, "--json")
    found = {fit["group"]: (fit["params"]["s"], fit["survival"][0]["estimate"]) for fit in json.loads(result.stdout)}
    assert found == {"A": pytest.approx((10, np.exp(-0.6))), "B": pytest.approx((1.5, np.exp(-4)))}
    assert "C: F = 1 - exp(-x/s) has no estimate: no unit failed" in result.stderr


def test_one_early_suspension_leaves_the_test_of_fit():
    sample = cc.Sample(cc.Weibull(1.5, 500).rvs(30, seed=1), right=[0.05])
    for family in ("ilbe", "kmilbe", "inverse_lindley"):
        assert cc.fit(family, sample).goodness_of_fit(99, 0).failed == 0


@pytest.mark.parametrize(
    "request_",
    [
        lambda: cc.simulate(cc.Weibull(1, 1), cc.Complete(5), reps=10**11),
        lambda: cc.simulate(cc.Weibull(1, 1), cc.Complete(10**9)),
        lambda: cc.TypeI(10**9, 1),
        lambda: cc.Weibull(1, 1).rvs(10**9),
    ],
)
def test_an_absurd_request_is_refused_with_its_limit(request_):
    with pytest.raises(cc.InputError, match="0,000,000"):
        request_()


def test_groups_under_different_stresses_have_no_one_test_of_fit():
    model = cc.ramp_stress("kmilbe")
    sample = cc.RampSample([1, 4], [cc.Sample([0.9, 1.4, 2.2, 3.1]), cc.Sample([0.5, 0.8, 1.3, 1.7])])
    with pytest.raises(cc.NoEstimateError, match="each group"):
        cc.fit(model, sample).goodness_of_fit()
