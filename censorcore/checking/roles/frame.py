"""Which rows of a table are titles, headings, the labels of blocks, and results."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from censorcore.checking.labels import spelled
from censorcore.checking.numerals import decimals, is_absent, read_cell
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.checking.roles.table import Table
from censorcore.tables.typeset import is_setting

_TITLE = re.compile(r"(?i)tab(?:le|\.|ela|la|leau|elle)\s*[\w#.]+")
_ACROSS = ("n", "m", "T", "t", "censoring", "level", "removals")  # these may head a row of numbers that are headings
_MOST_ACROSS = 5  # such rows, one under the other


@dataclass
class Section:
    """Rows of results under one set of headings. All are given by their lines."""

    header: list[int]
    titles: list[int]
    blocks: dict[int, list[int]] = field(default_factory=dict)  # for each row, its blocks' labels, outermost first


class Frame:
    def __init__(self, table: Table, lexicon: Lexicon) -> None:
        self.rows, self.lexicon = table.rows, lexicon
        self.width = len(self.rows[0])
        self.printed = [[read_cell(text, lexicon.comma) for text in row] for row in self.rows]
        self.spans = {(i, j): span for span in table.merged for i in span.rows for j in span.columns}
        self.numbers = [[j for j in range(self.width) if self.is_number(i, j)] for i in range(len(self.rows))]
        for line, places in enumerate(self.numbers):
            if not lexicon.of_fits and all(is_setting(self.rows[line][j]) for j in places):
                self.numbers[line] = []
        self.notes: list[int] = []  # the lines under the last result

    def is_copy(self, line: int, place: int) -> bool:
        """Whether its text is that of a merged cell that begins elsewhere."""
        span = self.spans.get((line, place))
        return span is not None and (line, place) != (span.rows[0], span.columns[0])

    def is_number(self, line: int, place: int) -> bool:
        """Also of what was meant as a number, and cannot be read. "n = 20" is a label, and so is a true value."""
        text, numerals = self.rows[line][place], self.printed[line][place].numerals
        if not numerals:
            rest = re.sub(r"⟦.*?⟧", "", text)
            has_digits = re.search(r"\d[.,]\d" if rest == text else r"\d", rest)
            return bool(has_digits) and not re.search(r"=|[^\W\d]{2}|^[^\W\d]", rest)
        if name := numerals[0].name:
            return bool(self.lexicon.read(name).measures) or (self.lexicon.of_fits and spelled(name) not in "nN")
        return True

    def text(self, line: int) -> str:
        """Of a row that holds only labels."""
        return ", ".join(dict.fromkeys(filter(None, self.rows[line])))

    def _words(self, line: int) -> list[int]:
        return [j for j, text in enumerate(self.rows[line]) if not is_absent(text) and not self.is_number(line, j)]

    def _is_lone(self, line: int) -> bool:
        row = self.rows[line]
        spanning = (line, 0) in self.spans and len(self.spans[line, 0].columns) == self.width > 1
        return len(set(filter(None, row))) == 1 and (spanning or not self.numbers[line])

    def _is_title(self, line: int, at_top: bool) -> bool:
        text = self.text(line)
        if not self._is_lone(line):
            return bool(_TITLE.match(text)) and not self.numbers[line][1:]
        return bool(_TITLE.match(text)) or (at_top and len(re.findall(r"[^\W\d]{2,}", text)) > 4)

    def _next_results(self, line: int) -> set[int]:
        """The columns in which the next rows have what look like results."""
        later = [i for i in range(line + 1, min(line + 9, len(self.rows))) if self.numbers[i]][:3]
        places = {j for i in later for j in self.numbers[i]}
        return {j for j in places if any(re.search(r"\d[.,]\d", self.rows[i][j]) for i in later)} or places

    def _is_rounder(self, line: int, depth: int = 2) -> bool:
        """Than the numbers in so many rows under it."""
        below = [row[j] for row in self.rows[line + 1 : line + 1 + depth] for j in self.numbers[line]]
        return max(decimals(self.rows[line][j]) for j in self.numbers[line]) < max(map(decimals, below), default=0)

    def _heads_with_numbers(self, line: int, header: list[int], in_header: bool) -> bool:
        """As in "n | 10 | 20", or "90% | 95%" under "Coverage"."""
        row, numbers, words = self.rows[line], self.numbers[line], self._words(line)
        plain = all(re.fullmatch(r"[-−]?\d+([.,]\d\d?)? ?%?|\(\d+(, ?\d+)+\)", row[j]) for j in numbers)
        if not plain or not self._next_results(line):
            return False
        stub = [row[j] for j in words if j < numbers[0]]
        keys = self.lexicon.keys(re.split(r"\\|/", stub[-1])[-1]) if stub else []
        repeats = len({row[j] for j in numbers}) < len(numbers) and not self.lexicon.of_fits  # as estimates do not
        is_a_design = keys and (keys[0] in _ACROSS or (keys[0].startswith("true") and repeats and in_header))
        if is_a_design and len(numbers) > 1 and self._is_rounder(line, _MOST_ACROSS):
            return True
        if not header:
            return (bool(words) or not row[0]) and self._is_rounder(line)
        above = self.rows[header[-1]]
        if not in_header:
            return all(row[j] == above[j] for j in words) and self._like(line, header[-1]) and self._is_rounder(line)
        levels = all(re.fullmatch(r"(80|9[059]) ?%", row[j]) for j in numbers)
        if levels or len(self._next_results(line) & {*words}) > 1:
            return True
        spanning = {above[j] for j in numbers} - {""}
        explains = any(self.lexicon.keys(text) or self.lexicon.peers([text]) for text in spanning)
        return len(spanning) < len(numbers) and explains and self._is_rounder(line)

    def _like(self, line: int, heading: int) -> bool:
        return bool(self.numbers[heading]) and self.numbers[line] == self.numbers[heading]

    def _heads_alone(self, line: int, in_header: bool) -> bool:
        """Whether a lone label is a heading, and not the label of a block."""
        row, text, after = self.rows[line], self.text(line), line + 1
        key = self.lexicon.key(text)
        if row[0]:
            return in_header and key not in ("", "name") and not key.startswith("true ") and not any(row[1:])
        over_all = (line, row.index(text)) not in self.spans or all(row[j] for j in self._next_results(line))
        centred = over_all and self.lexicon.read(text).facts and not key
        if centred or after == len(self.rows) or self._is_lone(after):
            return False
        return not self.numbers[after] or (in_header and self._heads_with_numbers(after, [line], True))

    def _is_heading(self, line: int, header: list[int], in_header: bool) -> bool:
        row, words = self.rows[line], self._words(line)
        if self._is_lone(line):
            return self._heads_alone(line, in_header)
        if self.numbers[line]:
            return self._heads_with_numbers(line, header, in_header)
        if in_header and not header:
            return True
        over_results = [row[j] for j in self._next_results(line) & {*words} if j]
        if not in_header and len(set(over_results)) == 1 and row[0] and row[0] != over_results[0]:
            return not self.lexicon.read(over_results[0]).unknown  # else a row such as "MPS | failed | failed"
        return bool(over_results) or (
            in_header and any(self.lexicon.key(row[j]) in (*_ACROSS, "model", "method") for j in words)
        )

    def _kinds(self, line: int) -> set[str]:
        texts = {text for text in self.rows[line][1:] if text and not self.lexicon.keys(text)} or {self.text(line)}
        return {kind for text in texts for kind in self.lexicon.read(text).kinds}

    def _inherited(self, old: list[int], new: list[int]) -> list[int]:
        """Headings that come again may restate only the row that changes."""
        if len(new) >= len(old):
            return new
        restated = {kind for line in new for kind in self._kinds(line)}
        replaced = [k for k, line in enumerate(old) if self._kinds(line) & restated or self._like(new[-1], line)]
        first = replaced[0] if replaced else 0
        return [*old[:first], *new, *(line for k, line in enumerate(old) if k >= first and k not in replaced)]

    def _nested(self, old: list[int], new: list[int]) -> list[int]:
        """Labels of blocks that follow each other are nested. A shorter run replaces the innermost ones."""
        kinds = {line: self.lexicon.read(self.text(line)).kinds for line in old + new}
        restated = {kind for line in new for kind in kinds[line]}
        outer = len(old) - len(new)

        def holds(level: int, line: int) -> bool:
            if level < outer:
                return not (kinds[line] & restated) - {"unknown"}
            sorts = [{kind.split()[0] for kind in each} for each in (kinds[line], restated)]  # any true value is one
            return "unknown" not in sorts[0] | sorts[1] and not sorts[0] & sorts[1]

        return [line for level, line in enumerate(old) if holds(level, line)] + new

    def _page_numbers(self) -> list[int]:
        """Text from a PDF may have them between its rows, under no column."""
        lone = {i: re.fullmatch(r"(\d{1,4})⟦column unclear⟧", self.text(i)) for i in range(len(self.rows))}
        pages = {line: int(found[1]) for line, found in lone.items() if found}
        return list(pages) if all(b == a + 1 for a, b in pairwise(pages.values())) else []

    def sections(self) -> list[Section]:
        found: list[Section] = []
        header, titles, blocks = list[int](), list[int](), list[int]()
        new_header, new_titles, new_blocks = list[int](), list[int](), list[int]()
        pages = self._page_numbers()
        for line, row in enumerate(self.rows):
            if line in pages:
                continue
            at_top = bool(new_titles) or not found
            in_header = at_top or bool(new_header)
            wraps = line - 1 in new_titles and self._is_lone(line) and re.match(r"[a-z]{2,}", self.text(line))
            if wraps or self._is_title(line, at_top and not new_header):
                new_titles.append(line)
            elif self._is_heading(line, new_header if in_header else header, in_header):
                new_header.append(line)
            elif self._is_lone(line) or not (self.numbers[line] or any(is_absent(text) for text in row if text)):
                new_blocks.append(line)
            else:
                if new_titles:
                    header, titles, blocks = ([] if new_header else header), new_titles, []
                if new_header or new_titles or not found:
                    header = self._inherited(header, new_header) if new_header else header
                    found.append(Section(header, titles))
                found[-1].blocks[line] = blocks = self._nested(blocks, new_blocks) if new_blocks else blocks
                new_header, new_titles, new_blocks = [], [], []
        self.notes = sorted(new_header + new_titles + new_blocks)
        return found
