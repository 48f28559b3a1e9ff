"""Fixtures shared by the browser tests: Chromium, and folders served on loopback."""

import os
import threading
from contextlib import ExitStack
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from epicontrol import InputError
from epicontrol.runner.publish._pdf_browser import chromium

ROOT = Path(__file__).resolve().parents[1]
# Sites are served below the root, as GitHub Pages serves them, so an absolute link breaks.
SUB_PATH = "/some/sub-path/"
AXE = ROOT / ".tools" / "node_modules" / "axe-core" / "axe.min.js"
NO_BROWSER = "There is no browser."
NO_AXE = "There is no axe-core."


def unavailable(reason):
    """Skip, unless this run must leave nothing out, as in CI."""
    if os.environ.get("EPICONTROL_REQUIRE_BROWSER"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    """Playwright's Chromium. It closes with the module: its event loop would block a kernel's."""
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium())
        except InputError as error:
            unavailable(f"{NO_BROWSER} {error}")
        yield launched


@pytest.fixture(scope="session")
def axe_script():
    """The file of axe-core, the accessibility checker, which `make` fetches from npm."""
    if not AXE.is_file():
        unavailable(f"{NO_AXE} Install npm, and run `make test-site`.")
    return AXE


def pytest_terminal_summary(terminalreporter):
    # Read from the reports, since the tests themselves may have run in other processes.
    reasons = [report.longrepr[-1] for report in terminalreporter.stats.get("skipped", [])]
    for missing, tests in [(NO_BROWSER, "BROWSER"), (NO_AXE, "ACCESSIBILITY")]:
        if found := [reason for reason in reasons if missing in reason]:
            terminalreporter.section(f"THE {tests} TESTS DID NOT RUN", "!", red=True, bold=True)
            terminalreporter.line(found[0].removeprefix("Skipped: "), red=True, bold=True)


class SubPathHandler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.removeprefix(SUB_PATH) if path.startswith(SUB_PATH) else "outside/the/site"
        return super().translate_path("/" + inside)

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def serve():
    """`serve(folder)` serves it on loopback and returns its address, which ends in a slash."""
    servers = []

    def start(folder):
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SubPathHandler, directory=folder))
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}{SUB_PATH}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def site_folder():
    """The built site: `_build/html`, or the folder in EPICONTROL_SITE."""
    folder = Path(os.environ.get("EPICONTROL_SITE") or ROOT / "_build" / "html").resolve()
    if not (folder / "index.html").is_file():
        unavailable(f"There is no site in {folder}. Run `make book` first.")
    return folder


@pytest.fixture(scope="session")
def site_url(serve, site_folder):
    return serve(site_folder)
