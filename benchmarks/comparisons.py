"""Comparisons of fits as an author might make them, for measuring `censorcore check`.

Every printed number comes from SciPy's distributions and its Nelder-Mead search at the default tolerances.
"""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import censorcore as cc
from censorcore.checking.arithmetic import check_arithmetic
from censorcore.checking.cells import Cell
from censorcore.checking.document.summary import standing
from censorcore.checking.fits.blocks import with_their_data
from censorcore.checking.paper import check_paper
from censorcore.checking.settings import Settings


def _marshall_olkin(x, a, c, s):
    survival = np.exp(-((x / s) ** c))
    divisor = 1 - (1 - a) * survival
    return np.log(a * c / s) + (c - 1) * np.log(x / s) - (x / s) ** c - 2 * np.log(divisor), (1 - survival) / divisor


def _log_complement(log_p):
    """Written plainly, this loses its digits, and a search then climbs the rounding errors to a false likelihood."""
    return np.where(log_p < -0.7, np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))


def _kumaraswamy(x, a, b, c, s):
    log_g = _log_complement(-((x / s) ** c))
    rest = np.where((x / s) ** c > 100, np.log(a) - (x / s) ** c, _log_complement(a * log_g))  # before it underflows
    base = np.log(a * b * c / s) + (c - 1) * np.log(x / s) - (x / s) ** c
    return base + (a - 1) * log_g + (b - 1) * rest, -np.expm1(b * rest)


def _scipy(law, arguments):
    return lambda x, *p: (law.logpdf(x, *arguments(*p)), law.cdf(x, *arguments(*p)))


# For each: what the reviewer tells us, the paper's symbols, and its log density and distribution function.
MODELS = {
    "E": ("exponential", "lambda", _scipy(stats.expon, lambda r: (0, 1 / r))),
    "W": ("weibull", "alpha beta", _scipy(stats.weibull_min, lambda r, c: (c, 0, r ** (-1 / c)))),
    "G": ("gamma", "alpha beta", _scipy(stats.gamma, lambda a, r: (a, 0, 1 / r))),
    "LN": ("lognormal", "a b", _scipy(stats.lognorm, lambda median, s: (s, 0, median))),
    "LL": ("1/(1 + (x/s)^(-c))", "c s", _scipy(stats.fisk, lambda c, s: (c, 0, s))),
    "Lomax": ("lomax", "alpha beta", _scipy(stats.lomax, lambda a, s: (a, 0, s))),
    "EW": ("(1 - exp(-(x/s)^c))^a", "a c s", _scipy(stats.exponweib, lambda a, c, s: (a, c, 0, s))),
    "Burr": ("burr_xii", "a b theta", _scipy(stats.burr12, lambda c, k, s: (c, k, 0, s))),
    "MOW": ("(1 - exp(-(x/s)^c))/(1 - (1 - a)*exp(-(x/s)^c))", "a c s", _marshall_olkin),
    "KwW": ("1 - (1 - (1 - exp(-(x/s)^c))^a)^b", "a b c s", _kumaraswamy),
}
# Models that `check` does not know. Each is like one that it knows, or nests one.
STRANGERS = {
    "BP": ("", "a b s", _scipy(stats.betaprime, lambda a, b, s: (a, b, 0, s))),
    "PLN": ("", "c sigma s", _scipy(stats.powerlognorm, lambda c, sigma, s: (c, sigma, 0, s))),
    "Rice": ("", "b s", _scipy(stats.rice, lambda b, s: (b, 0, s))),
    "FN": ("", "c s", _scipy(stats.foldnorm, lambda c, s: (c, 0, s))),
}
INITIALS = {"Lomax": "Lx", "Burr": "BXII"}
LAWS = [stats.weibull_min(1.5, scale=3), stats.gamma(3), stats.lognorm(0.7, scale=2), stats.lomax(4, scale=6)]
# What each fault does to a number, and the measures that it touches.
FAULTS = {
    "an estimate 20% too large": (lambda v: v * 1.2, ["mean"]),
    "a standard error 50% too large": (lambda v: v * 1.5, ["SE"]),
    "a likelihood better by 0.5, with criteria to match": (lambda v: v - 1, ["-2 loglik", "AIC", "CAIC", "BIC"]),
    "a likelihood worse by 1, with criteria to match": (lambda v: v + 2, ["-2 loglik", "AIC", "CAIC", "BIC"]),
    "a K-S statistic 20% too small": (lambda v: v * 0.8, ["K-S"]),
    "a W* 20% too small": (lambda v: v * 0.8, ["W*"]),
}


def _search(loss, k, in_logs):
    """From ones, and on from the end until the optimiser says that it has converged."""
    back, at = (np.exp, np.zeros(k)) if in_logs else (np.array, np.ones(k))
    for _ in range(5):
        found = optimize.minimize(lambda u: loss(back(u)), at, method="Nelder-Mead")
        at = found.x
        if found.success:
            break
    return back(at)


def _errors(loss, p):
    steps = np.diag(1e-4 * p)
    hessian = [[loss(p + a + b) - loss(p + a - b) - loss(p - a + b) + loss(p - a - b) for a in steps] for b in steps]
    return np.sqrt(np.diag(np.linalg.pinv(np.array(hessian) / 4e-8, rcond=1e-15))) * p


def chen_balakrishnan(cdf):
    n, scores = len(cdf), stats.norm.ppf(cdf)
    u = stats.norm.cdf(stats.zscore(scores, ddof=1))
    plain_a = -n - np.mean((2 * np.arange(1, n + 1) - 1) * (np.log(u) + np.log1p(-u[::-1])))
    return stats.cramervonmises(u, "uniform").statistic * (1 + 0.5 / n), plain_a * (1 + 0.75 / n + 2.25 / n**2)


def row(label, x, in_logs=True):
    """(measure, symbol, value) for each number that a paper might print of one model."""
    _, symbols, law = (MODELS | STRANGERS)[label]
    symbols, n = symbols.split(), len(x)

    def loss(p):
        return np.nan_to_num(-law(x, *p)[0].sum(), nan=1e300, posinf=1e300, neginf=1e300) if min(p) > 0 else 1e300

    with np.errstate(all="ignore"):
        p = _search(loss, k := len(symbols), in_logs)
        errors, cdf, deviance = _errors(loss, p), law(np.sort(x), *p)[1], 2 * loss(p)
    test, (w, a) = stats.kstest(cdf, "uniform"), chen_balakrishnan(cdf)
    whole = {"-2 loglik": deviance, "AIC": deviance + 2 * k, "CAIC": deviance + 2 * k * n / (n - k - 1)}
    whole |= {"BIC": deviance + k * np.log(n), "K-S": test.statistic, "K-S p-value": test.pvalue, "W*": w, "A*": a}
    numbers = [*zip(["mean"] * k, symbols, p, strict=True), *zip(["SE"] * k, symbols, errors, strict=True)]
    return [each for each in numbers + [(measure, "", v) for measure, v in whole.items()] if np.isfinite(each[2])]


def cells(rows, digits):
    """`digits` is a format, or empty for unrounded output."""
    return [
        Cell(i, j, format(float(value), digits), label, f"{measure} {symbol}", measure, facts)
        for i, (label, numbers) in enumerate(rows.items())
        for j, (measure, symbol, value) in enumerate(numbers)
        for facts in [{"model": label} | ({"parameter": symbol} if symbol else {})]
    ]


def outcomes(table, x):
    """For each cell: flagged, ticked, or left open."""
    settings = Settings(data="data", models={label: model[0] for label, model in MODELS.items()})
    ours, arithmetic = (
        with_their_data(table, [cc.Sample(x)], settings, True)[0].checked.findings,
        check_arithmetic(table, settings, len(x), set())[0],
    )
    words = {"reproduced": "ticked", "unchecked": "left open"}
    conflicts = {cell for cell, found in arithmetic.items() if found.impossible}
    return {cell: "flagged" if cell in conflicts else words.get(ours[cell].verdict, "flagged") for cell in table}


def as_text(rows, digits, initials=False):
    """A table in which no label means anything, or in which the models have their initials."""
    measures = list(dict.fromkeys(measure for numbers in rows.values() for measure, symbol, _ in numbers if not symbol))
    estimates = [[value for measure, _, value in numbers if measure == "mean"] for numbers in rows.values()]
    width = max(map(len, estimates))
    lines = [["Qname", *(f"Qcol{letter}" for letter in "abcdefghijklmnop"[: width + len(measures)])]]
    if initials:
        lines = [["Model", *"abcd"[:width], *measures]]
    for letter, (label, numbers), values in zip("abcdefgh", rows.items(), estimates, strict=False):
        whole = {measure: value for measure, _, value in numbers}
        values = [*values, *[None] * (width - len(values)), *map(whole.get, measures)]
        name = INITIALS.get(label, label) if initials else f"Qrow{letter}"
        lines.append([name, *("-" if value is None else format(float(value), digits) for value in values)])
    return "\n".join(map("\t".join, lines))


def outcome(found):
    return "flagged" if found.is_flag else "ticked" if standing(found) == "recomputed" else "left open"


def counted(found):
    outcomes = ["ticked", "flagged", "left open"]
    table = [(name, counts.total(), *(counts[each] for each in outcomes)) for name, counts in found.items()]
    return pd.DataFrame(table, columns=["numbers", "cases", *outcomes])


def unlabelled_outcomes(rows, digits, x, initials=False):
    """For each row and printed number, what a check made of it. With initials it is given a formula too."""
    with tempfile.TemporaryDirectory() as folder:
        table, data = Path(folder, "table.txt"), Path(folder, "data.txt")
        table.write_text(as_text(rows, digits, initials))
        data.write_text("\n".join(map(str, x)))
        settings = Settings(data=str(data), cdf=MODELS["KwW"][0] if initials else "")
        findings = check_paper(table, settings).only.findings
    return {(list(rows)[cell.line - 1], cell.digits): outcome(found) for cell, found in findings.items()}


def manuscript(seed):
    """The data, four models' rows and a format. A quarter of the tables print no estimates."""
    rng = np.random.default_rng(seed)
    x = np.round(LAWS[seed % len(LAWS)].rvs(rng.integers(25, 120), random_state=rng) + 0.001, 3)
    in_logs, with_estimates = rng.random() < 0.5, rng.random() < 0.75
    rows = {str(label): row(label, x, in_logs) for label in rng.choice(list(MODELS), 4, replace=False)}
    rows = {label: [each for each in numbers if with_estimates or not each[1]] for label, numbers in rows.items()}
    return x, rows, str(rng.choice(["", "", ".4f", ".4f", ".3f", ".6g"]))


def planted(rows, seed):
    """One fault in each row, and the place of the first number that it changed."""
    rng, changed, places = np.random.default_rng(seed), {}, {}
    for label, numbers in rows.items():
        fault = rng.choice([name for name, (_, measures) in FAULTS.items() if measures[0] in [n[0] for n in numbers]])
        change, measures = FAULTS[fault]
        touched = [j for j, each in enumerate(numbers) if each[0] in measures]
        touched = touched if len(measures) > 1 else [rng.choice(touched)]
        changed[label] = [(m, s, change(v) if j in touched else v) for j, (m, s, v) in enumerate(numbers)]
        places[label, touched[0]] = str(fault)
    return changed, places


def comparisons(honest=60, faulty=20, first=0):
    """An honest table counts as flagged if any of its numbers is. Each fault is planted in one row."""
    found, sound = {name: Counter() for name in ["none", *FAULTS]}, Counter()
    for seed in range(first, first + honest):
        x, rows, digits = manuscript(seed)
        verdicts = outcomes(cells(rows, digits), x).values()
        found["none"]["flagged" if "flagged" in verdicts else "clear"] += 1
        sound.update(verdicts)
        if seed < first + faulty:
            changed, places = planted(rows, seed)
            for cell, verdict in outcomes(cells(changed, digits), x).items():
                if (cell.row, cell.place) in places:
                    found[places[cell.row, cell.place]][verdict] += 1
    table = []
    for fault, counts in ((fault, counts) for fault, counts in found.items() if counts):
        numbers = sound if fault == "none" else counts
        shares = (100 * numbers[each] / numbers.total() for each in ("ticked", "left open"))
        table.append((fault, counts.total(), 100 * counts["flagged"] / counts.total(), *shares))
    return pd.DataFrame(table, columns=["fault", "cases", "% flagged", "% of numbers ticked", "% left unchecked"])


def unlabelled(tables=30, first=0):
    """The same tables without standard errors, with no label to go by, and with a row of a model that we do not know.

    Each is checked as it is, with a fault in each known row, and with every number wrong by up to 10%. A third
    are also checked with their headings, the models' initials and a formula, which bring in further rivals.
    """
    names = ["right, of a known model", "right, of an unknown model", "planted fault", "all wrong"]
    found = {name + how: Counter() for how in ("", ", with initials") for name in names}
    for seed in range(first, first + tables):
        (x, rows, digits), rng = manuscript(seed), np.random.default_rng(seed)
        rows = {label: [each for each in numbers if each[0] != "SE"] for label, numbers in rows.items()}
        stranger, printed = str(rng.choice(list(STRANGERS))), {each[0] for numbers in rows.values() for each in numbers}
        other = {stranger: [each for each in row(stranger, x) if each[0] in printed]}
        changed, places = planted(rows, seed)
        wrong = {label: [(m, s, v * rng.uniform(0.9, 1.1)) for m, s, v in numbers] for label, numbers in rows.items()}
        for how in ("", ", with initials") if seed % 3 == 0 else ("",):
            right, strange, faulty, noise = (found[name + how] for name in names)
            for (label, _), verdict in unlabelled_outcomes(rows | other, digits, x, bool(how)).items():
                (strange if label == stranger else right)[verdict] += 1
            verdicts = unlabelled_outcomes(changed | other, digits, x, bool(how))
            faulty.update(
                verdicts.get((label, format(float(changed[label][j][2]), digits)), "left open") for label, j in places
            )
            noise.update(unlabelled_outcomes(wrong, digits, x, bool(how)).values())
    return counted(found)
