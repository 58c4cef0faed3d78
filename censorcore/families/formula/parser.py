"""From typed text to an expression. Only what is listed here is read."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import partial
from typing import NoReturn

from censorcore.errors import InputError
from censorcore.families.formula.expression import Node, call, name, number, split

MOST_CHARACTERS, MOST_TOKENS, MOST_NESTING, MOST_POWERS = 1000, 300, 16, 2


def _log_beta(a: Node, b: Node) -> Node:
    return call("lgamma", a) + call("lgamma", b) - call("lgamma", a + b)


_PLAIN = ("exp", "log", "sin", "cos", "tan", "asin", "atan", "sinh", "cosh", "tanh", "asinh", "erf", "Phi")
# Each has its number of arguments.
_CALLS: dict[str, tuple[int, Callable[..., Node]]] = {each: (1, partial(call, each)) for each in _PLAIN} | {
    "sqrt": (1, lambda u: u**0.5),
    "log10": (1, lambda u: call("log", u) / math.log(10)),
    "log1p": (1, lambda u: call("log", u + 1)),
    "expm1": (1, lambda u: call("exp", u) - 1),
    "acos": (1, lambda u: -call("asin", u) + math.pi / 2),
    "erfc": (1, lambda u: call("Phi", u * -math.sqrt(2)) * 2),
    "gamma": (1, lambda u: call("exp", call("lgamma", u))),
    "beta": (2, lambda a, b: call("exp", _log_beta(a, b))),
    "gammainc": (2, partial(call, "gammainc")),
    "gammaincc": (2, partial(call, "gammaincc")),
    "betainc": (3, partial(call, "betainc")),
    "lowergamma": (2, lambda k, z: call("gammainc", k, z) * call("exp", call("lgamma", k))),
    "uppergamma": (2, lambda k, z: call("gammaincc", k, z) * call("exp", call("lgamma", k))),
}
_SPELLINGS = {"ln": "log", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "arcsinh": "asinh", "pnorm": "Phi"}
_SPELLINGS |= {"Φ": "Phi", "Gamma": "gamma", "Γ": "gamma", "Beta": "beta", "Exp": "exp", "Log": "log", "Sqrt": "sqrt"}
FUNCTION_NAMES = frozenset([*_CALLS, *_SPELLINGS])
_CONSTANTS = {"e": math.e, "pi": math.pi, "π": math.pi}
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "²": "^2", "³": "^3"})
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d_]\w*|\*\*|\S")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def _quotient(top: Node, bottom: Node) -> Node:
    """Two quotients that tend to inf/inf are put in forms that neither overflow nor cancel.

    u / (c + u) becomes 1 / (1 + c/u), and u / sqrt(c + u^2), as in Student's t, becomes tanh(asinh(u / sqrt(c))).
    """
    (p, u), (c, rest) = split(top, "*"), split(bottom, "+")
    if c.sign > 0 and c.value != 0 and rest.sign > 0 and u.high == math.inf and split(rest, "*")[1] is u:
        return p / split(rest, "*")[0] / (c / rest + 1)
    factor, root = split(bottom, "*")
    if root.op == "^" and root.args[1].value == 0.5:
        c, square = split(root.args[0], "+")
        if c.sign > 0 and c.value != 0 and square.op == "^" and square.args[1].value == 2:
            u = square.args[0]
            (p, above), (q, below) = split(top, "*"), split(u, "*")
            if above is below:
                return p / q / factor * call("tanh", call("asinh", u / c**0.5))
    return top / bottom


class _Parser:
    def __init__(self, text: str, ranges: Mapping[str, tuple[float, float]]) -> None:
        self._tokens = _TOKEN.findall(unicodedata.normalize("NFKC", text.translate(_SIGNS)))
        self._at, self._nesting, self._ranges = 0, 0, ranges
        self.names: dict[str, None] = {}
        if len(self._tokens) > MOST_TOKENS:
            raise InputError(
                f"the formula has {len(self._tokens)} names, numbers and signs; the limit is {MOST_TOKENS}"
            )

    def _peek(self) -> str:
        return self._tokens[self._at] if self._at < len(self._tokens) else ""

    def of_samples(self, *options: str) -> str:
        token = self._peek() if self._peek() in options else ""
        self._at += bool(token)
        return token

    def _refuse(self, expected: str) -> NoReturn:
        token, before = self._peek(), "".join(self._tokens[max(0, self._at - 4) : self._at])
        place = f"after {before!r}" if before else "at its start"
        if token == ".":
            raise InputError(f"the formula has a dot {place}; attributes are not allowed, so write exp and not np.exp")
        if token == "=":
            raise InputError("the formula has an equals sign; give only its right-hand side")
        if expected == "an operator" and (token[:1].isalnum() or token in _CLOSERS):
            raise InputError(f"the formula has {token!r} straight {place}; write * for a product")
        raise InputError(f"the formula needs {expected} {place}, and {f'has {token!r}' if token else 'ends'}")

    def whole(self) -> Node:
        node = self._sum()
        return self._refuse("an operator") if self._peek() else node

    def _sum(self) -> Node:
        node = self._product()
        while sign := self.of_samples("+", "-"):
            node = node + self._product() if sign == "+" else node - self._product()
        return node

    def _product(self) -> Node:
        node = self._signed(0)
        while sign := self.of_samples("*", "/"):
            node = node * self._signed(0) if sign == "*" else _quotient(node, self._signed(0))
        return node

    def _signed(self, powers: int) -> Node:
        negative = False
        while sign := self.of_samples("+", "-"):
            negative ^= sign == "-"
        node = self._atom()
        if self.of_samples("^", "**"):
            if powers == MOST_POWERS:
                raise InputError(f"the formula has a tower of powers; the limit is {MOST_POWERS} in a row")
            exponent = self._signed(powers + 1)
            node = call("exp", exponent) if node.value == math.e else node**exponent
        return self._finite(-node if negative else node)

    @staticmethod
    def _finite(node: Node) -> Node:
        if node.value is not None and not math.isfinite(node.value):
            raise InputError("a number or a power in the formula is too large, or has no value")
        return node

    def _bracketed(self, opener: str) -> list[Node]:
        self._nesting += 1
        if self._nesting > MOST_NESTING:
            raise InputError(f"the formula's brackets are nested too deeply; the limit is {MOST_NESTING}")
        parts = [self._sum()]
        while self.of_samples(","):
            parts.append(self._sum())
        if not self.of_samples(_CLOSERS[opener]):
            self._refuse(
                "an operator"
                if self._peek()[:1].isalnum() or self._peek() == "("
                else f"a closing {_CLOSERS[opener]!r}"
            )
        self._nesting -= 1
        return parts

    def _atom(self) -> Node:
        token = self._peek()
        if self.of_samples(*_CLOSERS):
            parts = self._bracketed(token)
            if len(parts) > 1:
                raise InputError("the formula has a comma outside a function; the decimal mark is a point")
            return parts[0]
        if re.match(r"\.?[0-9]", token):
            return self._finite(number(float(self.of_samples(token))))
        if not token[:1].isalpha():
            self._refuse("a name, a number or a bracket")
        self.of_samples(token)
        function = _SPELLINGS.get(token, token)
        if opener := self.of_samples(*(_CLOSERS if function in _CALLS else "(")):
            return self._call(function, opener)
        if token in _CONSTANTS:
            return number(_CONSTANTS[token])
        if function in _CALLS and function not in ("gamma", "beta"):
            raise InputError(f"{token} is a function, so it needs brackets after it")
        self.names[token] = None
        return name(token, *self._ranges.get(token, (0.0, math.inf)))

    def _call(self, function: str, opener: str) -> Node:
        if function not in _CALLS:
            close = difflib.get_close_matches(function, _CALLS, n=1)
            hint = f"did you mean {close[0]}?" if close else "for a product, write *"
            raise InputError(
                f"the function {function[:40]!r} is unknown ({hint}); the functions are {', '.join(_CALLS)}"
            )
        (count, build), args = _CALLS[function], self._bracketed(opener)
        if len(args) != count:
            hint = {"gamma": "; see gammainc and lowergamma", "beta": "; for a product, write *"}.get(function, "")
            wanted = "1 argument" if count == 1 else f"{count} arguments"
            raise InputError(f"{function} takes {wanted}, and has {len(args)}{hint}")
        if "x" in frozenset().union(*(arg.names for arg in args[: count if function in ("gamma", "beta") else -1])):
            raise InputError(f"the time x cannot be a shape of {function}; if a product is meant, write *")
        return build(*args)


def parse(text: str, ranges: Mapping[str, tuple[float, float]]) -> tuple[Node, list[str]]:
    """The expression, and its parameters in the order in which they appear. A name with no range is positive."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"the formula is {len(text):,} characters long; the limit is {MOST_CHARACTERS:,}")
    parser = _Parser(text, ranges)
    return parser.whole(), [each for each in parser.names if each != "x"]
