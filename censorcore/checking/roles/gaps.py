"""What the labels leave open of each number, and what tells it from the others. A trial may settle the rest."""

import re
from itertools import groupby

from censorcore.checking.cells import Cell, grouped
from censorcore.checking.labels import is_symbol
from censorcore.checking.layout import SHARE, Gap, Layout, Mark
from censorcore.checking.numerals import NUMBER
from censorcore.checking.roles import quantities
from censorcore.checking.roles.columns import Slot
from censorcore.checking.roles.facts import Doubt, Entry
from censorcore.checking.settings import Settings
from censorcore.tables.typeset import unknown

_LEAST_SIZE = 5
_BY_TRIAL = ("", "method", "parameter", "true", "removals", "prior")  # any other fact needs a description
_OF_TRUTHS = ("true values", 0)
_VALUE = re.compile(rf"(?:[^=]*=|{unknown('symbol')})? ?({NUMBER})")


def _find_sizes(entries: list[Entry], layout: Layout) -> None:
    """Where no label gives a sample size, the rising whole numbers may, wherever they stand."""
    places: dict[Slot, dict[Cell, int]] = {}
    for entry in entries:
        for doubt in entry.doubts:
            if size := re.fullmatch(r"\D*(\d{1,6})\)?", doubt.words.replace(",000", "000")):
                places.setdefault(doubt.slot, {})[entry.cell] = int(size[1])
    for slot, sizes in places.items() if not any("n" in entry.cell.facts for entry in entries) else ():
        values = list(dict.fromkeys(sizes.values()))
        if values == sorted(values) and values[0] >= _LEAST_SIZE and 2 * len(sizes) > len(entries):
            layout.sizes, layout.of_sizes = sizes, slot
            return


def _value(doubt: Doubt) -> str:
    return found[1] if doubt.asks != "removals" and (found := _VALUE.fullmatch(doubt.words)) else ""


def _values(entry: Entry, doubts: list[Doubt]) -> list[str]:
    """Its labels that are numbers. They may be true values whose symbols are lost."""
    return list(filter(None, [entry.cell.facts.get("true"), *map(_value, doubts)]))


def _sets(values: dict[Cell, list[str]], layout: Layout, count: int) -> dict[Cell, list[str]]:
    """Numbers make one set if they stand side by side, or one beside each parameter's results."""
    found = {cell: own for cell, own in values.items() if len(own) > 1}
    single = [cell for cell, own in values.items() if len(own) == 1 and not cell.truth]
    columns = grouped(single, lambda cell: (cell.place, cell.measure)).values()
    for across in [*grouped(single, lambda cell: (cell.line, cell.measure)).values(), *columns]:
        for _, run in groupby(across, lambda cell: cell.facts.get("n") or layout.sizes.get(cell)):
            own = [values[cell][0] for cell in cells] if len(cells := list(run)) == count else []
            found |= dict.fromkeys(cells, own) if len(set(own)) > 1 else {}
    return found


def _gap(entry: Entry, doubts: list[Doubt], values: list[str], settings: Settings) -> Gap:
    """A symbol that the font has lost tells nothing apart. "Average" beside an unknown word may be any measure."""
    rest = [d for d in doubts if d.label != unknown("symbol") and not (values and _value(d))]
    symbols = [doubt for doubt in rest if doubt.asks == "parameter" and is_symbol(doubt.words)]
    marks = [Mark(doubt.slot, doubt.label) for doubt in rest if doubt not in symbols]
    marks += [Mark(doubt.slot, doubt.words) for doubt in symbols[-1:]]  # the innermost, without the words around it
    marks += [Mark(_OF_TRUTHS, f"({', '.join(values)})")] if values else []
    is_vague = entry.cell.measure == "mean" and any(doubt.beside_measure for doubt in rest)
    measure = "" if is_vague or entry.is_only_captioned(doubts) else entry.cell.measure
    percent = entry.result.numeral.percent or any(meaning.percent for _, meaning in entry.result.labels)
    scheme = next((Mark(doubt.slot, doubt.label) for doubt in rest if doubt.asks == "removals"), None)
    facts = entry.cell.facts
    is_told = settings.scheme or settings.groups or facts.keys() & {"m", "removals", "T", "k", "scheme"}
    if re.search("[1-9]", facts.get("censoring", "")) and not (scheme or is_told):
        marks.append(scheme := SHARE)
    caption = entry.result.caption
    proposed = [name for doubt in rest for name in quantities.in_a_label(doubt.label)] or caption.quantities
    return Gap(measure, tuple(dict.fromkeys(marks)), tuple(caption.named), percent, tuple(proposed), scheme)


def _mark_twins(layout: Layout) -> None:
    """Numbers with the very same labels are still told apart by where they stand."""

    def labels(cell: Cell) -> object:
        facts = sorted(pair for pair in cell.facts.items() if pair[0] != "true")
        return layout.gaps[cell], layout.sizes.get(cell), cell.logarithm, *facts

    for cells in grouped(layout.gaps, labels).values():
        lines, places = (sorted({*each}) for each in zip(*((cell.line, cell.place) for cell in cells), strict=True))
        for together in grouped(cells, lambda cell: (cell.line, cell.place)).values():
            for k, cell in enumerate(together):
                ranks = {"line": (lines.index(cell.line), lines), "column": (places.index(cell.place), places)}
                marks = [
                    Mark((kind, -len(among)), f"{kind} {rank + 1}", False)
                    for kind, (rank, among) in (ranks | {"number": (k, together)}).items()
                    if len(among) > 1
                ]
                layout.gaps[cell] = layout.gaps[cell]._replace(marks=(*layout.gaps[cell].marks, *marks))


def find_gaps(entries: list[Entry], layout: Layout, settings: Settings) -> None:
    """A whole number that no label explains is rather a rank or a count."""
    if not settings.n:
        _find_sizes(entries, layout)
    doubts = {
        entry: [doubt for doubt in entry.doubts if doubt.slot != layout.of_sizes]
        for entry in entries
        if not (entry.cell.stopped or entry.result.caption.sampling)
        and (entry.cell.measure or not entry.cell.digits.isdecimal())
        and all(doubt.asks.partition(" ")[0] in _BY_TRIAL for doubt in entry.doubts)
    }
    sets = _sets({entry.cell: _values(entry, own) for entry, own in doubts.items()}, layout, len(settings.parameters))
    layout.gaps = {entry.cell: _gap(entry, own, sets.get(entry.cell, []), settings) for entry, own in doubts.items()}
    # In panels side by side, a label comes again in another column.
    first: dict[object, Mark] = {}
    for cell, gap in layout.gaps.items():
        marks = {mark: first.setdefault((mark.slot[0], mark.text), mark) for mark in gap.marks}
        layout.gaps[cell] = gap._replace(marks=tuple(marks.values()), scheme=gap.scheme and marks[gap.scheme])
    _mark_twins(layout)
