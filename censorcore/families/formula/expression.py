"""Expressions as a graph, in which equal parts are one node and so are computed once.

SymPy could do the algebra, but a reader's text can make it run for ever, and it is slow to import and to
differentiate. Every operation here takes time in proportion to the size of the graph.
"""

import math
import zlib
from collections.abc import Callable
from weakref import WeakValueDictionary

import numpy as np

from censorcore.families.formula.functions import FUNCTIONS

Bounds = tuple[float, float]
_ANY: Bounds = (-math.inf, math.inf)


class Node:
    """`op` is "number", "name", "+", "*", "^" or a function. `low` and `high` bound its value."""

    def __init__(self, op: str, args: tuple["Node", ...], label: float | str, bounds: Bounds) -> None:
        self.op, self.args, self.label, (self.low, self.high) = op, args, label, bounds
        own = frozenset([str(label)] if op == "name" else [])
        self.names: frozenset[str] = own.union(*(arg.names for arg in args))
        # Operands are put in this order, so that every process rounds alike.
        self.rank: int = zlib.crc32(f"{op}{label}{[arg.rank for arg in args]}".encode())

    @property
    def value(self) -> float | None:
        return float(self.label) if self.op == "number" else None

    @property
    def sign(self) -> int:
        """1 or -1, or 0 if it is not known."""
        return 1 if self.low >= 0 else -1 if self.high <= 0 else 0

    def __add__(self, other: "Node | float") -> "Node":
        return _add(self, _as_node(other))

    def __mul__(self, other: "Node | float") -> "Node":
        return _multiply(self, _as_node(other))

    def __neg__(self) -> "Node":
        return self * -1

    def __sub__(self, other: "Node | float") -> "Node":
        return self + -_as_node(other)

    def __truediv__(self, other: "Node | float") -> "Node":
        return self * _as_node(other) ** -1

    def __pow__(self, other: "Node | float") -> "Node":
        return _power(self, _as_node(other))


_nodes: WeakValueDictionary[object, Node] = WeakValueDictionary()


def _node(op: str, args: tuple[Node, ...] = (), label: float | str = "", bounds: Bounds = _ANY) -> Node:
    key = (op, tuple(map(id, args)), label, bounds if op == "name" else None)
    if (found := _nodes.get(key)) is None:
        _nodes[key] = found = Node(op, args, label, _ANY if math.isnan(bounds[0]) or math.isnan(bounds[1]) else bounds)
    return found


def verbatim(op: str, *args: Node) -> Node:
    """A node that is not simplified."""
    return _node(op, args)


def number(value: float) -> Node:
    return _node("number", label=float(value) + 0.0, bounds=(value, value))


def name(text: str, low: float, high: float = math.inf) -> Node:
    return _node("name", label=text, bounds=(low, high))


ZERO, ONE = number(0), number(1)


def _as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else number(value)


def _ordered(a: Node, b: Node) -> tuple[Node, Node]:
    """A number goes first, and then whatever does not hold the time."""
    first, second = sorted((a, b), key=lambda node: (node.value is None, "x" in node.names, node.rank))
    return first, second


def split(node: Node, op: str) -> tuple[Node, Node]:
    """A sum or a product as its part without the time, and the rest."""
    neutral = ZERO if op == "+" else ONE
    if "x" not in node.names:
        return node, neutral
    return (node.args[0], node.args[1]) if node.op == op and "x" not in node.args[0].names else (neutral, node)


def _leading_number(node: Node, op: str) -> tuple[float, Node]:
    if node.value is not None:
        return node.value, ZERO if op == "+" else ONE
    if node.op == op and (value := node.args[0].value) is not None:
        return value, node.args[1]
    return (0.0 if op == "+" else 1.0), node


def _join(op: str, a: Node, b: Node) -> Node:
    a, b = _ordered(a, b)
    if a is (ZERO if op == "+" else ONE) or b is (ZERO if op == "+" else ONE):
        return b if a is (ZERO if op == "+" else ONE) else a
    if op == "+":
        return _node(op, (a, b), bounds=(a.low + b.low, a.high + b.high))
    corners = [p * q if p and q else 0.0 for p in (a.low, a.high) for q in (b.low, b.high)]
    return _node(op, (a, b), bounds=(min(corners), max(corners)))


def _add(a: Node, b: Node) -> Node:
    if "x" in a.names | b.names:
        (p, a), (q, b) = split(a, "+"), split(b, "+")
        (c, u), (d, v) = split(a, "*"), split(b, "*")
        return _join("+", p + q, (c + d) * u if u is v else _join("+", a, b))
    (m, a), (n, b) = _leading_number(a, "+"), _leading_number(b, "+")
    (i, u), (j, v) = _leading_number(a, "*"), _leading_number(b, "*")
    return _join("+", number(m + n), u * (i + j) if u is v else _join("+", a, b))


def _multiply(a: Node, b: Node) -> Node:
    """Factors without the time are gathered in front, where they cost one operation a sample and not one a row."""
    a, b = _ordered(a, b)
    if a is ZERO or b is ONE:  # but 0/0 is not 0
        return a if b is ONE or math.isfinite(_leading_number(split(b, "*")[0], "*")[0]) else number(math.nan)
    if a.value == -1 and b.op == "+" and b.args[0].value is not None:  # so that 1 - (1 - u) is u
        return -b.args[0] - b.args[1]
    if "x" in b.names:
        (p, a), (q, b) = split(a, "*"), split(b, "*")
        front = p * q
    else:
        (m, a), (n, b) = _leading_number(a, "*"), _leading_number(b, "*")
        front = number(m * n)
    cancels = any(u.op == "^" and u.args[0] is v and u.args[1].value == -1 for u, v in ((a, b), (b, a)))
    return ZERO if front is ZERO else _join("*", front, ONE if cancels else _join("*", a, b))


def _power(base: Node, exponent: Node) -> Node:
    p = exponent.value
    if p in (0, 1):
        return base if p else ONE
    with np.errstate(all="ignore"):
        if p is not None and base.value is not None:
            return number(np.float64(base.value) ** p)
        if p is not None and base.op == "exp":
            return call("exp", base.args[0] * p)
        if p == -1 and base.op == "*":
            return base.args[0] ** -1 * base.args[1] ** -1
        if p == -1 and base.op == "^" and base.args[1].value == -1:
            return base.args[0]
        if base.low >= 0 or p is None or not p.is_integer():
            ends = np.maximum([base.low, base.high], 0.0)[:, None] ** np.array([exponent.low, exponent.high])
            return _node("^", (base, exponent), bounds=(float(np.abs(ends).min()), float(np.abs(ends).max())))
    odd_bounds = (-math.inf, 0.0) if base.high <= 0 else _ANY
    return _node("^", (base, exponent), bounds=odd_bounds if p % 2 else (0.0, math.inf))


def call(function: str, *args: Node) -> Node:
    compute, bounds, rising = FUNCTIONS[function]
    if function in ("expm1(cu)/c", "log1p(cu)/c"):  # each has the sign of u, and is u at c = 0
        if ZERO in args:
            return args[1]
        bounds = (0.0 if args[1].low >= 0 else -math.inf, 0.0 if args[1].high <= 0 else math.inf)
    with np.errstate(all="ignore"):
        if all(arg.value is not None for arg in args):
            return number(float(compute(*(np.array([arg.value]) for arg in args))[0]))
        if rising:
            low, high = compute(np.array([args[0].low, args[0].high]))
            bounds = (bounds[0] if np.isnan(low) else float(low), bounds[1] if np.isnan(high) else float(high))
    return _node(function, args, bounds=bounds)


def cancelled(root: Node) -> Node:
    """A sum without its terms that cancel, as the huge ones do in the logarithm of g(x) / (1 - G(x))."""
    weights: dict[Node, Node] = {}

    def gather(node: Node, weight: Node) -> None:
        factor, term = split(node, "*")
        if term.op == "+":
            for arg in term.args:
                gather(arg, weight * factor)
        else:
            weights[term] = weights.get(term, ZERO) + weight * factor

    gather(root, ONE)
    if all(weight is not ZERO for term, weight in weights.items() if term is not ONE):
        return root
    return sum((weight * term for term, weight in weights.items()), ZERO)


def rebuilt(node: Node, args: list[Node]) -> Node:
    operators: dict[str, Callable[[Node, Node], Node]] = {"+": _add, "*": _multiply, "^": _power}
    return operators[node.op](*args) if node.op in operators else call(node.op, *args) if args else node


def in_order(*roots: Node) -> list[Node]:
    """Every node once, after its operands."""
    seen: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in seen:
            for arg in node.args:
                visit(arg)
            seen[node] = None

    for root in roots:
        visit(root)
    return list(seen)


def substituted(root: Node, replacements: dict[str | Node, Node]) -> Node:
    """A key is a name, or any part of the expression."""
    made: dict[Node, Node] = {}
    for node in in_order(root):
        given = replacements.get(node) or replacements.get(str(node.label))
        made[node] = given or rebuilt(node, [made[arg] for arg in node.args])
    return made[root]


def through(node: Node, names: frozenset[str]) -> Node:
    """The deepest part that holds the time, and through which alone a node depends on these names."""
    deepest: dict[Node, Node] = {}
    for part in in_order(node):
        inner = {deepest[arg] for arg in part.args if arg.names & names}
        deepest[part] = inner.pop() if len(inner) == 1 and "x" in next(iter(inner)).names else part
    return deepest[node]


def shared_part(node: Node) -> Node:
    """The largest part through which alone a node depends on the time. That is x itself, at the least."""
    parts = [part for part in in_order(node)[:-1] if "x" in part.names]
    return next(p for p in reversed(parts) if "x" not in substituted(node, {p: name("part", p.low, p.high)}).names)


def stand_in(node: Node) -> Node:
    """A name for a part that holds the time. Simplification cannot take it apart, as it could the part."""
    made = Node("name", (), "(part)", (node.low, node.high))
    made.names |= {"x"}
    return made
