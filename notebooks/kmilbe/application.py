# %% [markdown]
# # Tables 4–6: leaves and kidneys
#
# Does the new family earn its place on real data? The paper sets KMILBE against six other one-parameter models on two
# data sets, and finds it best on both. Neither is accelerated, and the paper treats neither as censored.

# %% tags=["parameters"]
extra = ["weibull", "gamma", "lognormal"]  # to add to the rankings
kidney_unit = 30.0  # the kidney months are divided by this

# %% tags=["limits"]
LIMITS = {"extra": "family", "kidney_unit": "(0, inf)"}

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
import sympy as sp
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, agree, conclusion, dataset, equation, finding
from censorcore.audit.identities import criterion
from censorcore.display import count, figure, listed, plots, say, say_math, show
from censorcore.estimation.ranking import fit_each

LABELS = {
    "kmilbe": "KMILBE",
    "ilbe": "ILBE",
    "sine_inverse_exponential": "SIE",
    "sine_inverse_rayleigh": "SIR",
}
LABELS |= {"inverse_exponential": "IE", "inverse_lindley": "IL", "lindley": "L"}
MODELS = {label: family for family, label in LABELS.items()}

# %% [markdown]
# The rivals are the inverse length-biased exponential (ILBE), the sine inverse exponential and Rayleigh (SIE, SIR), the
# inverse exponential (IE), the inverse Lindley (IL) and the Lindley (L). We fit them all, and some ordinary families too.

# %%
leaves = dataset("leaves")["carbon"].to_numpy()
months = dataset("kidney_as_listed")["months"].to_numpy()
data, families = {5: leaves, 6: months / kidney_unit}, list(dict.fromkeys([*LABELS, *extra]))
attempts = {number: fit_each(families, cc.Sample(values)) for number, values in data.items()}

# %% [markdown]
# ## What the kidney times are
#
# The paper calls them times to infection. The study that they come from lists two kinds of time: those of patients who
# were infected, and those at which observation of the others ended. The right analysis uses every patient, and treats
# the second kind as censored.

# %%
patients = dataset("kidney_surgical")
infected, uninfected = (patients["months"][patients["infected"] == k].to_numpy() for k in (1, 0))
sample = cc.Sample(infected, right=uninfected)
proper = fit_each(families, sample)

# %% tags=["hide-input"]
mistaken, winner = (
    cc.fit("kmilbe", cc.Sample(months)).distribution,
    min(proper.found.values(), key=lambda fit: fit.aic),
)
with figure(
    "The share of patients still free of infection, by months. The black steps are the Kaplan-Meier estimate, which needs no model.",
    alt="The paper's fit falls well below the Kaplan-Meier curve",
) as axes:
    curves = {
        "KMILBE, as the paper fits it": mistaken,
        "KMILBE, with censoring": proper.found["kmilbe"].distribution,
    }
    plots.kaplan_meier(
        axes, sample, curves | {f"{winner.family}, with censoring": winner.distribution}
    )
finding(
    "The “times to infection” are the censored times of patients in whom no infection was seen.",
    np.array_equal(np.sort(months), np.sort(uninfected)),
    f"They are exactly the {len(uninfected)} censored times of the surgical group. Its {len(infected)} infections are not used.",
    headline=True,
    report="doubt",
)
median = sample.times[sample.table.kaplan_meier <= 0.5][0]
finding(
    f"Fit the kidney data with their censoring: the median time to infection is then about {median:g} months, not the {mistaken.ppf(0.5):.1f} of the paper's fit.",
    median > mistaken.ppf(0.5),
    report="advice",
)


def by_aic(fits, describe):
    """A row for each family, best first. One with no estimate says why."""
    found = sorted(fits.found.items(), key=lambda pair: pair[1].aic)
    rows = [{"model": LABELS.get(family, family)} | describe(fit) for family, fit in found]
    return rows + [
        {"model": LABELS.get(family, family), "no estimate": why}
        for family, why in fits.refused.items()
    ]


rows = by_aic(proper, lambda fit: {"AIC": fit.aic, "median, months": fit.distribution.ppf(0.5)})
show(rows, "Time to infection, with the censoring. A lower AIC is better.", digits=2, name="kidney")

# %% [markdown]
# ## Is KMILBE the best model?
#
# Now take the two data sets as the paper gives them. With $k$ parameters, the criteria add a penalty to twice the negative
# log likelihood (−LL): $2k$ for AIC, a further $2k(k+1)/(n-k-1)$ for CAIC, $k \log n$ for BIC, and $2k \log\log n$ for HQIC.
# Table 5 omits the Lindley. Table 6 omits two of the paper's own models, and one of them is the very distribution that
# KMILBE is meant to improve.


# %% tags=["hide-input"]
fits = {
    number: {LABELS.get(f, f): fit for f, fit in attempts[number].found.items()} for number in data
}
PRINTED_ROWS = {
    5: ["KMILBE", "ILBE", "SIE", "SIR", "IE", "IL"],
    6: ["KMILBE", "SIR", "IE", "IL", "L"],
}


def criteria(fit):
    test = stats.kstest(fit.sample.failures, fit.distribution.cdf, method="asymp")
    names = {"AIC": "AIC", "CAIC": "AICc", "BIC": "BIC", "HQIC": "HQIC"}
    penalised = {
        shown: criterion(name, fit.loglik, len(fit.params), fit.sample.n)
        for shown, name in names.items()
    }
    return {"−LL": -fit.loglik, **penalised, "K-S": test.statistic, "p-value": test.pvalue}


def four_views(number, caption):
    sample, curves = (
        cc.Sample(data[number]),
        {label: fits[number][label].distribution for label in MODELS},
    )
    with figure(
        caption,
        alt="Fitted distribution functions, densities, survival curves and a probability plot for seven models",
        rows=2,
        columns=2,
        height=6,
    ) as panels:
        plots.kaplan_meier(panels[0, 0], sample, curves, "cdf")
        panels[0, 1].hist(data[number], bins=10, density=True, color="#dddddd")
        plots.curves(panels[0, 1], "pdf", curves, plots.time_grid(sample))
        plots.kaplan_meier(panels[1, 0], sample, curves)
        plots.pp(panels[1, 1], sample, curves)
        for axes in panels.flat[:3]:
            axes.set_xlabel({5: "carbon, kg a hectare", 6: "time"}[number])


def rank(number, name):
    rows = by_aic(
        attempts[number], lambda fit: {c: criteria(fit)[c] for c in ("−LL", "AIC", "BIC", "K-S")}
    )
    rows = [row | {"in the paper's table": row["model"] in PRINTED_ROWS[number]} for row in rows]
    show(rows, f"The {name}: all models, best AIC first.", digits=3, name=f"ranking_{number}")
    own = pd.DataFrame({label: criteria(fits[number][label]) for label in MODELS}).T.drop(
        columns="p-value"
    )
    readings = {
        "Among the rows of its table": own.loc[PRINTED_ROWS[number]],
        "Among all its seven models": own,
    }
    beaten = {c: best for c, best in own.idxmin().items() if best != "KMILBE"}
    conclusion(
        f"KMILBE is the best model for the {name} on every measure.",
        {reading: list(scores.idxmin() == "KMILBE") for reading, scores in readings.items()},
        " ".join(
            f"{model} is best in {listed(c for c in beaten if beaten[c] == model)}."
            for model in dict.fromkeys(beaten.values())
        ),
        scope="always",
    )


four_views(5, "The leaves, after the paper's Figures 4, 6, 8 and 10.")
rank(5, "leaves")

# %% tags=["hide-input"]
four_views(6, "The kidney times as the paper uses them, after its Figures 5, 7, 9 and 11.")
rank(6, "kidney times")
aic = {label: fit.aic for label, fit in fits[6].items()}
finding(
    "Two of the paper's own competitors, left out of Table 6, both beat KMILBE there.",
    max(aic["ILBE"], aic["SIE"]) < aic["KMILBE"],
    f"The AICs are {aic['SIE']:.2f} for SIE, {aic['ILBE']:.2f} for ILBE and {aic['KMILBE']:.2f} for KMILBE.",
    report="doubt",
)

# %% [markdown]
# ## The data

# %% tags=["hide-input"]
for name in ("leaves", "kidney_as_listed", "kidney_surgical"):
    dataset(name, describe=True)

# %% [markdown]
# ## Table 4: the competitors
#
# We check each printed density against its distribution function, and the library against both.

# %% tags=["check"]
x, t, pi, exp = *sp.symbols("x theta", positive=True), sp.pi, sp.exp
printed = {
    "ILBE": ((1 + t / x) * exp(-t / x), t**2 / x**3 * exp(-t / x)),
    "SIE": (
        sp.sin(pi / 2 * exp(-t / x)),
        pi * t / (2 * x**2) * exp(-t / x) * sp.cos(pi / 2 * exp(-t / x)),
    ),
    "SIR": (
        sp.sin(pi / 2 * exp(-t / x**2)),
        pi * t / (2 * x**3) * exp(-t / x**2) * sp.cos(pi / 2 * exp(-t / x**2)),
    ),
    "IE": (exp(-t / x), t / x**2 * exp(-t / x)),
    "IL": ((1 + t / ((1 + t) * x)) * exp(-t / x), t**2 / (1 + t) * (1 + x) / x**3 * exp(-t / x)),
    "L": (1 - (1 + t * x / (1 + t)) * exp(-t * x), t**2 / (1 + t) * (1 + x) * exp(-t * x)),
}
say_math(*[(rf"F_\text{{{label}}}", cdf) for label, (cdf, _) in printed.items()])
sound = {label: agree(cdf.diff(x), pdf) for label, (cdf, pdf) in printed.items()}
equation(
    "Table 4, the sine inverse Rayleigh density",
    sound.pop("SIR"),
    "It lacks a factor 2.",
    mended=agree(printed["SIR"][0].diff(x), 2 * printed["SIR"][1]),
)
equation("Table 4, the other densities", all(sound.values()))
for label, (cdf, _) in printed.items():
    dist = fits[6][label].distribution
    np.testing.assert_allclose(
        dist.cdf(data[6]), sp.lambdify((x, t), cdf)(data[6], dist.theta), atol=1e-9
    )

# %% [markdown]
# ## Tables 5 and 6
#
# We try three variants: BIC with logarithms to base 10; the sine inverse Rayleigh written with $(\theta/x)^2$ for
# $\theta/x^2$; and $\theta$ rounded to four figures. Also, every model here has one parameter, so CAIC and BIC must
# exceed AIC by the same amount in every row. A cell that breaks that pattern is a slip.

# %% tags=["hide-input"]
tables = {
    5: Table("kmilbe", 5, "Carbon in leaves", ["model"]),
    6: Table("kmilbe", 6 if kidney_unit == 30 else None, "Kidney times", ["model"]),
}
for number, table in tables.items():
    for label in PRINTED_ROWS[number]:
        fit = fits[number][label]
        theta, se = fit.params["theta"], fit.se["theta"]
        table.add(label, criteria(fit) | {"θ": theta, "SE": se})
        table.variant(
            "BIC with log10",
            label,
            {"BIC": criterion("BIC", fit.loglik, 1, fit.sample.n, base_10=True)},
        )
        table.variant("θ to four figures", label, {"θ": float(f"{theta:.4g}")})
        if label == "SIR":
            table.variant("SIR with (θ/x)²", label, {"θ": theta**0.5, "SE": se / (2 * theta**0.5)})
    for column in ("CAIC", "BIC") if table.number else ():
        excess = {
            label: table.printed(label, column) - table.printed(label, "AIC")
            for label in PRINTED_ROWS[number]
        }
        usual = np.median(list(excess.values()))
        for label in (label for label, value in excess.items() if abs(value - usual) > 0.01):
            table.implied(
                "slip, shown by the other rows",
                label,
                column,
                f"{table.printed(label, 'AIC') + usual:.3f}",
            )
    table.show()

# %% tags=["hide-input"]
cells = pd.concat([table.cells() for table in tables.values()])
for statement, (chosen, variant) in {
    "BIC uses logarithms to base 10.": (cells.column == "BIC", "BIC with log10"),
    "The sine inverse Rayleigh was fitted with (θ/x)², not as Table 4 defines it.": (
        (cells.model == "SIR") & cells.column.isin(["θ", "SE"]),
        "SIR with (θ/x)²",
    ),
    "The KMILBE estimate for the leaves is rounded to four figures.": (
        (cells.model == "KMILBE") & (cells.column == "θ") & (cells.table == 5),
        "θ to four figures",
    ),
}.items():
    follows = cells.variant[chosen] == variant
    finding(
        statement,
        follows.mean() > 0.5,
        f"That accounts for {follows.sum()} of {count(len(follows), 'cell')}.",
    )
p_values = cells.verdict[cells.column == "p-value"] == "reproduced"
finding(
    "The K-S p-values are asymptotic.",
    p_values.mean() > 0.5,
    f"That gives {p_values.sum()} of {len(p_values)} cells.",
)
odd = cells[(cells.column == "CAIC") & (cells.verdict != "reproduced")]
follows = [
    abs(c.printed - fits[c.table][c.model].aic - 12 / (len(data[c.table]) - 2)) < 0.002
    for c in odd.itertuples()
]
finding(
    "Some CAICs use the correction 12/(n − 2), where 4/(n − 2) is right.",
    all(follows),
    f"That gives {sum(follows)} of the {len(odd)} that do not reproduce.",
)
finding(
    "The Lindley's BIC repeats its CAIC.",
    tables[6].number and tables[6].printed("L", "BIC") == tables[6].printed("L", "CAIC"),
)

# %% [markdown]
# ## Exercises
#
# **1.** The paper divides the months by 30. For which of its models does that choice change the *fit*, and not just
# the unit?

# %% tags=["solution"]
medians = {
    label: [
        unit * cc.fit(family, cc.Sample(months / unit)).distribution.ppf(0.5) for unit in (1, 30)
    ]
    for label, family in MODELS.items()
}
say(
    "For "
    + " and ".join(label for label, pair in medians.items() if not np.isclose(*pair, rtol=1e-6))
    + ", whose θ is not a scale."
)

# %% [markdown]
# **2.** The fitted KMILBE has no variance. What share of its mean comes from values larger than any among the leaves?

# %% tags=["solution"]
fitted = fits[5]["KMILBE"].distribution
share = 1 - cc.properties.incomplete_moment(fitted, 1, below=leaves.max()) / fitted.mean()
say(
    f"{share:.0%} of the mean comes from the {fitted.sf(leaves.max()):.1%} of the distribution beyond the largest value."
)
