"""Fitting one sample, and the result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import numpy as np

from censorcore import checks, families
from censorcore.censoring.batch import Groups
from censorcore.censoring.grouping import grouped
from censorcore.censoring.ramp import RampSample
from censorcore.censoring.sample import Sample
from censorcore.errors import InputError, NoEstimateError
from censorcore.estimation import intervals, methods
from censorcore.estimation.intervals import Fitted, Request, quantiles
from censorcore.estimation.methods import Method, ModifiedML
from censorcore.estimation.objectives import log_likelihood
from censorcore.estimation.problem import conflict
from censorcore.estimation.solve import Estimates, check_fixed, obstacle, solve

_PILOT_TIMES = 1000
_RUNAWAY = 2.0  # a move this far from the start, on the working scale, with no optimum found


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`: the fitted `distribution`, the `sample`, and the parameters held `fixed`.

    `loglik` is the log likelihood at the estimate, whatever the method, without the combinatorial constant.
    """

    distribution: Any
    sample: Any
    fixed: dict[str, float]
    loglik: float
    _method: Method = field(repr=False)
    _groups: Groups = field(repr=False)
    _estimates: Estimates = field(repr=False)

    @property
    def family(self) -> str:
        """The family's name."""
        return self.distribution.name

    @property
    def method(self) -> str:
        """The method's name."""
        return self._method.name

    @property
    def params(self) -> dict[str, float]:
        """Every parameter by name, fixed ones included."""
        return self.distribution.params

    @property
    def se(self) -> dict[str, float | None]:
        """The standard error of each estimated parameter; None where it has none, and `notes` says why."""
        errors = zip(self._estimates.names, self._estimates.se[0], strict=True)
        return {name: float(error) if 0 < error < math.inf else None for name, error in errors}

    @property
    def covariance(self) -> np.ndarray:
        """The estimates' covariance matrix, in the order of `se`; NaN where a parameter has no standard error."""
        assert self._estimates.covariance is not None
        return self._estimates.covariance[0].copy()

    @property
    def boundary(self) -> tuple[str, ...]:
        """The parameters whose estimate lies on the edge of their range, or at the largest time."""
        return tuple(np.array(self._estimates.names, dtype=object)[self._estimates.boundary[0]])

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2 loglik + 2k for k estimated parameters."""
        return -2 * self.loglik + 2 * len(self._estimates.names)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, -2 loglik + k log n, where n counts all units."""
        return -2 * self.loglik + len(self._estimates.names) * math.log(self.sample.n)

    @property
    def notes(self) -> list[str]:
        """Cautions about this fit, in words."""
        notes = []
        for name, error in self.se.items():
            if name in self.boundary:
                ends_support = self.distribution._domains()[name].ends_support
                place = "the largest time, the end of the support" if ends_support else "the edge of its range"
                notes.append(
                    f"{name} is estimated at {place}. Its estimate is not normal there, so it has no Wald "
                    "standard error; any other standard error treats it as known."
                )
            elif error is None:
                notes.append(f"{name} has no standard error: the method gives none, or it overflows.")
        if self._method.objective and not methods.is_built_in(self._method):
            notes.append(
                f"The standard errors treat the objective of {self.method!r} as a log likelihood. "
                "If it is not one, use the bootstrap interval."
            )
        if sum(batch.table.failed.sum() for batch in self._groups) <= len(self.se):
            notes.append("There are no more failures than parameters, so standard errors are a rough guide.")
        return notes

    @property
    def _fitted(self) -> Fitted:
        return Fitted(
            type(self.distribution), self._method, self.fixed, self.sample.scheme, self._estimates, self._groups
        )

    def interval(
        self, kind: str = "wald", level: float = 0.95, *, resamples: int | None = None, seed: int = 0
    ) -> dict[str, tuple[float, float]]:
        """A confidence interval (low, high) for each estimated parameter.

        - "wald": the estimate plus or minus z standard errors.
        - "log": the same on the log scale, for a positive parameter.
        - "profile": from the likelihood ratio, for a fit by ML.
        - "bootstrap": studentised, from `resamples` (1,999) samples of the fit under the sample's scheme.
        - "exact": from `resamples` (199,999) draws of the pivots, for a location-scale or log-location-scale
          family with any shapes fixed. The draws are kept, so another sample of the design costs milliseconds.

        A kind that does not apply raises `InputError`, which names one that does.
        """
        request = Request.checked(kind, level, resamples, seed)
        intervals.check_applies(kind, self._fitted)
        limits = intervals.limits(request, self._fitted)[:, 0].T
        found = {name: (float(low), float(high)) for name, (low, high) in zip(self.se, limits, strict=True)}
        if missing := [name for name, pair in found.items() if np.isnan(pair).any()]:
            raise NoEstimateError(
                f"the {kind!r} interval for {missing[0]} needs fits that have no optimum; use 'log', or fix a parameter"
            )
        return found

    def quantile(
        self,
        p: float,
        kind: str = "log",
        level: float = 0.95,
        *,
        stress: float | None = None,
        resamples: int | None = None,
        seed: int = 0,
    ) -> quantiles.Quantile:
        """The time by which a fraction p fails, as (estimate, low, high): 0.1 gives B10, and 0.5 the median.

        `kind` is "log" or "wald" (the delta method, which takes a parameter on a boundary as known) or
        "bootstrap". A ramp-stress fit needs the constant `stress` of use.
        """
        request = Request.checked(checks.choice("kind", kind, ("log", "wald", "bootstrap")), level, resamples, seed)
        if (stress is not None) != self.distribution.grouped:
            raise InputError("stress must be given for a ramp-stress fit, and for no other")
        if kind == "bootstrap":
            intervals.check_applies(kind, self._fitted)
        use = None if stress is None else checks.positive("stress", stress)
        found = quantiles.quantile(self._fitted, checks.fraction("p", p), use, request)
        if np.isnan(found).any():
            raise NoEstimateError(f"the {p:g} quantile has no {kind!r} interval, for want of standard errors")
        return found

    def _display(self) -> tuple[str, list[tuple[str, str, str]], list[str]]:
        """A heading, (name, estimate, standard error) for each parameter, and closing lines."""
        rows = []
        for name, value in self.params.items():
            error = self.se.get(name)
            figures = 5 + int(math.log10(1 + abs(value) / error / 100)) if error else 5
            rows.append(
                (name, f"{value:.{figures}g}", "fixed" if name in self.fixed else f"{error:.4g}" if error else "none")
            )
        scores = f"log likelihood {self.loglik:.3f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}"
        return f"{self.family} by {self.method.upper()}: {self.sample}", rows, [scores, *self.notes]

    def __repr__(self) -> str:
        heading, rows, closing = self._display()
        rows = [("", "estimate", "standard error"), *rows]
        name_width, width = (max(len(row[i]) for row in rows) for i in (0, 1))
        table = [f"  {name:<{name_width}}  {value:>{width}}  {error:>14}" for name, value, error in rows]
        return "\n".join([heading, *table, *closing])

    def _repr_html_(self) -> str:
        heading, rows, closing = self._display()
        body = "".join(
            '<tr><th scope="row">{}</th><td>{}</td><td>{}</td></tr>'.format(*map(escape, row)) for row in rows
        )
        return (
            f'<div class="cc-table"><p class="cc-caption">{escape(heading)}</p><table><thead><tr><th></th>'
            f"<th>estimate</th><th>standard error</th></tr></thead><tbody>{body}</tbody></table>"
            f'<p class="cc-legend">{"<br>".join(map(escape, closing))}</p></div>'
        )


def _why_no_estimate(model: Any, method: Method, groups: Groups, estimates: Estimates) -> str:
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
    if model.grouped and any(domain.ends_support for domain in model.baseline._domains().values()):
        return "the best fit puts the end of the support on an observed time, in one of several groups; use 'mps'"
    if np.abs(drift).max() < _RUNAWAY:
        return "the objective has no optimum that double precision can resolve for these data"
    domains = model._domains()
    runaways = [
        f"{name} {'grows' if moved > 0 else 'falls' if domains[name].real else f'falls towards {domains[name].low:g}'}"
        for name, moved in zip(estimates.names, drift, strict=True)
        if abs(moved) >= _RUNAWAY
    ]
    return f"the fit keeps improving as {' and '.join(runaways)}, and reaches no optimum"


def _estimate(model: Any, method: Method, groups: Groups, fixed: dict[str, float]) -> Estimates:
    """A long sample is searched in grouped form first, so that only the last steps read all of it."""
    start = None
    if methods.is_built_in(method) and method.objective and len(groups[0].times) > 10 * _PILOT_TIMES:
        pilot = solve(model, method, [replace(grouped(b, _PILOT_TIMES), rate=b.rate) for b in groups], fixed)
        if pilot.found[0]:
            start = pilot.params
        elif np.abs(pilot.drift).max() > _RUNAWAY:
            return pilot
    return solve(model, method, groups, fixed, with_covariance=True, start=start)


def fit(
    family: Any,
    sample: Any,
    method: str | Method = "ml",
    *,
    fixed: Mapping[str, float] | None = None,
    positions: str = "expected",
) -> Fit:
    """Estimate a family's parameters from a sample.

    `family` is a name or a class. `method` is "ml" (maximum likelihood), "mps" (maximum product of
    spacings), "ls" or "wls" (least squares, plain or weighted), "mml" (modified ML, for the skew t with known
    shapes) or a `Method`. `fixed` holds parameters at known values.
    Least squares aims at the "expected" uniform order statistics, or at "kaplan_meier"
    `positions`.

    Raises `InputError` for a bad argument, and `NoEstimateError` where no estimate exists.
    """
    model, how = families.resolve(family), methods.resolve(method, positions)
    held = check_fixed(model, fixed)
    if not isinstance(sample, Sample | RampSample):
        raise InputError(f"sample must be a Sample, such as Sample(failures), not {type(sample).__name__}")
    if model.grouped != isinstance(sample, RampSample):
        raise InputError("a RampSample needs a model from ramp_stress(baseline), and such a model needs a RampSample")
    groups = sample._groups(model)
    estimates = _estimate(model, how, groups, held)
    if not estimates.found[0]:
        reason = _why_no_estimate(model, how, groups, estimates)
        raise NoEstimateError(f"{model.name} has no {how.name.upper()} estimate: {reason}")
    distribution = model(**{name: value[0] for name, value in estimates.params.items()}, **held)
    with np.errstate(all="ignore"):
        loglik = float(sum(log_likelihood(distribution._at(batch.rate), batch)[0] for batch in groups))
    return Fit(distribution, sample, held, -math.inf if math.isnan(loglik) else loglik, how, groups, estimates)


def profile_logliks(family: Any, sample: Sample, fixed: Mapping[str, np.ndarray]) -> np.ndarray:
    """The highest log likelihood at each entry of the arrays in `fixed`; minus infinity where there is none."""
    model, shape = families.resolve(family), np.broadcast_shapes(*(np.shape(value) for value in fixed.values()))
    held = {name: np.broadcast_to(value, shape).ravel() for name, value in fixed.items()}
    copies = sample._groups(model)[0].take(np.zeros(math.prod(shape), dtype=int))
    with np.errstate(all="ignore"):
        best: Any = model._unchecked(solve(model, methods.ML, [copies], held).params | held)
        return np.nan_to_num(log_likelihood(best, copies), nan=-np.inf).reshape(shape)
