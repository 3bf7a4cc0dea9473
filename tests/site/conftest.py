import functools
import os
import re

import pytest

from tests.site.server import Files, serving
from tethered.explore import _host
from tools.browser import MISSING, SITE, chromium, find


def unavailable(reason):
    (pytest.fail if os.environ.get("TETHERED_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    if not find():
        unavailable(MISSING)
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def blank_page(browser):
    """For scripts that touch no page."""
    page = browser.new_page()
    page.route("**/*", lambda route: route.abort())
    yield page
    page.close()


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        unavailable("the book is not built; run make book")
    return SITE


@pytest.fixture(scope="session")
def served(site):
    with serving(functools.partial(Files, directory=site)) as server:
        yield f"http://{server.address}"


@pytest.fixture
def visit(browser):
    """Open root/path. Other requests are aborted, and listed in page.outside.

    The script ``first`` runs before each page's own.
    """
    contexts = []

    def open_page(root, path, typeset=True, first="", **options):
        contexts.append(browser.new_context(**{"reduced_motion": "reduce"} | options))
        contexts[-1].add_init_script(first)
        page = contexts[-1].new_page()
        page.outside, page.faults = [], []

        def abort(route):
            page.outside.append(route.request.url)
            route.abort()

        def empty_script(route):
            route.fulfill(body="", content_type="text/javascript")

        def logged(message):
            if message.type in ("error", "warning"):
                page.faults.append(f"{message.text} {message.location}")

        # Patterns are matched in the driver, so our own requests need not wait for Python.
        inside = re.escape(f"{root}/")
        contexts[-1].route(re.compile(f"^(?!{inside})"), abort)
        if not typeset:  # MathJax is most of a page's time.
            contexts[-1].route(re.compile(f"^{inside}.*/mathjax/"), empty_script)
        page.on("pageerror", lambda error: page.faults.append(str(error)))
        page.on("console", logged)
        page.goto(f"{root}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def visit_alone(visit, monkeypatch, tmp_path):
    """Open a page that holds only the explorer which ``show`` displays."""

    def open_page(show, query="", **options):
        file = tmp_path / "page.html"

        def write(bundle, **_):
            file.write_text("<!doctype html>" + bundle["text/html"], "utf-8-sig")

        monkeypatch.setenv("TETHERED_EXPLORE", "static")
        monkeypatch.setattr(_host, "display", write)
        show()
        return visit(tmp_path.as_uri(), file.name + query, **options)

    return open_page
