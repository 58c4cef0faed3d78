# %% [markdown]
# # Censored lifetimes, recomputed
#
# A life test rarely waits for every unit to fail. This book re-derives and re-runs five papers on such data, and
# gives every number that they print [a verdict](guide/verdicts.md).
#
# - **To learn**, read [the introduction](introduction.ipynb), and then any chapter.
# - **To experiment**, [re-run a page](guide/rerun.md) with other parameters, [fit your own data](guide/own_data.ipynb)
#   or [run your own study](guide/own_study.ipynb).
# - **To review**, look a printed number up in [the ledger](ledger.md), or [check a manuscript's table](guide/check.ipynb).

# %% tags=["remove-input"]
from censorcore.audit.overview import Book

book = Book(
    {
        "muth": "Muth",
        "finite_support": "Finite supports",
        "kies_rayleigh": "Kies Rayleigh",
        "skew_t": "Skew t",
        "kmilbe": "KMILBE",
    }
)
book.picture()

# %% [markdown]
# A value is **reproduced** if it agrees with the study as described, **explained** if it agrees with a named
# departure that we infer, and otherwise **unexplained**.
#
# ## What we found

# %% tags=["remove-input"]
book.headlines()
book.headlines({"synthesis": "Together"})

# %% tags=["remove-input"]
book.scoreboard()
