# %% [markdown]
# # KMILBE lifetimes under ramp stress
#
# Alotaibi, Hashem, Elbatal, Alyami, Al-Moisheer and Elgarhy (2022). Inference for a Kavya-Manoharan inverse length
# biased exponential distribution under progressive-stress model based on progressive Type-II censoring. *Entropy*
# 24(8), 1033. doi:10.3390/e24081033.
#
# **The question.** Units are tested under steadily rising stress, and some are withdrawn along the way. Which of four
# estimators best recovers how stress shortens life, and does a new one-parameter distribution beat its rivals?
#
# The chapter derives the [model](model.ipynb), the [ramp-stress test](ramp_stress.ipynb) and the
# [estimators](estimation.ipynb), then re-runs the [simulation](simulation.ipynb) and the
# [applications](application.ipynb). Our copy has no values for Tables 2 and 3, so we compute them with nothing to compare.

# %% tags=["remove-input"]
from censorcore.audit.overview import Chapter

chapter = Chapter("kmilbe")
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
# | Whether estimates of μ were kept positive | μ ≥ 0, with fits on the bound kept | The model says positive; the tables cannot tell |
# | 75% of a group that is not a whole number | Round down | It gives the printed r |
# | Intervals when μ is estimated as 0 | None, and the fit is counted | It has no standard error |
# | The K-S p-value | Asymptotic | It gives the printed digits |
# | The formulas for CAIC, BIC and HQIC | The usual ones | The paper only names them |
#
# </details>
