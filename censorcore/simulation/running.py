"""Running a simulation study: draw many samples, and fit them all."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from itertools import product
from typing import cast

import numpy as np

from censorcore import validate
from censorcore.censoring.conditions import PLACE
from censorcore.censoring.designs import Design, as_design, parts
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation.intervals import Request, check_applies
from censorcore.estimation.methods import Bayes, Estimator, Method, resolve_all
from censorcore.estimation.posterior.targets import Function
from censorcore.estimation.quantity import quantity_of
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families import Model
from censorcore.simulation.blocks import Plan
from censorcore.simulation.study import Study
from censorcore.simulation.workers import Cluster, run_blocks

MOST_REPS, MOST_TIMES = 100_000_000, 10**12


def _listed(argument: str, values: object) -> list[object]:
    if isinstance(values, str | Method | Bayes):
        return [values]
    if not isinstance(values, Iterable):
        raise InputError(f"{argument} must be a list of names, not {values!r}")
    return list(values)


def _check_intervals(plan: Plan) -> None:
    """A method goes without a kind of interval that is not for it, provided that the kind is for some method."""
    unfitted = Estimates.empty([name for name in plan.truth.params if name not in plan.fixed], 0, with_covariance=True)
    for request in plan.requests:
        for method in [each for each in plan.methods if not each.objection(request.kind)] or plan.methods:
            check_applies(request.kind, plan.fitted(method, unfitted))
    for method in plan.methods:
        objections = [method.objection(request.kind) for request in plan.requests]
        if objections and all(objections):
            warnings.warn(f"{method.name} gets no interval: {objections[0]}", stacklevel=3)


def _why_no_estimates(study: Study, method: Estimator) -> str | None:
    """If fewer than two replications have an estimate of the parameters."""
    plan, model, names = study._plan, type(study.truth), study._fits[method.name].names
    if study.failed[method.name] > study.reps - 2:
        groups = plan.draw(0)
        reason = method.obstacle(model, groups, names) or method.known_cause(model, groups, plan.fixed)
        return reason or f"its samples do not determine {len(names)} parameters"
    return None


class QuantityLacking(NoEstimateError):
    """Some method has no estimates of some quantity. The rest of the `study` stands."""

    study: Study
    reasons: dict[tuple[Estimator, str], str]


def _require_quantities(study: Study) -> None:
    plan, reasons = study._plan, {}
    for method, (name, quantity) in product(plan.methods, plan.quantities):
        if (method.name, name) in study._own and study.values(method.name, name).size < 2:
            answer = method.of_function(quantity, type(study.truth), plan.draw(0), plan.fixed)
            reasons[method, name] = (answer and answer.usual_cause) or f"{name} has none where the parameters do"
    for (method, _), reason in reasons.items():
        error = QuantityLacking(f"{study.truth.name} has no {method.title} estimates under {plan.design!r}: {reason}")
        error.study, error.reasons = study, reasons
        raise error


def simulate(
    truth: Model,
    design: Design | Sequence[Design],
    methods: Iterable[str | Method | Bayes] | Method | Bayes = ("ml",),
    reps: int = 1000,
    seed: int = 0,
    *,
    fixed: Mapping[str, float] | None = None,
    positions: str = "expected",
    intervals: Iterable[str] = (),
    level: float = 0.95,
    resamples: int | None = None,
    executor: Executor | Cluster | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    quantities: Iterable[str | Function] | Mapping[str, str | Function] = (),
) -> Study:
    """Draw many samples from a known distribution, and fit each by every method.

    The samples depend on the seed and the design alone, so all methods see the same ones, and so do two truths
    (as quantiles). The results do not depend on `executor` or `workers`.

    Parameters
    ----------
    truth : Family
        The distribution to sample, such as ``Weibull(shape=2, scale=1)``, or a member of a ramp-stress model.
    design : scheme or RampTest
        The size of each sample, and how it is censored.
    methods : iterable of str, Bayes or Method, default ("ml",)
        The estimators, as in `fit`.
    reps : int, default 1000
        The number of samples, at least 2.
    seed : int, default 0
        The seed of the samples, and of any resampling.
    fixed : mapping of str to float, optional
        Parameters that every fit holds at these values.
    positions : str, default "expected"
        The plotting positions of least squares, as in `fit`.
    intervals : iterable of str, optional
        Kinds of interval, as in `Fit.interval`. Each adds its coverage and mean length.
    level : float, default 0.95
        The confidence level of those intervals.
    resamples : int, optional
        The number of resamples behind each interval that needs them, as in `Fit.interval`.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where to run the study. By default a long one spreads over this machine's cores.
    workers : int, optional
        The number of processes on this machine, in place of `executor`.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal.
    quantities : iterable of str, optional
        Functions of the parameters, which are then measured like them: ``"B10"``, ``"median"`` or ``"Q(0.9)"`` for
        a quantile, and ``"R(720)"`` or ``"h(720)"`` for the reliability or the hazard at an age. Under ramp stress,
        add the stress of use, as in ``"B10 at 0.5"``. A `Bayes` method estimates each under its loss. A mapping
        gives them names of your own, and may hold any object whose ``of(member)`` works on arrays of parameters.

    Returns
    -------
    Study
        The estimates, and their measures.

    Raises
    ------
    InputError
        If an argument is invalid, or a method or an interval does not apply to the family or the design.
    NoEstimateError
        If a method gives an estimate in fewer than two replications.

    Examples
    --------
    >>> import censorcore as cc
    >>> truth, design = cc.Weibull(shape=2, scale=1), cc.TypeII(30, 20)
    >>> study = cc.simulate(truth, design, ["ml", "mps"], reps=500, seed=1)
    >>> round(study.measure("bias", "ml", "shape").value, 2)
    0.19
    >>> round(study.measure("bias", "mps", "shape").value, 2)
    -0.06
    """
    if not isinstance(truth, Model):
        raise InputError(f"truth must be a distribution such as Weibull(shape=2, scale=1), not {truth!r}")
    design = as_design(design)
    truth.check_data([{**under, PLACE: place} for place, (under, _) in enumerate(parts(design))])
    resolved = resolve_all(_listed("methods", methods), positions)
    if not resolved or len({method.name for method in resolved}) < len(resolved):
        raise InputError("methods must name at least one method, and none twice")
    if not isinstance(quantities, Mapping):
        quantities = {str(each): cast(Function, each) for each in _listed("quantities", quantities)}
    plan = Plan(
        truth,
        design,
        resolved,
        type(truth).checked_fixed(fixed),
        validate.whole_number("reps", reps, minimum=2, limit=MOST_REPS),
        validate.whole_number("seed", seed),
        tuple(
            kind if isinstance(kind, Request) else Request.checked(kind, level, resamples, seed)
            for kind in _listed("intervals", intervals)
        ),
        tuple((name, quantity_of(name, each, truth)) for name, each in quantities.items()),
    )
    if plan.reps * design.rows > MOST_TIMES:
        raise InputError(f"{plan.reps:,} samples of {design.rows:,} times exceed the limit of {MOST_TIMES:,} in all")
    for text, quantity in plan.quantities:
        if not np.isfinite(quantity.of(truth)).all() or text in truth.params:
            raise InputError(f"the quantity {text!r} has no finite value under {truth!r}, or is a parameter's name")
    if plan.quantities and any(request.kind == "exact" for request in plan.requests):
        raise InputError("the 'exact' interval does not apply to quantities; use 'log', 'profile' or 'bootstrap'")
    _check_intervals(plan)
    study = Study(plan, run_blocks(plan, executor, workers, progress))
    for method in resolved:
        if reason := _why_no_estimates(study, method):
            raise NoEstimateError(f"{truth.name} has no {method.title} estimates under {design!r}: {reason}")
    _require_quantities(study)
    return study
