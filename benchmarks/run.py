"""`make bench`: CPU time on one core, on the same samples, with the estimates checked to agree."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import loops
import numpy as np
import pandas as pd
import peers
from bayes import bayes, bayes_coarseness, bayes_memory
from comparisons import comparisons, unlabelled
from constant_stress import constant_stress
from field import field
from long_files import default_run, long_files
from manuscripts import checks, runaways, unlabelled_studies
from open_designs import open_designs
from own_work import book_and_tests
from release import release
from whole_study import whole_study

SAVED = Path(__file__).parent.parent / "data" / "benchmark"
TOLERANCE = 1e-6  # on the objective, whose statistical noise is of order one


def cpu_seconds(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The quickest of some repeats, which is the least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def each(function: Callable[[Any], Any], samples: list[Any]) -> np.ndarray:
    return np.array([function(sample) for sample in samples])


def our_time(case: loops.Case, reps: int, repeats: int = 3) -> tuple[float, Any]:
    def work() -> Any:
        study = case.study(reps)
        study.summary()
        return study

    seconds, study = cpu_seconds(work, repeats)
    return seconds / reps, study


def ours_and_loop(case: loops.Case) -> np.ndarray:
    """Seconds a fit for each. They take turns, so that a slow spell of the machine falls on both."""
    loop = partial(each, case.fit, case.samples(case.study(10_000), 100))
    return np.min([(our_time(case, 10_000, 1)[0], cpu_seconds(loop, 1)[0] / 100) for _ in range(7)], axis=0)


def weibull() -> pd.DataFrame:
    ours, study = our_time(loops.WEIBULL, 100_000)
    estimates, plan = study.estimates["ml"].to_numpy(), study._plan
    limit, found = cpu_seconds(lambda: [peers.weibull_only_newton(plan.draw(b)[0].times) for b in range(plan.blocks)])
    measured = {"censorcore": (ours, estimates), "Weibull-only Newton": (limit / study.reps, np.concatenate(found))}
    samples = [sample[0] for sample in loops.WEIBULL.samples(study, 100)]
    if shutil.which("Rscript"):
        measured["R survreg"] = peers.with_survreg([sample[0] for sample in loops.WEIBULL.samples(study, 1000)])
    for name, peer in peers.PEERS.items():
        with warnings.catch_warnings(action="ignore"):
            seconds, found = cpu_seconds(partial(each, peer, samples), repeats=2)
        measured[name] = seconds / len(samples), found
    rows = []
    for name, (seconds, found) in measured.items():
        gap = np.abs(found / estimates[: len(found)] - 1).max()
        assert gap < 5e-3, f"{name} disagrees with us by {gap:.1e}"
        rows.append({"fitter": name, "µs a fit": seconds * 1e6, "times ours": seconds / ours, "largest gap": gap})
    return pd.DataFrame(rows)


def worst_shortfall(case: loops.Case) -> float:
    study = case.study(1000)
    assert study.failed[case.method] == 0, case
    pairs = zip(study.estimates[case.method].to_numpy(), case.samples(study, 1000), strict=True)
    return max(case.shortfall(ours, case.fit(x, careful=True), x) for ours, x in pairs)


def chapters() -> pd.DataFrame:
    rows = []
    for case, largest in zip(loops.cases(), loops.cases(largest=True), strict=True):
        row: dict[str, Any] = {"family": case.truth.name, "method": case.method.upper()}
        for label, design in (("", case), ("largest: ", largest)):
            ours, loop = ours_and_loop(design)
            row |= {
                f"{label}failures": design.design.rows,
                f"{label}µs a fit": ours * 1e6,
                f"{label}ratio": loop / ours,
            }
        row["worst shortfall"] = max(worst_shortfall(case), worst_shortfall(largest))
        assert row["worst shortfall"] < TOLERANCE, row
        rows.append(row)
    return pd.DataFrame(rows)


def type_1() -> pd.DataFrame:
    (ours, loop), shortfall = ours_and_loop(loops.TYPE_I), worst_shortfall(loops.TYPE_I)
    assert shortfall < TOLERANCE
    return pd.DataFrame([{"design": repr(loops.TYPE_I.design), "µs a fit": ours * 1e6, "ratio": loop / ours}])


def _in_fresh_process(code: str) -> list[float]:
    return list(map(float, subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()))


def scale() -> pd.DataFrame:
    code = """
import resource, sys, time, pandas, censorcore as cc
began = time.perf_counter()
cc.simulate(cc.KiesRayleigh(2, 2), cc.Progressive("2*40"), ["ml", "mps"], {}, workers={}).summary()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":  # there, ru_maxrss starts from the parent's
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(time.perf_counter() - began, peak / 1e6)
"""
    runs = [(100_000, 1), (1_000_000, 1), (1_000_000, 2)]
    rows = [(*run, *_in_fresh_process(code.format(*run))) for run in runs]
    return pd.DataFrame(rows, columns=["replications", "workers", "seconds", "peak MB"])


def machine() -> pd.DataFrame:
    info = (
        Path("/proc/cpuinfo").read_text(encoding="utf-8")
        if sys.platform == "linux"
        else f"model name: {platform.machine()}"
    )
    name = next((line.partition(": ")[2] for line in info.splitlines() if line.startswith("model name")), "unknown")
    code = "import time, numpy; t = time.process_time(); import censorcore; print(time.process_time() - t)"
    facts = {"processor": f"{name}, {os.cpu_count()} cores", "Python": platform.python_version()}
    facts |= {p: metadata.version(p) for p in ("numpy", "scipy", "lifelines", "surpyval", "reliability")}
    if shutil.which("Rscript"):
        version = 'cat(format(getRversion()), "with survival", format(packageVersion("survival")))'
        facts["R"] = subprocess.check_output(["Rscript", "-e", version], encoding="utf-8")
    facts["import censorcore, after NumPy"] = f"{min(_in_fresh_process(code)[0] for _ in range(3)):.2f} s"
    return pd.DataFrame({"part": list(facts), "value": list(facts.values())})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true", help="store the figures that the guide shows")
    studies = (field, whole_study, constant_stress, bayes_coarseness)
    every = (machine, weibull, chapters, type_1, release, scale, long_files, default_run, bayes, bayes_memory)
    # The tests go first: they compare the guide's stored pages with the figures that the other parts replace.
    tables = (checks, runaways, comparisons, unlabelled, unlabelled_studies, open_designs)
    parts = {part.__name__: part for part in (book_and_tests, *studies, *every, *tables)}
    parser.add_argument("--only", action="append", choices=parts, help="run this part alone")
    arguments = parser.parse_args()
    for measure in (parts[name] for name in arguments.only or parts):
        table = measure()
        print(table.to_string(index=False, float_format="{:.4g}".format), end="\n\n", flush=True)
        if arguments.save:
            SAVED.mkdir(exist_ok=True)
            table.to_csv(SAVED / f"{measure.__name__}.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
