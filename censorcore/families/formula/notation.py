"""From the symbols of a printed formula to the plain text that the parser reads. What has two readings is refused."""

import re
from typing import NamedTuple, NoReturn

from censorcore.errors import InputError
from censorcore.families.formula.markup import GREEK_WORDS, OPENERS, Symbol, bare, closing, divided, is_name, is_number
from censorcore.families.formula.parser import FUNCTION_NAMES, MOST_NESTING

_END = Symbol("")
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh"}
_WITH_TWO_ARGUMENTS = {"gamma": "lowergamma", "γ": "lowergamma", "Gamma": "uppergamma", "Γ": "uppergamma", "B": "beta"}
_MAY_BE_FUNCTIONS = re.compile(r"[A-Zfgh](_\w+)?|phi|varphi|psi|zeta|Psi|Lambda|[φψζΨΛ]")


class _Part(NamedTuple):
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _ambiguous(what: str, advice: str) -> NoReturn:
    raise InputError(f"the formula is ambiguous at {what[:60]!r}; {advice}")


def is_function(symbol: str) -> bool:
    return bare(symbol) in FUNCTION_NAMES and bare(symbol) not in ("gamma", "beta")


def with_products(tokens: list[Symbol], time: str, declared: set[str], latex: bool) -> list[Symbol]:
    """A run of letters such as `ax` is split where it can only be a product, and is else one name."""
    known = {time} | declared | {token for token in tokens if len(token) == 1}
    found: list[Symbol] = []
    for token, following in zip(tokens, [*tokens[1:], _END], strict=False):
        run, mark, subscript = token.partition("_")
        named = token.whole or token in known or is_function(token) or run.rstrip("0123456789") in GREEK_WORDS
        if named or not re.fullmatch("[a-zA-Z]{2,}", run) or run == "pi":
            found.append(token)
            continue
        letters = [*run[:-1], run[-1] + mark + subscript]
        factors = letters[:-1] if letters[-1] == "e" and following == "^" else letters
        ends_in_time = factors[-1] == time and len(factors) <= (3 if latex else 2)
        if ends_in_time or known.issuperset(factors) or len(factors) == 1:
            if "*" in tokens and not latex:
                _ambiguous(token, "write * if it is a product, or give the parameter another name")
            found += map(Symbol, letters)
        elif latex:
            _ambiguous(token, f"put spaces in a product, or write \\mathrm{{{token}}} for one name")
        else:
            found.append(token)
    return found


class _Reader:
    def __init__(self, tokens: list[Symbol], time: str, declared: set[str], latex: bool) -> None:
        self._tokens, self._time, self._declared, self._latex = tokens, time, declared, latex
        self._at = self._depth = 0

    def _peek(self, ahead: int = 0) -> Symbol:
        return self._tokens[self._at + ahead] if 0 <= self._at + ahead < len(self._tokens) else _END

    def of_samples(self, *options: str) -> str:
        token = self._peek() if self._peek() in options else ""
        self._at += bool(token)
        return token

    def _near(self) -> str:
        return " ".join(self._tokens[max(0, self._at - 3) : self._at + 2])

    def _refuse(self, expected: str) -> NoReturn:
        token = self._peek()
        if token == ".":
            raise InputError("the formula has a stray dot; attributes are not allowed, so write exp and not np.exp")
        if token.startswith("\\") and token[1:].isalpha():
            raise InputError(f"the formula has {token[:40]}, which is not read; write it in elementary functions")
        raise InputError(
            f"the formula needs {expected} near {self._near()!r}, and {f'has {token!r}' if token else 'ends'}"
        )

    def _factor_follows(self) -> bool:
        token = self._peek()
        return is_name(token) or is_number(token) or token in OPENERS or token == r"\frac" or is_function(token)

    def whole(self) -> str:
        part = self._sum()
        return self._refuse("an operator") if self._peek() else part.text

    def _sum(self) -> _Part:
        part = self._product()
        while sign := self.of_samples("+", "-"):
            part = _Part(f"{part.text} {sign} {self._product().text}", _SUM)
        if self.of_samples(r"\over"):
            return _Part(f"{part.within(_PRODUCT)}/{self._nested_sum().within(_POWER)}", _PRODUCT)
        return part

    def _nested_sum(self) -> _Part:
        self._descend()
        part = self._sum()
        self._depth -= 1
        return part

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > 2 * MOST_NESTING:  # a fraction or a function counts as well as its brackets
            raise InputError(f"the formula's brackets are nested too deeply; the limit is {MOST_NESTING}")

    def _product(self) -> _Part:
        part, sign = self._signed(), ""
        while self._peek() in ("*", "/") or self._factor_follows():
            previous, sign = sign, self.of_samples("*", "/")
            if not sign:
                self._check_implicit(part, previous)
            factor = self._signed()
            part = _Part(f"{part.text}{sign or '*'}{factor.within(_POWER if sign == '/' else _PRODUCT)}", _PRODUCT)
        return part

    def _check_implicit(self, before: _Part, previous_sign: str) -> None:
        if previous_sign == "/":
            _ambiguous(self._near(), "put brackets round the denominator, or write * after it")
        bracketed_number = self._peek() == "(" and is_number(self._peek(1)) and self._peek(2) == ")"
        mixed_number = is_number(before.text) and before.binding == _ATOM and self._peek() == r"\frac"
        if is_number(self._peek()) or bracketed_number or (mixed_number and self._is_numeric_fraction()):
            _ambiguous(self._near(), "write * for a product, ^ for a power, and no equation number")

    def _is_numeric_fraction(self) -> bool:
        return bool(re.match(r"\\frac(\{\d+\}\{\d+\}|\d\d)", "".join(self._tokens[self._at : self._at + 7])))

    def _signed(self) -> _Part:
        negative = False
        while sign := self.of_samples("+", "-"):
            negative ^= sign == "-"
        part = self._atom()
        if self.of_samples("^"):
            part = _Part(f"{part.within(_ATOM)}^{self._exponent(part).within(_ATOM)}", _POWER)
        return _Part(f"-{part.within(_PRODUCT)}", _PRODUCT) if negative else part

    def _exponent(self, base: _Part) -> _Part:
        if self._peek() in OPENERS:
            exponent = self._bracketed()
        else:
            sign = self.of_samples("-", "+")
            exponent = self._atom(applied=False)
            unclear = sign or base.text == "e" or not (self._latex or self._peek(-1).spaced or self._peek() in OPENERS)
            if unclear and self._factor_follows():
                _ambiguous(self._near(), "put brackets round the exponent")
            exponent = _Part(f"-{exponent.within(_PRODUCT)}", _PRODUCT) if sign == "-" else exponent
        if self._peek() == "^":
            _ambiguous(self._near(), "put brackets in a tower of powers")
        return exponent

    def _arguments(self) -> list[_Part]:
        closer = OPENERS[self.of_samples(*OPENERS)]
        parts = [self._nested_sum()]
        while self.of_samples(",", ";"):
            parts.append(self._nested_sum())
        return parts if self.of_samples(closer) else self._refuse(f"a closing {closer!r}")

    def _bracketed(self) -> _Part:
        part, *others = self._arguments()
        if others:
            raise InputError("the formula has a comma outside a function; the decimal mark is a point")
        return part

    def _group(self) -> _Part:
        """LaTeX does not print braces, so {a + b}^2 shows one thing and groups another."""
        before, hidden = self._peek(-1), self._latex and self._peek() == "{"
        end = closing(self._tokens, self._at)
        inner = self._tokens[self._at + 1 : end]
        shown = inner and inner[0] in OPENERS and inner[0] != "{" and closing(inner, 0) == len(inner) - 1
        part = self._bracketed()
        alone = before in (*OPENERS, "", ",") and self._peek() in (*OPENERS.values(), "", ",")
        if hidden and not (shown or alone):
            raised = self._peek() == "^" and part.binding < _ATOM and inner[0] != "{"
            if part.binding == _SUM or raised or (before == "/" and part.binding == _PRODUCT and r"\frac" not in inner):
                _ambiguous(part.text, "braces are not printed, so use ( ) or \\{ \\}")
        return part if alone or part.binding > _SUM else _Part(part.within(_ATOM))

    def _operand(self) -> _Part:
        """Of a fraction or a root, where LaTeX takes one character unless there are braces."""
        token = self._peek()
        if token.isdecimal() and len(token) > 1:
            self._tokens[self._at : self._at + 1] = [Symbol(token[0]), Symbol(token[1:])]
        return self._bracketed() if token in OPENERS else self._atom(applied=False)

    def _atom(self, applied: bool = True) -> _Part:
        token = self._peek()
        if token in OPENERS:
            return self._group()
        if not self._factor_follows():
            self._refuse("a name, a number or a bracket")
        self._at += 1
        if is_number(token):
            if self._latex and "e" in token.lower():
                _ambiguous(token, "write the number out, or use *")
            return _Part(token)
        self._descend()
        part = self.parameter_for(token, applied)
        self._depth -= 1
        return part

    def parameter_for(self, token: Symbol, applied: bool) -> _Part:
        name = bare(token)
        if token == r"\frac":
            return _Part(f"{self._operand().within(_PRODUCT)}/{self._operand().within(_POWER)}", _PRODUCT)
        if (
            token == r"\sqrt"
            and self._peek() == "["
            and self._peek(closing(self._tokens, self._at) - self._at + 1) == "{"
        ):
            order = self._bracketed()
            return _Part(f"{self._operand().within(_ATOM)}^(1/{order.within(_POWER)})", _POWER)
        if token == r"\sqrt" and self._peek() in OPENERS:
            return _Part(f"sqrt({self._bracketed().text})")
        if token == "I" and self.of_samples("_"):
            limit = self._operand()
            return self._call("betainc", [*self._required_arguments(token), limit])
        shown = self._peek() in OPENERS and not (self._latex and self._peek() == "{" and token not in (r"\Gamma", "B"))
        if applied and shown and (function := self._function_meant(token)):
            return self._call(function, self._arguments())
        if is_function(token):
            return self._function(name)
        if name == "x" and self._time != "x":
            raise InputError(f"the time is {self._time}, so no parameter can be named x; rename it")
        return _Part("x" if name == self._time else name)

    def _required_arguments(self, function: str) -> list[_Part]:
        return self._arguments() if self._peek() in OPENERS else self._refuse(f"brackets after {function}")

    def _function_meant(self, token: Symbol) -> str | None:
        """Of a name before a bracket that may be a factor as well."""
        name, inner = bare(token), self._tokens[self._at + 1 : closing(self._tokens, self._at)]
        several = len(divided(inner, ",", ";")) > 1
        if several and name in _WITH_TWO_ARGUMENTS:
            return _WITH_TWO_ARGUMENTS[name]
        if is_function(token):
            return None
        timeless = self._time not in map(bare, inner)
        if (token == "beta" and several) or (token == "gamma" and timeless and name not in self._declared):
            return name
        word = len(name.partition("_")[0]) > 1 and name.partition("_")[0].rstrip("0123456789") not in GREEK_WORDS
        if word and name not in self._declared:
            return name  # which the parser refuses, naming the functions that it knows
        doubtful = _MAY_BE_FUNCTIONS.fullmatch(name) or (len(inner) == 1 and is_name(inner[0]))
        if several or (doubtful and name not in self._declared):
            _ambiguous(f"{name}({' '.join(inner)})", "write a function out in full, or * for a product")
        if token == "gamma" and timeless:
            _ambiguous(f"gamma({' '.join(inner)})", "write Gamma for the function, or * for a product")
        return None

    @staticmethod
    def _call(function: str, arguments: list[_Part]) -> _Part:
        return _Part(f"{function}({', '.join(part.text for part in arguments)})")

    def _function(self, name: str) -> _Part:
        base = None
        if name == "log" and self.of_samples("_"):
            base = self._bracketed() if self._peek() in OPENERS else self._atom(applied=False)
        power = None
        if self.of_samples("^"):
            power = self._operand()
            if power.text == "-1" and name in _INVERSES:
                name, power = _INVERSES[name], None
            elif power.text.startswith("-") or name == "exp":
                _ambiguous(f"{name}^{power.text}", "put the power after brackets round the whole function")
        if self._peek() in OPENERS:
            part = self._call(name, self._arguments())
            if self._latex and self._peek() == "^" and name in ("exp", "log", "ln"):
                _ambiguous(f"{part.text}^", "use brackets to show whether the function or its argument is raised")
        else:
            if self._peek() in ("-", "+"):
                _ambiguous(self._near(), f"put brackets round the argument of {name}")
            part = self._call(name, [self._signed()])
            if self._peek() == "/" or (self._factor_follows() and not is_function(self._peek())):
                _ambiguous(self._near(), f"put brackets round the argument of {name}")
        if base:
            part = _Part(f"{part.text}/log({base.text})", _PRODUCT)
        return _Part(f"{part.within(_ATOM)}^{power.within(_ATOM)}", _POWER) if power else part


def plain(tokens: list[Symbol], time: str, declared: set[str], latex: bool) -> str:
    """With x for the `time`. `declared` holds the names that the text itself calls parameters."""
    return _Reader(with_products(tokens, time, declared, latex), time, declared, latex).whole()
