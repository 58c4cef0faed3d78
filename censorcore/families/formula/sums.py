"""The sum of an expression over a sample's times, with as little as possible left inside the sum.

The sum of a + b*g(x) is n*a + b*sum(g(x)). The entries of a gradient and a Hessian share a few such g, so that the
rest of the work is done once for each sample, and not once for each time.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

from censorcore.families.formula.expression import Node, in_order, verbatim


def _linear_parts(node: Node) -> tuple[Node, ...]:
    """Those that hold the time, if the node is their sum or a multiple of one."""
    with_time = tuple(arg for arg in node.args if "x" in arg.names)
    return with_time if node.op == "+" or (node.op == "*" and len(with_time) == 1) else ()


def _innermost(roots: Sequence[Node]) -> Iterator[Node]:
    """The terms that are left inside the sums, if all else is taken out."""
    waiting, seen = [root for root in roots if "x" in root.names], set[Node]()
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += _linear_parts(node)
            if not _linear_parts(node):
                yield node


def computed_anyway(roots: Sequence[Node]) -> set[Node]:
    """The nodes that are needed at every time. To take one of them apart would save nothing."""
    return set(in_order(*_innermost(roots)))


def summed(roots: Sequence[Node], counts: Node, total: Node, whole: Collection[Node]) -> list[Node]:
    """The sum of each root, with these `counts` of units at the times, which add up to the `total`."""

    @cache
    def of(node: Node) -> Node:
        if "x" not in node.names:
            return total * node
        if node in whole:
            return verbatim("sum", node, counts)
        return verbatim(node.op, *(of(arg) if node.op == "+" or "x" in arg.names else arg for arg in node.args))

    return list(map(of, roots))
