"""A distribution's formula, with the programs that are made from it on demand."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property, lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.families.formula import expression, sums
from censorcore.families.formula.calculus import NoDerivativeError
from censorcore.families.formula.expression import ONE, Node, call, cancelled, number, substituted, verbatim
from censorcore.families.formula.inspection import steady
from censorcore.families.formula.jets import jets
from censorcore.families.formula.logarithms import Logarithms
from censorcore.families.formula.parser import parse
from censorcore.families.formula.program import Program
from censorcore.families.formula.removable import NEAR, Singularity, singularities
from censorcore.families.formula.support import Support
from censorcore.families.formula.vanishing import Tails
from censorcore.families.numerics import Derivatives
from censorcore.families.parameters import Domain, Values


class Text(NamedTuple):
    """The distribution function, or the survival function if `survival`, or the density if `is_density`."""

    formula: str
    survival: bool = False
    density: str = ""  # given only where it is simpler than the generated one
    support: Support | None = None  # if it is neither all positive times nor the whole line
    is_density: bool = False

    @property
    def letter(self) -> str:
        return "f" if self.is_density else "S" if self.survival else "F"


def _by_cases(
    cases: list[tuple[Array, "Formula"]],
    by: Callable[["Formula", Values], list[Array]],
    own: Callable[[Values], list[Array]],
    given: Values,
) -> list[Array]:
    """The results `by` the formula of a case that holds, and else the `own` ones. Members may differ in which."""
    for where, formula in cases:
        if np.all(where):
            return by(formula, given)
    found = own(given)
    for where, formula in cases:
        if np.any(where):
            shape = np.broadcast_shapes(*map(np.shape, given.values()))
            chosen = (..., np.flatnonzero(where)) if np.ndim(where) == 1 else np.broadcast_to(where, shape)
            some = {n: np.broadcast_to(v, shape)[chosen] if np.ndim(v) or n == "x" else v for n, v in given.items()}
            found = [np.array(np.broadcast_to(each, shape)) for each in found]
            for whole, part in zip(found, by(formula, some), strict=True):
                whole[chosen] = part
    return found


class Formula:
    """On a bound of a parameter, and near a value at which it is 0/0, another `Formula` stands in for it."""

    def __init__(self, cdf: Node, domains: Mapping[str, Domain], density: Node | None = None) -> None:
        self.cdf, self.domains, self.density = cdf, domains, density
        self.program, self.derivatives, self.at = cache(self._program), cache(self._derivatives), cache(self._at)
        self._summing = cache(self._sums)
        self._bounds = [(name, end) for name, domain in domains.items() if name in cdf.names for end in domain.bounds]

    @cached_property
    def singularities(self) -> list[Singularity]:
        return singularities(self.cdf, self.domains)

    @cached_property
    def _regular(self) -> list[tuple[Singularity, "Formula"]]:
        return [
            (each, Formula(cdf, self.domains, cdf.args[0] if cdf.op == "integral" else None))
            for each in self.singularities
            if (cdf := each.regular)
        ]

    @cached_property
    def of_minus_log(self) -> "Formula":
        """A density on (0, 1), with -log x for its argument. Unlike x, that keeps its digits near 1."""
        assert self.density
        u = expression.name("x", 0)
        density = substituted(self.density, {"x": call("exp", -u)})
        return Formula(call("integral", density, u), self.domains, density)

    def _at(self, name: str, value: float) -> "Formula":
        """The simpler formula that is left when a parameter has this value."""
        for each, regular in self._regular:
            if each.parameter == name and each.point is number(value):
                return regular.at(name, value)
        put: dict[str | Node, Node] = {name: number(value)}
        return Formula(substituted(self.cdf, put), self.domains, self.density and substituted(self.density, put))

    def values(self, function: str, given: Values, rough: bool = False) -> Array:
        """Of "logpdf", "logsf" or "logcdf". With `rough`, a value that rounding decides is NaN."""

        def own(given: Values) -> list[Array]:
            if rough:
                return steady([self.logarithm(function)], given, np.abs(given["x"]) > 1e100, 1e-3)
            return self.program(function)(given)

        def by(other: Formula, given: Values) -> list[Array]:
            return [other.values(function, given, rough)]

        # On a bound, terms vanish whose logarithms the general formula takes.
        on_bounds = [(where, self.at(n, end)) for n, end in self._bounds if np.any(where := given[n] == end)]
        return _by_cases([*on_bounds, *self._near(given)], by, own, given)[0]

    def _near(self, given: Values) -> list[tuple[Array, "Formula"]]:
        return [(each.distance(given) < NEAR, regular) for each, regular in self._regular]

    @cached_property
    def _deep(self) -> Logarithms:
        return Logarithms(deep=True, tails=Tails(self.cdf))

    def _expression(self, function: str, logarithms: Logarithms) -> Node:
        if function == "logpdf" and "x" not in self.cdf.names:  # as on a bound where it is no distribution
            return number(-np.inf)
        if function == "logpdf":
            return cancelled(logarithms.log(self.density)) if self.density else logarithms.log_slope(self.cdf)
        return logarithms.log(self.cdf if function == "logcdf" else ONE - self.cdf)

    def logarithm(self, function: str) -> Node:
        return self._expression(function, self._deep)

    def _program(self, function: str) -> Program:
        return Program([self.logarithm(function)])

    def _jets(self, functions: tuple[str, ...], free: tuple[str, ...]) -> list[list[Node]] | None:
        """The value, gradient and Hessian of each function, by the plain formulas."""
        bounded = frozenset(name for name, _ in self._bounds)
        plain = Logarithms(deep=False, bounded=bounded, tails=Tails(self.cdf), limited=True)
        try:
            roots = [self._expression(function, plain) for function in functions]
            return jets(roots, {name: self.domains[name].logged_from for name in free})
        except NoDerivativeError:
            return None

    def _derivatives(self, functions: tuple[str, ...], free: tuple[str, ...]) -> Program | None:
        """Of the `_jets`, one after another."""
        found = self._jets(functions, free)
        return Program([entry for jet in found for entry in jet], in_place=True) if found else None

    def _sums(self, functions: tuple[str, ...], free: tuple[str, ...]) -> Program | None:
        if self._regular or not (found := self._jets(functions, free)):
            return None
        whole = sums.computed_anyway([entry for jet in found for entry in jet])
        parts = [
            sums.summed(jet, expression.name(f"{function} counts", 0), expression.name(f"{function} total", 0), whole)
            for function, jet in zip(functions, found, strict=True)
        ]
        return Program([reduce(partial(verbatim, "+"), terms) for terms in zip(*parts, strict=True)], in_place=True)

    def summed(self, values: Values, counts: Mapping[str, Array], free: tuple[str, ...]) -> Array | None:
        """What `evaluate` gives, summed over the times and the functions, each with its `counts`, as [entry, sample].

        None for a formula that has stand-ins, which are chosen member by member.
        """
        if not (program := self._summing(tuple(counts), free)):
            return None
        given = dict(values)
        for function, each in counts.items():
            given[f"{function} counts"] = each[0] if each.ndim == 1 and (each == each[0]).all() else each
            given[f"{function} total"] = each.sum(axis=0)
        entries = program(given)
        found = np.empty((len(entries), np.shape(values["x"])[1]))
        for row, entry in zip(found, entries, strict=True):
            row[:] = entry
        return found

    def _entries(self, functions: tuple[str, ...], free: tuple[str, ...], given: Values) -> list[Array]:
        def own(given: Values) -> list[Array]:
            if program := self.derivatives(functions, free):
                return program(given)
            if len(functions) == 1:  # a stand-in may be too large where the typed formula is not
                return [np.nan * given["x"]] * ((len(free) + 1) * (len(free) + 2) // 2)
            return [entry for function in functions for entry in self._entries((function,), free, given)]

        return _by_cases(self._near(given), lambda other, given: other._entries(functions, free, given), own, given)

    def evaluate(self, values: Values, functions: tuple[str, ...], free: tuple[str, ...]) -> list[Derivatives]:
        entries = self._entries(functions, free, values)
        length = len(entries) // len(functions)
        return [entries[begin : begin + length] for begin in range(0, len(entries), length)]


@lru_cache(maxsize=256)
def compiled(text: Text, domains: tuple[tuple[str, Domain], ...], positive: bool) -> Formula:
    ranges = {name: (domain.low, domain.high) for name, domain in domains}
    ranges["x"] = (text.support or Support(0.0 if positive else -float("inf"))).widest(dict(domains))
    node, density = parse(text.formula, ranges)[0], parse(text.density, ranges)[0] if text.density else None
    if text.is_density:
        return Formula(call("integral", node, parse("x", ranges)[0]), dict(domains), node)
    return Formula(ONE - node if text.survival else node, dict(domains), density)
