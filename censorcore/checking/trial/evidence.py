"""How far a series' numbers speak for each of its senses, against one short run of ours."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from censorcore.checking.cells import Cell
from censorcore.checking.measures import SLIPS
from censorcore.checking.settings import Settings
from censorcore.checking.studies.budget import Budget
from censorcore.checking.studies.runs import key_of
from censorcore.checking.studies.terms import OTHER_SENSES
from censorcore.checking.studies.wanted import Wanted, wanted_by
from censorcore.checking.trial.series import Sense, Series
from censorcore.errors import InputError

_MISPRINTS = 0.1  # the chance that a number is wrong, though it is read rightly
_OF_ITS_SIZE = math.log(math.log(100) / math.log(4))  # a wrong series may be off tenfold, and its numbers twofold more
_OF_A_SLIP, _LEAST = 2.0, -4.0  # a slip's price, and the most that one wrong series counts against a reading
_NO_ROOM = 4.0  # in standard errors: a number that is lost in the noise then counts neither way, on average
_FAR, _LEAST_TERMS = 3.0, 20


class Evidence(NamedTuple):
    """`weight` is the log of the likelihood ratio, against numbers that are wrong by up to twofold."""

    weight: float = 0
    agreeing: int = 0
    judged: int = 0


Weighed = dict[Series, dict[Sense, Evidence]]
_Requests = Mapping[tuple[Series, Sense], Mapping[Cell, Wanted]]
_Found = dict[tuple[Series, Sense], Evidence]


def _expected(series: Series, cell: Cell) -> float:
    """A named mean lies near the truth, and a coverage near 1, under any formula. Only the rest tells of a reading."""
    if series.gap.measure == "mean":
        return cell.truth.get(cell.facts["parameter"], 0)
    return float(series.gap.measure == "coverage")


def _evidence(series: Series, ours: Mapping[Cell, tuple[float, float] | None]) -> Evidence:
    """`ours` has our value for each number, and the standard error of the difference."""
    weights, agreeing = [], 0
    for cell, (value, error) in ((cell, found) for cell, found in ours.items() if found):
        printed, error = cell.span.middle, math.hypot(error, (cell.span.high - cell.span.low) / 2)
        score, room = (printed - value) / error, math.log(4) * abs(printed - _expected(series, cell)) / error + _NO_ROOM
        density = math.exp(-(min(abs(score), 40) ** 2) / 2) / math.sqrt(2 * math.pi)
        weights.append(math.log((1 - _MISPRINTS) * density * room + _MISPRINTS))
        agreeing += abs(score) < _FAR
    total = sum(weights)
    return Evidence(max(total + min(max(total, 0), _OF_ITS_SIZE), _LEAST), agreeing, len(weights))


def _requests(series: Series, sense: Sense) -> dict[Cell, Wanted]:
    try:
        return {cell: wanted_by(cell, series.settings) for cell in (series.read(c, sense) for c in series.sample)}
    except InputError:
        return {}


def _slips(series: Series, measure: str) -> list[str]:
    """What else a measure that is named may turn out to be. It still confirms the rest of the reading."""
    named = measure in (series.gap.measure, *series.gap.captioned)
    others = [*OTHER_SENSES.get(measure, ()), *SLIPS.get(measure, ())] if named else []
    return [other for other in others if other not in (*series.measures, "estimated SE")]


def _against(requests: _Requests, settings: Settings, budget: Budget, share: float, steps: int) -> _Found:
    # A run is made longer for a paper with more replications, which a reading does not need.
    wanted = dict.fromkeys(each._replace(reps=2) for own in requests.values() for each in own.values())
    was_stopped, runs = budget.stopped, budget.run(wanted, replace(settings, our_reps=0), share, steps)
    if budget.stopped and not was_stopped:
        raise KeyboardInterrupt

    @cache
    def ours(each: Wanted) -> tuple[float, float] | None:
        run = runs.get(key_of(each))
        if not (run and run.study) or (measure := run.measure(each)).terms.size < _LEAST_TERMS:
            return None
        error = math.hypot(measure.mc_se, 0.1 / measure.terms.size * (each.measure == "coverage"))
        return (measure.value, error * math.sqrt(1 + measure.terms.size / each.reps)) if 0 <= error < math.inf else None

    found: _Found = {}
    with np.errstate(all="ignore"):
        for (series, sense), cells in requests.items():
            best = _evidence(series, {cell: ours(each) for cell, each in cells.items()})
            for slip in _slips(series, sense.measure or series.gap.measure) if best.agreeing < best.judged else ():
                other = _evidence(series, {cell: ours(each._replace(measure=slip)) for cell, each in cells.items()})
                best = max(best, other._replace(weight=other.weight - _OF_A_SLIP))
            found[series, sense] = best
    return found


def weighed(senses: Mapping[Series, Iterable[Sense]], settings: Settings, budget: Budget, share: float) -> Weighed:
    """All the senses share their runs, within that `share` of the budget. One that a pilot refutes gets no more."""
    requests = {
        (series, sense): cells for series, own in senses.items() for sense in own if (cells := _requests(series, sense))
    }
    found, by_series = _against(requests, settings, budget, share, 1), Weighed()
    left = {
        key: requests[key] for key, pilot in found.items() if 2 * pilot.agreeing >= pilot.judged or pilot.weight > 0
    }
    found |= _against(left, settings, budget, share, 3)
    for (series, sense), evidence in found.items():
        by_series.setdefault(series, {})[sense] = evidence
    return by_series
