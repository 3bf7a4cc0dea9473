"""Take the README's pictures, and that of a shared link, from the built book."""

import io
import shutil

from PIL import Image
from playwright.sync_api import Browser, Locator, Page

from ..browser import SITE, book_page, chromium
from ..notebooks import BOOK

PICTURES = BOOK / "_pictures"
RESULT = "figure-twelve-not-six.png"

# For each frame, the force: the chain rests, is pulled, and recoils.
PULLS = [0] * 15 + [2, 4, 6] + [8] * 22 + [0] * 45
SET_PULL = """(chain, pull) => {
    const input = chain.querySelector('input[aria-label^="pull"]');
    input.value = 40 + 4 * pull;
    input.dispatchEvent(new Event("input"));
}"""
CLICK = "(chain, index) => chain.querySelectorAll('.explorer-bar button')[index].click()"
STEP, RESTART = 1, 2

CARD = {"width": 800, "height": 420}  # At 1.5 times, the 1200 × 630 that previews ask for.
ONLY_TITLE_AND_CHAIN = """
    .bd-header-article, .standfirst, .chain-caption, .explorer-bar { display: none !important; }
    .bd-article { padding-top: 1.4rem !important; }
    .tag_first-chain { margin-bottom: 100vh !important; }
"""


def _first_chain(browser: Browser, **options: object) -> tuple[Page, Locator]:
    """The landing page's first chain, paused, and after enough steps to have paths."""
    page = book_page(browser, "index", reduced_motion="reduce", color_scheme="light", **options)
    page.evaluate("() => { Math.random = () => 0.25; }")  # The chain's seed.
    chain = page.locator(".live").first
    chain.evaluate(CLICK, RESTART)
    for _ in range(50):
        _step(chain)
    return page, chain


def _step(chain: Locator) -> None:
    chain.evaluate(CLICK, STEP)
    chain.page.wait_for_function("!document.querySelector('.live[aria-busy=true]')")


def film(browser: Browser) -> None:
    (_, chain), frames = _first_chain(browser), []
    for pull in PULLS:
        chain.evaluate(SET_PULL, pull)
        _step(chain)
        frames.append(Image.open(io.BytesIO(chain.locator("canvas").screenshot())).convert("RGB"))
    palette = frames[0].quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(PICTURES / "chain.gif", append_images=rest, duration=100, loop=0)


def card(browser: Browser) -> None:
    page, chain = _first_chain(browser, device_scale_factor=1.5)
    chain.evaluate(SET_PULL, 5)
    for _ in range(35):
        _step(chain)
    chain.evaluate(SET_PULL, 0)
    page.add_style_tag(content=ONLY_TITLE_AND_CHAIN)
    page.set_viewport_size(CARD)
    page.wait_for_timeout(1000)  # The menu slides away, and the chain is drawn again.
    page.screenshot(path=BOOK / "_static" / "shared-link.png")


if __name__ == "__main__":
    with chromium() as browser:
        film(browser)
        card(browser)
    shutil.copy(SITE / "figures" / RESULT, PICTURES)
