"""A function of the parameters, typed as a formula in them and in R(t), h(t) and Q(p). It is parsed, and never run."""

import re

import numpy as np

from censorcore.checking.settings import Settings
from censorcore.errors import InputError
from censorcore.estimation.quantity import Formula, parse_quantity
from censorcore.families.model import Model
from censorcore.reading.options import quoted

_NAME = re.compile(r"\b[^\W\d]\w*\b(?! ?\()")


def target_of(symbol: str, free: list[str], truth: Model, settings: Settings) -> str:
    """An estimated parameter or a function of some, in the family's own names. Raises `InputError` if it is neither."""
    if not symbol:
        raise InputError("no label names its parameter")
    if (own := settings.own_name(symbol)) in free:
        return str(own)
    text = _NAME.sub(lambda found: settings.own_name(found[0]) or found[0], symbol)
    if isinstance(formula := getattr(parse_quantity(text), "function", None), Formula):
        if strange := sorted(set(formula.names) - truth.params.keys()):
            raise InputError(f"{quoted(strange[0])} is no parameter of the family; --names says which it is")
        if not formula.terms and set(formula.names).isdisjoint(free):
            raise InputError(f"{quoted(symbol)} is no estimated parameter; see --names and --fixed")
    what, at, conditions = text.partition(" at ")
    text = what.replace(" ", "") + at + conditions
    if not np.isfinite(parse_quantity(text).of(truth)).all():
        raise InputError(f"{quoted(symbol)} has no finite value under the truth")
    return text
