"""Which Pyodide runs the pages, and which of its files they need. `.ci/stage_pyodide` reads this too."""

import json
from pathlib import Path

VERSION = "314.0.3"
DISTRIBUTION = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
RUNTIME = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"]
PACKAGES = ["numpy", "scipy", "pandas", "matplotlib"]
ALGEBRA = ["sympy"]  # only for the pages that use it


def wheels(folder: Path) -> dict[str, str]:
    """The file name and the SHA-256 sum of each wheel that is needed, by the folder's lock file."""
    listed = json.loads((folder / "pyodide-lock.json").read_text(encoding="utf-8"))["packages"]
    names = PACKAGES + ALGEBRA
    for name in names:  # the list grows as it is read
        names += [each for each in listed[name]["depends"] if each not in names]
    return {listed[name]["file_name"]: listed[name]["sha256"] for name in names}
