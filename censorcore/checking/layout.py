"""A table as it was read: its text, and the role of every numeral."""

from dataclasses import dataclass, field
from typing import NamedTuple

from censorcore.checking.cells import Cell
from censorcore.tables.cells import Merged


class Mark(NamedTuple):
    """What tells some numbers from others, and is not understood: a label, or a mere position such as "line 2"."""

    slot: tuple[str, int]  # where it stands
    text: str
    is_printed: bool = True


SHARE = Mark(("share", 0), "", False)


class Gap(NamedTuple):
    """What the labels leave open of a number, which a trial may fill."""

    measure: str  # if they name it
    marks: tuple[Mark, ...] = ()
    captioned: tuple[str, ...] = ()  # the measures that the caption names
    percent: bool = False
    quantities: tuple[str, ...] = ()  # the functions of the parameters that its labels, or else its caption, may name
    scheme: Mark | None = None  # if one only names the removals, or gives only a share of censored units


@dataclass
class Layout:
    rows: list[list[str]]
    headers: set[int] = field(default_factory=set)  # the lines that hold titles, headings or a block's label
    labels: set[int] = field(default_factory=set)  # the columns of labels
    cells: list[Cell] = field(default_factory=list)
    unread: list[tuple[int, int]] = field(default_factory=list)  # what stands among the numbers, and is none
    ignored: list[tuple[str, str]] = field(default_factory=list)  # numerals that are no result or label, and why
    unknown: list[str] = field(default_factory=list)  # the labels that stop cells, for the description to explain
    caption: str = ""
    merged: list[Merged] = field(default_factory=list)  # by places in `rows`, where each that one covers has its text
    questions: dict[str, tuple[str, str]] = field(default_factory=dict)  # for each unknown: a section, a likely entry
    understood: dict[str, dict[str, object]] = field(default_factory=dict)  # labels, as a description would give them
    data: list[str] = field(default_factory=list)  # in words, for each block of fits that has them
    assumed: list[str] = field(default_factory=list)
    shown: dict[str, dict[str, object]] = field(default_factory=dict)  # by the numbers, for each section of one
    number: str = ""  # of the table
    footnotes: list[str] = field(default_factory=list)
    gaps: dict[Cell, Gap] = field(default_factory=dict)  # of all cells but those stopped for another reason
    sizes: dict[Cell, int] = field(default_factory=dict)  # that only their numerals show, for a trial to confirm
    of_sizes: tuple[str, int] | None = None  # where they stand
