"""What a label says. What is not understood is kept, so that nothing is guessed past it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from censorcore.checking.labels import spelled
from censorcore.checking.measures import BY_KEY, INTERVALS, MEASURES
from censorcore.checking.settings import pairs_of


@dataclass
class Meaning:
    text: str = ""  # as printed
    facts: dict[str, str] = field(default_factory=dict)  # as `Cell.facts`; "true alpha" is a true value
    measures: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)  # of a list, as in "EW(α, β)" or "Bias (α, β)"
    gives: str = ""  # the fact that the labels under this heading give, if it says
    unknown: str = ""  # the words that are left over
    asks: str = ""  # the fact that they should have given, if that is known; then they are never a mere name
    ignored: str = ""  # why its numbers are no results
    percent: bool = False
    scale: float = 0  # 0 if it gives none
    either_way: bool = False  # whether the scale is a printed power of ten, which may as well be the unit
    logarithm: bool = False
    described: bool = False  # whether the description gave its measure
    with_interval: bool = False  # whether the description gave a method together with the interval that it uses

    @property
    def kinds(self) -> set[str]:
        """The sorts of thing that it settles. A later label of the same sort takes its place."""
        sorts = {"measure": self.measures, "unknown": self.unknown}
        return {*self.facts, *(name for name, present in sorts.items() if present)}

    def add(self, facts: Mapping[str, str]) -> None:
        """One label that gives a fact in two ways cannot mean both."""
        for key, value in facts.items():
            if self.facts.setdefault(key, value) != value:
                self.unknown, self.asks = f"{self.unknown} {value}".strip(), key

    def take(self, key: str, said: Mapping[str, object]) -> None:
        """Add what the description says under a key."""
        direct = ("method", "interval", "parameter", "prior", "loss", "model", "n", "m", "k", "T", "T2", "reps")
        self.add({name: str(said[name]) for name in direct if name in said})
        if "parameter" in said:
            self.facts["parameter"] = spelled(self.facts["parameter"])
        if {"prior", "loss"} & said.keys():
            self.add({"method": "bayes"})
        self.with_interval = self.with_interval or {"method", "interval"} <= said.keys()
        if "level" in said:
            self.add({"level": f"{float(str(said['level'])) * 100:g}%"})
        if "scheme" in said:
            self.add({"removals": str(said["scheme"])})
        self.add({f"true {name}": value for name, value in pairs_of("truth", str(said.get("truth", "")), "").items()})
        if "measure" in said:
            self.measures.append(BY_KEY[str(said["measure"])].name)
            self.described = True
        if "design" in said:
            self.gives = str(said["design"]).replace("scheme", "removals")
        if "true" in said:
            self.gives = ",".join(f"true {name.strip()}" for name in spelled(str(said["true"])).split(","))
        if said.get("ignore"):
            self.ignored = "the description says so"
        if said.get("name"):
            self.gives = "name"
            self.add({"name": key})
        self.percent = self.percent or bool(said.get("percent"))
        self.logarithm = self.logarithm or bool(said.get("logarithm"))
        if "scale" in said:
            self.scale, self.either_way = float(str(said["scale"])), False

    def entry(self) -> dict[str, object]:
        """As a description would say it. It is empty if that takes more than the usual keys."""
        is_scaled = self.percent or self.scale or self.logarithm
        if self.unknown or self.ignored or self.parameters or is_scaled or len(self.measures) > 1:
            return {}
        if {*self.facts} - {"method", "interval", "parameter"} or self.facts.get("interval", "wald") not in INTERVALS:
            return {}
        return {"measure": MEASURES[self.measures[0]].key, **self.facts} if self.measures else {**self.facts}
