"""A test, a model, a distribution or some methods, typed. The text is parsed, and never run."""

import ast
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial

from censorcore import families, validate
from censorcore.censoring import schemes, timed
from censorcore.censoring.binomial import BinomialRemovals
from censorcore.censoring.conditions import Ramp, Steps
from censorcore.censoring.counts import evaluate
from censorcore.censoring.designs import Design, as_design
from censorcore.censoring.first_failure import FirstFailure
from censorcore.censoring.schemes import Progressive, Scheme
from censorcore.errors import InputError
from censorcore.estimation import methods
from censorcore.families.formula.markup import GREEK
from censorcore.families.model import Model
from censorcore.models.competing_risks import competing_risks
from censorcore.models.populations import cure, mixture
from censorcore.models.ramp import ramp_stress
from censorcore.models.regression import define_model
from censorcore.models.stress_strength import stress_strength

_SCHEMES = [schemes.Complete, schemes.TypeII, schemes.TypeIILeft, Progressive, BinomialRemovals, FirstFailure]
_SCHEMES += [timed.TypeI, timed.Hybrid, timed.Adaptive, timed.RandomCensoring, timed.Inspections]
_CLASSES: dict[str, Callable[..., object]] = {each.__name__: each for each in (*_SCHEMES, *families.FAMILIES.values())}
_MODELS: list[Callable[..., object]] = [define_model, ramp_stress, stress_strength, competing_risks, cure, mixture]
_LONGEST = 5000  # characters


def _named(name: str) -> Callable[..., object]:
    """A scheme's class, or any family that has a name."""
    if name not in _CLASSES:
        with suppress(InputError):
            return families.resolve(name)
    return _CLASSES[validate.choice("the name", name, _CLASSES)]


def _built(node: ast.expr, known: Mapping[str, object]) -> object:
    match node:
        case ast.Name(name):
            return known.get(name, name)
        case ast.List(items) | ast.Tuple(items):
            return [_built(item, known) for item in items]
        case ast.BinOp() if known:  # a size, in terms of others
            return evaluate(ast.unparse(node), {name: n for name, n in known.items() if isinstance(n, int)})
        case ast.Subscript(ast.List(items), ast.Slice(None, ast.expr() as upper, None)):
            return [_built(item, known) for item in items[: validate.whole_number("a count", _built(upper, known))]]
        case ast.Call(ast.Attribute(owner, "under")) if isinstance(scheme := _built(owner, known), Scheme):
            make: object = scheme.under
        case ast.Call(function):
            name = ast.unparse(function).removeprefix("cc.")
            make = known.get(name) or _named(name)
        case _:
            return ast.literal_eval(node)
    if not callable(make):
        raise TypeError(make)
    named = {str(each.arg).removesuffix("_"): _built(each.value, known) for each in node.keywords}
    if len(named) < len(node.keywords):
        raise SyntaxError("an argument is repeated")
    return make(*(_built(each, known) for each in node.args), **named)


def built(text: str, known: Mapping[str, object]) -> object:
    """What the text makes of schemes, families and `known` names, or None if it cannot be read."""
    if len(text) > _LONGEST:
        raise InputError(f"the text has {len(text):,} characters, and may have {_LONGEST:,}")
    readable = re.sub(r"(?<=[(,])(\s*lambda)(?=\s*=)", r"\1_", text.strip())  # Python keeps that word for itself
    try:
        return _built(ast.parse(readable, mode="eval").body, known)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None


def parse_scheme(text: str) -> Scheme:
    """Such as "TypeII(30, 20)" or "Hybrid(TypeII(30, 20), time=1.5)". Bare removals are a progressive test."""
    if re.match(r"\s*(?:R\s*=\s*)?[\d(\[{]", text):
        return schemes.Complete(int(text[:20])) if text.strip().isdecimal() else Progressive(text)
    if not isinstance(found := built(text, {}), Scheme):
        raise InputError('a scheme is written like TypeII(30, 20), TypeI(30, time=2) or Progressive("2*10")')
    return found


def parse_design(text: str) -> Design:
    """A scheme, or one such as "TypeI(20, 5).under(volts=Ramp(2))", or a list of them in square brackets."""
    if not re.search(r"^\s*\[\s*[A-Za-z]|\.under\b", text):
        return parse_scheme(text)
    found = built(f"[{text}]", {"Steps": Steps, "Ramp": Ramp})
    match found:
        case [Design() as design]:
            return design
        case [list(groups)] if all(isinstance(each, Design) for each in groups):
            return as_design(groups)
    raise InputError("a test with groups is written like [TypeII(20, 15).under(temp=150), Complete(9).under(temp=190)]")


def parse_model(family: type[Model], text: str, called: str = "a model") -> type[Model]:
    """The call that builds a model on this family, such as "mixture(shared='shape')". With no text, the family."""
    if not text.strip():
        return family
    known = {make.__name__: partial(make, family) for make in _MODELS}
    name = text.strip().removeprefix("cc.").partition("(")[0].strip()
    found = built(text if "(" in text else f"{name}()", known) if name in known else None
    if not (isinstance(found, type) and issubclass(found, Model)):
        raise InputError(
            f"{called} is a call such as stress_strength(shared='shape'), without the family, "
            f"to one of {', '.join(known)}"
        )
    return found


def _spelled(name: str) -> str:
    """One spelling of a parameter's name: "lambda_1" for λ₁, or for the same in LaTeX."""
    name = re.sub(r"[₀-₉]+", lambda digits: "_" + unicodedata.normalize("NFKC", digits[0]), name)
    return "".join(GREEK.get(character, character) for character in re.sub(r"[\\{}$]", "", name).strip())


def _own(typed: str, names: list[str]) -> str:
    """The parameter that a typed name stands for."""
    alike = [name for name in names if _spelled(name) == _spelled(typed)]
    return alike[0] if len(alike) == 1 else typed.strip()


def parse_member(family: type[Model], text: str) -> Model:
    """From values such as "shape=1.5, scale=2"."""
    pairs = [part.partition("=")[::2] for part in re.split("[,;]", text) if part.strip()]
    names = list(family.domains())
    try:
        values = {_own(name, names): float(value) for name, value in pairs}
    except ValueError:
        values = {}
    if values.keys() != family.domains().keys():
        example = ", ".join(f"{name}=1" for name in family.domains())
        raise InputError(f'the truth must give each parameter of {family.name}, as in "{example}", not {text[:100]!r}')
    return family(**values)


def parse_methods(names: Iterable[str], prior: str = "", losses: Iterable[str] = ()) -> list[methods.Estimator]:
    """A method that needs the prior comes once for each loss."""
    names = list(dict.fromkeys(name.lower() for name in names))
    if prior and all(name in methods.METHODS for name in names):
        raise InputError(f"prior is for the method {methods.BAYES!r}; add that to the methods")
    listed: list[object] = []
    for name in names:
        if name in methods.METHODS:
            listed.append(name)
        else:
            listed += [methods.from_text(name, prior, loss) for loss in losses or [""]]
    return list(dict.fromkeys(methods.resolve_all(listed)))
