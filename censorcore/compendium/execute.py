"""Executing pages through papermill, side by side, in kernels of this very interpreter."""

import contextlib
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import IO

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from censorcore import project
from censorcore.compendium import pages, preloading, provenance
from censorcore.errors import InputError, RunError
from censorcore.simulation.scratch import KEEP_FREED_MEMORY

# Imports make many objects and no garbage. Looking for it also costs half a second at exit, unless they are frozen.
_KERNEL = (
    "import atexit, gc, runpy; gc.set_threshold(50_000); atexit.register(gc.freeze); "
    "runpy.run_module('ipykernel_launcher', None, '__main__')"
)


Finished = Generator[tuple[str, NotebookNode], None, None]


def private_sockets() -> dict[str, str]:
    """Options for a kernel manager. Jupyter picks TCP ports before a kernel binds them, so two kernels can clash."""
    prefix = os.path.join(tempfile.gettempdir(), f"censorcore-{uuid.uuid4().hex[:12]}")
    possible = os.name == "posix" and len(os.fsencode(prefix)) < 100  # the path of a socket file must be short
    return {"transport": "ipc", "ip": prefix} if possible else {}


def _kill(kernel: int) -> None:
    """A kernel leads its own process group, which holds any workers that it started."""
    with contextlib.suppress(OSError):
        if not hasattr(os, "killpg"):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(kernel)], capture_output=True)
            return
        # loky's tracker ignores this signal, and removes the semaphores once the others are gone.
        os.killpg(kernel, signal.SIGTERM)
        os.kill(kernel, signal.SIGKILL)
        time.sleep(0.3)
        os.killpg(kernel, signal.SIGKILL)
    for semaphore in Path("/dev/shm").glob(f"sem.loky-{kernel}-*"):  # on Linux, in case the tracker was too slow
        semaphore.unlink(missing_ok=True)


def _failure(page: str, error: papermill.PapermillExecutionError) -> Exception:
    """A cell's error as our own, with its notes, such as the commands that a refused file is offered."""
    first_line = error.source.strip().splitlines()[0]
    kind = (
        InputError
        if error.ename in ("InputError", "OutsideSupportError", "NoEstimateError", "QuantityLacking")
        else RunError
    )
    failure = kind(f"{page} failed in code cell {error.exec_count} (`{first_line}`): {error.ename}: {error.evalue}")
    # A kernel sends the notes only as the end of its coloured traceback.
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    _, message, notes = traceback.rpartition(f"{error.ename}: {error.evalue}\n")
    if message and notes.strip():
        failure.add_note(notes.strip())
    return failure


class Runner:
    """Runs pages, `jobs` at a time. If one fails or the user interrupts, every kernel is killed at once."""

    def __init__(self, jobs: int, environment: dict[str, str] | None = None) -> None:
        self.jobs, self._turns = jobs, threading.Semaphore(jobs)
        usual = {"OPENBLAS_NUM_THREADS": "1", "JPY_SESSION_NAME": "", project.CHOSEN: str(project.ROOT)}
        self._environment = usual | KEEP_FREED_MEMORY | (environment or {})
        self._kernels: set[int] = set()
        self._stopped = False
        self._preloader: preloading.Preloader | None = None

    def _manager(self, folder: Path, log: IO[bytes], end_the_turn: Callable[[], None]) -> type:
        runner = self

        class Manager(AsyncKernelManager):
            def __init__(self, **options: object) -> None:
                super().__init__(**options | private_sockets())

            # Looking the kernel up by name could find another environment's "python3".
            @property
            def kernel_spec(self) -> KernelSpec:
                launch = [sys.executable, "-c", _KERNEL, "-f", "{connection_file}"]
                return KernelSpec(argv=launch, language="python", env=runner._environment)

            async def start_kernel(self, **options: object) -> None:  # type: ignore[override]
                if runner._preloader:
                    runner._preloader.adopt(self, log.name)
                # What cells print arrives as messages. The kernel's own stream matters only if it cannot start.
                await super().start_kernel(**options | {"cwd": str(folder), "stderr": log})
                self.process: int = self.provisioner.pid  # type: ignore[union-attr]
                runner._kernels.add(self.process)
                if runner._stopped:
                    runner._kill_kernels()

            async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
                end_the_turn()  # stopping, like starting, is mostly waiting
                await super().shutdown_kernel(now, restart)

            async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
                runner._kernels.discard(getattr(self, "process", 0))
                await super().cleanup_resources(restart)

        return Manager

    def _kill_kernels(self) -> None:
        self._stopped = True
        for process in list(self._kernels):
            _kill(process)

    def _execute(
        self, page: str, script: NotebookNode, folder: Path, parameters: Mapping[str, object]
    ) -> tuple[NotebookNode, float]:
        folder.mkdir(parents=True, exist_ok=True)
        began = 0.0

        def wait_for_a_turn(notebook: NotebookNode) -> None:
            nonlocal began
            turn.enter_context(self._turns)
            began = time.monotonic()

        with tempfile.NamedTemporaryFile() as log, contextlib.ExitStack() as turn:
            try:
                notebook = papermill.execute_notebook(
                    script,
                    None,
                    parameters=dict(parameters),
                    progress_bar={"leave": False, "desc": page} if self.jobs == 1 and sys.stderr.isatty() else False,
                    request_save_on_cell_execute=False,
                    kernel_manager_class=self._manager(folder, log, turn.close),
                    on_notebook_start=wait_for_a_turn,
                )
            except papermill.PapermillExecutionError as error:
                raise _failure(page, error) from None
            except DeadKernelError:
                raise RunError(f"{page} failed: its kernel died, perhaps for lack of memory") from None
            except RuntimeError as error:
                if not str(error).startswith("Kernel "):  # Jupyter has no class for a failure to start
                    raise
                log.seek(0)
                cause = log.read().decode(errors="replace").strip().rpartition("\n")[2] or error
                raise RunError(f"{page} failed: its kernel did not start: {cause}") from None
        notebook = pages.tidy(notebook)
        notebook.metadata["censorcore"] = {"seed": provenance.seed_of(script, parameters)}
        return notebook, time.monotonic() - began

    def _as_they_end(self, folders: dict[str, Path], parameters: Mapping[str, object]) -> Finished:
        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        # Starting a kernel is mostly waiting, so the next ones start while others run.
        with ThreadPoolExecutor(2 * self.jobs if self._preloader else self.jobs) as pool:
            try:
                futures = {
                    pool.submit(self._execute, page, pages.read_script(page), folder, parameters): page
                    for page, folder in folders.items()
                }
                for future in as_completed(futures):
                    notebook, seconds = future.result()
                    print(f"ran {futures[future]} in {seconds:.0f} s", file=sys.stderr)
                    yield futures[future], notebook
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                self._kill_kernels()
                raise

    def run(self, folders: dict[str, Path], parameters: Mapping[str, object] | None = None) -> dict[str, NotebookNode]:
        """Execute each page with its folder as the working directory, and return the notebooks."""
        return dict(self._as_they_end(folders, parameters or {}))

    @contextlib.contextmanager
    def preloaded(self) -> Iterator[None]:
        """Meanwhile, kernels share one import of the libraries, where the system allows it."""
        self._preloader = preloading.Preloader(self._environment) if preloading.AVAILABLE else None
        try:
            yield
        finally:
            if self._preloader:
                self._preloader.close()
            self._preloader = None

    def run_into(self, book: Path, selected: list[str], after_each: Callable[[], None] = lambda: None) -> None:
        """Execute pages and store them under `book`, each index after the pages that it summarises."""
        with self.preloaded() if len(selected) > 1 else contextlib.nullcontext():
            for stage in pages.in_stages(selected):
                folders = {page: (book / page).parent for page in stage}
                with contextlib.closing(self._as_they_end(folders, {})) as finished:
                    for page, notebook in finished:
                        pages.write(notebook, book / f"{page}.ipynb")
                        after_each()
