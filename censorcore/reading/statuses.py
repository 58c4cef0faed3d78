"""From columns of codes or words to each row's status."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import compress

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.reading import names, vocabulary
from censorcore.reading.ages import Ages
from censorcore.reading.cells import blanks, code, is_missing
from censorcore.reading.columns import Column, Table, choice
from censorcore.reading.commands import LESS, RARE, Choice, Unsettled
from censorcore.reading.lives import AT, BY, SINCE
from censorcore.reading.options import Options, quoted
from censorcore.reading.vocabulary import FAILED, INTERVAL, LEFT, RIGHT, WORDS

_PHRASES = {FAILED: "a failure", RIGHT: "censored", LEFT: "left-censored", INTERVAL: "a failure between two times"}
BLANK = "blank"  # as --failure names an empty cell
R_CODES = {"0": RIGHT, "1": FAILED, "2": LEFT, "3": INTERVAL}  # of Surv(type = "interval")


def _means_survival(code: str) -> bool:
    return WORDS[code] == RIGHT if code in WORDS else names.says(code, "survival")


def _each_as_the_failure(column: Column, codes: set[str]) -> list[Choice]:
    """One code may be the failure; or all but the survivors' code; or a blank, if only the survivors are marked."""
    said = codes - blanks(codes)
    failing = sorted(each for each in said if WORDS.get(each, FAILED) == FAILED and not _means_survival(each))
    likely = {c: 2 * RARE if c.isdecimal() and c not in "0123" else LESS / 2 for c in failing if len(failing) <= 6}
    modes = said if said != codes and len(failing) > len(said) / 2 else set(failing)
    if 1 < len(modes - {"0"}) < len(codes):
        likely[",".join(sorted(modes - {"0"}))] = 0
    if said != codes and len(failing) < len(said) and not set(failing) & WORDS.keys():
        likely[",".join([BLANK, *failing])] = 0
    elif said != codes and len(said) == 1 and not said & WORDS.keys():
        likely[BLANK] = 0 if column.role == "censored" else LESS
    usable = [each for each in likely if each.isprintable() and len(each) < 200]
    return [Choice(f"a failure is {quoted(c)} in {column.label}", {"failure": c}, likely[c]) for c in usable]


def _coding(column: Column, role: str, codes: set[str]) -> dict[str, int]:
    said = names.stated_coding(column.name)
    stated = {code: kind for code, kind in said.items() if kind is not None}
    if len(stated) == 1 and len(rest := {c for c in codes if c.isdigit()} - set(stated)) == 1:
        stated[rest.pop()] = FAILED if FAILED not in stated.values() else LEFT if role == "left" else RIGHT
    if stated or (role == "censored" and names.folded(column.name) in vocabulary.CODINGS):
        return stated or vocabulary.CODINGS[names.folded(column.name)]
    if (said and not column.flagged and any(map(str.isdigit, codes))) or {"2"} <= codes <= {"", "1", "2"}:
        problem = f"column {column.label} does not say, in words that are known, which code is the failure"
        which = " or ".join(sorted(filter(str.isdecimal, codes))[:3])
        raise Unsettled(f"{problem}; give --failure {which}", _each_as_the_failure(column, codes))
    if role == "either" and codes & {"0", "1"}:
        ones = [choice("1 in {event} is a failure", event=column), choice("1 is censored", censored=column)]
        ones.append(choice("1 is left-censored", RARE, left=column))
        problem = f"in column {column.label}, 1 could be a failure or a censored unit"
        raise Unsettled(f"{problem}; name it with --event or --censored, or else --left", ones)
    if role == "left":
        blank = {"": FAILED} if all(not each or WORDS.get(each) == LEFT for each in codes) else {}
        return dict.fromkeys(["1", "c", "cens", "censored"], LEFT) | {"0": FAILED, "=": FAILED} | blank
    return vocabulary.ONE_AND_ZERO.get(role, vocabulary.ONE_AND_ZERO["event"])


def _any_mode(codes: set[str]) -> dict[str, int]:
    """In a column of modes, whatever does not say that the unit survived is one. So is a C that follows A and B."""
    lettered = {each for each in codes if len(each) == 1 and each.isalpha() and chr(ord(each) - 1) in codes}
    survived = {c for c in codes if c in vocabulary.NO_MODE or WORDS.get(c) == RIGHT or (is_missing(c) and c != "?")}
    return dict.fromkeys(codes, FAILED) | dict.fromkeys(survived - lettered, RIGHT)


def _named_failures(column: Column, failure: str, present: set[str], logical: dict[str, str]) -> dict[str, int]:
    """A unit that failed in another mode was still at risk of this one, so it is censored."""
    wanted = [failure] if logical.get(code(failure), code(failure)) in present else failure.split(",")
    chosen, empty = {logical.get(code(each), code(each)) for each in wanted}, blanks(present)
    if empty and BLANK in chosen - present:
        chosen = (chosen - {BLANK}) | empty
    if not chosen <= present:
        raise InputError(f"--failure is {quoted(failure)}, but column {column.label} never holds that")
    if len(present) > 100:
        raise InputError(f"column {column.label} holds {len(present):,} different codes, too many for a status")
    others = present - chosen - empty - {"unknown"}
    # A blank is a survivor, unless survivors have a code of their own. Then it is a lost record.
    has_own_code = "0" in present or any(map(_means_survival, others)) or others | chosen == {"1", "2"} != chosen
    survivors = empty & {"none"} if has_own_code else empty
    # A word for a kind of censoring keeps its meaning. A single letter may be a mode's.
    kinds = {c: INTERVAL for c in present if WORDS.get(c) == INTERVAL and c != "i"}
    kinds |= {c: LEFT for c in present if WORDS.get(c) == LEFT and (kinds or c not in chosen)}
    return dict.fromkeys(others | survivors, RIGHT) | dict.fromkeys(chosen, FAILED) | kinds


def _near_misses(column: Column, meaning: dict[str, int]) -> Iterator[str]:
    """Warnings of censored codes that may be the failure's, misspelt. Opposites and numbered modes are not."""
    for chosen in (each for each in meaning if meaning[each] == FAILED and not re.search(r"\d|\b\w$", each)):
        others = [c for c in meaning if meaning[c] == RIGHT and not (c.endswith(chosen) or chosen.endswith(c))]
        synonyms = [c for c in others if WORDS.get(c) == WORDS.get(chosen) == FAILED]
        for other in sorted({*synonyms, *get_close_matches(chosen, others, cutoff=0.8)}):
            yield f"{quoted(other)} in {column.label} was taken as censored; list it in --failure if it is one"


def _refuse_unknown(column: Column, known: Array, present: set[str], options: Options) -> None:
    choices = [] if options.failure else _each_as_the_failure(column, present)
    if code(next(compress(column, ~known))) in blanks(present) - {"none"}:
        column.require(known, "gives no status; write a code in every row, or delete the row", choices)
    advice = "use 1 and 0, F and S, or left, or give the failure's code with --failure"
    if "-1" in present and present <= {"-1", "0", "1"}:
        for option, ones, zeros in (("censored", "right-censored", "exact"), ("event", "exact", "right-censored")):
            flags = {option: column.key, "left": column.key}
            choices.append(Choice(f"-1 in {column.label} is left-censored, 0 {zeros} and 1 {ones}", flags, -LESS))
    if all(map(str.isdecimal, present)):
        advice += "; if the column counts failures, give --when"
        few = max(int(each[:9]) for each in present) <= 3
        choices += [each._replace(rarity=each.rarity + (RARE if few else 0)) for each in (SINCE, AT, BY)]
    column.require(known, f"is not a known status; {advice}", choices)


def _statuses(table: Table, column: Column) -> Array:
    """FAILED, RIGHT or LEFT for each row."""
    options, role = table.options, column.role
    spelled = {cell: code(cell) for cell in dict.fromkeys(column)}
    logical = {} if role == "modes" else vocabulary.LOGICAL | ({"f": "0"} if "t" in spelled.values() else {})
    codes = {cell: logical.get(each, each) for cell, each in spelled.items()}
    present = set(codes.values())
    if role == "modes":
        meaning = _any_mode(present)
    elif options.failure and role != "left":
        meaning = _named_failures(column, options.failure, present, logical)
        table.warnings += _near_misses(column, meaning)
    else:
        meaning = WORDS | _coding(column, role, present)
    if role in ("event", "censored") and options.share(role, "left"):
        meaning["-1"] = LEFT
    of_cell = {cell: meaning.get(each, -1) for cell, each in codes.items()}
    kinds = np.array([of_cell[cell] for cell in column])
    if (kinds < 0).any():
        _refuse_unknown(column, kinds >= 0, present, options)
    shown = {kind: [cell for cell in of_cell if of_cell[cell] == kind][:6] for kind in _PHRASES}
    if present <= {"0", "1"}:  # the meaning of 1 is what a reader must check, even if the column has none
        shown = {meaning.get("1", FAILED): [next((cell for cell, each in codes.items() if each == "1"), "1")]}
    typed = {k: [c if c.isalnum() else quoted(c) if c else "a blank" for c in cells] for k, cells in shown.items()}
    said = [f"{' or '.join(cells)} is {_PHRASES[kind]}" for kind, cells in typed.items() if cells]
    table.notes.insert(0, f"in {column.label}, {', '.join(said)}")
    return kinds


def read_statuses(table: Table, marks: Array | None) -> Array | None:
    """Each row's status, if any is given. Where several columns give one, they must agree."""
    columns, kinds = table.playing(*names.STATUSES), marks
    if table.options.failure and not columns:
        raise InputError("--failure needs a status column; name it with --event")
    if not columns and marks is None and not table.playing("lower"):
        columns = table.playing("modes")
    flags = {column: column.role.replace("either", "event") for column in table.playing(*names.STATUS)}
    alone = [Choice(f"{column.label} is the status", {flag: column.key}, LESS) for column, flag in flags.items()]
    for column in sorted(columns, key=lambda column: column not in flags):
        try:
            these = _statuses(table, column)
        except Unsettled as refusal:
            refusal.choices += alone if len(alone) > 1 else []
            raise
        if kinds is not None and column in flags:
            rule = "contradicts the row's other status; choose one column with --event or --censored"
            column.require(these == kinds, rule, alone)
        kinds = these if kinds is None else np.where(these == LEFT, LEFT, kinds)
    return kinds


def _restates_bounds(status: Column, ages: Ages) -> bool:
    """Whether a column has one code for each kind of row that the bounds show already, whatever the codes are."""
    kinds = ages.shapes().tolist()
    return RIGHT in kinds and len(set(zip(kinds, status, strict=True))) == len(set(kinds))


def _coded_as_in_r(status: Column, ages: Ages, options: Options) -> Array | None:
    """The statuses, if 3 marks just those rows whose second time means something. R ignores it in the others."""
    assert ages.lower is not None
    codes = {cell: code(cell) for cell in status.levels}
    present = set(codes.values())
    if not {"3"} < present <= R_CODES.keys() or options.failure not in ("", ",".join(sorted(present - {"0"}))):
        return None
    kinds = np.array([R_CODES[codes[cell]] for cell in status])
    filler = ages.time[(kinds != INTERVAL) & (ages.time != ages.lower) & (ages.lower > 0)]
    if not (ages.time > ages.lower)[kinds == INTERVAL].all() or np.unique(filler[np.isfinite(filler)]).size > 1:
        return None
    if (restates := _restates_bounds(status, ages)) and present == {"1", "3"} and not options.event:
        ones = [choice("it is an exact failure", event=status), choice("it is a survivor", ignore=status)]
        problem = f"1 in column {status.label} could be an exact failure, as in R, or a survivor"
        raise Unsettled(f"{problem}; give --event or --ignore", ones)
    return kinds if not restates or present == {"1", "3"} else None


def beside_bounds(table: Table, ages: Ages) -> tuple[Ages, Array | None]:
    """A status beside two bounds may be in R's codes, or may add nothing to them."""
    statuses = table.playing(*names.STATUSES) if table.playing("upper") else []
    if len(statuses) == 1 and (kinds := _coded_as_in_r(statuses[0], ages, table.options)) is not None:
        table.notes.insert(0, f"in {statuses[0].label}, 0 is censored, 1 exact, 2 left-censored and 3 an interval")
        return ages.with_one_time(kinds != INTERVAL), kinds
    for column in statuses:
        if not table.options.failure and _restates_bounds(column, ages):
            column.role = "restated"
    return ages, None
