"""Which model each row of a comparison is, and which measure each column, by their numerals.

A row is the fit that its numerals match more closely than chance would allow, given how many fits were tried. A column
is the measure that most such rows match. Words only propose a fit, and break ties. What is found is put as a
description would put it, so a description overrides any part of it.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from censorcore.audit.published import last_digit
from censorcore.censoring.sample import Sample
from censorcore.checking.fits.choice import by_label, described
from censorcore.checking.fits.lineup import LIKELIHOOD, Value, known_families, values_at, values_of
from censorcore.checking.labels import matching, without_parameters
from censorcore.checking.layout import Layout
from censorcore.checking.measures import MEASURES
from censorcore.checking.numerals import Numeral, has_decimal_commas, is_absent, read_cell
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.checking.settings import Settings
from censorcore.families import catalogue
from censorcore.families.model import Model
from censorcore.reading.options import quoted
from censorcore.words import title

_CLOSE = 0.03  # the greatest chance that a rival's number would be as near, for a numeral to count as a match
_AT_THE_LIMIT = 5  # the odds that a match which is only just so close gives; a closer one gives more in proportion
_FURTHER = 1.5  # and those of a further form of the likelihood, which shows only the number of parameters
_LUCK = 0.001  # the greatest chance of a row's matches, times the number of fits that were tried on it
_PROPOSED = 2  # that number, for the reviewer's formula or a family that the label may abbreviate
_ON_A_RIDGE = 3  # with so many parameters, two searches may stop far apart
_MOST_NUMERALS = 24  # of a row, among which its estimates are looked for
_MOST_LABELS = 4  # columns, or rows, in which the models' names are looked for


class _Printed(NamedTuple):
    numeral: Numeral
    heading: str  # only for the first numeral of a cell


_Groups = dict[str, list[_Printed]]  # by the label of their row
_Fits = list[tuple[list[_Printed], list[Value]]]  # rows, each with the values of its model


class _Match(NamedTuple):
    numerals: int  # how many it accounts for
    evidence: float  # minus the logarithm of the chance of its matches
    label: str
    text: str  # a family's name or a formula
    values: list[Value]  # those of its fit that the row matches


def _chance(numeral: Numeral, ours: Value) -> float:
    gap = max(abs(float(numeral.digits) - ours.value), last_digit(numeral.digits) / 2, 1e-6 * ours.spread)
    return 2 * gap / ours.spread


def _evidence(row: list[_Printed], values: list[Value]) -> tuple[int, float]:
    """How many numerals match, and how much that says. Each numeral and each source counts once."""
    pairs = sorted((_chance(each.numeral, ours), i, ours.source) for i, each in enumerate(row) for ours in values)
    used, sources, total = set[int](), set[str](), 0.0
    for chance, i, source in pairs:
        if chance <= _CLOSE and i not in used and (source not in sources or source == LIKELIHOOD):
            total += math.log(_FURTHER) if source in sources else math.log(_AT_THE_LIMIT * _CLOSE / chance)
            used.add(i)
            sources.add(source)
    return len(used), total


def _name(label: str) -> str:
    return without_parameters(" ".join(label.split()))[0]


def _groupings(rows: list[list[str]], comma: bool) -> Iterator[_Groups]:
    """The numerals by label, for each column or row that may name the models. A blank label continues the last."""
    for lines in (rows, [list(column) for column in zip(*rows, strict=True)]):
        numerals = [[read_cell(text, comma).numerals for text in line] for line in lines]
        for place in range(min(_MOST_LABELS, len(lines[0]))):
            groups, label, headings = _Groups(), "", [""] * len(lines[0])
            for line, printed in zip(lines, numerals, strict=True):
                label = label if not line[place] else "" if printed[place] else _name(line[place])
                for j, text in enumerate(line):
                    if not printed[j] and not is_absent(text):
                        headings[j] = text
                    for k, numeral in enumerate(printed[j] if label else []):
                        heading = "" if k or numeral.bracket or numeral.name else headings[j]
                        groups.setdefault(label, []).append(_Printed(numeral, heading))
            yield groups


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _spellings(name: str) -> list[str]:
    return [name, *(alias for alias, of in catalogue.ALIASES.items() if of == name)]


def _abbreviates(label: str, name: str) -> bool:
    """As "ILD" does the inverse Lindley distribution, or "lnorm" the lognormal."""
    pattern = ".*".join(_letters(without_parameters(label)[0]))
    return any(re.match(pattern, _letters(f"{spelling} distribution")) for spelling in _spellings(name))


class _Lineup:
    def __init__(self, sample: Sample, settings: Settings) -> None:
        self.sample, self.settings = sample, settings
        self.families: dict[str, type[Model]] = {settings.given: settings.chosen} if settings.chosen else {}
        self.families |= known_families(sample)
        self.rivals = list(self.families)

    def named(self, label: str) -> str:
        """The family that the description, --model or the label itself gives a row."""
        if key := matching(label, self.settings.models):
            text = self.settings.models[key]
            self.families.setdefault(text, described(key, text).family)
            return text
        if self.settings.model and matching(label, [self.settings.model]):
            return self.settings.given
        if family := by_label(without_parameters(label)[0]):
            self.families.setdefault(family.name, family)
        return family.name if family else ""

    def _candidates(self, label: str) -> list[str]:
        """A name is never overruled, but it may be short for another, as Pareto is for Pareto II."""
        if not (named := self.named(label)):
            return [text for text in self.rivals if not (self.settings.model and text == self.settings.given)]
        if matching(label, [*self.settings.models, self.settings.model]):
            return [named]
        longer = [text for text in self.rivals if any(each.startswith(f"{named}_") for each in _spellings(text))]
        return [named, *longer, *filter(None, [self.settings.formula and self.settings.given])]

    def _fits(self, text: str, row: list[_Printed], proposed: bool) -> Iterator[tuple[list[Value], int]]:
        """Ours, and that at the row's own estimates. Each comes with how many numerals it takes as given."""
        family = self.families[text]
        yield values_of(family, self.sample), 0
        if proposed and (k := len(family.domains())) >= _ON_A_RIDGE:
            plain = [float(each.numeral.digits) for each in row if not each.numeral.bracket][:_MOST_NUMERALS]
            runs = [plain[i : i + k] for i in range(len(plain) - k)]
            runs += [plain[i : i + 2 * k : 2] for i in range(len(plain) - 2 * k)]  # each with its error beside it
            yield values_at(family, self.sample, runs), k

    def matches(self, label: str, row: list[_Printed]) -> Iterator[_Match]:
        candidates = self._candidates(label)
        for text in candidates:
            proposed = text == self.settings.given or _abbreviates(label, text)
            tried = min(_PROPOSED, len(candidates)) if proposed else len(candidates)
            for values, given in self._fits(text, row, proposed):
                numerals, evidence = _evidence(row, values)
                # A name counts for as much as one close numeral, and so wins over the same family typed as a formula.
                evidence += (3 if text == self.named(label) else 0) - math.log(tried)
                if evidence > -math.log(_LUCK) and 3 * (numerals + given) >= len(row):
                    yield _Match(min(numerals + given, len(row)), evidence, label, text, values)

    def assigned(self, groups: _Groups) -> dict[str, _Match]:
        """The best matches come first. A family serves one label, so a row that repeats another's gets none."""
        found: dict[str, _Match] = {}
        owners = {self.named(label): label for label in groups}
        matches = [match for label, row in groups.items() for match in self.matches(label, row)]
        for match in sorted(matches, key=lambda match: (-match.numerals / len(groups[match.label]), -match.evidence)):
            if match.label not in found and owners.get(match.text, match.label) == match.label:
                found[match.label], owners[match.text] = match, match.label
            elif match.label not in found and match.text == self.named(match.label):
                found[match.label] = match
        return found


def _columns(rows: _Fits) -> dict[str, str]:
    """For each heading, the measure that most of the identified rows have under it."""
    votes: dict[str, Counter[str]] = {}
    closeness, sizes = Counter[tuple[str, str]](), Counter[str]()
    for row, values in rows:
        for numeral, heading in (each for each in row if each.heading):
            chances = {ours.measure: _chance(numeral, ours) for ours in values if _is_near(numeral, ours)}
            sizes[heading] += 1
            votes.setdefault(heading, Counter()).update(chances.keys())
            closeness.update({(heading, measure): -round(math.log(chance)) for measure, chance in chances.items()})
    found = {}
    for heading, counts in ((heading, counts) for heading, counts in votes.items() if counts):
        best = max(counts, key=lambda measure: (counts[measure], closeness[heading, measure]))
        if 2 * counts[best] >= sizes[heading] + (counts[best] == 1) and closeness[heading, best] >= -math.log(
            _CLOSE / 3
        ):
            found[heading] = best
    return found


def _is_near(numeral: Numeral, ours: Value) -> bool:
    """A numeral with few digits is weak evidence, but it does not speak against a measure that rounds to it."""
    return _chance(numeral, ours) <= _CLOSE or abs(float(numeral.digits) - ours.value) <= last_digit(numeral.digits) / 2


def _may_be_a_model(label: str, lexicon: Lexicon) -> bool:
    """Unless it is understood as something else. A capital or two may be anything."""
    meaning = lexicon.read(label)
    is_code = re.fullmatch(r"(?!SE|SD)[A-Z]{1,2}\d?", label) and "method" not in meaning.facts
    return bool(meaning.unknown or is_code) and not lexicon.described(label) and "⟦" not in label


def _may_be_renamed(heading: str, measure: str, lexicon: Lexicon) -> bool:
    """A heading that names a measure keeps it, so that a column of something else is a finding."""
    meaning = lexicon.read(heading)
    if lexicon.described(heading) or (meaning.facts and MEASURES[measure].of != "model"):
        return False
    return bool(meaning.unknown) or meaning.measures in ([], [measure])


def _block(layout: Layout, groups: _Groups, rows: _Fits) -> str:
    """Where every number stands under some unknown label, the one whose numbers are the ML fits to our data."""
    if not all(cell.stopped for cell in layout.cells):
        return ""
    headings = {text for row in layout.rows if len(set(row) - {""}) > 1 for text in row}
    headings &= {each.heading for row in groups.values() for each in row}
    keys = [key for key in layout.unknown if not matching(key, [*groups, *headings])]

    def evidence(key: str) -> float:
        digits = {cell.digits for cell in layout.cells if quoted(key) in cell.stopped}
        return sum(
            _evidence([each for each in row if each.numeral.digits in digits], values)[1] for row, values in rows
        )

    best = max(keys, key=evidence, default="")
    return best if best and evidence(best) > math.log(len(keys) / _LUCK) else ""


def _rows(layout: Layout, lexicon: Lexicon, lineup: _Lineup) -> tuple[_Groups, dict[str, _Match]]:
    """The numerals by label and each label's model, under the grouping whose rows match best."""
    models, readings = {cell.facts.get("model", "") for cell in layout.cells}, []
    for groups in _groupings(layout.rows, lexicon.comma):
        groups = {k: row for k, row in groups.items() if matching(k, models) or _may_be_a_model(k, lexicon)}
        readings.append((groups, lineup.assigned(groups)))
    return max(readings, key=lambda reading: sum(match.evidence for match in reading[1].values()))


def _new_measures(layout: Layout, groups: _Groups, fits: _Fits, lexicon: Lexicon) -> dict[str, str]:
    """By heading, where the words gave none."""
    columns, read = _columns(fits), {cell.digits for cell in layout.cells if cell.measure}
    unread = {heading for row in groups.values() for numeral, heading in row if numeral.digits not in read}
    # A letter such as D is read as a parameter, until its numerals show otherwise.
    unread |= {cell.column for cell in layout.cells if cell.measure == "mean" != columns.get(cell.column)}
    return {k: name for k, name in columns.items() if k in unread and _may_be_renamed(k, name, lexicon)}


def identified(layout: Layout, sample: Sample, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings with what the numerals show added, and that in words. `layout` is the reading by words alone."""
    if all(cell.facts.get("model", "") in settings.models and not cell.stopped for cell in layout.cells):
        return settings, []
    texts = [text for row in layout.rows for text in row if text]
    lexicon, lineup = Lexicon(settings, texts, has_decimal_commas(texts)), _Lineup(sample, settings)
    groups, found = _rows(layout, lexicon, lineup)
    fits = [(groups[label], match.values) for label, match in found.items()]

    models = {without_parameters(k)[0]: match.text for k, match in found.items() if match.text != lineup.named(k)}
    said = [f"{quoted(k)} is {'the given model' if t == settings.given else title(t)}" for k, t in models.items()]
    labels: dict[str, Mapping[str, object]] = {}
    for heading, name in _new_measures(layout, groups, fits, lexicon).items():
        labels[heading] = {"measure": MEASURES[name].key}
        said.append(f"{quoted(heading)} is the {'estimate' if name == 'mean' else name}")
    if block := _block(layout, groups, fits):
        labels[block] = {"name": True}
        said.append(f"{quoted(block)} stands for the ML fits to our data")
    more = replace(settings, models=models | dict(settings.models), labels=labels | dict(settings.labels))
    return replace(more, matched=tuple(models)), said
