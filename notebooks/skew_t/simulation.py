# %% [markdown]
# # Tables 1–3: estimates, variances and intervals
#
# How much does the shortcut lose, and can the usual intervals be trusted with few failures? The paper compares ML with
# MML for known shapes, with $\mu = 0$ and $\sigma = 1$. Its three tables come from one study of 100,000/$m$
# replications for a design with $m$ failures. We re-run it, and then look for intervals that keep their promise.

# %% tags=["parameters"]
reps = 0  # replications of each design; 0 means the paper's 100,000/m
seed = 1  # of the random numbers
shapes = [[3.0, 3.0], [6.0, 3.0], [9.0, 3.0], [15.0, 15.0]]  # known a and b
removals = []  # the schemes; none means the paper's nine
pivots = 39999  # draws of the pivots for the exact intervals
costly_reps = 1000  # replications for the profile and the bootstrap

# %% tags=["limits"]
LIMITS = {
    "reps": "[0, 1e7]",
    "seed": "[0, inf)",
    "shapes": "(0, inf)",
    "removals": "removals",
    "pivots": "[199, 1e7]",
    "costly_reps": "[20, 1e6]",
}
QUICK = {"reps": 300, "pivots": 999, "costly_reps": 40, "shapes": [[6.0, 3.0]]}

# %% tags=["hide-input"]
from itertools import combinations, product

import numpy as np
from scipy import stats

import censorcore as cc
from censorcore.audit import Table, between, conclusion, finding, measured, smaller, together
from censorcore.audit import root_mean_square as rms
from censorcore.audit.identities import Span
from censorcore.display import count, failed_fits, figure, say, show
from censorcore.simulation.measures import Measure, covariance

METHODS, PARAMETERS = {"ML": "ml", "MML": "mml"}, {"μ": "mu", "σ": "sigma"}
SYMMETRIC = "3,0,4,0,3 2,0*8,3 1*3,0*5,1*2 5*2,0*6,5*2 5,0*18,5 1*5,0*10,1*5 0*12,2*12,1 5,0*38,5 1*5,0*30,1*5"
SKEWED = "2*5 0*9,5 0*5,1*5 2*10 0*19,10 1*5,0*10,1*5 1*25 0*39,10 1*5,0*30,1*5"
plans = {
    (a, b, text): cc.Progressive(text)
    for a, b in shapes
    for text in removals or (SYMMETRIC if a == b else SKEWED).split()
}
paper_reps = {row: 100_000 // len(plan.removals) for row, plan in plans.items()}

# %% [markdown]
# A scheme fixes both $n$ and $m$, so we label a design by its shapes and its scheme.


# %%
def run(row, plan, methods=("ml", "mml"), size=None, **options):
    a, b, _ = row
    size = size or reps or paper_reps[row]
    return cc.simulate(
        cc.SkewT(a, b, 0, 1), plan, methods, size, seed, fixed={"a": a, "b": b}, **options
    )


studies = {
    row: run(row, plan, intervals=["wald", "log", "exact"], resamples=pivots)
    for row, plan in plans.items()
}

# %% [markdown]
# ## What the study says

# %% tags=["hide-input"]
failures = np.array([len(plan.removals) for plan in plans.values()])
with figure(
    "Each point is one design.",
    alt="Mean of the scale estimate, and Wald coverage, against the number of failures",
    columns=2,
) as (left, right):
    for (shown, method), marker in zip(METHODS.items(), "os", strict=True):
        left.plot(
            failures,
            [s.measure("mean", method, "sigma").value for s in studies.values()],
            marker,
            fillstyle="none",
            label=shown,
        )
    for (symbol, name), marker in zip(PARAMETERS.items(), "^v", strict=True):
        right.plot(
            failures,
            [s.measure("coverage", "ml", name).value for s in studies.values()],
            marker,
            fillstyle="none",
            label=f"for {symbol}",
        )
    for axes, target, label in (
        (left, 1, "mean estimate of σ"),
        (right, 0.95, "coverage of the ML Wald interval"),
    ):
        axes.axhline(target, color="black", linewidth=0.8)
        axes.set(xlabel="failures m", ylabel=label)
cases = list(product(studies.values(), METHODS.values(), PARAMETERS.values()))
wald = min((s.measure("coverage", m, p) for s, m, p in cases), key=lambda measure: measure.value)
say(
    "With few failures both methods make σ too small. A Wald interval is built on that estimate, so it is too short: "
    f"one that promises 95% covers as little as {wald.value:.0%}."
)
failed_fits(studies, ["a", "b", "scheme"], METHODS)

# %% [markdown]
# ## The paper's conclusions


# %% tags=["hide-input"]
def wins(measure, name, first, second, rows=tuple(studies)):
    return [
        smaller(
            *(studies[row].measure(measure, m, name) for m in (first, second)),
            absolute=True,
            paired=True,
        )
        for row in rows
    ]


symmetric, skewed = ([row for row in studies if test(*row[:2])] for test in (np.equal, np.greater))
conclusion(
    "For symmetric shapes, ML has the smaller bias for μ.",
    wins("bias", "mu", "ml", "mml", symmetric),
)
conclusion(
    "For skewed shapes, MML has the smaller bias for μ.", wins("bias", "mu", "mml", "ml", skewed)
)
conclusion(
    "ML has the smaller MSE for μ in all cases.", wins("mse", "mu", "ml", "mml"), scope="always"
)
conclusion(
    "MML has the smaller bias for σ in all cases.",
    wins("bias", "sigma", "mml", "ml"),
    scope="always",
)
conclusion(
    "ML has the smaller MSE for σ in most cases.", wins("mse", "sigma", "ml", "mml"), scope="most"
)
conclusion(
    "For symmetric shapes, ML has the shorter interval for μ.",
    wins("length", "mu", "ml", "mml", symmetric),
)
conclusion(
    "For skewed shapes, MML has the shorter interval for μ.",
    wins("length", "mu", "mml", "ml", skewed),
)
conclusion("MML has the shorter interval for σ.", wins("length", "sigma", "mml", "ml"))

ordered = sorted(plans, key=lambda row: plans[row].rows)
pairs = [
    (studies[few], studies[many], name)
    for (few, many), name in product(combinations(ordered, 2), PARAMETERS.values())
    if few[:2] == many[:2] and plans[few].n == plans[many].n and plans[few].rows < plans[many].rows
]
conclusion(
    "For a given n, more failures give a smaller MSE.",
    [smaller(many.measure("mse", "ml", p), few.measure("mse", "ml", p)) for few, many, p in pairs],
)
conclusion(
    "For a given n, more failures bring the coverage up towards 95%.",
    [
        smaller(few.measure("coverage", "ml", p), many.measure("coverage", "ml", p))
        for few, many, p in pairs
    ],
)

# %% [markdown]
# Its other conclusions are in words such as "close", which set no limit. They get a measurement and no verdict. Two of
# them need more designs: one with many failures, and the mirror images of the skewed shapes.


# %% tags=["hide-input"]
def efficiency(chosen):
    return [
        s.measure("mse", "ml", p).value / s.measure("mse", "mml", p).value
        for s in chosen
        for p in PARAMETERS.values()
    ]


def observed_over_simulated(chosen):
    cases = product(chosen, METHODS.values(), enumerate(PARAMETERS.values()))
    return [s.covariances(m)[:, i, i].mean() / s.values(m, p).var() for s, m, (i, p) in cases]


def span(values):
    return f"from {min(values):.0%} to {max(values):.0%}"


measured(
    "MML is highly efficient even in small samples.",
    f"the MSE of ML is {span(efficiency(studies.values()))} of that of MML.",
)
finding(
    f"MML loses little to ML: its efficiency is at least {min(efficiency(studies.values())):.0%} in every design.",
    min(efficiency(studies.values())) > 0.5,
    report="believe",
)
if large := [study for study in studies.values() if study.design.rows >= 20]:
    measured(
        "From 20 failures on, ML and MML perform about the same.",
        f"that efficiency is then {span(efficiency(large))}.",
    )
    measured(
        "From 20 failures on, the observed variances are close to the simulated ones.",
        f"they are {span(observed_over_simulated(large))} of them.",
    )
long_test = run(ordered[0], cc.Progressive("1*200"), size=min(reps or 2000, 2000))
measured(
    "MML is fully efficient in the limit.",
    "with a = {:g}, b = {:g} and 200 failures among 400 units, its efficiency against ML is ".format(
        *ordered[0]
    )
    + f"{span(efficiency([long_test]))}.",
)
measured(
    "The Wald coverage is very unsatisfactory when few units fail.",
    f"the lowest is {wald.value:.1%}.",
)

mirrored = []
for (a, b), text in product(
    dict.fromkeys(row[:2] for row in skewed), removals or ["3,0,4,0,3", "2*5", "1*25"]
):
    pair = (
        run(row, cc.Progressive(text), ["ml"], min(reps or 2000, 2000))
        for row in ((a, b, text), (b, a, text))
    )
    mirrored.append([a, b, text, *(study.measure("mse", "ml", "mu") for study in pair)])
if mirrored:
    a, b, text, right, left = max(mirrored, key=lambda row: row[4].value / row[3].value)
    measured(
        "The results for negative skew, which are not printed, are very similar to those for positive skew.",
        f"with the shapes swapped, the MSE of μ is {span([row[4].value / row[3].value for row in mirrored])} of what it was.",
    )
    finding(
        f"The tables do not carry over to negative skew: under the scheme `{text}` the MSE of μ is {left.value:.2f} for shapes ({b:g}, {a:g}), against {right.value:.2f} for ({a:g}, {b:g}).",
        smaller(right, left),
        "A test that stops early then sees only the heavy tail.",
        report="doubt",
    )

# %% [markdown]
# ## Beyond the paper: intervals that hold their level
#
# A Wald interval treats $(\hat\mu - \mu)/\text{SE}$ as standard normal, which with few failures it is not. But in
# a location-scale family the quantities
#
# $$ \frac{\hat\mu - \mu}{\hat\sigma} \qquad\text{and}\qquad \frac{\hat\sigma}{\sigma} $$
#
# are *pivots*: shifting or stretching the data leaves them alone, so their law is the same for every $\mu$ and
# $\sigma$. Simulate that law once for a design, and its quantiles give an **exact** interval. We judge it on the
# samples above, which come from a different random stream than the pivots.

# %% tags=["hide-input"]
exact = [study.measure("coverage", method, name, "exact") for study, method, name in cases]
if lost := sum(not measure.terms.size for measure in exact):
    say(
        f"{lost} of the {len(exact)} exact intervals do not exist: too many draws of their pivots had no estimate."
    )
covered, counts = np.array([(m.value, m.terms.size) for m in exact if m.terms.size]).T
errors = np.sqrt(0.95 * 0.05 * (1 / counts + 1 / pivots))
worst, allowed = np.abs((covered - 0.95) / errors).max(), stats.norm.isf(0.025 / covered.size)
finding(
    f"Use exact intervals from the pivots: they cover {covered.min():.0%} to {covered.max():.0%} of the time, where the paper's Wald intervals fall to {wald.value:.0%}.",
    None
    if lost
    else worst < allowed and between(wald, -np.inf, 0.95, np.sqrt(0.09 / wald.terms.size)),
    f"The worst of the {covered.size} exact coverages is {worst:.1f} Monte Carlo errors from 95%, and chance allows {allowed:.1f}.",
    headline=True,
    report="advice",
)

# %% [markdown]
# Two more kinds need no pivot, and so work for any family. The **profile** interval keeps every value whose best
# fit passes a likelihood-ratio test. The **bootstrap** draws samples from the fitted model and studentises the
# estimates; here that is a pivot too, so it should match the exact interval. Both need many fits for each sample, so
# we run them only on the designs with the fewest failures.

# %% tags=["hide-input"]
KINDS = ["wald", "log", "profile", "bootstrap", "exact"]
costly = {}
for row in ordered[:3]:
    slow = run(row, plans[row], ["ml"], costly_reps, intervals=KINDS[:4], resamples=199)
    costly[row] = dict.fromkeys(KINDS, slow) | {
        "exact": run(row, plans[row], ["ml"], costly_reps, intervals=["exact"], resamples=pivots)
    }
rows = [
    dict(zip(["a", "b", "scheme", "interval"], [*row, kind], strict=True))
    | {
        f"{m} for {symbol}": study.measure(m, "ml", name, kind).value
        for symbol, name in PARAMETERS.items()
        for m in ("coverage", "length")
    }
    for row, kinds in costly.items()
    for kind, study in kinds.items()
]
show(
    rows,
    f"Five kinds of 95% interval on {costly_reps:,} samples. A coverage has a Monte Carlo error of about {np.sqrt(0.0475 / costly_reps):.3f}.",
    keys=4,
    digits=3,
    name="kinds",
)

# %% [markdown]
# A *zip plot* shows how an interval fails. Each line is one sample's interval for $\sigma$, and the samples are
# ordered by their upper limit. An honest interval misses equally often at the top and at the bottom.

# %% tags=["hide-input"]
with figure(
    "Intervals for σ with a = {:g}, b = {:g} and the scheme `{}`. Those that miss the true value are black.".format(
        *ordered[0]
    ),
    alt="Five stacks of intervals for sigma, with those that miss drawn in black",
    columns=5,
    height=3.8,
    sharex=True,
    sharey=True,
) as panels:
    for axes, (kind, study) in zip(panels, costly[ordered[0]].items(), strict=True):
        low, high = study.limits("ml", "sigma", kind)
        order = np.argsort(high)
        misses = (low > 1) | (high < 1)
        axes.hlines(
            np.linspace(0, 100, order.size),
            low[order],
            high[order],
            colors=np.where(misses[order], "black", "#9ecae9"),
            linewidth=0.5,
        )
        axes.axvline(1, color="#D55E00", linewidth=1)
        axes.set(title=f"{kind}: {1 - misses.mean():.1%}", xlim=(-0.2, 4), xlabel="σ")
    panels[0].set_ylabel("percentile of the upper limit")

# %% [markdown]
# ## The tables
#
# We try two variants.
#
# 1. The "average length" is $3.92 \sqrt{\text{mean variance}}$. That exceeds the mean of the lengths, because the
#    square root is concave.
# 2. The rows labelled `2*10` were run with `5*2,0*6,5*2`, the scheme in the same place of the symmetric blocks.


# %% tags=["hide-input"]
def results(study):
    """The cells of Tables 1, 2 and 3 for one design, and the lengths taken from the mean variance."""
    first, second, third, lengths = {}, {}, {}, {}
    for shown, method in METHODS.items():
        estimates, observed = (
            [study.values(method, name) for name in PARAMETERS.values()],
            study.covariances(method),
        )
        entries = {"Var μ": (0, 0), "Var σ": (1, 1), "Cov": (0, 1)}
        second |= {
            f"{shown} simulated {e}": covariance(estimates[i], estimates[j])
            for e, (i, j) in entries.items()
        }
        second |= {
            f"{shown} observed {e}": Measure(observed[:, i, j]) for e, (i, j) in entries.items()
        }
        for i, (symbol, name) in enumerate(PARAMETERS.items()):
            first |= {
                f"{shown} {m} of {symbol}": study.measure(m.lower(), method, name)
                for m in ("mean", "MSE")
            }
            third |= {
                f"{shown} {m} for {symbol}": study.measure(m, method, name)
                for m in ("length", "coverage")
            }
            lengths[f"{shown} length for {symbol}"] = Measure(
                observed[:, i, i], root=True, factor=3.92
            )
    return [first, second, third], lengths


titles = [
    "Means and MSEs",
    "Simulated and observed variances",
    "Wald intervals at 95%: mean length and coverage",
]
tables = [
    Table("skew_t", number, title, ["a", "b", "scheme"])
    for number, title in enumerate(titles, start=1)
]
LENGTH, SCHEME = "length from the mean variance", "scheme 5*2,0*6,5*2"
for row, study in studies.items():
    ours, lengths = results(study)
    for table, cells in zip(tables, ours, strict=True):
        table.add(row, cells, paper_reps[row])
    if row[2] == "2*10" and tables[0].digits(row, "ML mean of μ"):
        other, lengths = results(run(row, cc.Progressive("5*2,0*6,5*2"), intervals=["wald"]))
        for table, cells in zip(tables, other, strict=True):
            table.variant(
                SCHEME,
                row,
                {column: cell for column, cell in cells.items() if column not in lengths},
            )
    tables[2].variant(f"{SCHEME}, {LENGTH}" if row[2] == "2*10" else LENGTH, row, lengths)
cells = together(tables)
is_length, relabelled = cells.column.str.contains("length"), cells.scheme == "2*10"
if cells.empty:
    say("The paper prints none of this run's designs, so there is nothing to compare.")
if len(rest := cells[~is_length & ~relabelled]):
    finding(
        f"With the sign of β₂ mended, the means, variances and coverages reproduce: {(rest.verdict == 'reproduced').sum()} of {len(rest)} cells do.",
        (rest.verdict == "reproduced").mean() > 0.5,
        "That leaves out the rows labelled `2*10`.",
        report="believe",
    )
if len(lengths := cells[is_length]):
    implied = [
        Span.printed(tables[2].digits(row, f"{shown} length for {symbol}")).meets(
            Span.printed(tables[1].digits(row, f"{shown} observed Var {symbol}")).root() * 3.92
        )
        for row, shown, symbol in product(plans, METHODS, PARAMETERS)
        if tables[2].digits(row, f"{shown} length for {symbol}")
    ]
    finding(
        "The average lengths of Table 3 are computed from the average variance, and so are too long.",
        np.mean(implied) > 0.5,
        f"In {sum(implied)} of {len(implied)} cells the length is 3.92 times the root of the variance printed in Table 2, which needs no simulation to show. "
        f"Against ours, {lengths.alone.sum()} agree alone, but their mean z is {lengths.z.mean():.1f} standard errors.",
        report="doubt",
    )
if len(moved := cells[relabelled & ~is_length]) and (moved.verdict != "reproduced").any():
    finding(
        "The rows labelled `2*10` behave as the scheme `5*2,0*6,5*2`.",
        rms(moved.variant_z) < rms(moved.z),
        f"The root mean square of their distances from ours falls from {rms(moved.z):.1f} standard errors to {rms(moved.variant_z):.1f}.",
        report="doubt",
    )

# %% tags=["hide-input"]
for table in tables:
    table.show()

# %% tags=["hide-input"]
rows = [
    {"a": a, "b": b, "scheme": text}
    | {
        f"{kind}, {symbol}": study.measure("coverage", "ml", name, kind).value
        for symbol, name in PARAMETERS.items()
        for kind in ("wald", "log", "exact")
        if (kind, name) != ("log", "mu")
    }
    | {"Monte Carlo error": np.sqrt(0.95 * 0.05 / study.reps)}
    for (a, b, text), study in studies.items()
]
show(rows, "Coverage of 95% intervals from the ML fit.", keys=3, digits=3, name="coverage")

# %% [markdown]
# ### Do the tables use the Remark?
#
# Our MML leaves out the paper's Remark, which replaces $\beta_1$ when it turns negative. To see whether the tables
# used it, we apply our best reading of it, $\beta_1^* = v\,(3\sqrt{v + t^2} + v + 3t^2)/D^2$ with the same
# denominator $D$, to the positions where $\beta_1 < 0$.


# %% tags=["hide-input"]
def with_remark(a, b, plan):
    """MML with the replacement, or None if no position of this design calls for it."""
    standard, R, v = cc.SkewT(a, b, 0, 1), np.array(plan.removals), a + b
    t = standard.ppf(1 - np.cumprod(plan.running / (plan.running + 1)))
    root, hazard = np.sqrt(v + t**2), standard.hazard(t)
    beta_1, starred = (
        v * (3 * k * root + v + 3 * t**2) / (root**2 * (root + t)) ** 2 for k in (t, 1)
    )
    beta_2, score = (
        v * (v + 3 * t**2 - 3 * t * root) / (root**2 * (root - t)) ** 2,
        (a - b) / root - (v + 1) * t / root**2,
    )
    slope = (
        (a + 0.5) * np.where(beta_1 < 0, starred, beta_1)
        + (b + 0.5) * beta_2
        + R * hazard * (hazard + score)
    )
    intercept = R * hazard - score - slope * t

    def estimator(batch):
        K = slope @ batch.times / slope.sum()
        B, C = intercept @ (batch.times - K), slope @ (batch.times - K) ** 2
        sigma = (B + np.sqrt(B**2 + 4 * len(t) * C)) / (2 * len(t))
        return {"mu": K + sigma * intercept.sum() / slope.sum(), "sigma": sigma}

    return cc.Method("remark", estimator=estimator) if (beta_1 < 0).any() else None


# %% tags=["hide-input"]
gaps = []
for row, plan in plans.items():
    if (printed := tables[0].printed(row, "MML mean of σ")) and (
        method := with_remark(*row[:2], plan)
    ):
        study = run(row, plan, ["ml", "mml", method])
        # The gap between MML and ML on the same samples has far less noise than either.
        theirs = (
            printed - tables[0].printed(row, "ML mean of σ") + study.values("ml", "sigma").mean()
        )
        gaps.append([theirs - study.values(name, "sigma").mean() for name in ("mml", "remark")])
plain, replaced = (rms([gap[i] for gap in gaps]) for i in (0, 1))
finding(
    "The tables do not use the Remark's replacement.",
    plain < replaced / 2 if gaps else None,
    f"In the {count(len(gaps), 'design')} where it would apply, the printed MML mean of σ is typically {plain:.4f} from ours without it and {replaced:.4f} with it.",
)
