"""What the labels of a simulation table leave open, by trial: its symbols, true values, lines and unknown labels.

Each candidate reading is set against one short run of ours. It is taken if its cells follow it and follow no other.
What is found is put as a description would put it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from censorcore.audit.rule import Judgement
from censorcore.checking import truth_sets
from censorcore.checking.cells import Cell
from censorcore.checking.layout import Layout
from censorcore.checking.measures import BY_KEY
from censorcore.checking.rerun import glance
from censorcore.checking.roles.reader import read_layout
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings
from censorcore.checking.slips import luck
from censorcore.checking.studies.budget import Budget
from censorcore.errors import InputError
from censorcore.estimation import methods
from censorcore.reading.options import quoted
from censorcore.words import listed

Judged = Mapping[Cell, tuple[float, Judgement]]
Readings = dict[str, Settings]  # each by what it says, in words
Shown = tuple[Settings, list[str]]

_MEASURES = ("mean", "bias", "relative_bias", "mse", "rmse", "variance", "sd", "mae", "coverage", "length")
_CENTRES, _SPREADS = ("mean", "bias"), ("MSE", "RMSE", "variance", "SD")
_WITHOUT_BIAS = re.compile(r"\b(?:variance|SD)\b")
_OF_A_SET = re.compile(r"\d|\b[IVX]+\b|\b[A-Ha-h]\b")  # as in "Case 2", "II" or "(0.5, 2)"
_MOST_NAMINGS, _MOST_LABELS, _MOST_SETS, _LEAST_CELLS = 48, 8, 12, 3
_MOSTLY = 0.8  # the share of its cells that must agree with a reading
_OF_A_TRUTH = 0.5  # and with true values that the paper states, as they are unlikely to be near by chance
_LUCK = 0.05  # the greatest chance that wrong numbers would suit one of the readings that were tried
_MARGIN = 6.0  # in chi-square: the best reading must be twenty times as likely as the next
_FAR = 3.5  # standard errors in a cell's allowance; one further out counts as no further, as it may be a misprint


class _Trial(NamedTuple):
    table: Table
    budget: Budget

    def layout(self, settings: Settings) -> Layout:
        return read_layout(self.table, settings)


def _chi_square(judged: Judged) -> float:
    gaps = [abs(float(cell.digits) - ours) / (each.resolution or np.inf) for cell, (ours, each) in judged.items()]
    return float(np.square(_FAR * np.fmin(gaps, 1)).sum())


def _best(readings: Mapping[str, Judged], share: float = _MOSTLY) -> str | None:
    """Of the readings that were judged on the most cells."""
    size = max(map(len, readings.values()), default=0)
    if size < _LEAST_CELLS:
        return None
    scores = {name: _chi_square(judged) * size / len(judged) for name, judged in readings.items() if judged}
    best, *others = sorted(scores, key=scores.__getitem__)
    judgements = [each for _, each in readings[best].values()]
    follows = len(judgements) >= _LEAST_CELLS and np.mean([each.alone for each in judgements]) >= share
    alone = all(scores[other] > scores[best] + _MARGIN for other in others)
    return best if follows and alone and luck(judgements) * len(scores) < _LUCK else None


def _taken(judged: Mapping[str, Judged], readings: Readings, settings: Settings, label: str = "") -> Shown:
    """With a small bias, an MSE cannot be told from a variance. The label's cells may then earn a tick, but no flag."""
    if (best := _best(judged)) is not None:
        return readings[best], [best]
    if best := _best({words: each for words, each in judged.items() if not _WITHOUT_BIAS.search(words)}):
        return replace(readings[best], unsure=(*settings.unsure, label)), [f"{best} (or the same without the bias)"]
    return settings, []


def _sound(trial: _Trial, settings: Settings) -> list[Cell]:
    return [cell for cell in trial.layout(settings).cells if cell.measure and not cell.stopped]


def _judged(
    trial: _Trial, readings: Readings, settings: Settings, concerns: Callable[[str, Cell], bool] = lambda *_: True
) -> dict[str, Judged]:
    cells = {words: [cell for cell in _sound(trial, each) if concerns(words, cell)] for words, each in readings.items()}
    return dict(glance({words: (cells[words], each) for words, each in readings.items()}, settings, trial.budget))


def _labelled(settings: Settings, labels: Mapping[str, Mapping[str, object]]) -> Settings:
    return replace(settings, labels={**settings.labels, **labels})


def _pairings(symbols: set[str], settings: Settings) -> list[dict[str, str]]:
    """Each way to give the parameters that no symbol names to the symbols that name none."""
    strange = sorted(symbol for symbol in symbols if not settings.own_name(symbol))
    free = [name for name in settings.parameters if name not in map(settings.own_name, symbols)]
    return [dict(zip(strange, names, strict=True)) for names in permutations(free, len(strange))]


def _symbols(trial: _Trial, settings: Settings) -> Shown:
    cells = trial.layout(replace(settings, family="", cdf="", pdf="")).cells
    true = {*settings.true_values, *(symbol for cell in cells for symbol in cell.truth)}
    estimated = set(filter(str.isidentifier, (cell.facts.get("parameter", "") for cell in cells))) - {"B10"}
    namings = [first | second for first, second in product(_pairings(true, settings), _pairings(estimated, settings))]
    readings = Readings()
    for naming in namings if any(namings) and len(namings) <= _MOST_NAMINGS**2 else []:
        pairs = sorted(naming.items())
        names = ",".join(f"{symbol}={name}" for symbol, name in (*settings.renamed.items(), *pairs))
        if len({naming.get(symbol) or settings.own_name(symbol) for symbol in true}) == len(true):
            try:
                readings[listed(f"{quoted(s)} is {name}" for s, name in pairs)] = replace(settings, names=names)
            except InputError:  # a true value would lie outside its range
                continue
    best = _best(_judged(trial, readings, settings)) if len(readings) <= _MOST_NAMINGS else None
    return (readings[best], [best]) if best else (settings, [])


def _with_truths(cells: list[Cell], label: str, trial: _Trial, settings: Settings) -> Readings:
    """Under each set of true values that may hold for a label's cells, or with no label for the whole table."""
    readings = Readings()
    for truth, source in truth_sets.proposed(cells, label or trial.table.caption, settings).items():
        words = f"the true values {f'of {quoted(label)} ' if label else ''}are {truth}{source}"
        readings[words] = _labelled(settings, {label: {"truth": truth}}) if label else replace(settings, truth=truth)
    return readings


def _sets(trial: _Trial, settings: Settings) -> Shown:
    """The true values that labels such as "Case 2" stand for."""
    blocks: dict[str, list[Cell]] = {}
    for cell in trial.layout(settings).cells:
        for label in filter(_OF_A_SET.search, cell.unknown if not truth_sets.is_stated(cell, settings) else ()):
            blocks.setdefault(label, []).append(cell)
    blocks = dict(list(blocks.items())[:_MOST_SETS])
    options = {label: _with_truths(cells, label, trial, settings) for label, cells in blocks.items()}
    places = {words: {(c.line, c.place) for c in blocks[label]} for label, own in options.items() for words in own}
    readings = {words: each for own in options.values() for words, each in own.items()}
    judged = _judged(trial, readings, settings, lambda words, cell: (cell.line, cell.place) in places[words])
    found = {label: _truth_among(own, judged) for label, own in options.items()}
    entries = {label: readings[words].labels[label] for label, words in found.items() if words}
    # Labels that share their true values differ in something else.
    entries = {label: said for label, said in entries.items() if list(entries.values()).count(said) == 1}
    return _labelled(settings, entries), [found[label] for label in entries]


def _truth_among(readings: Readings, judged: Mapping[str, Judged]) -> str:
    implied = next((words for words in readings if words.endswith(truth_sets.IMPLIED)), "")
    return implied or _best({words: judged[words] for words in readings}, _OF_A_TRUTH) or ""


def _gaps(layout: Layout, settings: Settings) -> Readings:
    """The ways to fill in what no label says: the measures, what the lines of a row are, or which parameters vary."""
    lines = [key for key in layout.questions if re.fullmatch(r"line \d", key)]
    names, readings = truth_sets.in_order(layout.cells, settings), Readings()
    pairs = list(product(_CENTRES, _SPREADS))
    if "measure" in layout.questions and not settings.measure:
        for text in [*(f"{centre} ({spread})" for centre, spread in pairs), *_CENTRES, *_SPREADS]:
            readings[f"the cells hold {quoted(text)}"] = replace(settings, measure=text)
    elif lines:
        stacks = [("parameter", order) for order in permutations(names) if len(names) == len(lines) <= 4]
        if {cell.measure for cell in layout.cells} <= {"", "mean"}:  # a heading's measure is not overruled
            stacks += [("measure", each) for each in [*pairs, *((*_CENTRES, spread) for spread in _SPREADS)]]
        for kind, values in (stack for stack in stacks if len(stack[1]) == len(lines)):
            keys = values if kind == "parameter" else [value.lower() for value in values]
            entries = {line: {kind: key} for line, key in zip(lines, keys, strict=True)}
            readings[f"the lines of a row are {listed(values)}"] = _labelled(settings, entries)
    elif not settings.fixed and len(names) > 1:
        symbols = {cell.facts.get("parameter", "") for cell in layout.cells if cell.measure}
        printed = set(map(settings.own_name, symbols))
        choices = [printed] if printed < set(names) else []
        if symbols == {""}:
            choices = [{name} for name in names]
        for known in ([name for name in names if name not in free] for free in choices):
            readings[f"the paper took {listed(known)} as known"] = replace(settings, fixed=",".join(known))
    return readings


def _truth(trial: _Trial, settings: Settings) -> Shown:
    """That of the whole table. Where the labels leave other gaps too, neither can be confirmed without the other."""
    layout = trial.layout(settings)
    cells = [cell for cell in layout.cells if not truth_sets.is_whole(cell, settings)]
    if 2 * len(cells) <= len(layout.cells) or all(cell.unknown for cell in cells):
        return settings, []
    truths = _with_truths(cells, "", trial, settings)
    if best := _truth_among(truths, _judged(trial, truths, settings)):
        return truths[best], [best]
    readings = {
        f"{first}, and {words}": each for first in truths for words, each in _gaps(layout, truths[first]).items()
    }
    return _filled(trial, readings, settings)


def _filled(trial: _Trial, readings: Readings, settings: Settings) -> Shown:
    """A reading must account for as many cells as any other, and suit them better than the labels alone do."""
    sizes = {words: len(_sound(trial, each)) for words, each in readings.items()}
    readings = {words: each for words, each in readings.items() if sizes[words] == max(sizes.values())}
    if not readings or len(readings) > 2 * _MOST_NAMINGS:
        return settings, []
    readings[""] = settings
    found, said = _taken(_judged(trial, readings, settings), readings, settings)
    return found, list(filter(None, said))


def _unsaid(trial: _Trial, settings: Settings) -> Shown:
    return _filled(trial, _gaps(trial.layout(settings), settings), settings)


def _sizes(trial: _Trial, settings: Settings) -> Shown:
    """The one column of numbers that is not understood may be the sample size."""
    layout = trial.layout(settings)
    of_numbers = ('{ design = "n" }', '{ true = "..." }')  # what a draft offers for a column of numbers that are labels
    sizes = {key: {"design": "n"} for key, (_, likely) in layout.questions.items() if likely in of_numbers}
    if len(sizes) != 1 or settings.n or any("n" in cell.facts for cell in layout.cells):
        return settings, []
    proposed, words = _labelled(settings, sizes), f"{quoted(min(sizes))} is the sample size"
    found, said = _meanings(trial, proposed)
    return (found, [words, *said]) if said or _best(_judged(trial, {words: proposed}, settings)) else (settings, [])


def _meanings(trial: _Trial, settings: Settings) -> Shown:
    """Each label is tried alone, so the cells under two unknown labels stay unread."""
    layout = trial.layout(settings)
    keys = [key for key in layout.unknown if layout.questions[key][0] == "labels" and "=" not in key]
    known = {(cell.line, cell.place, cell.digits) for cell in layout.cells if cell.measure and not cell.stopped}
    entries: dict[str, dict[str, dict[str, str]]] = {}
    for key in keys[:_MOST_LABELS]:
        entries[key] = {f"{quoted(key)} is the {BY_KEY[name].name}": {"measure": name} for name in _MEASURES}
        for name in methods.for_any_family() if "method" in layout.questions[key][1] else ():
            entries[key][f"{quoted(key)} is {methods.METHODS[name].words}"] = {"method": name}
    readings = {words: _labelled(settings, {key: said}) for key, own in entries.items() for words, said in own.items()}
    judged = _judged(trial, readings, settings, lambda _, cell: (cell.line, cell.place, cell.digits) not in known)
    found = []
    for key, own in entries.items():
        tried = {words: _labelled(settings, {key: said}) for words, said in own.items()}
        settings, said = _taken({words: judged[words] for words in own}, tried, settings, key)
        found += said
    return settings, found


def by_trial(table: Table, settings: Settings, budget: Budget) -> Shown:
    """The settings with what the numerals show added, and that in words."""
    found = []
    for step in (_symbols, _sets, _truth, _unsaid, _sizes, _meanings) if settings.chosen else ():
        settings, said = step(_Trial(table, budget), settings)
        found += said
    return settings, found
