"""Names, numbers and lists in a sentence."""

from collections.abc import Iterable

from censorcore import __version__
from censorcore.estimation.methods import METHODS

_CAPITALS = {
    **{name: method.title for name, method in METHODS.items()},
    **{word: word.upper() for word in ("kmilbe", "ilbe")},
    **{word: word.capitalize() for word in ("weibull", "muth", "kies", "rayleigh", "lindley", "lomax")},
}
_TITLES = {
    "topp_leone": "Topp-Leone",
    "burr_xii": "Burr XII",
    "birnbaum_saunders": "Birnbaum-Saunders",
    "inverse_gaussian": "Inverse Gaussian",
    "nadarajah_haghighi": "Nadarajah-Haghighi",
    "marshall_olkin_exponential": "Marshall-Olkin exponential",
    "marshall_olkin_weibull": "Marshall-Olkin Weibull",
    "half_logistic": "Half-logistic",
    "half_normal": "Half-normal",
    "loglogistic": "Log-logistic",
    "weibull3": "Threshold Weibull",
}


def title(name: str) -> str:
    """The name of a family or a method as a reader writes it: "Kies Rayleigh", "Skew t", "MPS"."""
    words = _TITLES.get(name) or " ".join(_CAPITALS.get(word, word) for word in name.split("_"))
    return words[:1].upper() + words[1:]


def count(number: int, noun: str) -> str:
    """Such as "1 design" or "1,200 designs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Such as "30, 60 and 100"."""
    *rest, last = [key_text(item) for item in items] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last


def made_with(seed: int | str | None, version: str = __version__) -> str:
    """What every report and exported table says of itself."""
    return f"Computed with censorcore {version}{'' if seed is None else f', seed {seed}'}."


def key_text(value: object) -> str:
    """A design value, such as a proportion, as short as it can be."""
    return f"{value:g}" if isinstance(value, float) else str(value)
