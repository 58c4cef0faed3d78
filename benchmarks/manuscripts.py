"""Simulation tables as an author might make them, for measuring `censorcore check`.

The families are not in the package, and nothing here uses its samplers or its solver.
"""

import tempfile
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from comparisons import counted, outcome

from censorcore.checking.paper import check_paper
from censorcore.checking.settings import Settings
from censorcore.checking.studies import runs

# Each has -log S = k g(x, c): its cdf, the true (c, k), g, log dg/dx, and the inverse of g.
FAMILIES = {
    "Burr XII": (
        "1 - (1 + x^c)^(-k)",
        (2.0, 1.5),
        lambda x, c: np.logaddexp(0, c * np.log(x)),
        lambda x, c: np.log(c / x) - np.logaddexp(0, -c * np.log(x)),
        lambda g, c: np.expm1(g) ** (1 / c),
    ),
    "Chen": (
        "1 - exp(k*(1 - exp(x^c)))",
        (0.8, 0.5),
        lambda x, c: np.expm1(x**c),
        lambda x, c: np.log(c) + (c - 1) * np.log(x) + x**c,
        lambda g, c: np.log1p(g) ** (1 / c),
    ),
}
# These near the exponential as one parameter grows without end, so in some samples the estimates run away.
RUNAWAY = {
    "Lomax": (
        "1 - (1 + x/c)^(-k)",
        (2.0, 2.0),
        lambda x, c: np.log1p(x / c),
        lambda x, c: -np.log(x + c),
        lambda g, c: c * np.expm1(g),
    ),
    "Gompertz": (
        "1 - exp(k*(1 - exp(c*x)))",
        (0.5, 1.0),
        lambda x, c: np.expm1(c * x),
        lambda x, c: np.log(c) + c * x,
        lambda g, c: np.log1p(g) / c,
    ),
}
# Each fault's factor, and whether it is of an MSE.
GROSS = {
    "a mean 25% too high": (1.25, False),
    "a mean 25% too low": (0.75, False),
    "an MSE of 0.4 times its size": (0.4, True),
    "an MSE of 2.5 times its size": (2.5, True),
}
DESIGNS = [(20, 20), (30, 24), (50, 50), (80, 60)]
FAULTS = ["none", "a misprint of 40%", "a column of means 2% high", "a block at half its size", "RMSE printed as MSE"]
# These are planted in tables of another layout: unrounded, with a relative bias, intervals for log c, and R(1).
IN_OTHER_CONVENTIONS = ["none, in other conventions", "a column of lengths 5% long"]


def estimates(family, n, m, reps, rng, reach=1.5):
    """By a golden-section search of the profile likelihood, under Type-II censoring. Last is log c's error."""
    _, (c, k), g, log_slope, inverse = (FAMILIES | RUNAWAY)[family]
    x, units = np.sort(inverse(rng.exponential(1 / k, (reps, n)), c))[:, :m], np.append(np.ones(m - 1), n - m + 1)

    def profile(log_c):
        return log_slope(x, np.exp(log_c)[:, None]).sum(axis=1) - m * np.log(g(x, np.exp(log_c)[:, None]) @ units)

    low, width, golden = np.full(reps, np.log(c) - reach), 2 * reach, (5**0.5 - 1) / 2
    for _ in range(24):
        low += (profile(low + golden * width) > profile(low + (1 - golden) * width)) * (1 - golden) * width
        width *= golden
    found = np.exp(low + width / 2)
    below, at, above = (profile(np.log(found) + step) for step in (-0.01, 0, 0.01))
    return np.column_stack([found, m / (g(x, found[:, None]) @ units), 0.01 / np.sqrt(2 * at - below - above)])


def table(family, fault, rng, reps=1000):
    """The text, and the (line, place) of each number that is at fault."""
    rows, truth, block = [], np.array(FAMILIES[family][1]), rng.integers(len(DESIGNS))
    for i, (n, m) in enumerate(DESIGNS):
        shrink = 2 if fault == FAULTS[3] and i == block else 1
        fits = estimates(family, n // shrink, m // shrink, reps, rng)[:, :2]
        rows.append(np.column_stack([fits.mean(axis=0), ((fits - truth) ** 2).mean(axis=0)]).ravel())
    values, wrong = np.array(rows), np.zeros((len(DESIGNS), 4), dtype=bool)
    if fault == FAULTS[1]:
        wrong[block, rng.integers(4)] = True
        values[wrong] *= 1.4
    elif fault == FAULTS[2]:
        wrong[:, 2 * rng.integers(2)] = True
        values[wrong] *= 1.02
    elif fault == FAULTS[3]:
        wrong[block] = True
    elif fault == FAULTS[4]:
        wrong[:, 1::2] = True
        values[wrong] **= 0.5
    lines = [f"{n},{m}," + ",".join(f"{v:.4f}" for v in row) for (n, m), row in zip(DESIGNS, values, strict=True)]
    return "\n".join([",,c,,k,", "n,m,Mean,MSE,Mean,MSE", *lines, ""]), {(i + 2, j + 2) for i, j in np.argwhere(wrong)}


def other_table(family, fault, rng, reps=1000):
    """Its headings say neither that the relative bias has lost its sign, nor that the interval is on the log scale."""
    _, (c, k), g, *_ = FAMILIES[family]
    lines = [",,c,,,k,R(1),", "n,m,RB,CP,AL,RB,Bias,MSE"]
    for n, m in DESIGNS:
        shapes, rates, errors = estimates(family, n, m, reps, rng).T
        low, high = shapes * np.exp(-1.959964 * errors), shapes * np.exp(1.959964 * errors)
        length = np.mean(high - low) * (1.05 if fault == IN_OTHER_CONVENTIONS[1] else 1)
        misses = np.exp(-rates * g(1.0, shapes)) - np.exp(-k * g(1.0, c))
        row = [abs(shapes.mean() / c - 1), np.mean((low < c) & (c < high)), length, abs(rates.mean() / k - 1)]
        lines.append(",".join(map(str, [n, m, *row, misses.mean(), np.mean(misses**2)])))
    return "\n".join(lines), {(i + 2, 4) for i in range(len(DESIGNS)) if fault == IN_OTHER_CONVENTIONS[1]}


@contextmanager
def a_file_and_kept_studies():
    """Tables of one design and seed share our study."""
    simulate, studies = runs.simulate, {}

    def remembered(*arguments, **options):
        key = repr((arguments, options))  # the families have different truths
        if key not in studies:
            studies[key] = simulate(*arguments, **options | {"workers": 1})
        return studies[key]

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(runs, "simulate", remembered):
        yield Path(folder) / "table.csv"


def _runaway_values(family, sizes, drops, rng):
    """The author's search is bounded, and those fits that end at the bound are kept, or else dropped."""
    rows, truth, reach = [], np.array(RUNAWAY[family][1]), 5
    for n in sizes:
        with np.errstate(all="ignore"):
            fits = estimates(family, n, n, 1000, rng, reach)[:, :2]
        fits = fits[np.abs(np.log(fits[:, 0] / truth[0])) < reach - 0.01] if drops else fits
        rows.append(np.column_stack([fits.mean(axis=0), ((fits - truth) ** 2).mean(axis=0)]).ravel())
    return np.array(rows)


def runaways(tables=40, our_reps=5000):
    """Each table is checked as it is, and with each fault in one number."""
    rng, sizes = np.random.default_rng(0), (40, 80, 160, 320)
    found = {name: Counter() for name in ("right", *GROSS)}
    with a_file_and_kept_studies() as path:

        def outcomes(values, settings):
            lines = [",".join([str(n), *(f"{v:.4f}" for v in row)]) for n, row in zip(sizes, values, strict=True)]
            path.write_text("\n".join([",c,,k,", "n,Mean,MSE,Mean,MSE", *lines]), encoding="utf-8")
            return [*map(outcome, check_paper(path, settings).only.findings.values())]

        for i in range(tables):
            family = list(RUNAWAY)[i % 2]
            (cdf, truth, *_), values = RUNAWAY[family], _runaway_values(family, sizes, i % 4 < 2, rng)
            settings = Settings(cdf=cdf, truth="c={},k={}".format(*truth), reps=1000, our_reps=our_reps, seed=i // 20)
            found["right"].update(outcomes(values, settings))
            for fault, (factor, of_an_mse) in GROSS.items():
                place, planted = 2 * rng.integers(values.size // 2) + of_an_mse, values.copy()
                planted.flat[place] *= factor
                found[fault][outcomes(planted, settings)[place]] += 1
    return counted(found)


def checks(honest=100, faulty=20, our_reps=0):
    """Our own study is drawn afresh for every 25 tables."""
    rng, rows = np.random.default_rng(0), []
    with a_file_and_kept_studies() as path:
        for fault in FAULTS + IN_OTHER_CONVENTIONS:
            counts, tables = Counter(), honest if fault.startswith("none") else faulty
            make = table if fault in FAULTS else other_table
            for i in range(tables):
                family = list(FAMILIES)[i % 2]
                (text, wrong), (cdf, truth, *_) = make(family, fault, rng), FAMILIES[family]
                path.write_text(text, encoding="utf-8")
                found = check_paper(
                    path,
                    Settings(cdf=cdf, truth="c={},k={}".format(*truth), reps=1000, seed=i // 50, our_reps=our_reps),
                ).only.findings
                flagged = {(c.line, c.place) for c, f in found.items() if f.verdict.endswith("explained")}
                counts.update(any=bool(flagged), found=bool(flagged & wrong), others=bool(flagged - wrong))
                counts.update(judged=sum(f.basis == "our re-run" for f in found.values()) / len(found))
                counts.update(explained=any(f.variant for f in found.values()))
            rows.append(
                (
                    fault,
                    tables,
                    *(100 * counts[key] / tables for key in ("any", "found", "others", "explained", "judged")),
                )
            )
    columns = [
        "fault",
        "tables",
        "% with a flag",
        "% fault found",
        "% with a sound cell flagged",
        "% with a slip named",
        "% of numbers re-run",
    ]
    return pd.DataFrame(rows, columns=columns)


def _weibull_errors(shape, n, reps, rng):
    """Of the ML estimates of the shape and of the scale 3, by the usual fixed-point iteration."""
    x, k = 3 * rng.weibull(shape, (n, reps)), shape
    for _ in range(60):
        k = (k + 1 / ((x**k * np.log(x)).sum(0) / (x**k).sum(0) - np.log(x).mean(0))) / 2
    return k - shape, (x**k).mean(0) ** (1 / k) - 3


def _unlabelled_study(sizes, values, is_bare):
    """A bare table names no parameter either, and its caption offers three sets of true values, in no stated order."""
    texts = [[f"{value:.4f}" for value in row] for row in values]
    if not is_bare:
        lines = [",".join([str(n), *row]) for n, row in zip(sizes, texts, strict=True)]
        return "\n".join(["n,Qa shape,Qb shape,Qa scale,Qb scale", *lines])
    lines = [f"{n},{a},{b}\n,{c},{d}" for n, (a, b, c, d) in zip(sizes, texts, strict=True)]
    return "\n".join(['"Table 1. One of (0.8, 3), (1.5, 3) and (2.5, 3)"', "n,Qa,Qb", *lines])


def unlabelled_studies(tables=20, first=0):
    """Weibull studies whose measures have labels that mean nothing: as they are, with one number doubled, and with
    every number wrong by up to twofold.
    """
    measures = {
        "bias": np.mean,
        "MSE": lambda e: np.mean(e**2),
        "RMSE": lambda e: np.mean(e**2) ** 0.5,
        "variance": np.var,
    }
    found = defaultdict(Counter)
    with a_file_and_kept_studies() as path:
        for seed in range(first, first + tables):
            rng = np.random.default_rng(seed)
            shape, sizes, pair = rng.choice([0.8, 1.5, 2.5]), (10, 20, 40, 80), ["bias", rng.choice(list(measures)[1:])]
            right = np.array(
                [[measures[m](e) for e in _weibull_errors(shape, n, 1000, rng) for m in pair] for n in sizes]
            )
            fault = np.arange(16).reshape(4, 4) == 2 * rng.integers(8) + 1
            cases = {"right": right, "planted fault": right * (1 + fault)}
            cases["all wrong"] = right * 2 ** rng.uniform(-1, 1, (4, 4))
            for is_bare, (name, values) in product((False, True), cases.items()):
                path.write_text(_unlabelled_study(sizes, values, is_bare), encoding="utf-8")
                truth = "" if is_bare else f"shape={shape},scale=3"
                settings = Settings(family="weibull", truth=truth, reps=1000, our_reps=10_000)
                verdicts = np.array([*map(outcome, check_paper(path, settings).only.findings.values())])
                verdicts = verdicts[fault.ravel()] if name == "planted fault" else verdicts
                found[name + ", bare" * is_bare].update(verdicts)
    return counted(found)
