"""Studies timed under this checkout and under a released commit, in two processes that take turns."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

ROOT, RELEASE, REPS = Path(__file__).parent.parent, "785d48c", 10_000
BOTH, PROGRESSIVE = ("ml", "mps"), 'cc.Progressive("2*20")'
KIES = f"cc.KiesRayleigh(2, 2), {PROGRESSIVE}"
STUDIES = {
    "Weibull": (f"cc.Weibull(1.5, 2), {PROGRESSIVE}", BOTH),
    "Muth": ("cc.Muth(0.5, 2), cc.TypeII(60, 48)", (*BOTH, "ls")),
    "Kies Rayleigh": (KIES, BOTH),
    "ramp-stress KMILBE": ('cc.ramp_stress("kmilbe")(1.5, 0.2), cc.RampTest([1, 8], cc.TypeII(30, 22))', BOTH),
    "lognormal": (f"cc.Lognormal(1, 0.5), {PROGRESSIVE}", BOTH),
    "exponentiated exponential": (f"cc.ExponentiatedExponential(2, 1), {PROGRESSIVE}", BOTH),
    "gamma": (f"cc.Gamma(2, 1), {PROGRESSIVE}", BOTH),
    "Kies Rayleigh, typed": (f'cc.define_family(sf="exp(-(exp(theta*x^2) - 1)^alpha)")(2, 2), {PROGRESSIVE}', BOTH),
}
BUILT_IN = {"Kies Rayleigh, typed": KIES}  # what the released commit runs in place of a typed formula
_TIMER = f"""
import sys, time, censorcore as cc
for line in sys.stdin:
    arguments, began = eval(line), time.process_time()
    means = cc.simulate(*arguments, reps={REPS}, seed=1, workers=1).summary().query("measure == 'mean'").value
    print(time.process_time() - began, *sorted(means), flush=True)
"""


def _timer(folder: Path) -> subprocess.Popen[str]:
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", _TIMER], cwd=folder, stdin=pipe, stdout=pipe, encoding="utf-8")


def _ask(timer: subprocess.Popen[str], study: str) -> list[float]:
    assert timer.stdin and timer.stdout
    print(study, file=timer.stdin, flush=True)
    return list(map(float, timer.stdout.readline().split()))


@contextmanager
def released(commit: str = RELEASE) -> Iterator[Path]:
    """A folder that holds the released package."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "censorcore"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def release(repeats: int = 15) -> pd.DataFrame:
    rows = []
    with released() as folder, _timer(ROOT) as now, _timer(folder) as then:
        for name, (setup, methods) in STUDIES.items():
            for method in methods:
                study, its_study = (f"{each}, [{method!r}]" for each in (setup, BUILT_IN.get(name, setup)))
                ours, theirs = np.min([(_ask(now, study), _ask(then, its_study)) for _ in range(repeats)], axis=0)
                np.testing.assert_allclose(ours[1:], theirs[1:], rtol=1e-5, err_msg=name)
                rows.append((name, RELEASE, ours[0], ours[0] / theirs[0], method.upper(), ours[0] * 1e6 / REPS))
    return pd.DataFrame(rows, columns=["study", "beside", "seconds", "time over the other's", "method", "µs a fit"])
