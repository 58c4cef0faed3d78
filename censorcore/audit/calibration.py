"""Invented tables, honest or with a planted fault, on which the verdict rule's own errors can be counted."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from censorcore.arrays import Array
from censorcore.audit.rule import FALSE_ALARM_RATE, Place
from censorcore.audit.trial import Claim, Prepared, outcomes
from censorcore.simulation.measures import Measure


class _Cell(NamedTuple):
    place: Place
    pool: Measure
    paper_reps: int
    theirs: Hashable
    ours: Hashable


class Flags(NamedTuple):
    """The cells that the rule flags, and those that it would flag if it judged each alone."""

    rule: Array
    alone: Array


def _resampled(pool: Measure, drawn: Array) -> Measure:
    kept = None
    if pool.kept is not None:
        kept = pool.kept[drawn]
        drawn = (np.cumsum(pool.kept) - 1)[drawn[kept]]
    return Measure(pool.terms.take(drawn), pool.root, pool.factor, kept)


@dataclass
class Layout:
    """A table's cells, each with a pool of replications from which whole studies are resampled.

    Cells with the same `theirs` share their samples in the invented paper, and those with the same `ours` in our
    study of it. So every dependence between the measures in a pool carries over.
    """

    reps: int | None  # of our study; None for as many as the paper's
    decimals: int
    cells: list[_Cell] = field(default_factory=list)

    def add(
        self,
        table: int,
        row: Mapping[str, object],
        pools: Mapping[str, Measure],
        paper_reps: int,
        theirs: Hashable,
        ours: Hashable,
    ) -> None:
        labels = tuple((key, str(label)) for key, label in row.items())
        self.cells += [
            _Cell(Place(str(table), labels, column), pool, paper_reps, theirs, ours) for column, pool in pools.items()
        ]

    def where(self, column: str | None = None, **labels: object) -> Array:
        """Flags for the cells of a column, or with these labels. `table` counts as a label."""
        wanted = {(key, str(label)) for key, label in labels.items()}
        places = (cell.place for cell in self.cells)
        return np.array([column in (None, p.column) and wanted <= {("table", p.table), *p.row} for p in places])

    def paper(self, rng: np.random.Generator) -> Array:
        """The values of an honest paper, before rounding."""
        draws: dict[Hashable, Array] = {}
        values = []
        for _, pool, paper_reps, stream, _ in self.cells:
            if stream not in draws:
                draws[stream] = rng.integers(pool.reps, size=paper_reps)
            values.append(_resampled(pool, draws[stream]).value)
        return np.array(values)

    def referee(self, rng: np.random.Generator) -> "Referee":
        draws: dict[Hashable, Array] = {}
        study = []
        for _, pool, paper_reps, _, stream in self.cells:
            if stream not in draws:
                draws[stream] = rng.integers(pool.reps, size=self.reps or paper_reps)
            study.append(_resampled(pool, draws[stream]))
        return Referee(self, study)


class Referee:
    """One study of ours, which can judge any number of invented papers."""

    def __init__(self, layout: Layout, study: list[Measure]) -> None:
        self._prepared, places = Prepared(), tuple(cell.place for cell in layout.cells)
        laws = tuple(map(self._prepared.law, study, (cell.paper_reps for cell in layout.cells)))
        self._rule, self._decimals = self._prepared.rule(places, laws), layout.decimals
        self._places, self._laws = places, laws
        self._scaled = cache(Measure.scaled)  # a variant then stays one measure, and its law is tabulated once
        self.tables = np.array([[p.table == table for p in places] for table in dict.fromkeys(p.table for p in places)])
        limits = -ndtri(FALSE_ALARM_RATE / 2 / (self.tables.sum(axis=1) @ self.tables))
        self._bands = np.array([[law.value(-z), law.value(z)] for law, z in zip(laws, limits, strict=True)]).T

    def flags(self, values: Array) -> Flags:
        printed, unit = np.round(values, self._decimals), 10.0**-self._decimals
        judgements = self._rule.judge(printed, np.full(printed.size, unit))
        alone = (printed < self._bands[0] - unit / 2) | (printed > self._bands[1] + unit / 2)
        return Flags(np.array([not judgement.agrees for judgement in judgements]), alone)

    def verdicts(self, values: Array, variant: Array) -> Array:
        """The verdicts of a chapter's table, given a variant that multiplies each of our results by a factor."""
        claims = [
            Claim(
                place,
                f"{value:.{self._decimals}f}",
                law.measure,
                law.paper_reps,
                [("", self._scaled(law.measure, factor))],
            )
            for place, law, value, factor in zip(self._places, self._laws, values, variant, strict=True)
        ]
        return np.array([outcome.verdict for outcome in outcomes(claims, self._prepared)])
