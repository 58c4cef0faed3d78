"""Why an estimate may not exist."""

import numpy as np

from censorcore.censoring.batch import Groups, conflict
from censorcore.censoring.life_table import as_columns
from censorcore.checks import Array
from censorcore.estimation.methods import ML, LeastSquares, Method, ModifiedML
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import Model
from censorcore.families.parameters import Values

RUNAWAY = 2.0  # a move this far from the start, on the working scale, with no optimum found


def too_few_failures(method: Method, groups: Groups, free: int) -> dict[str, Array]:
    """For each reason why the counts alone rule an estimate out, the samples that have it."""

    def none(*kinds: str) -> Array:
        return np.sum([batch.units(*kinds) for batch in groups], axis=0) == 0

    distinct = sum((as_columns(b.table.failed) > 0).sum(axis=0) for b in groups) + np.zeros(groups[0].size, dtype=int)
    reasons = {
        "no unit failed, so a longer life always fits better": none("failed", "left", "between"),
        "every unit is left-censored, so a shorter life always fits better": none("failed", "right", "between"),
    }
    if isinstance(method, LeastSquares):
        needs = f"least squares needs a distinct failure time for each of its {free} parameters, and has {distinct[0]}"
        reasons[needs] = distinct < free
    if method != ML and not method.all_terms:
        reasons[f"{method.name} needs at least one exact failure time"] = distinct == 0
    return reasons


def obstacle(model: type[Model], method: Method, groups: Groups, free: list[str]) -> str | None:
    """Why no sample of these groups can have an estimate, if none can."""
    reasons = (reason for reason, where in too_few_failures(method, groups, len(free)).items() if where.all())
    return next(reasons, None) or model._obstacle(groups, free)


def worth_searching(model: type[Model], groups: Groups, fixed: Values, free: int) -> Array:
    """The samples that show some spread, if that is needed, and lie inside a fixed support."""
    earliest, latest = conflict(groups)
    possible = (latest > earliest) | (free < 2)
    for name, domain in model._domains().items():
        if domain.ends_support and name in fixed:
            possible &= fixed[name] >= latest
    return possible


def why_no_estimate(model: type[Model], method: Method, groups: Groups, estimates: Estimates) -> str:
    if reason := obstacle(model, method, groups, estimates.names):
        return reason
    if isinstance(method, ModifiedML):
        return "the linearised equations have no positive root for sigma; use 'ml'"
    if method.estimator:
        return "its estimator returned no finite value"
    earliest, latest = conflict(groups)
    if latest[0] <= earliest[0] and len(estimates.names) > 1:
        return (
            f"every unit could have failed at the one time {earliest[0]:g}, so the data show no spread and the "
            "fit improves without limit as the distribution narrows; fix the shape or use one parameter"
        )
    drift = estimates.drift[0]
    if np.isnan(drift).all():
        return "the data are impossible, or overflow, at every starting value; check any fixed parameters"
    if cause := model._usual_cause_of_failure():
        return cause
    if np.abs(drift).max() < RUNAWAY:
        apart = f", which may not tell {' and '.join(estimates.names)} apart" * (len(estimates.names) > 1)
        return f"the objective has no optimum that double precision can resolve for these data{apart}"
    domains = model._domains()
    runaways = [
        f"{name} {'grows' if moved > 0 else 'falls' if domains[name].real else f'falls towards {domains[name].low:g}'}"
        for name, moved in zip(estimates.names, drift, strict=True)
        if abs(moved) >= RUNAWAY
    ]
    apart = "; these data cannot tell them apart" * (len(runaways) > 1)
    return f"the fit keeps improving as {' and '.join(runaways)}, and reaches no optimum{apart}"
