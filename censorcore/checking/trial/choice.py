"""One sense for each label, the same wherever it stands, and only if the numbers under it confirm that."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from censorcore.checking.layout import Mark
from censorcore.checking.studies.terms import SPREADS
from censorcore.checking.trial.evidence import Evidence, Weighed
from censorcore.checking.trial.series import BETWEEN, EXTREMES, TABLE, Sense, Series
from censorcore.checking.trial.truth_sets import Truths

_CLEAR = math.log(20)  # a reading must be twenty times as likely as wrong numbers, or as its rival
_THE_SAME = 0.001  # in weight: two senses that differ by less give the same numbers
_OF_A_LABEL = 0.5  # the price of a sense for one more label
_OF_A_TIE = 2.0  # senses that tie give nearly the same numbers, so one far from either is out under both
_MOSTLY, _HALF = 0.8, 0.5  # of a label's numbers and of a series', that must agree before the others are accused


class Choice(NamedTuple):
    """That a label gives one field of a `Sense`."""

    mark: Mark
    kind: str
    value: object
    weight: float
    rivals: list[object]  # the other values, of those that are nearly as likely
    tried: int

    @property
    def is_blurred(self) -> bool:
        """We try only a few methods and schemes, so numbers that suit two of ours would suit many that we lack.

        So would those of any scheme that lies between the extremes. And numbers that suit two sets of true values, or
        two quantities, confirm neither.
        """
        is_tied = self.kind in ("method", "truth", "parameter", "age") or self.value in EXTREMES
        return self.value in BETWEEN or (bool(self.rivals) and is_tied)


def _choice(mark: Mark, kind: str, group: list[Series], weighed: Weighed) -> Choice:
    """A series counts for nothing rather than against, as it may be unread for another of its labels."""
    totals: dict[object, float] = {}
    for series in group:
        best: dict[object, float] = {}
        for sense, evidence in weighed[series].items():
            best[getattr(sense, kind)] = max(best.get(getattr(sense, kind), 0), evidence.weight)
        totals |= {value: totals.get(value, 0) + weight for value, weight in best.items()}
    value = max(totals, key=totals.__getitem__)
    rivals = [other for other in totals if other != value and totals[other] > totals[value] - _CLEAR]
    if kind == "truth":  # a shape's estimates are the very same under any scale
        rivals = [other for other in rivals if totals[value] - totals[other] > _THE_SAME or not totals[value]]
    return Choice(mark, kind, value, totals[value], rivals, len(totals))


def _may_give(kind: str, series: Series, truths: Truths) -> Iterable[Mark]:
    """The whole table has one parameter only if no label names any."""
    if kind == "truth":
        is_common = any(all(truth in own for own in truths.values()) for truth in truths[series])
        return {source.mark for source in truths[series].values()} | ({TABLE} if is_common else set())
    if kind == "scheme":
        return filter(None, [series.gap.scheme])
    if kind == "loss":
        return [series.loss_mark]
    if kind == "parameter" and series.naming:
        return series.naming
    is_shared = kind == "parameter" and not any("parameter" in cell.facts for cell in series.layout.cells)
    is_shared |= kind in ("prior", "age")
    return series.marks if is_shared or not series.gap.marks else series.gap.marks


def _chosen(kind: str, weighed: Weighed, truths: Truths) -> dict[Series, Choice]:
    """A kind goes with the labels in one place of the table, or else is the same throughout."""
    waiting = [series for series in weighed if any(getattr(sense, kind) for sense in weighed[series])]
    found: dict[Series, Choice] = {}
    while waiting:
        places: dict[object, dict[Mark, list[Series]]] = {}
        for series in waiting:
            for mark in _may_give(kind, series, truths):
                places.setdefault(mark.slot, {}).setdefault(mark, []).append(series)
        ways = [
            [(_choice(mark, kind, group, weighed), group) for mark, group in place.items()]
            for _, place in sorted(places.items(), key=lambda pair: pair[0] != TABLE.slot)
        ]
        best = max(ways, key=lambda way: round(sum(max(choice.weight - _OF_A_LABEL, 0) for choice, _ in way), 6))
        found |= {series: choice for choice, group in best for series in group}
        waiting = [series for series in waiting if series not in found]
    return found


class Reading:
    """The `senses` of those series whose labels were all confirmed."""

    def __init__(self, weighed: Weighed, truths: Truths) -> None:
        self.choices: dict[Series, list[Choice]] = {series: [] for series in weighed}
        for kind in Sense.__match_args__:
            for series, choice in _chosen(kind, weighed, truths).items():
                self.choices[series].append(choice)
                kept = {sense: each for sense, each in weighed[series].items() if getattr(sense, kind) == choice.value}
                weighed = weighed | {series: kept}
        self.senses = {series: min(own) for series, own in weighed.items() if own}
        self._evidence = {series: weighed[series][sense] for series, sense in self.senses.items()}
        self._certain = {series for series, sense in self.senses.items() if truths[series][sense.truth].is_certain}
        while (mark := self._unconfirmed()) is not None:
            self._drop(self._under(mark))
        self._part_twins()
        self._drop_priors()
        self._drop_noise()

    @property
    def weight(self) -> float:
        return self._sum(self.senses).weight

    def _under(self, mark: Mark) -> list[Series]:
        return [series for series in self.senses if mark in series.marks]

    def _drop(self, group: Iterable[Series]) -> None:
        for series in list(group):
            self.senses.pop(series, None)

    def _sum(self, group: Iterable[Series]) -> Evidence:
        own = [self._evidence[series] for series in group]
        return Evidence(
            weight=sum(each.weight for each in own),
            agreeing=sum(each.agreeing for each in own),
            judged=sum(each.judged for each in own),
        )

    def given_by(self, mark: Mark, group: Iterable[Series]) -> dict[str, Choice]:
        return {choice.kind: choice for series in group for choice in self.choices[series] if choice.mark == mark}

    def settled(self, other: Series, sense: Sense) -> Sense:
        """A sense of another series, with what its labels were found to give."""
        given = [choice for mark in other.marks for choice in self.given_by(mark, self.senses).values()]
        return sense._replace(**{each.kind: each.value for each in given if getattr(sense, each.kind)})  # type: ignore[arg-type]

    def _is_confirmed(self, mark: Mark) -> bool:
        """Choosing among senses is a multiple test, so the more were tried, the more it takes."""
        group = self._under(mark)
        choices = [choice for series in group for choice in self.choices[series] if choice.tried > 1]
        if any(choice.is_blurred for choice in self.given_by(mark, group).values()):
            return False
        gives_truths = mark == TABLE or "truth" in self.given_by(mark, group)
        if gives_truths and self._certain.issuperset(group) and not choices:
            return True
        spreads = [each for each in group if (self.senses[each].measure or each.gap.measure) in SPREADS]
        if "truth" in self.given_by(mark, group) and spreads and all(self._evidence[s].weight <= 0 for s in spreads):
            return False  # biases are too alike to speak for true values against all the spreads
        tried = math.prod(choice.tried for choice in self.given_by(mark, group).values())
        return self._sum(group).weight >= _CLEAR + math.log(tried) and self._sum(group).agreeing > 1

    def _unconfirmed(self) -> Mark | None:
        """The worst label, whose numbers would otherwise count against those beside it. The whole table comes last."""
        marks = dict.fromkeys(mark for series in self.senses for mark in series.marks)
        failing = [mark for mark in marks if not self._is_confirmed(mark)]
        return min(failing, key=lambda mark: (mark == TABLE, self._mean(self._under(mark))), default=None)

    def _mean(self, group: list[Series]) -> float:
        return self._sum(group).weight / len(group)

    def _part_twins(self) -> None:
        """Two numbers are never the same result. The one with fewer unknown labels keeps its sense, or the likelier."""
        owners: dict[object, set[Mark]] = {}
        means = {mark: self._mean(self._under(mark)) for series in self.senses for mark in series.marks}
        ranked = sorted(self.senses, key=lambda each: (len(each.marks), -sum(means[mark] for mark in each.marks)))
        for series in (each for each in ranked if each in self.senses):
            results = {series.result(series.read(cell, self.senses[series])) for cell in series.cells}
            for mark in {mark for each in results & owners.keys() for mark in {*series.marks} - owners[each]}:
                self._drop(self._under(mark))
            owners |= dict.fromkeys(results, {*series.marks}) if series in self.senses else {}

    def _drop_priors(self) -> None:
        """A prior needs the Bayes numbers themselves, as those of ML would bear out any."""
        for mark in {mark for series in self.senses for mark in series.marks}:
            group = [series for series in self.senses if "prior" in self.given_by(mark, [series])]
            if group and self._sum(group).weight < _CLEAR + math.log(self.given_by(mark, group)["prior"].tried):
                self._drop(group)

    def _drop_noise(self) -> None:
        """Biases are mostly noise, and means suit any formula. So a measure is guessed only beside a spread."""
        named = {gap.measure for series in list(self.senses)[:1] for gap in series.layout.gaps.values()}
        if not SPREADS & {*named, *(sense.measure for sense in self.senses.values())}:
            self._drop(series for series, sense in self.senses.items() if sense.measure)

    def leeway(self, series: Series) -> float:
        """As `Cell.leeway`. A label that is only taken for a method or a scheme may mean a variant that we lack."""
        kinds = {mark: self.given_by(mark, [series]).keys() for mark in series.marks}
        if (
            self.senses[series].method
            or series.gap.scheme
            or any(kinds[mark] <= {"method"} for mark in series.gap.marks)
        ):
            return math.inf
        if any(choice.kind == "loss" and choice.tried > 1 for choice in self.choices[series]):
            return math.inf
        if series in self._certain and all(own <= {"truth", "method"} for own in kinds.values()):
            return 0
        shares = [([series], _HALF), *((self._under(mark), _MOSTLY) for mark in kinds if kinds[mark] - {"truth"})]
        if any(self._sum(group).agreeing < share * self._sum(group).judged for group, share in shares):
            return math.inf
        if any(choice.rivals for choice in self.choices[series]):
            return _OF_A_TIE
        return 1 if self.senses[series].measure else 0  # a measure that is guessed is not held to its neighbours
