"""Relations in which a column limits the time, or names the unit. Each is a row of the table in `relations`.

A pattern is evidence if it holds, though chance would have broken it several times. Where a file is too short to show
that, or two columns never overlap, the names break the tie.
"""

import numpy as np

from censorcore.arrays import Array
from censorcore.reading import cells, names
from censorcore.reading.columns import ENOUGH_ROWS, Column
from censorcore.reading.guess import Guess
from censorcore.reading.roles import shares_the_clock
from censorcore.reading.vocabulary import LOGICAL, RIGHT, WORDS

# How often chance must break a pattern, for it to be evidence.
_SEVERAL = 6  # chance then spares it about once in exp(6), or 400, files
_SOME = 2  # enough where something else points the same way
_SLIGHT = 0.2  # enough where nothing speaks against it
_SLIPS = 0.02  # the share of those breaks that a long record may have all the same
_NEGLIGIBLE = 0.1  # an age at entry below this share of the time hardly changes a fit
_SAME_SIZE = 3  # two ages of one unit are commonly within this factor
_NEARLY_ALL = 0.99
_SHUFFLES = 8


def _is_ordered(lower: Array, upper: Array, enough: float = 0) -> bool:
    """Whether `lower` stays at or below `upper`, where pairing them at random would put `enough` above."""
    by_chance = np.searchsorted(np.sort(upper), lower).sum() / max(1, lower.size)
    return lower.size > 2 and by_chance >= enough and (lower > upper).sum() <= _SLIPS * by_chance


def _pairs(guess: Guess, this: Column, theirs: Array) -> Array:
    """The rows in which both have a value that could be an age. A gap may be written as 0, or as a negative code."""
    given = (this.floats > 0) & (theirs > 0)
    ratio = this.floats[given] / theirs[given]
    if (this.floats[given] == 1).all() or np.ptp(ratio) <= _SLIPS * ratio.max():  # a mark, or the time in another unit
        return np.zeros_like(given)
    return given & (not _is_other_outcome(guess, this))


def never_exceeds_the_time(guess: Guess, this: Column) -> bool:
    given = _pairs(guess, this, guess.times)
    ages, times = this.floats[given], guess.times[given]
    if _is_ordered(ages, times, _SEVERAL):
        return True
    if not _is_ordered(ages, times) or (ages / times).max() <= _NEGLIGIBLE:
        return False
    if this.is_harmless:
        return this.says("age") and (_is_ordered(ages, times, _SOME) or shares_the_clock(this, guess.time))
    if guess.uses("upper") or np.ptp(ages) == 0:
        return True
    return bool(np.median(ages / times) > _NEGLIGIBLE) or _is_ordered(ages, times, _SOME)


def is_never_below_the_time(guess: Guess, this: Column) -> bool:
    """It may be an upper bound; a limit of what was seen; or the true time, if ours is really the age at entry."""
    given = _pairs(guess, this, guess.times)
    limits, times = this.floats[given], guess.times[given]
    if guess.uses("upper") or not _is_ordered(times, limits):
        return False
    only_failures = guess.failed[given].all()  # a survivor has no upper bound, and right truncation hides survivors
    if not this.is_harmless:
        if guess.failed.all() and _is_ordered(times, limits, _SLIGHT):
            return True
        sizeable = np.median(times / limits) > _NEGLIGIBLE or not guess.times.all()
        if sizeable and not guess.time_is_named and len(this.levels) > 4:
            return True
    if _is_ordered(times, limits, _SOME if only_failures else _SEVERAL):
        return (only_failures and not given.all()) or (limits / times).min() < 2
    expected = not guess.has_status or (only_failures and not given.all()) or names.side(this.name) == "upper"
    return expected and not this.is_harmless and bool(np.median(limits / times) < _SAME_SIZE)


def ends_the_rows_of_one_status(guess: Guess, this: Column) -> bool:
    """Whether the values exceed the time in the rows of one status of failure, and are a mere filler in the others."""
    status = guess.table.first(*names.STATUS)
    if not status or guess.uses("upper") or (this.is_harmless and len(status.levels) < 3):
        return False
    for level in [each for each in status.marks[:5] if each != "0" and WORDS.get(cells.code(each)) != RIGHT]:
        rows = status.codes == hash(level)
        gaps, fillers = (this.floats - guess.times)[rows], this.floats[~rows & (this.floats != guess.times)]
        ends = (gaps > 0).all() and np.median(gaps) < _SAME_SIZE * np.median(guess.times) and not rows.all()
        if ends and np.unique(fillers).size <= 1 < np.setdiff1d(this.floats[rows], fillers).size:
            return not _is_other_outcome(guess, this)
    return False


def stays_above_another(guess: Guess, this: Column, other: Column) -> bool:
    """Two unused columns may give the lives, if the time is a guess, or could be the age at entry to them."""
    if this.is_harmless or other.is_harmless:
        return False
    if guess.time_is_named and (guess.has_status or (guess.times > this.floats).any()):
        return False
    given = _pairs(guess, this, other.floats)
    enough = _SOME if guess.time_is_named or guess.has_status else _SLIGHT
    return _is_ordered(other.floats[given], this.floats[given], enough)


def _marks_the_earlier(differ: Array, happened: Array) -> bool:
    """Whether the earlier of two outcomes has this status: the two times `differ` only if that one `happened`."""
    if not 3 <= differ.sum() < differ.size:
        return False
    return bool(np.mean(happened[differ]) >= 0.9 and np.mean(happened[~differ]) <= 0.6)


def _is_like_a_status(column: Column) -> bool:
    codes = (LOGICAL.get(code, code) for code in map(cells.code, column.marks))
    return 1 < len(column.levels) <= 3 and all(code in ("0", "1", "2") or names.is_plain(code) for code in codes)


def _could_mark_the_earlier(differ: Array, column: Column) -> bool:
    """As above, in either coding."""
    first = column.codes == hash(min(column.marks, key=cells.code))
    return _marks_the_earlier(differ, first) or _marks_the_earlier(differ, ~first)


def _is_other_outcome(guess: Guess, this: Column) -> bool:
    """Whether a column is another outcome's time, or the end of follow-up: a status says when the two times differ."""
    differ = this.floats != guess.times
    if guess.kinds is None or differ.all():
        return False
    if np.mean(this.floats >= guess.times) >= _NEARLY_ALL:
        return _marks_the_earlier(differ, guess.failed)
    if np.mean(this.floats <= guess.times) >= _NEARLY_ALL:
        return any(_could_mark_the_earlier(differ, column) for column in guess.unused if _is_like_a_status(column))
    return False


def could_be_the_time_s_own_status(guess: Guess, this: Column, rival: Column) -> bool:
    """Whether `this` may go with the time, and the status in use with a `rival` time in the same row."""
    status = guess.table.first(*names.STATUS)
    if not status or guess.uses("lower") or len(rival.levels) < 4 or not _is_like_a_status(this):
        return False
    differ = rival.floats != guess.times
    by_this = _could_mark_the_earlier(differ, this)
    if by_this != _marks_the_earlier(differ, guess.failed):  # then the earlier time has the status that marks it
        if np.mean(rival.floats >= guess.times) >= _NEARLY_ALL:
            return by_this
        if np.mean(rival.floats <= guess.times) >= _NEARLY_ALL:
            return not by_this and not names.is_covariate(this.name)
    # Failing that, each status stands as far from its own time.
    if status.index - rival.index != this.index - guess.time.index or abs(status.index - guess.time.index) < 2:
        return False
    alike = 1 / 5 < np.nanmedian(rival.floats) / np.median(guess.times) < 5 and not names.is_covariate(rival.name)
    return not this.says("grouping") and (alike or np.mean(~differ) > 0.1)


def _breaks(who: Array, time: Array, failed: Array) -> Array:
    """How often a unit goes on after it was censored; goes on after it failed; and is listed out of order."""
    order = np.lexsort((~failed, time, who))
    goes_on, ended = np.diff(who[order]) == 0, failed[order][:-1]
    steps = np.diff(time[np.argsort(who, kind="stable")])[goes_on]
    return np.array([(goes_on & ~ended).sum(), (goes_on & ended).sum(), min((steps < 0).sum(), (steps > 0).sum())])


def tells_one_unit_s_story(guess: Guess, this: Column) -> bool:
    """Whether a label's rows are one unit's: only the last is censored, or only it failed, or they are in order."""
    if len(this.levels) < 2 or this.is_id or guess.uses(*names.COUNTED, "unit_id"):
        return False
    named = names.is_id(this.name)
    labels = this.codes if named else this.codes[:ENOUGH_ROWS]  # an id's rows may lie anywhere in a long file
    followed = np.isin(labels, labels[: ENOUGH_ROWS // 2]) & np.isfinite(guess.times[: labels.size])
    rows = np.flatnonzero(followed)[: 4 * ENOUGH_ROWS]
    _, first, label, sizes = np.unique(labels[rows], return_index=True, return_inverse=True, return_counts=True)
    like_units = 4 <= sizes.size <= 0.8 * rows.size and sizes.max() <= rows.size / 3
    if (sizes > 1).sum() < 2 or not (named or like_units):
        return False
    who, time, failed = first[label], guess.times[rows], guess.failed[rows]
    if np.unique(who + 1j * time).size - sizes.size < 0.3 * (rows.size - sizes.size):
        return False  # the rows of a label share one time
    shuffle = np.random.default_rng(0).permutation
    by_chance = np.mean([_breaks(shuffle(who), time, failed) for _ in range(_SHUFFLES)], axis=0)
    enough = _SLIGHT if named else _SOME if this.index == 0 else _SEVERAL  # a unit's name usually comes first
    repairs, inspections, in_order = (_breaks(who, time, failed) <= _SLIPS * by_chance) & (by_chance >= enough)
    if repairs or inspections:
        return True
    # Groups of units are often listed in order too, but they are few or large, or were planned to be of one size.
    planned = not named and (np.ptp(sizes) == 0 or names.is_covariate(this.name))
    return in_order and sizes.size >= 4 and sizes.mean() <= 12 and not planned
