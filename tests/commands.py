"""The command, run as a user runs it."""

import subprocess
import sys


def censorcore(*arguments, cwd=None):
    command = [sys.executable, "-X", "utf8", "-m", "censorcore", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd)


def run(page, out, **parameters):
    return censorcore("run", page, "--out", out, *(word for pair in parameters.items() for word in ("-p", *pair)))
