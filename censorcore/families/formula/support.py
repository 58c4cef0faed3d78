"""The support of a typed formula."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from censorcore.arrays import Array
from censorcore.errors import InputError
from censorcore.families.parameters import Domain, Parameter, Values

End = float | str  # a number, or the name of a parameter
Ends = tuple[Parameter, Parameter]


class Support(NamedTuple):
    low: End = 0.0
    high: End = math.inf

    def at(self, values: Values) -> Ends:
        low, high = (values[end] if isinstance(end, str) else end for end in self)
        return low, high

    def widest(self, domains: Mapping[str, Domain]) -> tuple[float, float]:
        """The times that some member of the family can take."""
        low, high = self
        return domains[low].low if isinstance(low, str) else low, domains[high].high if isinstance(high, str) else high

    def marked(self, domains: Mapping[str, Domain]) -> dict[str, Domain]:
        """The domains, with those of the ends declared as such."""
        found = dict(domains)
        for end in self:
            if isinstance(end, str) and end not in domains:
                raise InputError(f"the support ends at {end}, which is not in the formula")
            if isinstance(end, str):
                found[end] = replace(domains[end], begins_support=end == self.low, ends_support=end == self.high)
        low, high = self.widest(found)
        if not low < high:
            raise InputError(f"the support {self} holds no times")
        return found

    def ordered(self, values: Values, domains: Mapping[str, Domain]) -> Values:
        """Trial values, moved where they would put the ends in the wrong order."""
        low, high = self.at(values)
        if np.all(low < high):
            return values
        if isinstance(self.high, str):
            room = np.minimum(np.abs(low - high) + 0.1, (domains[self.high].high - low) / 2)
            return values | {self.high: np.where(low < high, high, low + room)}
        if isinstance(self.low, str):
            room = np.minimum(np.abs(low - high) + 0.1, (high - domains[self.low].low) / 2)
            return values | {self.low: np.where(low < high, low, high - room)}
        return values

    def beyond(self, first: Array, last: Array, gap: float, domains: Mapping[str, Domain]) -> Values:
        """Values of the ends that leave the times from `first` to `last` inside, by `gap` times their range."""
        least, most = self.widest(domains)
        room = gap * np.where(last > first, last - first, np.abs(last) + 1e-300)
        found: Values = {}
        if isinstance(self.low, str):
            found[self.low] = np.minimum(first - room / (1 + room / (first - least)), domains[self.low].high)
        if isinstance(self.high, str):
            found[self.high] = np.maximum(last + room / (1 + room / (most - last)), domains[self.high].low)
        return found

    def __str__(self) -> str:
        low, high = (end if isinstance(end, str) else f"{end:.15g}" for end in self)
        return f"x > {low}" if self.high == math.inf and self.low != -math.inf else f"{low} < x < {high}"
