"""A many-start SciPy search on a typed formula, which shares no code with the package's solver or compiler."""

import numpy as np
import sympy
from scipy.optimize import minimize

NO_VALUE = -1e10


def log_likelihood_of(case):
    """From (failures, removals) to the log likelihood as a function of the parameters, in the truth's order."""
    names = {name: sympy.Symbol(name) for name in ("x", *case.truth)}
    formula = sympy.sympify(case.formula.replace("^", "**"), locals=names)
    cdf = sympy.integrate(formula, (names["x"], 0, names["x"]), conds="none") if case.function == "pdf" else formula
    both = sympy.lambdify(list(names.values()), [cdf.diff(names["x"]), 1 - cdf], "numpy", cse=True)

    def of_sample(failures, removals):
        withdrawn = removals > 0

        def in_precision(kind, values):
            with np.errstate(all="ignore"):
                f, s = both(failures.astype(kind), *np.array(values, dtype=kind))
                return float(np.log(f).sum() + (removals[withdrawn] * np.log(s[withdrawn])).sum())

        def loglik(values):
            total, rough = in_precision(np.longdouble, values), in_precision(float, values)
            # A printed formula has no digits left where it has cancelled, and then rounding can pass for a peak.
            return total if abs(total - rough) < 0.5 else NO_VALUE

        return loglik

    return of_sample


def highest(loglik, case, starts, seed=0):
    """The best value within a factor of 1,000 of the truth."""
    domains, rng = case.family().domains(), np.random.default_rng(seed)
    closed = np.array([domains[name].closed for name in case.truth])
    truth = np.array(list(case.truth.values()), dtype=float)
    centre = np.where(closed, 0, np.log(np.abs(truth)))
    low = np.where(closed, [domains[name].low for name in case.truth], centre - np.log(1000))
    high = np.where(closed, [min(domains[name].high, 1000) for name in case.truth], centre + np.log(1000))

    def values(u):
        return np.where(closed, u, np.exp(np.where(closed, 0, u)))

    def search():
        start = np.where(closed, rng.uniform(low, np.minimum(high, low + 2)), rng.normal(centre, 1))
        return minimize(lambda u: -loglik(values(u)), start, method="L-BFGS-B", bounds=np.column_stack([low, high]))

    return -min(search().fun for _ in range(starts))
