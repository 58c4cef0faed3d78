"""The command, in a process of its own. Where the system can fork, that process finds the libraries loaded."""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_PROCESSES = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
if sys.platform == "linux":
    _LIBRARIES = ["scipy.stats", "pandas", "matplotlib.figure", "openpyxl", "papermill", "jupytext", "IPython.display"]
    _PROCESSES.set_forkserver_preload([*_LIBRARIES, "matplotlib.backends.backend_agg", "censorcore.cli"])


def _main(arguments, cwd, environment, streams):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for stream, path in zip((sys.stdout, sys.stderr), streams, strict=True):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    sys.argv = ["censorcore", *arguments]
    runpy.run_module("censorcore", run_name="__main__")


def censorcore(*arguments, cwd=None):
    arguments = list(map(str, arguments))
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("out", "err")]
        process = _PROCESSES.Process(target=_main, args=(arguments, cwd or Path.cwd(), dict(os.environ), streams))
        process.start()
        process.join()
        printed = (path.read_text(encoding="utf-8") for path in streams)
        return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def run(page, out, **parameters):
    return censorcore("run", page, "--out", out, *(word for pair in parameters.items() for word in ("-p", *pair)))
