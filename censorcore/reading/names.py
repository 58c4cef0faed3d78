"""What a column's heading, or a status word, says."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache, partial

from censorcore.reading import vocabulary as known
from censorcore.reading.vocabulary import FAILED, RIGHT, WORDS, Topic

# The parts that a column may play, beside those of the ages.
STATUS = ("event", "censored", "either")  # in the last, 1 could mean either
STATUSES = (*STATUS, "left", "detected")
TALLIES = ("failures", "so_far", "withdrawn", "at_risk", "survivors")  # in a table with a row for each time
COUNTED = ("count", "removals", *TALLIES)
SHOW_SURVIVORS = (*STATUS, *TALLIES, "upper", "removals", "modes")
EXTRAS = ("stress", "covariate", "modes")

_CODE_FIRST = re.compile(r"(?<![\w.])([012])(?![\w.])\s*(?:[-–=:]|(?:if|for|is|means)\b)?\s*([^\W\d][^\d,;/|()\[\]]*)")
_CODE_LAST = re.compile(r"([^\W\d][^\d,;/|()\[\]=:]{0,60})[=:]\s*([012])(?![\w.])")  # bounded, to stay linear


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def is_plain(cell: str) -> bool:
    """Whether a cell is a status word that could hardly be anything else."""
    return len(cell) > 3 and folded(cell) in WORDS and folded(cell) not in known.VAGUE


def _words(name: str, bracketed: bool) -> list[str]:
    """Brackets mostly hold a unit or a coding, which is left out. They may explain a symbol, as in "N (cycles)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:500])  # FailureTime
    spaced = re.sub(r"\bno\.(?= ?\w)", "number ", folded(spaced)).replace("[", "(")  # "No. failed" denies nothing
    words, remark = (re.findall(r"[^\W\d]+", each) for each in spaced.partition("(")[::2])
    explains = len("".join(words)) == 1 and set(remark) <= set(known.TIME.split())
    return words + remark if bracketed or explains or set(remark) <= known.QUALIFIERS else words


@cache
def _pattern(signs: str) -> re.Pattern[str]:
    longest_first = "|".join(sorted(signs.split(), key=len, reverse=True))
    return re.compile(r"\b(?:{})\b(?<=\w)".format(longest_first.replace("*", r"\w*").replace("_", " ?")))


@lru_cache(maxsize=16384)
def _speaks_of(name: str, topic: Topic) -> bool:
    text = " ".join(_words(name, topic.bracketed))
    rest, signs = _pattern(topic.signs).subn("", text)
    if not signs or (topic.unless and _pattern(topic.unless).search(text)):
        return False
    return not _pattern(topic.beside).sub("", rest).strip()


def says(name: str, topic: str) -> bool:
    return _speaks_of(name, known.TOPICS[topic])


def _first(topics: Mapping[str, Topic], name: str) -> str:
    """The first of the topics that the name speaks of, if any."""
    return next((key for key, topic in topics.items() if _speaks_of(name, topic)), "")


role = partial(_first, known.ROLES)
counted = partial(_first, known.TALLIES)


def side(name: str) -> str:
    return "lower" if says(name, "last seen") else _first(known.SIDES, name)


def suspicion(name: str) -> str:
    if role(name) in ("weight", "count", "removals") and not side(name):
        return "count"
    return _first(known.SUSPICIONS, name)


def is_time_unit(cell: str) -> bool:
    return folded(cell) in known.TIME_UNITS


def time_unit(name: str) -> str:
    return min((known.TIME_UNITS[word] for word in _words(name, True) if word in known.TIME_UNITS), default="")


def is_id(name: str) -> bool:
    return name == "#" or _words(name, False)[-1:] == ["id"] or says(name, "id")


def numbers_rows(name: str) -> bool:
    return is_id(name) or folded(name).strip(".") in ("no", "nr")


def is_covariate(name: str) -> bool:
    if suspicion(name) or side(name):
        return False
    return says(name, "covariate") or bool(re.fullmatch(r"[xzv]_?\d+", name.lower()))


def _meaning(phrase: str, name: str) -> int | None:
    phrase = re.sub(r"^(an?|the) | (and|or)$", "", phrase.replace("-", " ").strip())
    if phrase in known.LOGICAL:
        return known.ONE_AND_ZERO.get(role(name), {}).get(known.LOGICAL[phrase])
    negated = re.fullmatch(r"(?:no|not|non) (.*)", phrase)
    if negated and WORDS.get(negated[1]) in (FAILED, RIGHT):
        return RIGHT if WORDS[negated[1]] == FAILED else FAILED
    return WORDS.get(phrase)


def stated_coding(name: str) -> dict[str, int | None]:
    """A coding that the name itself gives, as in "status (1 = censored)". None stands for words we do not know."""
    text = folded(name)
    if _CODE_LAST.search(text) and not re.search(r"\d\s*([-–=:]|if\b|for\b)\s*[^\W\d]", text):
        pairs = [(code, phrase) for phrase, code in _CODE_LAST.findall(text)]
    else:
        pairs = _CODE_FIRST.findall(text)
    said = [(code, phrase) for code, phrase in pairs if phrase.strip() not in ("or", "and", "otherwise", "else")]
    return {code: _meaning(phrase, name) for code, phrase in said}
