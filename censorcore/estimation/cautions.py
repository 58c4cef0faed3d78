"""What a user should know before trusting one fit, in words."""

import math

from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.conditions import typical
from censorcore.estimation.methods import Estimator
from censorcore.estimation.solver.estimates import Estimates
from censorcore.estimation.solver.failures import below_supremum
from censorcore.families.model import Model
from censorcore.families.parameters import Domain, Values


def _on_boundary(name: str, domain: Domain, value: float) -> str:
    if not domain.is_end and domain.low < value < domain.high:
        return (
            f"{name} has no effect when another parameter is at the edge of its range, as here. Its value is arbitrary."
        )
    if not domain.is_end or value in (domain.low, domain.high):
        place = "the edge of its range"
    elif domain.begins_support:
        place = "the earliest failure, the start of the support"
    else:
        place = "the largest time, the end of the support"
    return (
        f"{name} is estimated at {place}. Its estimate is not normal there, so it has no Wald "
        "standard error; any other standard error treats it as known."
    )


def _rises_steeply(member: Model, group: Batch) -> bool:
    """If F grows from a threshold as a power of 2 or less, the information about the threshold is infinite."""
    return member.life_under(typical(group.under)).tail_powers()[0] <= 2


def cautions(member: Model, method: Estimator, estimates: Estimates, groups: Groups, fixed: Values) -> list[str]:
    notes, asymptotic = [], not method.has_posterior
    if estimates.below_supremum[0]:
        objective = "log likelihood" if method.maximises_likelihood else "objective"
        notes.append(below_supremum(type(member), estimates, objective))
    for name, error, on_boundary in zip(estimates.names, estimates.se[0], estimates.boundary[0], strict=True):
        domain = member.domains()[name]
        if on_boundary:
            notes.append(_on_boundary(name, domain, float(member.params[name])))
        elif not 0 < error < math.inf:
            notes.append(f"{name} has no standard error: {method.why_no_error}.")
        elif asymptotic and domain.begins_support and _rises_steeply(member, groups[0]):
            notes.append(
                f"The density rises so steeply from {name} that its estimate is not normal even in a large "
                "sample, so standard errors are a rough guide."
            )
    failures = sum(batch.units("failed", "between")[0] for batch in groups)
    if asymptotic and failures <= len(estimates.names):
        notes.append("There are no more failures than parameters, so standard errors are a rough guide.")
    if accuracy := method.accuracy(type(member), groups, fixed):
        notes.append(accuracy)
    return notes
