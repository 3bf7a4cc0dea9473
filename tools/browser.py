"""A headless Chromium that cannot reach the network, for tests, benchmarks and the README."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

from .notebooks import ROOT

SITE = ROOT / "_build" / "html"
MISSING = "found no Chromium or Chrome; install one, or set TETHERED_BROWSER"

# The headless shell has no browser window behind it, and needs half the processor time.
_ON_THE_PATH = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
_OFF_THE_PATH = (
    "${PROGRAMFILES}/Google/Chrome/Application/chrome.exe",
    "${LOCALAPPDATA}/Google/Chrome/Application/chrome.exe",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find() -> str | None:
    names = *_ON_THE_PATH, *map(os.path.expandvars, _OFF_THE_PATH)
    return os.environ.get("TETHERED_BROWSER") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (found := find()):
        raise SystemExit(MISSING)
    with sync_playwright() as playwright:
        # No name resolves, so that the browser's own services cannot go out either.
        arguments = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        yield playwright.chromium.launch(executable_path=found, args=arguments)


def book_page(browser: Browser, name: str, **options: object) -> Page:
    """A page of the built book, from its file. Any other request is aborted."""
    if not (SITE / "index.html").exists():
        raise SystemExit("the book is not built; run make book")
    page = browser.new_page(viewport={"width": 1300, "height": 1100}, **options)
    page.route(lambda url: not url.startswith(SITE.as_uri()), lambda route: route.abort())
    page.goto((SITE / "book" / f"{name}.html").as_uri())
    return page
