"""A new family against its rivals on one set of data, and what that does and does not show."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from censorcore import families
from censorcore.answer.choice import CLOSE
from censorcore.audit.identities import criterion
from censorcore.censoring import conditions
from censorcore.censoring.data import Data, design_of
from censorcore.censoring.designs import parts
from censorcore.censoring.sample import Sample, is_plain
from censorcore.censoring.samples import as_data
from censorcore.checking.fits.statistics import senses
from censorcore.errors import InputError, NoEstimateError, OutsideSupportError
from censorcore.estimation.fit import Fit, fit
from censorcore.estimation.goodness import Goodness
from censorcore.estimation.ranking import caveat_of
from censorcore.families.distribution import Distribution
from censorcore.families.model import Model
from censorcore.manuscript import greek
from censorcore.records import Record
from censorcore.words import listed

_REJECTED_BELOW = 0.05


def is_complete(data: Data) -> bool:
    return isinstance(data, Sample) and is_plain(data) and data.failures.size == data.n


def stand_in(truth: Model, scheme: Any, seed: int) -> object:
    """A sample of a scheme, or of each group in a list of them, for a paper that has no data yet."""
    if not isinstance(scheme, list | tuple):
        return scheme.sample(truth, seed)
    rng = np.random.default_rng(seed)
    if truth.condition_names:
        return [group.sample(truth, rng) for group in scheme]
    return [group.sample(truth.life_under({conditions.PLACE: i}), rng) for i, group in enumerate(scheme)]


class Rivalry:
    """Each model is fitted by maximum likelihood, and its fit is tested by a parametric bootstrap."""

    def __init__(
        self,
        name: str,
        model: type[Model],
        rivals: Mapping[str, str | type[Model]],
        data: object,
        resamples: int,
        seed: int,
    ) -> None:
        self.name, self.data = name, as_data(data)
        if name in rivals:
            raise InputError(f"a rival has the new family's own name, {name}; give one of them another")
        entrants = {name: model} | {label: families.resolve(rival) for label, rival in rivals.items()}
        found: dict[str, Fit] = {}
        self.remarks: list[Record] = []
        for label, entrant in entrants.items():
            if ignored := set(model.condition_names) - set(entrant.condition_names):
                raise InputError(
                    f"the rival {label} ignores {listed(sorted(ignored))}, so it would lose for that reason alone; "
                    "build each rival as you built the model"
                )
            try:
                found[label] = fit(entrant, self.data)
            except (NoEstimateError, OutsideSupportError) as error:
                self._remark(label, f"{error}.")
        self.unfitted = [label for label in entrants if label not in found]
        self.fits = dict(sorted(found.items(), key=lambda pair: round(pair[1].aic, 6)))  # the lowest AIC first
        self.tests: dict[str, Goodness] = {}
        for label, result in self.fits.items():
            for note in result.notes:
                self._remark(label, note)
            self._test(label, resamples, seed)

    def _remark(self, label: str, text: str) -> None:
        self.remarks.append({"Model": label, "Remark": text})

    def _test(self, label: str, resamples: int, seed: int) -> None:
        try:
            test = self.tests[label] = self.fits[label].goodness_of_fit(resamples, seed)
        except NoEstimateError as error:
            self._remark(label, f"Its fit was not tested: {error}.")
        else:
            if test.failed:
                self._remark(
                    label, f"Its test leaves out {test.failed} of {resamples} resamples, which had no estimate."
                )

    def estimates(self) -> list[Record]:
        return [
            {"Model": label, "Parameter": greek(name), "Estimate": value, "SE": result.se[name]}
            for label, result in self.fits.items()
            for name, value in result.params.items()
        ]

    def criteria(self) -> list[Record]:
        rows = []
        for label, result in self.fits.items():
            k, n = len(result.params), result.sample.n
            rows.append({"Model": label, "k": k, "−2 log L": -2 * result.loglik})
            rows[-1] |= {name: criterion(name, result.loglik, k, n) for name in ("AIC", "AICc", "BIC", "HQIC")}
        return rows

    def _classical(self, label: str) -> dict[str, float]:
        """The statistics that papers print. They are defined for a complete sample alone."""
        if not (isinstance(self.data, Sample) and is_complete(self.data)):
            return {}
        dist, times = self.fits[label].distribution, self.data.failures[:, None]
        with np.errstate(invalid="ignore"):  # a time at an end of the support has no normal score
            found = {name: senses(name, dist.logcdf(times), dist.logsf(times)) for name in ("K-S", "W*", "A*")}
        return {name: float(its[""][0]) for name, its in found.items()}

    def tests_of_fit(self) -> list[Record]:
        return [
            {"Model": label, **self._classical(label), "Largest gap": test.distance, "Its bootstrap p": test.p_value}
            for label, test in self.tests.items()
        ]

    def groups(self, most: int) -> Iterator[tuple[str, Sample, dict[str, Distribution]]]:
        """Each sample that has a product-limit curve, under the fits of the new family and of the best rivals."""
        shown = sorted(self.fits, key=lambda label: label != self.name)[:most]
        samples = getattr(self.data, "samples", [self.data])
        for place, sample in enumerate(samples if shown else []):
            if not is_plain(sample) or sample.left.size:
                continue
            under = parts(design_of(self.data))[place][0]
            if set(self.fits[shown[0]].distribution.condition_names) <= set(under):  # or each unit has its own
                members = {label: self.fits[label].distribution for label in shown}
                fitted = {label: m.life_under({**under, conditions.PLACE: place}) for label, m in members.items()}
                yield conditions.in_words(under) or (f"sample {place + 1}" if len(samples) > 1 else ""), sample, fitted

    def _by_aic(self, rival: str, rivals: int) -> str:
        ours, theirs = self.fits[self.name], self.fits[rival]
        lead = theirs.aic - ours.aic
        best = f"the {rival}, the best of {rivals} rivals" if rivals > 1 else f"the {rival}, its one rival"
        if round(lead, 1) <= 0:
            gap = f"higher by {-lead:.1f}" if round(lead, 1) else "the same"
            return f"**The new family is no better than {best}.** Its AIC is {gap}."
        if lead < CLOSE:
            return (
                f"**The new family is not clearly better than {best}.** "
                f"Its AIC is lower by only {lead:.1f}, and a gap below {CLOSE:g} is no clear preference."
            )
        by_bic = min(self.fits, key=lambda label: self.fits[label].bic)
        if by_bic != self.name:
            return (
                f"**The criteria disagree about the new family.** Its AIC is lower by {lead:.1f} than that of {best}, "
                f"but the BIC prefers the {by_bic}."
            )
        return (
            f"**The new family has the lowest AIC and BIC on these data.** Its AIC is lower by {lead:.1f} than that of "
            f"{best}. That says nothing about rivals that were not tried."
        )

    def verdict(self) -> str:
        """As Markdown."""
        rivals = [label for label in self.fits if label != self.name]
        if self.name not in self.fits:
            return "**The new family has no maximum likelihood estimate here, so it is not shown to be better.**"
        if not rivals:
            return "**No rival has an estimate here, so the new family is not shown to be better.**"
        said = [self._by_aic(rivals[0], len(rivals))]
        for label, whose in ((self.name, "the new family"), (rivals[0], f"the {rivals[0]}")):
            if caveat := caveat_of(self.fits[label]):
                said.append(f"The AIC is only a rough guide for {whose}, as {greek(caveat)}.")
        if self.unfitted:
            said.append(f"The comparison lacks the {listed(self.unfitted)}, for want of an estimate.")
        p_value = self.tests[self.name].p_value if self.name in self.tests else math.nan
        if p_value < _REJECTED_BELOW:
            said.append(f"**The test of fit rejects the new family** (p = {p_value:.3f}).")
        elif math.isnan(p_value):
            said.append("The new family's fit could not be tested.")
        else:
            said.append(f"The test of fit does not reject the new family (p = {p_value:.3f}).")
        return " ".join(said)
