"""Confidence and credible intervals, for one fit or for every replication of a study.

`Fit.interval` lists the reference of each kind.
"""

import numpy as np
from scipy.special import ndtri

from censorcore.arrays import Array
from censorcore.censoring.marked import Resampled
from censorcore.errors import InputError
from censorcore.estimation.intervals import bootstrap, profile, resampling
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.estimation.intervals.request import KINDS, Request
from censorcore.estimation.methods.base import CREDIBLE
from censorcore.families.base import Family


def _has_pivots(fitted: Fitted) -> bool:
    """Whether the family is a location-scale or log-location-scale one, once its shapes are fixed.

    A threshold that is not the location counts as a shape. With a second location, or a fixed end of the support, there
    are no pivots.
    """
    domains = fitted.model.domains().values()
    thresholds = [domain for domain in domains if domain.is_end and domain.real and domain.role == "shape"]
    if len(thresholds) == len(fitted.model.end_parameters()) == 1:
        return not np.isfinite(fitted.model.known_support({})).any() and any(
            domain.role == "location" and not domain.real for domain in domains
        )
    if fitted.model.has_ends():
        return fitted.model.is_location_family()
    return bool(fitted.model.parameter_for("location"))


def _objection(kind: str, fitted: Fitted) -> str | None:
    """Why a kind does not apply. In a study, a replication on a boundary just has no Wald interval."""
    estimates = fitted.estimates
    if reason := fitted.method.objection(kind):
        return reason
    if kind in ("wald", "log", "bootstrap-t") and len(estimates.values) == 1:
        for name, on_bound, error in zip(estimates.names, estimates.boundary[0], estimates.se[0], strict=True):
            if not error > 0:
                where = "is estimated on a boundary, where it " if on_bound else ""
                return f"{name} {where}has no standard error"
    if kind in (*bootstrap.KINDS, "exact") and fitted.design is None:
        return "the censoring scheme is unknown (Sample.type2, type2_left and progressive record it)"
    if kind == "exact":
        if not issubclass(fitted.model, Family) or not _has_pivots(fitted):
            return f"{fitted.model.name} is not a location-scale or log-location-scale family, so it has no pivot"
        if fitted.design and not fitted.design.pivotal:
            known = not isinstance(fitted.design, Resampled)
            return f"there is no pivot under {fitted.design!r}" if known else "the censoring scheme is unknown"
        if shapes := [n for n, d in zip(estimates.names, fitted.domains, strict=True) if d.role == "shape"]:
            return f"there is no pivot unless fixed= gives {' and '.join(shapes)}"
    return None


def check_applies(kind: str, fitted: Fitted) -> None:
    if reason := _objection(kind, fitted):
        others = [repr(other) for other in KINDS if not _objection(other, fitted)]
        remedy = " or ".join(others) or "'profile' on a fit by 'ml'"
        raise InputError(f"the {kind!r} interval does not apply: {reason}; use {remedy}")


def limits(request: Request, fitted: Fitted, purpose: str = "") -> Array:
    """[lower or upper, sample, parameter], with NaN where a sample has no such interval."""
    estimates, z = fitted.estimates, ndtri((1 + request.level) / 2) * np.array([-1, 1])[:, None, None]
    if fitted.method.objection(request.kind):
        return np.full((2, *estimates.values.shape), np.nan)
    if request.kind in CREDIBLE:
        return np.dstack([fitted.credible(j, request.kind, request.level) for j in range(len(estimates.names))])
    with np.errstate(all="ignore"):
        if request.kind == "profile":
            return profile.profile(fitted, request.level)
        if request.kind in bootstrap.KINDS:
            return bootstrap.limits([request], fitted, [bootstrap.parameters(fitted)], purpose)[0]
        if request.kind == "exact":
            return resampling.exact(fitted, request.level, request.resamples, request.seed)
        if request.kind == "log":
            return fitted.unlink(fitted.link(estimates.values) + z * fitted.linked_se(estimates))
        return estimates.values + z * estimates.se
