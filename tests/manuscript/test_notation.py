"""Formulas and digits, which need no TeX to be tested."""

import math

import numpy as np
import pytest

import censorcore as cc
from censorcore.families import FAMILIES, resolve
from censorcore.families.catalogue import CATALOGUE
from censorcore.manuscript import digits, greek
from censorcore.manuscript.formulas import typeset

STATED = [name for name in [*FAMILIES, *CATALOGUE] if resolve(name).in_symbols()]
AWKWARD = [
    "F(x; a, b) = 1 - exp(-a/b*x)",
    "F(x; a, b) = 1 - exp(-x/a/b)",
    "F(x; a, b) = 1 - exp(-(x^a)^b/(a*b))",
    "F(x; a, b) = 1 - exp(-x^(a^b)*2*1e-12*1e12*1e-05)",
    "F(x; a, b) = 1 - (1 - (1 - e^-(a*x)) - -0)^(b/2*a)",
    "F(x; λ, theta_1) = [1 - exp{-λ*x**2}]^theta_1",
]


@pytest.mark.parametrize("inline", [True, False])
@pytest.mark.parametrize("text", [*(resolve(name).in_symbols() for name in STATED), *AWKWARD])
def test_a_typeset_formula_reads_back_as_the_same_distribution(text, inline):
    """The package's reader of LaTeX shares no code with this writer."""
    head, _, rest = text.partition(" = ")
    formula, mark, conditions = rest.partition(";")
    typed = cc.define_family(text)
    printed = cc.define_family(f"{head} = {typeset(formula, inline)}{mark}{conditions}".replace(r"\allowbreak", ""))
    values = [0.6 + 0.1 * i for i in range(len(typed.domains()))]
    times = typed(*values).ppf([0.1, 0.5, 0.9])
    assert printed(*values).cdf(times) == pytest.approx([0.1, 0.5, 0.9], rel=1e-6)


def test_a_formula_is_mathematics():
    assert typeset("F(x; lambda, β1) = x^β1/(1 + lambda)", inline=False) == (
        r"F(x; \lambda, \beta_{1}) = \frac{x^{\beta_{1}}}{1 + \lambda}"
    )
    assert greek("alpha_1 = 2, gamma(2, 1), alphabet") == "α₁ = 2, gamma(2, 1), alphabet"


@pytest.mark.parametrize(
    ("value", "error", "printed"),
    [
        (0.123456, 0.0043, ("0.123", "0.004")),
        (-0.123456, 0.0014, ("−0.1235", "0.0014")),
        (-0.0001, 0.03, ("0.00", "0.03")),
        (2521151.741, 41234.5, ("2.52×10⁶", "4×10⁴")),
        (1234.5, 3.0, ("1234", "3")),
        (1234.5, 52.0, ("1230", "50")),
        (3.21e-9, 4e-11, ("3.21×10⁻⁹", "4×10⁻¹¹")),
        (math.inf, math.nan, ("∞", "–")),
        (math.nan, math.nan, ("–", "–")),
    ],
)
def test_a_value_has_the_digits_that_its_error_supports(value, error, printed):
    assert digits.with_error(value, error) == printed


def test_neighbours_share_their_decimals_only_if_their_errors_are_alike():
    for error in np.geomspace(2e-5, 0.9, 50):
        _, shown = digits.with_error(1.0, error, [0.004, 0.005])
        assert 1 <= int(shown.replace(".", "")) <= 30
    assert digits.with_error(0.5, 0.0018, [0.0018, 0.003, 0.004]) == ("0.500", "0.002")
