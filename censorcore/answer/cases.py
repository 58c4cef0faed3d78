"""From a file to the case of each of its groups."""

from dataclasses import replace
from os import PathLike
from typing import NamedTuple

import numpy as np

from censorcore.answer import columns
from censorcore.answer.case import Case, DeadOnArrival, last_ages, sample_of
from censorcore.answer.request import STEADY, Request
from censorcore.answer.schedules import as_units, looks_scheduled
from censorcore.answer.terms import DEGREES, FACTOR, Term
from censorcore.arrays import Array
from censorcore.censoring.sample import Sample, units_of
from censorcore.censoring.units import Units
from censorcore.errors import InputError, NoEstimateError
from censorcore.reading.meaning import Rows
from censorcore.reading.options import Options, first_few, quoted
from censorcore.reading.reader import Reading, command_of, read_with
from censorcore.reading.vocabulary import NO_MODE
from censorcore.words import count

MOST_LEVELS = 20  # of a factor
MOST_MODES = 8
_FEWEST = 3  # failures, for a mode to be fitted by itself
_UNKNOWN_MODE = {*NO_MODE, "unknown", "unk", "masked"}


class Cases(NamedTuple):
    reading: Reading
    groups: dict[str, Case]  # a sample that is not divided is the one group with no name
    warnings: list[str]  # on units that were left out, and modes that were merged


def _worked(units: Units, keep_zeros: bool) -> tuple[Array, DeadOnArrival | None]:
    """Which rows' units worked at the start, and how many units did not."""
    dead = (units.upper == 0) & (not keep_zeros)
    if not (dead_units := int(units.counts[dead].sum())):
        return np.ones(dead.size, dtype=bool), None
    arrival = DeadOnArrival(dead_units, int(units.counts[dead | ~(units.entry > 0)].sum()))
    if not units.counts[~dead].any():
        raise NoEstimateError(f"all {dead_units:,} units failed at time 0, so there are no lives to fit")
    return ~dead, arrival


def plain_case(sample: Sample, keep_zeros: bool = False) -> Case:
    worked, arrival = _worked(units_of(sample), keep_zeros)
    return Case(sample_of(units_of(sample).where(worked)), arrival=arrival) if arrival else Case(sample)


def _with_withdrawn(rows: Rows) -> tuple[Units, Array]:
    """All the units, and each one's place among `rows.lives`. A withdrawn survivor shares its row with a failure."""
    units, places = as_units(rows.lives), np.arange(rows.lives.row.size)
    if rows.removals is None:
        return units, places
    withdrawn = units._replace(upper=units.upper + np.inf, counts=rows.removals[rows.lives.row])
    return Units(*map(np.concatenate, zip(units, withdrawn, strict=True))), np.tile(places, 2)


def _usable(terms: list[Term], units: Units, rows: Array, warnings: list[str]) -> Array:
    """Which units have all their values, and are at a level that has a failure. `rows` numbers them in the file."""
    kept = np.ones(units.counts.size, dtype=bool)
    for term in terms:
        if (missing := kept & np.isnan(term.values)).any():
            where = first_few([str(row) for row in np.unique(rows[missing])[:9]], 8)
            left_out = count(int(units.counts[missing].sum()), "unit")
            warnings.append(f"left out {left_out} with no value of {quoted(term.name)}: row {where}")
        if not (kept := kept & ~missing).any():
            raise InputError(f"no unit is left, as {quoted(term.name)} has no value for any that remain")
    for term in (term for term in terms if term.law == FACTOR):
        if (levels := np.unique(term.values[kept])).size > MOST_LEVELS:
            raise InputError(f"{quoted(term.name)} has {levels.size:,} levels, and the limit is {MOST_LEVELS}")
        failing = term.values[kept & (units.upper < np.inf)]
        for level in np.setdiff1d(levels, failing) if failing.size else ():
            idle = kept & (term.values == level)
            warnings.append(
                f"nothing failed with {quoted(term.name)} at {quoted(term.written(level))}, so that life has no "
                f"estimate; left out {count(int(units.counts[idle].sum()), 'unit')}"
            )
            kept &= ~idle
    return kept


def _with_own_levels(term: Term, units: Units) -> Term:
    """A factor keeps only the levels that these units have."""
    present, values = np.unique(term.values, return_inverse=True)
    if not np.isnan(term.use) and term.use not in present:
        raise NoEstimateError(f"no unit failed with {quoted(term.name)} at {quoted(term.written(term.use))}")
    if present.size == 1:
        level = quoted(term.written(present[0]))
        raise NoEstimateError(f"{quoted(term.name)} is {level} for every failure, so its effect has no estimate")
    use = term.use if np.isnan(term.use) else float(np.searchsorted(present, term.use))
    return replace(term, values=1.0 * values, use=use, levels=tuple(map(term.written, present)))


def _usual_value(term: Term, units: Units) -> tuple[float, str]:
    ages = last_ages(units)
    if term.law == FACTOR:
        return float(np.bincount(term.values.astype(int), units.counts).argmax()), "the commonest"
    if term.is_stress:
        tested = term.tested(ages)
        return float(tested[tested > 0][0] if term.law == "power" else tested[0]), "the lowest tested"
    return float(np.quantile(term.at(ages), 0.5, weights=units.counts, method="inverted_cdf")), "the median"


def _settled(terms: list[Term], units: Units) -> tuple[Term, ...]:
    """Each with its coefficients, and a value for which to give the lives."""
    found: list[Term] = []
    for term in terms:
        term = _with_own_levels(term, units) if term.law == FACTOR else term
        if np.isnan(term.use):
            use, why = _usual_value(term, units)
            term = replace(term, use=use, why_use=why)
        found.append(replace(term, first=found[-1].numbers.stop if found else 1))
    return tuple(found)


def _modes(cells: list[str], units: Units, warnings: list[str]) -> tuple[tuple[str, ...], Array]:
    """The modes, the commonest first, and the number of each unit's. Rare ones are fitted as one."""
    failed = units.upper < np.inf
    named = [c if has and columns.folded(c) not in _UNKNOWN_MODE else "" for c, has in zip(cells, failed, strict=True)]
    labels, index = columns.labels_in(named)
    totals = np.bincount(index[index >= 0].astype(int), units.counts[index >= 0], len(labels))
    order = np.argsort(-totals, kind="stable")
    apart = min(int((totals >= _FEWEST).sum()), MOST_MODES - 1) or int(len(labels) > 1)
    rare = np.isin(index, order[apart:])
    if rare.any() and units.upper[rare].min() >= last_ages(units).max():  # the likelihood would have no peak
        apart -= 1
    merged = [labels[i] for i in order[apart:]]
    modes = [labels[i] for i in order[:apart]] + (["the others"] if len(merged) > 1 else merged)
    if len(modes) < 2:
        warnings.append("the failures show fewer than two modes that can be fitted apart, so the modes were not used")
        return (), np.empty(0)
    if len(merged) > 1:
        warnings.append(f"the rarest modes were fitted as one, the others: {first_few(list(map(quoted, merged)), 8)}")
    numbers = 1 + np.minimum(np.argsort(order), apart)
    return tuple(modes), np.where(index >= 0, numbers[np.nan_to_num(index).astype(int)], 0)


def _case(rows: Rows, group: int, terms: list[Term], modes: str, keep_zeros: bool, warnings: list[str]) -> Case:
    units, places = _with_withdrawn(rows)

    def keep(kept: Array) -> tuple[Units, Array]:
        return units.where(kept), places[kept]

    def of_these_units() -> list[Term]:
        return [replace(term, values=term.values[places]) for term in terms]

    units, places = keep((rows.group[rows.lives.row[places]] == group) & (units.counts > 0))
    worked, arrival = _worked(units, keep_zeros)
    units, places = keep(worked & units.informs(-np.inf if keep_zeros else 0))
    if modes:
        cells = np.array(list(rows.columns[modes]))[rows.lives.row[places]].tolist()
        return Case(sample_of(units), units, (), *_modes(cells, units, warnings), arrival)
    numbers = np.array(next((each.rows for each in rows.columns.values()), rows.group))[rows.lives.row[places]]
    units, places = keep(_usable(of_these_units(), units, numbers, warnings))
    return Case(sample_of(units), units, _settled(of_these_units(), units), arrival=arrival)


def _terms(reading: Reading, rows: Rows, request: Request) -> list[Term]:
    try:
        terms = columns.with_stated_values(columns.terms_in(rows, request), request)
    except columns.UnknownDegrees as error:
        for letter, degrees in DEGREES.items():
            command = f"{command_of(reading)} --degrees {letter}"
            error.add_note(f"If the temperatures are in {degrees.symbol}:\n  {command}")
        raise
    units = as_units(rows.lives)
    for term in () if request.steps or request.ramp else terms:
        if term.is_stress and not term.schedules and looks_scheduled(term.values, units):
            refusal = InputError(
                f"{quoted(term.name)} rises with the time, as in a step or ramp test; give its course, as in "
                "--steps 0:30,100:35 (each step's start and level) or --ramp RATE"
            )
            refusal.add_note(f"If each unit had one stress throughout:\n  {command_of(reading)} --steps {STEADY}")
            raise refusal
    return terms


def read_cases(path: str | PathLike[str], options: Options, request: Request, keep_zeros: bool = False) -> Cases:
    """Failures at time 0 are dead on arrival, unless the values are signed or the caller's families can have them."""
    reading, rows = read_with(path, options, request.extras)
    keep_zeros = keep_zeros or options.signed
    found, terms = Cases(reading, {}, []), _terms(reading, rows, request)
    for i, (group, sample) in enumerate((reading.groups or {"": reading.sample}).items()):
        warnings: list[str] = []
        try:
            if terms or request.modes:
                found.groups[group] = _case(rows, i, terms, request.modes, keep_zeros, warnings)
            else:
                found.groups[group] = plain_case(sample, keep_zeros)
        except NoEstimateError as error:
            if not group or (i + 1 == len(reading.groups) and not found.groups):
                raise
            warnings.append(f"the group was left out, as {error}")
        found.warnings.extend(f"in {quoted(group)}, {each}" if group else each for each in warnings)
    return found
