"""`make book` and `make test`, by the clock and on all cores, under this checkout and under the last release.

Both have grown, so the ratio is that of the time spent on the pages, or the tests, that the two have in common. A
second ratio leaves out the pages that have gained cells of code since.
"""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pandas as pd
from release import LATEST, ROOT

PYTHON = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
_CODE = re.compile(r"^# %%(?! \[markdown)", re.MULTILINE)


class Timing(NamedTuple):
    seconds: float
    parts: dict[str, float]  # the seconds of each page or test


def _run(checkout: Path, *arguments: str) -> tuple[float, str]:
    settings = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    settings["PYTHONPATH"] = str(checkout)
    began = time.perf_counter()
    done = subprocess.run([PYTHON, "-m", *arguments], cwd=checkout, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return time.perf_counter() - began, done.stderr


def time_book(checkout: Path, scratch: Path) -> Timing:
    seconds, said = _run(checkout, "censorcore", "build", "--out", str(scratch / "book"))
    return Timing(seconds, {page: float(taken) for page, taken in re.findall(r"ran (\S+) in (\d+) s", said)})


def read_tests(report: Path) -> dict[str, float]:
    """The cells of a notebook count as one test, since an edit renumbers them."""
    parts: dict[str, float] = {}
    for case in ElementTree.parse(report).iter("testcase"):
        module, name = case.attrib["classname"], case.attrib["name"].partition("@")[0]
        page = module.removeprefix("book.").removesuffix(".ipynb").replace(".", "/")
        key = page if module.startswith("book") else f"{module.rpartition('.')[2]} {name}"
        parts[key] = parts.get(key, 0) + float(case.attrib["time"])
    return parts


def time_tests(checkout: Path, scratch: Path) -> Timing:
    seconds, _ = _run(checkout, "pytest", "-n", "auto", f"--junitxml={scratch / 'tests.xml'}")
    return Timing(seconds, read_tests(scratch / "tests.xml"))


def cells_of_code(checkout: Path) -> dict[str, int]:
    scripts = checkout / "notebooks"
    return {
        path.relative_to(scripts).with_suffix("").as_posix(): len(_CODE.findall(path.read_text(encoding="utf-8")))
        for path in scripts.rglob("*.py")
    }


def compared(command: str, ours: Timing, theirs: Timing, grown: set[str]) -> dict[str, object]:
    def ratio(names: set[str]) -> float:
        return sum(ours.parts[name] for name in names) / sum(theirs.parts[name] for name in names)

    common = ours.parts.keys() & theirs.parts.keys()
    row = {"command": command, "seconds": ours.seconds, "the release's seconds": theirs.seconds}
    row |= {"in common": len(common), "ratio": ratio(common)}
    return row | {"grown pages": len(common & grown), "ratio without them": ratio(common - grown)}


def book_and_tests() -> pd.DataFrame:
    commands: dict[str, Callable[[Path, Path], Timing]] = {"make book": time_book, "make test": time_tests}
    with tempfile.TemporaryDirectory() as folder:
        scratch, then = Path(folder), Path(folder) / "reference"
        subprocess.check_call(["git", "clone", "--quiet", "--no-checkout", ROOT, then])
        subprocess.check_call(["git", "checkout", "--quiet", LATEST], cwd=then)
        if (ROOT / ".pyodide").is_dir():  # so that both run their tests in a browser, or neither does
            (then / ".pyodide").symlink_to(ROOT / ".pyodide")
        for checkout in (then, ROOT):
            _run(checkout, "compileall", "-q", "censorcore")
        before = cells_of_code(then)
        grown = {page for page, cells in cells_of_code(ROOT).items() if cells > before.get(page, 0)}
        rows = [compared(name, run(ROOT, scratch), run(then, scratch), grown) for name, run in commands.items()]
    return pd.DataFrame(rows)
