"""Several methods under several tests, where not every method suits every test or every kind of interval."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from censorcore.censoring.conditions import PLACE
from censorcore.censoring.designs import Design, parts
from censorcore.errors import InputError
from censorcore.estimation.methods import ML, Estimator
from censorcore.families.base import Family
from censorcore.families.model import Model
from censorcore.simulation.blocks import Plan
from censorcore.simulation.measures import INTERVAL_MEASURES, Measure
from censorcore.simulation.running import QuantityLacking, simulate
from censorcore.simulation.study import BELOW_SUPREMUM, Study, fits_of

_FROM_ERRORS = ("wald", "log", "bootstrap-t")  # the intervals that need a standard error
_COUNTED = (
    "had no value (NaN), and are left out",
    "were infinite",
    "had no interval, and are left out of its coverage and length",
    "had an interval of infinite length",
)


@dataclass
class Comparison:
    """Tests are numbered from 1. If no method suits one, it gets ML, which suits them all."""

    truth: Model
    designs: Sequence[Design]
    methods: Sequence[Estimator]
    reps: int
    seed: int = 0
    fixed: dict[str, float] = field(default_factory=dict)
    interval: str | Sequence[str] = "log"  # one kind, or several
    level: float = 0.95
    quantities: Sequence[str] = ()
    family: type[Family] | None = None  # on which the truth's model is built, if it has one
    model: str = ""  # as typed
    resamples: int | None = None  # of a bootstrap
    # Once the studies have run: the reason, for each test, method and quantity that has no estimates.
    lacking: dict[tuple[int, Estimator, str], str] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        """A condition or a group that the model ignores would be pooled with the rest, so it is refused."""
        for test, design in enumerate(self.designs, start=1):
            groups = [under for under, _ in parts(design)]
            if ignored := [name for under in groups for name in under if name not in self.truth.condition_names]:
                raise InputError(f"test {test} sets {ignored[0]}, but the model has no such condition")
            if len(groups) > 1 and isinstance(self.truth, Family):
                raise InputError(
                    f"test {test} has {len(groups)} groups, but the model has one distribution for all units; "
                    "put a semicolon between two tests, and no brackets around them"
                )
            self.truth.check_data([{**under, PLACE: place} for place, under in enumerate(groups)])

    def _objection(self, method: Estimator, design: Design) -> str:
        samples = Plan(self.truth, design, (method,), self.fixed, 2, self.seed, ()).draw(0)
        try:
            method.check(type(self.truth), samples, self.fixed)
        except InputError as reason:
            return str(reason)
        return ""

    @cached_property
    def left_out(self) -> dict[tuple[int, Estimator], str]:
        """The reason, for each test and each method that does not suit it."""
        tests = list(enumerate(self.designs, start=1))
        return {(i, m): why for i, design in tests for m in self.methods if (why := self._objection(m, design))}

    def methods_for(self, test: int) -> list[Estimator]:
        return [method for method in self.methods if (test, method) not in self.left_out] or [ML]

    @property
    def used(self) -> list[Estimator]:
        return list(dict.fromkeys(method for _, method in self.rows()))

    @property
    def kinds(self) -> list[str]:
        """Of interval, as they were asked for."""
        return list(dict.fromkeys([self.interval] if isinstance(self.interval, str) else self.interval))

    def intervals_of(self, method: Estimator) -> list[str]:
        """Those of the kinds asked for that it has, else its usual one, else none."""

        def has(kind: str) -> bool:
            return (method.gives_errors or kind not in _FROM_ERRORS) and not method.objection(kind)

        return list(filter(has, self.kinds)) or list(filter(has, [method.usual_interval or "log"]))

    def interval_of(self, method: Estimator) -> str:
        """The first of them."""
        return next(iter(self.intervals_of(method)), "")

    @cached_property
    def studies(self) -> dict[int, Study]:
        found = {}
        for test in self._tests:
            try:
                found[test] = self._study(self.designs[test - 1], self.methods_for(test))
            except QuantityLacking as error:
                found[test] = error.study
                self.lacking |= {(test, *cell): why for cell, why in error.reasons.items()}
        return found

    def _study(self, design: Design, methods: list[Estimator]) -> Study:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* gets no interval")  # `interval_of` says so
            return simulate(
                self.truth,
                design,
                methods,  # type: ignore[arg-type]
                self.reps,
                self.seed,
                fixed=self.fixed,
                intervals=list(dict.fromkeys(kind for method in methods for kind in self.intervals_of(method))),
                level=self.level,
                resamples=self.resamples,
                quantities=self.quantities,
            )

    @property
    def _tests(self) -> range:
        return range(1, len(self.designs) + 1)

    @property
    def targets(self) -> list[str]:
        return [*(name for name in self.truth.params if name not in self.fixed), *dict.fromkeys(self.quantities)]

    def rows(self) -> Iterator[tuple[int, Estimator]]:
        return ((test, method) for test in self._tests for method in self.methods_for(test))

    @cached_property
    def estimates_and_lengths(self) -> list[tuple[int, Estimator, str, Measure, Measure]]:
        """Each test, method and target, with its bias and its mean length, which hold the counts and the medians."""
        cells = [(*row, target) for target in self.targets for row in self.rows()]
        return [(*cell, self.measure("bias", *cell), self.measure("length", *cell)) for cell in cells]

    @property
    def left_out_in_words(self) -> str:
        """What the measures leave out or cannot average, besides the fits that failed. It is empty if nothing."""
        counts = dict.fromkeys(_COUNTED, 0)
        for test, method, _, bias, length in self.estimates_and_lengths:
            no_value = bias.failed - self.studies[test].failed[method.name]
            no_interval = max(length.failed - bias.failed, 0)
            for words, number in zip(_COUNTED, (no_value, bias.infinite, no_interval, length.infinite), strict=True):
                counts[words] += number
        said = "; ".join(f"{number:,} {words}" for words, number in counts.items() if number)
        total = sum(self.reps - self.studies[t].failed[m.name] for t, m, *_ in self.estimates_and_lengths)
        said = said and f"The fits that succeeded should give {total:,} estimates: {said}."
        lower = sum(fits.below_supremum.sum() for study in self.studies.values() for fits in fits_of(study).values())
        return f"{said} Of the fits, {lower:,} {BELOW_SUPREMUM}.".strip() if lower else said

    def measure(self, name: str, test: int, method: Estimator, target: str, interval: str = "") -> Measure:
        """Of the method's first interval, unless another is named. It is NaN if the method has none."""
        if name in INTERVAL_MEASURES and not self.interval_of(method):
            return Measure(np.empty(0))
        return self.studies[test].measure(name, method.name, target, interval or self.interval_of(method))
