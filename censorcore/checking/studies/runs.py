"""One study of ours, which serves all the cells that share its samples and its fits."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array, Flags
from censorcore.censoring.designs import Design
from censorcore.checking.studies.stops import with_stops
from censorcore.checking.studies.terms import OF_ESTIMATES, OF_LIMITS
from censorcore.checking.studies.wanted import CUT, Wanted, true_value
from censorcore.estimation.intervals import Request, bootstrap
from censorcore.estimation.intervals.fitted import Fitted
from censorcore.estimation.intervals.quantities import with_error
from censorcore.estimation.methods import Estimator
from censorcore.estimation.quantity import parse_quantity
from censorcore.families.model import Model
from censorcore.simulation.measures import Measure
from censorcore.simulation.running import QuantityLacking, simulate
from censorcore.simulation.study import Study, fits_of, limits_of

PIVOTS = 50_000  # behind an exact interval
RESAMPLES = 300  # behind a bootstrap interval
_INTEGRAL = re.compile(r"\b(?:mean|SD|MRL)\b")  # the quantities that take one for each fit
_LEAST_ROWS = 15  # a shorter sample is no quicker to fit
_PER_PARAMETER = 10  # each one that is estimated multiplies the size
_MANY = 30  # and so does a posterior, a search by quantiles, a mean life, or an interval that has a study of its own


class Key(NamedTuple):
    truth: Model
    scheme: Design
    level: float
    fits: object  # the method, or the prior, since all losses share a posterior
    apart: str  # a kind of interval that has a study of its own, as it is costly or may not apply

    @property
    def kind(self) -> tuple[object, str]:
        return self.fits, self.apart


def key_of(wanted: Wanted) -> Key:
    apart = wanted.interval if wanted.interval in ("profile", "exact") else ""
    if wanted.interval in bootstrap.KINDS:
        apart = "bootstrap"
    return Key(wanted.truth, wanted.scheme, wanted.level, getattr(wanted.method, "prior", wanted.method), apart)


@dataclass(eq=False)
class Run:
    key: Key
    fixed: dict[str, float]
    wanted: list[Wanted] = field(default_factory=list)
    study: Study | None = None
    why: str = ""  # there can be no study
    cut_short: bool = False  # of enough replications, by the budget or the user
    pace: float = 0.0  # the seconds that a replication last took

    @property
    def reps(self) -> int:
        return self.study.reps if self.study else 0

    @property
    def size(self) -> int:
        """Of one replication. It sets the study's length, so it is the same on every machine, and is only rough."""
        free = len(self.key.truth.params) - len(self.fixed)
        method = self.wanted[0].method
        is_slow = self.key.apart or method.has_posterior or method.reads_quantiles
        is_slow = is_slow or any(map(_INTEGRAL.search, self.functions))
        return max(self.key.scheme.rows, _LEAST_ROWS) * _PER_PARAMETER**free * (_MANY if is_slow else 1)

    @property
    def methods(self) -> list[Estimator]:
        return list({each.method.name: each.method for each in self.wanted}.values())

    @property
    def functions(self) -> list[str]:
        return sorted({each.target for each in self.wanted} - self.key.truth.params.keys())

    @property
    def intervals(self) -> list[str]:
        """Wald's comes with any that needs the standard errors."""
        kinds = {each.interval for each in self.wanted if each.interval}
        if CUT in kinds or any(each.measure == "estimated SE" for each in self.wanted):
            kinds.add(self.methods[0].usual_interval or "wald")
        return sorted(kinds - {CUT})

    @property
    def failed(self) -> float:
        """The share of samples that had enough failures for an estimate, and yet gave none."""
        if not (study := self.study):
            return 0.0
        return max(count - study.too_few[name] for name, count in study.failed.items()) / study.reps

    def simulate(self, reps: int, seed: int, workers: int | None) -> None:
        """A method may lack an estimate of some quantity, if the table prints none either."""
        try:
            self._simulate(reps, seed, workers)
        except QuantityLacking as lack:
            if any((each.method, each.target) in lack.reasons for each in self.wanted):
                raise
            self.study = lack.study
        for each in (each for each in self.wanted if _INTEGRAL.search(each.target)):
            self.estimates(each)  # a study leaves these until they are asked for, which would escape the budget

    def _simulate(self, reps: int, seed: int, workers: int | None) -> None:
        truth, scheme, level = self.key[:3]
        # By Blom's positions, the mean of a limit hardly depends on how many resamples the paper took.
        blom = {kind: Request(kind, level, RESAMPLES, seed, "normal_unbiased") for kind in bootstrap.KINDS}
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):  # what fails is counted and reported
            self.study = simulate(
                truth,
                scheme,
                self.methods,  # type: ignore[arg-type]
                reps,
                seed,
                fixed=self.fixed,
                intervals=[blom.get(kind, kind) for kind in self.intervals],  # type: ignore[misc]
                level=level,
                resamples=PIVOTS,
                workers=workers,
                quantities={text: parse_quantity(text) for text in self.functions},
            )

    def _limits(self, wanted: Wanted) -> tuple[Array, Array, Flags]:
        assert self.study
        kind = "wald" if wanted.interval == CUT else wanted.interval
        low, high, kept = limits_of(self.study, wanted.method.name, wanted.target, kind)
        cut = wanted.interval == CUT and true_value(wanted.truth, wanted.target) > 0
        return np.maximum(low, 0) if cut else low, high, kept

    def estimates(self, wanted: Wanted) -> Measure:
        assert self.study
        if wanted.keeps_stops and (found := with_stops(fits_of(self.study)[wanted.method.name], wanted.target)):
            return found
        return self.study.measure("mean", wanted.method.name, wanted.target)

    def measure(self, wanted: Wanted, turn: Callable[[Array], Array] = np.asarray, truth: float = 0) -> Measure:
        """Of the estimates, or of a function `turn` of them, whose true value is then `truth`."""
        assert self.study
        truth = truth or true_value(wanted.truth, wanted.target)
        if wanted.measure in OF_LIMITS:
            low, high, kept = self._limits(wanted)
            found = OF_LIMITS[wanted.measure](low[kept], high[kept], truth)
        elif wanted.measure == "estimated SE":
            fits = fits_of(self.study)[wanted.method.name]
            fitted = Fitted(type(wanted.truth), wanted.method, self.fixed, wanted.scheme, fits)
            errors = with_error(parse_quantity(wanted.target).of, fitted, fits)[1]
            found = Measure(errors[kept := np.isfinite(errors)])
        else:
            estimates = self.estimates(wanted)
            return replace(OF_ESTIMATES[wanted.measure](turn(estimates.terms), truth), kept=estimates.kept)
        return found if kept.all() else replace(found, kept=kept)

    def paper_reps(self, wanted: Wanted, ours: Measure) -> int:
        """All our exact intervals share the error of one set of pivots, which counts as a shorter paper's would."""
        if wanted.interval != "exact" or not (variance := ours.terms.var()) > 0:
            return wanted.reps
        length = self.measure(wanted._replace(measure="length")).value
        of_a_pivot = variance if wanted.measure == "coverage" else length**2
        return max(2, round(1 / (1 / wanted.reps + of_a_pivot / variance / PIVOTS)))
