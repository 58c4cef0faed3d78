# %% [markdown]
# # Speed
#
# `censorcore` solves all the replications of a study together, as arrays, with derivatives generated from the family's
# formula, or by differences where it has none. The first steps are in single precision, and the last always in double.
# Large draws read their quantiles from a table, good to ten digits of the cumulative hazard. Samples of 50 or more
# failures start from a fit to a shortened copy of themselves.
#
# Each table comes from one run of its part of `make bench`, which includes R's `survreg` if it finds `Rscript`. To
# replace them, run `make bench FLAGS=--save` and then `censorcore refresh guide/speed`.
#
# **Method.** Times are CPU time on one core, the quickest of two to fifteen repeats. Every fitter gets the same samples,
# and the benchmark fails unless the estimates agree. Our time includes drawing the samples and summarising the study;
# the other packages are timed on fitting alone. On a shared machine, a ratio can move by a third between runs,
# and a time by half, so times in different tables are not comparable.

# %% tags=["hide-input"]
import pandas as pd

from censorcore import project
from censorcore.display import figure, say, show, title

machine, weibull, chapters, timed, studies, scale, files = (
    pd.read_csv(project.ROOT / "data" / "benchmark" / f"{name}.csv")
    for name in ("machine", "weibull", "chapters", "type_1", "release", "scale", "long_files")
)
say("; ".join(f"{part}: {value}" for part, value in machine.to_numpy()) + ".")

# %% [markdown]
# ## The families that papers propose
#
# Twelve families of one to four parameters, each typed as it is printed, and two of five that are timed by Bayes alone.
# A sample has 60 units and 40 failures, and 20 are withdrawn at the first. A study has 1,000 replications, or 200 for
# the slower posteriors.
#
# The *loop* fits one sample at a time by L-BFGS-B, from the true values. We search from many starts, so we do more
# work, and the benchmark fails if the loop gets higher than a peak that we report as the maximum. The *chain* is a tuned
# random walk of 10,000 steps in NumPy, under the same gamma and uniform priors. Where a family is given by its density,
# we integrate that numerically, while the loop and the chain have the integral in closed form. Each gamma prior has
# shape 2 and the true value for its mean. [Under a wide prior](bayes.md#how-it-is-computed) we take several times as long.

# %% tags=["hide-input"]
field = pd.read_csv(project.ROOT / "data" / "benchmark" / "field.csv")
lines = []
for method, rows in field.groupby("method", sort=False):
    worst = rows.loc[rows["ratio"].idxmin()]
    lines.append(
        f"- By {method}, the {'chain' if method == 'Bayes' else 'loop'} takes **{rows['ratio'].median():,.0f} times** "
        f"as long as we do for the median family, and **{worst['ratio']:.1f} times** for the worst, the {worst['family']}."
    )
say("\n".join(lines))

# %% tags=["hide-input"]
table = field.drop_duplicates("family").set_index("family")[["parameters"]]
for method, rows in field.set_index("family").groupby("method", sort=False):
    table[f"{method}: ms"], table[f"{method}: ratio"] = (
        rows["µs a replication"] / 1000,
        rows["ratio"],
    )
show(
    table.reset_index(),
    "Our CPU time for one replication, and that of the loop or the chain over ours.",
    digits=2,
    name="field",
)

# %% [markdown]
# ## A paper's whole study
#
# The exponentiated Weibull under three schemes of 60 units and 40 failures: ML, MPS and Bayes under two losses, Wald
# and HPD intervals, and $R(1)$ and $h(1)$. The bootstrap refits 200 resamples of each replication. The replications
# are those of each scheme. Times include starting Python, and the memory is that of the run on one core.

# %% tags=["hide-input"]
paper = pd.read_csv(project.ROOT / "data" / "benchmark" / "whole_study.csv")
show(paper, "Time and memory for all three schemes.", digits=0, name="whole_study")

# %% [markdown]
# ## A constant-stress test
#
# A Weibull whose scale follows Arrhenius's law, by ML. At each of three temperatures, 20 units run until 15 have failed.
# Our study has 10,000 replications, and `survreg` fits the first 500. The gap between the two estimates is in standard
# deviations of the estimator.

# %% tags=["hide-input"]
stress = pd.read_csv(project.ROOT / "data" / "benchmark" / "constant_stress.csv")
show(stress, "The constant-stress study.", digits=1, name="constant_stress")

# %% [markdown]
# ## One Weibull study
#
# Maximum likelihood with 60 units, of which two are withdrawn at each of 20 failures. The ratios are for many small
# fits at once, and say nothing of a single fit. The *minimize loop* fits one sample at a time, by BFGS on log
# parameters. The *Weibull-only Newton* is no package, but a yardstick: a bare batched iteration for this one model, with
# the same sampler and no safeguards. The last column is the largest relative gap from our estimates.

# %% tags=["hide-input"]
others = weibull.set_index("fitter")["times ours"].drop(["censorcore", "Weibull-only Newton"])
fastest, *rest = others.drop("minimize loop").sort_values().items()
say(
    f"The fastest other package is {fastest[0]}, which takes **{fastest[1]:,.0f} times** as long as we do. "
    f"The rest take from {rest[0][1]:,.0f} to {rest[-1][1]:,.0f} times as long."
)

# %% tags=["hide-input"]
weibull = weibull.sort_values("µs a fit")
with figure(
    "CPU time for one fit, on a log scale.",
    alt="Bars of time for one fit, from microseconds for the batched solvers to milliseconds for the rest",
) as axes:
    bars = axes.barh(weibull["fitter"], weibull["µs a fit"], log=True)
    axes.bar_label(bars, [f" {time:,.1f}" for time in weibull["µs a fit"]])
    axes.set(xlabel="microseconds", xlim=(0.1, weibull["µs a fit"].max() * 8))
    axes.invert_yaxis()
show(weibull, "The Weibull study.", digits=1, name="weibull")

# %% [markdown]
# ## Every family and method that a chapter simulates
#
# Each ratio is the time of that model's own SciPy loop over ours. The loops use L-BFGS-B, with bounds, and start at the
# true values. We time a middling design of the chapter, and its largest. A loop's time is mostly overhead, which
# hardly grows with the sample, so our lead is usually smaller on the largest. There our time is bounded by arithmetic:
# drawing each sample, and a few passes of some forty array operations over all of its times.
#
# The *shortfall* is the most by which our objective was worse than that of a polished SciPy fit, over 1,000 samples
# of each design.

# %% tags=["hide-input"]
chapters["family"] = [" ".join(map(title, name.split())) for name in chapters["family"]]
whole = {name: int for name in chapters.columns if name.endswith("ratio")}
show(
    chapters.round(dict.fromkeys(whole, 0)).astype(whole),
    "Speed and accuracy against a SciPy loop.",
    keys=2,
    digits=1,
    name="chapters",
)

# %% [markdown]
# Under a Type-I test the samples differ in length, and are padded to the longest.

# %% tags=["hide-input"]
show(timed, "The Weibull by ML, against its SciPy loop.", digits=1, name="type_1")

# %% [markdown]
# ## Other families, and typed formulas
#
# Each study has 300 to 10,000 replications, with 20 to 48 failures in a sample. The last column is our time over that
# of the release at commit `63ce23f`, in the same run. For the last four families that release searches from one start,
# which is quicker where it works, but can end on a lower peak or on a slope. It also saves time in two ways: its
# derivatives lose digits in the upper tail, and its summary does not look for wild means, which shows in the quickest
# studies. A ratio here moves by about a tenth between runs.

# %% tags=["hide-input"]
COLUMNS = ["study", "method", "µs a fit", "time over the other's"]
show(
    studies,
    "CPU time by study and method.",
    keys=2,
    digits=2,
    name="release",
    headings={key: key for key in COLUMNS},
)
by_ml = studies.query("method == 'ML'").set_index("study")["µs a fit"]
say(
    f"Typed as a formula, the Kies Rayleigh takes {by_ml['Kies Rayleigh, typed'] / by_ml['Kies Rayleigh']:.1f} times "
    "as long by ML as the built-in one."
)

# %% [markdown]
# ## Building and testing the book
#
# These times are by the clock, on two cores, beside the release at `63ce23f`. Each ratio is over the pages or tests that
# both have. The second leaves out the pages that have gained cells of code.

# %% tags=["hide-input"]
own = pd.read_csv(project.ROOT / "data" / "benchmark" / "book_and_tests.csv")
whole = dict.fromkeys(["seconds", "the release's seconds"], int)
show(own.astype(whole), "Our own commands.", digits=2, name="book_and_tests")

# %% [markdown]
# ## Long studies
#
# The Kies Rayleigh under the removals `2*40`, by ML and MPS. Samples are drawn and fitted in blocks, so only the
# estimates accumulate. Times here are by the clock, and memory is the peak of the calling process.

# %% tags=["hide-input"]
show(scale, "Time and memory.", keys=2, digits=1, name="scale")

# %% [markdown]
# ## Bayes estimates
#
# Posterior means of both Weibull parameters under gamma priors, with 20 failures among 30 units. We
# [integrate each posterior](bayes.md). The chain is a tuned random walk of 10,000 steps in NumPy, which starts at the
# truth. The error is relative to a fine Gauss-Legendre rule, and is the largest over 12 samples. Intervals and
# fewer failures cost more.

# %% tags=["hide-input"]
bayes, memory = (
    pd.read_csv(project.ROOT / "data" / "benchmark" / f"{name}.csv")
    for name in ("bayes", "bayes_memory")
)
whole = dict.fromkeys(["µs a replication", "times ours"], int)
bayes = bayes.round(dict.fromkeys(whole, 0)).astype(whole)
show(bayes, "Quadrature beside a Metropolis chain.", name="bayes")
say(f"A million replications need {memory['peak MB'][0]:.0f} MB at their peak.")

# %% [markdown]
# With three or more parameters, a study samples each posterior with fewer points than a single fit does. Here 100
# replications of the design of the first section are also fitted one at a time. The *noise* is the mean square of the
# difference, as a share of the MSE. The *change* in the MSE has any bias in it too, and is known less precisely. Each
# is that of the worst parameter.

# %% tags=["hide-input"]
coarseness = pd.read_csv(project.ROOT / "data" / "benchmark" / "bayes_coarseness.csv")
show(coarseness, "A Bayes study beside single fits.", keys=2, digits=2, name="bayes_coarseness")
biased = coarseness[coarseness["change, %"].abs() - 2 * coarseness["its standard error"] > 1]
cases = "; ".join(
    f"the {family} under `{prior}`" for family, prior in biased[["family", "prior"]].values
)
say(
    f"The noise is at most {coarseness['noise, %'].max():.1f}% of an MSE. "
    f"The change is clearly above 1% in {len(biased)} of the {len(coarseness)} cases"
    + (f": {cases}." if cases else ".")
)

# %% [markdown]
# ## Long files
#
# A likelihood over a million rows is a sum of a smooth function of their times. We divide the rows into small cells,
# and give a few rows in each new weights, chosen to keep the cell's sums of all polynomials up to the seventh degree.
# ML fits and profile limits are searched on those rows. Each result is then checked on all the rows, and if the two
# log likelihoods differ by more than 0.0001, the search is finished on all of them.
#
# The times are for the whole of `censorcore fit`, with the Weibull alone and, in a single run, with all families.
# A file of intervals has more numbers to read.

# %% tags=["hide-input"]
COLUMNS = ["file", "rows", "Weibull: seconds", "all: seconds", "peak MB"]
files = files[files["code"] == "today's"]
show(
    files,
    "Fitting a long file.",
    keys=2,
    digits=1,
    name="long_files",
    headings={key: key for key in COLUMNS},
)

# %% [markdown]
# A search that has no optimum, as the skew t's often has not, takes hundreds of steps. So past 1,000 distinct times,
# every search starts on a rough copy. And the default run gives bounds and a test of fit only where
# [the answer](answer.md) needs them. Here the lives are Weibull, in whole days.

# %% tags=["hide-input"]
default = pd.read_csv(project.ROOT / "data" / "benchmark" / "default_run.csv")
default = default[default["code"] == "today's"].drop(columns=["code", "ratio"])
show(default, "CPU time of a run on all families.", keys=2, digits=1, name="default_run")
