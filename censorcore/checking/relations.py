"""What the other printed numbers of a row imply of each one. Every value is a span, which allows for rounding."""

import math
from collections.abc import Callable, Iterable, Mapping

from scipy.special import ndtri

from censorcore.audit.identities import Span

Known = Mapping[str, Span]
# From the other measures to the span of one: exactly, or else as a bound. None if they say nothing.
Implies = Callable[[str, Known], Span | None]

LEAST_REPS = 100  # taken for granted where the table's number is not given
# Where the numbers cannot show which of several is at fault, the first in these lists carries the flag.
ERRORS = ["RMSE", "MSE", "SD", "variance", "MRE", "MAE", "relative absolute bias", "absolute bias", "relative bias"]
ERRORS += ["ratio", "bias", "mean"]
ENDS = ["length", "upper", "lower", "SE", "mean"]


def common(spans: Iterable[Span | None]) -> Span | None:
    """Where they all meet. If they do not, its `low` is above its `high`."""
    found = [span for span in spans if span]
    return Span(max(span.low for span in found), min(span.high for span in found)) if found else None


def of_errors(truth: float | None, reps: int) -> Implies:
    """MSE = variance + bias squared, where the variance may have the divisor reps or reps - 1."""
    divisor = Span(1 - 1 / (reps or LEAST_REPS), 1)
    relative = {"relative bias": "bias", "relative absolute bias": "absolute bias", "MRE": "MAE", "ratio": "mean"}

    def unit(measure: str) -> float:
        assert truth
        return truth if measure in ("relative bias", "ratio") else abs(truth)

    def implies(measure: str, known: Known) -> Span | None:
        if measure in relative:
            found = implies(relative[measure], known) if truth else None
            return found and found * (1 / unit(measure))
        have = dict(known)
        for name in relative.keys() & known.keys() if truth else ():
            have[relative[name]] = common([have.get(relative[name]), known[name] * unit(name)]) or known[name]
        bias = common([have.get("bias"), have["mean"] - truth if "mean" in have and truth is not None else None])
        size = common([bias and abs(bias), have.get("absolute bias")])
        variance = common([have.get("variance"), have["SD"].squared() if "SD" in have else None])
        mse = common([have.get("MSE"), have["RMSE"].squared() if "RMSE" in have else None])
        if measure in ("MSE", "RMSE"):
            floors = [each.squared() for each in (size, have.get("MAE")) if each] + (
                [variance * divisor] if variance else []
            )
            whole = size.squared() + variance * divisor if size and variance else None
            found = common([mse, whole, *(Span(floor.low, math.inf) for floor in floors)])
            return found and (found if measure == "MSE" else found.root())
        if measure in ("variance", "SD"):
            found = common([variance, (mse - size.squared()) * Span(1, 1 / divisor.low) if mse and size else None])
            return found and (found if measure == "variance" else found.root())
        if measure == "MAE":
            return common([have.get("MAE"), size and Span(size.low, math.inf)])
        if measure == "absolute bias":
            return size
        return bias if measure == "bias" else bias + truth if bias and truth is not None else None

    return implies


def _multiple(level: float) -> Span:
    """The normal quantile, which papers round to two or three decimals."""
    z = float(ndtri((1 + level) / 2))
    return Span(min(z, round(z, 2), round(z, 3)), max(z, round(z, 2), round(z, 3)))


def of_interval(form: str, level: float) -> Implies:
    """`form` is "wald", "log", "symmetric", or "any", of which only the length is known."""
    z = _multiple(level)

    def implies(measure: str, known: Known) -> Span | None:
        low, high, length, centre, error = map(known.get, ("lower", "upper", "length", "mean", "SE"))
        cut = low is not None and low.middle == 0  # a limit below zero is often printed as zero
        found = {
            "length": [high - low if high and low else None],
            "upper": [low + length if low and length else None, low and Span(low.low, math.inf)],
            "lower": [high - length if high and length else None],
            "mean": [],
            "SE": [],
        }[measure]
        if form in ("wald", "symmetric"):
            halves = [high - centre if high and centre else None, error * z if error and form == "wald" else None]
            if not cut:
                halves += [
                    length and length * 0.5,
                    (high - low) * 0.5 if high and low else None,
                    centre - low if centre and low else None,
                ]
            if half := common(halves):
                found += {
                    "length": [None if cut else half * 2],
                    "upper": [centre and centre + half, low + half * 2 if low and not cut else None],
                    "lower": [centre and centre - half, high and high - half * 2],
                    "mean": [high and high - half, low + half if low and not cut else None],
                    "SE": [half * Span(1 / z.high, 1 / z.low) if form == "wald" else None],
                }[measure]
        if form == "log" and centre and error and centre.low > 0 and measure in ("lower", "upper"):
            power = error * z * Span(1 / centre.high, 1 / centre.low) * (1 if measure == "upper" else -1)
            found.append(centre * Span(math.exp(min(power.low, 200)), math.exp(min(power.high, 200))))
        if form == "log" and low and high and low.low > 0 and measure == "mean":
            found.append((low * high).root())
        if form == "log" and centre and high and min(centre.low, high.low) > 0 and measure == "SE":
            found.append(
                centre
                * Span(math.log(high.low / centre.high), math.log(high.high / centre.low))
                * Span(1 / z.high, 1 / z.low)
            )
        return common(found)

    return implies
