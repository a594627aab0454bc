import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
QUIET = ["background-networking", "component-update", "sync", "quic"]


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "Install chromium, or set CHROMIUM to the browser's path."
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET)]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def page(browser):
    """A page that reaches loopback only."""
    with browser.new_context(viewport={"width": 1360, "height": 1000}) as context:
        context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda r: r.abort())
        yield context.new_page()


@pytest.fixture(scope="session")
def screenshots():
    folder = ROOT / "_screenshots"
    folder.mkdir(exist_ok=True)
    return folder
