"""What becomes of a label that is not understood.

One that takes one value, or only numbers the rows, is a name. Any other may change the computation, so it stops its
own cells, and the draft asks for it.
"""

import re
from collections.abc import Callable

from censorcore.checking.cells import Cell, grouped
from censorcore.checking.labels import GREEK
from censorcore.checking.layout import Layout
from censorcore.checking.measures import MEASURES
from censorcore.checking.roles.columns import Slot
from censorcore.checking.roles.facts import Doubt, Entry
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.reading.options import quoted
from censorcore.words import listed

_ROMAN = [tens + units for tens in ("", "x") for units in ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")]
_PARAMETER = re.compile(rf"(?:{GREEK}|[a-gkpq])\d?")  # other letters, such as R and h, are rather functions of them
_MOST_LINES = 8  # of one row
_IGNORE = "{ ignore = true }"
_LIKELY = {
    "method": '{ method = "ml" }',
    "parameter": '{ parameter = "..." }',
    "prior": '{ prior = "..." }',
    "loss": '{ loss = "linex(1)" }',
}


def identity(entry: Entry, without: Slot | None = None) -> tuple[object, ...]:
    cell = entry.cell
    doubts = (doubt.words for doubt in entry.doubts if doubt.slot != without)
    return cell.measure, cell.logarithm, *sorted(cell.facts.items()), *sorted(cell.truth.items()), *doubts


def _is_serial(texts: list[str]) -> bool:
    """As 1, 2, 3 or "Case I", "Case II" are."""
    parts = [re.fullmatch(r"(.*?)[(\[]?(\d+|\b[ivx]+|\b[a-z])[)\].]?", text.lower()) for text in texts]
    if not all(parts) or len({part[1] for part in parts if part}) > 1:
        return False
    counts = [part[2] for part in parts if part]
    if all(map(str.isdecimal, counts)):
        numbers = sorted(map(int, counts))
        return numbers == list(range(numbers[0], numbers[0] + len(numbers))) and numbers[0] <= 1
    return set(counts) in ({*_ROMAN[: len(counts)]}, {*"abcdefghijklmnopqrstuvwxyz"[: len(counts)]})


def _drop(entries: list[Entry], is_name: Callable[[Doubt], bool], names: list[str]) -> None:
    for entry in entries:
        names += [doubt.words for doubt in entry.doubts if is_name(doubt)]
        entry.doubts = [doubt for doubt in entry.doubts if not is_name(doubt)]


def find_names(entries: list[Entry]) -> list[str]:
    """Drop the doubts that are only names, and return those."""
    measured, names = [entry for entry in entries if entry.cell.measure], list[str]()
    if not measured:
        return names
    everywhere = set.intersection(*({(d.slot, d.words) for d in entry.doubts if not d.asks} for entry in measured))
    # A word beside the only measure, as in "median bias", may well change it.
    several = len({entry.cell.measure for entry in measured}) > 1
    _drop(entries, lambda d: (d.slot, d.words) in everywhere and (several or not d.beside_measure), names)
    for slot in dict.fromkeys(doubt.slot for entry in measured for doubt in entry.doubts):
        holders = [entry for entry in measured if any(doubt.slot == slot for doubt in entry.doubts)]
        doubts = [doubt for entry in holders for doubt in entry.doubts if doubt.slot == slot]
        if any(doubt.asks or doubt.beside_measure for doubt in doubts):
            continue
        numbers = len(holders) == len(measured) and _is_serial(list(dict.fromkeys(doubt.words for doubt in doubts)))
        groups_criteria = slot[0] == "heading" and all(
            MEASURES[e.cell.measure].of == "model" and "model" in e.cell.facts for e in holders
        )
        tells_apart = len({identity(e, slot) for e in measured}) < len({identity(e) for e in measured})
        if (numbers or groups_criteria) and not tells_apart:
            _drop(entries, lambda doubt: doubt.slot == slot, names)  # noqa: B023
    return list(dict.fromkeys(names))


def _question(doubt: Doubt, of_method: bool) -> tuple[str, str, str]:
    """The key, the section and a likely entry. A column of numbers is asked for once, by its heading."""
    if doubt.asks == "removals":
        return doubt.label, "schemes", '"0*(m-1), n-m"'
    if setting := re.fullmatch(r"([^=]+?) ?= ?[^=]*", doubt.words):
        is_size = re.search(r"= ?[1-9]\d+$", doubt.words)
        return setting[1], "labels", '{ design = "n" }' if is_size else '{ true = "..." }'
    return doubt.label, "labels", _LIKELY.get(doubt.asks, '{ method = "ml" }' if of_method else '{ measure = "mse" }')


def stop_other_models(entries: list[Entry], lexicon: Lexicon) -> None:
    """The study of a model that is built on the family may come near the family's own, and must not pass for it."""
    settings = lexicon.settings
    symbols = {e.cell.facts.get("parameter", "") for e in entries}
    symbols |= {doubt.words for e in entries for doubt in e.doubts if doubt.asks == "parameter"}
    symbols = set(filter(_PARAMETER.fullmatch, symbols)) | set(filter(settings.own_name, symbols))
    why = ""
    if len(symbols) > len(settings.parameters) > 0:
        why = f"the table estimates {listed(sorted(symbols))}, but the formula has only {listed(settings.parameters)}; "
        why += "give the paper's model with --structure, or say in a description (--draft) what the others are"
    elif subject := lexicon.other_model():
        why = f"the paper keeps speaking of {quoted(subject)}; give its model with --structure, "
        why += "or say in a description (--draft) that the words are only a name"
    for entry in entries if why else ():
        entry.cell.stopped = why


def stop_the_rest(entries: list[Entry], layout: Layout) -> None:
    for entry in entries:
        cell = entry.cell
        if sampling := entry.result.caption.sampling:
            layout.questions.setdefault(sampling, ("labels", "{ name = true }"))
            cell.stopped = (
                f"its caption speaks of {quoted(sampling)}, and we recompute only from ordinary samples; "
                "if these are such, a description (--draft) can say that the words are only a name"
            )
        if entry.doubts and not cell.stopped:
            questions = [
                _question(doubt, doubt.slot[0] != "heading" or bool(cell.measure and not doubt.beside_measure))
                for doubt in entry.doubts
            ]
            for key, section, likely in questions:
                layout.questions.setdefault(key, (section, likely))
            # A heading over the sample sizes needs no entry once the rest is understood.
            blamed = [
                each for each, doubt in zip(questions, entry.doubts, strict=True) if doubt.slot != layout.of_sizes
            ]
            keys = [quoted(key) for key in dict.fromkeys(key for key, _, _ in blamed or questions)]
            which = f"label {keys[0]} is" if len(keys) == 1 else f"labels {listed(keys)} are"
            cell.stopped = f"its {which} not understood; a description (--draft) can say what is meant"
            cell.unknown = tuple(doubt.label for doubt in entry.doubts)
        if entry.doubts:  # whatever stops it, its arithmetic must not pass over such a label
            cell.truth = {name: value for name, value in cell.truth.items() if f"true {name}" in cell.facts}
            cell.facts["other"] = " ".join(doubt.words for doubt in entry.doubts)
            if entry.is_only_captioned(entry.doubts) or any(doubt.beside_measure for doubt in entry.doubts):
                cell.measure = ""
        elif not cell.measure and not cell.stopped:
            cell.stopped = 'no label says what it measures; give --measure, as in "bias (MSE)"'
            layout.questions.setdefault("measure", ("", '"bias (MSE)"'))
    layout.unknown = [key for key, (section, _) in layout.questions.items() if section]


def _take_turns(cells: list[Cell], of_fits: bool) -> None:
    """Under the same labels, a study's third MSE goes with its third bias, but only if there are as many of each."""
    for alike in grouped(cells, Cell.beside).values():
        by_measure = grouped(alike, lambda cell: cell.measure)
        fewest = min((len(each) for measure, each in by_measure.items() if measure), default=0)
        for each in by_measure.values():
            first = 0 if of_fits or len(each) <= fewest or not each[0].measure else len(each) * len(alike)
            for turn, cell in enumerate(each, first):
                cell.turn = turn


def part_twins(entries: list[Entry], layout: Layout, of_fits: bool) -> None:
    """A name is kept only if it tells numbers apart. If nothing does, then a label has been missed."""
    named = len({identity(entry) for entry in entries})
    names = [entry.cell.facts.pop("name", "") for entry in entries]
    if len({identity(entry) for entry in entries}) < named:
        for entry, name in zip(entries, names, strict=True):
            entry.cell.facts |= {"name": name} if name else {}
    _take_turns([entry.cell for entry in entries], of_fits)
    values: dict[object, list[str]] = {}
    lines = dict[object, set[int]]()
    for entry in entries:
        values.setdefault(identity(entry), []).append(entry.cell.digits)
        lines.setdefault(identity(entry), set()).add(entry.cell.line)
    for entry in entries:
        digits = values[identity(entry)]
        unnamed = entry.cell.measure in ("mean", "SE") and "parameter" not in entry.cell.facts
        # A refit tells a model's estimates apart, and their errors.
        if of_fits and unnamed and (entry.cell.measure == "SE" or len(lines[identity(entry)]) == 1):
            continue
        if len(set(digits) if of_fits else digits) > 1 and not entry.cell.stopped:
            entry.cell.stopped = "another number has the very same labels"
            these = lines[identity(entry)]
            if 1 < len(these) == max(these) - min(these) + 1 <= _MOST_LINES:
                entry.cell.stopped += "; a description (--draft) can say what each line of a row is"
                for k in range(1, len(these) + 1):
                    layout.questions.setdefault(f"line {k}", ("labels", _LIKELY["method"] if k == 1 else _IGNORE))
