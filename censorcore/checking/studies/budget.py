"""How many replications each study gets.

The table and the settings fix each study's length, and the seed fixes its samples. The clock only stops a study short
of that length. So unless the budget runs out, which the report says, every machine gives the same verdicts.
"""

import math
from collections.abc import Iterable

from tqdm import tqdm

from censorcore import clock
from censorcore.checking.settings import Settings
from censorcore.checking.studies.runs import Key, Run, key_of
from censorcore.checking.studies.stability import TOO_OFTEN
from censorcore.checking.studies.wanted import Wanted, held
from censorcore.errors import InputError, NoEstimateError

SECONDS = 180  # of one core, for all the studies and trials of a table
PILOT, ENOUGH, MOST_REPS = 100, 1000, 200_000
_MULTIPLE = 80  # of the paper's replications. Twenty makes our error negligible, and more show an MSE's tail better
_MOST_TERMS = 40_000_000  # kept in memory
_PLANNED = 2.5e9  # the sizes of all of a table's samples, by `Run.size`
_QUICKEST = 2e-8  # seconds for one time of a sample, which keeps a vast study from beginning
_PATIENCE = 4  # a step is stopped at this many times its price, and is then priced at what it took
_LEAST_ALLOWED = 0.03  # as a share of the budget
_PILOTS_WORTH = 0.25  # of a study with enough replications: it can flag a gross fault, but can vouch for nothing


def _lengths(runs: list[Run], planned: float) -> dict[Run, int]:
    """Each study gets an equal share of the planned size, and a small one leaves its surplus to the others."""
    most, found = min(MOST_REPS, _MOST_TERMS // sum(len(run.wanted) for run in runs)), {}
    for i, run in enumerate(sorted(runs, key=lambda run: run.size)):
        aim = min(most, max(5 * ENOUGH, _MULTIPLE * max(each.reps for each in run.wanted)))
        found[run] = ENOUGH * max(1, int(min(aim, planned / (len(runs) - i) / run.size) / ENOUGH))
        planned -= found[run] * run.size
    return found


def _next_length(run: Run, ladder: list[int]) -> int:
    """Or 0, if the study is done. Where fits fail too often for a tick, it is not made longer than enough."""
    reps = next((reps for reps in ladder if reps > run.reps), 0)
    return 0 if run.why or (reps > ENOUGH and run.failed > TOO_OFTEN) else reps


def _price(run: Run, reps: int, runs: Iterable[Run]) -> float:
    """In seconds. A study that has not begun takes the pace of the one nearest in size that makes the same fits."""
    rows = run.key.scheme.rows
    alike = [other for other in runs if other.pace and other.key.kind == run.key.kind]
    nearest = min(alike, key=lambda other: abs(math.log(other.key.scheme.rows / rows)), default=run)
    return reps * max(run.pace or nearest.pace, _QUICKEST * rows)


class Budget:
    """Of one table. `our_reps` is asked for, so it gets a hundred times as much, and every core."""

    def __init__(self, settings: Settings) -> None:
        self._seed, self.spent, self.ran_out = settings.seed, 0.0, False
        self.stopped = False  # by the user
        self._runs: dict[object, Run] = {}  # a table may be judged twice, and trials share many studies

    def _step(self, run: Run, reps: int, allowed: float, workers: int | None) -> None:
        began = clock.now()
        try:
            with clock.allowing(allowed):
                run.simulate(reps, self._seed, workers)
        except clock.OutOfTime:
            pass
        except (InputError, NoEstimateError) as reason:
            run.study, run.why = None, str(reason)
        taken = clock.now() - began
        run.pace, self.spent = taken / reps, self.spent + taken

    def _climb(self, ladders: dict[Run, list[int]], total: float, workers: int | None, bar: tqdm) -> None:
        """No study goes beyond enough replications while another lacks them. The step that is cheapest comes first."""

        def order(step: tuple[Run, int, float]) -> tuple[bool, float, int]:
            run, reps, price = step
            can_vouch = reps > PILOT and run.failed <= TOO_OFTEN
            return reps > ENOUGH, price / (1 if can_vouch else _PILOTS_WORTH), run.size

        end = self.spent + total
        while not self.stopped and (lengths := {r: n for r in ladders if (n := _next_length(r, ladders[r]))}):
            steps = [(run, reps, _price(run, reps, ladders)) for run, reps in lengths.items()]
            # A price is mostly too high, as a longer study shares its overheads among more samples.
            if not (steps := [step for step in steps if step[2] / 2 < end - self.spent]):
                self.ran_out = True
                return
            run, reps, price = min(steps, key=order)
            patience = max(_PATIENCE * price, _LEAST_ALLOWED * total) if len(steps) > 1 else math.inf
            self._step(run, reps, min(patience, end - self.spent), workers)
            done = 1 - (end - self.spent) / total if workers else 1 - (len(lengths) - 1) / len(ladders)
            bar.update(min(done, 1) - bar.n)

    def _gathered(self, wanted: Iterable[Wanted], settings: Settings, planned: float) -> dict[Run, int]:
        """The studies, each with its length."""
        runs: dict[Key, Run] = {}
        for each in wanted:
            runs.setdefault(key_of(each), Run(key_of(each), held(each.truth, settings))).wanted.append(each)
        lengths = _lengths(list(runs.values()), planned) if runs else {}
        return {self._runs.setdefault((*r.wanted, *r.fixed, settings.our_reps), r): reps for r, reps in lengths.items()}

    def run(self, wanted: Iterable[Wanted], settings: Settings, share: float = 1, steps: int = 3) -> dict[Key, Run]:
        """Within that `share` of the time that is left. The `steps` are a pilot, enough, and the full length."""
        lengths, asked = self._gathered(wanted, settings, _PLANNED * settings.budget * share), settings.our_reps
        ladders = {run: [asked] if asked else [PILOT, ENOUGH, reps][:steps] for run, reps in lengths.items()}
        total = share * (SECONDS * settings.budget * (100 if asked else 1) - self.spent)
        form = "Re-running: {percentage:3.0f}% of the " + ("studies" if asked else "budget") + " |{bar}| {elapsed}"
        with tqdm(total=1, bar_format=form, disable=None, delay=1, leave=False) as bar:
            try:
                self._climb(ladders, total, None if asked else 1, bar)  # other processes' time would go uncounted
            except KeyboardInterrupt:
                self.stopped = True
        for run, ladder in ladders.items():
            run.cut_short = 0 < _next_length(run, ladder) <= (asked or ENOUGH)
        return {run.key: run for run in ladders}
