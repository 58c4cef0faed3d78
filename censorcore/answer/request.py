"""What a user says of a file's stresses, covariates and modes, as the flags of `censorcore fit` take it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

from censorcore import validate
from censorcore.answer.terms import DEGREES, FACTOR, LAWS, LINEAR, THERMAL
from censorcore.censoring.conditions import Steps
from censorcore.errors import InputError
from censorcore.reading.options import Extras, quoted

STEADY = "none"  # as --steps: each unit had one stress throughout, whatever the file suggests


def _flag(metavar: str, help: str, default: str | tuple[()] = "") -> str:
    return field(default=default, metadata={"metavar": metavar, "help": help})  # type: ignore[return-value]


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", text))


def settings_in(text: str) -> list[str]:
    """From one field of a form, such as "Temp=130, Volts=2". A column's name may hold a comma."""
    return [each.strip() for each in re.findall(r"[,;]?([^=]+=.*?(?=[,;][^=]*=|$)|.+)", text.strip(" ,;"))]


@dataclass(frozen=True)
class Request:
    stress: Sequence[str] = _flag("COLUMN=LAW", f"a stress and its law: {', '.join(LAWS)}; may be repeated", ())
    covariate: Sequence[str] = _flag("COLUMN", "may be repeated; COLUMN=factor takes numbers as labels", ())
    under: Sequence[str] = _flag("COLUMN=VALUE", "a condition for which to give the lives; may be repeated", ())
    degrees: str = _flag("{C,K,F}", "the unit of a temperature whose heading gives none")
    steps: str = _flag("TIME:LEVEL,...", "the first stress rose in steps, as in 0:30,100:35,200:40; or none")
    ramp: str = _flag("RATE", "the first stress rose from 0 at this rate, or at the rates in this column")
    modes: str = _flag("COLUMN", "the column of failure modes, to fit together")

    def __post_init__(self) -> None:
        if self.degrees:
            validate.choice("--degrees", self.degrees, DEGREES)
        if self.modes and self.laws:
            raise InputError(
                "--modes cannot go with --stress or --covariate, as each mode has its own law; "
                "fit one mode at a time, with --event COLUMN --failure MODE"
            )
        if self.under and not self.laws:
            raise InputError("--under gives the value of a column that --stress or --covariate names, and none does")
        if self.degrees and not set(THERMAL) & set(self.laws.values()):
            raise InputError("--degrees is for a stress with the law arrhenius or eyring, and there is none")
        if self.steps and self.ramp:
            raise InputError("give --steps or --ramp, and not both")
        if (self.steps or self.ramp) and not self.stress:
            raise InputError("--steps and --ramp need the stress's name and law, as in --stress volts=power")
        if self.ramp and self.laws[self.scheduled] in THERMAL:
            raise InputError("a ramp rises from 0, which a temperature does not; give its course with --steps")

    @cached_property
    def laws(self) -> dict[str, str]:
        """By column, the stresses first."""
        pairs = []
        for text in self.stress:
            column, _, law = (each.strip() for each in text.rpartition("="))
            if not column:
                raise InputError(f"--stress takes COLUMN=LAW, not {quoted(text)}; the laws are {', '.join(LAWS)}")
            pairs.append((column, validate.choice("the law of --stress", law.lower(), LAWS)))
        for text in self.covariate:
            column, _, kind = (each.strip() for each in text.rpartition("="))
            pairs.append((column, FACTOR) if column and kind == FACTOR else (text.strip(), LINEAR))
        if len(dict(pairs)) < len(pairs):
            raise InputError("two flags name the same column")
        return dict(pairs)

    @property
    def scheduled(self) -> str:
        """The stress that `steps` or `ramp` is about."""
        return next(iter(self.laws)) if self.steps not in ("", STEADY) or self.ramp else ""

    @property
    def schedule(self) -> Steps:
        pairs = [each.split(":") for each in re.split("[,;]", self.steps)]
        if not all(len(pair) == 2 and all(map(is_number, pair)) for pair in pairs) or float(pairs[0][0]):
            raise InputError(
                "--steps takes the time at which each step began and its level, from time 0, "
                f"as in 0:30,100:35,200:40, not {quoted(self.steps)}"
            )
        times = [float(time) for time, _ in pairs]
        if times != sorted(set(times)):
            raise InputError(f"the times in --steps must rise, and those in {quoted(self.steps)} do not")
        return Steps([float(level) for _, level in pairs], at=times[1:])

    @property
    def flags(self) -> list[str]:
        words: list[str] = []
        for each in fields(self):
            value = getattr(self, each.name)
            for text in filter(None, [value] if isinstance(value, str) else value):
                words += [f"--{each.name}={text}"] if text.startswith("-") else [f"--{each.name}", text]
        return words

    @property
    def extras(self) -> Extras:
        steady = {name: law for name, law in self.laws.items() if name != self.scheduled}
        rates = [self.ramp] if self.ramp and not is_number(self.ramp) else []
        return Extras(
            stresses=[*(name for name, law in steady.items() if law in LAWS), *rates],
            covariates=[name for name, law in steady.items() if law not in LAWS],
            modes=self.modes,
            flags=self.flags,
            scheduled=self.scheduled,
        )
