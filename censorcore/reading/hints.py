"""What a column's own codes or name suggest. Each is a row of the table in `relations`."""

import numpy as np

from censorcore.reading import cells, names
from censorcore.reading.columns import Column
from censorcore.reading.guess import Guess
from censorcore.reading.vocabulary import FAILED, INTERVAL, LEFT, LOGICAL, RIGHT, WORDS
from censorcore.tables.cells import Uncalculated

_MOST_CODES, _MOST_MODES = 4, 12  # in a status; and in one that is blank for a survivor


def could_be_the_status(guess: Guess, this: Column) -> bool:
    """A remark that a unit survived; formulas with no result; a few codes; or one mark or some modes among blanks."""
    if guess.has_status:
        return False
    remarks = [cell for cell in this.levels if not cells.looks_numeric(cell)]
    if any(names.says(cell, "survival") or isinstance(cell, Uncalculated) for cell in remarks):
        return True
    if this.is_id or (names.is_covariate(this.name) and this.says("grouping")):
        return False
    marks = [mark.lower() for mark in this.marks]
    if not 1 < len(this.levels) <= (_MOST_MODES if len(marks) < len(this.levels) else _MOST_CODES):
        return False
    if this.holds_numbers:
        return set(np.abs(np.nan_to_num(this.floats))) <= set(range(_MOST_CODES)) and names.role(this.name) != "time"
    if not this.is_harmless:
        return marks != list("abcd"[: len(this.levels)])  # groups are lettered
    if len(marks) > 1:
        return set(marks) <= LOGICAL.keys() | WORDS.keys()
    marked = this.codes == hash(this.marks[0])  # one remark is a code if it is short, repeated or on the longest life
    return len(marks[0]) <= 3 or marked.sum() > 1 or marked[np.argmax(guess.times)]


def gives_the_kind_of_censoring(guess: Guess, this: Column) -> bool:
    """Whether a column says more of each row's censoring than the status or the bounds in use."""
    if guess.ages is None or not guess.has_status or not 1 < len(this.levels) <= 5 or guess.uses(*names.TALLIES):
        return False
    kinds = {WORDS.get(cells.code(cell)) for cell in this.marks}
    worded = None not in kinds and len(kinds) > 1 and (INTERVAL in kinds or {LEFT, FAILED} <= kinds)
    if guess.ages.lower is None:
        return worded
    shapes = guess.ages.shapes()
    spans = shapes == INTERVAL
    codes = np.unique(this.codes[spans])
    marks_spans = spans.sum() > 2 and codes.size == 1 and codes[0] not in this.codes[~spans & (shapes != LEFT)]
    known = shapes if guess.kinds is None else shapes + 4 * guess.kinds  # a number for each pair
    return (worded or marks_spans) and any(np.unique(this.codes[known == each]).size > 1 for each in set(known[~spans]))


def censors_the_lowest_values(guess: Guess, _: Column) -> bool:
    """A measurement is commonly censored because it lies below a limit, and a time because it lies above."""
    if guess.kinds is None or guess.options.censored or guess.failed.all():
        return False
    censored = guess.kinds == RIGHT
    below = ([cell.startswith("<") for cell in column.opening] for column in guess.table)
    if any(any(marks) and marks == censored[: len(marks)].tolist() for marks in below):
        return True
    if names.role(guess.time.name) == "time":
        return False
    marked, seen = guess.times[censored], guess.times[guess.kinds == FAILED]
    lowest = marked.size > 1 and seen.size > 0 and np.mean(marked <= np.quantile(seen, 0.25)) > 0.7
    return lowest or guess.time.says("concentration")


def could_be_the_times(guess: Guess, this: Column) -> bool:
    """Where the time is only a guess: text that begins with digits, or periods 1, 2, 3 beside counts of failures."""
    if guess.time_is_named or this.is_harmless or len(this.levels) < 3:
        return False
    if this.holds_numbers:
        return this.is_id and (guess.ages is None or guess.uses(*names.TALLIES))
    return bool(np.mean([cell.lstrip("[(<>~≤≥ ")[:1].isdigit() for cell in this.opening]) > 0.5)


def mixes_units(_: Guess, this: Column) -> bool:
    return all(map(names.is_time_unit, this.levels)) and len(set(map(names.time_unit, this.levels))) > 1


def _is_named_as(part: str, this: Column) -> bool:
    """A name raises no doubt if the column would change nothing: it holds one word, or is 0, or counts 1, in all."""
    if names.suspicion(this.name) != part:
        return False
    return len(this.levels) > 1 or (this.holds_numbers and this.floats[0] != (1 if part == "count" else 0))


def is_named_as_a_status(guess: Guess, this: Column) -> bool:
    """Beside a status, it could still say which rows are left-censored."""
    if not _is_named_as("status", this):
        return False
    return not guess.has_status or (this.says("kind") and not guess.uses("upper", "left", "detected"))


def is_named_as_a_count(guess: Guess, this: Column) -> bool:
    if not _is_named_as("count", this) or not this.holds_numbers or guess.uses("count", "at_risk", "survivors"):
        return False
    if names.role(this.name) == "weight" and np.nanmedian(this.floats) > 9:  # weights that are measured vary little
        return this.could_count and this.floats.min() <= max(9, this.floats.max() / 5)
    return bool(names.role(this.name)) or not this.is_id


def is_named_as_an_earlier_age(guess: Guess, this: Column) -> bool:
    return _is_named_as("earlier", this) and bool(np.mean(this.floats > guess.times) <= 0.2)


def is_named_as_a_selection(_: Guess, this: Column) -> bool:
    return _is_named_as("selection", this)


def is_named_as_unsupported(guess: Guess, this: Column) -> bool:
    return _is_named_as("unsupported", this) and not guess.uses(*names.TALLIES)
