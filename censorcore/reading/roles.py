"""The part that each column of a file plays."""

import re

import numpy as np

from censorcore.errors import InputError
from censorcore.reading import dates, names
from censorcore.reading.columns import Layout, counts_from_one
from censorcore.reading.layout import status_like
from censorcore.reading.options import COLUMNS, Options, flag, quoted
from censorcore.reading.values import looks_numeric, loosely

STATUS_ROLES = ("event", "censored", "left", "detected", "either", "running")
Roles = dict[int, str]


def _first(roles: Roles, *wanted: str) -> int | None:
    return next((i for i, role in roles.items() if role in wanted), None)


def _matches(layout: Layout, wanted: str) -> list[int]:
    found = [i for i, name in enumerate(layout.header) if names.folded(name) == names.folded(wanted)]
    return found or [i for i in range(len(layout.header)) if str(i + 1) == wanted.strip()]


def _named_column(layout: Layout, option: str, wanted: str) -> int:
    if len(found := _matches(layout, wanted)) != 1:
        columns = ", ".join(map(layout.label, range(min(len(layout.header), 30))))
        problem = "names several columns; give its number" if found else f"is not a column; the columns are {columns}"
        raise InputError(f"{flag(option)} {quoted(wanted)} {problem}")
    return found[0]


def _flagged(layout: Layout, options: Options) -> Roles:
    pairs = [(role, getattr(options, role)) for role in (*COLUMNS, "at_risk", "by") if getattr(options, role)]
    pairs += [("until", options.until)] * bool(options.until and _matches(layout, options.until))
    for text in options.ignore:
        pairs += [("ignore", name) for name in ([text] if _matches(layout, text) else text.split(","))]
    given = {_named_column(layout, role, name): role.replace("ignore", "ignored") for role, name in pairs}
    if len(given) < len(pairs):
        raise InputError("two flags name the same column")
    if options.time and (options.upper and options.lower or options.start or options.end):
        raise InputError("--time cannot go with --start or --end, nor with both --lower and --upper")
    return given | {i: "left" for i, role in given.items() if role == "censored" and names.says_left(layout.header[i])}


def _is_status(layout: Layout, index: int) -> bool:
    """Whether a column is the status, though its name is not one that we know."""
    cells, name = layout.peek(index), layout.header[index]
    if names.is_covariate(name) and not any(map(names.is_plain, cells)):
        return False
    if not status_like(cells):  # a stray word among statuses must be refused, and not hide the column
        return sum(map(names.is_plain, cells)) >= len(cells) / 2
    if not layout.named or name in ("E", "e") or any(kind is not None for kind in names.stated_coding(name).values()):
        return True
    return not any(map(looks_numeric, cells)) and not set(map(names.folded, cells)) <= names.VAGUE


def _candidates(layout: Layout, roles: Roles, free: list[int]) -> list[int]:
    """The columns that could be the time, if no others are more likely."""

    def row_names(index: int) -> bool:
        name = layout.header[index]
        return (layout.named and not name) or names.is_id(name) or counts_from_one(layout.peek(index))

    named = [i for i in free if names.role(layout.header[i]) == "time"]
    numeric = [i for i in free if i not in roles and layout.is_numeric(i)]
    numeric = [i for i in numeric if i in named or not names.folded(layout.header[i]).startswith("number of")] or (
        numeric if len(numeric) == 1 else []
    )
    varied = [i for i in numeric if not row_names(i) and not status_like(layout.peek(i))]
    plain = [i for i in named if not names.is_covariate(layout.header[i])]
    others = [i for i in varied if not names.is_covariate(layout.header[i])]
    tiers = (
        [i for i in plain if i in numeric and not names.side(layout.header[i])],
        [i for i in plain if i in numeric],
        [i for i in numeric if names.folded(layout.header[i]) == "t"],
        plain,
        sorted({*named, *others}) if named else [],
        others if len(others) == 1 and names.is_time_unit(layout.header[others[0]]) else [],
        varied,
        [i for i in numeric if not row_names(i)],
        numeric,
    )
    return next(filter(None, tiers), [])


def _has_plain_time(layout: Layout, free: list[int]) -> bool:
    return any(
        (names.role(name) == "time" or names.folded(name) == "t") and not (names.side(name) or names.is_covariate(name))
        for name in (layout.header[i] for i in free if layout.is_numeric(i))
    )


def _by_dates(layout: Layout, roles: Roles, dated: list[int], free: list[int]) -> Roles:
    found = {i: role for i, role in roles.items() if role in ("start", "end")}
    flagged, sides = bool(found), {i: names.date_side(layout.header[i]) for i in dated}
    for role in {"start", "end"} - set(found.values()):
        options = [i for i in dated if sides[i] == role] or [i for i in free if names.side(layout.header[i]) == role]
        found |= dict.fromkeys(options, role)
    rivals = [i for i in _candidates(layout, roles, free) if names.is_unknown(layout.header[i]) and not layout.is_id(i)]
    rivals = [i for i in rivals if not status_like(layout.peek(i))] + [i for i in dated if i not in found]
    if sorted(found.values()) != ["end", "start"] or (rivals and not flagged):
        listed = " and ".join(map(layout.label, sorted({*dated, *found, *rivals})[:10]))
        raise InputError(
            f"the times could come from {listed}; name two dates with --start and --end, or the ages with --time"
        )
    return found


def _start_and_end(layout: Layout, roles: Roles, start: int, end: int) -> Roles:
    """Two numbers so named may be a late entry, an interval, or two readings of a clock."""
    pair, has_status = [names.folded(layout.header[i]) for i in (start, end)], _first(roles, *STATUS_ROLES) is not None
    if "failures" in roles.values() or any(re.search("interval|inspect", name) for name in pair):
        return {start: "lower", end: "time" if has_status else "upper"}
    spelled_as_in_r = [name.removeprefix("t").strip() for name in pair] == ["start", "stop"]
    if has_status and (not layout.floats(start).any() or (spelled_as_in_r and not dates.could_be(layout.peek(start)))):
        return {start: "entry", end: "time"}
    a, b = layout.typed(start), layout.typed(end)
    raise InputError(
        f"columns {layout.label(start)} and {layout.label(end)} can be read in three ways; "
        f"give --lower {a} --upper {b} if a unit failed between them, "
        f"--entry {a} --time {b} if it was watched from the first age, or "
        f"--start {a} --end {b} if its life is their difference"
    )


def _is_entry(layout: Layout, index: int, time: int) -> bool:
    """An entry may number the rows, and a person's age at entry may be a covariate, on another scale than the time."""
    name, entry, times = layout.header[index], layout.floats(index), layout.floats(time)
    if (
        counts_from_one(layout.peek(index))
        or len({names.time_unit(layout.header[i]) for i in (index, time)} - {""}) > 1
    ):
        return False
    if "age" in name.lower() and "age" not in layout.header[time].lower():
        adults = np.nanmin(entry) >= 15 and np.nanmax(entry) <= 100 and np.mean(entry < 0.3 * times) > 0.5
        return bool(not adults and np.mean(entry > times) < 0.2)
    return True


def _ages(layout: Layout, roles: Roles, dated: list[int]) -> Roles:
    """The columns that give the ages."""
    free = [i for i in range(len(layout.header)) if i not in roles and i not in dated]
    plain_time = "time" in roles.values() or _has_plain_time(layout, free)
    if {"start", "end"} & set(roles.values()) or (len(dated) > 1 and not plain_time and "upper" not in roles.values()):
        return _by_dates(layout, roles, dated, free)
    sides = {i: side for i in free if (side := names.side(layout.header[i])) and layout.is_numeric(i)}
    sides = {
        i: side for i, side in sides.items() if list(sides.values()).count(side) == 1 and side not in roles.values()
    }
    lower, upper, start, end = (_first(roles | sides, side) for side in ("lower", "upper", "start", "end"))
    found: Roles = {}
    if lower is not None and upper is not None and (not plain_time or {lower, upper} & roles.keys()):
        found = {lower: "lower", upper: "upper"}
    elif (
        start is not None
        and end is not None
        and not plain_time
        and not {"entry", "lower", "upper"} & set(roles.values())
    ):
        found = _start_and_end(layout, roles, start, end)
    elif (time := _first(roles, "time")) is None:
        before = [i for i, side in sides.items() if side in ("entry", "lower", "start")]
        options = _candidates(layout, roles, [i for i in free if i not in before]) or _candidates(layout, roles, free)
        options = (
            [end]
            if end in options and end is not None and not plain_time and (before or "entry" in roles.values())
            else options
        )
        if len(options) != 1:
            listed = " and ".join(map(layout.label, options[:10]))
            problem = f"columns {listed} could each hold the times" if options else "no column looks like times"
            raise InputError(f"{problem}; name the right one with --time")
        found = {options[0]: "time"}
    time = _first(roles | found, "time", "upper")
    assert time is not None
    if "upper" in roles.values() and "lower" not in (roles | found).values():
        found[_first(roles | found, "time") or 0] = "lower"
    elif lower not in (None, time) and lower not in found and names.says_last_seen(layout.header[lower or 0]):
        found[lower or 0] = "lower"
    entry = _first(sides, "entry")
    if entry is not None and entry != time and _is_entry(layout, entry, _first(roles | found, "lower") or time):
        found[entry] = "entry"
    return found


def _readout(layout: Layout, given: Roles, options: Options) -> Roles:
    """The columns of counts, if each row is a time and not a unit."""
    kinds = {"event": "failures", "censored": "withdrawn", "removals": "withdrawn", "at_risk": "at_risk"}
    named = {
        i: names.counted(name) for i, name in enumerate(layout.header) if i not in given and not layout.is_dated(i)
    }
    found = {
        i: role
        for i, role in named.items()
        if role and role not in map(kinds.get, given.values()) and layout.is_numeric(i)
    }
    found |= {i: kinds[role] for i, role in given.items() if role in kinds and layout.is_numeric(i)}
    failures, at_risk, withdrawn = (_first(found, role) for role in ("failures", "at_risk", "withdrawn"))
    if failures is None or options.failure or options.count or len(set(found.values())) < len(found):
        return {}
    failed = layout.floats(failures)
    several = (failed > 1).any() and (len(found) > 1 or bool(options.when) or "lower" in given.values())
    lost = withdrawn is not None and (layout.floats(withdrawn) > 1).any() and not (failed == 1).all()
    falling = at_risk is not None and (
        bool(options.at_risk)
        or "risk" in layout.header[at_risk].lower()
        or (failed.size > 3 and (np.diff(layout.floats(at_risk)) == -failed[:-1]).all())
    )
    return found if several or lost or falling else {}


def _guessed(layout: Layout, index: int) -> str | None:
    role, name = names.role(layout.header[index]), names.folded(layout.header[index])
    if name == "r" and any(names.side(other) == "lower" for other in layout.header):
        return None
    if role == "weight":  # or a body's, unless it is mostly 1
        weights = layout.floats(index)
        return "count" if np.median(weights) <= 2 and weights.min() == 1 and (weights % 1 == 0).all() else None
    if name == "number of events" and layout.floats(index).min() >= 1:
        return "count"
    if name == "units" and layout.is_numeric(index) and not layout.is_id(index):
        return "count"
    return None if role == "time" else role


def _check_single(layout: Layout, roles: Roles, given: Roles) -> None:
    time = _first(roles, "time")
    known = time is None or time in given or names.role(name := layout.header[time]) or name.lower() in ("t", "x")
    for role in ("count", "removals"):
        found = [i for i in roles if roles[i] == role]
        # N may number the rows, and beside a stress it is the cycles to failure.
        bare_n = [i for i in found if layout.header[i] in ("n", "N") and i not in given]
        # Or it may be the number at risk, which falls.
        falls = -np.diff(loosely(layout.peek(found[0]))) if found and found[0] not in given else np.zeros(0)
        at_risk = (
            falls.size > 2
            and (falls > 0).all()
            and ((falls == 1).all() and layout.header[found[0]] in "nN" or layout.header[found[0]].lower() == "units")
        )
        if (
            len(found) > 1
            or (at_risk and role == "count")
            or (bare_n and (counts_from_one(layout.peek(found[0])) or not known))
        ):
            raise InputError(
                f"column {layout.label(found[-1])} may or may not be the {role}; give --{role}, --time or --ignore"
            )


def assign_roles(layout: Layout, options: Options) -> Roles:
    """The part that each used column plays. A flag replaces whatever the names suggest for its part."""
    given = _flagged(layout, options)
    if len(layout.header) == 1 and set(given.values()) <= {"time"}:
        return {0: "time"}
    free = [i for i in range(len(layout.header)) if i not in given]
    dated = [i for i in free if layout.is_dated(i)]
    settled = {*given.values(), *(("event", "censored", "either") if options.event or options.censored else ())}
    guessed = {i: role for i in free if i not in dated and (role := _guessed(layout, i))}
    roles = {i: role for i, role in guessed.items() if role not in settled} | given
    if options.failure:  # the plain status beside a column of modes says who was still running
        plain = [
            i for i in guessed if i not in roles and guessed[i] in ("event", "censored") and status_like(layout.peek(i))
        ]
        roles |= dict.fromkeys(plain[:1], "running")
    if readout := _readout(layout, given, options):
        roles = {i: role for i, role in given.items() if i not in readout} | readout
        if "entry" in roles.values() or "left" in roles.values():
            raise InputError("a readout table cannot have --entry or --left; give a row for each kind of unit instead")
    elif options.at_risk:
        raise InputError("--at-risk needs a column that counts the failures; name it with --event")
    elif _first(roles, "event", "censored", "either") is None:
        worded = [i for i in free if i and i not in roles and _is_status(layout, i)]
        roles |= {worded[0]: "event"} if len(worded) == 1 else {}
    roles |= _ages(layout, roles, dated)
    _check_single(layout, roles, given)
    units = [i for i in free if i not in roles and names.is_id(layout.header[i]) and not layout.is_id(i)]
    return roles | dict.fromkeys(units[:1] if "entry" in roles.values() else [], "unit")
