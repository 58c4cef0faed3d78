"""The estimates of a simulation study, and their measures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, reduce
from itertools import product
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from censorcore import validate
from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.estimation.intervals import limits
from censorcore.estimation.methods import restored
from censorcore.estimation.solver.estimates import Estimates
from censorcore.families.model import of_samples
from censorcore.simulation.blocks import Block, Plan
from censorcore.simulation.measures import INTERVAL_MEASURES, MEASURES, Measure
from censorcore.simulation.wild import Outcomes
from censorcore.stored import Stored

if TYPE_CHECKING:
    import pandas as pd


BELOW_SUPREMUM = "are at the highest peak, though the objective rises higher as some parameter runs away"
_COLUMNS = ["method", "parameter", "measure", "interval", "value", "mc_se", "reps", "failed", "boundary", "too_few"]
_COLUMNS += ["infinite", "wild", "median_error", "median_size", "below_supremum"]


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
        return {method: int(reduce(np.logical_or, fits.boundary.T).sum()) for method, fits in self._fits.items()}

    @property
    def _names(self) -> list[str]:
        return [*next(iter(self._fits.values())).names, *dict(self._plan.quantities)]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in super().__getstate__().items() if name != "_plugged_in"}

    @cached_property
    def _plugged_in(self) -> dict[tuple[str, str], Array]:
        """By method and quantity. They are kept, as a quantile may take a search."""
        return {}

    def _all_values(self, method: str, parameter: str) -> Array:
        """Of every replication, with NaN where there is none. A fit may succeed, and a quantity of it be NaN."""
        fits = self._fits[validate.choice("method", method, self._fits)]
        quantity = dict(self._plan.quantities).get(validate.choice("parameter", parameter, self._names))
        if not quantity:
            return fits.params[parameter]
        if (key := (method, parameter)) in self._own:
            return self._own[key]
        if key not in self._plugged_in:
            found = of_samples(fits.params, np.flatnonzero(fits.found)) | self._plan.fixed
            values = np.full(self.reps, np.nan)
            values[fits.found] = quantity.of(type(self.truth).unchecked(found))
            self._plugged_in[key] = values
        return self._plugged_in[key]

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
            An entry for each replication, without the failed fits and any other NaN.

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
        values = self._all_values(method, parameter)
        return values[~np.isnan(values)]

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
        with np.errstate(all="ignore"):  # an interval may be open at an end, but it needs an estimate and a length
            return low, high, ~np.isnan(high - low) & np.isfinite(self._all_values(method, parameter))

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
            It has a `value`, and its standard error `mc_se`. Its `failed`, `infinite`, `wild`, `median_error` and
            `median_size` are as in `summary`, and it prints those that matter.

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
        of_intervals = validate.choice("measure", name, [*MEASURES, *INTERVAL_MEASURES]) in INTERVAL_MEASURES
        return self._measurer(method, parameter, interval if of_intervals else None)(name)

    @np.errstate(all="ignore")  # what overflows is counted, and marked as wild
    def _measurer(self, method: str, parameter: str, interval: str | None) -> Callable[[str], Measure]:
        """Of the estimates, or else of one kind of interval. A measure's terms take memory, so it is made on demand."""
        values, truth = self._all_values(method, parameter), self.true_value(parameter)
        if interval is None:
            kept = ~np.isnan(values)
            outcomes = Outcomes(values[kept], truth)
        else:
            low, high, kept = self._all_limits(method, parameter, interval)
            low, high = low[kept], high[kept]
            outcomes = Outcomes(high - low)

        @np.errstate(all="ignore")
        def measure(name: str) -> Measure:
            found = (
                MEASURES[name](outcomes.values, truth)
                if interval is None
                else INTERVAL_MEASURES[name](low, high, truth)
            )
            return replace(found, kept=None if kept.all() else kept, outcomes=outcomes)

        return measure

    @property
    def _below_supremum(self) -> dict[str, int]:
        return {method: int(fits.below_supremum.sum()) for method, fits in self._fits.items()}

    def _cautions(self) -> Iterator[str]:
        for method, count in self._below_supremum.items():
            if count:
                yield f"{method}: {count} of the estimates {BELOW_SUPREMUM}"
        for method, parameter in product(self._fits, self._names):
            estimates = self.measure("bias", method, parameter)
            if said := estimates.cautions(counted=self.failed[method]):
                yield f"{method}, {parameter}: {'; '.join(said)}"
            for kind in self._limits[method]:
                lengths = self.measure("length", method, parameter, kind)
                if said := lengths.cautions(counted=estimates.failed):
                    yield f"{method}, {parameter}, {kind} interval: {'; '.join(said)}"

    def summary(self) -> "pd.DataFrame":
        """Every measure of the study, in one table.

        Returns
        -------
        pandas.DataFrame
            A row for each `method`, `parameter`, `measure` and `interval`, with its `value` and Monte Carlo error
            `mc_se`. Of the `reps` replications, `failed` counts those that the row leaves out, for want of an estimate
            or of its interval. `boundary` and `too_few` are the study's counts for the method. `infinite` counts the
            infinite estimates or lengths that it includes. It is `wild` if there is one, or if the farthest 1% of
            them hold over 75% of the squared distance from their median, or the farthest 10% over 99%. Then go by
            `median_error`, and by `median_size`: the median absolute error, or an interval's median length.
            `below_supremum` counts the estimates that are only the highest peak, as `Fit.notes` would say.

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

        rows, lower = [], self._below_supremum
        for method, parameter in product(self._fits, self._names):
            kinds = self._limits[method]
            measurers = {kind: self._measurer(method, parameter, kind or None) for kind in ("", *kinds)}
            for name, kind in [*product(MEASURES, [""]), *product(INTERVAL_MEASURES, kinds)]:
                measure = measurers[kind](name)
                counts = self.reps, measure.failed, self.boundary[method], self.too_few.get(method, 0)
                checks = measure.infinite, measure.wild, measure.median_error, measure.median_size
                rows.append(
                    (method, parameter, name, kind, measure.value, measure.mc_se, *counts, *checks, lower[method])
                )
        return pd.DataFrame(rows, columns=_COLUMNS)

    def __repr__(self) -> str:
        few = {method: f" ({count} with too few failures)" for method, count in self.too_few.items() if count}
        counts = "; ".join(
            f"{m}: {self.failed[m]} failed{few.get(m, '')}, {self.boundary[m]} on a bound" for m in self._fits
        )
        heading = f"<Study of {self.truth!r} under {self.design!r}, {self.reps} replications; {counts}>"
        return "\n  ".join([heading, *self._cautions()])


def targets_of(study: Study) -> list[str]:
    """The estimated parameters, and then the quantities."""
    return study._names


def fits_of(study: Study) -> dict[str, Estimates]:
    """By method, with the replications that failed."""
    return study._fits


def limits_of(study: Study, method: str, parameter: str, interval: str) -> tuple[Array, Array, Array]:
    """The lower and upper limits of every replication, and which have them."""
    return study._all_limits(method, parameter, interval)
