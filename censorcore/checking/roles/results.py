"""Each number under one set of headings, with the labels of its row, its column and its block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from censorcore.checking.labels import spelled
from censorcore.checking.numerals import NUMBER, Numeral, digits_in, is_absent, read_cell
from censorcore.checking.roles import quantities, stacks
from censorcore.checking.roles.captions import Caption
from censorcore.checking.roles.columns import Columns, Labels
from censorcore.checking.roles.meaning import Meaning


class Placed(NamedTuple):
    line: int
    numeral: Numeral


@dataclass(eq=False)
class Result:
    """A number, before the whole table has settled what its labels mean."""

    line: int
    place: int
    numeral: Numeral
    row: str
    column: str
    labels: Labels
    caption: Caption
    measure: str = ""
    legible: bool = True


def _with_quantities(labels: Labels) -> Labels:
    """Beside "Bias" or "MSE", a label such as "SD" or "90th percentile" is what was estimated."""
    proposed = [bool(quantities.in_a_label(meaning.text)) and not meaning.described for _, meaning in labels]
    measured = [k for k, (_, meaning) in enumerate(labels) if set(meaning.measures) - {"mean", "interval"}]
    own = max(measured, key=lambda k: (not proposed[k], k), default=None)
    return [
        (slot, Meaning(meaning.text, unknown=meaning.text, asks="parameter"))
        if proposed[k] and own not in (None, k) and meaning.facts.keys() <= {"method"}
        else (slot, meaning)
        for k, (slot, meaning) in enumerate(labels)
    ]


class Results:
    def __init__(self, columns: Columns, caption: Caption, default: Meaning) -> None:
        """`default` is --measure."""
        self.columns, self.frame, self.lexicon = columns, columns.frame, columns.lexicon
        self.caption, self.default = caption, default
        self.over = self._carried()
        self.headed = {name for labels in self.over.values() for _, each in labels for name in each.measures}
        self.applying = {j: columns.applying(j) for j in columns.results}
        self.meanings: dict[tuple[int, str], Meaning] = {}
        self.of_lines: dict[int, Meaning] = {}  # what the description says of a line that has no label of its own

    def _carried(self) -> dict[int, Labels]:
        """In "MLE | Bias | MSE | MPS | Bias | MSE" a heading stands for the estimate, and holds for the next ones."""
        over, places = dict(self.columns.over), [j for j in self.columns.results if self.columns.over[j]]
        carried: Labels = []
        for k, j in enumerate(places):
            *upper, (slot, last) = self.columns.over[j]
            after = self.columns.over[places[k + 1]] if k + 1 < len(places) else []
            before = self.columns.over[places[k - 1]] if k else []
            if last.measures and not last.facts.keys() & {key for _, each in carried for key in each.facts}:
                over[j] = [*upper, *carried, (slot, last)] if before[:-1] == upper else over[j]
                continue
            names = (
                last.facts and last.facts.keys() <= {"method", "parameter"} and not last.measures and not last.unknown
            )
            follows = after and after[:-1] == upper and after[-1][1].measures
            is_own = follows and after[-1][1].facts.keys() <= {"level", "interval"}
            alone = not before or before[-1][1].measures or before[:-1] != upper
            carried = [(slot, last)] if names and is_own and alone and "mean" not in after[-1][1].measures else []
            if carried and not any(each.measures for _, each in upper):
                over[j] = [*over[j], (slot, Meaning(measures=["mean"]))]
        return over

    def _stacks_of_lines(self) -> Iterator[list[int]]:
        """A row with no label of its own continues the one above."""
        columns, lines = self.columns, list[int]()
        for line in columns.lines:
            same = lines and all(spread[line] == spread[lines[-1]] for spread in columns.beside.values())
            numerals = [n for j in columns.results for n in self.frame.printed[line][j].numerals]
            if lines and not (same and line == lines[-1] + 1 and (columns.labels or all(n.bracket for n in numerals))):
                yield lines
                lines = []
            lines.append(line)
        yield lines

    def _parted(self, lines: list[int]) -> list[list[int]]:
        """Where only the paper's text says what the lines of a row are, the description does: "line 2"."""
        said = {line: self.lexicon.described(f"line {k}") for k, line in enumerate(lines, 1)}
        self.of_lines |= {line: meaning for line, meaning in said.items() if meaning}
        return [[line] for line in lines] if any(said.values()) else [lines]

    def _beside(self, line: int, place: int, storey: int, storeys: int) -> tuple[Labels, str]:
        """A label of as many lines as the numbers beside it has one for each."""
        columns = self.columns
        labels: Labels = [(("block", k), columns.of_block(i)) for k, i in enumerate(columns.section.blocks[line])]
        shown = [meaning.text for _, meaning in labels]
        for j in self.applying[place]:
            if is_absent(text := columns.beside[j][line]):
                continue
            parts = text.split("\n")
            is_split = storeys > 1 and storeys % len(parts) == 0 and self.lexicon.key(columns.names[j]) != "model"
            text = parts[storey * len(parts) // storeys] if is_split else " ".join(parts)
            if (j, text) not in self.meanings:
                self.meanings[j, text] = columns.of_row(j, text)
            labels.append((("column", j), self.meanings[j, text]))
            numbered = columns.heads[j] and re.fullmatch(rf"[(\[]?{NUMBER}%?(, ?{NUMBER})*[)\]]?", text)
            shown.append(f"{columns.names[j]} = {text}" if numbered else text)
        if line in self.of_lines:
            labels.append((("line", 0), self.of_lines[line]))
            shown.append(self.of_lines[line].text)
        return labels, ", ".join(shown) or f"line {line + 1}"

    def _groups(self, lines: list[int], place: int) -> list[list[Placed]]:
        """The numbers that share their labels. Brackets on a row of their own go with the numbers above."""
        groups: list[list[Placed]] = []
        split = any("\n" in self.columns.beside[j][lines[0]] for j in self.applying[place])
        for line in (line for line in lines if not self.frame.is_copy(line, place)):
            numerals = self.frame.printed[line][place].numerals
            for storey in dict.fromkeys(numeral.storey for numeral in numerals):
                # Each pair of brackets gets a number of its own.
                row = [
                    Placed(line, n._replace(bracket=n.bracket and n.bracket + 100 * (storey + 100 * (line - lines[0]))))
                    for n in numerals
                    if n.storey == storey
                ]
                bracketed = all(numeral.bracket for _, numeral in row)
                for k, placed in enumerate(row):
                    name = placed.numeral.name
                    new_name = (
                        bool(name)
                        and not placed.numeral.bracket
                        and (not groups or k == 0 or name != row[k - 1].numeral.name)
                    )
                    if not groups or new_name or (split and storey and not k and not bracketed):
                        groups.append([])
                    groups[-1].append(placed)
        return groups

    def _brackets_it(self, label: Meaning) -> bool:
        """Whether its measure stands in brackets, as in "α (MSE)", and so is that of the second number."""
        before, bracket, _ = label.text.partition("(")
        return bool(bracket and label.measures) and not self.lexicon.read(before).measures

    def _measures(self, labels: Labels, place: int, count: int) -> list[str]:
        meanings = [meaning for _, meaning in labels]
        named = stacks.of_labels(meanings)
        if named is None:
            return []
        # Under "MLEs and MSEs", the MSEs are where a label says so.
        is_placed = any(self.caption.measures == ["interval" if name == "lower" else name] for name in self.headed)
        default = self.default.measures or ([] if is_placed else self.caption.measures)
        if not named and count == 2 != len(default) and any("interval" in meaning.facts for meaning in meanings):
            return ["interval"]
        vague = named == ["mean"] and not self.lexicon.of_fits and not any(each.described for each in meanings)
        if not named or (vague and default and all(re.match(r"(?i)estimat", m.text) for m in meanings if m.measures)):
            estimates = any(
                m.facts.keys() & {"parameter", "method"} or m.parameters and "model" not in m.facts for m in meanings
            )
            estimates |= not self.over[place] and bool(self.headed)
            named = self.default.measures or (["mean"] if estimates else []) if self.lexicon.of_fits else default
        elif (
            len(named) == 1
            and count > 1
            and named[0] not in ("mean", "interval")
            and any(map(self._brackets_it, meanings))
        ):
            named = ["mean", *named]
        # One heading over as many columns as it names measures
        spanned = [
            j
            for j in self.columns.results
            if [m.text for _, m in self.over[j]] == [m.text for _, m in self.over[place]] and self.columns.filled[j]
        ]
        parts = ["lower", "upper"] if named == ["interval"] else ["K-S", *named] if named == ["K-S p-value"] else named
        if (
            count == 1
            and len(parts) == len(spanned) > 1
            and spanned[-1] - spanned[0] < len(spanned)
            and self.over[place]
        ):
            return [parts[spanned.index(place)]]
        return named

    def _has_errors_beneath(self, named: list[str]) -> bool:
        """If a table of fits speaks of standard errors, and no column holds only estimates or only errors."""
        said = self.lexicon.of_fits and "SE" in [*self.caption.named, *named]
        return said and named in (["mean"], ["SE"]) and self.headed & {"mean", "SE"} <= {*named}

    def _of_group(self, group: list[Placed], place: int) -> list[Result]:
        line, first = group[0]
        storeys = len(self.frame.rows[line][place].split("\n"))
        beside, row = self._beside(line, place, first.storey, storeys)
        labels = _with_quantities([*beside, *self.over[place]])
        if first.name:
            labels.append((("cell", 0), self.lexicon.read(first.name)))
        numerals = [placed.numeral for placed in group]
        named = self._measures(labels, place, len(group))
        if [placed.line for placed in group] == [line, line + 1] and self._has_errors_beneath(named):
            named = ["mean", "SE"]
        is_for_methods = len(group) == len(self.caption.methods) > 1 and not any("method" in m.facts for _, m in labels)
        if is_for_methods and len(self.caption.named) == 1 and named in ([], self.caption.named):
            named = self.caption.named * len(group)
        measures = stacks.assign(numerals, named, self.caption, self.lexicon.of_fits)
        column = " ".join(" ".join(m.text.split()) for _, m in self.columns.over[place])
        return [
            Result(line, place, numeral, row, column, labels, self.caption, measure)
            for (line, numeral), measure in zip(group, measures, strict=True)
        ]

    def _illegible(self, line: int, place: int) -> list[Result]:
        text = self.frame.rows[line][place]
        if self.frame.printed[line][place].numerals or self.frame.is_copy(line, place):
            return []
        beside, row = self._beside(line, place, 0, 1)
        column = " ".join(m.text for _, m in self.columns.over[place])
        labels = [*beside, *self.over[place]]
        usable = [digits for digits in digits_in(text) if len(digits) < 40]
        return [
            Result(line, place, Numeral(digits), row, column, labels, self.caption, legible=False) for digits in usable
        ]

    def _in_a_name(self, line: int, place: int) -> list[Result]:
        """Estimates within a model's label, as in "q-Weibull (q = 1.41)"."""
        text = self.frame.rows[line][place]
        inside = re.fullmatch(r".+?\((.*=.*)\)", text)
        if not inside or self.frame.is_copy(line, place) or self.lexicon.key(self.columns.names[place]) != "model":
            return []
        model, found = self.lexicon.model(text), []
        symbols = re.findall(r"\w+", spelled(self.lexicon.settings.models.get(model.facts["model"], "")))
        for numeral in read_cell(inside[1], self.lexicon.comma).numerals:
            if spelled(numeral.name) in symbols and not numeral.bracket:
                labels = [(("column", place), model), (("cell", 0), self.lexicon.read(numeral.name))]
                found.append(Result(line, place, numeral, text, numeral.name, labels, self.caption, "mean"))
        return found

    def all(self) -> list[Result]:
        found = []
        for lines in (part for stack in self._stacks_of_lines() for part in self._parted(stack)):
            for place in self.columns.results:
                found += [result for group in self._groups(lines, place) for result in self._of_group(group, place)]
                found += [result for line in lines for result in self._illegible(line, place)]
            found += [
                result for line in lines for place in self.columns.labels for result in self._in_a_name(line, place)
            ]
        return sorted(found, key=lambda result: (result.line, result.place))
