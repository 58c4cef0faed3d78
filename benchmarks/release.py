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
LATEST = "63ce23f"  # the release beside which studies are timed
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
_FIELD = 'cc.define_family("{}")({}), cc.Progressive("20,0*39")'
_WEIBULL = "(1 - exp(-(x/s)^k))"
# Each with its replications. The other commit starts once, and may stop at a lower peak, so their means need not agree.
MANY_STARTS = {
    "Burr, typed": (_FIELD.format("1 - (1 + x^c)^(-k)", "2, 1.5"), 10_000),
    "exponentiated Weibull, typed": (_FIELD.format(f"{_WEIBULL}^a", "1, 1.5, 2"), 2000),
    "modified Weibull, typed": (_FIELD.format("1 - exp(-a*x^k*exp(l*x)); l >= 0", "1, 1.5, 0.1"), 1000),
    "Kumaraswamy-Weibull, typed": (_FIELD.format(f"1 - (1 - {_WEIBULL}^a)^b", "1, 1.5, 2, 1.5"), 300),
}
_BAYES = 'cc.Weibull(2, 1), cc.TypeII(30, 20), [cc.Bayes("shape ~ gamma(2, 1); scale ~ gamma(2, 2)")]'
_TIMER = """
import sys, time, censorcore as cc
for line in sys.stdin:
    arguments, began = eval(line), time.process_time()
    table = cc.simulate(*arguments, seed=1, workers=1).summary()
    print(time.process_time() - began, *sorted(table.value[table.measure == "mean"]), flush=True)
"""


def _timer(folder: Path) -> subprocess.Popen[str]:
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-Wignore", "-c", _TIMER], cwd=folder, stdin=pipe, stdout=pipe, encoding="utf-8"
    )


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


def _studies() -> Iterator[tuple[str, str, str, int, int]]:
    """The name, the method, the arguments of `simulate`, the replications and the repeats."""
    for name, (setup, methods) in STUDIES.items():
        yield from ((name, method.upper(), f"{setup}, [{method!r}]", REPS, 7) for method in methods)
    yield "Weibull", "Bayes", _BAYES, 2000, 5
    yield from (
        (name, "ML", f"{setup}, ['ml']", reps, 7 if reps > 1000 else 2) for name, (setup, reps) in MANY_STARTS.items()
    )


def release() -> pd.DataFrame:
    rows = []
    with released(LATEST) as folder, _timer(ROOT) as now, _timer(folder) as then:
        for name, method, arguments, reps, repeats in _studies():
            study = f"{arguments}, {reps}"
            ours, theirs = np.min([(_ask(now, study), _ask(then, study)) for _ in range(repeats)], axis=0)
            if name not in MANY_STARTS:
                np.testing.assert_allclose(ours[1:], theirs[1:], rtol=1e-5, err_msg=name)
            rows.append((name, LATEST, ours[0], ours[0] / theirs[0], method, ours[0] * 1e6 / reps))
    return pd.DataFrame(rows, columns=["study", "beside", "seconds", "time over the other's", "method", "µs a fit"])
