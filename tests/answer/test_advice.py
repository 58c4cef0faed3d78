"""The answer's rule and bounds by simulation, and its numbers against closed forms."""

import json
import math
import re
import shlex
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import censorcore as cc
from censorcore.answer import bounds, choice
from censorcore.answer.advice import advise
from censorcore.answer.case import Case
from censorcore.censoring import streams
from censorcore.cli import main
from censorcore.estimation import intervals
from censorcore.estimation.intervals import Fitted, Request, quantities
from censorcore.estimation.methods.likelihood import ML, total_log_likelihood
from censorcore.estimation.quantity import mean_life
from censorcore.estimation.question import Question
from censorcore.estimation.ranking import lives_asked
from censorcore.families import FAMILIES

WEIBULL, LOGNORMAL = cc.Weibull(1.8, 100), cc.Lognormal(4, 0.6)
SAMPLE = cc.Sample([31, 58, 72, 90, 104, 133], right=[150, 150])
ROWS = "time,failed\n" + "".join(f"{t},{int(t < 150)}\n" for t in (31, 58, 72, 90, 104, 133, 150, 150))


def fitted(family, groups):
    return Fitted(family, ML, {}, None, ML.estimate(family, groups, {}, with_covariance=True), groups)


def chosen(truth, design, reps, names):
    """The rule's choice and the lowest AIC, for many samples at once."""
    groups, fits = streams.draw_block(truth, design, reps, 1, 0, "rule"), [[] for _ in range(reps)]
    for name in names:
        each = fitted(FAMILIES[name], groups)
        members = each.member(each.estimates.values)
        aic = 2 * len(each.estimates.names) - 2 * total_log_likelihood(members, groups)
        for i in np.flatnonzero(each.estimates.found):
            facts = {"aic": aic[i], "boundary": each.estimates.boundary[i].any(), "case": Case(SAMPLE)}
            member = members.of_samples(i)
            fits[i].append(SimpleNamespace(family=name, distribution=member, life=member, **facts))
    return [choice.choose(each).family for each in fits], [min(each, key=lambda f: f.aic).family for each in fits]


def coverage(truth, design, reps):
    each = fitted(type(truth), streams.draw_block(truth, design, reps, 1, 0, "cover"))
    level = bounds.widened(0.95, Case(design.sample(truth, seed=1)).fit_each([truth.name]).found[truth.name])
    request, shares = Request.checked("profile", level, None, 0), {}
    for name, quantity in lives_asked(truth).items():
        low, high = quantities.limits(quantity, request, each)
        shares[name] = np.mean((low <= quantity.of(truth)) & (quantity.of(truth) <= high))
    low, high = intervals.limits(request, each)[:, :, 0]
    first = next(iter(truth.params.values()))
    return shares | {"first parameter": np.mean((low <= first) & (first <= high))}


def printed(capsys, tmp_path, rows, *flags, name="lives.csv"):
    (tmp_path / name).write_text(rows, encoding="utf-8")
    assert main(["fit", str(tmp_path / name), *map(str, flags)]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("truth", [WEIBULL, LOGNORMAL])
def test_an_exotic_family_is_seldom_chosen_though_it_often_has_the_lowest_aic(truth):
    ours, lowest = chosen(truth, cc.TypeII(40, 25), 60, [name for name in FAMILIES if name != "skew_t"])
    assert np.isin(ours, choice.CLASSIC).mean() > 0.95 and np.isin(lowest, choice.CLASSIC).mean() < 0.7


def test_an_exotic_family_is_chosen_when_it_is_clearly_better():
    ours, _ = chosen(cc.Weibull3(1.5, 100, 300), cc.Complete(300), 20, [*choice.CLASSIC, "weibull3"])
    assert set(ours) == {"weibull3"}


def test_the_bounds_cover_with_five_failures():
    for name, share in coverage(WEIBULL, cc.TypeII(20, 5), 600).items():
        assert abs(share - 0.945) < 0.035, name


@pytest.mark.parametrize(
    ("member", "mean"),
    [
        (cc.Weibull(0.3, 2), 2 * math.gamma(1 + 1 / 0.3)),
        (cc.Lognormal(1, 3), math.exp(5.5)),
        (cc.LogLogistic(1.2, 1), stats.fisk(1.2).mean()),
        (cc.LogLogistic(0.9, 1), math.inf),
        (cc.LogLogistic(1, 1), math.inf),
        (cc.Normal(-3, 2), -3),
    ],
)
def test_the_mean_life(member, mean):
    assert mean_life(member.positive).of(member)[0] == pytest.approx(mean, rel=1e-5)


@pytest.mark.parametrize(("shape", "verdict"), [(0.5, "falls"), (1, "not shown"), (2, "rises")])
def test_the_trend_of_the_hazard(shape, verdict):
    sample = cc.Sample(stats.weibull_min(shape).ppf(np.arange(0.5, 40) / 40))
    assert advise(Case(sample), Question(["weibull"], resamples=0)).trend.verdict == verdict


def test_two_modes_of_failure_are_a_poor_fit():
    sample = cc.Sample([*cc.Weibull(4, 10).rvs(40, seed=1), *cc.Weibull(6, 300).rvs(40, seed=2)])
    assert advise(Case(sample), Question(["weibull"])).doubts[0].brief == "poor fit"


def test_a_fixed_shape_that_the_data_reject_is_doubted():
    assert "the data reject --fix" in [x.brief for x in advise(Case(SAMPLE), Question(fixed={"shape": 8})).doubts]


def test_with_no_failure_the_bound_is_the_closed_form(capsys, tmp_path):
    rows = "time,failed,entry\n400,0,0\n900,0,100\n1500,0,0\n"
    (found,) = json.loads(printed(capsys, tmp_path, rows, "--fix", "shape=2", "--level", 0.9, "--at", 300, "--json"))
    scale = math.sqrt(2 * (400**2 + 900**2 - 100**2 + 1500**2) / stats.chi2(2).ppf(0.9))
    assert found["intervals"]["scale"] == [pytest.approx(scale), None] and found["params"]["scale"] is None
    assert found["b10"]["low"] == pytest.approx(scale * math.sqrt(-math.log(0.9)))
    assert found["survival"][0]["low"] == pytest.approx(math.exp(-((300 / scale) ** 2)))
    assert found["answer"]["lives"]["mean"]["low"] == pytest.approx(scale * math.gamma(1.5))


@pytest.mark.parametrize("kind", ["log", "wald", "profile"])
def test_an_exponential_unit_forgets_its_age(kind):
    fit = cc.fit("exponential", SAMPLE)
    assert fit.survival(720, kind, given=500) == pytest.approx(fit.survival(220, kind), rel=1e-5)


def test_survival_given_an_age():
    fit = cc.fit("weibull", SAMPLE)
    assert fit.survival(120, given=80).estimate == pytest.approx(fit.distribution.sf(120) / fit.distribution.sf(80))
    assert fit.survival(80, given=80) == (1, 1, 1) and fit.survival(80, given=0) == pytest.approx(fit.survival(80))
    with pytest.raises(cc.InputError, match="for a further 20 ask for 100"):
        fit.survival(20, given=80)
    bayes = cc.fit(cc.define_family(cdf="1 - exp(-r*x)"), cc.Sample([1, 2, 4, 5], right=[6]), cc.Bayes("gamma(2, 3)"))
    low, high = stats.gamma(6, scale=1 / 21).interval(0.95)
    expected = [(21 / 24) ** 6, math.exp(-3 * high), math.exp(-3 * low)]
    assert bayes.survival(7, "credible", given=4) == pytest.approx(expected, rel=1e-3)


def test_the_answer_is_short_and_its_command_repeats_it(capsys, tmp_path):
    flags = ["--family", "weibull", "--given", 20, *(word for age in (50, 100, 200, 400) for word in ("--at", age))]
    text = printed(capsys, tmp_path, ROWS, *flags, name=f"it's {'long ' * 20}.csv")
    assert len(text.splitlines()) <= 35 and max(map(len, text.splitlines())) <= 100
    assert "Only 6 failures" in text and "R(400 | 20)" in text
    command = re.search(r"Repeat +(.*?[^\\])\n", text, re.DOTALL)[1].replace("\\\n", "")
    assert main([*shlex.split(command)[1:], *map(str, flags)]) == 0 and capsys.readouterr().out == text


def test_the_report_stands_alone_and_the_files_text_stays_text(capsys, tmp_path):
    rows = "lower,upper,lot\n" + "".join(
        f"{a},{b},<script>$x$\n" for a, b in [(0, 5), (5, 9), (5, 9), (9, 14), (14, "")]
    )
    printed(capsys, tmp_path, rows, "--by", "lot", "--family", "weibull", "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;$x$" in page and "<script" not in page
    assert re.findall(r'(?:src|href)="(\w+)', page) == ["data"] * 4  # three pictures and the icon


def test_progress_shows_on_a_terminal(capsys, tmp_path, monkeypatch):
    (tmp_path / "lives.csv").write_text(ROWS, encoding="utf-8")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main(["fit", str(tmp_path / "lives.csv"), "--family", "exponential", "--ranking"])
    shown = capsys.readouterr()
    assert "fitting exponential (1 of 1)" in shown.err and "BIC" in shown.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fix shape", "such as shape=2"),
        ("--fix sigma=1", "name its family"),
        ("--fix shape=2 --family lognormal", "lognormal has no parameter 'shape'"),
        ("--given 50 --at 20", "both count from new"),
        ("--report lives.csv", "must end in .html"),
    ],
)
def test_errors_name_their_cause(capsys, tmp_path, flags, message):
    (tmp_path / "lives.csv").write_text(ROWS, encoding="utf-8")
    assert main(["fit", str(tmp_path / "lives.csv"), *flags.split()]) == 2 and message in capsys.readouterr().err
