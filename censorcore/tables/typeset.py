"""The one way in which every format writes scripts, fractions and what it does not understand."""

import re
import unicodedata

# Noncharacters fence a script until `finished`, so that one which came in pieces is joined.
_UP, _UP_END, _DOWN, _DOWN_END = "\ufdd0\ufdd1\ufdd2\ufdd3"
_SCRIPT = re.compile("([\ufdd0\ufdd2])([^\ufdd0-\ufdd3]*)[\ufdd1\ufdd3]")
_ONE_TERM = re.compile(r"[-−–+*]*(?:[\w.,*†‡§¶#]*|\([^()]*\))")
_THIN = "[\u2009\u202f]"
_GROUPED = re.compile(rf"(?<![\d.])\d{{1,3}}(?:{_THIN}\d{{3}})+(?!\d)|\.(?:\d{{3}}{_THIN})+\d{{1,3}}(?![\d.])")
_SAME = str.maketrans("∗⋆µϵϑϕϱ", "**μεθφρ", "ˆ˜\u00ad\u200b\u200c\u200d\u2060\u2061\u2062\u2063\ufeff")
_CAPTION = re.compile(
    r"(?:Supplementary |Appendix )?(?:Table|Tab\.|Tabl[ao]|Tabel{1,2}[ae]|Tableau|Quadro|Таблица|表)\s*"
    r"((?:[A-Z][.-]?)?\d+(?:[.-]\d+)*[a-z]?|(?-i:[IVXL]+))(?![a-z\d])\s*(?:[.:|–—]|-(?= ))?\s*(.*)",
    re.IGNORECASE | re.DOTALL,
)


def raised(text: str) -> str:
    return f"{_UP}{text}{_UP_END}"


def lowered(text: str) -> str:
    return f"{_DOWN}{text}{_DOWN_END}"


def unknown(name: str) -> str:
    return f"⟦{name}⟧"


def term(text: str) -> str:
    """In brackets, unless it is a single term."""
    text = text.strip()
    return text if _ONE_TERM.fullmatch(text) else f"({text})"


def fraction(above: str, below: str) -> str:
    return f" {term(above)}/{term(below)} "


def accented(text: str) -> str:
    """A hat only says that a letter is estimated, but a bar changes the value of a digit."""
    return unknown("accent") + text if text.strip()[:1].isdigit() else text


def _script(found: re.Match[str]) -> str:
    inner, after = found[2], found.string[found.end() : found.end() + 1]
    if not inner.strip():
        return inner
    sign = "^" if found[1] == _UP else "_"
    apart = after.isalnum() or inner[-1].isspace() or re.match(r"\.\d", found.string[found.end() : found.end() + 2])
    return sign + term(inner) + (" " if apart else "")


def _ordinary(found: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", found[0])


def finished(text: str) -> str:
    """A cell's final text, with single spaces and no empty line."""
    if not text.isascii():
        text = re.sub("[\U0001d400-\U0001d7ffﬀ-ﬆ０-９]+", _ordinary, text).translate(_SAME).replace("\u0338=", "≠")
        text = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", lambda found: raised(_ordinary(found)), text)
        text = re.sub("[₀-₉]+", lambda found: lowered(_ordinary(found)), text)
        text = _GROUPED.sub(lambda found: re.sub(_THIN, "", found[0]), text)
        text = re.sub(rf"{_UP_END}{_UP}(?<!\d..)|{_UP_END}{_UP}(?![a-z†‡])", "", text)  # not a power and its footnote
        text, count = text.replace(_DOWN_END + _DOWN, ""), 1
        for _ in range(10):  # from the innermost outwards
            if count:
                text, count = _SCRIPT.subn(_script, text)
        text = unicodedata.normalize("NFC", re.sub("[\ufdd0-\ufdd3\ue000-\uf8ff]", unknown("symbol"), text))
    return "\n".join(" ".join(words) for line in text.split("\n") if (words := line.split()))


def one_line(text: str) -> str:
    return " ".join(finished(text).split())


def titled(text: str) -> tuple[str, str]:
    """The number and the words of "Table 3. Bias". The number is empty if it does not open in that way."""
    found = _CAPTION.fullmatch(text.strip())
    return (found[1], found[2]) if found else ("", text.strip())


def is_caption(text: str) -> bool:
    """The sentence "Table 3 shows that" is none."""
    number, words = titled(text)
    return bool(number) and not re.match(r"[a-z]+s\b|and\b|,", words if f"{number} {words}" in text else "")


def is_setting(text: str) -> bool:
    """Whether it is a list of true values, such as "(0.5, 2)". The ends of an interval are not so round."""
    found = re.fullmatch(r"\(((?:[-−]?\d+(?:\.\d\d?)?(?:, ?|(?=\)))){2,})\)", text)
    return bool(found and "." in text and re.search(r"(?<![\d.])\d+(?:\.\d)?[,)]", text))
