"""Building the book, and refreshing the stored pairs."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from censorcore import project
from censorcore.audit import ledger
from censorcore.compendium import pages, tables
from censorcore.compendium.browser import bundle
from censorcore.compendium.execute import Runner
from censorcore.compendium.placing import place, scratch_inside
from censorcore.compendium.render import renderer
from censorcore.compendium.repository import Repository
from censorcore.errors import InputError, RunError
from censorcore.simulation.workers import worker_count


def build(out: Path, runner: Runner | None, repository: Repository | None = None, pyodide: Path | None = None) -> None:
    """Write out/html and out/ledger.csv. With no runner, the stored outputs are rendered as they are."""
    if (out / "html").exists() and not (out / "html" / ".buildinfo").exists() and any((out / "html").iterdir()):
        raise InputError(f"{out / 'html'} holds files that are not a built book; choose another --out")
    own_pyodide = bundle.pyodide_files(pyodide) if pyodide else []
    workers = runner.jobs if runner else worker_count()
    with scratch_inside(out) as source, renderer(source, bool(own_pyodide), workers) as render:
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(project.ROOT / name, source)
        skipped = shutil.ignore_patterns(".*", *(["*.ipynb"] if runner else []))
        book = Path(shutil.copytree(project.BOOK, source / "book", ignore=skipped))
        if runner:
            runner.run_into(book, pages.names())
        rows = ledger.rows(ledger.gather(book))
        if gaps := ledger.gaps(rows):
            raise RunError(f"{len(gaps)} printed results do not have exactly one ledger row, such as {gaps[0]}")
        ledger.write(source / "ledger.csv", rows)
        if repository:
            repository.add_buttons(source / "_config.yml")
            repository.write_colab_copies(book, source / "colab")
        with ThreadPoolExecutor(1) as meanwhile:
            workbook = meanwhile.submit(
                tables.write_workbook, source / "ledger.xlsx", {"ledger": tables.of_ledger(rows)}
            )
            html = render()
            workbook.result()
        if own_pyodide:
            bundle.copy_pyodide(own_pyodide, html)
        shutil.copy(source / "ledger.xlsx", html)
        place([html, source / "ledger.csv", source / "ledger.xlsx"], out)
        if repository:
            shutil.copytree(source / "colab", out / "colab", dirs_exist_ok=True)


def refresh(prefix: str | None, runner: Runner) -> None:
    """Re-execute scripts into their stored pairs, along with the reports and letters that quote them."""
    if project.INSTALLED:
        raise InputError("refresh rewrites the book's stored notebooks, so it needs a checkout of the project")
    chosen = pages.select(prefix)
    folders = {Path(page).parent for page in chosen} | {Path()}
    summaries = [page for page in pages.names() if pages.is_summary(page) and Path(page).parent in folders]
    runner.run_into(project.BOOK, sorted({*chosen, *summaries}))
