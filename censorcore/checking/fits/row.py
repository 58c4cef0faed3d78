"""One model's row, read against our fit: which parameters it prints, and where its fit may lie."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from censorcore.arrays import Array
from censorcore.audit.identities import Span
from censorcore.censoring.sample import Sample
from censorcore.checking.cells import Cell, grouped
from censorcore.checking.criteria import claimed
from censorcore.checking.fits import statistics, symbols
from censorcore.checking.fits.ours import Ours
from censorcore.checking.fits.standing import NOISE, Standing, standing
from censorcore.checking.fits.surface import Surface
from censorcore.checking.fits.symbols import Reading
from censorcore.checking.settings import Settings
from censorcore.estimation.methods import Estimator

OF_A_PARAMETER = ("mean", "SE", "SD", "variance", "lower", "upper", "length")
_Names = dict[str, str]  # the parameter of each symbol
_MISPRINT = 2  # an estimate within this factor of ours is a misprint rather than another form
_ROLES = ("shape", "scale", "threshold")  # names that mean the same to everyone


def _estimate(cell: Cell) -> Span:
    span = cell.loose
    if cell.bound:
        span = Span(max(span.low, 0), min(span.high, 1e6 * abs(span.low)))
    return Span(math.exp(min(span.low, 700)), math.exp(min(span.high, 700))) if cell.logarithm else span


def _symbols(cells: list[Cell]) -> dict[Cell, str]:
    """Estimates with no names are numbered in the order of printing. Errors and limits with none follow that order."""
    own = [cell for cell in cells if cell.measure in OF_A_PARAMETER]
    names = dict(enumerate(cell.facts.get("parameter") for cell in own if cell.measure == "mean"))
    return {
        cell: cell.facts.get("parameter") or (cell.measure != "mean" and names.get(i)) or f"estimate {i + 1}"
        for series in grouped(own, lambda cell: cell.series).values()
        for i, cell in enumerate(series)
    }


@dataclass(frozen=True)
class Row:
    cells: list[Cell]
    sample: Sample
    method: Estimator
    ours: Ours
    symbols: dict[Cell, str]
    reading: Reading
    standing: Standing
    slip: str = ""  # if the `reading` goes against the labels
    slipped: dict[str, float] = field(default_factory=dict)  # our estimate, as labelled, of each symbol that it touches

    @property
    def surface(self) -> Surface:
        return self.standing.surface

    def name(self, cell: Cell) -> str | None:
        return self.reading.names.get(self.symbols[cell])

    def loglik(self, at: Array) -> float:
        return float(self.surface.loglik(at[:, None])[0])

    @property
    def adrift(self) -> bool:
        """Whether neither the printed estimates nor an estimate of ours show where the paper's fit was."""
        return bool(self.standing.faults) and not (self.ours.fit or self.standing.mended)

    @cached_property
    def claimed(self) -> Span | None:
        return claimed(self.cells, len(self.surface.axes), self.sample.n)

    @cached_property
    def stopped_early(self) -> bool:
        """Whether the estimates fall short of the maximum, and the printed likelihood is the one that they give."""
        found = self.standing
        if not (found.faults and self.claimed and self.method.maximises_likelihood) or self.as_printed is None:
            return False
        blur = min(0.05, (found.peak.height - found.theirs.height) / 20)
        given = Span(self.loglik(self.as_printed) - blur, found.theirs.height + blur)
        return given.low > -math.inf and self.claimed.meets(given) and self.claimed.high < found.peak.height - NOISE

    @cached_property
    def is_short(self) -> bool:
        """Whether the estimates fall short of the maximum, and give the printed likelihood or K-S distance."""
        if not self.standing.faults or self.as_printed is None or not statistics.are_defined(self.sample, self.surface):
            return self.stopped_early
        distance = statistics.at_points("K-S", self.sample, self.surface, self.as_printed[:, None])[""][0]
        near = Span(0.995, 1.005) * distance
        return self.stopped_early or any(cell.measure == "K-S" and cell.loose.meets(near) for cell in self.cells)

    @cached_property
    def shortfall(self) -> float:
        """How far below the centre the row's own likelihood puts its fit, at the least."""
        if not (self.claimed and self.method.maximises_likelihood):
            return 0.0
        return max(0.0, self.standing.centre.height - self.claimed.high)

    @cached_property
    def near(self) -> Array:
        """The points that the paper's fit probably is among."""
        found = self.standing
        return self.surface.region(found.centre, NOISE / 10 + min(self.shortfall, found.slack), found.box)

    @cached_property
    def possible(self) -> Array:
        """Those at which an ordinary optimiser might have stopped, for all that the row shows."""
        found, drop = self.standing, self.standing.slack
        if self.claimed and self.method.maximises_likelihood:
            drop = min(drop, max(found.centre.height - self.claimed.low, 0) + NOISE)
        return np.hstack([self.near, self.surface.region(found.centre, drop, found.box), self._by_the_peak(NOISE)])

    @cached_property
    def again(self) -> Array:
        """Where another run of a good optimiser might end."""
        return self._by_the_peak(NOISE / 10)

    def _by_the_peak(self, drop: float) -> Array:
        peak = self.standing.peak
        return self.surface.region(peak, drop, self.surface.around(peak.at, reach=1))

    @cached_property
    def as_printed(self) -> Array | None:
        """The estimates with their very digits, if all are printed."""
        values = {self.name(c): _estimate(c).middle for c in self.symbols if c.measure == "mean"}
        if not self.standing.printed:
            return None
        return np.array([axis.coordinate(values[name]) for name, axis in self.surface.axes.items()])


def _named(spans: dict[str, Span], ours: Ours, settings: Settings, own_formula: bool) -> tuple[_Names, _Names]:
    """The names that are certain, and those that are likely. Everyone has their own meaning for a Greek letter."""
    family = ours.surface.family
    likely = {s: name for s in spans if (name := settings.own_name(s, family)) and name in ours.surface.axes}
    if own_formula and len(likely) in (len(spans), len(ours.surface.axes)):
        return likely, likely
    return {s: name for s, name in likely.items() if s in settings.renamed or name in _ROLES}, likely


def _stand(ours: Ours, reading: Reading, spans: dict[str, Span]) -> Standing:
    by_name = {name: spans[symbol] for symbol, name in reading.names.items() if symbol in spans}
    return standing(replace(ours.surface, forms=reading.forms), ours, by_name)


def _with_a_slip(row: Row, spans: dict[str, Span]) -> Row | None:
    ours, labelled = row.ours, row.reading
    for words, other in symbols.slips(ours.surface, labelled):
        if symbols.suits(other, ours, spans) and not (found := _stand(ours, other, spans)).faults:
            values = row.surface.values(row.standing.peak.at)
            slipped = {
                s: float(values[n]) for s, n in labelled.names.items() if labelled.in_words(s) != other.in_words(s)
            }
            return replace(row, reading=other, standing=found, slip=words, slipped=slipped)
    return None


def _without_other_forms(row: Row, spans: dict[str, Span], known: _Names) -> Row:
    """A paper may write a rival in a form that we do not know, so an estimate far from ours is then left unread."""
    found, names = row.standing, row.reading.names
    if row.is_short:
        return row
    if not row.reading.supported and len(row.surface.axes) > 1:
        names = {}
    elif not row.claimed or row.claimed.meets(Span(found.peak.height - found.slack, found.peak.height + NOISE)):
        ours = row.surface.values(found.peak.at)
        near = {s for s, name in names.items() if spans[s].meets(Span(1 / _MISPRINT, _MISPRINT) * float(ours[name]))}
        names = {s: name for s, name in names.items() if s in near or s in known or name not in found.faults}
    forms = {name: form for name, form in row.reading.forms.items() if name in names.values()}
    reading = row.reading._replace(names=names, forms=forms, supported=names == row.reading.names)
    return row if reading.supported else replace(row, reading=reading, standing=_stand(row.ours, reading, spans))


def estimates_in(cells: list[Cell], surface: Surface, settings: Settings, own_formula: bool) -> dict[str, Span]:
    """Those that may be of a free parameter, by symbol. A sub-model's row has a 0 or a 1 where it lacks one."""
    estimates = {
        symbol: cell
        for cell, symbol in _symbols(cells).items()
        if cell.measure == "mean"
        and re.fullmatch(r"[\w ']+", symbol)
        and settings.own_name(symbol, surface.family) not in surface.fixed
    }
    if len(estimates) > len(surface.axes):
        own = [symbol for symbol in estimates if own_formula and settings.own_name(symbol, surface.family)]
        estimates = {s: cell for s, cell in estimates.items() if s in own or float(cell.digits) not in (0, 1)}
    return {symbol: _estimate(cell) for symbol, cell in estimates.items()}


def read_row(
    cells: list[Cell], sample: Sample, method: Estimator, ours: Ours, settings: Settings, own_formula: bool
) -> Row:
    named, family = _symbols(cells), ours.surface.family
    spans = estimates_in(cells, ours.surface, settings, own_formula)
    claim = claimed(cells, len(ours.surface.axes), sample.n) if method.maximises_likelihood else None
    known, likely = _named(spans, ours, settings, own_formula)
    reading = symbols.best_reading(ours, spans, known, likely, claim)
    row = Row(cells, sample, method, ours, named, reading, _stand(ours, reading, spans))
    if row.standing.faults:
        row = _with_a_slip(row, spans) or (row if own_formula else _without_other_forms(row, spans, known))
    # An error or a limit may be printed with no estimate.
    rest = {s: name for s in named.values() if s not in spans and (name := settings.own_name(s, family))}
    rest = {s: name for s, name in rest.items() if name in ours.surface.axes and name not in reading.names.values()}
    return replace(row, reading=row.reading._replace(names=row.reading.names | rest))
