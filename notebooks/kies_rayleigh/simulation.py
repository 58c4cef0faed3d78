# %% [markdown]
# # Tables 1–3: ML against maximum spacing
#
# With only a handful of failures, which estimator is better? The paper compares the two by their mean relative
# estimate (MRE, the mean of estimate over truth) and their MSE, from 1,000 samples of each design. It recommends ML.

# %% tags=["parameters"]
reps = 20000  # replications of each design
seed = 1  # of the random numbers
designs = [[20, 5], [30, 5], [30, 10], [60, 10], [60, 15], [60, 20], [120, 40]]  # n and r
truths = [[2.0, 2.0], [1.5, 3.0], [3.0, 1.5]]  # true α and θ
removals = []  # further schemes

# %% tags=["limits"]
LIMITS = {
    "reps": "[20, 1e7]",
    "seed": "[0, inf)",
    "designs": "[3, 1e6]",
    "truths": "(0, inf)",
    "removals": "removals",
}
QUICK = {"reps": 1000, "truths": [[2.0, 2.0]], "designs": [[20, 5], [60, 20]]}

# %% tags=["hide-input"]
from itertools import combinations, product

import numpy as np

import censorcore as cc
from censorcore.audit import Table, conclusion, finding, smaller, together
from censorcore.audit.identities import Span, below_squared_bias
from censorcore.display import failed_fits, figure, say, show

designs, truths = (list(dict.fromkeys(map(tuple, pairs))) for pairs in (designs, truths))
if any(r > n for n, r in designs):
    raise cc.InputError("designs must give n before r, with r no larger than n")
METHODS, PARAMETERS = {"ML": "ml", "MPS": "mps"}, {"α": "alpha", "θ": "theta"}

# %% [markdown]
# The three schemes withdraw all survivors at the end (1), one at each failure and the rest at the end (2), or the same
# number at every failure (3). A scheme is left out of a design if its removals would not be whole numbers.


# %%
def three_schemes(n, r):
    options = [[0] * (r - 1) + [n - r], [1] * (r - 1) + [n - 2 * r + 1], [(n - r) // r] * r]
    return {k: R for k, R in enumerate(options, start=1) if min(R) >= 0 and sum(R) == n - r}


plans = {(n, r, k): cc.Progressive(R) for n, r in designs for k, R in three_schemes(n, r).items()}
plans |= {(plan.n, plan.rows, text): plan for text in removals for plan in [cc.Progressive(text)]}
studies = {
    (truth, row): cc.simulate(cc.KiesRayleigh(*truth), plan, ["ml", "mps"], reps, seed)
    for truth, (row, plan) in product(truths, plans.items())
}

# %% [markdown]
# ## What the study says
#
# When a few failures happen to fall close together, the fitted shape is huge. Such samples dominate a mean or an MSE,
# so we look first at quantiles.

# %% tags=["hide-input"]
LEVELS = {"5%": 0.05, "median": 0.5, "95%": 0.95, "99.9%": 0.999}
quantiles = {
    (row, shown, symbol): np.quantile(
        studies[truths[0], row].values(method, name), list(LEVELS.values())
    )
    / true
    for row, (shown, method) in product(plans, METHODS.items())
    for (symbol, name), true in zip(PARAMETERS.items(), truths[0], strict=True)
}
with figure(
    "Estimate over truth for α = {:g} and θ = {:g}: the median, and the range of the middle 90%. Each group holds the schemes of one design.".format(
        *truths[0]
    ),
    alt="Medians and ranges of the ML and MPS estimates in every design",
    rows=2,
    height=5,
    sharex=True,
) as panels:
    for axes, symbol in zip(panels, PARAMETERS, strict=True):
        for shift, (shown, marker) in enumerate(zip(METHODS, "os", strict=True)):
            low, middle, high, _ = np.array([quantiles[row, shown, symbol] for row in plans]).T
            places = np.arange(len(plans)) + 0.3 * shift
            axes.errorbar(
                places,
                middle,
                [middle - low, high - middle],
                fmt=marker,
                linestyle="",
                linewidth=1,
                label=shown,
            )
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(ylabel=f"estimate of {symbol} over truth")
    firsts = {(n, r): i for i, (n, r, _) in reversed(list(enumerate(plans)))}
    panels[1].set_xticks(list(firsts.values()), [f"n = {n}\nr = {r}" for n, r in firsts], ha="left")
fewest = min(plans, key=lambda row: row[1])
ml, mps = (quantiles[fewest, shown, "α"] for shown in METHODS)
say(
    f"With {fewest[1]} failures, the median ML estimate of α is {ml[1]:.2f} times the truth, and one sample in twenty gives "
    f"over {ml[2]:.1f} times. For MPS those figures are {mps[1]:.2f} and {mps[2]:.1f}. The long side is the high one, so "
    "an estimator that aims low has the smaller MSE."
)
failed_fits(
    {(*truth, *row): study for (truth, row), study in studies.items()},
    ["α", "θ", "n", "r", "scheme"],
    METHODS,
)

# %% [markdown]
# ## The paper's conclusions


# %% tags=["hide-input"]
def compare(measure, pairs, paired=False):
    """For pairs of (row, method): is the first one's measure the smaller?"""
    return [
        smaller(
            *(studies[truth, row].measure(measure, method, name) for row, method in pair),
            absolute=True,
            paired=paired,
        )
        for truth, name, pair in product(truths, PARAMETERS.values(), pairs)
    ]


ordered = [
    (a, b, m)
    for a, b in combinations(sorted(plans, key=lambda row: row[1]), 2)
    for m in METHODS.values()
]
more_failures = [
    [(b, m), (a, m)] for a, b, m in ordered if a[2] == b[2] and a[1] < b[1] and a[0] <= b[0]
]
third_scheme = [
    [(b, m), (a, m)] for a, b, m in ordered if a[:2] == b[:2] and b[2] == 3 and a[2] in (1, 2)
]
ml_first = [[(row, "ml"), (row, "mps")] for row in plans]
conclusion("The MREs approach 1 as r grows.", compare("bias", more_failures))
conclusion("The MSEs fall as r grows.", compare("mse", more_failures))
conclusion("Scheme 3 has the smallest MSEs.", compare("mse", third_scheme))
conclusion("ML has MREs closer to 1 than MPS.", compare("bias", ml_first, paired=True))
conclusion("ML has smaller MSEs than MPS.", tests := compare("mse", ml_first, paired=True))
finding(
    f"Prefer MPS here, against the paper's advice: run as described, it has the smaller MSE in {tests.count(False)} of {len(tests)} comparisons.",
    tests.count(False) > len(tests) / 2,
    f"ML has the smaller one in {tests.count(True) or 'none'}.",
    headline=True,
    report="advice",
)

# %% [markdown]
# ## Where the printed tables part from this study
#
# At the paper's settings, one variant brings part of the printed tables near. It has two pieces. The sampler takes its
# $Y_i$ as the $r$ smallest of $n$ *sorted* uniforms, where [the algorithm](estimation.ipynb#simulating-the-test) needs $r$
# independent ones. And the spacing objective omits its last spacing, as it does in the paper's Table 7. Such samples
# do not follow the Kies Rayleigh distribution at all. We run the variant with at most 4,000 replications.


# %%
class SortedUniforms(cc.Progressive):
    def hazards(self, rng, size):
        y = np.sort(rng.random((size, self.n)))[:, : self.rows]
        return np.cumsum(-np.log(y[:, ::-1]) / self.running, axis=1).T.copy()


def without_last_spacing(dist, batch):
    spacings = -np.diff(dist.sf(batch.times), axis=0, prepend=1)
    return np.log(spacings).sum(axis=0) + batch.total("right", dist.logsf)


# %% tags=["hide-input"]
def columns(study):
    results = {}
    for (shown, method), (symbol, name) in product(METHODS.items(), PARAMETERS.items()):
        results[f"{shown} MRE of {symbol}"] = study.measure("mean", method, name).scaled(
            1 / study.truth.params[name]
        )
        results[f"{shown} MSE of {symbol}"] = study.measure("mse", method, name)
    return results


def variant(truth, removals):
    methods = ["ml", cc.Method("mps", without_last_spacing)]
    return columns(
        cc.simulate(
            cc.KiesRayleigh(*truth), SortedUniforms(removals), methods, min(reps, 4000), seed
        )
    )


def new_table(truth):
    number = {(2, 2): 1, (1.5, 3): 2, (3, 1.5): 3}.get(truth)
    return Table(
        "kies_rayleigh",
        number,
        "α = {:g}, θ = {:g}".format(*truth),
        ["n", "r", "scheme"],
        paper_reps=1000,
    )


tables = {truth: new_table(truth) for truth in truths}
for (truth, row), study in studies.items():
    tables[truth].add(row, columns(study))
    if tables[truth].digits(row, "ML MSE of α"):
        tables[truth].variant(
            "sorted uniforms, last spacing omitted", row, variant(truth, plans[row].removals)
        )
cells = together(tables.values())
passed, explained, small = (
    cells.verdict == "reproduced",
    cells.verdict == "explained",
    cells.r == "5",
)
if cells.empty:
    say("The paper prints none of this run's designs, so there is nothing to compare.")
else:
    finding(
        f"Tables 1–3 do not reproduce: {passed.sum()} of {len(cells)} cells agree with the study as described.",
        passed.mean() < 0.5,
        report="doubt",
    )
    finding(
        f"A sampler that sorts its uniforms explains {explained[small].sum()} of the {small.sum()} cells with five failures.",
        explained[small].any() or None,
        f"It explains {explained[~small].sum()} of the other {(~small).sum()}.",
    )

# %% tags=["hide-input"]
missed = cells[cells.column.str.contains("MRE") & (cells.variant_z.abs() > 4)]
gap = missed.printed - missed.tried
error = gap / missed.variant_z
round_steps = np.minimum((gap - 0.1).abs(), (gap - 0.2).abs()) < 3 * error
finding(
    f"Of {len(missed)} MREs that the variant misses by over four standard errors, {round_steps.sum()} lie 0.1 or 0.2 above it.",
    round_steps.any() or None,
    f"They do so to within three standard errors, typically {3 * error.median():.3f}. We know no rule that gives this, so they stay unexplained.",
)
moved = new_table((3, 1.5))
for (n, r, k), fewer in product(plans, (5, 10)):
    if (3, 1.5) in truths and (n, r) == (60, fewer + 5) and k in (1, 2, 3):
        moved.add((n, r, k), variant((3, 1.5), three_schemes(n, fewer)[k]))
if len(shifted := moved.cells()):
    finding(
        f"In Table 3, {shifted.alone.sum()} of the {len(shifted)} cells for n = 60 with 10 and 15 failures agree alone with the variant for five failures fewer.",
        shifted.alone.mean() > 0.5,
        "That points to rows under the wrong labels. It is no rule for the whole table, so we credit no cell to it.",
    )

# %% [markdown]
# ## Two checks that need no simulation
#
# A disagreement between two simulations could be our fault. These checks use only printed values and theory.
#
# **An MSE cannot be below the squared bias.** It is the squared bias plus a variance, and an MRE gives the bias. We
# give every printed cell the benefit of its rounding.

# %% tags=["hide-input"]
impossible = []
for (truth, table), row, shown, (i, symbol) in product(
    tables.items(), plans, METHODS, enumerate(PARAMETERS)
):
    mre, mse = (table.digits(row, f"{shown} {measure} of {symbol}") for measure in ("MRE", "MSE"))
    if mre and below_squared_bias(Span.printed(mse), bias := (Span.printed(mre) - 1) * truth[i]):
        values = [table.number, *row, f"{shown}, {symbol}", float(mse), bias.squared().low]
        impossible.append(
            dict(
                zip(
                    ["table", "n", "r", "scheme", "estimate", "printed MSE", "squared bias"],
                    values,
                    strict=True,
                )
            )
        )
finding(
    f"In {len(impossible)} cells the printed MSE is below its own squared bias, which no sample of estimates can give.",
    bool(impossible) or None,
    headline=True,
    report="doubt",
)
show(impossible, "The cells that cannot be true.", keys=5, digits=3, name="impossible")

# %% [markdown]
# **An estimator cannot beat the information in the data.** The variance of an unbiased estimator is at least the
# inverse of the *expected* [information](../introduction.ipynb#information-and-standard-errors): the Cramér-Rao bound.
# A biased one can go lower, but only by ignoring the data. If its mean moves by $c$ for each unit of the true $\alpha$,
# its variance is at least $c^2$ times the bound. The three tables have three values of $\alpha$, so they show $c$ too.


# %% tags=["hide-input"]
bounds = {
    key: np.linalg.inv(cc.information(study.truth, study.design))[0, 0]
    for key, study in studies.items()
}
printed = {
    key: [tables[key[0]].printed(key[1], f"ML {m} of α") or np.nan for m in ("MRE", "MSE")]
    for key in studies
}
with figure(
    "The MSE of the ML estimate of α in every design. An unbiased estimator cannot fall below the line.",
    alt="Mean squared errors against the information bound on log axes, ours and any printed ones",
) as axes:
    limits = np.array(list(bounds.values()))
    axes.loglog(
        limits,
        [study.measure("mse", "ml", "alpha").value for study in studies.values()],
        "o",
        label="ours",
    )
    if len(cells):
        axes.loglog(limits, [mse for _, mse in printed.values()], "x", label="printed")
    axes.loglog(np.sort(limits), np.sort(limits), "-", color="black", linewidth=1)
    axes.set(xlabel="Cramér-Rao bound", ylabel="MSE")

means = [
    [(t[0], t[0] * printed[t, row][0]) for t in truths if printed[t, row][0] > 0] for row in plans
]
if slopes := [np.polyfit(*np.transpose(points), 1)[0] for points in means if len(points) > 1]:
    worst = np.nanmax([printed[key][1] / bounds[key] for key in studies])
    finding(
        f"Every printed MSE of the ML shape is at most {worst:.0%} of the Cramér-Rao bound.",
        worst < min(slopes) ** 2,
        f"That needs c below {worst**0.5:.2f}, but the printed means give c of at least {min(slopes):.2f}.",
        report="doubt",
    )

# %% [markdown]
# ## The tables
#
# Our values are the correct tables for the study that the paper describes.

# %% tags=["hide-input"]
for table in tables.values():
    table.show()
show(
    [
        dict(zip(["n", "r", "scheme", "method"], [*row, shown], strict=True))
        | {
            f"{symbol} {level}": value
            for symbol in PARAMETERS
            for level, value in zip(LEVELS, quantiles[row, shown, symbol], strict=True)
        }
        for row, shown in product(plans, METHODS)
    ],
    "Quantiles of estimate over truth, for α = {:g} and θ = {:g}.".format(*truths[0]),
    keys=4,
    digits=2,
    name="quantiles",
)
