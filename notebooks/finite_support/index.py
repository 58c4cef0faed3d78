# %% [markdown]
# # Finite supports under left censoring
#
# M. M. Smadi (2022). Type-II left censoring of some finite support family lifetime distributions. *Nonlinear
# Dynamics and Systems Theory* 22(2), 218–229.
#
# **The question.** No unit can outlive some unknown time θ, and the first few failures were missed. How well can
# maximum likelihood recover the shape of such a distribution?
#
# The chapter derives three [models](model.ipynb) and their [estimators](estimation.ipynb), with an exact law that
# the paper does not have, then re-runs the [simulation](simulation.ipynb) and two [applications](application.ipynb).

# %% tags=["remove-input"]
from censorcore.audit.overview import Chapter

chapter = Chapter("finite_support")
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
# | The Topp-Leone estimator behind Table 1 | The joint MLE | It is the one the paper derives |
# | Whether β may exceed 1 | Any positive β | The printed means exceed 1 |
# | What the column "β" means in Tables 2 and 3 | The shape p | Those families have no β |
# | The two appliance values missing from the list | 59 and 142 | They give the printed fit, but are recalled and not checked against the source |
# | The K-S critical value | The exact 5% point | It gives the printed digits |
#
# </details>
