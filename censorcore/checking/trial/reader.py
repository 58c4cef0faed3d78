"""The steps of a trial: the family's symbols, the true values, and one short run."""

from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from censorcore.checking.cells import Cell
from censorcore.checking.labels import spelled
from censorcore.checking.layout import Layout
from censorcore.checking.roles.reader import read_layout
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings
from censorcore.checking.studies.budget import Budget
from censorcore.checking.trial import wording
from censorcore.checking.trial.choice import Reading
from censorcore.checking.trial.evidence import Evidence, weighed
from censorcore.checking.trial.large_samples import truths_for
from censorcore.checking.trial.series import is_open, series_of
from censorcore.checking.trial.truth_sets import Truths
from censorcore.errors import InputError
from censorcore.reading.options import quoted
from censorcore.words import listed

_MOST_NAMINGS, _MOST_RUN = 24, 2
_IN_THE_RACE, _CLEAR = 1.5, 3.0  # how far a rival may lag: in misfit for each series, and then in weight
_LEAST_SHARE, _SHARE = 0.05, 0.25  # of the budget: for any trial, and more for one of all the numbers


class _Way(NamedTuple):
    """To read the whole table: which parameter each symbol is, and which ones the paper took as known."""

    settings: Settings
    layout: Layout
    said: list[str]
    misfit: float
    truths: Truths


def _pairings(symbols: set[str], settings: Settings) -> list[dict[str, str]]:
    """Each way to give the parameters that no symbol names to the symbols that name none."""
    strange = sorted(symbol for symbol in symbols if not settings.own_name(symbol))
    taken = {spelled(settings.own_name(symbol) or "") for symbol in symbols}
    free = [name for name in settings.parameters if name not in taken]
    return [dict(zip(strange, names, strict=True)) for names in permutations(free, len(strange))] or [{}]


def _namings(table: Table, settings: Settings) -> list[tuple[Settings, list[str]]]:
    """A symbol with a true value must be named before the table is read. Any other is a label like the rest."""
    cells = read_layout(table, replace(settings, family="", cdf="", pdf="")).cells
    true, found = {*settings.true_values, *(symbol for cell in cells for symbol in cell.truth)}, []
    for naming in _pairings(true, settings):
        names = ",".join(f"{symbol}={name}" for symbol, name in (settings.renamed | naming).items())
        try:
            named = replace(settings, names=names) if naming else settings
            found.append((named, [f"{quoted(symbol)} is {name}" for symbol, name in naming.items()]))
        except InputError:  # a true value would lie outside its range
            continue
    return found if len(found) <= _MOST_NAMINGS else []


def _knowns(layout: Layout, settings: Settings) -> list[list[str]]:
    """The parameters that a table does not estimate may have been known."""
    table = series_of(layout, settings)
    printed = {spelled(settings.own_name(series.named) or series.named) for series in table} - {""}
    printed |= {name for series in table for name in series.gap.quantities}
    choices = [printed] if printed else [{name} for name in settings.parameters]
    fewer = [free for free in choices if free < set(settings.parameters) and not settings.fixed]
    return [[], *([name for name in settings.parameters if name not in free] for free in fewer)]


def _ways(table: Table, layout: Layout, settings: Settings) -> list[_Way]:
    """Those that are worth a run, the plainest first."""
    options, is_foreign = [], layout.unknown or settings.own_truth.keys() - settings.parameters
    for named, said in _namings(table, settings) if is_foreign else [(settings, [])]:
        own = read_layout(table, named) if said else layout
        for known in _knowns(own, named):
            words = [f"the paper took {listed(known)} as known"] if known else []
            options.append((replace(named, fixed=",".join(known)) if known else named, own, said + words))
    ways, everything = [], any(said for *_, said in options)
    for named, own, said in options:
        if chosen := [series for series in series_of(own, named) if everything or is_open(series)]:
            misfit, truths = truths_for(chosen)
            ways.append(_Way(named, own, said, misfit / len(chosen), truths))
    best = sorted(ways, key=lambda way: way.misfit)[:_MOST_RUN]
    best = [way for way in best if way.misfit <= best[0].misfit + _IN_THE_RACE]
    return [way for way in ways if not way.said or any(way is each for each in best)]


def _reading(way: _Way, budget: Budget) -> Reading:
    """ML is quick, and shows most labels. Another method's series needs a run only for what is then still open."""
    share = _LEAST_SHARE + _SHARE * sum(len(series.cells) for series in way.truths) / len(way.layout.cells)
    senses = {series: series.senses(truths) for series, truths in way.truths.items()}
    found = weighed({series: own for series, own in senses.items() if series.is_quick}, way.settings, budget, share)
    first, shown = Reading(found, way.truths), {series.marks for series in found}
    slow = {series: {s: first.settled(series, s) for s in own} for series, own in senses.items() if not series.is_quick}
    still_open = {s: {*own.values()} for s, own in slow.items() if s.marks not in shown or s.is_open_bayes}
    more = weighed({series: sorted(own) for series, own in still_open.items()}, way.settings, budget, share)
    for series, own in slow.items():
        found[series] = {sense: more.get(series, {}).get(settled, Evidence()) for sense, settled in own.items()}
    return Reading(found, way.truths)


def _applied(way: _Way, reading: Reading) -> tuple[Layout, Settings, list[str]]:
    layout, settings, said, cells = way.layout, way.settings, list(way.said), dict[Cell, Cell]()
    for series, sense in reading.senses.items():
        if not (way.said or is_open(series)):
            continue
        source, leeway = way.truths[series][sense.truth], reading.leeway(series)
        cells |= {cell: replace(series.read(cell, sense), leeway=max(leeway, cell.leeway)) for cell in series.cells}
        said += ["the rising whole numbers are the sample sizes"] if series.cells[0] in layout.sizes else []
        for mark in reversed(series.marks):
            given = reading.given_by(mark, [series])
            if new := [words for words in wording.in_words(mark, given, source, way.settings) if words not in said]:
                settings, said = wording.described(mark, given, settings), said + new
    wording.say_what_failed({s: own for s, own in way.truths.items() if s.gap.quantities and s not in reading.senses})
    # A symbol's name is confirmed only for the numbers that were read under it.
    cells |= {cell: replace(cell, truth={}) for cell in layout.cells if way.said and cell.stopped and cell not in cells}
    layout.cells = [cells.get(cell, cell) for cell in layout.cells]
    reasons = " ".join({cell.stopped for cell in layout.cells})
    layout.unknown = [key for key in layout.unknown if quoted(key) in reasons]
    return layout, settings, list(dict.fromkeys(said))


def by_trial(table: Table, layout: Layout, settings: Settings, budget: Budget) -> tuple[Layout, Settings, list[str]]:
    """The layout and the settings with what the numerals show added, and that in words."""
    ways = _ways(table, layout, settings) if settings.chosen else []
    if len(ways) == 1 and not ways[0].said and not any(map(is_open, ways[0].truths)):
        return layout, settings, []
    readings = [(way, reading) for way in ways if (reading := _reading(way, budget)).senses]
    if not readings:
        wording.say_what_failed(ways[0].truths if ways and ways[0].layout is layout else {})
        return layout, settings, []
    return _applied(*max(readings, key=lambda pair: pair[1].weight - _CLEAR * len(pair[0].said)))
