"""Starting the kernels that execute pages."""

import os
import socket
import tempfile
from contextlib import ExitStack

import jupyter_client.connect
import nbval.kernel
import pytest

from censorcore.compendium.execute import Runner
from censorcore.errors import RunError

PAGE = "guide/speed"


@pytest.fixture
def stolen_ports(monkeypatch):
    """Take a kernel's port after Jupyter has chosen it, as a kernel that starts at the same moment can."""
    if os.name != "posix":
        pytest.skip("only POSIX has socket files")
    write = jupyter_client.connect.write_connection_file

    def write_and_steal(*args, **options):
        path, connection = write(*args, **options)
        if connection["transport"] == "tcp":
            held.enter_context(socket.create_server(("127.0.0.1", connection["shell_port"])))
        return path, connection

    with ExitStack() as held:
        monkeypatch.setattr(jupyter_client.connect, "write_connection_file", write_and_steal)
        yield


def test_a_page_does_not_race_for_ports_or_leave_sockets(stolen_ports, tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory() as scratch:
        monkeypatch.setattr(tempfile, "tempdir", scratch)
        notebook = Runner(1).run({PAGE: tmp_path})[PAGE]
        assert os.listdir(scratch) == []
    assert any(cell.get("outputs") for cell in notebook.cells)


def test_nor_does_nbval(stolen_ports):
    kernel = nbval.kernel.RunningKernel(nbval.kernel.CURRENT_ENV_KERNEL_NAME)
    assert kernel.is_alive()
    kernel.stop()


def test_a_kernel_that_cannot_start_says_why(tmp_path):
    (tmp_path / "ipykernel_launcher.py").write_text("raise OSError('no room to start')", encoding="utf-8")
    with pytest.raises(RunError, match=f"{PAGE} failed: its kernel did not start: OSError: no room to start"):
        Runner(1, {"PYTHONPATH": str(tmp_path)}).run({PAGE: tmp_path})
