"""The part that each column plays at first sight. Flags settle a part, and words only propose one."""

from enum import IntEnum
from itertools import permutations

import numpy as np

from censorcore.reading import cells, dates, names
from censorcore.reading.columns import Column, Table, choice
from censorcore.reading.commands import LESS, RARE, Unsettled
from censorcore.reading.options import first_few
from censorcore.reading.vocabulary import INTERVAL, VAGUE, WORDS

# How strongly a column claims to be the time.
Claim = IntEnum("Claim", "NONE UNLIKELY NUMBERS_ROWS CODES NUMBERS NAME_ALONE LETTER ONE_END NAMED")
_MOST_YEARS = 120  # an age with no unit may be in years, whatever the unit of the time, unless it exceeds this


def _counts_units(column: Column) -> bool:
    """For a heading that could also be a measured weight's, a row number's, or that of a count in a readout table."""
    counts, falls = column.floats, -np.diff(column.floats)
    if names.role(column.name) == "weight":
        return column.could_count and counts.min() == 1 and np.median(counts) <= 2
    if column.says("failures"):
        return bool(counts.min() >= 1)
    if falls.size > 2 and (falls > 0).all():  # like the units at risk
        return column.symbol == "number" and bool((falls > 1).any())
    return column.is_numeric and not cells.counts_from_one(column.opening)


def _by_name(table: Table, column: Column) -> str:
    """A status, a count or removals."""
    role = names.role(column.name)
    if role == "time" or dates.is_dated(column):
        return ""
    if names.side(column.name) == "upper" and any(names.side(other.name) == "lower" for other in table):
        return ""
    if role == "weight" or column.says("perhaps a count"):
        return "count" if _counts_units(column) else ""
    return role


def _is_status(column: Column) -> bool:
    """Whether a column is the status, though its name is not one that we know."""
    plain = sum(map(names.is_plain, column.opening))
    if names.is_covariate(column.name) and not plain:
        return False
    if not cells.status_like(column.opening):  # a stray word among statuses must be refused, and not hide the column
        return plain >= len(column.opening) / 2
    if not column.name or column.symbol == "status" or set(names.stated_coding(column.name).values()) - {None}:
        return True
    return not column.is_numeric and not set(map(names.folded, column.opening)) <= VAGUE


def _is_readout(table: Table, tallies: dict[str, Column]) -> bool:
    """Whether each row is a time, with counts of units, and not one unit with its status."""
    failed, lower, upper = tallies["failures"].floats, table.first("lower"), table.first("upper")
    withdrawn, at_risk = tallies.get("withdrawn"), tallies.get("at_risk")
    spans = (lower.floats > 0) & (upper.floats > lower.floats) if lower and upper else np.zeros(1, dtype=bool)
    if spans.any() and np.nanmax(failed) == 3 and ((failed == 3) == spans).all():
        return False  # 3 is the code of an interval
    if (failed > 1).any() and (len(tallies) > 1 or table.options.when or lower):
        return True
    if withdrawn and (withdrawn.floats > 1).any():
        return withdrawn.role != "removals" or (failed != 1).any()
    if not at_risk:
        return False
    steps = np.diff(at_risk.floats)
    if at_risk.says("at risk"):  # it runs one way, as a score of risk would not
        return steps.size < 3 or abs(np.sign(steps).mean()) > 0.5
    return failed.size > 3 and (steps == -failed[:-1]).all()


def _tallies(table: Table) -> dict[str, Column]:
    """The columns of counts, if the table is a readout table."""
    kinds, options = {"event": "failures", "censored": "withdrawn", "removals": "withdrawn"}, table.options
    found = {kinds.get(c.role, c.role): c for c in table.playing(*kinds, *names.TALLIES) if c.flagged and c.is_numeric}
    taken = {"", *found, "failures" if options.event else "", "at_risk" if options.at_risk else ""}
    free = [column for column in table if not column.flagged and column.is_numeric and not dates.is_dated(column)]
    named = [(role, column) for column in free if (role := names.counted(column.name)) not in taken]
    found |= named
    if options.at_risk or "so_far" in found:
        return found
    if "failures" not in found or options.failure or options.count or len(dict(named)) < len(named):
        return {}
    return found if _is_readout(table, found) else {}


def _claim(column: Column) -> Claim:
    if names.role(column.name) == "time" and not names.is_covariate(column.name):
        return Claim.NAME_ALONE if not column.is_numeric else Claim.ONE_END if names.side(column.name) else Claim.NAMED
    if not column.is_numeric or dates.is_dated(column):
        return Claim.UNLIKELY if cells.could_be_times_of_day(column.some) else Claim.NONE
    if column.symbol == "time":
        return Claim.LETTER
    if column.says("number of"):
        return Claim.UNLIKELY
    if names.is_id(column.name) or (not column.name and column.is_id):
        return Claim.NUMBERS_ROWS
    if cells.counts_from_one(column.opening) and not column.says("unit of time"):  # weeks too go 1, 2, 3
        return Claim.NUMBERS_ROWS
    return Claim.CODES if cells.status_like(column.opening) else Claim.NUMBERS


def _candidates(columns: list[Column]) -> list[Column]:
    """Those with the best claim to be the time. A name or a unit of time breaks a tie with a covariate."""
    strongest = max([Claim.UNLIKELY, *map(_claim, columns)])
    best = [column for column in columns if _claim(column) == strongest]
    timed = [column for column in best if names.role(column.name) == "time" or column.says("unit of time")]
    return [column for column in best if not timed or column in timed or not names.is_covariate(column.name)]


def _rarity_as_the_time(column: Column, rivals: list[Column]) -> float:
    """Times are varied or evenly planned, spread more widely than the rest, and are named for nothing else."""
    variety = {each: len(set(each.opening)) / (2 if each.is_id else 1) for each in rivals}
    rarity, steps = np.log2(max(variety.values()) / variety[column]), np.diff(column.floats[:4])
    if column is not max(rivals, key=lambda each: np.ptp(np.nan_to_num(each.floats))):
        rarity += LESS
    if (steps.size == 3 and np.ptp(steps) == 0 and steps[0] > 1) or column.says("life") or names.time_unit(column.name):
        rarity -= RARE
    return rarity + (LESS if column.is_harmless or column.says("failures") else 0)


def undecided(message: str, columns: list[Column]) -> Unsettled:
    """Offers each column as the time, and two together."""
    numeric = [column for column in columns[:10] if not dates.is_dated(column)]
    choices = [choice("the times are in {time}", _rarity_as_the_time(each, numeric), time=each) for each in numeric]
    for a, b in permutations(columns[:10], 2):
        if len(columns) == 2 or (dates.is_calendar(a) and dates.is_calendar(b)):
            rarity = -LESS if dates.is_calendar(a) else RARE
            choices.append(choice("a life runs from {start} to {end}", rarity, start=a, end=b))
        if len(columns) == len(numeric) == 2:
            choices.append(choice("a unit failed between {lower} and {upper}", LESS, lower=a, upper=b))
            choices.append(choice("a unit was watched from {entry} to {time}", LESS, entry=a, time=b))
            if a.says("failures") or (np.isnan(a.floats) != np.isnan(b.floats)).any():
                choices.append(choice("{event} lists failures, and {censored} survivors", LESS, event=a, censored=b))
    return Unsettled(message, choices)


def _only_time(table: Table, sides: dict[str, Column]) -> Column:
    earlier = [column for side, column in sides.items() if side in ("entry", "lower", "start")]
    options = _candidates([c for c in table.playing("") if c not in earlier]) or _candidates(table.playing(""))
    if sides.get("end") in options and (earlier or table.playing("entry")):
        return sides["end"]
    if len(options) != 1:
        labels = first_few([column.label for column in options], 10, " and ")
        problem = f"columns {labels} could each hold the times" if options else "no column looks like times"
        periods = [c for c in table.playing("") if c not in options and c.is_id and not names.numbers_rows(c.name)]
        raise undecided(f"{problem}; name the right one with --time", options + periods)
    (time,) = options
    if names.is_covariate(time.name) and not names.role(time.name) and len(set(time.opening)) < len(time.opening) / 10:
        problem = f"only {time.label} could hold the times, and its few values look like a covariate's"
        raise undecided(f"{problem}; name it with --time if it does", [time, *table.playing("count")])
    return time


def _by_dates(table: Table, calendar: list[Column]) -> dict[str, Column]:
    free, flagged = [column for column in table.playing("") if column not in calendar], table.playing("start", "end")
    starts, ends = (
        table.playing(role) or [c for c in calendar if c.says(role)] or [c for c in free if names.side(c.name) == role]
        for role in ("start", "end")
    )
    rivals = [c for c in free if _claim(c) >= Claim.NUMBERS and not (c.is_harmless or c.is_id or names.role(c.name))]
    columns = [column for column in table if column in (*calendar, *starts, *ends, *rivals)]
    if len(starts) == len(ends) == 1 and (flagged or len(columns) == 2):
        return {"start": starts[0], "end": ends[0]}
    problem = f"the times could come from {first_few([column.label for column in columns], 10)}"
    raise undecided(f"{problem}; name two dates with --start and --end, or the ages with --time", columns)


def _start_and_end(table: Table, start: Column, end: Column) -> dict[str, Column]:
    """Two numbers so named may be a late entry, an interval, or two readings of a clock."""
    statuses = table.playing(*names.STATUSES)
    if any(WORDS.get(cells.code(cell)) == INTERVAL for column in statuses for cell in set(column.opening) - {"I"}):
        return {"lower": start, "upper": end}
    if table.playing("failures") or start.says("interval") or end.says("interval"):
        return {"lower": start, "time" if statuses else "upper": end}
    spells = start.says("spell") and end.says("spell") and not dates.could_be(start.some)
    if statuses and (spells or not start.floats.any()):
        return {"entry": start, "time": end}
    ways = "two bounds (--lower, --upper), an entry and a time (--entry, --time), or a clock (--start, --end)"
    raise undecided(f"columns {start.label} and {end.label} could be {ways}", [start, end])


def shares_the_clock(column: Column, time: Column) -> bool:
    """Whether a column of ages is in the time's own unit. If it is not, it is a covariate."""
    ages = column.floats[column.floats > 0]
    if time.says("age") or not 0 < ages.max(initial=0) < _MOST_YEARS:
        return True
    return bool(np.median(ages) > 0.6 * np.nanmedian(time.floats[column.floats > 0]))  # they keep close to the time


def _is_entry(column: Column, time: Column) -> bool:
    """A column so named may also number the rows, or be a covariate."""
    ages, units = column.floats, {names.time_unit(column.name), names.time_unit(time.name)} - {""}
    too_late = float(np.mean(ages > time.floats))
    if cells.counts_from_one(column.opening) or len(units) > 1 or too_late > 0.5:
        return False
    if not column.says("age") or time.says("age"):
        return True
    from_new = bool(np.nanmin(ages) < np.nanmax(ages) / 6)
    return too_late < 0.2 and (from_new or shares_the_clock(column, time))


def _ages(table: Table) -> dict[str, Column]:
    """A time, two bounds, or a start and an end; and an age at entry."""
    free, given = table.playing(""), {column.role: column for column in table}
    named = [(names.side(c.name), c) for c in free if c.is_numeric and not dates.is_dated(c)]
    sides = {side: c for side, c in named if side and side not in given and [s for s, _ in named].count(side) == 1}
    plain_time = "time" in given or any(_claim(column) in (Claim.LETTER, Claim.NAMED) for column in free)
    calendar = [column for column in free if dates.is_dated(column)]
    if len(calendar) < 2 and not sides:
        calendar += [column for column in free if _claim(column) == Claim.NUMBERS and dates.is_calendar(column)]
    if given.keys() & {"start", "end"} or (len(calendar) > 1 and not plain_time and "upper" not in given):
        return _by_dates(table, calendar)
    bounds: dict[str, Column] = {side: (sides | given)[side] for side in ("lower", "upper") if side in sides | given}
    if len(bounds) == 2 and (not plain_time or bounds.keys() & given.keys()):
        found = bounds
    elif sides.keys() >= {"start", "end"} and not plain_time and not given.keys() & {"entry", "lower", "upper"}:
        found = _start_and_end(table, sides["start"], sides["end"])
    else:
        time = given.get("time") or _only_time(table, sides)
        found = {"lower" if "upper" in given else "time": time}
        if sides.get("lower", time) is not time and sides["lower"].says("last seen"):
            found["lower"] = sides["lower"]
    earliest = (given | found).get("lower") or found["time"]
    entry = None if table.playing(*names.TALLIES) else sides.get("entry")
    if entry and entry not in found.values() and _is_entry(entry, earliest):
        found["entry"] = entry
    return found


def _propose_statuses(table: Table) -> None:
    options = table.options
    settled = {column.role for column in table} | set(names.STATUS if options.event or options.censored else ())
    guessed = {column: _by_name(table, column) for column in table.playing("")}
    for column, role in guessed.items():
        rivalled = role in ("count", "removals") and list(guessed.values()).count(role) > 1
        if role not in settled and not rivalled:
            column.role = role
    if tallies := _tallies(table):
        for column in table:
            column.role = next((r for r, c in tallies.items() if c is column), column.role if column.flagged else "")
    elif "event" not in settled and not table.playing(*names.STATUS):
        worded = [column for column in table.playing("") if column.index and _is_status(column)]
        if len(worded) == 1:
            worded[0].role = "event"


def propose_roles(table: Table) -> None:
    """For the columns that no flag has named."""
    if len(table) == 1 and not table[0].role:
        table[0].role = "time"
    _propose_statuses(table)
    ages, count = _ages(table), table.first("count")
    time = ages.get("time")
    unnamed = time and not time.flagged and _claim(time) <= Claim.NUMBERS and time.symbol != "value"
    if unnamed and count and count.symbol == "number" and not count.flagged:
        count.role = ""  # where nothing else is named as the time, the number may be of cycles
        ages = _ages(table)
    for role, column in ages.items():
        column.role = role
    units = [column for column in table.playing("") if names.is_id(column.name) and not column.is_id]
    if units and table.playing("entry") and not table.options.unit_id:
        units[0].role = "unit_id"
