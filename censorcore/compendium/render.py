"""Jupyter Book in a process of its own, which loads its libraries while the first kernels start."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from censorcore.compendium.browser.form import OWN_PYODIDE
from censorcore.errors import RunError
from censorcore.simulation.workers import WORKERS

# Sphinx makes millions of objects and keeps them, so looking for garbage only costs time.
_JUPYTER_BOOK = """
import gc; gc.disable()
import sys, jupyter_book.sphinx, myst_nb.sphinx_ext, sphinx_book_theme, sphinxcontrib.bibtex
import censorcore.compendium.sphinx_extension
from jupyter_book.cli.main import main
import atexit; atexit.register(gc.freeze); gc.freeze(); gc.set_threshold(200_000); gc.enable()
if sys.stdin.readline():
    main()
"""


@contextmanager
def renderer(source: Path, own_pyodide: bool, workers: int) -> Iterator[Callable[[], Path]]:
    """Yield the call that renders what the `source` then holds, and returns the folder of the site."""
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build", str(source), "-W", "--keep-going", "-n", "--all", "-q"]
    settings = {"NO_COLOR": "1", "PYTHONUTF8": "1", OWN_PYODIDE: "1" if own_pyodide else "", WORKERS: str(workers)}

    def render() -> Path:
        errors = process.communicate("\n")[1]
        if process.returncode:
            report = errors.split("Traceback")[0].strip() or errors
            raise RunError(f"the book did not build:\n{report.replace(f'{source}{os.sep}', '')}")
        return source / "_build" / "html"

    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=subprocess.DEVNULL, stderr=pipe, encoding="utf-8", env=os.environ | settings
    ) as process:
        try:
            yield render
        finally:
            process.kill()
