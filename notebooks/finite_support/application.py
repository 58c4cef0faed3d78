# %% [markdown]
# # Two applications
#
# How much do the missed failures matter? The paper fits Topp-Leone to the lives of electrical appliances, and the
# power function to those of electronic components. It then hides the first few failures of each, and fits again.

# %% tags=["parameters"]
appliances_censored = 10  # how many of the first appliance failures to miss
components_censored = 3  # the same for the components
restore = True  # add the two appliance values that the paper's list lacks

# %% tags=["limits"]
LIMITS = {"appliances_censored": "[0, 50]", "components_censored": "[0, 12]"}

# %% tags=["hide-input"]
import numpy as np
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, conclusion, dataset, finding, measured
from censorcore.display import figure, listed, plots, say, show

# %% [markdown]
# The paper drops the longest appliance life as an outlier, and divides the rest by 7,000. We do the same, and fit each
# data set whole and censored.

# %%
data = dataset("appliances")
cycles = data["cycles"][(data["listed"] == 1) | restore].to_numpy(float)
appliances, minutes = cycles[:-1] / 7000, dataset("components")["minutes"].to_numpy()


def both(times, missed, estimate):
    samples = {
        "complete": cc.Sample(times),
        f"{missed} censored": cc.Sample.type2_left(times[missed:], len(times)),
    }
    return {label: estimate(sample) for label, sample in samples.items()}


appliance_fits = both(
    appliances, appliances_censored, lambda s: cc.fit("topp_leone", s).distribution
)
component_fits = both(
    minutes, components_censored, lambda s: cc.fit("power_function", s).distribution
)

# %% [markdown]
# ## What censoring does to the hazard

# %% tags=["hide-input"]
cases = {
    "appliances": (appliance_fits, appliances, "7,000 cycles"),
    "components": (component_fits, minutes, "minutes"),
}
with figure(
    "Fitted hazards, after the paper's Figures 1 and 2.",
    alt="Fitted hazards from the complete and the censored samples, rising steeply at the end",
    columns=2,
) as panels:
    for axes, (name, (fits, _, unit)) in zip(panels, cases.items(), strict=True):
        plots.curves(
            axes,
            "hazard",
            fits,
            np.linspace(0.005, 0.97, 300) * min(d.theta for d in fits.values()),
        )
        axes.set(yscale="log", title=name, xlabel=f"time ({unit})")
say(
    "Missing the first failures changes the fitted hazard most in early life, which is the part that was not seen."
)
for name, (fits, times, _) in cases.items():
    whole, censored = (
        dist.hazard(np.linspace(*np.quantile(times, [0.1, 0.9]))) for dist in fits.values()
    )
    gaps = np.abs(censored / whole - 1)
    measured(
        f"The complete and the censored hazard of the {name} are very close.",
        f"over the middle 80% of the data they differ by {np.median(gaps):.0%} at the median, and {gaps.max():.0%} at most.",
    )

# %% [markdown]
# ## The appliances

# %% tags=["hide-input"]
if restore:
    dataset("appliances", describe=True)
else:
    say(
        f"This run uses only the {len(cycles)} values that the paper lists, so nothing is compared with its fit."
    )

# %% [markdown]
# The paper's estimate of $\theta$ is the longest remaining life. So we also try [the variant of Table 1](simulation.ipynb),
# which stops there.


# %%
def at_the_maximum(sample):
    theta, units = sample.times[-1], np.concatenate([sample.left, sample.failures])
    return cc.ToppLeone(
        theta, -len(sample.failures) / np.log(units / theta * (2 - units / theta)).sum()
    )


# %% tags=["hide-input"]
def reported(times, fits):
    """The numbers that the paper's text gives for one data set."""
    numbers = {
        "K-S distance": stats.kstest(times, fits["complete"].cdf).statistic,
        "K-S critical value": stats.kstwo.ppf(0.95, len(times)),
    }
    for label, dist in fits.items():
        numbers[f"θ, {label}"], numbers[f"shape, {label}"] = dist.params.values()
    return numbers


described = reported(appliances, appliance_fits)
inferred = reported(appliances, both(appliances, appliances_censored, at_the_maximum))
table = Table("finite_support", "text" if restore else None, "Appliances", ["data", "quantity"])
table.add(
    ("appliances", "outlier, SDs above the mean"),
    {"value": (cycles[-1] - cycles.mean()) / cycles.std(ddof=1)},
)
for quantity, value in described.items():
    table.add(("appliances", quantity), {"value": value})
    table.variant(
        "θ at the largest failure", ("appliances", quantity), {"value": inferred[quantity]}
    )
table.show()

if restore:
    without = at_the_maximum(cc.Sample(data["cycles"][data["listed"] == 1][:-1] / 7000))
    printed = table.printed(("appliances", "shape, complete"), "value")
    finding(
        "The appliance fit also sets θ to the largest failure, and needs two values that the paper's list lacks.",
        abs(inferred["shape, complete"] - printed) < 1e-4 < abs(without.beta - printed),
        f"The shape is {inferred['shape, complete']:.4f} with the recalled values {listed(data['cycles'][data['listed'] == 0])}, "
        f"and {without.beta:.4f} without. That supports the recollection, but is no check against the source.",
        report="doubt",
    )
quantity = f"shape, {appliances_censored} censored"
if digits := table.digits(("appliances", quantity), "value"):
    finding(
        f"The variant's censored shape, {inferred[quantity]:.5f}, agrees with the printed one if its last two digits are swapped.",
        abs(inferred[quantity] - float(digits[:-2] + digits[:-3:-1])) < 1e-4,
        "That may be a misprint. It is a guess with no other cell to support it, so the value stays unexplained.",
    )
conclusion(
    "Topp-Leone fits the appliances adequately.",
    described["K-S distance"] < described["K-S critical value"],
    "The K-S test does not reject the true MLE, though it is lenient when parameters are estimated.",
)

# %% [markdown]
# Dropping the longest life is not innocent in a model whose parameter *is* the longest possible life. With it, the
# end of the support has to move.

# %% tags=["hide-input"]
fits = {
    "dropped": cc.fit("topp_leone", cc.Sample(cycles[:-1])),
    "kept": cc.fit("topp_leone", cc.Sample(cycles)),
}
show(
    [
        {"longest life": label, "θ (cycles)": round(f.params["theta"]), "β": f.params["beta"]}
        for label, f in fits.items()
    ],
    "The joint MLE.",
    digits=3,
    name="outlier",
)

# %% [markdown]
# ## The components

# %% tags=["hide-input"]
dataset("components", describe=True)
numbers = reported(minutes, component_fits)
table = Table("finite_support", "text", "Components", ["data", "quantity"])
for quantity, value in numbers.items():
    table.add(("components", quantity), {"value": value})
table.show()
conclusion(
    "The power function fits the components adequately.",
    numbers["K-S distance"] < numbers["K-S critical value"],
)
cells = table.cells()
finding(
    f"The fits to the components reproduce: {(cells.verdict == 'reproduced').sum()} of their {len(cells)} printed values do.",
    (cells.verdict == "reproduced").mean() > 0.5,
    report="believe",
)

# %% [markdown]
# ## Exercises
#
# **1.** Do the appliances need a model with an end? Fit Topp-Leone and the Weibull to them with the longest life kept,
# and compare their AICs.

# %% tags=["solution"]
aic = {family: cc.fit(family, cc.Sample(cycles)).aic for family in ("topp_leone", "weibull")}
say(
    f"Topp-Leone has an AIC of {aic['topp_leone']:.1f} and the Weibull {aic['weibull']:.1f}. Lower is better."
)

# %% [markdown]
# **2.** Suppose that the first three component failures were thrown away, and not counted as censored. Which way would
# the shape move, and how far?

# %% tags=["solution"]
counted, dropped = (
    cc.fit("power_function", sample).params["p"]
    for sample in (cc.Sample.type2_left(minutes[3:], len(minutes)), cc.Sample(minutes[3:]))
)
say(f"Upward, from {counted:.2f} to {dropped:.2f}: without the three, $T$ loses its largest terms.")
