"""Which model each row of a comparison is, which measure each column, and which data it is of, by their numerals.

A row is the fit that its numerals match more closely than chance would allow, given how many fits were tried. A column
is the measure that most such rows match. Words only propose a fit, and break ties. What is found is put as a
description would put it, so a description overrides any part of it.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from censorcore import families
from censorcore.audit.published import last_digit
from censorcore.censoring.sample import Sample
from censorcore.checking.cells import Cell, grouped
from censorcore.checking.criteria import ALL_PENALTIES, parameter_counts
from censorcore.checking.fits.blocks import block_of
from censorcore.checking.fits.choice import named, written
from censorcore.checking.fits.lineup import CLOSE, Value, chance_of, evidence_of, values_of
from censorcore.checking.fits.rivals import Rival, abbreviated, is_a_law, submodels
from censorcore.checking.labels import matching, without_parameters
from censorcore.checking.layout import Layout
from censorcore.checking.measures import MEASURES
from censorcore.checking.numerals import has_decimal_commas
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.checking.settings import Settings
from censorcore.families import catalogue
from censorcore.reading.options import quoted
from censorcore.words import title

_LUCK = 0.001  # the greatest chance of a row's matches, times the number of fits that were tried on it
_PROPOSED = 2  # that number, for the reviewer's formula or a family that the label may abbreviate
_NAME = 3  # the evidence of a name, or of initials that suit the number of parameters: that of one close numeral
_ON_A_RIDGE = 3  # with so many parameters, two searches may stop far apart
_SAME_FIT = 1e-3  # in log likelihood; two formulas for one model differ by less
_AS_WORDED = 3  # times the evidence, where the words agree that a label is a model
_MOST_FURTHER, _MOST_UNCONFIRMED = 40, 3  # rivals that are made for one row, and lists that meet the whole catalogue
_LONGEST = 5000  # a longer sample is fitted only by the families that are named

_Slot = tuple[str, int]


class _Match(NamedTuple):
    share: float  # of the row's numerals that it accounts for
    evidence: float  # minus the logarithm of the chance of its matches
    label: str
    row: list[Cell]
    rival: Rival
    sample: Sample
    values: list[Value]
    point: int  # 0 for our fit, and then each of those that the row's own estimates stand for


def _spellings(name: str) -> list[str]:
    return [name, *(alias for alias, of in catalogue.ALIASES.items() if of == name)]


def _abbreviates(label: str, name: str) -> bool:
    """As "ILD" does the inverse Lindley distribution, or "lnorm" the lognormal."""
    pattern = ".*".join(re.sub(r"[\W_]", "", label.casefold()))
    return any(re.match(pattern, f"{spelling} distribution") for spelling in _spellings(name))


def _has_its_digits(cell: Cell, ours: Value) -> bool:
    """To four figures, or all that it has. A model much like ours only comes near."""
    return abs(float(cell.digits) - ours.value) <= max(last_digit(cell.digits), 1e-4 * abs(ours.value))


def _is_as_good(other: _Match, match: _Match) -> bool:
    """Rounded estimates may give about the printed numbers under two models, and then they show neither."""
    if not match.point or other.row is not match.row or other.point != match.point:
        return False
    differs = abs(other.values[0].value - match.values[0].value) > _SAME_FIT
    return differs and other.share >= match.share and other.evidence > match.evidence - 1


class _Lineup:
    """Of the rows under one reading of where the models' names stand."""

    def __init__(self, cells: list[Cell], slot: _Slot, settings: Settings, lexicon: Lexicon) -> None:
        self.slot, self.settings = slot, settings
        by_label = grouped(cells, lambda cell: " ".join(without_parameters(cell.labels.get(slot, ""))[0].split()))
        self.worded = {label for label, own in by_label.items() if matching(label, [own[0].facts.get("model", "")])}
        self.cells = {k: own for k, own in by_label.items() if k in self.worded or _may_be_a_model(k, lexicon)}
        self.rows = {label: [*grouped(own, self._block).values()] for label, own in self.cells.items()}
        self.families = {label: choice.family for label in self.rows if (choice := named(label, settings))}
        self.counts = cache(lambda row, n: parameter_counts(list(row), n))

    def heading(self, cell: Cell) -> str:
        """Its nearest label across the models'."""
        across = "column" if self.slot[0] == "heading" else "heading"
        return next((text for slot, text in reversed(cell.labels.items()) if slot[0] == across), "")

    def _block(self, cell: Cell) -> object:
        return block_of(cell, cell.labels[self.slot], "" if cell.measure else self.heading(cell))

    def is_named(self, label: str, rival: Rival) -> bool:
        return self.families.get(label) is written(rival.text, self.settings).family

    def _is_described(self, label: str) -> bool:
        return bool(matching(label, [*self.settings.models, self.settings.model]))

    def _rival(self, text: str, proposed: bool) -> Rival:
        k = len(written(text, self.settings).family.domains())
        return (
            Rival("the given model", text, k, True)
            if text == self.settings.given
            else Rival(title(text), text, k, proposed)
        )

    def _usual(self, label: str, sample: Sample) -> list[Rival]:
        """A name is never overruled, but it may be short for another, as Pareto is for Pareto II."""
        settings, family = self.settings, self.families.get(label)
        if self._is_described(label):
            return [self._rival(settings.models.get(matching(label, settings.models) or "", settings.given), True)]
        texts = [*families.FAMILIES, *catalogue.CATALOGUE] if sample.n <= _LONGEST else []
        if family:
            texts = [family.name, *(t for t in texts if any(s.startswith(f"{family.name}_") for s in _spellings(t)))]
        if settings.chosen and not settings.model and (settings.formula or not family):
            texts = [settings.given, *texts]
        return [self._rival(text, _abbreviates(label, text)) for text in dict.fromkeys(texts)]

    def _proposed(self, label: str, sample: Sample) -> list[Rival]:
        return [rival for rival in self._usual(label, sample) if rival.proposed or self.is_named(label, rival)]

    def _further(self, label: str, sample: Sample, nested: bool = False) -> list[Rival]:
        """These are many, and slow to fit, so only those with a likely number of parameters are tried."""
        if self._is_described(label) or sample.n > _LONGEST or (nested and label in self.families):
            return []
        rivals = submodels(self.settings.chosen) if nested else abbreviated(label)
        rivals = [each for each in rivals if any(self._suits(row, each, sample) for row in self.rows[label])]
        return [rival for rival in rivals[:_MOST_FURTHER] if is_a_law(rival.text)]

    def _suits(self, row: list[Cell], rival: Rival, sample: Sample) -> bool:
        return rival.k in (self.counts(tuple(row), sample.n) or [rival.k])

    def _of_a_row(self, label: str, row: list[Cell], rival: Rival, sample: Sample, tried: int) -> Iterator[_Match]:
        # The given formula is nearly always one of the rows, and initials are as good as a name.
        is_likely = rival.text == self.settings.given or rival in abbreviated(label)
        is_likely &= label not in self.families and rival.k in self.counts(tuple(row), sample.n)
        is_named = is_likely or self.is_named(label, rival)
        on_a_ridge = rival.k + is_named >= _ON_A_RIDGE and self._suits(row, rival, sample)
        theirs = row if on_a_ridge and (rival.proposed or rival.is_theirs) else []
        odds = (_NAME if is_named else 0) - math.log(min(_PROPOSED, tried) if rival.proposed else tried)
        size = len({(cell.place, *cell.labels.values()) for cell in row})  # without what stands in brackets
        family = written(rival.text, self.settings).family
        for point, values in enumerate(values_of(family, sample, theirs, rival.proposed)):
            matched, evidence = evidence_of(row, values)
            share = min((len(matched) + (rival.k if point else 0)) / size, 1)
            is_sharp = rival.proposed or point or any(_has_its_digits(*pair) for pair in matched.items())
            if evidence + odds > -math.log(_LUCK) and 3 * share >= 1 and is_sharp:
                yield _Match(share, evidence + odds, label, row, rival, sample, values, point)

    def _matches(
        self, rivals_of: Callable[[str, Sample], list[Rival]], samples: list[Sample], found: list[_Match]
    ) -> Iterator[_Match]:
        """Of the rows that still lack a model."""
        done = {each.label for each in self._best(found) if self._suits(each.row, each.rival, each.sample)}
        for label, sample in product([label for label in self.rows if label not in done], samples):
            rivals = rivals_of(label, sample)
            for row, rival in product(self.rows[label], rivals):
                yield from self._of_a_row(label, row, rival, sample, len(rivals))

    def _best(self, matches: list[_Match]) -> list[_Match]:
        """Those of one model for each label. A fit serves one label, so a row that repeats another's gets none."""
        rivals: dict[str, Rival] = {}
        owners: dict[object, str] = {(f, id(m.sample)): label for label, f in self.families.items() for m in matches}
        matches = [match for match in matches if not any(_is_as_good(other, match) for other in matches)]
        for match in sorted(matches, key=lambda match: (-match.share, -match.evidence)):
            family = written(match.rival.text, self.settings).family
            keys = (family, id(match.sample)), (match.rival.k, round(match.values[0].value, 5))
            is_free = all(owners.get(key, match.label) == match.label for key in keys)
            if match.label not in rivals and (is_free or self.is_named(match.label, match.rival)):
                rivals[match.label] = match.rival
                owners = dict.fromkeys(keys, match.label) | owners
        return [match for match in matches if rivals.get(match.label) == match.rival]

    def assigned(self, samples: list[Sample]) -> list[_Match]:
        """The few fits that the words propose show which of the samples are worth more."""
        if len(samples) > 1:
            samples = _samples_of([*self._matches(self._proposed, samples, [])]) or samples[:_MOST_UNCONFIRMED]
        found = [*self._matches(self._usual, samples, [])]
        likely = _samples_of(found) or (samples if len(samples) == 1 else [])
        found += [*self._matches(self._further, likely, found)]
        return self._best([*found, *self._matches(partial(self._further, nested=True), _samples_of(found), found)])

    def weight(self, matches: list[_Match]) -> float:
        """A column for each set of data holds the numbers of a fit too, so labels that read as models count more."""
        best = {each.label: each.evidence for each in sorted(matches, key=lambda each: each.evidence)}
        return sum(evidence * (_AS_WORDED if label in self.worded else 1) for label, evidence in best.items())


def _samples_of(matches: list[_Match]) -> list[Sample]:
    return list({id(match.sample): match.sample for match in matches}.values())


def _may_be_a_model(label: str, lexicon: Lexicon) -> bool:
    """Unless it is understood as something else. A capital or two may be anything."""
    meaning = lexicon.read(label)
    is_code = re.fullmatch(r"(?!SE|SD)[A-Z]{1,2}\d?", label) and "method" not in meaning.facts
    return bool(meaning.unknown or is_code) and not lexicon.described(label) and "⟦" not in label


def _is_near(cell: Cell, ours: Value) -> bool:
    """A numeral with few digits is weak evidence, but it does not speak against a measure that rounds to it."""
    rounds_to_it = abs(float(cell.digits) - ours.value) <= last_digit(cell.digits) / 2
    return rounds_to_it or chance_of(cell, ours) <= CLOSE


def _measure_of(cells: list[Cell], values: dict[Cell, list[Value]]) -> str:
    """The one that most of them have. Errors vary with the program, so a quarter of those will do."""
    votes, closeness = Counter[str](), Counter[str]()
    for cell in cells:
        chances = {ours.measure: chance_of(cell, ours) for ours in values[cell] if _is_near(cell, ours)}
        votes.update(chances.keys())
        closeness.update({measure: -round(math.log(chance)) for measure, chance in chances.items()})
    best = max(votes, key=lambda measure: (votes[measure], closeness[measure]), default="")
    is_common = (4 if best == "SE" and votes[best] > 1 else 2) * votes[best] >= len(cells) + (votes[best] == 1)
    return best if is_common and closeness[best] >= -math.log(CLOSE / 3) else ""


def _may_be_renamed(heading: str, read_as: set[str], measure: str, lexicon: Lexicon) -> bool:
    """A heading that names a measure keeps it, so that a column of something else is a finding.

    One letter only proposes: D may be a parameter or a distance, and A a distance or the AIC.
    """
    meaning = lexicon.read(heading)
    if lexicon.described(heading) or (meaning.facts and MEASURES[measure].of != "model"):
        return False
    if len(heading) == 1 and read_as and measure in ALL_PENALTIES:
        return True
    return bool(read_as & {"", "mean"}) and (bool(meaning.unknown) or meaning.measures in ([], [measure]))


def _new_measures(lineup: _Lineup, matches: list[_Match], lexicon: Lexicon) -> dict[str, str]:
    """For each heading whose words gave none, and for the line under the estimates if it holds their errors."""
    values = dict[Cell, list[Value]]()
    for match in matches:
        values |= {cell: values.get(cell, []) + match.values for cell in lineup.cells[match.label]}
    stacks = grouped(values, lambda cell: (cell.place, *cell.labels.values())).values()
    firsts = [stack[0] for stack in stacks if ("cell", 0) not in stack[0].labels]
    found = {}
    for heading, cells in grouped(firsts, lineup.heading).items():
        name = heading and _measure_of(cells, values)
        if name and _may_be_renamed(heading, {cell.measure for cell in cells} - {name}, name, lexicon):
            found[heading] = name
    lines = {cell: f"line {cell.line - stack[0].line + 1}" for stack in stacks for cell in stack}
    for side, cells in grouped((c for c in values if c.stopped), lambda c: (*c.unknown, lines[c])[0]).items():
        if not lexicon.described(side) and side != "line 1" and _measure_of(cells, values) == "SE":
            found.setdefault(side, "SE")
    return found


def identified(layout: Layout, samples: list[Sample], settings: Settings) -> tuple[Settings, list[str], list[Sample]]:
    """The settings with what the numerals show added, that in words for all but the models, and the likely samples.

    `layout` is the reading by words alone.
    """
    cells, texts = layout.cells, [text for row in layout.rows for text in row if text]
    slots = dict.fromkeys(slot for cell in cells for slot in cell.labels if slot[0] != "cell")
    if not (slots and samples) or all(c.facts.get("model", "") in settings.models and not c.stopped for c in cells):
        return settings, [], samples
    lexicon = Lexicon(settings, texts, has_decimal_commas(texts))
    lineups = [_Lineup(cells, slot, settings, lexicon) for slot in slots]
    lineup, matches = max(((each, each.assigned(samples)) for each in lineups), key=lambda way: way[0].weight(way[1]))
    measures = _new_measures(lineup, matches, lexicon)
    labels = {heading: {"measure": MEASURES[name].key} for heading, name in measures.items()}
    said = [f"{quoted(heading)} is the {'estimate' if name == 'mean' else name}" for heading, name in measures.items()]
    rivals = {each.label: each.rival for each in matches if not lineup.is_named(each.label, each.rival)}
    models = {label: rival.text for label, rival in rivals.items()}
    # A table's only model is the given formula on the user's word, which needs no numbers to bear it out.
    is_alone = len({cell.facts.get("model", "") for cell in cells}) == 1 == len(rivals)
    matched = {label: each.title for label, each in rivals.items() if not (is_alone and each.text == settings.given)}
    more = replace(
        settings, models={**models, **settings.models}, labels={**labels, **settings.labels}, matched=matched
    )
    return more, said, _samples_of(matches) if len({each.rival for each in matches}) > 1 else samples
