"""A stress that changed during the test: by a schedule that the user gives, or from row to row of one unit."""

from dataclasses import replace

import numpy as np

from censorcore.answer.case import last_ages
from censorcore.answer.terms import FACTOR, Schedule, Term
from censorcore.arrays import Array
from censorcore.censoring.conditions import Ramp, Steps, level_at
from censorcore.censoring.units import Units
from censorcore.errors import InputError
from censorcore.reading.lives import Lives
from censorcore.reading.meaning import Rows
from censorcore.reading.options import quoted

MOST_SCHEDULES = 200  # each is a group of its own in the likelihood
_FEWEST = 8  # units; fewer can fall in the order of their stress by chance
_SAME_RATE, _MOST_RATES, _FOR_EACH_RATE = 0.002, 6, 4  # a few exact rates, each with several stresses, are no chance
_ROUNDING = 0.05  # the share by which a recorded stress may differ from its ramp's


def as_units(lives: Lives) -> Units:
    return Units(lives.lower, lives.upper, lives.counts, lives.entry)


def looks_scheduled(stress: Array, units: Units) -> bool:
    """In a step or ramp test a file has the stress at each unit's end, so it rises with the time."""
    seen = ~np.isnan(stress) & (units.counts > 0) & (last_ages(units) > 0)
    stress, ages = stress[seen], last_ages(units)[seen]
    if units.counts[seen].sum() < _FEWEST or np.ptp(stress) == 0:
        return False
    if (np.diff(stress[np.lexsort((stress, ages))]) >= 0).all():
        return True
    rates = np.sort(stress / ages)
    distinct_rates = 1 + (np.diff(rates) > _SAME_RATE * rates[1:]).sum()
    return bool(distinct_rates <= min(_MOST_RATES, np.unique(stress).size / _FOR_EACH_RATE))


def _following(term: Term, each: list[Schedule | None]) -> Term:
    """The term with a schedule for each life."""
    index = {schedule: i for i, schedule in enumerate(dict.fromkeys(filter(None, each)))}
    if len(index) > MOST_SCHEDULES:
        raise InputError(f"{quoted(term.name)} follows {len(index):,} schedules, and the limit is {MOST_SCHEDULES}")
    return replace(term, values=np.array([index[own] if own else np.nan for own in each]), schedules=tuple(index))


def _require_agreement(rows: Rows, key: str, agrees: Array, rule: str) -> None:
    if key in rows.columns:
        fine = np.ones(rows.group.size, dtype=bool)
        fine[rows.lives.row[~agrees & (rows.lives.counts > 0)]] = False
        rows.columns[key].require(fine, rule)


def stepped(term: Term, rows: Rows, key: str, steps: Steps) -> Term:
    """If the file has the stress at each unit's end, it must agree. At a change of level, either one does."""
    ages, recorded = last_ages(as_units(rows.lives)), term.values[rows.lives.row]
    before, after = (np.isclose(recorded, level_at(steps, at)) for at in (ages, np.nextafter(ages, np.inf)))
    _require_agreement(rows, key, before | after | np.isnan(recorded), "is not the level that --steps has at that time")
    return replace(term, values=np.zeros(ages.size), schedules=(steps,))


def ramped(term: Term, rows: Rows, key: str, rates: Array) -> Term:
    rates, recorded = rates[rows.lives.row], term.values[rows.lives.row]
    if (rates <= 0).any():
        raise InputError(f"--ramp gives a rate of {np.nanmin(rates):g}, and a rate must be above 0")
    differs = np.abs(recorded - rates * last_ages(as_units(rows.lives))) > _ROUNDING * recorded
    _require_agreement(rows, key, ~differs, "is not the rate in --ramp multiplied by the row's time")
    return _following(term, [None if np.isnan(rate) else Ramp(rate) for rate in rates.tolist()])


def _steps_of(term: Term, spells: Lives) -> Steps | None:
    """From the rows of one unit, in order of age. Its exposure is known only if they cover its whole life."""
    levels, ends = term.values[spells.row], last_ages(as_units(spells))
    begins = np.append(0, ends[:-1])
    if ((spells.entry > -np.inf) & (spells.entry != begins)).any() or (np.diff(ends) <= 0).any():
        raise InputError(
            f"{quoted(term.name)} changes during a life, so each unit's rows must run from age 0 with no gap, "
            f"and those of a unit that lasted to {ends[-1]:g} do not"
        )
    changes = np.flatnonzero(np.diff(levels))
    return None if np.isnan(levels).any() else Steps(levels[[*changes, -1]], at=ends[changes])


def unit_by_unit(term: Term, rows: Rows) -> Term:
    """From a value for each row of the file to one for each life. If a unit's rows differ, they are its steps."""
    steady = replace(term, values=term.values[rows.lives.row])
    if rows.unit is None:
        return steady
    known = ~np.isnan(term.values)
    if len(np.unique(np.column_stack([rows.unit, term.values])[known], axis=0)) == np.unique(rows.unit[known]).size:
        of_unit = np.full(rows.unit.max() + 1, np.nan)
        of_unit[rows.unit[known]] = term.values[known]  # it may be written in only one of a unit's rows
        return replace(term, values=of_unit[rows.unit[rows.lives.row]])
    if term.law == FACTOR:
        raise InputError(f"{quoted(term.name)} changes during a life, which only a column of numbers may do")
    ages, whose = last_ages(as_units(rows.spells)), rows.unit[rows.spells.row]
    order = np.lexsort((ages, whose))
    of_each = np.split(order, np.flatnonzero(np.diff(whose[order])) + 1)
    each: list[Schedule | None] = []
    for unit, end in zip(rows.unit[rows.lives.row], last_ages(as_units(rows.lives)), strict=True):
        own = of_each[unit]
        each.append(_steps_of(term, rows.spells.where(own[ages[own] <= end])))
    return _following(term, each)
