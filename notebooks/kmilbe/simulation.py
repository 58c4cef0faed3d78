# %% [markdown]
# # Tables 1–3: four estimators under ramp stress
#
# Which estimator suits a ramp-stress test, and how should the test be laid out? The paper splits $M$ units equally
# among two or three ramps, and stops each group when a given fraction has failed. The survivors are all withdrawn at
# the first failure (scheme I), the middle one (II) or the last (III).

# %% tags=["parameters"]
reps = 5000  # replications of each design
seed = 1  # of the random numbers
totals = [60, 120]  # units in the whole test
rates = [[1.0, 8.0], [1.0, 8.0, 15.0]]  # the ramp rates of each layout
fractions = [0.5, 0.75, 1.0]  # of each group that fails
eta = 1.5  # the true rate of damage
mu = 0.2  # the true power of the stress

# %% tags=["limits"]
LIMITS = {
    "reps": "[20, 1e7]",
    "seed": "[0, inf)",
    "totals": "[8, 1e6]",
    "rates": "(0, inf)",
    "fractions": "(0, 1]",
    "eta": "(0, inf)",
    "mu": "(0, inf)",
}
QUICK = {"reps": 300, "totals": [60]}

# %% tags=["hide-input"]
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

import censorcore as cc
from censorcore.audit import Table, conclusion, finding, measured, smaller
from censorcore.audit import root_mean_square as rms
from censorcore.display import failed_fits, figure, say, show
from censorcore.simulation.measures import Measure

totals, fractions, rates = (
    sorted(set(totals)),
    sorted(set(fractions)),
    sorted(set(map(tuple, rates)), key=lambda r: (len(r), r)),
)
METHODS, PARAMETERS = {"ML": "ml", "MPS": "mps", "LS": "ls", "WLS": "wls"}, {"η": "eta", "μ": "mu"}
KEYS = ["M", "groups", "r", "scheme", "parameter"]
for total, ramps in product(totals, rates):
    if total % len(ramps):
        say(
            f"{total} units do not split equally among {len(ramps)} ramps, so that layout runs {total - total % len(ramps)}, and is labelled so."
        )


# %%
def schemes(m, r):
    stages = {"I": 1, "II": (r + 1) // 2, "III": r} if r < m else {"none": r}
    return {
        name: cc.Progressive([(m - r) * (j == at) for j in range(1, r + 1)])
        for name, at in stages.items()
    }


designs = {
    (total, ramps, fraction, name): cc.RampTest(ramps, scheme)
    for total, ramps, fraction in product(totals, rates, fractions)
    for name, scheme in schemes(total // len(ramps), int(total // len(ramps) * fraction)).items()
}
truth = cc.ramp_stress("kmilbe")(eta=eta, mu=mu)

# %% [markdown]
# Only ML needs intervals. The samples depend on the design and the seed alone, so both calls fit the same ones.

# %%
studies, ml_studies = {}, {}
for key, design in designs.items():
    ml_studies[key] = cc.simulate(truth, design, ["ml"], reps, seed, intervals=["wald", "log"])
    studies[key] = cc.simulate(truth, design, ["mps", "ls", "wls"], reps, seed)

# %% [markdown]
# ## What the study says
#
# The paper reports the mean, the MSE and the "relative absolute bias" (RAB), which despite its name is the mean of
# $|\text{error}|/\text{truth}$. AMSE and ARAB average those over the two parameters.


# %% tags=["hide-input"]
AMSE, ARAB = ("η", "AMSE / ARAB"), ("μ", "AMSE / ARAB")  # their places in the paper's tables


def measures(study, method, keep_bound=True):
    fits, true = study.estimates[method][["eta", "mu"]].to_numpy(), np.array([eta, mu])
    kept = np.isfinite(fits[:, 0]) & ((fits[:, 1] > 0) | keep_bound)
    squared, relative = (fits[kept] - true) ** 2, np.abs(fits[kept] - true) / true
    named = {"mean": fits[kept], "MSE": squared, "RAB": relative}
    found = {
        (symbol, name): terms[:, i]
        for i, symbol in enumerate(PARAMETERS)
        for name, terms in named.items()
    }
    found |= {AMSE: squared.mean(axis=1), ARAB: relative.mean(axis=1)}
    return {cell: Measure(terms, kept=kept) for cell, terms in found.items()}


def label(key, symbol=""):
    """A row of the paper's tables. Other rates get a label of their own, so that they are not compared."""
    total, ramps, _, name = key
    groups = (
        len(ramps)
        if ramps in [(1, 8), (1, 8, 15)]
        else "rates " + " ".join(f"{rate:g}" for rate in ramps)
    )
    return total - total % len(ramps), groups, designs[key].schemes[0].rows, name, symbol


results = {
    (key, shown): measures((ml_studies if method == "ml" else studies)[key], method)
    for key, (shown, method) in product(designs, METHODS.items())
}
lengths, coverage = {}, {}
for (key, study), name, kind in product(ml_studies.items(), PARAMETERS.values(), ("wald", "log")):
    low, high = study.limits("ml", name, kind)
    lengths[key, name, kind] = Measure(np.minimum(high - np.maximum(low, 0), 1e100))
    coverage[key, name, kind] = study.measure("coverage", "ml", name, kind)

failures = [design.rows for design in designs.values()]
over_ml = {
    m: [results[key, m][AMSE].value / results[key, "ML"][AMSE].value for key in studies]
    for m in ("MPS", "LS", "WLS")
}
with figure(
    "Each point is one design. On the left, a value above 1 is worse than ML.",
    alt="Average MSE relative to ML, and the coverage of two intervals, against total failures",
    columns=2,
) as (left, right):
    for (shown, ratios), marker in zip(over_ml.items(), "os^", strict=True):
        left.plot(failures, ratios, marker, fillstyle="none", label=shown)
    for (shown, kind), marker in zip({"normal": "wald", "log": "log"}.items(), "os", strict=True):
        right.plot(
            failures,
            [coverage[key, "mu", kind].value for key in studies],
            marker,
            fillstyle="none",
            label=shown,
        )
    for axes, target, name in ((left, 1, "AMSE over that of ML"), (right, 0.95, "coverage for μ")):
        axes.axhline(target, color="black", linewidth=0.8)
        axes.set(xlabel="failures in the whole test", ylabel=name)
say(
    "In the median design, the AMSE differs from that of ML by "
    + ", ".join(f"{np.median(r) - 1:+.0%} for {m}" for m, r in over_ml.items())
    + "."
)
worst = {kind: min(coverage[key, "mu", kind].value for key in studies) for kind in ("wald", "log")}
finding(
    f"For μ, use the normal interval and not the log one: their coverages fall to {worst['wald']:.0%} and {worst['log']:.0%}.",
    smaller(
        *(
            min((coverage[key, "mu", kind] for key in studies), key=lambda m: m.value)
            for kind in ("log", "wald")
        )
    ),
    "The log scale suits an estimate whose error grows with its size, and this one's does not.",
    report="advice",
)
for chosen, names in ((ml_studies, ["ML"]), (studies, ["MPS", "LS", "WLS"])):
    failed_fits(
        {label(key)[:4]: study for key, study in chosen.items()},
        KEYS[:4],
        {m: METHODS[m] for m in names},
    )
at_zero = sum(sum(study.boundary.values()) for study in [*ml_studies.values(), *studies.values()])
say(f"{at_zero:,} fits put μ on its bound of zero. Those are kept, but have no intervals.")

# %% [markdown]
# ## The paper's ten conclusions
#
# The paper allows rare exceptions to each, so read the counts as well as the verdicts.


# %% tags=["hide-input"]
def better(first, others, cells):
    return [
        smaller(results[key, first][c], results[key, other][c], paired=True)
        for key, other, c in product(studies, others, cells)
    ]


conclusion("(1) ML beats LS and WLS in AMSE and ARAB.", better("ML", ["LS", "WLS"], [AMSE, ARAB]))
conclusion(
    "(2) ML beats MPS in AMSE and ARAB for μ.",
    {
        "In the MSE and RAB of μ": better("ML", ["MPS"], [("μ", "MSE"), ("μ", "RAB")]),
        "In the two averages": better("ML", ["MPS"], [AMSE, ARAB]),
    },
)
conclusion("(3) WLS beats LS in AMSE and ARAB.", better("WLS", ["LS"], [AMSE, ARAB]))
conclusion("(4) MPS beats LS and WLS in AMSE.", better("MPS", ["LS", "WLS"], [AMSE]))
miss = {cell: measure.of(lambda covers: covers - 0.95) for cell, measure in coverage.items()}
cases = list(product(studies, PARAMETERS.values()))
conclusion(
    "(5) The normal intervals are shorter on average than the log ones.",
    [lengths[k, p, "wald"].value < lengths[k, p, "log"].value for k, p in cases],
    "They are shorter in every single sample.",
)
conclusion(
    "(5) The normal intervals have the better coverage.",
    [smaller(miss[k, p, "wald"], miss[k, p, "log"], absolute=True, paired=True) for k, p in cases],
)


def improves(pairs, with_lengths=True):
    """For pairs of designs: does the second have the smaller errors and the shorter normal intervals?"""
    pairs = [(old, new) for old, new in pairs if old in studies and new in studies]
    cells = [cell for cell in next(iter(results.values())) if cell[1] != "mean"]
    tests = [
        smaller(results[new, m][c], results[old, m][c])
        for (old, new), m, c in product(pairs, METHODS, cells)
    ]
    return tests + [
        smaller(lengths[new, p, "wald"], lengths[old, p, "wald"])
        for (old, new), p in product(pairs, PARAMETERS.values())
        if with_lengths
    ]


step = {
    name: dict(pairwise(values))
    for name, values in (("M", totals), ("f", fractions), ("groups", rates))
}
more_failures = [
    ((M, w, f, s), (M, w, step["f"].get(f), new)) for M, w, f, s in studies for new in {s, "none"}
]
more_units = [((M, w, f, s), (step["M"].get(M), w, f, s)) for M, w, f, s in studies]
more_groups = [
    ((M, w, f, s), (M, step["groups"][w], f, s))
    for M, w, f, s in studies
    if len(step["groups"].get(w, ())) > len(w)
]
conclusion("(6) Errors and lengths fall as more units fail.", improves(more_failures))

conclusion("(7) Errors and lengths fall as the test grows.", improves(more_units))
conclusion(
    "(8) Errors fall with more groups.",
    improves(more_groups, False),
    "In the paper's layouts the third group also brings a faster ramp, so the two effects are mixed.",
)
largest = [
    m.value for (k, _, _), m in coverage.items() if k[0] == totals[-1] and k[2] == fractions[-1]
]
measured(
    "(9) In larger tests, coverage is close to 95%.",
    f"in the largest it runs from {min(largest):.1%} to {max(largest):.1%}, with a Monte Carlo error of {np.sqrt(0.95 * 0.05 / reps):.1%}.",
)
conclusion(
    "(10) Scheme III is the most accurate.",
    improves([(key, (*key[:3], "III")) for key in studies if key[3] in ("I", "II")]),
)

# %% [markdown]
# ## Table 1: ML and MPS
#
# As in the paper, AMSE stands in the row of $\eta$ and ARAB in the row of $\mu$.


# %% tags=["hide-input"]
def tabulate(number, title, methods, cells=results):
    table = Table("kmilbe", number, title, KEYS, paper_reps=5000)
    for key, shown in product(studies, methods):
        for (symbol, name), measure in cells.get((key, shown), {}).items():
            table.add(label(key, symbol), {f"{shown} {name}": measure})
    return table


number = 1 if (eta, mu) == (1.5, 0.2) else None
table_1 = tabulate(number, "ML and MPS", ["ML", "MPS"])
table_1.show()

# %% tags=["hide-input"]
cells = table_1.cells()


def part(column, symbol):
    return cells[(cells.column == column) & (cells.parameter == symbol)]


if cells.empty:
    say("The paper prints none of this run's designs, so there is nothing to compare.")
else:
    means, of_eta, of_mu, ml_eta = (
        part("ML mean", "μ"),
        part("MPS MSE", "η"),
        part("MPS MSE", "μ"),
        part("ML MSE", "η"),
    )
    gap, missed = means.printed - means.recomputed, cells[cells.verdict != "reproduced"]
    errors = cells[cells.column.isin(["ML MSE", "ML RAB"])]
    finding(
        f"The ML MSEs and RABs of Table 1 are near ours, typically within {(errors.printed / errors.recomputed - 1).abs().median():.0%}.",
        errors.alone.mean() > 0.5,
        f"Of {len(errors)}, {errors.alone.sum()} agree alone and {(errors.verdict == 'reproduced').sum()} in their groups too. "
        f"The printed MSE of η is below ours in {(ml_eta.z < 0).sum()} of {len(ml_eta)} designs.",
        report="believe",
    )
    finding(
        f"Table 1's ML means of μ are too high, by {gap.mean():.4f} on average.",
        (means.verdict != "reproduced").any() or None,
        f"They exceed ours in {(gap > 0).sum()} of {len(gap)} designs. In all, {missed.column.str.startswith('ML').sum()} of the {len(missed)} cells that disagree are ML's.",
        report="doubt",
    )
    finding(
        f"Table 1's MPS columns do not reproduce: the MSE of η, for one, is below ours in {(of_eta.z < 0).sum()} of {len(of_eta)} designs.",
        (of_eta.verdict != "reproduced").any() or None,
        f"Yet {of_eta.alone.sum()} of those cells agree alone.",
        report="doubt",
    )
    if len(of_mu) > 10 and reps >= 1000:
        slope, intercept = np.polyfit(of_mu.recomputed, of_mu.printed, 1)
        finding(
            f"The printed MPS MSE of μ is about {intercept:.4f} + {slope:.2f} times ours.",
            slope < 1 and intercept > 0,
            "That is the pattern of estimates that are shrunk or bounded. It is a description, and explains no cell.",
        )

# %% [markdown]
# ### Looking for a cause
#
# Where the run has the paper's designs, we try six rules for the MPS columns.
# Three drop an end spacing, and one ignores the withdrawals. One lets $\mu$ go
# negative, and one discards the fits that put it at zero. A rule would explain the table only if it passed nearly
# everywhere, so we try each on every third design first.


# %%
def spacing_rule(first=1, last=1, withdrawals=1):
    def objective(dist, batch):
        F = dist.cdf(batch.times)
        ends = (
            first * np.log(F[0])
            + last * np.log1p(-F[-1])
            + withdrawals * batch.total("right", dist.logsf)
        )
        return np.log(np.diff(F, axis=0)).sum(axis=0) + ends

    return cc.Method("mps", objective)


# %% tags=["hide-input"]
@dataclass(frozen=True)
class AnyExponent(type(truth)):
    mu: float = cc.parameters.shape(within=(-0.9, np.inf))


rules = {
    "no last spacing": (truth, spacing_rule(last=0)),
    "no first spacing": (truth, spacing_rule(first=0)),
    "neither end": (truth, spacing_rule(first=0, last=0)),
    "no withdrawals": (truth, spacing_rule(withdrawals=0)),
    "μ may be negative": (AnyExponent(eta, mu), "mps"),
}
tried = [key for key in studies if table_1.printed(label(key, "η"), "MPS MSE")][::3]
trials = {"as described": {(key, "MPS"): results[key, "MPS"] for key in tried}}
for name, (model, method) in rules.items():
    trials[name] = {
        (key, "MPS"): measures(cc.simulate(model, designs[key], [method], reps, seed), "mps")
        for key in tried
    }
trials["fits at μ = 0 discarded"] = {
    (key, "MPS"): measures(studies[key], "mps", keep_bound=False) for key in tried
}

# %% tags=["hide-input"]
scores = (
    {name: tabulate(number, name, ["MPS"], trial).cells() for name, trial in trials.items()}
    if tried
    else {}
)
rows = [
    {
        "rule": name,
        "cells": len(c),
        "passed": int((c.verdict == "reproduced").sum()),
        "root mean square of z": rms(c.z),
    }
    for name, c in scores.items()
]
show(
    rows,
    "Rules for the MPS columns. One that fitted would have a root mean square near 1.",
    digits=1,
    name="rules",
)

# %% tags=["hide-input"]
finding(
    "None of six plausible rules explains the MPS columns of Table 1.",
    all(row["passed"] < row["cells"] for row in rows)
    if rows and rows[0]["passed"] < rows[0]["cells"]
    else None,
    "So no cell is credited to any of them.",
)

# %% tags=["hide-input"]
shifts = [
    abs(
        cc.simulate(AnyExponent(eta, mu), designs[key], ["ml"], reps, seed)
        .values("ml", "mu")
        .mean()
        - results[key, "ML"]["μ", "mean"].value
    )
    for key in tried
]
discarding = max(
    measures(study, "ml", keep_bound=False)["μ", "mean"].value
    - results[key, "ML"]["μ", "mean"].value
    for key, study in ml_studies.items()
)
finding(
    "Keeping μ positive does not account for the high ML means, and they cannot show whether the paper did so.",
    max(*shifts, discarding) < gap.mean() / 5
    if shifts and (means.verdict != "reproduced").any()
    else None,
    f"The bound moves the mean by at most {max(shifts, default=0):.4f}, and discarding the fits on it by at most {discarding:.4f}.",
)

# %% [markdown]
# ## Tables 2 and 3: LS, WLS and intervals
#
# Our copy of the paper has only the captions of these two tables, so **there is nothing to compare**. Here they are
# in full.

# %% tags=["hide-input"]
tabulate(None, "Table 2. LS and WLS", ["LS", "WLS"]).show()

# %% [markdown]
# The intervals are those of the ML fit, at 95%. As in the paper, the normal interval is cut off at zero. When
# $\hat\mu$ is close to zero the log interval is astronomically long, so its mean length says little, and we add the
# median. A fit on the bound has neither interval, and is left out.

# %% tags=["hide-input"]
table_3 = Table("kmilbe", None, "Table 3. Interval lengths and coverage", KEYS)
for key, (symbol, name), (shown, kind) in product(
    designs, PARAMETERS.items(), {"normal": "wald", "log": "log"}.items()
):
    length = lengths[key, name, kind]
    values = [
        length if length.value < 100 else None,
        np.median(length.terms),
        coverage[key, name, kind],
    ]
    headings = [f"{shown}: {measure}" for measure in ("mean length", "median length", "coverage")]
    table_3.add(label(key, symbol), dict(zip(headings, values, strict=True)))
table_3.show()
say(
    f"A dash marks a mean length above 100. Fits left out: {sum(s.boundary['ml'] for s in ml_studies.values())} of {reps * len(designs):,}."
)
