"""The relations between columns that could change what a file means, and the readings that each supports."""

import shlex
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from censorcore.reading import evidence, hints, names, tallies
from censorcore.reading.columns import Column, choice
from censorcore.reading.commands import LESS, RARE, Choice, Unsettled
from censorcore.reading.guess import Guess
from censorcore.reading.options import first_few, quoted

_MOST_PAIRED = 30  # columns


class Reading(NamedTuple):
    """{this} and {other} are the columns in the relation, and {time} is the time in use."""

    flags: str
    meaning: str  # completes "If ..."
    rarity: float = 0


class Relation(NamedTuple):
    among: str  # a key of `_subjects`
    holds: Callable[..., bool]
    says: str  # follows the name of {this}
    readings: list[Reading]


ENTRY = Reading("entry={this}", "{this} is the age from which a unit was watched")
LAST_SEEN = Reading("lower={this}", "a unit was last seen working at {this}, and had failed by {time}")
BETWEEN = Reading("lower={other} upper={this}", "a unit failed between {other} and {this}")
WATCHED = Reading("entry={other} time={this}", "a unit was watched from {other} to {this}", LESS / 2)
CLOCK = Reading("start={other} end={this}", "a life runs from {other} to {this}", LESS)
LEFT_OVER = Reading("event={failures} at_risk={other}+{this}", "{this} counts those left after {other}", -LESS)
AT_RISK = Reading("event={failures} at_risk={this}", "{other} counts failures among the units in {this}")
PASSED = Reading("event={other} censored={this} when=by", "each row has new units, and {this} counts the passes")
TESTED = Reading("event={other} at_risk={this} when=by", "each row has new units, and {this} counts them")
WITHDRAWN = Reading("event={failures} censored={this}", "{other} counts failures, and {this} units that left", LESS / 2)
SO_FAR = Reading("event=diff({this})", "{this} counts the failures so far")
BOTH_SO_FAR = Reading("event=diff({other}) at_risk={other}+{this}", "{other} is cumulative, and {this} counts the rest")
WORKING = Reading("at_risk={this}", "{this} counts the units still working")
COUNT = Reading("count={this}", "{this} counts the units", LESS)
REMOVALS = Reading("removals={this}", "{this} counts survivors withdrawn", RARE)
STATUS = Reading("event={this}", "{this} is the status")
CENSORED = Reading("censored={this}", "{this} marks units whose lives went on")
BELOW = Reading("left={this}", "the truth is below the values that {this} marks")
STOPPED = Reading("until={largest}", "the units at {largest} had not failed when the test stopped")
ALL_FAILED = Reading("{clock}={time} event={time}", "the units at {largest} failed too", RARE)
UNIT = Reading("unit_id={this}", "{this} names a unit, whose life ends at its first failure")
INSPECTED = Reading("unit_id={this} when=since", "{this} names a unit, which failed since its previous row")
TIMES = Reading("time={this}", "the times are in {this}")
APART = Reading("by={this}", "{this} names kinds of row that do not belong together")

_AT_RISK = "name it with --at-risk if it counts the units on test"
_EARLIER = "name it with --entry if units were watched from that age, or --lower if they were last seen working then"
_ENDS = "exceeds the time in the rows of one status, so it could be an upper bound, for --upper"
_LATER = "is never below the time, like an upper bound, for --upper; or a right truncation, which cannot be fitted"
_STATUS = "name it with --event, --censored or --left, and a failure's code with --failure"
_STORY = "repeats a unit, like a record of its repairs or a log of inspections; --unit-id makes one life of its rows"
_NAME = "has a name that may change the meaning"
_TIES = "ties at its largest value, {largest}, and no status was found; give --until if the test stopped then"
_OWN = "could be the status of {time}, since {other} is like another outcome's time; name the status with --event"
_LOWEST = "could mark non-detects; give --left {typed} if the truth is below them, or --censored {typed} if above"
_ABOVE = "is never below {other}, like the end of a life"
_FALLS = "falls by the counts in {other}"
_CODES = "says {remark}, so it could be a status; " + _STATUS
_SELECT = "delete the rows that it rules out, or fit each kind of row apart with --by"
_SMALL = "holds small whole numbers, which could be counts; name it with --count or --removals"

# The first that holds of a column gives the message. All that hold give their readings.
RELATIONS = [
    Relation("two counts", partial(tallies.falls_by_the_failures, 1), f"{_FALLS}, like survivors", [LEFT_OVER]),
    Relation("two counts", partial(tallies.falls_by_the_failures, 0), f"{_FALLS}; {_AT_RISK}", [AT_RISK]),
    Relation("two counts", tallies.add_to_a_constant, "and {other} add to a constant", [PASSED, BOTH_SO_FAR]),
    Relation("two counts", tallies.is_never_fewer, "is never less than {other}; " + _AT_RISK, [TESTED, AT_RISK]),
    Relation("two counts", tallies.could_count_the_rest, "could count survivors beside {other}", [PASSED, WITHDRAWN]),
    Relation("counts", tallies.counts_down, f"counts down as time goes on; {_AT_RISK}", [WORKING]),
    Relation("counts", tallies.never_falls, "never falls as time goes on, like a cumulative count", [SO_FAR]),
    Relation("time", tallies.ties_at_the_largest, _TIES, [STOPPED, ALL_FAILED]),
    Relation("one", evidence.tells_one_unit_s_story, _STORY, [UNIT, INSPECTED]),
    Relation("one and numbers", evidence.could_be_the_time_s_own_status, _OWN, [STATUS]),
    Relation("one", hints.could_be_the_status, _CODES, [STATUS, CENSORED]),
    Relation("one", hints.gives_the_kind_of_censoring, f"could give the kind of censoring; {_STATUS}", [STATUS]),
    Relation("censored", hints.censors_the_lowest_values, _LOWEST, [BELOW, CENSORED]),
    Relation("one", hints.mixes_units, "gives the times in different units; convert them to one", []),
    Relation("numbers", evidence.ends_the_rows_of_one_status, _ENDS, [BETWEEN]),
    Relation("numbers", evidence.never_exceeds_the_time, f"never exceeds the time; {_EARLIER}", [ENTRY, LAST_SEEN]),
    Relation("numbers", evidence.is_never_below_the_time, _LATER, [BETWEEN, WATCHED, CLOCK]),
    Relation("two numbers", evidence.stays_above_another, _ABOVE, [BETWEEN, WATCHED]),
    Relation("numbers", tallies.holds_small_whole_numbers, _SMALL, [COUNT, ENTRY._replace(rarity=LESS), REMOVALS]),
    Relation("one", hints.could_be_the_times, "could hold the times; name it with --time if it does", [TIMES]),
    Relation("one", hints.is_named_as_a_status, f"{_NAME}; {_STATUS}", [STATUS, CENSORED]),
    Relation("one", hints.is_named_as_a_count, f"{_NAME}; --count takes whole numbers", [COUNT, REMOVALS]),
    Relation("numbers", hints.is_named_as_an_earlier_age, f"{_NAME}; {_EARLIER}", [ENTRY, LAST_SEEN]),
    Relation("one", hints.is_named_as_a_selection, f"{_NAME}; {_SELECT}", [APART]),
    Relation("numbers", hints.is_named_as_unsupported, f"{_NAME}, and right truncation cannot be fitted", []),
]


def _subjects(guess: Guess) -> dict[str, Iterable[tuple[Column, ...]]]:
    """The columns that each relation is tried on. A count may be any that is unused, or whose part is unsure."""
    numbers = [column for column in guess.unused if column.holds_numbers and not column.is_id]
    unsure = [column for column in guess.table.playing("count") if column.symbol and not column.flagged]
    if guess.ages is None:
        unsure = [c for c in guess.table.playing(*names.STATUS, *names.COUNTED) if not c.flagged or c.role == "event"]
    counts = [column for column in [*guess.unused, *unsure] if column.could_count][:_MOST_PAIRED]
    failures = [column for column in guess.table.playing("event", "failures", "so_far") if column.could_count]
    if not guess.status_stands:
        failures += [column for column in counts if column not in failures and not column.says("survival")]
    elif guess.options.at_risk or guess.uses("at_risk", "removals"):  # the survivors are counted already
        failures = []
    return {
        "one": list(zip(guess.unused)),
        "one and numbers": [(a, b) for a in guess.unused[:_MOST_PAIRED] for b in numbers[:_MOST_PAIRED] if a is not b],
        "numbers": list(zip(numbers)),
        "two numbers": list(permutations(numbers[:_MOST_PAIRED], 2)),
        "counts": list(zip(counts)),
        "two counts": [(a, b) for a in counts for b in failures if a is not b],
        "time": [(guess.time,)],
        "censored": list(zip(guess.table.playing("censored", "either"))),
    }


def _doubt(guess: Guess, relation: Relation, this: Column, other: Column) -> Unsettled:
    columns = {"this": this, "other": other, "time": guess.time}
    largest = next(islice(guess.time, int(np.argmax(guess.ages.ends)) if guess.ages else 0, None))
    cells = {"largest": largest, "remark": max(this.marks, key=partial(names.says, topic="survival"), default="")}
    keys = {place: column.key for place, column in columns.items()} | cells
    keys |= {"clock": guess.time.role, "failures": guess.options.event if other.role == "so_far" else other.key}
    labels = {place: column.label for place, column in columns.items()} | {k: quoted(v) for k, v in cells.items()}
    choices = []
    for flags, meaning, rarity in relation.readings:
        pairs = (each.split("=") for each in flags.split())
        choices.append(Choice(meaning.format(**labels), {k.format(**keys): v.format(**keys) for k, v in pairs}, rarity))
    return Unsettled(relation.says.format(**labels, typed=shlex.quote(this.key)), choices)


def doubts_about(guess: Guess) -> dict[Column, Unsettled]:
    """For each column that stands in a relation which the reading does not explain, whatever its name."""
    found, subjects = dict[Column, Unsettled](), _subjects(guess)
    for relation in RELATIONS:
        for this, *others in subjects[relation.among]:
            if relation.holds(guess, this, *others):
                doubt = _doubt(guess, relation, this, others[0] if others else guess.time)
                found.setdefault(this, Unsettled(str(doubt))).choices.extend(doubt.choices)
    return {column: found[column] for column in guess.table if column in found}


def refusal(doubts: dict[Column, Unsettled]) -> Unsettled:
    message = "; and ".join(f"column {column.label} {doubts[column]}" for column in islice(doubts, 8))
    choices = [each for doubt in doubts.values() for each in doubt.choices]
    counts = [choice("{count} counts the units", LESS, count=column) for column in doubts if column.role == "count"]
    if unused := [column for column in doubts if not column.role]:
        message += "; or else give " + " ".join(f"--ignore {shlex.quote(column.key)}" for column in unused[:8])
        meaning = f"the meaning does not depend on {first_few([column.label for column in unused], 8)}"
        rarity = LESS if any(each.rarity == 0 for each in choices) else 0
        choices.insert(0, Choice(meaning, {"ignore": [column.key for column in unused]}, rarity))
    return Unsettled(message, [*choices, *counts])
