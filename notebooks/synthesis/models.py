# %% [markdown]
# # Were the new families needed?
#
# A new family is usually justified by one table: on some data set, it has the lowest AIC. Here every paper's family
# meets every paper's data, beside four classics. Then a simulation asks how much a lowest AIC can show at these sizes.
# Both designs were fixed before any result was seen.

# %% tags=["parameters"]
reps = 1000  # replications of each design
seed = 1  # of the random numbers
sizes = [15, 27, 60]  # units on test; by default the range of the papers' data sets

# %% tags=["limits"]
LIMITS = {"reps": "[50, 1e6]", "seed": "[0, inf)", "sizes": "[5, 5000]"}
QUICK = {"reps": 100}

# %% tags=["hide-input"]
from itertools import product

import numpy as np

import censorcore as cc
from censorcore.audit import dataset, finding
from censorcore.display import count, figure, listed, say, show
from censorcore.estimation.fit import profile_logliks
from censorcore.estimation.ranking import fit_each
from censorcore.families import FAMILIES
from censorcore.simulation.rivals import contest

sizes, CLASSIC = sorted(set(sizes)), ["exponential", "weibull", "gamma", "lognormal"]
NEW, BOUNDED = (
    ["muth", "kies_rayleigh", "kmilbe"],
    ["topp_leone", "power_function", "generalized_uniform"],
)
SHOWN = {name: name.replace("_", " ").capitalize() for name in FAMILIES}
SHOWN = {name: text.replace("rayl", "Rayl").replace("lind", "Lind") for name, text in SHOWN.items()}
SHOWN |= {
    "kmilbe": "KMILBE",
    "topp_leone": "Topp-Leone",
    "ilbe": "ILBE",
}
OWNERS = {
    "air_conditioning": "muth",
    "appliances": "",
    "components": "",
    "software": "kies_rayleigh",
    "ball_bearings": "skew_t",
    "leaves": "kmilbe",
    "kidney_as_listed": "kmilbe",
}
patients = dataset("kidney_surgical")
samples = {name: cc.Sample(dataset(name).iloc[:, 0].to_numpy(float)) for name in OWNERS}
samples["kidney_surgical"] = cc.Sample.from_events(patients["months"], patients["infected"])
fits = {name: fit_each(FAMILIES, sample).found for name, sample in samples.items()}


def lead(data, family):
    """How far the AIC lies below the best classic's; NaN if there is none that can be compared."""
    found = fits[data].get(family)
    if not found or found.boundary or family in BOUNDED:
        return np.nan
    return min(fits[data][name].aic for name in CLASSIC) - found.aic


leads = np.array([[lead(data, family) for data in samples] for family in CLASSIC + NEW])
best_new = np.nan_to_num(leads[len(CLASSIC) :], nan=-np.inf).max(axis=0)
clear = [name.replace("_", " ") for name, gap in zip(samples, best_new, strict=True) if gap > 2]
finding(
    f"The new families were mostly not needed. Among those with a comparable AIC, one has the lowest on {(best_new > 0).sum()} of {len(samples)} data "
    f"sets, and leads the best classic by more than 2 on {len(clear) or 'none'}.",
    len(clear) < len(samples) / 2,
    f"That lead is on the {listed(clear)} data." * bool(clear),
    headline=True,
)
with figure(
    "Each fit's AIC minus the best classic's. Blue is better, and a gap under 2 is no real preference. A box marks a "
    "paper's own data.",
    alt="A heat map of AIC differences for seven families on eight data sets",
    height=4,
) as axes:
    axes.imshow(-leads, cmap="RdBu_r", vmin=-12, vmax=12, aspect="auto")
    for (i, family), (j, data) in product(enumerate(CLASSIC + NEW), enumerate(samples)):
        if np.isfinite(gap := -leads[i, j]):
            box = {"fill": False, "pad": 3} if OWNERS.get(data) == family else None
            axes.text(
                j,
                i,
                f"{gap:z.1f}",
                ha="center",
                va="center",
                color="white" if abs(gap) > 7 else "black",
                bbox=box,
            )
    axes.set_xticks(
        range(len(samples)),
        [
            f"{name.replace('_', chr(10), 1).replace('_', ' ')}\nn = {s.n}"
            for name, s in samples.items()
        ],
    )
    axes.set_yticks(range(len(leads)), [SHOWN[name] for name in CLASSIC + NEW])
    axes.axhline(len(CLASSIC) - 0.5, color="black", linewidth=1)
    axes.grid(False)

# %% [markdown]
# The kidney data stand twice. "As listed" are the paper's values, which are
# [not times of infection](../kmilbe/application.ipynb). "Surgical" is the real study, with its censoring.
#
# ## Fits that are kept apart
#
# AIC charges 2 for each parameter, since that is what a parameter gains on average by fitting noise. The argument needs
# a smooth top to the likelihood. It fails for an estimate on the edge of its range, and for a family whose support ends
# at a parameter. The skew t's likelihood keeps rising as a shape grows, so we take its best over a grid of shapes up to
# 15, much as its paper does. These fits are listed, but not ranked.


# %% tags=["hide-input"]
def gap_text(data, family):
    classic, found = min(fits[data][name].aic for name in CLASSIC), fits[data].get(family)
    if found:
        return f"{found.aic - classic:z.1f}" + "*" * bool(found.boundary or family in BOUNDED)
    if family == "skew_t":
        a, b = np.meshgrid(*[[1.0, 2, 3, 5, 8, 15]] * 2)
        return f"{8 - 2 * profile_logliks(family, samples[data], {'a': a, 'b': b}).max() - classic:z.1f}*"


def by_data(families):
    return [
        {"family": SHOWN[f]} | {data.replace("_", " "): gap_text(data, f) for data in samples}
        for f in families
    ]


apart = [
    family
    for family in [*NEW, "skew_t", *BOUNDED]
    if any("*" in (gap_text(data, family) or "") for data in samples)
]
show(
    by_data(apart),
    "AIC minus the best classic's. A star marks one that is not comparable.",
    name="apart",
)
show(
    by_data([name for name in FAMILIES if name not in CLASSIC + NEW + apart]),
    "The same for the papers' other rivals.",
    name="rivals",
)

# %% [markdown]
# ## How often is the lowest AIC right?
#
# Let each family be true in turn, at its fit to the data set that suits it best. Draw samples, fit all seven,
# and pick the lowest AIC. A fit on a boundary cannot be picked.

# %%
names = CLASSIC + NEW
truths = {
    f: fits[max(samples, key=lambda d: np.nan_to_num(lead(d, f), nan=-99))][f].distribution
    for f in names
}
contests = {
    (family, n): contest(truth, cc.Complete(n), map(FAMILIES.get, names), "B10", reps, seed)
    for (family, truth), n in product(truths.items(), sizes)
}

# %% tags=["hide-input"]
picks = {key: found.aic.argmin(axis=0) for key, found in contests.items()}
shares = {key: np.bincount(picked, minlength=len(names)) / reps for key, picked in picks.items()}
right = {(family, n): shares[family, n][names.index(family)] for family, n in shares}
with figure(
    f"Which family is picked, in percent, when the one on the left is true. The Monte Carlo error is at most {50 / reps**0.5:.1f}.",
    alt="Confusion matrices of the true family against the one with the lowest AIC",
    columns=len(shown := sorted({sizes[0], sizes[-1]})),
    height=3.7,
    sharey=True,
    squeeze=False,
) as panels:
    for axes, n in zip(panels[0], shown, strict=True):
        matrix = 100 * np.array([shares[family, n] for family in names])
        axes.imshow(matrix, cmap="Blues", vmin=0, vmax=100, aspect="auto")
        for (i, j), value in np.ndenumerate(matrix):
            colour, weight = "white" if value > 55 else "black", "bold" if i == j else None
            axes.text(j, i, f"{value:.0f}", ha="center", va="center", color=colour, weight=weight)
        axes.set_xticks(range(len(names)), map(SHOWN.get, names), rotation=40, ha="right")
        axes.set_yticks(range(len(names)), map(SHOWN.get, names))
        axes.set_title(f"n = {n}")
        axes.grid(False)
means = {n: np.mean([right[family, n] for family in names]) for n in sizes}
false = np.mean([shares[family, sizes[0]][len(CLASSIC) :].sum() for family in CLASSIC])
finding(
    f"The lowest AIC picks the true family {listed(f'{share:.0%} of the time with {n} units' for n, share in means.items())}.",
    True,
    f"With {sizes[0]} units from a classic, one of the new families wins {false:.0%} of the time. So one such win is "
    "weak evidence, and weaker if the data set was chosen from several.",
)

# %% [markdown]
# ## What does a wrong pick cost?
#
# Families that AIC cannot tell apart agree in the middle of the data. B10 lies near their edge. We measure its error as
# the RMSE of its logarithm, so that 0.2 is about 20%.


# %% tags=["hide-input"]
def rmse(errors):
    squares = errors[np.isfinite(errors)] ** 2
    return (
        (squares.mean() ** 0.5, squares.std() / (2 * squares.sum() ** 0.5))
        if squares.size > 1
        else (np.nan, np.nan)
    )


costs = {}
for (family, n), found in contests.items():
    errors, own = np.log(found.values / truths[family].ppf(0.1)), names.index(family)
    picked, wrong = errors[picks[family, n], range(reps)], picks[family, n] != own
    costs[family, n] = {
        "knowing the family": rmse(errors[own]),
        "the lowest AIC": rmse(picked),
        "when that is wrong": rmse(picked[wrong]),
        "always the Weibull": rmse(errors[names.index("weibull")]),
    }
show(
    [
        {"true family": SHOWN[family], "n": n, "picked right": f"{right[family, n]:.0%}"}
        | {
            way: "{:.3f} ± {:.3f}".format(*pair) if np.isfinite(pair[0]) else None
            for way, pair in ways.items()
        }
        for (family, n), ways in costs.items()
    ],
    "The RMSE of log B10, with its Monte Carlo error.",
    keys=2,
    name="costs",
)
over = {
    way: [c[way][0] / c["knowing the family"][0] for c in costs.values()]
    for way in costs[names[0], sizes[0]]
}
lost = sum(int(np.isnan(found.values).sum()) for found in contests.values())
say(
    f"Against knowing the family, picking by AIC multiplies the error by {np.median(over['the lowest AIC']):.2f} in the "
    f"typical row, and by at most {max(over['the lowest AIC']):.1f}. In the samples where the pick is wrong, the typical "
    f"factor is {np.nanmedian(over['when that is wrong']):.2f}. Always using the Weibull gives "
    f"{np.median(over['always the Weibull']):.2f}, but up to {max(over['always the Weibull']):.1f}. "
    f"Of {count(reps * len(contests) * len(names), 'fit')}, {lost:,} failed."
)

# %% [markdown]
# **Where this stops.** The true family is always among the candidates here, which flatters AIC. The samples are
# complete, and censoring makes the choice harder still. Further out than B10, the families differ more. A family may
# also be wanted for its mechanism or its algebra, and no AIC speaks to that.
