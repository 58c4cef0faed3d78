"""The examples in the README and the guide run, and the README's figures are the current ones."""

import re
import shlex
import shutil
from collections import Counter

import pytest
from commands import censorcore

import censorcore as cc
from censorcore import cli, project
from censorcore.audit import ledger
from censorcore.audit.extent import EXTENTS
from censorcore.audit.picture import by_kind

README = project.ROOT / "README.md"
DOCUMENTS = [README, *sorted((project.BOOK / "guide").glob("*.md"))]


def blocks(path, language):
    return re.findall(rf"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), flags=re.DOTALL)


COMMANDS = [
    line
    for path in DOCUMENTS
    for block in blocks(path, "sh")
    for line in block.splitlines()
    if line.startswith("censorcore ")
]


@pytest.mark.parametrize("path", [path for path in DOCUMENTS if blocks(path, "python")], ids=lambda path: path.name)
def test_python_examples(path):
    exec("\n".join(blocks(path, "python")), {"__name__": "__main__"})


@pytest.mark.parametrize("line", dict.fromkeys(COMMANDS))
def test_commands(line, tmp_path):
    arguments = shlex.split(line, comments=True)[1:]
    if "--scheduler" in arguments:  # run against a cluster of our own in test_workers.py
        assert cli._parser().parse_args(arguments).scheduler
        return
    if arguments[0] == "build":  # run in test_site.py
        assert cli._parser().parse_args(arguments).no_execute
        return
    if arguments[0] == "new":  # its pages are run in test_new.py
        arguments += ["--no-execute"]
    if arguments[0] == "check":
        arguments += ["--our-reps", "5000"]
    shutil.copytree(project.ROOT / "data", tmp_path / "data")
    result = censorcore(*arguments, cwd=tmp_path)
    assert result.returncode == 0, result.stderr


def test_the_file_format_example(tmp_path):
    guide = project.BOOK / "guide" / "files.md"
    (tmp_path / "example.csv").write_text(blocks(guide, "text")[0], encoding="utf-8")
    assert "; ".join(str(cc.read_sample(tmp_path / "example.csv")).split("; ")[:2]) in guide.read_text(encoding="utf-8")


def test_the_readme_counts_are_the_ledgers():
    text = " ".join(README.read_text(encoding="utf-8").split())
    for kind, rows in by_kind(ledger.rows(ledger.gather(project.BOOK))).items():
        sentence = text.partition(f"Of {len(rows):,} {kind} results:")[2].partition(".")[0]
        assert all(f"{count:,} {verdict}" in sentence for verdict, count in Counter(r["verdict"] for r in rows).items())
    extents = Counter(
        row["extent"] for row in ledger.rows(ledger.gather(project.BOOK)) if row["verdict"] == "unexplained"
    )
    assert all(f"{extents[name]} {words}" in text.replace(" are ", " ") for name, words in EXTENTS.items())


def test_every_data_set_states_its_source_and_repairs():
    for path in project.DATASETS.glob("*.csv"):
        assert re.findall(r"(?m)^# (\w+):", path.read_text(encoding="utf-8")) == ["Data", "Source", "Repair"], path.name


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_an_example_fits_the_width_of_the_page(path):
    assert [line for block in blocks(path, "python") for line in block.splitlines() if len(line) > 100] == []
