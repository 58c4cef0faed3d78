# %% [markdown]
# # Muth lifetimes under Type-II censoring
#
# H. D. Biçer, B. Öztürker and C. Biçer (2021). Estimation procedures on Type-II censored data from a scaled Muth
# distribution. *Sigma Journal of Engineering and Natural Sciences* 39(2), 148–158.
#
# **The question.** A life test stops before its last units fail. Which of maximum likelihood, least squares and
# maximum spacing best recovers a Muth distribution from it, and does that distribution suit real failures?
#
# The chapter derives the [model](model.ipynb) and its [estimators](estimation.ipynb), then re-runs the
# [simulation](simulation.ipynb) and the [application](application.ipynb).

# %% tags=["remove-input"]
from censorcore.audit.overview import Chapter

chapter = Chapter("muth")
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
# | The number of replications | The parameter `paper_reps` | The scatter of the printed cells implies its size |
# | Fits with α on 0 or 1 | Keep them | They are the optimum, and the printed biases include them |
# | The end of the last spacing | $F(x_{r+1}) = 1$ | The next failure is never observed |
# | The sampler and the optimiser | Exponential spacings, and Newton's method | Any correct choice gives the same law |
# | The kind of K-S p-value | Exact | It gives the printed digits |
# | The data value missing from the list | A third 18 | It restores Tables 7 and 8 |
#
# </details>
