"""From the bytes of a file to numbered rows of text, with no space around a cell."""

import codecs
import csv
import io
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, product
from pathlib import Path

from censorcore.errors import InputError
from censorcore.reading import names
from censorcore.reading.cells import MOST_BYTES, MOST_ROWS, Row
from censorcore.reading.options import Options
from censorcore.reading.workbook import workbook_rows

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')  # "Time (h)" is one word


@dataclass
class Source:
    rows: Iterator[Row]
    delimiter: str = ""
    labelled: bool = False  # whether the rows begin with a quoted label, as R writes them
    notes: list[str] = field(default_factory=list)


def decode(data: bytes, encoding: str, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if not encoding and data[:4000].count(0) > len(data[:4000]) / 4:
        encoding = "utf-16-le" if data[1:4000:2].count(0) > data[:4000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try utf-8, utf-16 or cp1252") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the file is not valid {encoding} ({error}); name its encoding with --encoding") from None
        # Digits and separators are the same in every Windows code page, so only names can come out wrong.
        notes.append("the file is not UTF-8, so it was read as Windows-1252 (--encoding changes that)")
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("the file is not text; save it as CSV or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _delimiter(lines: list[str]) -> str:
    """The separator of the last of the opening lines, which are data and not a title. Empty means spaces."""
    for candidate, line in product("\t;|,", lines):
        roles = set(map(names.role, line.split(candidate, 50))) if candidate in line else set()
        if "time" in roles and len(roles - {None}) > 1 and not re.search(r"\d", line):
            return candidate  # a header leaves no doubt, even if the rows are ragged
    for candidate in "\t;|,":
        counts = {line.count(candidate) for line in lines}
        if len(counts) == 1 < min(counts) and not re.search(r"\d", lines[0]):
            return candidate
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" \r\n") for line in lines if re.search(r"\d", line)]
    lines = lines[-max(1, len(lines) * 2 // 3) :]
    spaced = sum(bool(re.match(r"[\w.]+(,\d+)? +\d+(,\d+)?( |$)", line)) for line in lines) > len(lines) / 2
    for candidate in "\t;|" + "," * (not spaced):
        if sum(candidate in line for line in lines) > len(lines) / 2:
            return candidate
    return ""


def _text_rows(stream: io.TextIOWrapper, delimiter: str) -> Iterator[Row]:
    if not delimiter:
        for number, line in enumerate(stream, start=1):
            plain = '"' not in line and "(" not in line and "[" not in line
            yield number, line.split() if plain else [(a or b).strip() for a, b in _WORD.findall(line)]
        return
    reader, number = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield number, [*map(str.strip, cells)]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells ({error}); check its quotation marks") from None


def _text(data: bytes, options: Options) -> Source:
    notes: list[str] = []
    text = decode(data, options.encoding, notes)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"the file has over {MOST_ROWS:,} rows, which is the limit; group equal times with a count")
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    body = io.BytesIO((text[declared.end() :] if declared else text).encode(errors="replace"))
    stream = io.TextIOWrapper(body, encoding="utf-8")  # StringIO would take four bytes a character
    opening = list(islice((line for line in stream if line.strip() and not line.startswith("# ")), 200))
    if any(len(line) > 1_000_000 for line in opening):
        raise InputError("a line is over 1,000,000 characters long, which is the limit; put one time on each row")
    delimiter = declared[1] if declared else _delimiter(opening)
    stream.seek(0)
    return Source(_text_rows(stream, delimiter), delimiter, bool(opening) and opening[-1].startswith('"'), notes)


def open_rows(path: Path, options: Options) -> Source:
    try:
        status = path.stat()
        too_large = stat.S_ISREG(status.st_mode) and status.st_size > MOST_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if too_large or len(data) > MOST_BYTES:
        raise InputError(f"{path} is over {MOST_BYTES:,} bytes, which is the limit; group equal times with a count")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("the file is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        notes: list[str] = []
        return Source(workbook_rows(data, options.sheet, notes), delimiter="cells", notes=notes)
    return _text(data, options)
