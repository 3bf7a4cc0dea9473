"""A reader of the built site in Firefox or WebKit."""

import functools
import re
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from pathlib import Path

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from tests.platforms.engines import ENGINES, until
from tests.site.server import Files, serving

LAPTOP, PHONE = (1280, 800), (390, 800)
WATCH = Path(__file__).with_name("watch.js").read_text("utf-8")
BROKEN_FONTS = """[...document.fonts].filter(font => font.status === "error")
    .map(font => `not loaded: the font ${font.family}`)"""


class RefusingProxy(BaseHTTPRequestHandler):
    """It implements no method, and so answers every request with an error."""

    def send_error(self, code, *details):
        self.server.refused.append(f"outside: {self.requestline}")
        super().send_error(403)

    def log_message(self, *arguments):
        pass


class Reader:
    def __init__(self, engine, driver, home, site, servers):
        self.engine, self.driver, self.home, self.servers = engine, driver, home, servers
        self.roots = {"http": f"http://{servers[0].address}", "file": site.as_uri()}

    def js(self, expression, it=None):
        """Its value, or that of its promise. The expression can use ``it``."""
        return self.driver.execute_script(f"const [it] = arguments; return {expression}", it)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return until(lambda: self.all(selector))[0]

    def resize(self, size):
        width, height = size
        if self.engine == "firefox":
            self.driver.browsing_context.set_viewport(
                context=self.driver.current_window_handle,
                viewport={"width": width, "height": height},
            )
        else:
            toolbar = self.js("outerHeight - innerHeight")
            self.driver.set_window_size(width, height + toolbar)
        until(lambda: self.js("[innerWidth, innerHeight]") == [width, height])

    def open(self, path, scheme="http", size=LAPTOP):
        self.driver.get("about:blank")  # Or a new fragment of the same page would load nothing.
        self.resize(size)
        for server in self.servers:
            server.refused.clear()
        self.driver.get(f"{self.roots[scheme]}/{path}")
        self.settle()

    def settle(self):
        """Wait until the page has loaded and its mathematics is typeset."""
        until(lambda: self.js("document.readyState") == "complete")
        if self.all("script[src*=mathjax]"):
            until(lambda: self.js("Boolean(window.MathJax?.startup?.promise)"))
            self.js("MathJax.startup.promise.then(() => null)")
        self.js("document.fonts.ready.then(() => null)")
        self.frames()

    def frames(self, count=3):
        for _ in range(count):
            self.js("new Promise(requestAnimationFrame)")

    def top(self, element):
        return self.js("it.getBoundingClientRect().top", element)

    def actions(self):
        return ActionChains(self.driver, duration=0)

    def scroll_to(self, element):
        self.js("it.scrollIntoView({ block: 'center', behavior: 'instant' })", element)
        self.frames()

    def click(self, element):
        self.scroll_to(element)
        self.actions().click(element).perform()

    def follow(self, link):
        address = link.get_property("href")
        self.click(link)
        until(lambda: self.driver.current_url == address)
        self.settle()

    def faults(self):
        """All that has gone wrong since the page was opened."""
        refused = [request for server in self.servers for request in server.refused]
        return self.js("window.faults") + self.js(BROKEN_FONTS) + refused


def with_watch(page):
    """It goes after the declaration of the encoding, which must come early."""
    end = re.search("<meta charset.*?>", page).end()
    return f"{page[:end]}<script>{WATCH}</script>{page[end:]}"


@contextmanager
def reading(engine, site, home):
    files = functools.partial(Files, directory=site)
    with (
        serving(files) as server,
        serving(RefusingProxy) as proxy,
        ENGINES[engine](proxy.address, home) as driver,
    ):
        yield Reader(engine, driver, home, site, [server, proxy])
