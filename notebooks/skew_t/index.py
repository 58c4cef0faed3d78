# %% [markdown]
# # The skew t and modified maximum likelihood
#
# F. G. Akgül and B. Şenoğlu. Inference for the Jones and Faddy's skewed t-distribution based on progressively Type-II
# censored samples. Accepted in 2017; our copy does not name the journal.
#
# **The question.** Can a closed-form shortcut replace maximum likelihood for the location and scale of a skewed,
# heavy-tailed distribution under progressive censoring, and can the usual intervals be trusted?
#
# The chapter derives the [model](model.ipynb) and its [estimators](estimation.ipynb), re-runs the
# [simulation](simulation.ipynb), where it adds intervals that hold their level, and then the
# [application](application.ipynb).

# %% tags=["remove-input"]
from censorcore.audit.overview import Chapter

chapter = Chapter("skew_t")
chapter.report()

# %% [markdown]
# Where we say how a table was computed, that is our inference from its numbers. We have not seen the authors' code.

# %% tags=["remove-input"]
chapter.details()

# %% [markdown]
# <details class="cc-folded"><summary>What the paper leaves unsaid</summary>
#
# | Unsaid | We chose | Why |
# |---|---|---|
# | When the Remark's replacement applies | Never; a fit without a root is counted as failed | The printed means match without it |
# | n and m of each row | Those of its scheme | The merged columns are out of line in our copy |
# | The meaning of "average length" | The mean of the lengths | It is the usual meaning; the other is a variant |
# | The range searched for a and b | No limit | An edge of a search is not an estimate |
# | Which survivors Table 4 withdraws | The next to fail | That gives the printed samples |
#
# </details>
