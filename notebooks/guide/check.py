# %% [markdown]
# # Check a manuscript's table
#
# Give a table and the model that it is for, and every number gets a verdict by [the book's own rule](verdicts.md). The
# report ends with a description of what was understood. If any of that is mistaken, correct it and run it again.
# `censorcore check table.csv` does the same in a terminal, where it also reads a Word file.
# [Checking a table](tables.md) is the manual.

# %% tags=["parameters"]
table = ""  # your file; none means an example, data/table.csv, with its own model
family = ""  # the paper's family, if it is built in
cdf = ""  # or its distribution function
truth = ""  # the true values, unless the table has them
reps = 0  # the paper's replications; 0 means not known
method = ""  # where the labels name none; automatic is the description's, or else ML
n = 0  # the sample size, where the labels give none
data = ""  # the file of lifetimes to which the table's models were fitted
names = ""  # which parameter each symbol of the table is
fixed = ""  # the parameters that the paper takes as known
measure = ""  # what the cells hold, where no heading says
scheme = ""  # the kind of test, where the labels leave it open
level = ""  # of the intervals, where the labels give none; blank is the description's, or 0.95
model = ""  # with data, the label of the rows that the family is for
our_reps = 0  # our own replications; 0 leaves that to us
seed = ""  # of our random numbers; blank is the description's, or 0
sheet = ""  # the table's worksheet, in an xlsx file
description = ""  # what the table's labels do not say, in TOML; the other settings override it
number = ""  # which table, if the file has several; none means all
prior = ""  # for Bayes, where no label gives one
loss = ""  # for Bayes, where no label gives one; blank is the description's, or squared
budget = ""  # the work to spend, as a multiple of the usual; blank is the description's, or 1
pdf = ""  # the paper's density, if it prints no distribution function

# %% tags=["limits"]
LIMITS = {
    "table": "file",
    "family": "family",
    "cdf": "formula",
    "pdf": "density",
    "reps": "[0, 1e9]",
    "method": "method or Bayes",
    "n": "[0, 1e15]",
    "data": "file",
    "scheme": {
        "": "automatic",
        "type2": "Type-II",
        "type2-left": "Type-II on the left",
        "hybrid": "hybrid",
        "adaptive": "adaptive",
    },
    "level": "(0, 1)",
    "our_reps": "[0, 1e6]",
    "seed": "[0, inf)",
    "description": "file",
    "prior": "prior",
    "loss": "loss",
    "budget": "(0, inf)",
}

# %% tags=["limits"]
EXAMPLES = {
    "table": "a PDF, LaTeX, CSV or xlsx file",
    "truth": "c=2, k=1.5",
    "reps": "1000",
    "n": "50",
    "data": "a CSV file with one column of times",
    "names": "k=shape, lambda=scale",
    "fixed": "scale",
    "measure": "bias (MSE)",
    "level": "0.9",
    "model": "KwW",
    "our_reps": "20000",
    "seed": "1",
    "sheet": "Sheet2",
    "description": 'method = "mps"',
    "number": "3",
    "budget": "10",
}

# %% tags=["limits"]
FIELDS = {
    "table": "Your table",
    "family": "Family",
    "cdf": "Or a distribution function",
    "pdf": "Or a density",
    "truth": "True values",
    "reps": "The paper's replications",
}

# %% tags=["limits"]
FOLDED = {
    "Which table of the file": {"number": "Table number", "sheet": "Worksheet"},
    "What the labels leave out": {
        "description": "Description",
        "method": "Method",
        "n": "Sample size",
        "measure": "Measure",
        "scheme": "Kind of test",
        "level": "Confidence level",
        "names": "Names of parameters",
        "fixed": "Known parameters",
        "prior": "Prior",
        "loss": "Loss",
    },
    "A table of fits to real data": {"data": "The lifetimes", "model": "Label of the model"},
    "Our re-run": {"our_reps": "Our replications", "budget": "Effort", "seed": "Seed"},
}

# %% tags=["hide-input"]
from base64 import b64encode
from pathlib import Path

import pandas as pd
from scipy.special import betaincinv

from censorcore import project
from censorcore.checking.description import Description, load
from censorcore.checking.document import whole as document
from censorcore.checking.paper import check_paper
from censorcore.checking.settings import FLAGS
from censorcore.display import say, show
from censorcore.display.output import emit, table_record
from censorcore.errors import about

# %% tags=["hide-input"]
if table.endswith(".toml") and not description:
    table, description = "", table
with about("description"):
    described = load(Path(description)).given if description else {}
typed = {f.name: globals()[f.name] for f in FLAGS if f.name in globals()}
typed = {name: x for name, x in typed.items() if x or (name, x) == ("seed", 0)}
given = described | typed | ({"table": table} if table else {})
taken = [
    {"setting": f.name, "value": str(described[f.name])}
    for f in FLAGS
    if f.name in described.keys() - typed.keys()
]
show(taken, "These settings come from the description.", keys=2, name="described")
if not table and not description:
    example = {"table": project.ROOT / "data" / "table.csv", "truth": "c=2,k=1.5", "reps": 1000}
    given = (
        example | {"cdf": "" if family or pdf else "1 - (1 + x^c)^(-k)", "our_reps": 20000} | given
    )
    say("This example is an invented study of the Burr XII, in which we planted two faults.")
said = Description(given)
settings = said.settings
with about("table", *(["data"] if data else [])):
    result = check_paper(said.table, settings, said.options)

# %% tags=["hide-input"]
if table or description:
    report = b64encode(document.as_html(result).encode()).decode()
    link = (
        f'<a download="check.html" href="data:text/html;base64,{report}">Download this report</a>'
    )
    emit("text/html", f"<p>{link}, to send it on.</p>", "<A link to the report>")
emit(
    "text/html",
    f"{document.body(result, 'h3')}<p>Our seed was {result.seed}.</p>",
    "<The check>",
    table_record(document.entries(result), "verdicts") | {"seed": result.seed},
)

# %% [markdown]
# ## How often is the check wrong?
#
# We measured it on invented manuscripts, whose studies come from separate code and from two families that the package
# does not have. Each table has the means and MSEs of two parameters under four designs, from 1,000 replications.
# The last two rows are of another layout: unrounded, with a relative bias, intervals and a reliability.
# `make bench FLAGS="--only checks --only runaways --only comparisons --save"` repeats the measurements.

# %% tags=["hide-input"]
measured = pd.read_csv(project.ROOT / "data" / "benchmark" / "checks.csv")
show(
    measured,
    "What the check made of honest tables, and of planted faults.",
    digits=1,
    name="measured",
)

# %% [markdown]
# The next tables are of the Lomax and the Gompertz, whose estimates run away in some samples. Their authors bound the
# search, and keep or drop the fits that end at the bound. Each is checked as it is, and with each fault in one number.

# %% tags=["hide-input"]
runaways = pd.read_csv(project.ROOT / "data" / "benchmark" / "runaways.csv")
show(runaways, "What the check made of numbers whose estimates may run away.", name="runaways")

# %% [markdown]
# The comparisons of fits come from SciPy's distributions and its Nelder-Mead search, with four models in each. A case is
# a whole table if it is honest, and otherwise one planted fault.

# %% tags=["hide-input"]
refitted = pd.read_csv(project.ROOT / "data" / "benchmark" / "comparisons.csv")
show(refitted, "What the check made of comparisons of fits.", digits=1, name="refitted")


# %% tags=["hide-input"]
def with_a_flag(rows, size, share):
    honest = rows[rows["fault"].str.startswith("none")]
    tables, flagged = int(honest[size].sum()), round((honest[size] * honest[share]).sum() / 100)
    # Clopper and Pearson's interval. SciPy's `stats` has it too, but is slow to load in a browser.
    low = betaincinv(flagged, tables - flagged + 1, 0.025) if flagged else 0
    high = betaincinv(flagged + 1, tables - flagged, 0.975) if flagged < tables else 1
    return f"{flagged} of {tables} ({flagged / tables:.1%}; 95% interval {low:.1%} to {high:.1%})"


say(
    f"Of the honest simulation tables, {with_a_flag(measured, 'tables', '% with a flag')} showed "
    f"a flag. Of the honest comparisons, {with_a_flag(refitted, 'cases', '% flagged')} did. The aim "
    "is at most 5%. Simulation tables share our own runs in batches, so their interval is somewhat "
    "too narrow."
)
