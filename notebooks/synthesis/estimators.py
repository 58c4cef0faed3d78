# %% [markdown]
# # Which estimator, and when?
#
# Each paper tries its own estimators on its own family, and recommends one. Here four estimators meet six families
# under five kinds of test, on the same samples. They are judged on the parameters, and on what a user wants: B10, the
# age by which a tenth fail, and the reliability at the median age. That design was fixed before any result was seen.

# %% tags=["parameters"]
reps = 1000  # replications of each design
seed = 1  # of the random numbers
sizes = [15, 30, 60]  # units on test
share = 0.7  # of the units that fail in a censored test

# %% tags=["limits"]
LIMITS = {"reps": "[50, 1e6]", "seed": "[0, inf)", "sizes": "[10, 1000]", "share": "[0.4, 0.95]"}
QUICK = {"reps": 100, "sizes": [20]}

# %% tags=["hide-input"]
from itertools import product

import numpy as np
from matplotlib.colors import LogNorm

import censorcore as cc
from censorcore.audit import finding
from censorcore.display import figure, listed, say, show

sizes, METHODS = sorted(set(sizes)), ["ml", "mps", "ls", "wls"]
TRUTHS = {
    "Weibull": cc.Weibull(shape=1.5, scale=1),
    "Muth": cc.Muth(alpha=0.5, beta=2),
    "Topp-Leone": cc.ToppLeone(theta=2, beta=0.7),
    "Kies Rayleigh": cc.KiesRayleigh(alpha=2, theta=2),
    "skew t": cc.SkewT(a=6, b=3, mu=0, sigma=1),
    "KMILBE": cc.KMILBE(theta=1),
}
KNOWN = {"skew t": {"a": 6, "b": 3}}


def tests(truth, n):
    m, time = round(share * n), float(f"{truth.ppf(share):.4g}")
    evenly = np.diff(np.linspace(0, n - m, m + 1).round()).astype(int).tolist()
    return {
        "complete": cc.Complete(n),
        "Type-II": cc.TypeII(n, m),
        "progressive": cc.Progressive(evenly),
        "Type-I": cc.TypeI(n, time),
        "hybrid": cc.Hybrid(cc.TypeII(n, m), time),
    }


studies = {
    (family, test, n): cc.simulate(
        truth,
        scheme,
        METHODS,
        reps,
        seed,
        fixed=KNOWN.get(family),
        intervals=["log"],
        quantities=["B10", *(f"R({age:.4g})" for age in truth.ppf([0.5, 0.1]))],
    )
    for (family, truth), n in product(TRUTHS.items(), sizes)
    for test, scheme in tests(truth, n).items()
}

TESTS, RIVALS = list(tests(TRUTHS["Weibull"], sizes[0])), METHODS[1:]
TARGETS = ["parameters", "B10", "reliability"]


def names(study, target):
    *parameters, b10, reliability, early = study._names
    return {"parameters": parameters, "B10": [b10], "reliability": [reliability], "early": [early]}[
        target
    ]


def against_ml(study, method, quantities, turn=np.asarray):
    """The log of a method's RMSE over ML's, on the samples that both fit, and its Monte Carlo error."""
    found = {m: study.estimates[m].notna().all(axis=1).to_numpy() for m in (method, "ml")}
    both, value, influence = found[method] & found["ml"], 0, 0
    for name, (m, sign) in product(quantities, {method: 1, "ml": -1}.items()):
        squares = (turn(study.values(m, name)[both[found[m]]]) - turn(study.true_value(name))) ** 2
        value += sign * np.log(squares.mean()) / (2 * len(quantities))
        influence += sign * squares / squares.mean() / (2 * len(quantities))
    return value, influence.std() / np.sqrt(both.sum())


gaps = {
    (target, method, *key): against_ml(study, method, names(study, target))
    for target, method, (key, study) in product([*TARGETS, "early"], RIVALS, studies.items())
}


def among(*labels):
    return np.array([gap for key, gap in gaps.items() if set(labels) <= set(key)]).T


def typical(*labels):
    return np.exp(np.median(among(*labels)[0]))


def record(*labels):
    """The designs in which the rival is better than ML, and worse, by over three Monte Carlo errors."""
    value, error = among(*labels)
    return int((value < -3 * error).sum()), int((value > 3 * error).sum())


errors = np.median([error for _, error in gaps.values()])
ratios = {(target, method): typical(target, method) for target, method in product(TARGETS, RIVALS)}
finding(
    "No estimator wins everywhere: the winner depends on what is estimated.",
    min(record("mps")) > 0,
    "Against ML, the typical RMSE of MPS is {:.2f} for the parameters and {:.2f} for B10. For the reliability it is "
    "{:.2f} at the median age, but {:.2f} early in life. ".format(
        *(typical(t, "mps") for t in [*TARGETS, "early"])
    )
    + f"A typical ratio has a Monte Carlo error of {errors:.3f}.",
    headline=True,
)
with figure(
    "Each estimator's RMSE over ML's, with the reliability at the median age. Blue is better than ML, and red worse. Within a test, the sizes run from "
    f"{sizes[0]} to {sizes[-1]}. A dot marks a ratio within three Monte Carlo errors of 1.",
    alt="Nine heat maps of RMSE against ML, for three estimators and three targets, by family and test",
    rows=3,
    columns=3,
    height=5.6,
    sharex=True,
    sharey=True,
) as panels:
    for axes, (target, method) in zip(panels.flat, ratios, strict=True):
        value, error = np.moveaxis(
            [[gaps[target, method, f, t, n] for t, n in product(TESTS, sizes)] for f in TRUTHS],
            -1,
            0,
        )
        image = axes.imshow(np.exp(value), cmap="RdBu_r", norm=LogNorm(2 / 3, 1.5), aspect="auto")
        axes.plot(*np.nonzero(np.abs(value) < 3 * error)[::-1], ".", color="#555555", markersize=2)
        axes.vlines(np.arange(1, 5) * len(sizes) - 0.5, -0.5, 5.5, color="white")
        axes.set_xticks((np.arange(5) + 0.5) * len(sizes) - 0.5, TESTS, rotation=40, ha="right")
        axes.set_yticks(range(6), TRUTHS)
        axes.set_title(f"{method.upper()}: {target}")
        axes.grid(False)
    bar = axes.figure.colorbar(image, ax=panels, shrink=0.5, extend="both")
    bar.set_ticks([0.7, 0.85, 1, 1.2, 1.4], labels=["0.7", "0.85", "1", "1.2", "1.4"])
    bar.minorticks_off()

# %% [markdown]
# The Topp-Leone stands for the finite supports, and the skew t keeps its shapes known, as in its paper. A Type-I test
# stops when the chosen share is expected to have failed, and a hybrid one then or at that failure, whichever is first.
# Each design is one call:

# %%
truth, design = cc.Weibull(shape=1.5, scale=1), cc.TypeII(sizes[0], round(share * sizes[0]))
study = cc.simulate(truth, design, ["ml", "mps", "ls", "wls"], reps, seed, quantities=["B10"])

# %% tags=["hide-input"]
show(
    [
        {"target": target, "estimator": method.upper()}
        | {f"n = {n}": typical(target, method, n) for n in sizes}
        | dict(zip(["designs better", "designs worse"], record(target, method), strict=True))
        for target, method in ratios
    ],
    f"The median ratio of RMSE to ML's, and the record over {len(studies)} designs.",
    keys=2,
    digits=2,
    name="ratios",
)

# %% [markdown]
# ## Why the winner changes
#
# ML and MPS use the data in nearly the same way. They differ mostly in where they aim. ML fits the sample a little too
# closely, so it makes the distribution too narrow. [Spacings](../introduction.ipynb#spacings) add a gap beyond each
# end of the sample, so MPS makes it wider. Which aim has the smaller MSE then depends on the scale on which we measure.
# A narrow Weibull has a large shape, where errors are long. It has a small reciprocal shape, where they are short.

# %% tags=["hide-input"]
scales = {"the shape": np.asarray, "its logarithm": np.log, "its reciprocal": np.reciprocal}
turned = {name: against_ml(study, "mps", ["shape"], turn) for name, turn in scales.items()}
finding(
    f"The same {reps:,} Weibull fits give opposite answers. The RMSE of MPS over ML's is "
    + listed(f"{np.exp(v):.2f} ± {np.exp(v) * e:.2f} for {k}" for k, (v, e) in turned.items())
    + ".",
    turned["the shape"][0] < 0 < turned["its reciprocal"][0],
    "So a table of MSEs ranks parametrisations as much as estimators.",
)
say(
    "The same caution applies to the reliability. A wider fit pulls it towards one half, which at the median age is "
    "the truth. Having seen that, we added the reliability at the age B10. There the typical ratio is "
    f"{listed(f'{typical(target, m):.2f} for {m.upper()}' for target, m in product(['early'], RIVALS))}."
)

# %% [markdown]
# ## Intervals, and failed fits
#
# An estimate that aims narrow also gives intervals that are too short. These are the usual ones: the estimate plus or
# minus 1.96 standard errors, on the scale of $\log \mathrm{B10}$ or of $\log(-\log R)$.

# %% tags=["hide-input"]
coverage = {
    (target, method, n): [
        100 * s.measure("coverage", method, names(s, target)[0], "log").value
        for (_, _, size), s in studies.items()
        if size == n
    ]
    for target, method, n in product(TARGETS[1:], METHODS, sizes)
}
show(
    [
        {"target": target, "estimator": method.upper()}
        | {
            f"n = {n}": "{1:.1f} ({0:.1f})".format(
                *np.percentile(coverage[target, method, n], [0, 50])
            )
            for n in sizes
        }
        for target, method in product(TARGETS[1:], METHODS)
    ],
    "The coverage of 95% intervals, in percent: the median design, and the worst in brackets. "
    f"The Monte Carlo error is about {100 * (0.05 * 0.95 / reps) ** 0.5:.1f}.",
    keys=2,
    name="coverage",
)
show(
    [
        {"estimator": method.upper()}
        | {
            test: sum(s.failed[method] for key, s in studies.items() if test in key)
            for test in TESTS
        }
        for method in METHODS
    ],
    f"Failed fits, of {reps * len(studies) // len(TESTS):,} under each test. A ratio uses the samples that both fit.",
    name="failed",
)

# %% [markdown]
# ## A rule of thumb

# %% tags=["hide-input"]
covers = {method: np.median(coverage["B10", method, sizes[0]]) for method in METHODS}
timed = [typical("parameters", "mps", test) for test in TESTS]
finding(
    f"With few failures, take intervals from MPS: at n = {sizes[0]} its 95% interval for B10 covers "
    f"{covers['mps']:.0f}% of the time, and ML's {covers['ml']:.0f}%.",
    abs(covers["mps"] - 95) + 1 < abs(covers["ml"] - 95),
)
finding(
    "For the parameters, use ML if the test stops by the clock. Otherwise ML and MPS are close.",
    min(timed[3:]) > 1.03 > np.median(timed[:3]) > 0.93,
    f"MPS has {min(timed[3:]):.2f} to {max(timed[3:]):.2f} times ML's RMSE under Type-I and hybrid tests, and "
    f"{min(timed[:3]):.2f} to {max(timed[:3]):.2f} under the others.",
)
finding(
    "Do not choose least squares for its accuracy: MPS typically beats it on all three targets. If you use it, weight it.",
    all(
        ratios[target, "mps"] < ratios[target, "wls"] < ratios[target, "ls"] + 0.01
        for target in TARGETS
    ),
    f"For the parameters, LS has {ratios['parameters', 'ls']:.2f} times ML's RMSE, and WLS "
    f"{ratios['parameters', 'wls']:.2f}.",
)
ADVICE = {
    "Muth": "ML or MPS, over LS",
    "Topp-Leone": "ML, the only one tried",
    "Kies Rayleigh": "ML, over MPS",
    "skew t": "ML, or its shortcut MML",
    "KMILBE": "ML, then MPS, WLS and LS",
}


def best(target, family):
    scores = {"ml": 1.0} | {method: typical(target, method, family) for method in RIVALS}
    return " or ".join(
        m.upper() for m in METHODS if scores[m] < min(scores.values()) * (1 + errors)
    )


show(
    [
        {"family": f, "its paper recommends": said} | {f"best: {t}": best(t, f) for t in TARGETS}
        for f, said in ADVICE.items()
    ],
    "Each paper's advice, beside the lowest typical RMSE for its family here. Ties are within one Monte Carlo error.",
    name="advice",
)

# %% [markdown]
# **Where this stops.** Each family has one true value here, and is fitted knowing that it is the true family. Least
# squares may earn its place when some times are wrong, which we did not try. The KMILBE is fitted without its ramp. As
# the sample grows, ML and MPS merge. For your own case, [run your own study](../guide/own_study.ipynb).
