"""Relations in which a column counts units. Each is a row of the table in `relations`."""

import numpy as np

from censorcore.reading import names
from censorcore.reading.columns import Column
from censorcore.reading.guess import Guess

_FEW = 9  # a column of counts has some row with no more units than this


def _only_ranks_the_units(guess: Guess, this: Column) -> bool:
    """Whether a column counts down by one until nobody is left, so that each unit has its own row."""
    at_the_last = 1 if names.counted(this.name) == "at_risk" or this.says("rank") else 0
    return names.is_id(this.name) or ((guess.fall(this) == 1).all() and this.floats.min() <= at_the_last)


def falls_by_the_failures(row: int, guess: Guess, this: Column, other: Column) -> bool:
    """By those in the earlier `row` (0) or the later (1) of most steps, or of all with the units withdrawn."""
    fall, failed = guess.fall(this), other.floats[guess.steps[row]]
    if failed.sum() < 2 or this.floats.max() < 4 or (fall < failed).any() or _only_ranks_the_units(guess, this):
        return False
    if np.mean((fall == failed)[failed > 0]) >= 0.5:
        return True
    return any((fall == failed + each.floats[guess.steps[row]]).all() for each in guess.unused if each.could_count)


def counts_down(guess: Guess, this: Column) -> bool:
    """From time 0, or by one unit in each row."""
    fall = guess.fall(this)
    if guess.has_status or fall.sum() < 3 or (fall < 0).any() or _only_ranks_the_units(guess, this):
        return False
    return bool(guess.times.min() == 0 or (fall == 1).all())


def never_falls(guess: Guess, this: Column) -> bool:
    if not guess.is_schedule or guess.status_stands or (guess.has_status and not this.role):
        return False
    if this.is_harmless or this.says("survival") or (this.is_id and not this.says("failures")):
        return False
    if np.allclose(this.floats * guess.times.max(), guess.times * this.floats.max()):
        return False  # it is the time in another unit
    return np.ptp(this.floats) > 1 and bool((guess.fall(this) <= 0).all())


def _could_count_the_unfailed(guess: Guess, this: Column, other: Column) -> bool:
    """Whether `other` could count the failures on each occasion, while nothing but `this` counts the survivors."""
    if this.is_id or this.is_harmless or this.says("failures") or (guess.ages and guess.uses("withdrawn")):
        return False
    if other.role in ("failures", "so_far"):
        return True
    if guess.status_stands or not guess.is_schedule or other.is_id or other.is_harmless or other.floats.max() < 2:
        return False
    if other.floats.min() <= _FEW or never_falls(guess, other):
        return True
    return np.ptp(this.floats + other.floats) == 0 or this.floats.min() == this.floats.max() >= other.floats.sum()


def add_to_a_constant(guess: Guess, this: Column, other: Column) -> bool:
    """Of the two, the failures are those that grow with time."""
    grows = guess.fall(other).sum() < 0
    return grows and np.ptp(this.floats + other.floats) == 0 and _could_count_the_unfailed(guess, this, other)


def is_never_fewer(guess: Guess, this: Column, other: Column) -> bool:
    return bool((this.floats >= other.floats).all()) and _could_count_the_unfailed(guess, this, other)


def could_count_the_rest(guess: Guess, this: Column, other: Column) -> bool:
    """Beside a status, survivors show by their name, or by being 0 in most rows, but never in a row with no failure."""
    if this.floats.max() < 2 or not guess.is_schedule or this.is_harmless:
        return False
    if _could_count_the_unfailed(guess, this, other):
        return True
    if other.role != "event" and (other.floats != 1).any():
        return False
    return this.says("survival") or (np.median(this.floats) == 0 and this.floats[other.floats == 0].all())


def holds_small_whole_numbers(guess: Guess, this: Column) -> bool:
    if names.role(this.name) or guess.uses("count", "at_risk", "survivors"):
        return False
    if names.is_covariate(this.name) and not this.says("size"):
        return False
    counts = this.floats[np.isfinite(this.floats)]
    fewest = 1 if guess.has_status else 0  # with no status they may be removals
    if (counts % 1).any() or counts.max() < 2 or not fewest <= counts.min() <= _FEW:
        return False
    if (this.is_harmless and not this.symbol) or len(guess.unused) > 5:  # likely a covariate, unless it is mostly 1
        return np.mean(counts == 1) > 0.4 and counts.max() > 4
    return True


def ties_at_the_largest(guess: Guess, _: Column) -> bool:
    """Far more units share the last time than any other; or some more, and it alone is a round number."""
    if guess.has_status or guess.ages is None or guess.ages.lower is not None:
        return False
    ends, place = np.unique(guess.ages.ends, return_inverse=True)
    ties = np.bincount(place, count.floats if (count := guess.table.first("count")) else None)
    if ties.size < 2 or ties[-1] <= (most := max(1, ties[:-1].max())):
        return False
    is_round = np.array([float(f"{end:.2g}") == end for end in ends[-200:]])
    return ties[-1] > 2 * most or (is_round[-1] and is_round.mean() < 0.5)
