"""Under one set of headings: which columns hold labels, and what stands over and beside each result."""

import re
from itertools import groupby
from statistics import median

from censorcore.checking.fits.choice import by_label
from censorcore.checking.labels import is_symbol, matching, spelled, without_parameters
from censorcore.checking.numerals import decimals, is_absent
from censorcore.checking.roles.frame import Frame, Section
from censorcore.checking.roles.meaning import Meaning
from censorcore.checking.roles.spreading import centred, onwards

Slot = tuple[str, int]  # where a label stands: in which column, row of headings, or level of blocks
Labels = list[tuple[Slot, Meaning]]


class Columns:
    def __init__(self, frame: Frame, section: Section) -> None:
        self.frame, self.lexicon, self.section = frame, frame.lexicon, section
        self.lines = list(section.blocks)
        rows, places = frame.rows, range(frame.width)
        self.heads = [list(dict.fromkeys(rows[i][j] for i in section.header if rows[i][j])) for j in places]
        self.filled = [[i for i in self.lines if not is_absent(rows[i][j])] for j in places]
        self.names = [self._name(j) for j in places]
        self.labels = self._label_columns()
        self.results = [j for j in places if j not in self.labels and (self.filled[j] or self.heads[j])]
        self.has_models = self._find_models()
        self.beside = {j: self._spread(j) for j in self.labels}
        self.peers = {j: self.lexicon.peers(self.beside[j].values()) for j in self.labels}
        self.over = self._headings()

    def _texts(self, place: int) -> list[str]:
        return [self.frame.rows[i][place] for i in self.filled[place]]

    def _heads_rows(self, place: int) -> bool:
        """In a table that lies on its side, "n" and "Scheme" stand over "Bias" and "MSE", and are their rows' own."""
        lexicon, texts = self.lexicon, self._texts(place)
        names_measures = texts and all(lexicon.read(text).measures for text in texts) and not lexicon.of_fits
        return bool(names_measures) and all(map(lexicon.keys, self.heads[place]))

    def _name(self, place: int) -> str:
        """Its heading, were it a column of labels. That may take two lines."""
        heads = self.heads[place]
        if not heads or self._heads_rows(place):
            return ""
        last = heads[-1].split("\\")[0].strip() or heads[-1]
        joined = " ".join(heads[-2:])
        if self.lexicon.read(last).measures and self._is_numeric(place):
            return last
        if self.lexicon.key(joined) or not self.lexicon.keys(last):
            return joined if self.lexicon.key(joined) else next(filter(self.lexicon.keys, heads), last)
        return last

    def _is_numeric(self, place: int) -> bool:
        frame, lines = self.frame, self.filled[place]
        measured = any(self.lexicon.read(head).measures for head in self.heads[place])
        numbers = [i for i in lines if frame.is_number(i, place) or (measured and frame.printed[i][place].numerals)]
        return 2 * len(numbers) > len(lines) or (measured and bool(numbers))

    def _like_settings(self, place: int) -> bool:
        """Settings are rounder than results, or come again and again."""
        texts = self._texts(place)
        later = [median(map(decimals, self._texts(j))) for j in range(place + 1, self.frame.width) if self.filled[j]]
        most = max(map(decimals, texts))
        is_round = not most or (most <= 2 and most < max(later, default=0))
        sparse = 2 * len(set(texts)) <= len(self.lines) and not self.lexicon.of_fits
        return bool(later) and (is_round or sparse)

    def _is_label(self, place: int, leading: bool) -> bool:
        """For a column of numbers. It is `leading` if no results stand on its left."""
        lexicon, name = self.lexicon, self.names[place]
        keys, own = lexicon.keys(name), [lexicon.read(head) for head in self.heads[place]]
        whole = all(re.fullmatch(r"[\d\s(),]+", text) and not decimals(text) for text in self._texts(place))
        if (said := lexicon.described(name)) and said.ignored:
            return leading and whole
        if said and said.gives and not any(each.measures for each in own):
            return True
        if any(each.ignored for each in own):
            return leading and self._like_settings(place)
        symbol = is_symbol(spelled(name)) or spelled(name) in lexicon.symbols
        if keys == ["parameter"] or (len(keys) > 1 and keys[0].startswith("true ")):
            return whole if lexicon.of_fits else leading and self._like_settings(place)
        if keys[:1] == ["removals"]:  # R and R(t) also head a reliability
            return not any(re.search(r"\d\.\d", text) for text in self._texts(place))
        if keys and not symbol:
            return keys not in (["method"], ["n"]) or whole
        if keys and not keys[0].startswith("true "):
            return whole or (keys[0] in ("T", "T2", "t") and not lexicon.of_fits)
        if any(each.measures for each in own) or (not keys and any(each.facts for each in own)):
            return False
        if lexicon.of_fits:
            return leading and whole and not keys and not self._known_models([name])
        again = any(self.names[j] == name for j in range(place)) and bool(name)
        if not (leading or again) or not self._like_settings(place):
            return False
        return leading or self._is_label(self.names.index(name), True)

    def _label_columns(self) -> list[int]:
        found, leading = list[int](), True
        used = [j for j in range(self.frame.width) if self.filled[j]]
        sizes = next((j for j in used if self.lexicon.key(self.names[j]) == "n"), 0)
        for j in used:
            measured = any(self.lexicon.read(head).measures for head in self.heads[j])
            if not self._is_numeric(j):
                is_label = leading or not measured or bool(self.lexicon.keys(self.names[j]))
            else:
                is_label = self._is_label(j, leading) or (leading and j < sizes < used[-1] and self._like_settings(j))
            if is_label:
                found.append(j)
            elif not any(self.lexicon.read(head).ignored for head in self.heads[j]):
                leading = False
        return found

    def _known_models(self, texts: list[str]) -> int:
        models, names = self.lexicon.settings.models, {text: without_parameters(text)[0] for text in texts}
        return sum(bool(matching(text, models)) or bool(text[5:] and by_label(names[text])) for text in names)

    def _are_names(self, place: int) -> bool:
        """Whether most of its labels mean nothing else. A capital or two, such as W or LL, may be anything."""
        meanings = [self.lexicon.read(text) for text in set(self._texts(place))]
        strange = [each for each in meanings if each.unknown or re.fullmatch(r"[A-Z]{1,2}", each.text)]
        has_methods = any("method" in each.facts and not each.unknown for each in meanings)
        return 2 * len(strange) > len(meanings) and not (has_methods or self.lexicon.keys(self.names[place]))

    def _find_models(self) -> bool:
        """In a table of fits the models' column may have any heading, or none."""
        lexicon = self.lexicon
        for j in (j for j in self.labels if lexicon.key(self.names[j]) == "model"):
            if any(lexicon.read(text).measures in (["AIC"], ["BIC"], ["K-S"]) for text in self._texts(j)):
                self.names[j] = ""  # the corner of a table whose columns are the models
                return False
            return True
        if not lexicon.of_fits:
            return False
        worded = [j for j in self.labels if not self._is_numeric(j) and lexicon.key(self.names[j]) != "name"]
        known = [j for j in worded if 2 * self._known_models(self._texts(j)) >= len(set(self._texts(j)))]
        known += [j for j in worded if self._are_names(j) and (len(set(self._texts(j))) > 1 or len(worded) == 1)]
        if known:
            self.names[known[0]] = "Model"
        return bool(known)

    def _as_sets(self, texts: list[str], place: int) -> list[str]:
        """True values that stand one under the other hold together, if other labels name the rows' parameters."""
        read = self.lexicon.read
        others = [text for j in self.labels if j != place for text in self._texts(j)]
        others += [head for j in self.results for head in self.heads[j]]
        stated = {i: read(text).facts.keys() for i, text in enumerate(texts) if text}
        if not all(keys and all(key.startswith("true ") for key in keys) for keys in stated.values()):
            return texts
        if not any("parameter" in read(text).facts for text in others):
            return texts
        joined, first, seen = [""] * len(texts), -1, set[str]()
        for i, keys in stated.items():
            if first < 0 or keys & seen:
                first, seen = i, set()
            joined[first] = ", ".join(filter(None, [joined[first], texts[i]]))
            seen |= keys
        return joined

    def _spread(self, place: int) -> dict[int, str]:
        rows, found, last = self.frame.rows, dict[int, str](), ""
        for _, group in groupby(self.lines, self.section.blocks.get):
            lines = list(group)
            texts = self._as_sets([rows[i][place] for i in lines], place)
            if texts[0] or not any(texts):
                texts = onwards([texts[0] or last, *texts[1:]])
            else:
                texts = centred(texts, [[rows[i][j] for i in lines] for j in self.labels if j > place]) or texts
            found |= dict(zip(lines, texts, strict=True))
            last = texts[-1]
        return found

    def _unwrapped(self, place: int) -> list[str]:
        """Its headings. One that runs over several lines, as "Log-" over "likelihood", is put together in the last."""
        frame, header, read = self.frame, self.section.header, self.lexicon.read
        texts = [frame.rows[i][place] for i in header]
        for first in range(len(texts) - 1):
            parts = list(filter(None, texts[first:]))
            merged = any((i, place) in frame.spans for i in header[first:])
            if merged or len(parts) < 2 or not any(read(part).unknown for part in parts):
                continue
            joined = " ".join(parts).replace("- ", "-")
            # A first word that is alone on its line has no column of its own.
            above = [f"{frame.text(header[0] - 1)} {joined}"] if header[0] and not any(texts[:first]) else []
            if whole := next((text for text in [joined, *above] if not read(text).unknown), ""):
                return [*texts[:first], *[""] * (len(texts) - first - 1), whole]
        return texts

    def _heading_texts(self) -> list[list[str]]:
        """For each row of headings, the one that stands over each result."""
        frame, header = self.frame, self.section.header
        over = [self._unwrapped(j) for j in self.results]
        texts = [[column[k] for column in over] for k in range(len(header))]
        stops: set[int] = set()
        for k, line in enumerate(header):
            row, below = texts[k], texts[k + 1 :]
            spans = any(len(span.columns) > 1 for (i, _), span in frame.spans.items() if i == line)
            if any(any(each) for each in below):
                row = centred(row, below[::-1]) or (row if spans else onwards(row, frozenset(stops)))
            elif not spans and not any(any(each) for each in texts[:k]):
                row = onwards(row)
            texts[k] = row
            stops |= {j for j in range(1, len(row)) if row[j] != row[j - 1]}
        return texts

    def _headings(self) -> dict[int, Labels]:
        lexicon, found = self.lexicon, {j: Labels() for j in self.results}
        rows = self._heading_texts()
        for k, (line, row) in enumerate(zip(self.section.header, rows, strict=True)):
            peers = lexicon.peers(row) | (lexicon.peers(text for each in rows for text in each) & {"loss"})
            strange = [text for text in row if text and lexicon.read(text).unknown]
            may_name_models = lexicon.of_fits and not self.has_models and (strange or lexicon.settings.models)
            of_models = may_name_models and self._known_models(row)
            stub = next((self.frame.rows[line][j] for j in self.labels[::-1] if self.frame.rows[line][j]), "")
            side = stub.split("\\")[-1]
            for j, text in zip(self.results, row, strict=True):
                if not text or any(text == each.text for _, each in found[j] if not text[0].isdigit()):
                    continue
                above = found[j][-1][1].text if found[j] else ""
                numeric = not re.search(r"[^\W\d]", text)
                if of_models and (matching(text, lexicon.settings.models) or not lexicon.read(text).measures):
                    meaning = lexicon.model(text)
                elif (numeric or lexicon.key(side) == "removals") and lexicon.keys(side) and self._heads_its_row(stub):
                    meaning = lexicon.under(side, text)
                elif lexicon.keys(above) and (numeric or lexicon.key(above) == "removals"):
                    meaning = lexicon.under(found[j].pop()[1].text, text)
                else:
                    meaning = lexicon.read(text, peers)
                found[j].append((("heading", k), meaning))
        return found

    def _heads_its_row(self, stub: str) -> bool:
        """A heading over a column of numbers, or of schemes, is that column's own."""
        own = [j for j in self.labels if self.names[j] == stub]
        return "\\" in stub or not any(self._is_numeric(j) or self.lexicon.key(stub) == "removals" for j in own)

    def applying(self, place: int) -> list[int]:
        """The columns of labels that hold for a result. In panels side by side, each has its own."""

        def hidden(a: int, b: int) -> bool:
            apart = any(min(a, b) < j < max(a, b) for j in self.results if self.filled[j])
            return self.names[a] == self.names[b] and apart and (a < b < place or (place < a and b < a))

        return [a for a in self.labels if not any(hidden(a, b) for b in self.labels)]

    def of_row(self, place: int, text: str) -> Meaning:
        return self.lexicon.under(self.names[place], text, self.peers[place])

    def of_block(self, line: int) -> Meaning:
        return self.lexicon.read(self.frame.text(line))
