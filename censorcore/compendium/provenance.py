"""How a page or the book was made, so that a reader can make it again."""

import json
import platform
import re
import shlex
import subprocess
from collections.abc import Mapping
from html import escape
from importlib import metadata

from censorcore import __version__, project
from censorcore.compendium import parameters
from censorcore.records import Record
from censorcore.words import made_with

_PACKAGES = (
    "censorcore",
    "numpy",
    "scipy",
    "pandas",
    "sympy",
    "mpmath",
    "matplotlib",
    "papermill",
    "jupyter-book",
)


def _values(notebook: parameters.Notebook, given: Mapping[str, object]) -> Record:
    return {name: each.default for name, each in parameters.declared(notebook).items()} | dict(given)


def seed_of(notebook: parameters.Notebook, given: Mapping[str, object]) -> int | str | None:
    """The page's parameter. A page with none has the seeds that are written in its code, if any, as text."""
    if "seed" in (values := _values(notebook, given)):
        return None if values["seed"] == "" else values["seed"]  # a blank one is chosen, and stated, by the page
    code = "\n".join(cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code")
    return " and ".join(sorted(set(re.findall(r"(?:seed=|default_rng\()(\d+)", code)))) or None


def of_a_run(notebook: parameters.Notebook, given: Record) -> Record:
    return {"version": __version__, "seed": seed_of(notebook, given)}


def rerun_note(notebook: parameters.Notebook, page: str, given: Record) -> str:
    """The command that re-runs a page, with its seed and replications, as HTML."""
    values, seed = _values(notebook, given), seed_of(notebook, given)
    command = ["censorcore", "run", page]
    for name, value in given.items():
        command += ["-p", name, value if isinstance(value, str) else json.dumps(value)]
    if "seed" in values:
        counts = (
            f"{values['reps']:,} replications"
            if values.get("reps") and "our_reps" not in values
            else "replications as stated below"
        )
        facts = "Its seed and replications are stated below." if seed is None else f"Seed {seed}, {counts}."
    elif seed:
        facts = f"Its random examples use seed {seed}, with replications as stated below."
    elif page.endswith(("index", "letter")):
        facts = "This page summarises others, which name their seeds and replications."
    else:
        facts = "This page draws no random samples."
    if given and project.has_printed_values(page.partition("/")[0]):
        facts += " Its parameters were changed, so printed values are compared only where the design is the paper's."
    return (
        f'<p class="cc-rerun tex2jax_ignore mathjax_ignore">{facts} {made_with(None)} '
        f"Re-run it with <code>{escape(shlex.join(command))}</code></p>"
    )


def _commit() -> str:
    if project.is_read_only():
        origin = json.loads(metadata.distribution("censorcore").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id", "unknown (installed from a package file)")
    try:
        git = ["git", "-C", str(project.ROOT), "describe", "--always", "--abbrev=40", "--exclude=*"]
        described = subprocess.run([*git, "--dirty= with uncommitted changes"], capture_output=True, encoding="utf-8")
    except OSError:
        return "unknown (git is not installed)"
    return described.stdout.strip() or "unknown (not a git checkout)"


def build_record() -> dict[str, str]:
    versions = {package: metadata.version(package) for package in _PACKAGES}
    versions["censorcore"] = __version__  # an editable install's metadata keeps the number that it was installed with
    return {"commit": _commit(), "Python": platform.python_version(), **versions}
