import numpy as np
import pytest
from field_families import FIELD_FAMILIES

from censorcore.censoring.batch import Batch
from censorcore.censoring.life_table import LifeTable

WITH_A_LIMIT = ("alpha-power Weibull", "logarithmic exponential")  # these are 0/0 somewhere, and are summed row by row
SUMMED = [name for name, case in FIELD_FAMILIES.items() if case.function == "cdf" and name not in WITH_A_LIMIT]
COUNTS = {"equal": np.full(6, 2.0), "flat": np.arange(6.0), "by sample": np.arange(18.0).reshape(6, 3) % 4}


@pytest.mark.parametrize("counts", COUNTS.values(), ids=COUNTS)
@pytest.mark.parametrize("name", SUMMED)
def test_the_short_way_to_a_sum_of_derivatives_gives_the_sum_of_their_rows(name, counts):
    case, x = FIELD_FAMILIES[name], np.random.default_rng(1).uniform(0.2, 2, (6, 3))
    members = case.family().unchecked({n: value * np.array([0.9, 1, 1.1]) for n, value in case.truth.items()})
    batch, free = Batch(x, LifeTable(counts, counts[::-1], 0 * counts)), tuple(case.truth)
    density, survival = members.derivatives_in(batch, free, x, "logpdf", "logsf")
    weights = counts.reshape(6, -1)
    expected = [(weights * f + weights[::-1] * s + 0 * x).sum(axis=0) for f, s in zip(density, survival, strict=True)]
    found = members.summed_derivatives(batch, free, x, {"logpdf": counts, "logsf": counts[::-1]})
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-10)
