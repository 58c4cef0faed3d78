# %% [markdown]
# # Tables 4–7: software failures
#
# Does the new family earn its place on real data? The paper compares six distributions on sixteen failure times of a
# piece of software, and then fits its own to three progressive samples from them.

# %% tags=["parameters"]
rivals = [
    "weibull",
    "kies_exponential",
    "exponentiated_rayleigh",
    "exponentiated_exponential",
    "gamma",
]  # to set against the Kies Rayleigh
removals = []  # further schemes to apply to the 16 times
seed = 1  # for the withdrawals under those schemes

# %% tags=["limits"]
LIMITS = {"rivals": "family", "removals": "removals", "seed": "[0, inf)"}

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, conclusion, dataset, finding
from censorcore.audit.identities import criterion
from censorcore.display import figure, listed, plots, say, show
from censorcore.estimation.ranking import fit_each

LABELS = {
    "kies_rayleigh": "MKR",
    "weibull": "We",
    "kies_exponential": "MKEx",
    "exponentiated_rayleigh": "ER",
}
LABELS |= {"exponentiated_exponential": "EEx", "gamma": "Ga"}

# %%
times = dataset("software")["time"].to_numpy()
fits = fit_each(dict.fromkeys(["kies_rayleigh", *rivals]), cc.Sample(times))

# %% [markdown]
# ## Which model fits?

# %% tags=["hide-input"]
n, sample = len(times), cc.Sample(times)
fitted = {family: fit.distribution for family, fit in fits.found.items()}
ranked = sorted(fits.found, key=lambda family: fits.found[family].aic)
drawn = {family: fitted[family] for family in dict.fromkeys(["kies_rayleigh", *ranked[:4]])}
with figure(
    "The leading fits over the data (black), their probability plot and hazards, and the total-time-on-test (TTT) plot, after the paper's Figures 4 and 5.",
    alt="Fitted survival curves, probability plot, hazards, and a TTT curve bowed above the diagonal",
    rows=2,
    columns=2,
    height=5.6,
) as panels:
    plots.kaplan_meier(panels[0, 0], sample, drawn)
    plots.pp(panels[0, 1], sample, drawn)
    plots.curves(panels[1, 0], "hazard", drawn, plots.time_grid(sample)[4:])
    plots.ttt(panels[1, 1], sample)
say(
    "The times are spread almost evenly and then stop, which favours a hazard that shoots up at the end."
)
if others := [family for family in ranked if family != "kies_rayleigh"]:
    lead = fits.found[others[0]].aic - fits.found["kies_rayleigh"].aic
    finding(
        f"On the software data the Kies Rayleigh's AIC is {abs(lead):.2f} {'lower' if lead > 0 else 'higher'} than that of the best rival, {others[0]}.",
        True,
        "A gap of less than about 2 is weak evidence.",
        report="believe",
    )
show(
    [{"family": family, "why": why} for family, why in fits.refused.items()],
    "Rivals with no estimate.",
    name="no_estimate",
)
failed, spent = plots.scaled_ttt(sample)
rises, evidence = plots.rising_hazard(sample)
conclusion(
    "The TTT plot shows an increasing hazard.",
    {
        "As a curve mostly above the diagonal": np.mean(spent > failed) > 0.5,
        "As more than chance": rises,
    },
    evidence,
)

# %% [markdown]
# ## The data

# %% tags=["hide-input"]
dataset("software", describe=True)
say(f"The times are {listed(times)}.")

# %% [markdown]
# These look like the running clock of one program at its successive failures, not like sixteen independent lives.
# The paper treats them as a random sample, and so do we.
#
# ## Tables 4 and 5: six models
#
# The paper gives every model a shape $\alpha$ and a rate $\theta$. For the Weibull that means
# $F = 1 - e^{-\theta x^\alpha}$, and for the gamma $\theta$ is one over the scale. Beside the estimates stand the
# Kolmogorov-Smirnov (K-S) distance, and three criteria that add a penalty to $-2L$, where $L$ is the log likelihood.
# The printed table follows from five departures, which we infer:
#
# 1. The last time is a second 8.205, not the 8.564 of Table 4.
# 2. The "standard errors" are variances.
# 3. The K-S distance is $\max |i/n - F(x_i)|$, which looks only at the top of each step.
# 4. Those two are computed at estimates rounded to three decimals.
# 5. BIC lacks the factor 2 on $L$, as in the paper's own definition.


# %% tags=["hide-input"]
def member(family, alpha, theta):
    second = {"weibull": theta ** (-1 / alpha), "gamma": 1 / theta}.get(family, theta)
    return type(fitted[family])(alpha, second)


def estimates(family, data):
    alpha, second = cc.fit(family, cc.Sample(data)).params.values()
    return np.array([alpha, {"weibull": second**-alpha, "gamma": 1 / second}.get(family, second)])


def variances(family, point, data):
    """From the curvature of the log likelihood in the paper's parameters, by differences."""

    def bend(u, v):
        return sum(
            i * j * member(family, *(point + i * u + j * v)).logpdf(data).sum()
            for i in (1, -1)
            for j in (1, -1)
        )

    steps = np.diag(3e-4 * point)
    return (
        np.diag(np.linalg.inv([[-bend(u, v) / 4 for u in steps] for v in steps]))
        * np.diag(steps) ** 2
    )


def scored(dist, data, distance):
    loglik = dist.logpdf(data).sum()
    names = {"AIC": "AIC", "CAIC": "AICc", "BIC": "BIC"}
    criteria = {
        shown: criterion(name, loglik, len(dist.params), n) for shown, name in names.items()
    }
    return {
        "−L": -loglik,
        "K-S": distance,
        "p-value": stats.kstwobign.sf(distance * n**0.5),
        **criteria,
    }


results = {
    LABELS.get(f, f): scored(dist, times, stats.kstest(times, dist.cdf).statistic)
    for f, dist in fitted.items()
}
altered, change = np.append(times[:-1], times[-2]), "last time 8.205"
table_4 = Table("kies_rayleigh", 4, "Goodness of fit", ["model"])
table_5 = Table("kies_rayleigh", 5, "Six models on the complete data", ["model"])
for family, label in zip(fitted, results, strict=True):
    if family in LABELS:
        ours, theirs = estimates(family, times), estimates(family, altered)
        errors = np.sqrt(variances(family, ours, times))
        table_5.add(label, {"α": ours[0], "SE of α": errors[0], "θ": ours[1], "SE of θ": errors[1]})
        distance = np.abs(
            np.arange(1, n + 1) / n - member(family, *theirs.round(3)).cdf(altered)
        ).max()
        other = scored(member(family, *theirs), altered, distance)
        ks = {name: other.pop(name) for name in ("K-S", "p-value")}
        table_5.variant(f"{change}, BIC with −L", label, {"BIC": other.pop("BIC") - other["−L"]})
        table_5.variant(change, label, {"α": theirs[0], "θ": theirs[1], **other})
        spread = dict(
            zip(["SE of α", "SE of θ"], variances(family, theirs.round(3), altered), strict=True)
        )
        table_5.variant(f"{change}, variances at rounded estimates", label, spread)
        for table in (table_4, table_5):
            table.variant(f"{change}, K-S at step tops and rounded estimates", label, ks)
    table_5.add(label, results[label])
table_4.add("MKR", {name: results["MKR"][name] for name in ("K-S", "p-value")})
table_4.show()
table_5.show()

# %% tags=["hide-input"]
cells = table_5.cells()
for statement, columns in {
    "Table 5 was computed with 8.205 in place of the last time, 8.564.": [
        "α",
        "θ",
        "−L",
        "AIC",
        "CAIC",
    ],
    "The standard errors of Table 5 are variances.": ["SE of α", "SE of θ"],
    "The K-S distances of Table 5 look at one side of each step only.": ["K-S", "p-value"],
    "The BIC of Table 5 lacks a factor 2.": ["BIC"],
}.items():
    accounted = cells.verdict[cells.column.isin(columns)] != "unexplained"
    evidence = f"The variant accounts for {accounted.sum()} of those {len(accounted)} cells."
    finding(
        statement,
        accounted.mean() > 0.5,
        evidence,
        report="doubt" if "SE of α" in columns else None,
    )
scores = pd.DataFrame(results).T
theirs = scores[scores.index.isin(LABELS.values())]
conclusion(
    "Of the paper's models, the Kies Rayleigh is the best by every criterion.",
    [
        theirs[name].idxmin() == "MKR"
        for name in ("−L", "AIC", "CAIC", "BIC", "K-S")
        if len(theirs) > 1
    ],
    scope="always",
)
conclusion("The Kies Rayleigh passes the K-S test.", results["MKR"]["p-value"] > 0.05)

# %% [markdown]
# ## Tables 6 and 7: progressive samples
#
# The paper borrows three censored samples. A scheme given in `removals` is applied to the data afresh.

# %% tags=["hide-input"]
borrowed = dataset("software_progressive", describe=True).groupby("scheme")
samples = {
    name: cc.Sample.progressive(rows["time"], rows["removals"], n=n) for name, rows in borrowed
}
assert all(np.isin(sample.failures, times).all() for sample in samples.values())
rng = np.random.default_rng(seed)
for text in removals:
    alive, failures = times, []
    for count in cc.Progressive(text, n=n).removals:
        failures.append(alive[0])
        alive = np.delete(alive[1:], rng.permutation(len(alive) - 1)[:count])
    samples[text] = cc.Sample.progressive(failures, text)
rows = [
    {
        "scheme": name,
        "removals": ", ".join(map(str, s.scheme.removals)),
        "failures": ", ".join(f"{t:.3f}" for t in s.failures),
    }
    for name, s in samples.items()
]
show(rows, "The samples of Table 6.", name="table_6")

# %% [markdown]
# The "approximate MSE" (AMSE) of Table 7 is the squared distance of one estimate from the complete-data estimate.
# Three departures give the printed table. Each ML column is sorted by its estimate, which puts values in the wrong
# rows. MPS omits the last spacing. And the complete-data estimate is that of Table 5, rounded. We try three decimals
# and four.


# %% tags=["hide-input"]
def row(shown, sample, method, truth):
    pairs = zip("αθ", cc.fit("kies_rayleigh", sample, method).params.values(), truth, strict=True)
    return {
        f"{shown} {kind}{s}": value
        for s, e, t in pairs
        for kind, value in (("", e), ("AMSE of ", (e - t) ** 2))
    }


def without_last_spacing(dist, batch):
    return np.log(-np.diff(dist.sf(batch.times), axis=0, prepend=1)).sum(axis=0) + batch.total(
        "right", dist.logsf
    )


whole, names = estimates("kies_rayleigh", times), list(borrowed.groups)
described = {
    name: row("ML", s, "ml", whole) | row("MPS", s, "mps", whole) for name, s in samples.items()
}
table_7 = Table("kies_rayleigh", 7, "Estimates from the progressive samples", ["scheme"])
for name, values in described.items():
    table_7.add(name, values)
for decimals in (3, 4):
    truth, rounded = (
        estimates("kies_rayleigh", altered).round(decimals),
        f"Table 5 to {decimals} decimals as truth",
    )
    for symbol in "αθ":
        ml = sorted(
            (row("ML", samples[name], "ml", truth) for name in names),
            key=lambda r: r[f"ML {symbol}"],
        )
        for name, source in zip(names, ml, strict=True):
            table_7.variant(
                f"ML columns sorted, {rounded}",
                name,
                {c: v for c, v in source.items() if symbol in c},
            )
    for name in names:
        mps = row("MPS", samples[name], cc.Method("mps", without_last_spacing), truth)
        table_7.variant(f"last spacing omitted, {rounded}", name, mps)
table_7.show()

# %% tags=["hide-input"]
cells = table_7.cells()
for statement, shown in (
    ("The ML values of Table 7 are right, but stand in the wrong rows.", "ML "),
    ("The MPS of Table 7 omits the last spacing.", "MPS"),
):
    accounted = cells.verdict[cells.column.str.startswith(shown)] != "unexplained"
    finding(
        statement,
        accounted.mean() > 0.5,
        f"The variant accounts for {accounted.sum()} of those {len(accounted)} cells.",
    )
three, four = (
    cells.variant[cells.column.str.contains("AMSE")].dropna().str.contains(f"{k} decimals").sum()
    for k in (3, 4)
)
finding(
    "No one rounding of the complete-data estimate gives all the AMSEs of Table 7.",
    three > 0 and four > 0,
    f"Three decimals explain {three} of them, and {four} more need four.",
)
amse = pd.DataFrame(described).T.loc[names].filter(like="AMSE")
conclusion(
    "Except for θ under scheme III, ML has the smaller AMSE.",
    np.ravel(amse.to_numpy()[:, :2] < amse.to_numpy()[:, 2:])[:-1],
    "The yardstick is itself an ML fit, which favours ML.",
    scope="always",
)
conclusion(
    "Scheme III has the smallest AMSEs.",
    list(amse.idxmin() == "III"),
    "It also keeps the most failures.",
)

# %% [markdown]
# ## Exercises
#
# **1.** The times are spread almost evenly up to their maximum. Does a plain power function, from the previous
# chapter, do better than the models above? Why should its AIC be read with care?

# %% tags=["solution"]
power = cc.fit("power_function", cc.Sample(times))
say(
    f"Its AIC is {power.aic:.2f}, against {scores.AIC.min():.2f}. But its support ends at a parameter, so AIC's penalty of 2 a parameter is too mild."
)

# %% [markdown]
# **2.** Taking the complete-data fit as true, does ML really beat MPS for α under scheme I?

# %% tags=["solution"]
study = cc.simulate(
    fitted["kies_rayleigh"], samples["I"].scheme, ["ml", "mps"], reps=5000, seed=seed
)
ml_error, mps_error = (study.measure("rmse", method, "alpha").value for method in ("ml", "mps"))
say(f"Over {study.reps:,} samples, the RMSE is {ml_error:.2f} for ML and {mps_error:.2f} for MPS.")
