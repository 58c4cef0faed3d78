# %% [markdown]
# # Tables 1–3: the shape estimate
#
# How well is the shape estimated when the first failures are missed? For each of the three families, the paper prints
# the mean and the "RMSE" of its ML estimate, from 1,000 left-censored samples.

# %% tags=["parameters"]
reps = 10000  # replications of each design
seed = 1  # of the random numbers
designs = [[25, 3], [50, 5], [100, 10], [25, 5], [50, 10], [100, 20]]  # n, and r missed
shapes = [0.5, 0.7, 1.0]  # true shapes
thetas = [2.0, 4.0]  # true ends of the support

# %% tags=["limits"]
LIMITS = {
    "reps": "[20, 1e7]",
    "seed": "[0, inf)",
    "designs": "[0, 1e6]",
    "shapes": "(0, inf)",
    "thetas": "(0, inf)",
}
QUICK = {"reps": 1000}

# %% tags=["hide-input"]
from itertools import combinations, product

import numpy as np
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, conclusion, finding, smaller, together
from censorcore.display import failed_fits, figure, say, show

designs, shapes, thetas = (
    list(dict.fromkeys(map(tuple, designs))),
    sorted(set(shapes)),
    sorted(set(thetas)),
)
if any(n - r < 4 for n, r in designs):
    raise cc.InputError(
        "each design must leave at least 4 failures, or the estimate has no variance"
    )
FAMILIES = {1: cc.ToppLeone, 2: cc.PowerFunction, 3: cc.GeneralizedUniform}
NAMES = {1: "Topp-Leone", 2: "Power function", 3: "Generalized uniform"}
SHAPE = {1: "beta", 2: "p", 3: "p"}

# %% [markdown]
# Beside maximum likelihood we run one variant. For Topp-Leone it sets $\theta$ to the largest failure, as is right
# for the other two families. Here that is not the MLE, because [the likelihood is zero there](estimation.ipynb).


# %%
def at_the_maximum(batch):
    theta = batch.times[-1]
    log_base = [
        batch.total(k, lambda x: np.log(x / theta * (2 - x / theta))) for k in ("failed", "left")
    ]
    return {"theta": theta, "beta": -batch.table.failed.sum() / sum(log_base)}


# %% [markdown]
# $\theta$ is a scale, so the shape estimate cannot depend on it, and one study serves for every $\theta$.

# %%
methods = {1: ["ml", cc.Method("maximum", estimator=at_the_maximum)], 2: ["ml"], 3: ["ml"]}
studies = {
    (k, shape, n, r): cc.simulate(family(1, shape), cc.TypeIILeft(n, r), methods[k], reps, seed)
    for (k, family), shape, (n, r) in product(FAMILIES.items(), shapes, designs)
}

# %% [markdown]
# ## What the study says


# %% tags=["hide-input"]
def measure(name, number, shape, n, r, method="ml"):
    return studies[number, shape, n, r].measure(name, method, SHAPE[number])


ordered = sorted(designs, key=lambda design: design[0] - design[1])
with figure(
    f"Bias and RMSE of the shape estimate when the true shape is {shapes[-1]:g}.",
    alt="Bias and RMSE against the number of failures seen, for each family and estimator",
    columns=2,
) as panels:
    for axes, name in zip(panels, ("bias", "RMSE"), strict=True):
        for number, method in [(1, "ml"), (1, "maximum"), (2, "ml"), (3, "ml")]:
            values = [
                measure(name.lower(), number, shapes[-1], *design, method).value
                for design in ordered
            ]
            label = NAMES[number] + (", θ at the largest failure" if method == "maximum" else "")
            axes.plot([n - r for n, r in ordered], values, marker="o", label=label)
        axes.set(xlabel="failures seen", ylabel=name, ylim=(0, None))
joint, short = (measure("bias", 1, shapes[-1], *ordered[0], m) for m in ("ml", "maximum"))
say(
    "Every estimate of the shape is too large on average, and the error is set by the number of failures seen."
)
finding(
    f"For Topp-Leone, estimate θ with the shape: setting it to the largest failure raises the shape's bias from {joint.value:.2f} to {short.value:.2f} in the smallest design.",
    smaller(joint, short, paired=True),
    report="advice",
)
failed_fits(
    studies, ["table", "shape", "n", "r"], {"ML": "ml", "θ at the largest failure": "maximum"}
)

# %% [markdown]
# ## The paper's conclusions


# %% tags=["hide-input"]
def compare(pairs):
    """For pairs of (shape, n, r): are the first one's bias and RMSE the smaller?"""
    return [
        smaller(*(measure(name, number, *cell) for cell in pair), absolute=True)
        for number, name, pair in product(FAMILIES, ("bias", "rmse"), pairs)
    ]


by_size = list(combinations(sorted(designs), 2))
larger = compare([[(s, *b), (s, *a)] for s in shapes for a, b in by_size if a[0] < b[0]])
conclusion("Bias and RMSE fall as n grows.", larger)
conclusion(
    "Bias and RMSE grow with the number censored.",
    compare([[(s, *a), (s, *b)] for s in shapes for a, b in by_size if a[0] == b[0]]),
)
conclusion(
    "Bias and RMSE grow with the shape.",
    compare([[(low, *d), (high, *d)] for d in designs for low, high in combinations(shapes, 2)]),
    "For the power function both are exactly proportional to it, so relative accuracy does not change.",
)

# %% [markdown]
# ## The tables
#
# A second variant reads the column "RMSE" as a standard deviation, which measures from the mean estimate and leaves
# out the bias. And since $\theta$ cannot matter, the paper's rows for $\theta = 2$ and $\theta = 4$ are twins: most
# agree to every digit. A cell that fails beside a sound twin is a misprint.

# %% tags=["hide-input"]
PAPER_ROWS = {
    "3, 5, 10": [(25, 3), (50, 5), (100, 10)],
    "5, 10, 20": [(25, 5), (50, 10), (100, 20)],
}
row_of = {design: label for label, group in PAPER_ROWS.items() for design in group}
tables = {
    k: Table("finite_support", k, NAMES[k], ["θ", "shape", "r"], paper_reps=1000) for k in FAMILIES
}
for theta, key in product(thetas, studies):
    number, shape, n, r = key
    table, row = tables[number], (theta, shape, row_of.get((n, r), r))
    mean, rmse = f"mean, n = {n}", f"RMSE, n = {n}"
    table.add(row, {mean: measure("mean", *key), rmse: measure("rmse", *key)})
    if number == 1:
        table.variant("θ at the largest failure", row, {mean: measure("mean", *key, "maximum")})
        table.variant(
            "θ at the largest failure, SD for RMSE", row, {rmse: measure("sd", *key, "maximum")}
        )
    else:
        table.variant("SD for RMSE", row, {rmse: measure("sd", *key)})
    table.twin("misprint, shown by the twin row", row, (6 - theta, *row[1:]))
cells = together(tables.values())
for table in tables.values():
    table.show()

# %% tags=["hide-input"]
first, rest = cells[cells.table == 1], cells[cells.table > 1]
means, spreads = (first[first.column.str.startswith(name)] for name in ("mean", "RMSE"))
if cells.empty:
    say("The paper prints none of this run's designs, so there is nothing to compare.")
else:
    finding(
        "Table 1 sets θ to the largest failure, where the likelihood is zero.",
        (means.verdict == "explained").mean() > 0.5,
        f"That takes the median distance of its means from ours from {means.z.abs().median():.1f} standard errors to {means.variant_z.abs().median():.1f}.",
        headline=True,
        report="doubt",
    )
    as_rmse = [
        printed / measure("rmse", 1, shape, n, r, "maximum").value
        for theta, shape, (n, r) in product(thetas, shapes, designs)
        if (printed := tables[1].printed((theta, shape, row_of.get((n, r), r)), f"RMSE, n = {n}"))
    ]
    as_sd = (spreads.printed / spreads.tried).median()
    finding(
        "The RMSEs of Table 1 are standard deviations, which leave out the bias.",
        abs(as_sd - 1) < abs(np.median(as_rmse) - 1),
        f"They are {np.median(as_rmse):.0%} of that estimator's RMSEs and {as_sd:.0%} of its SDs. Against the study as "
        f"described, {spreads.alone.sum()} of the {len(spreads)} agree alone, but they lean: their mean z is {spreads.z.mean():.1f}.",
        report="doubt",
    )
    finding(
        f"Tables 2 and 3 reproduce: {(rest.verdict == 'reproduced').sum()} of their {len(rest)} cells do.",
        (rest.verdict == "reproduced").mean() > 0.5,
        report="believe",
    )

# %% [markdown]
# ### How many draws are these?
#
# If the paper reused one seed, its rows for different shapes would be the same draws rescaled. For the power
# function, the printed values over the true shape would then be equal. Such copies are one piece of evidence, not
# many, and the [verdict rule](../guide/verdicts.md) counts them once.

# %% tags=["hide-input"]
scaled = rest.assign(value=rest.printed / (rest["shape"].astype(float) + rest.table - 2))
scaled.loc[(scaled.table == 3) & scaled.column.str.startswith("mean"), "value"] += 1 / (
    scaled["shape"].astype(float) + 1
)
draws = scaled.groupby(["table", "r", "column"])
if len(rest) and draws.size().max() > 2:
    copies = (scaled.value / draws.value.transform("median") - 1).abs() < 1e-3
    once = draws[["z", "variant_z"]].median().reset_index()
    leaning = rest.groupby(["table", rest.column.str[:4]]).z.mean().abs().max()
    finding(
        f"The {len(rest)} cells of Tables 2 and 3 are rescaled copies of {len(once)} values.",
        copies.mean() > 0.5,
        f"After rescaling, {copies.sum()} are within 0.1% of their fellows. So a mean z of {leaning:.1f} along one measure "
        f"rests on {len(once) // 4} draws, and is no sign of a fault.",
    )
    once = once[once.column.str.startswith("RMSE")]
    say(
        f"Nor can so few draws say whether these two tables print RMSEs or SDs. Over {len(once)} values, the sum of "
        f"squared z is {(once.z**2).sum():.1f} as RMSEs and {(once.variant_z**2).sum():.1f} as SDs."
    )

place = ["table", "shape", "r", "column"]
twins = cells[cells["θ"] == "2"].merge(cells[cells["θ"] == "4"], on=place)
unequal = twins[(twins.printed_x - twins.printed_y).abs() > 1.5e-5]
finding(
    f"Of {len(twins)} pairs of twins, {len(unequal)} differ by more than rounding.",
    len(unequal) > 0 or None,
    "These are slips in the paper or in our copy of it. Most are too small to change a verdict.",
)
show(
    unequal[[*place, "printed_x", "printed_y"]].rename(
        columns={"printed_x": "θ = 2", "printed_y": "θ = 4"}
    ),
    "Printed twins that differ.",
    keys=4,
    digits=5,
    name="twins",
)

# %% [markdown]
# ### Tables 2 and 3 without simulation
#
# The [exact law](estimation.ipynb) gives both tables directly. The last column is the RMSE of the unbiased estimator.

# %% tags=["hide-input"]
exact, errors = [], []
for number, shape, (n, r) in product((2, 3), shapes, designs):
    m, offset = n - r, number - 2
    law = stats.invgamma(m - 1, loc=-offset, scale=m * (shape + offset))
    values = {"mean": law.mean(), "SD": law.std(), "RMSE": np.hypot(law.mean() - shape, law.std())}
    exact.append(
        {
            "table": number,
            "shape": shape,
            "n": n,
            "r": r,
            **values,
            "RMSE, unbiased": law.std() * (m - 2) / m,
        }
    )
    simulated = {name: measure(name.lower(), number, shape, n, r) for name in values}
    errors += [
        abs(simulated[name].value - value) / simulated[name].mc_se for name, value in values.items()
    ]
say(f"Our simulated values lie at most {max(errors):.1f} of their Monte Carlo errors from these.")
show(exact, "Exact performance of the shape estimate.", keys=4, digits=5, name="exact")
