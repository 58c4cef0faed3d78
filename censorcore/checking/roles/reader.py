"""The steps from a table's text to a role for each of its numerals."""

import re

from censorcore.checking.layout import Layout
from censorcore.checking.numerals import digits_in, has_decimal_commas, is_absent
from censorcore.checking.roles import gaps, names, settling, truths
from censorcore.checking.roles.captions import MOST_CHARACTERS, read_caption
from censorcore.checking.roles.columns import Columns
from censorcore.checking.roles.definitions import definitions
from censorcore.checking.roles.facts import Entry, entry_of
from censorcore.checking.roles.frame import Frame
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.checking.roles.meaning import Meaning
from censorcore.checking.roles.results import Result, Results
from censorcore.checking.roles.table import Table
from censorcore.checking.roles.words import FAILED_FITS
from censorcore.checking.settings import Settings
from censorcore.errors import InputError
from censorcore.reading.options import first_few, quoted

MOST_NUMBERS = 5000
_A_MARK = "it is a rank or a footnote's mark"


def _results(table: Table, frame: Frame, layout: Layout, default: Meaning) -> list[Result]:
    sections, found = frame.sections(), []
    notes = [*table.footnotes, *map(frame.text, frame.notes)]
    for section in sections:
        title = " ".join([table.caption, *map(frame.text, section.titles)])
        columns = Columns(frame, section)
        found += Results(columns, read_caption(title, notes, frame.lexicon), default).all()
        layout.labels |= set(columns.labels)
        layout.headers -= set(columns.lines)
        layout.unread += [
            (i, j)
            for i in columns.lines
            for j in columns.results
            if not frame.printed[i][j].numerals and not is_absent(frame.rows[i][j]) and not frame.is_copy(i, j)
        ]
    return found


def _why_ignored(result: Result) -> str:
    if result.numeral.bracket and not result.measure and re.fullmatch(r"1?\d(?:\.5)?", result.numeral.digits):
        return _A_MARK
    return next((meaning.ignored for _, meaning in result.labels if meaning.ignored), "")


def _understood(entries: list[Entry], layout: Layout) -> None:
    for entry in entries:
        for _, meaning in entry.result.labels if not entry.cell.stopped else ():
            if meaning.text and meaning.text not in layout.understood and (said := meaning.entry()):
                layout.understood[meaning.text] = said


def read_layout(table: Table, settings: Settings) -> Layout:
    texts = [text for row in table.rows for text in row if text]
    if sum(len(digits_in(text)) for text in texts) > 4 * MOST_NUMBERS:
        raise InputError(f"the table has over {MOST_NUMBERS:,} numbers, which is the limit; split it")
    words = {text for text in texts if any(map(str.isalpha, text))}
    prose = [table.caption, *table.footnotes, *(text for text in sorted(words) if len(text) > 30)]
    defined = definitions([text[:MOST_CHARACTERS] for text in prose[:50]], words, settings)
    lexicon = Lexicon(defined.added_to(settings), words, has_decimal_commas(texts))
    frame, default = Frame(table, lexicon), lexicon.read(settings.measure)
    if settings.measure and (default.unknown or not default.measures):
        raise InputError(f'--measure {quoted(settings.measure)} is not understood; write it as in "bias (MSE)"')
    layout = Layout(table.rows, set(range(len(table.rows))), caption=table.caption, merged=table.merged)
    layout.number, layout.footnotes = table.number, table.footnotes
    results, entries = _results(table, frame, layout, default), []
    places = {(result.line, result.place) for result in results}
    layout.ignored = [(digits, _A_MARK) for i, j in places for digits in frame.printed[i][j].marks]
    for result in results:
        if why := _why_ignored(result):
            layout.ignored.append((result.numeral.digits, why))
        else:
            entries.append(entry_of(result, settings, default))
    if len(entries) > MOST_NUMBERS:
        raise InputError(f"the table has over {MOST_NUMBERS:,} numbers, which is the limit; split it")

    truths.assign_truths(entries, settings)
    settling.settle(entries, settings, lexicon.of_fits)
    if found := names.find_names(entries):
        layout.assumed.append(
            f"These labels are only names, and change nothing: {first_few([*map(quoted, found)], 8)}."
        )
    if not lexicon.of_fits:
        names.stop_other_models(entries, lexicon)
        gaps.find_gaps(entries, layout, settings)
    names.stop_the_rest(entries, layout)
    names.part_twins(entries, layout, lexicon.of_fits)
    if unused := [quoted(key) for key in settings.labels if key not in lexicon.used]:
        layout.assumed.append(f"No label of the table matches these in [labels]: {first_few(unused, 8)}.")
    layout.assumed += defined.in_words(lexicon.used - {*settings.labels, *settings.schemes})
    _understood(entries, layout)
    layout.cells = [entry.cell for entry in entries]
    for cell in layout.cells if any(re.fullmatch(FAILED_FITS, text, re.IGNORECASE) for text in words) else ():
        cell.of_fewer = True
    return layout
