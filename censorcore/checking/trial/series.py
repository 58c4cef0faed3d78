"""The numbers of a table that differ only in their design, and the senses that their labels leave open."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from censorcore.checking.cells import Cell, grouped
from censorcore.checking.labels import spelled
from censorcore.checking.layout import SHARE, Gap, Layout, Mark
from censorcore.checking.roles import quantities
from censorcore.checking.settings import Settings
from censorcore.checking.studies.terms import SPREADS
from censorcore.checking.trial import prior_sets
from censorcore.estimation import methods

Truth = tuple[tuple[str, float], ...]
TABLE = Mark(("table", 0), "", False)  # what all the numbers have in common
_MEASURES = ("mean", "bias", "MSE", "RMSE", "variance", "SD", "MAE", "coverage", "length", "lower", "upper")
_PERCENTAGES = ("relative bias", "relative MSE", "relative RMSE", "coverage")
_OF_ESTIMATES = ("parameter", "method", "interval", "level", "prior", "loss")
EXTREMES = {"0*(m-1), n-m": "all at the last failure", "n-m, 0*(m-1)": "all at the first failure"}
BETWEEN = (  # all at the middle failure, and spread evenly: these are tried only as rivals of the extremes
    "0*floor((m-1)/2), n-m, 0*ceil((m-1)/2)",
    "ceil((n-m)/m)*(n-m*floor(n/m)), floor((n-m)/m)*(m*floor(n/m)+m-n)",
)
SHARES = {
    "type2": "by a Type-II test",
    "type1": "at a fixed time",
    "uniform": "at uniform random times",
    "exponential": "at exponential random times",
}
_MOST_CELLS = 8  # of a series, that are set against a run
_MOST_AGES = 5


class Sense(NamedTuple):
    """Each is empty where the labels leave no choice."""

    truth: Truth = ()
    parameter: str = ""
    age: str = ""  # of a reliability or a hazard
    measure: str = ""
    method: str = ""
    scheme: str = ""
    prior: str = ""
    loss: str = ""


def _abbreviates(label: str, words: str) -> bool:
    letters = re.sub(r"Es?$", "", label).lower()
    return bool(re.match(".*".join(letters), words.removeprefix("the "), re.I))


@dataclass(eq=False)
class Series:
    cells: list[Cell]
    gap: Gap
    layout: Layout
    settings: Settings

    @property
    def marks(self) -> tuple[Mark, ...]:
        return *self.gap.marks, *([self.loss_mark] if self.losses != [""] else []), TABLE

    @property
    def loss_mark(self) -> Mark:
        return Mark(("loss", 0), self.cells[0].facts["loss"])

    def size(self, cell: Cell) -> int:
        return int(cell.facts.get("n") or self.layout.sizes.get(cell) or self.settings.n)

    @cached_property
    def sample(self) -> list[Cell]:
        """Series of the same rows choose the same ones, and so share their runs."""
        return self.cells[:: -(-len(self.cells) // _MOST_CELLS)]

    def stated(self, cell: Cell) -> dict[str, float]:
        """The true values that hold for certain. A label that is not understood may stand for others than --truth's."""
        is_marked = {*self.gap.marks} - {self.gap.scheme}
        own = {name: value for name, value in cell.truth.items() if not is_marked or f"true {name}" in cell.facts}
        return {spelled(self.settings.own_name(name) or name): value for name, value in own.items()}

    @cached_property
    def missing(self) -> tuple[str, ...]:
        return tuple(name for name in self.settings.parameters if name not in self.stated(self.cells[0]))

    @cached_property
    def named(self) -> str:
        """The parameter that its labels name, or the only one that is estimated."""
        only = self.settings.free[0] if len(self.settings.free) == 1 and not self.gap.quantities else ""
        return self.cells[0].facts.get("parameter", only)

    @cached_property
    def naming(self) -> list[Mark]:
        """Those of its labels that propose a quantity."""
        return [mark for mark in self.gap.marks if quantities.in_a_label(mark.text)]

    @cached_property
    def parameters(self) -> list[str]:
        """Words that name a quantity rule out the parameters, unless the caption speaks of both."""
        may_be_one = not self.gap.quantities or ("parameter" in self.layout.caption.lower() and not self.naming)
        return [""] if self.named else [*self.gap.quantities, *(self.settings.free if may_be_one else [])]

    def _targets(self) -> list[tuple[str, str]]:
        """Each parameter or quantity, with each age that the text offers for one that lacks it."""
        lacking = [each for each in self.parameters if "(t)" in (each or self.named) and "t" not in self.cells[0].facts]
        ages = quantities.ages_in([self.layout.caption, *self.settings.passages])[:_MOST_AGES] if lacking else []
        return [(each, age) for each in self.parameters for age in (ages if each in lacking else [""])]

    @cached_property
    def measures(self) -> list[str]:
        """A spread that the caption names is not overruled by another.

        Where other labels name a measure and its parameter, one that names neither is rather of something else, such
        as the error of the fitted cdf. That falls with n as every spread does, so it may follow one by chance.
        """
        if self.gap.measure:
            return [""]
        others = (cell for cell in self.layout.cells if not cell.stopped)
        is_left_over = "parameter" not in self.cells[0].facts and any("parameter" in cell.facts for cell in others)
        if is_left_over or (self.gap.quantities and any(gap.measure for gap in self.layout.gaps.values())):
            return []
        named = [name for name in self.gap.captioned if name != "interval"]
        usual = [name for name in _MEASURES if name not in SPREADS - {"length"} or not SPREADS & {*named}]
        return list(_PERCENTAGES) if self.gap.percent else list(dict.fromkeys([*named, *usual, "relative bias"]))

    @cached_property
    def methods(self) -> list[str]:
        """The usual one, and those whose initials a label may be. Any, where nothing else tells the numbers apart."""
        if "method" in self.cells[0].facts or not {*self.gap.marks} - {self.gap.scheme}:
            return [""]
        labels = [mark.text for mark in self.gap.marks if re.fullmatch(r"(?![IVX]+$)[A-Z]{2}[A-Za-z]*", mark.text)]
        is_known = self.gap.measure and self.named and (self.settings.truth or not self.missing)
        is_alone = labels and is_known and not any("method" in cell.facts for cell in self.layout.cells)
        return [""] + [
            name
            for name in methods.for_any_family()
            if name != self.settings.method
            and (is_alone or any(_abbreviates(label, methods.METHODS[name].words) for label in labels))
        ]

    @property
    def schemes(self) -> list[str]:
        if self.gap.scheme is None:
            return [""]
        return list(SHARES) if self.gap.scheme == SHARE else [*EXTREMES, *BETWEEN]

    @property
    def is_quick(self) -> bool:
        return self.cells[0].facts.get("method", Settings.method) == Settings.method

    @cached_property
    def is_open_bayes(self) -> bool:
        return self.lacks_a_prior or self.losses != [""]

    @cached_property
    def lacks_a_prior(self) -> bool:
        facts = self.cells[0].facts
        is_bayes = facts.get("method", self.settings.method) == methods.BAYES
        return is_bayes and not ("prior" in facts or self.settings.prior)

    def priors(self, truth: Truth) -> list[str]:
        caption = " ".join([self.layout.caption, *self.layout.footnotes])
        values = self.stated(self.cells[0]) | dict(truth)
        return prior_sets.proposed(caption, values, self.settings) if self.lacks_a_prior else [""]

    @cached_property
    def losses(self) -> list[str]:
        """Where a label names one without its constant."""
        loss = self.cells[0].facts.get("loss", "")
        return prior_sets.losses(loss, self.settings) if loss in ("linex", "entropy") else [""]

    def result(self, cell: Cell) -> object:
        """What no two numbers of a table share."""
        return cell.measure, cell.logarithm, *sorted(({"method": self.settings.method} | cell.facts).items())

    def senses(self, truths: Iterable[Truth]) -> list[Sense]:
        """Without those that numbers whose labels are understood already have."""
        first, others = self.cells[0], (self.measures, self.methods, self.schemes)
        every = (
            Sense(truth, *target, *rest)
            for truth, target in product(truths, self._targets())
            for rest in product(*others, self.priors(truth), self.losses)
        )
        taken = {self.result(cell) for cell in self.layout.cells if first.stopped and not cell.stopped}
        return [sense for sense in every if self.result(self.read(first, sense)) not in taken]

    def read(self, cell: Cell, sense: Sense) -> Cell:
        """The cell, as it would be if its labels had said so."""
        facts = {key: value for key, value in cell.facts.items() if key.split()[0] not in ("other", "true")}
        truth, measure = self.stated(cell) | dict(sense.truth), sense.measure or self.gap.measure
        parameter = (sense.parameter or self.named).replace("(t)", f"({sense.age or facts.get('t', 't')})")
        facts["parameter"] = spelled(self.settings.own_name(parameter) or parameter)
        facts |= {"n": str(self.size(cell))} if cell in self.layout.sizes else {}
        chosen = {"method": sense.method, "prior": sense.prior, "loss": sense.loss}
        chosen["scheme" if sense.scheme in SHARES else "removals"] = sense.scheme
        facts |= {key: value for key, value in chosen.items() if value}
        facts |= {f"true {k}": f"{value:g}" for k, value in truth.items() if self.settings.true_values.get(k) != value}
        in_percent = sense.measure and (self.gap.percent or (measure == "coverage" and float(cell.digits) > 1))
        scale = 100 if in_percent else cell.scale
        return replace(cell, measure=measure, facts=facts, truth=truth, scale=scale, stopped="", unknown=(), turn=0)


def series_of(layout: Layout, settings: Settings) -> list[Series]:
    """Of all the numbers that could be re-run, once their gaps are filled."""

    def key(cell: Cell) -> object:
        return layout.gaps[cell], *map(cell.facts.get, _OF_ESTIMATES), *sorted(cell.truth), cell.logarithm

    alike = grouped(layout.gaps, key)
    return [Series(cells, layout.gaps[cells[0]], layout, settings) for cells in alike.values()]


def is_open(series: Series) -> bool:
    lacks_a_target = not series.named or "(t)" in series.named
    return bool(
        series.cells[0].stopped or series.missing or lacks_a_target or series.is_open_bayes or series.gap.scheme
    )
