# %% [markdown]
# # Tables 1–6: bias and mean squared error
#
# Which of the three estimators should you use, and what does censoring cost? The paper draws Type-II samples from
# the Muth distribution to find out. We run that study as it is described, and then give each printed number a verdict.

# %% tags=["parameters"]
reps = 5000  # replications of each design
seed = 1  # of the random numbers
sizes = [30, 60, 100, 200]  # units on test
proportions = [0.0, 0.1, 0.2, 0.3]  # censored fractions
alphas = [0.25, 0.5, 0.75]  # true shapes
betas = [0.5, 2.0]  # true scales
paper_reps = 200  # the size we assume for the paper's unstated study

# %% tags=["limits"]
LIMITS = {
    "reps": "[20, 1e7]",
    "seed": "[0, inf)",
    "sizes": "[4, 1e6]",
    "proportions": "[0, 1)",
    "alphas": "[0, 1]",
    "betas": "(0, inf)",
    "paper_reps": "[10, inf)",
}
QUICK = {"reps": 500, "alphas": [0.5], "betas": [2.0]}

# %% tags=["hide-input"]
from functools import cache
from itertools import pairwise, product

import numpy as np

import censorcore as cc
from censorcore.audit import Table, conclusion, finding, measured, smaller, together
from censorcore.audit import root_mean_square as rms
from censorcore.display import failed_fits, figure, listed, nested_loop, say, show
from censorcore.simulation.measures import Measure

sizes, proportions, alphas, betas = (
    sorted(set(each)) for each in (sizes, proportions, alphas, betas)
)
METHODS = {"ML": "ml", "LS": "ls", "MSP": "mps"}
PARAMETERS = {"α": "alpha", "β": "beta"}

# %% [markdown]
# A design has $n$ units and stops after $r = n(1-p)$ failures. Changing $\beta$ multiplies every time, and so
# multiplies $\hat\beta$ and leaves $\hat\alpha$ alone. One study at $\beta = 1$ therefore serves for every scale.


# %%
def run(alpha, p, n, methods, positions):
    design = cc.TypeII(n, failures=round(n * (1 - p)))
    return cc.simulate(cc.Muth(alpha, 1), design, methods, reps, seed, positions=positions)


studies = {
    (alpha, p, n): run(alpha, p, n, ["ml", "ls", "mps"], "kaplan_meier" if p else "expected")
    for alpha, p, n in product(alphas, proportions, sizes)
}

# %% [markdown]
# ## What the study says


# %% tags=["hide-input"]
def draw(measure, label):
    with figure(
        f"{label[0].upper()}{label[1:]} in every design, for β = 1. Within each group, n is {listed(sizes)}.",
        alt=f"The {label} of three estimators over all designs",
        rows=2,
        columns=len(alphas),
        sharey="row",
        squeeze=False,
    ) as panels:
        for (symbol, name), row in zip(PARAMETERS.items(), panels, strict=True):
            for alpha, axes in zip(alphas, row, strict=True):
                lines = {
                    shown: [
                        [studies[alpha, p, n].measure(measure, m, name).value for n in sizes]
                        for p in proportions
                    ]
                    for shown, m in METHODS.items()
                }
                nested_loop(axes, lines, proportions)
                axes.set(
                    **{"title": f"α = {alpha:g}"}
                    if name == "alpha"
                    else {"xlabel": "censored fraction p"}
                )
            row[0].set_ylabel(f"{label} of {symbol}")


def rmse(key, method="ml"):
    return studies[key].measure("rmse", method, "alpha").value


draw("rmse", "RMSE")
excess = {
    shown: np.median([rmse(key, m) / rmse(key) for key in studies]) - 1
    for shown, m in METHODS.items()
}
hardest = max(studies, key=rmse)
say(
    f"The shape is the hard part: the RMSE of its ML estimate reaches {rmse(hardest):.2f}, on a range of 1 "
    f"(n = {hardest[2]}, p = {hardest[1]:g}). In the median design, the RMSE of LS differs from that of ML by "
    f"{excess['LS']:+.0%}, and that of MSP by {excess['MSP']:+.0%}."
)
failed_fits(studies, ["α", "p", "n"], METHODS)

# %% [markdown]
# The methods differ more in their bias. ML tends to overstate the wear, and the spacings to understate it.

# %% tags=["hide-input"]
draw("bias", "bias")

# %% [markdown]
# A bias and an MSE suggest a bell-shaped estimate. In the smallest, most censored design it is nothing of the kind.

# %% tags=["hide-input"]
with figure(
    f"ML estimates of α for n = {sizes[0]} and p = {proportions[-1]:g}. The line marks the true value.",
    alt="Histograms of the estimate of alpha, with any pile-up at zero and one",
    columns=len(alphas),
    height=2.6,
    sharey=True,
    squeeze=False,
) as panels:
    for alpha, axes in zip(alphas, panels[0], strict=True):
        estimates = studies[alpha, proportions[-1], sizes[0]].values("ml", "alpha")
        axes.hist(
            estimates,
            np.linspace(-0.02, 1.02, 27),
            weights=np.full(estimates.size, 1 / estimates.size),
        )
        axes.axvline(alpha, color="black")
        axes.set(title=f"α = {alpha:g}", xlabel="estimate of α")
    panels[0, 0].set_ylabel("share of replications")
on_bound = max(study.boundary["ml"] / reps for study in studies.values())
finding(
    f"Check whether the estimate of α lies on 0 or 1, where no standard error applies: up to {on_bound:.0%} of a design's fits do.",
    on_bound > 0 or None,
    "They are the optimum, so the measures include them.",
    report="advice",
)

# %% [markdown]
# ## The paper's conclusions
#
# Each conclusion compares pairs of cells. We make every such comparison in our own results, and call it too close
# when the two differ by less than three [Monte Carlo errors](../introduction.ipynb#monte-carlo-error).


# %% tags=["hide-input"]
def compare(measure, pairs, paired=False):
    """For pairs of (p, n, method): is the first one's measure the smaller?"""
    return [
        smaller(
            *(studies[alpha, p, n].measure(measure, m, name) for p, n, m in pair),
            absolute=True,
            paired=paired,
        )
        for alpha, name, pair in product(alphas, PARAMETERS.values(), pairs)
    ]


methods = list(METHODS.values())
more_units = [
    [(p, b, m), (p, a, m)] for p, m in product(proportions, methods) for a, b in pairwise(sizes)
]
less_censored = [
    [(a, n, m), (b, n, m)] for n, m in product(sizes, methods) for a, b in pairwise(proportions)
]
against_ls = {
    shown: [[(p, n, METHODS[shown]), (p, n, "ls")] for p, n in product(proportions, sizes)]
    for shown in ("ML", "MSP")
}
for measure, name in {"mse": "MSE", "bias": "bias"}.items():
    conclusion(f"The {name} shrinks as n grows.", compare(measure, more_units))
    conclusion(f"The {name} grows with the censored fraction.", compare(measure, less_censored))
    for shown, pairs in against_ls.items():
        conclusion(f"{shown} has a smaller {name} than LS.", compare(measure, pairs, paired=True))
measured(
    "The estimates are satisfactory in every design.",
    f"the RMSE of the ML estimate of α runs from {min(map(rmse, studies)):.2f} to {rmse(hardest):.2f}.",
)
tests = compare("mse", against_ls["ML"], paired=True)
finding(
    f"ML is more accurate than LS, as the paper says: its MSE is smaller in {tests.count(True)} of {len(tests)} comparisons, and larger in {tests.count(False)}.",
    tests.count(True) > len(tests) / 2,
    report="believe",
)

# %% [markdown]
# ## Where the printed tables part from this study
#
# At the paper's settings, many printed cells differ from ours, and in patterns. We try four departures, each one rule
# for all the cells that it touches. They are our inferences, not knowledge of the authors' code.
#
# 1. The rows labelled $n = 200$ were run with $n = 150$.
# 2. Table 4, labelled $\beta = 2$, was run with $\beta = 1.5$.
# 3. LS uses the positions $i/n$ on complete samples too.
# 4. "MSP" maximises $\sum_{j<r} \log f(x_j) + \log S(x_{r-1}) + (n-r) \log S(x_r)$. That is the likelihood with
#    the last failure counted as a survivor of the one before, and it holds no spacings.


# %%
def last_failure_censored(dist, batch):
    x, survivors = batch.times, batch.table.right[-1]
    return dist.logpdf(x[:-1]).sum(axis=0) + dist.logsf(x[-2]) + survivors * dist.logsf(x[-1])


VARIANTS = METHODS | {"MSP": cc.Method("mps", last_failure_censored)}


# %% tags=["hide-input"]
def departures(number, p, n, shown):
    rules = {
        "n = 150": n == 200,
        "β = 1.5": number == 4,
        "LS at i/n": shown == "LS" and p == 0,
        "MSP without spacings": shown == "MSP",
    }
    return [name for name, applies in rules.items() if applies]


@cache
def variant_study(alpha, p, n, shown):
    if not departures(None, p, n, shown):
        return studies[alpha, p, n]
    return run(alpha, p, 150 if n == 200 else n, [VARIANTS[shown]], "kaplan_meier")


def columns(study, method, beta):
    return {
        f"{measure} of {symbol}": study.measure(measure.lower(), method, name).scaled(scale**power)
        for (symbol, name), scale in zip(PARAMETERS.items(), (1, beta), strict=True)
        for measure, power in (("bias", 1), ("MSE", 2))
    }


numbers = {truth: k for k, truth in enumerate(product([0.25, 0.5, 0.75], [0.5, 2]), start=1)}
tables = {}
for alpha, beta in product(alphas, betas):
    number = numbers.get((alpha, beta))
    tables[alpha, beta] = table = Table(
        "muth", number, f"α = {alpha:g}, β = {beta:g}", ["p", "n", "method"], paper_reps
    )
    for p, n, (shown, method) in product(proportions, sizes, METHODS.items()):
        table.add((p, n, shown), columns(studies[alpha, p, n], method, beta))
        if (rules := departures(number, p, n, shown)) and table.digits((p, n, shown), "MSE of α"):
            other = columns(variant_study(alpha, p, n, shown), method, 1.5 if number == 4 else beta)
            table.variant(", ".join(rules), (p, n, shown), other)
cells = together(tables.values())

# %% [markdown]
# A variant earns its place only if it moves a whole group of cells. Let $z$ be a printed cell's distance from ours, in
# standard errors. Over a group that agrees, the root mean square of $z$ is near 1.

# %% tags=["hide-input"]
STATEMENTS = {
    "n = 150": "The rows for n = 200 behave as n = 150.",
    "β = 1.5": "Table 4 behaves as β = 1.5, not 2.",
    "LS at i/n": "LS behaves as if it used i/n on complete samples too.",
    "MSP without spacings": "The estimator printed as maximum spacing behaves as a likelihood with no spacings in it.",
}
labels = cells[["table", "p", "n", "method"]].to_numpy()
cells["rule"] = [", ".join(departures(t, float(p), int(n), m)) or "none" for t, p, n, m in labels]
touched = {rule: part for rule in ["none", *STATEMENTS] if len(part := cells[cells.rule == rule])}
show(
    [
        {"rule": r, "cells": len(c), "as described": rms(c.z), "with the variant": rms(c.variant_z)}
        for r, c in touched.items()
    ],
    "Root mean square of z, over the cells that one rule touches alone.",
    digits=2,
    name="variants",
)
for rule, part in touched.items():
    if rule in STATEMENTS and (part.verdict != "reproduced").any():
        finding(
            STATEMENTS[rule],
            (part.verdict == "explained").sum() > (part.verdict == "unexplained").sum(),
            f"The variant explains {(part.verdict == 'explained').sum()} of the {(part.verdict != 'reproduced').sum()} such cells that disagree.",
            headline=rule.startswith("MSP"),
            report=None if rule.startswith("LS") else "doubt",
        )
sound = cells[(cells.rule == "none") & (cells.method == "ML")]
finding(
    f"Outside Table 4 and the rows for n = 200, the ML results reproduce: {(sound.verdict == 'reproduced').sum()} of {len(sound)} cells do.",
    (sound.verdict == "reproduced").mean() > 0.5 if len(sound) else None,
    f"Their root mean square of z is {rms(sound.z):.2f}.",
    report="believe",
)
if cells.empty:
    say("The paper prints none of this run's designs, so there is nothing to compare.")

# %% [markdown]
# One cell of so small a study is a blunt test. But the paper fits all three methods to the same samples, so most of
# the noise cancels in the *difference* between MSP and ML. The cells can also show two things that the paper leaves
# unsaid: how many replications it ran, and whether it kept the fits on a bound.

# %% tags=["hide-input"]
distances, gaps = [], []
for (alpha, beta), p, n in product(tables, proportions, sizes):
    table, study = tables[alpha, beta], studies[alpha, p, n]
    if n == 200 or table.number == 4 or not table.digits((p, n, "ML"), "bias of α"):
        continue
    ml = columns(study, "ml", beta)
    for column in ml:
        printed = table.printed((p, n, "MSP"), column) - table.printed((p, n, "ML"), column)
        pair = []
        for msp in (
            columns(s, "mps", beta)[column] for s in (study, variant_study(alpha, p, n, "MSP"))
        ):
            error = Measure(reps * (msp.deviations() - ml[column].deviations())).mc_se
            variance = error**2 * (1 + reps / paper_reps) + 2 * 0.0001**2 / 12
            pair.append((printed - msp.value + ml[column].value) / np.sqrt(variance))
        distances.append(pair)
    error = study.values("ml", "alpha") - alpha
    inside = error[(error > -alpha) & (error < 1 - alpha)]
    gaps.append(table.printed((p, n, "ML"), "bias of α") - np.array([error.mean(), inside.mean()]))

if distances:
    before, after = map(rms, np.transpose(distances))
    finding(
        f"For MSP minus ML, the root mean square of z is {before:.1f} as described and {after:.2f} under the variant.",
        after < before,
    )
    kept, dropped = map(rms, np.transpose(gaps))
    finding(
        "The paper kept α in [0, 1] and counted the fits on a bound.",
        kept < dropped,
        f"Its ML biases of α are typically {kept:.3f} from ours with those fits kept, and {dropped:.3f} with them dropped.",
    )
if len(cells) > 100 and reps > 5 * paper_reps:
    implied = 1 / (rms(cells.variant_z) ** 2 * (1 / paper_reps + 1 / reps) - 1 / reps)
    finding(
        f"The printed cells scatter like studies of about {implied:.0f} replications.",
        implied > 0,
        f"We judge with {paper_reps}. If it ran fewer, a few false flags are to be expected.",
    )

# %% [markdown]
# ## The tables
#
# The paper sets each table in two halves, side by side; here the second half follows the first. Rest the pointer
# on a cell to see our Monte Carlo error.

# %% tags=["hide-input"]
for table in tables.values():
    table.show()
