"""From the lines of one table to its cells. The rows of numbers fix the columns, and the rest is placed over them."""

import re
from collections import Counter
from functools import lru_cache, reduce
from itertools import groupby, pairwise, takewhile
from math import inf

from censorcore.tables import typeset
from censorcore.tables.pdf.lines import Line, Word
from censorcore.tables.spans import Span

_NUMERAL = r"[-−–+<>]? ?(?:\d[\d.,]*|\.\d+)(?: ?[eE][-−–+]?\d+| ?[×x] ?10\^\S+)?"
_NUMBER = re.compile(rf"(?:⟦symbol⟧)?[(\[]?{_NUMERAL}[)\]%*]*(?:\^\S+)?")
_RESULT = re.compile(r"(?:⟦symbol⟧|\S{1,12} ?= ?)?[-−–+<>(\[ ]*(?:\d*\.\d|\d+,\d+(?![,\d])|\d[eE][-−]\d)")
_ESTIMATE = re.compile(r"= ?[-−–]? ?\d*\.\d{3}")  # a true value has fewer digits
_APART = 0.5  # of the type's size: a wider gap is no space between words
_WHOLE, _LEAST_WHOLE = re.compile(r"[-−]?[0-9]{1,9}"), 4

Row = dict[int, tuple[Word, int]]  # by its first column, each cell and the number of columns that it covers


def _joined(first: Word, second: Word, space: str = " ") -> Word:
    space = "" if space == " " and (first.text[-1] == "(" or second.text[0] == ")") else space
    parts = (*(first.parts or [first]), second)
    return first._replace(text=first.text + space + second.text, right=max(first.right, second.right), parts=parts)


def _stacked(upper: Word, lower: Word) -> Word:
    return _joined(upper, lower, "\n")._replace(y=(upper.y + lower.y) / 2)


def _repeats(cell: Word) -> list[Word]:
    """Headings that run together, as "Set I Set II" do, begin alike."""
    starts = [i for i, word in enumerate(cell.parts) if word.text == cell.parts[0].text]
    if len(starts) < 2 or not cell.text.lstrip("(")[0].isalpha() or len(cell.parts) < len(starts) * starts[1] - 1:
        return [cell]
    return [reduce(_joined, cell.parts[start:end]) for start, end in pairwise([*starts, len(cell.parts)])]


def _is_open(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]") or text[-1] == "="


def _runs_on(cell: Word, before: Word, word: Word) -> bool:
    """A cell may hold spaces, as "0.12 (0.03)" does, but a bare result is parted from a number or a name."""
    gap, text = (word.left - before.right) / word.size, cell.text
    if _is_open(text) or word.text[0] == "=":
        return gap < 1.1
    if _NUMBER.fullmatch(word.text) and before.walls()[1].place < word.left:
        return False
    if _NUMBER.fullmatch(before.text) and _NUMBER.fullmatch(word.text) and before.text[-1] != ",":
        return gap < _APART and word.text[0] in "([" and text[0] not in "(["
    return gap < _APART and not (re.search(r"[^\W\d]{2}$", text) and re.fullmatch(r"[-−]?\d+\.\d{3,}", word.text))


def cells_of(line: Line) -> Line:
    cells = line[:1]
    for before, word in pairwise(line):
        cells.append(_joined(cells.pop(), word) if _runs_on(cells[-1], before, word) else word)
    return [part for cell in cells for part in _repeats(cell)]


@lru_cache(maxsize=4096)
def _is_a_result(text: str) -> bool:
    return bool(_RESULT.match(text)) and not re.search(r"[a-z]{4}", text.rpartition("=")[2])


def is_result(cell: Word) -> bool:
    return _is_a_result(cell.text)


def _is_an_estimate(cell: Word) -> bool:
    return is_result(cell) and bool(re.search(r"\.\d{3}", cell.text))


def _has_whole_results(cells: Line) -> bool:
    """As in "ML  9  8  131  6", for a scale in the thousands. A heading's sizes rise, or repeat in a cycle."""
    whole = list(takewhile(_WHOLE.fullmatch, (cell.text for cell in reversed(cells))))
    if not _LEAST_WHOLE <= len(whole) < len(cells) or not re.search(r"[^\W\d]{2}", cells[-len(whole) - 1].text):
        return False
    values = [int(text.replace("−", "-")) for text in reversed(whole)]
    cycles = any(values == values[:size] * (len(values) // size) for size in range(1, len(values)))
    return values != sorted(values) and not cycles


def has_results(cells: Line) -> bool:
    """Whether it is a row of a table's body. A heading may state true values, and an equation has its number."""
    if _has_whole_results(cells):
        return True
    bare = [cell for cell in cells if is_result(cell) and ("=" not in cell.text or _ESTIMATE.search(cell.text))]
    if all(typeset.is_setting(cell.text) for cell in bare):
        return False
    if len(bare) == 1 and bare[0] is cells[-1] and re.fullmatch(r"\(\d+\.\d\d?\)", bare[0].text):
        return False
    return len(cells) > 1


def _under(cell: Word, columns: list[Word]) -> list[int]:
    """The columns that it overlaps, without one that it merely touches."""
    shared = [min(column.right, cell.right) - max(column.left, cell.left) for column in columns]
    least = min(0.3 * cell.size, max(shared, default=0) / 2)
    return [i for i, length in enumerate(shared) if length > max(least, 0)]


def _unwrapped(printed: list[Line]) -> list[Line]:
    """A cell that ends in a bracket or an equation goes on below, perhaps past a line of cells that are centred."""
    lines = [list(line) for line in printed]
    for i, line in enumerate(lines):
        for j, cell in enumerate(line):
            below = ((other, k) for other in lines[i + 1 : i + 3] for k in _under(cell, other))
            if _is_open(cell.text) and (rest := next(below, None)):
                line[j] = _joined(cell, rest[0].pop(rest[1]))
    return list(filter(None, lines)) if any(map(has_results, lines)) else printed


def _is_shared(lines: list[Line], full: list[int], i: int) -> bool:
    """Whether it stands between two rows of results in columns of its own, as a model's AIC does by its estimates."""
    if not all(k in full for k in (i - 1, i, i + 1)) or lines[i + 1][0].y - lines[i - 1][0].y > 2 * lines[i][0].size:
        return False
    return not any(_under(cell, lines[i]) for cell in lines[i - 1] + lines[i + 1])


def _host(lines: list[Line], full: list[int], i: int) -> int:
    """The line whose row it belongs to. A cell that is centred on two rows, or has two lines, stands between rows."""
    if _is_shared(lines, full, i):
        return i - 1
    top, bottom = lines[i][0].band()
    boxed = [k for k in full if top.place < lines[k][0].y < bottom.place and lines[0][0].y < top.place]
    if len(boxed) == 1 and len(lines[i]) < len(lines[boxed[0]]) and lines[i][0].walls()[1].place < inf:
        return boxed[0]
    gaps = {k: round(abs(lines[k][0].y - lines[i][0].y)) for k in (i - 1, i + 1) if 0 <= k < len(lines)}
    steps = (lines[b][0].y - lines[a][0].y for a, b in pairwise(full))
    is_inside = i - 1 in full and i + 1 in full and sum(gaps.values()) < 1.2 * min(steps)
    near = [k for k in gaps if is_inside or gaps[k] < 0.85 * lines[i][0].size]
    near = [
        k for k in near if (len(lines[k]), i) > (len(lines[i]), k) and not _is_shared(lines, full, k)
    ]  # longer, or as long and above
    return _host(lines, full, min(near, key=gaps.__getitem__)) if near else i


def _extents(body: list[Line]) -> list[Word]:
    """The fullest rows set the columns. Two are one if more cells cover both than stand in the emptier."""
    columns, cells = list[Word](), [cell for line in sorted(body, key=len, reverse=True) for cell in line]
    for cell in cells:
        if not (under := _under(cell, columns)):
            columns.append(cell)
        elif len(under) == 1:
            old = columns[under[0]]
            columns[under[0]] = old._replace(left=min(old.left, cell.left), right=max(old.right, cell.right))
    columns.sort(key=lambda column: column.left)
    counts = Counter(tuple(_under(cell, columns)) for cell in cells)
    for i in reversed(range(1, len(columns))):
        if counts[i - 1, i] > max(1, min(counts[i - 1,], counts[i,])):
            columns[i - 1] = columns[i - 1]._replace(right=columns.pop(i).right)
    return columns


def _columns(lines: list[Line], full: list[int], hosts: list[int]) -> list[Word]:
    """The extent of each. Its text is "results" if most of its cells are."""
    columns = _extents(body := [lines[i] for i in full])
    left = min(column.left for column in columns)
    # Some labels stand only beside the rows, or between two of them.
    for i, host in sorted(enumerate(hosts), key=lambda pair: pair[0] == pair[1]):
        is_label = host != i and host in full
        columns += [cell for cell in lines[i] if (is_label or cell.right < left) and not _under(cell, columns)]
    columns.sort(key=lambda column: column.left)
    held = [[is_result(cell) for line in body for cell in line if _under(cell, [column])] for column in columns]
    return [c._replace(text="results" if 2 * sum(h) > len(h) else "") for c, h in zip(columns, held, strict=True)]


def _placed(cells: Line, columns: list[Word]) -> Row:
    row: Row = {}
    for cell in cells:
        near = sorted(range(len(columns)), key=lambda i: abs(columns[i].middle - cell.middle))
        taken = _covered(row)
        if under := [i for i in _under(cell, columns) or near[:1] if i not in taken]:
            if len(under) > 1 and is_result(cell) and "=" not in cell.text and not typeset.is_setting(cell.text):
                cell = cell._replace(text=cell.text + typeset.unknown("column unclear"))
            row[under[0]] = cell, len(under)
        else:
            row[max(row)] = _joined(row[max(row)][0], cell), row[max(row)][1]
    return row


def _spread(row: Row, free: set[int], inner: set[int], columns: list[Word]) -> Row:
    """Each heading grows over the `free` columns on which it is centred, or else from its left end to the next.

    It cuts no heading below it, so it neither starts nor stops at an `inner` column.
    """
    row, flush = dict(row), all(abs(cell.left - columns[i].left) < cell.size / 10 for i, (cell, _) in row.items())
    for most in range(2, 0 if flush and len(row) > 1 else len(columns) + 1):
        for first, (cell, width) in list(row.items()):
            others = _covered(row) - set(range(first, first + width))
            for start in range(max(0, first + width - most), first + 1) if width < most else ():
                if set(range(start, start + most)) <= free - others and inner.isdisjoint((start, start + most)):
                    middle = (columns[start].left + columns[start + most - 1].right) / 2
                    if abs(middle - cell.middle) < cell.size:
                        del row[first]
                        row[start] = cell, most
                        break
    for first, (cell, width) in row.items():
        if columns[first].text and abs(cell.left - columns[first].left) < cell.size / 10:
            while first + width in free - row.keys():
                width += 1
            row[first] = cell, width
    return row


def _reach(cell: Word, columns: list[Word]) -> set[int]:
    """The columns over which a heading has a short rule, or those of the box in which it is set."""
    (left, right), below = cell.walls(), cell.band()[1]
    start, end = max(left.place, below.start), min(right.place, below.end)
    inside = {i for i, column in enumerate(columns) if start < column.right - 2 and column.left + 2 < end}
    is_aligned = abs((start + end) / 2 - cell.middle) < cell.size or cell.left - start < cell.size
    is_underlined = below.place - cell.y < 1.3 * cell.size and (left.place, right.place) != (start, end)
    is_boxed = is_aligned and (left.place == start > -inf or right.place == end < inf)
    return inside if is_boxed or (is_underlined and len(inside) < len(columns)) else set()


def _widened(row: Row, below: list[Row], free: set[int], columns: list[Word]) -> Row:
    """Rules say how far a heading reaches. Failing them, its own place does."""
    ruled, rest = Row(), Row()
    for first, (cell, width) in row.items():
        if (reach := _reach(cell, columns)) & _covered(row) == set(range(first, first + width)):
            ruled[min(reach)] = cell, len(reach)
        else:  # it has no rule, or shares one
            rest[first], free = (cell, width), free | reach
    inner = {i for lower in below for i in _covered(lower) - lower.keys()}
    return _spread(rest, free - _covered(ruled), inner, columns) | ruled


def _covered(row: Row) -> set[int]:
    return {i + step for i, (_, width) in row.items() for step in range(width)}


def _parted(row: Row, columns: list[Word]) -> Row:
    """The headings of narrow columns may be only a space apart. A line such as "Scheme 1: n = 30" stays whole."""
    parted: Row = {}
    for first, (cell, width) in row.items():
        own = _placed(list(cell.parts), columns) if width > 1 and "=" not in cell.text else {}
        apart = len(own) == width and not any(re.match(r"[a-z]{3}|[=(]|\d$", own[i][0].text) for i in sorted(own)[1:])
        parted |= own if apart else {first: (cell, width)}
    return parted


def _is_a_title(rows: list[Row], place: int, columns: list[Word]) -> bool:
    """Whether it is one text for the whole of a block: in the middle, or set apart under the headings."""
    (cell, _), *others = rows[place].values()
    top, before = cell.band()[0], [each.y for row in rows[:place] for each, _ in row.values()]
    extents = [(columns[0].left, columns[-1].right), *([top[1:]] if top.start < columns[0].middle else [])]
    is_centred = any(abs(cell.middle - (left + right) / 2) < cell.size for left, right in extents)
    if place < len(rows) - 1 or others:
        return is_centred and not others and (" " in cell.text or not _reach(cell, columns))
    is_apart = not before or (top.place > max(before) and top.start < columns[0].middle)
    return "=" in cell.text or (is_centred and " " in cell.text) or (is_apart and _covered(rows[place]) != {0})


def _are_settings(first: Word, second: Word) -> bool:
    """Whether they give the true values of different parameters."""
    names = [
        cell.text.partition("=")[0] for cell in (first, second) if "=" in cell.text and not _ESTIMATE.search(cell.text)
    ]
    return len(set(names)) == 2


def _listed(row: Row, columns: list[Word]) -> Row:
    """A list of true values is one heading, however widely it is spaced."""
    for i, k in reversed(list(pairwise(sorted(row)))):
        first, second = row[i][0], row[k][0]
        is_close = second.left - first.right < 1.7 * first.size and _are_settings(first, second)
        follows = first.text[-1] in ",;" or any(row[j][0].text[-1] == ":" for j in row if j <= i)
        if (follows and "=" in second.text) or (is_close and {i, k} <= _reach(_joined(first, second), columns)):
            row[i] = _joined(first, second), k + row.pop(k)[1] - i
    return row


def _headings(rows: list[Row], columns: list[Word]) -> list[Row]:
    """A heading covers more columns if they have headings of their own below it, or none at all."""
    results, done = {i for i, column in enumerate(columns) if column.text}, list[Row]()
    rows = [_listed(row, columns) for row in rows]
    for place, row in reversed(list(enumerate(rows))):
        if _is_a_title(rows, place, columns):
            rows[place] = {0: (row[min(row)][0], len(columns))}
            continue
        below, above = {i for other in done for i in _covered(other)}, {i for other in rows[:place] for i in other}
        free = results & below if below & results & row.keys() else results - below - above
        rows[place] = _widened(row if done else _parted(row, columns), done, free, columns)
        done.append(rows[place])
    return rows


def _centred_starts(labels: dict[int, Word], full: dict[int, float]) -> list[int]:
    """The first row of each label, if they are centred on their rows or are evenly spaced. `full` has rows' heights."""
    rows, starts, start = list(full), [], 0
    size, rest = divmod(len(rows), len(labels))
    even = rows[: len(rows) - rest : size] if size else []
    offsets = {i - first for first, i in zip(even, labels, strict=False)}
    for i, label in labels.items():
        if start < len(rows) and rows[start] <= i:
            starts.append(rows[start])
            end = 2 * label.y - full[rows[start]]
            start = 1 + min(range(start, len(rows)), key=lambda k: abs(full[rows[k]] - end))
    if len(starts) == len(labels) and start == len(rows) and (rest or len(offsets) != 1):
        return starts
    if rest:  # the rows that are left over, such as totals, must come last
        return even if starts == even else []
    return even if offsets <= set(range(size)) else []


def _raise_labels(rows: list[Row], heights: list[float], column: int) -> None:
    """A label that is centred on its rows moves to the first. If it is not clear which they are, it is marked."""
    labels = {i: row[column][0] for i, row in enumerate(rows) if column in row}
    full = {i: heights[i] for i, row in enumerate(rows) if max(row, default=0) > column}
    if not 0 < len(labels) <= 0.9 * len(full):
        return
    is_on_top = min(labels) <= min(full) and labels[min(labels)].y - min(full.values()) < 1
    for i, k in reversed(list(pairwise(labels))):
        if k == i + 1 and _are_settings(labels[i], labels[k]):
            labels[i] = _stacked(labels[i], labels.pop(k))
    ruled = [[i for i in full if top.place < full[i] < bottom.place] for top, bottom in map(Word.band, labels.values())]
    if all(ruled) and sum(ruled, []) == list(full):
        starts = [own[0] for own in ruled]
    else:
        starts = list(labels) if is_on_top else _centred_starts(labels, full)
    widths = {i: row.pop(column)[1] for i, row in enumerate(rows) if column in row}
    for start, (i, cell) in zip(starts or labels, labels.items(), strict=True):
        rows[start][column] = (
            cell if starts else cell._replace(text=cell.text + typeset.unknown("rows unclear")),
            widths[i],
        )


def _unwrap_names(rows: list[Row], last: int) -> None:
    """A name runs on into a row that is itself the rest of the one above, unless it recurs there, as "SE" does."""
    rests = [i for i, row in enumerate(rows) if i and 0 in row and last not in row and 0 in rows[i - 1]]
    texts = [rows[i][0][0].text for i in rests]
    # A model with fewer parameters also leaves the last column empty.
    are_own = any(i + 1 in rests or rows[i - 1][0][0].text[-1] == ")" for i in rests if len(rows[i]) > 1)
    are_own |= any(sum(cell.text[0].isdigit() for cell, _ in rows[i].values()) > 2 for i in rests)
    for i, text in reversed(list(zip(rests, texts, strict=True))):
        is_rest = len(rows[i]) > 1 and texts.count(text) == 1 and re.search(r"[a-z]{4}", text) and not are_own
        if (is_rest and last in rows[i - 1]) or re.match(r"[a-z]{3}|\([^\W\d]", text):
            rows[i - 1][0] = _joined(rows[i - 1][0][0], rows[i].pop(0)[0]), rows[i - 1][0][1]


def _move_labels(rows: list[Row], heights: list[float], columns: list[Word]) -> None:
    """Labels are words, or the numbers that come before the first full column of results."""
    full = [i for i, column in enumerate(columns) if column.text and 2 * sum(i in row for row in rows) > len(rows)]
    _unwrap_names(rows, len(columns) - 1)
    for i, column in enumerate(columns[:-1]):
        if not column.text or i < min(full, default=len(columns)):
            _raise_labels(rows, heights, i)


def _rows(lines: list[Line], hosts: list[int], columns: list[Word]) -> dict[int, Row]:
    """By the lines that have rows of their own."""
    rows: dict[int, Row] = {}
    for line, host in zip(lines, hosts, strict=True):
        row = rows.setdefault(host, {})
        for i, (cell, width) in _placed(line, columns).items():
            if i in row:
                cell = _stacked(row[i][0], cell)
            row[i] = cell, width
    return rows


def rows_of(lines: list[Line], *, raises: bool = True) -> list[list[Span]]:
    """`lines` are split into cells, and at least one has results. It `raises` labels that are centred on their rows."""
    lines = _unwrapped(lines)
    full = [i for i, line in enumerate(lines) if has_results(line)]
    hosts = [_host(lines, full, i) for i in range(len(lines))]
    columns = _columns(lines, full, hosts)
    results, rows = {i for i, column in enumerate(columns) if column.text}, _rows(lines, hosts, columns)
    in_body, is_body = dict[int, bool](), False
    for place, row in rows.items():
        over = [cell for i, (cell, width) in row.items() if results & set(range(i, i + width))]
        worded = [cell for cell in over if re.search(r"[^\W\d]", cell.text) or typeset.is_setting(cell.text)]
        are_estimates = all(_ESTIMATE.search(cell.text) for cell in worded)
        is_body = place in full or (are_estimates and (is_body or any(map(_is_an_estimate, over))))
        in_body[place] = is_body
    done: list[Row] = []
    for is_body, places in groupby(rows, in_body.__getitem__):
        run = {lines[place][0].y: rows[place] for place in places}
        if is_body and raises:
            _move_labels([*run.values()], [*run], columns)
        done += run.values() if is_body else _headings([*run.values()], columns)
    return [_spans(row, len(columns)) for row in done if row]


def _spans(row: Row, width: int) -> list[Span]:
    spans, column = [], 0
    while column < width:
        spans.append(Span(row[column][0].text, row[column][1]) if column in row else Span(""))
        column += spans[-1].columns
    return spans
