"""The numbers in a cell, with their digits as printed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_ABSENT = re.compile(r"[(\[]?(?:[-–—−_.*…×/\s]*|n[/.]?a\.?|nan|[-−]?inf|∞|null|none)[)\]]?", re.IGNORECASE)
_POWER = re.compile(r"\s*[×xX*·⋅]\s*10(?:\s*\^\s*([-+]?\d+)|([⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+)|\s?(-\d+))")
_MARK = re.compile(
    r"\^(?:[({\[]+[\w.,*†‡]+[)}\]]+|[a-zA-Z](?:,[a-z])*|\d+(?:\.5)?|[*†‡§#]+)|[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈ]+|[*†‡§]+(?![\d*])"
    r"|(?<=\d) ?\{\d+(?:\.5)?\}"
)
_TOKEN = re.compile(rf"([<>≤≥]?)\s*({NUMBER})(?![0-9.])\s*(%?)|([(\[])|([)\]])|(±)|[\s,;/]")


class Numeral(NamedTuple):
    digits: str
    percent: bool = False
    name: str = ""  # as in "α = 1.2"
    bracket: int = 0  # which pair of brackets it stands in, from 1; what follows ± counts as in brackets
    bound: str = ""
    storey: int = 0  # its line within the cell


class Printed(NamedTuple):
    numerals: list[Numeral]  # none, if the cell holds anything that is not understood
    marks: list[str]  # the digits of ranks and footnote marks


def is_absent(cell: str) -> bool:
    return bool(_ABSENT.fullmatch(cell))


def digits_in(text: str) -> list[str]:
    """Whatever looks like a number, in a text that is not read as numbers."""
    return re.findall(r"(?:(?<![\w.])-)?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]{1,2}(?![0-9]))?", text.replace("−", "-"))


def decimals(text: str) -> int:
    """The most that any of its numbers needs. The commas of "(20,10)" are no decimal marks."""
    mark = r"\." if "." in text or re.fullmatch(r"[(\[].*|[1-9]\d?,000", text) else ","
    return max((len(digits.rstrip("0")) for digits in re.findall(rf"{mark}(\d+)", text)), default=0)


def has_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether more cells have a decimal comma than a point. Neither (20,10) nor 1,000 shows one."""
    commas = points = 0
    for cell in cells:
        points += bool(re.search(r"\d\.\d", cell) and not re.search(r"[^\W\d]{3}", cell))
        commas += bool(re.match(r"[-−–+]?(?![1-9]\d?,000$)\d+,\d+(?![\d,*)])|.*(?<![\d,])0,\d\d+(?![\d,*])", cell))
    return commas > points


def _plain(text: str, decimal_comma: bool) -> str:
    """With one way to write each of a minus, a point, a range and a power of ten."""
    text = re.sub(r"(?<=\d)([eE])\^|([×x] ?10)–", lambda m: m[1] or f"{m[2]}-", text.replace("+/-", "±"))
    text = re.sub(r"(?<=\d)(?: [-−–—] |[–—])(?=[-−]?\d)|(?<=\d)[-−](?=\d+\.)| to ", ";", text)
    text = re.sub(r"[−–‐‑-] ?", "-", text)
    text = _POWER.sub(lambda power: "e" + (power[1] or power[2] or power[3]).translate(_RAISED), _bare_powers(text))
    text = re.sub(r"(?<=\d) ?[eED] ?([-+]) ?(?=\d)", r"e\1", text.replace("·", "."))
    if decimal_comma:
        text = re.sub(r"(?<![\d.])(\d+),(\d+)(?![\d.])", r"\1.\2", text)
    else:
        text = re.sub(r"^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?(?=$| ?[(±])", lambda m: m[0].replace(",", ""), text)
    return re.sub(r"^-?\d+\.\d{3}( \d{3})* \d{1,3}$", lambda m: m[0].replace(" ", ""), text)  # digits in threes


def _bare_powers(text: str) -> str:
    """As in "<10^-4". A bracket that closes after a power is not the power's own."""
    text = re.sub(r"10\s*\^\s*[({]\s*([-+]?\d+)\s*[)}]", r"10^\1", text)
    text = re.sub(r"(^|[<(\[] ?)(-?)10(?=\^-?\d|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", r"\1\g<2>1×10", text)
    return text


def _unnamed(text: str, name: str, storey: int) -> list[Numeral]:
    found, place, pairs, depth, after_sign = list[Numeral](), 0, 0, 0, False
    while place < len(text):
        if not (token := _TOKEN.match(text, place)):
            return []
        bound, digits, percent, opens, closes, sign = token.groups()
        if digits:
            glued = found and text[place - 1].isdigit() and not token[0][0].isspace()
            if glued or abs(float(digits)) > 1e100 or len(digits) >= 40:
                return []
            bracket = pairs if depth or after_sign else 0
            bound = bound.replace("≤", "<").replace("≥", ">")
            found.append(Numeral(digits.lstrip("+"), bool(percent), name, bracket, bound, storey))
            after_sign = False
        pairs += bool(opens or sign)
        depth += bool(opens) - bool(closes)
        after_sign, place = after_sign or bool(sign), token.end()
    return found


def read_cell(cell: str, decimal_comma: bool = False) -> Printed:
    """Of a cell such as "0.12 (0.03)", "[1.2, 3.4]", "95.1%" or "α = 1.2 (0.1), β = 3.4 (0.2)"."""
    found, marks, name = list[Numeral](), list[str](), ""
    for storey, line in enumerate(cell.split("\n")):
        parts = re.split(r"((?:[ˆ^] ?)?[^\s\d=,;()][^\s=,;()]*(?:\([^\s=,;()]+\))?)\s*=", line)
        for label, text in zip([name, *parts[1::2]], parts[::2], strict=True):
            name, text = label, _plain(text.strip(" ,;"), decimal_comma)
            marks += [digits for mark in _MARK.findall(text) for digits in digits_in(mark.translate(_RAISED))]
            text = re.sub(r"\((?:[-_ ]+|NaN?|NA)\)", "", _MARK.sub("", text)).strip()
            numbers = _unnamed(text, name, storey)
            # In "2.3(-4)" the bracket may be a power of ten.
            if "⟦" in label or re.search(r"\d\(-\d\d?\)", text) or not (numbers or is_absent(text)):
                return Printed([], [])
            found += numbers
    return Printed(found, marks if found else [])
