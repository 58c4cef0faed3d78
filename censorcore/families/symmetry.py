"""Ways to relabel a family's parameters that leave every distribution as it is, as by swapping a mixture's parts."""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.families.formula.inspection import trial_values
from censorcore.families.model import Model, for_each_class
from censorcore.optimize.coordinates import onto


class Relabelling(NamedTuple):
    """The new value of the j-th free parameter is `offset[j] + sign[j]` times the old value of the `source[j]`-th."""

    source: list[int]
    sign: Array
    offset: Array

    def of(self, values: Array) -> Array:
        """The parameters are on the last axis."""
        return self.offset + self.sign * values[..., self.source]


@for_each_class
def relabellings(family: type[Model], free: tuple[str, ...]) -> list[Relabelling]:
    """The first changes nothing. The others swap parameters of one range, and may turn weights from p to 1 - p."""
    domains = family.domains()
    if not family.exchangeable or any(domain.is_end for domain in domains.values()):
        return [Relabelling(list(range(len(free))), np.ones(len(free)), np.zeros(len(free)))]
    ranges = [(domains[name].low, domains[name].high) for name in free]
    candidates = [
        Relabelling(list(source), np.array(sign), np.where(np.array(sign) < 0, [sum(each) for each in ranges], 0))
        for source in permutations(range(len(free)))
        if [ranges[j] for j in source] == ranges
        for sign in product(*([1, -1] if high < np.inf else [1] for _, high in ranges))
    ]
    trial = trial_values(domains, 4, 0.6)
    values = np.column_stack([trial[name] for name in free])
    moved = dict(zip(free, np.array([each.of(values) for each in candidates]).reshape(-1, len(free)).T, strict=True))
    x = onto(*family.known_support({})).value(np.array([[-1.5], [-0.5], [0.5]]))
    curves = family.log_cumulative_hazard({name: np.tile(v, len(candidates)) for name, v in trial.items()} | moved, x)
    curves = curves.reshape(len(x), len(candidates), -1)
    same = (np.abs(curves - curves[:, :1]) < 1e-9).all(axis=(0, 2))
    return [candidates[0], *(each for each, unchanged in zip(candidates[1:], same[1:], strict=True) if unchanged)]
