"""What one cell holds: a number, perhaps with a unit or a mark; a code; or nothing."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from censorcore.arrays import Array
from censorcore.reading import names
from censorcore.reading.vocabulary import WORDS
from censorcore.tables.cells import Exact

_LOOKS_NUMERIC = re.compile(r"[<>≤≥]?\s*[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?[+*†]?")
_WITH_UNIT = re.compile(r"([<>]? ?[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)(\s?)([^\W\d_]{1,12})\.?(\+?)")
_DURATION = re.compile(r"(?:(\d{1,6}) ?d(?:ays?)?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "*", ".", "-", "–", "—", "?"}
_MISSING |= {"inf", "+inf", "-inf", "infinity", "∞"}
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
DURATIONS = ("h:mm", "h:mm:ss")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def blanks(codes: set[str]) -> set[str]:
    """The codes that say nothing. Where the only others are empty cells, a star or a dash is a mark."""
    missing = set(filter(is_missing, codes))
    return {""} if missing == codes and missing & {"*", "-", "–"} and "" in codes else missing


def code(cell: str) -> str:
    return re.sub(r"^(-?\d+)([.,]0+)?(e\+?0+)?$", r"\1", re.sub(r"(?<=\w)-", " ", names.folded(cell)))


def looks_numeric(cell: str) -> bool:
    return bool(_LOOKS_NUMERIC.fullmatch(cell))


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of "12.5 h" or "12:30". In "12.5 S" the letter is a status, and in "12b" a name's."""
    if duration := _DURATION.fullmatch(cell):
        days, hours, minutes, seconds = map(float, duration.groups("0"))
        return Exact(24 * days + hours + minutes / 60 + seconds / 3600), DURATIONS[cell.count(":") - 1]
    if not (found := _WITH_UNIT.fullmatch(cell)):
        return cell, ""
    number, space, unit, mark = found.groups()
    if (unit.lower() in WORDS and unit != "s") or not (space or (names.is_time_unit(unit) and unit.islower())):
        return cell, ""
    return number + mark, unit.lower()


def could_be_times_of_day(cells: Sequence[str]) -> bool:
    return bool(cells) and all(unit in DURATIONS and float(hours) < 24 for hours, unit in map(split_unit, cells))


def status_like(cells: Sequence[str]) -> bool:
    return all(cell in ("0", "1") or names.folded(cell) in WORDS for cell in cells)


def counts_from_one(cells: list[str]) -> bool:
    return len(cells) > 2 and any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _number(cell: str, mark: str) -> float:
    if not isinstance(cell, Exact):
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
        whole, _, fraction = cell.partition(mark)
        grouping = "," if mark == "." else "."
        if GROUPED[grouping].fullmatch(re.sub(r"['’ ]", grouping, whole)):
            whole = re.sub(r"[^-\d]", "", whole)
        elif grouping in cell or "_" in cell:
            return np.nan
        cell = f"{whole}.{fraction}" if fraction else whole
    with suppress(ValueError):
        return float(cell)
    return np.nan


def floats(cells: Sequence[str], mark: str) -> Array:
    """With this decimal mark. NaN for whatever is no number."""
    text = "".join(cells)
    with suppress(ValueError):
        if "_" not in text and not (mark == "," and "." in text):  # those need a closer look
            plain = (cell.replace(",", ".") for cell in cells) if mark == "," else cells
            return np.fromiter((float(cell or "nan") for cell in plain), float)
    return np.array([_number(cell, mark) for cell in cells])


def loosely(cells: Sequence[str]) -> Array:
    """For judging a column, and not for using it."""
    with suppress(ValueError):
        return np.array([float(cell or "nan") for cell in cells])
    known = {cell: _number(split_unit(cell)[0], "." if "." in cell else ",") for cell in set(cells)}
    return np.array([known[cell] for cell in cells])
