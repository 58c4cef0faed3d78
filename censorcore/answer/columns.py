"""From the text of a file's stresses and covariates to terms with a value for each life."""

import re
from dataclasses import replace

import numpy as np

from censorcore.answer import schedules
from censorcore.answer.request import Request, is_number
from censorcore.answer.terms import DEGREES, FACTOR, LINEAR, THERMAL, Degrees, Term
from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.reading.meaning import Rows
from censorcore.reading.options import first_few, quoted
from censorcore.reading.values import numbers

_BLANK = {"", "na", "n/a", "#n/a", "nan", "null", ".", "-", "–", "—", "?", "*"}  # "none" may be a level
_NUMERAL = re.compile(r"([-+−]?[.,]?\d[\d.,'’ ]*?(?:[eE][-+]?\d+)?)\s*([^\d\s.,][^\d]{0,11})?")
_SCALES = {"celsius": "C", "centigrade": "C", "kelvin": "K", "kelvins": "K", "fahrenheit": "F"}
_DEGREES = re.compile(r"(?:^|[^a-z]|deg(?:rees?)?|temp(?:erature)?|\bt)([ckf])(?![a-z])")


class UnknownDegrees(InputError):
    """`--degrees` settles it."""


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


def is_blank(cell: str) -> bool:
    return folded(cell) in _BLANK


def degrees_in(text: str) -> str:
    """C, K or F, from a heading or a unit such as "Temp (°C)", "TempK" or "deg F"; or nothing."""
    text = re.sub(r"º|\bo(?=[CF]\b)", "°", text).replace("℃", "°c").replace("℉", "°f").casefold()
    found = {scale for word, scale in _SCALES.items() if word in text} or set(map(str.upper, _DEGREES.findall(text)))
    return found.pop() if len(found) == 1 else ""


def _numbers(rows: Rows, key: str) -> tuple[Array, str]:
    """A column's numbers, and the unit that its cells carry, as in "150 °C"."""
    column, bare, unit = rows.columns[key], {}, ""
    for cell in dict.fromkeys(column):
        found = _NUMERAL.fullmatch(cell)
        unit = unit or (found and found[2]) or ""
        bare[cell] = found[1] if found and found[2] == unit else "" if is_blank(cell) else cell
    try:
        return numbers(rows.table, column, column.changed(bare.__getitem__)), unit
    except InputError as error:  # the readings that it may offer are about times
        raise InputError(str(error)) from None


def _is_in_words(cells: list[str]) -> bool:
    """A stray word among numbers is a mistake to report, and makes no factor."""
    filled = [cell for cell in cells if not is_blank(cell)]
    numerals = {cell for cell in set(filled) if (found := _NUMERAL.fullmatch(cell)) and not found[2]}
    return sum(cell in numerals for cell in filled) <= 0.8 * len(filled)


def labels_in(cells: list[str]) -> tuple[tuple[str, ...], Array]:
    """The labels in alphabetical order, whatever their case, and the index of each cell's. A blank has NaN."""
    spelled = {folded(cell): cell for cell in reversed(dict.fromkeys(cells)) if not is_blank(cell)}
    order = sorted(spelled, key=lambda label: (float(label) if is_number(label) else np.inf, label))
    index = {label: i for i, label in enumerate(order)}
    return tuple(spelled[label] for label in order), np.array([index.get(folded(c), np.nan) for c in cells], float)


def _degrees(name: str, unit: str, request: Request) -> Degrees:
    said = degrees_in(unit) or degrees_in(name)
    if not (said or request.degrees):
        raise UnknownDegrees(f"the heading {quoted(name)} gives no unit of temperature; give --degrees C, K or F")
    return DEGREES[request.degrees or said]


def objection(term: Term, values: Array) -> tuple[Array, str]:
    """Which values the law cannot take, and why."""
    if term.degrees:
        return term.degrees.to_kelvin(values) <= 0, "is not above absolute zero"
    return (values <= 0) & (term.law == "power"), "is not above 0, as the power law needs; try the law exponential"


def _term(rows: Rows, key: str, law: str, request: Request) -> Term:
    """With a value for each row of the file."""
    column = rows.columns.get(key)
    name = column.name or f"column {key}" if column else key
    if column and (law == FACTOR or (law == LINEAR and _is_in_words(list(column)))):
        levels, values = labels_in(list(column))
        return Term(name, FACTOR, values, levels=levels)
    values, unit = _numbers(rows, key) if column else (np.full(rows.group.size, np.nan), "")
    term = Term(name, law, values, degrees=_degrees(name, unit, request) if law in THERMAL else None)
    if column:
        impossible, why = objection(term, values)
        column.require(~impossible, why)
    return term


def terms_in(rows: Rows, request: Request) -> dict[str, Term]:
    """By the text that named each, with a value for each of `rows.lives`. One that is missing is NaN."""
    terms = {}
    for key, law in request.laws.items():
        term = _term(rows, key, law, request)
        if key != request.scheduled:
            terms[key] = schedules.unit_by_unit(term, rows)
        elif request.steps:
            impossible, why = objection(term, np.array(request.schedule.levels))
            if impossible.any():
                raise InputError(f"a level in --steps {why}")
            terms[key] = schedules.stepped(term, rows, key, request.schedule)
        else:
            given = is_number(request.ramp)
            rates = np.full(rows.group.size, float(request.ramp)) if given else _numbers(rows, request.ramp)[0]
            terms[key] = schedules.ramped(term, rows, "" if key == request.ramp else key, rates)
    return terms


def _value(term: Term, text: str) -> float:
    setting = f"--under gives {quoted(term.name)} the value {quoted(text)}"
    if term.law == FACTOR:
        if folded(text) not in (levels := list(map(folded, term.levels))):
            raise InputError(f"{setting}, but its levels are {first_few(list(map(quoted, term.levels)), 12)}")
        return levels.index(folded(text))
    found = _NUMERAL.fullmatch(text.replace("−", "-"))
    if not found or not is_number(found[1]) or (found[2] and not (term.degrees and degrees_in(found[2]))):
        raise InputError(f"{setting}, which is no plain number; give it in the column's unit, as in 1500 or 2.5")
    value = np.array(float(found[1]))
    if term.degrees and found[2]:
        value = DEGREES[degrees_in(found[2])].to_kelvin(value) * term.degrees.per_kelvin - term.degrees.zero
    impossible, why = objection(term, value)
    if impossible or not np.isfinite(value):
        raise InputError(f"{setting}, which {why if impossible else 'is not finite'}")
    return float(value)


def with_stated_values(terms: dict[str, Term], request: Request) -> list[Term]:
    """The terms, with the `use` that `--under` gives."""
    found = dict(terms)
    keys = {folded(term.name): key for key, term in terms.items()} | {folded(key): key for key in terms}
    for text in request.under:
        splits = [(folded(text[: sign.start()]), text[sign.end() :].strip()) for sign in re.finditer("=", text)]
        if not (known := [(keys[name], value) for name, value in splits if name in keys]):
            names = ", ".join(quoted(term.name) for term in terms.values())
            raise InputError(f"--under takes COLUMN=VALUE for one of {names}, not {quoted(text)}")
        key, value = known[0]
        if not np.isnan(found[key].use):
            raise InputError(f"--under gives {quoted(found[key].name)} twice")
        found[key] = replace(found[key], use=_value(found[key], value))
    return list(found.values())
