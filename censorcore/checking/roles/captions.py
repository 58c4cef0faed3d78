"""What a caption says of the whole table. It is prose, so only what it says plainly is taken."""

import re
from dataclasses import dataclass, field

from censorcore.checking.labels import spelled
from censorcore.checking.roles import quantities, words
from censorcore.checking.roles.lexicon import Lexicon
from censorcore.checking.roles.phrases import ASSIGNMENT, SCALE, Text, scale_of

MOST_CHARACTERS = 2000
_RUNS = r"\s*(?:Monte Carlo |simulated |independent )?(?:rep|sim|samples|runs|iter|times)"
_BRACKETS = r"parenthes|bracket"
_OTHER_METHOD = rf"(?i)\b(?!(?:{words.FILLER}|different|various|classical)\b)[a-z]{{4,}} estimators?\b"


@dataclass
class Caption:
    facts: dict[str, str] = field(default_factory=dict)  # for the cells whose labels do not give them
    measures: list[str] = field(default_factory=list)  # in their order within a cell, if that is clear
    named: list[str] = field(default_factory=list)  # all the measures that it speaks of
    bracketed: str = ""  # the measure that it says stands in brackets
    methods: list[str] = field(default_factory=list)  # in its order
    quantities: list[str] = field(default_factory=list)  # functions of the parameters that it may be about
    has_other_method: bool = False  # whether it speaks of a kind of estimator that we do not know
    scale: float = 0
    scaled: list[str] | None = None  # the measures that the scale is for; none if that is not clear
    either_way: bool = False  # whether the scale may as well be the unit of the numbers
    censored: bool = False
    sampling: str = ""  # its words for samples that are not ordinary ones


def _measures(sentence: str, lexicon: Lexicon) -> list[tuple[int, str]]:
    text, found = Text(sentence.replace("-", " ") if not lexicon.of_fits else sentence), []
    for key, said in lexicon.settings.labels.items():
        if "measure" in said and len(key) > 1:
            found += [(match.start(), lexicon.read(key).measures[0]) for match in text.take(re.escape(spelled(key)))]
    for pattern in words.METHODS.values():
        text.take(rf"(?:{pattern}) estimat\w+")
    text.take(r"(?-i:A|W)(?![*2])|ave?|low|al")
    found += text.measures(lexicon.of_fits)
    # In "bias of the estimates", the estimates are not a second measure.
    return sorted(
        (place, name)
        for place, name in found
        if not (name == "mean" and re.match(r"est", sentence[place:], re.I) and any(at < place for at, _ in found))
        and not (name == "interval" and {"length", "coverage"} & {other for _, other in found})
    )


def _take_scale(caption: Caption, sentence: str, measures: list[str]) -> None:
    text = re.sub(r"(?i)multiplied by|scaled by", "×", sentence).replace(",000", "000")
    scale = re.search(SCALE, text)
    if scale and re.search(r"[×x*]", scale[0]) and not re.match(_RUNS, text[scale.end() :]):
        caption.scale, caption.either_way = scale_of(scale), "multiplied" not in sentence.lower()
        everything = re.search(r"(?i)\ball\b|\bentries\b|\bboth\b", sentence)
        caption.scaled = (measures or ["all"]) if everything or len(measures) == 1 else None


def _take_measures(caption: Caption, sentences: list[str], lexicon: Lexicon) -> None:
    for sentence in sentences:
        found = _measures(sentence, lexicon)
        names = list(dict.fromkeys(name for _, name in found))
        caption.named += [name for name in names if name not in caption.named]
        if found and (word := re.search(_BRACKETS, sentence, re.I)):
            before = [name for place, name in found if place < word.start()]
            after = [name for place, name in found if place > word.start()]
            follows = re.match(r"\w* (?:are|is|represent|denote|give|show|indicate|contain)", sentence[word.end() :])
            caption.bracketed = after[0] if after and (follows or not before) else before[-1]
        elif len(names) > 1 and re.search(r"(?i)\b(?:first|1st|upper|top) (?:row|line|entry|value|col)", sentence):
            caption.measures = names
        elif len(names) == 2 and sentence[: found[-1][0]].rstrip().endswith("("):
            caption.bracketed = names[1]
        _take_scale(caption, sentence, names)
    others = [name for name in caption.named if name != caption.bracketed]
    if not caption.measures and len(others) == 1:
        caption.measures = [*others, *filter(None, [caption.bracketed])]


def _assignments(text: str, lexicon: Lexicon) -> dict[str, str]:
    """Those that it makes just once."""
    text = re.sub(r"(?<=\d) (?=\d\b|\. ?\d)|(?<=\d \.) (?=\d)", "", text)  # a PDF's converter may space the digits
    seen: dict[str, set[str]] = {}
    for match in re.finditer(ASSIGNMENT, text):
        facts = (
            lexicon.assigned(match[1], match[2].rstrip(". "))
            if match[1] not in ("N", "M") and not re.match(_RUNS, text[match.end() :])
            else None
        )
        for key, value in (facts or {}).items():
            seen.setdefault(key, set()).add(value)
    settings = lexicon.settings
    found = {key: min(values) for key, values in seen.items() if len(values) == 1}
    return {
        key: value
        for key, value in found.items()
        if not (key.startswith("true ") and (lexicon.of_fits or settings.chosen and not settings.own_name(key[5:])))
        and not (key == "n" and settings.n)
    }


def read_caption(title: str, notes: list[str], lexicon: Lexicon) -> Caption:
    title, caption = lexicon.plain(title[:MOST_CHARACTERS]), Caption()
    if not lexicon.of_fits:
        caption.quantities, title = quantities.in_a_caption(title)
    notes = [note[:MOST_CHARACTERS] for note in notes[:50]]
    sentences = [
        part for text in [title, *map(spelled, notes)] for part in re.split(r"(?<=[a-z)\d])[.;] (?=[A-Z])", text)
    ]
    telling = [s for s in sentences if s in title or re.search(rf"{_BRACKETS}|multiplied|×", s, re.I)]
    _take_measures(caption, telling, lexicon)
    caption.facts, caption.sampling = _assignments(title, lexicon), lexicon.other_sampling(title)
    text = Text(title)
    levels = {m[1] for m in text.take(r"(80|9[059]) ?% ?(?!cens)(?=\w)", whole_words=False)}
    shares = {m[1] for m in text.take(r"(\d+) ?% ?(?:right[ -])?cens", whole_words=False)}
    for key, values in {"level": levels, "censoring": shares}.items():
        if len(values) == 1:
            caption.facts[key] = f"{values.pop()}%"
    intervals = [
        name or found[0][0].lower() for name, pattern in words.INTERVALS.items() if (found := text.take(pattern))
    ]
    if intervals:
        caption.facts["interval"] = " or ".join(intervals)
    if lexicon.of_fits:
        return caption
    counts = re.findall(
        r"(?<![\d.,^])(\d{1,3}(?:,000)+|\d{2,9}) (?:Monte Carlo )?(?:replicat|repetitions|simulations)", title
    )
    if len(counts) == 1 and not (lexicon.settings.reps or lexicon.settings.reps_formula):
        caption.facts["reps"] = counts[0].replace(",", "")
    kinds = [name for name, pattern in words.SCHEMES.items() if text.take(pattern)]
    caption.censored = bool(re.search(r"(?i)\bcensor", title)) and "complete" not in kinds
    if kinds and caption.censored:
        caption.facts["scheme"] = kinds[0]
    text.take(r"(?-i:be|Be|ad|ls)")
    places = {name: found[0].start() for name, pattern in words.METHODS.items() if (found := text.take(pattern))}
    caption.methods = sorted(places, key=places.__getitem__)
    caption.has_other_method = bool(re.search(_OTHER_METHOD, text.left))
    of = re.findall(
        r"\b(?:of|for) (?:the )?(?:\w+ )??(?:parameter )?(\w+|[RShQ]\([\dt.]+\))(?![\w(]| ?[=,]| and| dist)", title
    )
    symbols = {name for name in of if (name in lexicon.symbols and name != "a") or "(" in name}
    if len(symbols) == 1:
        caption.facts["parameter"] = symbols.pop()
    return caption
