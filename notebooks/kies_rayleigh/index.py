# %% [markdown]
# # The Kies Rayleigh under progressive censoring
#
# A. Algarni and A. M. Almarashi (2022). A new Rayleigh distribution: properties and estimation based on progressive
# Type-II censored data with an application. *Computer Modeling in Engineering & Sciences* 130(1).
# doi:10.32604/cmes.2022.017714.
#
# **The question.** Survivors are withdrawn from a life test at each failure. Is maximum likelihood or maximum
# product of spacings the better way to fit a new two-parameter extension of the Rayleigh distribution?
#
# The chapter derives the [model](model.ipynb) and its [estimators](estimation.ipynb), then re-runs the
# [simulation](simulation.ipynb) and the [application](application.ipynb).

# %% tags=["remove-input"]
from censorcore.audit.overview import Chapter

chapter = Chapter("kies_rayleigh")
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
# | The uniforms Y of the sampler | r independent ones | That is the published algorithm, and it matches a direct life test |
# | The ends of the spacings | $F(x_0) = 0$ and $F(x_{r+1}) = 1$ | The product in (29) has r + 1 factors |
# | Extreme estimates at r = 5 | Keep them all, and show quantiles too | The paper mentions no trimming |
# | The rivals' parameters | Weibull $1 - e^{-\theta x^\alpha}$, and a rate θ for the gamma | They give the printed estimates |
# | The K-S p-value | Asymptotic | It gives the printed digits |
# | The range of α in Figure 3 | A wide one, shown on the axis | Our copy has no figures |
#
# </details>
