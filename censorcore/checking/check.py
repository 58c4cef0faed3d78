"""The whole check of one table."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from censorcore.checking import draft, powers
from censorcore.checking.arithmetic import check_arithmetic
from censorcore.checking.cells import Cell, Checked, Finding, Findings
from censorcore.checking.criteria import ALL_PENALTIES, LIKELIHOODS, implied_size
from censorcore.checking.fits.blocks import Block, with_their_data
from censorcore.checking.fits.identify import identified
from censorcore.checking.fits.verdicts import BASIS, is_ours
from censorcore.checking.layout import Layout
from censorcore.checking.relations import LEAST_REPS
from censorcore.checking.rerun import rerun
from censorcore.checking.roles.reader import read_layout
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings
from censorcore.checking.studies import doubts
from censorcore.checking.studies.budget import Budget
from censorcore.checking.trial.reader import by_trial
from censorcore.checking.trial.truth_sets import QUOTED
from censorcore.errors import InputError
from censorcore.reading.options import first_few, quoted
from censorcore.reading.reader import Reading
from censorcore.words import count, listed, title

_TITLES = {"n": "Sample sizes", "m": "Failures", "removals": "Schemes", "T": "Times", "method": "Methods"}
_TITLES |= {"parameter": "Parameters", "interval": "Intervals", "model": "Models"}
_OTHER_DATA = "its block of the table seems to be for other data than those that we have"


@dataclass
class Check:
    layout: Layout
    findings: Findings  # one for each number, in reading order
    reading: list[str]
    assumed: list[str]
    remarks: list[str]


def _measure(cell: Cell) -> str:
    name = "estimate or mean" if cell.measure == "mean" else cell.measure
    if cell.scale == 100:
        return f"{name} in %"
    return name if cell.scale == 1 else f"{name} times {cell.scale:,g}"


def _labels(layout: Layout) -> list[str]:
    def listing(name: str, texts: Iterable[str], most: int = 16, separator: str = ", ") -> list[str]:
        shown = list(dict.fromkeys(filter(None, texts)))
        return [f"{name}: {first_few(shown, most, separator)}."] if shown else []

    said = []
    for key, name in _TITLES.items():
        values = (cell.facts[key] for cell in layout.cells if key in cell.facts)
        said += listing(name, (title(v) if key == "method" else v if v.isalnum() else quoted(v) for v in values))
    said += listing("Not read as numbers", (quoted(layout.rows[i][j]) for i, j in layout.unread), 12)
    said += listing("Labels not understood", map(quoted, layout.unknown))
    understood = [cell for cell in layout.cells if not cell.stopped] or layout.cells
    truths = (", ".join(f"{k} = {v:g}" for k, v in cell.truth.items()) for cell in understood)
    return said + listing("True values", truths, 8, "; ")


def how_it_was_read(table: Table, layout: Layout) -> list[str]:
    cells, rows = layout.cells, {cell.line for cell in layout.cells}
    said = [f"Read as {table.form}, with {count(len(cells), 'number')} in {count(len(rows), 'row')}."]
    if table.uncalculated:
        said.append(f"Left out: {count(table.uncalculated, 'formula')} with no saved result.")
    if "⟦symbol⟧" in str(layout.rows):
        said.append("Each ⟦symbol⟧ is a character, often a Greek letter, that the file's font does not name.")
    ignored = Counter(reason for _, reason in layout.ignored)
    said += [f"Left out: {count(number, 'number')}, as {reason}." for reason, number in ignored.items()]
    if measures := Counter(_measure(cell) for cell in cells if cell.measure):
        said.append(f"Measures: {listed(f'{name} ({number})' for name, number in measures.items())}.")
    return said + _labels(layout)


def _combined(cell: Cell, arithmetic: Finding, ours: Finding, n: int) -> Finding:
    """Numbers that fit each other may all be off together, so a recomputation outweighs them."""
    if ours.verdict == "unchecked" and arithmetic.verdict != "unchecked":
        return arithmetic._replace(why=cell.stopped or ours.why)  # why it was not recomputed
    if arithmetic.impossible and not (ours.verdict == "reproduced" and ours.basis == BASIS and is_ours(cell, ours)):
        if ours.verdict == "explained":
            return ours._replace(impossible=arithmetic.impossible)
        if arithmetic.variant:
            return arithmetic._replace(recomputed=ours.recomputed, wild=ours.wild)
        return ours._replace(verdict="unexplained", alone=False, impossible=arithmetic.impossible)
    if cell.stopped:
        return Finding(why=cell.stopped)
    if ours.verdict == "unchecked" and cell.measure in ALL_PENALTIES.keys() - {"AIC"} and not (n or "n" in cell.facts):
        return Finding(why="the sample size is not known; give --n")
    return ours


def laid_out(table: Table, settings: Settings) -> Layout:
    layout = read_layout(table, settings)
    if not layout.cells:
        raise InputError("the table holds no numbers; its cells must be split by commas, tabs, bars or ampersands")
    return layout


def _of_the_arithmetic(cells: Collection[Cell], settings: Settings) -> list[str]:
    """What it assumed."""
    said = []
    if not settings.reps and {"variance", "SD"} & {cell.measure for cell in cells}:
        said.append(f"The paper ran at least {LEAST_REPS} replications (--reps).")
    if any(cell.measure in ALL_PENALTIES and not cell.facts.keys() & {"k", "data"} for cell in cells):
        said.append("Each row's number of parameters is the one that suits its numbers best.")
    return [*said, "Every printed number is rounded, and gets the benefit of that."]


def _suspects(ours: Findings) -> set[Cell]:
    return {cell for cell, found in ours.items() if found.is_flag and not found.alone}


def _together(cells: list[Cell], ours: Checked, arithmetic: Findings, settings: Settings, n: int) -> Checked:
    findings = {c: _combined(c, arithmetic.get(c, Finding()), ours.findings.get(c, Finding()), n) for c in cells}
    return Checked(findings, ours.assumed + _of_the_arithmetic(arithmetic, settings), ours.remarks)


def _of_a_study(cells: list[Cell], settings: Settings, budget: Budget) -> Checked:
    checked = rerun([cell for cell in cells if cell.measure and not cell.stopped], settings, budget)
    ours, unsure = checked.findings, {cell for cell in checked.findings if cell.leeway}
    ours |= doubts.withheld(ours, settings)
    if settings.reps_are_a_guess:
        settings = replace(settings, reps=0)
    sure = [cell for cell in cells if cell.measure and cell not in unsure]
    arithmetic, remarks = check_arithmetic(sure, settings, settings.n, _suspects(ours))
    checked.remarks.extend(remarks)
    return _together(cells, checked, arithmetic, settings, settings.n)


def _of_a_block(block: Block, settings: Settings) -> Checked:
    """The BICs may put the data in doubt."""
    sample, ours = block
    cells, n, failures = list(ours.findings), settings.n or sample.n, sample.failures.size
    agree = {cell.measure for cell in cells if ours.findings[cell].verdict == "reproduced"}
    if agree.isdisjoint([*LIKELIHOODS, "AIC"]) and (size := implied_size(cells)) not in (0, n, failures):
        why = f"the table's BICs imply n = {size}, but the data have {sample.n} values, so check the data first"
        remark = f"Every BIC implies n = {size}. Our data have {sample.n} values, so they may be copied badly."
        ours, n, failures = Checked(dict.fromkeys(cells, Finding(why=why)), ours.assumed, [remark]), size, 0
    suspects = _suspects(ours.findings) | {cell for cell in cells if not is_ours(cell, ours.findings[cell])}
    arithmetic, remarks = check_arithmetic(cells, settings, n, suspects, failures)
    ours.remarks.extend(remarks)
    return _together(cells, ours, arithmetic, settings, n)


def _learn(layout: Layout, block: Block, data: Reading) -> None:
    """The labels of a block that confirms its data are only its names."""
    cells = list(block.checked.findings)
    names = dict.fromkeys(label for cell in cells for label in cell.unknown)
    layout.data.append(f"The data{f' of {listed(map(quoted, names))}' if names else ''}: {data}.")
    layout.unknown = [label for label in layout.unknown if label not in names]
    layout.questions = {label: asked for label, asked in layout.questions.items() if label not in names}
    for cell in cells:
        cell.stopped, cell.facts["data"] = "", str(data)
    for cell in (
        cell for cell in layout.cells if cell.unknown and not cell.measure and names.keys() >= {*cell.unknown}
    ):
        cell.stopped = "no label says what it measures"


def _of_fits(layout: Layout, lists: list[Reading], settings: Settings, believed: bool) -> Checked:
    measured = [cell for cell in layout.cells if cell.measure]
    blocks = with_their_data(measured, [data.sample for data in lists], settings, believed) if lists else []
    for block in blocks:
        _learn(layout, block, next(data for data in lists if data.sample is block.sample))
    parts = [_of_a_block(block, settings) for block in blocks]
    rest = [cell for cell in layout.cells if not any(cell in part.findings for part in parts)]
    why = Finding(why=_OTHER_DATA if blocks or believed else "to refit the model, give --data")
    arithmetic, remarks = check_arithmetic([cell for cell in rest if cell.measure], settings, settings.n, ())
    unfitted = Checked(dict.fromkeys(rest, why), [], remarks)
    parts.append(_together(rest, unfitted, arithmetic, settings, settings.n))
    findings = {cell: found for part in parts for cell, found in part.findings.items()}
    assumed, remarks = ([*dict.fromkeys(chain(*texts))] for texts in zip(*(part[1:] for part in parts), strict=True))
    return Checked({cell: findings[cell] for cell in layout.cells}, assumed, remarks)


def _noted(layout: Layout, settings: Settings, shown: Settings, said: list[str]) -> Layout:
    parts = [words.partition(QUOTED) for words in said]
    quotes = dict.fromkeys(f" The paper says: {quote}" for *_, quote in parts if quote)
    if said:
        layout.assumed.insert(0, f"The numbers themselves show that {listed(p[0] for p in parts)}.{''.join(quotes)}")
    layout.shown = draft.additions(settings, shown)
    return layout


def by_the_numbers(table: Table, settings: Settings, budget: Budget | None = None) -> tuple[Layout, Settings]:
    """A study's table read again, with what its numerals show of its labels."""
    layout, shown, said = by_trial(table, laid_out(table, settings), settings, budget or Budget(settings))
    return _noted(layout, settings, shown, said), shown


def check_fits(table: Table, lists: list[Reading], settings: Settings, believed: bool = False) -> Check:
    """Against those of the `lists` that its numbers confirm, or against the only one if that is `believed`."""
    shown, said, likely = identified(laid_out(table, settings), [data.sample for data in lists], settings)
    layout = _noted(read_layout(table, shown), settings, shown, said)
    lists = [data for data in lists if any(data.sample is sample for sample in likely)]
    return _judged(table, layout, partial(_of_fits, layout, lists, shown, believed))


def check_table(table: Table, settings: Settings) -> Check:
    layout, shown = by_the_numbers(table, settings, budget := Budget(settings))
    return _judged(table, layout, partial(_of_a_study, layout.cells, shown, budget))


def _judged(table: Table, layout: Layout, judge: Callable[[], Checked]) -> Check:
    findings, assumed, remarks = judge()
    if doubtful := powers.in_doubt(findings):
        powers.turn(doubtful)
        if powers.is_better((again := judge()).findings, findings, doubtful):
            findings, assumed, remarks = again
            columns = first_few([*dict.fromkeys(quoted(cell.column) for cell in doubtful)], 6)
            assumed.append(f"Under {columns}, the power of ten is the numbers' unit, which suits them better.")
        else:
            powers.turn(doubtful)
    reading = [*how_it_was_read(table, layout), *dict.fromkeys(layout.data)]
    return Check(layout, findings, reading, layout.assumed + assumed, remarks)
