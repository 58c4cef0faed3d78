"""Expressions as a list of NumPy operations."""

from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import weighted_sum
from censorcore.families.formula.expression import ONE, Node, in_order
from censorcore.families.formula.functions import FUNCTIONS
from censorcore.families.parameters import Parameter, Values

_POWERS: dict[float | None, Callable[..., Array]] = {2: np.square, 0.5: np.sqrt}


def _sum(rows: Array, counts: Array) -> Array:
    """Where every row has the same count, that is one number, and a plain sum is twice as quick."""
    return weighted_sum(counts, rows) if counts.ndim else counts * np.add.reduce(rows)


def _operation(node: Node) -> tuple[Callable[..., Array], tuple[Node, ...]]:
    if node.op == "+":
        for a, b in (node.args, node.args[::-1]):
            if b.op == "*" and b.args[0].value == -1:
                return np.subtract, (a, b.args[1])
    if node.op == "^" and node.args[1].value == -1:
        return np.divide, (ONE, node.args[0])  # twice as quick as np.reciprocal
    if node.op == "^" and node.args[1].value in _POWERS:
        return _POWERS[node.args[1].value], node.args[:1]
    operators: dict[str, Callable[..., Array]] = {"+": np.add, "*": np.multiply, "^": np.power, "sum": _sum}
    return operators[node.op] if node.op in operators else FUNCTIONS[node.op].compute, node.args


def jostled(roots: Sequence[Node], values: Values, seed: int) -> tuple[list[Array], Array]:
    """The roots with each step rounded a little differently, and where some step overflowed."""
    rng, overflowed = np.random.default_rng(seed), np.array(False)
    found: dict[Node, Parameter] = {ONE: np.float64(1)}
    for node in in_order(*roots):
        if node.args:
            function, args = _operation(node)
            found[node] = function(*(found[arg] for arg in args)) * (1 + rng.uniform(-2e-15, 2e-15))
            overflowed = overflowed | np.isinf(found[node])
        else:
            found[node] = values[str(node.label)] if node.value is None else np.float64(node.value)
    return [found[root] for root in roots], overflowed


def _getter(places: list[int]) -> Callable[[list[Parameter]], Sequence[Parameter]]:
    """On the small arrays of a search's last steps, a comprehension would cost half as much as the operation."""
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))


class Program:
    """Call it with a value or an array for each name, to get each of the `roots`.

    With `in_place`, a result overwrites an operand that is spent. The time must then have the shape of the results.
    """

    def __init__(self, roots: Sequence[Node], in_place: bool = False) -> None:
        needed, steps = set(roots), []
        for node in reversed(in_order(*roots)):
            if node in needed and node.args:
                function, args = _operation(node)
                # Each array is dropped after its last use, so that the rest stay in the processor's cache.
                spent = set(args) - needed
                needed |= spent
                free = [a for a in args if a in spent and a.args and "x" in a.names and isinstance(function, np.ufunc)]
                steps.append((node, function, (*args, *free[:1]) if in_place else args, spent))
        slot = {node: i for i, node in enumerate(needed)}
        self._in_place = in_place
        self._start = [None if node.value is None else np.float64(node.value) for node in slot]
        with np.errstate(over="ignore"):
            self._start_in_single = [None if value is None else np.float32(value) for value in self._start]
        self._inputs = {i: str(node.label) for node, i in slot.items() if node.op == "name"}
        self._steps = [
            (slot[n], f, _getter([slot[a] for a in args]), [slot[a] for a in spent])
            for n, f, args, spent in steps[::-1]
        ]
        self._outputs = [slot[root] for root in roots]

    def __call__(self, values: Values) -> list[Array]:
        single = self._in_place and values["x"].dtype == np.float32  # then no constant may raise the precision
        slots: list[Parameter] = list(self._start_in_single if single else self._start)
        for i, name in self._inputs.items():
            slots[i] = np.float32(values[name]) if single else values[name]
        for target, function, operands, spent in self._steps:
            slots[target] = function(*operands(slots))
            for i in spent:
                slots[i] = None
        return [slots[i] for i in self._outputs]
