"""A few weighted times that stand for each sample of a study, since a posterior needs its likelihood at many points.

A log likelihood is a sum of a smooth function over the times. The Gauss rule of those times, with m nodes, gives the
same sum for every polynomial of degree 2m - 1. Its nodes and weights come from the eigenvectors of the tridiagonal
matrix of the times' orthogonal polynomials; see Golub and Welsch (1969), as cited by SciPy's orthogonal polynomials.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import KINDS, Batch, Tally
from censorcore.censoring.conditions import by_row
from censorcore.censoring.life_table import LifeTable, as_columns

_NODES_PER_LOG_ROW = 2.1  # 8 nodes for 40 rows, and 15 for 1,000


def gauss_rule(places: Array, counts: Array, size: int) -> tuple[Array, Array]:
    """Nodes and weights [node, sample], from places and counts [row, sample]."""
    total = counts.sum(axis=0)
    matrix = np.zeros((total.size, size + 1, size + 1))
    last, polynomial, norm = np.zeros(places.shape), np.sqrt(counts / np.maximum(total, 1e-300)), 0.0
    for i in range(size):
        matrix[:, i, i] = mean = (places * polynomial**2).sum(axis=0)
        following = (places - mean) * polynomial - norm * last
        matrix[:, i + 1, i] = norm = np.sqrt((following**2).sum(axis=0))
        last, polynomial = polynomial, following / np.maximum(norm, 1e-300)
    nodes, vectors = np.linalg.eigh(matrix[:, :size, :size])
    return nodes.T, total * vectors[:, 0].T ** 2


def _rows(tally: Tally, positive: bool) -> tuple[Array, Array]:
    """Times and counts. The first and last times stay as they are, since they decide the posterior's far tails."""
    times = tally.times[0]
    counts = np.array(np.broadcast_to(as_columns(tally.counts), times.shape), dtype=float)
    size = math.ceil(_NODES_PER_LOG_ROW * math.log(len(times)))
    if len(times) <= size + 2:
        return times, counts
    places, samples = np.log(times) if positive else times, np.arange(times.shape[1])
    first, last = (counts > 0).argmax(axis=0), len(times) - 1 - (counts[::-1] > 0).argmax(axis=0)
    ends = []
    for row in (first, last):
        ends.append(counts[row, samples])
        counts[row, samples] = 0
    nodes, weights = gauss_rule(places - places[last, samples], counts, size)
    nodes = np.exp(nodes) * times[last, samples] if positive else nodes + times[last, samples]
    return np.vstack([times[first, samples], nodes, times[last, samples]]), np.vstack([ends[0], weights, ends[1]])


@dataclass(frozen=True)
class Gauss:
    positive: bool  # whether the polynomials are in the logarithm of the time

    def copy(self, batch: Batch) -> Batch:
        """For the likelihood alone, as its rows are not in order. Units with conditions of their own are not merged."""
        if by_row(batch.under) or not batch.table.rows:
            return replace(batch)  # a new one, or the cache would keep it alive
        times, counts = [], []
        for place, kind in enumerate(KINDS[:3]):
            if tally := batch.tally(kind):
                nodes, weights = _rows(tally, self.positive)
                times.append(nodes)
                counts.append(np.eye(3)[place, :, None, None] * weights)
        return Batch(np.vstack(times), LifeTable(*np.hstack(counts)), batch.under, batch.between, batch.entered)
