"""Whether two formulas are the same function."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from sympy import Expr


def agree(first: "Expr", second: "Expr", low: float = 0.3, high: float = 0.9) -> bool:
    """Compare two SymPy expressions to 20 digits at five random points, all symbols in (low, high)."""
    import sympy

    first, second = sympy.sympify(first), sympy.sympify(second)
    symbols = sorted(first.free_symbols | second.free_symbols, key=str)
    for point in np.random.default_rng(0).uniform(low, high, (5, len(symbols))):
        values = {symbol: sympy.Float(value, 40) for symbol, value in zip(symbols, point, strict=True)}
        a, b = (expression.xreplace(values).evalf(40) for expression in (first, second))
        if not abs(a - b) <= 1e-20 * (1 + abs(a)):
            return False
    return True
