"""The check of a whole file: each of its tables, with what the rest of the paper says of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from censorcore.checking import draft, prose
from censorcore.checking.cells import Cell, Finding, Findings, grouped
from censorcore.checking.check import Check, by_the_numbers, check_fits, check_table, how_it_was_read, laid_out
from censorcore.checking.criteria import ALL_PENALTIES
from censorcore.checking.data import read_data
from censorcore.checking.layout import Layout
from censorcore.checking.lists import candidates, is_data
from censorcore.checking.measures import MEASURES
from censorcore.checking.rerun import STOPPED
from censorcore.checking.roles.table import Table, chosen, read_tables
from censorcore.checking.settings import Settings
from censorcore.checking.studies.terms import SPREADS
from censorcore.errors import InputError
from censorcore.reading.reader import Reading

_LEAST_NEAR = 8
_USUAL_REPS = 1000
_OF_STUDIES = ("bias", "MSE", "MAE", "MRE", "coverage")


class Part(NamedTuple):
    table: Table
    check: Check | None
    lacks: str = ""  # why there is no check, or why it recomputed nothing
    astray: Findings | None = None  # what we found, if so much differs that our input is in doubt


@dataclass
class Paper:
    name: str
    parts: list[Part]
    command: str
    description: str  # TOML that repeats the check
    seed: int = 0

    @property
    def only(self) -> Check | None:
        """The check, if there is just one table."""
        return self.parts[0].check if len(self.parts) == 1 else None


def _is_of_a_fit(cell: Cell) -> bool:
    return bool(cell.measure) and MEASURES[cell.measure].of == "model"


def _is_study(layout: Layout, *also: str) -> bool:
    """The measures that are `also` a sign of one may belong to a fit too."""
    measures = {cell.measure for cell in layout.cells} - {""} or {
        m for gap in layout.gaps.values() for m in gap.captioned
    }
    if any(word in measure for measure in measures for word in (*_OF_STUDIES, *also)):
        return not measures & {*ALL_PENALTIES, "K-S"}
    sizes = {cell.facts.get("n") or layout.sizes.get(cell) for cell in layout.cells}
    return len(sizes - {None}) > 2 and not any(map(_is_of_a_fit, layout.cells))


def _lacks_its_scheme(layout: Layout) -> bool:
    """A time beside a count of failures, or a share of censored units, may belong to several kinds of test."""
    keys = {key for cell in layout.cells for key in cell.facts}
    kinds = {cell.facts.get("scheme") for cell in layout.cells} - {None, "progressive"}
    return not kinds and ("censoring" in keys or ("T" in keys and bool(keys & {"m", "removals"})))


def _recomputed(findings: Findings, basis: str) -> tuple[list[Cell], list[Cell]]:
    """The numbers that were compared with ours, and those of them that agree."""
    ours = [cell for cell, found in findings.items() if found.basis == basis and found.verdict != "unchecked"]
    return ours, [cell for cell in ours if findings[cell].verdict == "reproduced"]


def _confirms_its_study(findings: Findings) -> bool:
    """Whether half of the numbers are near ours, or nearly all of one method's, as under no other formula or truth.

    Means, biases and coverages are much the same under any formula, so the spreads decide, if there are any.
    """
    ours = _recomputed(findings, "our re-run")[0]
    ours = [cell for cell in ours if cell.measure in SPREADS] or ours

    def near(cells: list[Cell]) -> int:
        return sum(findings[cell].verdict != "unexplained" or findings[cell].alone for cell in cells)

    of_methods = grouped(ours, lambda cell: cell.facts.get("method")).values()
    return 2 * near(ours) >= len(ours) or any(near(own) >= max(_LEAST_NEAR, 0.8 * len(own)) for own in of_methods)


@dataclass
class _Checker:
    path: Path
    tables: list[Table]
    settings: Settings
    options: Mapping[str, object]

    @cached_property
    def data(self) -> Reading | None:
        return read_data(Path(self.settings.data), self.options) if self.settings.data else None

    def place(self, table: Table) -> int:
        return next((i for i, each in enumerate(self.tables) if each.number == table.number.split(",")[0]), 0)

    def of_fits(self, table: Table, layout: Layout) -> Part:
        """Data that its numbers do not confirm accuse nothing."""
        lists = [*filter(None, [self.data]), *candidates(self.tables, self.place(table), layout.cells)]
        check = check_fits(table, lists, replace(self.without_data, data=self.settings.data or self.path.name))
        if check.layout.data or not lists or not any(cell.measure and not cell.stopped for cell in check.findings):
            return Part(table, check)
        which = "the data that were given, nor any list in the paper," if self.data else "any list in the paper"
        lacks = f"its numbers do not confirm {which} as its data; give --number and --data"
        return Part(table, check, lacks)

    def with_replications(self, table: Table, layout: Layout, alone: bool) -> tuple[Settings, list[str]]:
        settings = self.without_data
        if settings.reps or settings.reps_formula or any("reps" in cell.facts for cell in layout.cells):
            return settings, []
        if reps := prose.replications(self.tables, self.place(table)):
            note = f"The least count of replications in the text is {int(reps.value):,}: `{reps.words}`"
            return replace(settings, reps=int(reps.value), reps_are_a_bound=True), [note]
        note = f"We found no count of replications, so we allow for {_USUAL_REPS:,} and flag no difference."
        return (settings, []) if alone else (replace(settings, reps=_USUAL_REPS, reps_are_a_guess=True), [note])

    def with_the_text(self, table: Table, layout: Layout, alone: bool) -> tuple[Settings, list[str]]:
        """And notes on what was taken. Among several tables, --truth is for those that state none of their own."""
        settings, notes = self.with_replications(table, layout, alone)
        settings = replace(settings, passages=settings.passages + prose.passages(self.tables, self.place(table)))
        if not settings.fixed and (known := prose.known(table, settings)):
            settings = replace(settings, fixed=known.value)
            notes.append(f"The paper takes {known.value} as known, as it says: `{known.words}`.")
        if not (alone or settings.scheme) and _lacks_its_scheme(layout) and (kind := prose.scheme(self.tables)):
            settings = replace(settings, scheme=kind)
            notes.append(f"The test is of the kind that the paper's text keeps naming: {kind} (--scheme).")
        if settings.truth and settings.chosen and not alone:
            own = replace(settings, truth="")
            stated = ({*map(own.own_name, cell.truth)} - {None} for cell in laid_out(table, own).cells)
            settings = own if all(len(each) == len(own.parameters) for each in stated) else settings
        return settings, notes

    def of_a_study(self, table: Table, layout: Layout, alone: bool) -> Part:
        """Among several tables the flags may be meant for another, so its numbers must confirm them."""
        settings, notes = self.with_the_text(table, layout, alone)
        check = check_table(table, settings)
        check.assumed[:0] = notes
        ours, ticked = _recomputed(check.findings, "our re-run")
        if alone or _confirms_its_study(check.findings):
            return Part(table, check)
        why = "most of the table differs from our re-run, so check the formula and the true values first"
        astray = {cell: check.findings[cell] for cell in ours}
        check.findings |= {cell: Finding(recomputed=astray[cell].recomputed, why=why) for cell in ours}
        lacks = f"{len(ours) - len(ticked)} of the {len(ours)} numbers that we re-ran differ from ours"
        return Part(table, check, f"{lacks}; if the flags are meant for it, --number {table.number} lists them", astray)

    def part(self, table: Table, alone: bool) -> Part:
        """Data that are given for one table are believed."""
        layout = laid_out(table, self.settings if alone and self.settings.data else self.without_data)
        if alone and self.data:
            return Part(table, check_fits(table, [self.data], self.settings, believed=True))
        if not alone and is_data(table):
            return Part(table, None, "it holds data, and no results")
        if not (self.settings.structure or _is_study(layout)):
            part = self.of_fits(table, layout)
            if (part.check and part.check.layout.data) or any(_is_of_a_fit(cell) for cell in layout.cells):
                return part
        if _is_study(layout, "length"):
            return self.of_a_study(table, layout, alone)
        check = check_table(table, self.without_data)
        is_other = not (alone or _recomputed(check.findings, "our re-run")[0])
        return Part(table, check, "we recognise no fits or simulated results in it" if is_other else "")

    def layout(self, table: Table, alone: bool) -> Layout:
        """As its numbers show it, without the long re-run of a study."""
        layout = laid_out(table, self.settings if alone and self.settings.data else self.without_data)
        if _is_study(layout) and not (alone and self.data):
            return by_the_numbers(table, self.with_the_text(table, layout, alone)[0])[0]
        check = self.part(table, alone).check
        return check.layout if check else layout

    @property
    def without_data(self) -> Settings:
        return replace(self.settings, data="")


def _merged(layouts: list[Layout]) -> Layout:
    """For one description of all the tables, since a paper uses a label in one sense throughout."""
    whole = Layout([], cells=[cell for layout in layouts for cell in layout.cells])
    whole.questions = {label: asked for layout in layouts for label, asked in layout.questions.items()}
    whole.understood = {label: said for layout in layouts for label, said in layout.understood.items()}
    for section in ("", "labels", "schemes", "models"):
        shown = [layout.shown.get(section, {}) for layout in layouts if section or len(layouts) == 1]
        whole.shown[section] = {key: value for each in shown for key, value in each.items()}
    return whole


def check_paper(
    path: Path,
    settings: Settings,
    options: Mapping[str, object] | None = None,
    progress: Callable[[str], object] = lambda line: None,
) -> Paper:
    """Every table, or those that `settings.number` names. `options` are for reading the data."""
    checker = _Checker(path, read_tables(path, settings), settings, options or {})
    wanted, parts = chosen(checker.tables, settings), []
    if len(wanted) > 1 and checker.data:  # an error in the data is the whole run's
        progress(f"The data: {checker.data}")
    for done, table in enumerate(wanted):
        if len(wanted) == 1:
            parts.append(checker.part(table, alone=True))
            break
        progress(f"Checking table {table.number} ({done + 1} of {len(wanted)})")
        try:
            parts.append(checker.part(table, alone=False))
        except InputError as reason:
            parts.append(Part(table, None, str(reason)))
        except KeyboardInterrupt:
            break
        if (last := parts[-1].check) and STOPPED in last.remarks:
            break
    parts += [Part(each, None, "the run was stopped before it") for each in wanted[len(parts) :]]
    layouts = [part.check.layout for part in parts if part.check]
    command = draft.command(path, settings, checker.options)
    description = draft.write(path, settings, checker.options, replace(_merged(layouts), understood={}))
    paper = Paper(path.name, parts, command, description, settings.seed)
    if paper.only:
        paper.only.remarks += [f"We did not recompute the table: {parts[0].lacks}."] if parts[0].lacks else []
    return paper


def drafted_paper(path: Path, settings: Settings, options: Mapping[str, object], folder: Path) -> str:
    """One description for the file, to be saved in `folder`."""
    checker, layouts = _Checker(path, read_tables(path, settings), settings, options), []
    tables = chosen(checker.tables, settings)
    if len(tables) == 1:
        layout = checker.layout(tables[0], alone=True)
        return draft.write(path, settings, options, layout, folder, how_it_was_read(tables[0], layout))
    for table in tables:
        try:
            layouts.append(checker.layout(table, alone=False))
        except InputError:  # the report says what such a table lacks
            continue
    return draft.write(path, settings, options, _merged(layouts), folder)
