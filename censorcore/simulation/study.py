"""Simulation studies: draw many samples, fit them all, and summarise."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from itertools import product
from types import MappingProxyType
from typing import TYPE_CHECKING, cast

import numpy as np

from censorcore import validate
from censorcore.arrays import Array, Flags
from censorcore.censoring.schemes import Design
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation.intervals import Request, check_applies, limits
from censorcore.estimation.intervals.quantities import quantity_of
from censorcore.estimation.methods import Bayes, Estimator, Method, resolve_all, restored
from censorcore.estimation.posterior.targets import Function
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families import Model, models
from censorcore.families.models import of_samples
from censorcore.simulation.blocks import Block, Plan
from censorcore.simulation.measures import INTERVAL_MEASURES, MEASURES, Measure
from censorcore.simulation.workers import Cluster, run_blocks
from censorcore.stored import Stored

if TYPE_CHECKING:
    import pandas as pd


MOST_REPS, MOST_TIMES = 100_000_000, 10**12


class Study(Stored):
    """The result of `simulate`, which is the way to make one.

    Attributes
    ----------
    truth : Family
        The distribution that was sampled.
    design : scheme or RampTest
        How its samples were censored.
    reps, seed : int
        The number of replications, and their seed.
    too_few : dict
        For each method, how many failed fits had samples with too few failures for any estimate.

    Examples
    --------
    >>> import censorcore as cc
    >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200)
    >>> study.failed
    {'ml': 0}
    >>> study.estimates["ml"].shape
    (200, 2)
    """

    too_few: Mapping[str, int] = MappingProxyType({})
    _own: Mapping[tuple[str, str], Array] = MappingProxyType({})  # by method and quantity, where it is no plug-in

    def __init__(self, plan: Plan, blocks: list[list[Block]]) -> None:
        self.truth, self.design, self.reps, self.seed = plan.truth, plan.design, plan.reps, plan.seed
        self._plan = plan
        self.too_few = {m.name: sum(block[i].too_few for block in blocks) for i, m in enumerate(plan.methods)}
        self._own = {
            (method.name, name): np.concatenate([block[i].quantities[name] for block in blocks])
            for i, method in enumerate(plan.methods)
            for name in blocks[0][i].quantities
        }
        self._fits: dict[str, Estimates] = {}
        self._limits: dict[str, dict[str, Array]] = {}
        for method, parts in zip(plan.methods, zip(*blocks, strict=True), strict=True):
            self._fits[method.name] = fits = Estimates.join([part.estimates for part in parts])
            self._limits[method.name] = {
                request.kind: limits(request, plan.fitted(method, fits))
                if request.kind == "exact"
                else np.concatenate([part.limits[request.kind] for part in parts], axis=1)
                for request in plan.requests
            }

    def _migrate(self) -> None:
        self._plan = replace(self._plan, methods=tuple(map(restored, self._plan.methods)))

    @cached_property
    def estimates(self) -> "dict[str, pd.DataFrame]":
        """For each method, a row a replication and a column an estimated parameter. A failed fit is NaN."""
        import pandas as pd

        return {method: pd.DataFrame(fits.values, columns=fits.names) for method, fits in self._fits.items()}

    @cached_property
    def failed(self) -> dict[str, int]:
        """For each method, how many replications gave no estimate. The measures leave them out."""
        return {method: int((~fits.found).sum()) for method, fits in self._fits.items()}

    @cached_property
    def boundary(self) -> dict[str, int]:
        """For each method, how many estimates lie on a bound. The measures include them."""
        return {method: int(fits.boundary.any(axis=1).sum()) for method, fits in self._fits.items()}

    @property
    def _names(self) -> list[str]:
        return [*next(iter(self._fits.values())).names, *dict(self._plan.quantities)]

    def _found(self, method: str, parameter: str) -> Flags:
        own = self._own.get((method, parameter))
        return self._fits[method].found if own is None else np.isfinite(own)

    def true_value(self, parameter: str) -> float:
        """The value of a parameter or a quantity under the study's truth.

        Parameters
        ----------
        parameter : str
            The name of an estimated parameter, or one of the study's `quantities`.

        Returns
        -------
        float
            What the estimates aim at.

        Raises
        ------
        InputError
            If the study has no such parameter or quantity.

        Examples
        --------
        >>> import censorcore as cc
        >>> truth = cc.Exponential(scale=10)
        >>> study = cc.simulate(truth, cc.Complete(5), reps=20, quantities=["median"])
        >>> round(study.true_value("median"), 2)
        6.93
        """
        quantity = dict(self._plan.quantities).get(validate.choice("parameter", parameter, self._names))
        return float(quantity.of(self.truth)[0]) if quantity else self.truth.params[parameter]

    def values(self, method: str, parameter: str) -> Array:
        """The estimates of one parameter or quantity.

        Parameters
        ----------
        method : str
            The name of one of the study's methods, such as ``"ml"``.
        parameter : str
            The name of an estimated parameter, or one of the study's `quantities`.

        Returns
        -------
        ndarray
            An entry for each replication, without the failed fits.

        Raises
        ------
        InputError
            If the study has no such method, parameter or quantity.

        Examples
        --------
        >>> import censorcore as cc
        >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200)
        >>> study.values("ml", "shape")[:3].round(2)
        array([2.13, 2.08, 2.25])
        """
        fits = self._fits[validate.choice("method", method, self._fits)]
        if quantity := dict(self._plan.quantities).get(validate.choice("parameter", parameter, self._names)):
            if (method, parameter) in self._own:
                return self._own[method, parameter][self._found(method, parameter)]
            return quantity.of(
                models.member(type(self.truth), of_samples(fits.params, np.flatnonzero(fits.found)) | self._plan.fixed)
            )
        values = fits.params[parameter]
        return values[fits.found] if self.failed[method] else np.ascontiguousarray(values)

    def covariances(self, method: str) -> Array:
        """Each successful fit's estimated covariance matrix.

        Parameters
        ----------
        method : str
            The name of one of the study's methods, such as ``"ml"``.

        Returns
        -------
        ndarray
            Indexed by replication, parameter and parameter.

        Raises
        ------
        InputError
            If the study kept none. It has them if it has Wald intervals.

        Examples
        --------
        >>> import censorcore as cc
        >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200, intervals=["wald"])
        >>> study.covariances("ml").shape
        (200, 2, 2)
        """
        fits = self._fits[validate.choice("method", method, self._fits)]
        if fits.covariance is None:
            raise InputError("this study kept no covariances; pass intervals=['wald'] to simulate")
        return fits.covariance[fits.found]

    def limits(self, method: str, parameter: str, interval: str) -> tuple[Array, Array]:
        """The limits of one kind of interval, in the replications that have it.

        Parameters
        ----------
        method : str
            The name of one of the study's methods, such as ``"ml"``.
        parameter : str
            The name of an estimated parameter, or one of the study's `quantities`.
        interval : str
            One of the `intervals` that `simulate` was given.

        Returns
        -------
        lower, upper : ndarray
            An entry for each of those replications.

        Raises
        ------
        InputError
            If the study has no such method, parameter or interval.

        Examples
        --------
        >>> import censorcore as cc
        >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200, intervals=["wald"])
        >>> lower, upper = study.limits("ml", "shape", "wald")
        >>> print(f"{lower[0]:.2f} to {upper[0]:.2f}")
        1.53 to 2.74
        """
        low, high, present = self._all_limits(method, parameter, interval)
        return low[present], high[present]

    def _all_limits(self, method: str, parameter: str, interval: str) -> tuple[Array, Array, Array]:
        names = self._names
        if not self._limits[validate.choice("method", method, self._fits)]:
            raise InputError("this study has no intervals; pass intervals=['wald'], for example, to simulate")
        both = self._limits[method][validate.choice("interval", interval, self._limits[method])]
        low, high = both[:, :, names.index(validate.choice("parameter", parameter, names))]
        return low, high, ~(np.isnan(low) | np.isnan(high))

    def measure(self, name: str, method: str, parameter: str, interval: str = "wald") -> Measure:
        """One measure of a method's performance, with its Monte Carlo error.

        Parameters
        ----------
        name : str
            ``"mean"``, ``"bias"``, ``"sd"``, ``"mse"`` or ``"rmse"``, or an interval's ``"coverage"`` or ``"length"``.
        method : str
            The name of one of the study's methods, such as ``"ml"``.
        parameter : str
            The name of an estimated parameter, or one of the study's `quantities`.
        interval : str, default "wald"
            The kind of interval, for its coverage or length.

        Returns
        -------
        Measure
            It has a `value`, and its standard error `mc_se`. Failed fits are left out.

        Raises
        ------
        InputError
            If the study has no such measure, method, parameter or interval.

        Examples
        --------
        >>> import censorcore as cc
        >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200)
        >>> bias = study.measure("bias", "ml", "shape")
        >>> round(bias.value, 2), round(bias.mc_se, 2)
        (0.09, 0.02)
        """
        values = self.values(method, parameter)
        if validate.choice("measure", name, [*MEASURES, *INTERVAL_MEASURES]) in MEASURES:
            measure, kept = MEASURES[name](values, self.true_value(parameter)), self._found(method, parameter)
        else:
            low, high, kept = self._all_limits(method, parameter, interval)
            measure = INTERVAL_MEASURES[name](low[kept], high[kept], self.true_value(parameter))
        return measure if kept.all() else replace(measure, kept=kept)

    def summary(self) -> "pd.DataFrame":
        """Every measure of the study, in one table.

        Returns
        -------
        pandas.DataFrame
            A row for each `method`, `parameter`, `measure` and `interval`, with its `value` and Monte Carlo error
            `mc_se`. Of the `reps` replications, `failed` counts those that the row leaves out, for want of an estimate
            or of its interval. `boundary` and `too_few` are the study's counts for the method.

        Examples
        --------
        >>> import censorcore as cc
        >>> study = cc.simulate(cc.Weibull(2, 1), cc.Complete(30), reps=200)
        >>> table = study.summary().query("measure == 'rmse'")
        >>> table[["parameter", "value"]].round(2)
          parameter  value
        4     shape   0.29
        9     scale   0.09
        """
        import pandas as pd

        rows = []
        for method in self._fits:
            on_a_bound, too_few = self.boundary[method], self.too_few.get(method, 0)
            wanted = [*product(MEASURES, [""]), *product(INTERVAL_MEASURES, self._limits[method])]
            for parameter, (name, interval) in product(self._names, wanted):
                measure = self.measure(name, method, parameter, interval)
                counts = self.reps, self.reps - measure.terms.size, on_a_bound, too_few
                rows.append((method, parameter, name, interval, measure.value, measure.mc_se, *counts))
        columns = [
            "method",
            "parameter",
            "measure",
            "interval",
            "value",
            "mc_se",
            "reps",
            "failed",
            "boundary",
            "too_few",
        ]
        return pd.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        few = {method: f" ({count} with too few failures)" for method, count in self.too_few.items() if count}
        counts = "; ".join(
            f"{m}: {self.failed[m]} failed{few.get(m, '')}, {self.boundary[m]} on a bound" for m in self._fits
        )
        return f"<Study of {self.truth!r} under {self.design!r}, {self.reps} replications; {counts}>"


def targets_of(study: Study) -> list[str]:
    """The estimated parameters, and then the quantities."""
    return study._names


def fits_of(study: Study) -> dict[str, Estimates]:
    """By method, with the replications that failed."""
    return study._fits


def limits_of(study: Study, method: str, parameter: str, interval: str) -> tuple[Array, Array, Array]:
    """The lower and upper limits of every replication, and which have them."""
    return study._all_limits(method, parameter, interval)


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
    """If fewer than two replications have an estimate of the parameters, or of some quantity."""
    plan, model, names = study._plan, type(study.truth), study._fits[method.name].names
    if study.failed[method.name] > study.reps - 2:
        groups = plan.draw(0)
        reason = method.obstacle(model, groups, names) or method.known_cause(model, groups, plan.fixed)
        return reason or f"its samples do not determine {len(names)} parameters"
    for name, quantity in plan.quantities:
        if study._found(method.name, name).sum() < 2:
            answer = method.of_function(quantity, model, plan.draw(0), plan.fixed)
            return (answer and answer.usual_cause) or f"{name} has none where the parameters do"
    return None


def simulate(
    truth: Model,
    design: Design,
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
    if not isinstance(design, Design):
        raise InputError(f"design must be a scheme such as Complete(30), not {design!r}")
    models.require_match(truth, design)
    resolved = resolve_all(_listed("methods", methods), positions)
    if not resolved or len({method.name for method in resolved}) < len(resolved):
        raise InputError("methods must name at least one method, and none twice")
    if not isinstance(quantities, Mapping):
        quantities = {str(each): cast(Function, each) for each in _listed("quantities", quantities)}
    plan = Plan(
        truth,
        design,
        resolved,
        models.checked_fixed(type(truth), fixed),
        validate.whole_number("reps", reps, minimum=2, limit=MOST_REPS),
        validate.whole_number("seed", seed),
        tuple(Request.checked(kind, level, resamples, seed) for kind in _listed("intervals", intervals)),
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
    return study
