"""A Bayes study by quadrature, beside the Metropolis chain that a paper would run for each replication."""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
from field import FIVE_PARAMETERS, PLAN, Plain
from field_families import FIELD_FAMILIES
from scipy import special

import censorcore as cc

UNITS, FAILURES, STEPS, BURN_IN, CHAINS = 30, 20, 10_000, 1000, 12
PRIOR = "shape ~ gamma(2, 1); scale ~ gamma(2, 2)"
_MILLION = f"""
import resource, sys, censorcore as cc
cc.simulate(cc.Weibull(2, 1), cc.TypeII({UNITS}, {FAILURES}), cc.Bayes({PRIOR!r}), 1_000_000, workers=1).summary()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":  # there, ru_maxrss starts from the parent's
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(peak / 1e6)
"""


def log_posterior(shape: float, scale: float, x: np.ndarray) -> float:
    z = x / scale
    failed = np.sum(np.log(shape / scale) + (shape - 1) * np.log(z) - z**shape)
    return failed - (UNITS - FAILURES) * z[-1] ** shape + np.log(shape) - shape + np.log(scale) - 2 * scale


def metropolis(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A tuned random walk in both log parameters at once, from the truth, with one evaluation a step."""
    point, chain = np.log([2.0, 1.0]), np.empty((STEPS, 2))
    height = log_posterior(*np.exp(point), x) + point.sum()
    moves, chances = rng.normal(0, [0.33, 0.2], (STEPS, 2)), np.log(rng.random(STEPS))
    for step in range(STEPS):
        proposal = point + moves[step]
        proposed = log_posterior(*np.exp(proposal), x) + proposal.sum()
        if chances[step] < proposed - height:
            point, height = proposal, proposed
        chain[step] = point
    return np.exp(chain[BURN_IN:]).mean(axis=0)


def exact(x: np.ndarray) -> np.ndarray:
    """By Gauss-Legendre on a fixed box, with none of the package's code."""
    nodes, weights = special.roots_sh_legendre(200)
    shapes, scales = np.exp(-3 + 5.5 * nodes), np.exp(-1.5 + 4 * nodes)
    logs = np.array([[log_posterior(shape, scale, x) for scale in scales] for shape in shapes])
    mass = np.exp(logs - logs.max()) * np.outer(weights * shapes, weights * scales)
    return np.array([mass.sum(axis=1) @ shapes, mass.sum(axis=0) @ scales]) / mass.sum()


def bayes() -> pd.DataFrame:
    ours, theirs, chains, rng = [], [], [], np.random.default_rng(1)
    for turn in range(3):  # they take turns, so that a slow spell of the machine falls on both
        began = time.process_time()
        study = cc.simulate(cc.Weibull(2, 1), cc.TypeII(UNITS, FAILURES), cc.Bayes(PRIOR), 5000, workers=1)
        study.summary()
        ours.append((time.process_time() - began) / study.reps)
        samples = study._plan.draw(0)[0].times.T[:CHAINS].copy()
        began = time.process_time()
        chains += [metropolis(x, rng) for x in np.split(samples, 3)[turn]]
        theirs.append((time.process_time() - began) * 3 / CHAINS)
    truth = np.array([exact(x) for x in samples])
    errors = [np.abs(each / truth - 1).max() for each in (study.estimates["bayes"].to_numpy()[:CHAINS], chains)]
    assert study.failed["bayes"] == 0 and errors[0] < errors[1] < 0.05, errors
    seconds = np.array([min(ours), min(theirs)])
    columns = {"µs a replication": seconds * 1e6, "times ours": seconds / seconds[0], "largest error": errors}
    return pd.DataFrame({"method": ["censorcore", "Metropolis chain"], **columns})


def bayes_memory() -> pd.DataFrame:
    peak = float(subprocess.check_output([sys.executable, "-c", _MILLION], encoding="utf-8"))
    return pd.DataFrame([{"replications": 1_000_000, "peak MB": peak}])


_COARSENESS = [
    ("exponentiated Weibull", "gamma(2, 1)"),
    ("exponentiated Weibull", "uniform(0, 50)"),
    ("exponentiated Weibull", "gamma(0.001, 0.001)"),
    ("Marshall-Olkin Weibull", "gamma(0.5, 0.1)"),
    ("Kumaraswamy-Weibull", "gamma(2, 1)"),
    ("Kumaraswamy-Weibull", "gamma(1, 0.1)"),
    ("Kumaraswamy-Weibull", "gamma(0.1, 0.1)"),
    ("Kumaraswamy-Weibull", "uniform(0, 50)"),
    ("Kumaraswamy-Weibull", None),  # each prior's mean is the true value, as in the timings
    ("exponentiated Kumaraswamy-Weibull", None),
]


def _beside_single_fits(name: str, prior: str | None, reps: int = 100) -> dict[str, object]:
    case = (FIELD_FAMILIES | FIVE_PARAMETERS)[name]
    method, truth = cc.Bayes(prior or Plain(case).prior), pd.Series(case.truth)
    study = cc.simulate(case.member(), PLAN, method, reps, seed=2, workers=1)
    coarse = study.estimates["bayes"].dropna()
    samples = (cc.Sample.progressive(x, PLAN.removals) for x in study._plan.draw(0)[0].times.T[coarse.index])
    fine = pd.DataFrame([cc.fit(type(study.truth), each, method).params for each in samples], coarse.index)
    mse = ((fine - truth) ** 2).mean()
    changes = 100 * ((coarse - truth) ** 2 - (fine - truth) ** 2) / mse
    worst = changes.mean().abs().idxmax()
    return {
        "family": name,
        "prior": prior or "gamma, centred on the truth",
        "noise, %": 100 * (((coarse - fine) ** 2).mean() / mse).max(),
        "change, %": changes[worst].mean(),
        "its standard error": changes[worst].sem(),
    }


def bayes_coarseness() -> pd.DataFrame:
    """What a study's coarser integration does to an MSE, in the worst parameter, beside single fits of its samples."""
    return pd.DataFrame(_beside_single_fits(*case) for case in _COARSENESS)
