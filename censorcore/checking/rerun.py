"""A simulation table against our own run of the study that its labels describe."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

import numpy as np

from censorcore.audit.rule import Place
from censorcore.checking.cells import Cell, Checked, Finding, Findings, grouped
from censorcore.checking.settings import Settings
from censorcore.checking.slips import MISPRINTS, Recomputed, compare, judged
from censorcore.checking.studies import notes
from censorcore.checking.studies.budget import ENOUGH, Budget
from censorcore.checking.studies.mistakes import slips_of
from censorcore.checking.studies.runs import Key, Run, key_of
from censorcore.checking.studies.scatter import replications_shown
from censorcore.checking.studies.stability import Ours, doubtful_faults, of_a_fault, of_an_agreement
from censorcore.checking.studies.stops import KEPT
from censorcore.checking.studies.terms import OF_ESTIMATES
from censorcore.checking.studies.twins import twin
from censorcore.checking.studies.wanted import Wanted, conventions, wanted_by
from censorcore.errors import InputError

_Runner = Callable[[Iterable[Wanted]], dict[Key, Run]]
MOST_CELLS = 1500
STOPPED = "The run was stopped by hand, so this report holds only what was done until then."
_OF_THE_FIRST = 0.8  # a share of the budget, which leaves some for other conventions
_OVER_BUDGET = "the budget of work ran out before its row; raise --budget"
_UNTRIED = "it differs from ours, but the run ended before another convention could be tried; raise --budget"
_LEAST_TERMS = 20
_SIZES = ("n", "m", "k", "T", "T2", "p", "scheme")


def _designs(found: Mapping[Cell, Ours]) -> dict[Cell, tuple[tuple[str, str], ...]]:
    """The labels of each cell's row. Schemes that recur at several sizes are a label of their own, as in the book."""
    designs = {cell: repr(ours.wanted.scheme) for cell, ours in found.items()}
    schemes = {cell: cell.facts.get("removals", "") for cell in found}
    if not 1 < len(set(schemes.values())) <= len(set(designs.values())) / 2 or not all(schemes.values()):
        return {cell: (("design", design),) for cell, design in designs.items()}
    sizes = {cell: [f"{key} {cell.facts[key]}" for key in _SIZES if key in cell.facts] for cell in found}
    return {cell: (("design", ", ".join(sizes[cell])), ("scheme", schemes[cell])) for cell in found}


def _recomputed(found: Mapping[Cell, Ours], runs: Mapping[Key, Run]) -> dict[Cell, Recomputed]:
    priors = list(dict.fromkeys(run.key.fits for run in runs.values() if run.key.fits not in run.methods))
    designs = _designs(found)

    def of_one(cell: Cell, ours: Ours) -> Recomputed:
        wanted, run, measure = ours
        truth = ", ".join(f"{value:g}" for value in wanted.truth.params.values())
        prior = f"prior-{priors.index(run.key.fits) + 1}" if len(priors) > 1 and run.key.fits in priors else ""
        interval = f"{wanted.level:.0%}-{wanted.interval.split(',')[0]}" if wanted.interval else ""
        words = wanted.method.title, prior, interval, cell.measure.replace(" ", "-"), wanted.target
        place = Place("", (("truth", truth), *designs[cell]), " ".join(filter(None, words)))
        return Recomputed(place, measure, partial(slips_of, ours, runs), run.paper_reps(wanted, measure))

    return {cell: of_one(cell, ours) for cell, ours in found.items()}


def _ours(wanted: Wanted, runs: Mapping[Key, Run]) -> Ours | str:
    """Our result, or why there is none."""
    run = runs.get(key_of(wanted))
    if not run or not run.study:
        return (run and run.why) or _OVER_BUDGET
    measure = run.measure(wanted)
    if measure.terms.size < _LEAST_TERMS:
        return "nearly all our fits fail, or lack what this measure needs"
    if not np.isfinite(measure.terms).all():
        return "the measure has no finite value in our run"
    return twin(run, wanted) or Ours(wanted, run, measure)


def _distance(found: Mapping[Cell, Ours]) -> float:
    """The typical gap between the printed values and ours, relative to their sizes."""
    printed, ours = np.array([[cell.span.middle, ours.measure.value] for cell, ours in found.items()]).T
    return float(np.median(np.abs(printed - ours) / (np.abs(printed) + np.abs(ours) + 1e-300)))


def _columns_out(found: Mapping[Cell, Ours], runs: Mapping[Key, Run]) -> set[tuple[str, ...]]:
    """The columns that disagree by more than a misprint."""
    recomputed = _recomputed(found, runs)
    return {
        name
        for name, column in grouped(found, lambda cell: cell.series).items()
        if sum(not each.agrees for each in judged({cell: recomputed[cell] for cell in column}))
        > MISPRINTS * len(column)
    }


def _results(wanted: Mapping[Cell, Wanted], runs: Mapping[Key, Run]) -> dict[Cell, Ours]:
    return {cell: ours for cell, each in wanted.items() if isinstance(ours := _ours(each, runs), Ours)}


def _mends(before: Mapping[Cell, Ours], after: Mapping[Cell, Ours], runs: Mapping[Key, Run]) -> bool:
    """Where neither sense of a heading fits, the far nearer one is what the paper means, and the fairer to show."""
    out, still_out = _columns_out(before, runs), _columns_out(after, runs)
    of_heading = any(ours.wanted.measure != cell.measure for cell, ours in after.items())
    return still_out < out or (of_heading and still_out == out and 2 * _distance(after) < _distance(before))


def _rejected(found: Mapping[Cell, Ours], runs: Mapping[Key, Run]) -> set[Cell]:
    """Each by itself, as even a short run can."""
    findings = _verdicts(found, runs, ENOUGH)[0]
    return {cell for cell, each in findings.items() if each.verdict == "unexplained" and not each.alone}


def _by_convention(
    found: dict[Cell, Ours], options: Mapping[str, Mapping[Cell, Wanted]], runs: dict[Key, Run], more_runs: _Runner
) -> tuple[list[str], set[Cell]]:
    """A convention replaces our results in all the columns that it bears on, if it mends some and spoils none.

    Also gives the cells that one might yet explain, as its run was cut short.
    """
    taken, untried = dict[str, set[Cell]](), set[Cell]()
    for words, option in options.items():
        before = {cell: found[cell] for cell in option if cell in found}
        if not (out := _columns_out(before, runs)):
            continue
        more = more_runs(option[cell] for cell in before if key_of(option[cell]) not in runs)
        after = _results({cell: option[cell] for cell in before}, more | runs)
        if any(run.cut_short for run in more.values()):
            untried |= {cell for cell in before if cell.series in out} - _rejected(after, runs)
        elif len(after) == len(before) and _mends(before, after, runs):
            found |= after
            taken = {earlier: cells for earlier, cells in taken.items() if cells - after.keys()} | {words: set(after)}
    return list(taken), untried


def _keeping_stops(found: Mapping[Cell, Ours]) -> dict[Cell, Wanted]:
    if not any(ours.run.failed for ours in found.values()):
        return {}
    return {
        c: ours.wanted._replace(keeps_stops=True) for c, ours in found.items() if ours.wanted.measure in OF_ESTIMATES
    }


def _by_the_scatter(found: dict[Cell, Ours], settings: Settings) -> tuple[dict[Cell, Ours], list[str]]:
    if not settings.reps_are_a_bound or (reps := replications_shown(found, settings.reps)) == settings.reps:
        return found, []
    remark = (
        f"The numbers scatter about ours more than {settings.reps:,} replications would, so we allow for {reps:,}. "
        "If the text's count is the right one, --reps has them judged by it."
    )
    return {cell: ours._replace(wanted=ours.wanted._replace(reps=reps)) for cell, ours in found.items()}, [remark]


def _verdicts(found: Mapping[Cell, Ours], runs: Mapping[Key, Run], least_reps: int) -> tuple[Findings, int]:
    """A cell that cannot be judged is also no evidence against its neighbours, so they are judged again without it."""
    recomputed, withheld = _recomputed(found, runs), dict[Cell, str]()
    while True:
        findings, tries = compare({cell: each for cell, each in recomputed.items() if cell not in withheld})
        if not (doubts := doubtful_faults([cell for cell, each in findings.items() if each.is_flag], found)):
            break
        withheld |= doubts
    for cell, each in findings.items():
        if each.verdict == "reproduced":
            findings[cell] = of_an_agreement(cell, each, found[cell], least_reps)
        if findings[cell].verdict == "unexplained":
            findings[cell] = of_a_fault(cell, findings[cell], found[cell])
    for cell, why in withheld.items():
        findings[cell] = Finding(recomputed=found[cell].measure.value * cell.scale, why=why)
    return findings, tries


def _requests(cells: list[Cell], settings: Settings) -> tuple[dict[Cell, Wanted], Findings]:
    wanted, findings = {}, {}
    labels = {cell: (cell.measure, cell.logarithm, cell.beside()[1:], *cell.truth.items()) for cell in cells}
    twins = Counter(labels.values())
    for cell in cells:
        try:
            request = wanted_by(cell, settings)
            if twins[labels[cell]] > 1:
                raise InputError("another number has the very same labels")
            wanted[cell] = request
        except InputError as reason:
            findings[cell] = Finding(why=str(reason))
    if len(wanted) > MOST_CELLS:
        raise InputError(f"{len(wanted):,} numbers would be re-run, and the limit is {MOST_CELLS:,}; split the table")
    return wanted, findings


def _first_runs(wanted: Collection[Wanted], others: list[Wanted], settings: Settings, budget: Budget) -> dict[Key, Run]:
    """They also serve those of the `others`, under another convention, that need no study of their own."""
    keys = set(map(key_of, wanted))
    at_hand = [other for other in others if key_of(other) in keys]
    return budget.run([*wanted, *at_hand], settings, 1 if at_hand == others else _OF_THE_FIRST)


def _left_out(wanted: Mapping[Cell, Wanted], runs: Mapping[Key, Run], budget: Budget) -> Findings:
    stopped = {_OVER_BUDGET: "the run was stopped before its row"} if budget.stopped else {}
    reasons = {cell: why for cell, each in wanted.items() if isinstance(why := _ours(each, runs), str)}
    return {cell: Finding(why=stopped.get(why, why)) for cell, why in reasons.items()}


@np.errstate(all="ignore")
def rerun(cells: list[Cell], settings: Settings, budget: Budget) -> Checked:
    wanted, findings = _requests(cells, settings)
    if not wanted:
        return Checked(findings, [], [])
    options = conventions(wanted, settings)
    runs = _first_runs(wanted.values(), [w for each in options.values() for w in each.values()], settings, budget)
    found, more_runs = _results(wanted, runs), partial(budget.run, settings=settings, share=_OF_THE_FIRST)
    taken, untried = _by_convention(found, options, runs, more_runs)
    taken += _by_convention(found, {KEPT: _keeping_stops(found)}, runs, more_runs)[0]
    found, fewer = _by_the_scatter(found, settings)
    verdicts, tries = _verdicts(found, runs, settings.our_reps or ENOUGH)
    verdicts |= {cell: Finding(why=_UNTRIED) for cell in untried if verdicts[cell].verdict == "unexplained"}
    findings |= _left_out({cell: each for cell, each in wanted.items() if cell not in found}, runs, budget) | verdicts
    remarks = notes.remarks(list(runs.values()), tries, settings, budget.ran_out) + fewer
    return Checked(findings, notes.assumed(found, taken, settings), [STOPPED, *remarks] if budget.stopped else remarks)
