"""A long sample in a few weighted rows, for work whose cost must not grow with it.

A rule says what the copy keeps. `Ranks` keeps the units' ranks, for a pilot fit and the test of fit. `Sums` keeps one
sample's log likelihood to many digits. `Gauss` keeps fewer digits, but of all the samples of a study at once.
"""

from weakref import WeakKeyDictionary

from censorcore.censoring.batch import Batch, Groups
from censorcore.censoring.shortening.gauss import Gauss
from censorcore.censoring.shortening.rows import Ranks, Sums

Rule = Ranks | Sums | Gauss

_LONG = 10_000  # rows; with fewer, an accurate copy saves less than it costs
FINE, ROUGH = Sums(7, 0.3, 1 / 200), Sums(4, 1.0, 1 / 10)
_CACHE = WeakKeyDictionary[Batch, dict[Rule, Batch]]()  # every family and method asks for the same ones


def shortened(batch: Batch, rule: Rule) -> Batch:
    known = _CACHE.setdefault(batch, {})
    if rule not in known:
        known[rule] = rule.copy(batch)
    return known[rule]


def is_long(groups: Groups) -> bool:
    """Whether these data are one sample that is worth an `accurate_copy`."""
    return groups[0].size == 1 and groups[0].rows > _LONG and all(batch.ranked for batch in groups)


def accurate_copy(groups: Groups) -> Groups:
    """For the likelihood alone. A result from it is checked against the full data."""
    return [shortened(batch, FINE) for batch in groups]
