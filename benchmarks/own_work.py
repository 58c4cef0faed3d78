"""`make book` and `make test`, by the clock and on all cores, under this checkout and under a reference commit."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from release import ROOT

PYTHON = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"


def _seconds(checkout: Path, *arguments: str) -> float:
    settings = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    settings["PYTHONPATH"] = str(checkout)
    began = time.perf_counter()
    done = subprocess.run([PYTHON, "-m", *arguments], cwd=checkout, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return time.perf_counter() - began


def _pairs(then: Path, count: int, *arguments: str) -> np.ndarray:
    """[pair, ours or the reference's]. They take turns to go first, so that a drift in the machine's speed cancels."""
    orders = [(ROOT, then)[:: 1 if pair % 2 else -1] for pair in range(count)]
    timed = [{checkout: _seconds(checkout, *arguments) for checkout in order} for order in orders]
    return np.array([[pair[ROOT], pair[then]] for pair in timed])


def book_and_tests(reference: str = "c1da5d4") -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        then = Path(folder) / "reference"
        subprocess.check_call(["git", "clone", "--quiet", "--no-checkout", ROOT, then])
        subprocess.check_call(["git", "checkout", "--quiet", reference], cwd=then)
        if (ROOT / ".pyodide").is_dir():  # so that both run their tests in a browser, or neither does
            (then / ".pyodide").symlink_to(ROOT / ".pyodide")
        for checkout in (then, ROOT):
            _seconds(checkout, "compileall", "-q", "censorcore")
        times = {
            "make book": _pairs(then, 4, "censorcore", "build", "--out", f"{folder}/book"),
            "make test": _pairs(then, 2, "pytest", "-n", "auto"),
        }
    rows = []
    for name, pairs in times.items():
        (ours, theirs), ratios = pairs.mean(axis=0), pairs[:, 0] / pairs[:, 1]
        rows.append((name, ours, theirs, ours / theirs, len(pairs), ratios.min(), ratios.max()))
    columns = ["command", "seconds", "reference's seconds", "ratio", "pairs", "least ratio", "greatest ratio"]
    return pd.DataFrame(rows, columns=columns)
