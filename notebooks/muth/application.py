# %% [markdown]
# # Tables 7 and 8: air-conditioning failures
#
# Does a real system wear in the way that the Muth model says? The paper fits four distributions to the times between
# failures of an aircraft's air conditioning, first whole and then with the longest times censored. It finds the Muth
# model best in every case but one.

# %% tags=["parameters"]
censored = [0, 2, 4, 8, 10]  # how many of the longest times to censor
rivals = ["weibull", "gamma", "lognormal"]  # to set against the Muth

# %% tags=["limits"]
LIMITS = {"censored": "[0, 24]", "rivals": "family"}

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, conclusion, dataset, finding
from censorcore.display import count, figure, listed, plots, say, show
from censorcore.estimation.ranking import fit_each

censored = sorted(set(censored))
families = list(dict.fromkeys(["muth", *rivals]))

# %% [markdown]
# Censoring the $c$ longest times gives a Type-II sample: we know only that those units outlived the last failure. We
# fit each family by maximum likelihood, and add the exponential, which the paper leaves out. It is the Muth model with
# $\alpha = 0$.

# %%
hours = dataset("air_conditioning")["hours"].to_numpy(float)
n = len(hours)
samples = {c: cc.Sample.type2(hours[: n - c], n=n) for c in {0, *censored}}
fits = {c: fit_each([*families, "exponential"], sample) for c, sample in samples.items()}

# %% [markdown]
# ## Is there any wear?
#
# The total-time-on-test (TTT) plot needs no model. It sets the share of all running time that had been spent against
# the share of units that had failed. A constant hazard follows the diagonal, and a rising one bows above it.

# %% tags=["hide-input"]
complete = {family: fit.distribution for family, fit in fits[0].found.items()}
with figure(
    "The complete sample: fitted survival curves over the data (black), their hazards, and the TTT plot of the paper's Figure 2.",
    alt="Nearly equal survival curves over the data, their very different hazards, and a TTT curve close to the diagonal",
    columns=3,
) as (left, middle, right):
    plots.kaplan_meier(left, samples[0], complete)
    plots.curves(middle, "hazard", complete, plots.time_grid(samples[0]))
    plots.ttt(right, samples[0])
say(
    "The survival curves can hardly be told apart, yet their hazards tell different stories. The data do not choose."
)
failed, spent = plots.scaled_ttt(samples[0])
rises, evidence = plots.rising_hazard(samples[0])
conclusion(
    "The TTT plot clearly shows an increasing hazard.",
    {
        "As a curve mostly above the diagonal": np.mean(spent > failed) > 0.5,
        "As more than chance": rises,
    },
    evidence,
)

# %% [markdown]
# The AIC is $-2\ell$ plus twice the number of parameters, so a further parameter must earn its place. Lower is better,
# and a gap of less than about 2 is no real preference.

# %% tags=["hide-input"]
aic = pd.DataFrame(
    {c: {family: fit.aic for family, fit in fits[c].found.items()} for c in censored}
).T
excess = aic.sub(aic["muth"], axis=0).drop(columns="muth")
show(
    excess.rename_axis("censored").reset_index(),
    "AIC minus the AIC of the Muth model.",
    digits=3,
    name="aic",
)
show(
    [
        {"censored": c, "family": family, "why": why}
        for c in censored
        for family, why in fits[c].refused.items()
    ],
    "Fits with no estimate.",
    keys=2,
    name="no_estimate",
)
theirs = excess.filter(["weibull", "gamma", "lognormal"])
wins = (theirs > 0).all(axis=1)[: len(theirs) * (not theirs.empty)]
conclusion(
    "Unless two times are censored, the Muth model has the lowest AIC of the paper's families.",
    list(wins.drop(2, errors="ignore")),
    scope="always",
)
conclusion("With two times censored, another family is better.", not wins[2] if 2 in wins else None)
finding(
    f"Try the plain exponential first: on these data its AIC is lower than the Muth model's, by {-excess['exponential'].max():.2f} or more.",
    (excess["exponential"] < 0).all(),
    "The paper does not fit it.",
    report="advice",
)

# %% [markdown]
# ## The data

# %% tags=["hide-input"]
data = dataset("air_conditioning", describe=True)
say(f"The {n} times are {listed(hours)}. They sum to {hours.sum():g}.")

# %% [markdown]
# ## Table 7: goodness of fit
#
# The Kolmogorov-Smirnov (K-S) distance is the largest gap between a fitted distribution function and the data's. One
# variant is needed: the printed lognormal $\sigma$ is the standard deviation with divisor $n-1$, where maximum
# likelihood divides by $n$.

# %% tags=["hide-input"]
unbiased = cc.Lognormal(mu=np.log(hours).mean(), sigma=np.log(hours).std(ddof=1))
tests = {f: stats.kstest(hours, complete[f].cdf, method="exact") for f in families if f in complete}
table_7 = Table("muth", 7, "Kolmogorov-Smirnov tests", ["statistic"])
table_7.add("K-S", {family.capitalize(): test.statistic for family, test in tests.items()})
table_7.add("p-value", {family.capitalize(): test.pvalue for family, test in tests.items()})
test = stats.kstest(hours, unbiased.cdf, method="exact")
table_7.variant("σ with divisor n − 1", "K-S", {"Lognormal": test.statistic})
table_7.variant("σ with divisor n − 1", "p-value", {"Lognormal": test.pvalue})
table_7.show()

# %% [markdown]
# These p-values treat the fitted parameters as known, which flatters every model. The table also lets us test the
# repair to the data, and the kind of p-value.

# %% tags=["hide-input"]
as_listed = hours[data["listed"] == 1]
without = stats.kstest(as_listed, cc.fit("muth", cc.Sample(as_listed)).distribution.cdf).statistic
exact, asymptotic = (
    stats.kstest(hours, complete["muth"].cdf, method=m) for m in ("exact", "asymp")
)
printed_ks, printed_p = table_7.printed("K-S", "Muth"), table_7.printed("p-value", "Muth")
finding(
    "The paper analysed a third value of 18 that its list omits.",
    abs(exact.statistic - printed_ks) < 1e-4 < abs(without - printed_ks),
    f"The Muth K-S distance is {exact.statistic:.4f} with it and {without:.4f} without.",
)
finding(
    "The K-S p-values are exact, not asymptotic.",
    abs(exact.pvalue - printed_p) < 1e-4 < abs(asymptotic.pvalue - printed_p),
)
conclusion(
    "Each of the paper's families passes the K-S test.",
    [
        test.pvalue > 0.05
        for family, test in tests.items()
        if table_7.digits("K-S", family.capitalize())
    ],
    scope="always",
)

# %% [markdown]
# ## Table 8: the models compared
#
# The estimates are, in order, $\alpha, \beta$ (Muth), scale and shape (Weibull), shape and scale (gamma), and
# $\mu, \sigma$ (lognormal). The paper's censored rows come from another calculation than ours, which we infer in
# three parts.
#
# 1. The estimates censor each unit *at its own original time*, not at $x_r$. That tells the fit that the units lived
#    longer than the test could have seen.
# 2. The AIC is the right Type-II likelihood, but taken at those estimates.
# 3. The negative log likelihood uses the same estimates, with the sign of the survivors' term reversed.


# %%
def as_printed(distribution, c):
    seen = hours[: n - c]
    of_failures, of_survivors = distribution.logpdf(seen).sum(), c * distribution.logsf(seen[-1])
    return 4 - 2 * (of_failures + of_survivors), of_survivors - of_failures


def at_original_times(family, c, **options):
    return cc.fit(family, cc.Sample(hours[: n - c], right=hours[n - c :]), **options)


# %% [markdown]
# An optimiser may stop a little short of the peak. So we also take parts 2 and 3 at the *printed* estimates, which
# tests the arithmetic of a row apart from its optimiser.


# %% tags=["hide-input"]
ESTIMATES, SCORES = ["first estimate", "second estimate"], ["AIC", "negative log likelihood"]
table_8 = Table("muth", 8, "Maximum likelihood fits", ["censored", "model"])


def in_order(family, pair):
    return list(pair)[:: -1 if family == "weibull" else 1]


def estimates(distribution):
    return dict(
        zip(ESTIMATES, in_order(distribution.name, distribution.params.values()), strict=False)
    )


def try_variant(name, row, distribution, more):
    aic, negative = as_printed(distribution, row[0])
    table_8.variant(name, row, {"AIC": aic} | more)
    table_8.variant(name + ", survivors' sign reversed" * bool(row[0]), row, {SCORES[1]: negative})


for c, family in ((c, family) for c in censored for family in families if family in fits[c].found):
    fit, row = fits[c].found[family], (c, family.capitalize())
    table_8.add(
        row, dict(zip(SCORES, (fit.aic, -fit.loglik), strict=True)) | estimates(fit.distribution)
    )
    if table_8.digits(row, "AIC") and c:
        other = at_original_times(family, c).distribution
        try_variant("censored at the original times", row, other, estimates(other))
        printed = in_order(family, [table_8.printed(row, column) for column in ESTIMATES])
        try_variant("at the printed estimates", row, type(other)(*printed), {})
    elif row == (0, "Lognormal"):
        try_variant("σ with divisor n − 1", row, unbiased, estimates(unbiased))
table_8.show()

# %% tags=["hide-input"]
cells = table_8.cells()
whole, cut = cells[cells.censored == "0"], cells[cells.censored != "0"]
finding(
    "Table 8 censors units at their original times, and its negative log likelihoods have a sign error.",
    (cut.verdict == "explained").mean() > 0.5 if len(cut) else None,
    f"That gives {(cut.verdict == 'explained').sum()} of its {len(cut)} censored cells to the last digit.",
    headline=True,
    report="doubt",
)
finding(
    "The Muth fit to the complete data is right to four figures.",
    np.allclose(*whole[whole.model == "Muth"][["printed", "recomputed"]].to_numpy().T, rtol=1e-4)
    if len(whole)
    else None,
    report="believe",
)
on_edge = [c for c in censored if c and table_8.digits((c, "Muth"), "AIC")]
if on_edge:
    gap = max(
        abs(table_8.printed((c, "Muth"), ESTIMATES[1]) * (n - c) / hours.sum() - 1) for c in on_edge
    )
    finding(
        "The censored Muth rows are exponential fits under that variant.",
        gap < 1e-3 and all(table_8.printed((c, "Muth"), ESTIMATES[0]) < 1e-6 for c in on_edge),
        f"Their α is below a millionth, and their β is within {gap:.3%} of the exponential's {hours.sum():g}/r.",
    )
if 2 in censored:
    free, at_zero = at_original_times("muth", 2), at_original_times("muth", 2, fixed={"alpha": 0})
    finding(
        "With two times censored, the printed Muth row is not the optimum even of that variant.",
        free.loglik > at_zero.loglik + 1e-6,
        f"The variant peaks at α = {free.params['alpha']:.3f}, where its log likelihood is {free.loglik - at_zero.loglik:.3f} higher than at zero.",
    )
if len(missed := cells[cells.verdict == "unexplained"]):
    near = ((missed.tried / missed.printed - 1).abs() < 1e-3) | (missed.printed < 1e-6)
    say(
        f"That leaves {count(len(missed), 'unexplained cell')}. Of these, {near.sum()} are within 0.1% of our value or the "
        "variant's, or of zero: five decimals are more than an optimiser usually delivers."
    )

# %% [markdown]
# ## Exercises
#
# **1.** Test $\alpha = 0$ on the complete sample with a likelihood ratio. Because 0 is the edge of the range, half
# the samples under the null give a ratio of exactly zero. Allow for that.

# %% tags=["solution"]
free, null = (cc.fit("muth", cc.Sample(hours), fixed=fixed) for fixed in (None, {"alpha": 0}))
ratio = 2 * (free.loglik - null.loglik)
say(
    f"The statistic is {ratio:.2f}. Halving the usual chi-square tail gives p = {stats.chi2.sf(ratio, 1) / 2:.2f}."
)

# %% [markdown]
# **2.** Suppose the complete-sample fit were the truth. How often would a test of the same size, stopped with ten
# units running, estimate $\alpha$ on a bound?

# %% tags=["solution"]
study = cc.simulate(complete["muth"], cc.TypeII(n, failures=n - 10), reps=2000, seed=1)
say(f"In {study.boundary['ml'] / study.reps:.0%} of {study.reps:,} samples (seed {study.seed}).")
