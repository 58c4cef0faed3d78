"""From a label's text to its meaning: the description first, then the family's symbols, then the usual words."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from censorcore.checking.labels import is_symbol, matching, removals_of, spelled, without_parameters
from censorcore.checking.measures import MEASURES
from censorcore.checking.numerals import NUMBER
from censorcore.checking.roles import words
from censorcore.checking.roles.meaning import Meaning
from censorcore.checking.roles.phrases import ASSIGNMENT, SCALE, Text, scale_of, take_symbols, take_words
from censorcore.checking.settings import Settings

_COUNTS = ("n", "m", "k", "reps")
_LEAST_FAILURES = 5  # under R, a smaller number is rather that of a scheme
_OFTEN = 6  # times in a paper; an introduction that lists some uses of the family stays below it
_STRICT = ("method", "parameter", "prior", "loss")
_ALSO_IN_STUDIES = {
    "AD",
    "CvM",
    "K-S",
    "loglik",
    "K-S p-value",
}  # a distance also names the estimator that minimises it


class Lexicon:
    def __init__(self, settings: Settings, texts: Iterable[str], decimal_comma: bool) -> None:
        self.settings, self.comma = settings, decimal_comma
        self.symbols = settings.symbols
        self.used: set[str] = set()  # the description's labels that the table has
        self.key: Callable[[str], str] = self._key
        self.of_fits = True  # while the labels are searched for a sign of that
        self.has_means = True  # likewise, so that no median counts as a measure
        named = {name for text in texts if len(text) < 40 for name in self._read(text).measures}
        self.has_means = bool(named)
        certain = {name for name in named if MEASURES[name].of == "model"} - _ALSO_IN_STUDIES
        certain |= {"K-S"} & named if "K-S p-value" in named else set()
        of_studies = named & {"bias", "MSE", "RMSE", "coverage", "length", "upper"}
        self.of_fits = bool(
            settings.data or (certain and "bias" not in named) or ("loglik" in named and not of_studies)
        )
        self.key, self.read = cache(self._key), cache(self._read)

    def plain(self, text: str) -> str:
        """Spelled out, and with a point in "α = 0,5"."""
        return re.sub(r"(= ?-?\d+),(?!000)(?=\d)", r"\1.", spelled(text)) if self.comma else spelled(text)

    def described(self, text: str) -> Meaning | None:
        if (key := matching(text, self.settings.labels)) is None:
            return None
        meaning = Meaning(text)
        meaning.take(key, self.settings.labels[key])
        self.used.add(key)
        return meaning

    def other_sampling(self, text: str) -> str:
        """The words by which it says that the samples are not ordinary ones, unless the description waives them."""
        pattern = words.OTHER_SAMPLING if self.of_fits else f"{words.OTHER_SAMPLING}|{words.OTHER_STUDIES}"
        pattern += "" if self.settings.structure else f"|{words.OTHER_MODELS}"
        return next((found[0] for found in Text(text).take(pattern) if not self.described(found[0])), "")

    def other_model(self) -> str:
        """The words for a model built on the family, if they are the paper's subject and not a passing remark."""
        found = [each[0] for each in Text(" ".join(self.settings.passages)).take(words.OTHER_MODELS)]
        commonest = max(found, key=found.count) if len(found) >= _OFTEN and not self.settings.structure else ""
        return "" if self.described(commonest) else commonest

    def _key(self, heading: str) -> str:
        """What a column of labels gives, by its heading."""
        if said := self.described(heading) or self.described(heading.partition("%")[0].rstrip("( ")):
            named = said.facts.get("parameter", "") if said.facts.keys() == {"parameter"} and not said.measures else ""
            return "name" if said.ignored else said.gives or (f"true {named}" if named else "")
        name = re.sub(r"[↓→⇓]", "", spelled(heading)).strip(" :")
        if name in self.symbols and name != "n" and not (self.of_fits and name == "k"):
            return f"true {name}"
        plain = " ".join(re.findall(r"[\w#]+", name.replace("_", " ")))
        if found := next((key for key, pattern in words.KEYS.items() if re.fullmatch(pattern, plain, re.I)), None):
            return "removals" if name == "R" else found
        if true := re.fullmatch(r"(?i:(?:true|actual|initial) (?:value )?(?:of )?)(\w+)|(\w+) (?i:true)", plain):
            symbol = true[1] or true[2]
            return f"true {symbol}" if symbol in self.symbols or is_symbol(symbol) else ""
        return f"true {name}" if is_symbol(name) else ""

    def keys(self, heading: str) -> list[str]:
        """Also of a heading such as "(n, m)"."""
        parts = re.findall(r"\w+", spelled(heading))
        several = [self.key(part) for part in parts] if re.search(r"[,(\[/;]", heading) else []
        key = self.key(heading)
        return key.split(",") if key else several if len(several) > 1 and all(several) else []

    def values(self, keys: list[str], text: str) -> dict[str, str] | None:
        """The facts that numbers give under these keys, if there is one for each."""
        text = spelled(text)
        if len(keys) == 1 and keys[0] in _COUNTS:
            text = re.sub(r"(?<=\d)[, ](?=\d{3}\b)|\.0+$", "", text)
        elif self.comma and (len(keys) == 1 or re.search(r";|, ", text)):
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        parts = [part for part in re.split(r"[\s,;()\[\]/]+", text.replace(" %", "%")) if part]
        if keys == ["m", "n"] and re.fullmatch(r"\d+%|0?\.\d+", text):  # the share that fail, as under "r/n"
            return {"censoring": f"{100 - float(text.rstrip('%')) * (1 if '%' in text else 100):g}%"}
        if len(parts) != len(keys) or not all(re.fullmatch(rf"{NUMBER}%?", part) for part in parts):
            return None
        found = dict(zip(keys, parts, strict=True))
        if any("%" in value and key not in ("censoring", "level") for key, value in found.items()):
            return None
        if any(key in _COUNTS and not value.isdecimal() for key, value in found.items()):
            return None
        if "level" in found:
            level = float(found["level"].rstrip("%"))
            found["level"] = f"{level * 100 if level < 1 else level:g}%"
            return found if 50 <= float(found["level"][:-1]) < 100 else None
        return found

    def scheme(self, text: str) -> Meaning:
        """A label that is known to stand for a scheme."""
        short = re.sub(rf"(?i)^(?:{words.SCHEME}|r)(?![a-z])[\s_.:-]*", "", spelled(text))
        known = {re.sub(rf"(?i)^{words.SCHEME}(?![a-z])[\s_.:-]*", "", key): key for key in self.settings.schemes}
        for spelling in (text, short, short.strip("[]()")):
            if (key := matching(spelling, known)) is not None:
                self.used.add(known[key])
                return Meaning(text, {"removals": self.settings.schemes[known[key]]})
        if removals := removals_of(text):
            return Meaning(text, {"removals": removals})
        if not short.isdecimal() and (usual := self._usual(text, frozenset())).facts.keys() == {"scheme"}:
            return usual
        return Meaning(text, unknown=text, asks="removals")

    def model(self, text: str) -> Meaning:
        name = without_parameters(text)[0]
        key = matching(text, self.settings.models) or matching(re.sub(r"\s*\(.*=.*\)$", "", name), self.settings.models)
        return Meaning(text, {"model": key or " ".join(name.split())})

    def under(self, heading: str, text: str, peers: frozenset[str] = frozenset()) -> Meaning:
        """A label in a column of labels."""
        keys = self.keys(heading)
        key, said = (
            keys[0] if len(keys) == 1 else "",
            self.described(text) or self.described(f"{heading.rstrip('.')} {text}"),
        )
        # A key such as 1 or W is not meant for a sample size or a model that happens to be printed so.
        counts = keys and key not in _STRICT and self.values(keys, text)
        if said and (said.ignored or "model" in said.facts or not (counts or key == "model")):
            return said
        if key == "name":
            return Meaning(text, {"name": text})
        if key == "removals" and not (heading == "R" and text.isdecimal() and int(text) >= _LEAST_FAILURES):
            return self.scheme(text)
        if key == "removals":
            return Meaning(text, {"m": text})
        if key == "model":
            return self.model(text)
        if keys and key not in ("method", "prior", "loss") and (facts := self.values(keys, text)):
            if "parameter" in facts:  # under "Parameters", a number counts them or is their true value
                facts = {"k" if self.of_fits else "true": facts["parameter"]}
            return Meaning(text, facts)
        if re.fullmatch(rf"[\s(\[]*{NUMBER}%?(?:[,; ]+{NUMBER})*[\s)\]]*", spelled(text)):
            if not key and (removals := removals_of(text)) and re.search(r"[,*]0|0[,*]", removals):
                return Meaning(text, {"removals": removals})
            shown = f"{heading} = {text}" if heading else text
            return self.described(shown) or Meaning(shown, unknown=shown, asks=key)
        meaning = self.read(text, peers | {key} & {"method", "loss"})
        symbol = meaning.facts.get("parameter", "")
        is_code = re.fullmatch(r"[A-Za-z]\d?", symbol) and symbol not in self.symbols
        if is_code and not key and self.read(heading).unknown:
            return Meaning(text, unknown=text)  # as in "Scenario: S1"
        wrong_kind = key and not key.startswith("true") and key not in _STRICT and key not in meaning.facts
        if (wrong_kind and not meaning.kinds & {"measure", "parameter"}) or (
            key == "method" and meaning.measures == ["mean"] and not meaning.facts
        ):
            return Meaning(text, unknown=text, asks=key)
        if meaning.unknown and key in _STRICT:
            return replace(meaning, asks=key)
        return meaning

    def peers(self, texts: Iterable[str]) -> frozenset[str]:
        """What its neighbours show about a word with two senses, such as AD, SE or LL."""
        meanings = [self.read(text) for text in set(texts) if re.search(r"[A-Za-z]", text)]
        signs = {
            "method": any(each.facts.get("method") not in (None, Settings.method) for each in meanings),
            "loss": any("loss" in each.facts or each.unknown == "GE" for each in meanings),
            "limits": any("upper" in each.measures for each in meanings),
        }
        return frozenset(name for name, shown in signs.items() if shown)

    def _read(self, text: str, peers: frozenset[str] = frozenset()) -> Meaning:
        if said := self.described(text):
            if said.gives.startswith("true "):  # as a heading of results, it names the parameter
                said.facts.setdefault("parameter", said.gives[5:])
            name, listed = without_parameters(text)
            if len(listed) == 1 and matching(text, self.settings.labels) == matching(name, self.settings.labels):
                said.facts = self._usual(listed[0], peers).facts | said.facts  # as in B(θ), with a key B
            return said
        plain = spelled(text)
        if re.fullmatch(words.OF_THE_RUN, " ".join(re.findall(r"[^\W_]+", plain)), re.IGNORECASE):
            return Meaning(text, ignored="it tells of the run, and not of the estimates")
        if self.has_means and re.fullmatch(words.MEDIANS, plain, re.IGNORECASE):
            return Meaning(text, ignored="it is a median, and only means are recomputed")
        if (spelled_out := re.fullmatch(rf"(?i){words.SCHEME} \w+ ?: (.*\bn ?=.*)", plain)) and not self.of_fits:
            return replace(self._usual(spelled_out[1], peers), text=text)
        named = matching(text, self.settings.schemes) is not None and not plain.isdecimal()
        numbered = re.fullmatch(rf"(?i){words.SCHEME}[\s_.:-]*(?:\d+|\b\w+|\[\w+\])", plain)
        if named or ((numbered or removals_of(text)) and not self.key(text)):
            return self.scheme(text)
        return self._usual(text, peers)

    def assigned(self, names: str, values: str) -> dict[str, str] | None:
        keys = self.keys(names)
        if keys in (["removals"], ["m"]) and (found := self.scheme(values).facts):
            return found if keys == ["removals"] or "," in values else self.values(keys, values)
        return self.values(keys, values) if keys and not {*keys} & {*_STRICT, "removals", "model"} else None

    def _usual(self, printed: str, peers: frozenset[str]) -> Meaning:
        plain = self.plain(printed)
        meaning, text = Meaning(printed), Text(plain)
        for match in text.take(r"(?-i:[RShHQ]) ?\( ?(?:\w+ ?= ?)?([\d.]+|[tx]0?) ?\)(?: ?= ?[\d.]+)?|B10"):
            function = f"{match[0][0].replace('H', 'h')}({re.sub('[tx]0?', 't', match[1] or '')})"
            meaning.add({"parameter": function if match[1] else "B10"})
        for match in text.take(ASSIGNMENT, whole_words=False):
            if facts := self.assigned(match[1], match[2]):
                meaning.add(facts)
                text.take(r"(?:true|actual|initial)")
            else:
                meaning.unknown = f"{meaning.unknown} {match[0]}".strip()
        for match in text.take(SCALE, whole_words=False):
            meaning.scale, meaning.either_way = scale_of(match), True
        places = self._described_parts(text, meaning)
        take_symbols(text, meaning, self.symbols)
        places += take_words(text, meaning, self.of_fits, peers)
        if len(places) > 1 and not re.search(r"[(\[/±,\n]|\band\b", printed):  # as in "bias of the estimate"
            places = [(at, name) for at, name in places if name != "mean" or plain[at : at + 3].lower() != "est"]
        meaning.measures = [name for _, name in sorted(places)]
        if {"length", "coverage", "lower", "upper"} & set(meaning.measures):
            meaning.measures = [name for name in meaning.measures if name != "interval"]
        left = re.findall(r"[^\s()\[\]{},;:/±=|&↓→-]+", text.left)
        if left and all(map(is_symbol, left)) and (len(left) == 1 or "," in printed) and not meaning.parameters:
            meaning.parameters, left = left, []
        if len(meaning.parameters) == 1:
            meaning.add({"parameter": meaning.parameters.pop()})
        meaning.unknown = " ".join([*meaning.unknown.split(), *left])
        if meaning.unknown and self.other_sampling(plain):  # never a mere name
            meaning.asks = "sampling"
        return meaning

    def _described_parts(self, text: Text, meaning: Meaning) -> list[tuple[int, str]]:
        """A key of the description may be one word of a longer label. Returns the measures, with their places."""
        places = []
        for key in sorted(self.settings.labels, key=len, reverse=True):
            said, pattern = self.settings.labels[key], re.escape(spelled(key))
            if re.search(r"[^\W\d]", key) and "design" not in said:
                for match in text.take(pattern if len(pattern) > 2 else f"(?-i:{pattern})"):
                    meaning.take(key, dict(said) | ({"parameter": said["true"]} if "true" in said else {}))
                    places += [(match.start(), meaning.measures.pop())] if "measure" in said else []
                    self.used.add(key)
        return places
