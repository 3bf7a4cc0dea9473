import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

SITE = Path(__file__).parents[2] / "_build" / "html"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
HARMLESS = "THEBE_JS_URL"  # The theme declares it twice on every page.


def unavailable(reason):
    (pytest.fail if os.environ.get("TETHERED_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    found = os.environ.get("TETHERED_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if not found:
        unavailable("no Chromium on the PATH; install it, or set TETHERED_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # No name resolves, so that the browser's own services cannot go out either.
        arguments = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        yield playwright.chromium.launch(executable_path=found, args=arguments)


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        unavailable("the book is not built; run make book")
    return SITE


@pytest.fixture(scope="session")
def served(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Open root/path. Other requests are aborted, and listed in page.outside."""
    contexts = []

    def open_page(root, path, **options):
        contexts.append(browser.new_context(**{"reduced_motion": "reduce"} | options))
        page = contexts[-1].new_page()
        page.outside, page.faults = [], []

        def route(request):
            if request.request.url.startswith(f"{root}/"):
                request.continue_()
            else:
                page.outside.append(request.request.url)
                request.abort()

        def fault(text):
            if HARMLESS not in text:
                page.faults.append(text)

        contexts[-1].route("**/*", route)
        page.on("pageerror", lambda error: fault(str(error)))
        page.on(
            "console",
            lambda message: message.type == "error" and fault(f"{message.text} {message.location}"),
        )
        page.goto(f"{root}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()
