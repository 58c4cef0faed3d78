"""The built site, served from a sub-path on localhost, and headless Chromium."""

import contextlib
import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from commands import censorcore
from playwright.sync_api import expect, sync_playwright

PATIENCE = 600_000  # a wait ends as soon as it can, so only a failure takes this long
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CENSORCORE_BROWSER") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        stop = pytest.fail if os.environ.get("CENSORCORE_REQUIRE_BROWSER") else pytest.skip
        stop("Chromium is not on PATH; install it, or give its path in CENSORCORE_BROWSER")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("served") / "some" / "where"
    result = censorcore("build", "--no-execute", "--out", out)
    assert result.returncode == 0, result.stderr
    return out / "html"


@pytest.fixture(scope="module")
def address(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def handle(self):
            with contextlib.suppress(ConnectionError):  # a closed tab drops its downloads
                super().handle()

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=site.parents[2])) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/some/where/html/"
        server.shutdown()


@pytest.fixture
def page(browser, address):
    """A tab in which a request outside the site is stopped, and fails the test, as does a missing file."""
    context, problems = browser.new_context(viewport={"width": 1366, "height": 900}), []
    context.set_default_timeout(PATIENCE)
    tab = context.new_page()
    context.route(
        lambda url: not url.startswith((address, "file:", "blob:")),
        lambda route: (problems.append(route.request.url), route.abort()),
    )
    tab.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    yield tab
    context.close()
    assert problems == []
