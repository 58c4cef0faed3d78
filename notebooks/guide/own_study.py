# %% [markdown]
# # Run your own study
#
# Give a family, its true values and some tests, and this page compares the estimators on them. It is the simulation
# section of a paper, with Monte Carlo errors, and it ends with LaTeX tables for your manuscript.
# You may type any of these [families](own_model.md) and [tests](schemes.md). The family may also be part of a
# [model with stresses, causes or populations](#studying-a-model).

# %% tags=["parameters"]
family = "weibull"  # built in, or from the catalogue
cdf = ""  # or your own, which then replaces it
truth = "shape=1.5, scale=2"  # the true values
fixed = ""  # the parameters that are taken as known
schemes = [
    "Complete(20)",
    "TypeII(20, 12)",
    "TypeI(20, time=3)",
    "Hybrid(TypeII(20, 17), time=3)",
]  # the tests
methods = ["ml", "mps", "wls"]  # to compare
quantities = ["B10", "R(1)"]  # functions of the parameters, or none
interval = ["log"]  # whose coverage is measured; a method that lacks them all gets its usual one
level = 0.95  # of the intervals
reps = 5000  # replications of each test
seed = 1  # of the random numbers
prior = ""  # for the method bayes
losses = ["squared"]  # each gives a Bayes method of its own
pdf = ""  # your own family as its density, in place of cdf
model = ""  # built on the family; the true values are then the model's
resamples = 999  # of a bootstrap, which fits each sample so many times more

# %% tags=["limits"]
LIMITS = {
    "family": "family",
    "cdf": "formula",
    "pdf": "density",
    "model": "model",
    "schemes": "scheme",
    "methods": "method or Bayes",
    "quantities": "quantity",
    "interval": {
        "wald": "Wald",
        "log": "Wald on the log scale",
        "profile": "profile likelihood",
        "percentile": "percentile bootstrap",
        "bootstrap-t": "studentised bootstrap",
        "bootstrap": "studentised bootstrap on the log scale",
        "basic": "basic bootstrap",
        "hpd": "highest posterior density",
        "credible": "credible, with equal tails",
    },
    "level": "(0, 1)",
    "reps": "[20, 1e7]",
    "resamples": "[19, 1e5]",
    "seed": "[0, inf)",
    "prior": "prior",
    "losses": "loss",
}
QUICK = {"reps": 500}
EXAMPLES = {"fixed": "shape"}

# %% tags=["limits"]
FIELDS = {
    "family": "Family",
    "truth": "True values",
    "schemes": "Life tests",
    "methods": "Methods",
    "quantities": "Quantities to estimate",
    "reps": "Replications",
}
FOLDED = {
    "Your own family, or known parameters": {
        "cdf": "Distribution function",
        "pdf": "Or density",
        "fixed": "Known parameters",
    },
    "Stresses, causes or populations": {"model": "Model"},
    "Intervals and seed": {
        "interval": "Kinds of interval",
        "level": "Confidence level",
        "resamples": "Bootstrap resamples",
        "seed": "Seed",
    },
    "Bayes": {"prior": "Prior", "losses": "Losses"},
}

# %% tags=["hide-input"]
from itertools import compress, cycle, product
from textwrap import fill

import numpy as np

import censorcore as cc
from censorcore import manuscript, validate
from censorcore.censoring.conditions import by_row
from censorcore.censoring.designs import parts as groups_of
from censorcore.checking.manuscript import description, latex
from censorcore.compendium.paper.estimators import winner
from censorcore.display import count, doubtful_intervals, failed_fits, listed, say, show
from censorcore.display.figures import MARKERS
from censorcore.display.output import offer
from censorcore.errors import about
from censorcore.estimation.posterior.priors import Prior
from censorcore.families import resolve
from censorcore.simulation.comparison import Comparison
from censorcore.simulation.text import parse_design, parse_member, parse_methods, parse_model

# %% tags=["hide-input"]
with about("cdf", "pdf"):
    chosen = cc.define_family(cdf=cdf or None, pdf=pdf or None) if cdf or pdf else resolve(family)
with about("model"):
    built = parse_model(chosen, model)
with about("truth"):
    dist = parse_member(built, truth)
with about("fixed"):
    held = [validate.choice("the name", x, dist.params) for x in fixed.replace(",", " ").split()]
known = {name: dist.params[name] for name in held}
designs = list(dict.fromkeys(map(parse_design, schemes)))
with about("prior"):
    estimators = parse_methods(methods, prior, losses)
    if prior:  # a fault in it is no reason to leave Bayes out of a test
        Prior.parse(prior).of([name for name in dist.params if name not in known], held)

# %%
with about("schemes"):
    settings = reps, seed, known, interval, level, quantities
    comparison = Comparison(dist, designs, estimators, *settings, chosen, model.strip(), resamples)
studies = comparison.studies  # a `cc.simulate` for each test, by the methods that suit it

# %% tags=["hide-input"]
targets, used = comparison.targets, comparison.used
intervals = [(*row, kind) for row in comparison.rows() for kind in comparison.intervals_of(row[1])]

# %% tags=["hide-input"]
said = []
if cdf or pdf:
    said.append("The lifetimes follow your own formula, and not the family in the menu.")
if replaced := [t for t in studies if not set(comparison.methods_for(t)) & set(estimators)]:
    said.append(
        f"**No method that you chose suits test {listed(replaced)}, so ML was run there instead.**"
    )
if comparison.left_out or comparison.lacking:
    said.append(
        "Some estimates that you asked for are missing, for the reasons in the tables below."
    )

# %% tags=["hide-input"]
answers = []
for target in targets if len(used) > 1 else []:
    winners = [winner(comparison, test, target) for test in studies]
    parts = [f"{name} in {winners.count(name)}" for name in dict.fromkeys(winners) if name]
    of_all = f"{listed(parts)} of {count(len(designs), 'test')}" if parts else "no method"
    answers.append(f"For `{target}` it is {of_all}.")
if answers:
    said.append(
        f"**Which method clearly has the lowest mean squared error?** {' '.join(answers)} "
        "That holds for these true values, and on these scales."
    )

# %% tags=["hide-input"]
covered = [
    comparison.measure("coverage", test, method, target, kind).value
    for test, method, kind in intervals
    for target in targets
]
if np.isfinite(covered).any():
    span = f"from {np.nanmin(covered):.1%} to {np.nanmax(covered):.1%}"
    said.append(f"The {level * 100:g}% intervals cover {span} of the time.")
if any(bias.wild or length.wild for *_, bias, length in comparison.estimates_and_lengths):
    said.append("**A few wild fits decide some of the means, so go by the medians beside them.**")
said.append(comparison.left_out_in_words)
if prior:
    said.append("A prior that is centred near the true values flatters the estimates that use it.")
say(" ".join(filter(None, said)))

# %% tags=["hide-input"]
step, across = 0.54 / max(len(used), 3), min(len(targets), 4)
down = -(-len(targets) // across)
with manuscript.figure(
    "The RMSE under each scheme, with two Monte Carlo errors on either side. A wild one is left out.",
    alt="Root mean squared errors by test and method, in a panel for each parameter or quantity",
    name="rmse",
    seed=seed,
    rows=down,
    columns=across,
    height=0.6 + down * (1 + 0.15 * max(len(used), 3) * len(designs)),
    sharey=True,
    squeeze=False,
) as panels:
    for spare in panels.flat[len(targets) :]:
        spare.remove()
    for axes, target in zip(panels.flat, targets, strict=False):
        for k, (method, marker) in enumerate(zip(used, cycle(MARKERS))):
            tests = np.array([test for test, each in comparison.rows() if each == method])
            found = [comparison.measure("rmse", test, method, target) for test in tests]
            drawn = [(np.nan, np.nan) if m.wild else (m.value, 2 * m.mc_se) for m in found]
            values, errors = np.transpose(drawn)
            places = 1 - tests - step * k
            axes.errorbar(values, places, xerr=errors, fmt=marker, linewidth=1, label=method.title)
        middles = -np.arange(len(designs)) - step / 2 * (len(used) - 1)
        axes.set_yticks(middles, [f"scheme {test}" for test in studies])
        axes.set_title(fill(manuscript.greek(target), 22), parse_math=False)

# %% tags=["hide-input"]
tests = [{"test": test, "scheme": repr(study.design)} for test, study in studies.items()]
show(tests, "The tests.", keys=2, name="tests")
failed_fits({(test,): s for test, s in studies.items()}, ["test"], {m.title: m.name for m in used})
doubtful_intervals(comparison)
left_out = [
    {"test": test, "method": method.title, "why": why}
    for (test, method), why in comparison.left_out.items()
]
show(left_out, "The methods that do not suit a test.", keys=2, name="left out")
lacking = [
    {"test": test, "method": method.title, "of": target, "why": why}
    for (test, method, target), why in comparison.lacking.items()
]
show(lacking, "The quantities of which a method has no estimate.", keys=3, name="no estimate")
if any(comparison.intervals_of(method) != comparison.kinds for method in used):
    kinds = [
        {"method": method.title, "interval": kind}
        for method in used
        for kind in comparison.intervals_of(method) or ["none"]
    ]
    show(kinds, "Not every method has every interval that you chose.", keys=2, name="intervals")

# %% [markdown]
# ## The tables

# %% tags=["hide-input"]
MEASURES = {"bias": "bias", "RMSE": "rmse", "coverage": "coverage", "length": "length"}
for target in targets:
    rows = []
    for test, method in comparison.rows():
        rows.append({"test": test, "method": method.title})
        for shown, name in MEASURES.items():
            measure = comparison.measure(name, test, method, target)
            rows[-1] |= {shown: measure.value, f"± ({shown})": measure.mc_se}
        bias, length = (comparison.measure(n, test, method, target) for n in ("bias", "length"))
        wild = compress(["bias", "RMSE", "length"], [bias.wild, bias.wild, length.wild])
        rows[-1] |= {"median error": bias.median_error, "wild": ", ".join(wild)}
    caption = f"{target}, whose true value is {studies[1].true_value(target):.4g}. Each ± is a Monte Carlo error."
    if len(comparison.kinds) > 1:
        caption += " The coverage and length are those of each method's first interval."
    show(rows, caption, keys=2, name=f"of {target}")

# %% tags=["hide-input"]
rows = []
for target, (test, method, kind) in product(targets, intervals):
    rows.append({"of": target, "test": test, "method": method.title, "interval": kind})
    for name in ("coverage", "length"):
        measure = comparison.measure(name, test, method, target, kind)
        rows[-1] |= {name: measure.value, f"± ({name})": measure.mc_se}
    rows[-1] |= {"median length": measure.median_size, "wild": measure.wild, "lost": measure.failed}
if len(comparison.kinds) > 1:
    caption = "Every interval, on the same samples. Those that gave none are counted as lost."
    show(rows, caption, keys=4, name="coverage")

# %% [markdown]
# ## For your manuscript
#
# ```
# censorcore run guide/own_study -p interval "wald, log" --out mine
# cd mine/manuscript && pdflatex results.tex
# ```
#
# That typesets the paragraph below, the figure and the tables, each from a file of its own. A run in the browser offers
# the folder as `manuscript.zip`. [Tables for a manuscript](manuscript.md) says what they hold, and how a referee checks them.
#
# The run also writes the paragraph and the tables as one file, `table.tex`, which needs only booktabs. With its
# [description](description.md), `censorcore check table.toml` recomputes any model under any test, unless each unit has a
# covariate of its own.

# %% tags=["hide-input"]
manuscript.study(comparison, shown=False)
offer("table.tex", latex(comparison))
if not any(by_row(under) for test in designs for under, _ in groups_of(test)):
    offer("table.toml", description(comparison))

# %% [markdown]
# ## Studying a model
#
# Give `model` the call that [makes the model](models.md), without its family. A test with several groups is a list in
# square brackets, and a semicolon parts one test from the next. Each example below has the Weibull as its family.
#
# | Model | True values | Life tests | Quantities |
# |---|---|---|---|
# | `define_model(under="v", scale="c/v^p")` | `c=50, p=2, shape=2` | `[TypeII(30, 15).under(v=2), Complete(10).under(v=5)]` | `B10 at v=1` |
# | The same, in steps | | `TypeI(40, 7).under(v=Steps([2, 5], at=[6]))` | `R(10) at v=1` |
# | The same, on ramps | | `[Complete(20).under(v=Ramp(0.1)), Complete(20).under(v=Ramp(2))]` | `median at v=1` |
# | `stress_strength(shared="shape")` | `shape=2, scale_x=3, scale_y=2` | `[Complete(20), TypeII(20, 15)]` | `P(Y<X), R(2, 3)` |
# | `competing_risks(causes=2, shared="shape")` | `shape=2, scale_1=2, scale_2=3` | `TypeII(50, 40)` | `share(1), CIF(1, 2)` |
# | `cure` | `shape=2, scale=1, cured=0.3` | `TypeI(60, 3)` | `R(1)` |
# | `mixture(shared="shape")` | `weight=0.4, shape=3, scale_1=1, scale_2=4` | `Complete(80)` | `median` |
#
# **Where this stops.** The answer is for these true values, with the family known. A
# [winner can change](../synthesis/estimators.ipynb#why-the-winner-changes) with the parametrisation, and even
# between a quantity and its logarithm, so judge by the quantity and the scale that you care about. Where a measure is
# [wild](studies.md#wild-measures), a few fits decide it, and its true value may be infinite.
