"""The one reader behind `censorcore fit` and the own-data page."""

from dataclasses import Field, dataclass, field, fields
from inspect import getdoc
from os import PathLike
from pathlib import Path

import numpy as np

from censorcore.censoring.data import Holder
from censorcore.censoring.sample import Sample, advise_on_earliest, is_plain, name_earliest, units_of
from censorcore.censoring.schemes import TypeII, TypeIILeft
from censorcore.errors import InputError
from censorcore.reading.commands import Trial, Unsettled, command, offers
from censorcore.reading.lives import Lives
from censorcore.reading.meaning import Rows, understand
from censorcore.reading.options import Extras, Options

_TRIED_BYTES = 4_000_000  # a refusal reads the file again for each command that it offers


@dataclass(frozen=True)
class Reading(Holder):
    """A file's `sample`, and `notes` on how the file was understood. Print it: a reversed coding shows there.

    With `by`, `groups` holds the sample of each group.
    """

    sample: Sample
    notes: tuple[str, ...]
    groups: dict[str, Sample] = field(default_factory=dict, compare=False)
    _command: str = field(default="", compare=False, repr=False)
    _warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return "; ".join([str(self.sample), *self.notes])


def command_of(reading: Reading) -> str:
    """The command that repeats the reading, ready to paste into a shell."""
    return reading._command


def warnings_of(reading: Reading) -> tuple[str, ...]:
    """Those of the notes that a reader must not miss: doubts that did not stop the reading, and rows left out."""
    return reading._warnings


def _recognise_scheme(sample: Sample, notes: list[str]) -> None:
    failed, right, left = sample.table.failed, sample.table.right, sample.table.left
    if right[-1] and failed[-1] and not (left.any() or right[:-1].any()):
        sample.scheme = TypeII(sample.n, failures=int(failed.sum()))
        notes.append("all censoring is at the last failure, so the test is taken as Type-II")
    elif left[0] and failed[0] and not (right.any() or left[1:].any()):
        sample.scheme = TypeIILeft(sample.n, censored=int(left[0]))
        notes.append("all censoring is at the first failure, so the test is taken as Type-II on the left")


def _sample(rows: Rows, lives: Lives, notes: list[str]) -> Sample:
    if rows.removals is not None:
        order = np.argsort(lives.upper, kind="stable")
        removals = rows.removals[lives.row[order]].astype(int).tolist()
        sample = Sample.progressive(lives.upper[order], removals, signed=True)
    else:
        entry = lives.entry if np.isfinite(lives.entry).all() else None
        sample = Sample.from_bounds(lives.lower, lives.upper, lives.counts, entry, signed=rows.table.options.signed)
        if is_plain(sample):
            _recognise_scheme(sample, notes)
    time, lowest = rows.table.time, lives.row[np.argmin(np.where(lives.counts > 0, lives.upper, np.inf))]
    name_earliest(sample, f"the time in row {time.rows[lowest]}, column {time.label}")
    return sample


def _read(path: str | PathLike[str], options: Options, extras: Extras | None) -> tuple[Reading, Rows]:
    rows = understand(Path(path), options, extras or Extras())
    lives, table = rows.lives, rows.table
    notes = [*table.notes, *table.source.notes]
    whole = _sample(rows, lives, [] if rows.labels else notes)
    groups = {label: _sample(rows, lives.where(rows.group[lives.row] == i), []) for i, label in enumerate(rows.labels)}
    if extras is None and not options.signed and (at_once := (lives.upper == 0) & (lives.counts > 0)).any():
        remedy = f"to leave out such rows: {command(path, table.options.but({'drop': True}))}"
        remedy = "correct the row" if options.drop else remedy
        row = table.time.rows[lives.row[at_once][0]]
        table.warnings.append(f"row {row} failed at time 0, which most families cannot have; {remedy}")
        for sample in (whole, *groups.values()):
            advise_on_earliest(sample, remedy)
    repeat = command(path, table.options, extras.flags if extras else ())
    return Reading(whole, (*notes, *table.warnings), groups, repeat, tuple(table.warnings)), rows


def _trial(path: str | PathLike[str], options: Options, extras: Extras, trying: bool) -> Trial:
    rows = understand(Path(path), options, extras, trying)
    failures, groups = rows.lives.counts[rows.lives.upper < np.inf], np.unique(rows.group[rows.lives.row])
    if not failures.any() or groups.size < len(rows.labels):
        raise InputError("no unit failed, or a group has no units")
    units = b"".join(each.tobytes() for each in (*units_of(_sample(rows, rows.lives, [])), np.array(rows.labels)))
    return command(path, rows.table.options, extras.flags), hash(units), len(rows.table.playing("", "ignored"))


def read_sample(path: str | PathLike[str], **options: object) -> Reading:
    """Read a life test from a CSV, TSV, text or xlsx file.

    Parameters
    ----------
    path : str or path-like
        The file. Its format is found from its content.
    **options
        What the file leaves in doubt, as listed below. They are the flags of ``censorcore fit``. A column is given by
        its name, or by its number from 1.

    Returns
    -------
    Reading
        The ``sample``, and ``notes`` on how the file was understood. Print it: a reversed coding shows there.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        For a value that cannot be used, and for an unused column that could change the meaning. The error's notes
        give a command for each plausible reading. Once the times and the status are named, a doubt about another
        column is only a warning, among the reading's notes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import censorcore as cc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.csv")
    ...     _ = path.write_text("hours,code\\n120,2\\n340,1\\n410,2\\n")
    ...     reading = cc.read_sample(path, time="hours", event="code", failure=2)
    >>> reading.sample.n, reading.sample.failures.tolist()
    (3, [120.0, 410.0])
    """
    return read_with(path, Options.checked(options), None)[0]


def _documented(option: Field[str]) -> str:
    choices, text = ", ".join(map(repr, option.metadata.get("choices", ()))), option.metadata["help"]
    kind = f"{{{choices}}}" if choices else "bool" if option.default is False else "str"
    return f"{option.name} : {kind}, optional\n    {text[0].upper()}{text[1:]}."


read_sample.__doc__ = (getdoc(read_sample) or "").replace("{options}", "\n".join(map(_documented, fields(Options))))


def read_with(path: str | PathLike[str], chosen: Options, extras: Extras | None) -> tuple[Reading, Rows]:
    """With `extras`, failures at time 0 are left to the caller."""
    try:
        return _read(path, chosen, extras)
    except Unsettled as refusal:
        error, choices = InputError(str(refusal)), refusal.choices
    tries = int(np.clip(_TRIED_BYTES / max(1, Path(path).stat().st_size), 6, 100))
    trying = not (chosen.names_time_and_status or (chosen.lower and chosen.upper))
    for offer in offers(lambda each: _trial(path, each, extras or Extras(), trying), chosen, choices, tries):
        error.add_note(offer)
    raise error
