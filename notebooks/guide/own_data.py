# %% [markdown]
# # Fit your own data
#
# This page fits every family in the book to one file, and ranks them. Run it on yours with
# `censorcore run guide/own_data -p file mydata.csv`, or get the same numbers in a terminal with
# `censorcore fit mydata.csv`. [The file format](files.md) says what it can read.

# %% tags=["parameters"]
file = ""  # your file; none means the sample, data/sample.csv
families = []  # none means all
method = "ml"  # of estimation
level = 0.95  # of the intervals
reps = 199  # resamples for the test of fit
seed = 0  # of the random numbers
time = ""  # the column of times, by name or number
event = ""  # the column in which 1 is a failure
censored = ""  # the column in which 1 is censored
count = ""  # the column that counts the units in each row
removals = ""  # the column of survivors withdrawn at each failure
failure = ""  # the status code that means a failure, such as 2
decimal = ""  # the decimal mark: point or comma
encoding = ""  # the text encoding, such as cp1251
sheet = ""  # the worksheet of an xlsx file
signed = False  # allow negative values, such as log lifetimes

# %% tags=["limits"]
LIMITS = {
    "file": "file",
    "families": "family",
    "method": ("ml", "mps", "ls", "wls"),
    "level": "(0, 1)",
    "reps": "[19, 20000]",
    "seed": "[0, inf)",
}

# %% tags=["hide-input"]
import censorcore as cc
from censorcore import project, report
from censorcore.display import figure, plots, say, show
from censorcore.estimation.ranking import rank

# %% [markdown]
# ## The data, as they were understood
#
# Check the first lines before you read on. A reversed status coding gives a fit that looks fine and is wrong.

# %% tags=["hide-input"]
columns = {"time": time, "event": event, "censored": censored, "count": count, "removals": removals}
form = {
    "failure": failure,
    "decimal": decimal,
    "encoding": encoding,
    "sheet": sheet,
    "signed": signed,
}
reading = cc.read_sample(file or project.ROOT / "data" / "sample.csv", **columns, **form)
sample = reading.sample
show({"reading": [str(sample), *reading.notes]}, "What was read.", name="reading")
counts = {
    "failed": sample.table.failed,
    "right-censored": sample.table.right,
    "left-censored": sample.table.left,
}
show(
    {"time": [f"{t:.12g}" for t in sample.times[:30]]}
    | {kind: n[:30].astype(int) for kind, n in counts.items()},
    f"The first {min(30, sample.times.size)} of {sample.times.size:,} distinct times.",
    name="data",
)

# %% [markdown]
# ## The fits, ranked
#
# A lower AIC is better, and a gap of less than about 2 is no real preference.

# %% tags=["hide-input"]
ranking = rank(sample, families, method, level=level, resamples=reps, seed=seed)
show(report.ranking_rows(ranking), "Families by AIC.", digits=3, name="ranking")
say(" ".join(ranking.footnotes))
for heading, pairs in report.remarks(ranking).items():
    show([{"family": who, "remark": what} for who, what in pairs], f"{heading}.", name=heading)
show(report.estimate_rows(ranking), "Estimates.", keys=2, name="estimates")

# %% [markdown]
# ## The best fits in pictures
#
# In the probability plot, a good fit follows the diagonal. The total-time-on-test plot needs no model: it bows above
# the diagonal if the hazard rises, and below if it falls.

# %% tags=["hide-input"]
preferred = sorted(ranking.candidates, key=lambda candidate: bool(candidate.caveat))[:4]
best = {candidate.fit.family: candidate.fit.distribution for candidate in preferred}
with figure(
    "The leading fits against the Kaplan-Meier curve (black), their probability plot and hazards, and the TTT plot.",
    alt="Kaplan-Meier curve with fitted survival curves, probability plot, hazards and total time on test",
    rows=2,
    columns=2,
    height=6,
) as panels:
    plots.kaplan_meier(panels[0, 0], sample, best)
    plots.pp(panels[0, 1], sample, best)
    plots.curves(panels[1, 0], "hazard", best, plots.time_grid(sample)[4:])
    plots.ttt(panels[1, 1], sample)
