"""The solver's local model from a model's own `_derivatives`: one pass, where differences need six or more."""

from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from censorcore.censoring.batch import Batch, Groups, weighted_sum
from censorcore.censoring.life_table import as_columns
from censorcore.checks import Array
from censorcore.estimation.methods import ML, MPS, LeastSquares, Method
from censorcore.estimation.solver.newton import Columns, Quadratic, along
from censorcore.estimation.solver.problem import Problem
from censorcore.families.model import Model
from censorcore.families.numerics import Derivatives

# From times and the names of functions to their derivatives.
Differentiate = Callable[..., list[Derivatives]]


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->j", first, second)


def _count(entries: Derivatives) -> int:
    """Of parameters, k, from the (k + 1)(k + 2) / 2 entries."""
    return int(np.sqrt(2 * len(entries))) - 1


def _sums(weights: Array, entries: Derivatives, shape: tuple[int, ...]) -> Array:
    """An entry that is the same in every row, as many are, is not spread out to be summed."""
    total = weights.sum(axis=0) * np.ones(shape[1])
    return np.array(
        [
            weighted_sum(weights, e)
            if np.shape(e) == shape
            else total * e
            if np.ndim(e) < 2
            else weighted_sum(weights, np.broadcast_to(e, shape))
            for e in entries
        ]
    )


def _products(weight: Array | None, slopes: list[Array]) -> list[Array]:
    """The sums of weight times the product of each two slopes."""
    weighted = slopes if weight is None else [weight * slope for slope in slopes]
    return [_dot(weighted[i], slopes[j]) for i, j in combinations_with_replacement(range(len(slopes)), 2)]


def _full(entries: Derivatives, x: Array) -> Derivatives:
    return [entry if np.shape(entry) == x.shape else np.broadcast_to(entry, x.shape) for entry in entries]


def _log_of_difference(lower: Derivatives, upper: Derivatives) -> Derivatives:
    """log(S(a) - S(b)), from the two log S."""
    k, share = _count(lower), -np.expm1(upper[0] - lower[0])
    of_lower, of_upper = 1 / share, 1 - 1 / share
    mixed = [of_lower * a + np.where(of_upper == 0, 0, of_upper * b) for a, b in zip(lower[1:], upper[1:], strict=True)]
    gaps = [np.where(of_upper == 0, 0, a - b) for a, b in zip(lower[1 : k + 1], upper[1 : k + 1], strict=True)]
    bends = [of_lower * of_upper * gaps[i] * gaps[j] for i, j in combinations_with_replacement(range(k), 2)]
    return [lower[0] + np.log(share), *mixed[:k], *map(np.add, mixed[k:], bends)]


def _likelihood(differentiate: Differentiate, batch: Batch) -> Array:
    terms, failed, right = (
        {"failed": "logpdf", "right": "logsf", "left": "logcdf"},
        *map(batch.tally, ("failed", "right")),
    )
    parts = []
    if failed and right and len(failed.counts) == len(right.counts) == len(batch.times):  # then they share much work
        both = zip((failed, right), differentiate(batch.times, "logpdf", "logsf"), strict=True)
        parts += [_sums(tally.counts, entries, batch.times.shape) for tally, entries in both]
        del terms["failed"], terms["right"]
    for kind, function in (terms | {"entered": "logsf", "between": "logsf"}).items():
        if tally := batch.tally(kind):
            ends = [differentiate(x, function)[0] for x in tally.times]
            sums = _sums(
                tally.counts, _log_of_difference(*ends) if kind == "between" else ends[0], tally.times[0].shape
            )
            parts.append(-sums if kind == "entered" else sums)
    return sum(parts[1:], parts[0])


def _falls(values: Array, first: float) -> Array:
    """How much a quantity falls to each row, from `first` at time zero."""
    falls = np.empty_like(values)
    falls[0] = first - values[0]
    np.subtract(values[:-1], values[1:], out=falls[1:])
    return falls


def _spacings(differentiate: Differentiate, batch: Batch) -> Array:
    """The sum of log D, for D the fall of S to each failure. The last spacing counts as one more withdrawal."""
    logsf, *rest = entries = _full(differentiate(batch.times, "logsf")[0], batch.times)
    k, right = _count(entries), batch.table.right
    withdrawn, sf = right + (np.arange(right.size) == right.size - 1), np.exp(logsf)
    inverse = 1 / _falls(sf, 1.0)
    pull = sf * _falls(inverse[::-1], 0.0)[::-1]  # the derivative of the sum in each log S
    value = weighted_sum(withdrawn, logsf) - np.log(inverse).sum(axis=0)
    sums = np.array([value, *map(partial(_dot, pull + withdrawn[:, None]), rest)])
    sums[k + 1 :] += _products(pull, rest[:k])
    sums[k + 1 :] -= _products(None, [_falls(sf * slope, 0.0) * inverse for slope in rest[:k]])
    return sums


def _squares(differentiate: Differentiate, batch: Batch, method: LeastSquares) -> Array:
    """Minus the sum of w r**2, for the residuals r = 1 - S - position."""
    x, (position, weight) = batch.failures, batch.table.positions(method.positions, method.weighted)
    logsf, *rest = entries = _full(differentiate(x, "logsf")[0], x)
    k, sf = _count(entries), np.exp(logsf)
    residual, scaled = as_columns(1 - position) - sf, as_columns(2 * weight) * sf
    sums = np.array([-weighted_sum(weight, residual * residual), *map(partial(_dot, scaled * residual), rest)])
    sums[k + 1 :] += _products(scaled * (residual - sf), rest[:k])
    return sums


def covers(model: type[Model], method: Method, groups: Groups, free: list[str]) -> bool:
    """MPS must have a failure in every row and no ties, and least squares a failure in every group."""
    if method == MPS:
        suits = all(b.plain and (b.table.failed == 1).all() and not b.table.left.any() for b in groups)
    else:
        suits = method == ML or (isinstance(method, LeastSquares) and all("failed" in b.table.rows for b in groups))
    return suits and model._differentiable(tuple(free))


def exact_quadratic(problem: Problem) -> Quadratic:
    """For a problem that `covers` accepts."""
    model, method, coordinates = problem.model, problem.method, list(problem.coordinates.values())
    objective: Callable[[Differentiate, Batch], Array] = _likelihood if method == ML else _spacings
    if isinstance(method, LeastSquares):
        objective = partial(_squares, method=method)
    free = tuple(name for name in model._domains() if name in problem.coordinates)
    k, order = len(free), [free.index(name) for name in problem.coordinates]
    pairs = list(combinations_with_replacement(range(k), 2))
    place = np.array([[1 + k + pairs.index((min(i, j), max(i, j))) for j in order] for i in order])

    def differentiate(member: Model, x: Array, *functions: str) -> list[Derivatives]:
        return member._derivatives(x, functions, free)

    def quadratic(centre: Array, basis: Array, columns: Columns, precise: bool) -> tuple[Array, Array, Array]:
        member, sums = model._unchecked(problem.params(centre, columns)), np.zeros((1 + k + len(pairs), columns.size))
        for chunk, groups in problem.chunks(columns):
            for batch in groups:
                sums[:, chunk] += objective(partial(differentiate, member._take(chunk)._derivatives_in(batch)), batch)
        sums /= -problem.size
        # The chain rule, from the parameters as the model differentiates them to the working coordinates.
        first, second = np.array([c.slopes(u, columns) for c, u in zip(coordinates, centre, strict=True)]).swapaxes(
            0, 1
        )
        gradient, hessian = sums[1:][order], sums[place] * first * first[:, None]
        hessian[range(k), range(k)] += gradient * second
        return sums[0], *along(basis, gradient * first, hessian)

    return quadratic
