"""Label switching. Where relabelled parameters give the same distribution, this chooses one of the equal maxima."""

import numpy as np

from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Values
from censorcore.families.symmetry import relabellings
from censorcore.optimize.coordinates import onto


def _orders(members: Model, free: list[str]) -> list[np.ndarray]:
    """What the model orders its labellings by, for each of them."""
    values = np.column_stack([members.params[name] for name in free])
    relabelled = (dict(zip(free, way.of(values).T, strict=True)) for way in relabellings(type(members), tuple(free)))
    return [members.unchecked(members.params | each).order_of_labels() for each in relabelled]


def out_of_order(members: Model, free: list[str]) -> np.ndarray:
    return np.argmin(_orders(members, free), axis=0) > 0


def relabel(estimates: Estimates, model: type[Model], fixed: Values, like: Values | None = None) -> None:
    """Take the labels that put each estimate nearest to `like`, or else that put swapped values in rising order."""
    with np.errstate(all="ignore"):
        ways, domains = relabellings(model, tuple(estimates.names)), model.domains()
        if len(ways) == 1:
            return
        axes = [onto(domains[name].low, np.inf) for name in estimates.names]

        def spread_out(values: np.ndarray) -> np.ndarray:
            return np.maximum(np.column_stack([axis.of(each) for axis, each in zip(axes, values.T, strict=True)]), -700)

        swapped = np.any([np.array(way.source) != np.arange(len(axes)) for way in ways], axis=0)
        aim = spread_out(np.column_stack([like[name] for name in estimates.names])) if like else np.arange(len(axes))
        distances = [np.square(spread_out(way.of(estimates.values)) - aim)[:, swapped].sum(axis=1) for way in ways]
        if not like and model.has_order():
            distances = _orders(model.unchecked(estimates.params | fixed), estimates.names)
    nearest = np.argmin(distances, axis=0)
    for number, way in enumerate(ways[1:], start=1):
        rows = nearest == number
        estimates.values[rows] = way.of(estimates.values[rows])
        estimates.boundary[rows] = estimates.boundary[rows][:, way.source]
        if estimates.covariance is not None:
            swapped_covariance = estimates.covariance[rows][:, way.source][:, :, way.source]
            estimates.covariance[rows] = swapped_covariance * np.outer(way.sign, way.sign)
        if estimates.stops is not None:
            estimates.stops[rows, 1:] = way.of(estimates.stops[rows, 1:])
