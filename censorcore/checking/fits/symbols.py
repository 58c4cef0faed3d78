"""Which parameter each printed symbol is, and in which form."""

from collections.abc import Iterator, Mapping
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.audit.identities import Span
from censorcore.checking.fits.forms import RECIPROCAL, Form, every_form, in_our_forms, in_their_forms, usual_forms
from censorcore.checking.fits.ours import Ours
from censorcore.checking.fits.surface import Surface

_MOST_READINGS = 6000
_NEAR = 0.03  # an estimate within this share of ours speaks for a reading
_SUITS = 2.0  # and so do estimates whose log likelihood is within this of ours
_TIE = 1e-3
_BLUR, _REACH = 0.05, 20  # in log likelihood: what rounding the estimates may do, and what another model does


class Reading(NamedTuple):
    names: dict[str, str]  # the parameter of each symbol
    forms: dict[str, Form]  # by parameter
    supported: bool = True  # whether the names or the values speak for it
    tied: bool = False  # whether another suits as well, as when a shape is near 1
    among: int = 1  # how many might have given the printed likelihood, if that is all that speaks for it

    def in_words(self, symbol: str) -> str:
        name = self.names[symbol]
        return self.forms[name].text.format(name) if name in self.forms else name


def _readings(surface: Surface, symbols: list[str], known: Mapping[str, str]) -> Iterator[Reading]:
    """All that keep the `known` symbols as they are. A table may have more symbols than the model, or fewer."""
    loose = [symbol for symbol in symbols if symbol not in known]
    free = [name for name in surface.axes if name not in known.values()]
    if len(loose) <= len(free):
        pairings = (dict(zip(loose, names, strict=True)) for names in permutations(free, len(loose)))
    else:
        pairings = (dict(zip(chosen, free, strict=True)) for chosen in permutations(loose, len(free)))
    for pairing in pairings:
        yield from (
            Reading({**known, **pairing}, forms) for forms in every_form(surface.family, list(pairing.values()))
        )


def _weighed(readings: list[Reading], ours: Ours, spans: Mapping[str, Span]) -> tuple[Array, Array]:
    """Under each, how many of the estimates are near ours, and how far below ours their height is."""
    surface, near, points = ours.surface, [], []
    for reading in readings:
        theirs = in_their_forms(ours.params, reading.forms)
        printed = {name: spans[symbol] for symbol, name in reading.names.items()}
        near.append(sum(span.meets(Span(1 - _NEAR, 1 + _NEAR) * float(theirs[n])) for n, span in printed.items()))
        points.append(in_our_forms(theirs | {n: np.float64(span.middle) for n, span in printed.items()}, reading.forms))
    heights = surface.height(
        surface.locate({n: np.array([at[n] for at in [ours.params, *points]]) for n in ours.params})
    )
    return np.array(near), np.nan_to_num(heights[0] - heights[1:], nan=np.inf)


def suits(reading: Reading, ours: Ours, spans: Mapping[str, Span]) -> bool:
    """A glance, which saves a search."""
    (near,), (drop,) = _weighed([reading], ours, spans)
    return bool(near == len(reading.names) or drop < _SUITS)


def best_reading(
    ours: Ours, spans: Mapping[str, Span], known: Mapping[str, str], likely: Mapping[str, str], claimed: Span | None
) -> Reading:
    """The reading that suits the data, or else gives the `claimed` log likelihood, as a search that stopped does.

    `likely` names settle a tie, and then the plainest reading does.
    """
    readings = list(islice(_readings(ours.surface, list(spans), known), _MOST_READINGS))
    if len(known) == len(readings[0].names):
        return readings[0]
    near, drops = _weighed(readings, ours, spans)
    near[2 * near < len(readings[0].names)] = 0  # fewer come by chance
    top = ours.surface.point(ours.surface.locate(ours.params)).height
    misses = np.abs(top - drops - claimed.middle) - claimed.width / 2 if claimed else np.full(drops.size, np.inf)

    def merit(i: int) -> tuple[float, ...]:
        named = sum(likely.get(symbol) == name for symbol, name in readings[i].names.items())
        height = -round(max(min(drops[i], 1e300), 0) / _TIE)
        return drops[i] < _SUITS, misses[i] < _BLUR, near[i], height, named, -len(readings[i].forms)

    best = max(range(len(readings)), key=merit)
    ties = (near == near[best]) & (np.abs(drops - drops[best]) < 10 * _TIE)
    among = np.unique(drops[misses < _REACH].round(3)).size if drops[best] > drops.min() + _TIE else 1
    supported = bool(drops[best] < _SUITS or near[best] > 0)
    return readings[best]._replace(supported=supported, tied=ties.sum() > 1, among=max(among, 1))


def slips(surface: Surface, reading: Reading) -> Iterator[tuple[str, Reading]]:
    """Readings against the labels, each with the slip that it stands for."""
    for symbol, name in reading.names.items():
        if RECIPROCAL in usual_forms(surface.family, name) and name not in reading.forms:
            slip = f"{name} is a rate where we take a scale, or the reverse"
            yield slip, reading._replace(forms=reading.forms | {name: RECIPROCAL})
        for other in (other for other in reading.names if other > symbol):
            swapped = reading.names | {symbol: reading.names[other], other: name}
            yield f"the labels {symbol} and {other} are swapped", reading._replace(names=swapped)
