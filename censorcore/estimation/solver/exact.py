"""The solver's local model from a family's exact derivatives: one pass, where differences need six or more."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from censorcore import clock
from censorcore.arrays import Array, Indices
from censorcore.censoring.batch import KINDS, Batch, Groups
from censorcore.censoring.life_table import LifeTable
from censorcore.estimation.solver.problem import Criterion, Differentiate, Problem, chunks
from censorcore.families.model import Model, of_samples
from censorcore.families.numerics import Derivatives
from censorcore.optimize.coordinates import Logarithmic
from censorcore.optimize.derivatives import Local, Quadratic, along_basis


def like(values: Array, constants: Array) -> Array:
    """The constants in the precision of the values, so that single precision is not promoted to double."""
    return constants.astype(np.result_type(values), copy=False)


def dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->j", first, second)


def parameter_count(entries: Derivatives) -> int:
    """The number of parameters k, from the (k + 1)(k + 2) / 2 entries of a value, gradient and Hessian."""
    return int(np.sqrt(2 * len(entries))) - 1


def products(weight: Array | None, slopes: list[Array]) -> list[Array]:
    """The sums of weight times the product of each two slopes."""
    weighted = slopes if weight is None else [weight * slope for slope in slopes]
    return [dot(weighted[i], slopes[j]) for i, j in combinations_with_replacement(range(len(slopes)), 2)]


def full(entries: Derivatives, x: Array) -> Derivatives:
    return [entry if np.shape(entry) == x.shape else np.broadcast_to(entry, x.shape) for entry in entries]


def covers(model: type[Model], criterion: Criterion, groups: Groups, free: list[str]) -> bool:
    return criterion.has_derivatives(groups) and model.has_derivatives(groups, tuple(free))


def quadratic_of(problem: Problem) -> Quadratic:
    return along_basis(derivatives_of(problem))


def _with_single_counts(batch: Batch) -> Batch:
    """A short copy has as many counts as times."""
    failed, right, left = (getattr(batch.table, kind).astype(np.float32) for kind in KINDS[:3])
    return replace(batch, table=LifeTable(failed, right, left))


def single_at_first(problem: Problem) -> Quadratic:
    """In single precision until it is asked to be precise, except where that overflows."""
    light = problem.on(list(map(_with_single_counts, problem.groups)))
    in_single, in_double = along_basis(derivatives_of(light, single=True)), quadratic_of(problem)

    def quadratic(centre: Array, basis: Array, columns: Indices, precise: bool) -> tuple[Array, Array, Array]:
        value, gradient, hessian = (in_double if precise else in_single)(centre, basis, columns, precise)
        if not precise and (lost := np.flatnonzero(~np.isfinite(value + hessian.sum(axis=(0, 1))))).size:
            again = in_double(centre[:, lost], basis[..., lost], columns[lost], precise)
            value[lost], gradient[:, lost], hessian[..., lost] = again
        return value, gradient, hessian

    return quadratic


def derivatives_of(problem: Problem, single: bool = False) -> Local:
    """For a problem that `covers` accepts. In `single` precision it is twice as quick, and good for first steps."""
    data = [replace(each, times=each.times.astype(np.float32)) for each in problem.groups] if single else problem.groups
    coordinates = list(problem.coordinates.values())
    free = tuple(name for name in problem.model.domains() if name in problem.coordinates)
    k, order = len(free), [free.index(name) for name in problem.coordinates]
    pairs = list(combinations_with_replacement(range(k), 2))
    place = np.array([[1 + k + pairs.index((min(i, j), max(i, j))) for j in order] for i in order])

    def in_parameters(centre: Array, columns: Indices) -> Array:
        params = {name: like(data[0].times, value) for name, value in problem.params(centre, columns).items()}
        sums = np.zeros((1 + k + len(pairs), columns.size))
        clock.look()
        for chunk, groups in chunks(data, columns):
            members = problem.model.unchecked(of_samples(params, chunk))
            for batch in groups:
                differentiate = Differentiate(members, batch, free)
                sums[:, chunk] += problem.criterion.derivatives(differentiate, batch)
        if single:  # it cannot tell apart times that agree in their leading digits
            sums[0, problem.noise[columns] > 1e-15] = np.nan
        sums *= -1 / problem.size
        return sums

    def in_coordinates(centre: Array, columns: Indices) -> tuple[Array, Array, Array]:
        """The chain rule, from the parameters as the model differentiates them to the working coordinates."""
        sums = in_parameters(centre, columns)
        gradient, hessian = sums[1:].take(order, axis=0), sums.take(place, axis=0)
        for j, coordinate in enumerate(coordinates):
            if not isinstance(coordinate, Logarithmic):  # in which the model differentiates already
                first, second = coordinate.slopes(centre[j], columns)
                hessian[j] *= first
                hessian[:, j] *= first
                hessian[j, j] += gradient[j] * second
                gradient[j] *= first
        return sums[0], gradient, hessian

    return in_coordinates
