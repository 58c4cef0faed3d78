"""Kernels forked from one process that has imported the libraries, since importing takes longer than most pages do.

Each page still gets a fresh kernel, which has run none of the book's code. Forking is safe only on Linux.
"""

import atexit
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

from jupyter_client import KernelManager
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner

AVAILABLE = sys.platform == "linux"
_LIBRARIES = (
    *("ipykernel.kernelapp", "ipykernel.debugger", "scipy.stats", "sympy", "censorcore.audit", "censorcore.display"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "psutil", "sympy.tensor.tensor", "sympy.physics.units"),
)


def _become_a_kernel(connection_file: str, folder: str, log: str) -> None:
    from ipykernel.kernelapp import IPKernelApp

    parent = os.getppid()
    os.setsid()
    os.chdir(folder)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream, path in enumerate([os.devnull, os.devnull, log]):
        os.dup2(os.open(path, os.O_RDWR), stream)
    kernel = IPKernelApp.instance(parent_handle=parent)
    kernel.initialize(["-f", connection_file, "--HistoryManager.enabled=False", "--InteractiveShell.autoawait=False"])
    atexit.register(gc.freeze)  # this runs first, so IPython's last search for garbage finds nothing to search
    atexit.unregister(kernel.close)  # it can wait for ever on a thread whose output it has just closed
    kernel.start()


def _draw_once() -> None:
    """The first figure pays for finding fonts and for building the parser of formulas."""
    from censorcore.display.figures import as_png

    as_png(lambda axes: axes.semilogy([1, 10], label=r"$\alpha$"))


def serve() -> None:
    """For each request on standard input, fork a kernel and print its process id. The kernels end when this does."""
    gc.disable()
    for library in _LIBRARIES:
        importlib.import_module(library)
    _draw_once()
    gc.freeze()
    gc.set_threshold(50_000)  # figures and algebra make many objects, and few of them are garbage soon
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a kernel that has ended is gone at once
    for request in sys.stdin:
        if not (kernel := os.fork()):
            return _become_a_kernel(*json.loads(request))
        print(kernel, flush=True)
    os._exit(0)


class _Forked:
    """What Jupyter asks of a `Popen`, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        return None if Path(f"/proc/{self.pid}").exists() else 0

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.01)
        return 0

    def send_signal(self, number: int) -> None:
        os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


class Preloader:
    def __init__(self, environment: dict[str, str]) -> None:
        command, pipe = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"], subprocess.PIPE
        quiet = os.environ | environment | {"PYDEVD_DISABLE_FILE_VALIDATION": "1"}
        self._server = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=quiet, start_new_session=True, text=True)
        self._turn = threading.Lock()

    def fork(self, connection_file: str, folder: str, log: str) -> _Forked:
        with self._turn:
            assert self._server.stdout
            try:
                print(json.dumps([connection_file, folder, log]), file=self._server.stdin, flush=True)
                return _Forked(int(self._server.stdout.readline()))
            except (OSError, ValueError):
                raise RuntimeError("Kernel could not be forked, as the libraries did not load") from None

    def close(self) -> None:
        self._server.kill()
        self._server.communicate()

    def adopt(self, manager: KernelManager, log: str = os.devnull) -> None:
        """Have a manager fork its kernel from here."""
        preloader = self

        class Provisioner(LocalProvisioner):
            async def launch_kernel(self, cmd: list[str], **options: object) -> KernelConnectionInfo:
                folder = str(options.get("cwd") or Path.cwd())
                kernel = preloader.fork(cmd[cmd.index("-f") + 1], folder, log)
                self.process, self.pid, self.pgid = kernel, kernel.pid, kernel.pid  # type: ignore[assignment]
                return self.connection_info

        manager.provisioner = Provisioner(kernel_spec=manager.kernel_spec, parent=manager)
