"""Simulation tables whose designs or priors only the numbers show. Nothing here uses our samplers or our solver."""

from collections import Counter, defaultdict
from functools import partial

import numpy as np
from comparisons import counted, outcome
from manuscripts import a_file_and_kept_studies
from scipy import optimize, stats

from censorcore.checking.paper import check_paper
from censorcore.checking.settings import Settings

REPS, SHAPE, SCALE = 1000, 1.5, 2.0
WEIBULL = Settings(family="weibull", truth=f"shape={SHAPE},scale={SCALE}", reps=REPS, our_reps=5000)
MEASURES = "Bias shape,MSE shape,Bias scale,MSE scale"


def _of_weibull_fits(times, failed, weights):
    """The bias and the MSE of each parameter, by bisection on the profile score."""
    k, mean_log = np.full(REPS, SHAPE), (failed * np.log(times)).sum(0) / failed.sum(0)
    for step in 0.5 ** np.arange(25):
        powers = weights * times**k
        k = k * np.exp(step * np.sign(1 / k + mean_log - (powers * np.log(times)).sum(0) / powers.sum(0)))
    errors = k - SHAPE, ((weights * times**k).sum(0) / failed.sum(0)) ** (1 / k) - SCALE
    return [np.mean(each**power) for each in errors for power in (1, 2)]


def named_schemes(rng):
    """The third withdraws half of its units at each end, which `check` does not try."""
    labels, values = [], []
    for n, m in (30, 16), (50, 24), (80, 40):
        for name, places in zip("ABC", ([0, 0], [m - 1, m - 1], [0, m - 1]), strict=True):
            leaving = 1 + np.bincount(places, minlength=m)[:, None] * (n - m) // 2
            hazards = np.cumsum(rng.exponential(size=(m, REPS)) / np.cumsum(leaving[::-1], 0)[::-1], 0)
            labels.append(f"{n},{m},{name}")
            values.append(_of_weibull_fits(SCALE * hazards ** (1 / SHAPE), np.ones((m, 1)), leaving))
    return f"n,m,Scheme,{MEASURES}", labels, values, WEIBULL


def censored_shares(rng):
    """At uniform times."""
    labels, values, life = [], [], stats.weibull_min(SHAPE, scale=SCALE)
    for share in 0.2, 0.4:
        end = optimize.brentq(lambda c, share=share: life.sf(np.linspace(0, c, 9999)).mean() - share, 0.1, 99)
        for n in 30, 60, 120:
            lives, exits = life.rvs((n, REPS), rng), rng.uniform(0, end, (n, REPS))
            labels.append(f"{n},{share:.0%}")
            values.append(_of_weibull_fits(np.minimum(lives, exits), lives < exits, 1))
    return f"n,Censoring,{MEASURES}", labels, values, WEIBULL


def priors(rng, said="a = 8 and b = 4"):
    """The posterior of an exponential rate of 2 is gamma."""
    sizes, values = (10, 15, 25, 40), []
    for n in sizes:
        totals = rng.gamma(n, 1 / 2, REPS)
        values.append([np.mean((e - 2) ** power) for e in (n / totals, (n + 8) / (totals + 4)) for power in (1, 2)])
    flags = {"cdf": "1 - exp(-theta*x)", "truth": "theta=2", "reps": REPS, "our_reps": 5000}
    settings = Settings(**flags, passages=(f"The prior has {said}.",))
    return "n,ML Bias,ML MSE,Bayes Bias,Bayes MSE", list(map(str, sizes)), values, settings


def open_designs(tables=10):
    """Each table as it is, with one MSE doubled, and with every number wrong by up to twofold."""
    kinds = {"named schemes": named_schemes, "censored shares": censored_shares, "a prior": priors}
    kinds["a prior that the text misstates"] = partial(priors, said="a = 4 and b = 2")
    found = defaultdict(Counter)
    with a_file_and_kept_studies() as path:
        for kind, made in kinds.items():
            for rng in map(np.random.default_rng, range(tables)):
                heading, labels, right, settings = made(rng)
                fault = np.arange(np.size(right)) == 2 * rng.integers(np.size(right) // 2) + 1
                factors = {"right": 1, "planted fault": 1 + fault, "all wrong": 2 ** rng.uniform(-1, 1, fault.size)}
                for name, factor in factors.items():
                    rows = (np.ravel(right) * factor).reshape(len(labels), -1)
                    lines = [",".join([a, *(f"{v:.4f}" for v in row)]) for a, row in zip(labels, rows, strict=True)]
                    path.write_text("\n".join([heading, *lines]), encoding="utf-8")
                    verdicts = np.array([*map(outcome, check_paper(path, settings).only.findings.values())])
                    found[f"{name}, {kind}"].update(verdicts[fault] if name == "planted fault" else verdicts)
    return counted(found)
