"""Independent priors, and their text. The text is parsed, and never run."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from censorcore import validate
from censorcore.arrays import Array
from censorcore.errors import InputError

EXAMPLE = "alpha ~ gamma(2, 2); lambda ~ uniform(0, 5)"


class Law:
    """The prior of one parameter."""

    arguments: ClassVar[str]

    @property
    def ends(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def centre(self) -> float:
        """A typical value; NaN if the law is improper."""
        raise NotImplementedError

    @property
    def vague(self) -> bool:
        """Whether it spreads its weight over very many orders of magnitude."""
        return math.isnan(self.centre)

    @property
    def power_at_zero(self) -> float:
        """Near 0, the weight below x is proportional to this power of x."""
        return 1.0

    def log_kernel(self, x: Array) -> Array:
        """The log density between the ends, but for a constant."""
        raise NotImplementedError

    def log_mass(self, low: float, high: float) -> float:
        """The log integral of the kernel, for a proper law."""
        raise NotImplementedError


@dataclass(frozen=True)
class GammaLaw(Law):
    shape: float
    rate: float
    arguments = "shape, rate"

    def __post_init__(self) -> None:
        if not (0 <= self.shape < math.inf and 0 <= self.rate < math.inf):
            raise InputError(f"gamma(shape, rate) needs two numbers of at least 0, not {self.shape:g}, {self.rate:g}")

    @property
    def ends(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def centre(self) -> float:
        return self.shape / self.rate if self.shape and self.rate else math.nan

    @property
    def vague(self) -> bool:
        return self.shape < 1 or not self.rate

    @property
    def power_at_zero(self) -> float:
        return self.shape

    def log_kernel(self, x: Array) -> Array:
        return (self.shape - 1) * np.log(x) - self.rate * x

    def log_mass(self, low: float, high: float) -> float:
        share = gammainc(self.shape, self.rate * high) if low == 0 else -np.diff(self._above(low, high))[0]
        return math.lgamma(self.shape) - self.shape * math.log(self.rate) + float(np.log(share))

    def _above(self, *points: float) -> Array:
        return gammaincc(self.shape, self.rate * np.array(points))


@dataclass(frozen=True)
class UniformLaw(Law):
    low: float
    high: float
    arguments = "low, high"

    def __post_init__(self) -> None:
        if not self.low < self.high:
            raise InputError(f"uniform(low, high) needs low below high, not {self.low:g}, {self.high:g}")

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2 if math.isfinite(self.high - self.low) else math.nan

    def log_kernel(self, x: Array) -> Array:
        return np.zeros_like(x)

    def log_mass(self, low: float, high: float) -> float:
        return math.log(high - low)


@dataclass(frozen=True)
class NormalLaw(Law):
    mean: float
    sd: float
    arguments = "mean, sd"

    def __post_init__(self) -> None:
        validate.number("the mean of a normal prior", self.mean)
        validate.positive("the standard deviation of a normal prior", self.sd)

    @property
    def centre(self) -> float:
        return self.mean

    def log_kernel(self, x: Array) -> Array:
        return -0.5 * ((x - self.mean) / self.sd) ** 2

    def log_mass(self, low: float, high: float) -> float:
        share = ndtr((self.mean - low) / self.sd) - ndtr((self.mean - high) / self.sd)
        return float(np.log(share * self.sd * math.sqrt(2 * math.pi)))


_LAWS: dict[str, type[GammaLaw | UniformLaw | NormalLaw]] = {
    "gamma": GammaLaw,
    "uniform": UniformLaw,
    "normal": NormalLaw,
}


def _plain(name: str) -> str:
    """The same for lambda, lambda_, \\lambda and the Greek letter."""
    name = name.strip().lstrip("\\").rstrip("_")
    if len(name) == 1 and unicodedata.name(name, "").startswith("GREEK SMALL LETTER"):
        return unicodedata.name(name).split()[-1].lower().replace("lamda", "lambda")
    return name


def number_in(text: str) -> float:
    """Such as 2, 1e-3, 1/3 or inf. Anything else is NaN."""
    top, slash, bottom = text.replace("\N{MINUS SIGN}", "-").partition("/")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _law(name: str, text: str) -> Law:
    if (inverse := re.fullmatch(r"1\s*/\s*(\S+)", text)) and _plain(inverse[1]) in (name, "theta"):
        return GammaLaw(0.0, 0.0)
    if not (call := re.fullmatch(r"(\w+)\s*\((.*)\)", text)):
        raise InputError(f'a prior is written like "{EXAMPLE}" or "alpha ~ 1/alpha", not {text[:100]!r}')
    law = _LAWS[validate.choice("the prior", call[1].lower(), _LAWS)]
    numbers = [number_in(part) for part in call[2].split(",")]
    if len(numbers) != 2 or np.isnan(numbers).any():
        raise InputError(f"the prior {text[:100]!r} needs two plain numbers: {call[1].lower()}({law.arguments})")
    return law(*numbers)


@dataclass(frozen=True)
class Prior:
    """A law for each name. One with no name serves every parameter that has none of its own."""

    laws: tuple[tuple[str, Law], ...]

    @classmethod
    def parse(cls, text: object) -> "Prior":
        if not isinstance(text, str) or not text.strip("; \n"):
            raise InputError(f'prior must be text such as "{EXAMPLE}", not {text!r}')
        laws: dict[str, Law] = {}
        for part in filter(str.strip, re.split(r"[;\n]|(?<=\))\s*,", text)):
            names, _, law = part.rpartition("~")
            for name in map(_plain, names.split(",")):
                if name in laws:
                    raise InputError(f"the prior gives {name or 'the unnamed parameters'} two laws")
                laws[name] = _law(name, law.strip())
        return cls(tuple(sorted(laws.items())))

    def of(self, free: list[str], fixed: list[str]) -> list[Law]:
        """The law of each free parameter, in order."""
        laws, names = dict(self.laws), [_plain(name) for name in free]
        for name in filter(None, laws):
            if name in map(_plain, fixed):
                raise InputError(f"{name} is fixed, and also has a prior; give one or the other")
            validate.choice("the prior's parameter", name, names)
        if "" not in laws and (missing := [name for name in names if name not in laws]):
            raise InputError(f'{missing[0]} has no prior; add one, as in "{missing[0]} ~ gamma(2, 1)", or fix it')
        return [laws.get(name) or laws[""] for name in names]
