"""What a reader may settle about a file. Each option is also a flag of `censorcore fit`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import NamedTuple

from censorcore import validate

UNITS = {"seconds": 1 / 86400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1, "weeks": 7, "years": 365.25}
AGES = ("time", "lower", "upper", "entry", "start", "end")
COLUMNS = (*AGES, "event", "censored", "left", "count", "removals", "at_risk")


def _option(help: str, *choices: str) -> str:
    return field(default="", metadata={"help": help, "choices": choices})


@dataclass(frozen=True)
class Options:
    time: str = _option("the column of times, by name or number")
    event: str = _option("the column in which 1 is a failure")
    censored: str = _option("the column in which 1 is censored")
    left: str = _option("the column in which 1 is left-censored, such as a non-detect")
    failure: str = _option("the status code or mode that means a failure, such as 2")
    count: str = _option("the column that counts the units in each row")
    removals: str = _option("the column of survivors withdrawn at each failure")
    lower: str = _option("the column of ages at which a unit was last seen working")
    upper: str = _option("the column of ages by which it had failed")
    entry: str = _option("the column of ages from which a unit was watched")
    at_risk: str = _option("in a readout table, the column of units on test before each row")
    when: str = _option("a failure is at its time, since the previous time, or by its time", "at", "since", "by")
    start: str = _option("the column of dates or clock readings at which a life began")
    end: str = _option("the column of dates or clock readings at which it ended")
    until: str = _option("the date or age, or a column of them, at which units with no end were still running")
    dates: str = _option("the order of a date's day and month", "dmy", "mdy")
    unit: str = _option("the unit of ages taken from dates or durations; by default days or hours", *UNITS)
    by: str = _option("the column of groups to fit apart")
    ignore: tuple[str, ...] = field(default=(), metadata={"help": "a column that does not change the meaning"})
    decimal: str = _option("the decimal mark: point or comma")
    encoding: str = _option("the text encoding, such as cp1251")
    sheet: str = _option("the worksheet of an xlsx file")
    signed: bool = field(default=False, metadata={"help": "allow negative values, such as log lifetimes"})
    drop: bool = field(default=False, metadata={"help": "leave out the rows with no usable time, and list them"})
    unit_id: str = _option("the column that names a unit with several rows; its life ends at its first failure")

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> "Options":
        known = {each.name: each for each in fields(cls)}
        texts, ignore = dict[str, str](), tuple[str, ...]()
        for name, value in given.items():
            option = known[validate.choice("option", name, known)]
            if value is None or value == "":
                continue
            if name == "ignore":
                ignore = tuple(map(str, value if isinstance(value, list | tuple) else [value]))
            elif name not in ("signed", "drop"):
                texts[name] = str(value)
            if choices := option.metadata.get("choices"):
                validate.choice(flag(name), value, choices)
        return cls(**texts, ignore=ignore, signed=bool(given.get("signed")), drop=bool(given.get("drop")))

    def share(self, first: str, second: str) -> bool:
        """Whether two flags name one column."""
        return bool(getattr(self, first)) and getattr(self, first) == getattr(self, second)

    @property
    def names_time_and_status(self) -> bool:
        times = self.time or self.upper or (self.start and self.end)
        return bool(times and (self.event or self.censored or self.left or self.removals or self.until))

    def but(self, changes: Mapping[str, object]) -> "Options":
        """With these changes. Columns to ignore are added to those ignored already."""
        more = self.checked({"ignore": changes.get("ignore")}).ignore
        return self.checked({**asdict(self), **changes, "ignore": (*self.ignore, *more)})


class Extras(NamedTuple):
    """Columns that an answer needs beside the lives. They are taken for no other part, and are never doubted."""

    stresses: Sequence[str] = ()  # each level may have been inspected at its own times
    covariates: Sequence[str] = ()
    modes: str = ""  # it is also the status, if the file has no other
    flags: Sequence[str] = ()  # the words that end every command
    scheduled: str = ""  # a stress that follows a schedule, so that the file need not have its column


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def printable(text: str) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:60])
    return f"{shown}…" if len(text) > 60 else shown


def quoted(text: str) -> str:
    """A file's own text, short and with nothing in it that a terminal would act on."""
    return f"`{printable(text)}`"


def first_few(items: Sequence[str], most: int, separator: str = ", ") -> str:
    shown = separator.join(items[:most])
    return f"{shown} and more" if len(items) > most else shown
