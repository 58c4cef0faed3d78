"""From flags to the columns that they name, and from a reading back to its flags."""

import re

from censorcore.errors import InputError
from censorcore.reading import names
from censorcore.reading.columns import Column, Table
from censorcore.reading.options import COLUMNS, Extras, Options, flag, quoted

_FLAG_OF = {role: role for role in COLUMNS} | {"either": "event", "failures": "event", "withdrawn": "censored"}
# A column has one part, but a time may carry its own status, and one status may mark both kinds of censoring.
_SHARED = [("time", "event"), ("time", "censored"), ("end", "event"), ("event", "left"), ("censored", "left")]


def _matches(table: Table, wanted: str) -> list[Column]:
    found = [column for column in table if names.folded(column.name) == names.folded(wanted)]
    return found or [column for column in table if str(column.index + 1) == wanted.strip()]


def _give(table: Table, option: str, wanted: str, role: str) -> Column:
    if len(found := _matches(table, wanted)) != 1:
        columns = ", ".join(column.label for column in table[:30])
        problem = "names several columns; give its number" if found else f"is not a column; the columns are {columns}"
        raise InputError(f"{flag(option)} {quoted(wanted)} {problem}")
    column = found[0]
    if column.role and (column.role, role) != ("event", "modes"):
        raise InputError("two flags name the same column")
    column.role = column.role or ("left" if role == "censored" and column.says("left") else role)
    column.flagged = True
    return column


def apply_flags(table: Table, extras: Extras) -> dict[str, int]:
    """Gives the named columns their parts, and returns the place of each extra one."""
    options = table.options
    if options.time and ((options.upper and options.lower) or options.start or options.end):
        raise InputError("--time cannot go with --start or --end, nor with both --lower and --upper")
    repeated = [second for first, second in _SHARED if options.share(first, second)]
    for option in (*COLUMNS, "by", "unit_id", "until"):
        name, role = getattr(options, option), option
        if not name or option in repeated:
            continue
        if not _matches(table, name):  # it may be a value, or a formula in the columns
            failures = re.sub(r"^diff\((.+)\)$", r"\1", options.event)
            if option == "until" or (option == "at_risk" and name.isdecimal()):
                continue
            if option == "event" and failures != name:
                name, role = failures, "so_far"
            elif option == "at_risk" and name.startswith(f"{failures}+"):
                name, role = name.removeprefix(f"{failures}+"), "survivors"
        _give(table, option, name, role)
    for text in options.ignore:
        for name in [text] if _matches(table, text) else text.split(","):
            _give(table, "ignore", name, "ignored")
    scheduled = [extras.scheduled] if extras.scheduled and _matches(table, extras.scheduled) else []
    named = {"stress": [*extras.stresses, *scheduled], "covariate": extras.covariates, "modes": [extras.modes]}
    return {name: _give(table, role, name, role).index for role in named for name in named[role] if name}


def spelled_out(table: Table) -> Options:
    """The options, with a flag for each column whose part was guessed."""
    guessed = {_FLAG_OF[column.role]: column.key for column in table.playing(*_FLAG_OF) if not column.flagged}
    return table.options.but({name: key for name, key in guessed.items() if not getattr(table.options, name)})
