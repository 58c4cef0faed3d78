"""Why a search found no estimate, or only a peak below the supremum."""

import numpy as np

from censorcore.arrays import Array
from censorcore.censoring.batch import Groups, conflict
from censorcore.estimation.solver import ends
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Domain

RUNAWAY = 2.0  # a move this far from the start, on the working scale, with no optimum found


def _movement(name: str, domain: Domain, drift: float) -> str:
    if drift > 0:
        return f"{name} grows"
    return f"{name} falls" if domain.real else f"{name} falls towards {domain.low:g}"


def _runaways(model: type[Model], estimates: Estimates, drift: Array) -> list[str]:
    domains, moves = model.domains(), zip(estimates.names, drift, strict=True)
    return [_movement(name, domains[name], moved) for name, moved in moves if abs(moved) >= RUNAWAY]


def below_supremum(model: type[Model], estimates: Estimates, objective: str) -> str:
    """For a single sample whose estimate is only the highest peak."""
    domains, stop = model.domains(), estimates.all_stops()[0, 1:]
    lows = np.array([domains[name].low for name in estimates.names])
    with np.errstate(all="ignore"):
        ratios = np.log((stop - lows) / (estimates.values[0] - lows))
    moves = _runaways(model, estimates, np.where(np.isfinite(ratios), ratios, 0))
    place = ", ".join(f"{name} = {value:.4g}" for name, value in zip(estimates.names, stop, strict=True))
    return (
        f"This is the highest peak that was found, but it is not the supremum. The {objective} rises above it"
        f"{' as ' + ' and '.join(moves) if moves else ''}, and reaches no optimum: it is higher by "
        f"{estimates.all_shortfalls()[0]:.3f} at {place}. The intervals describe this peak alone."
    )


def unbounded(model: type[Model], groups: Groups, estimates: Estimates, objective: str) -> str:
    name = estimates.names[np.isinf(estimates.drift[0]).argmax()]
    domain = model.domains()[name]
    place = "the earliest failure" if domain.begins_support else "the latest failure"
    return (
        f"the {objective} is unbounded: it grows without limit as {name} nears {place}, "
        f"{ends.edge_of(domain, groups)[0]:g}, where the density is infinite, and no local maximum was found elsewhere"
    )


def explained(model: type[Model], groups: Groups, estimates: Estimates) -> str:
    names, drift = estimates.names, estimates.drift[0]
    earliest, latest = conflict(groups)
    if latest[0] <= earliest[0] and len(names) > 1:
        return (
            f"every unit could have failed at the one time {earliest[0]:g}, so the data show no spread and the "
            "fit improves without limit as the distribution narrows; fix the shape or use one parameter"
        )
    if np.isnan(drift).all():
        return "the data are impossible, or overflow, at every starting value; check any fixed parameters"
    if estimates.unbounded[0]:
        return unbounded(model, groups, estimates, "objective")
    if cause := model.usual_cause_of_failure():
        return cause
    if np.abs(drift).max() < RUNAWAY:
        apart = f", which may not tell {' and '.join(names)} apart" if len(names) > 1 else ""
        return f"the objective has no optimum that double precision can resolve for these data{apart}"
    runaways = _runaways(model, estimates, drift)
    apart = "; these data cannot tell them apart" if len(runaways) > 1 else ""
    return f"the fit keeps improving as {' and '.join(runaways)}, and reaches no optimum{apart}"
