"""The numbers in a cell, with their digits as printed."""

import re
from typing import NamedTuple

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_ABSENT = re.compile(r"[-–—−_.*\s]*|n/?a|nan|inf", re.IGNORECASE)


class Numeral(NamedTuple):
    digits: str
    percent: bool
    label: str = ""  # as in "α = 1.2"


def is_absent(cell: str) -> bool:
    return bool(_ABSENT.fullmatch(cell))


def has_decimal_commas(cells: list[str]) -> bool:
    return any(re.search(r"(?<![\d,])\d+,\d+( |$)", c) for c in cells) and not any(
        re.search(r"\d\.\d", c) for c in cells
    )


def numerals(cell: str, decimal_comma: bool = False) -> list[Numeral]:
    """Of a cell such as "0.12 (0.03)", "[1.2, 3.4]" or "95.1%". None of one that holds anything else."""
    text = re.sub(r"(?<=\d)\s?[–—]\s?(?=\d)|(?<=\d)-(?=\d)| to ", "; ", cell)
    text = re.sub(r"[−–‐‑]\s?", "-", text).replace("·", ".")
    text = re.sub(
        r"\s*[×x*]\s*10(?:\s*\^\s*\(?([-+]?\d+)\)?|([⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+)|(-\d+))",
        lambda m: "e" + (m[1] or m[2] or m[3]).translate(_RAISED),
        text,
    )
    text = re.sub(r"\^?[*†‡]+(?![\d*])|^\*+", "", text)
    if decimal_comma:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    elif re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    if not re.fullmatch(
        r"([\s()\[\],;±/%]|\+/-)*", re.sub(rf"{NUMBER}(?![\d.])", "", text.replace("+/-", "±"), flags=re.ASCII)
    ):
        return []
    found = re.findall(rf"({NUMBER})\s*(%?)", text.replace("+/-", "±"), flags=re.ASCII)
    usable = all(abs(float(digits)) < 1e100 and len(digits) < 40 for digits, _ in found)
    return [Numeral(digits.lstrip("+"), bool(sign)) for digits, sign in found] if usable else []


def named_numerals(cell: str, decimal_comma: bool) -> list[list[Numeral]]:
    """Of a cell such as "α = 1.2 (0.1), β = 3.4 (0.2)"."""
    before, *parts = re.split(r"([^\s\d=,;()][^\s=,;()]*)\s*=", cell)
    found = [
        [each._replace(label=name) for each in numerals(text.strip(" ,;"), decimal_comma)]
        for name, text in zip(parts[::2], parts[1::2], strict=True)
    ]
    return found if all(found) and not before.strip() else []
